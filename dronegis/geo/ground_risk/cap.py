"""The cap on the ground risk class, as areas that are closed like no-fly zones."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats
from dronegis.english import listed
from dronegis.errors import InputError
from dronegis.geo.air.zones.loading import ZoneCause, Zones
from dronegis.geo.city import City
from dronegis.geo.ground_risk.density import DensityMap, density_map
from dronegis.geo.ground_risk.footprints import CELL_RADIUS
from dronegis.geo.ground_risk.sora import buffer_m, class_name, classes_by_row, missing_keys, risk_classes
from dronegis.geo.population.population import Population
from dronegis.scenario import Scenario

_KEY = "airspace.max_ground_risk_class"
_ARC_ALLOWANCE = 1.05
"""A buffer's arcs are drawn as chords, which lie a little inside them."""


def with_risk_cap(
    zones: Zones,
    scenario: Scenario,
    city: City,
    population: Population | None,
    places_xy: Floats | None = None,
) -> Zones:
    """Add the areas in which a flight would exceed the scenario's cap, if it has one.

    Args:
        zones: The no-fly zones.
        scenario: The scenario, with its cap and its drones.
        city: The city.
        population: Its people.
        places_xy: The user's own depots, orders and pickups in metres, which may lie outside the city.

    Raises:
        InputError: If the class cannot be calculated.
    """
    cap, drones = scenario.airspace.max_ground_risk_class, scenario.drones
    if cap is None:
        return zones
    if population is None:
        raise InputError(f"{_KEY} needs a population; set demand.population or demand.population_total")
    if missing := missing_keys(drones):
        raise InputError(f"{_KEY} needs {listed(missing)}, or a drones.preset")
    density = density_map(population, drones.altitude_m)
    is_closed, is_unknown = risk_classes(drones, density.per_km2) > cap, np.isnan(density.per_km2)
    if not is_closed.any():
        return replace(zones, notes=(*zones.notes, f"No place is above the cap of ground risk class {cap}."))

    known = _outline(density, ~is_unknown)
    places = shapely.multipoints(np.empty((0, 2)) if places_xy is None else places_xy)
    everywhere = shapely.GeometryCollection([known, city.boundary, places]).envelope
    everywhere = everywhere.buffer(density.cell_m, join_style="mitre")
    dense, unknown = (
        _widened(area, buffer_m(scenario), density.cell_m)
        for area in (_outline(density, is_closed & ~is_unknown), everywhere - known)
    )
    closed_share = (shapely.union_all([*dense, *unknown]) & city.boundary).area / city.boundary.area
    note = (
        f"The cap of ground risk class {cap} closes {closed_share:.0%} of the area to drones: the places that are too "
        f"densely populated or whose population is unknown, with a buffer of {buffer_m(scenario):g} m."
    )
    if (unknown_share := (city.boundary - known).area / city.boundary.area) >= 0.01:
        note += (
            f" The population of {unknown_share:.0%} of the area is unknown. If your file leaves out empty places, "
            'set demand.population_gaps = "empty".'
        )
    if (lowest := classes_by_row(drones)[0]) > cap:
        note += f" Even over empty land, this drone is {class_name(lowest)}."
    causes = [ZoneCause.DENSE_POPULATION] * len(dense) + [ZoneCause.UNKNOWN_POPULATION] * len(unknown)
    return replace(
        zones,
        shapes=np.concatenate([zones.shapes, dense, unknown]),
        names=(*zones.names, *(f"{cause} (above class {cap})" for cause in causes)),
        cap_causes=tuple(causes),
        notes=(*zones.notes, note),
    )


def cap_key(scenario: Scenario) -> Hashable:
    """Scenarios with equal keys and the same population close the same areas."""
    cap, drones = scenario.airspace.max_ground_risk_class, scenario.drones
    if cap is None:
        return None
    return cap, buffer_m(scenario), drones.altitude_m, tuple(missing_keys(drones)) or classes_by_row(drones)


def _outline(density: DensityMap, is_chosen: Bools) -> shapely.Geometry:
    """The union of some cells. Neighbours in a row are joined first, which is much quicker."""
    rows, columns = np.nonzero(np.diff(is_chosen, axis=1, prepend=False, append=False))
    corners = np.column_stack([columns[::2], rows[::2], columns[1::2], rows[::2] + 1])
    boxes = shapely.box(*(corners * density.cell_m + np.tile(density.origin_xy, 2)).T)
    return shapely.union_all(boxes)


def _widened(cells: shapely.Geometry, buffer_m: float, cell_m: float) -> NDArray[np.object_]:
    """Polygons with few corners, which hold every point whose footprint would touch the cells.

    The time to find a detour grows with the square of the number of corners, so the steps of the cells are smoothed.
    """
    reach_m = _ARC_ALLOWANCE * (buffer_m + (CELL_RADIUS - 0.5) * cell_m)
    tolerance_m = cell_m / 2
    smooth = cells.buffer(reach_m + tolerance_m, quad_segs=4).simplify(tolerance_m)
    parts = shapely.get_parts(shapely.make_valid(smooth) | cells.buffer(reach_m, quad_segs=4))
    return np.asarray(parts[shapely.area(parts) > 0], dtype=object)
