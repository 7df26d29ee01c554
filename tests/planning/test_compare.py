import pytest

from dronegis import compare, load_scenario
from dronegis.study import sweep
from dronegis.study.analysis.statistics import interval

HOUR = load_scenario("demo").with_values(
    {"demand.hours": 1, "demand.orders_per_hour": 30, "depots.count": 1, "costs.preset": None}
)


@pytest.fixture(scope="module")
def found():
    return compare(HOUR.with_values({"area.square_km": 2}), reps=3, workers=1)


@pytest.fixture(scope="module")
def ways(found):
    return {way["way"]: way for way in found.summary["ways"]}


def test_five_modes_receive_the_same_orders(ways):
    assert set(ways) == {"trucks-only", "on-demand", "same-day", "truck-and-drone", "mixed"}
    assert len({way["orders"] for way in ways.values()}) == 1
    assert ways["trucks-only"]["drones"] == ways["on-demand"]["trucks"] == ways["same-day"]["trucks"] == 0
    assert ways["truck-and-drone"]["drones"] == 2 * ways["truck-and-drone"]["trucks"]


def test_trucks_only_gets_the_mixed_fleets_policy_too(found):
    (trucks,) = (entry for entry in found._ranking.entries if entry.key == "trucks-only")
    assert {each.design.mode.policy for each in trucks.tested} == {"truck-only", "hybrid"}


def test_a_mode_that_leaves_orders_unserved_is_never_shown_as_cheaper(found, ways):
    drones, best = ways["on-demand"], ways[found.summary["cheapest"]]
    assert drones["served_share"] < 1 == best["served_share"]
    assert drones["cost_per_delivery"] < best["cost_per_delivery"]
    assert drones["rank"] is drones["cost_per_delivery_difference"] is None
    assert "too heavy for a drone" in drones["remark"]
    assert [way["rank"] for way in found.summary["ways"]] == [1, 2, 3, None, None]


def test_the_ranked_modes_meet_the_target_and_go_by_cost(found):
    ranked = found.ways.dropna(subset="rank")
    assert (ranked["on_time_share"] >= 0.95).all()
    assert ranked["cost_per_delivery"].is_monotonic_increasing


def test_differences_are_paired_run_by_run(found, ways):
    best, other = found.summary["ways"][0]["way"], found.summary["ways"][1]["way"]
    costs = [
        sweep(found.scenarios[way], {}, 3, workers=1, stability=False).runs["cost_per_delivery"]
        for way in (other, best)
    ]
    shown = [ways[other][f"cost_per_delivery_difference{end}"] for end in ("", "_low", "_high")]
    assert shown == pytest.approx([*interval(costs[0] - costs[1])])


def test_modes_that_need_roads_say_so_where_there_are_none():
    table = {
        "area.random_distances": {"min_km": 1, "max_km": 2},
        "demand.weight_spread": 0,
        "demand.orders_per_hour": 8,
    }
    ways = {way["way"]: way for way in compare(HOUR.with_values(table), reps=2).summary["ways"]}
    assert "no roads" in ways["trucks-only"]["remark"]
    assert ways["trucks-only"]["rank"] is None
    assert (ways["mixed"]["trucks"], ways["mixed"]["served_share"]) == (0, 1)
