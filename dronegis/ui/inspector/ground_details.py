"""What the inspector says about the ground under an agent: its height, its people and the ground risk class."""

from collections.abc import Iterator

import numpy as np

from dronegis.geo.ground_risk.density import density_map
from dronegis.geo.ground_risk.footprints import footprints_of
from dronegis.geo.ground_risk.sora import buffer_m, class_name, missing_keys, risk_classes
from dronegis.sim import DeliveryModel


def ground_facts(model: DeliveryModel, xy: tuple[float, float]) -> Iterator[tuple[str, str]]:
    """Describe a position (metres). There is no fact for which the scenario lacks the inputs."""
    world, drones = model.world, model.scenario.drones
    if world.terrain is not None:
        yield "Ground", f"{round(world.terrain.height_m(xy)[0]):,} m above sea level"
    if world.population is None:
        return
    density, reach_m = density_map(world.population, drones.altitude_m), buffer_m(model.scenario)
    here = footprints_of(density, np.array([[*xy, *xy]], dtype=float), np.zeros(1, dtype=np.int64), reach_m)
    is_unknown = bool(here.has_unknown[0])
    estimate = " (an estimate)" if world.population.is_estimate else ""
    densest = f"up to {here.per_km2[0]:,.0f} per km²{estimate}"
    yield "People", f"{'not known everywhere' if is_unknown else densest} within {reach_m:g} m"
    if not missing_keys(drones):
        [risk_class] = risk_classes(drones, np.where(is_unknown, np.nan, here.per_km2))
        basis = "the worst case" if is_unknown else "a screening estimate"
        yield "Ground risk", f"{class_name(risk_class)} at this place ({basis})"
