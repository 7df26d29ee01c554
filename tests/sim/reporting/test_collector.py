import mesa
import numpy as np
import pytest

from dronegis import DeliveryModel, InputError, run_of, simulate
from tests.builders import square

DAY = square(demand__orders=12, drones__count=3)


def last_row(model):
    return {name: values[-1] for name, values in model.datacollector.model_vars.items()}


@pytest.mark.parametrize("steps", [0, 3, 100])
def test_run_model_ends_with_one_final_row_that_has_the_summary(steps):
    model = DeliveryModel(DAY, step_min=5)
    while model.running and model.steps < steps:
        model.step()
    model.run_model()
    model.run_model()
    assert simulate(DAY).summary.items() <= last_row(model).items()
    assert model.datacollector.get_model_vars_dataframe().finished.sum() == 1


def test_a_collector_that_was_taken_before_the_run_is_filled_too():
    model = DeliveryModel(DAY)
    collector = model.datacollector
    model.run_model()
    assert collector.model_vars["delivered"] == [12]


def test_the_counts_of_every_row_are_those_of_the_summary():
    model = DeliveryModel(DAY.with_values({"drones.battery_wh": 70}), step_min=4)
    while model.running:
        model.step()
        row, summary = last_row(model), run_of(model).summary
        for name in "seed", "finished", "orders", "delivered", "undelivered", "pending":
            assert row[name] == summary[name]
    assert summary["delivered"] and summary["undelivered"]


def test_the_table_of_an_unfinished_run_ends_with_the_summary_so_far():
    model = DeliveryModel(DAY, step_min=5)
    model.step()
    model.step()
    table = model.datacollector.get_model_vars_dataframe()
    assert np.isnan(table.drone_km[0])
    assert table.drone_km[1] == run_of(model).summary["drone_km"] > 0


def test_pos_follows_a_flight():
    model = DeliveryModel(square(demand__orders=1))
    [drone], [depot] = model.drones, model.depots
    assert drone.pos == depot.pos == pytest.approx((2000, 2000))
    while drone.activity != "fly":
        model.step_event()
    model.advance_to(model.now_min + 0.2)
    assert np.hypot(*np.subtract(drone.pos, depot.pos)) == pytest.approx(100)
    [customer] = model.book.open.values()
    assert customer.pos == customer.order.xy


def test_agents_are_reported_at_each_step_and_customers_at_the_end():
    model = DeliveryModel(DAY, step_min=5)
    mesa.Agent(model)
    model.step()
    expected = [(drone.name, drone.pos, drone.activity, drone.charge_wh) for drone in model.drones]
    model.run_model()
    agents = model.datacollector.get_agent_vars_dataframe()
    first, last = agents.loc[1], agents.loc[model.steps]
    assert first.kind.tolist() == ["depot", "drone", "drone", "drone", "Agent"]
    drones = first[first.kind == "drone"][["name", "pos", "activity", "charge_wh"]]
    assert list(drones.itertuples(index=False, name=None)) == expected
    assert last[last.kind == "customer"].status.tolist() == 12 * ["delivered"]


def test_the_agents_are_thinned_with_the_rows():
    model = DeliveryModel(DAY, step_min=0.01)
    for _ in range(1200):
        model.step()
    minutes = model.datacollector.get_model_vars_dataframe().minute.tolist()
    assert len(minutes) <= 1000
    assert model.datacollector.get_agent_vars_dataframe().minute.unique().tolist() == minutes


def test_reporters_can_be_added_during_a_run():
    model = DeliveryModel(DAY)
    collector = model.datacollector
    model.step()
    collector.add_model_reporter("twice", lambda model: 2 * model.now_min)
    collector.add_agent_reporter("loaded", "parcels_loaded")
    model.run_model()
    assert collector.model_vars["twice"] == [None, 2 * model.now_min]
    assert collector.get_agent_vars_dataframe().loaded.dropna().tolist() == [12]
    with pytest.raises(InputError, match="already has a column delivered"):
        collector.add_model_reporter("delivered", "steps")


def test_a_collector_of_the_users_own_is_filled():
    model = DeliveryModel(DAY)
    model.datacollector = mesa.DataCollector({"placed": lambda model: model.book.placed}, {"pos": "pos"})
    model.run_model()
    assert model.datacollector.model_vars == {"placed": [12]}
    assert model.datacollector.get_agent_vars_dataframe().pos.notna().sum() == 1 + 3 + 12
