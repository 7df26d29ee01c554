"""Convert shapes in metres to styled GeoJSON, and build the static layers: the city, depot cells and no-fly zones."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any, Literal

import numpy as np
import shapely
from numpy.typing import ArrayLike

from dronegis.geo import City
from dronegis.geo.air.airways import Point
from dronegis.geo.depots.voronoi import voronoi_cells
from dronegis.geo.projection import Projection, unwrapped
from dronegis.palette import COLOURS, STREET_STYLES, street_class

Feature = dict[str, Any]

MAX_POINTS = 40_000
"""The limit on the points in each base map layer. The smallest areas and minor streets are left out first."""


def feature(shape: shapely.Geometry, projection: Projection, **style: object) -> Feature:
    """Convert a shape in metres to a GeoJSON feature with a Leaflet path style."""
    lonlat = shapely.transform(shape, lambda xy: unwrapped(projection.to_lonlat(xy), projection.lon).round(6))
    return {
        "type": "Feature",
        "geometry": json.loads(shapely.to_geojson(lonlat)),
        "properties": {"style": style},
    }


def city_features(city: City, m_per_px: float, network: Literal["drive", "bike"] = "drive") -> list[Feature]:
    """Return the base map in drawing order. Streets have their true width at the scale `m_per_px`."""
    features = _areas([city.boundary], city.projection, fillColor=COLOURS["land"], stroke=False)
    for polygons, colour in ((city.parks, "park"), (city.water, "water"), (city.buildings, "building")):
        polygons = shapely.simplify(polygons, 1.0)
        kept = polygons[_within_budget(polygons, shapely.area(polygons))]
        features += _areas(kept, city.projection, fillColor=COLOURS[colour], stroke=False)
    if city.table:  # distances come from a table, so a base map or grid would mislead
        return features
    if city.network is None:
        return features + lines(_kilometre_grid(city), city.projection, color=COLOURS["kerb"], weight=0.7)

    table = city.streets_of(network)
    streets = shapely.simplify(table.geometry.to_numpy(), 1.0)
    classes = np.array([street_class(highway) for highway in table["highway"]])
    kept = _within_budget(streets, classes)
    for colour, extra_px in (("kerb", 1.6), ("street", 0.0)):
        for index, style in enumerate(STREET_STYLES):
            weight = max(style.min_px, style.width_m / m_per_px) + extra_px
            of_class = streets[kept[classes[kept] == index]]
            features += lines(of_class, city.projection, color=COLOURS[colour], weight=weight)
    return features


def cell_features(city: City, depots_xy: ArrayLike) -> list[Feature]:
    """Return the outlines of the depots' Voronoi cells. A cell is the area that is nearest to one depot."""
    # While a depot is being dragged, it may be on top of another, or too far away for the projection.
    sites = np.unique(np.round(np.asarray(depots_xy, dtype=float), 3), axis=0)
    sites = sites[np.isfinite(sites).all(axis=1)]
    cells = voronoi_cells(sites, city.boundary) if len(sites) else np.array([city.boundary])
    # Merge the edges that neighbouring cells share. A dashed line that is drawn twice can look solid.
    edges = shapely.line_merge(shapely.union_all(shapely.boundary(cells), grid_size=0.1))
    return lines([edges], city.projection, color=COLOURS["cell"], weight=1, dashArray="6 4")


def zone_features(zones: ArrayLike, projection: Projection) -> list[Feature]:
    """Return the no-fly zones, hatched. Each is a separate feature, so that overlaps are filled too."""
    style = {"color": COLOURS["zone"], "weight": 1.5, "fillColor": "url(#dronegis-zone)"}
    return [drawn for zone in shapely.get_parts(zones) for drawn in _areas([zone], projection, **style)]


def outline_features(corners: Sequence[Point], projection: Projection) -> list[Feature]:
    """Return a zone that is being drawn: its area, its sides so far, and its corners, of which the first is larger."""
    if not corners:
        return []
    colour, features = COLOURS["zone"], []
    if len(corners) > 2:
        area = shapely.Polygon(corners)
        features.append(feature(area, projection, color=colour, weight=1, dashArray="3 4", fillOpacity=0.12))
    if len(corners) > 1:
        features += lines([shapely.LineString(corners)], projection, color=colour, weight=2)
    style = {
        "color": colour,
        "weight": 2,
        "fillColor": "white",
        "fillOpacity": 1,
        "className": "dronegis-corner",
    }
    return features + [
        feature(shapely.Point(xy), projection, radius=4 if number else 7, **style)
        for number, xy in enumerate(corners)
    ]


def lines(shapes: Iterable[shapely.Geometry], projection: Projection, **style: object) -> list[Feature]:
    """Combine lines into one feature. The result is empty if there are no lines."""
    parts = _parts(shapes)
    return [feature(shapely.multilinestrings(parts), projection, **style)] if len(parts) else []


def _areas(shapes: Iterable[shapely.Geometry], projection: Projection, **style: object) -> list[Feature]:
    parts = _parts(shapes)
    return [feature(shapely.multipolygons(parts), projection, fillOpacity=1, **style)] if len(parts) else []


def _parts(shapes: Iterable[shapely.Geometry]) -> np.ndarray:
    parts = shapely.get_parts(np.array(list(shapes), dtype=object))
    return parts[~shapely.is_empty(parts)]


def _within_budget(shapes: np.ndarray, importance: np.ndarray) -> np.ndarray:
    ranked = np.argsort(-importance, kind="stable")
    return ranked[np.cumsum(shapely.get_num_coordinates(shapes[ranked])) <= MAX_POINTS]


def _kilometre_grid(city: City) -> list[shapely.LineString]:
    west, south, east, north = city.boundary.bounds
    xs = [west + 1000 * km for km in range(1, math.ceil((east - west) / 1000))]
    ys = [south + 1000 * km for km in range(1, math.ceil((north - south) / 1000))]
    upright = [shapely.LineString([(x, south), (x, north)]) for x in xs]
    return upright + [shapely.LineString([(west, y), (east, y)]) for y in ys]
