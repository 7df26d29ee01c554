"""Collects nodes, ways and relations that arrive in any order, perhaps more than once, in little memory.

An element has the form that it has in Overpass JSON, whichever kind of file it was read from.
"""

import json
from array import array
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from dronegis.geo.osm.addresses import has_address
from dronegis.geo.osm.extract import Extract, Node
from dronegis.geo.osm.places import place_kind
from dronegis.geo.osm.restrictions import RESTRICTION_RELATIONS, Member

Element = dict[str, Any]

_NO_NODE = -(2**63)  # stands for a node that has neither an id nor a position
STEPS_PER_DEGREE = 10**7  # the precision of OpenStreetMap
_WAYS_PER_BATCH = 5000


class _StoredWay(NamedTuple):
    tags_json: str  # as text, the tags take far less memory than as a dictionary
    node_ids: "array[int]"


class _StoredRelation(NamedTuple):
    tags: dict[str, str]
    members: list[Member]


class Elements:
    """The elements of one map. `add` raises KeyError, TypeError, ValueError or OverflowError for a bad one."""

    def __init__(self) -> None:
        self._node_ids = array("q")
        self._node_lonlat = array("d")
        self._tagged_nodes: dict[int, tuple[str, float, float]] = {}
        self._ways: dict[int, _StoredWay] = {}
        self._member_ways: dict[int, _StoredWay] = {}
        self._relations: dict[int, _StoredRelation] = {}
        self._roads_lack_node_ids = False
        self._other_count = 0

    def add(self, element: Element) -> None:
        """Keep a node, way or relation. Other kinds of element, such as Overpass's areas, are only counted."""
        kind = element["type"]
        if kind == "node":
            self._add_node(element)
        elif kind == "way":
            tags = _tags_of(element)
            self._add_way(self._ways, _whole(element["id"]), element, json.dumps(tags))
            if "highway" in tags and any(element.get("geometry") or ()) and not element.get("nodes"):
                self._roads_lack_node_ids = True
        elif kind == "relation":
            self._add_relation(element)
        else:
            self._other_count += 1

    def to_extract(self, crop: shapely.Geometry | None) -> Extract:
        """The roads, areas, addresses and places near `crop` (in degrees)."""
        extract = Extract(crop)
        for osmid, (tags_json, lon, lat) in sorted(self._tagged_nodes.items()):
            tags = json.loads(tags_json)
            extract.add_node(osmid, tags, lon, lat)
            if self._roads_lack_node_ids and tags.get("barrier"):
                extract.barriers[_id_at(lon, lat)] = extract.barriers.pop(osmid)
        ids_by_position = self._via_ids_by_position() if self._roads_lack_node_ids else {}
        for osmid, (tags, members) in sorted(self._relations.items()):
            extract.add_relation(osmid, tags, (ids_by_position.get(member, member) for member in members))
        for osmid, tags, nodes in self._located_ways():
            extract.add_way(osmid, tags, nodes)
        if self._roads_lack_node_ids:
            extract.notes.append(
                "the file has no node ids, so streets are joined where they share a position"
            )
        if self._other_count:
            extract.notes.append(
                f"elements whose type is not node, way or relation were not used: {self._other_count:,}"
            )
        return extract

    def _via_ids_by_position(self) -> dict[Member, Member]:
        """The nodes of the turn restrictions, each with the id that it has on roads that are joined by position."""
        restrictions = (
            each for each in self._relations.values() if each.tags.get("type") in RESTRICTION_RELATIONS
        )
        nodes = {member for each in restrictions for member in each.members if member.kind == "n"}
        rows = np.flatnonzero(np.isin(self._node_ids, [node.osmid for node in nodes])).tolist()
        new_ids = {self._node_ids[row]: _id_at(*self._node_lonlat[2 * row : 2 * row + 2]) for row in rows}
        return {node: node._replace(osmid=new_ids[node.osmid]) for node in nodes if node.osmid in new_ids}

    def _add_node(self, node: Element) -> None:
        if "lon" not in node and "lat" not in node:
            return
        osmid, (lon, lat) = _whole(node["id"]), _position_of(node)
        self._node_ids.append(osmid)
        self._node_lonlat.extend((lon, lat))
        if node.get("tags") and (
            has_address(tags := _tags_of(node)) or place_kind(tags) or "barrier" in tags
        ):
            self._tagged_nodes[osmid] = json.dumps(tags), lon, lat

    def _add_way(self, ways: dict[int, _StoredWay], osmid: int, way: Element, tags_json: str) -> None:
        node_ids = array("q", way.get("nodes") or [])
        if geometry := way.get("geometry"):
            # Overpass gives null for a node outside the box that was asked for.
            positions = [_position_of(point) if point else None for point in geometry]
            node_ids = node_ids or array("q", (_id_at(*each) if each else _NO_NODE for each in positions))
            if len(node_ids) != len(positions):
                raise ValueError(f"way {osmid} has {len(node_ids)} nodes but {len(positions)} positions")
            for node_id, position in zip(node_ids, positions, strict=True):
                if position:
                    self._node_ids.append(node_id)
                    self._node_lonlat.extend(position)
        # Each tile may hold another part of a way, and `out skel` repeats a way without its tags.
        if earlier := ways.get(osmid):
            tags_json = max(earlier.tags_json, tags_json, key=len)
            if len(earlier.node_ids) == len(node_ids) and _NO_NODE in earlier.node_ids:
                node_ids = array("q", map(max, earlier.node_ids, node_ids))
            else:
                node_ids = earlier.node_ids or node_ids
        ways[osmid] = _StoredWay(tags_json, node_ids)

    def _add_relation(self, relation: Element) -> None:
        osmid, tags = _whole(relation["id"]), _tags_of(relation)
        members = []
        for member in relation.get("members", ()):
            if member["type"] not in ("node", "way"):
                continue
            members.append(Member(member["type"][0], _whole(member["ref"]), str(member.get("role", ""))))
            if member["type"] == "way" and member.get("geometry"):
                self._add_way(self._member_ways, member["ref"], member, "{}")
            elif member["type"] == "node" and tags.get("type") in RESTRICTION_RELATIONS:
                self._add_node(member | {"id": member["ref"]})  # `out geom` gives its position here
        earlier = self._relations.get(osmid, _StoredRelation({}, []))
        self._relations[osmid] = _StoredRelation(earlier.tags or tags, earlier.members or members)

    def _located_ways(self) -> Iterator[tuple[int, dict[str, str], list[Node | None]]]:
        """Each way in the order of the ids, with its tags and its nodes."""
        known_ids, rows = np.unique(np.frombuffer(self._node_ids, dtype=np.int64), return_index=True)
        lonlat = np.frombuffer(self._node_lonlat).reshape(-1, 2)
        way_ids = sorted(self._ways.keys() | self._member_ways.keys())
        for start in range(0, len(way_ids), _WAYS_PER_BATCH):
            batch = {osmid: self._way(osmid) for osmid in way_ids[start : start + _WAYS_PER_BATCH]}
            wanted = np.unique(np.frombuffer(b"".join(way.node_ids for way in batch.values()), np.int64))
            places = np.searchsorted(known_ids, wanted)
            places = places[places < len(known_ids)]
            located = {
                node_id: (_id_at(lon, lat) if self._roads_lack_node_ids else node_id, lon, lat)
                for node_id, (lon, lat) in zip(
                    known_ids[places].tolist(), lonlat[rows[places]].tolist(), strict=True
                )
            }
            for osmid, way in batch.items():
                yield osmid, json.loads(way.tags_json), list(map(located.get, way.node_ids))

    def _way(self, osmid: int) -> _StoredWay:
        """A way. If a relation gave its line, that is used, since the way itself may lack its nodes."""
        way, member = self._ways.get(osmid), self._member_ways.get(osmid)
        if way is None or member is None:
            return way or self._member_ways[osmid]
        is_road = "highway" in json.loads(way.tags_json)  # a road needs its own node ids to join others
        return way if is_road or _NO_NODE in member.node_ids else _StoredWay(way.tags_json, member.node_ids)


def _whole(osmid: object) -> int:
    if not isinstance(osmid, int) or abs(osmid) >= 2**63:
        raise ValueError(f"{osmid!r:.40} is not an id")
    return osmid


def _position_of(point: Element) -> tuple[float, float]:
    lon, lat = float(point["lon"]), float(point["lat"])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError(f"lon {lon:g}, lat {lat:g} is not a position in degrees")
    return lon, lat


def _id_at(lon: float, lat: float) -> int:
    """An id for a node that is known only by its position. It is negative, unlike those of OpenStreetMap."""
    column, row = round((lon + 180) * STEPS_PER_DEGREE), round((lat + 90) * STEPS_PER_DEGREE)
    return -1 - (column * (180 * STEPS_PER_DEGREE + 1) + row)


def _tags_of(element: Element) -> dict[str, str]:
    tags = element.get("tags") or {}
    if not isinstance(tags, dict):
        raise ValueError("its tags are not pairs of keys and values")
    return {key: str(value) for key, value in tags.items() if value is not None}
