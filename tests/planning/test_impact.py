import pytest

from dronegis import compare, plan, simulate
from dronegis.planning.space.fleet_ranges import FleetRange
from dronegis.planning.space.layouts import layouts_for, own_layout
from dronegis.planning.space.operating_modes import mode_of
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from tests.builders import listed, square
from tests.populations import SMALL_DRONE, population_file
from tests.results.layers import ridge_keys

ORDERS = [
    listed(x, y, id=str(n), placed_min=5 * n)
    for n, (x, y) in enumerate([(2000, 3500), (2000, 2800), (3000, 2000)] * 2)
]


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    path = population_file(tmp_path_factory.mktemp("town"), [(1800, 2600, 2400, 3000)])
    changes = {"demand.population": path, "demand.listed": ORDERS, "airspace.max_ground_risk_class": 5}
    return square(costs__objective="total").with_values(SMALL_DRONE | changes)


@pytest.mark.slow
def test_compare_gives_the_cost_of_the_cap_against_a_comparison_without_it(capped, tmp_path):
    found = compare(capped, mean_min=20, reps=2, workers=1)
    free = compare(
        capped.with_values({"airspace.max_ground_risk_class": None}), mean_min=20, reps=2, workers=1
    )
    extra = found.ways["cost_per_delivery"][0] - free.ways["cost_per_delivery"][0]
    assert found.summary["risk_cap"]["extra_cost"] == pytest.approx(extra)
    assert extra > 0
    assert found.ways["ground_risk_class"].max() <= 5 < free.ways["ground_risk_class"].max()
    assert free.summary["risk_cap"] is None
    assert "too densely populated" in found.ways.set_index("way")["remark"]["on-demand"]
    for text in (" ".join(str(found).split()), (found.save(tmp_path) / "report.html").read_text()):
        assert f"class 5 costs ${extra:,.2f} per delivery" in text
        assert "not an assessment for a permit" in text


@pytest.mark.slow
def test_a_plan_keeps_to_the_cap_and_reports_risk_and_noise(capped):
    keys = {"drones.noise_sel_db": 61, "drones.noise_height_m": 50, "demand.listed": ORDERS[::3]}
    found = plan(capped.with_values(keys), mean_min=20, depots=1, trucks=0, reps=2, workers=1)
    summary = simulate(found.scenario).summary
    for name in ("ground_risk_class", "people_overflown_per_delivery", "noise_dnl_max"):
        assert found.summary[name] == pytest.approx(summary[name])
    assert summary["ground_risk_class"] <= 5


def test_each_type_of_drone_has_its_own_closed_areas(capped):
    unsized = capped.with_values({"drones.size_m": None, "airspace.max_ground_risk_class": 6})
    small, large = PlanningCase.of(unsized, ["matrice-100", "light-winged"]).vehicle_cases
    assert "dense population" not in small.world.zones.causes
    assert "dense population" in large.world.zones.causes


def test_over_a_ridge_the_planner_knows_the_range_and_its_bound_holds(tmp_path):
    orders = [listed(1000, 2000), listed(3000, 2000)]
    scenario = square(demand__listed=orders, drones__battery_wh=90, **ridge_keys(tmp_path))
    mode = mode_of(PlanningCase.of(scenario), Target(mean_min=30), "balanced", trucks=False)
    bound = FleetRange.of(mode, own_layout(mode)).bound
    summary = simulate(scenario).summary
    assert bound.reach == summary["delivered"] / 2 == 0.5
    assert bound.best["delivery_min_mean"] <= summary["delivery_min_mean"] + 1e-6


def test_the_candidate_site_on_the_customers_side_of_a_ridge_is_chosen(tmp_path):
    scenario = square([(2000, 2000), (4200, 2000)], demand__listed=[listed(3000, 2000)])
    hilly = square([(2000, 2000), (4200, 2000)], demand__listed=[listed(3000, 2000)], **ridge_keys(tmp_path))
    chosen_x = [next(layouts_for(PlanningCase.of(each), [1])).sites.xy[0, 0] for each in (scenario, hilly)]
    assert chosen_x == pytest.approx([2000, 4200], abs=0.1)
