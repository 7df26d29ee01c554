"""The weighting of time in the day-night level (DNL): the night penalty, and the days that a run stands for."""

import numpy as np

from dronegis.arrays import Floats
from dronegis.journal import Record
from dronegis.results.figures.working_time import makespan_of, working_time
from dronegis.working_days import DAY_MIN

_NIGHT_ENDS_MIN, _NIGHT_STARTS_MIN = 7 * 60, 22 * 60
_NIGHT_WEIGHT = 10
"""A penalty of 10 dB."""


def weighted_seconds(start_min: Floats, end_min: Floats, midnight_min: float) -> Floats:
    """The length of each span of a run, where a second between 22:00 and 07:00 counts ten times."""
    night_min = _night_min_until(end_min - midnight_min) - _night_min_until(start_min - midnight_min)
    return 60 * (end_min - start_min + (_NIGHT_WEIGHT - 1) * night_min)


def _night_min_until(since_midnight_min: Floats) -> Floats:
    days, clock_min = np.divmod(since_midnight_min, DAY_MIN)
    today_min = np.minimum(clock_min, _NIGHT_ENDS_MIN) + np.maximum(clock_min - _NIGHT_STARTS_MIN, 0)
    return days * (DAY_MIN - _NIGHT_STARTS_MIN + _NIGHT_ENDS_MIN) + today_min


def days_flown(record: Record, start_min: Floats, seconds: Floats) -> float:
    """The number of days over which the sound of a run is averaged. It is at least 1.

    The days are the run's working days, or else periods of 24 hours. A backlog that is worked off after the last
    order must not dilute the level. So the time after the last whole day of orders counts only by its time in the
    air, relative to the mean of those days.

    Args:
        record: The run.
        start_min: When each leg in the air began.
        seconds: The `weighted_seconds` of those legs.
    """
    makespan_min, demand = makespan_of(record), record.scenario.demand
    if record.working_days.has_days:
        opens_min = working_time(record, makespan_min).open_min
    else:
        opens_min = np.arange(0, makespan_min, DAY_MIN)
    per_day = np.bincount(np.searchsorted(opens_min[1:], start_min, "right"), seconds, len(opens_min))
    last_order_day = int(
        np.searchsorted(opens_min[1:], record.outcomes["placed_min"].max(initial=0), "right")
    )
    # Unless the days are given, the orders may stop at any time of their last day.
    days_are_given = record.working_days.has_days and (demand.file or demand.listed or demand.days > 1)
    whole_days = last_order_day + 1 if days_are_given else max(last_order_day, 1)
    if not (whole_days_s := per_day[:whole_days].sum()):
        return float(max(whole_days, int(np.count_nonzero(per_day))))
    days_until_last_flight = max(whole_days, int(np.flatnonzero(per_day)[-1]) + 1)
    return float(min(days_until_last_flight, whole_days * per_day.sum() / whole_days_s))
