"""A ridge and a crowd on the plain square, between its centre (2000, 2000) and the point (3000, 2000)."""

import geopandas as gpd
import numpy as np
import rasterio
import shapely

from dronegis.geo import Projection

SQUARE = Projection(0.0, 0.0)


def ridge_keys(folder, height_m=200):
    """Ground at 100 m, with a ridge from x = 2100 to 2900 whose crest at x = 2500 ends at y = 3000.

    The drone flies 60 m above it, climbs at 2 m/s and descends at 2 m/s.
    """
    x, y = np.meshgrid(np.arange(-1000, 5001, 20), np.arange(5000, -1001, -20))
    heights_m = 100 + height_m * np.maximum(1 - np.hypot(x - 2500, np.maximum(y - 3000, 0)) / 400, 0)
    layout = {"width": x.shape[1], "height": x.shape[0], "count": 1, "dtype": "float32"}
    place = {"crs": SQUARE.crs.to_wkt(), "transform": rasterio.Affine(20, 0, -1010, 0, -20, 5010)}
    with rasterio.open(folder / "ridge.tif", "w", driver="GTiff", **layout, **place) as raster:
        raster.write(heights_m.astype("float32"), 1)
    return {
        "area__elevation": str(folder / "ridge.tif"),
        "drones__altitude_m": 60,
        "drones__climb_m_per_s": 2,
        "drones__descent_m_per_s": 2,
    }


def crowd_keys(folder):
    """100 people per km², and 20,000 in a block of 400 m around (2500, 2000). The drone's classes are 4 and 6."""
    block = shapely.box(2300, 1800, 2700, 2200)
    shapes = np.array([block, shapely.box(-1000, -1000, 5000, 5000) - block])
    people = shapely.area(shapes) / 1e6 * [20_000, 100]
    table = gpd.GeoDataFrame({"population": people}, geometry=SQUARE.geometry_to_lonlat(shapes), crs=4326)
    table.to_file(folder / "people.geojson")
    return {
        "demand__population": str(folder / "people.geojson"),
        "drones__altitude_m": 60,
        "drones__size_m": 0.9,
        "drones__top_speed_kmh": 60,
    }
