"""Load lines: the water level against its exceedance frequency."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from ..arrays import Array, IntArray, interpolate_rows

LEAST_SLOPE = 1e-9
"""A line that is level (a capped discharge) rises this much [m] per unit of rarity, so that it can be inverted."""


def rarity_of_probability(probability: Array) -> Array:
    """Rarity −ln f [-] of a level that is exceeded with an annual probability P = 1 − e^(−f)."""
    return -np.log(-np.log1p(-probability))


def probability_of_rarity(rarity: Array) -> Array:
    """Annual probability [-] that the level of this rarity is exceeded."""
    return -np.expm1(-np.exp(-rarity))


def extend(at: Array, nodes: Array, values: Array) -> Array:
    """One broken line, read at any points; its end intervals extend."""
    return interpolate_rows(np.asarray(at, float)[None], nodes[None], values[None])[0]


@dataclass(frozen=True)
class LoadLines:
    """One line a row: water `levels` [m above datum] at ascending `rarity`, both [N, K].

    Rarity is −ln(frequency per year), which is ln(return period). A Gumbel distribution is straight in it.
    Lines are straight between their nodes and beyond them. A row of NaN has no load.
    """

    rarity: Array
    levels: Array
    tabulated: Array
    """[N, 2]: the range of rarity that the user's statistics cover."""

    def __len__(self) -> int:
        return len(self.levels)

    def level_at(self, rarity: Array) -> Array:
        """Water levels [N, J] at each row's own rarities [N, J]."""
        return interpolate_rows(rarity, self.rarity, self.levels)

    def from_standard(self, u: Array) -> Array:
        """The annual maximum level for standard normal values [N, ...]; this makes the lines a random variable."""
        rarity = -np.log(np.maximum(-log_ndtr(u), 1e-300))
        return self.level_at(rarity.reshape(len(self), -1)).reshape(np.shape(u))

    def take(self, rows: IntArray | slice) -> LoadLines:
        return LoadLines(self.rarity[rows], self.levels[rows], self.tabulated[rows])

    def raised(self, rise: Array) -> LoadLines:
        """Each line moved up by its own `rise` [m]."""
        return LoadLines(self.rarity, self.levels + rise[:, None], self.tabulated)
