"""The result of `compare`."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from dronegis.planning.business.business_case import STOPPED, BusinessCase
from dronegis.planning.report import business_text, impact_text, prose, saving
from dronegis.planning.report.business_values import side_scenarios, summary_values
from dronegis.planning.report.cap_cost import CapCost
from dronegis.planning.report.ranking import PAIRED, ModeResult, Ranking
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.scenario import Scenario


class Comparison:
    """Five operating modes, ranked by cost for one service target. `dronegis.compare` returns one.

    `print(comparison)` shows the answer and the tables. In keys and attribute names, a "way" is an operating
    mode. Its key is "trucks-only", "on-demand", "same-day", "truck-and-drone" or "mixed".

    Args:
        case: The scenario and its demand.
        target: The service target.
        entries: The result of each operating mode.
        business: The business case of the best mode with drones.
        uncapped: The same modes without the cap on ground risk, if the scenario has one.

    Attributes:
        summary: All results as a dictionary.
        ways: A table with one row per mode, best first.
        scenarios: The scenario of each mode, with its fleet.
    """

    def __init__(
        self,
        case: PlanningCase,
        target: Target,
        entries: Sequence[ModeResult],
        business: BusinessCase = STOPPED,
        uncapped: Ranking | None = None,
    ) -> None:
        self._ranking, self._business = Ranking(case, target, entries), business
        self._cap_cost = CapCost(self._ranking, uncapped) if uncapped else None

    @cached_property
    def summary(self) -> dict[str, Any]:
        """All results as a dictionary, as `dronegis compare --json` prints them.

        The main keys are `answer` (the result in words), `target` (the limits), `objective` ("total" or
        "infrastructure"), `cheapest` (the key of the best mode, or None if none meets the target) and `ways`
        (one dictionary per mode, with the columns of `Comparison.ways`).

        The business case adds `baseline` and `challenger` (the keys of the best modes without and with drones),
        `payback_years`, `sensitivity` (for each assumption its `key`, `low`, `high` and `break_even`) and
        `business_case` (the yearly figures and the levels of service).

        `risk_cap` is None unless the scenario caps the ground risk class. It then has the `extra_cost` of the best
        mode because of the cap, an `answer` in words, and `ways_without_cap`.
        """
        ranking = self._ranking
        best = ranking.ranked[0] if ranking.ranked else None
        return {
            "format": saving.FORMAT,
            "generator": "dronegis",
            "answer": business_text.answer_with(ranking.answer, self._business),
            "basis": ranking.basis,
            "target": ranking.target.requested,
            "objective": ranking.case.scenario.costs.objective,
            "cheapest": best.key if best and best.meets_target else None,
            "ways": [self._values(entry) for entry in ranking.in_order],
            **summary_values(self._business),
            "risk_cap": self._cap_cost and self._cap_cost.values(),
            "warnings": ranking.warnings,
        }

    @property
    def ways(self) -> pd.DataFrame:
        """A table with one row per operating mode, best first.

        The main columns are:

        - `way`, `target_met` and `remark`: the mode's key, whether it meets the target, and any warning.
        - `rank`: 1 for the best. It is missing for a mode that delivers fewer orders than another.
        - `depots`, `drones`, `trucks`, `chargers`, `spare_batteries` and `policy`: the design.
        - `served_share` and `on_time_share` (0 to 1), `delivery_min_mean` and `delivery_min_p95` (minutes).
        - `cost_per_delivery` and `infrastructure_cost` (in the scenario's currency).
        - `energy_wh_per_delivery` (Wh) and `co2_g_per_delivery` (grams).
        - `ground_risk_class`, `people_overflown_per_delivery` and `noise_dnl_max` (dB), from one run.

        Simulated figures are means over the runs. The suffixes `_low` and `_high` give the 95% confidence
        interval, and `_difference` gives the figure minus that of the best mode. An interval is missing if
        the runs cannot differ. If a run has several working days, the figures are for one day.
        """
        return pd.DataFrame(self.summary["ways"])

    @property
    def scenarios(self) -> dict[str, Scenario]:
        """The scenario of each mode that can run, with its fleet, by the mode's key. Pass one to `simulate`."""
        return {entry.key: entry.trial.design.scenario() for entry in self._ranking.in_order if entry.trial}

    def save(self, folder: str | Path) -> Path:
        """Write report.html, comparison.json, the chart, the map, the tables and each mode's scenario file.

        Args:
            folder: The folder to write. An earlier comparison in it is replaced.

        Returns:
            The path of the folder. If a file there is locked, the result is saved in a new folder beside it.

        Raises:
            InputError: If the folder holds other files, or cannot be written.
        """
        from dronegis.planning.report.comparison_report import report_of

        saving.check_folder(Path(folder), "comparison")
        return saving.save(
            Path(folder),
            "comparison",
            self._ranking.case,
            self.summary,
            side_scenarios(self._business) | self.scenarios,
            report_of(self._ranking, self._business, self._cap_cost),
        )

    def __str__(self) -> str:
        ranking = self._ranking
        table = ranking.table().drop(columns="Fleet")
        blocks = [
            prose.wrapped(ranking.answer),
            prose.wrapped(business_text.verdict(self._business)),
            *business_text.figures_text(self._business, ranking.case.scenario.costs),
            prose.table_text(table),
            "\n".join(prose.wrapped(self._fleet_and_remark(entry), "  ") for entry in ranking.in_order),
        ]
        if ranking.ranked and not ranking.is_interrupted:
            heading = f"Differences from {ranking.ranked[0].phrase}, on the same orders:"
            blocks.append(f"{heading}\n{prose.table_text(ranking.differences())}")
        if ranking.ranked:
            blocks.append(prose.wrapped(ranking.table_note))
        if self._cap_cost:
            blocks.append(prose.wrapped(self._cap_cost.answer))
            if len(rows := self._cap_cost.table()):
                blocks += [prose.table_text(rows), prose.wrapped(self._cap_cost.table_note)]
        notes = [*ranking.warnings, *prose.time_rule(ranking.case)]
        return "\n\n".join([*blocks, *map(prose.wrapped, notes)])

    def _fleet_and_remark(self, entry: ModeResult) -> str:
        fleet = f"{prose.fleet(entry.trial.design)}. " if entry.trial else ""
        return f"{entry.name}: {fleet}{self._ranking.remark(entry)}"

    def _values(self, entry: ModeResult) -> dict[str, Any]:
        ranking = self._ranking
        values: dict[str, Any] = {
            "way": entry.key,
            "rank": ranking.ranked.index(entry) + 1 if entry in ranking.ranked else None,
            "target_met": entry.target_met,
            "remark": ranking.remark(entry),
        }
        if entry.trial:
            values |= saving.design_values(entry.trial.design) | saving.figure_values(
                entry.trial, ranking.target
            )
            values |= impact_text.values(entry.impact)
            for name in PAIRED:
                mean, low, high = map(saving.json_number, ranking.difference(entry, name))
                values |= {
                    f"{name}_difference": mean,
                    f"{name}_difference_low": low,
                    f"{name}_difference_high": high,
                }
        return values
