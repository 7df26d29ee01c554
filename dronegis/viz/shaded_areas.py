"""Population, noise and the areas that a cap on ground risk closes, as coloured polygons with their legend rows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from dronegis.palette import (
    CLOSED_COLOURS,
    COLOURS,
    DENSITY_BREAKS,
    NOISE_COLOURS,
    POPULATION_RAMP,
    class_labels,
)
from dronegis.viz.packing import Grid, Json, simplified, single_parts

if TYPE_CHECKING:
    import geopandas as gpd

_MAX_POINTS = 150_000


@dataclass(frozen=True, eq=False)
class ShadedArea:
    """One row of a legend, and its polygons in longitude and latitude."""

    label: str
    colour: str
    polygons: np.ndarray
    amount: str = ""
    """What is in the polygons, such as "1,200 people"."""


def population_areas(cells: gpd.GeoDataFrame, area: gpd.GeoDataFrame) -> list[ShadedArea]:
    """Merge the cells of `Run.population` by class of density. The parts of `area` that have no figures come last."""
    density, shapes = cells["people_per_km2"].to_numpy(dtype=float), np.array(cells.geometry)
    classes = np.where(np.isnan(density), -1, np.searchsorted(DENSITY_BREAKS, density, side="right"))
    areas = [
        ShadedArea(label, colour, _merged(shapes[chosen]), _people(cells["people"][chosen].sum()))
        for index, (label, colour) in enumerate(
            zip(class_labels(DENSITY_BREAKS, ""), POPULATION_RAMP, strict=True)
        )
        if (chosen := classes == index).any()
    ]
    # The table leaves out empty cells, so only what lies beyond all its cells is unknown without a row.
    service_area, covered = area.union_all(), shapely.GeometryCollection(list(shapes)).convex_hull
    unknown = _merged(
        np.array([shapely.union_all(shapes[classes < 0]) & service_area, service_area - covered])
    )
    if len(unknown):
        areas.append(ShadedArea("Unknown", COLOURS["unknown"], unknown))
    return areas


def noise_areas(bands: gpd.GeoDataFrame) -> list[ShadedArea]:
    """Colour the bands of `Run.noise`. A level has the same colour on every map."""
    areas = []
    for band in bands.sort_values("dnl_from_db").itertuples():
        upper = "dB or more" if pd.isna(band.dnl_to_db) else f"to {band.dnl_to_db:g} dB"
        colour = NOISE_COLOURS[int(band.dnl_from_db)]
        amount = area_text(band.area_km2)
        areas.append(
            ShadedArea(f"{band.dnl_from_db:g} {upper}", colour, single_parts([band.geometry], 2), amount)
        )
    return areas


def closed_areas(zones: gpd.GeoDataFrame, area: gpd.GeoDataFrame) -> list[ShadedArea]:
    """Group the rows of `Run.zones` that the cap on ground risk has closed, by their cause.

    They are cut to `area`, because land of unknown population surrounds almost every city.
    """
    return [
        ShadedArea(
            cause.capitalize(), colour, _merged(np.array(zones[chosen].intersection(area.union_all())))
        )
        for cause, colour in CLOSED_COLOURS.items()
        if "cause" in zones and (chosen := (zones["cause"] == cause).to_numpy()).any()
    ]


def no_fly_zones(zones: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The rows of `Run.zones` that `closed_areas` leaves out."""
    return zones[~zones["cause"].isin(CLOSED_COLOURS)] if "cause" in zones else zones


def pack_areas(areas: list[ShadedArea], grid: Grid) -> list[Json]:
    """Pack the polygons for the page. If they have too many points, their outlines are simplified further."""
    for tolerance_m in (1, 4, 16, 64):
        outlines = [simplified(area.polygons, tolerance_m) for area in areas]
        if sum(shapely.get_num_coordinates(each).sum() for each in outlines) <= _MAX_POINTS:
            break
    return [
        {"colour": area.colour, "shapes": grid.pack(each)} for area, each in zip(areas, outlines, strict=True)
    ]


def area_text(km2: float) -> str:
    """Format an area. A small one is given in square metres, so that it is not rounded to zero."""
    return f"{km2:,.2f} km²" if km2 >= 0.01 else f"{round(km2 * 1e6, -1):,.0f} m²"


def _people(count: float) -> str:
    return "1 person" if round(count) == 1 else f"{count:,.0f} people"


def _merged(shapes: np.ndarray) -> np.ndarray:
    return single_parts([shapely.union_all(shapes)], 2)
