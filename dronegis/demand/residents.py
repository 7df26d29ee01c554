"""Shares the population among the addresses, so that random orders and depots follow it."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from dronegis.arrays import Bools, Floats
from dronegis.demand.addresses import Addresses
from dronegis.demand.street_access import is_served
from dronegis.errors import InputError
from dronegis.geo import City
from dronegis.geo.population.estimate import HOUSE_M2, estimate_population, home_area_m2
from dronegis.geo.population.population import Population
from dronegis.scenario import Demand

LEAST_COVERED_SHARE = 0.5
"""A file must have figures for this share of the addresses. With fewer, most of the demand would be a guess."""
_SEAM_M = 2.0
"""An address this near to a unit belongs to it, so that slivers between units are no gaps."""
_NO_HOME_M2 = 1e-3
"""The floor area of a building that is no home. It gets people only in a unit that has no homes."""


def addresses_and_population(
    demand: Demand, city: City, other_xy: Floats | None = None
) -> tuple[Addresses, Population | None]:
    """The addresses of a city with their shares of the demand, and its population if the scenario gives one.

    Args:
        demand: The `[demand]` table of a scenario.
        city: The city.
        other_xy: Places in metres around which people are needed too, such as given orders and depots.

    Raises:
        InputError: If the population file cannot be read, or covers too little of the area.
    """
    addresses = Addresses.of(city)
    if not (demand.population or demand.population_total):
        return addresses, None
    if city.table:
        raise InputError(
            "area.random_distances has no positions for people; remove demand.population and population_total"
        )
    xy = addresses.xy if city.has_map else addresses.representative()
    floor_m2, is_building = _floor_areas(city, xy)
    if demand.population:
        from dronegis.geo.population.reading import read_population

        other_xy = np.empty((0, 2)) if other_xy is None else other_xy
        population = read_population(demand.population, demand, city, other_xy)
        xy, weights, notes = _residents(population, city, xy, np.maximum(floor_m2, _NO_HOME_M2), demand)
        report = replace(population.report, notes=(*population.report.notes, *notes))
        population = replace(population, report=report)
    else:
        assert demand.population_total
        population, weights = estimate_population(city, demand.population_total, xy[~is_building]), floor_m2
        if not city.has_map:
            return addresses, population
        if not weights.any():
            raise InputError(f"no street of {city.name} leads to a home; give demand.population, a file")

    xy, weights = xy[weights > 0], weights[weights > 0]
    # As in `Addresses.of`, this order makes every k-th address a stratified sample.
    order = KDTree(xy, leafsize=1).indices
    return Addresses(xy[order], shares=weights[order] / weights.sum(), city=city), population


def _floor_areas(city: City, xy: Floats) -> tuple[Floats, Bools]:
    """The floor area of the homes at each address, and whether the address is a mapped building."""
    apart_m, building = KDTree(shapely.get_coordinates(shapely.point_on_surface(city.buildings))).query(xy)
    is_building = apart_m == 0
    floor_m2 = np.full(len(xy), HOUSE_M2)
    floor_m2[is_building] = home_area_m2(city)[building[is_building]]
    return floor_m2, is_building


def _residents(
    population: Population, city: City, xy: Floats, floor_m2: Floats, demand: Demand
) -> tuple[Floats, Floats, list[str]]:
    """The addresses with any that had to be added, the people at each, and notes for the report."""
    residents, spare_xy = _inside_area(population, city)
    covered, unit = shapely.STRtree(population.shapes).query_nearest(
        shapely.points(xy), _SEAM_M, all_matches=False
    )
    unit_floor_m2 = np.bincount(unit, floor_m2[covered], len(residents))
    people = np.zeros(len(xy))
    people[covered] = residents[unit] * floor_m2[covered] / unit_floor_m2[unit]

    # A unit with people and no address gets one, if a street leads there.
    no_address = np.flatnonzero((residents > 0) & (unit_floor_m2 == 0))
    added = (
        no_address[is_served(city, spare_xy[no_address])] if city.has_map and len(no_address) else no_address
    )
    placed = people.sum() + residents[added].sum()
    if not placed:
        raise InputError(
            f"{demand.population} has no people at the addresses of {city.name}; check that it covers the area"
        )
    notes = [f"{residents.sum():,.0f} of them live inside the area"]
    if (unserved := residents.sum() - placed) >= 0.5:
        notes.append(f"{unserved:,.0f} people live where no street leads, and place no random orders")

    is_gap = np.ones(len(xy), dtype=bool)
    is_gap[covered] = False
    gaps = f"{np.count_nonzero(is_gap):,} of {len(xy):,} addresses ({is_gap.mean():.0%})"
    if demand.population_gaps == "empty":
        notes += [f"{gaps} have no figure, and place no random orders"] if is_gap.any() else []
    elif is_gap.mean() > 1 - LEAST_COVERED_SHARE:
        raise InputError(
            f"{demand.population} has no figure for {gaps} of {city.name}. Use a file that covers the area, or a "
            'smaller area. If the file leaves out the land on which nobody lives, set demand.population_gaps = "empty"'
        )
    elif is_gap.any():
        people[is_gap] = floor_m2[is_gap] * placed / floor_m2[covered].sum()
        notes.append(
            f"{gaps} have no figure. They order as often as similar addresses elsewhere, and the density there "
            'is unknown. If nobody lives there, set demand.population_gaps = "empty"'
        )
    return np.vstack([xy, spare_xy[added]]), np.concatenate([people, residents[added]]), notes


def _inside_area(population: Population, city: City) -> tuple[Floats, Floats]:
    """For each unit, its people inside the boundary, and a position (metres) that can stand for them."""
    if population.points_xy is not None:
        return population.people * shapely.contains_xy(
            city.boundary, population.points_xy
        ), population.points_xy
    shapes, tree = population.shapes.copy(), shapely.STRtree(population.shapes)
    share = np.zeros(len(shapes))
    share[tree.query(city.boundary, "intersects")] = 1
    cut = tree.query(city.boundary.boundary, "intersects")
    dry = shapely.difference(shapes[cut], shapely.union_all(city.water))
    cut, dry = cut[shapely.area(dry) > 0], dry[shapely.area(dry) > 0]
    inside = shapely.intersection(dry, city.boundary)
    share[cut] = shapely.area(inside) / shapely.area(dry)
    shapes[cut] = np.where(share[cut] > 0, inside, dry)
    return population.people * share, shapely.get_coordinates(shapely.point_on_surface(shapes))
