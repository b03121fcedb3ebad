"""The standard normal distribution function for inner loops."""

from __future__ import annotations

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Array

_STEPS, _REACH = 512, 39
_NODES = np.arange(-_REACH * _STEPS, _REACH * _STEPS + 2) / _STEPS
_SLOPES = np.diff(log_ndtr(_NODES)) * _STEPS
_INTERCEPTS = log_ndtr(_NODES[:-1]) - _SLOPES * _NODES[:-1]


def quick_ndtr(u: Array) -> Array:
    """Φ(u) within a relative 5e-7, from a table of its logarithm: a third of the time of SciPy's."""
    u = np.clip(u, -_REACH, _REACH)
    with np.errstate(invalid="ignore"):
        index = ((u + _REACH) * _STEPS).astype(np.intp)
    u *= _SLOPES.take(index, mode="clip")
    u += _INTERCEPTS.take(index, mode="clip")
    return np.exp(u, out=u)
