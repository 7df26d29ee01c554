"""Drones keep their height above the ground, and take the time that its climbs and descents need."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from dronegis.arrays import Floats
from dronegis.flight.airframe import SPEED_CUT_OFF, Airframe
from dronegis.results.audit.evidence import SLACK_M, SLACK_MIN, SLACK_SHARE, Evidence, Fault, leg_faults
from dronegis.results.audit.weather import wind_factors
from dronegis.results.terrain import RunTerrain, parse_altitudes

_ROUNDING_M = 0.06
"""The saved altitudes have one decimal."""


def clearance(evidence: Evidence) -> Iterator[Fault]:
    """Along the whole line of each flight, its saved altitudes are `drones.altitude_m` above the saved terrain."""
    if (terrain := evidence.terrain) is None:
        return
    flights, altitude_m = evidence.flights_on_terrain, evidence.scenario.drones.altitude_m
    altitudes = [parse_altitudes(text) for text in flights["altitudes_m"]]
    has_altitudes = np.array([len(each) >= 2 and np.isfinite(each).all() for each in altitudes], dtype=bool)
    yield from leg_faults(flights, has_altitudes, "starts a flight that has no altitudes")
    is_covered = shapely.covered_by(flights["track"].to_numpy(), shapely.box(*terrain.grid.bounds))
    yield from leg_faults(flights, is_covered, "starts a flight that leaves the saved terrain")

    rows = np.flatnonzero(has_altitudes & is_covered)
    ranges_m = [_clearance_range_m(terrain, flights["track"].iat[row], altitudes[row]) for row in rows]
    lowest_m, highest_m = np.reshape(ranges_m, (-1, 2)).T
    flights = flights.iloc[rows].assign(lowest_m=lowest_m, depth_m=-lowest_m, highest_m=highest_m)
    instead = f"above the ground instead of {altitude_m:g} m"
    yield from leg_faults(
        flights, lowest_m >= 0, "starts a flight that passes {depth_m:.1f} m below the ground"
    )
    is_low = (lowest_m >= 0) & (lowest_m < altitude_m - _ROUNDING_M)
    yield from leg_faults(flights, ~is_low, "starts a flight that passes {lowest_m:.1f} m " + instead)
    is_high = (lowest_m >= altitude_m - _ROUNDING_M) & (highest_m > altitude_m + _ROUNDING_M)
    yield from leg_faults(flights, ~is_high, "starts a flight that passes {highest_m:.1f} m " + instead)


def _clearance_range_m(
    terrain: RunTerrain, track: shapely.LineString, altitudes_m: Floats
) -> tuple[float, float]:
    """The least and the greatest height of a flight above the ground, with at least one point for each cell."""
    corners = shapely.get_coordinates(track)
    along_m = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
    points = max(len(altitudes_m), math.ceil((along_m[-1] - SLACK_M) / terrain.grid.cell_m) + 1)
    shares = np.linspace(0, 1, points)
    xy = np.column_stack([np.interp(shares * along_m[-1], along_m, axis) for axis in corners.T])
    flown_m = np.interp(shares, np.linspace(0, 1, len(altitudes_m)), altitudes_m)
    above_m = flown_m - terrain.grid.height_m(xy)
    return above_m.min(), above_m.max()


def rates_of_climb(evidence: Evidence) -> Iterator[Fault]:
    """No flight is quicker than the rates of climb and descent, and the energy for lifting, allow."""
    if evidence.hills is None:
        return
    drones, flights = evidence.scenario.drones, evidence.flights_on_terrain
    top_m_per_min = drones.speed_kmh * 1000 / 60 * (1 + SPEED_CUT_OFF * drones.speed_deviation)
    air_m = 1000 * flights["km"] * wind_factors(evidence)[flights.index]
    added_m = added_metres(evidence)[flights.index]
    least_min = (air_m + added_m) / top_m_per_min
    has_time = least_min <= flights["minutes"] * (1 + SLACK_SHARE) + SLACK_M / top_m_per_min
    yield from leg_faults(
        flights.assign(least_min=least_min),
        has_time | (added_m == 0),  # the rule "speed" covers level flight
        "has {minutes:.3f} min for a flight that needs {least_min:.3f} min to follow the terrain",
    )


def added_time(evidence: Evidence) -> dict[str, float]:
    """The figures of the summary on the time for following the terrain, if there is such a time."""
    if evidence.hills is None or evidence.flights_on_terrain.empty:
        return {}
    flights = evidence.flights_on_terrain
    airframe = Airframe.of(evidence.scenario.drones)
    added_m = sum(
        added_by_piece_m(evidence.hills, airframe, track, 1000 * km).sum()
        for track, km in zip(flights["track"], flights["km"], strict=True)
    )
    return {
        "terrain_added_min": added_m / airframe.speed_m_per_min,
        "terrain_added_share": added_m / (1000 * flights["km"].sum() or math.nan),
    }


def added_metres(evidence: Evidence) -> Floats:
    """For each leg, the metres of level cruise that take as long as its climbs and descents add to it."""
    added_m = np.zeros(len(evidence.legs))
    if evidence.hills is None:
        return added_m
    flights, airframe = evidence.flights_on_terrain, Airframe.of(evidence.scenario.drones)
    air_m = 1000 * flights["km"] * wind_factors(evidence)[flights.index]
    for row, track, metres, is_cut in zip(
        flights.index, flights["track"], air_m, _is_cut_short(evidence, flights), strict=True
    ):
        pieces_m = added_by_piece_m(evidence.hills, airframe, track, metres)
        # A flight that was cut short had timed its last piece by a grid line that it never reached.
        added_m[row] = pieces_m[:-1].sum() if is_cut else pieces_m.sum()
    return added_m


def _is_cut_short(evidence: Evidence, flights: pd.DataFrame) -> pd.Series:
    """Whether each flight ends in an incident, or at the minute at which an unfinished run was read."""
    is_cut = flights["cut_off"].copy()
    for vehicle, minutes in evidence.run.incidents.groupby("vehicle_id")["minute"]:
        end_min = flights["end_min"][flights["vehicle_id"] == vehicle]
        is_cut[end_min.index] |= (
            np.abs(np.subtract.outer(end_min.to_numpy(), minutes.to_numpy())).min(axis=1) <= SLACK_MIN
        )
    return is_cut


def added_by_piece_m(
    terrain: RunTerrain, airframe: Airframe, track: shapely.LineString, air_m: float
) -> Floats:
    """The metres of level cruise that the ground adds to each piece of a straight flight, from grid line to grid line.

    Args:
        terrain: The terrain.
        airframe: The drone.
        track: The line of the flight, in the terrain's metres.
        air_m: Its length through the air.
    """
    grid, ends = terrain.grid, shapely.get_coordinates(track)[[0, -1]]
    crossings = [np.array([0.0, 1.0])]
    for (first, last), lines in zip(
        ((ends - grid.origin) / grid.cell_m).T.tolist(), grid.heights_m.shape[::-1], strict=True
    ):
        between = np.arange(max(math.floor(min(first, last)) + 1, 0), min(math.ceil(max(first, last)), lines))
        crossings.append((between - first) / (last - first or 1))
    shares = np.sort(np.concatenate(crossings))
    rise_m = np.diff(grid.height_m(ends[0] + np.outer(shares, ends[1] - ends[0])))
    level_m = np.diff(shares) * air_m
    lift, climb, descent = airframe.height_costs
    needed_m = np.maximum(
        level_m + lift * np.maximum(rise_m, 0), np.maximum(climb * rise_m, -descent * rise_m)
    )
    return needed_m - level_m
