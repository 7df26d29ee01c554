"""People at the points or in the polygons of a table or a GIS layer."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyproj
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.grids import Grid, NoHeaderError
from dronegis.files.layers import box_in
from dronegis.files.sources import Source, read_source
from dronegis.files.tables import heading_words
from dronegis.geo.city import City
from dronegis.geo.points.candidates import Candidate, column_pairs
from dronegis.geo.points.coordinates import read_axis
from dronegis.geo.points.vocabulary import GRID_SPELLINGS
from dronegis.geo.population.columns import people_column, people_in
from dronegis.geo.population.point_cells import lattice_cells, nearest_land
from dronegis.geo.population.units import AREA_M2, SET_CRS, Units, known_crs, missed_area, unit_of
from dronegis.scenario import Demand

_WKT_HEADINGS = ("wkt", "geometry", "geom", "the_geom", "wkt_geom", "shape")
_CENTRE_WORDS = frozenset(("mp", "mid", "centre", "center", "centroid"))
_NO_POSITIONS = (
    "give each cell's centre in the columns lon and lat (or x and y), or its outline in a column wkt, "
    "or use GeoJSON, a GeoPackage or a Shapefile"
)


def read_table(path: Path, demand: Demand, city: City, window: shapely.Polygon) -> Units:
    """Read the rows that reach into `window` (metres). Of a GeoPackage or a Shapefile, no others are loaded."""
    lonlat_box = city.projection.geometry_to_lonlat(window.segmentize(1000)).bounds
    try:
        source = read_source(
            path, has_position, "population", near=None if demand.population_crs else lonlat_box
        )
    except NoHeaderError:
        raise InputError(f"{path} has no positions; {_NO_POSITIONS}") from None
    if not source.grid.rows:
        raise InputError(f"{path} has no rows in or near {city.name}; check that it covers the area")
    geometry = _geometry(source, path)
    crs = _crs(demand.population_crs or source.crs, geometry, path)
    rows, shapes = _near_city(geometry, crs, city, lonlat_box, path)
    unplaced = np.flatnonzero(shapely.is_missing(geometry)).tolist()
    grid = _only_rows(source.grid, [*rows.tolist(), *unplaced])

    column = people_column(grid, demand)
    unit, unit_note = unit_of(grid.header[column], demand)
    values, number_notes = people_in(grid, column, demand)
    values[list(grid.problems)] = np.nan
    values = values[: len(rows)]
    is_stated = demand.population_crs or source.crs
    notes = [
        *source.notes,
        f"people: the column {grid.header[column]!r}",
        unit_note,
        *number_notes,
        f"positions: {crs.name}"
        if is_stated
        else "positions: no CRS is stated, so degrees of WGS 84 are assumed",
    ]
    if shapely.get_dimensions(shapes[0]) == 2:
        _check_overlaps(shapes, path, notes)
        units = Units(shapes, values, "polygons", ())
    else:
        units = _around_points(shapely.get_coordinates(shapes), values, unit == "people", path)
    people = units.people if unit == "people" else units.people * shapely.area(units.shapes) / AREA_M2[unit]
    return replace(units, people=people, notes=(*notes, *units.notes), skipped=tuple(grid.listed_problems()))


def has_position(cells: Sequence[str]) -> bool:
    """Whether a row has the headings of coordinates or of outlines."""
    return bool(_column_pairs(cells)) or any(cell.strip().lower() in _WKT_HEADINGS for cell in cells)


def _column_pairs(header: Sequence[str]) -> list[Candidate]:
    """The usual pairs of coordinates, or else those of a grid's cell centres, such as "x_mp_100m" and "y_mp_100m"."""
    words = [heading_words(heading) for heading in header]
    return column_pairs(header) or [
        Candidate({"lon": at, "lat": words.index(["y", *x[1:]])})
        for at, x in enumerate(words)
        if x[:1] == ["x"] and ["y", *x[1:]] in words and not _CENTRE_WORDS.isdisjoint(x)
    ]


def _geometry(source: Source, path: Path) -> NDArray[np.object_]:
    """Each row's polygon or, if the file has none, its point. Other rows get None, and are marked as bad."""
    grid = source.grid
    wkt = [at for at, heading in enumerate(grid.header) if heading.strip().lower() in _WKT_HEADINGS]
    geometry = source.geometry
    if geometry is not None:
        grid.problems.clear()  # They only say which features are not points.
    elif source.coordinates is not None:
        geometry = _points(source.coordinates)
    elif wkt:
        # Text with a collection is not parsed, because GEOS would follow its nesting to any depth.
        texts = [None if "collection" in text.lower() else text for text in grid.column(wkt[0])]
        geometry = shapely.from_wkt(np.array(texts, dtype=object), on_invalid="ignore")
    if geometry is None or (wkt and _column_pairs(grid.header) and shapely.is_missing(geometry).all()):
        geometry = _points(_coordinates(grid, path))

    is_finite = np.isfinite(shapely.bounds(geometry)).all(axis=1)
    usable = is_finite & (shapely.area(geometry) > 0)
    wanted = "polygon" if usable.any() else "point"
    if not usable.any():
        usable = is_finite & (shapely.get_num_coordinates(geometry) == 1)
    if not usable.any():
        raise InputError(f"{path} has no points or polygons that can be read; {_NO_POSITIONS}")
    for index in np.flatnonzero(~usable).tolist():
        grid.problems.setdefault(index, f"not a {wanted}")
    geometry = np.asarray(shapely.force_2d(geometry))
    geometry[~usable] = None
    return geometry


def _points(xy: Floats) -> NDArray[np.object_]:
    return np.asarray(shapely.points(xy))


def _coordinates(grid: Grid, path: Path) -> Floats:
    pairs = _column_pairs(grid.header)
    pairs = [pair for pair in pairs if pair.spelling not in GRID_SPELLINGS] or pairs
    if len(pairs) != 1:
        found = "; ".join(pair.described(grid.header) for pair in pairs)
        raise InputError(
            f"{path} has several positions ({found}); keep only one"
            if pairs
            else f"{path} has no positions; {_NO_POSITIONS}"
        )
    return np.column_stack(
        [read_axis(grid, pairs[0].columns[axis], axis, grid.problems) for axis in ("lon", "lat")]
    )


def _crs(stated: str | None, geometry: NDArray[np.object_], path: Path) -> pyproj.CRS:
    crs = known_crs(stated or "EPSG:4326", path)
    if crs.is_geographic and np.nanmedian(np.abs(shapely.bounds(geometry)).max(axis=1)) > 360:
        raise InputError(f"the coordinates in {path} are not degrees, and it names no other CRS; {SET_CRS}")
    return crs


def _near_city(
    geometry: NDArray[np.object_], crs: pyproj.CRS, city: City, lonlat_box: tuple[float, ...], path: Path
) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
    """The indices of the shapes that reach into a box of longitudes and latitudes, and those shapes in metres."""
    to_lonlat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    box = shapely.box(*box_in(crs, lonlat_box))
    rows = np.flatnonzero(shapely.intersects(box, shapely.envelope(geometry)))
    if not len(rows):
        west, south, east, north = to_lonlat.transform_bounds(*shapely.total_bounds(geometry))
        swapped = shapely.transform(shapely.envelope(geometry), lambda xy: xy[:, ::-1])
        hint = (
            ". Its two coordinates look swapped; exchange them"
            if shapely.intersects(box, swapped).any()
            else ""
        )
        raise missed_area(
            path, city, f"longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}{hint}"
        )
    lonlat = shapely.transform(geometry[rows], to_lonlat.transform, interleaved=False)
    shapes = city.projection.geometry_to_xy(lonlat)
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise InputError(f"the polygons of {path} are too large for a city; use a file with smaller ones")
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return rows, shapes


def _only_rows(grid: Grid, rows: list[int]) -> Grid:
    problems = {new: grid.problems[old] for new, old in enumerate(rows) if old in grid.problems}
    return replace(
        grid, rows=[grid.rows[at] for at in rows], lines=[grid.lines[at] for at in rows], problems=problems
    )


def _check_overlaps(shapes: NDArray[np.object_], path: Path, notes: list[str]) -> None:
    """A file with both districts and their parts, or with several years, would count people twice."""
    inner, outer = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), "within")
    count = len(np.unique(inner[inner != outer]))
    if count > len(shapes) / 2:
        raise InputError(
            f"{count:,} of {len(shapes):,} polygons of {path} lie on others, so people would be counted twice; "
            "keep one level of areas and one year"
        )
    if count:
        notes.append(f"{count:,} polygons lie on others, and their people were added up")


def _around_points(all_xy: Floats, values: Floats, are_counts: bool, path: Path) -> Units:
    """Give each point its area. Counts at one position are added up, and densities are averaged."""
    xy, position_of, repeats = np.unique(all_xy.round(2), axis=0, return_inverse=True, return_counts=True)
    values = np.bincount(position_of.ravel(), values) / (1 if are_counts else repeats)
    notes = []
    if len(xy) < len(all_xy):
        merged = "added up" if are_counts else "averaged"
        notes.append(
            f"rows at the same position were {merged}: {len(all_xy):,} rows became {len(xy):,} points"
        )
    if len(xy) == 1:
        raise InputError(
            f"{path} has only one point near the area; give polygons, or use demand.population_total"
        )
    if (cells := lattice_cells(xy)) is not None:
        cell_km2 = cells[0].area / 1e6
        note = (
            f"the points form a regular grid, so each is taken as the centre of a cell of {cell_km2:.3g} km²"
        )
        return Units(cells, values, "points", (*notes, note))
    note = (
        "the points form no regular grid, so each stands for the land nearest to it, and densities are rough"
    )
    return Units(nearest_land(xy), values, "points", (*notes, note), points_xy=xy)
