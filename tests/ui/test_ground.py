"""Terrain, ground risk and noise on the live page."""

from dataclasses import replace

import ipyleaflet
import numpy as np
import shapely

from dronegis import DeliveryModel
from dronegis.geo.population.population import Population
from dronegis.sim.world import World
from dronegis.ui.inspector.inspection import find, inspect
from dronegis.ui.map.view import MapView
from tests.builders import square
from tests.hills import RIDGE, model_over

SCENARIO = square(
    depots=[(1900, 1000), (1000, 3500)], drones__size_m=1, drones__top_speed_kmh=60, drones__altitude_m=60
)


def test_the_inspector_gives_the_ground_and_its_class():
    south = Population(np.array([shapely.box(0, 0, 4000, 2000)]), np.array([8000.0]))
    model = DeliveryModel(SCENARIO, world=replace(World.of(SCENARIO), terrain=RIDGE, population=south))
    known, unknown = (inspect(find(model, ("depot", index))).facts[-3:] for index in (0, 1))
    assert known == [
        ("Ground", "450 m above sea level"),
        ("People", "up to 1,000 per km² within 60 m"),
        ("Ground risk", "class 5 at this place (a screening estimate)"),
    ]
    assert unknown[-1] == ("Ground risk", "class 7 at this place (the worst case)")


def test_hills_are_shaded_once_and_removed_with_their_terrain():
    model = model_over(RIDGE, SCENARIO)
    view = MapView(model.world.city)

    def pictures_after_showing(shown):
        view.show(shown, None)
        return [layer for layer in view.widget.layers if isinstance(layer, ipyleaflet.ImageOverlay)]

    [first] = pictures_after_showing(model)
    assert pictures_after_showing(model) == [first]
    assert pictures_after_showing(DeliveryModel(SCENARIO)) == []
