"""Comparing a run with a pinned one."""

import pytest

import dronegis
from dronegis.sim import DeliveryModel
from dronegis.ui.studies.pinned_run import FinishedRun, RunOrders, cautions, comparison_table, remarks

DAY = dronegis.load_scenario("demo").with_values(
    {
        "area.square_km": 3,
        "demand.hours": 1,
        "demand.orders_per_hour": 30,
        "drones.count": 2,
        "trucks.count": 0,
    }
)


def orders_of(scenario):
    return RunOrders.of(DeliveryModel(scenario), scenario)


def finished(scenario):
    model = DeliveryModel(scenario)
    model.run_model()
    return FinishedRun.of(model.record(), RunOrders.of(model, scenario))


@pytest.fixture(scope="module")
def pinned():
    return finished(DAY)


def test_a_larger_fleet_is_compared_order_by_order(pinned):
    larger = DAY.with_values({"drones.count": 6})
    current, before, after = finished(larger), dronegis.simulate(DAY), dronegis.simulate(larger)
    rows = {label: cells for label, *cells in comparison_table(pinned, current)}
    old, new = round(before.summary["cost"]), round(after.summary["cost"])
    assert rows["Cost ($)"] == [str(old), str(new), f"+{new - old}"]
    assert rows["Mean (min)"][2].startswith("\N{MINUS SIGN}")
    sooner = (after.orders["delivery_min"] < before.orders["delivery_min"] - 0.05).sum()
    changed, paired = remarks(pinned, current.orders, current)
    assert changed == "Changed: drones from 2 to 6."
    assert sooner > 0
    assert paired.startswith(f"On the same {len(before.orders)} orders: {sooner} delivered sooner")
    assert cautions(pinned, current.orders, current) == []


def test_an_unfinished_run_is_not_compared(pinned):
    assert {tuple(row[2:]) for row in comparison_table(pinned, None)} == {("", "")}


@pytest.mark.parametrize(
    "change", [{"depots.count": 1}, {"dispatch.policy": "balanced"}, {"trucks.count": 2}]
)
def test_another_design_has_the_same_orders(pinned, change):
    assert orders_of(DAY.with_values(change)).why_different(pinned.orders) == ""


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"seed": 99}, "random seed"),
        ({"demand.orders_per_hour": 31}, "the demand"),
        ({"demand.weight_median_kg": 0.3}, "the demand"),
        ({"demand.deadline_min": 7}, "the demand"),
        ({"area.square_km": 4}, "the city"),
        ({"demand.saturated": True}, "saturated"),
    ],
)
def test_other_orders_are_named_before_the_run_begins(pinned, change, cause):
    orders = orders_of(DAY.with_values(change))
    [caution] = cautions(pinned, orders, None)
    assert "not the same orders" in caution
    assert cause in caution
    assert "the same" not in " ".join(remarks(pinned, orders, None))


def test_added_orders_make_the_orders_different(pinned):
    model = DeliveryModel(DAY)
    model.rush(3)
    assert "extra orders" in RunOrders.of(model, DAY).why_different(pinned.orders)


def test_given_orders_stay_the_same_with_another_seed():
    given = DAY.with_values({"demand.listed": [{"id": "a", "lon": 0.001, "lat": 0.002}]})
    assert orders_of(given.with_values({"seed": 99})).why_different(orders_of(given)) == ""


def test_a_run_that_is_cheap_because_it_delivers_less_gets_a_caution(pinned):
    weak = finished(DAY.with_values({"drones.payload_kg": 0.8}))
    fewer = pinned.summary["delivered"] - weak.summary["delivered"]
    assert fewer > 0
    assert f"delivers {fewer} fewer" in cautions(pinned, weak.orders, weak)[0]


def test_two_currencies_are_not_subtracted(pinned):
    euros = finished(DAY.with_values({"costs.currency": "EUR"}))
    assert [(row[0], row[3]) for row in comparison_table(pinned, euros)[-2:]] == [
        ("Cost ($, EUR)", "-"),
        ("Per delivery", "-"),
    ]
    assert cautions(pinned, euros.orders, euros) == ["The two runs have different prices."]
