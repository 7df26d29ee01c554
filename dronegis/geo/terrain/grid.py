"""The height of the ground, as a regular grid in the city's metres."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dronegis.arrays import Bools, Floats
from dronegis.compiling import compiled
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.projection import as_pairs

_LEVEL_WITHIN_M = 0.01
"""Ground whose heights differ by less than this is flat. Resampling a flat raster can leave such differences."""


class HeightGrid(NamedTuple):
    """A `Terrain` in the form that compiled functions take."""

    west_m: float
    south_m: float
    cell_m: float
    heights_m: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Terrain:
    """Heights above sea level at the nodes of a square grid. Between the nodes, they are interpolated bilinearly.

    Attributes:
        origin: The position of the south-west node, in the city's metres.
        cell_m: The distance between neighbouring nodes, in metres.
        heights_m: The heights in metres, at least 2 by 2 and with no gaps. Row 0 is the southern edge, so
            `heights_m[row, column]` is at `origin + (column, row) * cell_m`.
        report: How the elevation files were read. None if the terrain was not read from them.
        is_unknown: The nodes that are so far from any data that their heights are only a guess.
            None if there is no such record.
    """

    origin: tuple[float, float]
    cell_m: float
    heights_m: NDArray[np.float32] = field(repr=False)
    report: ReadingReport | None = field(default=None, repr=False)
    is_unknown: Bools | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        heights_m = np.require(self.heights_m, np.float32, ["C", "W"])
        if heights_m.ndim != 2 or min(heights_m.shape) < 2 or not np.isfinite(heights_m).all():
            raise ValueError("a terrain needs a grid of at least 2 by 2 heights, with no gaps")
        if not (np.isfinite([*self.origin, self.cell_m]).all() and self.cell_m > 0):
            raise ValueError("a terrain needs a finite origin and a positive cell size")
        object.__setattr__(self, "heights_m", heights_m)

    @property
    def grid(self) -> HeightGrid:
        """The same terrain, for `ground_height_m` and other compiled functions."""
        return HeightGrid(float(self.origin[0]), float(self.origin[1]), float(self.cell_m), self.heights_m)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The west, south, east and north edges of the grid, in the city's metres."""
        (west, south), (rows, columns) = self.origin, self.heights_m.shape
        return west, south, west + (columns - 1) * self.cell_m, south + (rows - 1) * self.cell_m

    @property
    def is_flat(self) -> bool:
        """Whether the ground has the same height everywhere."""
        return bool(np.ptp(self.heights_m) < _LEVEL_WITHIN_M)

    def covers(self, xy: ArrayLike) -> Bools:
        """Whether each position (metres, shape (n, 2)) is on the grid."""
        points, bounds = as_pairs(xy), self.bounds
        return np.all((points >= bounds[:2]) & (points <= bounds[2:]), axis=1)

    def height_m(self, xy: ArrayLike) -> Floats:
        """The height of the ground above sea level at each position (metres, shape (n, 2))."""
        return _heights_m(self.grid, np.ascontiguousarray(as_pairs(xy)))


@compiled(inline="always")
def ground_height_m(grid: HeightGrid, x: float, y: float) -> float:
    """The height of the ground at one position. Beyond the grid, it is that of the nearest point of its edge."""
    heights = grid.heights_m
    rows, columns = heights.shape
    across = min(max(0.0, (x - grid.west_m) / grid.cell_m), columns - 1.0)
    up = min(max(0.0, (y - grid.south_m) / grid.cell_m), rows - 1.0)
    column, row = max(0, min(int(across), columns - 2)), max(0, min(int(up), rows - 2))
    south_west, south_east = np.float64(heights[row, column]), np.float64(heights[row, column + 1])
    north_west, north_east = np.float64(heights[row + 1, column]), np.float64(heights[row + 1, column + 1])
    # In this form, equal heights give exactly that height, so flat ground has no rise from rounding.
    south = south_west + (across - column) * (south_east - south_west)
    north = north_west + (across - column) * (north_east - north_west)
    return south + (up - row) * (north - south)


@compiled
def _heights_m(grid: HeightGrid, xy: Floats) -> Floats:
    heights_m = np.empty(len(xy))
    for index in range(len(xy)):
        heights_m[index] = ground_height_m(grid, xy[index, 0], xy[index, 1])
    return heights_m
