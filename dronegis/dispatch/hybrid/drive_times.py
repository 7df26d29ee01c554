"""Driving times between the places of the trucks' tours, with as few searches of the roads as possible."""

import math

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.compiling import compiled
from dronegis.dispatch.hybrid.slots import Slots
from dronegis.dispatch.hybrid.tour_timing import Routes
from dronegis.dispatch.places import Place
from dronegis.dispatch.view import View
from dronegis.geo.roads.reach import why_unreachable

_SAMPLE_OFFSETS_M = ((1500.0, 800.0), (-800.0, 1500.0), (-1500.0, -800.0), (800.0, -1500.0))
"""Drives from a depot to these points give the first estimate of the trucks' pace."""
_NEIGHBOURS = 20
"""The drives between a new place and this many of the nearest are measured at once."""
_MEASURED_TOGETHER = 600
"""If many places are new, and there are no more than this in all, every drive is measured."""


class DriveTimes:
    """A table of minutes that starts with estimates from the straight line, and is measured where it matters.

    A depot's slot is its index.

    Attributes:
        places: The places that the table holds.
        minutes: The drive from each slot (row) to each slot (column).
        homes: For each slot, the depot at which a tour that ends there finishes.
        open_depots: For each depot, whether a truck can stop at it.
        km_per_min: The trucks' usual speed.
    """

    def __init__(self, view: View) -> None:
        self._roads = view.roads
        depots_xy = np.array([depot.xy for depot in view.depots])
        obstacles = why_unreachable(view.roads, depots_xy, view.truck_type.max_walk_m)
        self.open_depots = np.array([not obstacle for obstacle in obstacles])
        warehouses = self.open_depots & [not depot.is_hub for depot in view.depots]
        self._home_depots = np.flatnonzero(warehouses if warehouses.any() else self.open_depots)

        ends_xy = view.roads.kerbs(np.add(view.trucks[0].base.xy, [(0.0, 0.0), *_SAMPLE_OFFSETS_M]))
        drives = view.roads.drives(ends_xy[[0] * len(_SAMPLE_OFFSETS_M)], ends_xy[1:])
        # One more metre at top speed keeps the pace defined if all these points have the same kerb.
        self._measured_min = sum(drive.minutes for drive in drives) + 1 / view.truck_type.speed_kmh * 0.06
        self._straight_m = float(np.hypot(*(ends_xy[1:] - ends_xy[0]).T).sum()) + 1
        self.km_per_min = sum(drive.km for drive in drives) / self._measured_min

        self.places: Slots[Place] = Slots()
        self._xy = np.zeros((0, 2))
        self.minutes, self._is_measured = np.zeros((0, 0)), np.zeros((0, 0), bool)
        self.homes = np.zeros(0, np.int64)
        self._grow(len(view.depots) + 64)
        for depot in view.depots:
            self.slot(depot)
        for depot in view.depots:
            self.homes[depot.index] = _nearest_home(self.minutes, depot.index, self._home_depots)

    def slot(self, place: Place) -> int:
        """The slot of a place. A new place gets one, with estimates of its drives."""
        slot = self.places.slot_of.get(place)
        if slot is None:
            slot = self.places.add(place)
            if slot == len(self._xy):
                self._grow(slot // 2)
            self._xy[slot] = place.xy
            _estimate(self._xy, slot, self._measured_min / self._straight_m, self.minutes, self._is_measured)
            self.homes[slot] = _nearest_home(self.minutes, slot, self._home_depots)
        return slot

    def measure_around(self, slots: list[int]) -> None:
        """Measure the drives between some places and their neighbours."""
        in_use = np.fromiter(self.places.item_at, np.int64)
        if len(slots) * _NEIGHBOURS**2 >= len(in_use) ** 2 and len(in_use) <= _MEASURED_TOGETHER:
            self._measure(in_use, in_use)
        else:
            for slot in slots:
                near = _neighbourhood(self.minutes, self._is_measured, in_use, slot, self.homes.item(slot))
                if len(near):
                    self._measure(near, near)

    def measure_legs(self, trucks: Ints, routes: Routes) -> bool:
        """Measure every drive of these trucks' routes. Returns whether any had been an estimate."""
        origins, ends = _estimated_legs(self._is_measured, routes, trucks)
        if len(origins):
            self._measure(origins, ends)
        return bool(len(origins))

    def _measure(self, origins: Ints, ends: Ints) -> None:
        minutes = self._roads.travel_min(self._xy.take(origins, axis=0), self._xy.take(ends, axis=0))
        straight_m = _store(
            self._xy, origins, ends, np.asarray(minutes, float), self.minutes, self._is_measured
        )
        self._measured_min += float(minutes.sum())
        self._straight_m += float(straight_m.sum())

    def _grow(self, extra: int) -> None:
        self._xy = np.pad(self._xy, ((0, extra), (0, 0)))
        self.minutes, self._is_measured = (
            np.pad(self.minutes, (0, extra)),
            np.pad(self._is_measured, (0, extra)),
        )
        self.homes = np.pad(self.homes, (0, extra))


@compiled
def _neighbourhood(minutes: Floats, is_measured: np.ndarray, in_use: Ints, slot: int, home: int) -> Ints:
    """A slot, its home and its nearest slots in use, or no slots if all its drives to and from them are measured."""
    nearest, count = np.empty(_NEIGHBOURS + 1, np.int64), 0
    for other in in_use:  # an insertion sort that keeps only the nearest
        rank = count
        while rank and minutes[slot, other] < minutes[slot, nearest[rank - 1]]:
            nearest[rank], rank = nearest[rank - 1], rank - 1
        nearest[rank], count = other, min(count + 1, _NEIGHBOURS)
    is_near = np.zeros(len(minutes), np.bool_)
    is_near[slot] = is_near[home] = True
    for other in nearest[:count]:
        is_near[other] = True
    near = np.nonzero(is_near)[0]
    for other in near:
        if not (is_measured[slot, other] and is_measured[other, slot]):
            return near
    return near[:0]


@compiled
def _estimated_legs(is_measured: np.ndarray, routes: Routes, trucks: Ints) -> tuple[Ints, Ints]:
    """The slots at which the unmeasured drives of some routes begin, and the slots at which they end."""
    is_origin, is_end = np.zeros(len(is_measured), np.bool_), np.zeros(len(is_measured), np.bool_)
    for truck in trucks:
        here, count = routes.trucks[truck]["place"], routes.lengths[truck]
        for position in range(count + 1):
            there = routes.places[routes.stops[truck, position]] if position < count else routes.homes[here]
            if not is_measured[here, there]:
                is_origin[here] = is_end[there] = True
            here = there
    return np.nonzero(is_origin)[0], np.nonzero(is_end)[0]


@compiled
def _store(
    xy: Floats, origins: Ints, ends: Ints, measured_min: Floats, minutes: Floats, is_measured: np.ndarray
) -> Floats:
    """Put some measured drives into the table, and return the length of the straight line for each."""
    straight_m = np.empty((len(origins), len(ends)))
    for row, origin in enumerate(origins):
        for column, end in enumerate(ends):
            minutes[origin, end], is_measured[origin, end] = measured_min[row, column], True
            straight_m[row, column] = _straight_m(xy, origin, end)
    return straight_m


@compiled
def _nearest_home(minutes: Floats, slot: int, home_depots: Ints) -> int:
    home = home_depots[0] if len(home_depots) else slot
    for depot in home_depots:
        if minutes[slot, depot] < minutes[slot, home]:
            home = depot
    return int(home)


@compiled
def _estimate(xy: Floats, slot: int, min_per_m: float, minutes: Floats, is_measured: np.ndarray) -> None:
    for other in range(len(xy)):
        minutes[slot, other] = minutes[other, slot] = _straight_m(xy, other, slot) * min_per_m
        is_measured[slot, other] = is_measured[other, slot] = other == slot


@compiled(forceinline=True)
def _straight_m(xy: Floats, origin: int, end: int) -> float:
    return math.sqrt((xy[origin, 0] - xy[end, 0]) ** 2 + (xy[origin, 1] - xy[end, 1]) ** 2)
