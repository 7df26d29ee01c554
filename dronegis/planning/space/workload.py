"""What the bounds and estimates need to know of a case's orders, worked out once for all its layouts."""

import math
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.demand import generate_orders
from dronegis.flight.airframe import Airframe
from dronegis.flight.wind import Forecast
from dronegis.planning.space.travel import DroneTravel, RoadTravel, root_of_area_m
from dronegis.study.analysis.open_hours import working_day_of
from dronegis.working_days import DAY_MIN

if TYPE_CHECKING:
    from dronegis.planning.space.planning_case import PlanningCase

_ARRIVALS = 3600
_MAX_SAMPLED_RUNS, _BETWEEN_RUNS_MIN = 50, 1e5 * DAY_MIN


class Arrivals(NamedTuple):
    """A series of orders, sorted by `start_min`, for the queueing model.

    Attributes:
        order: The sampled order that gives the places and the parcel.
        start_min: The minute from which the delivery time is counted.
        release_min: The minute from which the parcel can be loaded.
        promise_min: The time from `start_min` to the deadline.
        since_opening_min: The time from the opening of the working day to `start_min`.
    """

    order: Ints
    start_min: Floats
    release_min: Floats
    promise_min: Floats
    since_opening_min: Floats


class Workload:
    """The times of a case's orders, and how its vehicles travel to them. Each is computed when first needed."""

    def __init__(self, case: "PlanningCase") -> None:
        self._case = case

    @cached_property
    def drone_travel(self) -> DroneTravel:
        """The energy that the drones need for the sampled orders."""
        case = self._case
        forecast = Forecast(case.scenario, longitude=case.world.longitude)
        frame = Airframe.of(case.scenario.drones)
        return DroneTravel.of(frame, forecast, case.sample.weight_kg, case.has_pickup)

    @cached_property
    def road_travel(self) -> RoadTravel:
        """How long the trucks need for a straight distance, at a speed factor of 1."""
        case = self._case
        xy = np.vstack([case.sample.xy, case.pickup_xy])[np.tile(case.reachable_by_truck, 2)]
        return RoadTravel.of(case.world.roads(case.scenario), np.vstack([xy, case.world.depots.xy]))

    @cached_property
    def least_drive_from_pickup_min(self) -> Floats:
        """For each sampled order, the quickest drive from its pickup to its customer in the fastest hour, or 0."""
        case = self._case
        minutes, driven = np.zeros(len(case.sample)), case.has_pickup & case.reachable_by_truck
        if driven.any():
            drives = case.world.roads(case.scenario).drives(case.pickup_xy[driven], case.sample.xy[driven])
            minutes[driven] = [drive.minutes for drive in drives]
        return minutes / max(case.scenario.trucks.speed_by_hour, default=1.0)

    @cached_property
    def least_wait_min(self) -> Floats | float:
        """For each sampled order, the time from `start_min` until its parcel is ready.

        Under a schedule, a random order may be prepared before the depots open, so no wait is certain.
        """
        ready_min = self._case.sample.ready_min
        if ready_min is None or (self._case.world.orders is None and self._case.scenario.schedule.is_set):
            return 0.0
        return np.maximum(ready_min - self._case.start_min, 0)

    @cached_property
    def root_of_area_m(self) -> float:
        """The square root of the area that the customers fill, which sets the length of tours among them."""
        return root_of_area_m(self._case.sample.xy)

    @cached_property
    def usual_speed_factor(self) -> float:
        """The harmonic mean of `trucks.speed_by_hour` over the hours in which the orders start."""
        factors = np.array(self._case.scenario.trucks.speed_by_hour or (1.0,))
        hours = (self._case.scenario.demand.start_hour + self.arrivals.start_min / 60).astype(int)
        return float(1 / np.mean(1 / factors[hours % len(factors)]))

    @cached_property
    def arrivals(self) -> Arrivals:
        """The times of a few thousand orders: the user's own, or those of random runs that lie far apart."""
        if self._case.world.orders is not None:
            return self._own_arrivals(np.arange(len(self._case.sample)), 0)
        demand = self._case.scenario.with_values(self._case.shortened_to(_ARRIVALS)).demand
        order = np.random.default_rng(0).permutation(len(self._case.sample))
        runs, count = [], 0
        wanted_runs = math.ceil(len(order) / 2 / (self._case.orders * self._case.days))
        for run in range(min(wanted_runs, _MAX_SAMPLED_RUNS)):
            orders = generate_orders(demand, self._case.world.addresses, np.random.SeedSequence(run))
            if len(orders):
                case = replace(self._case, sample=orders, world=replace(self._case.world, orders=orders))
                indices = order[(count + np.arange(len(orders))) % len(order)]
                runs.append(case.workload._own_arrivals(indices, run * _BETWEEN_RUNS_MIN))
                count += len(orders)
        return Arrivals(*map(np.concatenate, zip(*runs, strict=True)))

    def _own_arrivals(self, order: Ints, offset_min: float) -> Arrivals:
        """The times of this case's sample, which must be real orders. A long series is cut after a whole day."""
        sample, start_min = self._case.sample, self._case.start_min
        by_start = np.argsort(start_min, kind="stable")
        last_day = self._case.day_of_order[by_start[: 2 * _ARRIVALS][-1]]
        by_start = by_start[self._case.day_of_order[by_start] <= last_day]
        release_min = start_min if sample.ready_min is None else np.maximum(start_min, sample.ready_min)
        opening_min = np.maximum(working_day_of(self._case.working_days.opening, start_min)[1], 0)
        columns = (
            order,
            start_min + offset_min,
            release_min + offset_min,
            self._case.promise_min,
            start_min - opening_min,
        )
        return Arrivals(*(column[by_start] for column in columns))
