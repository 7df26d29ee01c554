"""The no-fly zones that are drawn on the map. They are kept in a GeoJSON file, which is read like any other."""

import json
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path

import shapely

from dronegis.errors import InputError
from dronegis.geo import City
from dronegis.geo.air.zones.footprint import Surroundings
from dronegis.scenario import Scenario
from dronegis.ui.case.folder import Upload

Ring = tuple[tuple[float, float], ...]
"""The corners of a zone as longitude and latitude, without a repeat of the first."""

FILE_NAME = "drawn-zones.geojson"
MAX_CORNERS = 1000

_MAX_BYTES = 10_000_000


def drawn_zones(scenario: Scenario) -> dict[str, Ring]:
    """The scenario's drawn zones by name. They are found again in a case that was downloaded and uploaded."""
    return {name: ring for path in scenario.airspace.no_fly for name, ring in _read(path).items()}


def other_zone_files(scenario: Scenario) -> list[Path]:
    """The scenario's files of zones that were not drawn."""
    return [path for path in scenario.airspace.no_fly if not _read(path)]


def as_upload(zones: Mapping[str, Ring]) -> Upload:
    """The file that holds these zones."""
    return Upload(FILE_NAME, json.dumps(_collection(zones), indent=1).encode())


def new_name(zones: Mapping[str, Ring]) -> str:
    """A name that none of these zones has."""
    return next(name for number in count(len(zones) + 1) if (name := f"Drawn zone {number}") not in zones)


def checked_ring(corners: Sequence[Sequence[float]]) -> Ring:
    """The corners of a zone without repeats, or an InputError if they enclose no simple area."""
    points = [(float(lon), float(lat)) for lon, lat in corners]
    ring = tuple(point for index, point in enumerate(points) if point != points[(index + 1) % len(points)])
    if not 3 <= len(ring) <= MAX_CORNERS:
        raise InputError(f"a zone needs from 3 to {MAX_CORNERS:,} corners")
    if not all(abs(lon) <= 180 and abs(lat) <= 90 for lon, lat in ring):
        raise InputError("a corner of the zone is not a longitude and a latitude")
    if not shapely.Polygon(ring).is_valid:
        raise InputError("the outline of the zone crosses itself; draw it again")
    return ring


def is_near(ring: Ring, city: City) -> bool:
    """Whether a zone may be near enough to a city to matter."""
    return Surroundings(city).may_reach(shapely.Polygon(ring).bounds, 0)


def _collection(zones: Mapping[str, Ring]) -> dict[str, object]:
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": [[list(corner) for corner in (*ring, ring[0])]]},
        }
        for name, ring in zones.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def _read(path: Path) -> dict[str, Ring]:
    """The zones of a file that `as_upload` wrote. A file that holds anything more is not edited, and gives none."""
    try:
        if path.name != FILE_NAME or path.stat().st_size > _MAX_BYTES:
            return {}
        content = json.loads(path.read_bytes())
        zones = {
            str(feature["properties"]["name"]): checked_ring(feature["geometry"]["coordinates"][0])
            for feature in content["features"]
        }
    except (OSError, ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return {}
    return zones if _collection(zones) == content else {}
