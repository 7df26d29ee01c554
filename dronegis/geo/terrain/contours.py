"""The parts of a terrain whose ground is between two heights, as polygons."""

from typing import Any

import numpy as np
import shapely

from dronegis.arrays import Floats
from dronegis.geo.terrain.grid import Terrain

_BEYOND_ANY_GROUND_M = 100_000.0
_ROUNDING_M = 0.001


def ground_between(terrain: Terrain, low_m: float, high_m: float) -> shapely.Geometry:
    """Polygons that contain all the ground from `low_m` to `high_m`, and reach about one cell beyond it."""
    low_m, high_m = np.clip((low_m, high_m), -_BEYOND_ANY_GROUND_M, _BEYOND_ANY_GROUND_M)
    if low_m > high_m:
        return shapely.Polygon()
    heights_m = terrain.heights_m.astype(float)
    return _filled_contour(terrain, heights_m, low_m - _ROUNDING_M, high_m + _ROUNDING_M)


def unknown_ground(terrain: Terrain, within: shapely.Geometry) -> shapely.Geometry:
    """The part of a shape that is beyond the terrain, or where its heights are too far from any data."""
    unknown = within - shapely.box(*terrain.bounds)
    if terrain.is_unknown is None:
        return unknown
    return unknown | (within & _filled_contour(terrain, terrain.is_unknown.astype(float), 0.5, 2))


def _filled_contour(terrain: Terrain, values: Floats, low: float, high: float) -> shapely.Geometry:
    import contourpy

    west, south, east, north = terrain.bounds
    x, y = np.linspace(west, east, values.shape[1]), np.linspace(south, north, values.shape[0])
    generator: Any = contourpy.contour_generator(x, y, values, fill_type="OuterOffset")
    outlines, offsets = generator.filled(low, high)
    ring_lists = (np.split(points, starts[1:-1]) for points, starts in zip(outlines, offsets, strict=True))
    polygons = [shapely.Polygon(shell, holes) for shell, *holes in ring_lists]
    # A contour is straight within a cell, where the ground is curved. The margin covers that difference, and
    # the simplification, which keeps the search for detours quick.
    widened = shapely.buffer(shapely.make_valid(polygons), terrain.cell_m, quad_segs=2) if polygons else []
    return shapely.simplify(shapely.union_all(widened), terrain.cell_m / 3)
