"""The part of a run that no seed changes: the city, its addresses and the depots."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
from scipy.spatial.distance import cdist

from dronegis.arrays import Floats
from dronegis.demand import Addresses, Orders
from dronegis.demand.pickups import Pickups
from dronegis.demand.reading import OrderFile, read_orders
from dronegis.demand.residents import addresses_and_population
from dronegis.dispatch.state.terrain_airways import over_terrain
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport, announce
from dronegis.flight.airframe import Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.geo import City, Roads, load_city
from dronegis.geo.air.airways import Airways
from dronegis.geo.air.zones import Zones, load_zones
from dronegis.geo.air.zones.loading import ZoneCause
from dronegis.geo.depots.placement import clear_airways, zones_over
from dronegis.geo.depots.sites import DepotSites, locate_depots, own_depots
from dronegis.geo.ground_risk.cap import cap_key, with_risk_cap
from dronegis.geo.population.population import Population
from dronegis.geo.roads.reach import why_unreachable
from dronegis.geo.roads.table_roads import TableRoads
from dronegis.geo.terrain.detours import terrain_and_zones
from dronegis.geo.terrain.grid import Terrain
from dronegis.routing.truck_roads import has_rural_speeds, truck_roads
from dronegis.scenario import Scenario
from dronegis.scenario.charging import per_depot
from dronegis.sim.trip_ends import demand_shares, siting_xy, start_shares
from dronegis.working_days import DAY_MIN, Hours, WorkingDays


@dataclass(frozen=True)
class World:
    """A city with its depots placed. It is slow to build, and any number of models can share one."""

    city: City
    addresses: Addresses
    depots: DepotSites
    airways: Airways
    """The routes over the ground, around the zones. `flown_airways` adds the cost of the terrain."""
    demand_shares: Floats
    """The share of the trips that starts from each depot. It decides where the vehicles start."""
    orders: Orders | None
    """The orders, where the scenario gives them."""
    table_roads: TableRoads | None = None
    """The travel times, where the scenario gives them."""
    order_file: OrderFile | None = None
    zones: Zones = field(default_factory=Zones)
    """The airspace that is closed at the drones' altitude."""
    reports: tuple[ReadingReport, ...] = ()
    """How each of the user's files was read."""
    population: Population | None = None
    """The people who live there, where the scenario gives a file or a total."""
    terrain: Terrain | None = None
    """The height of the ground, where the scenario gives `area.elevation`."""
    following: TerrainFollowing | None = None
    """The cruises of the scenario's drones over that terrain. It is None if the ground is flat."""

    @staticmethod
    def key_of(scenario: Scenario) -> Hashable:
        """Scenarios with equal keys can share a world. Editing a file that it is read from changes the key."""
        area, depots, airspace = scenario.area, scenario.depots, scenario.airspace
        closed = (airspace, scenario.drones.altitude_m) if airspace.no_fly or airspace.from_osm else None
        table = scenario.trucks.travel_table
        files = area.file, area.boundary, scenario.demand.file, depots.file, table, *airspace.no_fly
        stamps = tuple(map(_stamp, filter(None, (*files, scenario.demand.population, *area.elevation))))
        # Over terrain, the depots and their shares depend on how the drones climb.
        climbing = Airframe.of(scenario.drones).height_costs if area.elevation else None
        return closed, area, depots, _orders_key(scenario), table, stamps, climbing, cap_key(scenario)

    @classmethod
    def of(cls, scenario: Scenario, city: City | None = None) -> Self:
        """Load the scenario's city, unless it is given, and place its depots."""
        city = city or load_city(scenario.area)
        count = scenario.depots.count or 0
        own_sites = own_depots(scenario.depots, city)
        listed = scenario.demand.listed
        orders = None if listed is None else Orders.listed(listed, city.projection)
        path = scenario.demand.file
        order_file = read_orders(path, scenario.demand, city, own_sites) if path else None
        orders = order_file.orders if order_file else orders
        if orders and city.table:
            raise InputError("area.random_distances has no distances to given orders")
        addresses, population = addresses_and_population(scenario.demand, city, _given_xy(orders, own_sites))
        if orders is not None:
            addresses = replace(addresses, pickups=Pickups.of_orders(orders, scenario.demand))
        elif scenario.demand.pickups:
            addresses = replace(addresses, pickups=Pickups.of(scenario.demand, city, own_sites))
        demand_xy = siting_xy(addresses, orders, count)
        if city.table and (scenario.airspace.no_fly or scenario.airspace.from_osm):
            raise InputError("area.random_distances has no positions for no-fly zones; remove [airspace]")
        places_xy = _given_places(own_sites, orders, addresses.pickups)

        def find_zones(terrain: Terrain | None) -> Zones:
            zones = load_zones(scenario.airspace, city, scenario.drones.altitude_m, terrain)
            return with_risk_cap(zones, scenario, city, population, places_xy)

        terrain, zones = terrain_and_zones(scenario.area, city, places_xy, find_zones)
        depots = own_sites or locate_depots(scenario.depots, city, demand_xy)
        following = TerrainFollowing.over(terrain, Airframe.of(scenario.drones))
        added_m = following.added_m if following else None
        depots, airways = clear_airways(depots, scenario.depots, city, demand_xy, zones, added_m)
        world = cls(
            city,
            addresses,
            depots,
            airways,
            start_shares(over_terrain(airways, following), depots, addresses, orders, count),
            orders,
            _table_roads(scenario, depots, orders),
            order_file=order_file,
            zones=zones,
            population=population,
            terrain=terrain,
            following=following,
            reports=reading_reports(
                scenario,
                city,
                order_file,
                depots,
                zones,
                addresses.pickups,
                population=population,
                terrain=terrain,
            ),
        )
        announce(world.reports)
        return world

    @cached_property
    def expected_shares(self) -> Floats:
        """The demand shares that a policy starts from. They come from the addresses, never from given orders."""
        if not self.orders or len(self.demand_shares) == 1:
            return self.demand_shares
        return demand_shares(over_terrain(self.airways, self.following), self.addresses.representative())

    def siting_xy(self, depots: int = 0) -> Floats:
        """The points (metres) for which this many depots are placed: the customers, and the pickups if any.

        A good layout has a low mean distance from these points to their nearest depot, whether the orders are
        given or random. `trip_ends.siting_xy` has the method.
        """
        return siting_xy(self.addresses, self.orders, depots)

    def shares_at(self, depots: DepotSites) -> Floats:
        """The share of the trips that would start from each of these depots, as `with_depots` takes them."""
        airways = over_terrain(self.airways.with_depots(depots.xy), self.following)
        return start_shares(airways, depots, self.addresses, self.orders)

    @property
    def longitude(self) -> float:
        """The longitude of the area, which sets the local clock of a weather record in UTC."""
        return self.city.projection.lon

    @property
    def has_hubs(self) -> bool:
        """Whether some depots have no stock of their own."""
        return 0 < len(self.depots.warehouses) < len(self.depots.xy)

    def working_days(self, scenario: Scenario) -> WorkingDays:
        """The scenario's working days, or those that the dates of its order file or `demand.days` show."""
        if self.orders is None and scenario.demand.days > 1 and not scenario.schedule.is_set:
            note = (
                f"With no [schedule], each of the {scenario.demand.days:,} days opens at demand.start_hour, and is "
                "paid until its last vehicle is back."
            )
            return replace(
                WorkingDays.of(scenario), opening=Hours(((0, DAY_MIN),)), is_inferred=True, note=note
            )
        start = self.order_file.start if self.order_file else None
        if start is None or start.first_date is None or self.orders is None:
            return WorkingDays.of(scenario)
        first_date = start.first_date if start.weekday_is_known else None
        return WorkingDays.of(scenario, first_date, self.orders.first_service_min)

    def with_depots(self, depots: DepotSites, shares: Floats) -> Self:
        """The same city, orders and zones around other depots, which have these shares of the demand."""
        return replace(self, depots=depots, airways=self.airways.with_depots(depots.xy), demand_shares=shares)

    def roads(self, scenario: Scenario) -> Roads:
        """How the scenario's trucks travel."""
        return truck_roads(self.city, scenario, self.table_roads)

    def drone_bases(self, scenario: Scenario) -> list[int]:
        """The depot at which each drone starts."""
        drones = scenario.drones
        if drones.per_depot:
            split = per_depot("drones.per_depot", drones.per_depot, len(self.demand_shares))
            bases = [depot for depot, count in enumerate(split) for _ in range(count)]
        else:
            bases = apportion(drones.count, self.demand_shares)
        for depot, zone in zones_over(self.zones, self.depots.xy).items():
            if depot in bases:
                is_no_fly = self.zones.causes[self.zones.names.index(zone)] == ZoneCause.NO_FLY
                area = (
                    f"the no-fly zone {zone!r}"
                    if is_no_fly
                    else f"an area that airspace.max_ground_risk_class closes for {zone}"
                )
                raise InputError(
                    f"{self.depots.names[depot]} is inside {area}, so its drones cannot fly; "
                    "move it, or give it no drones with drones.per_depot or drones.count"
                )
        return bases

    def bases(self, scenario: Scenario, roads: Roads) -> list[int]:
        """The depot at which each vehicle starts: the depots' drones, the trucks' drones, then the trucks."""
        trucks, bases = scenario.trucks, self.drone_bases(scenario)
        if not trucks.count:
            return bases
        if self.city.table:
            raise InputError("area.random_distances has no roads; set trucks.count = 0")
        obstacles = why_unreachable(roads, self.depots.xy, trucks.max_walk_m)
        on_road = np.flatnonzero([not reason for reason in obstacles])
        if not len(on_road):
            walk_m = np.linalg.norm(roads.kerbs(self.depots.xy) - self.depots.xy, axis=1)
            nearest = walk_m.argmin()
            raise InputError(
                f"no depot is within trucks.max_walk_m = {trucks.max_walk_m:g} m of a road that trucks can use "
                f"(the nearest is {walk_m[nearest]:.0f} m from one: {self.depots.names[nearest]} is "
                f"{obstacles[nearest]}); move a depot, or set trucks.count = 0"
            )
        shares = self.demand_shares[on_road]
        if len(at_warehouses := np.intersect1d(on_road, np.array(self.depots.warehouses, dtype=int))):
            # A warehouse's trucks also serve the customers of the hubs near it.
            on_road = at_warehouses
            nearest_warehouse = cdist(self.depots.xy, self.depots.xy[on_road]).argmin(axis=1)
            shares = np.bincount(nearest_warehouse, self.demand_shares, len(on_road)).astype(float)
        truck_bases = on_road[apportion(trucks.count, shares)]
        return bases + np.repeat(truck_bases, trucks.drones_per_truck).tolist() + truck_bases.tolist()


def reading_reports(
    scenario: Scenario,
    city: City,
    order_file: OrderFile | None,
    depots: DepotSites | None,
    zones: Zones,
    pickups: Pickups | None = None,
    population: Population | None = None,
    terrain: Terrain | None = None,
) -> tuple[ReadingReport, ...]:
    """How each of the user's files was read. A bundled city is not one of them."""
    own_map = None if scenario.area.city else city.report
    if own_map and has_rural_speeds(city, scenario):
        note = "the map is rural, so trucks.rural_road_speeds_kmh gives the driving speeds"
        own_map = replace(own_map, notes=(*own_map.notes, note))
    reports = [
        own_map,
        terrain.report if terrain else None,
        order_file.report if order_file else None,
        population.report if population else None,
        pickups.report if pickups else None,
        depots.report if depots else None,
        *zones.reports,
    ]
    return tuple(filter(None, reports))


def _given_places(depots: DepotSites | None, orders: Orders | None, pickups: Pickups | None) -> Floats:
    """The user's own places (metres), which may lie outside the city."""
    places = [depots.xy if depots else None]
    places += [orders.xy, orders.pickup_xy] if orders else []
    places += [pickups.xy, pickups.destination_xy] if pickups else []
    return np.vstack([np.empty((0, 2)), *(xy for xy in places if xy is not None)])


def _orders_key(scenario: Scenario) -> Hashable:
    # Many demand keys affect how a file is read: the overrides, the start hour, the default deadline.
    demand = scenario.demand
    if demand.file:
        return demand
    population = tuple(value for key, value in demand if key.startswith("population"))
    return demand.listed, demand.pickups, demand.destination, demand.pickup_distance_km, population


def _given_xy(orders: Orders | None, depots: DepotSites | None) -> Floats:
    """The positions in metres of the user's own orders, pickups and depots, which may lie outside the boundary."""
    given = (
        orders.xy if orders else None,
        orders.pickup_xy if orders else None,
        depots.xy if depots else None,
    )
    return np.vstack([np.empty((0, 2)), *(xy for xy in given if xy is not None)])


def _stamp(path: Path) -> Hashable:
    try:
        status = path.stat()
    except OSError:
        return None  # its reader will say what is wrong
    return status.st_mtime_ns, status.st_size


def _table_roads(scenario: Scenario, depots: DepotSites, orders: Orders | None) -> TableRoads | None:
    if scenario.trucks.travel_table is None:
        return None
    if orders is None or scenario.depots.count:
        raise InputError(
            "trucks.travel_table is between given places; "
            "give demand.listed or demand.file, and depots.sites or depots.file"
        )
    names, xy = [*depots.names, *orders.ids], np.vstack([depots.xy, orders.xy])
    return TableRoads.read(scenario.trucks.travel_table, names, xy)


def apportion(vehicles: int, shares: Floats) -> list[int]:
    """The depot of each vehicle: one for each depot, busiest first, then in proportion (Huntington-Hill)."""
    held = np.zeros(len(shares))
    bases = []
    for _ in range(vehicles):
        claims = np.where(held > 0, shares / np.sqrt(np.maximum(held * (held + 1), 1)), 1 + shares)
        bases.append(int(claims.argmax()))
        held[bases[-1]] += 1
    return bases
