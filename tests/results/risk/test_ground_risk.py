import math

import pytest

from dronegis import load_run, simulate
from tests.builders import listed, square
from tests.populations import SMALL_DRONE, population_file

DISTRICT, GAP = (1800, 2600, 2400, 3000), (600, 1800, 1200, 2400)
NORTH, EAST, WEST = listed(2000, 3500), listed(3000, 2000), listed(300, 2000)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    path = population_file(tmp_path_factory.mktemp("town"), [DISTRICT], [GAP])
    return square(demand__population=path).with_values(SMALL_DRONE)


def test_each_flight_has_the_class_of_the_densest_place_under_it_and_the_run_has_the_highest(town, tmp_path):
    run = simulate(town.with_values({"demand.listed": [NORTH, EAST]}))
    by_order = run.flights.groupby("order_id")["ground_risk_class"].agg(list).to_dict()
    assert by_order == {NORTH["id"]: [6, 6], EAST["id"]: [4, 4]}
    assert run.summary["ground_risk_class"] == 6
    assert run.summary["flights_by_risk_class"] == {"4": 2, "6": 2}

    east = 2 * 100 * (0.1 * 1 + math.pi * 0.05**2)
    north = 2 * (100 * (0.1 * 1.1 + math.pi * 0.05**2) + 10_000 * 0.1 * 0.4)
    assert run.orders["people_overflown"].tolist() == pytest.approx([north, east], rel=0.02)
    assert run.summary["people_overflown_per_delivery"] == pytest.approx((north + east) / 2, rel=0.02)
    assert run.population["people"].sum() == pytest.approx(run.summary["population"])
    saved = load_run(run.save(tmp_path / "run"))
    assert saved.flights["ground_risk_class"].tolist() == run.flights["ground_risk_class"].tolist()


def test_a_flight_over_unknown_land_gets_the_worst_class(town):
    summary = simulate(town.with_values({"demand.listed": [WEST, EAST]})).summary
    assert (summary["ground_risk_class"], summary["ground_risk_class_known"]) == (7, 4)
    assert summary["flights_over_unknown"] == 2


def test_the_drones_of_trucks_have_classes_too(town):
    tandem = {"dispatch.policy": "tandem", "drones.count": 0, "trucks.count": 1, "trucks.drones_per_truck": 2}
    orders = [listed(x, y) for x in (1500, 2100, 2700) for y in (2300, 2800, 3300)]
    run = simulate(town.with_values(tandem | {"demand.listed": orders}))
    assert len(run.flights) == 2 * run.summary["delivered_by_drone"] > 0
    assert run.summary["ground_risk_class"] == 6
    assert (run.orders["people_overflown"].notna() == (run.orders["kind"] == "drone")).all()


def test_nothing_is_calculated_without_its_inputs(town):
    town = town.with_values({"demand.listed": [EAST]})
    no_size = simulate(town.with_values({"drones.size_m": None}))
    assert no_size.summary["ground_risk_class"] is None
    assert no_size.summary["people_overflown_per_delivery"] > 0
    no_people = simulate(town.with_values({"demand.population": None}))
    assert no_people.flights is None
    assert "people_overflown" not in no_people.orders
    no_flights = simulate(town.with_values({"drones.count": 0}))
    for run in (no_people, no_flights):
        assert run.summary["ground_risk_class"] is run.summary["people_overflown_per_delivery"] is None
