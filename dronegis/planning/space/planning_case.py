"""The case to plan for: a scenario with its city, its orders and its working days."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.special import ndtri

from dronegis.arrays import Bools, Floats, Ints
from dronegis.demand import Addresses, Orders, generate_orders
from dronegis.demand.poisson import hourly_rates, mean_orders_per_hour
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport, announce
from dronegis.geo.air.airways import Airways
from dronegis.geo.ground_risk.sora import missing_keys
from dronegis.geo.roads.reach import why_unreachable
from dronegis.idle_usage import open_hours_per_year
from dronegis.planning.space.demand_timing import given_timing, last_order_min, random_timing
from dronegis.planning.space.vehicle_types import Types, scenarios_with_types, world_for
from dronegis.planning.space.weather_days import WeatherDays
from dronegis.planning.space.workload import Workload
from dronegis.planning.target import Target
from dronegis.scenario import Scenario, load_scenario
from dronegis.sim.world import World
from dronegis.study.analysis.estimates import has_warm_up
from dronegis.study.analysis.open_hours import service_start
from dronegis.weather.conditions import report_of, start_dates
from dronegis.weather.reading.file import read_record
from dronegis.working_days import DAY_MIN, Hours, WorkingDays

_SAMPLE = 3600
_LARGE_ORDERS = 1000
_DEFAULT_ON_TIME = 0.95
_DEFAULT_P95_MIN = 60.0


@dataclass(frozen=True, eq=False)
class PlanningCase:
    """A scenario that is loaded for planning, with the properties of its demand that the planner uses."""

    scenario: Scenario
    world: World
    sample: Orders
    """Representative orders for the theoretical bounds. These are the user's own orders, if there are any."""
    orders: float
    """The mean number of orders in a run, or on one day of a run that has several."""
    hours: float
    """The time for which those orders keep a fleet on duty, without overtime; 0 if they all arrive at once."""
    per_hour: float
    """The mean number of orders to serve in each of those hours; 0 if they all arrive at once."""
    working_days: WorkingDays
    days: int
    """The number of working days with orders in a run. If there are several, each is one replication."""
    notes: tuple[str, ...] = ()
    """Warnings about the demand, to show to the user."""
    typed_cases: tuple["PlanningCase", ...] = ()
    """The same demand with each pair of the vehicle presets that the user asked for."""

    @classmethod
    def of(
        cls, scenario: Scenario | str | Path, drone_types: Types = None, truck_types: Types = None
    ) -> Self:
        """Load the city and the orders. The types are the presets to choose from, as in `plan`."""
        scenario, notes = scenario if isinstance(scenario, Scenario) else load_scenario(scenario), []
        if scenario.demand.saturated:
            scenario = scenario.with_values({"demand.saturated": False})
            notes.append("Saturated demand has no delivery times, so demand.orders_per_hour is used instead.")
        typed_scenarios = scenarios_with_types(scenario, drone_types, truck_types)
        # The cap on ground risk needs the size of a drone, which only the presets to choose from may give.
        is_unsized = scenario.airspace.max_ground_risk_class and missing_keys(scenario.drones)
        world = World.of(typed_scenarios[0] if is_unsized and typed_scenarios else scenario)
        demand = scenario.demand
        working_days, given = world.working_days(scenario), world.orders
        total = float(demand.orders or 0) if given is None else float(len(given))
        if given is None and demand.hours:
            total = mean_orders_per_hour(demand) * demand.hours * demand.days
        if total < 1:
            raise InputError("there are no orders to plan for; increase the demand")
        if given is None:
            days, hours, per_hour = random_timing(scenario, working_days)
        else:
            days, hours, per_hour = given_timing(given, working_days)
        if per_hour and not working_days.has_days and (scenario.trucks.shift_min or math.inf) <= 60 * hours:
            notes.append(
                "Orders are still arriving when the trucks' shift ends. Increase trucks.shift_min to serve them."
            )
        if working_days.note:
            notes.append(working_days.note)
        sample = _even_sample(scenario, world.addresses) if given is None else given
        case = cls(scenario, world, sample, total / days, hours, per_hour, working_days, days, tuple(notes))
        announce(case._weather_reports)
        typed: list[PlanningCase] = []
        for each in typed_scenarios:
            known = [world, *(other.world for other in typed)]
            typed.append(replace(case, scenario=each, world=world_for(each, known)))
        return replace(case, typed_cases=tuple(typed))

    @property
    def vehicle_cases(self) -> tuple["PlanningCase", ...]:
        """One case for each pair of vehicle types to choose from. Without presets to weigh, it is this case alone."""
        return self.typed_cases or (self,)

    @property
    def reports(self) -> tuple[ReadingReport, ...]:
        """How each of the user's files was read."""
        return (*self.world.reports, *self._weather_reports)

    @property
    def _weather_reports(self) -> list[ReadingReport]:
        if self.scenario.weather.file is None:
            return []
        return [report_of(self.scenario, read_record(self.scenario, self.world.longitude))]

    @property
    def order_file_warnings(self) -> list[str]:
        """A sentence if the order file's dates were not read, and one if rows of it were skipped."""
        if not (order_file := self.world.order_file):
            return []
        skipped, read = len(order_file.report.skipped), len(order_file.orders)
        left_out = (
            f"The figures leave out {skipped:,} of the order file's {skipped + read:,} rows as unusable."
        )
        return [text for text in (order_file.dates_warning, left_out if skipped else "") if text]

    @cached_property
    def weather_days(self) -> WeatherDays | None:
        """The days of the weather record from which runs are sampled; None if the scenario has no record."""
        if self.scenario.weather.file is None:
            return None
        given = self.world.orders
        last_min = last_order_min(self.scenario) if given is None else float(given.first_service_min.max())
        # Orders that all arrive at once keep the fleet at work for a day.
        hours = max(last_min, 0 if self.hours else DAY_MIN * (last_min // DAY_MIN) + self.day_min) / 60
        if not (shares := start_dates(self.scenario, self.world.longitude, hours)):
            raise InputError(
                f"{self.scenario.weather.file} has too little data for a run of {hours:,.0f} hours from any of its days"
            )
        return WeatherDays.of(shares)

    @cached_property
    def flyable_share(self) -> float:
        """The share of the working hours in which the weather lets drones fly."""
        if self.weather_days:
            return self.weather_days.flyable_share
        wind = self.scenario.wind
        limit_kmh = wind.limit_kmh_for(self.scenario.drones.speed_kmh)
        return float(np.mean([kmh <= limit_kmh for kmh, _ in wind.by_hour()]))

    @property
    def has_bad_weather(self) -> bool:
        """Whether the weather sometimes grounds the drones, so that a ground fleet may have to take every order."""
        return self.flyable_share < 1

    @cached_property
    def paid_hours(self) -> float:
        """The hours that every run or working day pays for, however early the work ends; 0 if there are none."""
        demand, schedule = self.scenario.demand, self.scenario.schedule
        if self.hours or not (demand.is_given or demand.hours):
            return self.hours
        if not schedule.is_set:
            return (demand.hours or 0.0) if self.days == 1 and not demand.is_given else 0.0
        # Each day is paid until closing time. The first may be the shortest, since the run can begin within it.
        first = self.working_days.opening.period_at(0)
        begins_today = first.start_min < DAY_MIN - 60 * demand.start_hour
        return (
            (first.end_min - max(first.start_min, 0)) / 60
            if begins_today and first.end_min < math.inf
            else 0.0
        )

    @property
    def is_steady(self) -> bool:
        """Whether a run represents continuous operation, not one day. A longer run is then only more precise."""
        return has_warm_up(self.scenario)

    @property
    def is_large(self) -> bool:
        """Whether one run takes seconds, so that a search can afford only a few dozen runs."""
        return self.orders > _LARGE_ORDERS and self.scenario.area.has_map

    @property
    def day_min(self) -> float:
        """The minute at which work ends: with the trucks' shift, at closing, or after 1/365 of the yearly hours."""
        if self.scenario.trucks.shift_min:
            return self.scenario.trucks.shift_min
        if self.scenario.schedule.is_set:
            first = self.working_days.opening.period_at(0)
            return first.end_min - DAY_MIN * first.day
        return 60 * open_hours_per_year(self.scenario) / 365

    @property
    def day_of_order(self) -> Ints:
        """For each sampled order, the working day on which it can be served."""
        return self._service_start[0]

    @property
    def start_min(self) -> Floats:
        """For each sampled order, the minute from which its delivery time is counted (see `service_start`)."""
        return self._service_start[1]

    @cached_property
    def _service_start(self) -> tuple[Ints, Floats]:
        sample = self.sample
        # A sample of random orders has no real times.
        opening = Hours() if self.world.orders is None else self.working_days.opening
        return service_start(opening, sample.placed_min, sample.ready_min, sample.earliest_min)

    @property
    def has_waits(self) -> bool:
        """Whether some orders wait for their window or for the depots to open."""
        if self.world.orders is None:
            return self.scenario.schedule.is_set or bool(self.has_window.any())
        return bool((self.start_min > self.sample.placed_min).any())

    @cached_property
    def promise_min(self) -> Floats:
        """For each sampled order, the time from `start_min` to its deadline; infinite if it has no deadline."""
        sample, general_min = self.sample, self.scenario.demand.deadline_min
        # The scenario's general promise does not run while the depots are closed.
        is_general = (sample.deadline_min == sample.placed_min + general_min) & ~self.has_window
        return np.where(is_general, general_min, sample.deadline_min - self.start_min)

    @cached_property
    def has_window(self) -> Bools:
        """For each sampled order, whether its window opens after it is placed."""
        earliest_min = self.sample.earliest_min
        return (
            np.zeros(len(self.sample), bool)
            if earliest_min is None
            else earliest_min > self.sample.placed_min
        )

    @cached_property
    def has_pickup(self) -> Bools:
        """For each sampled order, whether it is collected at a pickup."""
        pickup_xy = self.sample.pickup_xy
        return np.zeros(len(self.sample), bool) if pickup_xy is None else np.isfinite(pickup_xy[:, 0])

    @cached_property
    def pickup_xy(self) -> Floats:
        """For each sampled order, its pickup in metres, or its customer if it has no pickup."""
        sample = self.sample
        return (
            sample.xy
            if sample.pickup_xy is None
            else np.where(self.has_pickup[:, None], sample.pickup_xy, sample.xy)
        )

    @cached_property
    def from_pickup_m(self) -> Floats:
        """For each sampled order, the straight distance from its pickup to its customer, or 0."""
        return np.linalg.norm(self.sample.xy - self.pickup_xy, axis=1)

    def to_depots_m(self, airways: Airways) -> tuple[Floats, Floats]:
        """The flights from each sampled order's customer (row) to each depot (column), and those from its pickup."""
        to_customer_m = airways.to_depots_m(self.sample.xy)
        return to_customer_m, airways.to_depots_m(self.pickup_xy) if self.has_pickup.any() else to_customer_m

    @cached_property
    def workload(self) -> Workload:
        """The times of the orders and the vehicles' travel, for the bounds and estimates."""
        return Workload(self)

    @property
    def has_promises(self) -> bool:
        """Whether any order has a deadline."""
        return bool(np.isfinite(self.promise_min).any())

    @cached_property
    def truck_only(self) -> Bools:
        """For each sampled order, whether only a truck may carry it."""
        return np.array(self.sample.truck_only or np.zeros(len(self.sample)), dtype=bool)

    @cached_property
    def reachable_by_truck(self) -> Bools:
        """For each sampled order, whether a truck can stop near enough to its customer and its pickup."""
        roads, max_walk_m = self.world.roads(self.scenario), self.scenario.trucks.max_walk_m
        ends = [self.sample.xy, self.pickup_xy] if self.has_pickup.any() else [self.sample.xy]
        return np.all([[not why for why in why_unreachable(roads, xy, max_walk_m)] for xy in ends], axis=0)

    @cached_property
    def peak(self) -> float:
        """The number of orders in the busiest hour, divided by the hourly mean."""
        if self.world.orders is not None and self.hours:
            return max(np.bincount((self.start_min // 60).astype(int)).max() / self.per_hour, 1)
        demand = self.scenario.demand
        rates, rate = hourly_rates(demand), mean_orders_per_hour(demand)
        busiest = float(rates[: math.ceil(demand.hours or len(rates))].max())
        if not (self.scenario.schedule.is_set and self.hours):
            return busiest / rate
        # The orders of the closed hours all start at opening time.
        overnight = max(self.orders - rate * self.hours, 0) * (8 - len(self.working_days.opening.weekly_days))
        return (busiest + overnight) / self.per_hour

    def target(self, mean_min: float | None, p95_min: float | None, on_time: float | None) -> Target:
        """The target with the given limits, or the default target for this demand if none is given."""
        target = Target(mean_min, p95_min, on_time)
        if on_time and not self.has_promises:
            raise InputError(
                "no order has a deadline, so an on-time target has no meaning; set demand.deadline_min"
            )
        if target.limits:
            return target
        if self.has_promises:
            return Target(on_time=_DEFAULT_ON_TIME)
        return Target(p95_min=_DEFAULT_P95_MIN) if self.hours else Target(done_by_min=self.day_min)

    def time_allowed_min(self, target: Target) -> float:
        """The shortest time that any limit of the target allows for a typical order."""
        promise_min = float(np.median(self.promise_min)) if target.on_time else None
        limits = (target.mean_min, target.p95_min, target.done_by_min, promise_min)
        return float(np.clip(min(limit for limit in limits if limit is not None), 0.01, 1e6))

    def shortened_to(self, orders: int) -> dict[str, Any]:
        """The scenario changes that limit a steady-state run to `orders` orders. A day is never shortened."""
        return {"demand.orders": orders} if self.is_steady and self.orders > orders else {}


def _even_sample(scenario: Scenario, addresses: Addresses) -> Orders:
    """Orders with evenly spread locations and weights, which have less sampling error than random orders.

    Orders with pickups or windows are drawn at random.
    """
    if scenario.demand.pickups or scenario.demand.window_share:
        at_once = {"demand.orders": _SAMPLE, "demand.at_once": True}
        return generate_orders(scenario.with_values(at_once).demand, addresses, np.random.SeedSequence(0))
    demand, xy = scenario.demand, addresses.representative(_SAMPLE)
    rng, levels = np.random.default_rng(0), (np.arange(len(xy)) + 0.5) / len(xy)
    return Orders(
        placed_min=np.zeros(len(xy)),
        xy=xy,
        weight_kg=demand.weight_median_kg * np.exp(demand.weight_spread * ndtri(rng.permutation(levels))),
        deadline_min=np.full(len(xy), demand.deadline_min or math.inf),
        truck_only=(rng.permutation(levels) < demand.truck_only_share).tolist(),
    )
