"""Same-day policies that plan multi-stop trips at fixed epochs: Beraldi et al. (2024), section 5."""

import math
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.optimize import linear_sum_assignment

from dronegis import reasons
from dronegis.arrays import Floats
from dronegis.dispatch.places import Order
from dronegis.dispatch.policy import Decision, Decline, Explain, Note, Option, Plan, Policy
from dronegis.dispatch.same_day.cfa.pools import Pool, Pooling
from dronegis.dispatch.same_day.cfa.round_trips import Fleet, RoundTrips, Trip
from dronegis.dispatch.same_day.cfa.schedules import distribute_trips, evaluate_schedule, least_late_sequence
from dronegis.dispatch.support.alarm_clock import AlarmClock
from dronegis.dispatch.support.duty import last_start_min
from dronegis.dispatch.vehicles import DroneView, VehicleView
from dronegis.dispatch.view import View
from dronegis.routing.labelling import build_trips
from dronegis.routing.selection import cover, pack, visit_matrix, without_repeats

_URGENT, _NOT_URGENT = 0.8, 0.2
_ORDERS_PER_TRIP = 25
"""An epoch considers at most this many orders for each trip that it may choose. This limits its running time."""
_WAIT_KM_PER_MIN = 0.01
"""Breaks ties in the assignment: the drones that are ready first get the fullest and most urgent trips."""
_MISSED_KM = 1e6
_RULE = "km of flying to the depot, plus lateness and waiting priced in km"


class CostFunctionApproximation(Policy):
    """Plans a few multi-stop drone trips at fixed intervals, urgent orders first.

    Each decision time is called an epoch. Trips that have not begun by the next epoch are cancelled and planned
    again. There is an extra epoch just before the depots close or a shift ends. The paper's symbols are in brackets.

    Args:
        epoch_min: The time between epochs (psi).
        urgency_min: An order is urgent from this long before its deadline (l-bar).
        trips_per_drone: The most trips that a drone is given in one epoch (M).
        insertion: Whether a trip grows by the most urgent orders or by the nearest ones (Table 4).
        breadth: The number of orders that are tried at each step of building a trip (sigma).
        packing: If False, only orders that are urgent or have no deadline must be carried (Table 5).
        assignment: If False, schedules go to drones in turn, and not for the least lateness (Table 6).
        late_km_per_min: The kilometres of flight that cost as much as one minute of lateness (mu-l).
        solver_nodes: The most branch-and-bound nodes that the solver may use on one program.
    """

    judges_range = True
    _cancels = True

    def __init__(
        self,
        epoch_min: Annotated[float, Field(ge=0.1)] = 20,
        urgency_min: Annotated[float, Field(ge=0)] = 40,
        trips_per_drone: Annotated[int, Field(ge=1)] = 1,
        insertion: Literal["urgency", "distance"] = "urgency",
        breadth: Annotated[int, Field(ge=1, le=100)] = 5,
        packing: bool = True,
        assignment: bool = True,
        late_km_per_min: Annotated[float, Field(ge=0, le=1000)] = 5,
        solver_nodes: Annotated[int, Field(ge=0, le=10**9)] = 50,
    ) -> None:
        self._epoch_min, self._urgency_min, self._trips_per_drone = epoch_min, urgency_min, trips_per_drone
        self._build_trips = partial(build_trips, by_distance=insertion == "distance", breadth=breadth)
        self._packing, self._assignment = packing, assignment
        self._late_km_per_min, self._solver_nodes = late_km_per_min, solver_nodes
        self._has_begun = False
        self._round_trips: RoundTrips
        self._pooling: Pooling
        self._waiting: list[Order] = []
        self._schedules: dict[VehicleView, list[Trip]] = {}
        """The trips that are assigned to each drone but have not yet been given to it as plans."""
        self._epoch = -1
        """The number of the last regular epoch for which the alarm was set."""
        self._next_epoch_min = 0.0
        self._alarm = AlarmClock()

    def order_placed(self, view: View, order: Order) -> Iterator[Decision]:
        if not self._has_begun:
            self._has_begun = True
            self._round_trips = RoundTrips(view)
            self._pooling = Pooling(self._round_trips)
        depots = order.nearest_depot, order.loading_depot  # over terrain they can differ
        if not any(self._round_trips.trip(depot, [order]) for depot in depots):
            yield Decline(order, reasons.OUT_OF_DRONE_RANGE)
        else:
            self._waiting.append(order)
            yield from self._ask_for_epoch(view)

    def vehicle_free(self, view: View, vehicle: VehicleView) -> Iterator[Decision]:
        assert isinstance(vehicle, DroneView)
        yield from self._release_trips(view, vehicle)
        if self._waiting:
            yield from self._ask_for_epoch(view)

    def weather_changed(self, view: View) -> list[Order]:
        if self._has_begun:
            self._round_trips = self._pooling.round_trips = RoundTrips(view)
        scheduled = [order for trips in self._schedules.values() for trip in trips for order in trip.orders]
        orders, self._waiting, self._schedules = self._waiting + scheduled, [], {}
        return orders

    def wake(self, view: View) -> Iterator[Decision]:
        self._alarm.clear_due(view.now_min)
        in_service = set(view.drones)
        for drone in [drone for drone in self._schedules if self._cancels or drone not in in_service]:
            self._waiting += (order for trip in self._schedules.pop(drone) for order in trip.orders)
        if not view.drones:
            return
        pools, declines = self._pooling.assign_orders(view, self._after_schedules(view.drones), self._waiting)
        yield from declines
        for pool in pools:
            trips = yield from self._choose(view, pool)
            yield from self._assign(view, pool, trips)
        settled = {decline.order for decline in declines}
        settled.update(order for trips in self._schedules.values() for trip in trips for order in trip.orders)
        self._waiting = [order for order in self._waiting if order not in settled]
        if self._waiting or self._schedules:
            yield from self._ask_for_epoch(view)
        for drone in view.drones:
            yield from self._release_trips(view, drone)

    def _ask_for_epoch(self, view: View) -> Iterator[Decision]:
        if self._alarm.is_set:
            return
        epoch = max(self._epoch + 1, math.ceil(view.now_min / self._epoch_min))
        last_starts_min = (last_start_min(drone, view.now_min) for drone in view.drones)
        last_call_min = min((minute for minute in last_starts_min if minute > view.now_min), default=math.inf)
        if last_call_min < epoch * self._epoch_min:
            self._next_epoch_min = last_call_min
        else:
            self._epoch, self._next_epoch_min = epoch, epoch * self._epoch_min
        yield from self._alarm.wake_at(max(self._next_epoch_min, view.now_min))

    def _after_schedules(self, drones: Sequence[DroneView]) -> Fleet:
        fleet = self._round_trips.fleet(drones)
        for row, drone in enumerate(drones):
            for trip in self._schedules.get(drone, ()):
                _, after = self._round_trips.fly(fleet.part([row]), trip)
                fleet.depot[row], fleet.free_min[row] = after.depot[0], after.free_min[0]
                fleet.charge_wh[row] = after.charge_wh[0]
        return fleet

    def _priority(self, view: View, orders: Sequence[Order]) -> Floats:
        horizon_min = min(view.now_min + self._urgency_min, self._round_trips.day_end_min)
        return np.array([_URGENT if order.deadline_min <= horizon_min else _NOT_URGENT for order in orders])

    def _choose(self, view: View, pool: Pool) -> Generator[Decision, None, list[Trip]]:
        """Build trips at each depot, and select the best few that share no order."""
        round_trips, max_trips = self._round_trips, len(pool.drones) * self._trips_per_drone
        orders: list[Order] = []
        stops: list[list[int]] = []
        trips: list[Trip] = []
        for depot, queue in pool.queues.items():
            local = queue.orders[: _ORDERS_PER_TRIP * max_trips]
            longest_min = round_trips.day_end_min - queue.earliest_min - view.airframe.load_min
            found, was_cut = self._build_trips(
                view.airframe.depot_table_min(round_trips.metres(depot, local)),
                np.array([order.weight_kg for order in local]),
                view.airframe.table,
                round_trips.limits._replace(longest_min=longest_min),
            )
            if was_cut:
                yield Note("trip building reached its work limit and kept the trips of least energy")
            for route in found:
                if trip := round_trips.trip(depot, [local[stop] for stop in route]):
                    trips.append(trip)
                    stops.append([len(orders) + stop for stop in route])
            orders += local
        if not trips:
            return []

        visits, priority = visit_matrix(stops, len(orders)), self._priority(view, orders)
        late_min = [sum(max(view.now_min - by, 0) for by in trip.start_by_min) for trip in trips]
        cost = np.array([trip.km for trip in trips]) + self._late_km_per_min * np.array(late_min)
        max_trips = min(max_trips, len(trips))
        if self._packing:
            known, packed_best = pack(visits, priority, max_trips, self._solver_nodes)
            required = visits @ known > 0
        else:
            never_due = np.isinf([order.deadline_min for order in orders])
            known, packed_best = None, True
            required = ((priority == _URGENT) | never_due) & (visits.sum(axis=1) > 0)
        chosen, covered_best = cover(visits, required, cost, max_trips, self._solver_nodes, known)
        if not (packed_best and covered_best):
            yield Note("trip selection was not solved to optimality; the best feasible choice was used")
        picks = np.flatnonzero(chosen).tolist()
        routes = zip(picks, without_repeats([stops[pick] for pick in picks]), strict=True)
        final = (
            round_trips.trip(trips[pick].depot, [orders[s] for s in route]) for pick, route in routes if route
        )
        return [trip for trip in final if trip]

    def _assign(self, view: View, pool: Pool, trips: list[Trip]) -> Iterator[Decision]:
        """Assign trips to drones by the paper's program (9), with any flight to another depot as an extra cost."""
        drones, fleet = pool.drones, pool.fleet
        schedules = distribute_trips(trips, len(drones))
        if self._assignment:
            schedules = [
                least_late_sequence(self._round_trips, schedule, view.now_min, view.airframe.battery_wh)
                for schedule in schedules
            ]
        cost, missed = np.zeros((2, len(schedules), len(drones)))
        for row, schedule in enumerate(schedules):
            start_min, late_min, ferry_km, missed[row] = evaluate_schedule(self._round_trips, fleet, schedule)
            first = schedule[0].orders
            worth = (
                self._priority(view, first) @ [order.weight_kg for order in first] / view.airframe.payload_kg
            )
            wait_min = worth * np.maximum(start_min - view.now_min, 0)
            cost[row] = self._late_km_per_min * late_min + ferry_km + _WAIT_KM_PER_MIN * wait_min
            if not self._assignment:
                cost[row] = (np.arange(len(drones)) - row) ** 2
        for row, column in zip(*linear_sum_assignment(cost + _MISSED_KM * missed), strict=True):
            schedule, drone = schedules[row], drones[column]
            while schedule and evaluate_schedule(self._round_trips, fleet, schedule).missed[column]:
                schedule.pop()
            if schedule:
                self._schedules.setdefault(drone, []).extend(schedule)
            for trip in schedule:
                if view.explain:
                    scores = np.where(missed[row] > missed[row, column], math.inf, cost[row]).tolist()
                    note = f"{len(trip.orders)} on a trip of {trip.km:.1f} km"
                    options = [Option(d, trip.depot, s, note) for d, s in zip(drones, scores, strict=True)]
                    yield from (Explain(order, _RULE, options) for order in trip.orders)

    def _release_trips(self, view: View, drone: DroneView) -> Iterator[Decision]:
        """Give a free drone its next trip, unless the next epoch comes before the trip could start."""
        while drone.is_free and drone in self._schedules:
            schedule, fleet = self._schedules[drone], self._round_trips.fleet([drone])
            start_min, after = self._round_trips.fly(fleet, schedule[0])
            # If the drone does not recharge while idle, holding its trip back would only delay its charging.
            tops_up = fleet.charge_wh[0] < view.charging.top_up_share * view.airframe.battery_wh - 1e-6
            ready_min = start_min[0] if tops_up else fleet.free_min[0]
            if self._cancels and ready_min >= self._next_epoch_min:
                return
            trip = schedule.pop(0)
            if not schedule:
                del self._schedules[drone]
            can_start = math.isfinite(start_min[0]) and start_min[0] <= last_start_min(drone, view.now_min)
            if can_start and after.free_min[0] <= self._round_trips.day_end_min:
                yield Plan(drone, self._round_trips.actions(int(fleet.depot[0]), trip))
            else:
                self._waiting += trip.orders


class Myopic(CostFunctionApproximation):
    """Plans multi-stop drone trips for all waiting orders at fixed intervals.

    It never cancels a trip. Its arguments mean the same as those of `CostFunctionApproximation`.
    """

    _cancels = False

    def __init__(
        self,
        epoch_min: Annotated[float, Field(ge=0.1)] = 20,
        insertion: Literal["urgency", "distance"] = "urgency",
        breadth: Annotated[int, Field(ge=1, le=100)] = 5,
        assignment: bool = True,
        late_km_per_min: Annotated[float, Field(ge=0, le=1000)] = 5,
        solver_nodes: Annotated[int, Field(ge=0, le=10**9)] = 50,
    ) -> None:
        super().__init__(
            epoch_min,
            trips_per_drone=10**9,
            insertion=insertion,
            breadth=breadth,
            assignment=assignment,
            late_km_per_min=late_km_per_min,
            solver_nodes=solver_nodes,
        )
