"""Pack the base map for the page: streets, buildings, water and parks."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyproj
import shapely

from dronegis.palette import STREET_STYLES, street_class
from dronegis.viz.packing import Json, encode_categories, simplified, single_parts

if TYPE_CHECKING:
    import geopandas as gpd

    from dronegis.viz.base_layers import BaseLayers

MAX_POINTS = {"streets": 300_000, "buildings": 400_000, "water": 80_000, "parks": 80_000}
"""The limit on the points in each layer. A point adds about 8 bytes to the page."""


def pack_base_map(base_layers: BaseLayers) -> tuple[Json, list[str]]:
    """Return the base map's data, and the names of the layers that were too large to include completely."""
    grid, has_grid = base_layers.grid, base_layers.is_to_scale and not base_layers.has_map
    data: Json = {
        "area": grid.pack(single_parts(base_layers.area.geometry, 2)),
        "zones": grid.pack(single_parts(base_layers.zones.geometry, 2)),
        "gridLines": grid.pack(kilometre_lines(*base_layers.area.total_bounds) if has_grid else []),
    }
    thinned = []
    for layer in ("buildings", "water", "parks"):
        polygons = simplified(single_parts(getattr(base_layers, layer).geometry, 2), tolerance_m=0.5)
        kept = _within_budget(polygons, shapely.area(polygons), MAX_POINTS[layer])
        data[layer] = grid.pack(polygons[kept])
        if len(kept) < len(polygons):
            thinned.append(layer)

    streets = _merged_streets(base_layers.streets)
    kept = _within_budget(streets["line"].to_numpy(), streets["style"].to_numpy(), MAX_POINTS["streets"])
    if len(kept) < len(streets):
        thinned.append("streets")
    streets = streets.iloc[kept]
    data["streets"] = {
        "lines": grid.pack(streets["line"].to_numpy()),
        "style": streets["style"].tolist(),
        "name": encode_categories(streets["name"]),
        "styles": [{"widthM": style.width_m, "minPx": style.min_px} for style in STREET_STYLES],
    }
    return data, thinned


def _within_budget(shapes: np.ndarray, importance: np.ndarray, max_points: int) -> np.ndarray:
    """Return the sorted indices of the most important shapes that together have at most `max_points` points."""
    ranked = np.argsort(-importance, kind="stable")
    return np.sort(ranked[np.cumsum(shapely.get_num_coordinates(shapes[ranked])) <= max_points])


def _merged_streets(streets: gpd.GeoDataFrame) -> pd.DataFrame:
    """Merge street segments into lines that are long enough for a name. Both directions become one line."""
    if streets.empty:
        return pd.DataFrame({"line": [], "style": [], "name": []}, dtype=object)
    lines, row = shapely.get_parts(np.array(streets.geometry), return_index=True)
    lines = shapely.normalize(lines)
    pieces = pd.DataFrame(
        {
            "line": lines,
            "style": streets["highway"].astype(str).map(street_class).to_numpy()[row],
            "name": streets["name"].fillna("").astype(str).to_numpy()[row],
        }
    )
    pieces = pieces[~pd.Series(shapely.to_wkb(lines)).duplicated()].sort_values(["style", "name"])
    starts_street = ~pieces.duplicated(["style", "name"]).to_numpy()
    bundles = shapely.multilinestrings(pieces["line"].to_numpy(copy=True), indices=starts_street.cumsum() - 1)
    stretches, street = shapely.get_parts(shapely.line_merge(bundles), return_index=True)
    return pieces[starts_street].iloc[street].assign(line=simplified(stretches, tolerance_m=0.5))


def kilometre_lines(west: float, south: float, east: float, north: float) -> list[shapely.LineString]:
    """Return grid lines one kilometre apart inside a small bounding box, starting at its south-west corner."""
    earth = pyproj.Geod(ellps="WGS84")
    width_km = earth.line_length([west, east], [south, south]) / 1000
    height_km = earth.line_length([west, west], [south, north]) / 1000
    # The margin keeps a rounding error from adding a line on the far edge.
    lons = west + (east - west) * np.arange(1, width_km - 0.01) / width_km
    lats = south + (north - south) * np.arange(1, height_km - 0.01) / height_km
    return [shapely.LineString([(lon, south), (lon, north)]) for lon in lons] + [
        shapely.LineString([(west, lat), (east, lat)]) for lat in lats
    ]
