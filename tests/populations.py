"""Population files for the plain square."""

import geopandas as gpd
import numpy as np
import shapely

from dronegis.geo import Projection

SMALL_DRONE = {"drones.size_m": 1, "drones.top_speed_kmh": 70}
"""It is class 4 over 100 people per km², class 6 over 10,000, and class 7 over unknown land."""


def population_file(folder, dense=(), unknown=(), side_m=4000):
    """100 people per km² in and around the square, except in some boxes (metres) with 10,000 or with no figure."""
    dense, unknown = ([shapely.box(*box) for box in boxes] for boxes in (dense, unknown))
    rest = shapely.box(-400, -400, side_m + 400, side_m + 400) - shapely.union_all(
        [*dense, *unknown, shapely.Polygon()]
    )
    shapes = np.array([*dense, rest])
    people = shapely.area(shapes) / 1e6 * ([10_000] * len(dense) + [100])
    lonlat = Projection(0.0, 0.0).geometry_to_lonlat(shapes)
    gpd.GeoDataFrame({"population": people}, geometry=lonlat, crs="EPSG:4326").to_file(
        folder / "people.geojson"
    )
    return str(folder / "people.geojson")
