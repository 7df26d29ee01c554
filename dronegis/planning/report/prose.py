"""Figures and assumptions in words, for the terminal and the reports."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from dronegis.dispatch.registry import policy_description
from dronegis.english import counted, listed
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report.omissions import omissions
from dronegis.planning.space.designs import Design
from dronegis.planning.space.operating_modes import HYBRID
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.space.site_names import sites_phrase
from dronegis.planning.target import Target
from dronegis.policy_catalogue import BUILT_IN_POLICIES
from dronegis.scenario import Costs
from dronegis.scenario.price_evidence import price_notes
from dronegis.study.analysis.statistics import Interval

_COLUMNS = 100
_HEADING_WIDTH = 12
_NAME_CHARACTERS = 40


def mode_name(design: Design) -> str:
    """The name of a design's operating mode for use inside a sentence, such as "drones on demand"."""
    mode = design.mode
    built_in = BUILT_IN_POLICIES.get(mode.policy)
    name = built_in.mode_name if built_in and built_in.mode_name else f"policy {mode.policy}"
    if mode.policy == HYBRID:
        name = "trucks only" if not design.drones else "a mixed fleet" if design.trucks else "drones only"
    return f"{name} with battery swapping" if mode.swaps else name


def sentence_case(text: str) -> str:
    """The text with a capital first letter. Unlike `str.capitalize`, it keeps the other capitals."""
    return text[:1].upper() + text[1:]


def number(value: float, decimals: int = 2, sign: str = "") -> str:
    """A formatted number, or a dash for NaN."""
    return "-" if math.isnan(value) else f"{value:{sign},.{decimals}f}"


def shortened(text: str, characters: int) -> str:
    """The text on one line. If it has more than this many characters, its end is replaced by an ellipsis."""
    text = " ".join(text.split())
    return text if len(text) <= characters else text[: characters - 1].rstrip() + "…"


def with_margin(found: Interval, decimals: int = 2, scale: float = 1, sign: str = "") -> str:
    """A mean with the half-width of its interval, such as "3.07 ± 0.02". A margin that rounds to 0 is omitted."""
    margin = scale * (found.high - found.mean)
    shown = margin >= 0.5 * 10**-decimals
    return number(scale * found.mean, decimals, sign) + (f" ± {number(margin, decimals)}" if shown else "")


def percent(share: float) -> str:
    """A share as a percentage, with enough decimals that it is never wrongly rounded to 0% or 100%."""
    if math.isnan(share):
        return "-"
    gap = min(share, 1 - share)
    return f"{share:.{0 if gap < 1e-12 else max(1, -math.floor(math.log10(gap)) - 2)}%}"


def service(trial: Trial, target: Target) -> str:
    """The trial's values of the figures that the target limits, in words."""
    if trial.is_overloaded:
        return "a backlog that grows without limit"
    missed = trial.means["missed_share"]
    text = figures_for(target, trial.means)
    if missed > 0:
        text += f", but {percent(missed)} of the orders undelivered for lack of vehicles or time"
    return text


def figures_for(target: Target, figures: dict[str, float]) -> str:
    """The values in `figures` that the target limits, such as "a mean delivery time of 3.07 min"."""
    parts = [
        target.mean_min and f"a mean delivery time of {figures['delivery_min_mean']:,.2f} min",
        target.p95_min and f"95% delivered within {figures['delivery_min_p95']:,.2f} min",
        target.on_time and f"{percent(1 - figures['late_share'])} on time",
        target.done_by_min and f"a finish in {figures['makespan_min'] / 60:,.1f} hours",
    ]
    return " and ".join(part for part in parts if part)


def on_time_by_kind(trial: Trial) -> str:
    """A sentence with the on-time shares of the drones and of the trucks; empty unless both deliver."""
    drones, trucks = (trial.figure(f"{kind}_on_time_share").mean for kind in ("drone", "truck"))
    if math.isnan(drones + trucks):
        return ""
    share = trial.figure("delivered_by_truck").mean / trial.figure("delivered").mean
    return (
        f"On time: {percent(drones)} of the deliveries by drone, and {percent(trucks)} of those by truck. "
        f"Trucks make {percent(share)} of the deliveries."
    )


def worst_day(trial: Trial, target: Target) -> str:
    """A sentence about the day that is furthest from the target; empty if the runs are not split into days."""
    day, days = trial.worst_day(target), trial.days
    if day is None:
        return ""
    if not target.excess(day):  # no order is late on any day, so no day is the worst
        return f"Each of the {len(days)} days has {figures_for(target, day)}."
    is_met = [target.excess(each) <= 1 for each in days]
    name, met = day["date"] or f"day {day.get('day', 0) + 1}", f"{sum(is_met)} of {len(days)} days"
    if trial.in_weather is not None:
        name = f"the weather of {weather_date(day):%d %B}"
        met = f"about {np.average(is_met, weights=[each['weight'] for each in days]):.0%} of the days"
    has = figures_for(target, day) if day["delivered"] else "no delivery"
    return f"The target is met on {met}. The worst ({name}, {counted(day['orders'], 'order')}) has {has}."


def weather_date(day: Mapping[str, Any]) -> date:
    """The date in the weather record of one of a trial's days."""
    return day["weather_date"] + timedelta(days=int(day.get("day", 0)))


def basis(case: PlanningCase, trials: Sequence[Trial]) -> str:
    """The runs or days behind the figures, and what their intervals cover."""
    sampled = [trial for trial in trials if trial.in_weather is not None]
    if case.weather_days and sampled:
        return (
            f"The figures with drones come from {max(len(trial.days) for trial in sampled)} days in weather "
            f"sampled from the record's {case.weather_days.days:,} days, in which drones can fly for "
            f"{percent(case.weather_days.flyable_share)} of the working hours. Good and bad days count by how often "
            "they occur, and ± gives a 95% confidence interval."
        )
    rows = max(len(trial.runs) for trial in trials)
    has_interval = any(
        not math.isnan(trial.figure(name).high) for trial in trials for name in ("delivery_min_mean", "cost")
    )
    margin = "± gives a 95% confidence interval"
    if case.days > 1:
        days = (
            f"all {rows} working days of your orders"
            if case.scenario.demand.is_given
            else f"{rows} working days that the search did not use"
        )
        spread = (
            f"{margin} across days"
            if has_interval
            else "the days gave the same result, so there is no interval"
        )
        return f"The figures come from {days}, and {spread}."
    if not case.scenario.demand.is_given:
        return f"The figures come from {rows} runs that the search did not use, and {margin}."
    if not has_interval:
        same = (
            "Nothing in this day is random, so it was run once"
            if rows == 1
            else "All runs of this day gave the same result"
        )
        return f"{same}, and there is no confidence interval. Another day's orders will give other figures."
    return (
        f"The figures come from up to {rows} runs of the same orders, and {margin} for chance in dispatch and "
        "flight only. A figure with no ± does not differ between runs. Another day's orders will give other figures."
    )


def time_rule(case: PlanningCase) -> list[str]:
    """One sentence on what a delivery time means, if some orders wait for their window or for the opening."""
    if not case.has_waits:
        return []
    return [
        "A delivery time counts from the order, the start of its window or the opening of its working day, "
        "whichever is last."
    ]


def warnings(case: PlanningCase) -> list[str]:
    """What the reader of any result for this case must know, the most serious first."""
    return [*case.order_file_warnings, *price_notes(case.scenario), *case.notes, *omissions(case)]


def sites(design: Design) -> list[str]:
    """One sentence that names a design's depots, unless they have only numbers."""
    names = tuple(shortened(name, _NAME_CHARACTERS) for name in design.layout.sites.names)
    phrase = sites_phrase(replace(design.layout.sites, names=names))
    return [f"Sites: {phrase}."] if phrase else []


def policies(names: Iterable[str]) -> list[str]:
    """One sentence that describes each of these dispatch policies."""
    return [f"Policy {name}: {policy_description(name)}" for name in dict.fromkeys(names)]


def unserved(trial: Trial) -> str:
    """The undelivered share and its main reason, such as "5.0% of the orders undelivered (no trucks)"."""
    reason = max(trial.reasons, key=trial.reasons.__getitem__, default="")
    mostly = "main reason: " if len(trial.reasons) > 1 else ""
    return f"{percent(1 - trial.figure('served_share').mean)} of the orders undelivered ({mostly}{reason})"


def cost_of(trial: Trial, costs: Costs) -> str:
    """The trial's cost by the scenario's objective, such as "$1.10 per delivery"."""
    if costs.objective == "infrastructure" or math.isnan(trial.figure("cost_per_delivery").mean):
        return f"an infrastructure cost of {costs.money(trial.infrastructure_cost, 0)}"
    return f"{costs.money(trial.figure('cost_per_delivery').mean)} per delivery"


def fleet(design: Design) -> str:
    """A design's vehicles, chargers and spare batteries in words."""
    return listed(design.equipment())


def cost_axis(costs: Costs) -> str:
    """The label of a chart's cost axis."""
    return (
        f"{'Cost per delivery' if costs.objective == 'total' else 'Infrastructure cost'} ({costs.currency})"
    )


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph wrapped for the terminal. Lines after the first start with `indent`."""
    return textwrap.fill(
        text, _COLUMNS, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def table_text(table: pd.DataFrame) -> str:
    """A table of strings for the terminal. Long headings wrap, and all columns but the first align right."""
    body = table.to_numpy().tolist()
    headings = [
        textwrap.wrap(name, max(_HEADING_WIDTH, *table[name].map(len)), break_long_words=False)
        for name in table
    ]
    height = max(map(len, headings))
    padded = [[""] * (height - len(lines)) + lines for lines in headings]
    rows = [*zip(*padded, strict=True), *body]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in rows
    )
