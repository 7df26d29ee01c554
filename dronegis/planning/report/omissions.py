"""Warnings about what a case leaves out. They name the key that adds it."""

from collections.abc import Iterator

from dronegis.planning.space.planning_case import PlanningCase
from dronegis.routing.truck_roads import has_rural_speeds


def omissions(case: PlanningCase) -> Iterator[str]:
    """One warning for each of the road speeds, the ground and the airspace, and the weather, if it is needed."""
    scenario = case.scenario
    # The bundled maps are small examples, and nobody plans a real service on them.
    if scenario.area.has_map and not scenario.area.city:
        yield from _rural_speeds(case)
        yield from _flat_and_open(case)
    if not case.weather_days:
        is_windy = any(kmh for kmh, _ in scenario.wind.by_hour())
        weather = "Every day has the scenario's wind, and no rain" if is_windy else "Weather is not included"
        yield f"{weather}, which favours drones. Set weather.file to include the days when they cannot fly."


def _rural_speeds(case: PlanningCase) -> Iterator[str]:
    """A warning if a rural map has a preset's speeds, on which its long drives depend."""
    for scenario in (each.scenario for each in case.vehicle_cases):
        rural = scenario.trucks.rural_road_speeds_kmh
        if rural and rural.primary and has_rural_speeds(case.world.city, scenario):
            yield (
                f"This map is rural, so drives are at rural speeds (up to {rural.primary:g} km/h on a main road). "
                "Check one drive that you know: slower roads can reverse the answer (trucks.road_speeds_kmh)."
            )
            return


def _flat_and_open(case: PlanningCase) -> Iterator[str]:
    scenario, parts = case.scenario, []
    if not scenario.area.elevation:
        parts.append(("the ground is taken as flat", "area.elevation for hills"))
    if not (scenario.airspace.no_fly or scenario.airspace.from_osm):
        parts.append(("all airspace is taken as open", "[airspace] for no-fly zones"))
    if parts:
        assumed, keys = (" and ".join(each) for each in zip(*parts, strict=True))
        yield f"{assumed.capitalize()}, which favours drones. Set {keys}."
