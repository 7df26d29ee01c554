"""The journal as tables in longitude and latitude. docs/reference/results.md describes the columns."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from shapely.ops import substring

from dronegis.arrays import Floats
from dronegis.geo import Roads
from dronegis.geo.depots.voronoi import voronoi_cells
from dronegis.geo.projection import unwrapped
from dronegis.geo.roads.table_roads import TableRoads
from dronegis.geo.roads.traffic import without_traffic
from dronegis.journal import (
    ACTIVITIES,
    DRIVE,
    INCIDENTS,
    NONE,
    STATUSES,
    Record,
    depot_id,
    time_split,
    vehicle_id,
)
from dronegis.results.figures.charging import depot_charging
from dronegis.results.figures.days import day_figures
from dronegis.results.figures.order_terms import available_min, by_order
from dronegis.results.figures.service import service_by
from dronegis.results.figures.working_time import makespan_of, working_time
from dronegis.results.risk.ground_risk import people_overflown
from dronegis.results.terrain import altitude_texts
from dronegis.results.weather_table import weather
from dronegis.routing.truck_roads import truck_roads
from dronegis.scenario.feeder_vans import with_feeder_vans

_SERVICE_BY_ORIGIN = (
    "delivered",
    "on_time",
    "on_time_share",
    "delivery_min_mean",
    "delivery_min_p95",
    "net_delivery_min_mean",
)


def orders(record: Record) -> gpd.GeoDataFrame:
    """One row for each order, in the sequence in which they were placed."""
    record = replace(record, outcomes=record.outcomes[np.argsort(record.outcomes["order"])])
    rows = record.outcomes
    lonlat = record.city.projection.to_lonlat(np.column_stack([rows["x"], rows["y"]]))
    columns = {
        "order_id": order_ids(record, rows["order"]),
        "lon": lonlat[:, 0],
        "lat": lonlat[:, 1],
        "weight_kg": rows["weight_kg"],
        "placed_min": rows["placed_min"],
        "deadline_min": np.where(np.isinf(rows["deadline_min"]), np.nan, rows["deadline_min"]),
        "loaded_min": rows["loaded_min"],
        "delivered_min": rows["delivered_min"],
        "delivery_min": rows["delivered_min"] - rows["placed_min"],
        **time_split(rows),
        **vehicle_columns(record, rows["vehicle"]),
        "depot_id": _depot_ids(record, rows["depot"]),
        "status": _labels(STATUSES, rows["status"]),
        "reason": _labels(record.reasons, rows["reason"]),
        "why_not_drone": _labels(record.reasons, rows["why_not_drone"]),
        **_detail_columns(record),
    }
    if (overflown := people_overflown(record)) is not None:
        columns["people_overflown"] = overflown
    return _frame(
        columns | _extra_columns(record, columns),
        shapely.points(unwrapped(lonlat, record.city.projection.lon)),
    )


def _detail_columns(record: Record) -> dict[str, NDArray[Any]]:
    """The pickup, origin, time limits, hub and working day of each outcome."""
    terms, time = record.terms, working_time(record, makespan_of(record))
    pickup, origin = (by_order(record, terms, field, NONE) for field in ("pickup", "origin"))
    pickup_lonlat = np.vstack([_pickups_lonlat(record), [np.nan, np.nan]])[pickup]
    limits_min = {
        field: by_order(record, terms, field, np.nan)
        for field in ("ready_min", "earliest_min", "pickup_deadline_min")
    }
    start_min = available_min(record)
    return {
        "pickup_id": _pickup_ids(record, pickup),
        "pickup_name": _labels(record.pickup_names, pickup),
        "pickup_lon": pickup_lonlat[:, 0],
        "pickup_lat": pickup_lonlat[:, 1],
        "origin": _labels(record.depots.names, origin),
        "origin_id": _depot_ids(record, origin),
        **{
            field: np.where(np.isfinite(minutes) & (minutes != 0), minutes, np.nan)
            for field, minutes in limits_min.items()
        },
        "priority": by_order(record, terms, "priority", 1),
        "hub_id": _depot_ids(record, by_order(record, record.transfers, "hub", NONE)),
        "at_hub_min": by_order(record, record.transfers, "unloaded_min", np.nan),
        "working_day": time.day[time.row_at(start_min)],
        "net_delivery_min": record.outcomes["delivered_min"] - start_min,
    }


def legs(record: Record) -> gpd.GeoDataFrame:
    """One row for each leg, vehicle by vehicle in order of time."""
    rows = record.legs[np.argsort(record.legs["vehicle"], kind="stable")]
    table = _legs_table(record, record.roads, rows, vehicle_columns(record, rows["vehicle"]))
    if record.terrain:
        altitudes = altitude_texts(record.terrain, record.scenario.drones.altitude_m, rows)
        table.insert(len(table.columns) - 1, "altitudes_m", altitudes)
    return table


def feeder_legs(record: Record) -> gpd.GeoDataFrame:
    """One row for each leg of a feeder van, with the columns of `legs`."""
    rows = np.sort(record.feeder_legs, order=["vehicle", "start_min"])
    kinds = np.full(len(rows), "feeder", dtype=object)
    roads = record.roads
    if len(rows) and not record.scenario.trucks.travel_table:
        roads = truck_roads(record.city, with_feeder_vans(record.scenario))
    return _legs_table(
        record, roads, rows, {"vehicle_id": _feeder_ids(record, rows["vehicle"]), "kind": kinds}
    )


def _legs_table(
    record: Record, roads: Roads, rows: NDArray[np.void], vehicle: dict[str, Any]
) -> gpd.GeoDataFrame:
    starts = np.column_stack([rows["start_x"], rows["start_y"]])
    ends = np.column_stack([rows["end_x"], rows["end_y"]])
    lines = np.asarray(shapely.linestrings(np.stack([starts, ends], axis=1)))
    drives = np.flatnonzero(rows["activity"] == DRIVE)
    if len(drives):
        lines[drives] = roads.lines(starts[drives], ends[drives])
    if len(drives) and not record.finished:
        for drive, whole in zip(drives, roads.drives(starts[drives], ends[drives]), strict=True):
            if (done_m := rows["metres"][drive]) < whole.km * 1000 - 1e-3:
                lines[drive] = substring(lines[drive], 0, done_m / (whole.km * 1000), normalized=True)
    columns = {
        **vehicle,
        "activity": _labels(ACTIVITIES, rows["activity"]),
        "start_min": rows["start_min"],
        "end_min": rows["end_min"],
        "km": rows["metres"] / 1000,
        "load_kg": rows["load_kg"],
        "battery_start_wh": rows["start_wh"],
        "battery_end_wh": rows["end_wh"],
        "order_id": order_ids(record, rows["order"]),
        "depot_id": _depot_ids(record, rows["depot"]),
    }
    return projected(record, columns, lines)


def vehicles(record: Record) -> gpd.GeoDataFrame:
    """One row for each vehicle, where it started."""
    bases, drones = np.array(record.bases, dtype=int), record.scenario.all_drones
    xy = record.depots.xy[bases]
    depot_drones, per_truck = record.scenario.drones.count, record.scenario.trucks.drones_per_truck
    if len(bases) > drones:
        xy[depot_drones:] = record.roads.kerbs(xy[depot_drones:])
    carriers = np.full(len(bases), NONE)
    carriers[depot_drones:drones] = np.repeat(np.arange(drones, len(bases)), per_truck)
    columns = {
        **vehicle_columns(record, np.arange(len(bases))),
        "depot_id": _depot_ids(record, bases),
        "truck_id": vehicle_columns(record, carriers)["vehicle_id"],
    }
    return projected(record, columns, shapely.points(xy))


def depots(record: Record) -> gpd.GeoDataFrame:
    """One row for each depot."""
    count, outcomes, warehouses = len(record.depots.xy), record.outcomes, record.depots.warehouses
    loaded_at = np.where(np.isfinite(outcomes["loaded_min"]), outcomes["depot"], NONE)
    origin = by_order(record, record.terms, "origin", NONE)
    service = service_by(record, np.where(origin == NONE, loaded_at, origin), count)
    lonlat = record.city.projection.to_lonlat(record.depots.xy)
    columns = {
        "depot_id": _depot_ids(record, np.arange(count)),
        "name": record.depots.names,
        "lon": lonlat[:, 0],
        "lat": lonlat[:, 1],
        "orders": service.pop("orders"),
        **depot_charging(record, working_time(record, makespan_of(record)).working),
        "role": [
            ("warehouse" if index in warehouses else "hub") if warehouses else "" for index in range(count)
        ],
        **{name: service[name] for name in _SERVICE_BY_ORIGIN},
    }
    return _frame(columns, shapely.points(unwrapped(lonlat, record.city.projection.lon)))


def pickups(record: Record) -> gpd.GeoDataFrame:
    """One row for each place at which an order is collected, with the service of its orders."""
    lonlat, count = _pickups_lonlat(record), len(record.pickup_names)
    service = service_by(record, by_order(record, record.terms, "pickup", NONE), count)
    columns = {
        "pickup_id": _pickup_ids(record, np.arange(count)),
        "name": _labels(record.pickup_names, np.arange(count)),
        "lon": lonlat[:, 0],
        "lat": lonlat[:, 1],
        **{name: service[name] for name in ("orders", *_SERVICE_BY_ORIGIN)},
    }
    table = _frame(columns, shapely.points(unwrapped(lonlat, record.city.projection.lon)))
    return table[service["orders"] > 0].reset_index(drop=True)  # a running model may know of later pickups


def transfers(record: Record) -> gpd.GeoDataFrame:
    """One row for each parcel that a feeder van took to a hub, at that hub."""
    rows = record.transfers
    weight_kg = record.outcomes["weight_kg"][np.argsort(record.outcomes["order"])]
    columns = {
        "order_id": order_ids(record, rows["order"]),
        "vehicle_id": _feeder_ids(record, rows["feeder"]),
        "warehouse_id": _depot_ids(record, rows["warehouse"]),
        "hub_id": _depot_ids(record, rows["hub"]),
        "weight_kg": weight_kg[rows["order"]],
        **{name: rows[name] for name in ("loaded_min", "unloaded_min")},
    }
    return projected(record, columns, shapely.points(record.depots.xy[rows["hub"]]))


def days(record: Record) -> gpd.GeoDataFrame:
    """One row for each working day, at the centre of the area."""
    columns = day_figures(record)
    return projected(record, columns, np.full(len(columns["day"]), record.city.boundary.centroid))


def batteries(record: Record) -> gpd.GeoDataFrame:
    """One row for each stay of a spare battery at a depot."""
    rows = np.sort(record.stays, order=["battery", "left_min"])
    columns = {
        "battery_id": np.array([f"battery-{index + 1}" for index in rows["battery"]], dtype=object),
        "depot_id": _depot_ids(record, rows["depot"]),
        **{end: vehicle_columns(record, rows[end])["vehicle_id"] for end in ("from_vehicle", "to_vehicle")},
        **{
            name: rows[name]
            for name in ("left_min", "left_wh", "charge_start_min", "charge_end_min", "fitted_min")
        },
    }
    return projected(record, columns, shapely.points(record.depots.xy[rows["depot"]]))


def incidents(record: Record) -> gpd.GeoDataFrame:
    """One row for each time that a drone turned back, had to land or broke down, at that place."""
    rows = record.incidents
    columns = {
        "vehicle_id": vehicle_columns(record, rows["vehicle"])["vehicle_id"],
        "incident": _labels(INCIDENTS, rows["kind"]),
        "minute": rows["minute"],
    }
    return projected(record, columns, shapely.points(np.column_stack([rows["x"], rows["y"]])))


def carries(record: Record) -> gpd.GeoDataFrame:
    """One row for each parcel that a vehicle brought back or gave to its drone, at its depot."""
    rows = record.carries
    columns = {
        "order_id": order_ids(record, rows["order"]),
        "vehicle_id": vehicle_columns(record, rows["vehicle"])["vehicle_id"],
        "depot_id": _depot_ids(record, rows["depot"]),
        **{name: rows[name] for name in ("weight_kg", "loaded_min", "unloaded_min")},
    }
    return projected(record, columns, shapely.points(record.depots.xy[rows["depot"]]))


def travel(record: Record) -> gpd.GeoDataFrame:
    """The rows of the scenario's travel table that trucks drove, so that the audit does not need the file."""
    table = without_traffic(record.roads)
    rows = np.concatenate([legs[legs["activity"] == DRIVE] for legs in (record.legs, record.feeder_legs)])
    if not isinstance(table, TableRoads):
        no_names, no_numbers = np.empty(0, dtype=object), np.empty(0)
        return _frame(
            {"origin": no_names, "destination": no_names, "seconds": no_numbers, "metres": no_numbers}, []
        )
    ends = [table.places(np.column_stack([rows[f"{end}_x"], rows[f"{end}_y"]])) for end in ("start", "end")]
    origins, destinations = np.unique(ends, axis=1)
    columns = {
        "origin": _labels(table.names, origins),
        "destination": _labels(table.names, destinations),
        "seconds": table.seconds[origins, destinations],
        "metres": table.metres[origins, destinations],
    }
    return projected(record, columns, table.lines(table.xy[origins], table.xy[destinations]))


def cells(record: Record) -> gpd.GeoDataFrame:
    """The part of the area that is nearest to each depot."""
    shapes = voronoi_cells(record.depots.xy, record.city.boundary)
    columns = {"depot_id": _depot_ids(record, np.arange(len(shapes))), "area_km2": shapely.area(shapes) / 1e6}
    return projected(record, columns, shapes)


def streets(record: Record) -> gpd.GeoDataFrame:
    """The streets that trucks can use. If those are cargo bikes, the streets of their feeder vans follow."""
    networks = [record.scenario.trucks.network]
    if record.feeder_bases and "drive" not in networks:
        networks.append("drive")
    table = pd.concat([record.city.streets_of(network).assign(network=network) for network in networks])
    columns = {name: table[name].to_numpy() for name in ("highway", "name", "speed_kmh", "oneway", "network")}
    return projected(record, columns, table.geometry.to_numpy())


def buildings(record: Record) -> gpd.GeoDataFrame:
    """The city's buildings, with the flights that passed each."""
    from dronegis.results.overflights import count_overflights  # Numba is slow to import

    counts = count_overflights(record.legs, record.city.buildings, record.scenario.impact.overflight_m)
    return projected(record, {"overflights": counts}, record.city.buildings)


def zones(record: Record) -> gpd.GeoDataFrame:
    """The no-fly zones that drones had to avoid, with their buffer."""
    columns = {"name": np.array(record.zones.names, dtype=object)}
    if record.scenario.airspace.max_ground_risk_class:
        columns["cause"] = np.array(list(map(str, record.zones.causes)), dtype=object)
    return projected(record, columns, record.zones.shapes)


LAYERS: dict[str, Callable[[Record], gpd.GeoDataFrame]] = {
    "orders": orders,
    "legs": legs,
    "vehicles": vehicles,
    "depots": depots,
    "batteries": batteries,
    "incidents": incidents,
    "carries": carries,
    "pickups": pickups,
    "transfers": transfers,
    "feeder_legs": feeder_legs,
    "days": days,
    "weather": weather,
    "travel": travel,
    "cells": cells,
    "zones": zones,
    "streets": streets,
    "area": lambda record: projected(record, {}, np.array([record.city.boundary])),
    "buildings": buildings,
    "water": lambda record: projected(record, {}, record.city.water),
    "parks": lambda record: projected(record, {}, record.city.parks),
}


def _frame(columns: dict[str, Any], geometry: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(geometry), crs="EPSG:4326")


def projected(record: Record, columns: dict[str, Any], geometry: Any) -> gpd.GeoDataFrame:
    return _frame(columns, record.city.projection.geometry_to_lonlat(geometry))


def _labels(names: Sequence[str], codes: NDArray[np.integer]) -> NDArray[np.object_]:
    """The name of each code, and "" for NONE."""
    assert NONE == -1
    return np.array([*map(str, names), ""], dtype=object)[codes]


def order_ids(record: Record, codes: NDArray[np.integer]) -> NDArray[np.object_]:
    return _labels(
        [record.order_ids.get(number) or _unnamed(record, number) for number in range(len(record.outcomes))],
        codes,
    )


def _extra_columns(record: Record, columns: dict[str, Any]) -> dict[str, NDArray[np.object_]]:
    """The user's own columns. A GeoPackage ignores the case of names, and keeps some for itself."""
    taken, extras = {*columns, "geometry", "geom", "fid"}, {}
    for name, texts in record.order_extras.items():
        while name.casefold() in taken:
            name = f"input_{name}"
        taken.add(name.casefold())
        extras[name] = np.array([texts.get(order, "") for order in columns["order_id"]], dtype=object)
    return extras


def _unnamed(record: Record, number: int) -> str:
    # Orders added by `rush` get a prefix, because the user's own ids may be numbers too.
    return f"extra-{number + 1}" if record.order_ids else str(number + 1)


def _depot_ids(record: Record, codes: NDArray[np.integer]) -> NDArray[np.object_]:
    return _labels([depot_id(index) for index in range(len(record.depots.xy))], codes)


def _pickup_ids(record: Record, codes: NDArray[np.integer]) -> NDArray[np.object_]:
    return _labels([f"pickup-{index + 1}" for index in range(len(record.pickup_names))], codes)


def _pickups_lonlat(record: Record) -> Floats:
    terms = record.terms[record.terms["pickup"] != NONE]
    xy = np.zeros((len(record.pickup_names), 2))
    xy[terms["pickup"]] = np.column_stack([terms["pickup_x"], terms["pickup_y"]])
    return record.city.projection.to_lonlat(xy)


def _feeder_ids(record: Record, codes: NDArray[np.integer]) -> NDArray[np.object_]:
    return _labels([f"feeder-{index + 1}" for index in range(len(record.feeder_bases))], codes)


def vehicle_columns(record: Record, codes: NDArray[np.integer]) -> dict[str, NDArray[np.object_]]:
    drones, trucks = record.scenario.all_drones, record.scenario.trucks.count
    return {
        "vehicle_id": _labels([vehicle_id(index, drones) for index in range(drones + trucks)], codes),
        "kind": _labels(["drone"] * drones + ["truck"] * trucks, codes),
    }
