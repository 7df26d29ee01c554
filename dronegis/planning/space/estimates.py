"""Estimates of the fleets that meet a target, and of their work. They only tell a search where to begin."""

import math
from bisect import bisect_left
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dronegis.arrays import Bools, Floats, Ints
from dronegis.planning.space.designs import Work
from dronegis.planning.space.flights import Flights, from_warehouse, may_use_hub
from dronegis.planning.space.layouts import Layout
from dronegis.planning.space.operating_modes import OperatingMode
from dronegis.planning.space.queues import Jobs, serve
from dronegis.planning.space.workload import Arrivals
from dronegis.routing.bearings import sweep
from dronegis.scenario.feeder_vans import with_feeder_vans

_TOUR_CONSTANT = 0.75
"""A tour through n points in an area A has a length of about this times sqrt(n A) (Beardwood et al. 1959)."""
_WAITING_PLACES = 16
"""With pickups, the number of customers that represent the places where an idle truck waits."""
_TOURS_PER_PROMISE = 1.4
"""An order waits for part of one tour and rides for part of the next, so a promise lasts so many tours."""
_BUSY_PERCENTILE = 75
"""Tours are sized for the rate of orders that this percentage of the orders does not exceed."""
_CLOSE_TO_BEST = 1.05
"""If no fleet meets the target, the estimate is the smallest that is within this multiple of the best service."""
_DRONE_SHARES = (0.75, 0.5, 0.25, 0.0)
"""A mixed fleet is also estimated with these shares of the drones that would fly every order."""


@dataclass(frozen=True)
class FleetMix:
    """A fleet that is expected to meet the target.

    Attributes:
        drones: The drones at the depots.
        trucks: The trucks.
        work: What the fleet and the feeder vans do in one run or working day.
        end_min: The time from the start of an order until the last vehicle is back, for the last orders.
        excess: The expected `Target.excess`. Above 1, no fleet of this kind is likely to meet the target.
    """

    drones: int = 0
    trucks: int = 0
    work: Work = field(default_factory=Work)
    end_min: float = 0.0
    excess: float = 0.0

    def __add__(self, other: "FleetMix") -> "FleetMix":
        return FleetMix(
            self.drones + other.drones,
            self.trucks + other.trucks,
            self.work + other.work,
            max(self.end_min, other.end_min),
            max(self.excess, other.excess),
        )


def fleet_mixes(mode: OperatingMode, layout: Layout, flights: Flights) -> list[FleetMix]:
    """Estimate the fleet in which drones fly all that they can and, if trucks may do their work, some with fewer."""
    case, estimator = mode.case, _Estimator(mode, layout, flights)
    flown = estimator.flown
    drones = estimator.drones(flown)
    # Orders in bad weather may be late for as long as the target allows, and trucks must take the others.
    grounded = 1 - case.flyable_share
    in_bad_weather = max(1 - (1 - (mode.target.on_time or 0.95)) / grounded, 0) if grounded else 0
    rank = np.random.default_rng(0).permutation(len(flown)) / len(flown)

    def with_trucks(drones: FleetMix, share: float) -> FleetMix:
        trucks = estimator.trucks(flights.drivable & ~(flown & (rank < share)))
        if 1 - in_bad_weather < share:
            most = estimator.trucks(flights.drivable & ~(flown & (rank < 1 - in_bad_weather)))
            trucks = replace(
                trucks, trucks=most.trucks, work=trucks.work * (1 - grounded) + most.work * grounded
            )
            drones = replace(drones, work=drones.work * (1 - grounded))
        return drones + trucks

    mixes = [with_trucks(drones, 1)]
    if mode.pools_fleets and drones.drones:
        counts = {max(round(share * drones.drones), 1) for share in _DRONE_SHARES} - {drones.drones}
        for count in sorted(counts, reverse=True):
            share = count / drones.drones
            fewer = replace(drones, drones=count, work=drones.work.with_share_flown(share))
            mixes.append(with_trucks(fewer, share))
    return mixes


class _SizedFleet(NamedTuple):
    """A fleet of one kind of vehicle in the queueing model. `end_min` and `excess` are as in `FleetMix`."""

    vehicles: int
    end_min: float
    excess: float
    extra_min: float
    """The mean time that a trip loses, because its vehicle is not at the best depot."""


class _Estimator:
    """Sizes the drones, or the trucks, for some of the sampled orders."""

    def __init__(self, mode: OperatingMode, layout: Layout, flights: Flights) -> None:
        self._mode, self._case, self._layout, self._flights = mode, mode.case, layout, flights
        self._arrivals = arrivals = mode.case.workload.arrivals
        self._per_sampled = mode.case.orders / len(mode.case.sample)
        self._source, self._release_min = flights.origin[arrivals.order], arrivals.release_min
        self._notice_min = arrivals.release_min - arrivals.start_min
        self._via_hub = np.zeros(len(arrivals.order), dtype=bool)
        self._feeder_run = Work()
        self.flown = flights.flyable
        """For each sampled order, whether a drone can deliver it from where its parcel is likely to be."""
        if mode.has_drones and layout.sites.warehouses:
            self._plan_supply()

    def drones(self, flown: Bools) -> FleetMix:
        """The smallest drone fleet that meets the target in the queueing model."""
        case, frame, layout = self._case, self._mode.airframe, self._layout
        travel = case.workload.drone_travel
        chosen = np.flatnonzero(flown[self._arrivals.order])
        if not len(chosen):
            return FleetMix()
        home_m = self._flights.home_m
        source = np.full(len(flown), -1)
        source[self._arrivals.order] = self._source
        to_customers_m, to_pickups_m = (
            np.minimum(each, 10 * home_m[flown].max() + 1e5)
            for each in (self._flights.out_m, layout.to_pickups_m)
        )
        loaded_m, approach_m = self._legs_m(source, to_customers_m, to_pickups_m)
        wind = math.sqrt(travel.usual_round_trip)
        handling_min = np.where(case.has_pickup, frame.pickup_min, frame.load_min) + frame.drop_off_min
        out_min = handling_min[:, None] + frame.flights_min(wind * loaded_m, to_stop=True)
        wh = travel.trip_wh(wind * loaded_m, wind * (approach_m + home_m[:, None])) / frame.caution
        battery_min = frame.refill_min or frame.usable_wh / frame.charge_wh_per_min
        order = self._arrivals.order[chosen]
        jobs = Jobs(
            self._release_min[chosen],
            frame.flights_min(wind * approach_m[order], to_stop=True),
            out_min[order],
            self._notice_min[chosen],
            wh[order] * (battery_min / frame.usable_wh),
            frame.flights_min(wind * home_m[order], from_stop=True),
            self._flights.nearest[order],
            battery_min,
        )
        fleet = self._smallest_fleet(jobs, chosen)
        stops = self._per_sampled * flown.sum()
        # What a policy saves with several parcels on a trip makes up for drones that start at another depot.
        extra_m = fleet.extra_min * frame.speed_m_per_min if self._mode.is_one_parcel_a_trip else 0
        least_m = (loaded_m + approach_m).min(axis=1)[order].mean() + home_m[order].mean()
        work = Work(
            drone_km=stops * (least_m + extra_m) / 1000,
            drone_stops=stops,
            drone_kwh=stops * (wh.min(axis=1)[order].mean() + frame.cruise_wh(extra_m)) / 1000,
        )
        return FleetMix(fleet.vehicles, 0, work + self._feeder_work(chosen), fleet.end_min, fleet.excess)

    def trucks(self, driven: Bools) -> FleetMix:
        """The trucks needed: for tours, or for one order at a time if that needs fewer or orders have pickups."""
        case, trucks = self._case, self._mode.scenario.trucks
        chosen = np.flatnonzero(driven[self._arrivals.order])
        if not len(chosen):
            return FleetMix()
        order, road = self._arrivals.order[chosen], case.workload.road_travel
        sites_xy = self._layout.sites.xy[list(self._layout.sites.warehouses) or slice(None)]
        collects = case.has_pickup[order, None]
        if collects.any():  # a truck then waits near its last customer, so some customers act as depots
            sites_xy = np.vstack([sites_xy[:1], case.sample.xy[order[:_WAITING_PLACES]]])
        to_customers_m = cdist(case.sample.xy[order], sites_xy)
        if not collects.any() and (tours := self._tours(driven, chosen, to_customers_m)):
            return tours
        approach_m = np.where(collects, cdist(case.pickup_xy[order], sites_xy), 0)
        loaded_m = np.where(collects, case.from_pickup_m[order, None], to_customers_m)
        load_min = np.where(collects, trucks.pickup_stop_min + trucks.parking_min, trucks.load_min)
        out_min = load_min + self._drive_min(loaded_m) + trucks.parking_min + trucks.stop_min
        # With pickups, a truck goes on from the customer to the next pickup.
        back_m = np.where(collects[:, 0], 0, to_customers_m.min(axis=1))
        jobs = Jobs(
            self._arrivals.release_min[chosen],
            self._drive_min(approach_m),
            out_min,
            self._notice_min[chosen],
            np.zeros_like(out_min),
            self._drive_min(back_m),
            to_customers_m.argmin(axis=1),
            0.0,
        )
        fleet = self._smallest_fleet(jobs, chosen)
        drive_min = road.drive_min(approach_m.min(axis=1)) + road.drive_min(loaded_m.min(axis=1))
        work = self._truck_work(driven, float((drive_min + road.drive_min(back_m)).mean()))
        return FleetMix(0, fleet.vehicles, work, fleet.end_min, fleet.excess)

    def _truck_work(self, driven: Bools, drive_min_per_order: float) -> Work:
        stops = float(self._per_sampled * driven.sum())
        return Work(
            truck_km=stops * drive_min_per_order * self._case.workload.road_travel.km_per_min,
            truck_stops=stops,
        )

    def _tours(self, driven: Bools, chosen: Ints, to_sites_m: Floats) -> FleetMix | None:
        """The fewest trucks for tours, by continuous approximation (Daganzo 1984); None if time is too short."""
        case, mode, trucks = self._case, self._mode, self._mode.scenario.trucks
        tour_min = min(mode.time_allowed_min / (_TOURS_PER_PROMISE if case.hours else 1), case.day_min)
        start_min = self._arrivals.start_min[chosen]
        nearby = np.searchsorted(start_min, start_min + tour_min) - np.searchsorted(
            start_min, start_min - tour_min
        )
        orders_per_tour_time = nearby / 2 if case.hours else nearby
        wave = max(float(np.percentile(orders_per_tour_time, _BUSY_PERCENTILE)), 1)
        hop_m = _TOUR_CONSTANT * case.workload.root_of_area_m / math.sqrt(wave)
        stop_min = float(self._drive_min(hop_m)) + trucks.parking_min + trucks.stop_min
        stop_min /= 1 + 0.25 * trucks.drones_per_truck
        # A few trucks stand at only a few of the depots, the busiest first.
        busiest = np.argsort(-np.bincount(to_sites_m.argmin(axis=1), minlength=to_sites_m.shape[1]))
        haul_m = np.minimum.accumulate(to_sites_m[:, busiest], axis=1).mean(axis=0)
        counts = np.arange(1, math.ceil(wave) + 1)
        haul_m = haul_m[np.minimum(counts, len(haul_m)) - 1]
        per_tour = min(trucks.capacity_parcels, trucks.capacity_kg / case.sample.weight_kg[driven].mean())
        tours = np.maximum(counts, wave / per_tour)
        # A tour with many stops passes near its depot, so less of the way there and back is extra.
        haul_m = haul_m * np.minimum(1, np.sqrt(tours / wave) + (1 - 1 / np.maximum(tours / len(busiest), 1)))
        busy_min = (wave - tours) * stop_min + tours * (
            trucks.load_min + trucks.parking_min + trucks.stop_min + 2 * self._drive_min(haul_m)
        )
        enough = np.flatnonzero(busy_min <= counts * tour_min)
        if not len(enough):
            return None
        first, road = enough[0], case.workload.road_travel
        drive_min = (wave - tours[first]) * road.drive_min(hop_m) + 2 * tours[first] * road.drive_min(
            haul_m[first]
        )
        # No tour serves an order sooner than a trip of its own.
        arrivals, alone_min = self._arrivals_of(chosen), self._drive_min(to_sites_m.min(axis=1))
        done_min = arrivals.release_min + trucks.load_min + alone_min + trucks.parking_min + trucks.stop_min
        return FleetMix(
            trucks=int(counts[first]),
            work=self._truck_work(driven, float(drive_min / wave)),
            end_min=float(busy_min[first] / counts[first]),
            excess=self._excess(arrivals, done_min, alone_min),
        )

    def _arrivals_of(self, chosen: Ints) -> Arrivals:
        return Arrivals._make(each[chosen] for each in self._arrivals)

    def _excess(self, arrivals: Arrivals, done_min: Floats, back_min: Floats) -> float:
        minutes, rank = done_min - arrivals.start_min, int(0.95 * len(done_min))
        figures = {
            "delivery_min_mean": minutes.mean(),
            "delivery_min_p95": np.partition(minutes, rank)[rank],
            "late_share": (minutes > arrivals.promise_min).mean(),
            "makespan_min": (minutes + back_min).max(),
            "missed_share": 0.0,
        }
        return float(self._mode.target.excess(figures))

    def _smallest_fleet(self, jobs: Jobs, chosen: Ints) -> _SizedFleet:
        """The fewest vehicles that meet the target for the `chosen` arrivals, or come close to the best service."""
        by_release = np.argsort(jobs.ready_min, kind="stable")
        jobs = Jobs._make([*(np.ascontiguousarray(each[by_release]) for each in jobs[:-1]), jobs.battery_min])
        arrivals = self._arrivals_of(chosen[by_release])

        def excess(done_min: Floats) -> float:
            return self._excess(arrivals, done_min, jobs.back_min)

        least_min = (jobs.approach_min + jobs.loaded_min).min(axis=1)
        work_min = float((least_min + jobs.back_min + jobs.recharge_min.min(axis=1)).mean())
        busy_vehicles = work_min * self._case.per_hour / 60 * len(chosen) / len(self._arrivals.order)
        fewest = most = max(math.ceil(busy_vehicles), 1)
        limit = (
            min(len(chosen), 4 * (fewest + jobs.loaded_min.shape[1]))
            if self._case.hours
            else min(len(chosen), math.ceil(self._case.orders))
        )
        allowed = max(1, _CLOSE_TO_BEST * excess(serve(jobs, limit)[0]))
        while most < limit and excess(serve(jobs, most)[0]) > allowed:
            fewest, most = most + 1, math.ceil(1.3 * most)
        count = fewest + bisect_left(
            range(fewest, most), True, key=lambda each: excess(serve(jobs, each)[0]) <= allowed
        )
        done_min, out_min = serve(jobs, count)
        minutes = done_min + jobs.back_min - arrivals.start_min
        end_min = float(minutes.mean() if self._case.hours else minutes.max())
        return _SizedFleet(count, end_min, excess(done_min), float((out_min - least_min).mean()))

    def _legs_m(self, source: Ints, to_customers_m: Floats, to_pickups_m: Floats) -> tuple[Floats, Floats]:
        """For each sampled order and the depot where a drone is, the loaded flight and the empty one before it."""
        case, xy = self._case, self._layout.sites.xy
        collects, has_source = case.has_pickup[:, None], (source >= 0)[:, None]
        from_source_m = to_customers_m[np.arange(len(source)), source, None]
        loaded_m = np.where(
            collects, case.from_pickup_m[:, None], np.where(has_source, from_source_m, to_customers_m)
        )
        return loaded_m, np.where(collects, to_pickups_m, has_source * cdist(xy, xy)[source])

    def _drive_min(self, straight_m: Floats | float) -> Floats:
        return self._case.workload.road_travel.drive_min(straight_m) / self._case.workload.usual_speed_factor

    def _plan_supply(self) -> None:
        """Send an order through its hub if it is then in time, and otherwise start it at a warehouse."""
        mode, layout, flights, arrivals = self._mode, self._layout, self._flights, self._arrivals
        warehouse, in_range = from_warehouse(mode, layout, flights)
        order = arrivals.order
        self._via_hub = may_use_hub(mode, layout, flights)[order]
        if self._via_hub.any():
            self._feeder_run, routes = _feeder_run(mode, layout)
            every_min = mode.scenario.feeders.every_min
            ride_min = 60 * self._feeder_run.feeder_hours / routes / 2
            at_hub_min = np.where(
                arrivals.since_opening_min > 0, -arrivals.since_opening_min % every_min + ride_min, 0
            )
            frame = mode.airframe
            flight_min = frame.load_min + frame.flights_min(flights.loaded_m[order]) + frame.drop_off_min
            is_in_time = at_hub_min + flight_min <= arrivals.promise_min
            self._via_hub &= is_in_time | ~(in_range | flights.drivable)[order]
            self._release_min = np.maximum(
                self._release_min, self._via_hub * (arrivals.start_min + at_hub_min)
            )
        is_stocked = (flights.origin < 0) & ~mode.case.has_pickup
        at_warehouse = is_stocked[order] & ~self._via_hub
        self._source = np.where(
            self._via_hub, flights.nearest[order], np.where(at_warehouse, warehouse[order], self._source)
        )
        self.flown = flights.flyable.copy()
        self.flown[order[at_warehouse]] &= in_range[order[at_warehouse]]

    def _feeder_work(self, chosen: Ints) -> Work:
        case, feeders = self._case, self._mode.scenario.feeders
        parcels = case.orders * self._via_hub[chosen].sum() / len(self._via_hub)
        departures = 60 * case.hours / feeders.every_min
        return self._feeder_run * min(max(departures, 1), parcels) + Work(feeder_parcels=parcels)


def _feeder_run(mode: OperatingMode, layout: Layout) -> tuple[Work, int]:
    """The work of one run of every feeder van, and the number of vans. Their routes are formed as in a run."""
    sites, feeders = layout.sites, mode.scenario.feeders
    roads = mode.case.world.roads(with_feeder_vans(mode.scenario))
    warehouses_xy, hubs_xy = sites.xy[list(sites.warehouses)], np.delete(sites.xy, sites.warehouses, axis=0)
    supplier = cdist(hubs_xy, warehouses_xy).argmin(axis=1)
    work, routes = Work(), 0
    for warehouse in np.unique(supplier):
        xy, own_xy = warehouses_xy[warehouse], hubs_xy[supplier == warehouse]
        swept = sweep(tuple(xy), [tuple(each) for each in own_xy])
        for group in np.array_split(swept, math.ceil(len(own_xy) / feeders.hubs_per_van)):
            stops_xy = np.vstack([xy, own_xy[group], xy])
            drives = roads.drives(stops_xy[:-1], stops_xy[1:])
            minutes = (
                feeders.load_min + len(group) * feeders.unload_min + sum(each.minutes for each in drives)
            )
            work += Work(feeder_hours=minutes / 60, feeder_km=sum(each.km for each in drives))
            routes += 1
    return work, routes
