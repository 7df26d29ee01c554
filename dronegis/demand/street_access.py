"""Which places of a map can be reached from a street."""

from scipy.spatial import KDTree

from dronegis.arrays import Bools, Floats
from dronegis.geo import City
from dronegis.geo.depots.siting import on_land, street_points
from dronegis.geo.roads.kerbs import KerbFinder
from dronegis.geo.roads.obstacles import LONGEST_EXTRA_WALK_M

FARTHEST_FROM_STREET_M = 250.0


def is_served(city: City, xy: Floats) -> Bools:
    """Tell which points (metres) are on dry land, inside the boundary and near a connected street.

    Barriers and turn restrictions are ignored: people behind a gate place orders too, whichever vehicle serves them.
    """
    assert city.network is not None
    streets = KDTree(street_points(city))
    to_street_m, nearest = streets.query(xy)
    served = (to_street_m <= FARTHEST_FROM_STREET_M) & on_land(city, xy)
    # The full check is slow for a whole city, and it passes wherever the walk is short and dry.
    is_wet = city.obstacles.cross_water(xy, streets.data[nearest])
    doubtful = served & (is_wet | (to_street_m > LONGEST_EXTRA_WALK_M))
    obstacles = KerbFinder(city.network, city.obstacles).why_unreachable(xy[doubtful], FARTHEST_FROM_STREET_M)
    served[doubtful] = [not reason for reason in obstacles]
    return served
