import numpy as np
import pytest
import shapely

from dronegis.geo.air.zones import load_zones
from dronegis.geo.terrain.grid import Terrain
from dronegis.scenario import Airspace
from tests.geo.air.zones.builders import TOWN, degrees, feature

RAMP = Terrain((-2500, -2500), 20, np.tile(np.linspace(250, 750, 251), (251, 1)))  # 500 m + x / 10
ZONE = degrees(shapely.box(-2000, -500, 2000, 500))


def load(path, terrain=RAMP, **airspace):
    return load_zones(Airspace(no_fly=[path], **airspace), TOWN, 60, terrain)


@pytest.mark.parametrize(
    ("limits", "span_m", "warns_of_landings"),
    [
        ({"lower": "600 m AMSL"}, (400, 2000), False),
        ({"upper": "600 m AMSL"}, (-2000, 400), True),
        ({"lower": "500 m AMSL", "upper": "600 m AMSL"}, (-600, 400), True),
        ({"lower": "600 m AMSL", "upper": "100 m AGL"}, (400, 2000), False),
        ({"lower": "50 m AGL", "upper": "600 m AMSL"}, (-2000, 400), True),
        ({"lower": "700 m WGS84"}, (400, 2000), False),
        ({"lower": "100 m AMSL", "upper": "900 m AMSL"}, (-2000, 2000), False),
        (
            {"upper_limit_altitude": 120, "upper_limit_unit": "m"},
            (-2000, 2000),
            False,
        ),  # perhaps from the ground
        ({"upper": "FL 10"}, (-2000, 2000), False),  # 305 m, but higher on a warm day with high pressure
        ({"lower": "800 m AMSL"}, None, False),
        ({"lower": "70 m AGL", "upper": "900 m AMSL"}, None, False),
        ({"upper": "200 m AMSL"}, None, False),
        ({"upper": "340 m AMSL"}, None, True),
        ({"lower": "400 m AMSL", "upper": "50 m AGL"}, None, True),
    ],
)
def test_a_zone_is_closed_where_a_drone_at_60_m_is_between_its_limits(
    write, limits, span_m, warns_of_landings
):
    zones = load(write(feature(ZONE, **limits)))
    assert len(zones.shapes) == (span_m is not None)
    if span_m:
        west, _, east, _ = zones.shapes[0].bounds
        assert -25 < west - span_m[0] < 0.5
        assert -0.5 < east - span_m[1] < 25
    assert any("landings" in note for note in zones.notes) == warns_of_landings
    assert not any("elevation" in note for note in zones.notes)


def test_the_terrain_replaces_highest_ground_and_the_buffer_widens_the_cut(write):
    zones = load(write(feature(ZONE, lower="600 m AMSL")), highest_ground_m=0, buffer_m=100)
    assert 270 < zones.shapes[0].bounds[0] <= 300


def test_beyond_the_terrain_a_partly_closed_zone_is_closed(write):
    zones = load(write(feature(degrees(shapely.box(-4000, -500, 2000, 500)), lower="600 m AMSL")))
    is_closed = shapely.intersects_xy(shapely.union_all(zones.shapes), [-3000, -2000, 1000], 0)
    assert is_closed.tolist() == [True, False, True]


def test_on_rough_ground_no_place_inside_the_zone_is_left_open(write):
    random = np.random.default_rng(1)
    rough = Terrain((-600, -600), 30, random.normal(0, 40, (41, 41)))
    zones = load(write(feature(ZONE, lower="130 m AMSL", upper="135 m AMSL")), rough)
    xy = random.uniform(-490, 490, (200_000, 2))
    inside = xy[abs(rough.height_m(xy) + 60 - 132.5) <= 2.5]
    closed = shapely.union_all(zones.shapes)
    assert len(inside) > 100
    assert shapely.intersects_xy(closed, inside).all()
    assert (closed & shapely.box(-490, -490, 490, 490)).area < 0.5 * 980**2
