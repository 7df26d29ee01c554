"""The CO2 of a run. The emission factors are in the scenario's `impact` table."""

from collections.abc import Mapping
from typing import Any

from dronegis.scenario import Impact


def emissions(factors: Impact, figures: Mapping[str, Any]) -> dict[str, Any]:
    """The CO2 figures that follow from a summary's energy, distance and deliveries."""
    if factors.truck_g_per_km is None:
        battery_kwh, fuel_g = figures["energy_kwh"], 0.0
    else:
        road_km = figures["truck_km"] + figures.get("feeder_km", 0)
        battery_kwh, fuel_g = figures["drone_energy_kwh"], road_km * factors.truck_g_per_km
    grams = battery_kwh / factors.charging_efficiency * factors.grid_g_per_kwh + fuel_g
    delivered = figures["delivered"]
    return {"co2_kg": grams / 1000, "co2_g_per_delivery": grams / delivered if delivered else None}
