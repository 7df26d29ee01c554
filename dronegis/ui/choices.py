"""The values that the page's settings offer, and the scenario that the chosen values describe."""

import copy
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import chain, count
from typing import Any, Self
from urllib.parse import urlsplit

from dronegis.dispatch.registry import make_policy, policy_description, policy_names
from dronegis.errors import InputError
from dronegis.geo import City, load_city
from dronegis.scenario import Area, Dispatch, Scenario, bundled_scenarios, load_scenario
from dronegis.scenario.area import BUNDLED_CITIES
from dronegis.scenario.presets.catalogue import catalogue
from dronegis.scenario.toml import parse_value
from dronegis.sim import DeliveryModel
from dronegis.sim.compatibility import check_compatibility, check_orders
from dronegis.sim.world import World

LABELS = {
    "scenario": "Scenario",
    "area": "City",
    "dispatch": "Dispatch policy",
    "drones.preset": "Type of drone",
    "trucks.preset": "Type of truck",
    "costs.preset": "Prices",
    "depots.count": "Depots",
    "drones.count": "Drones",
    "trucks.count": "Trucks",
    "charging.chargers": "Chargers per depot",
    "trucks.drones_per_truck": "Drones per truck",
    "demand.orders_per_hour": "Orders per hour",
    "seed": "Random seed",
}
"""The label of each control, by the scenario key that it sets."""
TOOLTIPS = {
    "scenario": "A complete set of inputs. Choosing one loads its values into the other settings.",
    "area": "The area in which deliveries are made.",
    "dispatch": "The rule that decides which vehicle delivers each order, and when.",
    "drones.preset": "A class of real aircraft, with its speed, battery, handover and weather limits.",
    "trucks.preset": "A class of ground vehicle, with its speeds, capacity and stop times.",
    "costs.preset": "A set of prices for equipment, labour and energy.",
    "depots.count": "The number of depots to place automatically. It is empty if the scenario lists its own depots.",
    "drones.count": "The number of drones that are based at depots.",
    "trucks.count": "The number of trucks.",
    "charging.chargers": "One number for all depots, a list such as [4, 2, 2], or empty for no limit.",
    "trucks.drones_per_truck": "The number of drones that each truck carries and launches on its tour.",
    "demand.orders_per_hour": "The mean rate of random orders. It is disabled if orders do not arrive at random.",
    "seed": "The same seed gives the same random orders and the same result.",
}
"""The explanation that each control shows under the mouse pointer."""
_OWN = "your scenario"
_CASE = "your case"
_NO_PRESET = "no preset"

_CACHED_WORLDS = 8


@dataclass(frozen=True)
class Settings:
    """What a tab has chosen.

    Attributes:
        scenario: The entry of the menu of scenarios.
        edits: The text of each control that the user has edited since choosing it.
        case: The scenario that the tab's uploads and edits on the map have made. It takes the place of the entry.
        note: What else the latest change of the case did, for the user to read.
    """

    scenario: str
    edits: Mapping[str, str] = field(default_factory=dict)
    case: Scenario | None = field(default=None, repr=False)
    note: str = field(default="", compare=False)

    def with_text(self, key: str, text: str) -> Self:
        """Return the settings after one control has changed. Choosing a scenario discards all edits."""
        if key == "scenario":
            return type(self)(text)
        return replace(self, edits={**self.edits, key: text}, note="")


class Choices:
    """The scenarios, cities and policies in the menus: the bundled ones and the user's own.

    All tabs start from the same choices. Each adds its own case to a copy, which `for_tab` makes.

    Args:
        own: The scenario with which the page opens.

    Raises:
        InputError: If that scenario cannot be run.
    """

    def __init__(self, own: Scenario) -> None:
        self.scenarios = {name: load_scenario(name) for name in bundled_scenarios()}
        self.first = Settings(next((name for name, known in self.scenarios.items() if known == own), _OWN))
        self.scenarios[self.first.scenario] = own
        self.areas = {_area_name(area): area for area in (Area(city=city) for city in BUNDLED_CITIES)}
        for scenario in self.scenarios.values():
            self.areas[self._entry_of(scenario.area)] = scenario.area
        self.policies = {name: Dispatch(policy=name) for name in policy_names()}
        self.policies[own.dispatch.policy] = own.dispatch
        self.city: Callable[[Area], City] = lru_cache(maxsize=4)(load_city)
        self._worlds: dict[Hashable, World] = {}
        DeliveryModel(own, world=self.world(own))
        self._policy_descriptions = {name: policy_description(name) for name in self.policies}

    def for_tab(self, load_own_city: Callable[[Area], City]) -> Self:
        """Return a copy with menus and caches of its own. `load_own_city` loads the areas that the tab adds."""
        tab, own_city = copy.copy(self), lru_cache(maxsize=2)(load_own_city)
        tab.scenarios, tab.areas, tab._worlds = dict(self.scenarios), dict(self.areas), dict(self._worlds)
        shared = {_without_elevation(area): area for area in self.areas.values()}

        def city(area: Area) -> City:
            area = _without_elevation(area)
            return self.city(shared[area]) if area in shared else own_city(area)

        tab.city = city
        return tab

    def add_case(self, scenario: Scenario, note: str) -> Settings:
        """Put a tab's scenario and its area in the menus, and return the settings that choose it."""
        self.scenarios = self.scenarios | {_CASE: scenario}
        self.areas = self.areas | {self._entry_of(scenario.area): scenario.area}
        return Settings(_CASE, case=scenario, note=note)

    def options(self, key: str) -> list[str]:
        """List the menu entries of a control. The list is empty for a control that takes a number."""
        menus = {"scenario": list(self.scenarios), "area": list(self.areas), "dispatch": list(self.policies)}
        if key.endswith(".preset"):
            return [_NO_PRESET, *catalogue()[key.removesuffix(".preset")]]
        return menus.get(key, [])

    def descriptions(self, key: str) -> dict[str, str]:
        """Return a one-line description of each menu entry of a control. Only the policies have one."""
        return self._policy_descriptions if key == "dispatch" else {}

    def texts(self, settings: Settings) -> dict[str, str]:
        """Return the text that each control shows, by key."""
        scenario = self.unedited(settings)
        return {
            "scenario": settings.scenario,
            "area": self._entry_of(scenario.area),
            "dispatch": scenario.dispatch.policy,
            "drones.preset": scenario.drones.preset or _NO_PRESET,
            "trucks.preset": scenario.trucks.preset or _NO_PRESET,
            "costs.preset": scenario.costs.preset or _NO_PRESET,
            "depots.count": str(scenario.depots.count or ""),
            "drones.count": str(scenario.drones.count),
            "trucks.count": str(scenario.trucks.count),
            "charging.chargers": str(scenario.to_dict()["charging"].get("chargers") or ""),
            "trucks.drones_per_truck": str(scenario.trucks.drones_per_truck),
            "demand.orders_per_hour": ""
            if _why_no_rate(scenario)
            else f"{scenario.demand.orders_per_hour:g}",
            "seed": str(scenario.seed),
            **settings.edits,
        }

    def hints(self, settings: Settings) -> dict[str, str]:
        """Return the placeholder that a control shows while it is empty, by key."""
        no_rate = _why_no_rate(self.unedited(settings))
        return {"depots.count": "own", "charging.chargers": "no limit", "demand.orders_per_hour": no_rate}

    def scenario(self, settings: Settings) -> Scenario:
        """Return the chosen scenario, with a change for each control whose text differs from its initial text."""
        untouched = self.texts(replace(settings, edits={}))
        return self.unedited(settings).with_values(
            {key: self._value(key, text) for key, text in settings.edits.items() if text != untouched[key]}
        )

    def refusal(self, settings: Settings) -> str:
        """Say why the chosen policy cannot run the chosen scenario. The text is empty if no reason is known.

        This is asked at every key press, so it loads no city, and it ignores values that are still incomplete.
        """
        try:
            scenario = self.scenario(settings)
        except InputError:
            return ""
        try:
            policy = make_policy(scenario.dispatch)
            check_compatibility(scenario, policy)
            if world := self._worlds.get(World.key_of(scenario)):
                check_orders(scenario, policy, world)
        except InputError as error:
            return str(error).partition(", as in --set")[0]
        return ""

    def world(self, scenario: Scenario) -> World:
        """Return the scenario's city and depots. Recently used ones are cached."""
        key = World.key_of(scenario)
        world = self._worlds.pop(key, None) or World.of(scenario, self.city(scenario.area))
        self._worlds = {**dict(list(self._worlds.items())[-_CACHED_WORLDS:]), key: world}
        return world

    def unedited(self, settings: Settings) -> Scenario:
        """Return the chosen scenario without the edits of the controls."""
        return settings.case or self.scenarios[settings.scenario]

    def _entry_of(self, area: Area) -> str:
        """The menu entry of an area. Different areas that have the same name are numbered."""
        name = _area_name(area)
        usual = [name, f"{name} with elevation"] if area.elevation else [name]
        entries = chain(usual, (f"{name} ({number})" for number in count(2)))
        return next(entry for entry in entries if self.areas.get(entry, area) == area)

    def _value(self, key: str, text: str) -> Any:
        if key.endswith(".preset"):
            return None if text == _NO_PRESET else text
        if self.options(key):
            section = self.areas[text] if key == "area" else self.policies[text]
            return section.model_dump(mode="json", exclude_none=True)
        if not text.strip():
            if key == "charging.chargers":
                return None
            raise InputError(f"{LABELS[key]} needs a number")
        return parse_value(text, key)


def _why_no_rate(scenario: Scenario) -> str:
    """Say why the order rate does not decide when this scenario's orders arrive. The text is empty if it does."""
    demand = scenario.demand
    if demand.is_given:
        return "your orders"
    if demand.at_once and demand.orders is not None:
        return f"{demand.orders} at once"
    return "unlimited" if demand.saturated else ""


def _without_elevation(area: Area) -> Area:
    """The elevation has no part in a city, so an upload of it need not load the city again."""
    return area.model_copy(update={"elevation": (), "elevation_unit": None})


def _area_name(area: Area) -> str:
    if area.square_km:
        return f"{area.square_km:g} km square"
    if area.random_distances:
        return "random distances"
    whole = area.city.title() if area.city else area.file.name if area.file else area.place
    if area.url:
        whole = urlsplit(area.url).path.rpartition("/")[2] or None
    if whole is None:
        return "your area"
    return f"part of {whole}" if area.bbox or area.boundary else whole
