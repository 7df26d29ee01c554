import numpy as np
import pytest

from dronegis import load_scenario
from dronegis.study.analysis.estimates import estimate
from dronegis.study.analysis.statistics import interval, warm_up_orders, welch_curve
from dronegis.study.running.jobs import Result


def test_interval_is_students():
    # Mean 3, standard error sqrt(2.5 / 5), and 2.776 from a table of t with 4 degrees of freedom.
    assert interval([1, 2, 3, np.nan, 4, 5]) == pytest.approx((3, 3 - 1.963, 3 + 1.963), abs=1e-3)


def test_one_value_has_no_interval():
    assert interval([2]) == pytest.approx((2, np.nan, np.nan), nan_ok=True)


def test_welch_curve_of_a_straight_line_is_that_line():
    line = np.arange(1.0, 401)
    orders, smoothed = welch_curve([line - 1, line + 1])
    assert (orders[0], orders[-1]) == (1, 380)
    assert smoothed == pytest.approx(orders)


def test_warm_up_ends_where_the_transient_does():
    runs = np.random.default_rng(1).normal(10, 1, (5, 3000))
    runs[:, :400] -= 3
    runs[:, ::7] = np.nan
    assert 400 <= warm_up_orders(list(runs)) <= 500


def figures_of(runs, depot_km, confidence=0.95):
    summary = {"finished": True, "delivery_min_mean": None, "delivery_min_p95": None}
    results = [Result(summary, run, depot_km) for run in runs]
    return estimate(load_scenario("on-demand-square"), results, None, confidence).setting


def test_fairness_compares_the_nearest_and_farthest_quarters():
    depot_km = np.tile([3.0, 1, 4, 2], 2)
    found = figures_of([10 * depot_km], depot_km)
    assert (found["near_delivery_min_mean"], found["far_to_near_ratio"]) == (10, 4)


def test_intervals_cover_the_mean_of_an_mm1_queue_at_about_their_rate():
    rng, load, experiments, covered = np.random.default_rng(2), 0.6, 300, 0
    for _ in range(experiments):
        service = rng.exponential(1, (5, 3000))
        steps = np.roll(service, 1, axis=1) - rng.exponential(1 / load, service.shape)
        steps[:, 0] = 40  # a start far from the steady state, which the warm-up must remove
        walk = steps.cumsum(axis=1)
        waiting = walk - np.minimum(np.minimum.accumulate(walk, axis=1), 0)  # Lindley's recursion
        found = figures_of(waiting + service, np.ones(3000), confidence=0.9)
        covered += found["delivery_min_mean_low"] <= 1 / (1 - load) <= found["delivery_min_mean_high"]
    assert covered / experiments == pytest.approx(0.9, abs=0.05)
