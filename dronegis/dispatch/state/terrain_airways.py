"""The distances with which flights are planned over uneven ground."""

import math
from copy import copy
from itertools import pairwise

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.compiling import compiled
from dronegis.dispatch.state.wind_airways import WindyAirways
from dronegis.flight.terrain import TerrainFollowing, fill_both_ways, level_m_both_ways
from dronegis.flight.wind import CALM, WindVector
from dronegis.geo.air.airways import Airways, Point

_CACHED_NUMBERS = 1 << 21
_FEWEST_CACHED_POINTS, _MOST_CACHED_POINTS = 2048, 16_384
_TO_DEPOTS, _FROM_DEPOTS = 0, 1


class TerrainAirways(WindyAirways):
    """Level metres: what a drone would cover over flat ground, in still air, in the time of each flight.

    A flight and its opposite differ, and a stop on the way can make a flight shorter, if it avoids a hill.
    """

    def __init__(self, ground: Airways, following: TerrainFollowing) -> None:
        super().__init__(ground, CALM)
        self.following = following
        self._grid = following.heights, following.table, following.track
        self._cache = _DepotCache(self._count)

    def with_depots(self, depots_xy: Floats) -> Airways:
        return in_wind(TerrainAirways(self._ground.with_depots(depots_xy), self.following), self.wind)

    def distance_m(self, origin: Point, destination: Point) -> float:  # type: ignore[override]
        if self._has_zones:
            return self._around_zones_m(origin, destination)[0]
        return level_m_both_ways(*self._grid, *origin, *destination, *self.wind)[0]

    def to_depots_m(self, origins_xy: Floats) -> Floats:
        return self._depot_table_m(origins_xy, _TO_DEPOTS)

    def from_depots_m(self, destination: Point) -> Floats:
        return self._depot_table_m(np.array([destination], dtype=float), _FROM_DEPOTS).ravel()

    def _straight_table_m(self, origins_xy: Floats, destinations: Floats) -> Floats:
        return self.following.tables_m(origins_xy, destinations.T, self.wind)[:, 0].copy()

    def _around_zones_m(self, origin: Point, destination: Point) -> tuple[float, float]:
        """A flight and its opposite, which have the same corners."""
        if math.isinf(self._ground.distance_m(origin, destination)):
            return math.inf, math.inf
        there_m, back_m = zip(
            *(
                level_m_both_ways(*self._grid, *start, *end, *self.wind)
                for start, end in pairwise(self.path(origin, destination))
            ),
            strict=True,
        )
        return math.fsum(there_m), math.fsum(back_m)  # the same sums in whichever order

    def _depot_table_m(self, xy: Floats, direction: int) -> Floats:
        """The flights between each point (row) and each depot (column). Policies ask for the same points often."""
        metres, arrays = np.empty((len(xy), self._count)), self._cache.arrays
        done = _copy_known(*arrays, xy, *self.wind, direction, 0, metres)
        while done < len(xy):
            self._remember(xy.item(done, 0), xy.item(done, 1))
            done = _copy_known(*arrays, xy, *self.wind, direction, done, metres)
        return metres

    def _remember(self, x: float, y: float) -> None:
        both_ways = self._cache.add(x, y, self.wind)
        fill_both_ways(*self._grid, x, y, self.depots, *self.wind, both_ways)
        if self._has_zones:
            straight_m = np.hypot(self.depots[0] - x, self.depots[1] - y)
            for depot in np.flatnonzero(self._ground.from_depots_m((x, y)) > straight_m + 1e-6):
                both_ways[:, depot] = self._around_zones_m((x, y), tuple(self.depots[:, depot].tolist()))


def over_terrain(ground: Airways, following: TerrainFollowing | None) -> Airways:
    """The distances of flights in calm air. They are those over the ground if it is flat."""
    return TerrainAirways(ground, following) if following else ground


def in_wind(calm: Airways, wind: WindVector) -> WindyAirways:
    """Distances in a wind, from those in calm air, with or without terrain. The result's wind may be replaced."""
    if not isinstance(calm, TerrainAirways):
        return WindyAirways(calm, wind)
    windy = copy(calm)  # it shares the cache
    windy.wind = wind
    return windy


class _DepotCache:
    """A hash table, with linear probing, of the flights between points and the depots. It is emptied when full.

    Attributes:
        keys: For each slot, a point's x and y and the wind.
        rows: For each slot, the index of its entry in `metres`, or -1 if it is free.
        metres: For each entry, the flights to each depot and the flights from each depot.
    """

    def __init__(self, depots: int) -> None:
        entries = min(max(_CACHED_NUMBERS // (2 * depots), _FEWEST_CACHED_POINTS), _MOST_CACHED_POINTS)
        self.keys, self.rows = np.empty((2 * entries + 1, 4)), np.full(2 * entries + 1, -1)
        self.metres = np.empty((entries, 2, depots))
        self.arrays = self.keys, self.rows, self.metres
        self._used = 0

    def add(self, x: float, y: float, wind: WindVector) -> Floats:
        """Make an entry for a point that has none, and return it to be filled."""
        if self._used == len(self.metres):
            self.rows[:], self._used = -1, 0
        slot = _slot(self.keys, self.rows, x, y, *wind)
        self.keys[slot], self.rows[slot] = (x, y, *wind), self._used
        self._used += 1
        return self.metres[self._used - 1]  # type: ignore[no-any-return]


@compiled(forceinline=True, error_model="numpy")
def _slot(keys: Floats, rows: Ints, x: float, y: float, wind_east: float, wind_north: float) -> int:
    """The slot that has this key, or else the free slot where it belongs."""
    slot = int(abs((x + wind_east) * 7919.123 + (y + wind_north) * 104729.457)) % len(rows)
    key = x, y, wind_east, wind_north
    while rows[slot] >= 0 and (keys[slot, 0], keys[slot, 1], keys[slot, 2], keys[slot, 3]) != key:
        slot = (slot + 1) % len(rows)
    return slot


@compiled(error_model="numpy")
def _copy_known(
    keys: Floats,
    rows: Ints,
    known_m: Floats,
    xy: Floats,
    wind_east: float,
    wind_north: float,
    direction: int,
    first: int,
    metres: Floats,
) -> int:
    """Fill `metres` from row `first` on. Return the index of the first point that the cache lacks, or their number."""
    for point in range(first, len(xy)):
        row = rows[_slot(keys, rows, xy[point, 0], xy[point, 1], wind_east, wind_north)]
        if row < 0:
            return point
        for depot in range(metres.shape[1]):
            metres[point, depot] = known_m[row, direction, depot]
    return len(xy)
