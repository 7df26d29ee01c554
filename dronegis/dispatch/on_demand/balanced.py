"""Our own on-demand policy, which weighs a customer's wait against what later customers will need."""

import math
from collections.abc import Iterator

import numpy as np

from dronegis.arrays import Bools, Floats
from dronegis.dispatch.actions import Fly
from dronegis.dispatch.on_demand.backlog import Backlog
from dronegis.dispatch.on_demand.coverage import Coverage
from dronegis.dispatch.on_demand.greedy_schedule import JobPrices, first_jobs, score_jobs
from dronegis.dispatch.places import Order
from dronegis.dispatch.policy import Decision, Explain, Option, Plan, Policy, WakeAt
from dronegis.dispatch.state.fleet_state import CHARGE_WH, FREE_MIN
from dronegis.dispatch.support.alarm_clock import AlarmClock
from dronegis.dispatch.support.ferrying import ferry
from dronegis.dispatch.vehicles import VehicleView
from dronegis.dispatch.view import View
from dronegis.errors import InputError

_LEAD_MIN = 0.25
"""A job that can begin this soon is given out."""
_MAX_ORDERS = 300
"""Only this many of the oldest orders are considered, so that a decision takes bounded time."""
_BUSY_CHANCE = 0.2
"""The probability that a drone is unavailable, in the coverage model."""
_SPARE_CHARGE = 0.5
"""The share of its usable charge that a drone must have to be moved with no order."""


class Balanced(Policy):
    """Schedule all waiting orders greedily, assign only the jobs that begin now, and repeat at each event.

    A job's score is the minutes until its delivery, plus a price on the drone time that it uses and on leaving
    a depot without drones. With full batteries and no backlog, time is free and the quickest drone goes.
    Under load the price rises, which keeps drones near their depots and puts short jobs first.

    Args:
        energy_weight: The price of a minute of drone time when the battery is empty.
        crowding_weight: Its rise for each waiting order per drone.
        ageing: The credit for each minute waited. More is fairer to far customers, and slower on average.
        spreading: An idle drone moves to another depot if that saves its flight time within this many orders
            per depot. At 0, no idle drone moves.
    """

    one_parcel_per_trip = True
    respects_origins = True
    works_with_hubs = True

    def __init__(
        self,
        energy_weight: float = 0.15,
        crowding_weight: float = 1.0,
        ageing: float = 0.02,
        spreading: float = 3.0,
    ) -> None:
        if min(energy_weight, crowding_weight, ageing, spreading) < 0:
            raise InputError("the dispatch.options of policy balanced cannot be negative")
        self.energy_weight, self.crowding_weight = float(energy_weight), float(crowding_weight)
        self.ageing, self.spreading = ageing, spreading
        self._waiting = Backlog()
        self._alarm = AlarmClock()
        self._coverage: Coverage | None = None

    def order_placed(self, view: View, order: Order) -> Iterator[Decision]:
        self._waiting.add(order, view.estimates)
        return self.wake(view)

    def vehicle_free(self, view: View, vehicle: VehicleView) -> Iterator[Decision]:
        return self.wake(view)

    def weather_changed(self, view: View) -> list[Order]:
        self._coverage = None
        return self._waiting.take_all()

    def wake(self, view: View) -> Iterator[Decision]:
        is_free = np.array([drone.is_free for drone in view.drones])
        if is_free.any():
            yield from self._assign(view, is_free) if self._waiting else self._spread(view, is_free)

    def _assign(self, view: View, is_free: Bools) -> Iterator[Decision]:
        waiting, now_min, outlooks = self._waiting, view.now_min, view.outlooks()
        outlooks[:, FREE_MIN] -= now_min
        fetch_min, table = view.estimates.fetch_min(outlooks), waiting.table[:_MAX_ORDERS]
        prices = self._prices(view, fetch_min)
        tops_up = view.charging.top_up_share == 1
        jobs = first_jobs(outlooks, is_free, fetch_min, table, prices, view.airframe.table, tops_up)
        due = [job for job in jobs if job[3] <= _LEAD_MIN]
        if view.explain:
            yield from [self._explain(view, position, outlooks, fetch_min, prices) for position, *_ in due]
        # From the back of the queue, so that taking one order does not move those still to be taken.
        for position, row, depot, _ in sorted(due, reverse=True):
            yield Plan(view.drones[row], view.trip(view.depots[depot], waiting.take(position)))

        next_min = now_min + min((job[3] for job in jobs if job[3] > _LEAD_MIN), default=math.inf)
        if not jobs and is_free.all():
            yield ferry(view, waiting.take(0))
            yield WakeAt(now_min)
        else:
            self._alarm.clear_due(now_min)
            yield from self._alarm.wake_by(next_min)

    def _prices(self, view: View, fetch_min: Floats) -> JobPrices:
        placed_min = np.array([order.placed_min for order in self._waiting.orders[:_MAX_ORDERS]])
        counts = np.bincount(fetch_min.argmin(axis=1), minlength=len(view.depots))
        return JobPrices(
            per_min=self.crowding_weight * (len(placed_min) - 1) / len(view.drones),
            per_min_when_empty=self.energy_weight,
            credits=self.ageing * (view.now_min - placed_min),
            # A gap in the coverage is taken to last for one order per depot.
            margins=self._coverage_of(view).margins_min(counts) * len(view.depots),
        )

    def _explain(
        self, view: View, position: int, outlooks: Floats, fetch_min: Floats, prices: JobPrices
    ) -> Explain:
        table = self._waiting.table[position : position + 1]
        prices = prices._replace(credits=prices.credits[position : position + 1])
        options = []
        for drone, outlook, fetch in zip(view.drones, outlooks, fetch_min, strict=True):
            (score,), (depot,) = score_jobs(outlook, fetch, table, prices, view.airframe.table)
            note = f"charge {outlook[CHARGE_WH] / view.airframe.battery_wh:.0%}"
            note += "" if drone.is_free else f", busy {outlook[FREE_MIN]:.1f}"
            options.append(Option(drone, view.depots[depot], float(score), note))
        rule = "Minutes until delivery, plus prices for energy and for leaving a depot without drones"
        if len(self._waiting) > 1:
            rule += "; a drone may be kept for a better job"
        return Explain(self._waiting.orders[position], rule, options)

    def _spread(self, view: View, is_free: Bools) -> Iterator[Decision]:
        """Send one well-charged drone to a depot that needs it more."""
        frame, outlooks, coverage = view.airframe, view.outlooks(), self._coverage_of(view)
        spare = np.flatnonzero(
            is_free & (outlooks[:, CHARGE_WH] >= frame.reserve_wh + _SPARE_CHARGE * frame.usable_wh)
        )
        if not len(spare):
            return
        fetch_min = view.estimates.fetch_min(outlooks)
        homes = fetch_min.argmin(axis=1)
        counts = np.bincount(homes, minlength=len(view.depots))
        row = spare[coverage.margins_min(counts)[0, homes[spare]].argmin()]
        depot, saved_min = coverage.best_move(counts, homes[row])
        if saved_min * len(view.depots) * self.spreading > fetch_min[row, depot] - fetch_min[row, homes[row]]:
            yield Plan(view.drones[row], [Fly(view.depots[depot])])

    def _coverage_of(self, view: View) -> Coverage:
        if self._coverage is None:
            self._coverage = Coverage(view.between_depots_min(), view.demand_shares, _BUSY_CHANCE)
        return self._coverage
