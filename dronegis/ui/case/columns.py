"""The roles of a table's columns: those that its reader finds, and those that the user chooses."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from dronegis.demand.columns.headings import ROLES
from dronegis.demand.reading import orders_in
from dronegis.errors import InputError
from dronegis.files.grids import NoHeaderError
from dronegis.files.sources import read_source
from dronegis.geo import City
from dronegis.geo.depots.sites import own_depots, read_depot_rows
from dronegis.geo.points.header_row import read_from_header
from dronegis.geo.points.reading import read_points
from dronegis.geo.points.rows import Points
from dronegis.geo.population.columns import people_column
from dronegis.geo.population.table_file import has_position
from dronegis.geo.rasters.opening import is_raster
from dronegis.scenario import Scenario
from dronegis.scenario.weather import WeatherColumns
from dronegis.ui.case.inputs import INPUTS
from dronegis.ui.case.preview import Draft
from dronegis.weather.reading.table import read_weather_table

_POSITION = {
    "lon": "Longitude or x",
    "lat": "Latitude or y",
    "position": "Both coordinates",
    "address": "Address",
    "street": "Street",
    "house_number": "House number",
    "postcode": "Postcode",
    "city": "Town",
}
_ORDER = {
    "weight": "Weight",
    "weight_unit": "Unit of weight",
    "date": "Date of the order",
    "time": "Time of the order",
    "deadline": "Deadline",
    "deadline_date": "Date of delivery",
    "window": "Delivery window",
    "earliest": "Start of the window",
    "latest": "End of the window",
    "ready": "Ready time",
    "preparation": "Preparation time",
    "priority": "Priority",
    "truck_only": "Truck only",
    "origin": "Depot of origin",
    "pickup_name": "Pickup: name",
    **{f"pickup_{role}": f"Pickup: {label.lower()}" for role, label in _POSITION.items()},
    "pickup_date": "Pickup: date",
    "pickup_window": "Pickup: window",
    "pickup_deadline": "Pickup: deadline",
}
_WEATHER = {
    "time": "Time",
    "date": "Date",
    "year": "Year",
    "month": "Month",
    "day": "Day",
    "hour": "Hour",
    "wind": "Wind speed",
    "direction": "Wind direction",
    "gust": "Gusts",
    "rain": "Precipitation",
    "temperature": "Temperature",
    "station": "Station",
}
_UNUSED = {"": "not used"}
ROLE_LABELS = {
    "orders": _UNUSED | {"id": "Order number"} | _POSITION | _ORDER,
    "depots": _UNUSED
    | {"name": "Name"}
    | _POSITION
    | {"role": "Warehouse or hub", "fixed": "Exists already"},
    "weather": _UNUSED | _WEATHER,
    "population": {"": "position, or not used", "people": "People"},
}
"""For each kind of table, the label of each role. The roles are the keys of the scenario's `columns`."""


@dataclass(frozen=True)
class Reading:
    """The cells of a table, and the heading of the column that has each role."""

    headings: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    columns: dict[str, str] = field(default_factory=dict)


def changes_of(draft: Draft) -> dict[str, Any]:
    """The changes that give a scenario the draft's file, and have it read as the user has chosen."""
    source = INPUTS[draft.kind]
    if unknown := set(draft.roles.values()) - ROLE_LABELS[draft.kind].keys():
        raise InputError(f"a column cannot have the role {unknown.pop()[:40]!r}")
    prefix = f"{source.columns_key}."
    values = source.cleared | {source.key: str(draft.path)} | dict(draft.values)
    columns = {key.removeprefix(prefix): values.pop(key) for key in list(values) if key.startswith(prefix)}
    if draft.kind == "population":
        chosen = [heading for heading, role in draft.roles.items() if role]
        return (
            values | {"demand.population_total": None} | ({source.columns_key: chosen[0]} if chosen else {})
        )
    columns = _weather_columns(draft, columns) if draft.kind == "weather" else _place_columns(draft, columns)
    return values | {source.columns_key: columns or None}


def _place_columns(draft: Draft, earlier: dict[str, Any]) -> dict[str, Any]:
    ignored = [heading for heading in earlier.get("ignore", ()) if heading not in draft.roles]
    ignored += [heading for heading, role in draft.roles.items() if heading and not role]
    columns = {
        role: heading for role, heading in earlier.items() if role != "ignore" and heading not in draft.roles
    }
    columns |= {role: heading for heading, role in draft.roles.items() if role}
    return columns | ({"ignore": ignored} if ignored else {})


def _weather_columns(draft: Draft, earlier: dict[str, Any]) -> dict[str, Any]:
    """A weather column is left unread by giving an empty heading to the role that it would have."""
    columns = dict(earlier)
    for heading, role in draft.roles.items():
        with suppress(InputError):
            found = _read_weather(draft, WeatherColumns(**columns)).columns
            columns |= {other: "" for other, its_heading in found.items() if its_heading == heading}
        if role:
            columns[role] = heading
    return columns


def read_columns(draft: Draft, scenario: Scenario, city: City) -> Reading:
    """Read a table as far as its reader gets. `scenario` has the draft's changes. It raises no InputError."""
    with suppress(InputError):
        if draft.kind == "weather":
            return _read_weather(draft, scenario.weather.columns or WeatherColumns())
        if draft.kind == "population":
            return _read_population(draft, scenario, city)
        if draft.kind == "depots":
            return _reading_of(read_depot_rows(draft.path, scenario.depots, city)[0], "depots", scenario)
        points = read_points(draft.path, scenario.demand, ROLES, city)
        with suppress(InputError):  # Some roles are settled only while the rows are read.
            orders_in(points, scenario.demand, own_depots(scenario.depots, city))
        return _reading_of(points, "orders", scenario)
    return read_cells(draft)


def read_cells(draft: Draft) -> Reading:
    """The first rows of a table that its reader refuses, below the row that looks most like a header."""
    prefix = f"{INPUTS[draft.kind].columns_key}."
    named = {key.removeprefix(prefix): text for key, text in draft.values.items() if key.startswith(prefix)}
    named = {role: text for role, text in named.items() if role != "ignore" and text not in draft.roles}
    named |= {role: heading for heading, role in draft.roles.items() if role}
    encoding = next((text for key, text in draft.values.items() if key.endswith(".encoding")), None)
    for attempt in dict.fromkeys((encoding, None)):
        try:
            grid = read_source(draft.path, lambda _: False, draft.kind, attempt).grid
        except NoHeaderError as error:
            return Reading([heading.strip() for heading in error.headings], error.rows, named)
        except InputError:
            continue
        return Reading(grid.header, grid.rows, named)
    return Reading()


def _reading_of(points: Points, kind: str, scenario: Scenario) -> Reading:
    grid = points.grid
    columns = {role: grid.header[at] for role, at in (points.kept_columns | points.positions).items()}
    if points.choice.address:
        columns = {role: grid.header[at] for role, at in points.choice.address.columns.items()} | columns
    if columns.get("earliest", "start") == columns.get("latest", "end"):
        columns = {"window": columns["earliest"]} | columns
    if points.ignored:
        settings = scenario.demand if kind == "orders" else scenario.depots
        grid = read_from_header(points.request, kind, settings.encoding).grid
    return Reading(grid.header, grid.rows, columns)


def _read_weather(draft: Draft, named: WeatherColumns) -> Reading:
    table = read_weather_table(draft.path, named)
    columns = {role: column.heading for role in _WEATHER if (column := table.column(role))}
    return Reading(table.grid.header, table.grid.rows, columns)


def _read_population(draft: Draft, scenario: Scenario, city: City) -> Reading:
    if is_raster(draft.path):
        return Reading()
    near = (
        None if scenario.demand.population_crs else city.projection.geometry_to_lonlat(city.boundary).bounds
    )
    grid = read_source(draft.path, has_position, "population", near=near).grid
    with suppress(InputError):
        return Reading(grid.header, grid.rows, {"people": grid.header[people_column(grid, scenario.demand)]})
    return Reading(grid.header, grid.rows)
