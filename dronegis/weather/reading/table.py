"""A weather file as a table: its columns, and what the lines above its header say about it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from pathlib import Path

from dronegis.errors import InputError
from dronegis.files.formats.source import first_names
from dronegis.files.grids import Grid, NoHeaderError
from dronegis.files.numbers import number
from dronegis.files.sources import read_source
from dronegis.files.tables import heading_words
from dronegis.scenario.weather import WeatherColumns
from dronegis.weather.reading.formats import read_weather_format
from dronegis.weather.reading.headings import positions_of
from dronegis.weather.reading.layouts import Layout, code_of, layout_of
from dronegis.weather.reading.units import QUANTITIES

_HEADINGS_SHOWN = 30
_TIME_ROLES = ("time", "date", "year", "month", "day", "hour")
_INMET_GUST = re.compile(r"vento\W+rajada m|raj\. vento")
_WITH_UNIT = (
    re.compile(r"(.*\S)\s*[(\[]([^()\[\]]+)[)\]]"),
    re.compile(r"(.*\S)\s*[:,]\s*([^:,]+)"),
    re.compile(r"(.*?\S)\s+(?:in\s+)?(\S+)"),
)


@dataclass(frozen=True)
class Column:
    """A column that was found, and the unit that the user or the file's layout gives for it."""

    position: int
    heading: str
    users_unit: str = ""
    layouts_unit: str = ""
    is_named: bool = False
    """Whether `weather.columns` names it."""


@dataclass(frozen=True, eq=False)
class WeatherTable:
    """The rows of a weather file. The readers of its columns add to `notes` and to `grid.problems`."""

    path: Path
    grid: Grid
    preamble: Sequence[Sequence[str]]
    layout: Layout
    named: WeatherColumns
    notes: list[str] = field(default_factory=list)

    def columns(self, role: str) -> list[Column]:
        """The columns that may hold something, the likeliest first. One that the user names is the only one."""
        header, wanted = self.grid.header, getattr(self.named, role, None)
        codes = list(map(code_of, header))
        known = self.layout.columns.get(role, {})
        if wanted is not None:
            if not wanted.strip():
                return []
            found = _named_column(header, wanted)
            if found is None:
                raise InputError(
                    f"{self.path} has no column {wanted!r} (weather.columns.{role}); {self.listed_columns()}"
                )
            position, unit = found
            return [Column(position, header[position], unit, known.get(codes[position], ""), is_named=True)]
        listed_here = [(codes.index(code), unit) for code, unit in known.items() if code in codes]
        others = [text for key, text in self.named if text and key != role]
        taken = {found[0] for text in others if (found := _named_column(header, text))}
        recognised = [(position, "") for position in positions_of(role, header) if position not in taken]
        return [Column(at, header[at], layouts_unit=unit) for at, unit in listed_here or recognised]

    def column(self, role: str) -> Column | None:
        """The likeliest column for something, if there is one."""
        return next(iter(self.columns(role)), None)

    def cells(self, column: Column, rows: Sequence[int]) -> list[str]:
        """The texts of a column in the rows with the given indexes."""
        return list(map(itemgetter(column.position), map(self.grid.rows.__getitem__, rows)))

    def listed_columns(self) -> str:
        """The headings, for a message."""
        return f"its columns are {first_names(self.grid.header, _HEADINGS_SHOWN)}"

    def stated_number(self, key: str, largest: float) -> float | None:
        """A number that the preamble gives beside or below a key, such as the longitude."""
        for index, row in enumerate(self.preamble):
            for position, cell in enumerate(row):
                if heading_words(cell) == heading_words(key):
                    below = (each[position] for each in self.preamble[index:] if position < len(each))
                    for text in (*row[position + 1 : position + 2], *below):
                        try:
                            return number(text, -largest, largest)
                        except ValueError:
                            continue
        return None

    def looks_back(self) -> bool:
        """Whether the file is Open-Meteo's or INMET's, whose rain and gusts are those before a row's time."""
        is_open_meteo = self.stated_number("utc_offset_seconds", math.inf) is not None
        return is_open_meteo or any(_INMET_GUST.match(code_of(heading)) for heading in self.grid.header)

    def legend_of(self, heading: str) -> str:
        """The line of the preamble that explains a heading, as in "WS10M  Wind speed at 10 m (m/s)"."""
        lines = (", ".join(row) for row in self.preamble)
        return next((line for line in lines if re.match(rf"\W*{re.escape(heading)}[\s:=]", line)), "")


def read_weather_table(path: Path, named: WeatherColumns) -> WeatherTable:
    """Read a weather file in any format, from the first row that has headings for a time and for some weather."""

    def has(role: str, cells: Sequence[str]) -> bool:
        wanted = getattr(named, role)
        return bool(positions_of(role, cells) or (wanted and _named_column(cells, wanted)))

    def is_header(cells: Sequence[str]) -> bool:
        has_time = any(has(role, cells) for role in _TIME_ROLES)
        return bool(layout_of(cells).name) or (has_time and any(has(each.name, cells) for each in QUANTITIES))

    try:
        source = read_source(path, is_header, "weather", read_own_format=read_weather_format)
    except NoHeaderError as error:
        if not error.headings:
            raise InputError(f"{path} is empty; it should hold the weather hour by hour") from None
        lacks_wind = not has("wind", error.headings)
        raise (no_wind_column if lacks_wind else no_time_column)(path, error.headings) from None
    grid, layout = source.grid, layout_of(source.grid.header)
    _join_row_of_units(grid)
    if not grid.rows:
        raise InputError(f"{path} has no rows below its header")
    notes = [*source.notes, *([f"format: {layout.name}"] if layout.name else [])]
    if grid.code_page:
        notes.append(f"encoding: {grid.code_page} is assumed")
    return WeatherTable(path, grid, source.preamble, layout, named, notes)


def no_wind_column(path: Path, header: Sequence[str]) -> InputError:
    """The error for a table in which no column is known to hold the wind speed."""
    return InputError(
        f"{path} has no column for the wind speed; its columns are {first_names(list(header), _HEADINGS_SHOWN)}. "
        "If one of them is the wind speed, name it and its unit, as in --set 'weather.columns.wind=HEADING (m/s)'"
    )


def no_time_column(path: Path, header: Sequence[str]) -> InputError:
    """The error for a table in which no columns are known to hold the date and time."""
    return InputError(
        f"{path} has no column for the date and time; its columns are {first_names(list(header), _HEADINGS_SHOWN)}. "
        "Name it, as in --set weather.columns.time=HEADING, or set weather.columns.date and weather.columns.hour"
    )


def _named_column(header: Sequence[str], wanted: str) -> tuple[int, str] | None:
    """The position of the heading that the user wrote, and the unit that follows it."""
    splits = (pattern.fullmatch(wanted.strip()) for pattern in _WITH_UNIT)
    readings = [(wanted, ""), *((found[1], found[2]) for found in splits if found)]
    whole = [heading.strip().casefold() for heading in header]
    without_unit = [re.sub(r"\s*[(\[].*", "", heading) for heading in whole]
    for headings in (whole, without_unit):
        for heading, unit in readings:
            if headings.count(heading.strip().casefold()) == 1:
                return headings.index(heading.strip().casefold()), unit
    return None


def _join_row_of_units(grid: Grid) -> None:
    """Data loggers and spreadsheets write the units in a row of their own, below the header."""
    cells = [cell.strip("()[]") for cell in grid.rows[0]] if grid.rows else []
    has_unit = any(quantity.unit_named(cell) for cell in cells for quantity in QUANTITIES)
    if has_unit and not any(re.search(r"\d\d|^\d$", cell) for cell in cells):
        grid.header[:] = [
            f"{name} ({unit})" if unit else name for name, unit in zip(grid.header, cells, strict=True)
        ]
        # The row stays in place, emptied, so that the numbers of the bad rows remain valid.
        grid.rows[0] = ("",) * len(cells)
