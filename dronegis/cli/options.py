"""The command-line options that several commands share, and the scenario that those options describe."""

import argparse
import logging
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dronegis.errors import InputError

if TYPE_CHECKING:
    from dronegis.scenario import Scenario
    from dronegis.viz.tiles import Tiles

    Commands = argparse._SubParsersAction[Any]

_MAP_SUFFIX = re.compile(r"\.(osm|pbf|gz|bz2|xml|graphml)$", re.IGNORECASE)
_PATH = re.compile(r"^[.~]*[/\\]|\.(zip|geojson|json|gpkg|shp)$", re.IGNORECASE)

_log = logging.getLogger(__name__)


def add_scenario_options(parser: argparse.ArgumentParser, default: str = "demo") -> None:
    """Add the SCENARIO argument, and the options that change the scenario."""
    parser.add_argument(
        "scenario",
        nargs="?",
        default=default,
        metavar="SCENARIO",
        help="the inputs of the simulation: a TOML file, the folder of a saved run, or the name of a bundled "
        "example such as truck-and-drone (default: %(default)s)",
    )
    parser.add_argument(
        "--city",
        help="the map to use: kotka, helsinki, a map file (OpenStreetMap, Overpass JSON or GraphML), "
        "the URL of such a file, or an area to download, given as a place name or as WEST,SOUTH,EAST,NORTH in degrees",
    )
    parser.add_argument(
        "--orders",
        metavar="FILE",
        help="a file of your own orders: CSV, Excel, ods, Parquet, KML, GPX or a GIS file of points, "
        "which may be zipped",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change one key of the scenario, as in drones.count=8; can be given several times "
        "(`dronegis init --full` writes a file that explains every key)",
    )
    parser.add_argument(
        "--seed", type=int, help="the seed of the random numbers; the same seed gives the same result"
    )


def add_output_options(parser: argparse.ArgumentParser, default: str) -> None:
    """Add `--out` and `--json`. `default` is the default folder as shown in the help."""
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help=f"the folder for the results (default: {default})"
    )
    add_json_option(parser)


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    """Add `--workers` and `--scheduler`."""
    parser.add_argument(
        "--workers",
        type=int,
        metavar="N",
        help="the number of parallel processes on this computer (default: one per core)",
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on a Dask cluster, whose scheduler has this address"
    )


def add_json_option(parser: argparse.ArgumentParser) -> None:
    """Add `--json`."""
    parser.add_argument("--json", action="store_true", help="print only the result, as JSON")


def scenario_from(args: argparse.Namespace) -> "Scenario":
    """Load the scenario that the arguments name, and apply `--city`, `--orders`, `--set` and `--seed`."""
    from dronegis.scenario import load_scenario
    from dronegis.scenario.area import BUNDLED_CITIES
    from dronegis.scenario.schema import preset_notes
    from dronegis.scenario.toml import parse_value

    if args.scenario.lower() in BUNDLED_CITIES or _MAP_SUFFIX.search(args.scenario):
        raise InputError(f"{args.scenario} is a city, not a scenario; use --city {args.scenario}")
    scenario = load_scenario(args.scenario)
    changes: dict[str, Any] = {} if args.city is None else _area_keys(args.city)
    if args.orders is not None:
        changes["demand.file"] = args.orders
    for setting in args.set:
        key, value = split_setting(setting, "--set")
        changes[key] = parse_value(value, key)
    if args.seed is not None:
        changes["seed"] = args.seed
    changed = scenario.with_values(changes)
    for table, note in preset_notes(changed).items():
        # If the options choose another preset, `with_values` has already given this note as a warning.
        if getattr(changed, table).preset == getattr(scenario, table).preset:
            _log.info(note)
    return changed


def split_setting(setting: str, option: str) -> tuple[str, str]:
    """Split KEY=VALUE into the key and the value. `option` names the option in the error message."""
    key, equals, value = setting.partition("=")
    if not (equals and key.strip()):
        raise InputError(f"{option} needs KEY=VALUE, as in drones.count=8, not {setting!r}")
    return key.strip(), value.strip()


def output_name(args: argparse.Namespace) -> str:
    """Make a folder name from the scenario and the city, such as demo-helsinki."""
    parts = [Path(args.scenario).stem, Path(args.city).name.split(".")[0] if args.city else ""]
    return re.sub(r"\W+", "-", " ".join(parts).lower()).strip("-")[:80] or "run"


def _area_keys(city: str) -> dict[str, Any]:
    """Translate the value of `--city` into changes to the `[area]` table."""
    from dronegis.scenario.area import BUNDLED_CITIES, Area, is_url

    if city.lower() in BUNDLED_CITIES:
        return {"area.city": city.lower()}
    if is_url(city):
        return {"area.url": city}
    if _MAP_SUFFIX.search(city) or _PATH.search(city) or Path(city[:255]).is_file():
        return {"area.file": city}
    try:
        box = [float(number) for number in city.split(",")]
    except ValueError:
        return {"area.place": city}
    if len(box) == 1:
        return {"area.place": city}  # a postcode
    return {f"area.{key}": None for key in (*Area.alternatives, "boundary")} | {"area.bbox": box}


def add_tile_options(parser: argparse.ArgumentParser, where: str) -> None:
    """Add --tiles and --tiles-credit. `where` names the map that shows the tiles, for the help text."""
    parser.add_argument(
        "--tiles",
        metavar="SOURCE",
        help=f"show online tiles in {where}: osm, a provider such as OpenTopoMap, or a URL with {{z}}, {{x}} and {{y}} "
        "(default: none, so that the map needs no network)",
    )
    parser.add_argument(
        "--tiles-credit", metavar="TEXT", help="the credit that the map shows for those tiles"
    )


def tiles_from(args: argparse.Namespace) -> "Tiles | None":
    """Return the online tiles that the options ask for, if any."""
    if args.tiles is None:
        if args.tiles_credit is not None:
            raise InputError("--tiles-credit has no effect without --tiles")
        return None
    from dronegis.viz.tiles import Tiles

    return Tiles.named(args.tiles, args.tiles_credit)
