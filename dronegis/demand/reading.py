"""Orders from the user's own file. docs/reference/order-files.md says what is understood."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.demand.columns.headings import (
    ROLES,
    note_similar_headings,
    release_unsuitable_columns,
    settle_date_columns,
    unused_date_columns,
)
from dronegis.demand.columns.origins import read_origins
from dronegis.demand.columns.pickups import Pickups, read_pickups
from dronegis.demand.columns.priorities import read_priorities
from dronegis.demand.columns.weights import weights_kg
from dronegis.demand.orders import Orders
from dronegis.demand.times.roles import DEADLINE, EARLIEST, PICKUP_DEADLINE, PLACED, READY
from dronegis.demand.times.timeline import RunStart, Timeline, read_timeline
from dronegis.demand.times.windows import split_windows
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport
from dronegis.geo import City
from dronegis.geo.depots.sites import DepotSites
from dronegis.geo.points.reading import read_points
from dronegis.geo.points.rows import Points
from dronegis.scenario.demand import Demand

_YES, _NO = ("1", "true", "yes", "y", "x"), ("", "0", "false", "no", "n")


@dataclass(frozen=True)
class OrderFile:
    """The orders in a file, and how they were read."""

    orders: Orders
    extras: dict[str, dict[str, str]]
    """For each column that was not used, its text by order id."""
    report: ReadingReport
    has_times: bool
    """Whether it says when orders are placed. If not, every order is known at minute 0."""
    start: RunStart
    """The date and the time of day of minute 0."""
    origin_heading: str | None = None
    """The heading of the column that was read as the origin."""
    dates_warning: str = ""
    """A sentence if the orders were read as one day although an unused column has several dates."""


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """A large table is millions of small objects with no cycles, which Python would search again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_garbage_collection_paused()
def read_orders(path: Path, demand: Demand, city: City, depots: DepotSites | None = None) -> OrderFile:
    """Read orders with the overrides in `demand`. Bad rows raise an InputError, unless they may be skipped.

    `depots` are the user's own depots, which an order may name as its origin.
    """
    return orders_in(read_points(path, demand, ROLES, city), demand, depots)


def orders_in(points: Points, demand: Demand, depots: DepotSites | None) -> OrderFile:
    """Read the other columns of rows whose positions have been found. `points` then has the final roles."""
    if not points.grid.rows:
        raise InputError(f"{points.path} has no orders")
    release_unsuitable_columns(points, demand)
    split_windows(points)
    settle_date_columns(points)
    truck_only = _truck_only(points)
    pickups = read_pickups(points, depots)
    origins = read_origins(points, depots)
    priority = read_priorities(points, demand)
    weight_kg, timeline, ids = _read_columns(points, demand)
    good = np.array(points.good_rows(demand.skip_bad_rows))
    minutes = timeline.minutes
    in_order = good[np.argsort(minutes[PLACED][good], kind="stable")]
    rows = in_order.tolist()

    def optional(values: Floats | None, default: float) -> Floats | None:
        if values is None:
            return None
        column = np.where(np.isnan(values), default, np.maximum(values, 0))[in_order]
        return column if (column != default).any() else None

    orders = Orders(
        placed_min=minutes[PLACED][in_order],
        xy=points.request.city.projection.to_xy(points.lonlat[in_order]),
        weight_kg=weight_kg[in_order],
        deadline_min=_deadlines_min(points, timeline, good, demand)[in_order],
        ids=[ids[row] for row in rows],
        truck_only=[truck_only[row] for row in rows],
        ready_min=optional(minutes[READY], 0),
        earliest_min=optional(minutes[EARLIEST], 0),
        pickup_deadline_min=optional(minutes[PICKUP_DEADLINE], np.inf),
        priority=optional(priority, 1),
    )
    if pickups or origins:
        orders = _with_starts(orders, rows, pickups, origins)
    extras = _extras(points, orders.ids, rows)
    note_similar_headings(points)
    has_times = "time" in points.positions or "date" in points.positions or bool(orders.placed_min.any())
    origin_column = (points.kept_columns | points.positions).get("origin")
    origin_heading = None if origin_column is None else points.grid.header[origin_column]
    dates_warning = "" if timeline.start.first_date else _dates_warning(points)
    points.notes.extend(filter(None, [dates_warning]))
    report = points.report("Orders", len(orders))
    return OrderFile(orders, extras, report, has_times, timeline.start, origin_heading, dates_warning)


def _dates_warning(points: Points) -> str:
    if not (unused := unused_date_columns(points)):
        return ""
    return (
        f"All orders are taken to be on one day, although the column {points.grid.header[unused[0]]!r} has "
        "several dates. If those are the days of the orders, name that column in demand.columns.date."
    )


def _deadlines_min(points: Points, timeline: Timeline, good: Ints, demand: Demand) -> Floats:
    """The file's deadlines. Where it gives none, the usual promise counts from when it could first be kept."""
    minutes, promise_min = timeline.minutes, demand.deadline_min or np.inf
    is_missing = np.isnan(minutes[DEADLINE])
    start_min = np.fmax(minutes[PLACED], minutes[EARLIEST])
    is_ready_late = minutes[READY] >= start_min + (promise_min if "time" in points.positions else 0)
    start_min = np.where(is_ready_late, minutes[READY], start_min)
    if is_missing[good].any():
        promise = f"{demand.deadline_min:g} min after the order" if demand.deadline_min else "none"
        points.notes.append(f"deadline: {promise}, where the file gives none (demand.deadline_min)")
    if demand.deadline_min and (later := int((is_missing & (start_min > minutes[PLACED]))[good].sum())):
        points.notes.append(
            f"deadline: for {later:,} of those, it counts from the window's start or the ready time"
        )
    return np.where(is_missing, start_min + promise_min, minutes[DEADLINE])


def _with_starts(orders: Orders, rows: list[int], pickups: Pickups | None, origins: list[str]) -> Orders:
    """Add where the parcels start. A parcel that is collected at a pickup has no origin."""
    names = [origins[row] for row in rows] if origins else [""] * len(rows)
    if pickups:
        xy = pickups.xy[rows]
        collected = list(zip(rows, np.isfinite(xy[:, 0]).tolist(), strict=True))
        names = [
            "" if is_collected else pickups.depots.get(row, name)
            for (row, is_collected), name in zip(collected, names, strict=True)
        ]
        if np.isfinite(xy).any():
            orders = replace(orders, pickup_xy=xy)
        if pickups.names:
            labels = [pickups.names[row] if is_collected else "" for row, is_collected in collected]
            orders = replace(orders, pickup_names=labels if any(labels) else ())
    return replace(orders, origins=names if any(names) else ())


def _extras(points: Points, ids: Sequence[str], rows: list[int]) -> dict[str, dict[str, str]]:
    """The columns that the results keep as text."""
    grid, extras, unused = points.grid, {}, []
    columns = [
        (heading, grid.column(at)) if at not in points.positions.values() else None
        for at, heading in enumerate(grid.header)
    ]
    for position, column in enumerate([*columns, *points.ignored]):
        if column:
            heading, texts = column
            name = heading if heading and heading not in extras else f"{heading or 'column'}_{position + 1}"
            extras[name] = dict(zip(ids, map(str, map(texts.__getitem__, rows)), strict=True))
            if position not in points.kept_columns.values():
                unused.append(name)
    if unused:
        points.notes.append(f"not used, but kept in the results: {', '.join(unused)}")
    return extras


def _read_columns(points: Points, demand: Demand) -> tuple[Floats, Timeline, list[str]]:
    """Read weights, times and ids. If that reveals rows to skip, read again, so that those decide nothing."""
    known_notes, known_problems = len(points.notes), len(points.grid.problems)
    columns = weights_kg(points, demand), read_timeline(points, demand), _ids(points)
    if demand.skip_bad_rows and known_problems < len(points.grid.problems) < len(points.grid.rows):
        del points.notes[known_notes:]
        return weights_kg(points, demand), read_timeline(points, demand), _ids(points)
    return columns


def _ids(points: Points) -> list[str]:
    grid = points.grid
    if "id" not in points.positions:
        points.notes.append(f"id: no column, so each order is named by the number of its {grid.row_word}")
        return list(map(str, grid.lines))
    ids = list(map(str, points.texts("id")))
    first: dict[str, int] = {}
    for index, name in enumerate(ids):
        if index in grid.problems:
            continue
        if not name:
            grid.problems.setdefault(index, "id is empty")
        elif first.setdefault(name, index) != index:
            grid.problems.setdefault(index, f"id {name[:40]!r} is also on {grid.place(first[name])}")
    return ids


def _truck_only(points: Points) -> list[bool]:
    if "truck_only" not in points.positions:
        return [False] * len(points.grid.rows)
    answers = [text.lower() for text in points.texts("truck_only")]
    for index, answer in enumerate(answers):
        if answer not in _YES + _NO:
            points.grid.problems.setdefault(index, f"truck_only is {answer[:40]!r}, not yes or no")
    return [answer in _YES for answer in answers]
