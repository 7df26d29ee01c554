"""The figures that a plan found."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from dronegis.planning.evaluate.stress import StressCase
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.search.findings import INTERRUPTION, ChosenDesign, TestedDesign, serves_all
from dronegis.planning.space.design_space import DesignLimits, DesignSpace
from dronegis.planning.space.designs import Design
from dronegis.planning.space.fleet_ranges import FleetRange
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target

_SHORTEST_DAY_HOURS = 5
"""The cost of a shorter run is given "per run", and not "per day"."""


@dataclass(frozen=True)
class PlanResult:
    """The chosen design, with its alternatives, its stress cases and the inputs of the search."""

    case: PlanningCase
    target: Target
    limits: DesignLimits
    space: DesignSpace
    choice: ChosenDesign
    next_best: Sequence[Trial]
    stress_cases: Sequence[StressCase]
    runs: int
    failures: Mapping[str, str]
    tested: Sequence[TestedDesign]
    """Every design that the search simulated, with what became of it."""
    method: Sequence[str]
    """The search and its test, in words."""
    baseline: ChosenDesign | None = None
    """The best design without drones; None if the limits or the scenario allow none. It may miss the target."""
    challenger: ChosenDesign | None = None
    """The best design with drones, in the same way. One of the two is `choice`."""
    is_interrupted: bool = False
    """Whether the user stopped the search. There are then no stress cases."""
    impact: Mapping[str, float] = field(default_factory=dict)
    """The known figures of the design's ground risk and noise."""
    hub_finding: str = ""
    """What a design with a drone hub costs, in words, if the user has a warehouse and neither side has a hub."""

    @property
    def fleet_ranges(self) -> list[FleetRange]:
        """The fleet ranges from which the design could be chosen."""
        allowed = (series for series in self.space.all_series if self.space.may_recommend(series[0]))
        return [each for series in allowed for each in series]

    @property
    def depot_counts(self) -> list[int]:
        """The numbers of depots in those ranges, in increasing order."""
        return sorted({len(each.layout) for each in self.fleet_ranges})

    @property
    def interruption(self) -> str:
        """Why the design is not confirmed, if the user stopped the search before that; otherwise empty."""
        is_settled = self.choice.is_confirmed or self.choice.best_possible
        return INTERRUPTION if self.is_interrupted and not is_settled else ""

    @property
    def chosen_in_search(self) -> Trial | None:
        """The chosen design's runs on the search's seeds, which can be compared with those of `next_best`."""
        return next((each.trial for each in self.tested if each.design == self.design), None)

    @property
    def design(self) -> Design:
        """The design to build."""
        return self.choice.trial.design

    @property
    def is_total(self) -> bool:
        """Whether the objective is the total cost, and not the infrastructure."""
        return self.case.scenario.costs.objective == "total"

    def meets(self, trial: Trial) -> bool:
        """Whether a trial meets the target and delivers all the orders."""
        return self.target.excess(trial.means) <= 1 and serves_all(trial)

    @property
    def is_met(self) -> bool:
        """Whether the design is confirmed to meet the target."""
        return self.choice.target_met

    @property
    def stability(self) -> str | None:
        """The result of the stability test; None if the orders all arrive at once, so that there is no test."""
        capacity = self.choice.capacity
        return capacity and ("stable" if capacity.is_stable else "not stable")

    @property
    def headroom(self) -> float:
        """The share by which demand can rise before the backlog grows without limit."""
        capacity = self.choice.capacity
        return capacity.per_hour / self.case.per_hour - 1 if capacity else math.nan

    @property
    def cost_unit(self) -> str:
        """The words that follow an amount of the objective, such as " per day". Empty for infrastructure."""
        if not self.is_total:
            return ""
        if self._is_per_order:
            return " per order"
        return (
            " per day"
            if self.case.working_days.has_days or self.case.hours >= _SHORTEST_DAY_HOURS
            else " per run"
        )

    @property
    def _is_per_order(self) -> bool:
        return self.is_total and (self.case.is_steady or self.case.hours > 24)

    @property
    def _units_per_run(self) -> float:
        return self.case.orders if self._is_per_order else 1.0

    def cost_in_search(self, trial: Trial) -> float:
        """The objective of a trial on the search's seeds, in the unit of `cost_unit`."""
        return next(each.cost for each in self.tested if each.trial is trial) / self._units_per_run

    @property
    def cost(self) -> float:
        """The design's objective on the fresh runs."""
        if not self.is_total:
            return self.choice.trial.infrastructure_cost
        trial = self.choice.trial
        return trial.figure("cost").mean / (
            trial.figure("orders").mean if self.case.is_steady else self._units_per_run
        )

    @property
    def lower_bound(self) -> float:
        """The lowest cost that theory allows for the chosen mode; NaN if no design meets the target.

        It is also NaN for the total cost of several days, because a mean day may include days with little work.
        """
        if self.choice.best_possible or (self.is_total and self.case.days > 1):
            return math.nan
        hours, lowest = self.case.hours, math.inf
        for fleets in (each for series in self.space.all_series for each in series):
            if fleets.mode is self.design.mode and fleets.may_meet(self.target):
                smallest = fleets.smallest.with_minimal_charging
                built = smallest.with_spare_drones(self.limits.spare)
                spares_cost = built.price(hours) - smallest.price(hours)
                lowest = min(lowest, fleets.lower_bound + spares_cost)
        return lowest / self._units_per_run

    @property
    def gap(self) -> float:
        """The share by which the design's cost is above the lower bound."""
        return self.cost / self.lower_bound - 1 if self.lower_bound else math.nan
