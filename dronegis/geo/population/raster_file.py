"""People in the cells of a raster. Only the window around the city is read."""

import math
from pathlib import Path

import numpy as np
import shapely

from dronegis.errors import InputError
from dronegis.geo.city import City
from dronegis.geo.population.units import AREA_M2, Units, known_crs, missed_area, unit_of
from dronegis.geo.rasters.window import read_windows
from dronegis.scenario import Demand

_CELLS = 40_000
"""Fine cells are merged into blocks, as long as the window keeps at least this many."""


def read_raster(path: Path, demand: Demand, city: City, window: shapely.Polygon) -> Units:
    """Read the cells in and around `window` (metres). Each becomes a polygon, so that nothing is resampled."""
    if demand.population_column:
        raise InputError(f"{path} is a raster, so it has no columns; remove demand.population_column")
    crs = known_crs(demand.population_crs, path) if demand.population_crs else None
    finest_m = math.sqrt(window.area / _CELLS)
    rasters = list(read_windows([path], city.projection, window.bounds, finest_m, summed=True, crs=crs))
    if len(rasters) > 1:
        raise InputError(
            f"{path} holds {len(rasters)} rasters; unpack it, and give the one with all the people"
        )
    [raster] = rasters
    if not raster.values.size:
        raise missed_area(path, city, raster.location)

    rows, columns = raster.values.shape
    corners = np.stack(np.meshgrid(np.arange(columns + 1), np.arange(rows + 1)), axis=-1)
    xy = raster.placement.to_xy(corners.reshape(-1, 2)).reshape(corners.shape)
    outlines = np.stack([xy[:-1, :-1], xy[:-1, 1:], xy[1:, 1:], xy[1:, :-1]], axis=2).reshape(-1, 4, 2)
    if not np.isfinite(outlines).all():
        raise InputError(f"the cells of {path} are too large for a city; use a finer raster")
    shapes = np.asarray(shapely.polygons(outlines))
    sides_m = np.linalg.norm(outlines[0, [1, 3]] - outlines[0, 0], axis=1)
    merged = int(np.prod((sides_m / raster.file_cell_m).round().clip(1)))

    unit, unit_note = unit_of(raster.unit or Path(raster.name).stem, demand)
    people = raster.values.ravel()
    if unit != "people":
        people = people * shapely.area(shapes) / merged / AREA_M2[unit]
    notes = [*raster.notes, f"positions: {raster.placement.crs.name}", unit_note]
    if merged > 1:
        notes.append(f"each {merged} cells were merged into one, which has the people of those with a figure")
    return Units(shapes, people, "cells", tuple(notes))
