"""Pack the orders, vehicles, legs, depots and pickups for the map page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from dronegis.viz.packing import (
    MISSING,
    TICKS_PER_MIN,
    Grid,
    Json,
    encode_categories,
    encode_deltas,
    integers,
    row_indices,
    simplified,
)

if TYPE_CHECKING:
    import geopandas as gpd

    from dronegis.palette import DeliveryScale
    from dronegis.results import Run
    from dronegis.viz.excerpt import Excerpt


def pack_orders(run: Run, shown: Excerpt, scale: DeliveryScale, grid: Grid) -> Json:
    """Pack the orders that are shown, column by column.

    Times are in ticks (see `TICKS_PER_MIN`), weights in grams.
    """
    orders = shown.orders
    delivered = (orders["status"] == "delivered").to_numpy()
    times = ("placed", "deadline", "loaded", "delivered")
    return {
        "places": grid.pack(orders.geometry),
        "id": orders["order_id"].astype(str).tolist(),
        "grams": integers(orders["weight_kg"], 1000).tolist(),
        **{name: integers(orders[f"{name}_min"], TICKS_PER_MIN).tolist() for name in times},
        "timeClass": np.where(delivered, scale.classify(orders["net_delivery_min"]), MISSING).tolist(),
        "vehicle": row_indices(orders["vehicle_id"], run.vehicles["vehicle_id"]),
        "depot": row_indices(orders["depot_id"], run.depots["depot_id"]),
        **{name: encode_categories(orders[name]) for name in ("kind", "status", "reason")},
        **_optional_columns(run, orders),
    }


def _optional_columns(run: Run, orders: pd.DataFrame) -> Json:
    """Pack the columns that only some orders have. A column that no order has is left out."""
    depot_ids, net_min = run.depots["depot_id"], orders["net_delivery_min"]
    warehouses = dict(zip(run.transfers["order_id"], run.transfers["warehouse_id"], strict=True))
    origins = list(map(warehouses.get, orders["order_id"], orders["origin_id"]))
    minutes = {
        "ready": orders["ready_min"].where(orders["ready_min"] > orders["placed_min"]),
        "earliest": orders["earliest_min"],
        "atHub": orders["at_hub_min"],
        "net": net_min.where(orders["delivery_min"] - net_min >= 1 / TICKS_PER_MIN),
    }
    columns = {
        "pickup": row_indices(orders["pickup_id"], used_pickups(run)["pickup_id"]),
        "origin": row_indices(pd.Series(origins, dtype=object), depot_ids),
        "hub": row_indices(orders["hub_id"], depot_ids),
        **{name: integers(column, TICKS_PER_MIN).tolist() for name, column in minutes.items()},
    }
    packed: Json = {name: values for name, values in columns.items() if set(values) - {MISSING}}
    if (orders["priority"] != 1).any():
        packed["priority"] = orders["priority"].tolist()
    return packed


def used_pickups(run: Run) -> gpd.GeoDataFrame:
    """Return the pickups at which an order has been placed."""
    return run.pickups[run.pickups["orders"] > 0]


def pack_pickups(run: Run, grid: Grid) -> Json:
    """Pack the pickups. One that has no name is called by its id."""
    pickups = used_pickups(run)
    names = zip(pickups["name"].fillna(""), pickups["pickup_id"], strict=True)
    return {
        "places": grid.pack(pickups.geometry),
        "name": [name or pickup_id for name, pickup_id in names],
        "parcels": integers(pickups["orders"]).tolist(),
    }


def pack_fleet(run: Run, shown: Excerpt, grid: Grid) -> Json:
    """Pack the vehicles and their legs, grouped by vehicle. A path that is travelled twice is stored once."""
    vehicles = _with_feeders(run)
    owner = np.array(row_indices(shown.legs["vehicle_id"], vehicles["vehicle_id"]), dtype=int)
    legs = shown.legs.iloc[np.argsort(owner, kind="stable")]
    lines = np.array(legs.geometry)
    path, _ = pd.factorize(shapely.to_wkb(lines))
    paths = lines[np.unique(path, return_index=True)[1]]
    winding = shapely.get_num_coordinates(paths) > 2
    paths[winding] = simplified(paths[winding], tolerance_m=1)
    start, end = integers(legs["start_min"], TICKS_PER_MIN), integers(legs["end_min"], TICKS_PER_MIN)
    percent_per_wh = 100 / run.scenario.drones.battery_wh
    return {
        "places": grid.pack(vehicles.geometry),
        "id": vehicles["vehicle_id"].astype(str).tolist(),
        "kind": encode_categories(vehicles["kind"]),
        "truck": row_indices(vehicles["truck_id"], vehicles["vehicle_id"]),
        "legCount": np.bincount(owner, minlength=len(vehicles)).tolist(),
        "paths": grid.pack(paths),
        "legs": {
            "path": encode_deltas(path),
            "start": encode_deltas(start),
            "duration": (end - start).tolist(),
            "activity": encode_categories(legs["activity"]),
            "grams": integers(legs["load_kg"], 1000).tolist(),
            "chargeStart": integers(legs["battery_start_wh"], percent_per_wh).tolist(),
            "chargeEnd": integers(legs["battery_end_wh"], percent_per_wh).tolist(),
            "order": encode_deltas(np.array(row_indices(legs["order_id"], shown.orders["order_id"]))),
        },
    }


def _with_feeders(run: Run) -> gpd.GeoDataFrame:
    """The fleet, followed by each feeder van that has run, at the place where its first leg starts."""
    if run.feeder_legs.empty:
        return run.vehicles
    first_legs = run.feeder_legs.drop_duplicates("vehicle_id")
    homes = shapely.get_point(np.asarray(first_legs.geometry), 0)
    feeders = first_legs[["vehicle_id", "kind", "geometry"]].set_geometry(homes, crs=run.vehicles.crs)
    return pd.concat([run.vehicles, feeders.assign(truck_id="")])


def pack_depots(run: Run, grid: Grid, *, with_cells: bool) -> Json:
    """Pack the depots, and the outlines of their Voronoi cells if `with_cells` is true."""
    depots = run.depots
    return {
        "places": grid.pack(depots.geometry),
        "id": depots["depot_id"].astype(str).tolist(),
        "name": depots["name"].fillna("").astype(str).tolist(),
        "role": depots["role"].fillna("").tolist(),
        "parcels": integers(depots["orders"]).tolist(),
        "borders": grid.pack(cell_borders(run) if with_cells else []),
    }


def cell_borders(run: Run) -> np.ndarray:
    """The outlines of the depots' Voronoi cells, as lines."""
    cells = np.array(run.cells.geometry, dtype=object)
    outlines = shapely.get_rings(shapely.get_parts(shapely.get_parts(cells)))
    # Merge the edges that neighbouring cells share. A dashed line that is drawn twice can look solid.
    return shapely.get_parts(shapely.line_merge(shapely.union_all(outlines, grid_size=1e-7)))
