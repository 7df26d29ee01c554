"""The summary follows from the tables."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from dronegis.results.audit.evidence import Evidence, Fault, figure_faults
from dronegis.results.audit.terrain import added_time
from dronegis.results.figures.emissions import emissions
from dronegis.results.figures.order_terms import LATE_SLACK_MIN
from dronegis.results.figures.pricing import costs
from dronegis.scenario.feeder_vans import with_feeder_vans


def totals(evidence: Evidence) -> Iterator[Fault]:
    """Service, distance, energy, utilisation, cost and CO2 are what the tables give."""
    required = _service(evidence.orders) | _work(evidence)
    figures = required | _details(evidence) | _feeders(evidence)
    figures["energy_kwh"] += figures["feeder_energy_kwh"]
    figures |= _sites(evidence) | added_time(evidence)
    priced = costs(evidence.scenario, evidence.summary | figures)
    items = priced.pop("itemised_cost")
    figures |= priced
    figures |= emissions(evidence.scenario.impact, figures)
    if "itemised_cost" in evidence.summary:
        yield from _item_faults(evidence.summary["itemised_cost"], items)
    else:  # an older run has fewer figures
        figures = {key: value for key, value in figures.items() if key in evidence.summary or key in required}
    yield from figure_faults(evidence, figures, "the tables give")


def _sites(evidence: Evidence) -> dict[str, int]:
    """The depots of each kind. The tables do not say which depots of a file exist already."""
    is_hub, depots = (evidence.depots["role"] == "hub").to_numpy(), evidence.scenario.depots
    figures = {"hubs": int(is_hub.sum())}
    if depots.file is None and "existing_depots" in evidence.summary:
        exists = [site.fixed for site in depots.sites or ()]
        figures["existing_depots"] = sum(exists)
        figures["existing_hubs"] = sum(bool(hub and old) for hub, old in zip(is_hub, exists, strict=False))
    return figures


def _item_faults(stated: object, items: dict[str, float]) -> Iterator[Fault]:
    stated = stated if isinstance(stated, dict) else {}
    for name in stated | items:
        given, cost = stated.get(name, 0), items.get(name, 0)
        if not (isinstance(given, int | float) and math.isclose(given, cost, rel_tol=1e-6, abs_tol=1e-6)):
            yield Fault("itemised_cost", f"has {given} for {name}, but the tables give {cost}")


def _details(evidence: Evidence) -> dict[str, float]:
    done, opening = evidence.deliveries, evidence.working_days.opening
    late_min = (done["delivered_min"] - done["deadline_min"]).fillna(0).clip(lower=0)
    start_min = np.fmax(done["placed_min"], np.fmax(done["ready_min"], done["earliest_min"]))
    if evidence.scenario.schedule.is_set:
        start_min = start_min.map(opening.next_open_min)
    net_min = done["delivered_min"] - start_min
    return {
        "drone_on_time_share": (late_min[done["kind"] == "drone"] <= LATE_SLACK_MIN).mean(),
        "truck_on_time_share": (late_min[done["kind"] == "truck"] <= LATE_SLACK_MIN).mean(),
        "weighted_lateness_min": (late_min * done["priority"]).sum(),
        "late_pickups": (
            evidence.orders["loaded_min"] > evidence.orders["pickup_deadline_min"] + LATE_SLACK_MIN
        ).sum(),
        "net_delivery_min_mean": net_min.mean(),
        "net_delivery_min_p95": net_min.quantile(0.95),
    }


def _feeders(evidence: Evidence) -> dict[str, float]:
    legs = evidence.feeder_legs
    return {
        "feeder_parcels": len(evidence.run.transfers),
        "feeder_km": legs["km"].sum(),
        "feeder_hours": legs["minutes"].sum() / 60,
        "feeder_energy_kwh": legs["km"].sum() * with_feeder_vans(evidence.scenario).trucks.kwh_per_km,
    }


def _service(orders: pd.DataFrame) -> dict[str, float]:
    done = orders[orders["status"] == "delivered"]
    undelivered = int((orders["status"] == "undelivered").sum())
    minutes = done["delivered_min"] - done["placed_min"]
    late_min = (done["delivered_min"] - done["deadline_min"]).fillna(0).clip(lower=0)
    on_time = int((late_min <= LATE_SLACK_MIN).sum())
    return {
        "orders": len(orders),
        "delivered": len(done),
        "undelivered": undelivered,
        "delivered_by_drone": int((done["kind"] == "drone").sum()),
        "delivered_by_truck": int((done["kind"] == "truck").sum()),
        "on_time": on_time,
        "on_time_share": on_time / (len(done) + undelivered or math.nan),
        "lateness_min": late_min.sum(),
        "delivery_min_mean": minutes.mean(),
        "delivery_min_p95": minutes.quantile(0.95),
    }


def _work(evidence: Evidence) -> dict[str, float]:
    legs = evidence.legs
    busy = legs[
        legs["activity"].isin(
            ["fly", "drive", "park", "take_off", "land", "load", "deliver", "launch", "hover", "recover"]
        )
    ]
    makespan_min = max([0.0, *busy["end_min"].nlargest(1), *evidence.orders["placed_min"].nlargest(1)])
    incidents = evidence.run.incidents["incident"]
    figures = {
        "makespan_min": makespan_min,
        "failed_trips": (incidents == "turned back").sum(),
        "forced_landings": (incidents == "forced landing").sum(),
    }
    for kind in "drone", "truck":
        if evidence.working_days.has_days:  # the rule "paid time" checks these hours
            available_min = 60 * evidence.summary[f"{kind}_paid_hours"]
        else:
            available_min = (evidence.vehicles["kind"] == kind).sum() * makespan_min
        figures[f"{kind}_km"] = legs["km"][legs["kind"] == kind].sum()
        figures[f"{kind}_utilisation"] = busy["minutes"][busy["kind"] == kind].sum() / (
            available_min or math.nan
        )
    drone_kwh = (legs["battery_start_wh"] - legs["battery_end_wh"]).clip(lower=0).sum() / 1000
    figures["drone_energy_kwh"] = drone_kwh
    return figures | {"energy_kwh": drone_kwh + figures["truck_km"] * evidence.scenario.trucks.kwh_per_km}
