"""Finds the one table in a zip archive, among read-me files, pictures and the parts of a Shapefile."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from dronegis.errors import InputError
from dronegis.files.archives import MAX_PACKED_FILES, ZipArchive
from dronegis.files.formats.json_tables import JSON_SUFFIXES
from dronegis.files.formats.kml import read_kml
from dronegis.files.formats.markup import root_of
from dronegis.files.formats.source import Request, Source, bare_file_name, first_names
from dronegis.files.grids import NoHeaderError
from dronegis.files.layers import read_gis_file
from dronegis.files.text import decode_bytes

_TABLES = (
    *(".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet", ".geoparquet"),
    *(".kml", ".kmz", ".gpx", ".gpkg", ".shp", ".zip", ".gz", ".bz2", ".xz", *JSON_SUFFIXES),
)
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ABOUT_THE_DATA = re.compile(
    r"read[\W_]?me.*|licen[cs]e.*|copying|changelog|metadata|metadaten_.*|datapackage|manifest"
)


def read_packed(request: Request, archive: ZipArchive, read: Callable[[Request], Source]) -> Source:
    """Read the archive's only table, or else the one with the layer's name. `read` reads an unpacked file."""
    if len(archive.names) > MAX_PACKED_FILES:
        raise InputError(f"{request.label} holds over {MAX_PACKED_FILES:,} files; pack only the table")
    if len(set(archive.names)) < len(archive.names):
        raise InputError(f"{request.label} holds two files of the same name; pack only one")
    files = [name for name in archive.names if not _ABOUT_THE_DATA.fullmatch(bare_file_name(name))]
    # An EPW weather file is published with the same data in several other formats.
    weather_files = [name for name in files if _suffix(name) == ".epw"]
    tables = [name for name in files if _suffix(name) in _TABLES] or weather_files or files
    if not tables:
        raise InputError(f"{request.label} holds no table; pack one in it")
    name = _choose(request, archive, tables, read)
    unread = [other for other in tables if other != name]
    if _suffix(name) == ".shp":
        source = _shapefile(request, archive, name)
    elif name == "doc.kml":
        source = _kmz(request, archive, name, unread)
    else:
        source = read(_member(request, archive, name))
    return source.noting(f"unpacked: {name!r}" + (f"; not read: {first_names(unread)}" if unread else ""))


def _choose(
    request: Request, archive: ZipArchive, tables: list[str], read: Callable[[Request], Source]
) -> str:
    named = [name for name in tables if request.is_layer(name)]
    choice = named or tables
    main_files = [name for name in choice if _suffix(name) == ".shp" or name == "doc.kml"]
    if "doc.kml" in tables and request.suffix == ".kmz":
        return "doc.kml"
    if len(main_files) == 1:
        return main_files[0]
    if len(choice) > 1 and any(_suffix(name) != ".txt" for name in choice):
        choice = [
            name
            for name in choice
            if _suffix(name) != ".txt" or _is_table(_member(request, archive, name), read)
        ]
    if len(choice) > 1:
        rename = f", or call it '{request.layer_name}'" if request.layer_name and not named else ""
        raise InputError(
            f"{request.label} holds {len(choice)} files: {first_names(choice)}; pack only one{rename}"
        )
    return choice[0]


def _is_table(request: Request, read: Callable[[Request], Source]) -> bool:
    """A text file beside a table is often a note about it."""
    try:
        read(request)
    except NoHeaderError as error:
        return len(error.headings) > 1 and len(error.rows) > 1 and all(row[-1] for row in error.rows)
    return True


def _member(request: Request, archive: ZipArchive, name: str) -> Request:
    return replace(
        request, label=f"{name!r} in {request.label}", name=name, content=archive.read(name), path=None
    )


def _shapefile(request: Request, archive: ZipArchive, name: str) -> Source:
    wanted = [name[: -len(".shp")].lower() + suffix for suffix in _SHAPEFILE_PARTS]
    parts = [part for part in archive.names if part.lower() in wanted]
    with TemporaryDirectory() as folder:
        return read_gis_file(request, archive.extract(parts, Path(folder))[name])


def _kmz(request: Request, archive: ZipArchive, name: str, unread: list[str]) -> Source:
    """Read the main document and those that it links to, which are taken off `unread`."""

    def root(member: str) -> Element:
        return root_of(
            request.label, decode_bytes(archive.read(member), request.label, request.encoding)[0], "KML"
        )

    def linked(address: str) -> Element | None:
        member = unquote(address).removeprefix("./")
        if member not in unread or _suffix(member) != ".kml":
            return None
        unread.remove(member)
        return root(member)

    return read_kml(request, root(name), linked)


def _suffix(name: str) -> str:
    return PurePosixPath(name).suffix.lower()
