"""What the cap on ground risk costs: a comparison beside the same comparison without the cap."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from dronegis.geo.ground_risk.sora import class_name
from dronegis.planning.report import impact_text, prose, saving
from dronegis.planning.report.ranking import ModeResult, Ranking

_FIGURES = ("served_share", "delivery_min_mean", "cost_per_delivery")


@dataclass(frozen=True)
class CapCost:
    """Two rankings on the same orders, each with its own cheapest fleets."""

    capped: Ranking
    uncapped: Ranking

    @property
    def answer(self) -> str:
        """The best mode with the cap against the best without it."""
        scenario = self.capped.case.scenario
        cap = f"The cap of ground risk class {scenario.airspace.max_ground_risk_class}"
        if self._best is None:
            return f"{cap} has no known cost, because no mode keeps up with the orders in one of the cases."
        capped, uncapped = self._best
        if capped is uncapped:
            return f"{cap} costs nothing, because even without it the best is {self._described(uncapped)}."
        both = f"With it, the best is {self._described(capped)}. Without it, the best is {self._described(uncapped)}."
        if math.isnan(extra := self._extra_cost):
            return f"{cap} changes the service that is possible, so the costs cannot be compared. {both}"
        if extra <= 0:
            return f"{cap} has no cost that the search could find. {both}"
        if scenario.costs.objective == "total":
            return f"{cap} costs {scenario.costs.money(extra)} per delivery. {both}"
        return f"{cap} costs {scenario.costs.money(extra, 0)} of infrastructure. {both}"

    @cached_property
    def _best(self) -> tuple[ModeResult, ModeResult] | None:
        """The best mode that keeps to the cap, and the best without the cap.

        The cap moves placed depots, but a fleet with no drones may keep the depots that it has without the cap.
        """
        allowed = [each for each in self.uncapped.entries if not each.has_drones] + list(self.capped.entries)
        ranked = replace(self.capped, entries=allowed).ranked
        if not (ranked and self.uncapped.ranked):
            return None
        best = self.uncapped.ranked[0]
        return ranked[0] if best.has_drones else best, best

    @property
    def _extra_cost(self) -> float:
        """NaN unless the two best modes give the same service: the same orders, and the target met by both."""
        if self._best is None:
            return math.nan
        capped, uncapped = self._best
        is_met = capped is uncapped or (capped.meets_target and uncapped.meets_target)
        is_same = is_met and math.isclose(capped.served_share, uncapped.served_share)
        return capped.cost - uncapped.cost if is_same else math.nan

    def _described(self, entry: ModeResult) -> str:
        assert entry.trial
        text = f"{entry.phrase} ({prose.fleet(entry.trial.design)}), at "
        text += prose.cost_of(entry.trial, self.capped.case.scenario.costs)
        if entry.served_share < 1:
            text += f" for {prose.percent(entry.served_share)} of the orders"
        return text if entry.meets_target else f"{text}, which is not confirmed to meet the target"

    @property
    def table_note(self) -> str:
        """The sentences that explain the table."""
        note = "Each row has its own cheapest fleet, for the orders that it can carry."
        if self.capped.case.scenario.depots.count:
            note += (
                " The depots are placed anew for the cap, which alone can change a cost in either direction."
            )
        return note

    def table(self) -> pd.DataFrame:
        """Two rows for each mode that may use drones and can run, as text."""
        currency, rows = self.capped.case.scenario.costs.currency, []
        for pair in zip(self.capped.entries, self.uncapped.entries, strict=True):
            if not any(entry.has_drones for entry in pair):
                continue
            for label, entry in zip(("with the cap", "without it"), pair, strict=True):
                risk_class = entry.impact.get("ground_risk_class")
                rows.append(
                    {
                        "Mode": f"{entry.name}, {label}",
                        "Served": prose.percent(entry.served_share),
                        "By drone": prose.percent(_share_flown(entry)),
                        "Mean time (min)": prose.number(entry.figure("delivery_min_mean").mean, 1),
                        f"Cost per delivery ({currency})": prose.with_margin(
                            entry.figure("cost_per_delivery")
                        ),
                        "Ground risk": "-" if risk_class is None else class_name(risk_class),
                    }
                )
        return pd.DataFrame(rows)

    def values(self) -> dict[str, Any]:
        """The value of the summary's key `risk_cap`."""
        return {
            "max_ground_risk_class": self.capped.case.scenario.airspace.max_ground_risk_class,
            "answer": self.answer,
            "extra_cost": saving.json_number(self._extra_cost),
            "ways_without_cap": [
                {"way": entry.key, "target_met": entry.target_met}
                | (saving.design_values(entry.trial.design) if entry.trial else {})
                | {name: saving.json_number(entry.figure(name).mean) for name in _FIGURES}
                | impact_text.values(entry.impact)
                for entry in self.uncapped.in_order
            ],
        }


def _share_flown(entry: ModeResult) -> float:
    """The share of all orders that drones deliver."""
    delivered = entry.figure("delivered").mean
    return entry.served_share * entry.figure("delivered_by_drone").mean / delivered if delivered else 0.0
