import numpy as np
import pyproj
import pytest
import shapely

from dronegis.geo import Projection
from dronegis.viz.hill_shading import hill_shading, shade_colours
from tests.hills import terrain_of

SQUARE = shapely.box(0, 0, 4000, 4000)
TO_MERCATOR = pyproj.Transformer.from_crs(4326, 3857, always_xy=True, force_over=True)


def opacity_at(picture, projection, x, y):
    west, north = TO_MERCATOR.transform(picture.bounds[0], picture.bounds[3])
    east, south = TO_MERCATOR.transform(picture.bounds[2], picture.bounds[1])
    across, up = TO_MERCATOR.transform(*projection.geometry_to_lonlat(shapely.Point(x, y)).coords[0])
    rows, columns, _ = picture.rgba.shape
    return picture.rgba[
        int(rows * (north - up) / (north - south)), int(columns * (across - west) / (east - west)), 3
    ]


def test_level_ground_is_transparent_and_slopes_away_from_the_light_are_darkest():
    level, facing, away, steeper = shade_colours(
        np.array([0, 0.3, -0.3, -0.6]), np.array([0, -0.3, 0.3, 0.6])
    )[:, 3]
    assert 0 == level < facing < away < steeper


@pytest.mark.parametrize("centre", [(7.4, 43.7), (179.99, -16.8), (15.6, 78.2)])
def test_a_hill_is_shaded_where_it_stands(centre):
    projection = Projection(*centre)
    cone = terrain_of(lambda x, y: np.maximum(0, 100 - 0.5 * np.hypot(x - 3000, y - 1000)))
    picture = hill_shading(cone, projection, SQUARE)
    south_east, north_west = (opacity_at(picture, projection, 3000 + d, 1000 - d) for d in (100, -100))
    assert south_east > north_west > 0
    for beside in [(3250, 1000), (2750, 1000), (3000, 1250), (3000, 750), (1000, 1000), (3000, 3000)]:
        assert opacity_at(picture, projection, *beside) == 0


def test_nothing_is_shaded_outside_the_area():
    projection, triangle = Projection(7.4, 43.7), shapely.Polygon([(0, 0), (4000, 0), (0, 4000)])
    picture = hill_shading(terrain_of(lambda x, y: 0.5 * y), projection, triangle)
    assert opacity_at(picture, projection, 1000, 1000) > 0 == opacity_at(picture, projection, 3000, 3000)
