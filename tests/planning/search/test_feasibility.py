import math

import numpy as np
import pytest
from scipy.stats import binom

from dronegis.planning.search.feasibility import is_feasible
from dronegis.planning.search.problem import Effort, Sample
from tests.planning.tasks import finish


def verdict(excesses, least=5, error_rate=0.05, **fields):
    excesses = np.array(excesses, dtype=float).reshape(len(excesses), -1)

    def replicate(reps):
        yield {}
        return Sample(excesses if fields.get("is_complete") else excesses[:reps], 0.0, **fields)

    passed, sample = finish(is_feasible(replicate, Effort(1, least, len(excesses)), error_rate))
    return passed, len(sample.excesses)


@pytest.mark.parametrize("least", [2, 5])
@pytest.mark.parametrize("deviation", [1, 3, 10])
def test_a_design_that_misses_by_the_tolerance_passes_within_the_error_rate(least, deviation):
    runs = np.random.default_rng(0).normal(1, deviation, (600, 60))
    passed = sum(verdict(each, least, error_rate=0.025)[0] for each in runs)
    assert passed <= binom.ppf(0.99, len(runs), 0.025)


def test_a_design_that_is_two_tolerances_inside_nearly_always_passes():
    runs = np.random.default_rng(0).normal(-2, 2, (300, 60))
    assert np.mean([verdict(each)[0] for each in runs]) >= 0.95


def test_every_limit_must_hold():
    assert verdict([[-9, -1]] * 20) == (True, 5)
    assert not verdict([[-9, 0.01]] * 20)[0]


def test_no_late_order_in_a_few_small_days_is_not_yet_proof():
    # With a known variance, the paper's boundary reaches zero after -2 ln(2 x 0.05) x 4 = 18.4 replications.
    passed, reps = verdict([0] * 40, least_variances=np.array([4.0]))
    assert passed
    assert 19 <= reps <= 19 * 1.25


def test_the_exact_mean_of_a_files_days_decides():
    assert verdict([-30, 29], is_complete=True)[0]
    assert not verdict([-30, 31], is_complete=True)[0]


def test_a_run_that_broke_down_fails_the_design():
    assert not verdict([-9, -9, -9, math.inf, -9, -9])[0]
