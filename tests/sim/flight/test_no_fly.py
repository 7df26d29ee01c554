import json
import math

import numpy as np
import pytest
import shapely

from dronegis import load_run, load_scenario, simulate
from dronegis.errors import InputError
from dronegis.geo import Projection
from dronegis.geo.air.detours import DetourAirways
from dronegis.sim.world import World
from dronegis.study.frontier import frontier
from dronegis.study.network import network_of
from dronegis.ui.map.marks import plan_lines
from dronegis.viz import draw_map
from tests.builders import model_with, run_with, square

WALL = shapely.box(2400, 1600, 2600, 2400)
ROUND_THE_WALL_M = 2 * math.hypot(399, 401) + 202
"""From (2000, 2000) to (3000, 2000), a metre clear."""


@pytest.fixture
def no_fly(tmp_path):
    def write(shape):
        geometry = shapely.geometry.mapping(shapely.transform(shape, Projection(0.0, 0.0).to_lonlat))
        feature = {"type": "Feature", "properties": {"name": "Keep {out}"}, "geometry": geometry}
        path = tmp_path / "zones.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
        return [str(path)]

    return write


def test_a_drone_flies_round_a_zone_and_the_saved_run_keeps_it(no_fly, tmp_path):
    run = run_with(square(airspace__no_fly=no_fly(WALL)), (0, 3000, 2000))
    assert run.summary["drone_km"] == pytest.approx(2 * ROUND_THE_WALL_M / 1000, abs=1e-4)
    saved = load_run(run.save(tmp_path / "run"))
    assert saved.zones["name"].tolist() == ["Keep {out}"]
    assert any("zones.geojson" in note for note in saved.summary["notes"])
    assert saved.audit() == []


def test_the_audit_catches_a_flight_through_a_zone(no_fly):
    straight = run_with(square(), (0, 3000, 2000))
    straight.zones = run_with(square(airspace__no_fly=no_fly(WALL)), (0, 3000, 2000)).zones
    faults = straight.audit()
    assert [fault.rule for fault in faults] == ["no-fly zones"] * 2
    assert "enters Keep {out}" in faults[0].detail


def test_a_busy_day_among_zones_passes_the_audit(no_fly):
    discs = shapely.buffer(shapely.points(np.random.default_rng(0).uniform(0, 4000, (20, 2))), 200)
    values = {"airspace.no_fly": no_fly(shapely.union_all(discs)), "demand.orders": 150}
    run = simulate(load_scenario("on-demand-square").with_values(values))
    assert run.summary["delivered"] > 100
    assert run.audit() == []


def test_a_depot_in_a_zone_is_refused_unless_it_has_no_drones(no_fly):
    scenario = square(depots=((2000, 2000), (2500, 2000)), airspace__no_fly=no_fly(WALL), drones__count=2)
    world = World.of(scenario)
    with pytest.raises(InputError, match="Depot 2 is inside the no-fly zone 'Keep"):
        world.drone_bases(scenario)
    assert world.drone_bases(scenario.with_values({"drones.per_depot": [2, 0]})) == [0, 0]


def test_a_placed_depot_leaves_a_zone_for_the_side_with_most_customers(no_fly):
    zone = shapely.box(1000, -500, 2200, 4500)
    world = World.of(square(airspace__no_fly=no_fly(zone)).with_values({"depots.count": 1}))
    demand_xy = world.addresses.representative()
    best_m = DetourAirways(np.array([(2210.0, y) for y in range(0, 4001, 250)]), world.airways.zones)
    reached = ~shapely.intersects_xy(zone, demand_xy)
    assert world.depots.xy[0, 0] > 2200
    found_m = world.airways.to_depots_m(demand_xy[reached]).mean()
    assert found_m < 1.02 * best_m.to_depots_m(demand_xy[reached]).mean(axis=0).min()


def test_worlds_differ_by_altitude_only_where_there_are_zones(no_fly):
    assert World.key_of(square()) == World.key_of(square(drones__altitude_m=90))
    closed = square(airspace__no_fly=no_fly(WALL))
    assert World.key_of(closed) != World.key_of(closed.with_values({"drones.altitude_m": 90}))


def test_the_theory_leaves_out_customers_in_a_zone(no_fly):
    scenario = square(airspace__no_fly=no_fly(shapely.box(3000, -100, 4100, 4100)))
    found, free = frontier(scenario, max_depots=1), frontier(square(), max_depots=1)
    assert found.out_of_range_share == pytest.approx(0.25, abs=0.01)
    assert found.service.orders_per_min == pytest.approx(0.75 * free.service.orders_per_min, rel=0.02)
    assert network_of(scenario).distances_m.shape[1] == 0.75 * network_of(square()).distances_m.shape[1]


def test_a_plan_is_drawn_round_the_zone(no_fly):
    model = model_with(square(airspace__no_fly=no_fly(WALL)), (0, 3000, 2000))
    model.advance_to(0.1)
    (line,) = plan_lines(model.drones[0])
    assert line.distance(shapely.Point(3000, 2000)) < 1e-6
    assert not line.intersects(WALL)


def test_the_map_has_a_switch_that_shows_the_zones(no_fly, open_tab, tmp_path):
    draw_map(run_with(square(airspace__no_fly=no_fly(WALL)), (0, 3000, 2000))).save(tmp_path / "map.html")
    page = open_tab((tmp_path / "map.html").as_uri()).page
    painted = "() => [...document.querySelectorAll('.leaflet-pane canvas')].map((c) => c.toDataURL()).join()"
    shown = page.evaluate(painted)
    page.get_by_label("No-fly zones").uncheck()
    assert page.evaluate(painted) != shown
