"""The figures of each working day of a run, in the form of a run's summary, so that days can be replications."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dronegis.arrays import Floats, Ints
from dronegis.cost import cost_parts
from dronegis.idle_usage import SiteCounts
from dronegis.journal import DELIVERED, UNDELIVERED, Record
from dronegis.results.figures.days import day_figures
from dronegis.results.figures.emissions import emissions
from dronegis.results.figures.order_terms import LATE_SLACK_MIN, available_min, by_order, late_min
from dronegis.results.figures.pricing import usage
from dronegis.study.analysis.open_hours import service_start
from dronegis.study.analysis.statistics import mean_of
from dronegis.working_days import DAY_MIN

_SAME_EACH_DAY = (
    "finished",
    *SiteCounts._fields,
    "drones",
    "trucks",
    "infrastructure_cost",
    "investment",
    "drone_utilisation",
    "truck_utilisation",
    "undelivered_cures",
)


def start_min(record: Record) -> Floats:
    """For each outcome, the minute from which the planner counts its delivery time."""
    ready_min, earliest_min = (
        by_order(record, record.terms, key, 0) for key in ("ready_min", "earliest_min")
    )
    return service_start(record.working_days.opening, record.outcomes["placed_min"], ready_min, earliest_min)[
        1
    ]


def day_summaries(record: Record, summary: Mapping[str, Any]) -> tuple[list[dict[str, Any]], Ints]:
    """The figures of each working day, and for each outcome the position of its day in that list.

    Args:
        record: A run that has working days.
        summary: Its summary, with the cures of its reasons.
    """
    scenario, outcomes, table = record.scenario, record.outcomes, pd.DataFrame(day_figures(record))
    rows = np.maximum(np.searchsorted(table["open_min"], available_min(record), side="right") - 1, 0)
    on_time = np.where(outcomes["status"] == DELIVERED, late_min(record) <= LATE_SLACK_MIN, np.nan)
    by_drone = outcomes["vehicle"] < scenario.all_drones
    days = []
    for row, day in enumerate(table.to_dict("records")):
        is_today = rows == row
        reasons = np.bincount(outcomes["reason"][is_today & (outcomes["status"] == UNDELIVERED)])
        day |= {name: summary[name] for name in _SAME_EACH_DAY} | {
            "undelivered_reasons": {str(record.reasons[code]): int(n) for code, n in enumerate(reasons) if n},
            "drone_on_time_share": mean_of(on_time[is_today & by_drone]),
            "truck_on_time_share": mean_of(on_time[is_today & ~by_drone]),
            "makespan_min": day["end_min"] - DAY_MIN * day["day"],
        }
        days.append(day | cost_parts(scenario.costs, usage(scenario, day)) | emissions(scenario.impact, day))
    return days, rows
