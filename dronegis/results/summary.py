"""Compute the summary of a run from its journal. docs/reference/results.md defines each figure."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats
from dronegis.idle_usage import SiteCounts
from dronegis.journal import (
    BREAKDOWN,
    CHARGE,
    DELIVERED,
    FORCED_LANDING,
    HOVER,
    INCIDENTS,
    PENDING,
    QUEUE,
    SWAP,
    TURNED_BACK,
    UNDELIVERED,
    WAIT,
    Record,
    time_split,
)
from dronegis.results.figures.charging import depot_charging
from dronegis.results.figures.emissions import emissions
from dronegis.results.figures.flying import reach, weather_figures
from dronegis.results.figures.order_terms import LATE_SLACK_MIN, available_min, by_order
from dronegis.results.figures.pricing import costs
from dronegis.results.figures.working_time import Spans, WorkingTime, is_busy, makespan_of, working_time
from dronegis.scenario.feeder_vans import with_feeder_vans

FORMAT = 1
"""The version of the run folder."""

_WARM_UP_SHARE = 0.1

Summary = dict[str, Any]


def summarise(record: Record) -> Summary:
    """Service, distance, energy, cost and utilisation. A figure that does not exist is None."""
    scenario = record.scenario
    summary: Summary = {
        "format": FORMAT,
        "generator": "dronegis",
        "city": record.city.name,
        "policy": scenario.dispatch.policy,
        "seed": scenario.seed,
        "finished": record.finished,
        "depots": len(record.depots.xy),
        "drones": scenario.all_drones,
        "trucks": scenario.trucks.count,
    }
    summary |= _service(record)
    makespan_min = makespan_of(record)
    time = working_time(record, makespan_min)
    summary |= _work(record, makespan_min, time)
    summary["throughput_per_hour"] = _ratio(60 * summary["delivered"], time.working.total_min)
    summary |= _safety(record)
    summary["notes"] = dict.fromkeys(record.zones.notes, 1) | dict(record.notes)
    summary |= _charging(record, time.working)
    summary["saturated_per_hour"] = _saturated_per_hour(record, makespan_min, time.working)
    summary |= _paid_time(record, time)
    summary |= SiteCounts.of(record.depots)._asdict()
    summary |= reach(scenario) | weather_figures(record, time.working)
    return summary | costs(scenario, summary) | emissions(scenario.impact, summary)


def _service(record: Record) -> Summary:
    outcomes = record.outcomes
    status = outcomes["status"]
    delivered = status == DELIVERED
    delivered_min = outcomes["delivered_min"][delivered]
    delivery_min = delivered_min - outcomes["placed_min"][delivered]
    late_min = np.maximum(delivered_min - outcomes["deadline_min"][delivered], 0)
    by_drone = outcomes["vehicle"][delivered] < record.scenario.all_drones
    is_on_time = late_min <= LATE_SLACK_MIN
    on_time = int(is_on_time.sum())
    net_min = delivered_min - available_min(record)[delivered]
    pickup_deadline_min = by_order(record, record.terms, "pickup_deadline_min", np.inf)
    p50, p95, longest = _percentiles(delivery_min, 50, 95, 100)
    reasons = np.bincount(outcomes["reason"][status == UNDELIVERED])
    return {
        "orders": len(outcomes),
        "delivered": len(delivery_min),
        "undelivered": int(reasons.sum()),
        "pending": int((status == PENDING).sum()),
        "undelivered_reasons": {str(record.reasons[code]): int(n) for code, n in enumerate(reasons) if n},
        "delivered_by_drone": int(by_drone.sum()),
        "delivered_by_truck": int((~by_drone).sum()),
        "on_time": on_time,
        "on_time_share": _ratio(on_time, len(delivery_min) + reasons.sum()),
        "lateness_min": float(late_min.sum()),
        "delivery_min_mean": _mean(delivery_min),
        "delivery_min_p50": p50,
        "delivery_min_p95": p95,
        "delivery_min_max": longest,
        **{f"{name}_mean": _mean(minutes[delivered]) for name, minutes in time_split(outcomes).items()},
        "drone_delivery_min_mean": _mean(delivery_min[by_drone]),
        "truck_delivery_min_mean": _mean(delivery_min[~by_drone]),
        "with_deadline": int(np.isfinite(outcomes["deadline_min"]).sum()),
        "drone_on_time_share": _mean(is_on_time[by_drone]),
        "truck_on_time_share": _mean(is_on_time[~by_drone]),
        "weighted_lateness_min": float(
            (late_min * by_order(record, record.terms, "priority", 1)[delivered]).sum()
        ),
        "late_pickups": int((outcomes["loaded_min"] > pickup_deadline_min + LATE_SLACK_MIN).sum()),
        "net_delivery_min_mean": _mean(net_min),
        "net_delivery_min_p95": _percentiles(net_min, 95)[0],
    }


def _paid_time(record: Record, time: WorkingTime) -> Summary:
    return {
        "days": len(time.day),
        "open_hours": float(time.open_hours.sum()) if record.working_days.has_days else None,
        "paid_hours": float(time.paid_hours.sum()),
        "drone_paid_hours": float(time.drone_hours.sum()),
        "truck_paid_hours": float(time.truck_hours.sum()),
        "overtime_hours": float(time.overtime_hours.sum()),
    }


def _work(record: Record, makespan_min: float, time: WorkingTime) -> Summary:
    legs, drones, trucks = record.legs, record.scenario.all_drones, record.scenario.trucks
    start_min, end_min, metres = legs["start_min"], legs["end_min"], legs["metres"]
    by_drone, charging = legs["vehicle"] < drones, np.isin(legs["activity"], (CHARGE, QUEUE, SWAP))
    busy, working_min = is_busy(legs), time.working.total_min
    minutes = time.working.minutes_within(start_min, end_min)
    if record.scenario.schedule.is_set:
        drone_min, truck_min = 60 * time.drone_hours.sum(), 60 * time.truck_hours.sum()
    else:
        drone_min, truck_min = drones * working_min, trucks.count * working_min
    feeder_legs = record.feeder_legs
    feeder_km = float(feeder_legs["metres"].sum()) / 1000
    feeder_kwh = feeder_km * with_feeder_vans(record.scenario).trucks.kwh_per_km
    drained = by_drone & (legs["end_wh"] < legs["start_wh"])
    drone_kwh = float(legs["start_wh"].sum(where=drained) - legs["end_wh"].sum(where=drained)) / 1000
    truck_km = float(metres.sum(where=~by_drone)) / 1000
    return {
        "makespan_min": makespan_min,
        "drone_km": float(metres.sum(where=by_drone)) / 1000,
        "truck_km": truck_km,
        "truck_wait_min": float((end_min - start_min).sum(where=~by_drone & (legs["activity"] == WAIT))),
        "drone_hover_min": float((end_min - start_min).sum(where=legs["activity"] == HOVER)),
        "drone_energy_kwh": drone_kwh,
        "truck_energy_kwh": truck_km * trucks.kwh_per_km,
        "energy_kwh": drone_kwh + truck_km * trucks.kwh_per_km + feeder_kwh,
        "drone_utilisation": _ratio(minutes.sum(where=by_drone & busy), drone_min),
        "drone_charging_share": _ratio(minutes.sum(where=by_drone & charging), drones * working_min),
        "truck_utilisation": _ratio(minutes.sum(where=~by_drone & busy), truck_min),
        "feeders": len(record.feeder_bases),
        "feeder_parcels": len(record.transfers),
        "feeder_km": feeder_km,
        "feeder_hours": float((feeder_legs["end_min"] - feeder_legs["start_min"]).sum()) / 60,
        "feeder_energy_kwh": feeder_kwh,
    }


def _safety(record: Record) -> Summary:
    drones, legs = record.scenario.drones, record.legs
    outcomes = record.outcomes
    flown = (outcomes["vehicle"] < record.scenario.all_drones) & np.isfinite(outcomes["loaded_min"])
    carries = record.carries[record.carries["vehicle"] < record.scenario.all_drones]
    trips = _count_trips(
        np.append(outcomes["vehicle"][flown], carries["vehicle"]),
        np.append(outcomes["loaded_min"][flown], carries["loaded_min"]),
    )
    floor_wh = drones.battery_wh * drones.reserve - 1e-5
    kinds = np.bincount(record.incidents["kind"], minlength=len(INCIDENTS))
    return {
        "drone_trips": trips,
        "failed_trips": int(kinds[TURNED_BACK]),
        "reserve_trips": int(((legs["start_wh"] >= floor_wh) & (legs["end_wh"] < floor_wh)).sum()),
        "breakdowns": int(kinds[BREAKDOWN]),
        "forced_landings": int(kinds[FORCED_LANDING]),
    }


def _count_trips(vehicles: NDArray[np.integer], loaded_min: Floats) -> int:
    """Parcels that one vehicle loaded at the same minute are one trip."""
    if not len(vehicles):
        return 0
    order = np.lexsort((loaded_min, vehicles))
    starts_new_trip = (np.diff(vehicles[order]) != 0) | (np.diff(loaded_min[order]) != 0)
    return 1 + int(starts_new_trip.sum())


def _charging(record: Record, working: Spans) -> Summary:
    depots = depot_charging(record, working)
    use = depots["chargers_busy"].sum() / depots["chargers"].sum()
    return {
        "charger_use": float(use) if np.isfinite(use) else None,
        "queue_min_mean": _ratio(
            (depots["queue_min_mean"] * depots["refills"]).sum(), depots["refills"].sum()
        ),
        "battery_cycles": float(depots["battery_cycles"].sum()),
    }


def _saturated_per_hour(record: Record, makespan_min: float, working: Spans) -> float | None:
    """Drone deliveries per hour under saturated demand, after a warm-up."""
    demand, outcomes = record.scenario.demand, record.outcomes
    if not (demand.saturated and demand.hours):
        return None
    start_min, end_min = _WARM_UP_SHARE * 60 * demand.hours, min(60 * demand.hours, makespan_min)
    minutes = outcomes["delivered_min"][outcomes["vehicle"] < record.scenario.all_drones]
    [working_min] = working.minutes_within(np.array([start_min]), np.array([max(start_min, end_min)]))
    return _ratio(60 * ((minutes > start_min) & (minutes <= end_min)).sum(), working_min)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def _mean(values: Floats | Bools) -> float | None:
    return _ratio(values.sum(), len(values))


def _percentiles(values: Floats, *percents: float) -> list[float | None]:
    return np.percentile(values, percents).tolist() if len(values) else [None] * len(percents)
