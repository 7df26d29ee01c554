"""The noise of one run: its level at any place, its loudest places and its contours."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.journal import Record
from dronegis.results.noise.contours import grid_cell_m, level_bands
from dronegis.results.noise.field import SoundField
from dronegis.results.noise.loudest import loudest_places
from dronegis.results.noise.sources import Legs, point_sources


class NoiseEstimate:
    """The day-night level on the ground, on an average day of a run.

    Args:
        record: A run whose drones have `noise_sel_db`.
        legs: Its `legs_in_the_air`. There must be at least one.

    Attributes:
        days: The number of days that the level is the mean of.
        peaks_xy: The loudest places in metres, the loudest first.
        peaks_db: Their levels.
        cell_m: The spacing of the grid from which `bands` are traced.
    """

    def __init__(self, record: Record, legs: Legs) -> None:
        self._terrain, nearest_m = record.terrain, record.scenario.impact.noise_nearest_m
        sources, self.days = point_sources(record, legs)
        self._xy, heights_m, strengths = sources[:, :2], sources[:, 2], sources[:, 3]
        self._total_strength = float(strengths.sum())
        altitudes_m = self._ground_m(self._xy) + heights_m
        self._field = SoundField(np.column_stack([self._xy, altitudes_m, strengths]), nearest_m)
        own_levels = strengths / np.maximum(heights_m, nearest_m) ** 2
        self.peaks_xy, self.peaks_db = loudest_places(self._xy, own_levels, self.level_db)
        self.cell_m = grid_cell_m(self._xy)

    def level_db(self, xy: Floats) -> Floats:
        """The level at positions on the ground, in the city's metres."""
        return self._field.level_db(np.column_stack([xy, self._ground_m(xy)]))

    def bands(self, limits_db: Sequence[float]) -> NDArray[np.object_]:
        """For each of some rising limits, the multipolygon in metres where the level is from it to the next."""
        margin_m = math.sqrt(self._total_strength / 10 ** (limits_db[0] / 10))
        return level_bands(self.level_db, limits_db, self._xy, self.peaks_xy, margin_m)

    def _ground_m(self, xy: Floats) -> Floats:
        return np.zeros(len(xy)) if self._terrain is None else self._terrain.height_m(xy)
