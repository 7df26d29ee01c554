"""Choosing a design from each group of operating modes. `plan` and `compare` differ only in their groups."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from dronegis.planning.evaluate.tasks import Task, in_parallel
from dronegis.planning.search.closest import closest_design
from dronegis.planning.search.findings import ChosenDesign, Outcome, TestedDesign
from dronegis.planning.search.pattern_search import FAR_BEHIND, Search
from dronegis.planning.search.problem import Candidate
from dronegis.planning.search.progress import WATCHER, Progress
from dronegis.planning.search.selection import ERROR_RATE, Confirmation, select
from dronegis.planning.search.simulation import DesignSimulator
from dronegis.planning.space.design_space import REACH_TOLERANCE, DepotSeries

Group = Sequence[DepotSeries]
"""The operating modes from which one design is chosen."""


@dataclass(frozen=True)
class Choices:
    """The result of the search.

    Attributes:
        chosen: The design of each group. It is None only if the search was interrupted before it had one.
        winner: The position of the cheapest confirmed design; None if none is confirmed.
        tested: Every design that was simulated.
        is_interrupted: Whether the user stopped the search. No design is then confirmed.
    """

    chosen: Sequence[ChosenDesign | None]
    winner: int | None
    tested: Sequence[TestedDesign]
    is_interrupted: bool = False


def choose(simulator: DesignSimulator, groups: Sequence[Group], same_runs: bool) -> Choices:
    """Find and confirm the cheapest design of each group, or the closest one if none meets the target.

    Args:
        simulator: Runs the designs.
        groups: The groups of operating modes.
        same_runs: Whether all designs are reported on the same runs. Otherwise each has all the runs of its test.

    Raises:
        KeyboardInterrupt: If the user stops the search before it has any design to show.
    """
    evaluator, effort = simulator.evaluator, simulator.effort
    confirmations = [Confirmation(search, effort) for search in _searches(simulator, groups)]
    evaluator.on_run = partial(_report_progress, simulator, confirmations)
    try:
        winner, reps = evaluator.do(select(confirmations, effort.least if same_runs else None), "Searching")
        tasks = [
            _confirmed_design(simulator, each, each.confirmed, reps if same_runs else None)
            if each.confirmed
            else closest_design(simulator, each, group, max(reps, effort.least))
            for each, group in zip(confirmations, groups, strict=True)
        ]
        chosen = evaluator.do(in_parallel(tasks), "Measuring the designs")
    except KeyboardInterrupt:
        so_far = [_best_so_far(simulator, each) for each in confirmations]
        if not any(so_far):
            raise
        return Choices(so_far, None, _tested(simulator, confirmations, is_final=False), is_interrupted=True)
    position = confirmations.index(winner) if winner else None
    return Choices(chosen, position, _tested(simulator, confirmations, is_final=True))


def method_sentences(simulator: DesignSimulator) -> list[str]:
    """The method in words, with the tolerances and the error rate."""
    return [
        "The search sizes fleets by bisection on the same random orders, and skips designs that cannot be cheaper "
        "than the best so far. It is not exhaustive, so a slightly cheaper design may exist.",
        "A design is confirmed by a sequential test on new random seeds (Andradóttir and Kim 2010), and must clear a "
        "backlog. The chance of recommending one that misses the target by more than the tolerance "
        f"({simulator.target.tolerance_text}) is at most {ERROR_RATE:.0%}, however many designs were tested. "
        "A design that is too close to the target to "
        f"decide in {simulator.effort.most} runs or days is passed over.",
    ]


def _searches(simulator: DesignSimulator, groups: Sequence[Group]) -> list[Search]:
    """A search of each group, without the layouts that theory rules out.

    It is coarse if the group is far behind in cost, or cannot carry as many of the orders as another.
    """
    hopeful = [
        [kept for series in group if (kept := [each for each in series if each.may_meet(simulator.target)])]
        for group in groups
    ]
    ranges = [[each for series in group for each in series] for group in hopeful]
    reach = max((each.bound.reach for group in ranges for each in group), default=1) - REACH_TOLERANCE
    best = min(
        (each.priority for group in ranges for each in group if each.bound.reach >= reach), default=(True, 0)
    )
    limit = math.inf if best[0] else FAR_BEHIND * best[1]
    are_behind = [
        all(each.priority[1] > limit or each.bound.reach < reach for each in group) for group in ranges
    ]
    return [
        Search(simulator, group, simulator.effort.search, is_behind)
        for group, is_behind in zip(hopeful, are_behind, strict=True)
    ]


def _confirmed_design(
    simulator: DesignSimulator, confirmation: Confirmation, candidate: Candidate, reps: int | None
) -> Task[ChosenDesign]:
    built = simulator.built(candidate)
    reps = reps or max(confirmation.verdicts[candidate].reps, simulator.effort.least)
    trial = yield from simulator.trial(built, reps, fresh=True)
    capacity = yield from simulator.capacity(candidate, built)
    # Spare drones or further runs change the means. A design whose means miss the target is never confirmed.
    is_confirmed = simulator.target.excess(trial.means) <= 1 and (capacity is None or capacity.is_stable)
    return ChosenDesign(candidate.family, trial, capacity, is_confirmed, None if is_confirmed else trial)


def _best_so_far(simulator: DesignSimulator, confirmation: Confirmation) -> ChosenDesign | None:
    """The search's leader with the runs that it has, or else the design with the best service."""
    samples = confirmation.search.screening.samples
    measured = (each for each in samples if math.isfinite(samples[each].excess))
    candidate = confirmation.confirmed or confirmation.search.leader
    if not (candidate := candidate or min(measured, key=lambda each: samples[each].excess, default=None)):
        return None
    verdict = confirmation.verdicts.get(candidate)
    trial = (verdict.sample if verdict else samples[candidate]).trial
    return ChosenDesign(candidate.family, replace(trial, design=simulator.built(candidate)), None, False)


def _report_progress(simulator: DesignSimulator, confirmations: Sequence[Confirmation]) -> None:
    leaders = {
        leader: each.search.screening.samples[leader]
        for each in confirmations
        if (leader := each.search.leader)
    }
    best = min(leaders, key=lambda each: (leaders[each].shortfall, leaders[each].cost), default=None)
    text = str(simulator.built(best)) if best else ""
    simulator.evaluator.show(text and f"best so far: {text}")
    if (watcher := WATCHER.get()) and watcher(
        Progress(simulator.evaluator.runs, text, simulator.evaluator.stage)
    ):
        raise KeyboardInterrupt


def _tested(
    simulator: DesignSimulator, confirmations: Sequence[Confirmation], is_final: bool
) -> list[TestedDesign]:
    tested = []
    for confirmation in confirmations:
        screening = confirmation.search.screening
        for candidate, sample in screening.samples.items():
            if verdict := confirmation.verdicts.get(candidate):
                outcome = (
                    verdict.outcome if is_final or candidate != confirmation.confirmed else Outcome.PASSED
                )
            elif screening.passes(candidate):
                outcome = Outcome.PASSED
            else:
                outcome = Outcome.MISSED if sample.excess > 0 else Outcome.RULED_OUT
            tested.append(simulator.tested(candidate, sample, outcome))
    return tested
