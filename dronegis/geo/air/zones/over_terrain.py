"""Zones whose limits are above sea level: they are closed only where the ground puts a drone inside them."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.geo.air.zones.footprint import widened
from dronegis.geo.air.zones.heights import Heights
from dronegis.geo.outline import polygons_in
from dronegis.geo.terrain.contours import ground_between, unknown_ground
from dronegis.geo.terrain.grid import Terrain

Polygons = NDArray[np.object_]


class TerrainCut:
    """Cuts zones down to where a drone at one height above a terrain is between their limits."""

    def __init__(self, terrain: Terrain, altitude_m: float, buffer_m: float) -> None:
        self._terrain, self._altitude_m, self._buffer_m = terrain, altitude_m, buffer_m
        self._ground: Callable[[float, float], shapely.Geometry] = cache(partial(ground_between, terrain))

    def closed_parts(self, polygons: Polygons, heights: Heights) -> Polygons:
        """The parts of a zone's polygons in which a cruising drone is inside the zone."""
        low_m, high_m = heights.closing_ground_m(self._altitude_m)
        if (low_m, high_m) == (-math.inf, math.inf):
            return polygons
        whole = shapely.union_all(polygons)
        closed = whole & widened(self._ground(low_m, high_m), self._buffer_m)
        # A drone that must go around the closed part could enter the zone where the ground is not known.
        return polygons_in(closed | unknown_ground(self._terrain, whole) if closed.area else [])

    def is_entered_on_landing(self, polygons: Polygons, heights: Heights) -> bool:
        """Whether a drone that cruises above the zone's top somewhere would descend through the zone there."""
        low_m, high_m = heights.closing_ground_m(self._altitude_m)
        highest_m = math.inf if heights.top_m > 0 else heights.top_amsl_m
        if high_m == math.inf:
            return False
        return bool(shapely.intersects(polygons, self._ground(max(low_m, high_m), highest_m)).any())
