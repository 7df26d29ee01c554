"""People on a regular grid, and the exact sharing of polygons among its cells."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats, Ints

KNOWN_SHARE = 0.5
"""A cell has a density if there are figures for at least this share of it."""
_ROUNDING_ERROR = 1e-9
_SHAPES_PER_BATCH = 10_000


@dataclass(frozen=True, eq=False)
class PeopleGrid:
    """People in square cells. Arrays have the shape (rows, columns), and row 0 is the southernmost.

    Attributes:
        origin_xy: The south-west corner of the grid, in the city's metres.
        cell_m: The side of a cell, in metres.
        people: The people known to live in each cell. It is never NaN, and it adds up to the source's total.
        known_share: The share of each cell, from 0 to 1, for which there are figures.
    """

    origin_xy: tuple[float, float]
    cell_m: float
    people: Floats
    known_share: Floats

    @property
    def per_km2(self) -> Floats:
        """The density of each cell, from its known part. It is NaN where most of the cell is unknown."""
        known_km2 = np.where(self.known_share >= KNOWN_SHARE, self.known_share, np.nan) * self.cell_m**2 / 1e6
        return self.people / known_km2

    @property
    def centres_xy(self) -> Floats:
        """The centre of each cell in metres, shape (rows, columns, 2)."""
        rows, columns = np.indices(self.people.shape)
        return np.stack([columns + 0.5, rows + 0.5], axis=-1) * self.cell_m + self.origin_xy


def shared_by_area(
    shapes: NDArray[np.object_], per_m2: Floats, origin_xy: Floats, cell_m: float, size: tuple[int, int]
) -> Floats:
    """For each cell, add up the area that each polygon has in it, times each of the polygon's values.

    The result is exact, and no polygon is cut. By Green's theorem, each piece of an outline adds or removes the
    strip that lies east of it, so a running sum along each row gives the areas.

    Args:
        shapes: Polygons and multipolygons in metres. They must lie within the grid.
        per_m2: Their values for one square metre, shape (kinds of value, polygons).
        origin_xy: The south-west corner of the grid, in metres.
        cell_m: The side of a cell, in metres.
        size: The number of rows and of columns.

    Returns:
        The sums, shape (kinds of value, rows, columns).
    """
    rows, columns = size
    steps = np.zeros((len(per_m2), rows * (columns + 1)))
    for first in range(0, len(shapes), _SHAPES_PER_BATCH):
        starts, ends, shape_of = _pieces(shapes[first : first + _SHAPES_PER_BATCH], origin_xy, cell_m)
        middles = (starts + ends) / 2
        column, row = np.clip(np.floor(middles), 0, (columns - 1, rows - 1)).astype(int).T
        cell = row * (columns + 1) + column
        for step, values in zip(steps, per_m2, strict=True):
            strips = values[first + shape_of] * (starts[:, 1] - ends[:, 1]) * cell_m**2
            beyond_own_cell = strips * (middles[:, 0] - column)
            np.add.at(step, cell, strips - beyond_own_cell)
            np.add.at(step, cell + 1, beyond_own_cell)
    totals = steps.reshape(-1, rows, columns + 1).cumsum(axis=2)[:, :, :-1]
    return np.where(totals > _ROUNDING_ERROR * totals.max(axis=(1, 2), keepdims=True), totals, 0.0)


def _pieces(shapes: NDArray[np.object_], origin_xy: Floats, cell_m: float) -> tuple[Floats, Floats, Ints]:
    """Cut the outlines so that each piece is in one cell. Gives starts and ends (in cells), and each one's shape."""
    polygons, shape_of = shapely.get_parts(shapely.orient_polygons(shapes), return_index=True)
    rings, polygon_of = shapely.get_rings(polygons, return_index=True)
    corners_xy, ring_of = shapely.get_coordinates(rings, return_index=True)
    corners = (corners_xy - origin_xy) / cell_m
    first = np.flatnonzero(ring_of[1:] == ring_of[:-1])
    starts, ends, shape_of = corners[first], corners[first + 1], shape_of[polygon_of[ring_of[first]]]
    for axis in (0, 1):
        starts, ends, edge_of = _split_at_grid_lines(starts, ends, axis)
        shape_of = shape_of[edge_of]
    return starts, ends, shape_of


def _split_at_grid_lines(starts: Floats, ends: Floats, axis: int) -> tuple[Floats, Floats, Ints]:
    """Cut edges where one coordinate is a whole number. Gives the pieces' starts and ends, and each one's edge."""
    low, high = np.sort([starts[:, axis], ends[:, axis]], axis=0)
    counts = np.maximum(np.ceil(high) - np.floor(low), 1).astype(int)
    edge_of = np.repeat(np.arange(len(counts)), counts)
    line = np.floor(low)[edge_of] + np.arange(len(edge_of)) - (counts.cumsum() - counts)[edge_of]
    starts, steps = starts[edge_of], (ends - starts)[edge_of]
    is_cut = counts[edge_of] > 1
    shares = np.tile([[0.0], [1.0]], len(edge_of))
    crossings = (np.stack([line, line + 1])[:, is_cut] - starts[is_cut, axis]) / steps[is_cut, axis]
    shares[:, is_cut] = np.sort(crossings.clip(0, 1), axis=0)
    return starts + shares[0, :, None] * steps, starts + shares[1, :, None] * steps, edge_of
