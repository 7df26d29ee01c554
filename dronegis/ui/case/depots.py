"""Depots as a list of sites that can be edited, and the scenario keys that have one number for each depot."""

from collections.abc import Sequence
from itertools import count
from statistics import median_high
from typing import Any

from dronegis.scenario import DepotSite, Scenario
from dronegis.sim.world import World
from dronegis.ui.case.inputs import INPUTS


def sites_of(scenario: Scenario, world: World) -> list[DepotSite]:
    """Every depot with its position, name and role, whether it was placed automatically, read or listed."""
    depots, listed = world.depots, scenario.depots.sites
    sites = []
    for index, (lon, lat) in enumerate(world.city.projection.to_lonlat(depots.xy).tolist()):
        if listed and listed[index].lon is not None:
            lon, lat = (
                listed[index].lon,
                listed[index].lat,
            )  # Projecting there and back would change the last digits.
        role = None if not depots.warehouses else "warehouse" if index in depots.warehouses else "hub"
        name, fixed = depots.names[index], index in depots.fixed
        sites.append(
            DepotSite.model_validate({"lon": lon, "lat": lat, "name": name, "role": role, "fixed": fixed})
        )
    return sites


def new_site(sites: Sequence[DepotSite], lon: float, lat: float) -> dict[str, Any]:
    """The keys of a depot with a name that no other has. Beside warehouses, it is a hub."""
    taken = {site.name for site in sites}
    name = next(name for number in count(len(sites) + 1) if (name := f"Depot {number}") not in taken)
    return {"lon": lon, "lat": lat, "name": name}


def site_changes(sites: Sequence[DepotSite | dict[str, Any]]) -> dict[str, Any]:
    """The changes that make these sites the depots of a scenario."""
    listed = [site if isinstance(site, dict) else site.model_dump(exclude_none=True) for site in sites]
    return INPUTS["depots"].cleared | {"depots.warehouses": None, "depots.sites": listed}


def lists_of(scenario: Scenario) -> dict[str, tuple[int, ...]]:
    """The keys that have one number for each depot in this scenario, with those numbers."""
    values = {
        "drones.per_depot": scenario.drones.per_depot,
        "charging.chargers": scenario.charging.chargers,
        "charging.spare_batteries": scenario.charging.spare_batteries,
    }
    return {key: value for key, value in values.items() if value and isinstance(value, tuple)}


def lists_with_new_depot(scenario: Scenario) -> dict[str, Any]:
    """A new depot gets no drones, and the median of the others' chargers and batteries."""
    return {
        key: [*numbers, 0 if key == "drones.per_depot" else median_high(numbers)]
        for key, numbers in lists_of(scenario).items()
    }


def lists_without_depot(scenario: Scenario, index: int) -> dict[str, Any]:
    """A depot that is removed takes its own drones, chargers and batteries with it."""
    return {key: [*numbers[:index], *numbers[index + 1 :]] for key, numbers in lists_of(scenario).items()}


def lists_for_other_depots(scenario: Scenario, depots: int) -> dict[str, Any]:
    """Replace the lists that do not fit this many depots: the drones follow the demand, and the rest the median."""
    unfit = {key: numbers for key, numbers in lists_of(scenario).items() if len(numbers) != depots}
    changes: dict[str, Any] = {key: median_high(numbers) for key, numbers in unfit.items()}
    if changes.pop("drones.per_depot", None) is not None:
        changes |= {"drones.per_depot": None, "drones.count": scenario.drones.count}
    return changes
