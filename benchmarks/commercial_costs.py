"""The cost per delivery at commercial prices, of a drone site and of a van, for the table in docs/guides/costs.md.

Usage: python benchmarks/commercial_costs.py
"""

from itertools import count
from statistics import fmean
from typing import Any

import pandas as pd

import dronegis
from dronegis.results.figures.pricing import costs
from dronegis.study.analysis.statistics import interval

SEEDS = range(1, 11)
NO_DEPOT_COSTS = {
    f"costs.depot_{item}": 0 for item in ("price", "upkeep_per_year", "rent_per_year", "staff_per_hour")
}

DRONE_SITE = {
    "area": {"square_km": 8},
    # Ten orders an hour from 07:00 to 22:00. All are light enough to fly.
    "demand": {
        "start_hour": 7,
        "hours": 15,
        "orders_per_hour": 10,
        "weight_median_kg": 0.8,
        "weight_spread": 0,
        "deadline_min": 30,
    },
    "depots": {"count": 1},
    "drones": {"preset": "light-winged"},
    "trucks": {"count": 0},
    "costs": {"preset": "commercial", "operating_hours_per_year": 15 * 365},
}
VAN_ROUND = {
    "area": {"square_km": 3},
    "demand": {"orders": 100, "at_once": True, "deadline_min": 0},
    "depots": {"count": 1},
    "drones": {"count": 0},
    # A plain square has no road classes, so the van has the preset's speed on residential streets.
    "trucks": {"preset": "van", "count": 1, "speed_kmh": 15},
    "dispatch": {"policy": "truck-only"},
    "costs": {"preset": "commercial"},
}


def summaries(scenario: dronegis.Scenario) -> list[dict[str, Any]]:
    """The summary of each seed's run."""
    return [dronegis.simulate(scenario.with_values({"seed": seed})).summary for seed in SEEDS]


def report(label: str, scenario: dronegis.Scenario, runs: list[dict[str, Any]]) -> None:
    """Print the cost per delivery of some runs without and with the depot's own costs, and the items of the first."""
    without_depot = scenario.with_values(NO_DEPOT_COSTS)
    table = pd.DataFrame([run | costs(without_depot, run) for run in runs])
    with_depot = fmean(costs(scenario, run)["cost_per_delivery"] for run in runs)
    each, deliveries = interval(table["cost_per_delivery"], 0.95), table["delivered"].sum()
    print(
        f"{label}: ${each.mean:.2f} ({each.low:.2f} to {each.high:.2f}), or ${with_depot:.2f} with a depot of its "
        f"own; labour {table['cost_labour'].sum() / table['cost'].sum():.0%}, "
        f"{deliveries / len(runs):.0f} deliveries in {table['paid_hours'].mean():.1f} h, "
        f"{table['on_time_share'].mean():.1%} on time"
    )
    items = pd.DataFrame(list(table["itemised_cost"])).sum() / deliveries
    print("   ", ", ".join(f"{name} {cost:.2f}" for name, cost in items.items()), flush=True)


def main() -> None:
    """Print each row of the table."""
    for drones in count(1):  # the fewest that deliver 95% of the orders on time
        site = dronegis.Scenario.from_dict(DRONE_SITE).with_values({"drones.count": drones})
        runs = summaries(site)
        if fmean(run["on_time_share"] for run in runs) >= 0.95:
            break
    for ratio in 1, 20:
        label = f"150 a day, {drones} drones, {ratio} per operator"
        report(label, site.with_values({"costs.drones_per_operator": ratio}), runs)
    busy = site.with_values(
        {"demand.orders_per_hour": 600 / 15, "drones.count": 20, "costs.drones_per_operator": 20}
    )
    report("600 a day, 20 drones, 20 per operator", busy, summaries(busy))
    van = dronegis.Scenario.from_dict(VAN_ROUND)
    report("Van with 100 parcels", van, summaries(van))


if __name__ == "__main__":
    main()
