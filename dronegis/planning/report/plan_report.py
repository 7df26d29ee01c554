"""The HTML report of a plan."""

import math
from collections.abc import Iterator

from dronegis.english import counted
from dronegis.planning.business.business_case import BusinessCase
from dronegis.planning.report import page, prose
from dronegis.planning.report.design_chart import ChartedDesign, DesignChart
from dronegis.planning.report.plan_result import PlanResult
from dronegis.planning.report.plan_tables import designs_table, stress_table
from dronegis.planning.report.plan_text import answer, findings, warnings
from dronegis.planning.search.findings import Outcome
from dronegis.planning.space.layouts import places_depots
from dronegis.study.analysis.statistics import point_estimate
from dronegis.viz.report import Block, Notes, Report, Section, Table

_MAX_EXCESS_SHOWN, _COSTLIEST_SHOWN = 4, 2
"""The chart omits designs that are this many times beyond the target, or this many times more expensive."""
_SAME_SHARE = 0.01
"""It also omits those that deliver fewer of the orders, by more than this share, since they do less work."""


def report_of(result: PlanResult, business: BusinessCase) -> Report:
    """Build the report of a plan."""
    chart, costs = design_chart(result), result.case.scenario.costs
    axis = f"Total cost ({costs.currency}{result.cost_unit})" if result.is_total else prose.cost_axis(costs)
    basis = "Designs near the target, all as measured in the few runs of the search."
    sides = {"With drones": result.challenger, "Without drones": result.baseline}
    contents = page.Contents(
        result.case,
        result.target,
        subject="what to build",
        answer=answer(result),
        warnings=warnings(result),
        best=result.choice.trial,
        priced={name: side.trial for name, side in sides.items() if side},
        chart=[chart.section(axis, basis)] if chart.candidates else [],
        evidence=[Section("Reliability and alternatives", [*_evidence(result), *chart.set_aside()])],
        method=list(_method(result)),
    )
    return page.report(contents, business)


def design_chart(result: PlanResult) -> DesignChart:
    """The designs near the chosen one. All are measured on the search's seeds, so that their costs can be compared."""
    own = result.chosen_in_search
    if own is None or not math.isfinite(result.cost_in_search(own)):
        return DesignChart(result.target, [], None, has_intervals=False)
    furthest = _MAX_EXCESS_SHOWN * max(result.target.excess(own.means), 1)
    served = own.figure("served_share").mean
    candidates = [
        ChartedDesign(
            prose.sentence_case(prose.mode_name(each.design)),
            each.design,
            each.trial,
            point_estimate(result.cost_in_search(each.trial)),
            objection="" if each.outcome in (Outcome.CONFIRMED, Outcome.PASSED) else each.outcome.value,
        )
        for each in result.tested
        if math.isfinite(each.cost)
        and result.target.excess(each.trial.means) <= furthest
        and each.trial.figure("served_share").mean >= served - _SAME_SHARE
    ]
    chosen = next(each for each in candidates if each.trial is own)
    near = [each for each in candidates if each.cost.mean <= _COSTLIEST_SHOWN * chosen.cost.mean]
    return DesignChart(result.target, near, chosen, has_intervals=False)


def _evidence(result: PlanResult) -> Iterator[Block]:
    yield Notes(list(findings(result)))
    if result.stress_cases:
        runs = max(len(stress.trial.runs) for stress in result.stress_cases if stress.trial)
        caption = (
            "Stress cases: the service if equipment is lost or demand grows. Each case has "
            f"{counted(runs, 'day' if result.case.days > 1 else 'run')}, on the same random seeds. When a depot is "
            "lost, its vehicles move to the other depots."
        )
        yield Table("stress", caption, stress_table(result), stacked=True)
    if result.next_best:
        caption = (
            "The chosen design, and the next best designs with other depots or another policy. "
            "These figures come from the few runs of the search."
        )
        if result.limits.spare:
            caption += " The times are measured without the spare drones."
        yield Table("next-best", caption, designs_table(result), stacked=True)


def _method(result: PlanResult) -> Iterator[str]:
    counts = result.depot_counts
    depots = counted(counts[-1], "depot") if len(counts) == 1 else f"{counts[0]} to {counts[-1]} depots"
    if result.case.scenario.depots.count:
        how = "placed to suit the demand"
    elif places_depots(result.case):
        how = "with your own sites kept and any others placed to suit the demand"
    else:
        how = "chosen from your candidate sites"
    yield (
        f"The search simulated {counted(len(result.tested), 'design')} in {counted(result.runs, 'run')}. It "
        f"considered {depots}, {how}."
    )
    yield from result.method
    yield from map(prose.sentence_case, result.space.left_out)
    yield from prose.policies(each.mode.policy for each in result.fleet_ranges)
    if not result.limits.batteries:
        yield "To compare plug-in charging with battery swapping, add --batteries plug-in,swap."
