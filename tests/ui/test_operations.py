"""Pickups, hubs, windows and working days on the live page. A drone flies 500 m a minute."""

import pytest

from dronegis import DeliveryModel
from dronegis.ui.choices import Choices
from dronegis.ui.inspector.inspection import agent_table, find, inspect, tabs_of
from dronegis.ui.live_model import LiveModel, Session
from dronegis.ui.map.live_map import legend_of
from dronegis.ui.map.view import MapView
from dronegis.ui.status_text import clock, clock_caption, event_log
from tests.builders import listed, square
from tests.sim.orders.scripted import FirstDrone
from tests.sim.orders.test_supply import with_hub

OPEN_8_TO_18 = {"schedule__open": "08:00", "schedule__close": "18:00"}


def facts(model, kind, index=0):
    return dict(inspect(find(model, (kind, index))).facts)


def states_at(model, *minutes):
    """The status of the first order at each minute."""
    states = []
    for minute in minutes:
        model.advance_to(minute)
        states.append(facts(model, "customer")["Status"])
    return states


def symbols(model):
    view = MapView(model.world.city)
    view.show(model, ("customer", 0))
    return {mark.key: mark for mark in view.marks}


def test_a_meal_is_followed_from_its_pickup_to_its_window():
    meal = listed(
        3000, 3000, (3000, 2000), id="A", ready_min=10, earliest_min=30, deadline_min=60, priority=2
    )
    model = DeliveryModel(square(demand__listed=[meal]), policy=FirstDrone())
    assert states_at(model, 5) == ["being prepared"]
    assert facts(model, "customer").items() >= {
        ("Pickup", "pickup 1"),
        ("Ready", "08:10"),
        ("Window", "08:30 to 09:00"),
        ("Priority", "2"),
    }
    assert facts(model, "drone")["Now"] == "waits at pickup 1, until 08:10"
    assert inspect(find(model, ("pickup", 0))).tables[0].rows == [
        ["order A", "08:10", "drone-1", "being prepared"]
    ]
    assert symbols(model)["pickup", 0].symbol == "pickup-1"
    assert "pickup" in tabs_of(model)
    assert states_at(model, 11, 20, 31) == ["on its way", "waiting for its window", "delivered"]
    assert symbols(model)["pickup", 0].symbol == "pickup-0"
    assert ("08:10", "drone-1 loads order A at pickup 1") in event_log(model)


def test_a_parcel_is_followed_on_its_feeder_van():
    # The van loads from minute 120, drives 3 km east from 130 to 133, and has unloaded at 138.
    model = DeliveryModel(with_hub([listed(3500, 2000, id="A", placed_min=30)]), policy=FirstDrone())
    assert states_at(model, 40, 131.5) == ["waiting for a feeder van", "on a feeder van"]
    assert symbols(model)["feeder", 0].xy == pytest.approx((1500, 2000), abs=1)
    assert facts(model, "feeder")["Now"] == "drives to East, until 10:13"
    assert facts(model, "feeder")["Parcels"].startswith("1 on board")
    assert facts(model, "customer").items() >= {("Origin", "Main"), ("Hub", "East, from 10:18")}
    assert [cells[:2] for _, cells in agent_table(model, "depot")[1]] == [
        ["Main", "warehouse"],
        ["East", "hub"],
    ]
    assert all(f">{words}<" in legend_of(model) for words in ("Warehouse", "Hub", "Feeder van"))


def test_a_plain_run_shows_nothing_of_hubs_and_pickups():
    model = DeliveryModel(square())
    assert list(tabs_of(model)) == ["drone", "truck", "depot", "customer"]
    assert not any(f">{words}" in legend_of(model) for words in ("Hub", "Feeder", "Pickup"))


def test_one_step_passes_the_night_and_a_trip_after_closing_is_still_shown():
    rows = [listed(3000, 2000, id="last", placed_min=599), listed(1000, 2000, id="evening", placed_min=601)]
    model = LiveModel(Session.of(Choices(square(demand__listed=rows, **OPEN_8_TO_18))))
    model.run_to(601.5)
    assert clock_caption(model) == "Closed until day 2, 08:00"
    assert facts(model, "customer", 1)["Status"] == "waiting for opening"
    assert facts(model, "drone")["Next shift"] == "day 2, 08:00"
    clocks = []
    for _ in range(3):
        model.step()
        clocks.append(clock(model))
    assert clocks == ["18:02", "18:03", "day 2, 08:00"]


def test_an_order_for_which_the_day_is_too_short_is_carried_over():
    scenario = square(
        demand__listed=[listed(3000, 2000, placed_min=99)], drones__home_by_min=100, **OPEN_8_TO_18
    )
    assert states_at(DeliveryModel(scenario), 200, 1441) == ["carried over", "on its way"]


def test_hybrid_shows_its_best_drone_beside_its_best_truck():
    rows = [listed(3000, 2000, weight_kg=20)]
    scenario = square(demand__listed=rows, trucks__count=1, dispatch__policy="hybrid")
    model = DeliveryModel(scenario, explain=True)
    model.run_model()
    choice = inspect(find(model, ("customer", 0))).tables[0]
    assert choice.columns == ["", "Best drone", "Best truck"]
    assert choice.rows[0] == ("Vehicle", "drone-1", "truck-1 ✓")
    assert "too heavy" in choice.rows[-1][1]


def test_a_truck_shows_the_stop_that_was_added_to_its_tour():
    rows = [listed(4000, 2000, id="A"), listed(4000, 3000, (4000, 2500), id="B", placed_min=1)]
    changes = {"drones__count": 0, "trucks__count": 1, "trucks__load_min": 0, "trucks__speed_kmh": 6}
    model = DeliveryModel(square(demand__listed=rows, dispatch__policy="hybrid", **changes))
    model.advance_to(2)
    details = inspect(model.trucks[0])
    assert dict(details.facts)["Last replanned"] == "08:01"
    assert {"Deliver order A", "Drive to pickup 1", "Deliver order B"} <= {
        step for [step] in details.tables[0].rows
    }


def test_a_policy_that_is_refused_says_why_as_soon_as_it_is_chosen():
    session = Session.of(Choices(square()))
    session.edit("dispatch", "truck-only")
    assert "needs trucks.count above 0" in session.refusal
    session.edit("trucks.count", "1")
    assert session.refusal == ""
