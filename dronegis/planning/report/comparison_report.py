"""The HTML report of a comparison."""

from collections.abc import Iterator

import pandas as pd

from dronegis.geo.ground_risk.sora import SCREENING
from dronegis.planning.business.business_case import BusinessCase
from dronegis.planning.report import page, prose
from dronegis.planning.report.cap_cost import CapCost
from dronegis.planning.report.design_chart import ChartedDesign, DesignChart
from dronegis.planning.report.ranking import ModeResult, Ranking
from dronegis.study.analysis.statistics import point_estimate
from dronegis.viz.report import Block, Notes, Report, Section, Table


def report_of(ranking: Ranking, business: BusinessCase, cap_cost: CapCost | None = None) -> Report:
    """Build the report of a comparison."""
    best = ranking.ranked[0].trial if ranking.ranked else None
    chart, axis = design_chart(ranking), prose.cost_axis(ranking.case.scenario.costs)
    basis = "Every mode receives the same orders. Lines are 95% confidence intervals."
    contents = page.Contents(
        ranking.case,
        ranking.target,
        subject="operating modes compared",
        answer=" ".join([ranking.answer, *(prose.sites(best.design) if best else ())]),
        warnings=ranking.warnings,
        best=best,
        priced={entry.name: entry.trial for entry in ranking.ranked if entry.trial},
        overview=[Section("The operating modes", [_overview(ranking)]), *_cap_sections(cap_cost)],
        chart=[chart.section(axis, basis)] if chart.candidates else [],
        evidence=[Section("Side by side", [*_tables(ranking), *chart.set_aside()])],
        method=list(_method(ranking)),
    )
    return page.report(contents, business)


def design_chart(ranking: Ranking) -> DesignChart:
    """One candidate for each mode that keeps up with the orders, the best first."""
    is_total = ranking.case.scenario.costs.objective == "total"
    candidates: list[ChartedDesign] = []
    for entry in ranking.in_order:
        trial = entry.trial
        # A mixed fleet with no trucks is identical to a drone-only mode, and its mark would hide that one.
        if trial is None or trial.is_overloaded or any(each.trial is trial for each in candidates):
            continue
        cost = entry.figure("cost_per_delivery") if is_total else point_estimate(entry.cost)
        objection = "" if entry.meets_target else "not confirmed to meet the whole target"
        candidates.append(
            ChartedDesign(entry.name, trial.design, trial, cost, objection, entry in ranking.ranked)
        )
    is_met = bool(ranking.ranked) and ranking.ranked[0].meets_target
    return DesignChart(ranking.target, candidates, candidates[0] if is_met else None, has_intervals=True)


def _cap_sections(cap_cost: CapCost | None) -> Iterator[Section]:
    if cap_cost:
        rows = cap_cost.table()
        caption = f"{cap_cost.table_note} {SCREENING}"
        tables = [Table("risk-cap", caption, rows, stacked=True)] if len(rows) else []
        yield Section("What the cap on ground risk costs", [cap_cost.answer, *tables])


def _overview(ranking: Ranking) -> Table:
    def outcome(entry: ModeResult) -> str:
        if entry.is_interrupted and not entry.meets_target:
            return "not confirmed"
        if entry.trial is None:
            return "cannot run" if entry.is_applicable else "not applicable"
        if entry.trial.is_overloaded:
            return "cannot keep up"
        if entry not in ranking.ranked:
            return f"delivers only {prose.percent(entry.figure('served_share').mean)}"
        return "met" if entry.meets_target else "not met"

    costs = ranking.case.scenario.costs
    rows = pd.DataFrame(
        {
            "Mode": entry.name,
            "Fleet": prose.fleet(entry.trial.design) if entry.trial else "-",
            "Target": outcome(entry),
            prose.cost_axis(costs): (
                prose.number(entry.cost, 2 if costs.objective == "total" else 0)
                if entry in ranking.ranked
                else "-"
            ),
        }
        for entry in ranking.in_order
    )
    return Table("overview", "", rows)


def _tables(ranking: Ranking) -> Iterator[Block]:
    yield Table("ways", ranking.table_note, ranking.table(), stacked=True)
    yield Notes(
        [f"{entry.name}. {remark}" for entry in ranking.in_order if (remark := ranking.remark(entry))]
    )
    if ranking.ranked:
        period = "day" if ranking.case.days > 1 else "run"
        caption = (
            f"Differences from {ranking.ranked[0].phrase}, measured on the same orders in each {period}."
        )
        yield Table("differences", caption, ranking.differences(), stacked=True)


def _method(ranking: Ranking) -> Iterator[str]:
    yield (
        "An operating mode is a kind of fleet together with its dispatch policy. Each mode has the cheapest fleet "
        f"that was found to achieve {ranking.target}, for the orders that its vehicles can carry."
    )
    yield "The modes use the scenario's depots. To choose the depots too, use dronegis plan."
    yield from ranking.method
    yield from prose.policies(entry.trial.design.mode.policy for entry in ranking.entries if entry.trial)
    if ranking.case.scenario.drones.speed_deviation:
        yield "Drones carried by trucks fly at a constant speed. The speed of other drones varies."
