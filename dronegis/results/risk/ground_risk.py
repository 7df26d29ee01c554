"""The ground risk of each flight and of the whole run, and the people that the flights pass over."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dronegis.arrays import Floats, Ints
from dronegis.geo.ground_risk.density import density_map
from dronegis.geo.ground_risk.sora import buffer_m, missing_keys, risk_classes
from dronegis.journal import DELIVERED, NONE, Record
from dronegis.results.overflights import flight_legs, tracks_of

_KEYS = (
    "ground_risk_class",
    "ground_risk_class_known",
    "flights_by_risk_class",
    "flights_over_unknown",
    "people_overflown_per_delivery",
)


def flight_risks(record: Record) -> pd.DataFrame | None:
    """One row for each flight, numbered as by `flight_legs`. None if the run has no population."""
    if record.population is None:
        return None
    from dronegis.geo.ground_risk.footprints import footprints_of  # Numba is slow to import

    drones, (legs, flight_of) = record.scenario.drones, flight_legs(record.legs)
    density = density_map(record.population, drones.altitude_m)
    found = footprints_of(density, tracks_of(legs), flight_of, buffer_m(record.scenario))
    numbers = np.arange(len(found.people))
    first, last = legs[flight_of.searchsorted(numbers)], legs[flight_of.searchsorted(numbers, "right") - 1]
    columns = {
        "vehicle": first["vehicle"],
        "order": _orders_served(first, record.outcomes),
        "start_min": first["start_min"],
        "end_min": last["end_min"],
        "people_overflown": found.people,
        "people_per_km2": found.per_km2,
        "over_unknown": found.has_unknown,
    }
    if not missing_keys(drones):
        columns["ground_risk_class"] = risk_classes(
            drones, np.where(found.has_unknown, np.nan, found.per_km2)
        )
    return pd.DataFrame(columns)


def _orders_served(legs: NDArray[np.void], outcomes: NDArray[np.void]) -> Ints:
    """The order of each flight. A flight with none counts for the drone's last order, or else for its first."""
    carrier = pd.Series(outcomes["vehicle"], outcomes["order"]).reindex(legs["order"]).to_numpy()
    # A truck's drone also flies, empty, to the truck's own customers, where the two meet.
    is_served = (legs["order"] != NONE) & ((carrier == legs["vehicle"]) | (legs["load_kg"] > 0))
    orders = pd.Series(np.where(is_served, legs["order"], np.nan))
    return orders.groupby(legs["vehicle"]).ffill().groupby(legs["vehicle"]).bfill().fillna(NONE).to_numpy(int)


def people_overflown(record: Record) -> Floats | None:
    """For each order by its index, the people under its flights. NaN if it has none, or none over known land."""
    flights = flight_risks(record)
    if flights is None:
        return None
    by_order = flights.dropna(subset="people_per_km2").groupby("order")["people_overflown"].sum()
    return by_order.reindex(np.sort(record.outcomes["order"])).to_numpy(float)


def risk_figures(record: Record, flights: pd.DataFrame | None) -> dict[str, Any]:
    """The summary's keys, from the table of `flight_risks`. A figure whose inputs are missing is None."""
    figures: dict[str, Any] = dict.fromkeys(_KEYS)
    if flights is None or flights.empty:
        return figures
    outcomes = record.outcomes
    flown = ((outcomes["status"] == DELIVERED) & (outcomes["vehicle"] < record.scenario.all_drones)).sum()
    known_per_km2 = flights["people_per_km2"].dropna().to_numpy()
    figures["flights_over_unknown"] = int(flights["over_unknown"].sum())
    if flown and len(known_per_km2):
        figures["people_overflown_per_delivery"] = float(flights["people_overflown"].sum() / flown)
    if "ground_risk_class" in flights:
        classes, counts = np.unique(flights["ground_risk_class"], return_counts=True)
        figures["ground_risk_class"] = int(classes[-1])
        figures["flights_by_risk_class"] = dict(zip(map(str, classes), counts.tolist(), strict=True))
        if len(known_per_km2):
            figures["ground_risk_class_known"] = int(
                risk_classes(record.scenario.drones, known_per_km2).max()
            )
    return figures
