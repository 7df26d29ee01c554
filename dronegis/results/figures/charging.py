"""The use of each depot's chargers and batteries."""

import numpy as np

from dronegis.arrays import Floats
from dronegis.journal import CHARGE, QUEUE, SWAP, Record
from dronegis.results.figures.working_time import Spans


def depot_charging(record: Record, working: Spans) -> dict[str, Floats]:
    """Columns with a row for each depot. Charger use is over the working time, and NaN with no limit on chargers."""
    charging, depots, legs = record.scenario.charging, len(record.depots.xy), record.legs

    def by_depot(activity: int, values: Floats | None = None) -> Floats:
        chosen = legs["activity"] == activity
        return np.bincount(legs["depot"][chosen], None if values is None else values[chosen], depots).astype(
            float
        )

    def within_day(start_min: Floats, end_min: Floats) -> Floats:
        return working.minutes_within(start_min, np.fmin(end_min, working.end_min[-1]))

    refills = by_depot(SWAP if charging.strategy == "swap" else CHARGE)
    if charging.strategy == "swap":
        stays = record.stays[np.isfinite(record.stays["charge_start_min"])]
        minutes = within_day(stays["charge_start_min"], stays["charge_end_min"])
        busy_min = np.bincount(stays["depot"], minutes, depots).astype(float)
        gained_wh = by_depot(SWAP, legs["end_wh"] - legs["start_wh"])
    else:
        busy_min = by_depot(CHARGE, within_day(legs["start_min"], legs["end_min"]))
        gained_wh = by_depot(CHARGE, legs["end_wh"] - legs["start_wh"])
    chargers = np.array(charging.chargers_at(depots) or [np.nan] * depots, dtype=float)
    chargers_busy = busy_min / (working.total_min or np.nan)
    return {
        "chargers": chargers,
        "spare_batteries": np.array(charging.spares_at(depots), dtype=float),
        "chargers_busy": chargers_busy,
        "charger_use": chargers_busy / chargers,
        "refills": refills,
        "queue_min_mean": by_depot(QUEUE, legs["end_min"] - legs["start_min"]) / np.maximum(refills, 1),
        "battery_cycles": gained_wh / record.scenario.drones.battery_wh,
    }
