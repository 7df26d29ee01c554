"""The streets that a truck can both reach and leave, as arrays."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats, Ints
from dronegis.geo.osm.extract import Way
from dronegis.geo.projection import Projection

if TYPE_CHECKING:
    import networkx as nx

Indices = NDArray[np.intp]

LONGEST_STUB_M = 250.0
"""A group of dropped streets with less public street than this is a stub, and not a cut-off district."""


@dataclass(frozen=True, eq=False)
class Network:
    """Streets from node to node. Every array but `node_ids` has one entry a street.

    The `through` streets are open to all traffic, and each can be reached from every other without leaving them.
    The rest are used only at the start and the end of a drive. A truck stops only on `stoppable` streets.
    """

    node_ids: Ints
    start: Indices
    end: Indices
    lines: NDArray[np.object_]
    osmid: Ints
    highway: NDArray[np.object_]
    name: NDArray[np.object_]
    speed_kmh: Floats
    oneway: Bools
    tunnel: Bools
    bridge: Bools
    through: Bools
    stoppable: Bools

    @property
    def node_xy(self) -> Floats:
        """The position of each node in metres."""
        xy = np.empty((len(self.node_ids), 2))
        xy[self.start] = shapely.get_coordinates(shapely.get_point(self.lines, 0))
        xy[self.end] = shapely.get_coordinates(shapely.get_point(self.lines, -1))
        return xy

    @property
    def streets_at_node(self) -> Indices:
        """How many streets meet at each node."""
        return np.bincount(np.concatenate([self.start, self.end]))

    def to_graph(self, projection: Projection) -> "nx.MultiDiGraph":
        """A projected, simplified OSMnx graph: `length` in metres, `travel_time` in seconds."""
        import networkx as nx

        graph = nx.MultiDiGraph(crs=projection.crs, simplified=True)
        nodes = zip(self.node_ids.tolist(), self.node_xy.tolist(), self.streets_at_node.tolist(), strict=True)
        graph.add_nodes_from((node, {"x": x, "y": y, "street_count": count}) for node, (x, y), count in nodes)
        for street, line in enumerate(self.lines):
            start, end = self.node_ids[[self.start[street], self.end[street]]].tolist()
            speed_kmh = float(self.speed_kmh[street])
            values = {
                "osmid": int(self.osmid[street]),
                "highway": self.highway[street],
                "name": self.name[street],
                "oneway": bool(self.oneway[street]),
                "length": line.length,
                "speed_kph": speed_kmh,
                "travel_time": line.length / speed_kmh * 3.6,
            }
            values |= {key: "yes" for key in ("tunnel", "bridge") if getattr(self, key)[street]}
            if not self.through[street]:
                values["access"] = "destination"
            graph.add_edge(start, end, geometry=line, reversed=False, **values)
            if not self.oneway[street]:
                graph.add_edge(end, start, geometry=line.reverse(), reversed=True, **values)
        return graph


@dataclass(frozen=True, eq=False)
class BuiltNetwork:
    """A network, the projection that is centred on it, and the lines (metres) that were dropped from it.

    `cut_off_streets` and `stubs` are as in `Obstacles`. `dropped_km` also counts bridges, tunnels and expressways.
    `vertex_ids` has the id of the map's node at each coordinate of the network's lines, street after street.
    """

    network: Network
    projection: Projection
    cut_off_streets: NDArray[np.object_]
    stubs: NDArray[np.object_]
    dropped_km: float
    vertex_ids: Ints


def build_network(
    ways: list[Way], crop: shapely.Geometry | None, projection: Projection | None = None
) -> BuiltNetwork | None:
    """The largest strongly connected part of the ways inside `crop`, by default in a projection centred on it.

    Returns None where there is no such part.
    """
    if not ways:
        return None
    ways = sorted(ways, key=lambda way: way.osmid)  # so that the order of a file changes nothing
    steps = [-1 if way.road.direction < 0 else 1 for way in ways]
    lonlat = np.concatenate([way.lonlat[::step] for way, step in zip(ways, steps, strict=True)])
    ids = np.concatenate([way.node_ids[::step] for way, step in zip(ways, steps, strict=True)])
    way_of = np.repeat(np.arange(len(ways)), [len(way.node_ids) for way in ways])
    node_ids, node_of = np.unique(ids, return_inverse=True)
    oneway = np.array([way.road.direction != 0 for way in ways])

    # A segment is named by its first vertex, and runs to the next vertex.
    segments = np.flatnonzero(way_of[:-1] == way_of[1:])
    if crop is not None:
        inside = shapely.intersects_xy(crop, lonlat)
        segments = segments[inside[segments] & inside[segments + 1]]
    is_kept = _in_largest_part(node_of[segments], node_of[segments + 1], oneway[way_of[segments]])
    segments, dropped = segments[is_kept], segments[~is_kept]
    if not len(segments) or not np.ptp(lonlat[np.concatenate([segments, segments + 1])], axis=0).any():
        return None

    centre = (lonlat[segments].min(axis=0) + lonlat[segments].max(axis=0)) / 2
    if np.ptp(lonlat[segments, 0]) > 180:  # astride the antimeridian
        centre[0] = 180
    projection = projection or Projection(*centre.round(4).tolist())

    def network_of(segments: Indices, through_segments: Indices) -> tuple[Network, Ints]:
        first, last = _streets_in(segments, node_of)
        sizes = last - first + 1
        vertices = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
        nodes, ends = np.unique(node_of[np.concatenate([first, last])], return_inverse=True)
        street_ways = [ways[index] for index in way_of[first]]
        network = Network(
            node_ids=node_ids[nodes],
            start=ends[: len(first)],
            end=ends[len(first) :],
            lines=shapely.linestrings(
                projection.to_xy(lonlat[vertices]), indices=np.repeat(np.arange(len(first)), sizes)
            ),
            osmid=np.array([way.osmid for way in street_ways], dtype=np.int64),
            highway=np.array([way.road.highway for way in street_ways], dtype=object),
            name=np.array([way.road.name for way in street_ways], dtype=object),
            speed_kmh=np.array([way.road.speed_kmh for way in street_ways]),
            oneway=oneway[way_of[first]],
            tunnel=np.array([way.road.tunnel for way in street_ways]),
            bridge=np.array([way.road.bridge for way in street_ways]),
            through=np.isin(first, through_segments),
            stoppable=np.array([way.road.stoppable for way in street_ways]),
        )
        return network, ids[vertices]

    is_public = np.array([not way.road.local_only for way in ways])
    public = segments[is_public[way_of[segments]]]
    through = public[_in_largest_part(node_of[public], node_of[public + 1], oneway[way_of[public]])]
    network, vertex_ids = network_of(segments, through)
    if not len(dropped):
        return BuiltNetwork(network, projection, network.lines[:0], network.lines[:0], 0.0, vertex_ids)
    rest, _ = network_of(dropped, dropped[is_public[way_of[dropped]]])
    is_stub = _are_stubs(rest)
    return BuiltNetwork(
        network,
        projection,
        cut_off_streets=rest.lines[rest.stoppable & ~is_stub],
        stubs=rest.lines[rest.stoppable & is_stub],
        dropped_km=float(shapely.length(rest.lines).sum()) / 1000,
        vertex_ids=vertex_ids,
    )


def _streets_in(segments: Indices, node_of: Indices) -> tuple[Indices, Indices]:
    """The first and last vertex of each street: a run of segments of one way, from junction to junction."""
    is_junction = np.bincount(node_of[np.concatenate([segments, segments + 1])]) != 2
    opens_street = (np.diff(segments, prepend=-2) != 1) | is_junction[node_of[segments]]
    return segments[opens_street], segments[np.roll(opens_street, -1)] + 1


def _are_stubs(dropped: Network) -> Bools:
    """Which of the dropped streets belong to a connected group that has hardly any real street in it."""
    from scipy.sparse import coo_array, csgraph

    size = len(dropped.node_ids)
    links = coo_array((np.ones(len(dropped.start)), (dropped.start, dropped.end)), shape=(size, size))
    group = csgraph.connected_components(links, directed=False)[1][dropped.start]
    is_real_street = dropped.through & dropped.stoppable & (dropped.highway != "service")
    return np.bincount(group, shapely.length(dropped.lines) * is_real_street)[group] < LONGEST_STUB_M


def _in_largest_part(start: Indices, end: Indices, oneway: Bools) -> Bools:
    """Which segments lie in the strongly connected component that has the most of them."""
    from scipy.sparse import coo_array, csgraph

    if not len(start):
        return np.zeros(0, dtype=bool)
    tails, heads = np.concatenate([start, end[~oneway]]), np.concatenate([end, start[~oneway]])
    size = max(start.max(), end.max()) + 1
    links = coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
    _, part = csgraph.connected_components(links, connection="strong")
    within = part[start] == part[end]
    return within & (part[start] == np.bincount(part[start], weights=within).argmax())
