"""The time axis of a map's playback, which leaves out the nights of a run that lasts several days."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from dronegis.results.figures.days import first_date
from dronegis.working_days import DAY_MIN

if TYPE_CHECKING:
    from dronegis.results import Run
    from dronegis.viz.excerpt import Excerpt
    from dronegis.viz.packing import Json

_AT_REST = ("wait", "queue", "charge", "swap")
_SHORTEST_NIGHT_MIN = 180
_ROUND_MIN = 10


def pack_clock(run: Run, shown: Excerpt) -> Json:
    """Return what the page needs to show minutes as dates and times, and the stretches of time that it plays."""
    start_hour = run.scenario.demand.start_hour
    first = first_date(run.days)
    return {
        "startHour": start_hour,
        "firstDate": first.isoformat() if first else None,
        "stretches": stretches(shown, midnight_min=DAY_MIN - 60 * start_hour),
    }


def pack_grounded(run: Run) -> list[tuple[float, float, str]]:
    """Return the first minute, the last minute and the cause of each hour in which drones cannot fly."""
    grounded = run.weather[run.weather["grounded_by"] != ""]
    return list(grounded[["start_min", "end_min", "grounded_by"]].itertuples(index=False, name=None))


def stretches(shown: Excerpt, midnight_min: float) -> list[tuple[float, float]]:
    """Find the first and last minute of each stretch of time that is played.

    A run that ends before `midnight_min` is one stretch. In a longer run, three hours or more in which no vehicle
    works are left out. The first stretch starts before minute 0 if a feeder van does.
    """
    legs = shown.legs[~shown.legs["activity"].isin(_AT_REST)]
    starts_min = legs["start_min"].to_numpy(dtype=float)
    start_min, end_min = float(math.floor(starts_min.min(initial=0))), max(shown.end_min, 1)
    if end_min < midnight_min or legs.empty:
        return [(start_min, end_min)]
    done_min = np.minimum(np.maximum.accumulate(legs["end_min"].to_numpy(dtype=float)), end_min)
    rests = zip([start_min, *done_min.tolist()], [*starts_min.tolist(), end_min], strict=True)
    edges_min = [start_min]
    for from_min, to_min in rests:
        if to_min - from_min >= _SHORTEST_NIGHT_MIN:
            edges_min += [_ROUND_MIN * math.ceil(from_min / _ROUND_MIN), _ROUND_MIN * (to_min // _ROUND_MIN)]
    pairs = list(zip(edges_min[::2], [*edges_min[1::2], end_min], strict=True))
    return pairs[1:] if pairs[0][1] <= pairs[0][0] else pairs  # a run may begin with a night
