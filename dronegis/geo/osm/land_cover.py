"""Assembles buildings, water and parks from their outlines."""

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Ints
from dronegis.geo.osm.map_area import MapArea, enclosed_by, is_ring
from dronegis.geo.outline import indexed_polygons_in, polygons_in
from dronegis.geo.projection import Projection, unwrapped


def assemble(
    areas: list[MapArea], projection: Projection, frame: shapely.Geometry
) -> tuple[NDArray[np.object_], list[MapArea]]:
    """The valid polygons (metres) that reach into `frame`, and the patches whose outline is not whole."""
    polygons, _, cut = assemble_with_sources(areas, projection, frame)
    return polygons, cut


def assemble_with_sources(
    areas: list[MapArea], projection: Projection, frame: shapely.Geometry
) -> tuple[NDArray[np.object_], Ints, list[MapArea]]:
    """As `assemble`, with the index of each polygon's area as the second result."""
    rings, shapes, cut = [], [], []
    ring_areas, shape_areas = [], []
    for index, area in enumerate(areas):
        if len(area.outer) == 1 and not area.inner and is_ring(area.outer[0]):
            rings.append(area.outer[0])
            ring_areas.append(index)
        elif area.outer:
            local = area.around(projection.lon)
            outer, loose = enclosed_by(local.outer)
            shapes.append(outer - enclosed_by(local.inner)[0])
            shape_areas.append(index)
            if len(loose):
                cut.append(local)
    if rings:
        ring_of = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
        lonlat = unwrapped(np.concatenate(rings), projection.lon)
        shapes.extend(shapely.polygons(shapely.linearrings(lonlat, indices=ring_of)))

    in_degrees = np.array(shapes, dtype=object)
    is_near = shapely.intersects(projection.geometry_to_lonlat(frame).envelope, in_degrees)
    polygons = projection.geometry_to_xy(in_degrees[is_near])
    broken = ~shapely.is_valid(polygons)
    polygons[broken] = shapely.make_valid(polygons[broken], method="structure")
    parts, shape_of = indexed_polygons_in(polygons)
    return parts, np.array(shape_areas + ring_areas, dtype=int)[is_near][shape_of], cut


def assemble_with_hulls(
    areas: list[MapArea], projection: Projection, frame: shapely.Geometry
) -> NDArray[np.object_]:
    """As `assemble`, but an outline that is not whole becomes the convex hull of what there is of it."""
    whole, cut = assemble(areas, projection, frame)
    lines = np.array([shapely.MultiLineString(area.outer) for area in cut], dtype=object)
    near = lines[shapely.intersects(projection.geometry_to_lonlat(frame).envelope, shapely.envelope(lines))]
    return np.concatenate([whole, polygons_in(shapely.convex_hull(projection.geometry_to_xy(near)))])
