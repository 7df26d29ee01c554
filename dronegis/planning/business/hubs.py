"""Whether drone hubs pay, for a user who has a warehouse and whose best design with drones has no hub."""

from collections.abc import Sequence

from dronegis.planning.business.accounts import Year, option_of, payback_of, rounded_money
from dronegis.planning.business.repricing import first_runs
from dronegis.planning.business.sides import Side, mode_key
from dronegis.planning.evaluate.tasks import Task
from dronegis.planning.search.findings import ChosenDesign
from dronegis.planning.search.pattern_search import Search
from dronegis.planning.search.simulation import DesignSimulator
from dronegis.planning.space.design_space import REACH_TOLERANCE, DepotSeries
from dronegis.planning.space.fleet_ranges import FleetRange
from dronegis.planning.space.layouts import Layout, adds_depots
from dronegis.planning.space.planning_case import PlanningCase


def hub_finding(
    simulator: DesignSimulator, all_series: Sequence[DepotSeries], sides: Sequence[ChosenDesign]
) -> Task[str]:
    """Size the most promising design with a hub, and say what it costs beside the recommended design.

    The search skips designs that cannot be the cheapest, so it may not have simulated any with a hub.

    Args:
        simulator: Runs the designs.
        all_series: The fleet ranges of each operating mode.
        sides: The best design without drones and the best with them, the recommended one first.

    Returns:
        One or two sentences. They are empty if hubs are not in question, or if a side has one already.
    """
    evaluator, best = simulator.evaluator, sides[0]
    case = evaluator.case
    has_hub = any(side.design.drones and _has_hub(case, side.design.layout) for side in sides)
    if has_hub or not best.is_confirmed or case.scenario.costs.objective != "total":
        return ""
    ranges = [each for series in all_series for each in series if _is_hub_range(each, best)]
    if not ranges:
        return ""
    hopeful = [each for each in ranges if each.may_meet(simulator.target)]
    first = sorted(hopeful, key=lambda each: each.priority)[:1]
    search = Search(simulator, [[each] for each in first], simulator.effort.search, is_coarse=True)
    if not (leader := (yield from search.run())):
        return "No design with a drone hub was found that meets the target."
    design, reps = simulator.built(leader), best.trial.reps
    trial = yield from evaluator.trial(design, reps, best.trial.max_orders, fresh=True)
    if not trial.figure("delivered").mean > 0:
        return f"The design with a drone hub that was tried ({design}) does not keep up with the orders."
    options = []
    for each in (best.trial, trial):
        runs = yield from first_runs(evaluator, each, reps)
        options.append(option_of(Side(mode_key(each.design), each, False), runs, Year.of(case, runs)))
    without, with_hub = options
    prices = design.mode.scenario.costs
    text = (
        f"The cheapest design found with a drone hub ({design}) costs "
        f"{rounded_money(prices, with_hub.cost_per_year)} a year, against "
        f"{rounded_money(prices, without.cost_per_year)} for the recommended one."
    )
    if payback_of(without, with_hub, prices).years is None:
        return f"Drone hubs do not pay back. {text}"
    return f"{text} It is not confirmed to meet the target."


def _is_hub_range(fleets: FleetRange, best: ChosenDesign) -> bool:
    """Whether a range has drones at a hub, and carries about as many orders as the recommended design."""
    return (
        fleets.mode.has_drones
        and _has_hub(fleets.mode.case, fleets.layout)
        and fleets.bound.reach >= best.fleet_range.bound.reach - REACH_TOLERANCE
    )


def _has_hub(case: PlanningCase, layout: Layout) -> bool:
    """Whether a layout has a site without stock, or one that the planner has added to the user's own."""
    if case.has_pickup.all():
        return False
    if layout.sites.warehouses:
        return len(layout) > len(layout.sites.warehouses)
    return adds_depots(case) and len(layout) > len(case.world.depots.xy)
