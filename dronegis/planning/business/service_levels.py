"""The cost of each level of service, with and without drones, from the search's trials and a few more runs."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from dronegis.planning.business.business_case import ServiceCosts, ServiceLevel, ServicePoint
from dronegis.planning.business.repricing import PricedRuns
from dronegis.planning.business.sides import Side
from dronegis.planning.evaluate.evaluator import Evaluator
from dronegis.planning.evaluate.tasks import Task, in_parallel
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.space.bounds import bound_of
from dronegis.planning.space.designs import Design
from dronegis.planning.space.operating_modes import HYBRID, mode_of
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target

_WORDS = {
    "delivery_min_mean": ("Mean delivery time (min)", "a mean delivery time"),
    "delivery_min_p95": ("95% delivered within (min)", "a 95th percentile"),
    "makespan_min": ("All work done within (min)", "a finishing time"),
}
_ROUND_MINUTES = (1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 90)
_ROUND_HOURS = (2, 3, 4, 6, 8, 12, 24)
_ROUND_LEVELS_MIN = (*_ROUND_MINUTES, *(60 * hours for hours in _ROUND_HOURS))
_MOST_LEVELS = 6
_LARGEST_FLEET = 4
"""The extra runs try fleets of up to this multiple of the chosen one."""
_RUN_ORDERS = 2000
_SERVED_SLACK = 0.005
"""A design counts only if it delivers the same share of the orders as its side's chosen design, within this."""


def faster_designs(
    evaluator: Evaluator, target: Target, sides: Sequence[Side], steps: int
) -> Task[list[Trial]]:
    """Simulate `steps` larger fleets for each side, each with its policy set up for a tighter promise."""
    figure = _figure(target)
    walks = [_walk(evaluator, side.trial, figure, steps) for side in sides if steps]
    return [trial for trials in (yield from in_parallel(walks)) for trial in trials]


def _walk(evaluator: Evaluator, start: Trial, figure: str, steps: int) -> Task[list[Trial]]:
    """Aim at ever shorter times. The fleet grows at each step, unless the last aim was reached with time to spare."""
    chosen, minutes, trials = start.design, start.means[figure], []
    growth, size = _LARGEST_FLEET ** (1 / max(steps, 2)), 1.0
    has_slack = False
    for _ in range(steps if minutes > 0 else 0):
        aim = minutes / growth**1.5
        size *= 1 if has_slack else growth
        trial = yield from evaluator.trial(_for_level(chosen, size, figure, aim), 1, _RUN_ORDERS)
        trials.append(trial)
        has_slack = trial.means[figure] <= aim
        minutes = min(minutes, trial.means[figure])
    return trials


def _for_level(design: Design, size: float, figure: str, minutes: float) -> Design:
    """A design with `size` times the fleet, whose policy aims at a level of service."""
    argument = {"delivery_min_mean": "mean_min", "delivery_min_p95": "p95_min", "makespan_min": "done_by_min"}
    old = design.mode
    mode = mode_of(
        old.case,
        Target(**{argument[figure]: minutes}),
        old.policy if old.uses_drones else HYBRID,  # `truck-only` keeps deadlines, but does not hurry
        trucks=old.has_trucks,
        drones=old.has_drones,
        swap=old.swaps,
    )
    # Beside drones, trucks are the expensive part, so their number is rounded to the nearest and not up.
    trucks = round(size * design.trucks) if design.drones else math.ceil(size * design.trucks)
    return replace(
        design, mode=mode, drones=math.ceil(size * design.drones), trucks=trucks, chargers=None, spares=None
    )


def service_costs(
    case: PlanningCase, target: Target, sides: Sequence[Side], trials: Sequence[Trial]
) -> ServiceCosts | None:
    """The cheapest simulated design for each level of service; None if no side has a design.

    Args:
        case: The scenario and its demand.
        target: The service target, which decides the figure that measures the service.
        sides: The best designs with and without drones, where they exist.
        trials: The runs of all other designs.
    """
    figure = _figure(target)
    curves = {side.trial.design.uses_drones: _curve(case, target, side, trials) for side in sides}
    with_drones, without_drones = curves.get(True, ()), curves.get(False, ())
    if not (with_drones or without_drones):
        return None
    limit_min = _ground_limit_min(without_drones, trials, figure)
    levels = tuple(
        ServiceLevel(
            minutes, _cheapest(with_drones, minutes), _cheapest(without_drones, minutes), minutes < limit_min
        )
        for minutes in _round_levels([point.minutes for point in (*with_drones, *without_drones)])
    )
    label, phrase = _WORDS[figure]
    text = _text(phrase, with_drones, without_drones, limit_min)
    return ServiceCosts(figure, label, with_drones, without_drones, levels, limit_min, text)


def _figure(target: Target) -> str:
    """The time that the target limits. For a share on time, it is the promise that 95% of the orders keep."""
    return next((name for name in target.limits if name in _WORDS), "delivery_min_p95")


def _curve(
    case: PlanningCase, target: Target, side: Side, trials: Sequence[Trial]
) -> tuple[ServicePoint, ...]:
    """The designs of one side that no other beats in both time and cost, fastest first."""
    figure, chosen = _figure(target), side.trial
    least_served = chosen.figure("served_share").mean - _SERVED_SLACK
    best = ServicePoint(chosen.means[figure], chosen.ranking_cost, chosen, side.target_met)
    points = [best]
    for trial in trials:
        if (
            trial.error
            or trial.design == chosen.design
            or trial.design.uses_drones != chosen.design.uses_drones
        ):
            continue
        if not (trial.figure("served_share").mean >= least_served and trial.means[figure] > 0):
            continue
        point = ServicePoint(trial.means[figure], _cost_on_a_mean_day(case, trial), trial, False)
        # The search found that the cheaper designs cannot keep the target, even if a few of their runs did.
        seems_as_good = point.minutes <= best.minutes or target.excess(trial.means) <= 1
        if not (side.target_met and seems_as_good and point.cost <= best.cost):
            points.append(point)
    curve: list[ServicePoint] = []
    for point in sorted(points, key=lambda point: (point.minutes, point.cost)):
        if math.isfinite(point.minutes + point.cost) and (not curve or point.cost < curve[-1].cost):
            curve.append(point)
    return tuple(curve)


def _cost_on_a_mean_day(case: PlanningCase, trial: Trial) -> float:
    """The cost of a trial with few runs, corrected for the chance that they had more or fewer orders than usual."""
    runs = PricedRuns.of(trial)
    if not runs.is_total or case.is_steady:
        return runs.cost()
    return runs.with_work(case.orders * runs.days / runs.orders.sum()).cost()


def _ground_limit_min(without_drones: Sequence[ServicePoint], trials: Sequence[Trial], figure: str) -> float:
    """The level that needs a vehicle always ready at each of the most depots that were tried."""
    if not without_drones:
        return math.nan
    ground = [trial.design for trial in trials if not trial.design.uses_drones]
    ground += [point.trial.design for point in without_drones]
    layout = max((design.layout for design in (*ground, *(trial.design for trial in trials))), key=len)
    one_mode_of_each_type = {design.mode.scenario.trucks.preset: design.mode for design in ground}
    bounds = (bound_of(mode, layout) for mode in one_mode_of_each_type.values())
    return min(without_drones[0].minutes, *(bound.best.get(figure, math.inf) for bound in bounds))


def _round_levels(reached_min: Sequence[float]) -> list[float]:
    """A few round numbers of minutes, each of which some design just reaches."""
    levels = sorted(
        {
            next((float(level) for level in _ROUND_LEVELS_MIN if level >= minutes), float(math.ceil(minutes)))
            for minutes in reached_min
        }
    )
    kept = np.linspace(0, len(levels) - 1, min(len(levels), _MOST_LEVELS)).round().astype(int)
    return [levels[index] for index in kept]


def _cheapest(curve: Iterable[ServicePoint], minutes: float) -> ServicePoint | None:
    return min(
        (point for point in curve if point.minutes <= minutes), key=lambda point: point.cost, default=None
    )


def _text(
    phrase: str, with_drones: Sequence[ServicePoint], without_drones: Sequence[ServicePoint], limit_min: float
) -> str:
    if not (with_drones and without_drones):
        return f"Only designs {'with' if with_drones else 'without'} drones were simulated."

    both_from_min = max(with_drones[0].minutes, without_drones[0].minutes)
    steps = sorted(
        point.minutes for point in (*with_drones, *without_drones) if point.minutes >= both_from_min
    )
    drones_win = [
        min(point.cost for point in with_drones if point.minutes <= minutes)
        < min(point.cost for point in without_drones if point.minutes <= minutes)
        for minutes in steps
    ]
    if all(drones_win) or not any(drones_win):
        text = (
            f"Among the designs that were simulated, drones {'are cheaper' if drones_win[0] else 'cost more'} at "
            "every level of service that both reached."
        )
    elif drones_win == sorted(drones_win, reverse=True):
        text = f"Drones were cheaper only for {phrase} below about {steps[drones_win.index(False)]:,.0f} min."
    elif drones_win == sorted(drones_win):
        text = f"Drones were cheaper only for {phrase} above about {steps[drones_win.index(True)]:,.0f} min."
    else:
        text = "Which side is cheaper changes with the level of service."
    text += (
        f" The fastest designs reached {phrase} of {with_drones[0].minutes:,.1f} min with drones, and "
        f"{without_drones[0].minutes:,.1f} min without."
    )
    if with_drones[0].minutes < limit_min:
        text += f" No number of ground vehicles can beat {limit_min:,.1f} min from these depots."
    return text
