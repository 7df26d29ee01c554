"""`mesa.batch_run` on whichever version of Mesa is installed. .ci/run runs these tests on both."""

import inspect
from functools import partial

import mesa
import numpy as np
import pytest

from dronegis import DeliveryModel, InputError, run_of, simulate
from dronegis.dispatch import Plan, Policy
from dronegis.sim.world import World
from tests.builders import square

pytestmark = pytest.mark.filterwarnings("ignore:The `iterations` keyword:DeprecationWarning")
needs_rng = pytest.mark.skipif(
    "rng" not in inspect.signature(mesa.batch_run).parameters, reason="batch_run of Mesa 3.3 has no rng"
)

DAY = square(demand__orders=12, drones__count=3, seed=5)


def batch(parameters=(), model=DeliveryModel, **options):
    parameters = {"scenario": [DAY], "step_min": 5, **dict(parameters)}
    return mesa.batch_run(model, parameters, display_progress=False, **options)


def assert_equals_simulate(row, changes=()):
    summary = simulate(DAY.with_values({"seed": row["seed"], **dict(changes)})).summary
    assert {name: row[name] for name in summary} == summary


@pytest.mark.parametrize("name", ["seed", "rng"])
def test_each_seed_gives_one_row_that_equals_simulate(name):
    rows = batch({name: [3, np.int64(4)]})
    assert [row["seed"] for row in rows] == [3, 4]
    for row in rows:
        assert_equals_simulate(row)


@needs_rng
def test_the_seeds_of_the_batch_are_used_as_they_are():
    rows = batch(rng=[7, 8, 7])
    assert [row["seed"] for row in rows] == [7, 8, 7]
    assert_equals_simulate(rows[1])


@needs_rng
def test_seeds_in_two_places_are_refused():
    with pytest.raises(InputError, match="only one of seed and rng"):
        batch({"seed": [1, 2]}, rng=[3, 4])


@pytest.mark.parametrize(("parameters", "first_seed"), [({}, 5), ({"seed": 9}, 9), ({"rng": 9}, 9)])
def test_iterations_differ_and_can_be_repeated(parameters, first_seed):
    rows = batch(parameters, iterations=3)
    assert rows[0]["seed"] == first_seed
    assert len({row["drone_km"] for row in rows}) == 3
    assert [row["seed"] for row in batch(parameters, iterations=3)] == [row["seed"] for row in rows]
    assert_equals_simulate(rows[2])


def test_the_settings_of_one_iteration_share_their_seed():
    rows = batch({"drones.count": [1, 4]}, iterations=2)
    assert [row["drones"] for row in rows] == [1, 4, 1, 4]
    assert rows[0]["seed"] == rows[1]["seed"] != rows[2]["seed"] == rows[3]["seed"]
    assert_equals_simulate(rows[3], {"drones.count": 4})


def test_a_scenario_can_be_given_by_name():
    [row] = batch({"scenario": "on-demand-square", "demand.orders": 5})
    assert (row["delivered"], row["finished"]) == (5, True)


def test_a_prepared_world_is_not_used_for_other_depots():
    sited = DAY.with_values({"depots.count": 1})
    rows = batch({"scenario": [sited], "world": World.of(sited), "depots.count": [1, 2]})
    assert [row["depots"] for row in rows] == [1, 2]


def test_a_scenario_outside_a_list_is_explained():
    with pytest.raises(InputError, match="put it in a list"):
        batch({"scenario": DAY})


def test_a_misspelt_key_is_refused():
    with pytest.raises(InputError, match=r"did you mean drones\.count"):
        batch({"drones.cuont": [2]})


def test_a_run_of_thousands_of_steps_keeps_its_rows_in_place():
    rows = batch({"step_min": 1 / 64}, max_steps=10**6, data_collection_period=500)
    *earlier, last = rows
    assert last["Step"] > 1000
    assert [row["minute"] for row in earlier] == [(1 + 500 * index) / 64 for index in range(len(earlier))]
    assert_equals_simulate(last)


@pytest.mark.parametrize("period", [1, 2, 3, 10**9])
def test_every_row_has_the_summary_of_its_minute_and_the_last_is_the_end(period):
    *earlier, last = batch(data_collection_period=period)
    model = DeliveryModel(DAY)
    assert earlier
    for row in earlier:
        model.advance_to(row["minute"])
        summary = run_of(model).summary
        assert {name: row[name] for name in summary} == summary
        assert not row["finished"]
    assert_equals_simulate(last)


@pytest.mark.parametrize("max_steps", [0, 1, 2])
def test_a_run_that_is_cut_off_says_so(max_steps, caplog):
    [row] = batch(max_steps=max_steps)
    assert row["finished"] is False
    assert row["delivered"] < 12 and "cost_per_delivery" in row
    assert caplog.text.count("max_steps stopped the run with seed 5") == 1


def test_a_finished_run_gives_no_warning(caplog):
    batch()
    assert caplog.text == ""


def test_agent_rows_are_of_the_same_minute_as_their_run():
    rows = batch({"report_agents": True}, data_collection_period=3)
    [alone] = batch()
    last = [row for row in rows if row["finished"]]
    assert {row["minute"] for row in last} == {alone["minute"]}
    assert sorted(row["kind"] for row in last) == 12 * ["customer"] + ["depot"] + 3 * ["drone"]
    assert {row["minute"] for row in rows if row["Step"] == rows[0]["Step"]} == {5}


class CollectsOften(DeliveryModel):
    """Written as Mesa's tutorial does: it collects when it is created, and in its own step."""

    def __init__(self, scenario, step_min, seed=None):
        super().__init__(scenario, step_min=step_min, seed=seed)
        self.datacollector.add_model_reporter("inner_seed", lambda _: DeliveryModel(DAY).scenario.seed)
        self.datacollector.collect(self)

    def step(self):
        super().step()
        self.datacollector.collect(self)


def test_a_subclass_can_collect_and_create_models_of_its_own():
    rows = batch(model=CollectsOften, iterations=2)
    assert rows[0]["seed"] != rows[1]["seed"]
    assert [row["inner_seed"] for row in rows] == [5, 5]
    assert_equals_simulate(rows[1])


class PassesEverythingOn(DeliveryModel):
    def __init__(self, **values):
        super().__init__(**values)


@pytest.mark.parametrize("name", ["seed", "rng"])
def test_a_subclass_keeps_the_seeds_under_either_name(name):
    assert [row["seed"] for row in batch({name: [3, 4]}, PassesEverythingOn)] == [3, 4]


@needs_rng
def test_seeds_that_mesa_would_overwrite_are_refused():
    with pytest.raises(InputError, match="would overwrite the parameter seed"):
        batch({"seed": [3, 4]}, CollectsOften)
    assert [row["seed"] for row in batch(model=CollectsOften, rng=[3, 4])] == [3, 4]


class TakesTurns(Policy):
    orders = 0

    def order_placed(self, view, order):
        self.orders += 1
        yield Plan(view.drones[self.orders // 5 % 3], view.trip(order.nearest_depot, order))


def test_a_policy_object_starts_afresh_in_each_run():
    rows = batch({"policy": TakesTurns(), "seed": [3, 3]})
    summary = simulate(DAY.with_values({"seed": 3}), policy=TakesTurns()).summary
    assert [row["delivery_min_mean"] for row in rows] == 2 * [summary["delivery_min_mean"]]


def test_the_model_can_be_a_partial_function():
    rows = mesa.batch_run(partial(DeliveryModel, DAY), {"seed": [2, 3]}, display_progress=False)
    assert [row["seed"] for row in rows] == [2, 3]


def test_help_shows_both_names_of_the_seed():
    assert {"seed", "rng"} <= set(inspect.signature(DeliveryModel).parameters)


@pytest.mark.slow
def test_several_processes_give_the_rows_of_one():
    def figures(processes):
        rows = batch({"seed": [1, 2]}, iterations=2, number_processes=processes)
        return sorted((row["RunId"], row["seed"], row["drone_km"]) for row in rows)

    assert figures(2) == figures(1)
