"""The place where a run happens."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.air.distance_table import DistanceTable
from dronegis.geo.geocoding.address_book import AddressBook
from dronegis.geo.places import MappedPlace
from dronegis.geo.projection import Projection
from dronegis.geo.roads import rural
from dronegis.geo.roads.class_speeds import check_class_speeds
from dronegis.geo.roads.network import Network
from dronegis.geo.roads.obstacles import Obstacles
from dronegis.geo.roads.protocol import GridRoads, Roads, StraightRoads
from dronegis.geo.roads.street_map import StreetMap
from dronegis.geo.roads.vehicle_network import VehicleNetwork

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx


def _nothing() -> NDArray[np.object_]:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class City:
    """A service area with its streets and land cover.

    All geometry is in metres, in the city's own `projection`. Use `load_city` to make one.

    Attributes:
        name: The name that maps and reports show.
        projection: Converts between longitude and latitude and the city's metres.
        boundary: The service area, as a polygon or multipolygon.
        network: The streets that a truck can drive, as arrays. None for the plain square, which has no map.
        buildings: An array of the outlines of buildings.
        water: An array of polygons of sea, lakes and rivers.
        parks: An array of polygons of parks, woods and other green land.
        aerodromes: An array of polygons of airports, airfields and heliports.
        military_land: An array of polygons of military land.
        prisons: An array of polygons of prisons.
        home_floors: For each building, the number of floors in which people live, judged from its tags. NaN
            where the map gives neither its use nor its height.
        table: The random distances of `area.random_distances`. None if distances follow from the geometry.
        addresses: The street addresses on the map, to which those of orders and depots are matched.
        places: The restaurants, shops and clinics inside the boundary, each with `kind`, `name`, `lon` and `lat`.
        obstacles: The water and the cut-off streets that keep trucks from some addresses.
        vehicle_networks: The streets that routes use, ended at barriers and with their banned turns: "drive" for
            vans, and "bike" if the map has ways for bicycles.
        report: How the map was read, and what was left out of it. None if there is no map.
        straight_roads: Whether trucks cross the plain square in straight lines, and not on a grid.
    """

    name: str
    projection: Projection
    boundary: shapely.Polygon | shapely.MultiPolygon = field(repr=False)
    network: Network | None = field(default=None, repr=False)
    buildings: NDArray[np.object_] = field(default_factory=_nothing, repr=False)
    water: NDArray[np.object_] = field(default_factory=_nothing, repr=False)
    parks: NDArray[np.object_] = field(default_factory=_nothing, repr=False)
    aerodromes: NDArray[np.object_] = field(default_factory=_nothing, repr=False)
    military_land: NDArray[np.object_] = field(default_factory=_nothing, repr=False)
    prisons: NDArray[np.object_] = field(default_factory=_nothing, repr=False)
    home_floors: Floats = field(default_factory=lambda: np.empty(0), repr=False, kw_only=True)
    table: DistanceTable | None = field(default=None, repr=False, kw_only=True)
    addresses: AddressBook = field(default_factory=AddressBook, repr=False, kw_only=True)
    places: tuple[MappedPlace, ...] = field(default=(), repr=False, kw_only=True)
    obstacles: Obstacles = field(default_factory=Obstacles, repr=False, kw_only=True)
    vehicle_networks: dict[str, VehicleNetwork] = field(default_factory=dict, repr=False, kw_only=True)
    report: ReadingReport | None = field(default=None, repr=False, kw_only=True)
    straight_roads: bool = field(default=False, repr=False, kw_only=True)

    @property
    def has_map(self) -> bool:
        """Whether the city has real streets. It is False for the plain square."""
        return self.network is not None

    @cached_property
    def is_rural(self) -> bool:
        """Whether the map is a region of villages, with few streets for its size."""
        return self.network is not None and rural.is_rural(self.network.lines)

    @cached_property
    def streets(self) -> "gpd.GeoDataFrame":
        """One row for each piece of drivable street. A one-way street is drawn in its direction of travel."""
        return self._table_of(self.network)

    def streets_of(self, network: Literal["drive", "bike"]) -> "gpd.GeoDataFrame":
        """List the streets of a network, with the same columns as `streets`.

        Args:
            network: "drive" for the streets open to vans, or "bike" for the ways open to bicycles.

        Returns:
            One row for each piece of street or path, in metres.

        Raises:
            InputError: If the map has no way that is open to bicycles.
        """
        if network == "drive" or self.network is None:
            return self.streets
        return self._table_of(self._vehicle_network(network).network)

    @cached_property
    def graph(self) -> "nx.MultiDiGraph":
        """The streets as a projected OSMnx graph, with `length` (m), `speed_kph` and `travel_time` (s).

        An edge that trucks do not use as a through route has `access="destination"`. The graph does not hold
        barriers or turn restrictions; `roads` obeys them.
        """
        import networkx as nx

        if self.network is None:
            return nx.MultiDiGraph(crs=self.projection.crs)
        return self.network.to_graph(self.projection)

    def roads(
        self,
        top_speed_kmh: float = math.inf,
        share_of_limit: float = 1.0,
        *,
        network: Literal["drive", "bike"] = "drive",
        road_speeds_kmh: Mapping[str, float] | None = None,
    ) -> Roads:
        """Get a router for a truck or a cargo bike. Its routes obey turn restrictions and barriers.

        Args:
            top_speed_kmh: The highest speed of the vehicle, in km/h.
            share_of_limit: The vehicle's speed as a share of each street's speed limit.
            network: "drive" for the streets open to vans, or "bike" for the ways open to bicycles. The two are the
                same on the plain square.
            road_speeds_kmh: Typical speeds by road class, in km/h, such as `{"primary": 27, "residential": 15}`.
                A listed class is driven at this speed, or at the street's limit if that is lower, and
                `share_of_limit` does not apply to it. The plain square has no classes, so there the vehicle
                always drives at its top speed.

        Returns:
            The travel times, distances and routes of that vehicle.

        Raises:
            InputError: If a speed is not above 0, a network or road class is unknown, the plain square is given
                no top speed, or the map has no way that is open to bicycles.
        """
        if not (top_speed_kmh > 0 and 0 < share_of_limit < math.inf):
            raise InputError("a truck's top speed and its share of the speed limit must be above 0")
        if network not in ("drive", "bike"):
            raise InputError(f'{network!r} is not a road network; choose "drive" or "bike"')
        check_class_speeds(road_speeds_kmh or {})
        if self.network is None:
            if top_speed_kmh == math.inf:
                raise InputError("the plain square has no speed limits, so its trucks need a top speed")
            return StraightRoads(top_speed_kmh) if self.straight_roads else GridRoads(top_speed_kmh)
        if network not in self._street_maps:
            streets = self._vehicle_network(network)
            self._street_maps[network] = StreetMap(streets.network, streets.obstacles, streets.banned_turns)
        return self._street_maps[network].roads(top_speed_kmh, share_of_limit, road_speeds_kmh or {})

    @cached_property
    def _street_maps(self) -> dict[str, StreetMap]:
        return {}

    def _vehicle_network(self, name: str) -> VehicleNetwork:
        assert self.network is not None
        if not self.vehicle_networks:  # a city that was not made by `load_city`
            return VehicleNetwork(self.network, self.obstacles)
        if name not in self.vehicle_networks:
            vehicles = "bicycles" if name == "bike" else "vans"
            raise InputError(
                f"{self.name} has no connected ways that are open to {vehicles}; "
                "choose a larger area, or another trucks.network"
            )
        return self.vehicle_networks[name]

    def _table_of(self, network: Network | None) -> "gpd.GeoDataFrame":
        import geopandas as gpd

        kinds: dict[str, type] = {"highway": str, "name": str, "speed_kmh": float, "oneway": bool}
        columns: dict[str, np.ndarray] = {
            key: np.array(getattr(network, key, []), dtype=kind) for key, kind in kinds.items()
        }
        lines = network.lines if network else _nothing()
        return gpd.GeoDataFrame(columns, geometry=lines.copy(), crs=self.projection.crs)

    def __getstate__(self) -> dict[str, Any]:
        # What is built on first use is quicker to build again than to send to another process.
        return {each.name: getattr(self, each.name) for each in fields(self)}
