"""Whether a fleet keeps up with its demand in the long run. docs/guides/experiments.md explains the test."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from dronegis.demand import Orders
from dronegis.journal import UNDELIVERED, Record
from dronegis.scenario import Scenario
from dronegis.sim import DeliveryModel
from dronegis.study.analysis.open_hours import without_closing
from dronegis.study.analysis.statistics import interval

Stability = Literal["stable", "metastable", "unstable"]
ModelOf = Callable[[Scenario], DeliveryModel]

_USUAL_BACKLOG = 200
_CONFIDENCE = 0.999  # of each check, because a test may make seven checks
_ENDS_OF_THE_DAY = ("drones.home_by_min", "trucks.shift_min", "demand.cutoff_min")
"""The test ignores these keys. It lasts many days, and orders refused at closing time would count as served."""
_BATCHES = 16
_TOP_UPS_PER_BACKLOG = 8
_FIRST_CHECK_STEPS, _LAST_CHECK_STEPS = 32, 2048
_SHORT_JOB_BIAS = 0.25
"""How much a policy that postpones long jobs can raise the count of settled orders, as a share of the backlog."""


@dataclass(frozen=True)
class StabilityResult:
    """The outcome of the test, and its evidence."""

    stability: Stability
    capacity_per_hour: float
    """The rate at which the fleet settles orders while it has a backlog, per hour in which the depots are open."""
    backlog_orders: int


class BacklogTest(NamedTuple):
    """The size of a quick stability test. Its lengths are times, counted in the orders that arrive in them.

    Attributes:
        backlog: The number of orders that are kept waiting.
        first_check_orders: The length at which the fleet's rate is first compared with the demand.
        max_orders: The length from which the test gives up, if the two are still not clearly different.
    """

    backlog: int
    first_check_orders: int
    max_orders: int


def backlog_orders(scenario: Scenario) -> int:
    """A backlog that leaves no drone short of work, and fills every truck twice."""
    trucks = scenario.trucks
    return max(_USUAL_BACKLOG, 20 * scenario.drones.count + 2 * trucks.count * trucks.capacity_parcels)


def has_arrival_rate(scenario: Scenario) -> bool:
    """Whether orders arrive at a steady rate, and are not listed, saturated or all placed at once."""
    demand = scenario.demand
    return not (demand.is_given or demand.saturated or demand.at_once)


def judge(scenario: Scenario, model_of: ModelOf = DeliveryModel) -> StabilityResult:
    """Test the fleet under endless demand: first starting from a backlog and, if that fails, from no orders."""
    scenario, raised_by = _never_closing(scenario)
    backlog = backlog_orders(scenario)
    clears, capacity = _from_backlog(scenario, model_of, backlog)
    if clears:
        return StabilityResult("stable", capacity / raised_by, backlog)
    settles, usual_open = _from_empty(scenario, model_of, backlog)
    if settles and usual_open > backlog / 4:
        # This many orders are normally open, so the backlog was too small. Repeat with a larger one.
        backlog = round(8 * usual_open)
        clears, capacity = _from_backlog(scenario, model_of, backlog)
    return StabilityResult(
        "stable" if clears else "metastable" if settles else "unstable", capacity / raised_by, backlog
    )


def outruns(
    scenario: Scenario,
    model_of: ModelOf,
    test: BacklogTest,
    given: Orders | None = None,
    on_step: Callable[[], None] = lambda: None,
) -> tuple[bool, float]:
    """A quick test: whether the fleet is clearly faster than its demand, and its capacity in orders per hour.

    It stops sooner than `judge`, so a fleet within a few per cent of its demand does not pass. If orders are
    `given`, the backlog is drawn from them. They must all be placed at minute 0. `on_step` is called after each
    top-up of the backlog.
    """
    scenario, raised_by = _never_closing(scenario)
    steps, max_steps = (
        min(orders * _TOP_UPS_PER_BACKLOG // test.backlog, _LAST_CHECK_STEPS)
        for orders in (test.first_check_orders, test.max_orders)
    )
    steps = 2 ** math.ceil(math.log2(steps))  # so that each check has batches of equal length
    clears, capacity = _from_backlog(scenario, model_of, test.backlog, steps, max_steps, given, on_step)
    return clears, capacity / raised_by


def _never_closing(scenario: Scenario) -> tuple[Scenario, float]:
    """The scenario as one endless day, in which no order waits for anything but a vehicle. See `without_closing`."""
    scenario, raised_by = without_closing(scenario.with_values(dict.fromkeys(_ENDS_OF_THE_DAY)))
    return scenario.with_values(
        {"demand.days": 1, "demand.window_share": 0, "demand.preparation_min": 0}
    ), raised_by


def _from_backlog(
    scenario: Scenario,
    model_of: ModelOf,
    backlog: int,
    steps: int = _FIRST_CHECK_STEPS,
    max_steps: int = _LAST_CHECK_STEPS,
    given: Orders | None = None,
    on_step: Callable[[], None] = lambda: None,
) -> tuple[bool, float]:
    """Return whether the fleet is faster than the demand, and its orders per hour.

    The backlog is kept constant, so in the long run the fleet must serve the same mix of orders as arrives,
    whichever it prefers. The run doubles until the rate in its second half clearly differs from the demand.
    """
    demand_per_hour = scenario.demand.orders_per_hour
    step_hours = backlog / _TOP_UPS_PER_BACKLOG / demand_per_hour
    model = model_of(scenario.with_values({"demand.orders": 0}))
    # A model with nothing left to do would end, and give up the orders that its policy is holding.
    model.calendar.add(60 * step_hours * (_LAST_CHECK_STEPS + 1), lambda: None)
    book, settled, rng = model.book, [0], np.random.default_rng(scenario.seed)
    while True:
        while len(settled) <= steps:
            missing = backlog - len(book.open)
            if given is None:
                model.rush(missing)
            else:
                book.expect(given.take(rng.integers(len(given), size=missing)).delayed(model.now_min))
            model.advance_to(60 * step_hours * len(settled))
            settled.append(book.placed - len(book.open))
            on_step()
        window_hours = steps / 2 * step_hours
        batches = np.diff(settled[steps // 2 :: max(steps // 2 // _BATCHES, 1)])
        rate = interval(batches * len(batches) / window_hours, _CONFIDENCE)
        served_share = _least_share_served(model.record(), since_min=60 * window_hours)
        clears = (
            min(rate.low, rate.mean * served_share) - _SHORT_JOB_BIAS * backlog / window_hours
            > demand_per_hour
        )
        if clears or rate.high < demand_per_hour or steps >= max_steps:
            return clears, rate.mean * served_share
        steps *= 2


def _least_share_served(record: Record, since_min: float) -> float:
    """Deliveries for each order placed, by drone or by truck, whichever is less.

    An overloaded truck that gets few of the orders would otherwise hide behind quick drones for a long time.
    """
    outcomes = record.outcomes[record.outcomes["status"] != UNDELIVERED]
    for_truck = (outcomes["why_not_drone"] > 0).astype(int)
    placed = np.bincount(for_truck[outcomes["placed_min"] >= since_min], minlength=2)
    served = np.bincount(for_truck[outcomes["delivered_min"] >= since_min], minlength=2)
    return float((served[placed > 0] / placed[placed > 0]).min(initial=1))


def _from_empty(scenario: Scenario, model_of: ModelOf, backlog: int) -> tuple[bool, float]:
    """Return whether the queue seems steady, and how many orders are usually open.

    It seems steady if, in the last quarter of the run, it returns to its level in the first quarter.
    """
    orders, samples = 20 * backlog, 400
    hours = orders / scenario.demand.orders_per_hour
    model = model_of(scenario.with_values({"demand.orders": 2 * orders}))
    open_orders = []
    for minute in np.linspace(0, 60 * hours, samples + 1)[1:]:
        model.advance_to(minute)
        open_orders.append(len(model.book.open))
        if open_orders[-1] > 2 * backlog:
            return False, open_orders[-1]
    first, last = open_orders[: samples // 4], open_orders[-samples // 4 :]
    settles = min(last) <= max(float(np.median(first)), len(model.vehicles))
    return settles, float(np.median(last))
