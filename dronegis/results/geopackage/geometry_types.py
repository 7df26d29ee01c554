"""Give each layer one geometry type. QGIS splits a layer of mixed types, and cannot style one of unknown type."""

import geopandas as gpd
import numpy as np
import shapely

_POINT_LAYERS = (
    "orders",
    "vehicles",
    "depots",
    "batteries",
    "incidents",
    "carries",
    "pickups",
    "transfers",
    "days",
)
_LINE_LAYERS = ("legs", "feeder_legs", "travel", "streets", "flights")
_POLYGON_LAYERS = ("cells", "zones", "area", "buildings", "water", "parks", "population")

GEOMETRY_TYPES = {
    **dict.fromkeys(_POINT_LAYERS, "Point"),
    **dict.fromkeys(_LINE_LAYERS, "LineString"),
    **dict.fromkeys(_POLYGON_LAYERS, "Polygon"),
    "noise": "MultiPolygon",
    "weather": None,
}
"""The type of each layer, unless one of its features has several parts. None is a table without geometry."""


def with_one_type(table: gpd.GeoDataFrame, geometry_type: str) -> tuple[gpd.GeoDataFrame, str]:
    """Convert the stray geometries of a layer, and return it with the type to declare.

    That is `geometry_type`, or its multi-part type if a feature needs it. GDAL then promotes the other features.
    """
    shapes, single_type = np.array(table.geometry), geometry_type.removeprefix("Multi")
    is_stray = ~table.geom_type.isin([single_type, f"Multi{single_type}"]) & ~shapely.is_missing(shapes)
    for row in np.flatnonzero(is_stray):
        shapes[row] = _as_line(shapes[row]) if single_type == "LineString" else _as_polygons(shapes[row])
    table = table.set_geometry(shapes, crs=table.crs)
    has_parts = (table.geom_type == f"Multi{single_type}").any()
    return table, f"Multi{single_type}" if has_parts else geometry_type


def without_promotion(table: gpd.GeoDataFrame, geometry_type: str) -> gpd.GeoDataFrame:
    """Give the features that were promoted to a multi-part type their own type again."""
    shapes = np.array(table.geometry)
    is_promoted = (table.geom_type == f"Multi{geometry_type}").to_numpy() & (
        shapely.get_num_geometries(shapes) == 1
    )
    shapes[is_promoted] = shapely.get_geometry(shapes[is_promoted], 0)
    return table.set_geometry(shapes, crs=table.crs)


def _as_line(point: shapely.Geometry) -> shapely.LineString:
    """A drive that an unfinished run has only just begun is a point."""
    return shapely.LineString(shapely.get_coordinates(point).repeat(2, axis=0))


def _as_polygons(shape: shapely.Geometry) -> shapely.Geometry:
    """Cutting a polygon to the area can leave lines and points where the two only touch."""
    parts = [part for part in shapely.get_parts(shapely.get_parts(shape)) if part.geom_type == "Polygon"]
    if not parts:
        return shapely.Polygon()
    return shapely.MultiPolygon(parts) if len(parts) > 1 else parts[0]
