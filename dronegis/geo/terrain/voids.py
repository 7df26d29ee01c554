"""Estimates the heights that an elevation file lacks, on land and on water."""

import numpy as np
from scipy import ndimage
from scipy.interpolate import LinearNDInterpolator

from dronegis.arrays import Bools, Floats

_SHORE_PERCENTILE = 5  # Low, since a shore has cliffs and buildings. Not the minimum, which may be an error.
_SEA_BED_DEPTH_M = 5.0  # Radar heights of a water surface scatter by a few metres.
_AROUND = np.ones((3, 3), dtype=bool)


def with_water_surface(heights_m: Floats, is_water: Bools, is_land: Bools) -> Floats:
    """The heights with the level of the shore on water that has no data, or for which the file gives the sea bed.

    Each body of water has its own level, so a mountain lake is not put at sea level. A node beyond the map is
    neither water nor land.
    """
    levelled_m = heights_m.copy()
    labels, _ = ndimage.label(is_water, _AROUND)
    for label, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        box = np.s_[max(rows.start - 2, 0) : rows.stop + 2, max(columns.start - 2, 0) : columns.stop + 2]
        is_body, near_m = labels[box] == label, heights_m[box]
        is_shore = (
            ndimage.binary_dilation(is_body, _AROUND, iterations=2) & is_land[box] & np.isfinite(near_m)
        )
        if is_shore.any():
            level_m = np.percentile(near_m[is_shore], _SHORE_PERCENTILE)
            # Near a coast, the cells of a file with the sea bed mix land and depth, so the median is used.
            surface_m = min(np.median(near_m[is_shore]), 0.0)
            levelled_m[box][is_body & np.isnan(near_m)] = level_m
            levelled_m[box][is_body & (near_m < surface_m - _SEA_BED_DEPTH_M)] = surface_m
    return levelled_m


def filled(heights_m: Floats) -> tuple[Floats, Floats]:
    """The heights with every void filled, and the distance in cells from each node to the nearest with data.

    A void is interpolated linearly between its edges. One that reaches the grid's border takes the nearest height.
    """
    is_void = np.isnan(heights_m)
    distance, nearest = ndimage.distance_transform_edt(is_void, return_indices=True)
    filled_m = heights_m[tuple(nearest)]
    is_enclosed = is_void & ndimage.binary_fill_holes(~is_void)
    if is_enclosed.any():
        is_edge = ndimage.binary_dilation(is_enclosed, _AROUND) & ~is_void
        between = LinearNDInterpolator(np.argwhere(is_edge), heights_m[is_edge])
        filled_m[is_enclosed] = between(np.argwhere(is_enclosed))
    return filled_m, distance
