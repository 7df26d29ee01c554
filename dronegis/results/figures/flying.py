"""The figures of a summary that say how far the drones can fly, and when."""

from typing import Any

import numpy as np

from dronegis.flight.airframe import Airframe
from dronegis.journal import Record
from dronegis.results.figures.working_time import Spans
from dronegis.scenario import Scenario


def reach(scenario: Scenario) -> dict[str, float | None]:
    """The radius of a delivery in calm air, with the full payload and with no load; None if there are no drones."""
    if not scenario.all_drones:
        return {"drone_reach_km": None, "drone_reach_empty_km": None}
    airframe = Airframe.of(scenario.drones)
    return {
        "drone_reach_km": airframe.reach_km(airframe.payload_kg),
        "drone_reach_empty_km": airframe.reach_km(0.0),
    }


def weather_figures(record: Record, working: Spans) -> dict[str, Any]:
    """The share of the working time in which drones could fly, and the hours lost to each cause."""
    forecast = record.forecast
    grounded_hours: dict[str, float] = {}
    if forecast.has_storms:
        grounded = [hour for hour in forecast.hours(record.last_min) if hour.grounded_by]
        start_min = np.array([hour.start_min for hour in grounded])
        for hour, minutes in zip(grounded, working.minutes_within(start_min, start_min + 60), strict=True):
            if minutes:
                grounded_hours[hour.grounded_by] = (
                    grounded_hours.get(hour.grounded_by, 0) + float(minutes) / 60
                )
    has_weather = record.scenario.all_drones and (forecast.from_file or not forecast.is_calm)
    is_known = has_weather and working.total_min
    return {
        "weather_date": forecast.from_file.date.isoformat() if forecast.from_file else "",
        "flyable_share": max(1 - 60 * sum(grounded_hours.values()) / working.total_min, 0.0)
        if is_known
        else None,
        "grounded_hours": grounded_hours if is_known else {},
    }
