"""Finds the loudest places on the ground, without a grid."""

from collections.abc import Callable

import numpy as np

from dronegis.arrays import Floats

_CANDIDATES = 5000
_PEAKS = 24
_PEAKS_APART_M = 100
_STEPS_M = np.repeat([32.0, 16, 8, 4, 2, 1], 2)
_DIRECTIONS = np.array([(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)])


def loudest_places(
    sources_xy: Floats, own_levels: Floats, level_db: Callable[[Floats], Floats]
) -> tuple[Floats, Floats]:
    """Search uphill in level from the places under the loudest sources.

    Args:
        sources_xy: The position of each source.
        own_levels: How loud each source alone is at the ground below it, on any scale.
        level_db: Gives the level of all sources together at positions on the ground.

    Returns:
        The positions of several local maxima and their levels, the loudest first.
    """
    candidates = np.unique(sources_xy[np.argsort(-own_levels)[:_CANDIDATES]], axis=0)
    candidates = candidates[np.argsort(-level_db(candidates))]
    starts: list[Floats] = []
    while len(candidates) and len(starts) < _PEAKS:
        starts.append(candidates[0])
        candidates = candidates[np.hypot(*(candidates - candidates[0]).T) > _PEAKS_APART_M]
    xy = np.array(starts)
    for step_m in _STEPS_M:
        around = xy[:, None] + step_m * _DIRECTIONS
        xy = xy + step_m * _DIRECTIONS[level_db(around.reshape(-1, 2)).reshape(len(xy), -1).argmax(axis=1)]
    levels_db = level_db(xy)
    order = np.argsort(-levels_db)
    return xy[order], levels_db[order]
