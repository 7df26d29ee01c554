"""The warnings about what a case leaves out."""

import pytest

from dronegis import load_scenario, simulate
from dronegis.planning.report.omissions import omissions
from dronegis.planning.space.planning_case import PlanningCase

_DEGREES_PER_M = 1 / 111_200


@pytest.fixture
def on_grid(tmp_path):
    def on_grid(spacing_m, **values):
        """A scenario with a car, on a map of 6 by 6 streets."""
        lines, step = range(6), spacing_m * _DEGREES_PER_M
        nodes = [
            f'<node id="{1 + 6 * y + x}" lon="{x * step:.7f}" lat="{y * step:.7f}"/>'
            for y in lines
            for x in lines
        ]
        streets = [[6 * y + x for x in lines] for y in lines] + [[6 * y + x for y in lines] for x in lines]
        ways = [
            f'<way id="{1 + number}">'
            + "".join(f'<nd ref="{1 + node}"/>' for node in street)
            + '<tag k="highway" v="residential"/></way>'
            for number, street in enumerate(streets)
        ]
        path = tmp_path / "grid.osm"
        path.write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>')
        usual = {"area.file": path, "trucks.preset": "car", "depots.count": 1, "demand.orders": 2}
        return load_scenario("demo").with_values(usual | values)

    return on_grid


def warned(scenario):
    return " ".join(omissions(PlanningCase.of(scenario)))


@pytest.mark.parametrize(
    ("spacing_m", "values", "speed_kmh"),
    [(1500, {}, 20), (100, {}, 15), (1500, {"trucks.road_speeds_kmh.residential": 12}, 12)],
)
def test_a_presets_speeds_are_rural_on_a_rural_map_unless_the_user_gives_their_own(
    on_grid, spacing_m, values, speed_kmh
):
    run = simulate(on_grid(spacing_m, **{"drones.count": 0, "dispatch.policy": "truck-only"} | values))
    drives = run.legs[run.legs.activity == "drive"]
    assert 60 * drives.km.sum() / (drives.end_min - drives.start_min).sum() == pytest.approx(
        speed_kmh, rel=0.1
    )
    assert run.audit() == []
    assert ("This map is rural" in warned(run.scenario)) == (spacing_m == 1500)


def test_a_result_says_if_the_ground_is_flat_and_the_airspace_open(on_grid):
    assert "The ground is taken as flat and all airspace is taken as open" in warned(on_grid(100))
    assert "airspace" not in warned(on_grid(100, **{"airspace.from_osm": ["aerodrome"]}))
    assert "the ground is taken as flat" in str(simulate(on_grid(100)))
