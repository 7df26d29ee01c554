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
    ("spacing_m", "values", "is_warned"),
    [(800, {}, True), (100, {}, False), (800, {"trucks.road_speeds_kmh.primary": 55}, False)],
)
def test_town_speeds_on_a_rural_map_give_a_warning(on_grid, spacing_m, values, is_warned):
    assert ("drives at town speeds (27 km/h" in warned(on_grid(spacing_m, **values))) == is_warned


def test_a_result_says_if_the_ground_is_flat_and_the_airspace_open(on_grid):
    assert "The ground is taken as flat and all airspace is taken as open" in warned(on_grid(100))
    assert "airspace" not in warned(on_grid(100, **{"airspace.from_osm": ["aerodrome"]}))
    assert "the ground is taken as flat" in str(simulate(on_grid(100)))
