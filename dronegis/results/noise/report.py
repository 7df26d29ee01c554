"""The layer and the figures of a run's noise. docs/guides/noise.md defines them."""

from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.demand.addresses import unmapped_homes
from dronegis.geo.population.grid import PeopleGrid, shared_by_area
from dronegis.journal import Record
from dronegis.results.summary import Summary

if TYPE_CHECKING:
    from dronegis.results.noise.estimate import NoiseEstimate

_BANDS_FROM_DB = np.arange(30.0, 70, 5)
_THRESHOLDS_DB = (45, 55, 65)
_FARTHEST_PLACE_M = 10_000
"""A place that is further from the area is most likely a mistake, which must not be reported as a quiet place."""
_KEYS = (
    *("noise_dnl_max", "noise_max_lon", "noise_max_lat", "noise_days", "noise_dnl_at_places"),
    *("noise_km2_above", "noise_people_above", "noise_unknown_km2", "noise_buildings_above"),
    "noise_unmapped_homes",
)


def loudest_dnl_db(record: Record) -> float | None:
    """The figure `noise_dnl_max` alone, which is much quicker than `noise_results`."""
    noise = _estimate(record)
    return None if noise is None else float(noise.peaks_db[0])


def noise_results(record: Record) -> tuple[gpd.GeoDataFrame | None, Summary]:
    """The table of noise bands and the summary's figures. All are None if the noise is not known or nothing flew."""
    figures: Summary = dict.fromkeys(_KEYS)
    if (noise := _estimate(record)) is None:
        return None, figures
    projection, bands = record.city.projection, noise.bands(_BANDS_FROM_DB.tolist())
    [(lon, lat)] = projection.to_lonlat(noise.peaks_xy[:1]).tolist()
    area_km2 = shapely.area(bands) / 1e6
    figures |= {
        "noise_dnl_max": float(noise.peaks_db[0]),
        "noise_max_lon": lon,
        "noise_max_lat": lat,
        "noise_days": noise.days,
        "noise_km2_above": _above_thresholds(area_km2),
    }
    if places := record.scenario.impact.noise_places:
        figures["noise_dnl_at_places"] = [
            float(noise.level_db(xy[None])[0])
            if record.city.boundary.dwithin(shapely.Point(xy), _FARTHEST_PLACE_M)
            else None
            for xy in projection.to_xy(places)
        ]

    people = buildings = np.full(len(bands), np.nan)
    if record.population is not None:
        people, known_km2 = _people_in(bands, record.population.cells(noise.cell_m))
        figures["noise_people_above"] = _above_thresholds(people.round().astype(int))
        unknown_km2 = (area_km2 - known_km2)[_THRESHOLDS_DB[0] <= _BANDS_FROM_DB].sum()
        figures["noise_unknown_km2"] = round(abs(float(unknown_km2)), 4)
    if len(record.city.buildings):
        levels_db = noise.level_db(shapely.get_coordinates(shapely.centroid(record.city.buildings)))
        buildings, _ = np.histogram(levels_db, [*_BANDS_FROM_DB, np.inf])
        figures["noise_buildings_above"] = _above_thresholds(buildings)
    if record.city.has_map:
        is_above = noise.level_db(unmapped_homes(record.city)) >= _THRESHOLDS_DB[0]
        figures["noise_unmapped_homes"] = int(is_above.sum())

    columns = {
        "dnl_from_db": _BANDS_FROM_DB,
        "dnl_to_db": np.append(_BANDS_FROM_DB[1:], np.nan),
        "area_km2": area_km2,
        "people": people,
        "buildings": buildings,
    }
    table = gpd.GeoDataFrame(columns, geometry=projection.geometry_to_lonlat(bands), crs="EPSG:4326")
    return table[area_km2 > 0].reset_index(drop=True), figures


def _estimate(record: Record) -> "NoiseEstimate | None":
    # The places of a table of random distances are only drawn to have something to show.
    if record.scenario.drones.noise_sel_db is None or record.scenario.area.random_distances:
        return None
    from dronegis.results.noise.estimate import NoiseEstimate  # Numba is slow to import
    from dronegis.results.noise.sources import legs_in_the_air

    legs = legs_in_the_air(record)
    return NoiseEstimate(record, legs) if len(legs) else None


def _above_thresholds(by_band: NDArray[np.number]) -> dict[str, float]:
    return {str(limit_db): by_band[limit_db <= _BANDS_FROM_DB].sum().item() for limit_db in _THRESHOLDS_DB}


def _people_in(bands: NDArray[np.object_], grid: PeopleGrid) -> tuple[Floats, Floats]:
    """The people in each band, and its square kilometres whose population is known."""
    rows, columns = grid.people.shape
    origin_xy = np.array(grid.origin_xy)
    far_xy = origin_xy + grid.cell_m * np.array([columns, rows])
    people, known_km2 = np.zeros(len(bands)), np.zeros(len(bands))
    for index, band in enumerate(shapely.clip_by_rect(bands, *origin_xy, *far_xy)):
        if band.area:
            [m2] = shared_by_area(np.array([band]), np.ones((1, 1)), origin_xy, grid.cell_m, (rows, columns))
            people[index] = (m2 * grid.people).sum() / grid.cell_m**2
            known_km2[index] = (m2 * grid.known_share).sum() / 1e6
    return people, known_km2
