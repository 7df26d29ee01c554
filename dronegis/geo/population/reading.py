"""Reads a population file of any kind, and checks that its figures are possible."""

from pathlib import Path

import numpy as np
import shapely

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.city import City
from dronegis.geo.population.population import Population
from dronegis.geo.population.raster_file import read_raster
from dronegis.geo.population.table_file import read_table
from dronegis.geo.rasters.opening import is_raster
from dronegis.scenario import Demand

MARGIN_M = 2000.0
"""People are also read this far beyond the area, because detours, buffers and noise reach there."""
_MOST_IN_A_HECTARE = 20_000
_HIGHEST_MEAN_PER_KM2 = 150_000


def read_population(path: Path, demand: Demand, city: City, other_xy: Floats) -> Population:
    """Read the people in and around a city.

    Args:
        path: A table, a GIS layer or a raster.
        demand: The `[demand]` table, whose `population_` keys say how to read the file.
        city: The city.
        other_xy: Places in metres that must be covered too, such as orders and depots outside the boundary.

    Raises:
        InputError: If the file cannot be read, does not cover the area, or has impossible figures.
    """
    covered_xy = np.vstack([np.reshape(city.boundary.bounds, (2, 2)), other_xy])
    window = shapely.box(*np.nanmin(covered_xy, axis=0) - MARGIN_M, *np.nanmax(covered_xy, axis=0) + MARGIN_M)
    units = (read_raster if is_raster(path) else read_table)(path, demand, city, window)

    shapes, people = units.shapes.copy(), units.people.copy()
    shapely.prepare(window)
    cut = np.flatnonzero(~shapely.contains(window, shapes) & (shapely.area(shapes) > 0))
    shapes[cut] = shapely.intersection(shapes[cut], window)
    if units.points_xy is None:
        people[cut] *= shapely.area(shapes[cut]) / shapely.area(units.shapes[cut])
    is_near, has_figure = shapely.area(shapes) > 0, people >= 0
    kept = is_near & has_figure
    if not people[kept].any():
        example = f" ({units.skipped[0]})" if units.skipped else ""
        raise InputError(
            f"{path} has no people in or near {city.name}{example}; check that it covers the area"
        )
    _check_densities(people[kept], shapely.area(shapes[kept]), path)

    notes = list(units.notes)
    gaps_are_empty = demand.population_gaps == "empty"
    if voids := np.count_nonzero(is_near & ~has_figure):
        notes.append(
            f"{voids:,} {units.kind} have no figure" + ("" if gaps_are_empty else ", and count as unknown")
        )
    if gaps_are_empty:
        notes.append("land with no figure counts as empty, as demand.population_gaps says")
    title = (
        f"Population: {people[kept].sum():,.0f} people in and near the area, "
        f"from {np.count_nonzero(kept):,} {units.kind} of {path.name}"
    )
    return Population(
        shapes[kept],
        people[kept],
        window if gaps_are_empty else shapely.union_all(city.water),
        report=ReadingReport(title, tuple(notes), units.skipped),
        points_xy=None if units.points_xy is None else units.points_xy[kept],
    )


def _check_densities(people: Floats, area_m2: Floats, path: Path) -> None:
    """Refuse densities that were read as counts, and codes for missing data that were read as people."""
    fullest = int(np.argmax(people / np.maximum(area_m2, 1e4)))
    if people[fullest] > _MOST_IN_A_HECTARE * max(area_m2[fullest] / 1e4, 1):
        found = f"{people[fullest]:,.0f} people on {area_m2[fullest]:,.0f} m²"
    elif (mean := people.sum() / max(area_m2.sum() / 1e6, 10)) > _HIGHEST_MEAN_PER_KM2:
        found = f"a mean of over {mean:,.0f} people per km²"
    else:
        return
    raise InputError(
        f"{path} gives {found}, which no city has. If its values are densities, set demand.population_unit; "
        "if a large number marks missing data, remove it or declare it as nodata"
    )
