"""The background layers of a map. They come from a run, or from a city without a simulation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import geopandas as gpd
import numpy as np

from dronegis.viz.packing import Grid
from dronegis.viz.shaded_areas import no_fly_zones

if TYPE_CHECKING:
    from dronegis.geo import City
    from dronegis.results import Run


@dataclass(frozen=True, eq=False, kw_only=True)
class BaseLayers:
    """The background layers of an area, in longitude and latitude."""

    area: gpd.GeoDataFrame
    zones: gpd.GeoDataFrame
    streets: gpd.GeoDataFrame
    buildings: gpd.GeoDataFrame
    water: gpd.GeoDataFrame
    parks: gpd.GeoDataFrame
    has_map: bool
    is_to_scale: bool
    """False if distances come from a table, so that positions on the map have no meaning."""

    @classmethod
    def of_run(cls, run: Run) -> Self:
        """Take the layers that were recorded with a run."""
        return cls(
            area=run.area,
            zones=no_fly_zones(run.zones),
            streets=run.streets,
            buildings=run.buildings,
            water=run.water,
            parks=run.parks,
            has_map=bool(run.has_map),
            is_to_scale=run.scenario.area.random_distances is None,
        )

    @classmethod
    def of_city(cls, city: City) -> Self:
        """Take the layers of a city. There are no no-fly zones."""

        def layer(shapes: Any, **columns: Any) -> gpd.GeoDataFrame:
            lonlat = city.projection.geometry_to_lonlat(np.array(shapes, dtype=object))
            return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(lonlat), crs="EPSG:4326")

        return cls(
            area=layer([city.boundary]),
            zones=layer([]),
            streets=layer(city.streets.geometry, highway=city.streets["highway"], name=city.streets["name"]),
            buildings=layer(city.buildings),
            water=layer(city.water),
            parks=layer(city.parks),
            has_map=city.has_map,
            is_to_scale=city.table is None,
        )

    @property
    def grid(self) -> Grid:
        """The integer coordinate grid of the page, whose origin is the centre of the area."""
        west, south, east, north = self.area.total_bounds.tolist()
        return Grid(lon=(west + east) / 2, lat=(south + north) / 2)
