"""The service area: the outline that a user gives, or else one drawn around the mapped streets."""

from pathlib import Path

import numpy as np
import shapely
from shapely.affinity import translate

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files import read_text
from dronegis.geo.projection import Projection
from dronegis.geo.roads.network import Network
from dronegis.scenario import Area

_MARGIN_M = 100
_NEAR_JUNCTION_M = 400
_WIDEST_GAP_M = 1500
_FEW_JUNCTIONS = 30


def crop_of(area: Area) -> shapely.Geometry | None:
    """What the area's box and boundary file have in common, in degrees, or None if it has neither."""
    box = shapely.box(*area.bbox) if area.bbox else None
    if area.boundary is None:
        return box
    boundary = _read_boundary(Path(area.boundary))
    crop = boundary if box is None else polygonal(boundary & box)
    if crop.is_empty:
        raise InputError(f"bbox and the boundary in {area.boundary} do not overlap; give only one of them")
    return crop


def polygons_in(geometries: object) -> np.ndarray:
    """The single polygons in any geometries, without the points and lines that overlays leave behind."""
    return indexed_polygons_in(geometries)[0]


def indexed_polygons_in(geometries: object) -> tuple[np.ndarray, np.ndarray]:
    """The result of `polygons_in`, and for each polygon the index of the geometry that it is a part of."""
    members, geometry_of = shapely.get_parts(geometries, return_index=True)
    parts, member_of = shapely.get_parts(members, return_index=True)
    has_area = shapely.area(parts) > 0
    return parts[has_area], geometry_of[member_of[has_area]]


def polygonal(geometries: object) -> shapely.Geometry:
    """The union of the polygons in any geometries."""
    return shapely.union_all(polygons_in(geometries))


def cropped_outline(network: Network, projection: Projection, crop: shapely.Geometry) -> shapely.Geometry:
    """The crop in metres, without any part that is far larger than the map."""
    streets = shapely.box(*shapely.total_bounds(network.lines))
    reach = streets.buffer(min(streets.length / 2 + 1000, 100_000), join_style="mitre")
    window = projection.geometry_to_lonlat(reach).envelope
    # A crop astride the antimeridian has a part at each end of the range of longitudes.
    parts = [translate(crop, shift) & window for shift in (-360, 0, 360)]
    # Straight edges in degrees are curves in metres.
    near = shapely.segmentize(polygonal(parts), 0.005)
    return polygonal(shapely.make_valid(projection.geometry_to_xy(near)))


def mapped_outline(network: Network) -> shapely.Geometry:
    """A concave hull of the streets, leaving out long roads that trail off the edge of an extract."""
    from scipy.spatial import KDTree

    xy = shapely.get_coordinates(shapely.segmentize(network.lines, _MARGIN_M))
    junctions = network.node_xy[network.streets_at_node > 2]
    if len(junctions) < _FEW_JUNCTIONS:
        return shapely.multipoints(xy).convex_hull.buffer(_MARGIN_M, quad_segs=4)

    points = shapely.multipoints(_thinned(xy[KDTree(junctions).query(xy)[0] < _NEAR_JUNCTION_M]))
    longest_side_m = np.hypot(*np.diff(shapely.get_coordinates(points.convex_hull), axis=0).T).max()
    hull = shapely.concave_hull(points, ratio=min(1, _WIDEST_GAP_M / longest_side_m))
    return hull.buffer(_MARGIN_M, quad_segs=4).simplify(5)


def _thinned(xy: Floats) -> Floats:
    """Fewer points with the same hull: one to a small cell at the edge, and one to a large cell inside."""
    from scipy.ndimage import binary_erosion

    large_m, small_m = _WIDEST_GAP_M / 4, _MARGIN_M / 2
    column, row = ((xy - xy.min(axis=0)) // large_m).astype(int).T
    occupied = np.zeros((column.max() + 1, row.max() + 1), dtype=bool)
    occupied[column, row] = True
    cell_m = np.where(binary_erosion(occupied, np.ones((3, 3)))[column, row], large_m, small_m)[:, None]
    return xy[np.unique((xy // cell_m * cell_m) @ (1, 1j), return_index=True)[1]]


def _read_boundary(path: Path) -> shapely.Geometry:
    import geopandas as gpd
    import pyogrio

    if not path.is_file():
        raise InputError(f"the boundary file {path} does not exist; check its name and folder")
    # GDAL reads GeoJSON only as UTF-8.
    source = read_text(path).encode() if path.suffix.lower() in (".geojson", ".json") else path
    try:
        layers = [layer for layer, (_, kind) in enumerate(pyogrio.list_layers(source)) if kind]
        shapes = [gpd.read_file(source, layer=n, columns=[], on_invalid="fix").geometry for n in layers]
        in_degrees = [(each.to_crs(4326) if each.crs else each).force_2d().to_numpy() for each in shapes]
    except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"the boundary file {path} cannot be read; save it as GeoJSON, GeoPackage or Shapefile"
        ) from error
    geometries = np.concatenate([[], *in_degrees])
    if not (np.abs(shapely.get_coordinates(geometries)) <= (180, 90)).all():
        raise InputError(
            f"the boundary in {path} is not in longitude and latitude; save it with its coordinate system"
        )
    boundary = polygonal(shapely.make_valid(geometries))
    if boundary.is_empty:
        raise InputError(f"the boundary file {path} holds no polygon; draw the area as one, or use bbox")
    return boundary
