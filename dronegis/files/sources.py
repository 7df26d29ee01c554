"""A user's table of places, read from any of the formats that dronegis accepts.

The format is told from the content, since a suffix is often wrong.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath

from dronegis.errors import InputError
from dronegis.files import grids
from dronegis.files.archives import ZipArchive, decompress, is_compressed, is_zip
from dronegis.files.foreign_formats import HEAD_BYTES, ForeignFormat, foreign_format
from dronegis.files.formats.delimited import read_delimited
from dronegis.files.formats.json_tables import JSON_SUFFIXES, read_json
from dronegis.files.formats.markup import first_tag, read_markup
from dronegis.files.formats.packed import read_packed
from dronegis.files.formats.parquet import read_parquet
from dronegis.files.formats.source import Request, Source
from dronegis.files.formats.workbooks import is_workbook, read_workbook
from dronegis.files.grids import Grid, IsHeader, NoHeaderError
from dronegis.files.layers import is_gis_file, read_gis_content, read_gis_file
from dronegis.files.text import NotTextError, decode_bytes, read_bytes

MAX_ARCHIVE_DEPTH = 2

_REMEDY = "save the table as CSV, Excel or GeoJSON"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"  # the container of xls, doc and encrypted xlsx files
_SHAPEFILE_SIDECARS = (".dbf", ".shx", ".prj", ".cpg")
_NEVER_DELIMITED = (
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".ods",
    ".parquet",
    ".kml",
    ".kmz",
    ".gpx",
    ".gpkg",
    ".shp",
    ".zip",
)


def read_source(
    path: Path,
    is_header: IsHeader,
    layer_name: str,
    encoding: str | None = None,
    read_own_format: Callable[[Request, str], Source | None] | None = None,
    near: tuple[float, ...] | None = None,
) -> Source:
    """Read a table or a layer of points, whatever its format.

    Args:
        path: The file.
        is_header: Whether a row of cells has the headings that are needed. A layer of points needs none.
        layer_name: The layer, sheet, folder or packed file to read if there are several, such as "orders".
        encoding: The encoding of text, if the user has stated it.
        read_own_format: Reads a text format that only this kind of file has, or gives None for other text.
        near: West, south, east and north in degrees. Of a GeoPackage or a Shapefile, only the features in this
            box are loaded, so the file may have any size.

    Raises:
        NoHeaderError: If the file is a table, but no row passes `is_header`.
        InputError: If the file cannot be read.
    """
    wanted = "for a position"
    if near and path.suffix.lower() in (".gpkg", ".shp"):
        with suppress(OSError), path.open("rb") as file:
            head = Request(
                str(path), path.name, file.read(HEAD_BYTES), is_header, wanted, layer_name, encoding, path
            )
            if is_gis_file(head):
                return read_gis_file(replace(head, near=near), path)
    request = _request(path, is_header, wanted, layer_name, encoding)
    return _read(replace(request, read_own_format=read_own_format, near=near))


def read_grid(path: Path, is_header: IsHeader, wanted: str, encoding: str | None = None) -> Grid:
    """Read a table from its header on. `wanted` names the columns that mark a header."""
    source = _read(_request(path, is_header, wanted, "", encoding))
    if not is_header(source.grid.header):
        raise NoHeaderError(f"{path} has no header row with the columns {wanted}", source.grid.header)
    return source.grid


def _request(path: Path, is_header: IsHeader, wanted: str, layer_name: str, encoding: str | None) -> Request:
    if path.is_dir() and (foreign := foreign_format(path, b"")):
        raise InputError(f"{path} {foreign.refusal(_REMEDY)}")
    return Request(str(path), path.name, read_bytes(path), is_header, wanted, layer_name, encoding, path)


def _read(request: Request, depth: int = 0) -> Source:
    content = request.content
    if not content and request.suffix in (*_NEVER_DELIMITED, *JSON_SUFFIXES):
        raise InputError(f"{request.label} is empty; export it again")
    if is_zip(content):
        return _read_zip(request, depth)
    if is_compressed(content):
        _check_depth(request, depth)
        unpacked = decompress(content, request.label, grids.MAX_UNPACKED_BYTES)
        name = PurePosixPath(request.name).stem if request.suffix in (".gz", ".bz2", ".xz") else request.name
        return _read(replace(request, name=name, content=unpacked, path=None), depth + 1)
    if content.startswith(_COMPOUND_FILE):
        return _read_compound_file(request)
    if content.startswith(b"PAR1") and (b"\0" in content or request.suffix == ".parquet"):
        return read_parquet(request)
    if is_gis_file(request):
        return read_gis_content(request)
    return _read_text(request)


def _read_zip(request: Request, depth: int) -> Source:
    with ZipArchive(request.content, request.label, grids.MAX_UNPACKED_BYTES) as archive:
        if is_workbook(archive):
            return read_workbook(request, archive)
        _refuse(request, foreign_format("", request.content, archive.names))
        _check_depth(request, depth)
        return read_packed(request, archive, lambda member: _read(member, depth + 1))


def _read_compound_file(request: Request) -> Source:
    def has_stream(name: str) -> bool:
        return name.encode("utf-16-le") in request.content

    if has_stream("EncryptedPackage"):
        raise InputError(f"{request.label} has a password; save it without one")
    if not has_stream("Workbook"):
        _refuse(request, foreign_format("a.doc" if has_stream("WordDocument") else request.name, b""))
    return read_workbook(request)


def _read_text(request: Request) -> Source:
    foreign = foreign_format("", request.content)
    if foreign and ".html" not in foreign.suffixes:  # a web page may hold a table
        _refuse(request, foreign)
    try:
        text, code_page = decode_bytes(request.content, request.label, request.encoding)
    except NotTextError as error:
        _refuse(request, foreign_format(request.name, b""))
        if error.is_binary:
            _refuse_by_suffix(request)
            raise InputError(f"{error}, nor in another format that dronegis reads; {_REMEDY}") from None
        raise
    start = text[:HEAD_BYTES].lstrip()
    source = request.read_own_format(request, text) if request.read_own_format else None
    if source is None and start.startswith(("{", "[")):
        source = read_json(request, text)
    elif source is None and start.startswith("<"):
        source = read_markup(request, text)
    if source is None:
        try:
            source = read_delimited(request, text)
        except NoHeaderError as error:
            _refuse(request, foreign)
            if start.startswith("<?xml"):
                _refuse(request, ForeignFormat(f"XML that starts with <{first_tag(text)[:40]}>"))
            if request.suffix in JSON_SUFFIXES and len(error.headings) < 2:
                read_json(request, text)  # its error says where the JSON is wrong
            if len(error.headings) < 2:
                _refuse_by_suffix(request)
            raise
    return replace(source, grid=replace(source.grid, code_page=code_page))


def _refuse_by_suffix(request: Request) -> None:
    _refuse(request, foreign_format(request.name, b""))
    if request.suffix in _SHAPEFILE_SIDECARS:
        raise InputError(
            f"{request.label} is only a part of a Shapefile; give the .shp file, or else {_REMEDY}"
        )
    if request.suffix in _NEVER_DELIMITED:
        raise InputError(f"{request.label} cannot be read as a {request.suffix} file; export it again")


def _refuse(request: Request, foreign: ForeignFormat | None) -> None:
    if foreign:
        raise InputError(f"{request.label} {foreign.refusal(_REMEDY)}") from None


def _check_depth(request: Request, depth: int) -> None:
    if depth >= MAX_ARCHIVE_DEPTH:
        raise InputError(f"{request.label} is packed over {MAX_ARCHIVE_DEPTH} levels deep; unpack it")
