"""A weather record as a scenario's drones meet it: at cruising height, and judged by their limits."""

import math
from calendar import monthrange
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np

from dronegis.arrays import Bools, Floats, Ints
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport
from dronegis.scenario import Scenario
from dronegis.weather.hours_of_work import daily_totals, run_weights
from dronegis.weather.limits import FLYABLE, Limits
from dronegis.weather.reading.file import read_record
from dronegis.weather.record import Record, date_text

_LEAST_SHARE_WITH_DATA = 0.75
"""A day is sampled only if the record has the wind for at least this share of the run's hours."""
_LIMIT_KEYS = {
    "gust": ("max_gust_kmh",),
    "rain": ("max_rain_mm",),
    "temperature": ("min_temp_c", "max_temp_c"),
}


@dataclass(frozen=True, eq=False)
class Conditions:
    """The weather in consecutive hours. Each array has one value for each hour.

    Attributes:
        wind_kmh: The mean wind at cruising height. A gap has the value of the nearest hour with data.
        from_deg: The direction that the wind comes from, with gaps filled in the same way.
        gust_kmh: The strongest gust at cruising height, or NaN.
        rain_mm: The precipitation in the hour, or NaN.
        temp_c: The air temperature, or NaN.
        causes: The position in `CAUSES` of what grounds drones, or `FLYABLE`.
        has_data: Whether the record has the wind of the hour.
    """

    wind_kmh: Floats
    from_deg: Floats
    gust_kmh: Floats
    rain_mm: Floats
    temp_c: Floats
    causes: Ints
    has_data: Bools

    def starting_at(self, hour: int) -> "Conditions":
        """The same hours from another first one. The earlier hours follow after the last."""
        return Conditions(**{name: np.roll(series, -hour) for name, series in vars(self).items()})


@dataclass(frozen=True, eq=False)
class RunWeather:
    """The weather of a run. A run that passes the end of the record continues with the record's first day.

    Attributes:
        date: The day of the record on which minute 0 falls.
        first_min: The minute of the run at which the first of `hours` starts, from -60 (exclusive) to 0.
        hours: Every hour of the record, from the one that holds minute 0. They repeat if the run is longer.
        recorded_hours: The number of `hours` before the record starts again.
        report: How the file was read, and which day and limits are used.
    """

    date: date
    first_min: float
    hours: Conditions
    recorded_hours: int
    report: ReadingReport

    def hour_at(self, minute: float) -> int:
        """The position in `hours` of a minute of the run."""
        return int((minute - self.first_min) // 60) % len(self.hours.causes)

    def gap_notes(self, until_min: float) -> list[str]:
        """Sentences about the hours up to a minute for which the record has no weather. Usually there are none."""
        hours = math.ceil((until_min - self.first_min) / 60)
        notes = []
        if gaps := int((~self.hours.has_data[:hours]).sum()):
            notes.append(
                f"The weather file has no wind for {gaps:,} of the run's {hours:,} hours. "
                "Each took the weather of the nearest hour with data."
            )
        if hours > self.recorded_hours:
            notes.append(
                f"The run lasts {hours - self.recorded_hours:,} h longer than the weather file, "
                "which was repeated from its first day."
            )
        return notes


def run_weather(scenario: Scenario, first_date: date | None, longitude: float | None) -> RunWeather:
    """Find the weather of a run from `weather.file`.

    Args:
        scenario: A scenario that has a weather file.
        first_date: The first date of the order file, if it has one. `weather.date` takes precedence.
        longitude: The area's longitude, from which the local time is estimated if the file is in UTC and
            `demand.time_zone` is not set.

    Raises:
        InputError: If the file cannot be read, or has no weather for the date.
    """
    record = read_record(scenario, longitude)
    conditions = conditions_of(scenario, record)
    day, origin = _first_day(scenario, record, first_date)
    start_hour = scenario.demand.start_hour
    first_hour = 24 * day + math.floor(start_hour)
    start_date = record.first_date + timedelta(days=day)
    report = report_of(scenario, record)
    day_note = f"day: the run starts on {date_text(start_date, record.is_typical_year)} ({origin})"
    return RunWeather(
        date=start_date,
        first_min=60 * (math.floor(start_hour) - start_hour),
        hours=conditions.starting_at(first_hour),
        recorded_hours=len(conditions.causes) - first_hour,
        report=replace(report, notes=(*report.notes, day_note)),
    )


def start_dates(scenario: Scenario, longitude: float | None, hours: float | None = None) -> dict[date, float]:
    """List the values of `weather.date` from which days can be sampled, in order.

    Args:
        scenario: A scenario that has a weather file.
        longitude: As for `run_weather`.
        hours: The length of a run. If None, it is the time in which random orders are placed, or else a day.

    Returns:
        For each day with enough data for such a run, the share of the run's opening hours in which drones can fly.
    """
    record = read_record(scenario, longitude)
    conditions, weights = conditions_of(scenario, record), run_weights(scenario, hours)
    can_fly = conditions.has_data & (conditions.causes == FLYABLE)
    known_h, flyable_h = (
        daily_totals(each.astype(float), weights, record.is_typical_year)
        for each in (conditions.has_data, can_fly)
    )
    days = np.flatnonzero(known_h >= _LEAST_SHARE_WITH_DATA * weights.sum()).tolist()
    return {record.first_date + timedelta(days=day): float(flyable_h[day] / known_h[day]) for day in days}


def conditions_of(scenario: Scenario, record: Record) -> Conditions:
    """Scale a record to cruising height, and judge each of its hours by the scenario's limits."""
    if np.any(scenario.wind.speed_kmh):
        raise InputError(
            "weather.file and wind.speed_kmh both give the wind; remove one of them (--set wind.speed_kmh=0)"
        )
    for name, question in record.unread.items():
        if _has_limit(scenario, name):
            raise InputError(question)
    factors = (_height_factor(scenario, height_m) for height_m in (record.height_m, record.gust_height_m))
    return _conditions(record, *factors, _usual_direction(scenario), Limits.of(scenario))


def report_of(scenario: Scenario, record: Record) -> ReadingReport:
    """The record's reading report, with notes on the wind's height and on limits that the record cannot check."""
    weather, factor = scenario.weather, _height_factor(scenario, record.height_m)
    notes = [
        f"height: the wind at {weather.height_m or record.height_m:g} m is multiplied by {factor:.2f} for "
        f"cruising at {scenario.drones.altitude_m:g} m (weather.shear = {weather.shear:g})"
    ]
    has_wind = np.isfinite(record.wind_kmh)
    blows = record.wind_kmh > 0
    if unknown := int(np.isnan(record.from_deg[blows]).sum()):
        source = "that of the nearest hour"
        if unknown == blows.sum():
            source = f"wind.from_deg = {_usual_direction(scenario):g}"
        notes.append(f"direction: variable or not given for {unknown:,} h; {source} is used")
    checks = (
        ("gust", record.gust_kmh, "their mean wind is compared with the limit"),
        ("rain", record.rain_mm, "they count as dry"),
        ("temperature", record.temp_c, "they count as within the limits"),
    )
    for name, series, consequence in checks:
        unknown, hours = int(np.isnan(series[has_wind]).sum()), int(has_wind.sum())
        if not _has_limit(scenario, name) and unknown < hours:
            notes.append(
                f"{name}: grounds no drone, since weather.{' or '.join(_LIMIT_KEYS[name])} is not set"
            )
        if _has_limit(scenario, name) and unknown:
            notes.append(f"{name}: missing in {unknown:,} of the {hours:,} hours; {consequence}")
        elif 0 < unknown < hours:
            notes[-1] += f"; it is missing in {unknown:,} of the {hours:,} hours"
    return replace(record.report, notes=(*record.report.notes, *notes))


def _has_limit(scenario: Scenario, quantity: str) -> bool:
    return any(getattr(scenario.weather, key) is not None for key in _LIMIT_KEYS[quantity])


def _usual_direction(scenario: Scenario) -> float:
    """The direction of the wind if the record has none."""
    return scenario.wind.by_hour()[0][1]


def _height_factor(scenario: Scenario, stated_height_m: float) -> float:
    """The wind at cruising height divided by the measured wind, by the power law of wind shear."""
    weather = scenario.weather
    return float((scenario.drones.altitude_m / (weather.height_m or stated_height_m)) ** weather.shear)


@lru_cache(maxsize=16)
def _conditions(
    record: Record, wind_factor: float, gust_factor: float, usual_deg: float, limits: Limits
) -> Conditions:
    has_data = np.isfinite(record.wind_kmh)
    nearest = _nearest(has_data)
    gust_kmh, rain_mm, temp_c = (
        np.where(np.isnan(series), series[nearest], series)
        for series in (gust_factor * record.gust_kmh, record.rain_mm, record.temp_c)
    )
    wind_kmh = wind_factor * record.wind_kmh[nearest]
    has_direction = np.isfinite(record.from_deg)
    from_deg = (
        record.from_deg[_nearest(has_direction)] if has_direction.any() else np.full(len(nearest), usual_deg)
    )
    causes = limits.causes(wind_kmh, gust_kmh, rain_mm, temp_c)
    return Conditions(wind_kmh, from_deg, gust_kmh, rain_mm, temp_c, causes, has_data)


def _nearest(is_known: Bools) -> Ints:
    """For each hour, the nearest one that is known."""
    known = np.flatnonzero(is_known)
    return known[np.searchsorted((known[:-1] + known[1:]) / 2, np.arange(len(is_known)))]


def _first_day(scenario: Scenario, record: Record, first_date: date | None) -> tuple[int, str]:
    """The day of the record on which a run starts, and where that choice comes from."""
    weather, weights = scenario.weather, run_weights(scenario, None)
    has_wind = np.isfinite(record.wind_kmh)
    known_h = daily_totals(has_wind.astype(float), weights)
    has_data = daily_totals(has_wind.astype(float), np.ones(24)) > 0
    if (has_data & (known_h > 0)).any():
        has_data &= known_h > 0
    wanted = weather.date or first_date
    if wanted is None:
        is_sampled = known_h >= _LEAST_SHARE_WITH_DATA * weights.sum()
        day = int((is_sampled if is_sampled.any() else has_data).argmax())
        return day, "the first day with data; set weather.date to choose another"
    origin = "weather.date" if weather.date else "the first date of the order file"
    in_record = wanted
    if record.is_typical_year:
        year = record.first_date.year
        in_record = date(year, wanted.month, min(wanted.day, monthrange(year, wanted.month)[1]))
    day = (in_record - record.first_date).days
    if 0 <= day < record.days and has_data[day]:
        return day, origin
    days = np.flatnonzero(has_data)
    first, last, nearest = (
        record.first_date + timedelta(days=int(each))
        for each in (days[0], days[-1], days[np.abs(days - day).argmin()])
    )
    place = "falls in a gap of" if days[0] < day < days[-1] else "is outside"
    raise InputError(
        f"{wanted} ({origin}) {place} the weather record {weather.file}, which runs from "
        f"{date_text(first, record.is_typical_year)} to {date_text(last, record.is_typical_year)}; "
        f"set weather.date to a day with data, such as {nearest}"
    )
