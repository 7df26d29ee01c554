import multiprocessing
from contextlib import closing

import pytest

from dronegis import load_scenario, simulate
from dronegis.planning.evaluate.evaluator import Evaluator
from dronegis.planning.evaluate.present_operation import present_design
from dronegis.planning.evaluate.tasks import in_parallel, with_likely
from dronegis.planning.space.designs import Design
from dronegis.planning.space.layouts import layout_of
from dronegis.planning.space.operating_modes import mode_of
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.sim.seeds import replication_seeds
from tests.builders import listed

SQUARE = load_scenario("on-demand-square")
DAY = SQUARE.with_values({"demand.hours": 8, "demand.deadline_min": 20})


def designs(case, *drones, policy="fjw-delta", trucks=0):
    mode = mode_of(case, Target(mean_min=10), policy, trucks=trucks > 0)
    layout = layout_of(case, case.world.depots)
    return [Design(mode, layout, count, trucks) for count in drones]


def evaluator_of(case, workers=1):
    return closing(Evaluator(case, workers, None, progress=False))


@pytest.mark.parametrize(
    ("name", "target_at"),
    [
        ("late_share", lambda share: Target(on_time=1 - share)),
        ("delivery_min_mean", lambda minutes: Target(mean_min=minutes)),
        ("delivery_min_p95", lambda minutes: Target(p95_min=minutes)),
        ("makespan_min", lambda minutes: Target(done_by_min=minutes)),
    ],
)
def test_a_run_is_stopped_only_if_it_would_have_missed_the_limit(name, target_at):
    case = PlanningCase.of(DAY)
    (design,) = designs(case, 5)
    with evaluator_of(case) as evaluator:
        whole = evaluator.do(evaluator.trial(design, 1, 0))
        figure = whole.means[name]
        just_met = evaluator.do(evaluator.trial(design, 1, 0, stop_above=target_at(1.001 * figure)))
        missed = evaluator.do(evaluator.trial(design, 3, 0, stop_above=target_at(0.1 * figure)))
        assert just_met.means == whole.means
        assert missed.is_overloaded
        assert not whole.is_overloaded
        assert evaluator.runs == 1  # the later seeds were not run


def test_neither_the_workers_nor_their_spare_runs_change_the_answer():
    case = PlanningCase.of(DAY)
    fleets = designs(case, *range(4, 14))

    def smallest_passing(evaluator, mean_min):
        def trial(design):
            return evaluator.trial(design, 3, 0, stop_above=Target(mean_min=2 * mean_min))

        for position, design in enumerate(fleets):
            found = yield from with_likely(trial(design), map(trial, fleets[position + 1 :]))
            if found.means["delivery_min_mean"] <= mean_min:
                return design.drones, found.means

    answers = []
    for workers in (1, 2):
        with evaluator_of(case, workers) as evaluator:
            found = evaluator.do(in_parallel([smallest_passing(evaluator, minutes) for minutes in (3, 30)]))
            answers.append((found, evaluator.runs))
    assert answers[0] == answers[1]
    assert answers[0][0][0][0] > answers[0][0][1][0]


def test_ctrl_c_ends_the_workers_and_keeps_the_finished_runs():
    case = PlanningCase.of(DAY)
    (design,) = designs(case, 12)
    others = set(multiprocessing.active_children())

    def interrupt():
        raise KeyboardInterrupt

    with evaluator_of(case, 2) as evaluator:
        first = evaluator.do(evaluator.trial(design, 2, 0))
        assert len(set(multiprocessing.active_children()) - others) == 2
        evaluator.on_run = interrupt
        with pytest.raises(KeyboardInterrupt):
            evaluator.do(evaluator.trial(design, 500, 0))
        assert set(multiprocessing.active_children()) <= others
        assert evaluator.do(evaluator.trial(design, 2, 0)).means == first.means  # a new run would raise again


@pytest.mark.parametrize(("growth", "orders"), [(-0.75, 5), (0, 20), (1.5, 50)])
def test_given_orders_can_be_run_at_any_level_of_demand(growth, orders):
    rows = [listed(100 * number, 500, placed_min=10 * number) for number in range(1, 21)]
    case = PlanningCase.of(SQUARE.with_values({"demand.listed": rows}))
    with evaluator_of(case) as evaluator:
        trial = evaluator.do(evaluator.trial(*designs(case, 4), 2, 0, fresh=True, growth=growth))
    assert trial.figure("delivered").mean == orders


def test_the_present_operation_is_run_as_given_on_the_orders_of_the_case():
    own = {"depots.count": 2, "drones.count": 9, "charging.chargers": 1, "costs.charger_price": 500}
    case = PlanningCase.of(DAY)
    design = present_design(case, SQUARE.with_values(own))
    with evaluator_of(case) as evaluator:
        trial = evaluator.do(evaluator.trial(design, 1, 0, fresh=True))
    summary = simulate(DAY.with_values(own | {"seed": replication_seeds(DAY.seed, 2)[1]})).summary
    for name in ("orders", "cost", "delivery_min_mean"):
        assert trial.figure(name).mean == pytest.approx(summary[name])


@pytest.mark.parametrize(("drones", "is_stable"), [(11, False), (13, True)])
def test_a_metastable_design_fails_the_stability_test(drones, is_stable):
    # Grippa et al. (2019), section 5.3: with 16 depots, fjn-soon needs 12 drones to clear a backlog.
    case = PlanningCase.of(SQUARE.with_values({"depots.count": 16}))
    with evaluator_of(case) as evaluator:
        capacity = evaluator.do(evaluator.capacity(*designs(case, drones, policy="fjn-soon"), 2))
    assert capacity.is_stable == is_stable


@pytest.mark.parametrize(("drones", "is_stable"), [(7, False), (12, True)])
def test_a_short_backlog_does_not_take_full_batteries_for_capacity(drones, is_stable):
    # A drone serves at most 0.25 in the air / 3.061 minutes a round trip = 4.9 of the 39 orders an hour.
    case = PlanningCase.of(DAY.with_values({"drones.battery_wh": 1800}))  # enough for three hours
    with evaluator_of(case) as evaluator:
        capacity = evaluator.do(evaluator.capacity(*designs(case, drones, policy="hybrid"), 2))
    assert (capacity.is_stable, capacity.is_lower_bound) == (is_stable, True)
