"""`plan` and `compare` with working days, pickups, origins and hubs."""

import numpy as np
import pytest

from dronegis import InputError, compare, load_scenario, plan, simulate
from dronegis.planning.report.ranking import Ranking
from dronegis.planning.space.demand_variants import endless, for_search, grown
from dronegis.planning.space.fleet_ranges import FleetRange
from dronegis.planning.space.layouts import layouts_for, own_layout, without_key_depot
from dronegis.planning.space.operating_modes import mode_of
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target

TOWN = load_scenario("demo").with_values({"area.square_km": 2, "depots.count": 1})
QUICK = {"policies": "balanced", "depots": 1, "trucks": 0}
SITES = [
    {"name": "Store", "lon": 0.001, "lat": 0.001, "role": "warehouse"},
    {"name": "Middle", "lon": 0.009, "lat": 0.009},
    {"name": "Old", "lon": 0.001, "lat": 0.017, "fixed": True},
    {"name": "East", "lon": 0.017, "lat": 0.001},
]


def orders(count, every_min=5, **fields):
    lonlat = np.random.default_rng(1).uniform(0.002, 0.016, (count, 2)).tolist()
    return [
        {
            "id": str(n),
            "lon": lon,
            "lat": lat,
            "placed_min": every_min * n,
            "deadline_min": every_min * n + 45,
        }
        | fields
        for n, (lon, lat) in enumerate(lonlat)
    ]


def with_file(tmp_path, sizes):
    rng, rows = np.random.default_rng(2), ["lon,lat,time"]
    for day, size in enumerate(sizes, 2):
        for minute in np.linspace(0, 119, size).astype(int):
            lon, lat = rng.uniform(0.002, 0.016, 2)
            rows.append(f"{lon:.5f},{lat:.5f},2026-03-{day:02} {8 + minute // 60:02}:{minute % 60:02}")
    (tmp_path / "orders.csv").write_text("\n".join(rows))
    return TOWN.with_values({"demand.file": tmp_path / "orders.csv"})


def test_a_files_days_are_replications_and_all_confirm_the_design(tmp_path):
    found = plan(with_file(tmp_path, [8, 12, 40, 10, 9]), mean_min=10, **QUICK)
    summary, run = found.summary, simulate(found.scenario).summary
    assert (summary["target_met"], summary["reps"], summary["replication"]) == (True, 5, "day")
    for name in ("cost_per_delivery", "delivery_min_mean", "on_time_share", "co2_g_per_delivery"):
        assert summary[name] == pytest.approx(run[name], rel=1e-5)
    assert summary["objective_value"] == summary["cost"] == pytest.approx(run["cost"] / 5)
    assert summary["cost_per_delivery_low"] < summary["cost_per_delivery_high"]
    assert summary["worst_day"]["date"] == "2026-03-04"
    assert "2026-03-04" in str(found)


def test_the_search_uses_a_quiet_a_typical_and_a_busy_day(tmp_path):
    variant, days = for_search(PlanningCase.of(with_file(tmp_path, [8, 12, 40, 10, 9])))
    assert (days, len(variant.world.orders)) == (3, 8 + 10 + 40)


def test_a_day_that_cannot_differ_is_run_once_and_has_no_interval(tmp_path):
    found = plan(with_file(tmp_path, [12]), mean_min=10, **QUICK)
    assert found.summary["reps"] == 1
    assert {value for key, value in found.summary.items() if key.endswith(("_low", "_high"))} == {None}
    assert "run once" in str(found)
    assert "±" not in str(found)


def test_the_wait_for_opening_is_not_part_of_a_delivery_time():
    late = {
        "demand.listed": orders(6, deadline_min=None),
        "schedule.open": "12:00",
        "schedule.close": "14:00",
    }
    found = plan(TOWN.with_values(late), mean_min=20, **QUICK)
    # The orders come from 08:00 to 08:25, on average 227.5 minutes before opening.
    assert found.summary["target_met"]
    assert found.summary["delivery_min_mean"] == pytest.approx(
        simulate(found.scenario).summary["delivery_min_mean"] - 227.5, abs=1e-3
    )


def test_no_mode_runs_on_orders_without_their_pickups():
    scenario = TOWN.with_values({"demand.listed": orders(8, pickup_lon=0.004, pickup_lat=0.004)})
    ways = {way["way"]: way for way in compare(scenario, workers=1).summary["ways"]}
    assert (ways["on-demand"]["policy"], ways["on-demand"]["trucks"]) == ("hybrid", 0)
    assert (ways["trucks-only"]["drones"], ways["trucks-only"]["served_share"]) == (0, 1)
    assert ways["same-day"]["remark"] == "Not applicable: policy consolidate cannot plan with pickups."
    with pytest.raises(InputError, match="cannot plan with pickups"):
        plan(scenario, **QUICK)


def test_variants_of_the_demand_keep_pickups_and_priorities():
    fields = {"pickup_lon": 0.004, "pickup_lat": 0.004, "priority": 2, "earliest_min": 42}
    case = PlanningCase.of(TOWN.with_values({"demand.listed": orders(12, **fields)}))
    more, backlog = grown(case, 0.5).world.orders, endless(case).world.orders
    assert (len(more), set(more.earliest_min)) == (18, {42})
    for each in (more, backlog):
        assert (each.pickup_xy == case.sample.pickup_xy[0]).all()
        assert set(each.priority) == {2}


def test_layouts_keep_the_warehouse_the_fixed_site_and_the_origins():
    case = PlanningCase.of(TOWN.with_values({"depots.sites": SITES, "demand.listed": orders(8)}))
    two, three = layouts_for(case, [1, 2, 3])
    assert (two.sites.names, three.sites.names) == (("Store", "Old"), ("Store", "Middle", "Old"))
    assert without_key_depot(case, two)[1].sites.names == ("Store",)
    named = PlanningCase.of(case.scenario.with_values({"demand.listed": orders(8, origin="east")}))
    assert next(layouts_for(named, [3])).sites.names == ("Store", "Old", "East")
    with pytest.raises(InputError, match="at least 3 depots"):
        next(layouts_for(named, [2]))


def test_depots_that_are_placed_automatically_keep_a_warehouse():
    case = PlanningCase.of(TOWN.with_values({"depots.warehouses": 1}))
    assert [len(layout.sites.warehouses) for layout in layouts_for(case, [1, 3])] == [1, 1]


def test_a_design_with_hubs_pays_for_its_feeders():
    scenario = TOWN.with_values({"depots.sites": SITES, "demand.listed": orders(12, deadline_min=600)})
    found = plan(scenario, depots=3, trucks=0)
    run = simulate(found.scenario).summary
    assert [site.role for site in found.scenario.depots.sites] == ["warehouse", "hub", "hub"]
    assert run["feeder_km"] > 0
    for name in ("cost", "infrastructure_cost"):
        assert found.summary[name] == pytest.approx(run[name])


SHIFTS = [{"start": "08:00", "end": "09:00"}, {"start": "09:00", "end": "18:00", "drones": 1, "trucks": 1}]


@pytest.mark.parametrize("trucks", [0, 2])
@pytest.mark.parametrize(
    "changes",
    [
        {"demand.listed": orders(10, pickup_lon=0.016, pickup_lat=0.016)},
        {"demand.listed": orders(10, earliest_min=100, deadline_min=200)},
        {"demand.listed": orders(10), "depots.sites": SITES},
        {"demand.listed": orders(10, every_min=55), "schedule.shifts": SHIFTS},
    ],
    ids=["pickups", "windows", "hubs", "shifts"],
)
def test_no_run_beats_the_bounds(changes, trucks):
    case = PlanningCase.of(TOWN.with_values(changes))
    layout = next(layouts_for(case, [len(case.world.depots.xy)]))
    fleets = FleetRange.of(mode_of(case, Target(mean_min=30), "hybrid", trucks=bool(trucks)), layout)
    design = fleets.design(4, trucks)
    run = simulate(design.scenario()).summary
    assert fleets.lower_bound <= fleets.least_cost(design) <= run["cost"]
    assert fleets.bound.best["delivery_min_mean"] <= run["net_delivery_min_mean"] + 1e-9


def test_late_trucks_are_not_cured_by_more_drones():
    # One truck with stops of 20 minutes cannot serve three orders within 45, however many drones there are.
    listed = orders(9, every_min=0)
    listed = [order | {"truck_only": number % 3 == 0} for number, order in enumerate(listed)]
    scenario = TOWN.with_values({"demand.listed": listed, "trucks.stop_min": 20})
    found = plan(scenario, policies="hybrid", depots=1).summary
    assert found["target_met"]
    assert found["trucks"] in (2, 3)
    assert found["drones"] <= 3


def test_a_run_that_ends_within_the_profile_has_only_the_orders_of_its_hours():
    cut = {"demand.orders_per_hour": 12, "demand.profile": [1, 2, 3, 6], "demand.hours": 2}
    case = PlanningCase.of(TOWN.with_values(cut))
    assert (case.orders, case.per_hour, case.peak) == pytest.approx((4 + 8, 6, 8 / 6))
    assert endless(case).changes["demand.orders_per_hour"] == pytest.approx(6)


def test_chargers_stand_where_the_drones_land_after_a_pickup():
    sites = [{"lon": 0.002, "lat": 0.009}, {"lon": 0.016, "lat": 0.009}]
    one_way = orders(10, pickup_lon=0.002, pickup_lat=0.009, lon=0.016, lat=0.009)
    values = {"depots.sites": sites, "demand.listed": one_way}
    mode = mode_of(PlanningCase.of(TOWN.with_values(values)), Target(on_time=0.9), "hybrid")
    design = FleetRange.of(mode, own_layout(mode)).design(6, 0).with_count("chargers", 6)
    assert design.by_depot("chargers") == [1, 5]


def test_a_carrier_with_one_warehouse_is_told_what_a_drone_hub_costs():
    carrier = TOWN.with_values({"depots.sites": [SITES[0] | {"fixed": True}], "demand.listed": orders(8, 10)})
    summary = plan(carrier, policies=["truck-only", "hybrid"], depots=[1, 2], reps=2).summary
    assert (summary["depots"], summary["drones"]) == (1, 0)
    assert (
        "Drone hubs do not pay back. The cheapest design found with a drone hub (2 depots"
        in summary["answer"]
    )
    assert "No new hub or depot was tried" in Ranking(PlanningCase.of(carrier), Target(), []).warnings[0]


def test_depots_that_are_added_beside_a_site_with_no_role_are_said_to_be_stocked_for_free():
    site = {"lon": 0.001, "lat": 0.001, "fixed": True}
    shop = TOWN.with_values({"depots.sites": [site], "demand.listed": orders(4, 10)})
    found = plan(shop, policies="balanced", depots=2, trucks=0, reps=2)
    assert "stock every parcel, at no cost" in found.summary["warnings"][0]
