"""The vehicle presets that a plan or a comparison chooses from."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import shapely

from dronegis.errors import InputError
from dronegis.geo.air.zones import load_zones
from dronegis.scenario import Scenario
from dronegis.scenario.presets.catalogue import catalogue
from dronegis.sim.world import World

Types = str | Sequence[str] | None
"""The names of presets: a list, or one text with commas between them. None keeps the scenario's vehicle."""


def scenarios_with_types(scenario: Scenario, drone_types: Types, truck_types: Types) -> list[Scenario]:
    """One scenario for each pair of a drone preset and a ground preset. Empty if no types are given."""
    drones, trucks = _changes("drones", drone_types), _changes("trucks", truck_types)
    return [scenario.with_values(drone | truck) for drone, truck in product(drones, trucks) if drone | truck]


def world_for(scenario: Scenario, known: Sequence[World]) -> World:
    """The world of a scenario that differs from those of the `known` worlds only in its vehicles.

    A drone's altitude decides which no-fly zones are closed. A known world with the same zones is used again.
    The cap on ground risk and the cost of the terrain depend on more than that, so they get a new world.
    """
    city = known[0].city
    if scenario.airspace.max_ground_risk_class or scenario.area.elevation:
        return World.of(scenario, city)
    shapes = load_zones(scenario.airspace, city, scenario.drones.altitude_m).shapes
    for world in known:
        if len(world.zones.shapes) == len(shapes) and np.all(
            shapely.equals_exact(world.zones.shapes, shapes)
        ):
            return world
    return World.of(scenario, city)


def _changes(table: str, given: Types) -> list[dict[str, str]]:
    if given is None:
        return [{}]
    argument, known = f"{table.removesuffix('s')}_types", catalogue()[table]
    parts = given.split(",") if isinstance(given, str) else given if isinstance(given, Sequence) else [given]
    names = [name for part in parts if (name := str(part).strip().lower())]
    if not names or not set(names) <= set(known):
        wrong = next((name for name in names if name not in known), given)
        raise InputError(f"{argument} must be one or more of {', '.join(known)}, not {wrong!r:.60}")
    return [{f"{table}.preset": name} for name in dict.fromkeys(names)]
