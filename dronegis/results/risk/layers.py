"""The layers `flights` and `population`, in longitude and latitude."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from dronegis.geo.ground_risk.density import CELLS_PER_SIDE, density_map
from dronegis.journal import Record
from dronegis.results.overflights import flight_legs, tracks_of
from dronegis.results.risk.ground_risk import flight_risks
from dronegis.results.tables import order_ids, projected, vehicle_columns


def flights(record: Record) -> gpd.GeoDataFrame | None:
    """One row for each flight, with its track and its ground risk. None if the run has no population."""
    risks = flight_risks(record)
    if risks is None:
        return None
    legs, flight_of = flight_legs(record.legs)
    lines = shapely.linestrings(tracks_of(legs).reshape(-1, 2), indices=flight_of.repeat(2))
    columns = {
        "vehicle_id": vehicle_columns(record, risks.pop("vehicle").to_numpy())["vehicle_id"],
        "order_id": order_ids(record, risks.pop("order").to_numpy()),
        **{name: values.to_numpy() for name, values in risks.items()},
    }
    return projected(record, columns, shapely.remove_repeated_points(lines))


def population(record: Record) -> gpd.GeoDataFrame | None:
    """One row for each square of the size that SORA suggests, except those that are known to be empty."""
    if record.population is None:
        return None
    density, side = density_map(record.population, record.scenario.drones.altitude_m), CELLS_PER_SIDE
    people = density.people.reshape(len(density.people) // side, side, -1, side).sum(axis=(1, 3))
    per_km2 = density.square_per_km2[side // 2 :: side, side // 2 :: side]
    rows, columns = np.nonzero(per_km2 != 0)
    corners = np.column_stack([columns, rows, columns + 1, rows + 1]) * side * density.cell_m
    squares = shapely.box(*(corners + np.tile(density.origin_xy, 2)).T)
    by_cell = density.per_km2.reshape(len(people), side, -1, side)[rows, :, columns].reshape(-1, side * side)
    # The limits of the classes are whole numbers, so rounding down changes no class.
    texts = [" ".join(f"{each:.0f}" for each in cells) for cells in np.floor(by_cell.round(6)).tolist()]
    table = {
        "people": people[rows, columns],
        "people_per_km2": per_km2[rows, columns],
        "cell_people_per_km2": np.array(texts, dtype=object),
    }
    return projected(record, table, squares)


def population_figures(record: Record) -> dict[str, Any]:
    """The summary's keys for the people in and around the area."""
    people = record.population
    return {
        "population": None if people is None else float(people.people.sum()),
        "population_is_estimate": None if people is None else people.is_estimate,
    }
