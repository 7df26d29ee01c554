"""The parts of a scenario that belong to one place, and how each is removed."""

from typing import Any

from dronegis.scenario import Scenario
from dronegis.ui.case.depots import lists_of
from dronegis.ui.case.inputs import INPUTS


def local_parts(scenario: Scenario) -> dict[str, dict[str, Any]]:
    """For each such part that the scenario has, the changes that remove it. A part precedes those that need it."""
    demand, depots, airspace = scenario.demand, scenario.depots, scenario.airspace
    listed = [*lists_of(scenario).values(), depots.sites or ()]
    automatic = {"depots.sites": None, "depots.count": len(listed[0]) or None}
    people = {"demand.population_total": None, "airspace.max_ground_risk_class": None}
    parts: list[tuple[str, object, dict[str, Any]]] = [
        ("depots", depots.count is None, INPUTS["depots"].cleared | automatic),
        ("orders", demand.is_given, INPUTS["orders"].cleared | {"demand.listed": None}),
        ("pickups", demand.pickups, {"demand.pickups": None, "demand.destination": None}),
        ("travel table", scenario.trucks.travel_table, {"trucks.travel_table": None}),
        ("elevation", scenario.area.elevation, INPUTS["elevation"].cleared),
        ("population", demand.population, INPUTS["population"].cleared | people),
        ("zones", airspace.no_fly, INPUTS["zones"].cleared),
        ("weather", scenario.weather.file, INPUTS["weather"].cleared),
    ]
    return {name: changes for name, is_used, changes in parts if is_used}
