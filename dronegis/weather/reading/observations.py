"""The rows of one station in a weather file, each with its time and its measurements."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.formats.source import first_names
from dronegis.files.numbers import number
from dronegis.files.tables import Column as Heading
from dronegis.files.times.clocks import DAY_MIN
from dronegis.scenario.weather import Weather, WeatherColumns
from dronegis.weather.reading.stamps import Stamps, read_stamps
from dronegis.weather.reading.table import WeatherTable, read_weather_table
from dronegis.weather.reading.values import Series, read_measurements

_LONGEST_STEP_MIN = 6 * 60
_LEAST_DAYS_OF_TYPICAL_YEAR = 300
_COMMON_YEAR, _LEAP_YEAR = 2025, 2024


@dataclass(frozen=True, eq=False)
class Observations:
    """The usable rows of a weather file, on the file's own clock.

    Attributes:
        path: The file.
        minutes: The time of each row, in minutes, with days counted as `date.toordinal` does.
        offsets_min: The offset of each time from UTC, or None if the file does not state it.
        is_usually_utc: Whether the file's service gives its times in UTC.
        step_min: The usual time between two rows.
        marks_end: Whether a row's time is the end of the period that it describes.
        looks_back: Whether a row's rain and gusts are those of the period before its time, whatever `marks_end` is.
        typical_year: The year into which the dates of a typical year were moved, or None for a real record.
        longitude: The station's longitude, if the file states it.
        series: Each quantity by its name.
        rain_is_running_total: Whether rows within an hour give the rain since the last hourly report.
        unread: For each quantity whose unit is not stated, what the user should set.
        notes: What was recognised or assumed.
        skipped: The rows and cells that were left out.
    """

    path: Path
    minutes: Floats
    offsets_min: Floats | None
    is_usually_utc: bool
    step_min: float
    marks_end: bool
    looks_back: bool
    typical_year: int | None
    longitude: float | None
    series: dict[str, Series]
    rain_is_running_total: bool
    unread: dict[str, str]
    notes: tuple[str, ...]
    skipped: tuple[str, ...]


def read_observations(path: Path, weather: Weather) -> Observations:
    """Read a weather file, or raise an InputError that says what to set."""
    table = read_weather_table(path, weather.columns or WeatherColumns())
    grid = table.grid
    rows = [index for index in _rows_of_station(table, weather) if index not in grid.problems]
    if not rows:
        raise InputError(f"no row of {path} can be read; {grid.listed_problems()[0]}")
    found = read_measurements(table, rows, weather)
    stamps = read_stamps(table, rows, weather.date_order)
    has_time = np.isfinite(stamps.minutes)
    _mark_rows_without_time(table, rows, stamps)
    series = {name: replace(each, values=each.values[has_time]) for name, each in found.series.items()}
    has_wind = np.isfinite(series["wind"].values)
    if not has_wind.any():
        raise InputError(
            f"{path} has no row with a wind speed; name the right column in weather.columns.wind"
        )
    marks_end = stamps.counts_to_24 or table.layout.marks_end
    marks_end = marks_end if weather.time_marks is None else weather.time_marks == "end"
    minutes, year = _in_one_year(table, stamps.minutes[has_time], stamps, marks_end)
    step_min = _step_min(table, minutes)
    _check_one_station(table, minutes[has_wind], series["wind"].values[has_wind])
    headings = ", ".join(repr(column.heading) for column in stamps.columns)
    table.notes.append(
        f"time: {headings}, every {step_min:g} min; each marks the {'end' if marks_end else 'start'} of its "
        "row's period (weather.time_marks)"
    )
    looks_back = weather.time_marks is None and not marks_end and table.looks_back()
    if looks_back:
        table.notes.append("time: the rain and gusts of a row are those of the period before its time")
    cells = [(row, problem) for row, problem in found.bad_cells if row not in grid.problems]
    return Observations(
        path=path,
        minutes=minutes,
        offsets_min=None if stamps.offsets_min is None else stamps.offsets_min[has_time],
        is_usually_utc=table.layout.is_utc,
        step_min=step_min,
        marks_end=marks_end,
        looks_back=looks_back,
        typical_year=year,
        longitude=_longitude(table, rows[0]),
        series=series,
        rain_is_running_total=table.layout.rain_is_running_total,
        unread=found.unread,
        notes=tuple(table.notes),
        skipped=tuple(f"{grid.place(row)}: {text}" for row, text in sorted([*grid.problems.items(), *cells])),
    )


def _rows_of_station(table: WeatherTable, weather: Weather) -> list[int]:
    """The rows of `weather.station`. It must be set if the file has several stations."""
    rows = [index for index, row in enumerate(table.grid.rows) if any(row)]
    columns = table.columns("station")
    if weather.station is None and columns:
        names = table.grid.column(columns[0].position)
        # A line below the table, or a repeated header, is not a station.
        counts = Counter(filter(None, names))
        stations = [name for name, count in counts.items() if count > 1 and name != columns[0].heading]
        if len(stations) > 1:
            raise InputError(
                f"{table.path} has several stations in its column {columns[0].heading!r}: {first_names(stations)}; "
                f"choose one, as in --set weather.station={stations[0]}"
            )
    if weather.station is None:
        return rows
    if not columns:
        raise InputError(
            f"weather.station is set, but {table.path} has no column for the station; {table.listed_columns()}. "
            "Name it in weather.columns.station, or remove weather.station"
        )
    for column in columns:
        names = table.grid.column(column.position)
        wanted = {name for name in set(names) if _plain_name(name) == _plain_name(weather.station)}
        if chosen := [index for index in rows if names[index] in wanted]:
            table.notes.append(f"station: {names[chosen[0]]!r}, in {len(chosen):,} of the {len(rows):,} rows")
            return chosen
    stations = list(filter(None, dict.fromkeys(table.grid.column(columns[0].position))))
    raise InputError(
        f"{table.path} has no station {weather.station!r}; set weather.station to one of {first_names(stations)}"
    )


def _plain_name(station: str) -> str:
    return station.strip().casefold().lstrip("0")


def _mark_rows_without_time(table: WeatherTable, rows: list[int], stamps: Stamps) -> None:
    bad = [rows[index] for index in np.flatnonzero(np.isnan(stamps.minutes)).tolist()]
    for row in bad:
        text = " ".join(table.grid.rows[row][column.position] for column in stamps.columns).strip()
        table.grid.problems[row] = f"{text[:40]!r} is not a date and time"
    if 2 * len(bad) > len(rows):
        raise InputError(
            f"most times in {table.path} cannot be read ({table.grid.place(bad[0])}: "
            f"{table.grid.problems[bad[0]]}); write them as 2019-07-15 08:00, or name the right column in "
            "weather.columns.time"
        )


def _in_one_year(
    table: WeatherTable, minutes: Floats, stamps: Stamps, marks_end: bool
) -> tuple[Floats, int | None]:
    """Move the dates of a typical year, whose months come from different years, into one year."""
    days, rows = np.unique((minutes - marks_end) // DAY_MIN, return_inverse=True)
    dates = [date.fromordinal(int(day)) for day in days]
    month_days = np.array([100 * each.month + each.day for each in dates])
    years = {each.year for each in dates}
    runs_through_one_year = (
        len(set(month_days.tolist())) == len(dates) and (np.diff(month_days[rows]) >= 0).all()
    )
    mixes_years = len(years) > 1 and len(dates) >= _LEAST_DAYS_OF_TYPICAL_YEAR
    if stamps.has_years and not (runs_through_one_year and (mixes_years or table.layout.is_typical_year)):
        return minutes, None
    has_leap_day = 229 in month_days
    year = _LEAP_YEAR if has_leap_day else _COMMON_YEAR
    if len(years) == 1 and stamps.has_years and (has_leap_day or dates[0].year % 4):
        year = dates[0].year
    table.notes.append("year: a typical one, so only the month and day of a date count")
    moved = np.array([each.replace(year=year).toordinal() for each in dates])
    return minutes + DAY_MIN * (moved - days)[rows], year


def _step_min(table: WeatherTable, minutes: Floats) -> float:
    """The commonest time between two rows, or an InputError if it is too long to tell the hours apart."""
    intervals_min = np.diff(np.sort(minutes))
    steps_min, counts = np.unique(intervals_min[intervals_min > 0], return_counts=True)
    step_min = float(steps_min[counts.argmax()]) if len(counts) else 60.0
    if step_min > _LONGEST_STEP_MIN:
        raise InputError(
            f"{table.path} has one row every {step_min / 60:g} hours, and a row at least every "
            f"{_LONGEST_STEP_MIN // 60} hours is needed; use an hourly record, or name the column with the time "
            "of day in weather.columns.hour"
        )
    return step_min


def _check_one_station(table: WeatherTable, minutes: Floats, wind_kmh: Floats) -> None:
    """Many rows that give different winds for one time come from several stations, or lack their time of day."""
    order = np.argsort(minutes, kind="stable")
    conflicts = int(((np.diff(minutes[order]) == 0) & (np.diff(wind_kmh[order]) != 0)).sum())
    if conflicts > max(len(minutes) // 10, 2) and not table.layout.name:
        raise InputError(
            f"{table.path} has different winds for the same time in {conflicts:,} rows; if it holds several "
            "stations, set weather.columns.station and weather.station, or else name the columns of the time in "
            f"weather.columns; {table.listed_columns()}"
        )
    if conflicts > 1 and not table.layout.name:  # one hour is repeated when summer time ends
        table.notes.append(f"time: {conflicts:,} rows repeat an earlier row's time, and are averaged with it")


def _longitude(table: WeatherTable, row: int) -> float | None:
    positions = Heading(("longitude", "lon")).positions_in(table.grid.header)
    try:
        return number(table.grid.rows[row][positions[0]] if positions else "", -180, 180)
    except ValueError:
        return table.stated_number("longitude", 180)
