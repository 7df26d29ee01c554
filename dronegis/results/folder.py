"""Write the folder of a run, and read it back."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import geopandas as gpd

from dronegis.errors import InputError
from dronegis.files import read_text
from dronegis.files.output import write_folder
from dronegis.files.reading_report import FULL_REPORT, ReadingReport, parse_reports, save_reports
from dronegis.files.sheets import write_csv
from dronegis.results.geopackage.file import read_geopackage, write_geopackage
from dronegis.results.input_copies import InputCopies
from dronegis.results.summary import FORMAT, Summary
from dronegis.results.terrain import RunTerrain
from dronegis.scenario import Scenario, load_scenario

SCENARIO, SUMMARY, ORDERS, GEOPACKAGE, MAP = (
    "scenario.toml",
    "summary.json",
    "orders.csv",
    "run.gpkg",
    "map.html",
)
TERRAIN = "terrain.npz"


def is_run_folder(folder: Path) -> bool:
    """Whether dronegis wrote a run to this folder."""
    try:
        _read_summary(folder)
    except InputError:
        return False
    return True


def write(
    folder: Path,
    scenario: Scenario,
    summary: Summary,
    layers: Mapping[str, gpd.GeoDataFrame],
    terrain: RunTerrain | None,
    reports: Sequence[ReadingReport],
    write_map: Callable[[Path], None] | None,
) -> Path:
    """Write a run completely or not at all, and return the folder that holds it."""

    def fill(draft: Path) -> None:
        save_reports(reports, draft / FULL_REPORT, replaces=folder / FULL_REPORT)
        InputCopies(draft, replaces=folder).write_scenario(scenario, SCENARIO)
        (draft / SUMMARY).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        write_csv(layers["orders"].drop(columns="geometry"), draft / ORDERS)
        write_geopackage(draft / GEOPACKAGE, scenario, summary, layers)
        if terrain:
            terrain.write(draft / TERRAIN)
        if write_map:
            write_map(draft / MAP)

    saved = write_folder(folder, "run", is_run_folder, fill)
    if terrain is None:
        # Remove the terrain of a replaced run. A file of that name that cannot be read as one is the user's own.
        with suppress(InputError, OSError):
            RunTerrain.read(saved / TERRAIN)
            (saved / TERRAIN).unlink()
    return saved


def read_reports(folder: Path) -> tuple[ReadingReport, ...]:
    """How the files of a saved run were read. A run that read none, or an older one, has no such record."""
    path = folder / FULL_REPORT
    return parse_reports(read_text(path)) if path.is_file() else ()


def read(folder: Path) -> tuple[Scenario, Summary, dict[str, gpd.GeoDataFrame]]:
    """The scenario, summary and layers of a saved run."""
    summary = _read_summary(folder)
    if summary["format"] > FORMAT:
        raise InputError(
            f"{folder} has format {summary['format']}, and this release reads formats up to {FORMAT}; upgrade dronegis"
        )
    scenario = load_scenario(folder / SCENARIO)
    return scenario, summary, read_geopackage(folder / GEOPACKAGE, scenario, summary)


def _read_summary(folder: Path) -> Summary:
    if not (folder / SUMMARY).is_file():
        cause = f"it has no {SUMMARY}" if folder.is_dir() else "there is no such folder"
        raise InputError(f"{folder} is not a saved run: {cause}")
    try:
        summary = json.loads(read_text(folder / SUMMARY))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{folder / SUMMARY} is damaged: {error}") from None
    if not (
        isinstance(summary, dict)
        and summary.get("generator") == "dronegis"
        and type(summary.get("format")) is int
    ):
        raise InputError(f"{folder} is not a saved run: dronegis did not write its {SUMMARY}")
    return summary
