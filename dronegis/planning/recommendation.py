"""The result of `plan`."""

from functools import cached_property
from pathlib import Path
from typing import Any

from dronegis.planning.business.business_case import STOPPED, BusinessCase
from dronegis.planning.evaluate.stress import StressCase
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report import business_text, impact_text, prose, saving
from dronegis.planning.report.business_values import side_scenarios, summary_values
from dronegis.planning.report.plan_result import PlanResult
from dronegis.planning.report.plan_tables import designs_table, sites_table, stress_table
from dronegis.planning.report.plan_text import answer, findings, reason, warnings
from dronegis.scenario import Scenario

_BRIEF = ("served_share", "on_time_share", "delivery_min_mean", "delivery_min_p95")


class Recommendation:
    """The design to build, with the evidence for it. `dronegis.plan` returns one.

    `print(recommendation)` shows the answer, the findings and the stress cases. Check `summary["target_met"]`
    before using the design: if it is False, the design is only the closest one.

    Args:
        result: What the planner found.
        business: The business case of the best design with drones.

    Attributes:
        scenario: The design as a scenario.
        summary: All results as a dictionary.
    """

    def __init__(self, result: PlanResult, business: BusinessCase = STOPPED) -> None:
        self._result, self._business = result, business

    @property
    def scenario(self) -> Scenario:
        """The design as a scenario, which you can pass to `simulate` or `study.sweep`."""
        return self._result.design.scenario()

    @cached_property
    def summary(self) -> dict[str, Any]:
        """All results as a dictionary, as `dronegis plan --json` prints them.

        The main keys are:

        - `answer`, `target_met` and `reason`: the result in words, and why the target is missed (or None).
        - `depots`, `drones`, `trucks`, `chargers`, `spare_batteries` and `policy`: the design.
        - `sites`: each depot's name, position (`lon` and `lat`, in degrees) and equipment.
        - `served_share` and `on_time_share` (0 to 1), `delivery_min_mean` and `delivery_min_p95` (minutes).
        - `cost_per_delivery` and `infrastructure_cost` (in the scenario's currency).
        - `ground_risk_class`, `people_overflown_per_delivery` and `noise_dnl_max` (dB): from one run, or None.
        - `objective_value` and `lower_bound`: the cost that was minimised, and its theoretical minimum.
        - `stability`: "stable" if the design clears a backlog, "not stable", or None if not tested.
        - `capacity_per_hour`: the orders that it serves per hour while it has a backlog.
        - `headroom`: the share by which demand can rise before the backlog grows without limit.
        - `stress`: the service with a vehicle or depot lost, and with more orders.
        - `next_best`: up to three other designs.

        The business case adds `baseline` and `challenger` (the keys of the best modes without and with drones),
        `payback_years`, `sensitivity` (for each assumption its `key`, `low`, `high` and `break_even`) and
        `business_case` (the yearly figures and the levels of service).

        Simulated figures are means over the confirming runs. The suffixes `_low` and `_high` give the 95%
        confidence interval, and are None if the runs cannot differ. If a run has several working days, the
        figures are for one day, and `worst_day` gives those of the worst. `basis` says which applies.
        """
        result = self._result
        choice, sites = result.choice, sites_table(result.design)
        return {
            "format": saving.FORMAT,
            "generator": "dronegis",
            "answer": business_text.answer_with(answer(result), self._business),
            "target": result.target.requested,
            "target_met": result.is_met,
            "reason": reason(result) or None,
            "basis": prose.basis(result.case, [choice.trial]),
            **saving.design_values(result.design),
            "spare_drones": result.limits.spare if result.design.drones else 0,
            "sites": sites.astype(object).to_dict("records"),
            **saving.figure_values(choice.trial, result.target),
            **impact_text.values(result.impact),
            "objective": result.case.scenario.costs.objective,
            "objective_value": saving.json_number(result.cost),
            "lower_bound": saving.json_number(result.lower_bound),
            "gap_to_bound": saving.json_number(result.gap),
            "stability": result.stability,
            "capacity_per_hour": choice.capacity and saving.json_number(choice.capacity.per_hour),
            "headroom": saving.json_number(result.headroom),
            "stress": {stress.key: self._stress_values(stress) for stress in result.stress_cases},
            "next_best": [self._alternative(trial) for trial in result.next_best],
            "failures": dict(result.failures),
            "simulated_runs": result.runs,
            **summary_values(self._business),
            "warnings": warnings(result),
        }

    def save(self, folder: str | Path) -> Path:
        """Write report.html, plan.json, the chart, the map, the tables and the design's scenario.toml.

        The two sides of the business case are saved too, each under its key, such as trucks-only.toml.

        Args:
            folder: The folder to write. An earlier plan in it is replaced.

        Returns:
            The path of the folder. If a file there is locked, the result is saved in a new folder beside it.

        Raises:
            InputError: If the folder holds other files, or cannot be written.
        """
        from dronegis.planning.report.plan_report import report_of

        saving.check_folder(Path(folder), "plan")
        return saving.save(
            Path(folder),
            "plan",
            self._result.case,
            self.summary,
            {"scenario": self.scenario} | side_scenarios(self._business),
            report_of(self._result, self._business),
        )

    def __str__(self) -> str:
        result, business = self._result, self._business
        blocks = [
            prose.wrapped(answer(result)),
            prose.wrapped(business_text.verdict(business)),
            *business_text.figures_text(business, result.case.scenario.costs, self._other_designs()),
            "\n".join(prose.wrapped(f"- {line}", "  ") for line in findings(result)),
        ]
        if result.stress_cases:
            blocks.append(prose.table_text(stress_table(result)))
        if result.next_best:
            rows = designs_table(result)[1:]
            blocks.append("Next best designs:\n" + prose.table_text(rows[["Design", "Policy", "Extra cost"]]))
        notes = [*warnings(result), *prose.time_rule(result.case)]
        return "\n\n".join([*blocks, *map(prose.wrapped, notes)])

    def _other_designs(self) -> list[str]:
        """A sentence for the best design of the side that is not recommended."""
        result = self._result
        return [
            f"The best design {'with' if side.design.uses_drones else 'without'} drones has {side.design}."
            for side in (result.challenger, result.baseline)
            if side and side.design != result.design
        ]

    def _alternative(self, trial: Trial) -> dict[str, Any]:
        design = trial.design.with_spare_drones(self._result.limits.spare)
        return (
            saving.design_values(design)
            | {"objective_value": self._result.cost_in_search(trial)}
            | _brief(trial)
        )

    def _stress_values(self, stress: StressCase) -> dict[str, Any]:
        if stress.trial is None:
            return {"case": stress.label, "target_met": False} | dict.fromkeys(_BRIEF) | {"served_share": 0.0}
        return {"case": stress.label, "target_met": self._result.meets(stress.trial)} | _brief(stress.trial)


def sides_of(recommendation: Recommendation) -> dict[str, Scenario]:
    """The scenario of each simulated side of a plan's business case, under its key."""
    return side_scenarios(recommendation._business)


def _brief(trial: Trial) -> dict[str, float | None]:
    return {name: saving.json_number(trial.figure(name).mean) for name in _BRIEF}
