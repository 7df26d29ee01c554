"""Demand and staffing under a `[schedule]`, expressed per hour in which the depots are open."""

import math
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.demand.poisson import mean_orders_per_hour
from dronegis.scenario import Scenario
from dronegis.working_days import Hours, WorkingDays


def daily_hours(hours: Hours) -> float:
    """The hours of work on one working day."""
    return sum(end_min - start_min for start_min, end_min in hours.spans or ()) / 60


@lru_cache(maxsize=4096)
def staffed_hours(days: WorkingDays, kind: Literal["drone", "truck"], number: int) -> float:
    """The hours of a working day for which a vehicle is staffed. `number` counts its kind from 0."""
    return daily_hours(days.staffed_hours(kind, number))


def orders_per_open_hour(scenario: Scenario) -> float:
    """The rate at which random orders must be served, including those that are placed while the depots are closed.

    Demand that lasts only one day is taken to repeat on every working day.
    """
    demand = scenario.demand
    if not scenario.schedule.is_set:
        return mean_orders_per_hour(demand)
    opening = WorkingDays.of(scenario).opening
    hours = demand.hours or (demand.orders or 0) / demand.orders_per_hour
    dates_per_working_day = 7 / len(opening.weekly_days)
    if not 0 < hours <= 24:
        hours_per_working_day = 24 * dates_per_working_day
    else:
        meets_a_closed_day = any(day % 7 not in opening.weekly_days for day in range(demand.days))
        hours_per_working_day = hours * (dates_per_working_day if meets_a_closed_day else 1)
    return mean_orders_per_hour(demand) * hours_per_working_day / daily_hours(opening)


def without_closing(scenario: Scenario) -> tuple[Scenario, float]:
    """A scenario that never closes, and that has as much work for each vehicle as this one has while it is open.

    With shifts, its fleet is the mean number of staffed vehicles, rounded up.

    Returns:
        The scenario, and the factor by which its demand was raised to make up for the rounding.
    """
    if not scenario.schedule.is_set:
        return scenario, 1.0
    days, factor = WorkingDays.of(scenario), 1.0
    values: dict[str, Any] = {f"schedule.{key}": None for key in ("open", "close", "days", "shifts")}
    fleets: dict[Literal["drone", "truck"], int] = {
        "drone": scenario.drones.count,
        "truck": scenario.trucks.count,
    }
    for kind, count in fleets.items():
        vehicle_hours = sum(staffed_hours(days, kind, number) for number in range(count))
        staffed = round(vehicle_hours / daily_hours(days.opening), 9)
        if kind == "drone" and scenario.drones.per_depot and staffed:
            factor = max(factor, count / staffed)
        elif staffed < count:
            values |= {f"{kind}s.count": math.ceil(staffed)}
            values |= {"drones.per_depot": ()} if kind == "drone" else {}
            factor = max(factor, math.ceil(staffed) / staffed if staffed else 1)
    values |= {"demand.orders_per_hour": factor * orders_per_open_hour(scenario), "demand.profile": None}
    return scenario.with_values(values), factor


def working_day_of(opening: Hours, minutes: Floats) -> tuple[Ints, Floats]:
    """For each minute, the working day that holds it or else the next one, and the minute at which that day opens."""
    periods = opening.periods(opening.next_open_min(float(minutes.max(initial=0))))
    day, start_min, end_min = np.array(periods).T
    index = np.searchsorted(end_min, minutes, side="right")
    return day[index].astype(int), start_min[index]


def service_start(
    opening: Hours, placed_min: Floats, ready_min: Floats | None, earliest_min: Floats | None
) -> tuple[Ints, Floats]:
    """Each order's working day, and the minute from which the planner counts its delivery time.

    That is when it is placed, when its window opens or when its working day opens, whichever is last. No fleet
    could shorten the wait before then.
    """
    wanted_min = placed_min if earliest_min is None else np.maximum(placed_min, earliest_min)
    day, opening_min = working_day_of(
        opening, wanted_min if ready_min is None else np.maximum(wanted_min, ready_min)
    )
    return day, np.maximum(wanted_min, opening_min)
