import pytest

from dronegis import InputError, simulate
from dronegis.study import sweep
from dronegis.study.frontier import frontier
from dronegis.study.network import network_of
from dronegis.study.savings import survey
from tests.builders import listed, square
from tests.populations import SMALL_DRONE, population_file


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    path = population_file(tmp_path_factory.mktemp("town"), [(1800, 2600, 2400, 3000)])
    return square(demand__population=path).with_values(SMALL_DRONE)


def test_a_sweep_of_the_cap_gives_the_figures_of_single_runs(town):
    scenario = town.with_values(
        {"demand.listed": [listed(2000, 3500)], "drones.noise_sel_db": 61, "drones.noise_height_m": 50}
    )
    found = sweep(scenario, {"airspace.max_ground_risk_class": [5, 7]}, reps=1, workers=1)
    capped, free = found.records()
    assert capped["ground_risk_class"] <= 5
    assert capped["drone_km"] > free["drone_km"]
    summary = simulate(scenario).summary
    for name in ("ground_risk_class", "people_overflown_per_delivery", "noise_dnl_max"):
        assert free[name] == pytest.approx(summary[name])
    assert "not an assessment for a permit" in str(found)


def test_a_setting_has_the_highest_class_of_its_replications(town):
    found = sweep(town.with_values({"demand.orders": 1}), {}, reps=8, workers=1, stability=False)
    assert found.runs["ground_risk_class"].min() < found.settings["ground_risk_class"][0] == 6


def test_the_frontier_follows_the_population_and_the_cap(town):
    town = town.with_values({"demand.orders": 100})
    even, peopled = (frontier(each, 1) for each in (town.with_values({"demand.population": None}), town))
    assert peopled.own.mean_distance_km < 0.8 * even.own.mean_distance_km
    assert frontier(town.with_values({"airspace.max_ground_risk_class": 5}), 1).out_of_range_share > 0.5


@pytest.mark.parametrize("formula", [frontier, network_of, survey])
def test_formulas_for_level_flight_refuse_terrain(formula):
    with pytest.raises(InputError, match=r"area\.elevation.*simulates"):
        formula(square(demand__orders=10, area__elevation="hills.tif"))
