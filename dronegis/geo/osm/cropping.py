"""Cuts the surroundings of a crop out of a large extract, in memory that does not grow with the extract.

osmium has no filter by position, and a Python call for each element would take minutes. So osmium writes one part of
the file at a time as OPL (a text format with one element on a line), and NumPy picks the lines that are needed.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import osmium
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Bools
from dronegis.geo.osm.elements import STEPS_PER_DEGREE
from dronegis.geo.osm.extract import AREA_RELATIONS, NODE_KEYS, STREET_RELATIONS
from dronegis.geo.osm.restrictions import RESTRICTION_RELATIONS
from dronegis.geo.osm.tags import SENSITIVE_TAGS

Ids = NDArray[np.int64]

MARGIN_DEGREES = 0.02
"""A way is kept if it has a node this close to the crop's box, since an area can cover the crop from outside."""
_PART_BYTES = 2_000_000  # of PBF, which is about ten times as much when it is unpacked
_TEXT_BYTES = 8_000_000
_INDEX_ROW = np.dtype([("id", "i8"), ("x", "i4"), ("y", "i4")])  # of osmium's sparse_file_array
_INDEX_ROWS_PER_READ = 1_000_000
# These are kept wherever they are: the buffer of an aerodrome reaches far, and a coast has few nodes.
_KEPT_ANYWHERE = [
    ("natural", "coastline"),
    *((key, value) for tags in SENSITIVE_TAGS.values() for key, values in tags.items() for value in values),
]
_WAY_MEMBER = re.compile(rb"[M,]w(\d+)@")
_NODE_MEMBER = re.compile(rb"[M,]n(\d+)@")


def write_cropped(path: Path, file_format: str, crop: shapely.Geometry, folder: Path) -> Path:
    """Write the elements near `crop` (in degrees) to an OPL file in `folder`, with whole ways and relations."""
    source = _Source(path, file_format, folder)
    west, south, east, north = (
        np.add(crop.bounds, np.array([-1, -1, 1, 1]) * MARGIN_DEGREES) * STEPS_PER_DEGREE
    )
    near_nodes = _sorted_ids(
        [
            rows["id"][
                (west <= rows["x"]) & (rows["x"] <= east) & (south <= rows["y"]) & (rows["y"] <= north)
            ]
            for rows in source.node_positions()
        ]
    )

    ways: dict[int, bytes] = {}
    for lines in source.lines(osmium.osm.WAY):
        node_ids, line_of = _nodes_of(lines)
        ways |= _by_id([lines[row] for row in np.unique(line_of[_among(node_ids, near_nodes)])])
    relations = _relations_with(source, _sorted_ids([list(ways)]), near_nodes)
    for lines in source.lines(osmium.osm.WAY | osmium.osm.RELATION, osmium.filter.TagFilter(*_KEPT_ANYWHERE)):
        ways |= _by_id([line for line in lines if line.startswith(b"w")])
        relations |= _by_id([line for line in lines if line.startswith(b"r")])

    members = {int(osmid) for line in relations.values() for osmid in _WAY_MEMBER.findall(line)}
    if len(missing := _sorted_ids([list(members - ways.keys())])):
        for lines in source.lines(osmium.osm.WAY):
            ways |= _by_id(_lines_among(lines, missing))

    cropped = folder / "cropped.opl"
    with cropped.open("wb") as file:
        _write_nodes(source, np.unique(_nodes_of(list(ways.values()))[0]), near_nodes, file)
        file.writelines(line for kind in (ways, relations) for _, line in sorted(kind.items()))
    return cropped


def _relations_with(source: "_Source", way_ids: Ids, node_ids: Ids) -> dict[int, bytes]:
    """The areas, streets and turn restrictions with one of the ways or nodes as a member, but no borders."""
    types = (*AREA_RELATIONS, *STREET_RELATIONS, *RESTRICTION_RELATIONS)
    kinds = [("type", kind) for kind in types if kind != "boundary"]
    relations: dict[int, bytes] = {}
    for lines in source.lines(osmium.osm.RELATION, osmium.filter.TagFilter(*kinds)):
        for pattern, wanted in ((_WAY_MEMBER, way_ids), (_NODE_MEMBER, node_ids)):
            members = list(map(pattern.findall, lines))
            line_of = np.repeat(np.arange(len(lines)), list(map(len, members)))
            ids = _numbers(b" ".join(map(b" ".join, members)))
            relations |= _by_id([lines[row] for row in np.unique(line_of[_among(ids, wanted)])])
    return relations


def _write_nodes(source: "_Source", way_nodes: Ids, near_nodes: Ids, file: BinaryIO) -> None:
    """Write the nearby nodes that may be an address, a place or a barrier, and the positions of the ways' nodes."""
    written: set[int] = set()
    for lines in source.lines(osmium.osm.NODE, osmium.filter.KeyFilter(*NODE_KEYS)):
        tagged = _by_id(_lines_among(lines, near_nodes))
        file.writelines(tagged.values())
        written.update(tagged)
    way_nodes = np.setdiff1d(way_nodes, list(written))
    for rows in source.node_positions():
        file.writelines(
            b"n%d x%.7f y%.7f\n" % (osmid, x / STEPS_PER_DEGREE, y / STEPS_PER_DEGREE)
            for osmid, x, y in rows[_among(rows["id"], way_nodes)].tolist()
        )


class _Source:
    """A large extract that is read in parts, each of which passes through a scratch file."""

    def __init__(self, path: Path, file_format: str, folder: Path) -> None:
        self._path = path
        self._format = file_format
        self._scratch = folder / "part"
        self._empty_parts: set[tuple[int, int]] = set()

    def node_positions(self) -> Iterator[NDArray[np.void]]:
        """The id, x and y of every node, many at a time."""
        for _, part in self._parts(osmium.osm.NODE):
            index = osmium.index.create_map(f"sparse_file_array,{self._scratch}")
            with osmium.io.Reader(part, osmium.osm.NODE) as reader:
                osmium.apply(reader, osmium.NodeLocationsForWays(index))
            del index  # closes the file
            with self._scratch.open("rb") as file:
                while len(rows := np.fromfile(file, _INDEX_ROW, _INDEX_ROWS_PER_READ)):
                    yield rows[rows["id"] > 0]  # the file has spare rows at its end
            self._scratch.unlink()

    def lines(self, entities: Any, *filters: Any) -> Iterator[list[bytes]]:
        """The OPL lines of the elements that pass the filters, many at a time."""
        for number, part in self._parts(entities):
            target = osmium.io.File(str(self._scratch), "opl,add_metadata=false")
            with osmium.io.Reader(part, entities) as reader, osmium.SimpleWriter(target) as writer:
                osmium.apply(reader, *filters, writer)
            if not filters and not self._scratch.stat().st_size:
                self._empty_parts.add((number, int(entities)))
            with self._scratch.open("rb") as file:
                while lines := file.readlines(_TEXT_BYTES):
                    yield lines
            self._scratch.unlink()

    def _parts(self, entities: Any) -> Iterator[tuple[int, Any]]:
        """The parts of the file that may hold such entities, with their numbers. XML is a single part."""
        if self._format != "pbf":
            yield 0, osmium.io.File(str(self._path), self._format)
            return
        for number, content in enumerate(_pbf_parts(self._path)):
            if (number, int(entities)) not in self._empty_parts:
                yield number, osmium.io.FileBuffer(content, "pbf")


def _pbf_parts(path: Path) -> Iterator[bytes]:
    """Small PBF files that together hold all of a large one. Each has its header and some of its blocks."""
    with path.open("rb") as file:
        header, blocks = _read_block(file), bytearray()
        while block := _read_block(file):
            blocks += block
            if len(blocks) >= _PART_BYTES:
                yield header + blocks
                blocks.clear()
        yield header + blocks


def _read_block(file: BinaryIO) -> bytes:
    """The next block of a PBF file: the size of its header, the header, and the data whose size that gives."""
    prefix = file.read(4)
    if not prefix:
        return b""
    header = file.read(min(int.from_bytes(prefix), 2**16))  # the format allows 64 KiB, and 32 MiB of data
    # In Protocol Buffers, the size is the last field: the byte 0x18, then seven bits to a byte, the lowest first.
    size = re.search(rb"\x18([\x80-\xff]{0,3}[\x00-\x7f])\Z", header)
    if not size:
        raise ValueError("a block has no size")
    data = file.read(sum((byte & 0x7F) << (7 * place) for place, byte in enumerate(size[1])))
    return prefix + header + data


def _nodes_of(way_lines: list[bytes]) -> tuple[Ids, NDArray[np.intp]]:
    """The node ids in lines such as `w7 Tkey=value Nn1,n2`, and the number of the line that each is in."""
    text = re.sub(rb"w\S+ T\S* N", b" 0 ", b"".join(way_lines))  # 0 is no id, so it can mark a line's start
    ids = _numbers(text.translate(bytes.maketrans(b"n,", b"  ")))
    return ids, np.cumsum(ids == 0) - 1


def _lines_among(lines: list[bytes], wanted: Ids) -> list[bytes]:
    ids = _numbers(b" ".join(re.findall(rb"\n[nw](\S+)", b"".join([b"\n", *lines]))))
    return [lines[row] for row in np.flatnonzero(_among(ids, wanted))]


def _by_id(lines: list[bytes]) -> dict[int, bytes]:
    return {int(line[1 : line.index(b" ")]): line for line in lines}


def _numbers(text: bytes) -> Ids:
    return np.fromstring(text.strip(), dtype=np.int64, sep=" ")


def _sorted_ids(groups: list[Any]) -> Ids:
    arrays = [np.array(group, dtype=np.int64) for group in groups]
    return np.unique(np.concatenate([np.empty(0, np.int64), *arrays]))


def _among(ids: Ids, sorted_ids: Ids) -> Bools:
    """As `np.isin`, but without sorting again."""
    if not len(sorted_ids):
        return np.zeros(len(ids), dtype=bool)
    return sorted_ids[np.searchsorted(sorted_ids, ids).clip(max=len(sorted_ids) - 1)] == ids
