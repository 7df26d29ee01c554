"""Finds what is closed to a drone at its cruise altitude, and says what was assumed."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.errors import InputError
from dronegis.files.reading_report import FULL_REPORT, ReadingReport
from dronegis.geo.air.zones.closing import close_file
from dronegis.geo.air.zones.findings import count_of_zones
from dronegis.geo.air.zones.footprint import Surroundings, widened
from dronegis.geo.air.zones.over_terrain import TerrainCut
from dronegis.geo.air.zones.permissions import Permissions
from dronegis.geo.city import City
from dronegis.geo.terrain.grid import Terrain
from dronegis.scenario import Airspace

MAX_CLOSED_VERTICES = 100_000
MAX_NOTES = 30


class ZoneCause(StrEnum):
    """Why an area is closed."""

    NO_FLY = "no-fly zone"
    DENSE_POPULATION = "dense population"
    UNKNOWN_POPULATION = "unknown population"


@dataclass(frozen=True, eq=False)
class Zones:
    """The airspace that is closed to drones at one altitude.

    Attributes:
        shapes: An array of valid polygons in the city's metres, widened by `airspace.buffer_m`. They may overlap
            and have holes.
        names: The name of each shape. The parts of one zone share its name.
        notes: Sentences for the user that say how many zones are closed, and what was unclear in the files.
        reports: How each file was read, with the full list of what was skipped.
        cap_causes: Why each of the last shapes is closed, for those that `airspace.max_ground_risk_class` adds.
    """

    shapes: NDArray[np.object_] = field(default_factory=lambda: np.empty(0, dtype=object), repr=False)
    names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    reports: tuple[ReadingReport, ...] = ()
    cap_causes: tuple[ZoneCause, ...] = ()

    @property
    def causes(self) -> tuple[ZoneCause, ...]:
        """Why each shape is closed: "no-fly zone", "dense population" or "unknown population"."""
        return (ZoneCause.NO_FLY,) * (len(self.shapes) - len(self.cap_causes)) + self.cap_causes


def load_zones(airspace: Airspace, city: City, altitude_m: float, terrain: Terrain | None = None) -> Zones:
    """Read the no-fly zones near a city, and keep those that are closed at one altitude.

    Args:
        airspace: The `[airspace]` table of a scenario, which says what to close and what to leave open.
        city: The city. Zones that are far from it are left out.
        altitude_m: The drones' cruising height, in metres above the ground.
        terrain: The height of the ground, such as `World.terrain`. With it, a zone whose limits are above sea level
            is closed only where a drone over that ground is between them.

    Returns:
        The closed zones.

    Raises:
        InputError: If a file cannot be read.
    """
    if not (airspace.no_fly or airspace.from_osm):
        return Zones()
    around, permissions = Surroundings(city), Permissions(airspace)
    cut = TerrainCut(terrain, altitude_m, airspace.buffer_m) if terrain else None
    files = [
        close_file(Path(path), around, airspace, altitude_m, permissions, cut) for path in airspace.no_fly
    ]
    sources = [Zones(np.array(file.shapes, dtype=object), tuple(file.names), file.notes()) for file in files]
    sources += [_from_map(kind, city, around, airspace.buffer_m) for kind in dict.fromkeys(airspace.from_osm)]
    shapes = np.concatenate([source.shapes for source in sources])
    if shapely.get_num_coordinates(shapes).sum() > MAX_CLOSED_VERTICES:
        raise InputError(
            f"the no-fly zones near the city have over {MAX_CLOSED_VERTICES:,} vertices; simplify them"
        )
    unmatched = permissions.unmatched()
    notes = [*(note for source in sources for note in source.notes), *unmatched]
    warnings = [*(note for file in files for note in file.warning_notes()), *unmatched]
    reports = [file.report() for file in files]
    if unmatched:
        reports.append(ReadingReport("No-fly zones: settings that opened nothing", unmatched))
    names = tuple(name for source in sources for name in source.names)
    return Zones(shapes, names, _capped(notes, warnings), tuple(reports))


def _capped(notes: list[str], warnings: list[str]) -> tuple[str, ...]:
    """All the notes if they are few. Otherwise the first ones, starting with the warnings among them."""
    if len(notes) <= MAX_NOTES:
        return tuple(notes)
    shown = list(dict.fromkeys([*warnings, *notes]))[: MAX_NOTES - 1]
    return (*shown, f"{len(notes) - len(shown):,} more notes on no-fly zones are in {FULL_REPORT}.")


def _from_map(kind: str, city: City, around: Surroundings, buffer_m: float) -> Zones:
    if not city.has_map:
        raise InputError("airspace.from_osm needs a map, and the plain square has none; give a city")
    places = {"aerodrome": city.aerodromes, "military": city.military_land, "prison": city.prisons}[kind]
    shapes = around.near(widened(shapely.union_all(places), buffer_m))
    note = (
        f"OpenStreetMap: {count_of_zones(len(shapes))} of the kind {kind!r} closed at every height; "
        "only what the city's map draws as an area is known, and only as far as the map reaches."
    )
    return Zones(shapes, tuple(f"{kind} {n} (OpenStreetMap)" for n in range(1, len(shapes) + 1)), (note,))
