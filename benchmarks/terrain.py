"""A day of 10,000 orders in Porto Alegre with and without terrain, which may at most double its time.

python benchmarks/terrain.py DATA_FOLDER [--case NAME ...] [--repeats N]

The time runs from the loaded city to the summary: reading the terrain, siting and simulation.
"""

import argparse
import gc
import time
from pathlib import Path

import numpy as np

from dronegis import DeliveryModel, Scenario, load_scenario, run_of
from dronegis.geo import City, load_city
from dronegis.sim.world import World

DAY = {
    "demand.orders": 10_000,
    "demand.orders_per_hour": 1250,
    "depots.count": 16,
    "drones.count": 200,
    "trucks.count": 20,
}
CASES = {
    # The quickest day there is, so the terrain's share of its time is the largest.
    "drones-only": {"dispatch.policy": "fjw-delta", "trucks.count": 0, "demand.weight_spread": 0},
    "with-trucks": {"dispatch.policy": "fjw-delta"},
    "hybrid": {"dispatch.policy": "hybrid"},
}


def measure(scenario: Scenario, city: City) -> tuple[float, ...]:
    """The processor seconds of the world, of the simulation and of the summary."""
    gc.collect()  # or this run would pay for freeing the last one
    marks = [time.process_time()]
    world = World.of(scenario, city)
    marks.append(time.process_time())
    model = DeliveryModel(scenario, world=world)
    model.run_model()
    marks.append(time.process_time())
    assert run_of(model).summary["delivered"]
    return tuple(np.diff([*marks, time.process_time()]))


def compare(flat: Scenario, hilly: Scenario, city: City, repeats: int) -> None:
    """Print the least times of alternating runs, after short ones that load the compiled code."""
    for scenario in (flat, hilly):
        measure(scenario.with_values({"demand.orders": 200}), city)
    seconds = np.min([[measure(flat, city), measure(hilly, city)] for _ in range(repeats)], axis=0)
    for label, (world_s, day_s, summary_s) in zip(("flat", "terrain"), seconds, strict=True):
        print(f"  {label:<8} world {world_s:5.2f} s, simulation {day_s:5.2f} s, summary {summary_s:5.2f} s")
    print(
        f"  ratio {seconds[1].sum() / seconds[0].sum():.2f}, simulation alone {seconds[1, 1] / seconds[0, 1]:.2f}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder that holds osm/ and terrain/")
    parser.add_argument("--case", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    day = load_scenario().with_values(DAY | {"area.file": arguments.data / "osm" / "porto-alegre.osm.pbf"})
    city = load_city(day.area)
    for case in arguments.case:
        print(case)
        flat = day.with_values(CASES[case])
        hilly = flat.with_values({"area.elevation": arguments.data / "terrain" / "porto-alegre.tif"})
        compare(flat, hilly, city, arguments.repeats)
