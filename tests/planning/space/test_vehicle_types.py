import json

import pytest

from dronegis import load_scenario
from dronegis.errors import InputError
from dronegis.planning.space.design_space import DesignLimits
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target

DEMO = load_scenario("demo")


def space_of(scenario, drone_types=None, truck_types=None, trucks=None, policies=None):
    case = PlanningCase.of(scenario, drone_types, truck_types)
    return DesignLimits.of(1, None, trucks, policies, None, 0).space(case, Target(on_time=0.95))


def test_each_mode_is_tried_once_for_each_type_that_it_uses():
    space = space_of(DEMO, "light-winged, medical", ["van", "car"], policies=["hybrid", "truck-only"])
    designs = {series[0].mode.label: series[0].design(5, 2) for series in space.all_series}
    assert len(designs) == len(space.all_series) == 2 * 2 + 2
    assert str(designs["truck-only with cars"]) == "1 depot and 2 cars"
    assert str(designs["hybrid with medical drones and vans"]).startswith("1 depot, 5 medical drones")
    assert len({design.price(1) for design in designs.values()}) == 6
    scenario = designs["hybrid with medical drones and cars"].scenario()
    assert (scenario.drones.preset, scenario.trucks.preset) == ("medical", "car")


def test_a_drone_that_carries_far_fewer_orders_is_left_out_with_the_reason():
    space = space_of(DEMO, "light-winged,heavy-lift", trucks=0, policies="balanced")
    assert [series[0].mode.drone_type for series in space.all_series] == ["heavy-lift"]
    (reason,) = space.left_out
    assert reason.startswith("balanced with light-winged drones was not tried: it can carry only")


def test_trucks_that_cannot_reach_every_address_stay_as_the_baseline():
    space = space_of(DEMO.with_values({"trucks.max_walk_m": 40}))
    ranges = {series[0].mode.label: series[0] for series in space.all_series}
    assert ranges["truck-only"].bound.reach < ranges["hybrid"].bound.reach - 0.01
    assert space.may_recommend(ranges["hybrid"])
    assert not space.may_recommend(ranges["truck-only"])


def test_a_zone_closes_only_for_the_drones_that_fly_high_enough(tmp_path):
    ring = [[26.94, 60.525], [26.95, 60.525], [26.95, 60.53], [26.94, 60.53], [26.94, 60.525]]
    zone = {
        "type": "Feature",
        "properties": {"lower_m": 55, "upper_m": 500},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    path = tmp_path / "zones.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))
    scenario = DEMO.with_values({"airspace.no_fly": [str(path)], "depots.count": 1})
    cases = PlanningCase.of(scenario, "light-winged,medical", "van,car").vehicle_cases
    for case in cases:
        assert len(case.world.zones.shapes) == (case.scenario.drones.altitude_m > 55)
    assert len({id(case.world) for case in cases}) == 2


@pytest.mark.parametrize("types", ["vans", "", [], 3, ["van", None]])
def test_an_unknown_type_is_refused_with_the_choices(types):
    with pytest.raises(InputError, match="truck_types must be one or more of car, cargo-bike, van"):
        PlanningCase.of(DEMO, truck_types=types)


@pytest.mark.parametrize(("drones", "uses_drones"), [(0, False), (range(2, 6), True)])
def test_a_limit_on_drones_can_rule_out_one_side_while_any_number_of_depots_is_allowed(drones, uses_drones):
    limits = DesignLimits.of(None, drones, None, ["truck-only", "balanced"], None, 0)
    space = limits.space(PlanningCase.of(DEMO, None, None), Target(on_time=0.95))
    assert {series[0].mode.uses_drones for series in space.all_series} == {uses_drones}
