"""The layout that the reports of a plan and of a comparison share: two printed pages, and then an appendix."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from dronegis.api import run_of
from dronegis.cost import COST_ITEMS, cost_items
from dronegis.files.reading_report import unannounced
from dronegis.planning.business.business_case import PRESENT, BusinessCase
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report import assumptions, business_sections, prose
from dronegis.planning.report.plan_tables import sites_table
from dronegis.planning.space.demand_variants import for_map
from dronegis.planning.space.designs import Design
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.results.figures.pricing import usage
from dronegis.sim import DeliveryModel
from dronegis.viz import draw_map
from dronegis.viz.report import Block, Map, Notes, Report, Section, Table

_MAPPED_ORDERS = 1000
_MAX_UNFOLDED_SITES = 12
_WARNING_LINES, _LINE_CHARACTERS = 10, 110
"""The room for warnings on the first page. If they need more, the appendix has them in full."""


@dataclass(frozen=True)
class Contents:
    """What a plan or a comparison puts in its report.

    Attributes:
        case: The scenario and its demand.
        target: The service target.
        subject: The words of the title that follow the name of the place.
        answer: The result in words.
        warnings: What the reader must know before relying on it.
        best: The runs of the recommended or the closest design; None if no design could run.
        priced: The designs whose costs are listed by item, by name.
        chart: The section with the chart of cost against service, if there is one.
        evidence: The sections of the appendix that only this kind of report has.
        method: Sentences on how the result was found.
        overview: The sections of the first page that only this kind of report has.
    """

    case: PlanningCase
    target: Target
    subject: str
    answer: str
    warnings: Sequence[str]
    best: Trial | None
    priced: Mapping[str, Trial]
    chart: Sequence[Section]
    evidence: Sequence[Section]
    method: Sequence[str]
    overview: Sequence[Section] = ()


def report(contents: Contents, business: BusinessCase) -> Report:
    """Build the report."""
    case, best, costs = contents.case, contents.best, contents.case.scenario.costs
    warnings = [" ".join(each.split()) for each in dict.fromkeys([*business.warnings, *contents.warnings])]
    shown = _warnings_that_fit(warnings)
    designs = [trial.design for trial in contents.priced.values()]
    priced = {name: trial for name, trial in contents.priced.items() if trial.figure("delivered").mean > 0}
    for side in (business.challenger, business.baseline):
        # The business case may use fewer of the runs, and the totals must agree with it.
        if side and side.trial:
            same = [name for name, trial in priced.items() if trial.design == side.trial.design]
            priced |= dict.fromkeys(["Today"] if side.key == PRESENT else same, side.trial)
    return Report(
        title=f"{prose.shortened(case.world.city.name, 40)}: {contents.subject}",
        subtitle=f"{assumptions.demand_in_brief(case)} Target: {contents.target}.",
        answer=contents.answer,
        finding=business.headline,
        condition=business.condition,
        key_figures=business_sections.key_figures(business, best, costs),
        warnings=shown,
        sections=[
            *contents.overview,
            *business_sections.money_sections(business, costs),
            *business_sections.sensitivity_sections(business, costs),
            *business_sections.service_sections(business, contents.target, costs),
            *contents.chart,
        ],
        appendix=[
            *([Section("All warnings", [Notes(warnings)])] if shown != warnings else []),
            *([Section("On the map", [_map(best.design), _sites(best.design)])] if best else []),
            *contents.evidence,
            *business_sections.appendix_sections(business, costs),
            *([Section("Cost by item", [_cost_by_item(case, priced)])] if priced else []),
            Section("Method", [Notes([*contents.method, *business.basis])]),
            *_inputs(case),
            assumptions.section(case, designs),
        ],
    )


def _warnings_that_fit(warnings: list[str]) -> list[str]:
    """The warnings for the first page. The longest ones are cut first, so that each is at least mentioned."""
    for lines in range(_WARNING_LINES, 0, -1):
        short = [prose.shortened(warning, lines * _LINE_CHARACTERS) for warning in warnings[:_WARNING_LINES]]
        if sum(math.ceil(len(each) / _LINE_CHARACTERS) for each in short) <= _WARNING_LINES:
            break
    return short if short == warnings else [*short, "The appendix has all the warnings in full."]


def _map(design: Design) -> Map:
    """Simulate a design once, on the scenario's own seed, and draw the run as a map."""
    case = design.mode.case
    changes, world = for_map(case, _MAPPED_ORDERS)
    world = world.with_depots(design.layout.sites, design.layout.shares)
    with unannounced():
        model = DeliveryModel(design.scenario().with_values(changes), world=world)
    model.run_model()
    caption = (
        f"{'The first day' if case.days > 1 else 'One run'} with {prose.mode_name(design)}. "
        "Press play to watch it, or click a depot or a customer."
    )
    return Map("map", caption, draw_map(run_of(model)).get_root().render())


def _sites(design: Design) -> Table:
    sites = sites_table(design)
    sites = sites.loc[:, [name in ("name", "lon", "lat") or sites[name].any() for name in sites]]
    sites = sites.assign(
        lon=sites["lon"].map("{:.5f}".format),
        lat=sites["lat"].map("{:.5f}".format),
        demand_share=sites["demand_share"].map(prose.percent),
    ).rename(columns=lambda name: name.replace("_", " ").capitalize())
    caption = "The depots, and the equipment at each when the day starts."
    return Table("depots", caption, sites, folded=len(sites) > _MAX_UNFOLDED_SITES, stacked=True)


def _cost_by_item(case: PlanningCase, priced: Mapping[str, Trial]) -> Table:
    def per_delivery(trial: Trial) -> pd.Series:
        scenario = trial.design.scenario()
        items = pd.DataFrame(
            cost_items(scenario.costs, usage(scenario, row)) for row in trial.runs.to_dict("records")
        )
        shares = items.sum().rename(lambda name: COST_ITEMS[name].label) / (items.to_numpy().sum() or 1)
        amounts = shares * trial.figure("cost_per_delivery").mean
        return pd.concat([amounts, pd.Series({"Total": amounts.sum()})])

    amounts = pd.DataFrame({name: per_delivery(trial) for name, trial in priced.items()})
    rows = amounts[amounts.any(axis=1)].map(prose.number, decimals=3).reset_index(names="Item")
    return Table("costs", f"The cost of one delivery by item, in {case.scenario.costs.currency}.", rows)


def _inputs(case: PlanningCase) -> list[Section]:
    blocks: list[Block] = []
    for reading in case.reports:
        blocks += [reading.title, Notes(reading.lines())]
    return [Section("How your files were read", blocks)] if blocks else []
