"""The design to show when none is confirmed to meet the target."""

import math
from collections.abc import Mapping, Sequence

from dronegis.planning.evaluate.tasks import Task
from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.search.findings import ChosenDesign
from dronegis.planning.search.pattern_search import Search
from dronegis.planning.search.problem import Candidate, Sample
from dronegis.planning.search.selection import MAX_ATTEMPTS, Confirmation
from dronegis.planning.search.simulation import DesignSimulator, design_of
from dronegis.planning.space.design_space import DepotSeries
from dronegis.planning.space.fleet_ranges import FleetRange

_RELAXATION = 0.05
"""A design is close to the best service if its figures are at most this share worse."""


def closest_design(
    simulator: DesignSimulator, failed: Confirmation, all_series: Sequence[DepotSeries], reps: int
) -> Task[ChosenDesign]:
    """Find the cheapest design that is close to the best service at any cost.

    Its trial has an error if no design can be simulated. Its screening is added to that of `failed`.
    """
    excess = simulator.target.excess
    tested = {each: verdict.sample.trial for each, verdict in failed.verdicts.items()}
    if (least := min((excess(each.means) for each in tested.values()), default=math.inf)) < math.inf:
        # Some misses have no cure, such as a meal that is ready too late. Keep the first design that does as well.
        best_possible = min(tested.values(), key=lambda each: excess(each.means))
        candidate = next(each for each in tested if excess(tested[each].means) <= least * (1 + _RELAXATION))
    else:
        candidate, best_possible = yield from _best_possible(
            simulator, all_series, failed.search.screening.samples
        )
        if best_possible.error:
            return ChosenDesign(candidate.family, best_possible, None, False, best_possible)
        if candidate.family.keeps_up and math.isfinite(excess(best_possible.means)):
            relaxed = simulator.aiming_at(simulator.target.relaxed_to(best_possible.means, _RELAXATION))
            series = next(series for series in all_series if candidate.family in series)
            hopeful = [each for each in series if each is candidate.family or each.may_meet(relaxed.target)]
            candidate = (yield from _cheapest_stable(relaxed, hopeful)) or candidate
        screened = yield from simulator.trial(design_of(candidate), simulator.effort.search, fresh=False)
        failed.search.screening.samples[candidate] = simulator.sample_of(candidate, screened, fresh=False)
        failed.search.screening.rule_out(candidate)
    built = simulator.built(candidate)
    trial = yield from simulator.trial(built, reps, fresh=True)
    capacity = None if trial.error else (yield from simulator.capacity(candidate, built))
    return ChosenDesign(candidate.family, trial, capacity, False, best_possible)


def _cheapest_stable(simulator: DesignSimulator, series: DepotSeries) -> Task[Candidate | None]:
    search = Search(simulator, [series], simulator.effort.search, is_coarse=True)
    for _ in range(MAX_ATTEMPTS):
        leader = yield from search.run()
        if leader is None or (yield from simulator.is_stable(leader)):
            return leader
        search.reject(leader, missed_target=False, lacks_trucks=False)
    return None


def _best_possible(
    simulator: DesignSimulator, all_series: Sequence[DepotSeries], screened: Mapping[Candidate, Sample]
) -> Task[tuple[Candidate, Trial]]:
    """Simulate the largest fleet of each mode, and return the one with the best service.

    A mode is skipped if its bound is not clearly better than the service that another mode has reached. If the search
    has run a mode's largest fleet to its end, the best of those runs stands for the mode's fastest layout.
    """
    excess = simulator.target.excess

    def by_bound(fleets: FleetRange) -> tuple[bool, float]:
        return not fleets.keeps_up, excess(fleets.bound.best)

    tried: dict[Candidate, Trial] = {}
    fastest = [min(series[::-1], key=by_bound) for series in all_series]
    # The bound leaves out the wait for a feeder van, so the layout with the fewest hubs may be the fastest.
    fewest_hubs = [series[0] for series in all_series if series[-1].layout.sites.warehouses]
    for fleets in sorted(dict.fromkeys([*fastest, *fewest_hubs]), key=by_bound):
        if all(excess(fleets.bound.best) * (1 + _RELAXATION) < excess(each.means) for each in tried.values()):
            known = (
                each
                for each, sample in screened.items()
                if (each.family is fleets if fleets in fewest_hubs else each.family.mode is fleets.mode)
                and each == Candidate.largest(each.family)
                and math.isfinite(sample.excess)
            )
            largest = min(known, key=lambda each: screened[each].excess, default=Candidate.largest(fleets))
            tried[largest] = yield from simulator.trial(
                design_of(largest), simulator.effort.search, fresh=False
            )
    best = min(
        tried, key=lambda each: (bool(tried[each].error), not each.family.keeps_up, excess(tried[each].means))
    )
    return best, tried[best]
