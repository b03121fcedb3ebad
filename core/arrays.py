"""Array types and row-wise helpers that every numerical package shares."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]


def search_rows(nodes: Array, values: Array) -> IntArray:
    """Per row, the interval of the ascending `nodes` [N, M] that holds each of `values` [N, K].

    Values beyond the ends get the first or last interval. A value on a node gets the interval that starts there.
    """
    rows, count = nodes.shape
    if rows == 1:
        return np.clip(np.searchsorted(nodes[0], values, side="right") - 1, 0, count - 2)
    # Bisection of all rows at once, on flat indices.
    flat, first = nodes.ravel(), count * np.arange(rows)[:, None]
    index, left = np.repeat(first, values.shape[1], axis=1), count - 1
    values = np.ascontiguousarray(values)
    while half := left // 2:
        index += half * (flat[half:].take(index) <= values)
        left -= half
    return index - first


def interpolate_rows(at: Array, nodes: Array, values: Array) -> Array:
    """Per row, `values` [N, M] over ascending `nodes` [N, M] read linearly `at` [N, K]; the end intervals extend."""
    return read_intervals(at, search_rows(nodes, at), nodes, values)


def read_intervals(at: Array, interval: IntArray, nodes: Array, values: Array) -> Array:
    """`interpolate_rows`, where the `interval` [N, K] of each point is known."""
    index = interval + nodes.shape[1] * np.arange(len(nodes))[:, None]
    nodes, values = nodes.ravel(), values.ravel()
    step = np.diff(nodes)
    with np.errstate(all="ignore"):
        slope = np.diff(values) / step
    slope[step == 0] = 0
    return values.take(index) + slope.take(index) * (at - nodes.take(index))
