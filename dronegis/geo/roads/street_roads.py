"""Travel between kerbs on a real street network. Routes and hub labels are kept for the runs that follow."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.geo.projection import as_pairs
from dronegis.geo.roads.kerbs import Kerb, KerbFinder
from dronegis.geo.roads.network import Network
from dronegis.geo.roads.protocol import Departures, Drive
from dronegis.geo.roads.turn_graph import TurnGraph

if TYPE_CHECKING:
    from dronegis.geo.roads.route_search import Route, RouteSearch

_MOST_REMEMBERED_ROUTES = 50_000
_MOST_REMEMBERED_LABELS = 15_000
"""For origins, and again for destinations. A label takes about 1 kB in a large city."""
_MOST_PLACES_BY_LABELS = 64
"""A table with up to this many origins and destinations in all is made from their hub labels."""


class StreetRoads:
    """`Roads` on a network, driven at the given speed on each street at any time of day."""

    def __init__(self, network: Network, graph: TurnGraph, finder: KerbFinder, speed_kmh: Floats) -> None:
        self._network = network
        self._graph = graph
        self._finder = finder
        self._speed_kmh = speed_kmh
        self._known_routes: dict[tuple[float, ...], Route] = {}
        self._known_labels: dict[bool, dict[tuple[float, ...], Floats]] = {True: {}, False: {}}
        """The hub labels of points as origins (True) and as destinations (False)."""

    def kerbs(self, xy: Floats) -> Floats:
        return np.array([kerb[:2] for kerb in self._finder.kerbs_of(xy)]).reshape(-1, 2)

    def why_unreachable(self, xy: Floats, max_walk_m: float) -> list[str]:
        return self._finder.why_unreachable(xy, max_walk_m)

    def travel_min(
        self, origins_xy: Floats, destinations_xy: Floats, depart_min: Departures = None
    ) -> Floats:
        if 0 < np.size(origins_xy) + np.size(destinations_xy) <= 2 * _MOST_PLACES_BY_LABELS:
            origins = self._labels(origins_xy, is_origin=True)
            return self._search.minutes_by_labels(origins, self._labels(destinations_xy, is_origin=False))
        return self._search.minutes(self._finder.stops(origins_xy), self._finder.stops(destinations_xy))

    def drives(
        self, origins_xy: Floats, destinations_xy: Floats, depart_min: Departures = None
    ) -> list[Drive]:
        routes = self._routes(self._finder.kerbs_of(origins_xy), self._finder.kerbs_of(destinations_xy))
        return [route.drive for route in routes]

    def lines(self, origins_xy: Floats, destinations_xy: Floats) -> NDArray[np.object_]:
        routes = self._routes(self._finder.kerbs_of(origins_xy), self._finder.kerbs_of(destinations_xy))
        kerbs = np.stack([self.kerbs(origins_xy), self.kerbs(destinations_xy)], axis=1)
        return np.array([self._line(*pair) for pair in zip(routes, kerbs, strict=True)], dtype=object)

    @cached_property
    def _search(self) -> "RouteSearch":
        from dronegis.geo.roads.route_search import (
            RouteSearch,  # Numba is slow to import, and kerbs do not need it
        )

        return RouteSearch(self._network, self._graph, self._speed_kmh)

    def _labels(self, xy: Floats, is_origin: bool) -> list[Floats]:
        if len(self._known_labels[is_origin]) > _MOST_REMEMBERED_LABELS:
            self._known_labels[is_origin] = {}
        known, points = self._known_labels[is_origin], list(map(tuple, as_pairs(xy).tolist()))
        if new := [point for point in points if point not in known]:
            for point, kerb in zip(new, self._finder.kerbs_of(np.array(new)), strict=True):
                known[point] = self._search.label(kerb.street, kerb.share, is_origin)
        return [known[point] for point in points]

    def _routes(self, origins: list[Kerb], destinations: list[Kerb]) -> list["Route"]:
        if len(origins) != len(destinations):
            raise ValueError(f"{len(origins)} origins do not pair with {len(destinations)} destinations")
        if len(self._known_routes) > _MOST_REMEMBERED_ROUTES:
            self._known_routes = {}
        known, routes = self._known_routes, []
        for origin, destination in zip(origins, destinations, strict=True):
            start, end = (origin.street, origin.share), (destination.street, destination.share)
            if (route := known.get(start + end)) is None:
                route = known[start + end] = self._search.route(start, end)
            routes.append(route)
        return routes

    def _line(self, route: "Route", kerbs: Floats) -> shapely.LineString:
        streets = self._network.lines[route.edges // 2]
        vertices = shapely.get_coordinates(streets)
        stops = np.cumsum(shapely.get_num_coordinates(streets)).tolist()
        pieces = [kerbs[:1]]
        for (on, off), start, stop in zip(route.shares().tolist(), [0, *stops], stops, strict=False):
            xy = vertices[start:stop]
            if abs(off - on) < 1:
                along_m = np.append(0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
                share = along_m / along_m[-1]
                xy = xy[(min(on, off) <= share) & (share <= max(on, off))]
            pieces.append(xy if on <= off else xy[::-1])
        xy = np.concatenate(pieces)
        turns = xy[1:][np.diff(xy, axis=0).any(axis=1) & (xy[1:] != kerbs[1]).any(axis=1)]
        return shapely.LineString(np.concatenate([kerbs[:1], turns, kerbs[1:]]))
