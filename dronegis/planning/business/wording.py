"""The verdict of a business case, and the sentences that give it."""

import math
from collections.abc import Sequence

from dronegis.english import counted
from dronegis.planning.business.accounts import rounded_money
from dronegis.planning.business.business_case import PRESENT, Option, Sensitivity, SideName, Verdict
from dronegis.planning.business.repricing import DEMAND_KEY, Pair
from dronegis.planning.search.findings import serves_all
from dronegis.planning.target import Target
from dronegis.scenario import Costs
from dronegis.study.analysis.statistics import Interval

_NAMES = {
    "costs.drones_per_operator": "the number of drones per operator",
    "costs.operator_per_drone_hour": "the cost of operators per drone and hour",
    "costs.drone_site_staff_per_hour": "the hourly cost of a site's ground crew",
    "costs.depot_staff_per_hour": "the hourly cost of a depot's staff",
    "costs.hub_staff_per_hour": "the hourly cost of a hub's staff",
    "costs.drone_loading_per_parcel": "the cost of loading a parcel onto a drone",
    "costs.energy_per_kwh": "the price of a kWh",
    DEMAND_KEY: "the number of orders per hour",
}
"""Names for use inside a sentence, for the keys whose label does not fit there."""
_SAME_SHARE = 0.001
"""Two sides deliver the same orders if their served shares differ by less than this."""
_SAME_EXCESS = 1.05
"""Two sides that miss the target give a similar service if they are within this ratio of each other."""


def shortfall(option: Option, other: Option, target: Target) -> str:
    """How one side's service falls short of the other's, as the rest of a sentence; empty if it does not."""
    if option.trial is None:
        return ""
    if option.served_share < (1 if other.trial is None else other.served_share) - _SAME_SHARE:
        theirs = "" if other.trial is None else f" against {other.served_share:.1%}"
        return f"delivers only {option.served_share:.1%} of the orders{theirs}"
    excess = target.excess(option.trial.means)
    if option.target_met or not (other.target_met or excess > 1):
        return ""
    if other.trial and not other.target_met and excess <= _SAME_EXCESS * target.excess(other.trial.means):
        return ""
    if excess <= 1:
        return "is not confirmed to meet the target"
    return "is further from the target" if other.target_met is False else "misses the target"


def verdict_of(saving: Interval, baseline_shortfall: str, challenger_shortfall: str) -> Verdict:
    """Which side is cheaper. A lower cost for a worse service is no verdict."""
    is_noise = not saving.mean or saving.low <= 0 <= saving.high
    if (challenger_shortfall and (is_noise or saving.mean > 0)) or (
        baseline_shortfall and (is_noise or saving.mean < 0)
    ):
        return "unequal"
    return "tie" if is_noise else "drones" if saving.mean > 0 else "baseline"


def subject(baseline: Option) -> str:
    """The baseline as the subject of a sentence."""
    return "the present operation" if baseline.key == PRESENT else "the design without drones"


def whose(side: SideName | None, baseline: Option) -> str:
    """The words that say for which side a price is changed; empty if it is changed for both."""
    if side == "baseline":
        return "today" if baseline.key == PRESENT else "without drones"
    return "with drones" if side else ""


def headline(
    pair: Pair, baseline: Option, challenger: Option, saving: Interval, shortfalls: tuple[str, str]
) -> str:
    """Which side is cheaper and by how much, and whether they give the same service."""
    prices, is_total = pair.challenger.prices, pair.challenger.is_total
    if is_total:
        ours, theirs = (prices.money(each.cost_per_delivery.mean) for each in (challenger, baseline))
        ours += " per delivery"
    else:
        ours, theirs = (prices.money(cost, 0) for cost in (pair.challenger.cost(), pair.baseline_cost))
    figures = f"{ours} with {challenger.name}, against {theirs} with {baseline.name}"
    amount, unit = rounded_money(prices, abs(saving.mean)), "a year" if is_total else "in infrastructure"
    if not saving.mean:
        text = f"Drones make no difference to the cost: {figures}."
    elif saving.low <= 0 <= saving.high:
        margin = rounded_money(prices, saving.high - saving.mean)
        text = f"The difference ({amount} ± {margin} {unit}) is within the noise of the runs: {figures}."
    elif saving.mean > 0:
        text = f"Drones save about {amount} {unit}: {figures}."
    else:
        text = f"Drones cost about {amount} {'a year more' if is_total else 'more in infrastructure'}: {figures}."
    more = challenger.cost_per_year - baseline.cost_per_year
    if not is_total and more * saving.mean > 0:
        text += (
            f" But with wages and all other costs, drones cost about {rounded_money(prices, abs(more))} a year "
            f"{'more' if more > 0 else 'less'}."
        )
    costlier, shortfall_text = (baseline, shortfalls[0]) if saving.mean > 0 else (challenger, shortfalls[1])
    if shortfall_text and costlier.key != PRESENT and costlier.trial and serves_all(costlier.trial):
        text += (
            f" The design {'without' if costlier is baseline else 'with'} drones is sized for the best service "
            "that it can give, so a slower one may cost less."
        )
    worse = [
        f"{name} {how}"
        for name, how in zip((subject(baseline), "the design with drones"), shortfalls, strict=True)
        if how
    ]
    return f"The two sides do not give the same service: {', and '.join(worse)}. {text}" if worse else text


def reversing(rows: Sequence[Sensitivity], saving: float) -> list[Sensitivity]:
    """The assumptions that give the other answer at a plausible value, the one that goes furthest first."""
    sign = 1 if saving >= 0 else -1

    def worst(row: Sensitivity) -> float:
        return min(sign * row.saving_at_low, sign * row.saving_at_high)

    return sorted((row for row in rows if worst(row) < 0), key=worst)


def condition(rows: Sequence[Sensitivity], saving: float) -> str:
    """The deciding assumption in words. `rows` are those that can reverse the answer, the deciding one first."""
    if not rows:
        return "No single assumption reverses this within its plausible range."
    row, others = rows[0], len(rows) - 1
    label, _, unit = row.label.partition(", in ")
    name = _NAMES.get(row.key, f"the {label[0].lower()}{label[1:]}")
    name = f"{name} {row.whose}".strip()
    assumed = f"{row.show(row.value)} is assumed"
    if not row.reverses or row.break_even is None:
        plausible = f"{row.show(row.low)} to {row.show(row.high)}"
        text = f"The answer depends on {name}: values from {plausible} can reverse it ({assumed})."
    else:
        bound = "at least" if row.saving_at_high > row.saving_at_low else "at most"
        limit = f"{bound} {row.show(row.break_even)} {unit}".strip()
        clause = (
            f"one operator supervises {limit}"
            if row.key == "costs.drones_per_operator" and not row.side
            else f"{name} is {limit}"
        )
        text = f"Drones {'are cheaper only' if saving >= 0 else 'would be cheaper'} if {clause} ({assumed})."
    return f"{text} {counted(others, 'other assumption')} can also reverse the answer." if others else text


def one_sided(option: Option, has_drones: bool, prices: Costs) -> str:
    """The headline if only one side has a design."""
    cost = (
        ""
        if math.isnan(option.cost_per_year)
        else f" costs about {rounded_money(prices, option.cost_per_year)} a year and"
    )
    text = (
        f"There is no design {'without' if has_drones else 'with'} drones to compare: none is allowed, or none can "
        f"serve these orders. The one {'with' if has_drones else 'without'} them{cost} needs an investment of "
        f"{rounded_money(prices, option.investment)}."
    )
    return f"{text} Give your present operation (--present) to compare with that." if has_drones else text
