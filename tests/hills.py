"""Terrains of known shape under the 4 km square."""

from dataclasses import replace

import numpy as np

from dronegis import DeliveryModel
from dronegis.geo.terrain.grid import Terrain
from dronegis.sim.world import World


def terrain_of(height_m, cell_m=20.0):
    """A terrain from a function of x and y. It reaches 500 m beyond the square."""
    x, y = np.meshgrid(*[np.arange(-500, 4501, cell_m)] * 2)
    return Terrain((-500.0, -500.0), cell_m, np.broadcast_to(height_m(x, y), x.shape).astype(np.float32))


RIDGE = terrain_of(lambda x, y: np.interp(x, [1500, 2300, 2500], [400, 500, 400]))
"""A ridge from south to north, 100 m high. Its west side is 800 m wide, and its east side 200 m."""

HILLS = terrain_of(lambda x, y: 600 + 0.1 * y + 180 * np.sin(x / 310) * np.cos(y / 420), cell_m=50.0)


def model_over(terrain, scenario, world=None):
    """A model of a scenario on a terrain. The depots stay where they are on flat ground."""
    return DeliveryModel(scenario, world=replace(world or World.of(scenario), terrain=terrain))
