"""Turns the legs of a run's drones into point sources of sound."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats, Ints
from dronegis.flight.airframe import Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.journal import FLY, LAND, TAKE_OFF, Record
from dronegis.results.noise.day_night import days_flown, weighted_seconds
from dronegis.results.overflights import flight_legs, tracks_of
from dronegis.scenario import Drones
from dronegis.scenario.flight_times import FlightTimes, hover_height_m
from dronegis.working_days import DAY_MIN

Legs = NDArray[np.void]

_POINTS_PER_CLIMB = 10
_PIECES_PER_BATCH = 200_000
_MOST_CRUISE_POINTS = 1_000_000
_ROUNDING_S = 1e-4


def legs_in_the_air(record: Record) -> Legs:
    """The legs in which a drone's rotors turn. A stop is a hover if it uses energy."""
    legs = record.legs
    in_the_air = np.isin(legs["activity"], (FLY, TAKE_OFF, LAND)) | (legs["end_wh"] < legs["start_wh"])
    legs = legs[in_the_air & (legs["vehicle"] < record.scenario.all_drones)]
    return legs[legs["end_min"] > legs["start_min"]]


def point_sources(record: Record, legs: Legs) -> tuple[Floats, float]:
    """Find the sources of an average day.

    Args:
        record: A run whose drones have `noise_sel_db`.
        legs: Its `legs_in_the_air`. There must be at least one.

    Returns:
        The sources, as rows of x, y, height above the ground and strength, and the number of days that they are
        the mean of. A source gives a day-night level of 10 log10(strength / r²) at a distance of r metres.
    """
    drones, midnight_min = record.scenario.drones, record.working_days.midnight_min
    seconds = weighted_seconds(legs["start_min"], legs["end_min"], midnight_min)
    days = days_flown(record, legs["start_min"], seconds)
    is_cruise = legs["activity"] == FLY
    cruising = _cruises(record, *flight_legs(legs))
    in_place = _climbs_and_hovers(record, legs[~is_cruise], seconds[~is_cruise])
    cruise_strength, hover_strength = _strengths(drones)
    cruising[:, 3] *= cruise_strength
    in_place[:, 3] *= hover_strength
    sources = np.vstack([cruising, in_place])
    sources[:, 3] /= days * 60 * DAY_MIN
    return sources, days


def _strengths(drones: Drones) -> tuple[float, float]:
    """10^(L / 10) for the sound level L at 1 m from a drone, in its cruise and in a hover.

    Under spherical spreading, a source of strength S that passes overhead at height h and speed v gives the
    exposure ∫ S / (h² + v²t²) dt = π S / (h v).
    """
    assert drones.noise_sel_db is not None and drones.noise_height_m is not None
    cruise = 10 ** (drones.noise_sel_db / 10) * drones.noise_height_m * drones.speed_kmh / 3.6 / math.pi
    if drones.noise_hover_db is None:
        return cruise, cruise
    return cruise, 10 ** (drones.noise_hover_db / 10) * drones.noise_height_m**2


def _climbs_and_hovers(record: Record, legs: Legs, seconds: Floats) -> Floats:
    """Rows of x, y, height above the ground and weighted seconds, for the legs that stay above one place."""
    drones = record.scenario.drones
    times, lengths_s = FlightTimes.of(drones), 60 * (legs["end_min"] - legs["start_min"])
    climbs, descends = legs["activity"] == TAKE_OFF, legs["activity"] == LAND
    is_vertical = climbs | descends
    # A climb from a handover in the air, or a descent to one, is shorter than one that reaches the ground.
    is_whole = lengths_s > np.where(climbs, times.takeoff_s, times.landing_s) - _ROUNDING_S
    lowest_m = np.where(is_vertical & is_whole, 0.0, hover_height_m(drones))
    # With a vertical speed, the fixed part of a take-off or a landing is spent at its lowest point.
    m_per_s = np.where(climbs, drones.climb_m_per_s or np.nan, drones.descent_m_per_s or np.nan)
    moving_s = seconds * is_vertical * np.fmin((drones.altitude_m - lowest_m) / m_per_s / lengths_s, 1)

    places, place = np.unique(
        np.column_stack([legs["start_x"], legs["start_y"], lowest_m]), axis=0, return_inverse=True
    )
    staying = np.column_stack([places, np.bincount(place.ravel(), seconds - moving_s)])
    # The points of a climb are closest together near the ground, where the distance to a listener changes most.
    shares = np.linspace(0, 1, _POINTS_PER_CLIMB + 1) ** 2
    moving = np.repeat(staying[:, None], _POINTS_PER_CLIMB, axis=1)
    moving[..., 2] += (drones.altitude_m - moving[..., 2]) * (shares[:-1] + shares[1:]) / 2
    moving[..., 3] = np.outer(np.bincount(place.ravel(), moving_s), np.diff(shares))
    points = np.vstack([staying, moving.reshape(-1, 4)])
    return points[points[:, 3] > 0]


def _cruises(record: Record, legs: Legs, flight: Ints) -> Floats:
    """Rows of x, y, height above the ground and weighted seconds, with one row for each small square flown over."""
    if not len(legs):
        return np.empty((0, 4))
    altitude_m = record.scenario.drones.altitude_m
    area_m2 = np.ptp(tracks_of(legs).reshape(-1, 2), axis=0).prod()
    finest_m = min(legs["metres"].sum() / _MOST_CRUISE_POINTS, math.sqrt(area_m2 / _MOST_CRUISE_POINTS))
    # From the ground, points that are half the altitude apart sound like a line, to within 0.001 dB.
    step_m = max(altitude_m / 2, finest_m)
    merged = np.empty((0, 3))
    for pieces in _pieces(record, legs, flight, step_m):
        merged = _merge_by_square(np.vstack([merged, pieces]), step_m)
    return np.insert(merged, 2, altitude_m, axis=1)


def _pieces(record: Record, legs: Legs, flight: Ints, step_m: float) -> Iterator[Floats]:
    """Rows of x, y and weighted seconds along the legs, in batches that bound the memory."""
    midnight_min = record.working_days.midnight_min
    starts, ends = np.hsplit(tracks_of(legs), 2)
    cuts = (np.hypot(*(ends - starts).T) // step_m).astype(int) + 1
    half_min = _acceleration_min(record.scenario.drones, legs, flight) / 2
    start_min, end_min = legs["start_min"] + half_min, legs["end_min"] - half_min
    yield np.column_stack([starts, weighted_seconds(legs["start_min"], start_min, midnight_min)])
    yield np.column_stack([ends, weighted_seconds(end_min, legs["end_min"], midnight_min)])
    batches = min(cuts.sum() // _PIECES_PER_BATCH + 1, len(legs))
    for batch in np.array_split(np.arange(len(legs)), batches):
        leg = np.repeat(batch, cuts[batch])
        number = np.arange(len(leg)) - np.repeat(cuts[batch].cumsum() - cuts[batch], cuts[batch])
        xy = starts[leg] + ((number + 0.5) / cuts[leg])[:, None] * (ends - starts)[leg]
        if record.terrain is None:
            shares = np.array([number, number + 1]) / cuts[leg]
        else:
            shares = _time_shares_over_terrain(record, starts[batch], ends[batch], cuts[batch])
        from_min, to_min = start_min[leg] + shares * (end_min - start_min)[leg]
        yield np.column_stack([xy, weighted_seconds(from_min, to_min, midnight_min)])


def _time_shares_over_terrain(record: Record, starts: Floats, ends: Floats, cuts: Ints) -> Floats:
    """The share of its leg's time at which each piece starts, and at which it ends. A drone is slower on a slope."""
    assert record.terrain is not None
    flights, shares = TerrainFollowing(record.terrain, Airframe.of(record.scenario.drones)), []
    for start, end, count in zip(starts.tolist(), ends.tolist(), cuts.tolist(), strict=True):
        distance_m, _, _, minutes = flights.profile(start, end)
        edges = np.arange(count + 1) / count
        if minutes[-1]:
            edges = np.interp(edges * distance_m[-1], distance_m, minutes / minutes[-1])
        shares.append([edges[:-1], edges[1:]])
    return np.hstack(shares)


def _acceleration_min(drones: Drones, legs: Legs, flight: Ints) -> Floats:
    """The minutes of each cruise leg that are due to speeding up and slowing down.

    The journal spreads this time over a whole flight. Its sound belongs to the ends of the
    legs, because a drone passes the places in between at its full speed.
    """
    minutes = legs["end_min"] - legs["start_min"]
    flight_min = np.bincount(flight, minutes)
    # A flight that was cut short has lost less. No wind in which a drone flies doubles its speed.
    least_min = np.bincount(flight, legs["metres"]) / (2 * drones.speed_kmh * 1000 / 60)
    lost_min = np.clip(flight_min - least_min, 0, FlightTimes.of(drones).acceleration_s / 60)
    return minutes * (lost_min / flight_min)[flight]


def _merge_by_square(points: Floats, side_m: float) -> Floats:
    """Replace the rows of x, y and seconds in each square by one, at their weighted mean position."""
    points = points[points[:, 2] > 0]
    column, row = (points[:, :2] // side_m).astype(np.int64).T
    _, square = np.unique((column << 32) + row, return_inverse=True)
    seconds = np.bincount(square, points[:, 2])
    x, y = (np.bincount(square, points[:, axis] * points[:, 2]) / seconds for axis in (0, 1))
    return np.column_stack([x, y, seconds])
