"""Select the part of a run that fits on one map page: the whole run, or its beginning if it is too large."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

if TYPE_CHECKING:
    import geopandas as gpd

    from dronegis.results import Run

MAX_ORDERS = 20_000
MAX_LEGS = 200_000
MAX_ROUTE_POINTS = 1_000_000


@dataclass(frozen=True)
class Excerpt:
    """The orders and legs to show, each sorted by time, and the minute at which playback ends.

    The legs include those of the feeder vans.
    """

    orders: gpd.GeoDataFrame
    legs: gpd.GeoDataFrame
    end_min: float
    omits_orders: bool
    omits_legs: bool


def whole_run(run: Run) -> Excerpt:
    """Select all orders and legs."""
    orders = run.orders.sort_values(["placed_min", "delivered_min"], kind="stable")
    legs = pd.concat([run.legs, run.feeder_legs]) if len(run.feeder_legs) else run.legs
    end_min = _latest(orders["placed_min"], orders["delivered_min"], legs["end_min"])
    legs = legs.sort_values("start_min", kind="stable")
    return Excerpt(orders, legs, end_min, omits_orders=False, omits_legs=False)


def excerpt_of(run: Run) -> Excerpt:
    """Select the earliest orders and legs of a run, within the limits that keep the page small and fast."""
    whole = whole_run(run)
    orders, legs, end_min = whole.orders.iloc[:MAX_ORDERS], whole.legs.iloc[: MAX_LEGS + 1], whole.end_min
    omits_orders = len(orders) < len(whole.orders)
    if omits_orders:
        end_min = _latest(orders["placed_min"], orders["delivered_min"])
        legs = legs[legs["start_min"] < end_min]

    points = np.cumsum(shapely.get_num_coordinates(np.asarray(legs.geometry)))
    fitting = min(MAX_LEGS, int(np.searchsorted(points, MAX_ROUTE_POINTS, side="right")))
    if fitting < len(legs):
        end_min = float(legs["start_min"].iloc[fitting])
        legs = legs.iloc[:fitting]
    return Excerpt(orders, legs, end_min, omits_orders, omits_legs=len(legs) < len(whole.legs))


def _latest(*columns: pd.Series) -> float:
    return max(float(np.nanmax(column.to_numpy(dtype=float), initial=0)) for column in columns)
