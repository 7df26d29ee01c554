"""Decide which of a preset's values give way to the user's own keys."""

from collections.abc import Mapping
from typing import Any

from dronegis.scenario.presets.catalogue import preset_keys
from dronegis.scenario.presets.dotted_keys import is_within

_ALTERNATIVES = {
    "drones.range_km": ("drones.battery_wh",),
    "trucks.share_of_speed_limit": ("trucks.road_speeds_kmh", "trucks.rural_road_speeds_kmh"),
    **{
        f"trucks.road_speeds_kmh.{name}": (f"trucks.rural_road_speeds_kmh.{name}",)
        for name in ("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified", "residential")
    },
    "trucks.stop_min": ("trucks.parking_min",),
    "costs.operator_per_drone_hour": ("costs.drones_per_operator", "costs.operator_per_hour"),
    "costs.life_years": tuple(
        f"costs.{kind}_life_years" for kind in ("depot", "drone", "truck", "charger", "battery")
    ),
}
"""Keys that say the same thing in two ways. If the user gives the first, a preset leaves out the others."""


def overriding_key(key: str, value: Any, own: Mapping[str, Any]) -> str | None:
    """Find the user's key that takes the place of one value of a preset.

    Args:
        key: The key to which the preset gives a value.
        value: That value.
        own: The values that the user gave, by dotted key.

    Returns:
        The user's key, or None if the preset's value applies.
    """
    for given in (key, key.rpartition(".")[0]):
        if given in own:
            return given
    for given, replaced in _ALTERNATIVES.items():
        if own.get(given) is not None and any(is_within(key, each) for each in replaced):
            return given
    # A drone cannot fly against a wind of its own speed. Without a limit, the default follows from the speed.
    speed_kmh = own.get("drones.speed_kmh")
    if key == "wind.limit_kmh" and isinstance(speed_kmh, int | float) and isinstance(value, int | float):
        return "drones.speed_kmh" if speed_kmh <= value else None
    return None


def can_override(key: str) -> bool:
    """Whether a key can take the place of a value of some preset."""
    return key in preset_keys() or key in _ALTERNATIVES
