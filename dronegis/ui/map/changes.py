"""Check an edit that was made on the map, and make it a change of the tab's case.

The case checks everything again. The checks here explain the common mistakes in terms of the map, not of files.
"""

import numpy as np
import shapely

from dronegis.errors import InputError
from dronegis.geo.air.airways import Point
from dronegis.geo.air.zones.loading import ZoneCause
from dronegis.geo.depots.siting import SAME_SPOT_M
from dronegis.geo.points.nearness import FARTHEST_OUTSIDE_M, near_city
from dronegis.scenario import Scenario
from dronegis.sim.world import World
from dronegis.ui.case.case import Case
from dronegis.ui.choices import Settings
from dronegis.ui.map.edits import AddDepot, AddZone, Edit, MoveDepot, RemoveDepot, RemoveZone

_DECIMALS = 6
"""Degrees are rounded to about 0.1 m, which keeps a downloaded scenario readable."""


def with_edit(case: Case, settings: Settings, world: World, edit: Edit) -> Settings:
    """Return the settings after an edit.

    Args:
        case: The tab's case.
        settings: The settings before the edit.
        world: The city, depots and zones of those settings.
        edit: What the user asked for.

    Raises:
        InputError: If the edit is refused. The message says why.
    """
    scenario = case.scenario(settings)
    match edit:
        case AddDepot(xy):
            _check_site(xy, None, world, scenario)
            return case.with_depot_added(settings, *_lonlat(xy, world))
        case MoveDepot(index, xy):
            _check_site(xy, index, world, scenario)
            return case.with_depot_moved(settings, index, *_lonlat(xy, world))
        case RemoveDepot(index):
            _check_removal(index, world)
            return case.with_depot_removed(settings, index)
        case AddZone(corners):
            _check_outline(corners, world, scenario)
            return case.with_zone_added(settings, [_lonlat(xy, world) for xy in corners])
        case RemoveZone(xy):
            return case.with_zone_removed(settings, _drawn_zone_at(xy, case, settings, world))


def _lonlat(xy: Point, world: World) -> tuple[float, float]:
    lon, lat = world.city.projection.to_lonlat(xy)[0].round(_DECIMALS).tolist()
    return lon, lat


def _has_drones(scenario: Scenario) -> bool:
    """Whether drones are based at depots. If none is, a depot may stand in a zone."""
    return scenario.drones.count > 0


def _check_site(xy: Point, moved: int | None, world: World, scenario: Scenario) -> None:
    if not (np.isfinite(xy).all() and near_city(world.city, world.city.projection.to_lonlat(xy))[0]):
        raise InputError(f"a depot cannot be more than {FARTHEST_OUTSIDE_M / 1000:g} km outside the city")
    for index in np.flatnonzero(np.linalg.norm(world.depots.xy - xy, axis=1) <= SAME_SPOT_M):
        if index != moved:
            raise InputError(f"there is already a depot there: {world.depots.names[index]}")
    if _has_drones(scenario) and (closed := _closed_areas_at(xy, world)):
        raise InputError(f"a depot cannot stand in {closed[0]}, because its drones could not fly")


def _check_removal(index: int, world: World) -> None:
    name = world.depots.names[index]
    if len(world.depots.xy) == 1:
        raise InputError(f"the last depot, {name}, cannot be removed; drag it, or add another depot first")
    if world.depots.warehouses == (index,):
        raise InputError(f"the only warehouse, {name}, cannot be removed, because it supplies the hubs")


def _check_outline(corners: tuple[Point, ...], world: World, scenario: Scenario) -> None:
    too_far = InputError(f"the zone is more than {FARTHEST_OUTSIDE_M / 1000:g} km outside the city")
    if not np.isfinite(corners).all():
        raise too_far
    zone = shapely.Polygon(corners)
    if zone.convex_hull.area < 1:
        raise InputError("the corners lie on one line, so the zone has no area; draw it again")
    if not zone.is_valid:
        raise InputError(
            "the outline crosses itself; draw it again, with its corners in order around the zone"
        )
    if not shapely.dwithin(zone, world.city.boundary, FARTHEST_OUTSIDE_M):
        raise too_far
    # Depots that are placed automatically move out of a zone. The user's own do not.
    if _has_drones(scenario) and scenario.depots.count is None:
        covered = shapely.dwithin(zone, shapely.points(world.depots.xy), scenario.airspace.buffer_m)
        if covered.any():
            name = world.depots.names[covered.argmax()]
            raise InputError(
                f"the zone would cover {name}, whose drones could not fly; move that depot first"
            )


def _drawn_zone_at(xy: Point, case: Case, settings: Settings, world: World) -> str:
    """Return the name of the latest drawn zone at a point. Its safety margin counts as a part of it."""
    margin_m = case.scenario(settings).airspace.buffer_m
    for name, ring in reversed(case.drawn_zones(settings).items()):
        if shapely.dwithin(shapely.Polygon(world.city.projection.to_xy(ring)), shapely.Point(xy), margin_m):
            return name
    if closed := _closed_areas_at(xy, world):
        raise InputError(
            f"you did not draw {closed[0]}, so it cannot be removed here; it comes from a file or from the scenario"
        )
    raise InputError("there is no depot or no-fly zone where you clicked")


def _closed_areas_at(xy: Point, world: World) -> list[str]:
    """Describe each closed area at a point, for a message."""
    zones = world.zones
    return [
        f'the no-fly zone "{zones.names[index]}"'
        if zones.causes[index] == ZoneCause.NO_FLY
        else "an area that the cap on ground risk closes"
        for index in np.flatnonzero(shapely.intersects_xy(zones.shapes, *xy))
    ]
