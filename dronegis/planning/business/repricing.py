"""Pricing the runs already made again, with another price or another amount of work."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dronegis.arrays import Floats
from dronegis.cost import Usage, cost_parts
from dronegis.planning.business.business_case import SideName
from dronegis.planning.evaluate.evaluator import Evaluator
from dronegis.planning.evaluate.tasks import Task
from dronegis.planning.evaluate.trials import CONFIDENCE, Trial
from dronegis.results.figures.pricing import usage
from dronegis.scenario import Costs
from dronegis.study.analysis.statistics import Interval, interval, point_estimate, without_zero_width

DEMAND_KEY = "demand.orders_per_hour"
_WORK = (
    "drone_stops",
    "truck_stops",
    "feeder_parcels",
    "drone_km",
    "truck_km",
    "energy_kwh",
    "battery_cycles",
    "lateness_min",
)
"""The amounts that grow in proportion to the orders, if the fleet and its hours stay the same."""


@dataclass(frozen=True, eq=False)
class PricedRuns:
    """What the runs of one design used, with the prices for it.

    Attributes:
        trial: The runs as they were simulated.
        prices: The prices, which may differ from the trial's.
        used: What each run or working day pays for.
        orders: The number of orders in each.
        orders_per_hour: The value of `DEMAND_KEY` that `used` stands for.
    """

    trial: Trial
    prices: Costs
    used: tuple[Usage, ...]
    orders: Floats
    orders_per_hour: float

    @classmethod
    def of(cls, trial: Trial) -> Self:
        """The runs of a trial, at its own prices."""
        scenario = trial.design.scenario()
        used = tuple(usage(scenario, row) for row in trial.runs.to_dict("records"))
        return cls(
            trial, scenario.costs, used, trial.runs["orders"].to_numpy(float), scenario.demand.orders_per_hour
        )

    @property
    def is_total(self) -> bool:
        """Whether the objective is the total cost, and not the infrastructure."""
        return self.prices.objective == "total"

    @property
    def days(self) -> int:
        """The number of runs or working days that have orders. A slow fleet may also work on a day that has none."""
        return max(int(np.count_nonzero(self.orders)), 1)

    @property
    def delivered(self) -> Floats:
        """The deliveries of each run or working day."""
        return np.array([used.drone_stops + used.truck_stops for used in self.used], dtype=float)

    def costs(self) -> Floats:
        """The total cost of each run or working day."""
        return np.array([sum(cost_parts(self.prices, used).values()) for used in self.used])

    def by_day(self) -> tuple[Floats, Floats]:
        """The cost and the deliveries of each of `days`. A day without orders is added to the day before it."""
        day = np.maximum(np.cumsum(self.orders > 0) - 1, 0)
        return np.bincount(day, self.costs()).astype(float), np.bincount(day, self.delivered).astype(float)

    def cost(self) -> float:
        """All costs divided by all deliveries, or the infrastructure cost if that is the objective."""
        if not self.is_total:
            return float(np.mean([used.infrastructure_cost(self.prices) for used in self.used]))
        delivered = self.delivered.sum()
        return float(self.costs().sum() / delivered) if delivered else math.nan

    def with_work(self, factor: float) -> Self:
        """The same fleet and hours, with the orders, distances and energy multiplied by `factor`."""
        used = tuple(scaled(each, dict.fromkeys(_WORK, factor)) for each in self.used)
        return replace(
            self, used=used, orders=factor * self.orders, orders_per_hour=factor * self.orders_per_hour
        )

    def at(self, key: str, value: float) -> Self:
        """The same runs with another value of a `costs` key, or of `DEMAND_KEY`."""
        if key == DEMAND_KEY:
            return self.with_work(value / self.orders_per_hour)
        return replace(self, prices=self.prices.model_copy(update={key.removeprefix("costs."): value}))


def first_runs(evaluator: Evaluator, trial: Trial, reps: int) -> Task[PricedRuns]:
    """The first `reps` fresh runs of a trial. They come from the evaluator's cache."""
    if reps < trial.reps:
        trial = yield from evaluator.trial(trial.design, reps, trial.max_orders, fresh=True)
    return PricedRuns.of(trial)


def scaled(used: Usage, factors: dict[str, float]) -> Usage:
    """A usage with some of its amounts multiplied. An amount that is None stays None."""
    amounts: dict[str, Any] = {
        name: factor * amount for name, factor in factors.items() if (amount := getattr(used, name))
    }
    return replace(used, **amounts)


@dataclass(frozen=True)
class Pair:
    """The two sides on the same orders. Savings are per delivery, or in infrastructure if that is the objective.

    Attributes:
        baseline: The runs of the baseline, or its cost per delivery.
        challenger: The runs of the design with drones.
    """

    baseline: PricedRuns | float
    challenger: PricedRuns

    @property
    def baseline_cost(self) -> float:
        """The baseline's cost per delivery, or its infrastructure cost."""
        return self.baseline if isinstance(self.baseline, float) else self.baseline.cost()

    def at(self, key: str, value: float, side: SideName | None = None) -> "Pair":
        """Both sides, or only `side`, with another value of a key. A given cost per delivery does not change."""
        baseline = self.baseline
        if side != "challenger" and not isinstance(baseline, float):
            baseline = baseline.at(key, value)
        return Pair(baseline, self.challenger if side == "baseline" else self.challenger.at(key, value))

    def saving(self) -> float:
        """The baseline's cost minus the cost with drones."""
        return self.baseline_cost - self.challenger.cost()

    def saving_interval(self) -> Interval:
        """The saving with its 95% interval, from the differences run by run or day by day."""
        if not self.challenger.is_total:
            return point_estimate(self.saving())
        ours, delivered = self.challenger.by_day()
        if isinstance(self.baseline, float):
            theirs = self.baseline * delivered
        else:
            theirs, their_delivered = self.baseline.by_day()
            theirs = theirs * delivered.mean() / their_delivered.mean()
        # A side whose runs cannot differ has one run, which stands for all of them.
        if self.challenger.trial.has_same_orders:
            ours, theirs = (np.resize(each, max(len(ours), len(theirs))) for each in (ours, theirs))
        elif 1 not in (len(ours), len(theirs)):
            ours, theirs = ours[: len(theirs)], theirs[: len(ours)]
        differences = (theirs - ours) / delivered.mean()
        return without_zero_width(interval(self.saving() + differences - differences.mean(), CONFIDENCE))
