"""Drones keep to `drones.home_by_min`, and trucks to `trucks.shift_min`, on each working day."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely

from dronegis.arrays import Floats
from dronegis.flight.airframe import Airframe
from dronegis.results.audit.evidence import (
    SLACK_M,
    SLACK_MIN,
    SLACK_SHARE,
    Evidence,
    Fault,
    leg_faults,
    order_faults,
)
from dronegis.results.audit.terrain import added_by_piece_m, added_metres
from dronegis.results.audit.weather import wind_factors

_DAY_SLACK_MIN = 10 * SLACK_MIN


def trucks_home(evidence: Evidence) -> Iterator[Fault]:
    """Every truck has finished its work, and is at a depot, by the end of the shift."""
    trucks = evidence.scenario.trucks
    if trucks.shift_min is None:
        return
    legs = evidence.on_duty[evidence.on_duty["kind"] == "truck"]
    limit_min = evidence.daily_limit_min(trucks.shift_min, legs["start_min"])
    yield from leg_faults(legs, legs["end_min"] <= limit_min + _DAY_SLACK_MIN, "works past its shift")
    reach_m = trucks.max_walk_m * (1 + SLACK_SHARE) + SLACK_M
    yield from _end_at_a_depot(evidence, legs, reach_m)
    ends_a_day = legs.groupby("vehicle_id")["start_min"].shift(-1) > limit_min + _DAY_SLACK_MIN
    evenings = legs[ends_a_day]
    is_home = evidence.to_nearest_depot_m(evenings[["end_x", "end_y"]]) <= reach_m
    yield from leg_faults(evenings, is_home, "starts its last leg of the day, which does not end at a depot")


def drones_home(evidence: Evidence) -> Iterator[Fault]:
    """No drone makes a delivery from which it could not be home in time, unless it was delayed.

    A trip is accepted if it would end in time at the usual speed, with the mean charging time and no waiting.
    It is then flown even if it is delayed, and so are the trips that the drone has accepted after it. So a
    drone may be late by the delays that it has had since it was last idle, and by no more. The limit does not
    apply to the drones that trucks carry.
    """
    home_by_min = evidence.scenario.drones.home_by_min
    if home_by_min is None:
        return
    legs = evidence.legs[(evidence.legs["kind"] == "drone") & ~evidence.legs["is_carried"]]
    incidents = evidence.run.incidents
    stranded = incidents["vehicle_id"][incidents["incident"] == "forced landing"]
    yield from _end_at_a_depot(evidence, legs[~legs["vehicle_id"].isin(stranded)], SLACK_M)

    deliveries = evidence.deliveries[evidence.deliveries["vehicle_id"].isin(legs["vehicle_id"])]
    if deliveries.empty:
        return
    delays = legs[["vehicle_id", "end_min"]].assign(delay_min=delay_so_far_min(evidence, legs))
    deliveries = pd.merge_asof(
        deliveries.astype({"vehicle_id": str}).sort_values("delivered_min"),
        delays.astype({"vehicle_id": str}).sort_values("end_min"),
        left_on="delivered_min",
        right_on="end_min",
        by="vehicle_id",
    ).fillna({"delay_min": 0})
    deliveries["home_by_min"] = evidence.daily_limit_min(home_by_min, deliveries["delivered_min"])
    home_min = deliveries["delivered_min"] + _shortest_return_min(evidence, deliveries)
    yield from order_faults(
        deliveries.assign(home_min=home_min),
        home_min - deliveries["delay_min"] <= deliveries["home_by_min"] + _DAY_SLACK_MIN,
        "keeps {vehicle_id} out until at least minute {home_min:.2f}, but the day ends at minute "
        "{home_by_min:g} and delays explain only {delay_min:.2f} min",
    )


def _end_at_a_depot(evidence: Evidence, legs: pd.DataFrame, within_m: float) -> Iterator[Fault]:
    if evidence.summary["finished"]:
        last = legs.drop_duplicates("vehicle_id", keep="last")
        is_home = evidence.to_nearest_depot_m(last[["end_x", "end_y"]]) <= within_m
        yield from leg_faults(last, is_home, "starts its last leg, which does not end at a depot")


def _shortest_return_min(evidence: Evidence, deliveries: pd.DataFrame) -> Floats:
    """A lower bound on the planned flight home from each delivery: straight, and with the wind behind."""
    scenario = evidence.scenario
    drones, xy = scenario.drones, deliveries[["x", "y"]]
    if scenario.area.random_distances:
        metres = np.full(len(xy), scenario.area.random_distances.min_km * 1000)
    elif drones.allocation == "dedicated":
        own_depots = evidence.depots.reindex(deliveries["vehicle_id"].map(evidence.vehicles["depot_id"]))
        metres = np.linalg.norm(xy.to_numpy() - own_depots[["x", "y"]].to_numpy(), axis=1)
    else:
        metres = evidence.to_nearest_depot_m(xy)
    winds = (
        evidence.forecast.at(hour.start_min)
        for hour in evidence.forecast.hours(deliveries["delivered_min"].max())
    )
    tailwind_share = max((float(np.hypot(*wind)) for wind in winds if wind), default=0)
    level_m = metres / (1 + tailwind_share)
    if evidence.hills:
        # A way home by another customer can avoid a hill, so only the last delivery of a day has to fly straight.
        is_last = ~deliveries.duplicated(["vehicle_id", "home_by_min"], keep="last").to_numpy()
        level_m[is_last] = _level_m_home(evidence, deliveries[is_last], tailwind_share)
    cruise_min = level_m * (1 - SLACK_SHARE) / 1000 / drones.speed_kmh * 60
    return np.where(metres > SLACK_M, cruise_min + Airframe.of(drones).fixed_min(from_stop=True), 0)


def _level_m_home(evidence: Evidence, deliveries: pd.DataFrame, tailwind_share: float) -> list[float]:
    """For each delivery, the metres of level cruise that take as long as its quickest flight home over the terrain."""
    terrain, drones = evidence.hills, evidence.scenario.drones
    assert terrain is not None
    airframe = Airframe.of(drones)
    zones = shapely.STRtree(terrain.projection.geometry_to_xy(evidence.run.zones.geometry.to_numpy()))

    def level_m(start_xy: Floats, end_xy: Floats) -> float:
        track = shapely.LineString([start_xy, end_xy])
        air_m = track.length / (1 + tailwind_share)
        if len(zones.query(track, "intersects")):  # the detour may have easier ground
            return air_m
        return air_m + float(added_by_piece_m(terrain, airframe, track, air_m).sum())

    depots_xy = dict(
        zip(evidence.depots.index, terrain.projection.to_xy(evidence.depots[["lon", "lat"]]), strict=True)
    )
    own_depots = deliveries["vehicle_id"].map(evidence.vehicles["depot_id"])
    return [
        min(
            level_m(xy, depots_xy[depot])
            for depot in ([own] if drones.allocation == "dedicated" else depots_xy)
        )
        for xy, own in zip(terrain.projection.to_xy(deliveries[["lon", "lat"]]), own_depots, strict=True)
    ]


def delay_so_far_min(evidence: Evidence, legs: pd.DataFrame) -> pd.Series:
    """For each leg, the sum of its drone's delays from the time it was last idle to the end of the leg."""
    was_idle = ~(legs["start_min"] - legs.groupby("vehicle_id")["end_min"].shift() <= SLACK_MIN)
    return _delay_min(evidence, legs).groupby(was_idle.cumsum()).cumsum()


def _delay_min(evidence: Evidence, legs: pd.DataFrame) -> pd.Series:
    """The most that each leg can have added to the time that was planned for it."""
    drones, charging = evidence.scenario.drones, evidence.scenario.charging
    forecast, activity, minutes = evidence.forecast, legs["activity"], legs["minutes"]
    delay_min = minutes.where(activity == "queue", 0)

    waits = legs[activity == "wait"]
    for_the_wind = waits.index[[forecast.at(minute) is None for minute in waits["start_min"]]]
    delay_min[for_the_wind] = minutes[for_the_wind]

    if drones.speed_deviation:
        level_km = legs["km"] * wind_factors(evidence)[legs.index] + added_metres(evidence)[legs.index] / 1000
        nominal_min = level_km * (1 - SLACK_SHARE) / drones.speed_kmh * 60
        slower_min = (minutes - nominal_min).clip(lower=0).where(activity == "fly", 0)
        delay_min += slower_min
        if charging.is_interruptible:
            # A slow flight also uses more energy, which takes time to charge.
            extra_wh = (legs["battery_start_wh"] - legs["battery_end_wh"]) * slower_min / minutes
            return delay_min + extra_wh / drones.charger_w * 60
        # The tables do not show which swaps or full charges became necessary only because of slow flights.
        return delay_min + minutes.where(activity.isin(["charge", "swap"]), 0)
    if charging.time != "by-charge":
        delay_min += (minutes - charging.mean_min).clip(lower=0).where(activity == "charge", 0)
    return delay_min
