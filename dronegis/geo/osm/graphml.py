"""Reads the GraphML files that OSMnx saves: projected or not, simplified or not."""

import ast
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import pyproj
import shapely

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.geo.osm.bicycle_tags import bicycle_road_of
from dronegis.geo.osm.extract import Extract, Way
from dronegis.geo.osm.map_stream import MapStream
from dronegis.geo.osm.osm_xml import attribute_values
from dronegis.geo.osm.tags import Road, Tags, road_of

RoadReader = Callable[[Tags], Road | None]

_DEGREES = "epsg:4326"
_NOT_TAGS = {"geometry", "osmid", "length", "reversed", "travel_time"}


class _UnknownDirectionError(ValueError):
    """An undirected graph has a one-way street, and does not say which way it runs."""


def read_graphml(path: Path, crop: shapely.Geometry | None) -> Extract:
    """The drivable edges of a graph."""
    extract = Extract(crop)
    with MapStream(path, limited=True) as stream:
        if b"<!ENTITY" in stream.head.replace(b"\0", b""):
            raise InputError(f"{path} defines XML entities, which are not expanded; save the graph again")
        try:
            graph = nx.read_graphml(stream, force_multigraph=True)
        except InputError:
            raise
        except (
            ParseError,
            nx.NetworkXError,
            LookupError,
            ValueError,
            TypeError,
            AttributeError,
            RecursionError,
        ) as error:
            raise InputError(f"{path} is cut short or damaged ({error}); save the graph again") from error
    try:
        extract.ways = list(_ways(graph, road_of))
        extract.bicycle_ways = list(_ways(graph, bicycle_road_of))
    except _UnknownDirectionError:
        raise InputError(
            f"{path} is an undirected graph that does not say which way its one-way streets run; "
            "save the directed graph instead"
        ) from None
    except (LookupError, ValueError, pyproj.exceptions.ProjError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path} is not a street graph: it needs a crs, and x and y on every node; "
            "save it with osmnx.save_graphml"
        ) from error
    for node, osmid in _whole_numbers(list(graph)).items():
        tags = {key: ";".join(attribute_values(value)) for key, value in graph.nodes[node].items()}
        if tags.get("barrier"):
            extract.add_barrier(osmid, tags)
    extract.notes.append("a graph holds only streets, so the city has no buildings, water or addresses")
    extract.notes.append(
        "a graph cannot hold turn restrictions, and has barriers only if its nodes kept that tag, "
        "so routes may break them; an OpenStreetMap extract has both"
    )
    if not graph.is_directed():
        extract.notes.append(
            "the graph is undirected, so only the streets that it marks as oneway are one-way"
        )
    return extract


def _ways(graph: nx.MultiGraph, read_road: RoadReader) -> Iterator[Way]:
    crs, xy = _positions(graph)
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    ids = _whole_numbers(list(graph))
    unused_ids = count(min([0, *ids.values()]) - 1, -1)

    # OSMnx holds a two-way street as two edges, which are paired here by their line and their tags.
    streets: dict[tuple[str, str, bytes, Road], tuple[Road, Floats, int]] = {}
    for start, end, road, values in _roads(graph, read_road):
        line = np.array([xy[start], xy[end]])
        if attribute_values(values.get("geometry", "")):
            drawn = shapely.get_coordinates(shapely.from_wkt(str(values["geometry"])))
            backwards = np.hypot(*(drawn[0] - line[0])) > np.hypot(*(drawn[-1] - line[0]))
            line = np.concatenate([line[:1], drawn[1:-1][:: -1 if backwards else 1], line[1:]])
        kind = replace(road, name="", direction=0)
        if (twin := (end, start, line[::-1].tobytes(), kind)) in streets:
            streets[twin] = replace(road, direction=0), *streets[twin][1:]
        else:
            osmid = min(attribute_values(values.get("osmid", 0)), default="0")
            way_id = int(osmid) if osmid.isdecimal() and len(osmid) < 19 else 0
            streets[start, end, line.tobytes(), kind] = road, line, way_id

    for (start, end, _, _), (road, line, way_id) in streets.items():
        lonlat = np.column_stack(to_degrees.transform(*line.T))
        if not (np.abs(lonlat) <= (180, 90)).all():
            raise ValueError("coordinates outside the world")
        yield Way(way_id, road, [ids[start], *(next(unused_ids) for _ in line[2:]), ids[end]], lonlat)


def _positions(graph: nx.MultiGraph) -> tuple[object, dict[str, tuple[float, float]]]:
    """The coordinate system, and the position of each node in it."""
    nodes = graph.nodes(data=True)
    if all("x" in values for _, values in nodes):
        crs, x, y = _crs_of(str(graph.graph.get("crs", _DEGREES))), "x", "y"
    else:
        crs, x, y = _DEGREES, "lon", "lat"
    return crs, {node: (float(values[x]), float(values[y])) for node, values in nodes}


def _crs_of(text: str) -> object:
    """The coordinate system. Early OSMnx wrote `{'init': 'epsg:4326'}`, `+init=epsg:4326` or a dictionary for UTM."""
    if code := re.search(r"init\W+(epsg:\d+)", text, re.IGNORECASE):
        return code[1]
    if text.startswith("{'"):
        try:
            return dict(ast.literal_eval(text))
        except (SyntaxError, TypeError, RecursionError, MemoryError) as error:
            raise ValueError("not a coordinate system") from error
    return text


def _roads(graph: nx.MultiGraph, read_road: RoadReader) -> Iterator[tuple[str, str, Road, dict[str, Any]]]:
    """The start, end, road and attributes of each drivable edge. A one-way road runs from start to end."""
    for start, end, values in graph.edges(data=True):
        road = _road(values, read_road)
        if road is None:
            continue
        if graph.is_directed():
            yield start, end, replace(road, direction=1), values
        elif road.direction == 0:
            yield start, end, road, values
        else:
            # OSMnx notes the ends of the directed edge when it makes a graph undirected.
            ends = str(values.get("from")), str(values.get("to"))
            if set(ends) != {start, end}:
                raise _UnknownDirectionError
            yield *ends, replace(road, direction=1), values


def _whole_numbers(nodes: list[str]) -> dict[str, int]:
    """The nodes' OpenStreetMap ids, or else their places in the file."""
    numbered = all(node.removeprefix("-").isdecimal() and len(node) < 19 for node in nodes)
    return {node: int(node) if numbered else place for place, node in enumerate(nodes)}


def _road(values: dict[str, Any], read_road: RoadReader) -> Road | None:
    attributes = {key: attribute_values(value) for key, value in values.items() if key not in _NOT_TAGS}
    tags = {key: ";".join(texts) for key, texts in attributes.items() if texts}
    # A speed that the user worked out comes before the mapped limit.
    tags["maxspeed"] = tags.get("speed_kph") or tags.get("maxspeed", "")
    if "True" in attributes.get("oneway", ()):  # an edge that was merged from several ways has a list
        tags["oneway"] = "yes"
    roads = [read_road(tags | {"highway": highway}) for highway in attributes.get("highway", ["road"])]
    return roads[0] if roads and all(roads) else None
