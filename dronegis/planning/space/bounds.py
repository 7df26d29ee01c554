"""Theoretical bounds for one operating mode at one depot layout. Nothing is simulated here."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from dronegis.arrays import Bools, Floats
from dronegis.flight.airframe import Airframe
from dronegis.planning.space.designs import Design, Part, Work
from dronegis.planning.space.estimates import FleetMix, fleet_mixes
from dronegis.planning.space.flights import Flights, from_warehouse, may_use_hub
from dronegis.planning.space.layouts import Layout
from dronegis.planning.space.operating_modes import OperatingMode
from dronegis.scenario.feeder_vans import with_feeder_vans
from dronegis.study.frontier import service_of

_MIN_PER_M_AT_1_KMH = 60 / 1000
_VERY_MANY = 1_000_000
_AMPLE = 2.5
"""A fleet of this multiple of the vehicles that are busy in the peak hour almost never keeps an order waiting."""


@dataclass(frozen=True)
class FleetEstimate:
    """How many vehicles of one kind an operating mode needs."""

    fewest: int = 0
    """A lower bound: fewer vehicles cannot keep up with the demand."""
    estimate: int = 0
    """The number at which a search starts."""
    ample: int = 0
    """A number at which an order almost never waits for a vehicle."""
    work_hours: float = 0.0
    """A lower bound on the total working time of these vehicles in one run."""


@dataclass(frozen=True)
class Bound:
    """Limits on service, fleet size and cost that no run can improve on, and estimates of the fleet."""

    reach: float
    """The share of the orders that the vehicles can carry."""
    best: dict[str, float]
    """The best possible figures for those orders: a vehicle is ready at the nearest depot and goes directly."""
    drones: FleetEstimate
    trucks: FleetEstimate
    running: float
    """A lower bound on the cost that depends on the work done, such as distance, stops, energy and feeder vans."""
    mixes: tuple[FleetMix, ...] = (FleetMix(),)
    """Fleets that are expected to meet the target, cheapest first. Only a pooled fleet has more than one."""

    @property
    def estimated_excess(self) -> float:
        """Above 1 if no fleet at this layout is likely to meet the target."""
        return min(mix.excess for mix in self.mixes)


def bound_of(mode: OperatingMode, layout: Layout) -> Bound:
    """Compute the bounds, assuming that drones carry every order that they can and trucks carry the rest.

    If trucks may also take orders that drones could carry, the bounds allow for either kind of vehicle.
    """
    case, flights = mode.case, Flights.of(mode, layout)
    flown, carried = flights.flyable, flights.flyable | flights.drivable
    if not carried.any():
        return Bound(0.0, {}, FleetEstimate(), FleetEstimate(), 0.0)
    stops_early = case.has_bad_weather or mode.scenario.drones.home_by_min is not None
    shared = flown & flights.drivable & (mode.pools_fleets or stops_early)
    driven = carried & ~flown

    mixes = sorted(
        fleet_mixes(mode, layout, flights),
        key=lambda mix: (max(mix.excess, 1), _cost_of_mix(Design(mode, layout, mix.drones, mix.trucks), mix)),
    )
    drones, trucks = _drones(mode, flights, flown & ~shared), _trucks(mode, driven)
    if flown.any():
        ample = _ample_drones(mode, layout, flights, flown)
        most = max(mix.drones for mix in mixes)
        drones = replace(
            drones, fewest=max(drones.fewest, 1), estimate=mixes[0].drones, ample=max(ample, most + 1)
        )
    if (driven | shared).any():
        most = max(mix.trucks for mix in mixes)
        trucks = replace(
            trucks, estimate=mixes[0].trucks, ample=max(_ample_trucks(mode, layout, driven | shared), most)
        )
    return Bound(
        float(carried.mean()),
        _best_service(mode, layout, flights, shared),
        drones,
        trucks,
        _least_running_cost(mode, layout, flights, shared),
        tuple(mixes),
    )


def least_cost(bound: Bound, design: Design) -> float:
    """A lower bound on a design's objective: no overtime is paid, and no vehicle makes a detour."""
    busy_hours = (
        bound.drones.work_hours / max(design.drones, 1),
        bound.trucks.work_hours / max(design.trucks, 1),
    )
    return design.cost(design.mode.case.paid_hours or max(busy_hours)) + bound.running


def least_cost_from(bound: Bound, smallest: Design) -> float:
    """A lower bound on the objective of a design, and of every design that adds vehicles to it."""
    if smallest.mode.case.paid_hours or smallest.mode.scenario.costs.objective == "infrastructure":
        return least_cost(bound, smallest)
    # A larger fleet finishes sooner, so only the hours in which vehicles work are certain to be paid. They are
    # cheapest in a very large fleet, in which no operator has time to spare.
    hours: dict[Part, float] = {"drones": bound.drones.work_hours, "trucks": bound.trucks.work_hours}
    added = {
        part: smallest.with_count(part, 2 * _VERY_MANY).price(1)
        - smallest.with_count(part, _VERY_MANY).price(1)
        for part in hours
    }
    return bound.running + sum(hours[part] * added[part] / _VERY_MANY for part in hours)


def estimated_cost(bound: Bound, design: Design) -> float:
    """The expected objective of a design, with the work of the estimated fleet that is most like it."""
    mix = min(
        bound.mixes, key=lambda each: abs(each.drones - design.drones) + abs(each.trucks - design.trucks)
    )
    return _cost_of_mix(design, mix)


def _cost_of_mix(design: Design, mix: FleetMix) -> float:
    case, end_hours = design.mode.case, mix.end_min / 60
    if not case.hours:  # a larger fleet finishes sooner
        end_hours *= (mix.drones + mix.trucks) / max(design.drones + design.trucks, 1)
    return design.cost(max(case.paid_hours, case.hours + end_hours), mix.work)


def _best_service(mode: OperatingMode, layout: Layout, flights: Flights, shared: Bools) -> dict[str, float]:
    case, frame = mode.case, mode.airframe
    least_min = np.full(len(case.sample), np.inf)
    if flights.drivable.any():
        by_road = flights.drivable & (shared | ~flights.flyable)
        least_min = np.where(by_road, _least_by_road_min(mode, layout), np.inf)
    if flights.flyable.any():
        air_m = flights.loaded_m * case.workload.drone_travel.least_one_way
        load_min = np.maximum(
            np.where(case.has_pickup, frame.pickup_min, frame.load_min), case.workload.least_wait_min
        )
        flight_min = np.where(
            case.has_pickup,
            frame.flights_min(air_m, from_stop=True, to_stop=True),
            frame.flights_min(air_m, to_stop=True),
        )
        by_air_min = load_min + flight_min + frame.drop_off_min
        least_min = np.minimum(least_min, np.where(flights.flyable, by_air_min, np.inf))
    carried = np.isfinite(least_min)
    # A vehicle may be waiting at the door when a window opens.
    least_min = np.where(case.has_window, 0, least_min)[carried]
    return {
        "delivery_min_mean": float(least_min.mean()),
        "delivery_min_p95": float(np.percentile(least_min, 95)),
        "late_share": float((least_min > case.promise_min[carried]).mean()),
        "makespan_min": float(least_min.max()),
        "missed_share": 0.0,
    }


def _least_running_cost(mode: OperatingMode, layout: Layout, flights: Flights, shared: Bools) -> float:
    """Each order goes by the cheaper vehicle that may take it. A truck's driving is left out."""
    case, frame, design = mode.case, mode.airframe, Design(mode, layout, 0, 0)
    if mode.scenario.costs.objective == "infrastructure":
        return 0.0

    def cost(work: Work) -> float:
        return design.cost(0, work)

    drone_stop, truck_stop = cost(Work(drone_stops=1)), cost(Work(truck_stops=1))
    if mode.scenario.trucks.drones_per_truck:
        truck_stop = min(truck_stop, drone_stop)
    by_order = np.where(flights.drivable & (shared | ~flights.flyable), truck_stop, np.inf)
    if flights.flyable.any():
        flown_m = np.where(flights.flyable, 2 * _least_flight_m(mode, flights) * _share_of_trip(mode), 0)
        per_m = cost(Work(drone_km=1e-3, drone_kwh=frame.cruise_wh(1) / 1000))
        by_order = np.minimum(by_order, np.where(flights.flyable, drone_stop + per_m * flown_m, np.inf))
    deliveries = case.orders * float(by_order.sum(where=np.isfinite(by_order))) / len(by_order)
    return deliveries + cost(_least_feeder_work(mode, layout, flights))


def _least_feeder_work(mode: OperatingMode, layout: Layout, flights: Flights) -> Work:
    """One run to the farthest hub that has a parcel which nothing can deliver from a warehouse."""
    needs_hub = may_use_hub(mode, layout, flights) & ~flights.drivable
    if not needs_hub.any() or not (needs_hub := needs_hub & ~from_warehouse(mode, layout, flights)[1]).any():
        return Work()
    case, sites, feeders = mode.case, layout.sites, mode.scenario.feeders
    vans = with_feeder_vans(mode.scenario).trucks
    parcels = np.bincount(flights.nearest[needs_hub], minlength=len(layout)) * case.orders / len(needs_hub)
    chance = 1 - np.exp(-parcels)  # that a hub has such a parcel in a run
    straight_m = KDTree(sites.xy[list(sites.warehouses)]).query(sites.xy)[0]
    drive_m = (
        0
        if vans.travel_table
        else float((2 * np.maximum(straight_m - 2 * vans.max_walk_m, 0) * chance).max())
    )
    minutes = chance.max() * feeders.load_min + chance.sum() * feeders.unload_min
    minutes += _MIN_PER_M_AT_1_KMH * drive_m / vans.fastest_kmh
    return Work(feeder_hours=minutes / 60, feeder_km=drive_m / 1000, feeder_parcels=parcels.sum())


def _least_flight_m(mode: OperatingMode, flights: Flights) -> Floats:
    """Half of the shortest flight that each order adds. With a pickup, only the loaded way is certain."""
    return np.where(mode.case.has_pickup, flights.loaded_m, flights.loaded_m + flights.empty_m) / 2


def _share_of_trip(mode: OperatingMode) -> Floats:
    """A trip is at least as long as the mean of its parcels' own round trips, weighted by load."""
    weight_kg = mode.case.sample.weight_kg
    return np.ones(len(weight_kg)) if mode.is_one_parcel_a_trip else weight_kg / mode.airframe.payload_kg


def _without_depots(frame: Airframe) -> Airframe:
    """A drone that is as quick at a depot as at a stop. With pickups, a trip need not touch a depot."""
    return replace(
        frame,
        takeoff_min=frame.stop_climb_min,
        landing_min=frame.stop_descent_min,
        load_min=min(frame.load_min, frame.pickup_min),
    )


def _least_by_road_min(mode: OperatingMode, layout: Layout) -> Floats:
    """A truck may be at a pickup already, so only the way from there to the customer is certain."""
    case, trucks, drones = mode.case, mode.scenario.trucks, mode.scenario.drones
    load_min = np.maximum(
        np.where(case.has_pickup, trucks.pickup_stop_min, trucks.load_min), case.workload.least_wait_min
    )
    if trucks.travel_table:
        return load_min
    straight_m = np.where(
        case.has_pickup, case.from_pickup_m, KDTree(layout.sites.xy).query(case.sample.xy)[0]
    )
    if trucks.drones_per_truck:
        return load_min + _MIN_PER_M_AT_1_KMH * straight_m / max(trucks.fastest_kmh, 2 * drones.speed_kmh)
    # The places where the truck stops may be closer together than the depot and the customer are.
    walk_m = trucks.max_walk_m if mode.scenario.area.has_map else 0
    drive_min = _MIN_PER_M_AT_1_KMH * np.maximum(straight_m - walk_m, 0) / trucks.fastest_kmh
    return (
        load_min
        + np.where(case.has_pickup, case.workload.least_drive_from_pickup_min, drive_min)
        + trucks.stop_min
    )


def _drones(mode: OperatingMode, flights: Flights, flown: Bools) -> FleetEstimate:
    """The fewest drones for the orders that they must carry, by equation (11) of Grippa et al. (2019).

    With several parcels per trip, each parcel is charged with its share of a flight.
    """
    if not flown.any():
        return FleetEstimate()
    case = mode.case
    frame = _without_depots(mode.airframe) if case.has_pickup.any() else mode.airframe
    orders, weight_kg = case.orders * flown.mean(), case.sample.weight_kg[flown]
    share_of_trip = _share_of_trip(mode)[flown]
    service = service_of(frame, 1.0, weight_kg[:: len(weight_kg) // 200 + 1])
    if not case.hours:  # the bound below then leaves out all charging
        longer_back_min = frame.fixed_min(from_stop=True) - frame.fixed_min(to_stop=True)
        service = replace(service, extra_min=longer_back_min / service.air_time_ratio)
    flight_m = _least_flight_m(mode, flights)[flown]
    trip_min = service.busy_drones(float(np.average(flight_m, weights=share_of_trip + 1e-12)) / 1000)
    least_min = (trip_min - frame.drop_off_min) * share_of_trip.mean() + frame.drop_off_min
    if not case.hours:
        # A drone starts the day fully charged, so the bound counts flying time and no charging time.
        return FleetEstimate(1, work_hours=orders * least_min * service.air_time_ratio / 60)
    busy = flown.mean() * case.per_hour / 60 * least_min
    return FleetEstimate(max(math.ceil(busy), 1), work_hours=orders * least_min / 60)


def _trucks(mode: OperatingMode, driven: Bools) -> FleetEstimate:
    """The fewest trucks for the orders that they must carry. Only their stops and their loading are counted."""
    if not driven.any():
        return FleetEstimate()
    case, trucks = mode.case, mode.scenario.trucks
    stop_min = min(trucks.stop_min, trucks.launch_s / 60) if trucks.drones_per_truck else trucks.stop_min
    least_min = stop_min + (0 if case.has_pickup.any() else trucks.load_min / trucks.capacity_parcels)
    busy = driven.mean() * case.per_hour / 60 * least_min
    return FleetEstimate(max(math.ceil(busy), 1), work_hours=case.orders * driven.mean() * least_min / 60)


def _ample_drones(mode: OperatingMode, layout: Layout, flights: Flights, flown: Bools) -> int:
    case = mode.case
    if not case.hours:
        return math.ceil(case.orders * flown.mean())
    over_terrain_m = np.where(case.has_pickup, 0, flights.out_m.min(axis=1)) + flights.home_m
    trip_m = np.maximum(flights.loaded_m + flights.empty_m, over_terrain_m)
    weight_kg, half_m = case.sample.weight_kg[flown], trip_m[flown].mean() / 2
    if layout.sites.warehouses:  # a parcel may have to start at a warehouse
        half_m = max(
            half_m, KDTree(layout.sites.xy[list(layout.sites.warehouses)]).query(case.sample.xy)[0].mean()
        )
    service = service_of(
        mode.airframe, flown.mean() * case.per_hour / 60, weight_kg[:: len(weight_kg) // 200 + 1]
    )
    return math.ceil(_AMPLE * case.peak * service.busy_drones(half_m / 1000) + 3 * len(layout))


def _ample_trucks(mode: OperatingMode, layout: Layout, driven: Bools) -> int:
    """Enough trucks to take each order on a trip of its own."""
    case, trucks = mode.case, mode.scenario.trucks
    if not case.hours:
        return math.ceil(case.orders * driven.mean())
    sites_xy = layout.sites.xy[list(layout.sites.warehouses) or slice(None)]
    straight_m = (
        2 * KDTree(sites_xy).query(case.sample.xy[driven][::10])[0].mean() + case.from_pickup_m.mean()
    )
    drive_min = (
        2 * float(case.workload.road_travel.drive_min(straight_m / 2)) / case.workload.usual_speed_factor
    )
    trip_min = (
        trucks.load_min + drive_min + (trucks.parking_min + trucks.stop_min) * (1 + case.has_pickup.mean())
    )
    return math.ceil(_AMPLE * case.peak * driven.mean() * case.per_hour / 60 * trip_min + 2 * len(layout))
