"""How a drone flies: it turns the phases of the flight model into legs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from dronegis.dispatch import Order, Site
from dronegis.dispatch.places import Place
from dronegis.flight.model import FlightModel, Phase, PhaseKind
from dronegis.flight.wind import CALM
from dronegis.journal import FLY, LAND, TAKE_OFF, WAIT, Leg
from dronegis.sim.agents.vehicle import Vehicle
from dronegis.sim.flight.pilot import IntendedFlight, Pilot

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

_ACTIVITY_OF = {PhaseKind.TAKE_OFF: TAKE_OFF, PhaseKind.CRUISE: FLY, PhaseKind.LANDING: LAND}


class TurnBackError(Exception):
    """The battery is too low to finish the flight, so the drone must give up its plans and turn back."""


class StrandedError(Exception):
    """The drone has landed with a flat battery, away from any depot."""


class Aircraft(Vehicle):
    """A vehicle that flies on a battery. `Drone` adds checking plans, charging, and what it does when idle."""

    kind = "drone"

    def __init__(self, model: "DeliveryModel", index: int, name: str, base: Site) -> None:
        super().__init__(model, index, name, base)
        self.airframe = airframe = model.airframe
        self.capacity_kg = airframe.payload_kg
        self._load_min, self._deliver_min = airframe.load_min, airframe.drop_off_min
        self._pickup_min = airframe.pickup_min
        self._distance_m = model.airways.distance_m
        self._flights = FlightModel(airframe, model.world.airways, model.forecast, model.following)
        self._wh = airframe.battery_wh
        self._airborne = False
        self._is_hovering = False
        """Whether it is in the air at a customer or a pickup. `_airborne` is for cruising height."""
        self._wind = model.forecast.at(0.0) or CALM
        """The wind when it last left a depot. That wind applies until the drone is back at a depot."""
        self._looks_up_wind = not model.forecast.is_calm
        self._own_depot = base if model.scenario.drones.allocation == "dedicated" else None
        self._pilot = (
            Pilot(model, self._flights, model.speed_noise, self._own_depot) if model.speed_noise else None
        )
        """None if speeds are certain."""
        self._fly = self._fly_at_random_speed if self._pilot else self._fly_at_nominal_speed

    @property
    def charge_wh(self) -> float:
        """The energy in the battery now, in Wh."""
        done = self.leg_so_far()
        return done.end_wh if done else self._wh

    def leg_so_far(self) -> Leg | None:
        """The part of the current leg that is done, or None if the drone is idle.

        Returns:
            The leg, ending at the present minute, or None.
        """
        leg, done, following = self.leg, super().leg_so_far(), self._flights.following
        if not (following and leg and done and leg.activity == FLY and done.metres < leg.metres):
            return done
        # Over terrain the speed varies along a leg.
        x, y, to_x, to_y = leg.start_x, leg.start_y, leg.end_x, leg.end_y
        share = following.distance_share((x, y), (to_x, to_y), self._wind, done.metres / leg.metres)
        return done._replace(
            end_x=x + share * (to_x - x), end_y=y + share * (to_y - y), metres=share * leg.metres
        )

    def _postpone(self, minutes: float) -> None:
        """Tell policies that its plans will end later than expected."""
        raise NotImplementedError

    def _strand(self) -> None:
        """Go out of service for the rest of the run, because the battery is flat."""
        raise NotImplementedError

    def _fly_at_nominal_speed(self, to: Place) -> Iterator[Leg]:
        origin, self._place = self._place, to
        if self._looks_up_wind and not self._airborne and self._distance_m(self._xy, to.xy):
            yield from self._wait_for_flyable_wind(origin)
        from_stop, to_stop = self._is_hovering, self.airframe.hovers and type(to) is not Site
        self._is_hovering = False
        phases = self._flights.phases(
            self._xy, to.xy, self.load_kg, self._wind, self._airborne, from_stop, to_stop
        )
        for kind, minutes, wh, metres, end in phases:
            activity = _ACTIVITY_OF[kind]
            self._airborne = activity != LAND
            yield self._go(activity, minutes, end, metres, -wh)
        self._airborne, self._is_hovering = False, to_stop

    def _fly_at_random_speed(self, to: Place) -> Iterator[Leg]:
        """The legs of a flight that may end early, with a TurnBackError or a StrandedError."""
        pilot = self._pilot
        assert pilot is not None
        to_stop = self.airframe.hovers and type(to) is not Site
        if not (self._distance_m(self._xy, to.xy) or self._airborne):
            self._place, self._is_hovering = to, to_stop
            return
        if not self._airborne:
            yield from self._wait_for_flyable_wind(self._place)
            pilot.draw_pace()
        take_off, landing = self._flights.climb_and_descent(
            self._xy, to.xy, self.load_kg, self._is_hovering, to_stop
        )
        _, takeoff_min, takeoff_wh, _, _ = take_off
        _, landing_min, landing_wh, _, _ = landing
        flight = IntendedFlight(
            origin=self._xy,
            destination=to.xy,
            wind=self._wind,
            charge_wh=self._wh if self._airborne else self._wh - takeoff_wh,
            landing_wh=landing_wh,
            load_kg=self.load_kg,
            delivered_kg=to.weight_kg if isinstance(to, Order) and to in self.cargo else 0.0,
            airborne=self._airborne,
            to_stop=to_stop,
        )
        homeward = to is pilot.diversion_depot(self._xy)
        share = 1.0 if homeward else pilot.safe_share(flight)
        if share == 0:
            raise TurnBackError
        left_wh, cruise_wh = flight.charge_wh - landing_wh, pilot.cruise_wh(flight)
        if left_wh < 0 and not self._airborne:
            self._strand()
            raise StrandedError
        runs_flat = homeward and left_wh < cruise_wh
        if runs_flat:
            share = max(left_wh, 0) / (cruise_wh or 1)

        self._place, self._is_hovering = to, False
        if not self._airborne:
            self._airborne = True
            if takeoff_min:
                yield self._leg_of(take_off)
        for phase in pilot.cruise(flight, share):
            yield self._leg_of(phase)
        if share < 1 and not runs_flat:
            raise TurnBackError
        self._airborne = False
        last_leg = self._stay(LAND, landing_min, -landing_wh)
        if runs_flat:
            self._strand()  # before the landing, so that it is given no plan while it lands
        if landing_min:
            yield last_leg
        if runs_flat:
            raise StrandedError
        self._is_hovering = to_stop

    def _wait_for_flyable_wind(self, origin: Place | None) -> Iterator[Leg]:
        """At a depot, stay on the ground while the wind is above the limit."""
        if type(origin) is Site and self._xy == origin.xy:
            now_min = self._calendar.now_min
            start_min, self._wind = self._flights.departure(now_min)
            if wait_min := start_min - now_min:
                self._postpone(wait_min)
                yield self._stay(WAIT, wait_min)

    def _stay(self, activity: int, minutes: float, gain_wh: float = 0.0) -> Leg:
        if self._is_hovering:
            gain_wh -= minutes * self.airframe.stop_wh_per_min(self.load_kg)
        return self._go(activity, minutes, self._xy, 0.0, gain_wh)

    def _leg_of(self, phase: Phase) -> Leg:
        """Begin a phase of a flight."""
        kind, minutes, wh, metres, end = phase
        return self._go(_ACTIVITY_OF[kind], minutes, end, metres, -wh)
