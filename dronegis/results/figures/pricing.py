"""The cost figures of a summary, which follow from its other figures."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from dronegis.cost import Usage, cost_items, cost_parts, investment, yearly_cost
from dronegis.idle_usage import SiteCounts, idle_usage
from dronegis.scenario import Scenario
from dronegis.scenario.feeder_vans import with_feeder_vans


def usage(scenario: Scenario, figures: Mapping[str, Any]) -> Usage:
    """What a run, or one of its days, pays for. The figures that older runs lack have their old meaning.

    Args:
        scenario: The scenario of the run. The result does not depend on its prices, so it can be priced with others.
        figures: The run's summary, or a row of a table of runs or days, in which NaN stands for None.
    """
    if pd.isna(figures.get("open_hours")):
        # Staff and equipment are there for as long as orders are taken, even when the last one comes early.
        ordering_hours = (scenario.demand.hours or 0) if figures["finished"] else 0
        hours, drone_hours, truck_hours = max(figures["makespan_min"] / 60, ordering_hours), None, None
    else:
        hours, drone_hours, truck_hours = (
            figures[key] for key in ("open_hours", "drone_paid_hours", "truck_paid_hours")
        )
    sites = SiteCounts(*(round(figures.get(name, 0)) for name in SiteCounts._fields))
    trucks = round(figures["trucks"])
    depot_drones = round(figures["drones"]) - trucks * scenario.trucks.drones_per_truck
    return replace(
        idle_usage(scenario, hours, sites, depot_drones, trucks),
        chargers=int(sum(scenario.charging.chargers_at(sites.depots) or ())),
        spare_batteries=sum(scenario.charging.spares_at(sites.depots)),
        drone_km=figures["drone_km"],
        truck_km=figures["truck_km"],
        drone_stops=figures["delivered_by_drone"],
        truck_stops=figures["delivered_by_truck"],
        energy_kwh=figures["energy_kwh"],
        battery_cycles=1000 * figures["drone_energy_kwh"] / scenario.drones.battery_wh,
        lateness_min=figures.get("weighted_lateness_min", figures["lateness_min"]),
        drone_paid_hours=drone_hours,
        truck_paid_hours=truck_hours,
        feeder_hours=figures.get("feeder_hours", 0),
        feeder_km=figures.get("feeder_km", 0),
        feeder_parcels=figures.get("feeder_parcels", 0),
    )


def costs(scenario: Scenario, summary: Mapping[str, Any]) -> dict[str, Any]:
    """The cost figures that follow from the other figures of a summary."""
    prices, used = scenario.costs, usage(scenario, summary)
    parts = cost_parts(prices, used)
    cost = sum(parts.values())
    feeders = Usage(
        feeder_hours=used.feeder_hours,
        feeder_km=used.feeder_km,
        feeder_parcels=used.feeder_parcels,
        energy_kwh=used.feeder_km * with_feeder_vans(scenario).trucks.kwh_per_km,
        feeder_prices=used.feeder_prices,
        hours_per_year=used.hours_per_year,
    )
    return {
        "cost": cost,
        "cost_per_delivery": cost / summary["delivered"] if summary["delivered"] else None,
        **parts,
        "infrastructure_cost": used.infrastructure_cost(prices),
        "feeder_cost": sum(cost_parts(prices, feeders).values()),
        "cost_per_year": yearly_cost(prices, used) if used.hours else None,
        "investment": investment(prices, used),
        "itemised_cost": {name: float(item) for name, item in cost_items(prices, used).items() if item},
    }
