"""The areas in which the noise level lies between given limits."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import contourpy
import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats

_GRID_POINTS = 200_000
_FINEST_CELL_M = 10


def grid_cell_m(sources_xy: Floats) -> float:
    """The spacing of the grid on which the level is computed, between the outermost sources."""
    width_m, height_m = np.ptp(sources_xy, axis=0)
    return max(math.sqrt(width_m * height_m / _GRID_POINTS), _FINEST_CELL_M)


def level_bands(
    level_db: Callable[[Floats], Floats],
    limits_db: Sequence[float],
    sources_xy: Floats,
    peaks_xy: Floats,
    margin_m: float,
) -> NDArray[np.object_]:
    """Trace the contours of the level. The grid is finer around the peaks, and coarser far from all sources.

    Args:
        level_db: Gives the level at positions on the ground.
        limits_db: The lower limit of each band, in rising order. The last band has no upper limit.
        sources_xy: The position of each source.
        peaks_xy: The loudest places.
        margin_m: A distance from the sources beyond which the level is under the first limit.

    Returns:
        A multipolygon for each band, in metres. It may be empty.
    """
    cell_m = grid_cell_m(sources_xy)
    x, y = (_grid_lines(sources_xy[:, axis], peaks_xy[:, axis], cell_m, margin_m) for axis in (0, 1))
    levels_db = level_db(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(len(y), len(x))
    tracer = contourpy.contour_generator(x, y, levels_db, fill_type="OuterOffset")
    bands = []
    for low_db, high_db in pairwise([*limits_db, math.inf]):
        polygons = []
        for points, offsets in zip(*tracer.filled(low_db, high_db), strict=True):
            outline, *holes = np.split(points, offsets[1:-1])
            polygons.append(shapely.Polygon(outline, holes))
        bands.append(shapely.MultiPolygon(polygons))
    return np.array(bands, dtype=object)


def _grid_lines(sources: Floats, peaks: Floats, cell_m: float, margin_m: float) -> Floats:
    """The positions of the grid's lines along one axis."""
    inside = np.arange(sources.min(), sources.max() + cell_m, cell_m)
    outside = np.geomspace(cell_m, margin_m + 2 * cell_m, 30)
    near = np.geomspace(_FINEST_CELL_M, 2 * cell_m, 4)
    around_peaks = np.add.outer(peaks, [*-near, 0, *near]).ravel()
    return np.unique(
        np.concatenate([inside[0] - outside, inside, inside[-1] + outside, around_peaks]).round()
    )
