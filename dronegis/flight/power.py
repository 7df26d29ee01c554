"""The power laws: the electrical power that a drone draws in the air."""

import math

from dronegis.scenario import Drones

_GRAVITY = 9.81
_EFFICIENCY = 0.7
_DISC_KG_PER_M = 0.305 * math.pi
"""Air density times the rotors' squared diameters, times pi."""

LIFT_WH_PER_KG_M = _GRAVITY / _EFFICIENCY / 3600
"""The electrical energy that lifts one kilogram by one metre."""


def thrust_power_w(mass_kg: float, speed_kmh: float, drag_n: float) -> float:
    """Power in level flight: Shen et al. (2021), equations (2) and (3), after Stolaroff et al. (2018)."""
    thrust_n, pitch = mass_kg * _GRAVITY + drag_n, math.atan(drag_n / (mass_kg * _GRAVITY))
    along, through = speed_kmh / 3.6 * math.cos(pitch), speed_kmh / 3.6 * math.sin(pitch)
    induced = math.sqrt(2 * thrust_n / _DISC_KG_PER_M)
    for _ in range(100):  # damped, because the plain iteration oscillates at low speed
        induced = (induced + 2 * thrust_n / (_DISC_KG_PER_M * math.hypot(along, through + induced))) / 2
    return thrust_n / _EFFICIENCY * (through + induced)


def multirotor_power_w(mass_kg: float, level_m_per_s: float, vertical_m_per_s: float) -> float:
    """Induced, profile and parasite power, with the coefficients of Murray and Raj's (2020) problems."""
    lift_n = 9.8 * mass_kg - 0.0279 * (level_m_per_s * math.cos(math.radians(10))) ** 2
    thrust_n = (lift_n**2 + (0.0296 * level_m_per_s**2) ** 2) ** 0.5
    inflow = vertical_m_per_s / 2 + (vertical_m_per_s**2 / 4 + thrust_n / 0.3051**2) ** 0.5
    return 0.8554 * thrust_n * inflow + 0.3177 * thrust_n**1.5 + 0.0296 * level_m_per_s**3


def empty_power_w(drones: Drones) -> float:
    """Cruising power with no parcel. The thrust laws take `mass_kg` as the mean mass with and without one."""
    if drones.power_law == "multirotor":
        return multirotor_power_w(drones.mass_kg, drones.speed_kmh / 3.6, 0)
    if not drones.power_law.startswith("thrust"):
        return drones.power_w
    growth = (drones.speed_kmh / drones.drag_at_kmh) ** 2 if drones.power_law == "thrust-drag" else 1
    return thrust_power_w(drones.mass_kg, drones.speed_kmh, drones.drag_n * growth)
