"""An area of a map, as the lines of its outline in degrees."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.geo.osm.tags import Cover
from dronegis.geo.projection import unwrapped


@dataclass(slots=True)
class MapArea:
    """An area, as its outline and the outlines of its holes. The edge of an extract may have cut them."""

    cover: Cover | None
    """The layer that it is drawn in. It is None for an area that is only an address or a place."""
    outer: list[Floats]
    inner: list[Floats] = field(default_factory=list)
    home_floors: float = math.nan
    """Of a building, the floors in which people live. NaN if that is not known."""

    def around(self, lon: float) -> "MapArea":
        """The same area with longitudes that do not jump at the antimeridian, if that is near `lon`."""
        outer, inner = ([unwrapped(line, lon) for line in lines] for lines in (self.outer, self.inner))
        return MapArea(self.cover, outer, inner)

    def point(self) -> tuple[float, float]:
        """The longitude and latitude of a point inside the area, or on its outline if that is not closed."""
        local = self.around(self.outer[0][0, 0])
        shape = enclosed_by(local.outer)[0] - enclosed_by(local.inner)[0]
        point = shapely.point_on_surface(shape or shapely.MultiLineString(local.outer))
        [(lon, lat)] = unwrapped(shapely.get_coordinates(point), 0).tolist()
        return lon, lat


def enclosed_by(lines: list[Floats]) -> tuple[shapely.Geometry, NDArray[np.object_]]:
    """The area inside the rings that the lines form, and the joined lines that form no ring."""
    joined = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines)))
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(shapely.union_all(joined))))
    area = shapely.union_all(faces) if len(faces) else shapely.Polygon()
    return area, joined[~shapely.is_closed(joined) & ~shapely.covers(area, joined)]


def points_in(lines: list[Floats]) -> Floats:
    """A point inside each closed line, and a point on each open one."""
    sizes = [len(line) for line in lines]
    first_lons = np.repeat([line[0, 0] for line in lines], sizes)
    lonlat = unwrapped(np.concatenate(lines), first_lons)
    line_of = np.repeat(np.arange(len(lines)), sizes)
    shapes = shapely.linestrings(lonlat, indices=line_of)
    closed = np.array([is_ring(line) for line in lines])
    if closed.any():
        ring_of = (np.cumsum(closed) - 1)[line_of]
        rings = shapely.linearrings(lonlat[closed[line_of]], indices=ring_of[closed[line_of]])
        shapes[closed] = shapely.polygons(rings)
    return unwrapped(shapely.get_coordinates(shapely.point_on_surface(shapes)), 0)


def is_ring(line: Floats) -> bool:
    """Whether a line ends where it starts, and has enough points to enclose an area."""
    return len(line) > 3 and line[0].tolist() == line[-1].tolist()
