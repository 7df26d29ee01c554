"""Reads the kinds of OpenStreetMap XML that osmium refuses or would misread.

These are Overpass's `out geom`, JOSM's files with new or deleted elements, and the files that OSMnx writes.
"""

import ast
import re
from pathlib import Path
from xml.parsers import expat

import shapely

from dronegis.errors import InputError
from dronegis.files.xml_tree import MAX_DEPTH
from dronegis.geo.osm.elements import Element, Elements
from dronegis.geo.osm.extract import Extract
from dronegis.geo.osm.map_stream import MapStream
from dronegis.geo.osm.overpass_json import check_remark, damaged

_CHUNK_BYTES = 1 << 20
_OVERLAP_BYTES = 200
_SIGNS_OF_A_DIALECT = [
    re.compile(pattern)
    for pattern in (
        rb"action\s*=\s*[\"']delete",
        rb"<nd\s[^>l]*+l",  # lat or lon
        rb"<remark",
        rb"<node\s+id=[\"']-",
        rb"generator\s*=\s*[\"']OSMnx",
    )
]


def is_dialect(path: Path) -> bool:
    """Whether an XML file has a feature that osmium would pass over, so that `read_osm_xml` must read it."""
    with MapStream(path) as stream:
        text = b""
        while chunk := stream.read(_CHUNK_BYTES):
            text = text[-_OVERLAP_BYTES:] + chunk.replace(b"\0", b"")  # UTF-16 has a zero beside each letter
            if any(sign.search(text) for sign in _SIGNS_OF_A_DIALECT):
                return True
    return False


def read_osm_xml(path: Path, crop: shapely.Geometry | None) -> Extract:
    """The roads, areas and addresses near `crop` (in degrees)."""
    reader = _XmlReader(path)
    with MapStream(path, limited=True) as stream:
        try:
            reader.read(stream)
        except InputError:
            raise
        except (expat.ExpatError, LookupError, TypeError, ValueError, OverflowError) as error:
            raise damaged(path, error) from error
    extract = reader.elements.to_extract(crop)
    if reader.deleted_count:
        extract.notes.append(f"elements that are marked as deleted were not used: {reader.deleted_count:,}")
    return extract


class _XmlReader:
    """Turns each node, way and relation into the form that it has in Overpass JSON."""

    def __init__(self, path: Path) -> None:
        self.elements = Elements()
        self.deleted_count = 0
        self._path = path
        self._parser = expat.ParserCreate()
        self._depth = 0
        self._element: Element = {}
        self._is_deleted = False
        self._remark: list[str] = []
        self._osmnx_ways: _OsmnxWays | None = None

    def read(self, stream: MapStream) -> None:
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        while chunk := stream.read(_CHUNK_BYTES):
            self._parser.Parse(chunk)
        self._parser.Parse(b"", True)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise InputError(f"{self._path} is nested too deeply, over {MAX_DEPTH} levels; export it again")
        if self._depth == 1:
            if name != "osm":
                raise ValueError(f"its root element is <{name:.40}>")
            if attributes.get("generator", "").startswith("OSMnx"):
                self._osmnx_ways = _OsmnxWays(self._path)
        elif self._depth == 2:
            self._start_element(name, attributes)
        elif self._element:
            self._add_part(name, attributes)
        elif name in ("node", "way", "relation"):
            raise InputError(f"{self._path} is a list of changes to a map, not a map; give a whole extract")

    def _start_element(self, name: str, attributes: dict[str, str]) -> None:
        if name in ("node", "way", "relation"):
            self._is_deleted = attributes.get("action") == "delete" or attributes.get("visible") == "false"
            self._element = {**attributes, "type": name, "id": _id_of(attributes["id"])}
            self._element.update(tags={}, nodes=[], geometry=[], members=[])
        elif name == "remark":
            self._parser.CharacterDataHandler = self._remark.append

    def _add_part(self, name: str, attributes: dict[str, str]) -> None:
        element = self._element
        if name == "tag":
            element["tags"][attributes["k"]] = attributes.get("v", "")
        elif name == "member":
            member = {"ref": _id_of(attributes["ref"]), "nodes": [], "geometry": []}
            element["members"].append(attributes | member)
        elif name == "nd":
            way = element["members"][-1] if element["members"] else element
            if "ref" in attributes:
                way["nodes"].append(_id_of(attributes["ref"]))
            way["geometry"].append(attributes if "lat" in attributes else None)

    def _end(self, name: str) -> None:
        self._depth -= 1
        if self._depth != 1:
            return
        element, self._element = self._element, {}
        if name == "remark":
            self._parser.CharacterDataHandler = None
            check_remark("".join(self._remark), self._path)
        elif element and self._is_deleted:
            self.deleted_count += 1
        elif element and (name != "way" or not self._osmnx_ways or self._osmnx_ways.repair(element)):
            self.elements.add(element)

    def _refuse_entity(self, *_: object) -> None:
        raise InputError(f"{self._path} defines XML entities, which are not expanded; export it as plain XML")


class _OsmnxWays:
    """Repairs the ways that OSMnx writes, which are the edges of a graph with its attributes as tags."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._two_way_lines: set[tuple[int, ...]] = set()
        self._used_ids: set[int] = set()

    def repair(self, way: Element) -> bool:
        """Repair a way in place. Return False if it only repeats a two-way street in the other direction."""
        if len(way["nodes"]) == 3 and way["nodes"][0] == way["nodes"][2]:
            # When OSMnx merges both directions of a street into one way, it writes only its first segment.
            raise InputError(
                f"{self._path} was saved by OSMnx without the setting all_oneway = True, so parts of its "
                "two-way streets are lost; build the graph with that setting, or save it with osmnx.save_graphml"
            )
        tags = {key: attribute_values(value) for key, value in way["tags"].items()}
        way["tags"] = {key: ";".join(values) for key, values in tags.items() if values}
        if highways := tags.get("highway"):
            way["tags"]["highway"] = highways[0]
        if way["tags"].get("oneway", "").lower() in ("no", "false"):
            if tuple(reversed(way["nodes"])) in self._two_way_lines:
                return False
            self._two_way_lines.add(tuple(way["nodes"]))
        if way["id"] in self._used_ids:  # the edges of one street share its id
            way["id"] = -len(self._used_ids)
        self._used_ids.add(way["id"])
        return True


def attribute_values(value: object) -> list[str]:
    """The values of an attribute from OSMnx, which writes a list where it merged ways that differ."""
    text = str(value)
    if text.startswith("["):
        try:
            return sorted(map(str, ast.literal_eval(text)))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            pass
    return [] if text in ("", "nan") else [text]


def _id_of(text: str) -> int:
    return int(text.removesuffix(".0"))  # pandas may have made the ids floats
