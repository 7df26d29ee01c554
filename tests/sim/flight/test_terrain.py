import json

import numpy as np
import pytest
import shapely

from dronegis import DeliveryModel, run_of, simulate
from dronegis.dispatch import policy_names
from dronegis.dispatch.registry import policy_class
from dronegis.dispatch.state.terrain_airways import in_wind
from dronegis.geo import Projection
from dronegis.scenario import load_scenario
from dronegis.sim.world import World
from tests.builders import drone_policies, orders, square
from tests.hills import HILLS, RIDGE, model_over, terrain_of

EXAMPLE = {
    "drones__speed_kmh": 36,
    "drones__mass_kg": 5,
    "drones__climb_m_per_s": 2.5,
    "drones__descent_m_per_s": 2,
}
"""With the square's 600 W, this is the drone of the example in docs/background/flight.md."""
WEST, BEHIND_THE_RIDGE = (1000, 2000), (0, 3000, 2000)
WIND = {"wind.speed_kmh": [5, 12], "wind.from_deg": [20, 250]}


def finished(model, *rows):
    if rows:
        model.book.expect(orders(*rows))
    model.run_model()
    run = run_of(model)
    assert run.audit() == []
    return run


def with_policy(scenario, policy):
    traits = policy_class(policy)
    if traits.commands_trucks and not traits.commands_drones:
        scenario = scenario.with_values({"drones.count": 0, "trucks.drones_per_truck": 1})
    return scenario.with_values({"dispatch.policy": policy, "costs.truck_per_stop": 10})


@pytest.fixture(scope="module")
def busy():
    """A short, busy day with a small battery."""
    changes = {"demand__orders": 20, "drones__count": 4, "drones__battery_wh": 130, "trucks__count": 1}
    scenario = square([(700, 900), (3100, 1200), (2000, 3300)], **changes, **EXAMPLE)
    return scenario, World.of(scenario)


@pytest.fixture(scope="module")
def walled(busy, tmp_path_factory):
    wall = Projection(0, 0).geometry_to_lonlat(shapely.box(1700, 500, 1900, 2800))
    path = tmp_path_factory.mktemp("zones") / "wall.geojson"
    path.write_text(json.dumps(shapely.geometry.mapping(wall)))
    scenario = busy[0].with_values({"airspace.no_fly": [path]})
    return scenario, World.of(scenario)


def test_a_delivery_over_a_ridge_matches_the_hand_calculation():
    run = finished(model_over(RIDGE, square([WEST], **EXAMPLE)), BEHIND_THE_RIDGE)
    cruises = run.legs[run.legs.activity == "fly"]
    lift_s = 5 * 9.81 * 100 / 0.7 / 600
    out_s, back_s = 100 + (80 + lift_s) + 100 / 2, 100 + 100 / 2.5 + 80
    assert list(60 * (cruises.end_min - cruises.start_min)) == pytest.approx([out_s, back_s])
    assert 60 * run.orders.delivered_min[0] == pytest.approx(286.7, abs=0.05)
    assert 300 - run.legs.battery_end_wh.min() == pytest.approx((out_s + back_s + 90) * 600 / 3600)
    assert run.summary["drone_km"] == pytest.approx(4)


@pytest.mark.parametrize("policy", drone_policies())
def test_a_ridge_can_put_a_customer_out_of_range(policy):
    # The delivery takes 81.7 Wh on flat ground, and 91.9 Wh over the ridge.
    def reason(battery_wh):
        scenario = square([WEST], drones__battery_wh=battery_wh, dispatch__policy=policy, **EXAMPLE)
        return finished(model_over(RIDGE, scenario), BEHIND_THE_RIDGE).orders.why_not_drone[0]

    assert (reason(91.9), reason(92.0)) == ("out of drone range", "")


@pytest.mark.parametrize("policy", [*drone_policies(), "hybrid"])
def test_a_customer_is_served_from_above_if_the_climb_from_the_nearer_depot_is_too_much(policy):
    # Up from the valley, 1,000 m take as long as 2,000 m. The way down is free, and so is the plateau.
    plateau = terrain_of(lambda x, y: np.interp(x, [1000, 2000], [0, 100]))
    drone = {"drones__climb_m_per_s": 0.5, "drones__descent_m_per_s": 50, "drones__altitude_m": 1}
    changes = {"drones__battery_wh": 45, "drones__per_depot": [1, 1], "dispatch__policy": policy}
    scenario = square([(1000, 2000), (3100, 2000)], drones__speed_kmh=36, **drone, **changes)
    run = finished(model_over(plateau, scenario), (0, 2000, 2000))
    assert list(run.orders.depot_id) == ["depot-2"]


def test_a_slow_drone_turns_back_where_the_profile_says():
    risky = {"drones__speed_deviation": 0.3, "drones__confidence": 0.5, "drones__flat_risk": 0.5}
    model = model_over(RIDGE, square([WEST], drones__battery_wh=95, **risky, **EXAMPLE))
    paces = iter([2.0])
    model.speed_noise.draw_pace = lambda: next(paces, 1.0)
    run = finished(model, BEHIND_THE_RIDGE)
    # The battery lasts 570 s, or 525 s without take-off and landing. To the crest and back takes 2 * 141.7 + 130 s.
    # Each metre beyond it takes 2 * 0.25 s down and 0.2 s up, and the last 111.6 s are enough for 159.5 m.
    assert run.legs[run.legs.activity == "fly"].km.iloc[0] == pytest.approx(1.4595, abs=0.001)


def test_a_drone_is_seen_where_the_profile_says():
    model = model_over(RIDGE, square([WEST], **EXAMPLE))
    model.book.expect(orders(BEHIND_THE_RIDGE))
    model.advance_to((20 + 141.68 + 25) / 60)
    assert model.drones[0].xy == pytest.approx((2400, 2000), abs=0.1)
    assert run_of(model).audit() == []


@pytest.mark.parametrize("policy", policy_names())
def test_flat_terrain_changes_no_result(busy, policy):
    scenario, world = with_policy(busy[0], policy), busy[1]
    without = finished(DeliveryModel(scenario, world=world))
    flat = finished(model_over(terrain_of(lambda x, y: 812.3), scenario, world))
    assert flat.legs[without.legs.columns].equals(without.legs)
    assert flat.orders[without.orders.columns].equals(without.orders)


@pytest.mark.parametrize("policy", policy_names())
def test_every_policy_flies_over_hills_with_zones_and_a_changing_wind(walled, policy):
    scenario = with_policy(walled[0], policy).with_values(WIND)
    run = finished(model_over(HILLS, scenario, walled[1]))
    assert run.summary["delivered"] == 20
    assert run.summary["drone_km"] > 0 or policy == "truck-only"


@pytest.mark.parametrize("case", ["busy", "walled"])
def test_every_form_of_the_distances_agrees(case, request):
    scenario, world = request.getfixturevalue(case)
    calm = model_over(HILLS, scenario, world).calm_airways
    xy, depots_xy = np.random.default_rng(0).uniform(0, 4000, (30, 2)), world.depots.xy
    points, depots = (list(map(tuple, each.tolist())) for each in (xy, depots_xy))
    for airways in (calm, in_wind(calm, (0.2, -0.3)), calm):
        back_m = [[airways.distance_m(point, depot) for depot in depots] for point in points]
        out_m = [[airways.distance_m(depot, point) for depot in depots] for point in points]
        assert airways.to_depots_m(xy).tolist() == airways.table_m(xy, depots_xy).tolist() == back_m
        assert [airways.from_depots_m(point).tolist() for point in points] == out_m != back_m


def test_distances_stay_right_when_there_are_more_points_than_are_remembered(busy):
    airways = model_over(HILLS, *busy).calm_airways
    xy = np.random.default_rng(0).uniform(0, 4000, (17_000, 2))
    assert np.array_equal(airways.to_depots_m(xy), airways.table_m(xy, busy[1].depots.xy))


@pytest.mark.slow
@pytest.mark.parametrize("policy", policy_names())
@pytest.mark.parametrize("has_wind_and_zones", [False, True])
def test_monaco_has_a_clean_audit(public_data, tmp_path, policy, has_wind_and_zones):
    values = {
        "area.file": public_data / "osm/monaco.osm.gz",
        "area.elevation": public_data / "terrain/N43E007.hgt.zip",
    }
    if has_wind_and_zones:
        path = tmp_path / "zone.geojson"
        path.write_text(json.dumps(shapely.geometry.mapping(shapely.box(7.421, 43.736, 7.426, 43.739))))
        values |= WIND | {"airspace.no_fly": [path]}
    run = simulate(with_policy(load_scenario().with_values(values | {"demand.orders": 80}), policy))
    assert (run.summary["delivered"] > 70, run.audit()) == (True, [])
    assert run.summary["drone_km"] > 0 or policy == "truck-only"
