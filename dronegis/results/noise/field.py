"""The sum of many point sources under spherical spreading, at any listener.

A group of sources that is small for its distance counts as one source, as in Barnes and Hut's tree method.
"""

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.compiling import compiled

_SMALLEST_GROUP_M = 40
_RADIUS_PER_DISTANCE = 0.2
"""A group counts as one source if its radius is less than this share of its distance."""


class SoundField:
    """The day-night level around some sources.

    Args:
        sources: Rows of x, y, altitude and strength. There must be at least one.
        nearest_m: A source that is nearer to a listener than this counts as being this far away.
    """

    def __init__(self, sources: Floats, nearest_m: float) -> None:
        self._nearest_m = float(nearest_m)
        self._nodes, self._children = _octree(sources)

    def level_db(self, listeners: Floats) -> Floats:
        """The day-night level at each row of x, y and altitude."""
        listeners = np.ascontiguousarray(listeners, dtype=float)
        sums, stack = np.empty(len(listeners)), np.empty(len(self._nodes), dtype=np.int64)
        _sum_sources(self._nodes, self._children, self._nearest_m, listeners, stack, sums)
        return 10 * np.log10(sums)


def _octree(sources: Floats) -> tuple[Floats, Ints]:
    """Group sources in cubes of doubling size, until one group is left.

    Returns:
        For each source and group, its x, y, altitude, strength and radius, and the range of rows of its members.
        The last row is the group of all sources.
    """
    nodes = np.column_stack([sources, np.zeros(len(sources))])
    children = np.zeros((len(nodes), 2), dtype=np.int64)
    corner, side_m = sources[:, :3].min(axis=0), _SMALLEST_GROUP_M
    levels, rows = [], 0
    while len(nodes) > 1:
        cubes = ((nodes[:, :3] - corner).clip(0) // side_m).astype(np.int64)
        keys = np.ravel_multi_index(tuple(cubes.T), cubes.max(axis=0) + 1)
        order = np.argsort(keys)
        nodes, children = nodes[order], children[order]
        levels.append((nodes, children))
        _, first, members = np.unique(keys[order], return_index=True, return_counts=True)
        strength = np.add.reduceat(nodes[:, 3], first)
        centre = np.add.reduceat(nodes[:, :3] * nodes[:, 3:4], first) / strength[:, None]
        reach_m = np.linalg.norm(nodes[:, :3] - centre.repeat(members, axis=0), axis=1) + nodes[:, 4]
        children = rows + np.column_stack([first, first + members])
        rows += len(nodes)
        nodes = np.column_stack([centre, strength, np.maximum.reduceat(reach_m, first)])
        side_m *= 2
    levels.append((nodes, children))
    return np.vstack([nodes for nodes, _ in levels]), np.vstack([children for _, children in levels])


@compiled
def _sum_sources(
    nodes: Floats, children: Ints, nearest_m: float, listeners: Floats, stack: Ints, sums: Floats
) -> None:
    for listener in range(len(listeners)):
        x, y, z = listeners[listener, 0], listeners[listener, 1], listeners[listener, 2]
        total, waiting = 0.0, 0
        first, end = len(nodes) - 1, len(nodes)
        while True:
            for node in range(first, end):
                dx, dy, dz = nodes[node, 0] - x, nodes[node, 1] - y, nodes[node, 2] - z
                squared_m2, radius_m = dx * dx + dy * dy + dz * dz, nodes[node, 4]
                if radius_m * radius_m <= _RADIUS_PER_DISTANCE * _RADIUS_PER_DISTANCE * squared_m2:
                    total += nodes[node, 3] / max(squared_m2, nearest_m * nearest_m)
                else:
                    stack[waiting] = node
                    waiting += 1
            if waiting == 0:
                break
            waiting -= 1
            first, end = children[stack[waiting], 0], children[stack[waiting], 1]
        sums[listener] = total
