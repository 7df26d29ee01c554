"""Loads the terrain and the no-fly zones together, since each depends on the other.

The terrain decides where a zone above sea level is closed, and the terrain must cover the flights around the zones.
"""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from dronegis.geo.air.zones import Zones
from dronegis.geo.air.zones.footprint import REACH_M
from dronegis.geo.city import City
from dronegis.geo.outline import polygons_in
from dronegis.geo.terrain.grid import Terrain
from dronegis.geo.terrain.loading import flown_area, load_terrain
from dronegis.scenario import Area


def terrain_and_zones(
    area: Area, city: City, places_xy: ArrayLike, find_zones: Callable[[Terrain | None], Zones]
) -> tuple[Terrain | None, Zones]:
    """The terrain under all flights, if `area.elevation` is set, and the zones that are closed over it.

    Args:
        area: The `[area]` table of a scenario.
        city: The city.
        places_xy: Depots, orders and pickups, in metres.
        find_zones: Gives the closed zones over a terrain.
    """
    terrain = load_terrain(area, city, places_xy)
    zones = find_zones(terrain)
    if terrain is None:
        return None, zones
    flown = flown_area(city, places_xy)
    detours = detour_area(flown, zones.shapes)
    if flown.buffer(terrain.cell_m).covers(detours):
        return terrain, zones
    terrain = load_terrain(area, city, places_xy, detours)
    return terrain, find_zones(terrain)


def detour_area(flown: shapely.Geometry, zones: NDArray[np.object_]) -> shapely.Geometry:
    """Where the shortest flights around some zones can go, if straight ones stay in the convex area `flown`.

    It ends as far from the city as zones are read.
    """
    obstacles = polygons_in(shapely.union_all(zones))
    shells = shapely.polygons(shapely.get_exterior_ring(obstacles))
    # No flight passes outside a zone that surrounds the whole area. They all stay in its holes.
    surrounds = shapely.covers(shells, flown)
    holes = polygons_in(shapely.difference(shells[surrounds], obstacles[surrounds]))
    parts = np.concatenate([obstacles[~surrounds], holes])
    reach, count = flown, 0
    while len(met := parts[shapely.intersects(parts, reach)]) > count:
        reach, count = shapely.geometrycollections([flown, *met]).convex_hull, len(met)
    return reach & flown.envelope.buffer(REACH_M, join_style="mitre")
