"""A design: the depots and fleet to build, with its scenario and its fixed cost."""

import math
import operator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from dronegis.cost import Usage, cost_parts
from dronegis.english import counted, listed
from dronegis.idle_usage import SiteCounts, idle_usage
from dronegis.planning.space.layouts import Layout
from dronegis.planning.space.operating_modes import OperatingMode
from dronegis.scenario import Costs, Scenario
from dronegis.scenario.feeder_vans import with_feeder_vans
from dronegis.sim.world import apportion
from dronegis.study.analysis.open_hours import daily_hours, staffed_hours

Part = Literal["trucks", "drones", "spares", "chargers"]
"""A kind of equipment whose number the search varies."""


@dataclass(frozen=True)
class Work:
    """What the vehicles do in a run or a working day. The fields are those of `Usage`, and the drones' energy."""

    drone_km: float = 0
    drone_stops: float = 0
    drone_kwh: float = 0
    truck_km: float = 0
    truck_stops: float = 0
    feeder_hours: float = 0
    feeder_km: float = 0
    feeder_parcels: float = 0

    def __add__(self, other: "Work") -> "Work":
        return Work(*map(operator.add, vars(self).values(), vars(other).values()))

    def __mul__(self, factor: float) -> "Work":
        return Work(*(factor * amount for amount in vars(self).values()))

    def with_share_flown(self, share: float) -> "Work":
        """The work of drones that fly only this share of the parcels. The feeder vans still make all their runs."""
        return replace(self * share, feeder_hours=self.feeder_hours, feeder_km=self.feeder_km)


@dataclass(frozen=True)
class Design:
    """An operating mode, a depot layout and a fleet.

    Attributes:
        mode: The policy and the kinds of vehicle.
        layout: The depots.
        drones: The number of drones at the depots. Drones that trucks carry are not included.
        trucks: The number of trucks.
        chargers: The total number of chargers. None means ample: enough that a drone seldom waits.
        spares: The total number of spare batteries. None means ample.
    """

    mode: OperatingMode
    layout: Layout
    drones: int
    trucks: int
    chargers: int | None = None
    spares: int | None = None

    @property
    def carried_drones(self) -> int:
        """The total number of drones that the trucks carry."""
        return self.trucks * self.mode.scenario.trucks.drones_per_truck

    @property
    def uses_drones(self) -> bool:
        """Whether it has any drones, at the depots or on its trucks."""
        return bool(self.drones or self.carried_drones)

    def with_spare_drones(self, spare: int) -> "Design":
        """A copy with `spare` more drones at the depots. A design that has none there gets none."""
        return replace(self, drones=self.drones + spare) if self.drones else self

    @property
    def with_minimal_charging(self) -> "Design":
        """A copy with one charger and one spare battery at each depot."""
        return replace(self, chargers=len(self.layout), spares=len(self.layout))

    def count(self, part: Part) -> int:
        """The number of one kind of equipment. Chargers with no price are unlimited, and are counted as 0."""
        if part in ("drones", "trucks"):
            return getattr(self, part)
        priced = self.mode.scenario.costs.charger_price > 0
        if not (self.drones and (self.mode.swaps if part == "spares" else priced)):
            return 0
        return getattr(self, part) or self._ample_count()

    def with_count(self, part: Part, count: int) -> "Design":
        """A copy with a different number of one kind of equipment."""
        changes: dict[str, Any] = {part: count}
        return replace(self, **changes)

    def by_depot(self, part: Part) -> list[int]:
        """The number of chargers or spare batteries at each depot, in proportion to the depot's demand.

        A shared drone charges at the depot nearest to its customer. After a pickup, that may not be where it began.
        """
        layout, shares = self.layout, self.layout.shares
        if self.mode.case.has_pickup.any() and self.mode.scenario.drones.allocation == "shared":
            metres = layout.to_customers_m[np.isfinite(layout.to_customers_m).any(axis=1)]
            landings = np.bincount(metres.argmin(axis=1), minlength=len(layout))
            shares = landings / len(metres) if len(metres) else shares
        return np.bincount(apportion(self.count(part), shares), minlength=len(layout)).tolist()

    def scenario(self) -> Scenario:
        """The scenario that simulates this design."""
        values = self.layout.values | {"drones.count": self.drones, "trucks.count": self.trucks}
        if self.drones and 0 < self.layout.is_open.sum() < len(self.layout):
            split, shares = np.zeros(len(self.layout), dtype=int), self.layout.shares[self.layout.is_open]
            split[self.layout.is_open] = np.bincount(apportion(self.drones, shares), minlength=len(shares))
            values["drones.per_depot"] = split.tolist()
        if self.count("chargers"):
            values["charging.chargers"] = self.by_depot("chargers")
        if self.count("spares"):
            values["charging.spare_batteries"] = self.by_depot("spares")
        return self.mode.scenario.with_values(values)

    @property
    def infrastructure_cost(self) -> float:
        """The cost of buying and maintaining the equipment over its whole life."""
        return self._idle(0).infrastructure_cost(self.mode.scenario.costs)

    def price(self, hours: float) -> float:
        """The fixed part of the objective for a run of `hours` hours: the cost if no vehicle moves."""
        return objective_of(self.mode.scenario.costs, self._idle(hours))

    def cost(self, hours: float, work: Work | None = None) -> float:
        """The objective for a working day of `hours` hours and some work. Hours outside the shifts are not paid."""
        scenario, used = self.mode.scenario, self._idle(hours)
        if self.mode.case.working_days.shifts:
            truck_hours = self._staffed_hours("truck", self.trucks, hours)
            drone_hours = self._staffed_hours("drone", self.drones, hours)
            drone_hours += truck_hours * scenario.trucks.drones_per_truck
            used = replace(used, drone_paid_hours=drone_hours, truck_paid_hours=truck_hours)
        if work:
            amounts: dict[str, Any] = dict(vars(work))
            drone_kwh = amounts.pop("drone_kwh")
            energy_kwh = drone_kwh + work.truck_km * scenario.trucks.kwh_per_km
            if work.feeder_km:
                energy_kwh += work.feeder_km * with_feeder_vans(scenario).trucks.kwh_per_km
            cycles = 1000 * drone_kwh / scenario.drones.battery_wh
            used = replace(used, **amounts, energy_kwh=energy_kwh, battery_cycles=cycles)
        return objective_of(scenario.costs, used)

    def _staffed_hours(self, kind: Literal["drone", "truck"], count: int, hours: float) -> float:
        """The least time for which the vehicles of one kind are staffed in `hours` of a working day."""
        days = self.mode.case.working_days
        other_hours = daily_hours(days.opening) - hours
        return sum(max(staffed_hours(days, kind, number) - other_hours, 0) for number in range(count))

    def _idle(self, hours: float) -> Usage:
        sites = SiteCounts.of(self.layout.sites)
        used = idle_usage(self.mode.scenario, hours, sites, self.drones, self.trucks)
        return replace(used, chargers=self.count("chargers"), spare_batteries=self.count("spares"))

    def _ample_count(self) -> int:
        """A number of chargers or spare batteries at which a drone seldom has to wait for one."""
        frame, depots = self.mode.airframe, len(self.layout)
        if not self.mode.swaps:
            return min(depots * self.drones, depots + math.ceil(1.5 * self.drones))
        charging_per_flying = (
            frame.full_charge_min * frame.drain_wh_per_min(frame.payload_kg) / frame.usable_wh
        )
        return 2 * depots + math.ceil(self.drones * (0.5 + 1.5 * charging_per_flying))

    def equipment(self) -> list[str]:
        """The vehicles, chargers and spare batteries in words, such as ["4 drones", "1 truck"]."""
        counts = {
            self.mode.drone_noun: self.drones,
            "charger": self.count("chargers"),
            "spare battery": self.count("spares"),
            self.mode.truck_noun: self.trucks,
        }
        parts = [counted(count, noun) for noun, count in counts.items() if count]
        if self.carried_drones:
            parts[-1] += f" with {counted(self.carried_drones // self.trucks, self.mode.drone_noun)}"
            if self.trucks > 1:
                parts[-1] += " each"
        return parts

    def __str__(self) -> str:
        return listed([counted(len(self.layout), "depot"), *self.equipment()])


def objective_of(costs: Costs, used: Usage) -> float:
    """The cost that the search minimises: the infrastructure cost or the total cost, by `costs.objective`."""
    if costs.objective == "infrastructure":
        return used.infrastructure_cost(costs)
    return sum(cost_parts(costs, used).values())
