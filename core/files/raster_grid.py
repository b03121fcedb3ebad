"""Raster tiles that share one grid of cells."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, BoolArray, IntArray
from .crs import same_crs, transform
from .raster_file import RasterFile


class Grid:
    """Tiles whose cells line up, so that interpolation runs on across their edges."""

    def __init__(self, first: RasterFile, crs: str) -> None:
        header = first.header
        self.crs = header.crs
        self.corner = np.array(header.geotransform[::3])
        self.to_world = np.array(header.geotransform).reshape(2, 3)[:, 1:]
        self.to_cells = np.linalg.inv(self.to_world)
        self.tiles: list[RasterFile] = []
        self.boxes = np.empty((0, 4), int)
        """Per tile: first column, first row, and the column and row just beyond it."""
        self.add(first)
        middle = np.array([header.width, header.height]) / 2
        steps = self.positions(middle + np.array([[0, 0], [1, 0], [0, 1]]), crs)
        self.cell_size = float(np.linalg.norm(steps[1:] - steps[0], axis=1).max())

    def add(self, file: RasterFile) -> bool:
        """Takes the tile if it lines up."""
        tile = file.header
        corners = np.array([[1, 0, 0], [1, tile.width, 0], [1, 0, tile.height]])
        cells = self.cells(corners @ np.array(tile.geotransform).reshape(2, 3).T)
        first = np.rint(cells[0])
        if np.abs(cells - first - corners[:, 1:]).max() > 0.01 or not same_crs(tile.crs, self.crs):
            return False
        self.tiles.append(file)
        self.boxes = np.vstack([self.boxes, np.r_[first, first + corners[:, 1:].max(axis=0)].astype(int)])
        return True

    def cells(self, xy: Array) -> Array:
        """Column and row [K, 2], counted from the corner, of coordinates in the grid's own CRS."""
        x, y = xy[:, 0] - self.corner[0], xy[:, 1] - self.corner[1]
        (column_x, column_y), (row_x, row_y) = self.to_cells
        if column_y == 0 and row_x == 0:
            return np.array([column_x * x, row_y * y]).T
        return np.array([column_x * x + column_y * y, row_x * x + row_y * y]).T

    def positions(self, cells: Array, crs: str) -> Array:
        return transform(self.corner + cells @ self.to_world.T, self.crs, crs)

    def bounds(self, crs: str) -> Array:
        """A box [4] in `crs` that holds all tiles; endless if part of the grid has no place in that CRS."""
        low, high = self.boxes[:, :2].min(axis=0), self.boxes[:, 2:].max(axis=0)
        mesh = self.positions(np.stack(np.meshgrid(*np.linspace(low, high, 9).T), axis=-1).reshape(-1, 2), crs)
        if np.isnan(mesh).any():
            return np.array([-np.inf, -np.inf, np.inf, np.inf])
        margin = 0.02 * np.ptp(mesh, axis=0)
        return np.r_[mesh.min(axis=0) - margin, mesh.max(axis=0) + margin]

    def touching(self, low: Array, high: Array) -> IntArray:
        return np.flatnonzero((self.boxes[:, :2] <= high).all(axis=1) & (self.boxes[:, 2:] > low).all(axis=1))

    def holds(self, cells: Array) -> BoolArray:
        """Whether each of `cells` [K, 2] lies within a tile."""
        column, row = cells.T
        inside = np.zeros(len(cells), bool)
        for left, top, right, bottom in self.boxes[self.touching(cells.T.min(axis=1), cells.T.max(axis=1))]:
            inside |= (column >= left) & (column < right) & (row >= top) & (row < bottom)
        return inside
