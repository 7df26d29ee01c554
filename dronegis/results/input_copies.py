"""Write a scenario with copies of its files beside it, so that the folder gives the same run on any machine."""

import hashlib
import logging
import os
import re
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import BadZipFile

from dronegis.errors import InputError
from dronegis.files.atomic import replacing
from dronegis.geo import city_file
from dronegis.geo.loading import find_cached_city
from dronegis.scenario import Area, Scenario
from dronegis.scenario.file_keys import files_of, is_side_file, with_other_paths
from dronegis.scenario.toml import literal, toml_of_values

MAX_COPIED_BYTES = 100_000_000
SERVER_KEYS = ("overpass_url", "nominatim_url", "geofabrik_url")

_CHECKSUMS = "checksums.sha256"
_MAP_KEYS = ("file", "place", "url", "bbox", "boundary")

_log = logging.getLogger(__name__)


class InputCopies:
    """The subfolder `inputs` of an output folder, which all the scenarios in that folder share.

    Nothing in an earlier `inputs` is deleted. A file there is replaced only by a new input of the same name, and
    only if it is an unchanged copy, which the list of checksums shows.

    Args:
        folder: The folder that is being written.
        replaces: The folder whose place it will take, which may be `folder` itself.
        max_bytes: The size of the largest file that is copied.
        hides_paths: Whether a file that is not copied is named without its folder.
    """

    def __init__(
        self, folder: Path, replaces: Path, max_bytes: int = MAX_COPIED_BYTES, hides_paths: bool = False
    ) -> None:
        names = (f"inputs-{number}" if number > 1 else "inputs" for number in count(1))
        name = next(name for name in names if _can_be_folder(replaces / name))
        self._folder, self._inputs, self._earlier = folder, folder / name, replaces.resolve() / name
        self._max_bytes, self._hides_paths = max_bytes, hides_paths
        if self._earlier.is_dir() and not self._inputs.exists():
            shutil.copytree(self._earlier, self._inputs, symlinks=True)
        self._checksums = _read_checksums(self._inputs / _CHECKSUMS)
        self._in_use = {_CHECKSUMS}
        self._copies: dict[Path, str] = {}
        self._cities: dict[Area, str | None] = {}
        self._warnings: set[str] = set()

    def write_scenario(self, scenario: Scenario, name: str) -> None:
        """Write a scenario to the file of this name, with relative paths. Comments say what was not copied."""
        self._keep_in_place(files_of(scenario))
        values, notes = scenario.to_dict(), dict[str, list[str]]()
        if ":" in scenario.dispatch.policy:
            notes["dispatch"] = ["The module of this policy is not copied. It must be in the working folder."]
        if _needs_city_file(scenario.area, self._max_bytes):
            values["area"], notes["area"] = self._with_city_file(scenario.area, values["area"])

        def relative_path(key: str, text: str) -> str:
            source = Path(text)
            if source in self._copies or not (cause := self._why_not_copied(source)):
                return self._copy(source)
            note = f"{key}: {literal(source.name)} {cause}, so it is not copied with this scenario."
            notes.setdefault(key.partition(".")[0], []).append(
                f"{note} On another machine, give its path above."
            )
            if note not in self._warnings:
                self._warnings.add(note)
                _log.warning(note)
            return source.name if self._hides_paths else text

        text = toml_of_values(with_other_paths(values, relative_path), notes)
        with replacing(self._folder / name) as draft:
            draft.write_text(text, encoding="utf-8")
        if self._checksums:
            lines = (f"{checksum}  {copy}\n" for copy, checksum in sorted(self._checksums.items()))
            (self._inputs / _CHECKSUMS).write_text("".join(lines), encoding="utf-8", newline="\n")

    def _keep_in_place(self, sources: list[Path]) -> None:
        """Let the inputs that are in the earlier subfolder stay where they are."""
        for source in sources:
            if source.is_relative_to(self._earlier) and source.is_file():
                names = [part.relative_to(self._earlier).as_posix() for part in _with_side_files(source)]
                self._in_use.update(name.casefold() for name in names)
                self._copies[source] = f"{self._inputs.name}/{names[0]}"

    def _with_city_file(self, area: Area, values: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
        """The `[area]` table with the prepared city in the place of its map, and the comments on that."""
        if area not in self._cities:
            self._cities[area] = None
            with suppress(InputError, FileNotFoundError, BadZipFile), TemporaryDirectory() as folder:
                name, cached = find_cached_city(area)
                prepared = Path(
                    folder, (re.sub(r"\W+", "-", name)[:50].strip("-") or "map") + city_file.SUFFIX
                )
                city_file.write_city_file(prepared, name, cached)
                self._cities[area] = self._place([prepared])
        if (copy := self._cities[area]) is None:
            note = "The map is not copied with this scenario. A new download may differ from the one that was used."
            return values, [] if area.file else [note]
        path = self._earlier.parent / copy
        self._copies[path] = copy
        source = area.place or (area.file.name if area.file else "a download")
        kept = {key: value for key, value in values.items() if key not in (*_MAP_KEYS, *SERVER_KEYS)}
        return kept | {"file": str(path)}, [
            f"The file holds the map as it was prepared from {literal(source)}."
        ]

    def _why_not_copied(self, source: Path) -> str:
        if not (source.is_file() and os.access(source, os.R_OK)):
            return "can no longer be read"
        if sum(part.stat().st_size for part in _with_side_files(source)) > self._max_bytes:
            return f"is larger than {self._max_bytes / 1e6:,.0f} MB"
        return ""

    def _copy(self, source: Path) -> str:
        if source not in self._copies:
            self._copies[source] = self._place(_with_side_files(source))
        return self._copies[source]

    def _place(self, parts: list[Path]) -> str:
        """Copy a file and its side files. Readers go by names, so a name that is taken gets a numbered subfolder."""
        prefixes = (f"{number}/" if number > 1 else "" for number in count(1))
        prefix = next(prefix for prefix in prefixes if self._has_room(prefix, parts))
        for part in parts:
            with replacing(self._inputs / prefix / part.name) as draft:
                shutil.copyfile(part, draft)
                self._checksums[prefix + part.name] = _checksum(draft)
            self._in_use.add((prefix + part.name).casefold())
        return f"{self._inputs.name}/{prefix}{parts[0].name}"

    def _has_room(self, prefix: str, parts: list[Path]) -> bool:
        folder, sources = self._inputs / prefix, {part.name.casefold(): part for part in parts}
        if not _can_be_folder(folder) or any(prefix + name in self._in_use for name in sources):
            return False
        for other in folder.iterdir() if folder.exists() else ():
            source = sources.get(other.name.casefold())
            if source is None:
                if is_side_file(other.name, parts[0].name):
                    return False  # An old .prj, for example, would change how the new file is read.
            elif other.name != source.name or not self._may_replace(other, source):
                return False
        return True

    def _may_replace(self, old: Path, source: Path) -> bool:
        known = self._checksums.get(old.relative_to(self._inputs).as_posix())
        return old.is_file() and not old.is_symlink() and _checksum(old) in (known, _checksum(source))


def _needs_city_file(area: Area, max_bytes: int) -> bool:
    """Whether the area's map is a download, or a file that is too large to copy."""
    if area.file:
        return area.file.is_file() and area.file.stat().st_size > max_bytes
    return area.has_map and not area.city


def _with_side_files(path: Path) -> list[Path]:
    with suppress(PermissionError):
        others = sorted(path.parent.iterdir())
        return [path, *(other for other in others if is_side_file(other.name, path.name) and other.is_file())]
    return [path]


def _can_be_folder(path: Path) -> bool:
    return not path.is_symlink() and (path.is_dir() or not path.exists())


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _read_checksums(path: Path) -> dict[str, str]:
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines() if path.is_file() else []
    return {name: checksum for checksum, _, name in (line.partition("  ") for line in lines) if name}
