"""The dispatcher, which passes events to the policy and its decisions to the vehicles."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from types import GeneratorType
from typing import TYPE_CHECKING

from dronegis import reasons
from dronegis.arrays import Floats
from dronegis.dispatch import (
    Action,
    Decision,
    Decline,
    Explain,
    Load,
    Note,
    Order,
    Plan,
    Policy,
    Replan,
    Site,
    View,
    Wait,
    WakeAt,
)
from dronegis.dispatch.forecast import DemandForecast, ShareEstimate
from dronegis.dispatch.trucks.fallback_tours import TruckTours
from dronegis.dispatch.vehicles import DroneView, TruckView
from dronegis.errors import PolicyError
from dronegis.idle_usage import SiteCounts, idle_cost_per_hour, open_hours_per_year
from dronegis.sim.agents.drone import Drone
from dronegis.sim.agents.truck import Truck
from dronegis.sim.agents.vehicle import RefusalError, Vehicle, loaded_by
from dronegis.sim.orders.weather_waits import WeatherWaits
from dronegis.working_days import AFTER_THIS_INSTANT_MIN

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

_ROUNDING_MIN = 1e-9
_MAX_IDLE_CALLS = 200_000
"""A policy that is called this often while no order is placed or settled is taken to be in an endless loop."""


class Dispatcher:
    """Tells the policy what has happened, checks its decisions against the rules, and carries them out.

    An order that drones cannot take, or that the policy declines, goes to the policy for the trucks.
    """

    def __init__(self, model: "DeliveryModel", policy: Policy, explain: bool) -> None:
        self._share_estimate = ShareEstimate(model.world.expected_shares)
        self._learns_shares = model.scenario.demand.is_given
        self._model, self._view = model, _view_of(model, self._share_estimate.shares, explain)
        self.policy = policy
        self._truck_policy = (
            policy if policy.commands_trucks else policy.fallback_truck_policy() or TruckTours()
        )
        self._ignores_free_drones = type(policy).vehicle_free is Policy.vehicle_free
        self._day_has_end = self._view.day_end_min < math.inf
        self._drones = self._view.drones
        self._opening = model.working_days.opening if model.working_days.has_days else None
        self._broken: set[int] = set()
        self._grounded: set[int] = set()
        """The drones that are out of service: those that are broken or off duty, or all in bad weather."""
        self._held: list[Order] = []
        """Orders that wait for any drone to be back in service."""
        self._progress, self._idle_calls = (0, 0), 0
        self._weather_waits = WeatherWaits(model)
        self._weather_changed_min = -math.inf
        self._kept_orders: set[int] = set()
        """The orders that have had no vehicle, and have not been offered, since the last change of the weather."""

    def order_placed(self, order: Order) -> None:
        """Offer a new order."""
        if self._opening and self._put_off(partial(self.order_placed, order), delay_min=0.0):
            return
        view = self._present()
        if order.placed_min < self._weather_changed_min and self._drones:
            order = self._weather_waits.for_present_wind(order)
        if self.policy is self._truck_policy:
            if self.policy.commands_drones and self._drones:
                self._model.book.open[order.index].why_not_drone = view.why_not_by_drone(order)
            self._offer(view, order)
        elif self._model.book.open[order.index].failed_attempts >= self.policy.max_drone_attempts:
            self._decline(self.policy, order, reasons.drones_failed(self.policy.max_drone_attempts))
        elif reason := view.why_not_by_drone(order, not self.policy.judges_range):
            self._decline(self.policy, order, reason)
        elif not view.drones:
            self._held.append(order)
        else:
            self._offer(view, order)

    def vehicle_free(self, index: int) -> None:
        """Report a vehicle that has finished its plans."""
        if self._ignores_free_drones and index < len(self._drones):
            return
        if self._opening and (
            index in self._model.fleet_state.off_duty
            or not self._model.vehicles[index].is_free
            or self._put_off(partial(self.vehicle_free, index))
        ):
            return
        view = self._present()
        if index >= len(self._drones):
            truck = view.trucks[index - len(self._model.drones)]
            self._apply(self._truck_policy, self._truck_policy.vehicle_free(view, truck))
        elif index not in self._grounded and self._should_call_policy():
            self._apply(self.policy, self.policy.vehicle_free(view, self._drones[index]))

    def sends_through_hub(self, order: Order, hub: Site, available_min: float) -> bool:
        """Ask the policy whether a feeder van should take a parcel to a hub."""
        return self.policy.sends_through_hub(self._present(), order, hub, available_min)

    def ground(self, index: int) -> None:
        """Take a drone out of service, and offer the orders of its unstarted plans again."""
        self._broken.add(index)
        self._update_service(recalled={index})

    def restore(self, index: int) -> None:
        """Put a drone back in service, if it is on duty."""
        if index in self._broken:
            self._broken.remove(index)
            self._update_service()

    def set_off_duty(self, indices: set[int]) -> None:
        """Take these vehicles off duty, and put all others on duty."""
        fleet_state = self._model.fleet_state
        back, fleet_state.off_duty = fleet_state.off_duty - indices, indices
        self._update_service()
        for index in sorted(back):
            if index >= len(self._drones):
                self.vehicle_free(index)

    def follow_weather(self) -> None:
        """Take the drones out of service or put them back, as the present weather requires."""
        state = self._model.fleet_state
        # A plan that lasts beyond the next change is made again then, so a later grounding need not be checked yet.
        is_grounding_near = state.grounded_from_min <= state.weather_change_min + 60
        self._day_has_end = is_grounding_near or self._view.drone_type.home_by_min is not None
        if state.wind is None or self._grounded:
            self._update_service()

    def weather_changed(self, given_up: list[Order]) -> None:
        """Offer again all orders that were meant for drones: those that drones have `given_up`, and the policy's."""
        model, view = self._model, self._present()
        self._weather_changed_min = view.now_min
        view.forget_last_trip()
        if not self._drones:
            return
        orders = [*given_up, *self._held, *self.policy.weather_changed(view)]
        self._held = []
        unassigned = {index for index, each in model.book.open.items() if each.vehicle is None}
        self._kept_orders = unassigned.difference(order.index for order in orders)
        self.follow_weather()
        if model.fleet_state.wind is None and self._kept_orders:
            # This empty event keeps the run going until the drones are back in service.
            model.calendar.add(model.forecast.next_flyable_min(view.now_min), lambda: None)
        for order in sorted(orders, key=lambda order: order.index):
            self.order_placed(order)

    def _update_service(self, recalled: Collection[int] = ()) -> None:
        off_duty = {index for index in self._model.fleet_state.off_duty if index < len(self._drones)}
        before, self._grounded = self._grounded, self._broken | off_duty
        if self._model.fleet_state.wind is None:
            self._grounded = set(range(len(self._drones)))
        self._update_fleet()
        if leaving := sorted({*recalled, *(self._grounded - before)}):
            drones = [self._model.drones[index] for index in leaving]
            given_up = [each.end_shift() if each.index in off_duty else each.recall() for each in drones]
            for order in chain.from_iterable(given_up):
                self.order_placed(order)
            self._model.calendar.follow_up(self._report_a_free_drone)
        if returning := sorted(before - self._grounded):
            held, self._held = self._held, []
            for order in held:
                self.order_placed(order)
            for index in returning:
                if self._drones[index].is_free:
                    self.vehicle_free(index)

    def _put_off(self, call: Callable[[], None], delay_min: float = AFTER_THIS_INSTANT_MIN) -> bool:
        """If the depots are closed, have `call` made when they open, and return True.

        By default it comes after the orders of the night have been released.
        """
        assert self._opening is not None
        model = self._model
        opening_min = self._opening.next_open_min(model.now_min)
        if opening_min > model.now_min and not model.book.is_closed:
            model.calendar.add(opening_min + delay_min, call)
        return opening_min > model.now_min

    def pass_on_held_orders(self) -> None:
        """Nothing more is going to happen, so the orders that wait for a drone go to the trucks."""
        self._held = []
        if self._drones and not self._present().drones:
            for customer in list(self._model.book.open.values()):
                if not (customer.vehicle or customer.why_not_drone):
                    self._decline(self.policy, customer.order, reasons.ALL_DRONES_GROUNDED)

    def _offer(self, view: View, order: Order) -> None:
        if self._kept_orders:
            self._kept_orders.discard(order.index)
        if self._learns_shares and order.placed_min >= self._weather_changed_min:
            self._share_estimate.observe(order)
        self._apply(self.policy, self.policy.order_placed(view, order))

    def _report_a_free_drone(self) -> None:
        """Let the policy think again, since it may have kept an order for a drone that is now grounded."""
        if free := [drone for drone in self._view.drones if drone.is_free]:
            self.vehicle_free(free[0].index)

    def _update_fleet(self) -> None:
        drones = tuple(drone for drone in self._drones if drone.index not in self._grounded)
        self._model.fleet_state.in_service = tuple(drone.index for drone in drones)
        self._model.fleet_state.any_left_out = len(drones) < len(self._model.drones)
        self._view = replace(self._view, drones=drones)

    def _wake(self, policy: Policy) -> None:
        if self._opening and self._put_off(partial(self._wake, policy)):
            return
        model = self._model
        if model.fleet_state.wind is None and policy is not self._truck_policy:
            model.calendar.add(model.forecast.next_flyable_min(model.now_min), partial(self._wake, policy))
        elif self._should_call_policy():
            self._apply(policy, policy.wake(self._present()))

    def _present(self) -> View:
        self._model.fleet_state.now_min = self._model.calendar.now_min
        return self._view

    def _should_call_policy(self) -> bool:
        """Whether any order is left to decide on. Raises PolicyError if the policy is in an endless loop."""
        book = self._model.book
        progress = book.placed, len(book.open)
        self._idle_calls = self._idle_calls + 1 if progress == self._progress else 0
        self._progress = progress
        if self._idle_calls > _MAX_IDLE_CALLS:
            raise self._error(
                self.policy, f"was called {_MAX_IDLE_CALLS:,} times in a row and delivered nothing"
            )
        return not book.is_closed

    def _apply(self, policy: Policy, decisions: Iterable[Decision] | None, is_retry: bool = False) -> None:
        if type(decisions) is not GeneratorType and isinstance(decisions, Decision):
            decisions = (decisions,)
        for decision in decisions or ():
            if type(decision) is Plan:
                self._assign(policy, decision, is_retry)
            elif type(decision) is Replan:
                self._replan(policy, decision)
            elif type(decision) is Decline:
                self._decline(policy, decision.order, decision.reason or reasons.DECLINED)
            elif type(decision) is WakeAt:
                if not self._view.now_min <= decision.minute < math.inf:
                    raise self._error(
                        policy, f"asked to wake at minute {decision.minute:g}, which never comes"
                    )
                self._model.calendar.add(float(decision.minute), partial(self._wake, policy))
            elif type(decision) is Note:
                self._model.journal.notes[decision.text] += 1
            elif type(decision) is Explain:
                self._store_explanation(decision)
            else:
                raise self._error(policy, f"gave {decision!r:.60}, which is not a decision")

    def _store_explanation(self, explanation: Explain) -> None:
        if customer := self._model.book.open.get(explanation.order.index):
            customer.explanation = explanation

    def _assign(self, policy: Policy, plan: Plan, is_retry: bool) -> None:
        vehicle = self._model.vehicles[plan.vehicle.index]
        try:
            if vehicle.index in self._grounded:
                raise RefusalError("work while it is grounded")
            actions = tuple(plan.actions)
            if self._kept_orders and any(order.index in self._kept_orders for order in loaded_by(actions)):
                if not self._try_kept_orders(vehicle, actions):
                    return
            elif actions:
                vehicle.accept(actions)
        except RefusalError as refusal:
            raise self._error(policy, f"gave {vehicle.name} a plan, but it cannot {refusal}") from None
        if self._day_has_end and isinstance(vehicle, Drone) and any(type(step) is Load for step in actions):
            self._enforce_day_end(policy, vehicle, is_retry)

    def _try_kept_orders(self, vehicle: Vehicle, actions: tuple[Action, ...]) -> bool:
        """Give a vehicle a plan that may rest on an earlier wind. If it is refused, its orders are offered again."""
        try:
            vehicle.accept_or_release(actions, vehicle.accept)
        except RefusalError:
            customers = [self._model.book.open.get(order.index) for order in loaded_by(actions)]
            if not isinstance(vehicle, Drone) or not all(each and each.vehicle is None for each in customers):
                raise
            if vehicle.is_free and vehicle.leg is None:  # the attempt has ended its rest
                vehicle.accept((Wait(self._model.now_min),))
            for order in loaded_by(actions):
                self._kept_orders.discard(order.index)
                self._model.calendar.follow_up(partial(self.order_placed, order))
            return False
        return True

    def _replan(self, policy: Policy, decision: Replan) -> None:
        truck = self._model.vehicles[decision.vehicle.index]
        try:
            if not isinstance(truck, Truck):
                raise RefusalError("change its plans, as only a truck can")
            truck.replan(tuple(decision.actions))
        except RefusalError as refusal:
            raise self._error(policy, f"gave {truck.name} a new plan, but it cannot {refusal}") from None

    def _enforce_day_end(self, policy: Policy, drone: Drone, is_retry: bool) -> None:
        """Cancel the drone's newest plan if it would be home too late. The policy may try once more."""
        if drone.home_by_min <= self._view.day_end_min + _ROUNDING_MIN:
            return
        for order in drone.recall(1):
            if is_retry:
                self._decline(policy, order, reasons.DAY_TOO_SHORT)
            else:
                self._apply(policy, policy.plan_ends_too_late(self._view, order), is_retry=True)

    def _decline(self, policy: Policy, order: Order, reason: str) -> None:
        customer = self._model.book.open.get(order.index)
        if customer is None or customer.vehicle is not None:
            raise self._error(policy, f"declined {order.name}, which is not waiting for a vehicle")
        if policy is self._truck_policy:
            whole = reasons.combined(customer.why_not_drone, reason)
            if self._drones and (window := self._view.weather.window(order, whole)):
                if window.start_min < math.inf:
                    self._weather_waits.hold(order, window.start_min)
                    return
                whole = reasons.with_weather(whole, window.reason)
            if not (reasons.may_pass_by_tomorrow(whole) and self._model.release.carry_over(customer)):
                customer.give_up(whole)
        elif customer.why_not_drone:
            raise self._error(policy, f"declined {order.name} twice")
        else:
            if window := self._view.weather.window(order, reason):
                if self._weather_waits.should_wait(self._view, order, window):
                    self._weather_waits.hold(order, window.start_min)
                    return
                reason = window.reason
            customer.why_not_drone = reason
            if self._model.saturation:
                self._model.saturation.replace(delivered=False)
            self._apply(self._truck_policy, self._truck_policy.order_placed(self._view, order))

    def _error(self, policy: Policy, what: str) -> PolicyError:
        name = self._model.scenario.dispatch.policy if policy is self.policy else "for truck tours"
        return PolicyError(f"at minute {self._view.now_min:.1f}, policy {name} {what}")


def _view_of(model: "DeliveryModel", demand_shares: Floats, explain: bool) -> View:
    scenario, fleet_state, order_file = model.scenario, model.fleet_state, model.world.order_file
    return View(
        depots=model.sites,
        drones=tuple(
            DroneView(drone.index, drone.name, drone.base, fleet_state, drone.hours)
            for drone in model.drones[: scenario.drones.count]
        ),
        trucks=tuple(
            TruckView(truck.index, truck.name, truck.base, fleet_state, truck.hours, _outlook=truck.outlook)
            for truck in model.trucks
        ),
        demand_shares=demand_shares,
        airframe=model.airframe,
        drone_type=scenario.drones,
        charging=scenario.charging,
        costs=scenario.costs.model_copy(update={"operating_hours_per_year": open_hours_per_year(scenario)}),
        cost_per_hour=idle_cost_per_hour(scenario, SiteCounts.of(model.world.depots)),
        demand=DemandForecast.of(
            scenario.demand, known_at_start=bool(order_file and not order_file.has_times)
        ),
        truck_type=scenario.trucks,
        airways=model.airways,
        estimates=model.estimates,
        return_rule=model.return_rule,
        dedicated=scenario.drones.allocation == "dedicated",
        roads=model.roads,
        rng=model.rng,
        too_windy=not model.forecast.is_ever_flyable,
        weather=model.weather,
        explain=explain,
        _fleet_state=fleet_state,
        _zones=model.world.zones,
        working_days=model.working_days,
    )
