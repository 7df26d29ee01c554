"""The service that groups of orders received: those of one day, one depot or one pickup."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats
from dronegis.journal import DELIVERED, NONE, PENDING, Record
from dronegis.results.figures.order_terms import LATE_SLACK_MIN, available_min, by_order, late_min


def service_by(record: Record, group: NDArray[np.integer], groups: int) -> dict[str, NDArray[Any]]:
    """Columns with a row for each group, named like the summary's figures. A figure that does not exist is NaN.

    Args:
        record: The run.
        group: The group of each outcome, or NONE.
        groups: The number of groups.
    """
    outcomes, lateness_min = record.outcomes, late_min(record)
    delivered = (outcomes["status"] == DELIVERED) & (group != NONE)
    by_drone = outcomes["vehicle"] < record.scenario.all_drones

    def count(chosen: Bools) -> NDArray[np.intp]:
        return np.bincount(group[chosen & (group != NONE)], minlength=groups)

    def total(values: Floats) -> Floats:
        return np.bincount(group[delivered], values[delivered], groups).astype(float)

    deliveries, settled = count(delivered), count(outcomes["status"] != PENDING)
    on_time = count(lateness_min <= LATE_SLACK_MIN)
    columns: dict[str, NDArray[Any]] = {
        "orders": count(group != NONE),
        "delivered": deliveries,
        "undelivered": settled - deliveries,
        "delivered_by_drone": count(delivered & by_drone),
        "delivered_by_truck": count(delivered & ~by_drone),
        "on_time": on_time,
        "on_time_share": ratios(on_time, settled),
        "lateness_min": total(lateness_min),
        "weighted_lateness_min": total(lateness_min * by_order(record, record.terms, "priority", 1)),
    }
    starts_min = {"delivery_min": outcomes["placed_min"], "net_delivery_min": available_min(record)}
    for name, start_min in starts_min.items():
        minutes = outcomes["delivered_min"] - start_min
        columns[f"{name}_mean"] = ratios(total(minutes), deliveries)
        columns[f"{name}_p95"] = _percentiles(minutes[delivered], group[delivered], deliveries, 0.95)
    return columns


def ratios(parts: NDArray[Any], wholes: NDArray[Any]) -> Floats:
    """Each part divided by its whole, or NaN where the whole is 0."""
    return np.asarray(parts / np.where(wholes == 0, np.nan, wholes))


def _percentiles(values: Floats, group: NDArray[np.integer], sizes: NDArray[np.intp], share: float) -> Floats:
    """What `np.quantile` gives for the values of each group."""
    if not len(values):
        return np.full(len(sizes), np.nan)
    ranks = sizes.cumsum() - sizes + share * (sizes - 1)
    found = np.interp(ranks, np.arange(len(values)), values[np.lexsort((values, group))])
    return np.where(sizes > 0, found, np.nan)
