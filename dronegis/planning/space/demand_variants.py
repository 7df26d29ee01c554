"""Variants of a case's demand: more or fewer orders, a few of its days, and an endless supply of orders."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dronegis.demand.poisson import mean_orders_per_hour
from dronegis.planning.space.demand_timing import ordering_days
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.sim.world import World
from dronegis.study.analysis.open_hours import daily_hours

_SEARCH_DAYS = 3
_WEEK_AND_A_DAY = 8


class Variant(NamedTuple):
    """The changes to a scenario, and the world, that give it another demand."""

    changes: dict[str, Any]
    world: World


def grown(case: PlanningCase, share: float) -> Variant:
    """The demand, made higher by `share`, or lower if that is negative.

    With the user's own orders, each extra order has the places and the parcel of one random order, and the
    times of another. Lower demand is a random part of them.
    """
    demand, given = case.scenario.demand, case.world.orders
    if given is None and demand.at_once and demand.days == 1:
        return Variant({"demand.orders": max(round(case.orders * (1 + share)), 1)}, case.world)
    if given is None:
        changes = {"demand.orders_per_hour": demand.orders_per_hour * (1 + share)}
        if case.working_days.has_days and demand.orders:  # so that the run has the same days
            changes["demand.orders"] = max(round(demand.orders * (1 + share)), 1)
        return Variant(changes, case.world)
    if share < 0:
        kept = np.random.default_rng(0).permutation(len(given))[: math.ceil((1 + share) * len(given))]
        return Variant({}, replace(case.world, orders=given.take(np.sort(kept))))
    copied, when = np.random.default_rng(0).integers(len(given), size=(2, math.ceil(share * len(given))))
    copied, when = (np.append(np.arange(len(given)), rows) for rows in (copied, when))
    by_time = when.argsort(kind="stable")
    times = given.take(when[by_time])
    more = replace(
        given.take(copied[by_time]),
        ids=(),
        placed_min=times.placed_min,
        deadline_min=times.deadline_min,
        ready_min=times.ready_min,
        earliest_min=times.earliest_min,
        pickup_deadline_min=times.pickup_deadline_min,
    )
    return Variant({}, replace(case.world, orders=more))


def endless(case: PlanningCase) -> Variant:
    """The demand for the stability test, which draws its backlog from the user's own orders if there are any.

    Those are then all ready at once and have no window, so that only the fleet limits how fast they are served.
    """
    given = case.world.orders
    if given is None:
        rate = mean_orders_per_hour(case.scenario.demand)
        return Variant({"demand.orders_per_hour": rate, "demand.profile": None}, case.world)
    waiting = replace(
        given,
        ids=(),
        placed_min=np.zeros(len(given)),
        deadline_min=np.maximum(case.promise_min, 0),
        ready_min=None,
        earliest_min=None,
        pickup_deadline_min=None,
    )
    # Under a schedule, these are the orders of each working day. The test itself has no end.
    changes = {
        "demand.hours": daily_hours(case.working_days.opening) or 1,
        "demand.days": 1,
        "demand.profile": None,
        "demand.orders_per_hour": case.per_hour,
        "schedule.days": None,
    }
    return Variant(changes, replace(case.world, orders=waiting, order_file=None))


def for_search(case: PlanningCase) -> tuple[Variant, int]:
    """The demand on which fleets are sized, and its number of working days. A long series of days is shortened.

    From a file, it has a quiet, a typical and a busy day: the middle day of each third, by number of orders.
    """
    if case.days <= _SEARCH_DAYS:
        return Variant({}, case.world), case.days
    if case.world.orders is None:
        # The day after a weekend is the hardest, because orders have piled up.
        open_days = len(case.working_days.opening.weekly_days)
        dates = _WEEK_AND_A_DAY if open_days < min(case.days, 7) else _SEARCH_DAYS
        changes = {"demand.days": dates} if case.scenario.demand.days > 1 else {"demand.hours": 24 * dates}
        days = ordering_days(case.scenario.with_values(changes), case.working_days)
        return (
            (Variant(changes, case.world), days) if days < case.days else (Variant({}, case.world), case.days)
        )
    numbers, orders = np.unique(case.day_of_order, return_counts=True)
    middles = ((np.arange(_SEARCH_DAYS) + 0.5) / _SEARCH_DAYS * len(numbers)).astype(int)
    return _on_days(case, numbers[orders.argsort(kind="stable")][middles].tolist()), _SEARCH_DAYS


def for_map(case: PlanningCase, max_orders: int) -> Variant:
    """The demand that a map shows: the first of several days, or at most `max_orders` of continuous operation."""
    if case.days == 1:
        return Variant(case.shortened_to(max_orders), case.world)
    if case.world.orders is not None:
        return _on_days(case, [int(case.day_of_order.min())])
    if case.scenario.demand.days > 1:
        return Variant({"demand.days": 1}, case.world)
    return Variant({"demand.hours": case.working_days.opening.period_at(0).end_min / 60}, case.world)


def _on_days(case: PlanningCase, days: list[int]) -> Variant:
    orders = case.sample.take(np.flatnonzero(np.isin(case.day_of_order, days)))
    return Variant({}, replace(case.world, orders=orders))
