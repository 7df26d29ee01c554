"""The days on which a case's orders arrive, for how many hours, and at what rate."""

import numpy as np

from dronegis.demand import Orders
from dronegis.demand.poisson import mean_orders_per_hour
from dronegis.scenario import Scenario
from dronegis.study.analysis.open_hours import daily_hours, orders_per_open_hour, working_day_of
from dronegis.working_days import DAY_MIN, WorkingDays

_SHORTEST_STREAM_HOURS = 0.25
"""Orders that all arrive within this time are treated as arriving at once, with no arrival rate."""


def ordering_days(scenario: Scenario, working_days: WorkingDays) -> int:
    """The number of working days on which a run's random orders can first be served."""
    opening = working_days.opening
    return len(opening.periods(opening.next_open_min(max(last_order_min(scenario) - 1e-6, 0))))


def last_order_min(scenario: Scenario) -> float:
    """The minute by which all the random orders of a run are placed."""
    demand = scenario.demand
    hours = demand.hours or (demand.orders or 0) / demand.orders_per_hour
    return DAY_MIN * (demand.days - 1) + (1e-3 if demand.at_once else 60 * hours)


def random_timing(scenario: Scenario, working_days: WorkingDays) -> tuple[int, float, float]:
    """The `days`, `hours` and `per_hour` of random orders."""
    demand, days = scenario.demand, ordering_days(scenario, working_days)
    if demand.at_once:
        return days, 0.0, 0.0
    if not scenario.schedule.is_set:
        return (
            days,
            demand.hours or (demand.orders or 0) / demand.orders_per_hour,
            mean_orders_per_hour(demand),
        )
    # A run ends with its last order, which may be before closing time.
    last_min = last_order_min(scenario)
    periods = working_days.opening.periods(last_min)
    hours = sum(min(each.end_min, last_min) - max(each.start_min, 0) for each in periods) / 60 / days
    return days, hours, orders_per_open_hour(scenario) if hours else 0.0


def given_timing(orders: Orders, working_days: WorkingDays) -> tuple[int, float, float]:
    """The `days`, `hours` and `per_hour` of the user's own orders."""
    day, opening_min = working_day_of(working_days.opening, orders.first_service_min)
    opening_min = np.maximum(opening_min, 0)
    first_min = np.maximum(orders.first_service_min - opening_min, 0)
    last_min = first_min
    if orders.earliest_min is not None:  # an order with a window can be served until the window ends
        has_end = (orders.earliest_min > 0) & np.isfinite(orders.deadline_min)
        last_min = np.where(has_end, np.maximum(orders.deadline_min - opening_min, first_min), first_min)
    by_day = [day == number for number in np.unique(day)]
    stream_hours = float(np.mean([last_min[each].max() - first_min[each].min() for each in by_day])) / 60
    hours = float(np.mean([first_min[each].max() for each in by_day])) / 60
    if stream_hours < _SHORTEST_STREAM_HOURS or not hours:
        return len(by_day), 0.0, 0.0
    if working_days.has_days and not working_days.is_inferred:
        stream_hours = daily_hours(working_days.opening)
    elif stream_hours > 24 and not working_days.has_days:
        stream_hours = len(np.unique(first_min // 60))
    return len(by_day), hours, len(orders) / len(by_day) / stream_hours
