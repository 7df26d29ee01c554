"""What a scenario that comes from a browser may not do: run code, contact a server or read the server's files."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dronegis.dispatch.registry import policy_names
from dronegis.errors import InputError
from dronegis.files import read_text
from dronegis.files.layers import is_gis_file
from dronegis.files.sources import Request, read_source
from dronegis.results.input_copies import SERVER_KEYS
from dronegis.scenario import Area, Scenario
from dronegis.scenario.file_keys import FILE_KEYS, files_of
from dronegis.scenario.presets.catalogue import preset_keys
from dronegis.scenario.presets.filling import SAVED_TABLE
from dronegis.ui.case.folder import CaseFolder

_CRS_WITH_FILE = re.compile(r"[/\\]")


def check_scenario(scenario: Scenario, opening: Scenario, folder: CaseFolder) -> None:
    """Refuse a scenario that names a policy module, a server or a file that is not the tab's own.

    Whatever the `opening` scenario names is allowed, because the person who started the page chose it.
    """
    if scenario.dispatch.policy != opening.dispatch.policy:
        check_policy(scenario.dispatch.policy)
    for key in ("url", *SERVER_KEYS):
        if getattr(scenario.area, key) not in (getattr(opening.area, key), getattr(Area(), key)):
            raise InputError(
                f"a scenario on the page cannot name a server; remove area.{key}, and upload the map as a file"
            )
    trusted = files_of(opening)
    for key in FILE_KEYS:
        if any(path not in trusted and not folder.holds(path) for path in files_of(scenario, [key])):
            raise InputError(f"{key} names a file that was not uploaded; upload it")
    for key, crs in _coordinate_systems(scenario).items():
        # PROJ opens the files that a definition names, such as its grids.
        if _CRS_WITH_FILE.search(crs) and crs != _coordinate_systems(opening)[key]:
            raise InputError(f"on the page, {key} cannot hold a slash; give a code such as EPSG:3067")
    if scenario.area.boundary and scenario.area.boundary not in trusted:
        _check_boundary(scenario.area.boundary)


def check_policy(name: str) -> None:
    """Refuse a policy that is not built in, since naming it would import its module."""
    if name not in policy_names():
        raise InputError(
            f"a scenario on the page cannot name the policy {name[:80]!r}; choose one of "
            f"{', '.join(policy_names())}. To use your own policy, give the scenario to `dronegis ui`"
        )


def check_saved_presets(values: Mapping[str, Any]) -> None:
    """Refuse copies of presets that set other keys than presets do, such as a path or a policy."""
    saved = values.get(SAVED_TABLE)
    copies = saved.get("copies") if isinstance(saved, dict) else None
    for copy in copies.values() if isinstance(copies, dict) else ():
        keys = copy.get("values") if isinstance(copy, dict) else None
        if isinstance(keys, dict) and (others := sorted(keys.keys() - preset_keys())):
            raise InputError(f"no preset sets {others[0][:80]!r}; remove the table [{SAVED_TABLE}]")


def _coordinate_systems(scenario: Scenario) -> dict[str, str]:
    return {
        "demand.crs": scenario.demand.crs or "",
        "demand.population_crs": scenario.demand.population_crs or "",
        "depots.crs": scenario.depots.crs or "",
    }


def _check_boundary(path: Path) -> None:
    """A boundary is given to GDAL as it is, and some of GDAL's formats point at other files or at servers."""
    if path.suffix.lower() in (".geojson", ".json"):
        is_json = read_text(path).lstrip().startswith("{")
        is_plain = is_json and read_source(path, lambda _: False, "boundary").geometry is not None
    else:
        with path.open("rb") as file:
            head = Request(path.name, path.name, file.read(100), lambda _: False, "", "")
        is_plain = head.suffix in (".gpkg", ".shp") and is_gis_file(head)
    if not is_plain:
        raise InputError(
            f"the boundary {path.name} must be GeoJSON, a GeoPackage or a Shapefile; export it again"
        )
