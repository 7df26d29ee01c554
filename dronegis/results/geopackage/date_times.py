"""The date-time fields by which QGIS's temporal controller plays a run. They repeat columns of minutes."""

from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from dronegis.results.figures.days import first_date
from dronegis.results.summary import Summary
from dronegis.scenario import Scenario
from dronegis.scenario.schedule import DAY_NAMES

_START_AND_END = {"start_datetime": "start_min", "end_datetime": "end_min"}
_LOADED_AND_UNLOADED = {"loaded_datetime": "loaded_min", "unloaded_datetime": "unloaded_min"}
_FIELDS = {
    "orders": {"placed_datetime": "placed_min", "delivered_datetime": "delivered_min"},
    "legs": _START_AND_END,
    "feeder_legs": _START_AND_END,
    "flights": _START_AND_END,
    "weather": _START_AND_END,
    "days": {"open_datetime": "open_min", "end_datetime": "end_min"},
    "batteries": {"left_datetime": "left_min", "fitted_datetime": "fitted_min"},
    "carries": _LOADED_AND_UNLOADED,
    "transfers": _LOADED_AND_UNLOADED,
    "incidents": {"datetime": "minute"},
}
"""For each layer, the field at which a feature appears and the one at which it disappears, with their columns."""

_FIRST_MONDAY = date(2001, 1, 1)
"""A run that has no dates starts in the week of this day."""


def run_start(scenario: Scenario, summary: Summary, days: pd.DataFrame) -> datetime:
    """The local date and time of minute 0. The date is that of the orders, or else that of the weather record."""
    day = first_date(days)
    if day is None and summary.get("weather_date"):
        day = date.fromisoformat(summary["weather_date"])
    if day is None:
        day = _FIRST_MONDAY + timedelta(days=DAY_NAMES.index((scenario.schedule.days or DAY_NAMES)[0]))
    return datetime.combine(day, time()) + timedelta(hours=scenario.demand.start_hour)


def date_time_fields(layer: str, table: pd.DataFrame, start: datetime) -> dict[str, np.ndarray]:
    """The fields to add to a layer. If a column of the user's has the name of one, the field gets a prefix."""
    taken, fields = {name.casefold() for name in table.columns}, {}
    for name, column in _FIELDS.get(layer, {}).items():
        while name in taken:
            name = f"run_{name}"
        minutes = table[column].to_numpy(dtype=float)
        milliseconds = np.where(np.isfinite(minutes), np.rint(60_000 * minutes), np.nan)
        fields[name] = np.datetime64(start, "ms") + milliseconds.astype("timedelta64[ms]")
    return fields


def without_date_times(table: pd.DataFrame) -> pd.DataFrame:
    """Remove the added fields. No other column has their type, because the user's own columns are text."""
    return table.drop(columns=table.select_dtypes(["datetime", "datetimetz"]).columns)
