import re
from dataclasses import replace

import numpy as np
import pytest
import shapely

from dronegis.errors import InputError
from dronegis.geo.terrain.loading import load_terrain
from dronegis.scenario import Area
from tests.geo.air.zones.builders import TOWN, town
from tests.geo.rasters.builders import geotiff, slope

XY = np.random.default_rng(1).uniform(-2000, 2000, (300, 2))
COAST = replace(TOWN, water=np.array([shapely.box(1000, -2000, 2000, 2000)]))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ground.tif"


def load(elevation, city=TOWN, places=(), **area):
    return load_terrain(Area(elevation=elevation, **area), city, places)


def with_hole(radius_m, code):
    return lambda x, y: np.where(np.hypot(x, y) < radius_m, code, slope(x, y))


def assert_is_the_slope(terrain):
    assert terrain.height_m(XY) == pytest.approx(slope(*XY.T), abs=0.6)


@pytest.mark.parametrize("crs", [4326, 32632, 3857, 3035, 31467, "ESRI:54009", "EPSG:25832+7837"])
def test_a_slope_is_the_same_in_any_crs(path, crs):
    assert_is_the_slope(load(geotiff(path, crs=crs)))


def test_flat_ground_stays_exactly_flat_across_a_void(path):
    assert load(geotiff(path, lambda x, y: np.where(np.hypot(x, y) < 200, np.nan, 412.3))).is_flat


def test_tiles_are_joined_and_one_that_is_elsewhere_is_reported(tmp_path):
    west = geotiff(tmp_path / "west.tif", bounds=(-3000, -3000, 0, 3000), size=300)
    east = geotiff(tmp_path / "east.tif", crs=4326, bounds=(0, -3000, 3000, 3000), size=300)
    terrain = load([west, east, geotiff(tmp_path / "far.tif", city=town(11, 50))])
    assert_is_the_slope(terrain)
    assert [line[:25] for line in terrain.report.skipped] == ["far.tif: outside the area"]
    with pytest.raises(InputError, match=r"no heights for 4\d\.\d% of the area"):
        load(west)


def test_files_that_disagree_are_reported(tmp_path):
    files = [geotiff(tmp_path / "dem.tif"), geotiff(tmp_path / "count.tif", lambda x, y: 10)]
    assert_is_the_slope(load(files))
    assert "count.tif differs by about 490 m" in str(load(files).report)


def test_a_file_that_misses_the_area_is_refused_with_both_places(path):
    with pytest.raises(
        InputError, match=r"misses the area.*longitude 9\.97.*ground.tif covers longitude 10\.9"
    ):
        load(geotiff(path, city=town(11, 50)))


def test_places_outside_the_city_need_terrain_too(path):
    assert load(geotiff(path), places=[(2900, 0), (np.nan, np.nan)]).height_m((2900, 0)) == pytest.approx(790)
    with pytest.raises(InputError, match="too much to estimate"):
        load(path, places=[(5200, 0)])


@pytest.mark.parametrize(
    ("code", "nodata"), [(-32768, -32768), (0, 0), (np.nan, None), (-9999, None), (3e38, None)]
)
def test_a_small_void_is_filled_and_a_large_one_refused(path, code, nodata):
    terrain = load(geotiff(path, with_hole(200, code), nodata=nodata))
    assert terrain.height_m((0, 0)) == pytest.approx(500, abs=2)
    assert "0.8% of the area has no data, and was filled" in str(terrain.report)
    with pytest.raises(
        InputError, match=r"at longitude (10\.000|9\.999)\d.*nearest height is [89]\d\d m away"
    ):
        load(geotiff(path, with_hole(900, code), nodata=nodata))


def test_a_few_places_far_from_data_get_a_second_note(path):
    report = str(load(geotiff(path, with_hole(500, np.nan))).report)
    assert re.search(r"0\.\d% of the area is over 300 m from any data.*latitude (50\.000|49\.999)", report)


def test_a_file_with_only_voids_is_refused(path):
    with pytest.raises(InputError, match="no heights in the area"):
        load(geotiff(path, lambda x, y: -1, nodata=-1))


def test_zeros_on_land_are_reported(path):
    assert "exactly 0 m" in str(load(geotiff(path, with_hole(500, 0))).report)


@pytest.mark.parametrize(
    ("land_m", "water_m", "surface_m", "note"),
    [
        (400, np.nan, 400, "height of its shore"),
        (3, -80, 0, "raised to its surface"),
        (-390, -420, -390, "raised"),
    ],
)
def test_drones_fly_over_the_surface_of_water(path, land_m, water_m, surface_m, note):
    terrain = load(geotiff(path, lambda x, y: np.where(x > 1050, water_m, land_m)), COAST)
    assert terrain.height_m([(0, 0), (1700, 0)]) == pytest.approx([land_m, surface_m])
    assert note in str(terrain.report)


@pytest.mark.parametrize(
    ("options", "area"),
    [({"stated": {"units": "ft"}}, {}), ({}, {"elevation_unit": "ft"}), ({"crs": "EPSG:32632+6360"}, {})],
)
def test_feet_are_converted(path, options, area):
    assert_is_the_slope(load(geotiff(path, lambda x, y: slope(x, y) / 0.3048, **options), **area))


def test_scale_and_offset_are_applied(path):
    stated = {"scales": 0.1, "offsets": 100}
    assert_is_the_slope(
        load(geotiff(path, lambda x, y: 10 * slope(x, y) - 1000, dtype="int16", stated=stated))
    )


def test_a_doubtful_unit_is_asked_for(path):
    new_york = town(-74, 40.7)
    with pytest.raises(InputError, match=r"US survey foot.*area\.elevation_unit"):
        load(geotiff(path, crs=2263, city=new_york), new_york)
    assert_is_the_slope(load(path, new_york, elevation_unit="m"))
    with pytest.raises(InputError, match="no known unit of height"):
        load(geotiff(path, stated={"units": "degC"}))


def test_eight_bits_and_coarse_cells_are_reported(path):
    report = str(load(geotiff(path, lambda x, y: 90, size=12, dtype="uint8")).report)
    assert "8 bits" in report
    assert "smoothed away" in report


@pytest.mark.parametrize(
    "area", [{"elevation": "https://example.org/a.tif"}, {"elevation": "a.tif", "random_distances": {}}]
)
def test_elevation_needs_a_local_file_and_positions(area):
    with pytest.raises(ValueError, match="elevation"):
        Area(**area)
