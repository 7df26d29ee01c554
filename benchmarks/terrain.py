"""A day of 10,000 orders in Porto Alegre with and without terrain, which may at most double its time.

python benchmarks/terrain.py DATA_FOLDER [--case NAME ...] [--repeats N]

The time runs from the loaded city to the summary: reading the terrain, siting and simulation.
"""

import argparse
import gc
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from dronegis import DeliveryModel, Scenario, load_scenario, run_of
from dronegis.arrays import Floats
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


def measure(scenarios: list[Scenario], city: City) -> Floats:
    """For each scenario, the processor seconds of the world, of the simulation and of the summary.

    The simulations take turns of half an hour, so that a busy machine slows them equally.
    """
    seconds = np.zeros((len(scenarios), 3))

    @contextmanager
    def timed(row: int, column: int) -> Iterator[None]:
        start = time.process_time()
        yield
        seconds[row, column] += time.process_time() - start

    models = []
    for row, scenario in enumerate(scenarios):
        gc.collect()  # or this run would pay for freeing the last one
        with timed(row, 0):
            models.append(DeliveryModel(scenario, world=World.of(scenario, city)))
        models[-1].enrols_customers = False  # as in a run that nobody watches
    while any(model.running for model in models):
        for row, model in enumerate(models):
            with timed(row, 1):
                model.advance_to(model.now_min + 30)
    for row, model in enumerate(models):
        with timed(row, 2):
            assert run_of(model).summary["delivered"]
    return seconds


def compare(flat: Scenario, hilly: Scenario, city: City, repeats: int) -> None:
    """Print the median times, after short runs that load the compiled code."""
    measure([scenario.with_values({"demand.orders": 200}) for scenario in (flat, hilly)], city)
    seconds = np.median([measure([flat, hilly], city) for _ in range(repeats)], axis=0)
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
