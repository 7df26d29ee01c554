"""What lies in the footprint of each flight: its track, with a buffer to each side."""

import math
from typing import NamedTuple

import numpy as np

from dronegis.arrays import Bools, Floats, Ints
from dronegis.compiling import compiled
from dronegis.geo.ground_risk.density import DensityMap

CELL_RADIUS = math.sqrt(0.5)
"""A cell counts as the circle through its corners, which has this radius in cells."""


class Footprints(NamedTuple):
    """Figures for each flight.

    Attributes:
        people: The people known to live in the footprint.
        per_km2: The highest known density in it, or NaN if none is known.
        has_unknown: Whether it has a place of unknown population.
    """

    people: Floats
    per_km2: Floats
    has_unknown: Bools


def footprints_of(density: DensityMap, tracks: Floats, flight_of: Ints, buffer_m: float) -> Footprints:
    """Measure the footprints of some flights.

    Args:
        density: The people on the ground.
        tracks: A row of x0, y0, x1 and y1 in metres for each straight part of a flight.
        flight_of: The flight of each of these parts. Flights are numbered from 0, and follow one another.
        buffer_m: How far a footprint reaches from its track.
    """
    cells = (tracks - np.tile(density.origin_xy, 2)) / density.cell_m
    count = int(flight_of.max(initial=-1)) + 1
    found = Footprints(np.zeros(count), np.full(count, -1.0), np.zeros(count, dtype=np.bool_))
    _sweep(density.people, density.per_km2, cells, flight_of, buffer_m / density.cell_m, *found)
    # The map has an unknown border, so only a part that starts beyond it can miss every unknown cell.
    is_outside = ((cells[:, :2] < 0) | (cells[:, :2] > density.people.shape[::-1])).any(axis=1)
    found.has_unknown[flight_of[is_outside]] = True
    found.per_km2[found.per_km2 < 0] = np.nan
    return found


@compiled
def _sweep(
    people: Floats,
    per_km2: Floats,
    tracks: Floats,
    flight_of: Ints,
    buffer: float,
    total: Floats,
    densest: Floats,
    has_unknown: Bools,
) -> None:
    """Visit the cells near each track, and fill the last three arrays. Lengths are in cells."""
    rows, columns = people.shape
    reach = buffer + CELL_RADIUS
    # The parts of a flight overlap where it bends, and nobody may be counted twice for one flight.
    last_flight, counted_share = np.full((rows, columns), -1, dtype=np.int32), np.zeros((rows, columns))
    for track in range(len(tracks)):
        flight, x0, y0 = flight_of[track], tracks[track, 0], tracks[track, 1]
        dx, dy = tracks[track, 2] - x0, tracks[track, 3] - y0
        squared_length = max(dx * dx + dy * dy, 1e-12)
        south, north = y0 + min(dy, 0.0) - reach, y0 + max(dy, 0.0) + reach
        for row in range(max(int(south), 0), min(int(north) + 1, rows)):
            y, first, last = row + 0.5 - y0, 0.0, 1.0
            if dy:
                first, last = _clamped((y - reach) / dy), _clamped((y + reach) / dy)
            west, east = x0 + min(first * dx, last * dx) - reach, x0 + max(first * dx, last * dx) + reach
            for column in range(max(int(west), 0), min(int(east) + 1, columns)):
                x = column + 0.5 - x0
                along = _clamped((x * dx + y * dy) / squared_length)
                distance = math.sqrt((x - along * dx) ** 2 + (y - along * dy) ** 2)
                if distance > reach:
                    continue
                if math.isnan(per_km2[row, column]):
                    has_unknown[flight] = True
                else:
                    densest[flight] = max(densest[flight], per_km2[row, column])
                share = _clamped(0.5 + buffer - distance) - _clamped(0.5 - buffer - distance)
                before = counted_share[row, column] if last_flight[row, column] == flight else 0.0
                if share > before:
                    total[flight] += (share - before) * people[row, column]
                    last_flight[row, column], counted_share[row, column] = flight, share


@compiled
def _clamped(share: float) -> float:
    return min(max(share, 0.0), 1.0)
