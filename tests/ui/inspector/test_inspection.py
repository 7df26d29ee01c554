import pytest

from dronegis import DeliveryModel, load_scenario, run_of, simulate
from dronegis.ui.inspector.inspection import agent_table, find, inspect
from dronegis.ui.status_text import clock, event_log, headline
from tests.builders import orders, square


@pytest.fixture
def model():
    """One order, 1 km from the west depot and 2 km from the east one, each of which has a drone."""
    model = DeliveryModel(square(depots=[(500, 2000), (3500, 2000)], drones__count=2), explain=True)
    model.book.expect(orders((5, 1500, 2000)))
    return model


def table(details, title):
    return next(table.rows for table in details.tables if table.title == title)


def test_an_order_shows_the_alternatives_and_their_scores(model):
    model.advance_to(6)
    why = table(inspect(find(model, ("customer", 0))), "Why this vehicle?")
    assert [(row[0].endswith("✓"), row[1], row[2]) for row in why] == [
        (True, "Depot 1", "2.00"),
        (False, "Depot 2", "4.00"),
    ]


def test_a_drone_shows_its_charge_load_and_remaining_plan(model):
    model.advance_to(6)
    details = inspect(model.book.open[0].vehicle)
    assert dict(details.facts) == {
        "Now": "flies to order 1, until 08:07",
        "Charge": "97% (290 Wh)",
        "Load": "1.0 of 2.3 kg; parcels: 1",
    }
    assert table(details, "Remaining plan") == [["Fly to order 1"], ["Deliver order 1"]]


def test_the_event_log_lists_events_newest_first(model):
    model.advance_to(10)
    drone = model.book.settled[0].vehicle.name
    assert event_log(model)[::-1] == [
        ("08:05", "Order 1 is placed (1.0 kg)"),
        ("08:05", f"Order 1 is assigned to {drone}"),
        ("08:05", f"{drone} loads order 1 at Depot 1"),
        ("08:05", f"{drone} flies to order 1"),
        ("08:07", f"{drone} delivers order 1 after 2.0 min"),
        ("08:07", f"{drone} flies to Depot 1"),
        ("08:09", f"{drone} charges at Depot 1"),
    ]
    assert dict(headline(model))["Mean delivery time"] == "2.0 min"
    assert clock(model, 16 * 60 + 5) == "day 2, 00:05"


def test_explaining_and_looking_change_nothing_and_the_chosen_drone_has_the_best_score():
    scenario = load_scenario("demo").with_values({"demand.hours": 1})
    model = DeliveryModel(scenario, step_min=7, explain=True)
    while model.running:
        model.step()
        for kind in "drone", "truck", "depot", "customer":
            assert all(inspect(find(model, key)).title for key, _ in agent_table(model, kind)[1])
    assert run_of(model).summary == simulate(scenario).summary
    for customer in model.book.settled:
        scores = {option.vehicle.name: option.score for option in customer.explanation.options}
        assert scores[customer.vehicle.name] == pytest.approx(min(scores.values()))


def test_a_run_that_does_not_ask_keeps_no_explanation():
    model = DeliveryModel(square(demand__orders=3))
    model.run_model()
    assert [customer.explanation for customer in model.book.settled] == [None] * 3
