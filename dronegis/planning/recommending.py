"""`plan`: find the cheapest design that meets a service target."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from dronegis.errors import InputError
from dronegis.planning.business.building import business_case
from dronegis.planning.business.business_case import STOPPED
from dronegis.planning.business.hubs import hub_finding
from dronegis.planning.business.sides import Side, mode_key, present_of
from dronegis.planning.evaluate.evaluator import Evaluator, check_reps
from dronegis.planning.evaluate.stress import stress_cases
from dronegis.planning.evaluate.tasks import Task, in_parallel
from dronegis.planning.recommendation import Recommendation
from dronegis.planning.report.plan_result import PlanResult
from dronegis.planning.search.alternatives import next_best
from dronegis.planning.search.choosing import Choices, choose, method_sentences
from dronegis.planning.search.findings import ChosenDesign
from dronegis.planning.search.simulation import DesignSimulator
from dronegis.planning.space.design_space import Counts, DesignLimits, DesignSpace
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.scenario import Scenario

_MIN_REPS, _MAX_REPS = 5, 20
_TOTAL_ORDERS, _STEADY_TOTAL_ORDERS = 3000, 100_000
"""The number of orders, over all runs, that confirm a design.

Continuous operation needs more, because its long queues are rare.
"""
_OUT_OF_THE_QUESTION = 10
"""The side with drones, or the side without, is not searched if it is estimated to cost this many times the other."""
_MAX_ORDERS = 8000, 20_000
"""The length of a steady-state run in the search, and on fresh seeds."""


def plan(
    scenario: Scenario | str | Path = "demo",
    *,
    mean_min: float | None = None,
    p95_min: float | None = None,
    on_time: float | None = None,
    spare: int = 0,
    depots: Counts = None,
    drones: Counts = None,
    trucks: Counts = None,
    policies: str | Sequence[str] | None = None,
    batteries: str | Sequence[str] | None = None,
    reps: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    drone_types: str | Sequence[str] | None = None,
    truck_types: str | Sequence[str] | None = None,
    present: Scenario | str | Path | float | None = None,
) -> Recommendation:
    """Find the cheapest depots, fleet, chargers, spare batteries and policy that meet a service target.

    The search simulates candidate designs. It then confirms the best one on random seeds that it has not
    used, and tests that this design can clear a backlog of orders. "Cheapest" follows the scenario's
    `costs.objective`: the total cost, or the infrastructure cost alone.

    Every target that you give must hold, on average over the runs. With no target, the target is 95% of the
    orders on time. If no order has a deadline, it is 95% delivered within 60 minutes, or a finish within one
    working day if the orders all arrive at once.

    Ctrl-C ends the search and returns the best design so far, which is marked as not confirmed.

    Args:
        scenario: A `Scenario`, the name of a bundled scenario, or the path of a scenario file. It gives the
            city, demand, vehicle types and prices. Depots that it lists are the candidate sites. A design
            keeps those that are fixed or that an order names as its origin, and at least one warehouse.
        mean_min: The highest allowed mean delivery time, in minutes.
        p95_min: The highest allowed 95th percentile of the delivery time, in minutes.
        on_time: The lowest allowed share of orders delivered by their deadline, above 0 and at most 1.
        spare: The number of drones that may be out of service while the target is still met.
        depots: The number of depots, or several numbers to choose from, such as `[2, 4]`. The default is 1 to
            36, or up to all the candidate sites.
        drones: The number of drones at the depots, or an unbroken range such as `range(4, 21)`. It includes
            the spare drones. The default is any number.
        trucks: The number of trucks, or an unbroken range. Use 0 to forbid trucks. The default is any number.
        policies: One or more dispatch policies to choose from: built-in names (`dronegis plan --help`
            describes each), or "my_module:MyPolicy". The default is "balanced", "consolidate" (both with
            drones only), "hybrid", "truck-only" and "tandem", and the scenario's policy if that is not
            "fjw-delta". Those that cannot honour the orders are left out.
        batteries: How drones recharge: "plug-in", "swap", or a list of both. The default is the scenario's
            `charging.strategy`.
        reps: The least number of runs that confirm the design, from 2 to 1,000. The default is 5 to 20, with fewer
            for larger scenarios. A borderline design gets more. If a run has several working days, its days
            are the replications. Runs that cannot differ are made once.
        workers: The number of processes on this machine. The default is one per core.
        scheduler: The address of a Dask scheduler, to run on a cluster instead of this machine.
        progress: Whether to show a progress bar on stderr, with the best design so far.
        drone_types: Drone presets to choose from, such as `["light-winged", "medical"]`. The default is the
            scenario's drone.
        truck_types: Presets of ground vehicles to choose from, such as `["van", "cargo-bike"]`. The default is
            the scenario's truck.
        present: Your present operation, with which the business case compares drones: a scenario, which is
            simulated on the same orders, or the cost of one delivery. The default is the best design without drones.

    Returns:
        A `Recommendation`. If no design meets the target, it holds the closest design and
            `summary["target_met"]` is False.

    Raises:
        InputError: If an argument or the scenario is invalid, or if no allowed design can carry any order.

    Example:
        >>> recommendation = dronegis.plan("demo", mean_min=10, depots=range(1, 5))
        >>> recommendation.summary["drones"]
        >>> recommendation.save("runs/demo-plan")
    """
    check_reps(reps)
    limits = DesignLimits.of(depots, drones, trucks, policies, batteries, spare)
    case = PlanningCase.of(scenario, drone_types, truck_types)
    target = case.target(mean_min, p95_min, on_time)
    present_operation = present_of(case, present)
    reps = reps or _default_reps(case)
    with closing(Evaluator(case, workers, scheduler, progress)) as evaluator:
        space = limits.space(case, target)
        simulator = DesignSimulator(evaluator, target, reps, _MAX_ORDERS, spare)
        space, choices = _search_both_sides(simulator, space)
        ranked = _ranked(choices, space, target)
        choice, is_interrupted = ranked[0], choices.is_interrupted
        baseline, challenger = (
            next((each for each in ranked if each.design.uses_drones == side), None) for side in (False, True)
        )
        alternatives, cases, business, impact, hubs = [], [], STOPPED, {}, ""
        if not is_interrupted:
            trials = [each.trial for each in choices.tested]
            tasks: list[Task[Any]] = [
                business_case(  # it comes first, because its runs follow one another
                    evaluator,
                    target,
                    _side(baseline),
                    _side(challenger),
                    trials,
                    present_operation,
                    choice.trial.reps,
                ),
                next_best(simulator, space.all_series, choice, choices.tested),
                stress_cases(evaluator, choice.design, spare, reps),
                evaluator.impact(choice.design, _MAX_ORDERS[1]),
                hub_finding(simulator, space.all_series, ranked),
            ]
            try:
                business, alternatives, cases, impact, hubs = evaluator.do(
                    in_parallel(tasks), "Running the stress cases"
                )
            except KeyboardInterrupt:
                is_interrupted = True
        result = PlanResult(
            case,
            target,
            limits,
            space,
            choice,
            [each.trial for each in alternatives],
            cases,
            evaluator.runs,
            evaluator.failures,
            tested=list({each.design: each for each in (*choices.tested, *alternatives)}.values()),
            method=method_sentences(simulator),
            baseline=baseline,
            challenger=challenger,
            is_interrupted=is_interrupted,
            impact=impact,
            hub_finding=hubs,
        )
        return Recommendation(result, business)


def _search_both_sides(simulator: DesignSimulator, space: DesignSpace) -> tuple[DesignSpace, Choices]:
    """Search with drones and without them. The space that is returned says if one side was left out."""
    sides = [
        [each for each in space.all_series if each[0].mode.uses_drones == side] for side in (False, True)
    ]
    sides = [side for side in sides if side]
    costs = [min(each.priority[1] for series in side for each in series) for side in sides]
    if max(costs) > _OUT_OF_THE_QUESTION * min(costs):
        cheaper = sides[costs.index(min(costs))]
        choices = choose(simulator, [cheaper], same_runs=False)
        if choices.is_interrupted or any(each and each.target_met for each in choices.chosen):
            note = (
                f"Designs {'without' if cheaper[0][0].mode.uses_drones else 'with'} drones were not tried: they are "
                f"estimated to cost more than {_OUT_OF_THE_QUESTION} times as much."
            )
            return DesignSpace(cheaper, (*space.left_out, note)), choices
    return space, choose(simulator, sides, same_runs=False)


def _side(chosen: ChosenDesign | None) -> Side | None:
    return Side(mode_key(chosen.design), chosen.trial, chosen.target_met) if chosen else None


def _ranked(choices: Choices, space: DesignSpace, target: Target) -> list[ChosenDesign]:
    """The best design without drones and the best with them, the one to recommend first."""
    found = [each for each in choices.chosen if each]
    usable = [each for each in found if not each.trial.error]
    if not any(space.may_recommend(each.fleet_range) for each in usable) and len(usable) < len(found):
        raise InputError(next(each.trial.error for each in found if each.trial.error))
    winner = None if choices.winner is None else choices.chosen[choices.winner]
    costs = {each.design: each.cost for each in choices.tested}

    def rank(chosen: ChosenDesign) -> tuple[float, ...]:
        return (
            not space.may_recommend(chosen.fleet_range),
            not chosen.is_confirmed,
            chosen is not winner,
            not chosen.fleet_range.keeps_up,
            max(target.excess(chosen.trial.means), 1),
            costs[chosen.design],
        )

    return sorted(usable, key=rank)


def _default_reps(case: PlanningCase) -> int:
    if case.scenario.demand.is_given:
        return _MIN_REPS
    orders = _STEADY_TOTAL_ORDERS if case.is_steady and not case.is_large else _TOTAL_ORDERS
    return min(max(round(orders / case.orders), _MIN_REPS), _MAX_REPS)
