"""The details of each order, such as its ready time, lined up with the journal's outcomes."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.journal import Record

LATE_SLACK_MIN = 1e-9


def by_order(record: Record, rows: NDArray[np.void], field: str, default: float) -> NDArray[Any]:
    """A field of `record.terms` or `record.transfers` for each outcome, with a default for orders that have no row."""
    values = np.full(len(record.outcomes), default, dtype=rows.dtype[field])
    if not len(rows):
        return values
    values[rows["order"]] = rows[field]
    return values[record.outcomes["order"]]


def first_possible_min(record: Record) -> Floats:
    """For each outcome, the minute by which the order is placed, is ready and has an open window."""
    placed_min = record.outcomes["placed_min"]
    if not len(record.terms):
        return placed_min
    ready_min, earliest_min = (
        by_order(record, record.terms, key, 0) for key in ("ready_min", "earliest_min")
    )
    return np.maximum(placed_min, np.maximum(ready_min, earliest_min))


def available_min(record: Record) -> Floats:
    """For each outcome, the first minute within the opening hours at which the order could be served."""
    minutes = first_possible_min(record)
    if not record.scenario.schedule.is_set:
        return minutes
    return np.array([record.working_days.opening.next_open_min(minute) for minute in minutes.tolist()])


def late_min(record: Record) -> Floats:
    """For each outcome, the minutes by which it was delivered late: 0 if it was on time, NaN if not delivered."""
    return np.maximum(record.outcomes["delivered_min"] - record.outcomes["deadline_min"], 0)
