"""What can come between an address and the streets that a truck can reach: water, and gaps in the network."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats

BANK_M = 2.5
"""Banks are drawn roughly, so this much of the water along each bank counts as land."""
LARGEST_POND_M = 100.0
"""A driver walks around water that measures less than this from corner to corner."""
LONGEST_EXTRA_WALK_M = 100.0
"""An address belongs to a cut-off street if its kerb is this much farther away than that street."""

_ASHORE_M = 0.1


def _nothing() -> NDArray[np.object_]:
    return np.empty(0, dtype=object)


@dataclass(frozen=True, eq=False)
class Obstacles:
    """Arrays of geometries, in metres.

    Attributes:
        waters: Polygons of the water that a driver cannot cross on foot.
        rivers: Lines of the rivers and canals that are not mapped as areas.
        cut_off_streets: Lines of the streets that a truck cannot reach, or cannot leave.
        stubs: The same for driveways and short pieces of street, which a driver can walk along.
    """

    waters: NDArray[np.object_] = field(default_factory=_nothing)
    rivers: NDArray[np.object_] = field(default_factory=_nothing)
    cut_off_streets: NDArray[np.object_] = field(default_factory=_nothing)
    stubs: NDArray[np.object_] = field(default_factory=_nothing)

    def cross_water(self, starts_xy: Floats, ends_xy: Floats) -> Bools:
        """Whether the straight walk from each start to its end touches water."""
        if not len(self.waters) and not len(self.rivers):
            return np.zeros(len(ends_xy), dtype=bool)
        walks = shapely.linestrings(np.stack(np.broadcast_arrays(starts_xy, ends_xy), axis=1))
        return shapely.intersects(self._water, walks) | shapely.intersects(self._rivers, walks)

    def ashore(self, xy: Floats) -> Floats:
        """A point itself if it is on land. For a houseboat or a house on a pier, the nearest point on land."""
        if not shapely.intersects_xy(self._water, *xy):
            return xy
        step = shapely.get_coordinates(shapely.shortest_line(self._water.boundary, shapely.Point(xy)))[0] - xy
        return xy + step * (1 + _ASHORE_M / max(np.hypot(*step), 1e-9))

    def has_cut_off_street(self, xy: Floats, within_m: float, *, count_stubs: bool) -> bool:
        """Whether a street that trucks cannot reach is within `within_m` of a point, with no water between."""
        point = shapely.Point(xy)
        near = self._cut_off_index.query(point, "dwithin", within_m)
        if not count_stubs:
            near = near[near < len(self.cut_off_streets)]
        nearest_xy = shapely.get_coordinates(
            shapely.shortest_line(self._cut_off_index.geometries[near], point)
        )
        return bool(len(near)) and not self.cross_water(self.ashore(xy), nearest_xy[::2]).all()

    @cached_property
    def _water(self) -> shapely.MultiPolygon:
        water = shapely.MultiPolygon(list(self.waters))
        shapely.prepare(water)
        return water

    @cached_property
    def _rivers(self) -> shapely.MultiLineString:
        rivers = shapely.MultiLineString(list(self.rivers))
        shapely.prepare(rivers)
        return rivers

    @cached_property
    def _cut_off_index(self) -> shapely.STRtree:
        return shapely.STRtree(np.concatenate([self.cut_off_streets, self.stubs]))

    def __reduce__(self) -> tuple[Any, ...]:
        # A prepared geometry is no longer prepared after pickling, so the indexes are built again.
        return Obstacles, (self.waters, self.rivers, self.cut_off_streets, self.stubs)


def impassable_water(
    water: NDArray[np.object_], waterways: NDArray[np.object_]
) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """The `waters` and `rivers` of `Obstacles`, from all polygons of water and all lines of rivers and canals."""
    bodies = shapely.get_parts(shapely.union_all(water))
    west, south, east, north = shapely.bounds(bodies).T
    large = shapely.MultiPolygon(list(bodies[np.hypot(east - west, north - south) >= LARGEST_POND_M]))
    waters = shapely.get_parts(large.buffer(-BANK_M, quad_segs=2))
    rivers = shapely.get_parts(shapely.MultiLineString(list(waterways)) - large)
    return waters[~shapely.is_empty(waters)], rivers[~shapely.is_empty(rivers)]
