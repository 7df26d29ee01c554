"""An estimate of where people live, from the use, the footprint and the floors of the buildings."""

import numpy as np
import shapely

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.city import City
from dronegis.geo.osm.building_tags import HOUSE_FLOORS
from dronegis.geo.population.population import Population

SMALLEST_HOME_M2 = 30.0
LARGEST_UNTAGGED_HOME_M2 = 2000.0
"""A larger building of which the map gives neither use nor height is taken to be a hall or a factory."""
HOUSE_M2 = 200.0
"""The floor area of an address that stands in for unmapped buildings."""


def home_area_m2(city: City) -> Floats:
    """The floor area in which people live, for each building of a city."""
    footprint_m2 = shapely.area(city.buildings)
    assumed = np.where(footprint_m2 <= LARGEST_UNTAGGED_HOME_M2, HOUSE_FLOORS, 0)
    floors = np.where(np.isnan(_floors(city)), assumed, _floors(city))
    return np.where(footprint_m2 >= SMALLEST_HOME_M2, footprint_m2 * floors, 0)


def estimate_population(city: City, total: float, unmapped_xy: Floats) -> Population:
    """Share people among the homes of a city by floor area. On the plain square they are spread evenly.

    Args:
        city: The city.
        total: The number of people who live inside its boundary.
        unmapped_xy: The addresses along streets that stand in for unmapped buildings, in metres.

    Raises:
        InputError: If the map has no home.
    """
    title = f"Population: an estimate, scaled to the {total:,.0f} people of demand.population_total"
    if not city.has_map:
        report = ReadingReport(title, ("the plain square has no buildings, so they are spread evenly",))
        return Population(np.array([city.boundary]), np.array([total]), is_estimate=True, report=report)

    mapped_m2 = home_area_m2(city)
    area_m2 = np.concatenate([mapped_m2, np.full(len(unmapped_xy), HOUSE_M2)])
    if not area_m2.any():
        raise InputError(
            f"the map of {city.name} has no homes for an estimate; give demand.population, a file"
        )
    people = total * area_m2 / area_m2.sum()
    half_side_m = np.sqrt(HOUSE_M2) / 2
    houses = shapely.box(*(unmapped_xy - half_side_m).T, *(unmapped_xy + half_side_m).T)

    def share(chosen: Floats) -> str:
        return f"{chosen.sum() / area_m2.sum():.0%}"

    notes = [
        f"shared by use, footprint and floors among {np.count_nonzero(mapped_m2):,} of {len(mapped_m2):,} "
        f"buildings, with {area_m2.sum() / total:,.0f} m² of floor for each person"
    ]
    if (untagged_m2 := mapped_m2[np.isnan(_floors(city))]).sum() >= 0.01 * area_m2.sum():
        notes.append(
            f"{share(untagged_m2)} of the people are in buildings whose use and height are not mapped"
        )
    if len(unmapped_xy):
        notes.append(
            f"{share(area_m2[len(mapped_m2) :])} of the people are spread evenly along streets that have few mapped "
            "buildings; dense districts there are underestimated"
        )
    return Population(
        np.concatenate([city.buildings, houses]),
        people,
        shapely.union_all([city.boundary, *city.water]),
        is_estimate=True,
        report=ReadingReport(title, tuple(notes)),
    )


def _floors(city: City) -> Floats:
    is_known = len(city.home_floors) == len(city.buildings)  # not in a city that was made without `load_city`
    return city.home_floors if is_known else np.full(len(city.buildings), np.nan)
