"""The ranking of the operating modes in a comparison."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from dronegis.planning.business.sides import name_of
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report import impact_text, prose
from dronegis.planning.search.findings import INTERRUPTION, TestedDesign, serves_all
from dronegis.planning.space.layouts import adds_depots
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.study.analysis.statistics import UNKNOWN, Interval

PAIRED = (
    "served_share",
    "delivery_min_mean",
    "cost_per_delivery",
    "energy_wh_per_delivery",
    "co2_g_per_delivery",
)
"""The figures for which each mode's difference from the best mode is given."""
_PER_DELIVERY = ("cost_per_delivery", "energy_wh_per_delivery", "co2_g_per_delivery")


@dataclass(frozen=True, eq=False)
class ModeResult:
    """The result of one operating mode. If the mode cannot run, `trial` is None and `note` says why."""

    key: str
    trial: Trial | None = None
    meets_target: bool = False
    note: str = ""
    is_applicable: bool = True
    """False if the mode's policy would ignore part of the orders."""
    is_interrupted: bool = False
    """Whether the user stopped the search before it had finished with this mode."""
    tested: Sequence[TestedDesign] = ()
    """Every design of this mode that the search simulated."""
    method: Sequence[str] = ()
    """The search and its test, in words."""
    impact: Mapping[str, float] = field(default_factory=dict)
    """The known figures of its ground risk and noise."""

    @property
    def target_met(self) -> bool:
        """Whether the mode's design is confirmed to meet the target, and delivers all the orders."""
        return self.meets_target and self.trial is not None and serves_all(self.trial)

    @property
    def has_drones(self) -> bool:
        """Whether the mode's design has drones, at its depots or on its trucks."""
        return self.trial is not None and self.trial.design.uses_drones

    @property
    def name(self) -> str:
        """The mode's name for a table or a chart."""
        return prose.sentence_case(self.phrase.removeprefix("a "))

    @property
    def phrase(self) -> str:
        """The mode's name for use inside a sentence."""
        return name_of(self.key)

    def figure(self, name: str) -> Interval:
        """The mean of a figure over the mode's runs, with its 95% interval."""
        return self.trial.figure(name) if self.trial else UNKNOWN

    @property
    def served_share(self) -> float:
        """The share of the orders that it delivers. Counts differ, since a mode with drones may have more runs."""
        return self.figure("served_share").mean

    @property
    def cost(self) -> float:
        """The cost per delivery or the infrastructure cost, by the objective; infinite if it cannot keep up or run."""
        if self.trial is None or self.trial.is_overloaded:
            return math.inf
        return self.trial.ranking_cost


@dataclass(frozen=True)
class Ranking:
    """The operating modes in order, best first. A mode that delivers fewer orders than another has no rank."""

    case: PlanningCase
    target: Target
    entries: Sequence[ModeResult]

    @property
    def is_interrupted(self) -> bool:
        """Whether the user stopped the search before every mode was confirmed."""
        return any(entry.is_interrupted for entry in self.entries)

    @property
    def tested(self) -> list[TestedDesign]:
        """Every design that the search simulated."""
        return [each for entry in self.entries for each in entry.tested]

    @property
    def method(self) -> Sequence[str]:
        """The search and its test, in words."""
        return next((entry.method for entry in self.entries if entry.method), ())

    @property
    def baseline(self) -> ModeResult | None:
        """The best mode without drones, if one keeps up with the orders. It may miss the target."""
        return next((each for each in self.in_order if each.cost < math.inf and not each.has_drones), None)

    @property
    def challenger(self) -> ModeResult | None:
        """The best mode with drones, if one keeps up with the orders. It may miss the target."""
        return next((each for each in self.in_order if each.cost < math.inf and each.has_drones), None)

    @cached_property
    def ranked(self) -> list[ModeResult]:
        """The modes that deliver the most orders: first those that meet the target, by cost, then the others."""
        ran = [entry for entry in self.entries if entry.cost < math.inf]
        # An interrupted search leaves the modes with different orders, so their shares can differ by chance.
        served = {entry: round(entry.served_share, 3 if self.is_interrupted else 8) for entry in ran}

        def rank(entry: ModeResult) -> tuple[bool, float, float]:
            return not entry.meets_target, max(self._excess(entry), 1), entry.cost

        return sorted((entry for entry in ran if served[entry] == max(served.values())), key=rank)

    @cached_property
    def in_order(self) -> list[ModeResult]:
        """The ranked modes, then the others by the number of orders that they deliver."""
        others = (entry for entry in self.entries if entry not in self.ranked)
        return self.ranked + sorted(
            others, key=lambda entry: -entry.served_share if entry.cost < math.inf else 1
        )

    def difference(self, entry: ModeResult, name: str) -> Interval:
        """A mode's figure minus the best mode's, paired run by run or day by day.

        An unranked mode has no difference in cost, energy or CO2, because it does less work.
        """
        best = self.ranked[0].trial if self.ranked else None
        is_unfair = name in _PER_DELIVERY and entry not in self.ranked
        if (
            best is None
            or entry.trial is None
            or entry.trial.is_overloaded
            or is_unfair
            or self.is_interrupted
        ):
            return UNKNOWN
        return entry.trial.difference(best, name)

    def remark(self, entry: ModeResult) -> str:
        """Warnings that the reader needs to interpret a mode's figures; empty if there are none."""
        if entry.trial is None and entry.is_interrupted:
            return "The search was stopped before it had a fleet for this mode."
        if entry.trial is None:
            return f"{'Cannot run' if entry.is_applicable else 'Not applicable'}: {entry.note}."
        if entry.trial.is_overloaded:
            return "No fleet that was tried keeps up with the orders."
        parts = [entry.note]
        if entry.trial.reasons:
            unranked = "" if entry in self.ranked else ", so it is not ranked"
            parts.append(f"Leaves {prose.unserved(entry.trial)}{unranked}.")
        if not entry.meets_target:
            verdict = (
                "Not confirmed" if entry.is_interrupted or self._excess(entry) <= 1 else "Misses the target"
            )
            parts.append(f"{verdict}: it achieves {prose.service(entry.trial, self.target)}.")
        if self.case.has_promises:
            parts.append(prose.on_time_by_kind(entry.trial))
        if entry in self.ranked:
            parts.append(prose.worst_day(entry.trial, self.target))
        parts.append(impact_text.sentence(entry.impact))
        return " ".join(filter(None, parts))

    @property
    def basis(self) -> str:
        """The runs or days behind the figures, and what their intervals cover."""
        return prose.basis(self.case, [entry.trial for entry in self.entries if entry.trial])

    @property
    def warnings(self) -> list[str]:
        """What the reader must know about the case, and that no depots were added to the user's own."""
        no_new_sites = (
            "No new hub or depot was tried, because compare keeps your sites. `dronegis plan` tries them."
        )
        return [*([no_new_sites] if adds_depots(self.case) else []), *prose.warnings(self.case)]

    @property
    def table_note(self) -> str:
        """The sentences that explain the table."""
        note = f"Times are delivery times. Figures in brackets cover only some of the orders. {self.basis}"
        return " ".join([note, *impact_text.caution(self.case, *(entry.impact for entry in self.entries))])

    @property
    def answer(self) -> str:
        """The result of the comparison, in one or two sentences."""
        if not self.ranked or (trial := self.ranked[0].trial) is None:
            return "No operating mode keeps up with these orders."
        best, costs = self.ranked[0], self.case.scenario.costs
        what = f"{best.phrase} ({prose.fleet(trial.design)}), at {prose.cost_of(trial, costs)}"
        orders = (
            f"{prose.percent(best.figure('served_share').mean)} of the orders"
            if trial.reasons
            else "every order"
        )
        if not best.meets_target:
            reached = prose.service(trial, self.target)
            if self.is_interrupted:
                return f"The best so far is {what}, with {reached}, but {INTERRUPTION}."
            verb = "is confirmed to achieve" if self._excess(best) <= 1 else "achieves"
            return (
                f"No operating mode {verb} {self.target} with these depots and vehicle types. The closest is {what}, "
                f"with {reached}."
            )
        answer = f"The cheapest way to deliver {orders} with {self.target} is {what}."
        # A mixed fleet that needs no truck may be the best mode under another name.
        others = (each for each in self.ranked[1:] if each.meets_target and not _is_same_fleet(each, best))
        runner_up = next(others, None)
        if runner_up is None or runner_up.trial is None:
            return f"{answer} No other operating mode achieves this."
        gap = self.difference(runner_up, "cost_per_delivery")
        answer += f" The next cheapest is {runner_up.phrase}, at {prose.cost_of(runner_up.trial, costs)}."
        if costs.objective == "total" and gap.low <= 0:
            answer += f" The difference is within the variation between {'days' if trial.by_day else 'runs'}."
        return answer

    def table(self) -> pd.DataFrame:
        """One row per mode, as text. Figures that would make an unranked mode look too good are in brackets."""
        costs, rows = self.case.scenario.costs, []
        for entry in self.in_order:
            fair = "{}" if entry in self.ranked or entry.cost == math.inf else "({})"
            rows.append(
                {
                    "Mode": entry.name,
                    "Fleet": prose.fleet(entry.trial.design) if entry.trial else "-",
                    "Served": prose.percent(entry.figure("served_share").mean),
                    "On time": prose.percent(entry.figure("on_time_share").mean),
                    "Mean time (min)": prose.with_margin(entry.figure("delivery_min_mean"), 1),
                    "95th percentile (min)": prose.with_margin(entry.figure("delivery_min_p95"), 1),
                    f"Cost per delivery ({costs.currency})": fair.format(
                        prose.with_margin(entry.figure("cost_per_delivery"))
                    ),
                    f"Cost per day ({costs.currency})": fair.format(
                        prose.with_margin(entry.figure("cost"), 0)
                    ),
                    "Infrastructure": fair.format(
                        costs.money(entry.cost, 0) if entry.cost < math.inf else "-"
                    ),
                    "Energy per delivery (Wh)": fair.format(
                        prose.with_margin(entry.figure("energy_wh_per_delivery"), 0)
                    ),
                    "CO2 per delivery (g)": fair.format(
                        prose.with_margin(entry.figure("co2_g_per_delivery"), 0)
                    ),
                }
            )
        unwanted = []
        if not self.case.has_promises:
            unwanted.append("On time")
        if self.case.days == 1:
            unwanted.append(f"Cost per day ({costs.currency})")
        if costs.objective == "total":
            unwanted.append("Infrastructure")
        return pd.DataFrame(rows).drop(columns=unwanted)

    def differences(self) -> pd.DataFrame:
        """One row for each mode except the best, with its differences from the best, as text."""
        currency = self.case.scenario.costs.currency

        def cell(entry: ModeResult, name: str, decimals: int, scale: float = 1) -> str:
            return prose.with_margin(self.difference(entry, name), decimals, scale, sign="+")

        return pd.DataFrame(
            {
                "Mode": entry.name,
                "Served (percentage points)": cell(entry, "served_share", decimals=1, scale=100),
                "Mean time (min)": cell(entry, "delivery_min_mean", decimals=1),
                f"Cost per delivery ({currency})": cell(entry, "cost_per_delivery", decimals=2),
                "Energy per delivery (Wh)": cell(entry, "energy_wh_per_delivery", decimals=0),
                "CO2 per delivery (g)": cell(entry, "co2_g_per_delivery", decimals=0),
            }
            for entry in self.in_order[1:]
        )

    def _excess(self, entry: ModeResult) -> float:
        return self.target.excess(entry.trial.means) if entry.trial else math.inf


def _is_same_fleet(entry: ModeResult, other: ModeResult) -> bool:
    """Whether two modes have the same equipment and the same policy."""
    designs = [each.trial.design for each in (entry, other) if each.trial]
    return len({(str(design), design.mode.policy) for design in designs}) == 1
