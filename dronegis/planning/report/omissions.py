"""Warnings about what a case leaves out. Each of these omissions makes drones look better than they are."""

from collections.abc import Iterator

from dronegis.planning.space.planning_case import PlanningCase
from dronegis.scenario.presets.catalogue import find_preset

_RURAL_STREET_KM_PER_KM2 = 8
"""An area with fewer streets is not a town. A grid with streets 250 m apart has this density."""
_MAIN_ROAD_SPEED = "trucks.road_speeds_kmh.primary"


def omissions(case: PlanningCase) -> Iterator[str]:
    """One warning for each of the road speeds, the ground and the airspace, and the weather, if it is needed."""
    scenario = case.scenario
    # The bundled maps are small examples, and nobody plans a real service on them.
    if scenario.area.has_map and not scenario.area.city:
        yield from _town_speeds(case)
        yield from _flat_and_open(case)
    if not case.weather_days:
        is_windy = any(kmh for kmh, _ in scenario.wind.by_hour())
        weather = "Every day has the scenario's wind, and no rain" if is_windy else "Weather is not included"
        yield f"{weather}, which favours drones. Set weather.file to include the days when they cannot fly."


def _town_speeds(case: PlanningCase) -> Iterator[str]:
    """A warning if a preset's speeds, which are those of towns, are used on a rural map."""
    city = case.world.city
    for trucks in (each.scenario.trucks for each in case.vehicle_cases):
        preset = find_preset("trucks", trucks.preset)
        if not (preset and trucks.road_speeds_kmh and trucks.network == "drive") or trucks.travel_table:
            continue
        main_kmh = trucks.road_speeds_kmh.primary
        is_unchanged = main_kmh == preset.values_with({}).get(_MAIN_ROAD_SPEED)
        if is_unchanged and 1000 * city.streets.length.sum() / city.boundary.area < _RURAL_STREET_KM_PER_KM2:
            yield (
                f"This map is rural, but the {trucks.preset} drives at town speeds ({main_kmh:g} km/h on a main "
                "road). That favours drones, and can reverse the answer. Set trucks.road_speeds_kmh; the guide to "
                "vehicles has rural speeds."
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
