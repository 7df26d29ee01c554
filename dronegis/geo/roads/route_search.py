"""Quickest legal routes between stops, for one set of speeds."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats
from dronegis.compiling import any_int, compiled
from dronegis.geo.roads.hierarchy import (
    Hierarchy,
    hub_label,
    quickest_by_labels,
    quickest_minutes,
    quickest_path,
)
from dronegis.geo.roads.kerbs import Stops
from dronegis.geo.roads.links import Links
from dronegis.geo.roads.network import Indices, Network
from dronegis.geo.roads.protocol import Drive
from dronegis.geo.roads.turn_graph import TurnGraph, edge_ends

U_TURN_S = 20.0
"""The time to turn round at a dead end in the middle of a drive: `u_turn_penalty` in OSRM's car profile."""

_TICKS_PER_MIN = 2.0**36


@dataclass(frozen=True, slots=True)
class Route:
    """The edges of a drive. The first is joined, and the last is left, at a share of the length of its street."""

    drive: Drive
    edges: NDArray[np.int32]
    first_share: float
    last_share: float

    def shares(self) -> Floats:
        """The share of its street at which each edge is joined, and the share at which it is left."""
        shares = np.column_stack([self.edges % 2, 1 - self.edges % 2]).astype(float)
        shares[0, 0], shares[-1, 1] = self.first_share, self.last_share
        return shares


class _Places(NamedTuple):
    """Stops as the search sees them. A `site` is a street, or a node numbered after the streets."""

    site: Indices
    along_min: Floats


class _Connections(NamedTuple):
    """How a stop on each site joins the graph. A link takes `minutes + sign * along_min`, on its `edge` or on -1."""

    links: Links
    sign: Indices
    edge: Indices

    @classmethod
    def of(
        cls, sites: int, *groups: tuple[Indices, Indices, Floats | int, Indices | int, Indices | int]
    ) -> Self:
        """Join groups of links, each given as its sites, vertices, minutes, signs and edges."""
        columns = zip(*(np.broadcast_arrays(*group) for group in groups), strict=True)
        site, vertex, minutes, sign, edge = map(np.concatenate, columns)
        order = np.argsort(site, kind="stable")
        return cls(Links.of(sites, site, vertex, minutes), sign[order], edge[order])


class _Streets(NamedTuple):
    """What the compiled functions need to know about each street, and `is_two_way` about each site."""

    start: Indices
    end: Indices
    km: Floats
    minutes: Floats
    is_two_way: Bools


class RouteSearch:
    """Searches a `TurnGraph`. A vertex is the end of a state's edge, or else a start from a stop on a node.

    Every time is a whole number of tiny ticks, so that sums are exact. A shortcut then takes the same time, to the
    last bit, as the links that it stands for, and no answer depends on the order in which they are added.
    """

    def __init__(self, network: Network, graph: TurnGraph, speed_kmh: Floats) -> None:
        self._edge = graph.edge.astype(np.int32)
        km = shapely.length(network.lines) / 1000
        minutes = _in_ticks(km / speed_kmh * 60)
        first_node, last_node = edge_ends(network)
        streets, states, nodes = len(km), len(graph.edge), np.arange(len(network.node_ids))

        edges = np.flatnonzero(graph.departure >= 0)
        tail = np.append(graph.tail, states + first_node[edges])
        head = np.append(graph.head, graph.from_node[edges])
        turn_min = _in_ticks(np.append(graph.is_u_turn * U_TURN_S / 60, np.zeros(len(edges))))
        onto = graph.edge[head]
        link_min = turn_min + minutes[onto // 2]
        self._hierarchy = Hierarchy.of(states + len(nodes), tail, head, link_min)

        on_nodes = streets + nodes, states + nodes, 0, 0, -1
        against = edges % 2
        leaving_min = np.where(against, 0, minutes[edges // 2])
        self._departures = _Connections.of(
            streets + len(nodes),
            (edges // 2, graph.departure[edges], leaving_min, np.where(against, 1, -1), edges),
            on_nodes,
        )
        # A stop at the mouth of a local street counts as on the through street, so the way in does not lead to it.
        ending = np.flatnonzero(~(graph.is_inward & graph.is_through_node[last_node[graph.edge]]))
        self._arrivals = _Connections.of(
            streets + len(nodes),
            (onto // 2, tail, np.where(onto % 2, link_min, turn_min), np.where(onto % 2, -1, 1), onto),
            (streets + last_node[graph.edge[ending]], ending, 0, 0, -1),
            on_nodes,
        )
        is_two_way = np.append(~network.oneway, np.ones(len(nodes), dtype=bool))
        start, end = (np.array(each, dtype=np.intp) for each in (network.start, network.end))
        self._streets = _Streets(start, end, km, minutes, is_two_way)

    def minutes(self, origins: Stops, destinations: Stops) -> Floats:
        """The minutes from each origin to each destination."""
        starts, sources, _ = _locate(self._streets, self._departures, origins.street, origins.share)
        ends, targets, _ = _locate(self._streets, self._arrivals, destinations.street, destinations.share)
        minutes = _direct_table_min(self._streets.is_two_way, starts, ends)
        quickest_minutes(self._hierarchy, sources, targets, minutes)
        return minutes

    def label(self, street: int, share: float, is_origin: bool) -> Floats:
        """The hub label of a stop, after a first row that holds its site and its minutes along that."""
        connections = self._departures if is_origin else self._arrivals
        return _label(self._hierarchy, self._streets, connections, street, share, is_origin)

    def minutes_by_labels(self, origins: list[Floats], destinations: list[Floats]) -> Floats:
        """The same as `minutes`, from the `label` of each stop."""
        labels = origins + destinations
        rows, lengths = np.concatenate(labels), np.array([len(label) for label in labels])
        return _minutes_by_labels(self._hierarchy, self._streets.is_two_way, rows, lengths, len(origins))

    def route(self, origin: tuple[int, float], destination: tuple[int, float]) -> Route:
        """The route between two stops, each given as its street and its share of that street."""
        minutes, driven_km, edges, first_share, last_share = _route(
            self._hierarchy, self._streets, self._departures, self._arrivals, self._edge, origin, destination
        )
        return Route(Drive(minutes, float(driven_km.sum())), edges, first_share, last_share)


@compiled
def _label(
    hierarchy: Hierarchy,
    streets: _Streets,
    connections: _Connections,
    street: int,
    share: float,
    is_origin: bool,
) -> Floats:
    places, links, _ = _locate(streets, connections, np.full(1, street), np.full(1, share))
    hubs = hub_label(hierarchy, links, any_int(0), is_origin)
    label = np.empty((1 + len(hubs), 2))
    label[0, 0], label[0, 1] = places.site[0], places.along_min[0]
    for hub in range(len(hubs)):
        label[1 + hub, 0], label[1 + hub, 1] = hubs[hub, 0], hubs[hub, 1]
    return label


@compiled
def _minutes_by_labels(
    hierarchy: Hierarchy, is_two_way: Bools, rows: Floats, lengths: Indices, origins: int
) -> Floats:
    starts, sources = _read_labels(rows, lengths[:origins])
    ends, targets = _read_labels(rows[lengths[:origins].sum() :], lengths[origins:])
    minutes = _direct_table_min(is_two_way, starts, ends)
    quickest_by_labels(hierarchy, sources, targets, minutes)
    return minutes


@compiled
def _read_labels(rows: Floats, lengths: Indices) -> tuple[_Places, Links]:
    """The places of the stops whose labels follow one another in `rows`, and their links with their hubs."""
    stops, hubs = len(lengths), lengths.sum() - len(lengths)
    places = _Places(np.empty(stops, np.intp), np.empty(stops))
    links = Links(np.zeros(stops + 1, np.int32), np.empty(hubs, np.int32), np.empty(hubs))
    for stop in range(stops):
        row = links.first[stop] + stop
        places.site[stop], places.along_min[stop] = rows[row, 0], rows[row, 1]
        links.first[stop + 1] = links.first[stop] + lengths[stop] - 1
        for link in range(links.first[stop], links.first[stop + 1]):
            links.vertex[link], links.minutes[link] = rows[link + stop + 1, 0], rows[link + stop + 1, 1]
    return places, links


@compiled
def _route(
    hierarchy: Hierarchy,
    streets: _Streets,
    departures: _Connections,
    arrivals: _Connections,
    edge_of_state: NDArray[np.int32],
    origin: tuple[int, float],
    destination: tuple[int, float],
) -> tuple[float, Floats, NDArray[np.int32], float, float]:
    """The minutes of a route, the distance driven on each of its edges, and the last three fields of `Route`."""
    (first_street, first_share), (last_street, last_share), only = origin, destination, any_int(0)
    start, sources, _ = _locate(streets, departures, np.full(1, first_street), np.full(1, first_share))
    end, targets, last_edges = _locate(streets, arrivals, np.full(1, last_street), np.full(1, last_share))
    direct_min = _direct_min(streets.is_two_way, start, end, only, only)
    minutes, last_link, vertices = quickest_path(hierarchy, sources, targets, only, direct_min)
    if len(vertices):
        edges = _edges(edge_of_state, vertices, last_edges[last_link])
        if last_edges[last_link] < 0:
            last_share = 1 - edges[-1] % 2
        if vertices[0] >= len(edge_of_state):
            first_share = edges[0] % 2
    else:
        edges = np.full(1, 2 * first_street, np.int32)
        if start.site[0] >= len(streets.km):  # both stops are on one node
            last_share = first_share
    return minutes, _driven_km(streets.km, edges, first_share, last_share), edges, first_share, last_share


@compiled
def _locate(
    streets: _Streets, connections: _Connections, street: Indices, share: Floats
) -> tuple[_Places, Links, Indices]:
    """The places of some stops, their links with the graph, and the edge of each link."""
    site, along_min = street.copy(), np.zeros(len(street))
    first, of_sites = np.zeros(len(street) + 1, np.int32), connections.links
    for stop, on in enumerate(street):
        if 0 < share[stop] < 1:
            along_min[stop] = np.rint(share[stop] * streets.minutes[on] * _TICKS_PER_MIN) / _TICKS_PER_MIN
        else:
            site[stop] = len(streets.km) + (streets.start[on] if share[stop] == 0 else streets.end[on])
        first[stop + 1] = first[stop] + of_sites.first[site[stop] + 1] - of_sites.first[site[stop]]
    links = Links(first, np.empty(first[-1], np.int32), np.empty(first[-1]))
    edges = np.empty(first[-1], np.intp)
    for stop in range(len(street)):
        for link in range(first[stop], first[stop + 1]):
            chosen = of_sites.first[site[stop]] + link - first[stop]
            links.vertex[link], edges[link] = of_sites.vertex[chosen], connections.edge[chosen]
            links.minutes[link] = of_sites.minutes[chosen] + connections.sign[chosen] * along_min[stop]
    return _Places(site, along_min), links, edges


@compiled(_nrt=False)
def _direct_min(is_two_way: Bools, starts: _Places, ends: _Places, start: int, end: int) -> float:
    """The minutes from a start to an end without leaving the street, or infinity if that is not possible."""
    site, ahead_min = starts.site[start], ends.along_min[end] - starts.along_min[start]
    return abs(ahead_min) if site == ends.site[end] and (ahead_min >= 0 or is_two_way[site]) else np.inf


@compiled
def _direct_table_min(is_two_way: Bools, starts: _Places, ends: _Places) -> Floats:
    minutes = np.empty((len(starts.site), len(ends.site)))
    for start in range(len(starts.site)):
        for end in range(len(ends.site)):
            minutes[start, end] = _direct_min(is_two_way, starts, ends, start, end)
    return minutes


@compiled
def _edges(
    edge_of_state: NDArray[np.int32], vertices: NDArray[np.int32], last_edge: int
) -> NDArray[np.int32]:
    """The edges of the states on a path, and then `last_edge` unless it is -1."""
    edges, count = np.empty(len(vertices) + 1, np.int32), 0
    for vertex in vertices:
        if vertex < len(edge_of_state):
            edges[count], count = edge_of_state[vertex], count + 1
    edges[count] = last_edge
    return edges[: count + (last_edge >= 0)]


@compiled
def _driven_km(street_km: Floats, edges: NDArray[np.int32], first_share: float, last_share: float) -> Floats:
    """The distance driven on each edge of a route."""
    driven_km = np.empty(len(edges))
    for step, edge in enumerate(edges):
        on = first_share if step == 0 else edge % 2
        off = last_share if step == len(edges) - 1 else 1 - edge % 2
        driven_km[step] = street_km[edge // 2] * abs(off - on)
    return driven_km


def _in_ticks(minutes: Floats) -> Floats:
    return np.rint(minutes * _TICKS_PER_MIN) / _TICKS_PER_MIN
