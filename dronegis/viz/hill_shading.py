"""Hill shading: a translucent picture of the terrain, lit from the north-west. It lies on top of a base map."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely
from folium.utilities import write_png
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.viz.packing import mercator_y

if TYPE_CHECKING:
    from dronegis.geo import Projection
    from dronegis.geo.terrain.grid import Terrain
    from dronegis.results import Run

MAX_SIDE_PX = 900
_TOWARDS_LIGHT = (-0.5, 0.5, np.sqrt(0.5))
"""East, north and up: the light stands 45° above the north-western horizon."""
_SHADOW_RGB = (78, 68, 54)
_SHADOW_OPACITY = 0.55
"""The opacity of a slope that gets no light."""
_OPACITY_STEP = 4
"""Opacities are rounded to multiples of this (out of 255), which makes the file much smaller."""


@dataclass(frozen=True, eq=False)
class Picture:
    """A picture in the Web Mercator projection.

    Attributes:
        rgba: The pixels, shape (rows, columns, 4). Row 0 is the northern edge.
        bounds: The west, south, east and north edges, in degrees.
    """

    rgba: NDArray[np.uint8]
    bounds: tuple[float, float, float, float]

    def data_url(self) -> str:
        """The picture as a PNG file inside a URL, for a page that loads no other file."""
        return "data:image/png;base64," + base64.b64encode(write_png(self.rgba)).decode()


def run_hill_shading(run: Run) -> Picture | None:
    """Shade the area of a run. The result is None if the run has no terrain."""
    if run.terrain is None:
        return None
    projection = run.terrain.projection
    # A map trims the picture to the area, so a margin hides the steps of its pixels.
    area = projection.geometry_to_xy(run.area.union_all()).buffer(run.terrain.grid.cell_m)
    return hill_shading(run.terrain.grid, projection, area)


def hill_shading(terrain: Terrain, projection: Projection, area: shapely.Geometry) -> Picture:
    """Shade the terrain inside an area. Both are in the metres of `projection`. The rest is transparent."""
    west_m, south_m, east_m, north_m = area.bounds
    west, south, east, north = projection.geometry_to_lonlat(area.envelope).bounds
    size_m = np.array([east_m - west_m, north_m - south_m])
    pixel_m = max(terrain.cell_m / 2, size_m.max() / MAX_SIDE_PX)
    columns, rows = np.maximum(np.rint(size_m / pixel_m), 2).astype(int)

    lons = _pixel_centres(west, east, columns)
    top, bottom = mercator_y([north, south])
    lats = np.degrees(np.arctan(np.sinh(_pixel_centres(top, bottom, rows))))
    xy = projection.to_xy(np.stack(np.meshgrid(lons, lats), axis=-1))
    # A slope is measured across at least two cells, so that the grid of the terrain does not show.
    step_m = max(terrain.cell_m, pixel_m)
    east_slope, north_slope = (
        (terrain.height_m(xy + step) - terrain.height_m(xy - step)) / (2 * step_m)
        for step in step_m * np.eye(2)
    )
    rgba = shade_colours(east_slope, north_slope)
    rgba[~shapely.contains_xy(area, xy)] = 0
    return Picture(rgba.reshape(rows, columns, 4), (west, south, east, north))


def shade_colours(east_slope: Floats, north_slope: Floats) -> NDArray[np.uint8]:
    """The RGBA colour of ground that rises by so many metres per metre to the east and to the north.

    Level ground is transparent. The scale is the same for every map, so a plain does not look like hills.
    """
    east, north, up = _TOWARDS_LIGHT
    steepness = np.hypot(east_slope, north_slope)
    light = np.maximum(up - east * east_slope - north * north_slope, 0) / np.hypot(1, steepness)
    # Light alone would hide the slopes that face the lamp, because a pale base map cannot become brighter.
    darkness = np.clip(0.75 * (1 - light / up) + 0.75 * np.sin(np.arctan(steepness)), 0, 1)
    opacity = _OPACITY_STEP * np.rint(255 * _SHADOW_OPACITY * darkness / _OPACITY_STEP)
    return np.column_stack([np.tile(_SHADOW_RGB, (len(opacity), 1)), opacity]).astype(np.uint8)


def _pixel_centres(first_edge: float, last_edge: float, count: int) -> Floats:
    return first_edge + (last_edge - first_edge) * (np.arange(count) + 0.5) / count
