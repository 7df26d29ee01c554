"""The service, work and cost of each working day."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.cost import cost_parts
from dronegis.idle_usage import SiteCounts
from dronegis.journal import DRIVE, Record
from dronegis.results.figures.order_terms import available_min
from dronegis.results.figures.pricing import usage
from dronegis.results.figures.service import ratios, service_by
from dronegis.results.figures.working_time import WorkingTime, makespan_of, working_time
from dronegis.scenario.feeder_vans import with_feeder_vans


def day_figures(record: Record) -> dict[str, NDArray[Any]]:
    """The columns of the `days` table. Counts, distances, hours and costs add up to those of the summary."""
    time, scenario = working_time(record, makespan_of(record)), record.scenario
    dates = [record.working_days.date_of(day) for day in time.day.tolist()]
    service = service_by(record, time.row_at(available_min(record)), len(time.day))
    amounts = {
        **service,
        "open_hours": time.open_hours,
        "paid_hours": time.paid_hours,
        "drone_paid_hours": time.drone_hours,
        "truck_paid_hours": time.truck_hours,
        "overtime_hours": time.overtime_hours,
        **_travel(record, time),
    }
    sites = SiteCounts.of(record.depots)
    fleet = sites._asdict() | {"drones": scenario.all_drones, "trucks": scenario.trucks.count}
    cost = np.zeros(len(time.day))
    for row in range(len(cost)):
        used = usage(scenario, fleet | {name: column[row] for name, column in amounts.items()})
        cost[row] = sum(cost_parts(scenario.costs, used).values())
    if scenario.schedule.is_set:
        [(open_min, close_min)] = record.working_days.opening.spans or ()
        is_whole = np.isclose(60 * time.open_hours, close_min - open_min)
    else:
        is_whole = (service["orders"] > 0) & record.finished
    return {
        "day": time.day,
        "date": np.array([day.isoformat() if day else "" for day in dates], dtype=object),
        "open_min": time.open_min,
        "close_min": np.where(np.isinf(time.close_min), np.nan, time.close_min),
        "end_min": time.end_min,
        "is_whole": is_whole,
        **amounts,
        "cost": cost,
        "cost_per_delivery": ratios(cost, service["delivered"]),
    }


def first_date(days: pd.DataFrame) -> date | None:
    """Find the date of minute 0 in the table `days`, if the run has dates."""
    dated = days[days["date"].fillna("") != ""]
    if dated.empty:
        return None
    return date.fromisoformat(dated["date"].iloc[0]) - timedelta(days=int(dated["day"].iloc[0]))


def _travel(record: Record, time: WorkingTime) -> dict[str, NDArray[Any]]:
    legs, feeder_legs = record.legs, record.feeder_legs
    rows, feeder_rows = time.row_at(legs["start_min"]), time.row_at(_feeder_back_min(record) + 1e-6)
    transfer_rows = _transfer_rows(record, feeder_rows)
    by_drone = legs["vehicle"] < record.scenario.all_drones

    def daily(rows: NDArray[np.intp], values: Floats) -> Floats:
        return np.bincount(rows, values, len(time.day)).astype(float)

    truck_km = daily(rows, legs["metres"] * ~by_drone) / 1000
    feeder_km = daily(feeder_rows, feeder_legs["metres"]) / 1000
    drone_kwh = daily(rows, np.fmax(legs["start_wh"] - legs["end_wh"], 0)) / 1000
    return {
        "drone_km": daily(rows, legs["metres"] * by_drone) / 1000,
        "truck_km": truck_km,
        "feeder_km": feeder_km,
        "feeder_hours": daily(feeder_rows, feeder_legs["end_min"] - feeder_legs["start_min"]) / 60,
        "feeder_parcels": np.bincount(transfer_rows, minlength=len(time.day)),
        "drone_energy_kwh": drone_kwh,
        "energy_kwh": drone_kwh
        + truck_km * record.scenario.trucks.kwh_per_km
        + feeder_km * with_feeder_vans(record.scenario).trucks.kwh_per_km,
    }


def _transfer_rows(record: Record, feeder_rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """The day of each parcel on a feeder van, which is that of the van's run. `feeder_rows` has each leg's day."""
    legs, transfers = record.feeder_legs, record.transfers
    rows = np.zeros(len(transfers), dtype=np.intp)
    for van in np.unique(legs["vehicle"]):
        own_legs, carried = legs["vehicle"] == van, transfers["feeder"] == van
        begun = np.searchsorted(legs["start_min"][own_legs], transfers["loaded_min"][carried] + 1e-6)
        rows[carried] = feeder_rows[own_legs][np.maximum(begun - 1, 0)]
    return rows


def _feeder_back_min(record: Record) -> Floats:
    """When the run of each feeder leg ends. A run that ends at opening time belongs to the day that it supplies."""
    legs = record.feeder_legs  # the legs of one run follow each other in the journal
    warehouses = np.array(record.feeder_bases, dtype=int)[legs["vehicle"]]
    ends_run = (legs["activity"] == DRIVE) & (legs["depot"] == warehouses)
    ends_run |= np.append(np.diff(legs["vehicle"]) != 0, True)[: len(legs)]
    last_legs = np.flatnonzero(ends_run)
    return legs["end_min"][last_legs[np.searchsorted(last_legs, np.arange(len(legs)))]]
