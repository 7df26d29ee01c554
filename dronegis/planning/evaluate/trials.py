"""A trial: the runs of one design, and their figures."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from dronegis.idle_usage import SiteCounts
from dronegis.planning.space.designs import Design
from dronegis.planning.target import Target
from dronegis.reasons import Cure, Reason, undelivered
from dronegis.scenario import Scenario
from dronegis.study.analysis.estimates import run_figures
from dronegis.study.analysis.statistics import UNKNOWN, Interval, interval, without_zero_width
from dronegis.study.running.jobs import Result

CONFIDENCE = 0.95
_WEIGHTS = {
    "served_share": "orders",
    "on_time_share": "orders",
    "drone_on_time_share": "delivered_by_drone",
    "truck_on_time_share": "delivered_by_truck",
    "late_share": "within_reach",
    "missed_share": "within_reach",
    "delivery_min_mean": "delivered",
    "delivery_min_p95": "delivered",
    "cost_per_delivery": "delivered",
    "energy_wh_per_delivery": "delivered",
    "co2_g_per_delivery": "delivered",
}
"""For each figure that is a ratio, the count by which a working day is weighted."""
_LEVELS = (
    "day",
    "makespan_min",
    "infrastructure_cost",
    "feeder_infrastructure",
    "investment",
    "drones",
    "trucks",
    *SiteCounts._fields,
)
"""Figures that are neither ratios nor amounts that add up."""


class Row(NamedTuple):
    """The result of one run or working day, with the day of the weather record and the weight of that day."""

    result: Result
    seed: int
    weather_date: date | None = None
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class Trial:
    """The runs of one design. If `error` is set, the design could not be simulated."""

    design: Design
    runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    """One row per run or working day, with the figures of a sweep and the shares of served, late and missed orders."""
    reasons: Mapping[Reason, int] = field(default_factory=dict)
    """The number of undelivered orders for each reason, summed over the runs."""
    error: str = ""
    by_day: bool = False
    """Whether the rows of `runs` are working days."""
    in_weather: pd.DataFrame | None = None
    """With a weather record, the rows of which those of `runs` are the weighted means, with their `weight`."""
    reps: int = 0
    max_orders: int = 0
    """With `reps`, the arguments of `Evaluator.trial` that give another design the same seeds and run length."""

    @classmethod
    def of(cls, design: Design, scenario: Scenario, rows: Sequence[Row], by_day: bool = False) -> Self:
        """Build a trial from the results of its runs, or of their working days."""
        results = [row.result for row in rows]
        if error := next((result.error for result in results if result.error), ""):
            return cls(design, error=error)
        is_finished = all(result.figures["finished"] for result in results)
        by_run = [undelivered(result.figures) for result in results]
        figures = run_figures(scenario, results, is_steady=is_finished)[0]
        runs = pd.DataFrame(
            [
                {"finished": result.figures["finished"], **each, "date": result.figures.get("date", "")}
                | _derived_figures(design, each, reasons)
                for result, each, reasons in zip(results, figures, by_run, strict=True)
            ]
        )
        reasons: Counter[Reason] = sum(map(Counter, by_run), Counter())
        if not any(row.weather_date for row in rows):
            return cls(design, runs, reasons, by_day=by_day)
        runs["weight"], runs["weather_date"] = (
            [row.weight for row in rows],
            [row.weather_date for row in rows],
        )
        means = _means_over_weather(runs, [row.seed for row in rows])
        return cls(design, means, reasons, by_day=by_day, in_weather=runs)

    @cached_property
    def is_overloaded(self) -> bool:
        """Whether a run was stopped early, because its queue kept growing or its service was sure to be too bad."""
        return not self.error and not self.runs["finished"].all()

    @property
    def infrastructure_cost(self) -> float:
        """The design's infrastructure cost, and that of its feeder vans for the share of the time that they work."""
        has_feeders = bool(self.design.layout.sites.warehouses) and not self.error
        return self.design.infrastructure_cost + (
            float(self.runs["feeder_infrastructure"].mean()) if has_feeders else 0
        )

    @property
    def ranking_cost(self) -> float:
        """The cost per delivery, or the infrastructure cost if that is the objective."""
        if self.design.mode.scenario.costs.objective == "infrastructure":
            return self.infrastructure_cost
        return self.figure("cost_per_delivery").mean

    def figure(self, name: str) -> Interval:
        """The mean of a figure over the runs, with its 95% interval; NaN if a run did not finish."""
        if self.error or self.is_overloaded:
            return UNKNOWN
        return self._interval(self.observations(name))

    def difference(self, other: "Trial", name: str) -> Interval:
        """A figure minus that of another trial, paired run by run or day by day, over the runs that both have."""
        ours, theirs = self.observations(name), other.observations(name)
        if self.by_day:  # a slow fleet may work on one more day at the end of a run
            ours, theirs = (each.set_axis(trial._day_keys) for each, trial in ((ours, self), (theirs, other)))
            if self.has_same_orders:
                ours, theirs = _repeated_like(ours, theirs), _repeated_like(theirs, ours)
            last_run = min(ours.index[-1][0], theirs.index[-1][0])
            ours, theirs = ours.loc[:last_run].align(theirs.loc[:last_run])
            ours, theirs = (each.fillna(each.mean()) for each in (ours, theirs))
        # A trial whose runs cannot differ has one row, which stands for all of them.
        ours, theirs = (
            each.iloc[0] if len(each) == 1 < max(len(ours), len(theirs)) else each for each in (ours, theirs)
        )
        return self._interval(ours - theirs)

    @property
    def days(self) -> list[dict[str, Any]]:
        """The figures of each simulated day that has orders; empty unless runs have several days or sample weather."""
        if self.is_overloaded or not (self.by_day or self.in_weather is not None):
            return []
        rows = self.runs if self.in_weather is None else self.in_weather
        return rows[rows["orders"] > 0].to_dict("records")

    def worst_day(self, target: Target) -> dict[str, Any] | None:
        """The figures of the one of `days` that is furthest from the target, if there are any."""
        return max(self.days, key=lambda day: (target.excess(day), day["delivery_min_mean"]), default=None)

    @property
    def has_same_orders(self) -> bool:
        """Whether the orders are the user's own, so that no seed changes them."""
        return self.design.mode.scenario.demand.is_given

    @property
    def _day_keys(self) -> pd.MultiIndex:
        """The run and the day of each row."""
        day = self.runs["day"]
        return pd.MultiIndex.from_arrays([(day.diff() <= 0).cumsum(), day])

    def _interval(self, values: pd.Series) -> Interval:
        found = interval(values, CONFIDENCE)
        return without_zero_width(found) if self.has_same_orders else found

    def observations(self, name: str) -> pd.Series:
        """A figure's value in each row.

        Days differ in size, so for a ratio these are the linearised values of the ratio estimator (Cochran 1977,
        chapter 6). Their mean is the ratio over all days, and their spread gives its interval.
        """
        values = self.runs[name].astype(float)
        if not (self.by_day and name in _WEIGHTS):
            return values
        weights = self.runs[_WEIGHTS[name]]
        if not weights.any():
            return values
        totals = self.runs["cost"] if name == "cost_per_delivery" else (values * weights).fillna(0)
        ratio = totals.sum() / weights.sum()
        return ratio + (totals - ratio * weights) / weights.mean()

    @cached_property
    def means(self) -> dict[str, float]:
        """The means of the figures that a target can limit."""
        return {name: self.figure(name).mean for name in _LIMITED}


_LIMITED = ("delivery_min_mean", "delivery_min_p95", "late_share", "makespan_min", "missed_share")


def _repeated_like(days: pd.Series, other: pd.Series) -> pd.Series:
    """The days of a single run, repeated for each run that `other` has. Those of several runs stay as they are."""
    return days if days.index[-1][0] else pd.concat(dict.fromkeys(other.index.unique(0), days.loc[0]))


def _means_over_weather(rows: pd.DataFrame, seeds: Sequence[int]) -> pd.DataFrame:
    """One row for each run or working day, with the weighted means of its figures in each kind of weather."""
    keys = [pd.Series(seeds, index=rows.index), *([rows["day"]] if "day" in rows else [])]
    figures = rows.select_dtypes("number").drop(columns="weight")

    def total(values: Any) -> Any:
        return values.mul(rows["weight"], axis=0).groupby(keys).sum(min_count=1)

    means = total(figures)
    for name in figures.columns.intersection([*_WEIGHTS, *_LEVELS]):
        counts = figures[name].notna() * (figures[_WEIGHTS[name]] if name in _WEIGHTS else 1)
        means[name] = total(figures[name] * counts) / total(counts)
    # The weights add up to 1 only roughly, and a count that is the same in all weather must stay exact.
    return means.round(9).assign(finished=rows["finished"].groupby(keys).all()).reset_index(drop=True)


def cures_of(design: Design) -> frozenset[Cure]:
    """The cures that make an undelivered order count as missed: a larger fleet of the same operating mode."""
    cures = set()
    if design.drones:  # a design has none only if drones can carry no order, or are not allowed
        cures.add(Cure.MORE_DRONES)
    if design.mode.has_trucks:
        cures.add(Cure.MORE_TRUCKS)
    return frozenset(cures)


def _derived_figures(
    design: Design, figures: Mapping[str, float], reasons: Mapping[Reason, int]
) -> dict[str, float]:
    """The figures of a run or day that the planner adds to those of a sweep."""
    cures, delivered = cures_of(design), figures["delivered"]
    missed = sum(orders for reason, orders in reasons.items() if reason.cures & cures)
    return {
        "feeder_infrastructure": figures["infrastructure_cost"] - design.infrastructure_cost,
        "within_reach": delivered + missed,
        "served_share": delivered / figures["orders"] if figures["orders"] else math.nan,
        "missed_share": missed / max(delivered + missed, 1),
        "late_share": (delivered + missed - figures["on_time"]) / max(delivered + missed, 1),
        "energy_wh_per_delivery": 1000 * figures["energy_kwh"] / delivered if delivered else math.nan,
    }
