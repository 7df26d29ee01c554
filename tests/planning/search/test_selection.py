"""The whole search, on a synthetic simulator with known answers."""

from dataclasses import replace

import numpy as np
import pytest

from dronegis.planning.search.findings import Outcome
from dronegis.planning.search.pattern_search import Search
from dronegis.planning.search.selection import ERROR_RATE, Confirmation, select
from tests.planning.search.synthetic import EFFORT, Plateau, Town, counts
from tests.planning.tasks import finish

SEEDS = range(200)


def recommended(town, effort=EFFORT):
    confirmations = [Confirmation(Search(town, group, effort.search), effort) for group in town.groups()]
    winner, _ = finish(select(confirmations, None))
    return winner and winner.confirmed


def recommended_naively(town, effort):
    """The first of the search's leaders whose mean meets the target in five fresh runs."""
    search = Search(town, [series for group in town.groups() for series in group], effort.search)
    while (leader := finish(search.run())) and finish(town.replicate(leader, 5, fresh=True)).excess > 0:
        search.reject(leader, missed_target=False, lacks_trucks=False)
    return leader


def is_unacceptable(town, candidate):
    return bool(candidate and town.true_excess(*counts(candidate)) > 1)


def test_the_recommendation_is_rarely_unacceptable_and_nearly_always_within_3_percent_of_the_cheapest():
    found = {town: recommended(town) for town in map(Town, SEEDS)}
    extra = np.array(
        [town.cost(*counts(each)) / town.cheapest_feasible_cost() - 1 for town, each in found.items()]
    )
    assert np.mean([is_unacceptable(*pair) for pair in found.items()]) <= 0.05
    assert np.mean(extra <= 0.03) >= 0.9
    assert len({each.family.mode for each in found.values()}) > 1


@pytest.mark.slow
def test_the_error_rate_holds_among_many_near_misses_where_a_naive_rule_fails():
    towns, effort = [Plateau(seed) for seed in SEEDS], replace(EFFORT, search=1)  # as for a large day
    assert np.mean([is_unacceptable(town, recommended(town, effort)) for town in towns]) <= 0.05
    assert np.mean([is_unacceptable(town, recommended_naively(town, effort)) for town in towns]) > 0.1


def test_a_design_that_cannot_clear_a_backlog_is_passed_over():
    class Fragile(Town):
        def is_stable(self, candidate):
            yield {}
            return candidate.trucks >= 29

    town = Fragile(0)
    confirmation = Confirmation(Search(town, [town.series["trucks"][:1]], EFFORT.search), EFFORT)
    finish(confirmation.run(ERROR_RATE))
    assert confirmation.confirmed.trucks == 29
    assert Outcome.UNSTABLE in {verdict.outcome for verdict in confirmation.verdicts.values()}


@pytest.mark.parametrize("seed", range(20))
def test_confirmed_designs_are_compared_on_runs_whose_means_meet_the_target(seed):
    town = Town(seed)
    confirmations = [Confirmation(Search(town, group, EFFORT.search), EFFORT) for group in town.groups()]
    _, reps = finish(select(confirmations, 2))
    assert all(finish(town.replicate(each.confirmed, reps, fresh=True)).excess <= 0 for each in confirmations)


def test_a_coarse_search_finds_a_cheaper_layout_next_to_its_first_one():
    class CheapSecondDepot(Town):
        def cost(self, depots, trucks, drones):
            return 5 * trucks + 20 * abs(depots - 2)

    town = CheapSecondDepot(0)
    series = [replace(family, priority=family.depots) for family in town.series["trucks"]]
    assert finish(Search(town, [series], EFFORT.search, is_coarse=True).run()).family.depots == 2
