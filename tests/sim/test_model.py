import gc
import weakref

import mesa
import numpy as np
import pytest
from geopandas.testing import assert_geodataframe_equal
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from dronegis import Customer, DeliveryModel, Depot, Drone, InputError, Truck, load_scenario, run_of, simulate
from dronegis.sim.world import World
from tests.builders import drone_policies, square
from tests.sim.sampling import finish_soundly

SHORT_DAY = load_scenario("demo").with_values({"demand.hours": 2})


@pytest.fixture(scope="module")
def kotka():
    return World.of(SHORT_DAY)


def finished(scenario, world=None):
    model = DeliveryModel(scenario, world=world)
    model.run_model()
    return run_of(model)


def test_the_demo_is_a_mesa_model_in_which_all_four_kinds_of_agent_take_part():
    model = DeliveryModel(load_scenario("demo"))
    model.run_model()
    run = run_of(model)
    assert isinstance(model, mesa.Model)
    counts = {kind: len(agents) for kind, agents in model.agents_by_type.items()}
    assert counts == {Depot: 4, Drone: 12, Truck: 1, Customer: run.summary["orders"]}
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents)
    assert run.summary["delivered_by_drone"] > run.summary["delivered_by_truck"] > 0
    assert run.summary["undelivered"] == 0
    assert run.audit() == []


def test_the_same_seed_gives_the_same_run_and_another_does_not():
    first, second = simulate(SHORT_DAY), simulate(SHORT_DAY)
    assert first.summary == second.summary
    assert_geodataframe_equal(first.legs, second.legs)
    assert simulate(SHORT_DAY.with_values({"seed": 2})).summary["drone_km"] != first.summary["drone_km"]


def test_another_fleet_meets_the_same_orders(kotka):
    columns = ["lon", "lat", "weight_kg", "placed_min"]
    smaller = finished(SHORT_DAY.with_values({"drones.count": 2}), kotka)
    assert smaller.orders[columns].equals(finished(SHORT_DAY, kotka).orders[columns])


@pytest.mark.parametrize("step_min", [0.37, 45, None])
def test_stepping_never_changes_the_result(kotka, step_min):
    model = DeliveryModel(SHORT_DAY, step_min=step_min or 1, world=kotka)
    while model.running:
        model.step() if step_min else model.step_event()
    assert run_of(model).summary == finished(SHORT_DAY, kotka).summary


def test_a_run_can_be_read_midway_and_then_go_on(kotka):
    model = DeliveryModel(SHORT_DAY, world=kotka)
    while model.trucks[0].activity != "drive":
        model.step_event()
    model.advance_to(model.now_min + 0.1)
    so_far = run_of(model)
    assert so_far.summary["pending"] > 0
    assert so_far.legs.end_min.max() == model.now_min
    assert so_far.audit() == []
    model.run_model()
    assert run_of(model).summary == finished(SHORT_DAY, kotka).summary


def test_a_model_is_freed_once_it_is_dropped():
    model = DeliveryModel(square(demand__orders=20))
    model.step()
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


def test_a_day_with_no_orders_has_no_means():
    run = simulate(square())
    assert (run.summary["orders"], run.summary["delivery_min_mean"], run.audit()) == (0, None, [])


FLEETS = st.fixed_dictionaries(
    {
        "seed": st.integers(0, 10**6),
        "dispatch.policy": st.sampled_from(drone_policies()),
        "demand.orders": st.integers(1, 40),
        "demand.orders_per_hour": st.sampled_from([5, 60, 600]),
        "demand.weight_spread": st.sampled_from([0, 1.2]),
        "drones.count": st.integers(0, 6),
        "drones.power_law": st.sampled_from(["rotor", "constant"]),
        "drones.battery_wh": st.floats(15, 400),
        "drones.reserve": st.sampled_from([0, 0.2]),
        "drones.takeoff_s": st.sampled_from([0, 25]),
        "drones.landing_s": st.sampled_from([0, 40]),
        "drones.load_s": st.sampled_from([0, 30]),
        "drones.drop_off_s": st.sampled_from([0, 30]),
        "trucks.count": st.integers(0, 3),
        "trucks.capacity_kg": st.sampled_from([6, 500]),
        "trucks.capacity_parcels": st.sampled_from([3, 50]),
        "trucks.stop_min": st.sampled_from([0, 2]),
        "trucks.load_min": st.sampled_from([0, 5]),
        "trucks.max_walk_m": st.sampled_from([25, 300]),
    }
)


def test_any_scenario_settles_every_order_with_a_clean_audit(kotka):
    plain = square(depots=[(500, 500), (2000, 2200), (3700, 3000)])
    places = [(SHORT_DAY, kotka), (plain, World.of(plain))]

    @settings(max_examples=60, derandomize=True, deadline=None, database=None, phases=[Phase.generate])
    @given(on_square=st.booleans(), changes=FLEETS)
    def check(on_square, changes):
        scenario, world = places[on_square]
        run = finish_soundly(DeliveryModel(scenario.with_values(changes), world=world))
        assert run.summary["delivered"] + run.summary["undelivered"] == changes["demand.orders"]

    check()


def test_a_seed_is_drawn_from_a_generator_and_kept_in_the_scenario():
    seeds = [DeliveryModel(square(), rng=np.random.default_rng(n)).scenario.seed for n in (1, 1, 2)]
    assert seeds[0] == seeds[1] != seeds[2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"seed": 1, "rng": 2}, "only one of seed and rng"),
        ({"rng": "x"}, "rng must be a whole number"),
        ({"rng": -1}, "seed = -1"),
        ({"scenario": 3}, "scenario must be a Scenario"),
        ({"drones_count": 3}, "did you mean drones.count"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        DeliveryModel(**arguments)
