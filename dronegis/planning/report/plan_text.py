"""The sentences of a plan: its answer and its findings."""

import math
from collections.abc import Iterator

from dronegis.english import counted
from dronegis.planning.report import impact_text, prose
from dronegis.planning.report.plan_result import PlanResult
from dronegis.planning.search.findings import serves_all
from dronegis.planning.space.layouts import adds_depots

_MAX_MEASURED_HEADROOM = 5
"""The stability test cannot measure more headroom than this, because it cannot keep the fleet busy."""


def _amount(result: PlanResult, cost: float) -> str:
    """A value of the objective, with its currency and unit."""
    return result.case.scenario.costs.money(cost, 0 if cost >= 100 else 2) + result.cost_unit


def answer(result: PlanResult) -> str:
    """The design to build, its depots and the service that it gives, or why no design meets the target."""
    return " ".join([_recommendation(result), *prose.sites(result.design), result.hub_finding]).rstrip()


def _recommendation(result: PlanResult) -> str:
    trial, costs = result.choice.trial, result.case.scenario.costs
    gives = f"{prose.service(trial, result.target)}, at {prose.cost_of(trial, costs)}"
    what = f"{result.design} ({prose.mode_name(result.design)})"
    build = "use" if result.design.layout.sites.fixed else "build"  # a fixed site exists already
    if result.is_met:
        lost = result.limits.spare if result.design.drones else 0
        spare = f", even with {counted(lost, 'drone')} lost" if lost else ""
        return f"To achieve {result.target}{spare}, {build} {what}. This gives {gives}."
    if result.interruption:
        why = prose.sentence_case(result.interruption)
        return f"The best design so far is {what}, which gave {gives}. {why}."
    if result.choice.best_possible is None and result.stability != "not stable":
        return (
            f"To achieve {result.target} for the orders that can be delivered, {build} {what}. This gives {gives}. "
            f"The target is not met for all orders, because {reason(result)}."
        )
    missed = f"No design was found that achieves {result.target}: {reason(result)}."
    if result.stability == "not stable":
        return f"{missed} The closest design is {what}. Do not build it: it is not stable, and gives {gives}."
    assert result.choice.best_possible is not None
    best_possible, excess = result.choice.best_possible, result.target.excess
    # The two designs ran on different seeds, so the cheaper one may seem the better.
    aim = "To come close to the best service at any cost"
    if excess(best_possible.means) <= excess(trial.means):
        aim = f"The best service at any cost was {prose.service(best_possible, result.target)}. To come close to it"
    text = f"{missed} {aim}, {build} {what}. This gives {gives}."
    if not serves_all(trial) and not trial.means["missed_share"] > 0:
        text += f" It also leaves {prose.unserved(trial)}."
    if result.case.scenario.trucks.preset and not result.case.typed_cases:
        text += " To try other vehicles, add --truck-types or --drone-types."
    return text


def reason(result: PlanResult) -> str:
    """Why the target is not met; empty if it is."""
    choice, bound = result.choice, result.choice.fleet_range.bound
    if result.is_met:
        return ""
    if result.interruption:
        return result.interruption
    if choice.best_possible is None:
        return f"the allowed vehicles leave {prose.unserved(choice.trial)}"
    if not choice.fleet_range.keeps_up:
        kind, fewest = "drone", bound.drones.fewest + result.limits.spare
        if not 0 < result.design.drones < fewest:
            kind, fewest = "truck", bound.trucks.fewest
        return (
            f"keeping up with the orders needs at least {counted(fewest, kind)}, more than your limits allow"
        )
    most = result.depot_counts[-1]
    least = min((fleet_range.bound.best for fleet_range in result.fleet_ranges), key=result.target.excess)
    if result.target.excess(least) > 1:
        return (
            f"even with {counted(most, 'depot')} and a vehicle always ready at each, loading, travel and "
            f"drop-off allow no better than {prose.figures_for(result.target, least)}"
        )
    if choice.best_possible.means["missed_share"] > 0:
        return f"even the largest fleet leaves {prose.unserved(choice.best_possible)}"
    if result.target.excess(choice.best_possible.means) <= 1:
        return "the designs that met the target during the search missed it in new runs, or could not clear a backlog"
    reached = prose.service(choice.best_possible, result.target)
    return f"the largest design that was tried ({choice.best_possible.design}) gives {reached}"


def findings(result: PlanResult) -> Iterator[str]:
    """The evidence for the answer, one finding at a time."""
    trial = result.choice.trial
    if not trial.is_overloaded:
        yield (
            f"{prose.percent(trial.figure('served_share').mean)} of the orders were delivered. "
            f"The mean delivery time was {prose.with_margin(trial.figure('delivery_min_mean'))} min, and the "
            f"95th percentile was {prose.with_margin(trial.figure('delivery_min_p95'))} min. "
            + prose.basis(result.case, [trial])
        )
        if result.case.has_promises and (by_kind := prose.on_time_by_kind(trial)):
            yield by_kind
        if trial.days:
            per_day = result.case.scenario.costs.money(trial.figure("cost").mean)
            yield f"{prose.worst_day(trial, result.target)} The mean cost of a day is {per_day}."
    if result.impact:
        yield " ".join(
            [impact_text.sentence(result.impact), *impact_text.caution(result.case, result.impact)]
        )
    if math.isfinite(result.gap):
        yield _lower_bound(result)
    if result.choice.capacity or not result.is_interrupted:
        yield _stability(result)
    for policy, error in result.failures.items():
        yield f"Some designs with the policy {policy} failed to run, and were skipped: {error}"
    most = result.depot_counts[-1]
    if (
        len(result.design.layout) == most > 1
        and result.case.scenario.depots.count
        and not result.limits.depots
    ):
        yield f"At most {most} depots were tried, and more may be better. Use --depots to try more."


def warnings(result: PlanResult) -> list[str]:
    """What the reader must know about the case, and about any depots that the planner has added."""
    case, own = result.case, result.case.world.depots
    sides = [side.design for side in (result.challenger, result.baseline) if side]
    has_added = adds_depots(case) and any(len(design.layout) > len(own.xy) for design in sides)
    free_stock = (
        "The added depots are taken to stock every parcel, at no cost. If parcels must be brought there from your "
        "site, give it the role warehouse."
    )
    is_free = has_added and not own.warehouses and not case.has_pickup.all()
    return [*([free_stock] if is_free else []), *prose.warnings(case)]


def _lower_bound(result: PlanResult) -> str:
    mode = result.design.mode
    text = (
        f"The theoretical lower bound for {prose.mode_name(result.design)} is {_amount(result, result.lower_bound)}, "
        f"within your limits and the depot layouts that were tried. This design costs {_amount(result, result.cost)}, "
    )
    if result.gap < 0:
        return f"{text}which is less, because the bound is for a mean run and these runs had less work."
    text += f"which is {result.gap:.0%} more."
    if result.design.trucks or result.case.has_pickup.any() or not mode.is_one_parcel_a_trip:
        text += " The bound ignores travel between stops, so a real design may not come close to it."
    return text


def _stability(result: PlanResult) -> str:
    capacity = result.choice.capacity
    if capacity is None:
        return "The orders all arrive at once, so there is no test of whether the fleet keeps up with them."
    if result.headroom > _MAX_MEASURED_HEADROOM:
        return (
            "The design is stable: it clears a backlog of waiting orders. It can keep up even if demand "
            f"rises by {_MAX_MEASURED_HEADROOM:.0%}, but it may miss the target much sooner."
        )
    hour = "open hour" if result.case.scenario.schedule.is_set else "hour"
    if capacity.is_stable and capacity.is_lower_bound:
        return (
            f"The design is stable: it clears a backlog of waiting orders at {capacity.per_hour:,.0f} orders per "
            f"{hour} or more, and the mean demand is {result.case.per_hour:,.0f}. It can keep up with at least "
            f"{result.headroom:.0%} more orders, but it may miss the target much sooner."
        )
    if capacity.is_stable:
        return (
            f"The design is stable: it clears a backlog of waiting orders at about {capacity.per_hour:,.0f} orders "
            f"per {hour}, and the mean demand is {result.case.per_hour:,.0f}. The backlog grows without limit if "
            f"demand rises by more than about {result.headroom:.0%}. The target may be missed much sooner."
        )
    return (
        "The design is not stable: it does not clear a backlog of waiting orders, so it may never recover "
        "from one busy period."
    )
