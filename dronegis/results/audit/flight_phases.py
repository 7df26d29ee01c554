"""Each flight has a climb and a descent of the right length, and a cruise that allows for changes of speed.

A drone that hands over from a hover climbs and descends less at a customer or a pickup than at a depot or a truck.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dronegis.flight.airframe import Airframe
from dronegis.results.audit.evidence import SLACK_M, SLACK_MIN, SLACK_SHARE, Evidence, Fault, leg_faults
from dronegis.results.audit.terrain import added_metres
from dronegis.results.audit.weather import wind_factors


def flight_phases(evidence: Evidence) -> Iterator[Fault]:
    """No phase of a flight is missing, too short or too long."""
    airframe = Airframe.of(evidence.scenario.drones)
    legs = _with_expected_minutes(evidence, airframe)
    yield from _vertical_durations(legs)
    yield from _missing_climbs_and_descents(evidence, airframe, legs)
    if airframe.acceleration_min and not airframe.speed_deviation:
        yield from _loaded_cruises(evidence, airframe, legs)


def _with_expected_minutes(evidence: Evidence, airframe: Airframe) -> pd.DataFrame:
    """The drones' legs, with the climb of a flight from where each starts and the descent to its destination.

    A customer or a pickup may be at the position of a depot. Both climbs are then right, so there are two columns.
    """
    legs = evidence.legs[evidence.legs["kind"] == "drone"]
    if not airframe.hovers:
        climb_min = airframe.takeoff_min
        return legs.assign(climb_min=climb_min, least_climb_min=climb_min, descent_min=airframe.landing_min)
    keys = ["vehicle_id", "order_id"]
    to_customer = pd.MultiIndex.from_frame(legs[keys]).isin(
        pd.MultiIndex.from_frame(evidence.deliveries[keys])
    )
    to_customer |= legs["load_kg"] > 0
    to_stop = np.where(legs["is_carried"], to_customer, legs["depot_id"] == "")
    at_depot = evidence.to_nearest_depot_m(legs[["start_x", "start_y"]]) <= SLACK_M
    from_ground = np.where(legs["is_carried"], to_customer, at_depot)
    before = legs.groupby("vehicle_id")[["depot_id", "activity"]].shift()
    was_at_stop = (before["depot_id"] == "") & (before["activity"] != "wait")
    stop_leaves_no_leg = min(airframe.drop_off_min, airframe.pickup_min) <= SLACK_MIN
    may_hover = ~legs["is_carried"] & (was_at_stop | stop_leaves_no_leg)
    return legs.assign(
        climb_min=np.where(from_ground, airframe.takeoff_min, airframe.stop_climb_min),
        least_climb_min=np.where(from_ground & ~may_hover, airframe.takeoff_min, airframe.stop_climb_min),
        descent_min=np.where(to_stop, airframe.stop_descent_min, airframe.landing_min),
    )


def _vertical_durations(legs: pd.DataFrame) -> Iterator[Fault]:
    legs = legs[legs["activity"].isin(["take_off", "land"])]
    climbs = legs["activity"] == "take_off"
    expected_min = legs["climb_min"].where(climbs, legs["descent_min"])
    least_min = legs["least_climb_min"].where(climbs, legs["descent_min"])
    too_long = legs["minutes"] > expected_min + SLACK_MIN
    too_short = (legs["minutes"] < least_min - SLACK_MIN) & ~legs["cut_off"]
    yield from leg_faults(
        legs.assign(expected_min=expected_min),
        ~(too_long | too_short),
        "has a {activity} leg of {minutes:.3f} min instead of {expected_min:.3f} min",
    )


def _missing_climbs_and_descents(
    evidence: Evidence, airframe: Airframe, legs: pd.DataFrame
) -> Iterator[Fault]:
    """A drone climbs before it flies, and descends before it does anything else."""
    if max(airframe.takeoff_min, airframe.landing_min) <= SLACK_MIN:
        return
    steps = _steps_of_drones(evidence, legs)
    by_drone = steps.groupby("vehicle_id")
    before, after = by_drone["activity"].shift(), by_drone["activity"].shift(-1)
    needs_take_off = steps["activity"].isin(["fly", "land"]) & (steps["least_climb_min"] > SLACK_MIN)
    has_taken_off = before.isin(["take_off", "fly"])
    yield from leg_faults(steps, has_taken_off | ~needs_take_off, "is in the air without a take-off")
    needs_landing = steps["activity"].isin(["take_off", "fly"]) & (steps["descent_min"] > SLACK_MIN)
    gap_min = by_drone["start_min"].shift(-1) - steps["end_min"]
    goes_on = after.isin(["fly", "land"]) & (gap_min <= SLACK_MIN)
    yield from leg_faults(
        steps, goes_on | ~needs_landing | steps["cut_off"], "is on a flight that ends without a landing"
    )


def _steps_of_drones(evidence: Evidence, legs: pd.DataFrame) -> pd.DataFrame:
    """The legs of the drones in sequence, with a row of no length for each loading and delivery.

    Those rows show that a drone made a stop even if the scenario gives its stops no time.
    """
    legs = legs[
        ["vehicle_id", "activity", "start_min", "end_min", "cut_off", "least_climb_min", "descent_min"]
    ]
    events = pd.concat(
        [
            evidence.loadings[["vehicle_id", "loaded_min"]].rename(columns={"loaded_min": "start_min"}),
            evidence.deliveries[["vehicle_id", "delivered_min"]].rename(
                columns={"delivered_min": "start_min"}
            ),
        ]
    )
    events = events.assign(activity="at a stop", end_min=events["start_min"], cut_off=np.False_)
    steps = pd.concat([legs, events])
    steps = steps[steps["vehicle_id"].map(evidence.vehicles["kind"]) == "drone"]
    return steps.sort_values(["vehicle_id", "start_min", "end_min"], ignore_index=True)


def _loaded_cruises(evidence: Evidence, airframe: Airframe, legs: pd.DataFrame) -> Iterator[Fault]:
    """A flight with parcels is never redirected, so its cruise has the whole time to speed up and slow down."""
    is_cruise = (legs["activity"] == "fly") & (legs["load_kg"] > 0)
    level_m = 1000 * legs["km"] * wind_factors(evidence)[legs.index] + added_metres(evidence)[legs.index]
    least_m = level_m * (1 - SLACK_SHARE) - SLACK_M
    legs = legs.assign(lost_min=legs["minutes"] - least_m / airframe.speed_m_per_min)
    cruises = legs[is_cruise].groupby(["vehicle_id", (~is_cruise).cumsum()[is_cruise]], as_index=False)
    cruises = cruises.agg({"start_min": "first", "lost_min": "sum", "cut_off": "any"})
    yield from leg_faults(
        cruises.assign(expected_min=airframe.acceleration_min),
        (cruises["lost_min"] >= airframe.acceleration_min - SLACK_MIN) | cruises["cut_off"],
        "has {lost_min:.3f} min to speed up and slow down instead of {expected_min:.3f} min",
    )
