"""Combine the replications of one setting into means and confidence intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dronegis.arrays import Ints
from dronegis.scenario import Scenario
from dronegis.study.analysis.impact import RISK_CLASSES
from dronegis.study.analysis.statistics import (
    Series,
    interval,
    mean_of,
    warm_up_orders,
    welch_curve,
    without_zero_width,
)
from dronegis.study.running.jobs import Result

_NOT_FIGURES = {"format", "seed"}
_PERCENTILES = (50, 90, 95, 99)
_VALID_IF_STOPPED = {"depots", "drones", "trucks", "infrastructure_cost", "throughput_per_hour"}
"""The figures that still mean something when a run is stopped early."""


@dataclass(frozen=True)
class Estimates:
    """A setting's row, a row for each of its replications, and its Welch curve."""

    setting: dict[str, Any]
    runs: list[dict[str, Any]]
    curve: tuple[Ints, Series]


def has_warm_up(scenario: Scenario) -> bool:
    """Whether a run stands for continuous operation. If it is one or more working days, no part of it is removed."""
    demand = scenario.demand
    is_one_day = demand.at_once or (demand.hours is not None and demand.hours <= 24)
    return not (demand.is_given or is_one_day or scenario.schedule.is_set)


def estimate(
    scenario: Scenario, results: Sequence[Result], test: Result | None, confidence: float
) -> Estimates:
    """Replication and deletion: the same warm-up is cut from every run, and each run is one observation."""
    done = [result for result in results if result.error is None]
    stopped = sum(not result.figures["finished"] for result in done)
    verdict = test.figures if test else {}
    stability = verdict.get("stability")
    if stability == "metastable" and done and stopped == len(done):
        stability = "unstable"
    is_steady = bool(done) and not stopped and (test is None or stability == "stable")
    is_steady &= not scenario.demand.saturated
    figures, warm_up = run_figures(scenario, results, is_steady)
    setting: dict[str, Any] = {"stability": stability}
    for name in dict.fromkeys(
        name for each in (_delivery(np.empty(0), np.empty(0)), *figures) for name in each
    ):
        if name in RISK_CLASSES:
            setting[name] = np.fmax.reduce([each.get(name, np.nan) for each in figures])
            continue
        known = not stopped or name in _VALID_IF_STOPPED
        found = interval([each.get(name, np.nan) for each in figures if known], confidence)
        if scenario.demand.is_given:
            found = without_zero_width(found)
        setting |= {name: found.mean, f"{name}_low": found.low, f"{name}_high": found.high}
    setting |= {
        "warm_up_orders": warm_up if is_steady else np.nan,
        "capacity_per_hour": verdict.get("capacity_per_hour", setting.get("saturated_per_hour", np.nan)),
        "reps": len(done),
        "stopped_runs": stopped,
        "failed_runs": len(results) - len(done),
        "error": next((result.error for result in (*results, test) if result and result.error), None),
    }
    runs = [
        {"finished": result.figures.get("finished", False), "error": result.error, **each}
        for result, each in zip(results, figures, strict=True)
    ]
    return Estimates(setting, runs, welch_curve([result.delivery_min for result in done]))


def run_figures(
    scenario: Scenario, results: Sequence[Result], is_steady: bool
) -> tuple[list[dict[str, float]], int]:
    """The figures of each run, and the number of orders that were cut from each as the warm-up.

    Unless the runs are steady, they have no delivery times but those of the whole run.
    """
    series = [result.delivery_min for result in results if result.error is None]
    warm_up = warm_up_orders(series) if is_steady and has_warm_up(scenario) else 0
    return [{} if result.error else _figures(result, warm_up, is_steady) for result in results], warm_up


def _figures(result: Result, warm_up: int, is_steady: bool) -> dict[str, float]:
    summary = _numbers(result.figures)
    kept = slice(warm_up, None if is_steady else 0)
    steady = _delivery(result.delivery_min[kept], result.depot_km[kept])
    whole = {f"whole_run_{name}": summary[name] for name in ("delivery_min_mean", "delivery_min_p95")}
    return summary | steady | whole


def _numbers(summary: Mapping[str, Any]) -> dict[str, float]:
    return {
        name: np.nan if value is None else value
        for name, value in summary.items()
        if name not in _NOT_FIGURES and isinstance(value, int | float | None) and not isinstance(value, bool)
    }


def _delivery(delivery_min: Series, depot_km: Series) -> dict[str, float]:
    """The mean, the percentiles, and the quarters of the customers nearest to and farthest from a depot."""
    delivered = ~np.isnan(delivery_min)
    minutes = delivery_min[delivered][depot_km[delivered].argsort(kind="stable")].astype(float)
    near, _, _, far = map(mean_of, np.array_split(minutes, 4))
    percentiles = (
        np.percentile(minutes, _PERCENTILES).tolist() if len(minutes) else [np.nan] * len(_PERCENTILES)
    )
    return {
        "delivery_min_mean": mean_of(minutes),
        **{f"delivery_min_p{p}": value for p, value in zip(_PERCENTILES, percentiles, strict=True)},
        "near_delivery_min_mean": near,
        "far_delivery_min_mean": far,
        "far_to_near_ratio": far / near if near else np.nan,
    }
