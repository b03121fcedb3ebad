"""The example's plan with vegetation: a willow belt before the low crest, and a row of trees behind the other dike."""

from __future__ import annotations

from typing import Any

import numpy as np
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ...arrays import Array
from . import terrain as reach

PLAN = "Willows and trees"


def vegetation(origin: Array) -> tuple[list[dict[str, Any]], list[BaseGeometry]]:
    """Rows for the measures, and their outlines. That layer holds polygons, so the row of trees is a strip."""

    def beside(bank: int, x: Array, landward: float) -> Array:
        slope = np.gradient(reach.dike_axis(x, bank), x)
        normal = bank * np.column_stack([-slope, np.ones(len(x))]) / np.hypot(1, slope)[:, None]
        return np.column_stack([x, reach.dike_axis(x, bank)]) + landward * normal + origin

    belt = LineString(beside(reach.SOUTH, np.linspace(1780, 2080, 16), -55)).buffer(30, cap_style=2)
    row = LineString(beside(reach.NORTH, np.linspace(2050, 2250, 11), 23)).buffer(2, cap_style=2)
    rows = [
        {"plan": PLAN, "id": "Willow belt", "kind": "vegetation", "class": "willow", "cost": 0.3e6},
        {"plan": PLAN, "id": "Row of trees", "kind": "tree", "cost": 0.02e6},
    ]
    return rows, [belt, row]
