"""The kinds of file that the page accepts, and the scenario keys that belong to each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dronegis.errors import InputError
from dronegis.files.archives import MAX_UNPACKED_BYTES
from dronegis.files.text import MAX_FILE_BYTES
from dronegis.geo.air.zones.formats import MAX_BYTES as MAX_ZONE_BYTES
from dronegis.scenario.file_keys import is_side_file

KEYS_OF_THE_RUN = ("demand.start_hour", "demand.deadline_min")
"""Options that also apply without the file, and so stay when it is replaced or removed."""


@dataclass(frozen=True)
class Input:
    """One kind of upload.

    Attributes:
        label: What the page calls it.
        hint: The formats that it may have.
        key: The scenario key that names its files.
        columns_key: For a table, the scenario key that names its columns.
        options: The label of each scenario key that says how the file is read.
        several: Whether several files may be chosen at once, such as tiles or the parts of a Shapefile.
        max_bytes: The size of the largest file.
    """

    label: str
    hint: str
    key: str = ""
    columns_key: str = ""
    options: Mapping[str, str] = field(default_factory=dict)
    several: bool = True
    max_bytes: int = MAX_FILE_BYTES

    @property
    def is_table(self) -> bool:
        """Whether it has a preview in which its columns can be corrected."""
        return bool(self.columns_key)

    @property
    def cleared(self) -> dict[str, Any]:
        """The changes that remove the file from a scenario, with all that describes it."""
        inner = f"{self.columns_key}."
        options = [key for key in self.options if not key.startswith(inner) and key not in KEYS_OF_THE_RUN]
        return dict.fromkeys(filter(None, (self.key, self.columns_key, *options)))


INPUTS = {
    "city": Input(
        "City",
        "An OpenStreetMap extract (.osm.pbf, .osm), Overpass JSON or OSMnx GraphML.",
        "area.file",
        several=False,
        max_bytes=MAX_UNPACKED_BYTES,
    ),
    "orders": Input(
        "Orders",
        "A spreadsheet, CSV or GIS file with one row for each order, and its coordinates or street address.",
        "demand.file",
        "demand.columns",
        {
            "demand.skip_bad_rows": "Skip bad rows",
            "demand.weight_unit": "Unit of weight",
            "demand.decimal": "Decimal separator",
            "demand.date_order": "Order of day and month",
            "demand.time_format": "Numbers as times",
            "demand.deadline_format": "Numbers as deadlines",
            "demand.date_format": "Numbers as dates",
            "demand.time_zone": "Time zone",
            "demand.start_hour": "Start of the run (hour)",
            "demand.deadline_min": "Promised time (min)",
            "demand.columns.axis_order": "Order of coordinates",
            "demand.columns.priority_scale": "Numbers as priorities",
            "demand.crs": "Coordinate system",
            "demand.encoding": "Text encoding",
        },
    ),
    "depots": Input(
        "Depots",
        "A spreadsheet, CSV or GIS file with one row for each depot, and its coordinates or street address.",
        "depots.file",
        "depots.columns",
        {
            "depots.skip_bad_rows": "Skip bad rows",
            "depots.columns.axis_order": "Order of coordinates",
            "depots.crs": "Coordinate system",
            "depots.encoding": "Text encoding",
        },
    ),
    "zones": Input(
        "No-fly zones",
        "GeoJSON, KML, KMZ, GeoPackage, Shapefile, Esri JSON, OpenAir, ED-269 or ED-318.",
        "airspace.no_fly",
        max_bytes=MAX_ZONE_BYTES,
    ),
    "weather": Input(
        "Weather",
        "An hourly record: an EPW file, Open-Meteo's export or a station's table.",
        "weather.file",
        "weather.columns",
        {
            "weather.date": "Day of the run",
            "weather.wind_unit": "Unit of wind",
            "weather.gust_unit": "Unit of gusts",
            "weather.rain_unit": "Unit of rain",
            "weather.temperature_unit": "Unit of temperature",
            "weather.height_m": "Height of the wind (m)",
            "weather.station": "Station",
            "weather.time_zone": "Time zone of the file",
            "weather.date_order": "Order of day and month",
            "weather.time_marks": "Times mark the hour's",
        },
        several=False,
    ),
    "elevation": Input(
        "Elevation",
        "The height of the ground: GeoTIFF files or SRTM tiles (.hgt).",
        "area.elevation",
        options={"area.elevation_unit": "Unit of height"},
        max_bytes=MAX_UNPACKED_BYTES,
    ),
    "population": Input(
        "Population",
        "The people at each point, in each polygon or in each cell: a table, a GIS file or a GeoTIFF.",
        "demand.population",
        "demand.population_column",
        {
            "demand.population_unit": "Unit of the values",
            "demand.population_gaps": "Land with no figure",
            "demand.population_crs": "Coordinate system",
        },
    ),
    "scenario": Input(
        "Scenario",
        "The ZIP file of a downloaded case, or a scenario file (.toml) together with the files that it names.",
        max_bytes=MAX_UNPACKED_BYTES,
    ),
}
"""The kinds of upload, by name, in the order in which the page lists them."""


def main_files(paths: Sequence[Path]) -> list[Path]:
    """Leave out the files that only accompany another one, such as the .dbf of a Shapefile."""
    return [path for path in paths if not any(is_side_file(path.name, other.name) for other in paths)]


def only_file(paths: Sequence[Path], kind: str) -> Path:
    """The one file among the uploads that is not a side file."""
    first, *others = main_files(paths)
    if others:
        raise InputError(f"choose one file for the {kind}, not {len(others) + 1}")
    return first
