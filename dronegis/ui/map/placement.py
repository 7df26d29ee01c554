"""Move marks apart so that they do not hide each other, and find the mark that the user clicked."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from dronegis.geo.air.airways import Point
from dronegis.ui.inspector.inspection import Key
from dronegis.ui.map.marks import CARRIED_DRONE_PX, DEPOT_PX, Mark

_PARKED_PX = 8
_DRONES_PER_ROW = 4
_CLICK_TOLERANCE_PX = 5
_TAG_BOX_PX = (-52, -32, 52, -DEPOT_PX)
"""The west, south, east and north edges of the space that is kept free for a depot's label."""


def spread_out(marks: Sequence[Mark], m_per_px: float) -> list[Mark]:
    """Return the marks, with the vehicles that stand at a depot moved into rings around it.

    Drones that are on their truck are placed in rows above the truck.
    """
    depots = [mark.xy for mark in marks if mark.key[0] == "depot"]
    seats: dict[Point, Iterator[Point]] = defaultdict(_parking_offsets_px)
    placed = []
    carried_drones = defaultdict(list)
    for mark in marks:
        if mark.carried_by:
            carried_drones[mark.carried_by].append(mark)
            continue
        if mark.standing:
            x, y = min(depots, key=lambda depot: math.dist(depot, mark.xy))
            if math.dist((x, y), mark.xy) < DEPOT_PX * m_per_px:
                east_px, north_px = next(seats[x, y])
                mark = replace(
                    mark, xy=(x + east_px * m_per_px, y + north_px * m_per_px), radius_px=_PARKED_PX
                )
        placed.append(mark)
    return placed + [
        carried for truck in placed for carried in _above_truck(truck, carried_drones[truck.key], m_per_px)
    ]


def mark_at(marks: Sequence[Mark], xy: Point, m_per_px: float) -> Key | None:
    """Return the key of the top mark at a point. If there is none, a mark within a few pixels also counts."""
    gaps_px = [(math.dist(mark.xy, xy) / m_per_px - mark.radius_px, mark.key) for mark in reversed(marks)]
    gap_px, key = min(gaps_px, key=lambda pair: max(pair[0], 0), default=(math.inf, None))
    return key if gap_px <= _CLICK_TOLERANCE_PX else None


def _above_truck(truck: Mark, carried_drones: Sequence[Mark], m_per_px: float) -> Iterator[Mark]:
    (x, y), pitch_px = truck.xy, 2 * CARRIED_DRONE_PX + 1
    for seat, carried in enumerate(carried_drones):
        row, column = divmod(seat, _DRONES_PER_ROW)
        east_px = pitch_px * (column - (min(len(carried_drones), _DRONES_PER_ROW) - 1) / 2)
        north_px = truck.radius_px + pitch_px * (row + 0.5)
        yield replace(carried, xy=(x + east_px * m_per_px, y + north_px * m_per_px))


def _parking_offsets_px() -> Iterator[Point]:
    """Yield parking positions as offsets from a depot: clockwise from the top, ring by ring, avoiding its label."""
    west, south, east, north = _TAG_BOX_PX
    pitch_px = 2 * _PARKED_PX + 1
    for radius_px in count(DEPOT_PX + _PARKED_PX + 1, pitch_px):
        seats = int(math.pi / math.asin(pitch_px / 2 / radius_px))
        for seat in range(seats):
            angle = math.tau * seat / seats
            x, y = radius_px * math.sin(angle), radius_px * math.cos(angle)
            if math.hypot(max(west - x, 0, x - east), max(south - y, 0, y - north)) >= _PARKED_PX - 2:
                yield x, y
