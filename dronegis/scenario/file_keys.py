"""The keys of a scenario that name files, and the side files that belong to such a file."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePath
from typing import Any, get_args

from dronegis.scenario.schema import SECTIONS, Scenario

_SIDE_SUFFIXES = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg"),
    ".gpkg": (".gpkg-wal",),
    ".tif": (".tfw", ".tifw", ".wld", ".aux.xml", ".tif.aux.xml", ".tif.ovr", ".tif.msk"),
    ".tiff": (".tfw", ".tiffw", ".wld", ".aux.xml", ".tiff.aux.xml", ".tiff.ovr", ".tiff.msk"),
}


def _holds_paths(annotation: Any) -> bool:
    return annotation is Path or any(map(_holds_paths, get_args(annotation)))


FILE_KEYS = tuple(
    f"{table}.{key}"
    for table, section in SECTIONS.items()
    for key, field in section.model_fields.items()
    if _holds_paths(field.annotation)
)
"""The keys whose value is a path or a list of paths."""


def files_of(scenario: Scenario, keys: Iterable[str] = FILE_KEYS) -> list[Path]:
    """List the files that a scenario names under some of the `FILE_KEYS`."""
    values = (getattr(getattr(scenario, table), name) for table, name in (key.split(".") for key in keys))
    return [path for value in values if value for path in (value if isinstance(value, tuple) else [value])]


def with_other_paths(values: Mapping[str, Any], other_path: Callable[[str, str], str]) -> dict[str, Any]:
    """Copy a scenario's nested dictionaries, with `other_path(key, path)` in the place of each path.

    Values of the wrong type are left for validation to report.
    """

    def replaced(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [replaced(key, item) for item in value]
        return other_path(key, value) if isinstance(value, str) else value

    changed = dict(values)
    for key in FILE_KEYS:
        table, name = key.split(".")
        if isinstance(changed.get(table), dict) and name in changed[table]:
            changed[table] = changed[table] | {name: replaced(key, changed[table][name])}
    return changed


def is_side_file(name: str, main_name: str) -> bool:
    """Whether a file is read together with another one, as the .dbf of a Shapefile is."""
    main = PurePath(main_name).suffix.lower()
    stem = main_name.lower().removesuffix(main)
    return any(name.lower() == stem + suffix for suffix in _SIDE_SUFFIXES.get(main, ()))
