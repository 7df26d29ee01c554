"""Building the business case from the designs that a search has found."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dronegis.planning.business import wording
from dronegis.planning.business.accounts import (
    Year,
    investment_beside,
    option_at_cost,
    option_of,
    payback_of,
    rounded_money,
)
from dronegis.planning.business.assumptions import at_commercial_prices
from dronegis.planning.business.business_case import PRESENT, BusinessCase, Option, Payback, Sensitivity
from dronegis.planning.business.demand import demand_break_even
from dronegis.planning.business.repricing import Pair, PricedRuns, first_runs
from dronegis.planning.business.sensitivity import sensitivities
from dronegis.planning.business.service_levels import faster_designs, service_costs
from dronegis.planning.business.sides import Present, Side
from dronegis.planning.evaluate.evaluator import Evaluator
from dronegis.planning.evaluate.tasks import Task, in_parallel
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.search.findings import serves_all
from dronegis.planning.space.designs import Design
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.study.analysis.statistics import Interval

_CURVE_ORDERS, _MOST_CURVE_STEPS = 1200, 5
"""Each side gets extra runs of about this many orders in all for the levels of service, and at least one run."""
_MATCHING_ORDERS = 4000
_UNEVEN_YEAR = 0.15
"""A warning is given if a side is paid for a year that is longer or shorter than planned by more than this share."""
_UNEVEN_RUNS = 0.03
"""A warning is given if the cost per delivery and the cost per year disagree by more than this share."""
_USUAL_DAYS = 240, 366
"""Without a schedule, a warning is given if the year has fewer or more working days than these."""


def business_case(
    evaluator: Evaluator,
    target: Target,
    baseline: Side | None,
    challenger: Side | None,
    trials: Sequence[Trial],
    present: Present = None,
    reps: int | None = None,
) -> Task[BusinessCase]:
    """Work out whether drones pay, and under which conditions.

    Args:
        evaluator: Makes the few extra runs.
        target: The service target.
        baseline: The best design without drones, if there is one.
        challenger: The best design with drones, if there is one.
        trials: The runs of the other designs that the search simulated.
        present: The user's present operation. If it is given, it takes the place of `baseline`.
        reps: The number of runs on which both sides should be shown, if their own numbers may differ.
    """
    case = evaluator.case
    baseline, challenger = yield from in_parallel(
        [_on_runs(evaluator, side, reps) for side in (baseline, challenger)]
    )
    sides = [side for side in (baseline, challenger) if side]
    if not sides:
        return BusinessCase.missing("no design keeps up with the orders")
    steps = min(max(round(_CURVE_ORDERS / case.orders / evaluator.search_days), 1), _MOST_CURVE_STEPS)
    tasks: list[Task[Any]] = [
        _figures(evaluator, target, baseline, challenger, present),
        faster_designs(evaluator, target, sides, steps),
    ]
    found, faster = yield from in_parallel(tasks)
    return replace(found, service=service_costs(case, target, sides, [*trials, *faster]))


def _on_runs(evaluator: Evaluator, side: Side | None, reps: int | None) -> Task[Side | None]:
    """A side on `reps` runs, unless the extra runs would take long; None if it has no figures.

    A cost per delivery depends on how many orders a run happens to have, so both sides need the same runs.
    """
    if side is None or not _has_figures(side.trial):
        return None
    if reps is None or (reps - side.trial.reps) * evaluator.case.orders > _MATCHING_ORDERS:
        return side
    trial = yield from evaluator.trial(side.trial.design, reps, side.trial.max_orders, fresh=True)
    return replace(side, trial=trial) if _has_figures(trial) else side


def _has_figures(trial: Trial) -> bool:
    return trial.figure("delivered").mean > 0


def _figures(
    evaluator: Evaluator, target: Target, without: Side | None, challenger: Side | None, present: Present
) -> Task[BusinessCase]:
    """All of the business case but the levels of service."""
    case, planned = evaluator.case, challenger or without
    assert planned is not None
    baseline: Side | float | None = present if isinstance(present, float) else without
    if isinstance(present, Design):
        trial = yield from evaluator.trial(present, planned.trial.reps, planned.trial.max_orders, fresh=True)
        if not _has_figures(trial):  # the search's answer is still worth having
            why = trial.error or "it does not keep up with the orders"
            found = yield from _figures(evaluator, target, without, challenger, None)
            return replace(found, warnings=(f"The present operation is left out: {why}.", *found.warnings))
        baseline = Side(PRESENT, trial, target.excess(trial.means) <= 1 and serves_all(trial))
    if challenger is None or baseline is None:
        return _one_sided(case, planned, planned is challenger, None if present is None else baseline)
    reps = challenger.trial.reps
    if isinstance(baseline, Side):
        reps = min(reps, baseline.trial.reps)
        theirs: PricedRuns | float = yield from first_runs(evaluator, baseline.trial, reps)
    else:
        theirs = baseline
    pair = Pair(theirs, (yield from first_runs(evaluator, challenger.trial, reps)))
    year = Year.of(case, pair.challenger)
    options = _options(pair, baseline, challenger, year)
    scale = options[1].deliveries_per_year if pair.challenger.is_total else 1.0
    rows = yield from sensitivities(evaluator, pair, scale)
    rows = [replace(row, whose=wording.whose(row.side, options[0])) for row in rows]
    found = _two_sided(case, target, pair, options, rows, scale, year)
    if (
        present is None
        or without is None
        or not without.target_met
        or without.trial.ranking_cost >= challenger.trial.ranking_cost
    ):
        return found
    cheaper = f"A new design without drones ({without.trial.design}) costs less than the design with drones"
    cheaper += ", so the saving is not due to them." if found.saving.mean > 0 else "."
    return replace(found, headline=f"{cheaper} {found.headline}")


def _options(pair: Pair, baseline: Side | float, challenger: Side, year: Year) -> tuple[Option, Option]:
    ours = option_of(challenger, pair.challenger, year)
    if not (isinstance(baseline, Side) and isinstance(pair.baseline, PricedRuns)):
        return option_at_cost(pair.baseline_cost, ours.deliveries_per_year), ours
    if baseline.key == PRESENT:
        ours = replace(ours, investment=investment_beside(pair.challenger, pair.baseline))
    return option_of(baseline, pair.baseline, year), ours


def _two_sided(
    case: PlanningCase,
    target: Target,
    pair: Pair,
    options: tuple[Option, Option],
    rows: Sequence[Sensitivity],
    scale: float,
    year: Year,
) -> BusinessCase:
    baseline, challenger = options
    is_total = pair.challenger.is_total
    saving = Interval(*(scale * each for each in pair.saving_interval()))
    shortfalls = (
        wording.shortfall(baseline, challenger, target),
        wording.shortfall(challenger, baseline, target),
    )
    payback = payback_of(baseline, challenger, pair.challenger.prices)
    if shortfalls[1] and payback.years is not None:
        payback = replace(
            payback, years=None, text=f"No payback is given, because the design with drones {shortfalls[1]}."
        )
    verdict = wording.verdict_of(saving, *shortfalls)
    reversing = wording.reversing(rows, saving.mean)
    return BusinessCase(
        baseline=baseline,
        challenger=challenger,
        verdict=verdict,
        headline=wording.headline(pair, baseline, challenger, saving, shortfalls),
        condition=wording.condition(reversing, saving.mean) + _commercial_reversal(pair, scale),
        payback=payback,
        saving=saving,
        saving_unit="a year" if is_total else "in infrastructure",
        sensitivity=tuple(rows),
        deciding=next(iter(reversing), None),
        demand=demand_break_even(pair, year.orders_per_day, case.has_pickup.mean() > 0.5)
        if is_total
        else None,
        warnings=(*_year_warnings(case, year), *_warnings(pair, baseline, challenger, year)),
        basis=tuple(_basis(pair, baseline, year)),
    )


def _one_sided(
    case: PlanningCase, side: Side, has_drones: bool, present: Side | float | None
) -> BusinessCase:
    """The yearly figures of the only planned side, beside those of the present operation if it is given."""
    runs = PricedRuns.of(side.trial)
    year = Year.of(case, runs)
    option = option_of(side, runs, year)
    text = wording.one_sided(option, has_drones, runs.prices)
    baseline = None if has_drones else option
    if present is not None:
        theirs = PricedRuns.of(present.trial) if isinstance(present, Side) else present
        baseline, _ = _options(Pair(theirs, runs), present, side, year)
        text += (
            f" The present operation costs about {rounded_money(runs.prices, baseline.cost_per_year)} a year."
        )
    payback = Payback(None, "There is no payback, because there are not two sides to compare.")
    found = BusinessCase(baseline, option if has_drones else None, "one-sided", text, "", payback)
    return replace(found, warnings=tuple(_year_warnings(case, year)), basis=(_year_text(year),))


def _commercial_reversal(pair: Pair, scale: float) -> str:
    """A sentence to add to the condition, if the papers' prices give another answer than commercial ones."""
    commercial = at_commercial_prices(pair)
    if commercial is None or ((saving := commercial.saving()) >= 0) == (pair.saving() >= 0):
        return ""
    amount = rounded_money(pair.challenger.prices, abs(scale * saving))
    unit = " a year" if pair.challenger.is_total else ""
    return f" At commercial prices, the same drones cost about {amount}{unit} {'less' if saving >= 0 else 'more'}."


def _year_warnings(case: PlanningCase, year: Year) -> list[str]:
    fewest, most = _USUAL_DAYS
    days = round(year.days)
    if days <= most and (days >= fewest or case.scenario.schedule.is_set):
        return []
    return [
        f"The yearly figures count {days:,} working days, because a year has {year.hours:,.0f} opening hours and a "
        f"simulated day has {year.hours / year.days:.1f}. Set costs.operating_hours_per_year or a [schedule] to "
        "match your year."
    ]


def _warnings(pair: Pair, baseline: Option, challenger: Option, year: Year) -> list[str]:
    prices, texts = pair.challenger.prices, []
    if baseline.target_met is False and challenger.target_met is False:
        texts.append("Neither side meets the target for all the orders.")
    if not math.isclose(baseline.deliveries_per_year, challenger.deliveries_per_year, rel_tol=0.001):
        texts.append(
            "The sides deliver different numbers of orders. Savings compare their costs per delivery, for as many "
            "deliveries as the design with drones makes. An undelivered order costs nothing here."
        )
    overall = challenger.cost_per_year / challenger.deliveries_per_year
    if not math.isclose(challenger.cost_per_delivery.mean, overall, rel_tol=_UNEVEN_RUNS):
        texts.append(
            "The cost per delivery is a mean over runs, which quiet runs raise. With drones, the cost per year "
            f"divided by the deliveries is {prices.money(overall)}. More runs (--reps) make both more exact."
        )
    if not pair.challenger.is_total:
        texts.append(
            "These designs were chosen for their infrastructure cost alone. Others may be cheaper to run."
        )
    sides = [runs for runs in (pair.baseline, pair.challenger) if isinstance(runs, PricedRuns)]
    share = max((year.charged_share(runs) for runs in sides), key=lambda share: abs(share - 1))
    if abs(share - 1) > _UNEVEN_YEAR:
        texts.append(
            f"One side works for {share:.0%} of the year's opening hours, and pays that share of a year's wages, "
            "rent and equipment. Set a [schedule] to pay for whole days."
        )
    if baseline.key == PRESENT and baseline.trial and sides[0].prices.preset != prices.preset:
        texts.append(
            "The present operation has another costs.preset than the scenario, so their prices may not be comparable."
        )
    return texts


def _basis(pair: Pair, baseline: Option, year: Year) -> list[str]:
    texts = [
        _year_text(year),
        "The cost per year spreads each purchase, with its interest, over its life. The running cost leaves those "
        "out. Payback is the extra investment divided by the saving in running cost, before tax and without "
        "discounting. Sites that exist already are not bought.",
        "The sensitivity changes one assumption at a time and keeps both designs. At another price, another design "
        "may be better: plan again to find it.",
        "The break-even of demand scales the fleets and their work, and keeps the depots. It is an estimate.",
    ]
    if isinstance(pair.baseline, float):
        texts.append(
            "All of the present cost per delivery counts as cash that is no longer spent. Its service is not known."
        )
    elif baseline.key == PRESENT:
        texts.append(
            "The present operation was simulated on the same orders, at its own prices. Its equipment is already "
            "paid for. The new design keeps its trucks of the same type and its sites, and nothing is sold."
        )
    return texts


def _year_text(year: Year) -> str:
    return (
        f"A year has {year.hours:,.0f} opening hours on {year.days:,.0f} days at the simulated demand: about "
        f"{year.orders:,.0f} orders."
    )
