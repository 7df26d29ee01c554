"""Same-day delivery: hold parcels while there is slack, and send them in full multi-stop trips."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import NormalDist
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from dronegis import reasons
from dronegis.arrays import Floats
from dronegis.dispatch.actions import Action, trip_actions
from dronegis.dispatch.places import Order, Site
from dronegis.dispatch.policy import (
    Decision,
    Decline,
    Explain,
    Note,
    Option,
    Plan,
    Policy,
    ServiceGoal,
    earliest_job,
)
from dronegis.dispatch.same_day.consolidate.batching import DepotBatches, Trips, home_of, margins_of
from dronegis.dispatch.same_day.consolidate.departures import Departures, Workload
from dronegis.dispatch.same_day.consolidate.drone_group import DroneGroup
from dronegis.dispatch.support.alarm_clock import AlarmClock
from dronegis.dispatch.support.ferrying import ferry_to
from dronegis.dispatch.vehicles import VehicleView
from dronegis.dispatch.view import View
from dronegis.flight.airframe import SLACK_WH, SPEED_CUT_OFF
from dronegis.routing.energy_risk import energy_quantiles_wh
from dronegis.routing.trip_costs import CostTerms

_PLANNING_ITERATIONS = 30
_HOLD_SHARE, _EARLY_SHARE = 0.7, 0.1
"""Shares of a target's delivery time: how long an order may be held, and how early a trip aims to be."""


class Consolidate(Policy):
    """Holds orders while their deadlines allow, to fill drone trips with several parcels.

    The waiting orders are regrouped into trips whenever something changes. A trip is fixed only when its drone
    leaves.

    Args:
        lateness_km_per_min: The kilometres of flight that cost as much as one minute of lateness.
        max_hold_min: The longest time for which an order is held by choice.
        iterations: The search's iterations for each new order.
        strict_range: Decline a parcel that is in range only by the normal approximation of its energy. By
            default it is flown, and the summary has a note.
        flat_risk_share: The planned risk that a trip empties the battery, as a share of the planned risk that it
            uses the reserve (1 - `drones.confidence`). The default is a half.
        early_min: How long before each deadline the policy aims to deliver.
        range_aware_fill: Measure how full a trip is against the load that the battery can carry to its customers,
            and not against the payload. This saves distance where the battery limits the trips.
        slow_flight_allowance: Each drone keeps time for this many extra trips, times `drones.speed_deviation`,
            before the end of the day. With less, orders are held longer, but more may be left undelivered.
    """

    judges_range = True
    batches_orders = True

    @classmethod
    def options_for_goal(cls, goal: ServiceGoal) -> dict[str, Any]:
        """Choose a short search, and limit the holding of orders to what the target allows."""
        options: dict[str, Any] = {"iterations": _PLANNING_ITERATIONS}
        if goal.limits_lateness:
            options["early_min"] = round(min(_EARLY_SHARE * goal.delivery_min, 60), 1)
        if goal.limits_delivery_time:
            options["max_hold_min"] = round(min(_HOLD_SHARE * goal.delivery_min, 240), 1)
        return options

    def __init__(
        self,
        lateness_km_per_min: Annotated[float, Field(ge=0, le=1e6)] = 5.0,
        max_hold_min: Annotated[float, Field(ge=0, le=1440)] = 240.0,
        iterations: Annotated[int, Field(ge=0, le=100_000)] = 100,
        strict_range: bool = False,
        flat_risk_share: Annotated[float, Field(gt=0, le=1)] = 0.5,
        early_min: Annotated[float, Field(ge=0, le=1440)] = 0.0,
        range_aware_fill: bool = False,
        slow_flight_allowance: Annotated[float, Field(ge=0, le=100)] = 8.0,
    ) -> None:
        self._late_m_per_min, self._max_hold_min = 1000.0 * lateness_km_per_min, max_hold_min
        self._iterations, self._strict_range = iterations, strict_range
        self._flat_risk_share, self._early_min = flat_risk_share, early_min
        self._batches: list[DepotBatches] = []
        self._range_aware_fill, self._slow_flight_allowance = range_aware_fill, slow_flight_allowance
        self._alarm = AlarmClock()
        self._late_parcels: dict[int, float] = {}
        """For each drone group, by its first depot: the parcels expected to be late at the last review."""
        self._workloads: defaultdict[int, Workload] = defaultdict(Workload)

    def order_placed(self, view: View, order: Order) -> Iterator[Decision]:
        if not self._batches:
            margins = margins_of(view.drone_type, self._flat_risk_share)
            self._batches = [
                DepotBatches(depot, view.airframe, margins, self._range_aware_fill) for depot in view.depots
            ]
        yield from self._admit(view, order)
        yield from self._alarm.wake_by(view.now_min)  # so that orders of the same moment are seen together

    def vehicle_free(self, view: View, vehicle: VehicleView) -> Iterator[Decision]:
        return self._review(view)

    def wake(self, view: View) -> Iterator[Decision]:
        if self._alarm.clear_due(view.now_min):
            yield from self._review(view)

    def weather_changed(self, view: View) -> list[Order]:
        given_back = []
        for at_depot in self._batches:
            orders = at_depot.take_all()
            workload = self._workloads[at_depot.depot.index if view.dedicated else 0]
            workload.orders -= len(orders)  # they are counted again when they are offered again
            workload.payloads -= sum(order.weight_kg for order in orders) / view.airframe.payload_kg
            given_back += orders
        return given_back

    def _admit(self, view: View, order: Order) -> Iterator[Decision]:
        frame, distance_m, depot = view.airframe, view.airways.distance_m, order.loading_depot
        if view.dedicated:
            bases = dict.fromkeys(drone.base for drone in view.drones)
            depot = min(bases, key=lambda base: distance_m(base.xy, order.xy) + distance_m(order.xy, base.xy))
        legs_m = _legs_m(view, depot, order)
        safe, passable = _check_range(view, legs_m, order.weight_kg)
        if not self._accepts(safe, passable):
            # Drones at another depot would help only if the nearest depot is close enough.
            nearest_legs_m = _legs_m(view, order.loading_depot, order)
            own = self._accepts(*_check_range(view, nearest_legs_m, order.weight_kg))
            yield Decline(order, reasons.OUT_OF_RANGE_OF_OWN_DEPOTS if own else reasons.OUT_OF_DRONE_RANGE)
            return
        if not safe:
            yield Note("a far parcel was accepted though its flight falls short of drones.confidence")
        workload = self._workloads[depot.index if view.dedicated else 0]
        workload.orders += 1
        workload.payloads += order.weight_kg / frame.payload_kg
        hold_min = self._max_hold_min
        if math.isinf(order.deadline_min):
            hold_min = min(hold_min, sum(map(frame.flight_min, legs_m)))
        if hold_min * view.demand.orders_per_hour / 60 * view.demand_shares[depot.index] < 1:
            hold_min = 0.0  # no other order is likely to arrive in that time
        held_until_min = max(order.placed_min, order.ready_min, order.earliest_min) + hold_min
        self._batches[depot.index].add(view, order, held_until_min, order.deadline_min - self._early_min)

    def _accepts(self, safe: bool, passable: bool) -> bool:
        return safe or (passable and not self._strict_range)

    def _review(self, view: View) -> Iterator[Decision]:
        if not view.drones:
            return
        if not view.dedicated:
            yield from self._review_group(view, list(range(len(view.drones))), self._batches)
            return
        rows: list[list[int]] = [[] for _ in view.depots]
        for row, drone in enumerate(view.drones):
            rows[drone.base.index].append(row)
        for at_depot in self._batches:
            for order in () if rows[at_depot.depot.index] else at_depot.take_all():
                yield from self._admit(view, order)
        for at_depot in self._batches:
            yield from self._review_group(view, rows[at_depot.depot.index], [at_depot])

    def _review_group(
        self, view: View, rows: list[int], batches: Sequence[DepotBatches]
    ) -> Iterator[Decision]:
        occupied = [at_depot for at_depot in batches if at_depot.orders]
        if not occupied:
            return
        group = DroneGroup.of(view, rows, [at_depot.depot.index for at_depot in batches])
        key = group.depots[0]
        top_up_wh = np.full(len(view.depots), view.charging.top_up_share * view.airframe.battery_wh)
        yield from group.refill(view, top_up_wh, may_queue=True)
        if not group.ready.any():
            # A busy drone reports when it is free, but an idle drone that is recharging does not.
            yield from self._alarm.wake_by(group.next_free_min(view.now_min))
            return
        self._regroup(view, group, occupied, self._late_parcels.get(key, 0.0))
        trips = Trips.of(occupied)
        departures = Departures(view, group, trips, self._workloads[key], self._slow_flight_allowance)
        yield from self._remove_unflyable(view, group, trips, departures)
        for trip, drone, reason in departures.choose():
            depot, orders = self._take(trips, trip)
            if view.explain:
                yield from _explain(group, depot, orders, reason, departures.delays_min(np.array([trip])))
            yield Plan(group.drones[drone], _actions(view, depot, orders, trips.needed_wh[trip]))
        if departures.waiting.any():
            needed_wh = np.zeros(len(view.depots))
            np.maximum.at(needed_wh, trips.depot[departures.waiting], trips.needed_wh[departures.waiting])
            yield from group.refill(view, needed_wh, may_queue=departures.left_behind)
            yield from self._alarm.wake_by(
                min(group.next_free_min(view.now_min), view.now_min + departures.review_min)
            )
        self._late_parcels[key] = departures.late_parcels()

    def _regroup(
        self, view: View, group: DroneGroup, batches: Sequence[DepotBatches], late_parcels: float
    ) -> None:
        frame, first_min = view.airframe, group.first_at_depots_min()
        # A minute of a drone's time costs the distance that it could fly in that minute. It costs more when
        # late parcels are queueing, because it delays them all. Without this term, each late parcel would be
        # sent alone, and the queue would grow.
        queue_m_per_min = self._late_m_per_min * late_parcels / len(group.drones)
        busy_m_per_min = frame.speed_m_per_min + queue_m_per_min
        day_end_min, seeds = view.day_end_min, view.rng.integers(2**31, size=len(batches)).tolist()
        for at_depot, seed in zip(batches, seeds, strict=True):
            start_min = first_min.item(at_depot.depot.index)
            start_min = start_min if start_min < math.inf else float(view.now_min)
            terms = CostTerms(start_min, day_end_min, self._late_m_per_min, busy_m_per_min, frame.refill_min)
            at_depot.regroup(terms, self._iterations, seed)

    def _remove_unflyable(
        self, view: View, group: DroneGroup, trips: Trips, departures: Departures
    ) -> Iterator[Decision]:
        """Decline trips that cannot end today, and ferry a drone to any depot that none can reach directly."""
        first_min = group.first_at_depots_min()[trips.depot]
        for trip in np.flatnonzero(
            np.isinf(first_min) | (first_min + trips.minutes > view.day_end_min)
        ).tolist():
            depot, orders = self._take(trips, trip)
            departures.waiting[trip] = False
            if first_min[trip] < math.inf:
                yield from (Decline(order, reasons.DAY_TOO_SHORT) for order in orders)
            elif (transfer := _transfer_to(view, depot, orders[0])) is None:
                reason = (
                    reasons.OUT_OF_RANGE_OF_OWN_DEPOTS
                    if view.dedicated
                    else reasons.NEAREST_DEPOT_UNREACHABLE
                )
                yield from (Decline(order, reason) for order in orders)
            else:
                trip_plan = _actions(view, depot, orders, trips.needed_wh[trip])
                yield Plan(transfer.vehicle, [*transfer.actions, *trip_plan])
                group.ready &= [drone.is_free for drone in group.drones]

    def _take(self, trips: Trips, trip: int) -> tuple[Site, list[Order]]:
        at_depot = self._batches[int(trips.depot[trip])]
        return at_depot.depot, at_depot.take(int(trips.row[trip]))


def _legs_m(view: View, depot: Site, order: Order) -> tuple[float, float]:
    """Return the distances out and back of a trip from `depot` with this order alone."""
    distance_m = view.airways.distance_m
    return distance_m(depot.xy, order.xy), distance_m(order.xy, home_of(view, depot, order).xy)


def _check_range(view: View, legs_m: tuple[float, float], weight_kg: float) -> tuple[bool, bool]:
    """Tell whether a full battery is enough for one parcel: by the true distribution, and by the normal one."""
    frame, drones = view.airframe, view.drone_type
    legs = list(zip(legs_m, (weight_kg, 0.0), strict=True))
    legs_wh = np.array([frame.cruise_wh(metres, load_kg) for metres, load_kg in legs])
    out_wh = frame.fixed_wh(weight_kg, to_stop=True) if legs_m[0] > 0 else 0.0
    back_wh = frame.fixed_wh(0.0, from_stop=True) if legs_m[1] > 0 else 0.0
    cruise_wh = frame.usable_wh + SLACK_WH - (out_wh + back_wh + frame.drop_off_wh(weight_kg))
    if legs_wh.sum() > cruise_wh:
        return False, False
    if legs_wh.sum() <= cruise_wh * (1 - SPEED_CUT_OFF * drones.speed_deviation):
        return True, True
    true_wh = energy_quantiles_wh(legs_wh, drones.speed_deviation, drones.confidence)
    normal_wh = legs_wh.sum() + NormalDist().inv_cdf(drones.confidence) * drones.speed_deviation * math.hypot(
        *legs_wh
    )
    return bool(true_wh <= cruise_wh), bool(normal_wh <= cruise_wh)


def _transfer_to(view: View, depot: Site, order: Order) -> Plan | None:
    """Find a drone for a depot that none can reach directly, and the hops that it needs to get there."""
    if not view.dedicated:
        return ferry_to(view, depot)
    job = earliest_job(view, order)
    return None if job is None else Plan(job.drone, [])


def _actions(view: View, depot: Site, orders: list[Order], needed_wh: float) -> list[Action]:
    return trip_actions(depot, float(needed_wh), orders, home_of(view, depot, orders[-1]))


def _explain(
    group: DroneGroup, depot: Site, orders: list[Order], reason: str, delays_min: Floats
) -> Iterator[Explain]:
    options = [
        Option(drone, depot, float(delay_min), f"{charge_wh:.0f} Wh" if ready else "busy")
        for drone, delay_min, charge_wh, ready in zip(
            group.drones, delays_min[:, 0], group.charge_wh, group.ready, strict=True
        )
    ]
    for stop, order in enumerate(orders, 1):
        rule = f"minutes until the trip can begin (stop {stop} of {len(orders)}; sent now as {reason})"
        yield Explain(order, rule, options)
