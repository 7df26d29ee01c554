"""Distances through the air."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.compiling import compiled

Point = tuple[float, float]
AddedMetres = Callable[[Floats, Floats], Floats]
"""Gives the metres that the terrain adds to the straight flight between each start (row) and each end (column)."""


class Airways:
    """Straight flights between points and a fixed set of depots, in metres."""

    is_straight = True
    """Whether every distance is the straight one."""

    def __init__(self, depots_xy: Floats) -> None:
        self.depots = np.array(depots_xy.T, dtype=float, order="C")
        """The depots' x (row 0) and y (row 1)."""
        self._count = len(depots_xy)
        self.zones: NDArray[np.object_] = np.empty(0, dtype=object)
        """The polygons that no flight enters."""

    distance_m: Callable[[Point, Point], float] = staticmethod(math.dist)
    """The length of one flight."""

    def with_depots(self, depots_xy: Floats) -> "Airways":
        """The same airspace with other depots."""
        return Airways(depots_xy)

    @property
    def can_turn(self) -> bool:
        """Whether distances are known from any point of a flight, and not only from its ends."""
        return self.is_straight

    def path(self, origin: Point, destination: Point) -> list[Point]:
        """The corners of a flight, with its two ends."""
        return [origin, destination]

    def to_depots_m(self, origins_xy: Floats) -> Floats:
        """The flight from each origin (row) to each depot (column). Columns after x and y are ignored."""
        metres = np.empty((len(origins_xy), self._count))
        fill_table(origins_xy, self.depots, metres)
        return metres

    def table_m(self, origins_xy: Floats, destinations_xy: Floats) -> Floats:
        """The flight from each origin (row) to each destination (column)."""
        metres = np.empty((len(origins_xy), len(destinations_xy)))
        fill_table(
            np.asarray(origins_xy, dtype=float), np.array(destinations_xy.T, dtype=float, order="C"), metres
        )
        return metres

    def from_depots_m(self, destination: Point) -> Floats:
        """The flight from each depot to one point."""
        metres = np.empty(self._count)
        fill_row(destination[0], destination[1], self.depots, metres)
        return metres


# Compiled functions fill arrays that NumPy made, since returning a new one costs several times as much.
@compiled
def fill_row(x: float, y: float, depots: Floats, metres: Floats) -> None:
    xs, ys = depots[0], depots[1]
    for depot in range(len(metres)):
        metres[depot] = math.sqrt((xs[depot] - x) ** 2 + (ys[depot] - y) ** 2)


@compiled
def fill_table(points: Floats, depots: Floats, metres: Floats) -> None:
    for row in range(len(points)):
        fill_row(points[row, 0], points[row, 1], depots, metres[row])
