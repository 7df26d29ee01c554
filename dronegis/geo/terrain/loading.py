"""Builds a city's terrain from `area.elevation`, and refuses files that leave the ground under flights unknown."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import ArrayLike

from dronegis.arrays import Bools, Floats
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.city import City
from dronegis.geo.projection import as_pairs
from dronegis.geo.rasters.window import RasterWindow, read_windows
from dronegis.geo.terrain.grid import Terrain
from dronegis.geo.terrain.tiles import HIGHEST_M, LOWEST_M, heights_at, in_metres
from dronegis.geo.terrain.voids import filled, with_water_surface
from dronegis.scenario import Area

MARGIN_M = 500.0
"""The terrain reaches this far beyond the flights."""
FINEST_CELL_M, COARSEST_CELL_M = 10, 30
MAX_NODES = 2_000_000
"""An area that would need more nodes gets larger cells."""
NEAR_DATA_M = 300.0
"""Ground that is further than this from any data is unknown: its estimated height is only a guess."""
MAX_VOID_SHARE, MAX_UNKNOWN_SHARE, MAX_GAP_M = 0.25, 0.05, 2000.0
"""The limits on missing data under the flights: in all, far from data, and the distance to the nearest data."""

_COARSE_FILE_M = 100.0
_DISAGREEMENT_M = 20.0
_SUSPECT_ZERO_SHARE = 0.01
_NODES_PER_BATCH = 250_000
_NAMES_SHOWN = 3


@dataclass(frozen=True, eq=False)
class _Nodes:
    """The nodes of a grid. They lie on whole multiples of the cell size, so a wider grid has the same ones."""

    cell_m: float
    x: Floats
    y: Floats

    @classmethod
    def over(cls, bounds: tuple[float, float, float, float], cell_m: float) -> "_Nodes":
        west, south, east, north = np.divide(bounds, cell_m)
        columns = np.arange(math.floor(west), math.ceil(east) + 1)
        rows = np.arange(math.floor(south), math.ceil(north) + 1)
        return cls(cell_m, *np.meshgrid(columns * cell_m, rows * cell_m))

    def inside(self, shape: shapely.Geometry) -> Bools:
        shapely.prepare(shape)
        return shapely.intersects_xy(shape, self.x, self.y)


def flown_area(city: City, places_xy: ArrayLike = ()) -> shapely.Geometry:
    """Where straight flights between the city's addresses and some other places (metres) can go."""
    corners = np.vstack([shapely.get_coordinates(city.boundary), as_pairs(places_xy)])
    return shapely.multipoints(corners[np.isfinite(corners).all(axis=1)]).convex_hull


def load_terrain(
    area: Area, city: City, places_xy: ArrayLike = (), detours: shapely.Geometry | None = None
) -> Terrain | None:
    """Read the ground under a city's flights. None if `area.elevation` is not set.

    Args:
        area: The `[area]` table of a scenario.
        city: The city.
        places_xy: Depots, orders and pickups, in metres. They may lie outside the city.
        detours: Where flights around no-fly zones may go. Missing data there gives a note, and not an error.

    Raises:
        InputError: If a file cannot be read, or the files lack too much of the ground under straight flights.
    """
    if not area.elevation:
        return None
    flown = flown_area(city, places_xy)
    reach = flown if detours is None else flown | detours
    west, south, east, north = reach.bounds
    bounds = (west - MARGIN_M, south - MARGIN_M, east + MARGIN_M, north + MARGIN_M)
    finest_m = max(FINEST_CELL_M, math.ceil(math.sqrt(shapely.box(*bounds).area / MAX_NODES)))
    rasters = list(read_windows(area.elevation, city.projection, bounds, finest_m))
    windows = [in_metres(raster, area.elevation_unit) for raster in rasters if raster.values.size]
    if not windows:
        raise InputError(f"area.elevation misses the area. {_locations(rasters, city, flown)}")
    file_cell_m = min(min(window.file_cell_m) for window in windows)
    nodes = _Nodes.over(bounds, float(max(finest_m, min(round(file_cell_m), COARSEST_CELL_M))))

    read_m, disagreements = _mosaic(windows, nodes)
    is_flown, is_water = nodes.inside(flown.buffer(nodes.cell_m / 2)), _water(city, nodes)
    if np.isnan(read_m[is_flown]).all():
        raise InputError(
            f"area.elevation has no heights in the area: its cells there have no data, or values outside "
            f"{LOWEST_M:g} to {HIGHEST_M:,g} m. {_locations(rasters, city, flown)}"
        )
    levelled_m = with_water_surface(read_m, is_water, is_land=nodes.inside(city.boundary) & ~is_water)
    heights_m, gap_cells = filled(levelled_m)
    gap_m = gap_cells * nodes.cell_m
    is_unknown = gap_m > max(NEAR_DATA_M, nodes.cell_m)
    worst = np.argmax(gap_m * is_flown)
    lon, lat = city.projection.to_lonlat((nodes.x.flat[worst], nodes.y.flat[worst]))[0]
    worst_gap = (
        f"at longitude {lon:.4f}, latitude {lat:.4f} the nearest height is {gap_m.flat[worst]:,.0f} m away"
    )
    if (
        (gap_m[is_flown] > 0).mean() > MAX_VOID_SHARE
        or is_unknown[is_flown].mean() > MAX_UNKNOWN_SHARE
        or gap_m.flat[worst] > MAX_GAP_M
    ):
        raise InputError(
            f"area.elevation has no heights for {_share(gap_m > 0, is_flown)} of the area that drones fly over, "
            f"which is too much to estimate: {worst_gap}. Add the missing tiles, use a file without voids, "
            f"or make the area smaller with area.bbox. {_locations(rasters, city, flown)}"
        )

    notes = [*_file_notes(windows), *disagreements, *_void_notes(read_m, levelled_m, is_water, is_flown)]
    if is_unknown[is_flown].any():
        notes.append(
            f"{_share(is_unknown, is_flown)} of the area is over {NEAR_DATA_M:g} m from any data, so climbs and "
            f"clearances there may be far from the truth; {worst_gap}"
        )
    if detours is not None and (is_unknown & ~is_flown & nodes.inside(detours)).any():
        notes.append(
            "flights around no-fly zones may leave the ground that the files cover; there, the nearest known "
            "height is used. Add the neighbouring tiles to correct this"
        )
    title = (
        f"Terrain from {_names(windows)}: the ground is {heights_m[is_flown].min():,.0f} to "
        f"{heights_m[is_flown].max():,.0f} m above sea level, on a grid of {nodes.cell_m:g} m"
    )
    skipped = (
        f"{each.name}: outside the area, at {each.location}" for each in rasters if not each.values.size
    )
    report = ReadingReport(title, tuple(dict.fromkeys(notes)), tuple(skipped))
    origin = float(nodes.x[0, 0]), float(nodes.y[0, 0])
    return Terrain(origin, nodes.cell_m, heights_m.astype(np.float32), report, is_unknown)


def _mosaic(windows: list[RasterWindow], nodes: _Nodes) -> tuple[Floats, list[str]]:
    """The height at each node from the first file that has one, or NaN, and notes on files that disagree."""
    xy = np.column_stack([nodes.x.ravel(), nodes.y.ravel()])
    heights_m, notes = np.full(len(xy), np.nan), []
    for window in windows:
        batches = np.array_split(xy, math.ceil(len(xy) / _NODES_PER_BATCH))
        own_m = np.concatenate([heights_at(window, batch) for batch in batches])
        differences_m = np.abs(own_m - heights_m)
        differences_m = differences_m[np.isfinite(differences_m)]
        if len(differences_m) and (difference_m := np.median(differences_m)) > _DISAGREEMENT_M:
            notes.append(
                f"{window.name} differs by about {difference_m:,.0f} m from the files before it, which were used "
                "where they overlap; check that all hold heights, in the same unit"
            )
        heights_m = np.where(np.isnan(heights_m), own_m, heights_m)
    return heights_m.reshape(nodes.x.shape), notes


def _water(city: City, nodes: _Nodes) -> Bools:
    is_water = np.zeros(nodes.x.shape, dtype=bool)
    for polygon in city.water:
        west, south, east, north = polygon.bounds
        box = np.s_[
            slice(*np.searchsorted(nodes.y[:, 0], (south, north))),
            slice(*np.searchsorted(nodes.x[0], (west, east))),
        ]
        is_water[box] |= _Nodes(nodes.cell_m, nodes.x[box], nodes.y[box]).inside(polygon)
    return is_water


def _file_notes(windows: list[RasterWindow]) -> list[str]:
    notes = [note for window in windows for note in window.notes]
    if (cell_m := max(max(window.file_cell_m) for window in windows)) > _COARSE_FILE_M:
        notes.append(f"the cells of a file are {cell_m:,.0f} m wide, so ridges and cliffs are smoothed away")
    return notes


def _void_notes(read_m: Floats, levelled_m: Floats, is_water: Bools, is_flown: Bools) -> list[str]:
    """What was estimated under the flights, and what looks like missing data."""
    is_void = np.isnan(levelled_m)
    cases = [
        (is_void, "has no data, and was filled from the heights around it"),
        (np.isnan(read_m) & ~is_void, "is water with no data, and was given the height of its shore"),
        (levelled_m > read_m, "is water for which the file gives the bed, and was raised to its surface"),
    ]
    is_zero = (read_m == 0) & ~is_water
    if is_zero[is_flown].mean() > _SUSPECT_ZERO_SHARE:
        remark = "is at exactly 0 m, and is not water on the map; if 0 means no data, set it as the file's nodata value"
        cases.append((is_zero, remark))
    return [f"{_share(mask, is_flown)} of the area {text}" for mask, text in cases if mask[is_flown].any()]


def _share(mask: Bools, is_flown: Bools) -> str:
    share = mask[is_flown].mean()
    return f"{share:.1%}" if share >= 0.001 else "under 0.1%"


def _names(rasters: list[RasterWindow]) -> str:
    more = f" and {len(rasters) - _NAMES_SHOWN:,} more" if len(rasters) > _NAMES_SHOWN else ""
    return ", ".join(raster.name for raster in rasters[:_NAMES_SHOWN]) + more


def _locations(rasters: list[RasterWindow], city: City, flown: shapely.Geometry) -> str:
    """Where the flights and the files lie, for an error message."""
    west, south, east, north = city.projection.geometry_to_lonlat(flown).bounds
    parts = [f"Flights cover longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}"]
    parts += [f"{raster.name} covers {raster.location}" for raster in rasters[:_NAMES_SHOWN]]
    if not city.has_map:
        parts.append("area.square_centre says where a plain square lies")
    return "; ".join(parts)
