"""The parts of a map that a city is made from, in degrees, whichever source they were read from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely

from dronegis.arrays import Floats
from dronegis.geo.geocoding.address_book import AddressBook
from dronegis.geo.geocoding.address_tags import NUMBER_KEYS
from dronegis.geo.osm.addresses import AddressCollector, has_address
from dronegis.geo.osm.bicycle_tags import bicycle_road_of
from dronegis.geo.osm.building_tags import home_floors
from dronegis.geo.osm.map_area import MapArea
from dronegis.geo.osm.places import PLACE_KEYS, PlaceCollector, place_kind
from dronegis.geo.osm.restrictions import RESTRICTION_RELATIONS, Member, Restriction, restriction_of
from dronegis.geo.osm.tags import SENSITIVE_TAGS, Cover, Road, Tags, covers_of, road_of
from dronegis.geo.places import MappedPlace
from dronegis.geo.roads.access import VEHICLE_KEYS, Access, NetworkName
from dronegis.geo.roads.barriers import barrier_access

Node = tuple[int, float, float]  # id, longitude, latitude

AREA_RELATIONS = ("multipolygon", "boundary")
STREET_RELATIONS = ("associatedStreet", "street")
NODE_KEYS = (*NUMBER_KEYS, *PLACE_KEYS, "barrier")
"""The tags of a node matter only if it has one of these keys."""


@dataclass(frozen=True, slots=True)
class Way:
    """An unbroken stretch of road. Ways join where they share a node id."""

    osmid: int
    road: Road
    node_ids: Sequence[int]
    lonlat: Floats


class Extract:
    """Collects roads, areas, coastlines, addresses and places. Relations must be added before their ways.

    Attributes:
        ways: The roads as a van may use them.
        bicycle_ways: The roads and paths as a cargo bike may use them.
        barriers: For the id of each barrier node, how far it lets the vehicles of each network pass.
        restrictions: The turn restrictions, including those far from the crop.
        missing_way_ids: The ways that a restriction names and that the source has not given.
        notes: Sentences that tell the user how the source was read.
    """

    def __init__(self, crop: shapely.Geometry | None = None) -> None:
        self.crop = crop
        self.ways: list[Way] = []
        self.bicycle_ways: list[Way] = []
        self.barriers: dict[int, dict[NetworkName, Access]] = {}
        self.restrictions: list[Restriction] = []
        self.missing_way_ids: set[int] = set()
        self.areas: list[MapArea] = []
        self.coastlines: list[Floats] = []
        self.notes: list[str] = []
        self._addresses = AddressCollector()
        self._places = PlaceCollector()
        self._crop_bounds = None if crop is None else crop.bounds
        self._rings_awaiting: dict[int, list[tuple[MapArea, bool]]] = {}

    @property
    def addresses(self) -> AddressBook:
        """The addresses in the box around the crop. The book is put together anew each time."""
        return self._addresses.book(self._crop_bounds)

    @property
    def places(self) -> list[MappedPlace]:
        """The restaurants, shops and clinics near the crop."""
        return self._places.places()

    def ways_of(self, network: NetworkName) -> list[Way]:
        """The ways of vans or of bicycles."""
        return self.bicycle_ways if network == "bike" else self.ways

    def add_barrier(self, osmid: int, tags: Tags) -> None:
        """Keep a node that has a `barrier` tag."""
        self.barriers[osmid] = {network: barrier_access(tags.get, network) for network in VEHICLE_KEYS}

    def add_node(self, osmid: int, tags: Tags, lon: float, lat: float) -> None:
        """Keep a node if it is a barrier, has an address or is a place."""
        if tags.get("barrier"):
            self.add_barrier(osmid, tags)
        if not self._near_crop([(osmid, lon, lat)]):
            return
        if has_address(tags):
            self._addresses.add_node(osmid, tags, lon, lat)
        if kind := place_kind(tags):
            self._places.add_node(kind, tags, lon, lat)

    def add_relation(self, osmid: int, tags: dict[str, str], members: Iterable[Member]) -> None:
        """Note a multipolygon, a street's list of houses or a turn restriction."""
        kind = tags.get("type")
        if kind in RESTRICTION_RELATIONS:
            self.restrictions.append(restriction_of(osmid, tags, members))
            self.missing_way_ids.update(self.restrictions[-1].way_ids)
        if kind in STREET_RELATIONS:
            name = tags.get("name") or tags.get("addr:street") or ""
            members = list(members)
            node_ids, way_ids = ([each.osmid for each in members if each.kind == letter] for letter in "nw")
            self._addresses.add_street(name, node_ids, way_ids)
        if kind not in AREA_RELATIONS:
            return
        covers = [cover for cover in covers_of(tags) if kind != "boundary" or cover in SENSITIVE_TAGS]
        areas = [_area(cover, [], tags) for cover in covers]
        self.areas += areas
        if has_address(tags):
            areas = areas or [MapArea(None, [])]
            self._addresses.add_relation(tags, areas[0])
        if place := place_kind(tags):
            areas = areas or [MapArea(None, [])]
            self._places.add_relation(place, tags, areas[0])
        roles = {each.osmid: each.role for each in members if each.kind == "w"} if areas else {}
        for area in areas:
            for way_id, role in roles.items():
                self._rings_awaiting.setdefault(way_id, []).append((area, role == "inner"))

    def add_way(self, osmid: int, tags: Tags, nodes: Iterable[Node | None]) -> None:
        """Keep a way if it matters. A node that the source lacks is None, and the way is cut there."""
        self.missing_way_ids.discard(osmid)
        road, bicycle_road = road_of(tags), bicycle_road_of(tags)
        covers = [] if road else covers_of(tags)
        coast = not road and tags.get("natural") == "coastline"
        rings = self._rings_awaiting.pop(osmid, [])
        addressed, place = has_address(tags), place_kind(tags)
        if not (road or bicycle_road or covers or coast or rings or addressed or place):
            return
        # The buffer around an aerodrome can reach into the crop from outside.
        anywhere = rings or not SENSITIVE_TAGS.keys().isdisjoint(covers)
        runs = [run for run in _unbroken(nodes) if anywhere or self._near_crop(run)]
        lines = [np.array([node[1:] for node in run]) for run in runs]
        if road or bicycle_road:
            for run, line in zip(runs, lines, strict=True):
                node_ids = [node[0] for node in run]
                if road:
                    self.ways.append(Way(osmid, road, node_ids, line))
                if bicycle_road:
                    self.bicycle_ways.append(Way(osmid, bicycle_road, node_ids, line))
        # Old-style multipolygons repeat their tags on their ways, which alone may be open or lack the holes.
        for cover in covers:
            if lines and not any(area.cover == cover and not hole for area, hole in rings):
                self.areas.append(_area(cover, lines, tags))
        if addressed and lines:
            self._addresses.add_way(osmid, tags, max(lines, key=len))
        if place and lines:
            self._places.add_way(place, tags, max(lines, key=len))
        if coast:
            self.coastlines += lines
        for area, hole in rings:
            (area.inner if hole else area.outer).extend(lines)

    def _near_crop(self, run: list[Node]) -> bool:
        if self._crop_bounds is None:
            return True
        west, south, east, north = self._crop_bounds
        _, lons, lats = zip(*run, strict=True)
        return min(lons) <= east and max(lons) >= west and min(lats) <= north and max(lats) >= south


def _area(cover: Cover, lines: list[Floats], tags: Tags) -> MapArea:
    return MapArea(cover, lines, home_floors=home_floors(tags) if cover == "buildings" else 0.0)


def _unbroken(nodes: Iterable[Node | None]) -> list[list[Node]]:
    runs = ([node for node, _ in groupby(group) if node] for _, group in groupby(nodes, key=bool))
    return [run for run in runs if len(run) > 1]
