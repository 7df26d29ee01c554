"""The parts of a report that show its business case."""

import math
from collections.abc import Callable

import pandas as pd

from dronegis.planning.business.accounts import rounded_money
from dronegis.planning.business.business_case import (
    PRESENT,
    BusinessCase,
    Option,
    Sensitivity,
    ServicePoint,
)
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report import prose
from dronegis.planning.target import Target
from dronegis.scenario import Costs
from dronegis.study.analysis.statistics import point_estimate
from dronegis.viz.cost_chart import Mark, cost_chart
from dronegis.viz.report import Block, Chart, KeyFigure, Section, Table
from dronegis.viz.tornado import Bar, End, Tornado

_MAX_BARS = 8
_DESIGN_CHARACTERS = 110
_SAVING_UNITS = {"millions of ": 1e6, "thousands of ": 1e3}


def key_figures(business: BusinessCase, best: Trial | None, costs: Costs) -> list[KeyFigure]:
    """The main amounts of the `best` design, each with that of the other side of the business case below it."""
    sides = (side for side in (business.challenger, business.baseline) if side and side.trial)
    option = next((side for side in sides if best and side.trial and side.trial.design == best.design), None)
    if option is None:
        return []
    other = business.baseline if option is business.challenger else business.challenger

    def rounded(amount: float) -> str:
        return f"{costs.money(amount / 1e6)} million" if amount >= 1e6 else rounded_money(costs, amount)

    def figure(label: str, amount: Callable[[Option], float], show: Callable[[float], str]) -> KeyFigure:
        has_note = other is not None and math.isfinite(amount(other))
        note = f"{_side(business, other)}: {show(amount(other))}" if other and has_note else ""
        return KeyFigure(label, show(amount(option)) if math.isfinite(amount(option)) else "-", note)

    years = business.payback.years
    payback = "None" if years is None else f"{years:.1f} years" if years >= 0.05 else "At once"
    return [
        figure("Cost per delivery", lambda each: each.cost_per_delivery.mean, costs.money),
        figure("Cost per year", lambda each: each.cost_per_year, rounded),
        figure("Investment", lambda each: each.investment, rounded),
        *([KeyFigure("Payback of drones", payback, "Without discounting" if years else "")] if other else []),
    ]


def _side(business: BusinessCase, option: Option) -> str:
    if option is business.challenger:
        return "With drones"
    return "Today" if option.key == PRESENT else "Without drones"


def money_sections(business: BusinessCase, costs: Costs) -> list[Section]:
    """The two sides of the business case next to each other, and the payback."""

    def row(option: Option) -> dict[str, str]:
        design = (
            prose.shortened(str(option.trial.design), _DESIGN_CHARACTERS) if option.trial else "your figure"
        )
        target = {True: "met", False: "not met", None: "-"}[option.target_met]
        if option.served_share < 1:
            target += f", delivers {prose.percent(option.served_share)}"
        return {
            "Option": f"{_side(business, option)}: {design}",
            "Target": target,
            f"Cost per delivery ({costs.currency})": prose.with_margin(option.cost_per_delivery),
            f"Cost per year ({costs.currency})": _three_digits(option.cost_per_year),
            f"Running cost per year ({costs.currency})": _three_digits(option.running_cost_per_year),
            f"Investment ({costs.currency})": _three_digits(option.investment),
        }

    rows = [row(side) for side in (business.challenger, business.baseline) if side]
    table = Table("business-case", "", pd.DataFrame(rows), stacked=True)
    return [Section("Yearly cost, investment and payback", [table, business.payback.text])] if rows else []


def _three_digits(amount: float) -> str:
    return prose.number(float(f"{amount:.3g}"), 0)


def sensitivity_sections(business: BusinessCase, costs: Costs) -> list[Section]:
    """The tornado chart and the break-even of demand, if there are two sides to compare."""
    # The deciding assumption is always drawn, even if others have a larger swing.
    first = sorted(business.sensitivity, key=lambda row: row is not business.deciding)[:_MAX_BARS]
    rows = [row for row in business.sensitivity if row in first]
    if not rows:
        return []
    largest = max(abs(saving) for row in rows for saving in (row.saving_at_low, row.saving_at_high))
    unit, size = next((each for each in _SAVING_UNITS.items() if largest >= 5 * each[1]), ("", 1.0))
    bars = [
        Bar(
            row.title,
            f"({row.show(row.value)})" if row.value is not None else "",
            End(row.saving_at_low / size, row.show(row.low)),
            End(row.saving_at_high / size, row.show(row.high)),
            _break_even(row),
        )
        for row in rows
    ]
    caption = (
        "Each bar moves one assumption over its plausible range, with the same two designs. The dashed line is the "
        "saving at the values in brackets. At a break-even, both cost the same. A bold one is within the range."
    )
    axis = f"Saving with drones, {unit}{costs.currency} {business.saving_unit}"
    chart = Tornado(caption, axis, business.saving.mean / size, bars, "Drones cost more", "Drones cost less")
    blocks: list[Block] = [chart, business.demand.text] if business.demand else [chart]
    return [Section("What decides the answer", blocks)]


def _break_even(row: Sensitivity) -> str:
    return "not found" if row.is_unknown else row.show(row.break_even)


def service_sections(business: BusinessCase, target: Target, costs: Costs) -> list[Section]:
    """The chart of the cost of each level of service, if any design delivers the orders."""
    if (service := business.service) is None:
        return []
    sides = {"With drones": service.with_drones, "Without drones": service.without_drones}
    marks = [
        Mark(
            name,
            point_estimate(point.minutes),
            point_estimate(point.cost),
            "meets" if point.is_confirmed else "estimate",
            has_drones=points is service.with_drones,
        )
        for name, points in sides.items()
        for point in points
    ]
    caption = f"{service.text} Hollow marks are not confirmed, so they may look cheaper than the answer."
    figure = cost_chart(marks, service.label, prose.cost_axis(costs), target.limits.get(service.figure), True)
    return [Section("The cost of faster service", [Chart("service-levels", caption, figure)], narrow=True)]


def appendix_sections(business: BusinessCase, costs: Costs) -> list[Section]:
    """The figures behind the tornado chart and the chart of service levels."""
    blocks: list[Block] = []
    if business.sensitivity:
        rows = pd.DataFrame(
            {
                "Assumption": row.title,
                "Value": row.show(row.value),
                "Plausible range": f"{row.show(row.low)} to {row.show(row.high)}",
                "Saving at low end": prose.number(row.saving_at_low, 0),
                "Saving at high end": prose.number(row.saving_at_high, 0),
                "Break-even": _break_even(row) + (" (simulated)" if row.is_simulated else ""),
            }
            for row in business.sensitivity
        )
        caption = f"Every assumption that changes the saving with drones, in {costs.currency} {business.saving_unit}."
        blocks.append(Table("sensitivity", caption, rows, stacked=True))
    if (service := business.service) and service.levels:

        def cell(point: ServicePoint | None, otherwise: str = "none found") -> str:
            if point is None:
                return otherwise
            return f"{costs.money(point.cost, 2 if costs.objective == 'total' else 0)}: {point.trial.design}"

        rows = pd.DataFrame(
            {
                service.label: f"{level.minutes:g}",
                "With drones": cell(level.with_drones),
                "Without drones": cell(
                    level.without_drones, "not possible" if level.is_beyond_ground else "none found"
                ),
            }
            for level in service.levels
        )
        caption = (
            f"{prose.cost_axis(costs)} of the cheapest simulated design for each level of service. Most of these "
            "designs had few runs, so run plan with a level as its target before you rely on it."
        )
        blocks.append(Table("service-levels", caption, rows))
    return [Section("Break-evens and levels of service", blocks)] if blocks else []
