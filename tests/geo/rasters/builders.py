import warnings

import numpy as np
import pyproj
import rasterio
from rasterio.transform import from_bounds

from tests.geo.air.zones.builders import TOWN


def slope(x, y):
    return 500 + 0.1 * x - 0.05 * y


def geotiff(path, value=slope, crs=32632, bounds=(-3000, -3000, 3000, 3000), size=120, city=TOWN, **options):
    """Write a raster whose cells hold `value(x, y)` of their centres, in the city's metres."""
    to_file = pyproj.Transformer.from_crs(city.projection.crs, pyproj.CRS(crs).to_2d(), always_xy=True)
    transform = from_bounds(*to_file.transform_bounds(*bounds), size, size)
    rows, columns = np.indices((size, size)) + 0.5
    x, y = transform.c + transform.a * columns, transform.f + transform.e * rows
    values = value(*to_file.transform(x, y, direction="INVERSE")) + 0 * rows
    return write_raster(
        path, values, **{"crs": rasterio.CRS.from_user_input(crs), "transform": transform} | options
    )


def write_raster(path, values, dtype="float32", count=1, stated=(), **profile):
    if profile.pop("without_crs", False):
        del profile["crs"]
    height, width = values.shape
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
        with rasterio.open(path, "w", "GTiff", width, height, count, dtype=dtype, **profile) as file:
            for key, value in dict(stated).items():
                setattr(file, key, [value] * count)
            file.write(np.array([values] * count).astype(dtype))
    return path
