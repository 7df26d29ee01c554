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
        self._depot_at = {(x, y): depot for depot, (x, y) in enumerate(self.depots.T.tolist())}

    def with_depots(self, depots_xy: Floats) -> Airways:
        return in_wind(TerrainAirways(self._ground.with_depots(depots_xy), self.following), self.wind)

    def distance_m(self, origin: Point, destination: Point) -> float:  # type: ignore[override]
        origin, destination = (origin[0], origin[1]), (destination[0], destination[1])  # they may be arrays
        if origin == destination:
            return 0.0
        if (depot := self._depot_at.get(origin)) is not None:
            return self._cache.metres.item(self._entry(destination), _FROM_DEPOTS, depot)
        if (depot := self._depot_at.get(destination)) is not None:
            return self._cache.metres.item(self._entry(origin), _TO_DEPOTS, depot)
        if self._has_zones:
            return self._around_zones_m(origin, destination)[0]
        return level_m_both_ways(*self._grid, *origin, *destination, *self.wind)[0]

    def to_depots_m(self, origins_xy: Floats) -> Floats:
        cache = self._cache
        if len(origins_xy) == 1:
            entry = self._entry((origins_xy.item(0, 0), origins_xy.item(0, 1)))
            return cache.metres[entry, None, _TO_DEPOTS].copy()
        metres, done = np.empty((len(origins_xy), self._count)), 0
        while (done := _copy_known(*cache.arrays, origins_xy, *self.wind, done, metres)) < len(origins_xy):
            entry = self._entry((origins_xy.item(done, 0), origins_xy.item(done, 1)))
            metres[done], done = cache.metres[entry, _TO_DEPOTS], done + 1
        return metres

    def from_depots_m(self, destination: Point) -> Floats:
        return self._cache.metres[self._entry(destination), _FROM_DEPOTS].copy()  # type: ignore[no-any-return]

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

    def _entry(self, point: Point) -> int:
        """The cache's entry for a point. Policies ask for the same points often."""
        key = point[0], point[1], self.wind[0], self.wind[1]
        entry = self._cache.entries.get(key)
        if entry is None:
            entry = self._cache.add(key)
            self._fill(*point, self._cache.metres[entry])
        return entry

    def _fill(self, x: float, y: float, both_ways: Floats) -> None:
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
    """The flights between points and the depots. A key is a point's x and y and the wind. It is emptied when full.

    Attributes:
        metres: For each entry, the flights to each depot and the flights from each depot.
        entries: The entry of each key.
        arrays: The same for compiled functions, as a hash table with linear probing: the key of each slot, the
            entry of each slot or -1 if it is free, and `metres`.
    """

    def __init__(self, depots: int) -> None:
        size = min(max(_CACHED_NUMBERS // (2 * depots), _FEWEST_CACHED_POINTS), _MOST_CACHED_POINTS)
        self.metres = np.empty((size, 2, depots))
        self.entries: dict[tuple[float, float, float, float], int] = {}
        self.arrays = np.empty((2 * size + 1, 4)), np.full(2 * size + 1, -1), self.metres

    def add(self, key: tuple[float, float, float, float]) -> int:
        """Make an entry for a key that has none."""
        keys, rows, _ = self.arrays
        if len(self.entries) == len(self.metres):
            self.entries.clear()
            rows[:] = -1
        entry = self.entries[key] = len(self.entries)
        _insert(keys, rows, *key, entry)
        return entry


@compiled
def _insert(
    keys: Floats, rows: Ints, x: float, y: float, wind_east: float, wind_north: float, entry: int
) -> None:
    slot = _slot(keys, rows, x, y, wind_east, wind_north)
    keys[slot], rows[slot] = (x, y, wind_east, wind_north), entry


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
    first: int,
    metres: Floats,
) -> int:
    """Fill `metres` from row `first` on. Return the index of the first point that the cache lacks, or their number."""
    for point in range(first, len(xy)):
        row = rows[_slot(keys, rows, xy[point, 0], xy[point, 1], wind_east, wind_north)]
        if row < 0:
            return point
        for depot in range(metres.shape[1]):
            metres[point, depot] = known_m[row, _TO_DEPOTS, depot]
    return len(xy)
