"""The times of an order file as minutes of the run."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from dronegis.arrays import Bools, Floats
from dronegis.demand.times.cells import LATEST_MIN, Cells, counts_run_minutes, format_question, read_cells
from dronegis.demand.times.number_formats import RUN_FORMATS, heading_unit
from dronegis.demand.times.preparation import preparation_min
from dronegis.demand.times.roles import DEADLINE, EARLIEST, LATER_ROLES, LATEST, PLACED, READY, TimeRole
from dronegis.demand.times.zones import to_local_time
from dronegis.errors import InputError
from dronegis.files.times.clocks import DAY_MIN, clock_text
from dronegis.files.times.dates import is_placeholder
from dronegis.geo.points.rows import Points
from dronegis.scenario import Demand

_LONGEST_NIGHT_MIN = 12 * 60
"""A time of day before the order's is on the next day, if it then follows the order by less than this."""


@dataclass(frozen=True)
class RunStart:
    """The date and time of minute 0.

    Attributes:
        clock_min: The time of day, in minutes after midnight.
        first_date: The date, or None if the file has no dates.
        weekday_is_known: False if there are no dates, or if they have no year. The year of `first_date` is
            then arbitrary.
    """

    clock_min: float
    first_date: date | None = None
    weekday_is_known: bool = False


@dataclass(frozen=True)
class Timeline:
    """The times of every row of an order file."""

    start: RunStart
    minutes: dict[TimeRole, Floats]
    """Each role's minutes of the run. Apart from `PLACED`, they are NaN where the file states none.

    `DEADLINE` includes the end of a window, and `READY` the preparation time.
    """


def read_timeline(points: Points, demand: Demand) -> Timeline:
    """Read every time role, in minutes from `demand.start_hour` on the first date, and mark the bad rows."""
    later = [role for role in LATER_ROLES if role is DEADLINE or role.column in points.positions]
    roles, start_min = (PLACED, *later), 60 * demand.start_hour
    columns, calendar = read_cells(points, roles, demand)
    _drop_placeholder_dates(points, list(columns.values()))
    lacks_own_date = {role: np.isnan(columns[role.column].day) for role in later}
    has_deadline_cell = _is_stated(columns[DEADLINE.column])
    times = {role: _joined(points, columns[role.column], columns.get(role.date_column)) for role in roles}
    estimated_zone = to_local_time(points, list(times.values()), demand)
    for role in later:
        if role.start in times:
            _share_date(times[role.start], times[role])

    placed = times[PLACED]
    if np.isfinite(placed.day).any():
        _mark(points, np.isnan(placed.day), "it has no date, and other rows have")
    order_dates = _order_dates(points, times)
    dates = (order_dates, *(cells.day for cells in times.values()))
    known_days = (days[_good(points) & np.isfinite(days)] for days in dates)
    first_day = next((float(days.min()) for days in known_days if len(days)), math.nan)
    order_day = np.nan_to_num(order_dates - first_day)
    placed_min = DAY_MIN * order_day + np.nan_to_num(placed.clock_min, nan=start_min) - start_min
    placed_min = np.where(np.isnan(placed.run_min), placed_min, placed.run_min)
    _mark(points, placed_min > LATEST_MIN, f"it is over {LATEST_MIN:g} minutes after the first order")
    if estimated_zone and (placed_min[_good(points)] < 0).any():
        raise InputError(
            f"{points.path} has Unix times, and in {estimated_zone} some orders come before the run starts; "
            "give the local time zone, as in --set demand.time_zone=Europe/Helsinki"
        )

    minutes = {role: np.full(len(placed_min), np.nan) for role in LATER_ROLES}
    for role in later:
        _check_minutes_of_run(points, times[role], placed, placed_min, demand)
        minutes[role] = _stated_min(times[role], placed_min, order_day, first_day, start_min)
    # A date that only says on which day a window lies is no deadline of its own.
    minutes[DEADLINE][np.isfinite(minutes[LATEST]) & ~has_deadline_cell] = np.nan
    if PLACED.column not in points.positions and np.isnan(placed.clock_min).all():
        # An order is known from the start of its day, or from an earlier start of its window on that day.
        is_that_day = minutes[EARLIEST] >= np.maximum(DAY_MIN * order_day - start_min, 0)
        placed_min = np.where(is_that_day, np.minimum(placed_min, minutes[EARLIEST]), placed_min)
    _pass_midnight(points, times, lacks_own_date, minutes, placed_min)
    for role in later:
        if role.is_limit:
            _check_limit(points, role, minutes, placed_min, start_min)
    minutes[DEADLINE] = np.fmin(minutes[DEADLINE], minutes[LATEST])
    prepared_min = placed_min + preparation_min(points, demand)
    minutes[READY] = np.where(np.isnan(minutes[READY]), prepared_min, minutes[READY])
    for role in (EARLIEST, READY):
        too_late = minutes[role] > LATEST_MIN
        _mark(
            points, too_late, f"its {role.column} time is over {LATEST_MIN:g} minutes after the first order"
        )
    minutes[PLACED] = np.maximum(placed_min, 0)

    has_date = math.isfinite(first_day) and not is_placeholder(first_day)
    first_date = date.fromordinal(int(min(first_day, date.max.toordinal()))) if has_date else None
    start = RunStart(start_min, first_date, has_date and calendar.year_is_known)
    _note_start(points, start, placed, placed_min)
    return Timeline(start, minutes)


def _good(points: Points) -> Bools:
    good = np.ones(len(points.grid.rows), dtype=bool)
    good[list(points.grid.problems)] = False
    return good


def _mark(points: Points, rows: Bools, problem: str) -> None:
    for index in np.flatnonzero(rows).tolist():
        points.grid.problems.setdefault(index, problem)


def _is_stated(cells: Cells) -> Bools:
    return ~(
        np.isnan(cells.day) & np.isnan(cells.clock_min) & np.isnan(cells.run_min) & np.isnan(cells.after_min)
    )


def _share_date(start: Cells, end: Cells) -> None:
    """If only one end of a window has a date, the other end is on that date too."""
    for cells, other in ((start, end), (end, start)):
        # A deadline's date may be days after the time from which delivery is welcome.
        if other.role is not DEADLINE:
            cells.day = np.where(np.isnan(cells.day) & np.isfinite(cells.clock_min), other.day, cells.day)


def _order_dates(points: Points, times: dict[TimeRole, Cells]) -> Floats:
    """The date of each order. In a file that does not say when orders are placed, it is that of its other times."""
    dates = times[PLACED].day
    if not _has_order_time(points) and times.keys() - {PLACED, DEADLINE}:
        for cells in times.values():
            dates = np.fmin(dates, cells.day)
    return dates


def _has_order_time(points: Points) -> bool:
    return PLACED.column in points.positions or PLACED.date_column in points.positions


def _drop_placeholder_dates(points: Points, columns: list[Cells]) -> None:
    """Beside real dates, a column whose dates are all such as 1899-12-30 holds only times of day."""
    dated = [cells for cells in columns if np.isfinite(cells.day).any()]
    timed = [cells for cells in dated if not cells.is_date_column and np.isfinite(cells.clock_min).any()]
    unreal = [
        cells for cells in timed if all(map(is_placeholder, np.unique(cells.day[np.isfinite(cells.day)])))
    ]
    if len(unreal) < len(dated):
        for cells in unreal:
            shown = date.fromordinal(int(np.nanmin(cells.day)))
            points.notes.append(f"{cells.name}: its date {shown} is only a placeholder, and is ignored")
            cells.day[:] = np.nan


def _joined(points: Points, times: Cells, dates: Cells | None) -> Cells:
    """Complete a role's times with what its date column says."""
    if times.role is PLACED and times.texts:
        _mark(points, np.array([not text for text in times.texts]), "time is empty")
    if dates is None or not dates.texts:
        return times
    if times.role not in (PLACED, DEADLINE):
        # The date column serves several times, and says nothing about a row that lacks this one.
        times.day = np.where(np.isnan(times.day) & np.isfinite(times.clock_min), dates.day, times.day)
        return times
    if dates.format and np.isfinite(dates.offset_min).any() and np.isfinite(times.clock_min).any():
        # The date of a Unix time depends on the time zone, and its own time of day is exact.
        points.notes.append(f"{times.name}: not used, since {points.heading(dates.name)!r} has Unix times")
        return dates
    days_apart = np.abs(times.day - dates.day)
    if (days_apart > 366).any() and np.nanmin(times.day) == np.nanmax(times.day):
        points.notes.append(f"{times.name}: its date is the same in every row, and is ignored")
        times.day[:] = np.nan
    elif differing := int((days_apart[_good(points)] > 0).sum()):
        points.notes.append(
            f"{dates.name}: in {differing:,} rows it differs from the date in {points.heading(times.name)!r}, "
            "which is the one that is used"
        )
    lacks_time = np.isnan(times.clock_min) & np.isnan(times.day)
    times.day = np.where(np.isnan(times.day), dates.day, times.day)
    # A column of dates that are all at midnight states no time of day.
    if (dates.clock_min > 0).any() or not times.role.is_limit:
        times.clock_min = np.where(lacks_time, dates.clock_min, times.clock_min)
        times.offset_min = np.where(lacks_time, dates.offset_min, times.offset_min)
    if not times.texts:
        times.format = dates.format
    return times


def _check_minutes_of_run(
    points: Points, cells: Cells, placed: Cells, placed_min: Floats, demand: Demand
) -> None:
    """Ask whether plain minutes count from the start of the run or from the order, if both are likely."""
    stated = _good(points) & np.isfinite(cells.run_min)
    if getattr(demand, cells.role.format_key) or not (placed_min[stated] > 0).any():
        return
    if cells.role is not DEADLINE and counts_run_minutes(points, cells):
        return
    beside_clock = placed.format not in RUN_FORMATS and heading_unit(points.heading(cells.name)) is None
    precedes_order = (cells.run_min[stated] < placed_min[stated]).mean() > 0.5
    if beside_clock or (precedes_order and cells.role is not EARLIEST):
        raise format_question(points, cells, ["minutes_after", "minutes", "minutes_of_day", "hours_after"])


def _stated_min(
    cells: Cells, placed_min: Floats, order_day: Floats, first_day: float, start_min: float
) -> Floats:
    """A later role's minutes of the run. `placed_min` is negative for an order that precedes the run."""
    has_date = np.isfinite(cells.day)
    day = np.where(has_date, cells.day - first_day, order_day)
    clock_min = np.where(
        has_date & np.isnan(cells.clock_min), DAY_MIN if cells.role.is_limit else 0, cells.clock_min
    )
    minutes = DAY_MIN * day + clock_min - start_min
    minutes = np.where(np.isnan(cells.run_min), minutes, cells.run_min)
    return np.where(np.isnan(cells.after_min), minutes, placed_min + cells.after_min)


def _pass_midnight(
    points: Points,
    times: dict[TimeRole, Cells],
    lacks_own_date: dict[TimeRole, Bools],
    minutes: dict[TimeRole, Floats],
    placed_min: Floats,
) -> None:
    """Move to the next day the times of day that would precede the start of their window, or their order."""
    later = [role for role in times if role is not PLACED]
    for role in later:
        if role.start in times:
            length_min, clock_min = minutes[role] - minutes[role.start], times[role].clock_min
            is_night = (length_min + DAY_MIN <= _LONGEST_NIGHT_MIN) | (clock_min == 0)
            moved = lacks_own_date[role] & np.isfinite(clock_min) & (length_min < 0) & is_night
            _add_day(points, role, minutes[role], moved, "the start of the window")
    if not _has_order_time(points):
        return

    # A window moves as a whole: when its end has passed, and its start is then soon.
    opens_min, closes_min = {}, {}
    for role in later:
        ends = [minutes[end] for end in later if end.start is role]
        soonest_end = np.fmin.reduce(ends) if ends else minutes[role]
        closes_min[role] = np.fmax(minutes[role], soonest_end)
        opens_min[role] = np.fmin(minutes[role], minutes[role.start or role])
    for role in later:
        is_undated = np.isnan(times[role].day) & np.isfinite(times[role].clock_min)
        is_soon = opens_min[role] + DAY_MIN - placed_min < _LONGEST_NIGHT_MIN
        _add_day(
            points, role, minutes[role], is_undated & (closes_min[role] < placed_min) & is_soon, "the order"
        )


def _add_day(points: Points, role: TimeRole, minutes: Floats, rows: Bools, than: str) -> None:
    minutes[rows] += DAY_MIN
    if moved := int((rows & _good(points)).sum()):
        points.notes.append(
            f"{role.column}: {moved:,} with an earlier time of day than {than} are taken to be after midnight"
        )


def _check_limit(
    points: Points, role: TimeRole, all_minutes: dict[TimeRole, Floats], placed_min: Floats, start_min: float
) -> None:
    """Mark the rows in which a latest time precedes the start of its window, its order or the run."""
    minutes = all_minutes[role]
    name = "end of the window" if role is LATEST else role.column.replace("_", " ")
    if role.start:
        start = "the parcel is ready" if role.start is READY else "the window starts"
        advice = "give its date if it is on a later day"
        _mark(points, minutes < all_minutes[role.start], f"the {name} is before {start}; {advice}")
    is_timed = (placed_min != 0) | (PLACED.column in points.positions)
    duration = f", or set demand.{role.format_key} if it is a duration" if role is DEADLINE else ""
    _mark(
        points,
        (minutes < placed_min) & is_timed,
        f"the {name} is before the order is placed; give its date if it is on a later day{duration}",
    )
    too_early = _good(points) & (minutes < 0)
    if too_early.any():
        opens_min = np.fmin(minutes - 60, all_minutes[role.start or role])
        earliest_min = start_min + min(placed_min[too_early].min(), opens_min[too_early].min())
        _mark(
            points,
            too_early,
            f"the {name} is before the run starts at {clock_text(start_min)}; to start earlier, "
            f"add --set demand.start_hour={max(earliest_min, 0) // 15 / 4:g}",
        )


def _note_start(points: Points, start: RunStart, placed: Cells, placed_min: Floats) -> None:
    if placed.format not in RUN_FORMATS or start.first_date:
        day = start.first_date
        on_day = "" if day is None else f" on {day}" if start.weekday_is_known else f" on {day.day} {day:%B}"
        points.notes.append(f"time: minute 0 is {clock_text(start.clock_min)}{on_day} (demand.start_hour)")
    if PLACED.column not in points.positions and np.isnan(placed.clock_min).all():
        points.notes.append("time: no column, so orders are known from the start of their day")
    if early := int((placed_min[_good(points)] < 0).sum()):
        points.notes.append(
            f"time: {early:,} placed before minute 0 count as placed then; to start earlier, set demand.start_hour"
        )
