"""The minutes that an animation plays, and how its clock shows them."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.results.figures.days import first_date
from dronegis.viz.excerpt import whole_run
from dronegis.viz.playback import pack_grounded, stretches
from dronegis.working_days import DAY_MIN

if TYPE_CHECKING:
    from dronegis.results import Run


class RunClock:
    """The time of a run, or of one of its days, without the nights.

    Attributes:
        stretches: The first and last minute of each stretch of time that is played.
        since_min: The start of the day that is played, or minus infinity for the whole run.
        grounded: The first minute, the last minute and the cause of each hour in which drones cannot fly.
        has_days: Whether the clock must show the day as well as the time.
    """

    def __init__(self, run: Run, day: int | None = None) -> None:
        self._offset_min, self._first_date = 60 * run.scenario.demand.start_hour, first_date(run.days)
        # The charging after the last vehicle is back has nothing to show.
        end_min = run.orders["placed_min"].to_numpy(dtype=float).max(initial=run.summary["makespan_min"])
        self.stretches = stretches(
            replace(whole_run(run), end_min=end_min), midnight_min=DAY_MIN - self._offset_min
        )
        self.since_min, self.grounded = -math.inf, pack_grounded(run)
        last_day = self._day(self.stretches[-1][1]) + 1
        self.has_days = last_day > 1 or self._first_date is not None
        if day is not None:
            self.since_min = (day - 1) * DAY_MIN - self._offset_min
            cut = [
                (max(start, self.since_min), min(end, self.since_min + DAY_MIN))
                for start, end in self.stretches
            ]
            self.stretches = [(start, end) for start, end in cut if start < end]
            if not self.stretches:
                raise InputError(
                    f"no vehicle works on day {day}; the run starts on day 1 and ends on day {last_day}"
                )

    def minutes(self, count: int) -> Floats:
        """Choose `count` minutes at equal steps of the time that is played, from its start to its end."""
        starts, ends = np.array(self.stretches).T
        played_min = np.cumsum(ends - starts)
        positions = np.linspace(0, played_min[-1], count)
        stretch = np.searchsorted(played_min, positions)
        return ends[stretch] - (played_min[stretch] - positions)

    def day_text(self, minute: float) -> str:
        """The date, such as "Tue 3 Mar 2026", or "Day 2" in a run that has no dates."""
        if self._first_date is None:
            return f"Day {self._day(minute) + 1}"
        date = self._first_date + timedelta(days=self._day(minute))
        return f"{date:%a} {date.day} {date:%b %Y}"

    def time_text(self, minute: float) -> str:
        """The time of day, such as "09:05"."""
        hours, minutes = divmod(math.floor(self._offset_min + minute + 1e-6) % DAY_MIN, 60)
        return f"{hours:02.0f}:{minutes:02.0f}"

    def grounded_text(self, minute: float) -> str:
        """Say why drones cannot fly. The text is empty if they can."""
        causes = [cause for start, end, cause in self.grounded if start <= minute < end]
        return f"Drones grounded by {causes[0]}" if causes else ""

    def _day(self, minute: float) -> int:
        return math.floor((self._offset_min + minute + 1e-6) / DAY_MIN)
