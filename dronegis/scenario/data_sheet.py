"""A drone's mass, power and battery, estimated from the payload, range and speed on its data sheet.

docs/background/flight.md gives the reasons for the three assumptions below.
"""

import logging
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from dronegis.scenario.flight_times import FlightTimes
from dronegis.scenario.presets.dotted_keys import flattened, with_key

if TYPE_CHECKING:
    from dronegis.scenario.drones import Drones

MASS_PER_PAYLOAD = 3.0
HOVER_W_PER_KG = 125.0
BATTERY_WH_PER_KG = 55.0
"""The battery's capacity for each kg of the empty drone."""
_CHARGES_PER_HOUR = 2.0
_LEAST_CRUISE_SHARE = 0.1
"""Even on a good wing, a cruise needs about this share of the power of a hover."""
PHASE_POWERS = ("climb_power_w", "descent_power_w", "hover_power_w")

_log = logging.getLogger(__name__)


def estimated_keys(drones: "Drones", given: set[str]) -> dict[str, float]:
    """Estimate the keys with which a drone flies exactly `range_km` before it reaches its reserve.

    Args:
        drones: A table with `range_km`.
        given: The keys that the user has set. They keep their values.

    Returns:
        The values of the other keys for mass, power, battery and charger.

    Raises:
        ValueError: If no drone with the given keys has this range.
    """
    keys = {} if "mass_kg" in given else {"mass_kg": max(MASS_PER_PAYLOAD * drones.payload_kg, 0.01)}
    drones = drones.model_copy(update=keys)
    if "power_w" not in given:
        hover_w = drones.hover_power_w or HOVER_W_PER_KG * drones.mass_kg
        keys |= {key: hover_w for key in PHASE_POWERS if getattr(drones, key) is None}
        battery_wh = drones.battery_wh if "battery_wh" in given else BATTERY_WH_PER_KG * drones.mass_kg
        vertical_wh, cruise_h = _range_flight(drones.model_copy(update=keys))
        cruise_w = (battery_wh * (1 - drones.reserve) - vertical_wh) / cruise_h
        if "battery_wh" not in given:
            # A short range means a small battery, and a very long range means a large one.
            cruise_w = min(max(cruise_w, _LEAST_CRUISE_SHARE * hover_w), hover_w)
        elif cruise_w < 0.01:
            raise ValueError(
                f"battery_wh = {battery_wh:g} is too small for range_km: climbing, descending and hovering "
                f"alone use {vertical_wh:.3g} Wh"
            )
        keys["power_w"] = cruise_w
    drones = drones.model_copy(update=keys)
    vertical_wh, cruise_h = _range_flight(drones)
    needed_wh = (vertical_wh + cruise_h * drones.power_w) / (1 - drones.reserve)
    if "battery_wh" not in given:
        keys["battery_wh"] = needed_wh
    elif not math.isclose(needed_wh, drones.battery_wh, rel_tol=0.01):
        raise ValueError(
            f"range_km = {drones.range_km:g} needs {needed_wh:.4g} Wh at this power, but battery_wh is "
            f"{drones.battery_wh:g}; leave out one of range_km, power_w and battery_wh"
        )
    if "charger_w" not in given:
        keys["charger_w"] = _CHARGES_PER_HOUR * needed_wh
    return keys


def with_usable_wind_limit(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """Remove a data sheet's wind limit from a scenario's tables, if the drone could not cruise against that wind."""
    flat = flattened({table: values[table] for table in ("drones", "wind") if table in values})
    speed_kmh, limit_kmh = flat.get("drones.speed_kmh"), flat.get("wind.limit_kmh")
    are_numbers = isinstance(speed_kmh, int | float) and isinstance(limit_kmh, int | float)
    if flat.get("drones.range_km") is None or not are_numbers or flat["wind.limit_kmh"] < speed_kmh:
        return values
    _log.warning(
        "wind.limit_kmh = %g is not used, because a drone that cruises at %g km/h could not fly against that "
        "wind; the default limit applies, unless you set one below drones.speed_kmh",
        limit_kmh,
        speed_kmh,
    )
    return with_key(values, "wind.limit_kmh", None)


def _range_flight(drones: "Drones") -> tuple[float, float]:
    """The flight that defines the range: its Wh outside the cruise, and its cruise's Wh for each W of `power_w`."""
    assert drones.range_km is not None
    times, hours = FlightTimes.of(drones), drones.range_km / drones.speed_kmh
    climb_w, descent_w, hover_w = (getattr(drones, key) or drones.power_w for key in PHASE_POWERS)
    load_kg = drones.payload_kg if drones.range_payload_kg is None else drones.range_payload_kg
    growth = (1 + load_kg / drones.mass_kg) ** 1.5 if drones.power_law == "rotor" else 1.0
    if drones.range_trip != "round-trip":
        joules = growth * (climb_w * times.takeoff_s + descent_w * times.landing_s)
        return joules / 3600, growth * (hours + times.acceleration_s / 3600)
    hover_s = 0.0 if drones.handover == "land" else times.drop_off_s
    out_joules = growth * (climb_w * times.takeoff_s + descent_w * times.stop_descent_s + hover_w * hover_s)
    back_joules = climb_w * times.stop_climb_s + descent_w * times.landing_s
    return (out_joules + back_joules) / 3600, (growth + 1) * (hours / 2 + times.acceleration_s / 3600)
