"""Saving a plan or a comparison as a folder, and the keys that their summaries share."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dronegis.files.output import check_output_folder, write_folder
from dronegis.files.reading_report import FULL_REPORT, save_reports
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report.prose import weather_date
from dronegis.planning.space.designs import Design
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.results.input_copies import InputCopies
from dronegis.scenario import Scenario

if TYPE_CHECKING:
    from dronegis.viz.report import Report

FORMAT = 1
_FIGURES = (
    "orders",
    "delivered",
    "undelivered",
    "served_share",
    "on_time_share",
    "drone_on_time_share",
    "truck_on_time_share",
    "delivery_min_mean",
    "delivery_min_p95",
    "makespan_min",
    "drone_km",
    "truck_km",
    "feeder_km",
    "energy_kwh",
    "energy_wh_per_delivery",
    "co2_kg",
    "co2_g_per_delivery",
    "cost",
    "cost_per_delivery",
    "cost_equipment",
    "cost_labour",
    "cost_distance",
    "cost_stops",
    "cost_energy",
    "cost_lateness",
)


def json_number(value: float) -> float | None:
    """The value as a float, or None if it is NaN or infinite, which JSON cannot hold."""
    return float(value) if math.isfinite(value) else None


def design_values(design: Design) -> dict[str, Any]:
    """The summary's keys for a design. `drones` includes the drones on trucks, as in a run's summary."""
    return {
        "depots": len(design.layout),
        "drones": design.drones + design.carried_drones,
        "trucks": design.trucks,
        "drones_per_truck": design.mode.scenario.trucks.drones_per_truck if design.trucks else 0,
        "chargers": design.count("chargers") or (None if design.drones else 0),
        "spare_batteries": design.count("spares"),
        "policy": design.mode.policy,
        "drone_type": design.mode.drone_type,
        "truck_type": design.mode.truck_type,
        "infrastructure_cost": design.infrastructure_cost,
    }


def figure_values(trial: Trial, target: Target) -> dict[str, Any]:
    """The summary's keys for a trial: each mean, with the `_low` and `_high` ends of its interval."""
    values: dict[str, Any] = {
        "reps": len(trial.runs),
        "replication": "day" if trial.by_day else "run",
        "worst_day": _worst_day_values(trial, target),
        "infrastructure_cost": trial.infrastructure_cost,
    }
    for name in _FIGURES:
        mean, low, high = map(json_number, trial.figure(name))
        values |= {name: mean, f"{name}_low": low, f"{name}_high": high}
    return values


def _worst_day_values(trial: Trial, target: Target) -> dict[str, Any] | None:
    day = trial.worst_day(target)
    if day is None:
        return None
    names = "orders", "served_share", "on_time_share", "delivery_min_mean", "delivery_min_p95", "cost"
    values = {
        "day": int(day.get("day", 0)) + 1,
        "date": day["date"] or None,
        "weather_date": None if trial.in_weather is None else weather_date(day).isoformat(),
        "target_met": bool(target.excess(day) <= 1),
    }
    return values | {name: json_number(day[name]) for name in names}


def check_folder(folder: Path, kind: str) -> None:
    """Raise InputError unless a result of this `kind` ("plan" or "comparison") can be written to `folder`."""
    check_output_folder(folder, kind, lambda path: _holds_our_result(path, kind))


def save(
    folder: Path,
    kind: str,
    case: PlanningCase,
    summary: Mapping[str, Any],
    scenarios: Mapping[str, Scenario],
    report: "Report",
) -> Path:
    """Write the summary, the scenarios and the report. If anything fails, the folder is left unchanged."""

    def fill(draft: Path) -> None:
        save_reports(case.reports, draft / FULL_REPORT, replaces=folder / FULL_REPORT)
        (draft / f"{kind}.json").write_text(
            json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8"
        )
        copies = InputCopies(draft, replaces=folder)
        for name, scenario in scenarios.items():
            copies.write_scenario(scenario, f"{name}.toml")
        report.write(draft)

    return write_folder(folder, kind, lambda path: _holds_our_result(path, kind), fill)


def _holds_our_result(folder: Path, kind: str) -> bool:
    try:
        return bool(json.loads((folder / f"{kind}.json").read_bytes())["generator"] == "dronegis")
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return False
