import shapely

from dronegis.geo.air.zones import Zones
from dronegis.geo.terrain.detours import detour_area, terrain_and_zones
from dronegis.scenario import Area
from tests.geo.air.zones.builders import TOWN
from tests.geo.rasters.builders import geotiff

WALL = shapely.box(0, -4000, 100, 5000)


def test_a_detour_may_lead_to_a_second_zone_but_not_out_of_a_ring():
    second, apart = shapely.box(300, 4000, 6000, 4100), shapely.box(-9000, 0, -8000, 100)
    assert detour_area(TOWN.boundary, [WALL, second, apart]).bounds == (-2000, -4000, 6000, 5000)
    ring = shapely.box(-9000, -9000, 9000, 9000) - shapely.box(-2500, -2500, 2500, 2500)
    assert detour_area(TOWN.boundary, [ring]).bounds == (-2500, -2500, 2500, 2500)


def test_the_terrain_covers_detours_or_says_that_it_does_not(tmp_path):
    for reach_m, is_short in ((6000, False), (3000, True)):
        path = geotiff(tmp_path / "a.tif", bounds=(-reach_m, -reach_m, reach_m, reach_m))
        terrain, _ = terrain_and_zones(Area(elevation=path), TOWN, (), lambda _: Zones([WALL], ("wall",)))
        assert terrain.covers(WALL.exterior.coords).all()
        assert ("may leave the ground" in str(terrain.report)) == is_short
