"""Tables in JSON: GeoJSON, a list of records, one record on each line, or what pandas writes."""

import json
from typing import Any

from dronegis.errors import InputError
from dronegis.files.formats.records import grid_of_records, table_source
from dronegis.files.formats.source import Request, Source, first_names
from dronegis.files.formats.workbooks import read_sheets
from dronegis.files.layers import read_geojson

JSON_SUFFIXES = (".json", ".geojson", ".jsonl", ".ndjson", ".geojsonl", ".geojsons")
_GEOJSON_TYPES = (
    *("featurecollection", "feature", "geometrycollection", "topology"),
    *("point", "multipoint", "linestring", "multilinestring", "polygon", "multipolygon"),
)


def read_json(request: Request, text: str) -> Source | None:
    """Read the text as JSON. None if it is not JSON and its suffix does not say so either."""
    try:
        content = _parse(text)
        if _type_of(content) in _GEOJSON_TYPES:
            return read_geojson(request, text, content)
        if isinstance(content, list) and content and _type_of(content[0]) == "feature":
            collection = {"type": "FeatureCollection", "features": content}
            return read_geojson(request, json.dumps(collection), collection)
        return _table(request, content)
    except InputError:
        raise
    except RecursionError:
        raise InputError(
            f"{request.label} is nested too deeply to be read as JSON; export it again"
        ) from None
    except ValueError as error:
        if request.suffix in JSON_SUFFIXES or text.lstrip("[ \n\t").startswith('{"'):
            raise InputError(f"{request.label} cannot be read as GeoJSON or JSON: {error}") from None
        return None


def _parse(text: str) -> Any:
    decoder = json.JSONDecoder(object_hook=_without_crs_link)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    values = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            values += [decoder.decode(line)] if line.strip() else []
        except json.JSONDecodeError as error:
            raise ValueError(f"{error.msg} on line {number}") from None
    return values


def _without_crs_link(members: dict[str, Any]) -> dict[str, Any]:
    """GDAL would fetch a CRS that is given as a link."""
    for key, value in members.items():
        if isinstance(value, dict) and key.lower() == "crs":
            kinds = [str(kind).lower() for name, kind in value.items() if name.lower() == "type"]
            if any(kind.startswith(("link", "url")) for kind in kinds):
                raise ValueError("its CRS is a link; name the CRS instead")
    return members


def _type_of(content: object) -> str:
    return str(content.get("type")).lower() if isinstance(content, dict) else ""


def _table(request: Request, content: object) -> Source:
    if isinstance(content, dict):
        return _table_in_object(request, content)
    if not isinstance(content, list) or not content:
        raise InputError(
            f"{request.label} is JSON, but holds no list of records; export it as GeoJSON or CSV"
        )
    if all(isinstance(row, list) for row in content):
        return read_sheets(request, {"": content})
    grid = grid_of_records(
        request.label, [each if isinstance(each, dict) else {} for each in content], "record"
    )
    grid.problems.update(
        {at: "not an object with fields" for at, each in enumerate(content) if not isinstance(each, dict)}
    )
    return table_source(request, grid)


def _table_in_object(request: Request, members: dict[str, Any]) -> Source:
    values = list(members.values())
    if isinstance(members.get("columns"), list) and isinstance(members.get("data"), list):
        return _table(request, [members["columns"], *members["data"]])
    lists = [
        name
        for name, value in members.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    ]
    if lists:
        chosen = [name for name in lists if request.is_layer(name)] or lists
        if len(chosen) > 1:
            raise InputError(f"{request.label} has the lists {first_names(lists)}; keep only one")
        return _table(request, members[chosen[0]]).noting(f"records: the list {first_names(chosen)}")
    if len(values) > 1:
        if all(isinstance(value, list) and len(value) == len(values[0]) for value in values):
            return _table(
                request, [dict(zip(members, row, strict=True)) for row in zip(*values, strict=True)]
            )
        if all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values):
            return _table(
                request, [{name: column[key] for name, column in members.items()} for key in values[0]]
            )
    if request.is_header(list(members)):
        return _table(request, [members])
    raise InputError(
        f"{request.label} is JSON, but holds no list of records and cannot be read as GeoJSON; "
        "export it as GeoJSON or CSV"
    )
