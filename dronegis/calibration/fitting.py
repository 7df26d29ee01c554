"""Fits the parameters of the flight model to measured times and energies, by robust least squares.

Each measurement gives one residual: the logarithm of the model's value over the measured one. Where the time of an
energy is known, the residual is that of the mean power, so that a delay is not counted twice. A parameter that the
flights cannot determine keeps an assumed value.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.stats import norm

from dronegis.arrays import Bools, Floats
from dronegis.calibration.flights import CONDITION_NAMES, ENERGY_NAMES, TIME_NAMES
from dronegis.scenario import Drones

_DEFAULT = Drones()
_ASSUMED_S_PER_M = (_DEFAULT.takeoff_s + _DEFAULT.landing_s) / _DEFAULT.altitude_m
_ASSUMED_FIXED_S = 10
_ASSUMED_ACCELERATION_M_PER_S2 = 1
_LEAST_NOISE = 0.01
"""No measurement is taken to be more precise than this share."""
_OUTLIER_DEVIATIONS = 2.385
"""The usual scale of Cauchy's loss, which keeps 95% of the efficiency of least squares on normal errors."""
_PRIOR_WEIGHT = 0.01
"""A very weak pull towards the assumed values, which only keeps the problem well posed."""
_LEAST_SPREAD = 0.1
"""A condition varies if its range is more than this share of its largest value."""
_LONGEST_DELAY = 1.5
"""In the mean energy, no flight counts as more than this multiple of its fitted energy, or less than the inverse."""


class Parameters(NamedTuple):
    """The flight model, in a form in which a total can be fitted when its division among the phases cannot.

    The order is the priority: of two parameters that the flights cannot tell apart, the earlier one is fitted.
    """

    power_w: float
    """The power of a cruise with no load."""
    inverse_mass_per_kg: float
    vertical_s_per_m: float
    """The time to climb and to descend one metre."""
    fixed_s: float
    """The time of the take-off and the landing that does not depend on the height."""
    vertical_power_ratio: float
    """The geometric mean of the powers of climb and descent, over that of the cruise."""
    cruise_fixed_s: float
    """The time lost in the cruise at any speed, such as pauses at waypoints."""
    inverse_acceleration_s2_per_m: float
    climb_power_ratio: float
    """The power of the climb over that of the descent."""
    climb_share_per_m: float
    """The climb's share of `vertical_s_per_m`."""
    climb_share_fixed: float
    """The climb's share of `fixed_s`."""

    @property
    def powers_w(self) -> tuple[float, float, float]:
        """The power of the climb, the cruise and the descent, with no load."""
        vertical_w, ratio = self.power_w * self.vertical_power_ratio, self.climb_power_ratio**0.5
        return vertical_w * ratio, self.power_w, vertical_w / ratio


_NAMES = Parameters._fields
_LOWEST = np.array(Parameters(1, 0, 0, 0, 0.05, 0, 0, 0.05, 0.02, 0))
_HIGHEST = np.array(Parameters(1e7, 50, 50, 3600, 50, 3600, 100, 20, 0.98, 1))
_TOLERANCE = np.array(Parameters(0.2, 0.4, 0.4, 0.5, 0.2, 1, 0.5, 0.2, 0.3, 0.5))
"""A parameter is determined if its standard error is below this share of its fitted or its typical value."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of a fit.

    Attributes:
        parameters: The fitted and the assumed values.
        assumed: The names of the parameters that the flights do not determine.
        covariance: The covariance matrix of the parameters. It is 0 for those that were held fixed.
    """

    parameters: Parameters
    assumed: frozenset[str]
    covariance: Floats


def varies(values: pd.Series) -> bool:
    """Whether a condition differs enough between the flights to show an effect."""
    return bool(values.max() - values.min() > _LEAST_SPREAD * values.max())


def fit(flights: pd.DataFrame, mass_kg: float | None) -> Fit:
    """Fit the model to a table from `read_flights`. The drone's mass is fitted too if it is None."""
    problem = _Problem(flights, mass_kg)
    is_open = np.ones(len(_NAMES), dtype=bool)
    is_open[_NAMES.index("inverse_mass_per_kg")] = mass_kg is None and varies(flights["payload_kg"])
    is_open[_NAMES.index("cruise_fixed_s")] = flights[["cruise_s", "cruise_wh"]].notna().any(axis=None)
    if flights[["climb_s", "descent_s", "climb_wh", "descent_wh"]].isna().all(axis=None):
        is_open &= [not name.startswith("climb_") for name in _NAMES]
    if flights[["duration_s", *TIME_NAMES]].isna().all(axis=None):
        is_open[_NAMES.index("vertical_power_ratio")] = False
    priority = list(range(len(_NAMES)))
    if not varies(flights["altitude_m"]):
        priority.sort(key=lambda index: _NAMES[index] in ("vertical_s_per_m", "climb_share_per_m"))

    start, is_at_limit = problem.assumed.copy(), np.zeros(len(_NAMES), dtype=bool)
    while True:
        values, covariance, is_free = _fit_determined(problem, start, is_open, priority)
        # A time that comes out as nothing is held at 0, which may leave room to fit another parameter.
        vanishes = is_free & (_LOWEST == 0) & (values < np.sqrt(np.diag(covariance)) / 2)
        if not vanishes.any():
            break
        start[vanishes] = 0
        is_open &= ~vanishes
        is_at_limit |= vanishes

    # The robust fit describes an undisturbed flight, but a fleet's energy includes its delays.
    parameters = Parameters(*values.tolist())
    ratios = problem.modelled(parameters)[-1] / flights["energy_wh"].to_numpy()
    mean_ratio = float(np.clip(ratios, 1 / _LONGEST_DELAY, _LONGEST_DELAY).mean())
    assumed = {name for name, is_known in zip(_NAMES, is_free | is_at_limit, strict=True) if not is_known}
    if mass_kg is not None:
        assumed.discard("inverse_mass_per_kg")
    return Fit(parameters._replace(power_w=parameters.power_w / mean_ratio), frozenset(assumed), covariance)


def _fit_determined(
    problem: "_Problem", start: Floats, is_open: Bools, priority: list[int]
) -> tuple[Floats, Floats, Bools]:
    """Hold the least important of the imprecise parameters at its start and fit again, until the rest are precise.

    Returns:
        The values of all parameters, their covariance, and which of them were fitted.
    """
    values, is_free = start, is_open.copy()
    while True:
        values, information = problem.solve(np.where(is_free, values, start), is_free)
        covariance = _covariance(information, is_free)
        is_imprecise = np.sqrt(np.diag(covariance)) > _TOLERANCE * np.maximum(values, problem.typical)
        imprecise = [index for index in priority[1:] if is_imprecise[index]]
        if not imprecise:
            return values, covariance, is_free
        is_free[imprecise[-1]] = False


def _covariance(information: Floats, is_free: Bools) -> Floats:
    covariance, free = np.zeros_like(information), np.ix_(is_free, is_free)
    covariance[free] = np.linalg.inv(information[free])
    return covariance


class _Problem:
    """The residuals of one table. Its eight kinds of measurement are three times and their sum, then the energies."""

    def __init__(self, flights: pd.DataFrame, mass_kg: float | None) -> None:
        self._payload_kg, speed_kmh, self._altitude_m, distance_m = flights[CONDITION_NAMES].to_numpy().T
        self._speed_m_per_s = speed_kmh / 3.6
        self._steady_s = distance_m / self._speed_m_per_s
        self._measured = flights[[*TIME_NAMES, "duration_s", *ENERGY_NAMES, "energy_wh"]].to_numpy().T
        self._is_used = ~np.isnan(self._measured)
        self._has_time = self._is_used[:4].copy()
        # A total adds nothing to its three phases.
        self._is_used[3] &= ~self._is_used[:3].all(axis=0)
        self._is_used[7] &= ~self._is_used[4:7].all(axis=0)
        self._kinds = np.nonzero(self._is_used)[0]
        self.assumed = np.array(self._assumptions(mass_kg))
        self.typical = np.array(Parameters(*self.assumed)._replace(cruise_fixed_s=_ASSUMED_FIXED_S))

    def modelled(self, model: Parameters) -> Floats:
        """The model's value of each kind of measurement, with a column for each flight."""
        per_height_s = model.vertical_s_per_m * self._altitude_m
        climb_s = model.climb_share_fixed * model.fixed_s + model.climb_share_per_m * per_height_s
        descent_s = model.fixed_s + per_height_s - climb_s
        lost_s = model.cruise_fixed_s + model.inverse_acceleration_s2_per_m * self._speed_m_per_s
        times_s = np.maximum([climb_s, self._steady_s + lost_s, descent_s], 1e-6)
        growth = (1 + self._payload_kg * model.inverse_mass_per_kg) ** 1.5
        energies_wh = times_s * np.array(model.powers_w)[:, None] * growth / 3600
        return np.vstack([times_s, times_s.sum(axis=0), energies_wh, energies_wh.sum(axis=0)])

    def solve(self, start: Floats, is_free: Bools) -> tuple[Floats, Floats]:
        """Fit the free parameters. Returns all values, and their information matrix."""
        values = start.copy()

        def weighted(scaled: Floats, noise: Floats) -> Floats:
            values[is_free] = scaled * typical
            pull = _PRIOR_WEIGHT * (values - self.assumed)[is_free] / typical
            return np.concatenate([self._residuals(values) / noise, pull])

        typical = self.typical[is_free]
        bounds = (_LOWEST[is_free] / typical, _HIGHEST[is_free] / typical)
        # The first loss is convex and finds the right region. The second then all but ignores the outliers.
        for loss in ("soft_l1", "cauchy"):
            noise = self._noise(values, int(is_free.sum()))
            scaled = np.clip(values[is_free] / typical, *bounds)
            found = least_squares(
                weighted,
                scaled,
                bounds=bounds,
                loss=loss,
                f_scale=_OUTLIER_DEVIATIONS,
                args=(noise,),
                ftol=1e-6,
            )
            values[is_free] = found.x * typical
        return values, self._information(values, self._noise(values, int(is_free.sum())))

    def _information(self, values: Floats, noise: Floats) -> Floats:
        residuals, steps = self._residuals(values), 1e-6 * self.typical
        slopes = (
            np.array([self._residuals(values + step) - residuals for step in np.diag(steps)]) / steps[:, None]
        )
        weights = 1 / (noise**2 + (residuals / _OUTLIER_DEVIATIONS) ** 2)
        return (slopes * weights) @ slopes.T + np.diag((_PRIOR_WEIGHT / self.typical) ** 2)

    def _residuals(self, values: Floats) -> Floats:
        errors = np.log(self.modelled(Parameters(*values)) / self._measured)
        errors[4:] -= np.where(self._has_time, errors[:4], 0)
        return errors[self._is_used]

    def _noise(self, values: Floats, free: int) -> Floats:
        """For each residual, a robust standard deviation of those of its kind."""
        sizes = np.abs(self._residuals(values))
        noise = np.empty_like(sizes)
        for kind in np.unique(self._kinds):
            noise[self._kinds == kind] = np.median(sizes[self._kinds == kind]) / norm.ppf(0.75)
        # A robust fit can pass through as many measurements as it has parameters, and so hides their noise.
        return np.maximum(noise * len(sizes) / max(len(sizes) - free, 1), _LEAST_NOISE)

    def _assumptions(self, mass_kg: float | None) -> Parameters:
        unit = Parameters(
            power_w=1,
            inverse_mass_per_kg=0,
            vertical_s_per_m=_ASSUMED_S_PER_M,
            fixed_s=_ASSUMED_FIXED_S,
            vertical_power_ratio=1,
            cruise_fixed_s=0,
            inverse_acceleration_s2_per_m=1 / _ASSUMED_ACCELERATION_M_PER_S2,
            climb_power_ratio=1,
            climb_share_per_m=0.5,
            climb_share_fixed=0.5,
        )
        duration_s = np.where(self._has_time[3], self._measured[3], self.modelled(unit)[3])
        loaded_w = float(np.median(self._measured[7] * 3600 / duration_s))
        load_kg = float(np.median(self._payload_kg))
        if mass_kg is None:
            mass_kg = max(loaded_w * _DEFAULT.mass_kg / _DEFAULT.power_w - load_kg, load_kg, 0.05)
        return unit._replace(
            power_w=loaded_w / (1 + load_kg / mass_kg) ** 1.5, inverse_mass_per_kg=1 / mass_kg
        )
