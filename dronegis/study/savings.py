"""Where drones on trucks save money: the swath formulas, applied to each cell of a scenario's area."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.cost import infrastructure_cost
from dronegis.dispatch.trucks.prices import truck_price_per_km
from dronegis.errors import InputError
from dronegis.flight.airframe import Airframe
from dronegis.geo import City
from dronegis.idle_usage import open_hours_per_year
from dronegis.routing.truck_roads import truck_roads
from dronegis.scenario import Scenario
from dronegis.sim.world import World
from dronegis.study.frontier import liftable
from dronegis.theory.swath import Region, SwathDesign, possible_designs

_SIDES_M = [step * 10**power for power in range(2, 7) for step in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5)]
_MAX_CELLS = 300
_DELIVERIES_PER_CELL = 5
"""In cells with fewer on average, a density says little about the distance from one stop to the next."""


@dataclass(frozen=True)
class Cell:
    """One square of a grid over the city, cut to the city's boundary.

    Attributes:
        shape: Its outline, in the metres of the city's projection.
        deliveries: The expected number of deliveries per day in it.
        linehaul_km: The distance by road from the nearest depot to the cell and back.
    """

    shape: shapely.Geometry
    deliveries: float
    linehaul_km: float

    @property
    def area_km2(self) -> float:
        """The area over which its deliveries are spread."""
        return float(self.shape.area) / 1e6


@dataclass(frozen=True, eq=False)
class Survey:
    """A scenario expressed as the inputs of the swath formulas. Lengths are in kilometres unless named otherwise.

    Attributes:
        scenario: The scenario.
        city: Its city.
        depots_xy: The x and y of each depot, in the metres of the city's projection.
        side_m: The side of a cell, in metres.
        cells: The cells that have any demand.
        region: All the cells as one region with their mean density, and the prices and speeds.
        flyable_share: The share of the parcels that a drone may carry.
        range_km: The longest flight out and back with a parcel of mean weight.
    """

    scenario: Scenario
    city: City
    depots_xy: Floats
    side_m: float
    cells: tuple[Cell, ...]
    region: Region
    flyable_share: float
    range_km: float

    def best_in(self, cell: Cell) -> SwathDesign | None:
        """Find the cheapest way to serve a cell.

        Args:
            cell: One of `cells`.

        Returns:
            The cheapest design, or None if no truck can get there and back within the shift.
        """
        density = cell.deliveries / cell.area_km2
        region = replace(self.region, density=density, area=cell.area_km2, linehaul=cell.linehaul_km)
        if region.delivering_hours <= 0:
            return None
        return min(possible_designs(region, self.flyable_share, self.range_km), key=lambda each: each.cost)


def survey(scenario: Scenario) -> Survey:
    """Prepare a scenario for the swath formulas of Campbell et al. (2017), which estimate costs from density.

    It counts one day's deliveries in the cells of a grid, measures the roads from the depots to each cell,
    and converts the scenario's costs into the prices of the formulas. Nothing is simulated.

    Args:
        scenario: A scenario on a map or a square, with at least one order.

    Returns:
        A `Survey`. Its `region` describes the whole area, and `best_in(cell)` gives the cheapest design for
        each of its `cells`.

    Raises:
        InputError: If the scenario has no orders, or has a table of distances instead of a map.
    """
    if scenario.area.random_distances:
        raise InputError("trucks need a map or a square, not area.random_distances")
    if scenario.area.elevation or scenario.airspace.max_ground_risk_class:
        raise InputError(
            "the swath formulas assume level flights to any customer, so they cannot follow area.elevation or "
            "airspace.max_ground_risk_class; remove the key, or use dronegis compare, which simulates them"
        )
    world = World.of(scenario)
    demand_xy = world.addresses.representative() if world.orders is None else world.orders.xy
    deliveries = _deliveries(scenario) if world.orders is None else len(world.orders)
    if not deliveries:
        raise InputError("the scenario has no orders, so there is no density; set demand.orders")

    side_m, squares, cell_of = _squares(demand_xy, deliveries)
    counts = np.bincount(cell_of)
    middles_xy = np.column_stack([np.bincount(cell_of, weights=axis) / counts for axis in demand_xy.T])
    linehauls_km, linehauls_min = _round_trips(scenario, world, middles_xy)
    inside = shapely.intersection(squares, world.city.boundary)
    # Given orders may lie on or beyond the boundary, where a sliver would make their density absurd.
    shapes = np.where(shapely.area(inside) > 0.05 * side_m**2, inside, squares)
    cells = tuple(map(Cell, shapes, (deliveries * counts / counts.sum()).tolist(), linehauls_km.tolist()))

    area_km2, driven_min = sum(cell.area_km2 for cell in cells), float(counts @ linehauls_min)
    speed_kmh = 60 * float(counts @ linehauls_km) / driven_min if driven_min else scenario.trucks.speed_kmh
    flyable_share, parcel_kg = _flyable(scenario, world)
    flight = _SortieEnergy.of(scenario, parcel_kg)
    region = replace(
        _priced(scenario, speed_kmh, flight),
        density=deliveries / area_km2,
        area=area_km2,
        linehaul=float(np.average(linehauls_km, weights=counts)),
    )
    return Survey(
        scenario, world.city, world.depots.xy, side_m, cells, region, flyable_share, flight.range_km
    )


@dataclass(frozen=True)
class _SortieEnergy:
    """The energy of a delivery from a truck: out with a parcel, and the same distance back without it."""

    fixed_wh: float
    wh_per_km: float
    range_km: float

    @classmethod
    def of(cls, scenario: Scenario, parcel_kg: float) -> "_SortieEnergy":
        frame = Airframe.of(scenario.drones)
        fixed_wh = frame.delivery_wh(parcel_kg)
        wh_per_km = frame.cruise_wh(500, parcel_kg) + frame.cruise_wh(500, 0)
        return cls(fixed_wh, wh_per_km, max(frame.usable_wh - fixed_wh, 0) / wh_per_km)


def _priced(scenario: Scenario, speed_kmh: float, flight: _SortieEnergy) -> Region:
    """The truck's hours are charged to the kilometres and stops that fill them, as in the paper's prices."""
    costs, trucks = scenario.costs, scenario.trucks
    life_hours = costs.life_years * open_hours_per_year(scenario)
    truck_hour = costs.delivery_driver_per_hour + infrastructure_cost(costs, trucks=1) / life_hours
    per_wh, handling_min = (
        costs.per_drone_kwh(scenario.drones.battery_wh) / 1000,
        (trucks.launch_s + trucks.recovery_s) / 60,
    )
    stop_price = costs.per_truck_delivery + truck_hour * (trucks.parking_min + trucks.stop_min) / 60
    drone_stop_price = costs.per_drone_delivery + truck_hour * handling_min / 60 + flight.fixed_wh * per_wh
    return Region(
        truck_price=truck_price_per_km(costs, trucks) + truck_hour / speed_kmh,
        drone_price=costs.drone_per_km + flight.wh_per_km * per_wh,
        stop_price=stop_price,
        drone_stop_extra=drone_stop_price - stop_price,
        truck_speed=speed_kmh,
        linehaul_speed=speed_kmh,
        stop_min=trucks.parking_min + trucks.stop_min,
        shift_hours=(trucks.shift_min or 480) / 60,
        capacity=trucks.capacity_parcels,
        handling_min=handling_min,
        drone_hour_price=costs.operator_share_per_hour + infrastructure_cost(costs, drones=1) / life_hours,
    )


def _deliveries(scenario: Scenario) -> float:
    demand = scenario.demand
    return (demand.orders or 0) if demand.hours is None else demand.orders_per_hour * min(demand.hours, 24)


def _flyable(scenario: Scenario, world: World) -> tuple[float, float]:
    """The share of the parcels that a drone may carry, and their mean weight in kilograms."""
    if orders := world.orders:
        light_kg = orders.weight_kg[
            (orders.weight_kg <= scenario.drones.payload_kg) & ~np.array(orders.truck_only)
        ]
        return len(light_kg) / len(orders), math.fsum(light_kg) / max(len(light_kg), 1)
    share, weights_kg = liftable(scenario)
    return share * (1 - scenario.demand.truck_only_share), float(weights_kg.mean())


def _squares(demand_xy: Floats, deliveries: float) -> tuple[float, NDArray[np.object_], NDArray[np.intp]]:
    """The finest grid with enough demand per cell: its cell size, its occupied cells, and each point's cell."""
    most = min(_MAX_CELLS, max(deliveries / _DELIVERIES_PER_CELL, 4))
    for side_m in _SIDES_M:
        corners, cell_of = np.unique(demand_xy // side_m, axis=0, return_inverse=True)
        if len(corners) <= most:
            break
    return side_m, shapely.box(*(corners * side_m).T, *((corners + 1) * side_m).T), cell_of.ravel()


def _round_trips(scenario: Scenario, world: World, places_xy: Floats) -> tuple[Floats, Floats]:
    """Kilometres and minutes by road from the nearest depot to each place and back."""
    roads = truck_roads(world.city, scenario)
    homes_xy = world.depots.xy[roads.travel_min(world.depots.xy, places_xy).argmin(axis=0)]
    both_ways = roads.drives(homes_xy, places_xy), roads.drives(places_xy, homes_xy)
    km, minutes = np.sum([[(drive.km, drive.minutes) for drive in way] for way in both_ways], axis=0).T
    return km, minutes
