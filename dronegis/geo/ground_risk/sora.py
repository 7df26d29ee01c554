"""The intrinsic ground risk class: JARUS SORA 2.5, Main Body, Table 2."""

import bisect

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.scenario import Scenario
from dronegis.scenario.drones import Drones

SCREENING = "Ground risk and noise are screening estimates, not an assessment for a permit."

OUTSIDE_SORA = 11
"""Stands for the cases to which the table gives no class. It ranks above every real class."""

_DENSITY_LIMITS = (5, 50, 500, 5000, 50_000)
"""People per km². Each row of the table is for densities below its limit, and the last row is for all others."""
_COLUMNS = (
    # The largest size (m), the highest top speed (m/s), and the class in each row.
    (1, 25, (2, 3, 4, 5, 6, 7)),
    (3, 35, (3, 4, 5, 6, 7, 8)),
    (8, 75, (4, 5, 6, 7, 8, OUTSIDE_SORA)),
    (20, 120, (5, 6, 7, 8, 9, OUTSIDE_SORA)),
    (40, 200, (6, 7, 8, 9, 10, OUTSIDE_SORA)),
)
_TINY_DRONE_KG = 0.25
_TINY_DRONE_CLASSES = (1, 1, 1, 1, 1, 7)
"""EASA's edition makes an exception for assemblies of people, for which the last row stands."""

_HEIGHT_LIMITS_M = (152, 305, 762, 1524, 3048, 6096)
_CELL_SIZES_M = (200, 400, 1000, 2000, 4000, 5000, 10_000)


def missing_keys(drones: Drones) -> list[str]:
    """The scenario keys that the table needs and that are not set."""
    return [f"drones.{key}" for key in ("size_m", "top_speed_kmh") if getattr(drones, key) is None]


def risk_classes(drones: Drones, people_per_km2: Floats) -> Ints:
    """The class of a drone over each density. An unknown density (NaN) counts as the densest row of the table."""
    # The rounding keeps a density that is exactly on a limit from falling below it through arithmetic.
    rows = np.searchsorted(_DENSITY_LIMITS, np.round(people_per_km2, 6), side="right")
    return np.array(classes_by_row(drones), dtype=np.int64)[rows]


def classes_by_row(drones: Drones) -> tuple[int, ...]:
    """The drone's column of the table, from the lowest density to the highest. It must have no `missing_keys`."""
    assert drones.size_m is not None
    assert drones.top_speed_kmh is not None
    speed_m_per_s = round(max(drones.top_speed_kmh, drones.speed_kmh) / 3.6, 6)
    for size_m, top_m_per_s, classes in _COLUMNS:
        if drones.size_m <= size_m and speed_m_per_s <= top_m_per_s:
            is_tiny = size_m == _COLUMNS[0][0] and drones.mass_kg + drones.payload_kg <= _TINY_DRONE_KG
            return _TINY_DRONE_CLASSES if is_tiny else classes
    return (OUTSIDE_SORA,) * (len(_DENSITY_LIMITS) + 1)


def class_name(risk_class: float) -> str:
    """A class in words: "class 6", or "outside SORA"."""
    return "outside SORA" if risk_class >= OUTSIDE_SORA else f"class {risk_class:.0f}"


def buffer_m(scenario: Scenario) -> float:
    """How far the footprint of a flight reaches to each side of its track."""
    given_m = scenario.airspace.ground_risk_buffer_m
    return scenario.drones.altitude_m if given_m is None else given_m


def cell_size_m(altitude_m: float) -> float:
    """The side of the squares over which SORA suggests averaging the population, for flight at this height."""
    return _CELL_SIZES_M[bisect.bisect_left(_HEIGHT_LIMITS_M, altitude_m)]
