"""The shortest flight of each sampled order at one layout, and which vehicles can carry the order."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial.distance import cdist

from dronegis.arrays import Bools, Floats, Ints
from dronegis.flight.wind import CALM
from dronegis.planning.space.layouts import Layout
from dronegis.planning.space.operating_modes import OperatingMode
from dronegis.planning.space.planning_case import PlanningCase


@dataclass(frozen=True, eq=False)
class Flights:
    """For each sampled order, the flight from the best depot that may have its parcel.

    `loaded_m` and `empty_m` are over the ground, so they are lower bounds over any terrain.

    Attributes:
        origin: The depot that the order names, or -1.
        nearest: The depot that is nearest to the customer by air.
        loaded_m: The distance for which the parcel is carried.
        empty_m: The distance to any pickup, and from the customer to the nearest depot.
        flyable: Whether the mode's drones at the depots can carry it.
        drivable: Whether the mode's trucks can carry it.
        out_m: The flight from each depot (column) to each customer, with what the terrain adds to its cost.
        home_m: The cheapest flight from the customer to a depot, in the same way.
    """

    origin: Ints
    nearest: Ints
    loaded_m: Floats
    empty_m: Floats
    flyable: Bools
    drivable: Bools
    out_m: Floats
    home_m: Floats

    @classmethod
    def of(cls, mode: OperatingMode, layout: Layout) -> Self:
        """Find the flights. Without trucks, they must be possible along the wind of the calmest flyable hour."""
        case, sample = mode.case, mode.case.sample
        indices = {name: layout.sites.index_of(name) for name in set(sample.origins) if name}
        named = [indices.get(name) for name in sample.origins] or [None] * len(sample)
        origin = np.array([-1 if index is None else index for index in named])

        def loaded_and_empty_m(legs: _Legs) -> tuple[Floats, Floats]:
            from_depot_m = np.where(
                origin < 0, legs.out_m.min(axis=1), legs.out_m[np.arange(len(sample)), origin]
            )
            loaded_m = np.where(case.has_pickup, legs.from_pickup_m, from_depot_m)
            return loaded_m, legs.home_m + np.where(case.has_pickup, legs.to_pickup_m, 0)

        flown = (_over_terrain if mode.has_drones and case.world.following else _over_ground)(case, layout)
        flyable, drivable = np.zeros((2, len(sample)), dtype=bool)
        if mode.has_drones:
            wind = 1 if mode.has_trucks else case.workload.drone_travel.least_round_trip
            flyable = can_fly(mode, *(wind * metres for metres in loaded_and_empty_m(flown)))
        if mode.has_trucks:
            drivable = (sample.weight_kg <= mode.scenario.trucks.capacity_kg) & case.reachable_by_truck
        loaded_m, empty_m = loaded_and_empty_m(_over_ground(case, layout))
        return cls(
            origin,
            flown.out_m.argmin(axis=1),
            loaded_m,
            empty_m,
            flyable,
            drivable,
            flown.out_m,
            flown.home_m,
        )


class _Legs(NamedTuple):
    """For each sampled order: the flight from each depot, the flight home, and those to and from any pickup."""

    out_m: Floats
    home_m: Floats
    to_pickup_m: Floats
    from_pickup_m: Floats


def _over_ground(case: PlanningCase, layout: Layout) -> _Legs:
    out_m = layout.to_customers_m
    return _Legs(out_m, out_m.min(axis=1), layout.to_pickups_m.min(axis=1), case.from_pickup_m)


@lru_cache(maxsize=64)
def _over_terrain(case: PlanningCase, layout: Layout) -> _Legs:
    """The legs in level metres. A flight around a zone is charged with the climbs of the straight one."""
    ground, following = _over_ground(case, layout), case.world.following
    assert following
    sites_xy = layout.sites.xy

    def both_ways_m(xy: Floats, ground_m: Floats) -> Floats:
        return following.tables_m(xy, sites_xy) + (ground_m - cdist(xy, sites_xy))[:, None]

    customers_m = both_ways_m(case.sample.xy, layout.to_customers_m)
    legs = ground._replace(out_m=customers_m[:, 1], home_m=customers_m[:, 0].min(axis=1))
    if not case.has_pickup.any():
        return legs
    ends = zip(case.pickup_xy.tolist(), case.sample.xy.tolist(), strict=True)
    return legs._replace(
        to_pickup_m=both_ways_m(case.pickup_xy, layout.to_pickups_m)[:, 1].min(axis=1),
        from_pickup_m=np.array([following.level_m(pickup, customer, CALM) for pickup, customer in ends]),
    )


def can_fly(mode: OperatingMode, loaded_m: Floats, empty_m: Floats) -> Bools:
    """For each sampled order, whether a drone may carry it, and has the energy for these distances through the air."""
    case, frame = mode.case, mode.airframe
    is_allowed = (
        (case.sample.weight_kg <= frame.payload_kg) & ~case.truck_only & case.workload.drone_travel.can_fly
    )
    return is_allowed & (case.workload.drone_travel.trip_wh(loaded_m, empty_m) <= frame.usable_wh)


def from_warehouse(mode: OperatingMode, layout: Layout, flights: Flights) -> tuple[Ints, Bools]:
    """For each sampled order, the warehouse nearest to its customer, and whether a drone can fly it from there."""
    warehouses = np.array(layout.sites.warehouses)
    metres = flights.out_m[:, warehouses]
    return warehouses[metres.argmin(axis=1)], can_fly(
        mode, metres.min(axis=1), np.maximum(flights.empty_m, flights.home_m)
    )


def may_use_hub(mode: OperatingMode, layout: Layout, flights: Flights) -> Bools:
    """For each sampled order, whether a feeder van could take it to a hub for a drone to deliver."""
    is_hub = ~np.isin(flights.nearest, layout.sites.warehouses) & bool(layout.sites.warehouses)
    return is_hub & flights.flyable & (flights.origin < 0) & ~mode.case.has_pickup
