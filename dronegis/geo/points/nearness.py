"""Whether positions lie in or near the city."""

import numpy as np
import shapely

from dronegis.arrays import Bools, Floats
from dronegis.geo.city import City

FARTHEST_OUTSIDE_M = 5000.0
_FAR_AWAY_M = 1e9


def near_city(city: City, lonlat: Floats) -> Bools:
    """Whether each point is at most `FARTHEST_OUTSIDE_M` outside the service area. NaN is not near."""
    near = (np.abs(lonlat[:, 0]) <= 180) & (np.abs(lonlat[:, 1]) <= 90)
    xy = city.projection.to_xy(lonlat[near])
    # A local projection has no finite answer for the far side of the globe.
    xy = np.where(np.isfinite(xy), xy, _FAR_AWAY_M)
    close = shapely.contains_xy(city.boundary, xy)
    close[~close] = shapely.dwithin(city.boundary, shapely.points(xy[~close]), FARTHEST_OUTSIDE_M)
    near[near] = close
    return near


def centre_lonlat(city: City) -> Floats:
    """The longitude and latitude of the middle of the service area."""
    return city.projection.to_lonlat(shapely.get_coordinates(city.boundary.centroid))[0]


def misplaced(lonlat: Floats, swapped: Floats, city: City) -> dict[int, str]:
    """What is wrong with each point far from the city. `swapped` has the points with their axes exchanged."""
    far = np.flatnonzero(~near_city(city, lonlat))
    lon, lat = centre_lonlat(city)
    outside = (
        f"is over {FARTHEST_OUTSIDE_M / 1000:g} km outside {city.name}, "
        f"which lies around lon {lon:.3f}, lat {lat:.3f}"
    )
    return {
        index: "latitude and longitude look swapped; exchange them"
        if fits_swapped
        else f"lon {lonlat[index, 0]:g}, lat {lonlat[index, 1]:g} {outside}"
        for index, fits_swapped in zip(far.tolist(), near_city(city, swapped[far]), strict=True)
    }
