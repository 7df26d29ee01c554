"""A drone in changing weather: it leaves only if it can be back in time, and plans again when the wind changes."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from dronegis.dispatch import Action, Charge, Deliver, Fly, Load, Order, Site, Wait
from dronegis.dispatch.places import Place
from dronegis.dispatch.state.terrain_airways import in_wind
from dronegis.flight.wind import CALM
from dronegis.journal import DELIVER, LOAD, WAIT, Leg
from dronegis.sim.agents.drone import Drone

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

_MARGIN_MIN = 1e-6


class WeatherDrone(Drone):
    """A drone that flies each trip in the wind for which it was planned.

    A trip lasts from one depot to the next, and is flown in the wind of the hour in which it leaves. Plans are made
    for the present wind, so when that changes the drone finishes its trip and gives up the rest of its plans.
    """

    def __init__(self, model: "DeliveryModel", index: int, name: str, base: Site) -> None:
        super().__init__(model, index, name, base)
        self._trip_airways = in_wind(model.calm_airways, CALM)
        """The distances in the wind of the trip under way."""
        self._looks_up_wind = False  # `_carry_out` sets the wind of each trip
        if self._pilot:
            self._pilot.plan_with(self._trip_airways)
        airframe = self.airframe
        self._longest_flight_min = airframe.flight_min(airframe.cruise_range_m(airframe.battery_wh))

    def end_plans_at_depot(self) -> list[Order]:
        """Give up all that it would do after it is next at a depot. The engine calls this when the weather changes.

        Returns:
            The orders that it has given up, which now have no vehicle.
        """
        is_at_depot, actions = self._is_at_depot(), self._actions
        if self.is_stranded or (self.is_free and is_at_depot):
            return []
        later_orders = self.recall()
        if not is_at_depot:
            kept = self._up_to_depot(actions)
        elif actions and type(actions[0]) in (Fly, Charge) and self.activity != "wait":
            kept = [actions[0]]  # it is landing or charging
        else:
            kept = []
        orders = self._release(list(actions)[len(kept) :])
        was_under_way = bool(actions)
        actions.clear()
        if was_under_way and kept:
            actions.extend(kept)
        elif kept:  # it is flying home with no plan, and must land before it takes a new one
            self.plans.append(kept)
            if self.is_free:
                self._is_free[self.index], self._work = False, self._follow_plans()
        elif was_under_way:
            self._break_off_wait()
            orders += self._unload()
        self._publish_end_of(kept)
        return orders + later_orders

    def _break_off_wait(self) -> None:
        self._work = self._follow_plans()
        if self.leg and self.leg.activity == WAIT and self._alarm:
            self._calendar.cancel(self._alarm)
            self.wake()

    def _next_plan(self) -> Sequence[Action]:
        if self.cargo:  # the last plan was cut short at a depot on the parcels' way
            self._offer_again(self._unload())
        plan = self.plans.popleft()
        if self._is_at_depot() or not self._may_meet_bad_weather(plan):
            return plan
        self._offer_again(self._release(plan) + self.recall())
        assert self._place is not None
        way_home = [Fly(self._own_depot or self._place.recovery_depot)]
        self._publish_end_of(way_home)
        return way_home

    def _before_loading(self) -> Iterator[Leg] | None:
        is_held = type(self._place) is Site and self._must_stay(self._load_min)
        return self._wait_for_change() if is_held else None

    def _carry_out(self, action: Action) -> Iterator[Leg] | None:
        place = self._place
        if type(place) is Site and type(action) is Fly and action.to is not place and self._is_at_depot():
            if self._must_stay(0.0):
                return self._wait_for_change()
            self._wind = self._trip_airways.wind = self._fleet_state.wind or CALM
        return super()._carry_out(action)

    def _rest(self) -> Iterator[Leg]:
        if self.cargo:
            self._offer_again(self._unload())
        return super()._rest()

    def _must_stay(self, until_take_off_min: float) -> bool:
        """Whether the wind would change before the take-off, or drones would be grounded before the trip's end."""
        state = self._fleet_state
        if self._calendar.now_min + until_take_off_min >= state.weather_change_min - _MARGIN_MIN:
            return True
        self._trip_airways.wind = state.wind or CALM
        # With parcels on board, the same trip was checked before it was loaded.
        return not self.cargo and self._may_meet_bad_weather(self._actions)

    def _wait_for_change(self) -> Iterator[Leg]:
        """Stay on the ground. At the next change, `end_plans_at_depot` ends this plan."""
        change_min = self._fleet_state.weather_change_min
        self._postpone(change_min - self._calendar.now_min)
        yield self._wait_until(change_min)

    def _may_meet_bad_weather(self, actions: Sequence[Action]) -> bool:
        """Whether the next trip could still be under way when drones are grounded, even if only by slow flights."""
        state, now_min = self._fleet_state, self._calendar.now_min
        left_min = state.grounded_from_min - now_min
        if state.slowest_pace * (self._planned_states[-1][0] + self._longest_flight_min - now_min) < left_min:
            return False
        return self._state_after(self._up_to_depot(actions), state.slowest_pace)[0] > state.grounded_from_min

    def _is_at_depot(self) -> bool:
        return type(self._place) is Site and self._xy == self._place.xy and not self._airborne

    def _up_to_depot(self, actions: Sequence[Action]) -> list[Action]:
        """The actions until the next landing at a depot. If there is none, the flight home is added."""
        kept: list[Action] = []
        place, is_away = self._place, not self._is_at_depot()
        for action in actions:
            kept.append(action)
            if type(action) is Fly:
                is_away = is_away or action.to is not place
                place = action.to
                if is_away and type(place) is Site:
                    return kept
        assert place is not None
        return [*kept, Fly(self._own_depot or place.recovery_depot)]

    def _publish_end_of(self, actions: Sequence[Action]) -> None:
        """Tell policies that these actions, which end at a depot, are the last that it has."""
        minute, depot, wh = self._state_after(actions, 1.0)
        self._planned_states = deque([(minute, depot, depot.xy, wh, False)] * (len(self.plans) + 1))
        self._publish_end_of_plans()

    def _state_after(self, actions: Sequence[Action], pace: float) -> tuple[float, Place, float]:
        """The minute, place and charge in Wh after actions of which the first may have begun."""
        airframe, leg, place = self.airframe, self.leg, self._place
        assert place is not None
        minute = leg.end_min if leg and leg.end_min < math.inf else self._calendar.now_min
        xy, wh, airborne, load_kg = self._xy, self._wh, self._airborne, self.load_kg
        if airborne:  # the rest of its flight may still include speeding up and slowing down
            wh -= airframe.acceleration_min * airframe.drain_wh_per_min(load_kg)
        for step, action in enumerate(actions):
            if step == 0 and leg and leg.activity in (LOAD, DELIVER):
                load_kg -= action.order.weight_kg if type(action) is Deliver else 0.0
                continue
            at_stop, arrival_min, arrival_kg = airframe.hovers and type(place) is not Site, minute, load_kg
            minute = self._start_min(action, place, minute, is_empty=False)
            if type(action) is Fly:
                place = action.to
                from_stop, to_stop = at_stop and not airborne, airframe.hovers and type(place) is not Site
                metres = self._trip_airways.distance_m(xy, place.xy)
                flight_min = airframe.flight_min(metres, airborne, from_stop, to_stop)
                wh -= airframe.energy_wh(flight_min, load_kg, airborne, from_stop, to_stop)
                minute, xy, airborne = minute + pace * flight_min, place.xy, False
            elif type(action) is Charge:
                minute, wh = minute + airframe.charge_min(action.to_wh - wh), max(wh, action.to_wh)
            elif type(action) is Load:
                minute += self._load_min if type(place) is Site else self._pickup_min
                load_kg += sum(order.weight_kg for order in action.orders)
            elif type(action) is Deliver:
                minute, load_kg = minute + self._deliver_min, load_kg - action.order.weight_kg
            elif type(action) is Wait:
                minute = max(minute, action.until_min)
            if at_stop and type(action) is not Fly:
                wh -= self._hover_wh(action, minute - arrival_min, arrival_kg, load_kg)
        # The estimate errs on the low side, and the plan was accepted because it keeps the reserve.
        return minute, place, max(wh, airframe.reserve_wh)
