"""`compare`: size five operating modes for one target, and run them on the same orders."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from dronegis.errors import InputError
from dronegis.files.reading_report import unannounced
from dronegis.planning.business.building import business_case
from dronegis.planning.business.business_case import STOPPED
from dronegis.planning.business.sides import Side, present_of
from dronegis.planning.comparison import Comparison
from dronegis.planning.evaluate.evaluator import Evaluator, check_reps
from dronegis.planning.evaluate.tasks import in_parallel
from dronegis.planning.report.ranking import ModeResult, Ranking
from dronegis.planning.search.choosing import Choices, Group, choose, method_sentences
from dronegis.planning.search.findings import ChosenDesign
from dronegis.planning.search.progress import side_search
from dronegis.planning.search.simulation import DesignSimulator
from dronegis.planning.space.design_space import REACH_TOLERANCE, hybrid_saves_trucks
from dronegis.planning.space.fleet_ranges import FleetRange
from dronegis.planning.space.layouts import own_layout
from dronegis.planning.space.operating_modes import HYBRID, modes_of, why_not_applicable
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.scenario import Scenario

_MODES = {
    "trucks-only": (("truck-only", HYBRID), {"drones": False}),
    "on-demand": (("balanced", HYBRID), {"trucks": False}),
    "same-day": (("consolidate",), {"trucks": False}),
    "truck-and-drone": (("tandem",), {"drones": False}),
    "mixed": ((HYBRID,), {}),
}
"""For each mode, the policies of which the first that can honour the orders is used, and the fleets that it lacks."""
_MAX_ORDERS = 2000, 2000
"""The length of a steady-state run in the search, and on fresh seeds."""


def compare(
    scenario: Scenario | str | Path = "demo",
    *,
    mean_min: float | None = None,
    p95_min: float | None = None,
    on_time: float | None = None,
    reps: int = 5,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    drone_types: str | Sequence[str] | None = None,
    truck_types: str | Sequence[str] | None = None,
    present: Scenario | str | Path | float | None = None,
) -> Comparison:
    """Compare five operating modes, each with the cheapest fleet that meets a service target.

    An operating mode is a kind of fleet together with its dispatch policy. The five are: trucks only, drones
    on demand (one parcel per trip), same-day drone trips (several parcels per trip), trucks carrying drones,
    and a mixed fleet. All use the scenario's depots and receive the same orders. A mode whose policy
    cannot honour the orders (pickups, origins, hubs or priorities) is run by "hybrid" with the same kind of
    fleet, or is listed as not applicable.

    Every target that you give must hold, on average over the runs. With no target, the target is 95% of the
    orders on time. If no order has a deadline, it is 95% delivered within 60 minutes, or a finish within one
    working day if the orders all arrive at once.

    If the scenario caps the ground risk class, the modes are also sized without the cap, to show what it costs.

    Ctrl-C ends the search and returns the best design so far, which is marked as not confirmed.

    Args:
        scenario: A `Scenario`, the name of a bundled scenario, or the path of a scenario file. It gives the
            city, demand, depots, vehicle types and prices. Its fleet size and policy are ignored.
        mean_min: The highest allowed mean delivery time, in minutes.
        p95_min: The highest allowed 95th percentile of the delivery time, in minutes.
        on_time: The lowest allowed share of orders delivered by their deadline, above 0 and at most 1.
        reps: The number of runs of each mode, from 2 to 1,000. They use random seeds that were not used to
            size the fleets. If a run has several working days, its days are the replications. Runs that
            cannot differ are made once. The test of a borderline fleet makes more runs.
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
        A `Comparison`. Print it for the answer and the tables, or call its `save` to write a report.

    Raises:
        InputError: If an argument or the scenario is invalid, or if no mode can run.

    Example:
        >>> comparison = dronegis.compare("demo", mean_min=15)
        >>> comparison.ways[["way", "rank", "cost_per_delivery"]]
    """
    check_reps(reps)
    case = PlanningCase.of(scenario, drone_types, truck_types)
    target = case.target(mean_min, p95_min, on_time)
    present_operation = present_of(case, present)
    with closing(Evaluator(case, workers, scheduler, progress)) as evaluator:
        entries = _sized_modes(evaluator, target, reps)
        if not any(entry.trial for entry in entries):
            raise InputError(f"no operating mode can run: {entries[0].note}")
        ranking, business = Ranking(case, target, entries), STOPPED
        if not ranking.is_interrupted:
            baseline, challenger = (
                Side(each.key, each.trial, each.target_met) if each and each.trial else None
                for each in (ranking.baseline, ranking.challenger)
            )
            trials = [each.trial for each in entries if each.trial] + [each.trial for each in ranking.tested]
            task = business_case(evaluator, target, baseline, challenger, trials, present_operation)
            with suppress(KeyboardInterrupt):
                business = evaluator.do(task, "Working out the business case")
    uncapped = None
    if case.scenario.airspace.max_ground_risk_class and business is not STOPPED:
        with suppress(KeyboardInterrupt), side_search("Searching without the cap on ground risk"):
            with unannounced():
                free = case.scenario.with_values({"airspace.max_ground_risk_class": None})
                free_case = PlanningCase.of(free, drone_types, truck_types)
            with closing(Evaluator(free_case, workers, scheduler, progress)) as evaluator:
                ranking = Ranking(free_case, target, _sized_modes(evaluator, target, reps))
            uncapped = None if ranking.is_interrupted else ranking
    return Comparison(case, target, entries, business, uncapped)


def _sized_modes(evaluator: Evaluator, target: Target, reps: int) -> list[ModeResult]:
    """Each mode with its cheapest fleet, and with that fleet's ground risk and noise."""
    case = evaluator.case
    found = {key: _group(case, target, key) for key in _MODES}
    groups = {key: _with_most_reach(each) for key, each in found.items() if not isinstance(each, ModeResult)}
    simulator = DesignSimulator(evaluator, target, reps, _MAX_ORDERS)
    choices = choose(simulator, list(groups.values()), same_runs=True)
    chosen = dict(zip(groups, choices.chosen, strict=True))
    entries = [
        each if isinstance(each, ModeResult) else _entry(key, chosen[key], each, choices, simulator)
        for key, each in found.items()
    ]
    ran = {entry: entry.trial.design for entry in entries if entry.trial and not choices.is_interrupted}
    task = in_parallel([evaluator.impact(design, _MAX_ORDERS[1]) for design in ran.values()])
    try:
        impacts = dict(zip(ran, evaluator.do(task, "Estimating ground risk and noise"), strict=True))
    except KeyboardInterrupt:
        return [replace(entry, is_interrupted=True) for entry in entries]
    return [replace(entry, impact=impacts.get(entry, {})) for entry in entries]


def _group(case: PlanningCase, target: Target, key: str) -> Group | ModeResult:
    """A mode's fleets at the scenario's depots, for each choice of vehicle types; or else why it cannot run."""
    policies, fleets = _MODES[key]
    policy = next((each for each in policies if not why_not_applicable(case, each)), policies[-1])
    if reason := why_not_applicable(case, policy):
        return ModeResult(key, note=reason, is_applicable=False)
    try:
        modes = modes_of(case, target, policy, **fleets)
        if key == "trucks-only" and policy != HYBRID and hybrid_saves_trucks(case, target):
            # Otherwise the mixed fleet's better dispatching would be counted as a saving by its drones.
            modes = modes_of(case, target, HYBRID, **fleets) + modes
        ranges = [FleetRange.of(mode, own_layout(mode)) for mode in modes]
    except InputError as error:
        return ModeResult(key, note=str(error))
    if not (modes[0].has_drones or modes[0].has_trucks):
        return ModeResult(key, note="area.random_distances has no roads")
    if key == "mixed" and not (ranges := [each for each in ranges if each.drones[-1]]):
        return ModeResult(key, note="drones cannot carry any order, so it would be the same as trucks only")
    if not (ranges := [each for each in ranges if not each.is_empty]):
        return ModeResult(key, note="its vehicles cannot carry any of the orders")
    return [[each] for each in ranges]


def _with_most_reach(group: Group) -> Group:
    """The choices of vehicle types that can carry about as many orders as any."""
    reach = max(series[0].bound.reach for series in group)
    return [series for series in group if series[0].bound.reach >= reach - REACH_TOLERANCE]


def _entry(
    key: str, chosen: ChosenDesign | None, group: Group, choices: Choices, simulator: DesignSimulator
) -> ModeResult:
    if chosen is None:
        return ModeResult(key, is_interrupted=True)
    if chosen.trial.error:
        return ModeResult(key, note=chosen.trial.error)
    modes = [series[0].mode for series in group]
    left_out = list(
        dict.fromkeys(each[0].mode.types for each in group if each not in _with_most_reach(group))
    )
    notes = [
        left_out and f"Not tried, because they can carry fewer of the orders: {'; '.join(left_out)}.",
        key == "mixed" and not chosen.design.trucks and "No truck is needed, so the mixed fleet has none.",
        chosen.capacity and not chosen.capacity.is_stable and "It cannot clear a backlog of waiting orders.",
    ]
    return ModeResult(
        key,
        chosen.trial,
        meets_target=chosen.is_confirmed,
        note=" ".join(note for note in notes if note),
        is_interrupted=choices.is_interrupted,
        tested=[each for each in choices.tested if each.design.mode in modes],
        method=method_sentences(simulator),
    )
