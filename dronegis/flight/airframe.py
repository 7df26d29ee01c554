"""A drone's performance: the time and energy of a flight of known length, and the time to charge."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist

import numpy as np

from dronegis.arrays import Floats
from dronegis.flight.power import LIFT_WH_PER_KG_M, empty_power_w, multirotor_power_w
from dronegis.flight.table import ENTRIES, SLACK_WH
from dronegis.scenario import Charging, Drones
from dronegis.scenario.flight_times import FlightTimes

__all__ = ["SLACK", "SLACK_WH", "SPEED_CUT_OFF", "Airframe"]

SLACK = 1e-6
"""The rounding error that is allowed when a load or a charge is checked against its limit, in kg or Wh."""

SPEED_CUT_OFF = 3
"""A random speed lies within this many standard deviations of the nominal speed."""


@dataclass(frozen=True, slots=True)
class Airframe:
    """A drone's performance, in metres, minutes, kilograms and watt-hours. Make one with `Airframe.of`.

    A flight is a climb, a cruise and a descent. A flight of no length takes no time and no energy.

    A stop is a customer or a pickup. A drone that hands over from a hover does not land there, so a flight with
    `to_stop` has a shorter descent, a flight with `from_stop` has a shorter climb, and the stop itself uses
    `drop_off_wh` or `pickup_wh`. For a drone that lands, these arguments change nothing and the stop is free.

    Attributes:
        speed_m_per_min: The nominal cruising speed through the air.
        speed_deviation: The standard deviation of a flight's speed, as a share of the nominal speed.
        payload_kg: The heaviest load.
        mass_kg: The mass with no load.
        empty_wh_per_min: The energy for each minute of cruise with no load.
        load_exponent: Power grows with the total mass to this exponent, except under the multirotor law.
        battery_wh: The capacity of the battery.
        reserve_wh: The energy that no plan may use.
        usable_wh: The energy in a full battery above the reserve.
        charge_wh_per_min: The rate of charging.
        refill_min: The mean time of a swap, or of a charge that always fills the battery. It is 0 if the time
            of a charge depends on the missing energy.
        caution: The factor on a round trip's energy that covers uncertain speeds with `drones.confidence`.
        altitude_m: The cruising height above the ground.
        climb_m_per_s: The vertical speed of the take-off.
        descent_m_per_s: The vertical speed of the landing.
        takeoff_min: The time of a take-off.
        landing_min: The time of a landing.
        load_min: The time to load at a depot.
        drop_off_min: The time to hand over one parcel.
        pickup_min: The time to take parcels at a pickup.
        stop_climb_min: The time of the climb from a stop.
        stop_descent_min: The time of the descent to a stop.
        acceleration_min: The time that each flight loses by speeding up and slowing down.
        hovers: Whether it stays in the air at a stop.
        full_charge_min: The mean time for which a battery is on a charger, from its reserve to full.
        is_multirotor: Whether climbing, cruising, descending and hovering follow the multirotor law.
        empty_climb_wh_per_min: The energy for each minute of a take-off with no load.
        empty_descent_wh_per_min: The energy for each minute of a landing with no load.
        hover_wh_per_min: The energy for each minute of a hover with no load.
        has_one_power: Whether the climb and the descent use the power of the cruise.
        is_simple: Whether it has one power, lands at stops and needs no time to speed up.
        table: The same numbers as one array, for the compiled functions of `dronegis.flight.table`.
    """

    speed_m_per_min: float
    speed_deviation: float
    payload_kg: float
    mass_kg: float
    empty_wh_per_min: float
    load_exponent: float
    battery_wh: float
    reserve_wh: float
    usable_wh: float
    charge_wh_per_min: float
    refill_min: float
    caution: float
    climb_m_per_s: float
    descent_m_per_s: float
    takeoff_min: float
    landing_min: float
    load_min: float
    drop_off_min: float
    full_charge_min: float
    is_multirotor: bool
    pickup_min: float
    stop_climb_min: float
    stop_descent_min: float
    acceleration_min: float
    hovers: bool
    empty_climb_wh_per_min: float
    empty_descent_wh_per_min: float
    hover_wh_per_min: float
    altitude_m: float
    has_one_power: bool = field(init=False)
    is_simple: bool = field(init=False)
    table: Floats = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        has_one_power = self.empty_climb_wh_per_min == self.empty_wh_per_min == self.empty_descent_wh_per_min
        object.__setattr__(self, "has_one_power", has_one_power)
        object.__setattr__(self, "is_simple", has_one_power and not (self.hovers or self.acceleration_min))
        object.__setattr__(self, "table", np.array([getattr(self, name) for name in ENTRIES], dtype=float))

    @staticmethod
    def of(drones: Drones, charging: Charging | None = None) -> "Airframe":
        """The performance of a scenario's drones.

        Args:
            drones: The scenario's `drones` table.
            charging: Its `charging` table. Without it, a drone plugs in and charges at `drones.charger_w`.
        """
        usable_wh = float(drones.battery_wh - drones.battery_wh * drones.reserve)
        charge_wh_per_min = drones.charger_w / 60
        if charging is None or charging.is_interruptible:
            refill_min = 0.0
        else:
            refill_min = charging.swap_s / 60 if charging.strategy == "swap" else float(charging.mean_min)
        if charging is None or charging.time == "by-charge":
            full_charge_min = usable_wh / charge_wh_per_min
        else:
            full_charge_min = float(charging.mean_min)
        times, cruise_w = FlightTimes.of(drones), empty_power_w(drones)
        climb_m_per_s = drones.climb_m_per_s or drones.altitude_m / (
            times.takeoff_s - drones.turn_s or math.nan
        )
        descent_m_per_s = drones.descent_m_per_s or drones.altitude_m / (times.landing_s or math.nan)
        if drones.power_law == "multirotor":
            climb_w, descent_w, hover_w = (
                multirotor_power_w(drones.mass_kg, 0, m_per_s)
                for m_per_s in (climb_m_per_s, descent_m_per_s, 0)
            )
        else:
            climb_w, descent_w = drones.climb_power_w or cruise_w, drones.descent_power_w or cruise_w
            hover_w = drones.hover_power_w or cruise_w
        return Airframe(
            speed_m_per_min=drones.speed_kmh * 1000 / 60,
            speed_deviation=drones.speed_deviation,
            payload_kg=float(drones.payload_kg),
            mass_kg=float(drones.mass_kg),
            empty_wh_per_min=cruise_w / 60,
            # By momentum theory, the power that a rotor needs grows with its thrust to the power 1.5.
            load_exponent=1.5 if drones.power_law == "rotor" else 0.0,
            battery_wh=float(drones.battery_wh),
            reserve_wh=float(drones.battery_wh * drones.reserve),
            usable_wh=usable_wh,
            charge_wh_per_min=charge_wh_per_min,
            refill_min=refill_min,
            caution=1 / (1 - NormalDist().inv_cdf(drones.confidence) * drones.speed_deviation / math.sqrt(2)),
            climb_m_per_s=climb_m_per_s,
            descent_m_per_s=descent_m_per_s,
            takeoff_min=times.takeoff_s / 60,
            landing_min=times.landing_s / 60,
            load_min=drones.load_s / 60,
            drop_off_min=times.drop_off_s / 60,
            full_charge_min=full_charge_min,
            is_multirotor=drones.power_law == "multirotor",
            pickup_min=times.pickup_s / 60,
            stop_climb_min=times.stop_climb_s / 60,
            stop_descent_min=times.stop_descent_s / 60,
            acceleration_min=times.acceleration_s / 60,
            hovers=drones.handover != "land",
            empty_climb_wh_per_min=climb_w / 60,
            empty_descent_wh_per_min=descent_w / 60,
            hover_wh_per_min=hover_w / 60,
            altitude_m=float(drones.altitude_m),
        )

    # The power of each phase

    def drain_wh_per_min(self, load_kg: float) -> float:
        """The Wh for each minute of cruise with a load. The rotor law is Beraldi et al. (2024), equation (1)."""
        if self.is_multirotor:
            return multirotor_power_w(self.mass_kg + load_kg, self.speed_m_per_min / 60, 0) / 60
        return self.empty_wh_per_min * (1 + load_kg / self.mass_kg) ** self.load_exponent

    def phase_wh_per_min(self, load_kg: float) -> tuple[float, float, float]:
        """The Wh for each minute of the take-off, of the cruise and of the landing, with a load."""
        cruise = self.drain_wh_per_min(load_kg)
        if self.has_one_power:
            return cruise, cruise, cruise
        if not self.is_multirotor:
            growth = cruise / self.empty_wh_per_min
            return growth * self.empty_climb_wh_per_min, cruise, growth * self.empty_descent_wh_per_min
        climb_w = multirotor_power_w(self.mass_kg + load_kg, 0, self.climb_m_per_s)
        descent_w = multirotor_power_w(self.mass_kg + load_kg, 0, self.descent_m_per_s)
        return climb_w / 60, cruise, descent_w / 60

    def vertical_wh_per_min(self, load_kg: float) -> tuple[float, float]:
        """The Wh for each minute of the take-off, and for each minute of the landing, with a load."""
        climb, _, descent = self.phase_wh_per_min(load_kg)
        return climb, descent

    def stop_wh_per_min(self, load_kg: float) -> float:
        """The Wh for each minute at a customer or a pickup with a load. It is 0 for a drone that lands there."""
        if not self.hovers:
            return 0.0
        if self.is_multirotor:
            return multirotor_power_w(self.mass_kg + load_kg, 0, 0) / 60
        return self.hover_wh_per_min * (1 + load_kg / self.mass_kg) ** self.load_exponent

    # Parts of a flight

    def drop_off_wh(self, load_kg: float) -> float:
        """The Wh of a handover at a customer. The load includes the parcel that is handed over."""
        return self.drop_off_min * self.stop_wh_per_min(load_kg)

    def pickup_wh(self, load_kg: float) -> float:
        """The Wh of a handover at a pickup. The load includes the parcels that are taken."""
        return self.pickup_min * self.stop_wh_per_min(load_kg)

    def fixed_min(self, from_stop: bool = False, to_stop: bool = False) -> float:
        """The minutes of a flight that do not depend on its length: climb, descent, and changes of speed."""
        return (
            (self.stop_climb_min if from_stop else self.takeoff_min)
            + (self.stop_descent_min if to_stop else self.landing_min)
            + self.acceleration_min
        )

    def fixed_wh(self, load_kg: float, from_stop: bool = False, to_stop: bool = False) -> float:
        """The Wh of `fixed_min` with a load."""
        climb, cruise, descent = self.phase_wh_per_min(load_kg)
        return (
            climb * (self.stop_climb_min if from_stop else self.takeoff_min)
            + descent * (self.stop_descent_min if to_stop else self.landing_min)
            + cruise * self.acceleration_min
        )

    @property
    def vertical_min(self) -> float:
        """The mean `fixed_min` of the two flights of a delivery, out and back."""
        return (self.fixed_min(to_stop=True) + self.fixed_min(from_stop=True)) / 2

    def delivery_wh(self, load_kg: float) -> float:
        """The Wh of a delivery, out and back, that do not depend on the distance."""
        return (
            self.fixed_wh(load_kg, to_stop=True)
            + self.fixed_wh(0.0, from_stop=True)
            + self.drop_off_wh(load_kg)
        )

    def extra_delivery_wh(self, load_kg: float) -> float:
        """How much more `delivery_wh` is than if its flights used the power of the cruise and its stop used none."""
        if self.is_simple:
            return 0.0
        out_wh = self.fixed_min(to_stop=True) * self.drain_wh_per_min(load_kg)
        return self.delivery_wh(load_kg) - out_wh - self.fixed_min(from_stop=True) * self.empty_wh_per_min

    @property
    def height_costs(self) -> tuple[float, float, float]:
        """What one metre of height costs during a cruise, each as metres of level cruise.

        Returns:
            The metres that use the energy to lift the empty drone, the metres that take the time to climb, and the
            metres that take the time to descend. The last two are 0 if that vertical speed has no limit.
        """
        lift = self.cruise_range_m(self.mass_kg * LIFT_WH_PER_KG_M)
        climb, descent = (
            self.speed_m_per_min / 60 / m_per_s if m_per_s > 0 else 0.0
            for m_per_s in (self.climb_m_per_s, self.descent_m_per_s)
        )
        return lift, climb, descent

    def cruise_min(self, distance_m: float) -> float:
        """The minutes to cruise a distance, without take-off and landing."""
        return distance_m / self.speed_m_per_min

    def cruise_wh(self, distance_m: float, load_kg: float = 0.0) -> float:
        """The Wh to cruise a distance with a load, without take-off and landing."""
        return self.drain_wh_per_min(load_kg) * distance_m / self.speed_m_per_min

    def cruise_range_m(self, energy_wh: float, load_kg: float = 0.0) -> float:
        """The metres of cruise with a load that use `energy_wh`."""
        return energy_wh / self.drain_wh_per_min(load_kg) * self.speed_m_per_min

    # One flight

    def flight_min(
        self, distance_m: float, airborne: bool = False, from_stop: bool = False, to_stop: bool = False
    ) -> float:
        """The minutes of a flight.

        Args:
            distance_m: Its length through the air.
            airborne: Whether the drone is cruising already, and so needs no climb and no time to speed up.
            from_stop: Whether it starts at a customer or a pickup.
            to_stop: Whether it ends at a customer or a pickup.
        """
        if airborne:
            return distance_m / self.speed_m_per_min + (
                self.stop_descent_min if to_stop else self.landing_min
            )
        if distance_m > 0:
            if self.is_simple:  # the usual case, kept fast
                return distance_m / self.speed_m_per_min + (self.takeoff_min + self.landing_min)
            return distance_m / self.speed_m_per_min + self.fixed_min(from_stop, to_stop)
        return 0.0

    def flight_wh(
        self,
        distance_m: float,
        load_kg: float = 0.0,
        airborne: bool = False,
        from_stop: bool = False,
        to_stop: bool = False,
    ) -> float:
        """The Wh of a flight, without the handover at either end.

        Args:
            distance_m: Its length through the air.
            load_kg: The weight of the parcels on board.
            airborne: Whether the drone is cruising already, and so needs no climb and no time to speed up.
            from_stop: Whether it starts at a customer or a pickup.
            to_stop: Whether it ends at a customer or a pickup.
        """
        minutes = self.flight_min(distance_m, airborne, from_stop, to_stop)
        return self.energy_wh(minutes, load_kg, airborne, from_stop, to_stop)

    def energy_wh(
        self,
        flight_min: float,
        load_kg: float = 0.0,
        airborne: bool = False,
        from_stop: bool = False,
        to_stop: bool = False,
    ) -> float:
        """The Wh of a flight whose time is known.

        Args:
            flight_min: Its whole time, as the method `flight_min` gives it for the same ends.
            load_kg: The weight of the parcels on board.
            airborne: Whether the drone is cruising already, and so needs no climb and no time to speed up.
            from_stop: Whether it starts at a customer or a pickup.
            to_stop: Whether it ends at a customer or a pickup.
        """
        wh = flight_min * (self.drain_wh_per_min(load_kg) if load_kg else self.empty_wh_per_min)
        if self.has_one_power or not flight_min > 0:
            return wh
        return wh + self._extra_vertical_wh(load_kg, airborne, from_stop, to_stop)

    def _extra_vertical_wh(self, load_kg: float, airborne: bool, from_stop: bool, to_stop: bool) -> float:
        """How much more the climb and the descent use than a cruise of the same time."""
        climb, cruise, descent = self.phase_wh_per_min(load_kg)
        climb_min = 0.0 if airborne else self.stop_climb_min if from_stop else self.takeoff_min
        descent_min = self.stop_descent_min if to_stop else self.landing_min
        return descent_min * (descent - cruise) + climb_min * (climb - cruise)

    # Many flights with the same kinds of ends

    def flights_min(self, distances_m: Floats, from_stop: bool = False, to_stop: bool = False) -> Floats:
        """`flight_min` for each of an array of distances."""
        return distances_m / self.speed_m_per_min + (distances_m > 0) * self.fixed_min(from_stop, to_stop)

    def flights_wh(
        self, distances_m: Floats, load_kg: float = 0.0, from_stop: bool = False, to_stop: bool = False
    ) -> Floats:
        """`flight_wh` with one load for each of an array of distances."""
        cruise_wh = distances_m / self.speed_m_per_min * self.drain_wh_per_min(load_kg)
        return cruise_wh + (distances_m > 0) * self.fixed_wh(load_kg, from_stop, to_stop)

    def depot_table_min(self, distances_m: Floats) -> Floats:
        """`flight_min` for a square table of distances between stops, whose last row and column are a depot."""
        minutes = self.flights_min(distances_m, from_stop=True, to_stop=True)
        if self.hovers:
            minutes[-1] = self.flights_min(distances_m[-1], to_stop=True)
            minutes[:, -1] = self.flights_min(distances_m[:, -1], from_stop=True)
        return minutes

    def energies_wh(
        self, flights_min: Floats, load_kg: float = 0.0, from_stop: bool = False, to_stop: bool = False
    ) -> Floats:
        """`energy_wh` with one load for each of an array of whole flight times."""
        wh = flights_min * self.drain_wh_per_min(load_kg)
        if self.has_one_power:
            return wh
        return wh + (flights_min > 0) * self._extra_vertical_wh(load_kg, False, from_stop, to_stop)

    # Deliveries

    def trip_wh(self, out_m: float, back_m: float, load_kg: float, to_pickup_m: float | None = None) -> float:
        """The Wh of a trip with one parcel, with its handovers and the margin for uncertain speeds.

        Args:
            out_m: The distance for which the parcel is carried.
            back_m: The distance from the customer to a depot.
            load_kg: The weight of the parcel.
            to_pickup_m: The distance from the first depot to the pickup, if the parcel is collected at one.
        """
        collects = to_pickup_m is not None
        if self.is_simple:  # this shorter form is then the same, and it runs twice for every order
            vertical_min, speed = self.takeoff_min + self.landing_min, self.speed_m_per_min
            out_min = out_m / speed + vertical_min if out_m else 0.0
            back_min = back_m / speed + vertical_min if back_m else 0.0
            wh = out_min * self.drain_wh_per_min(load_kg) + back_min * self.empty_wh_per_min
        else:
            wh = self.flight_wh(out_m, load_kg, from_stop=collects, to_stop=True)
            wh += self.flight_wh(back_m, from_stop=True) + self.drop_off_wh(load_kg)
        if to_pickup_m is None:
            return self.caution * wh
        return self.caution * wh + self.caution * (
            self.flight_wh(to_pickup_m, to_stop=True) + self.pickup_wh(load_kg)
        )

    def reach_km(self, load_kg: float) -> float:
        """The radius of a delivery in calm air: out with a load, a handover, and back empty to the same depot.

        The drone keeps its reserve and the margin for uncertain speeds. The result is 0 if it cannot deliver at all.
        """
        cruise_wh = self.usable_wh / self.caution - self.delivery_wh(load_kg)
        return max(cruise_wh, 0.0) / (self.cruise_wh(1000, load_kg) + self.cruise_wh(1000))

    def sortie_min(
        self, out_m: float, back_m: float, load_kg: float, earliest_after_min: float = 0.0
    ) -> tuple[float, float]:
        """The times of a delivery from a truck, which launches the drone with a full battery.

        Args:
            out_m: The distance from the launch to the customer.
            back_m: The distance from the customer to the place where the drone meets the truck.
            load_kg: The weight of the parcel.
            earliest_after_min: The minutes from the launch until the customer's window opens. A drone that
                is early waits as it hands over: on the ground, or in a hover.

        Returns:
            The minutes until the drone is at the meeting place, and the most minutes that it can hover there.
            The second is negative if the battery is too small for the delivery.
        """
        out_min, back_min = self.flight_min(out_m, to_stop=True), self.flight_min(back_m, from_stop=True)
        wait_min = max(earliest_after_min - out_min, 0.0)
        spare_wh = self.usable_wh - self.energy_wh(out_min, load_kg, to_stop=True)
        spare_wh -= self.energy_wh(back_min, from_stop=True)
        spare_wh -= (wait_min + self.drop_off_min) * self.stop_wh_per_min(load_kg)
        return out_min + self.drop_off_min + back_min + wait_min, spare_wh / self.hover_wh_per_min

    # Charging

    def charge_min(self, missing_wh: float) -> float:
        """The expected minutes at a depot to gain at least `missing_wh`, if there is no queue."""
        if missing_wh <= SLACK_WH:
            return 0.0
        return self.refill_min or missing_wh / self.charge_wh_per_min

    def charges_min(self, missing_wh: Floats) -> Floats:
        """`charge_min` for each of an array of energies."""
        return np.where(missing_wh > SLACK_WH, self.refill_min or missing_wh / self.charge_wh_per_min, 0.0)
