"""Driving speeds that change with the hour of the day (Ichoua, Gendreau and Potvin 2003).

A vehicle changes its speed at the moment when the hour changes, also in the middle of a drive. So one that leaves
later never arrives sooner. One factor applies to all roads, so the quickest route is the same in every hour.

The *usual* time of a drive is its time at a factor of 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.geo.roads.protocol import Departures, Drive, Roads
from dronegis.geo.roads.reach import why_unreachable
from dronegis.working_days import DAY_MIN


def minutes_in_traffic(
    factors: tuple[float, ...], clock_min: float, usual_min: float, backwards: bool
) -> float:
    """The duration of a drive that starts `clock_min` after a midnight, or that ends then if `backwards`.

    Numba also compiles this function, so it must not call others.
    """
    if not (0 < usual_min < math.inf and math.isfinite(clock_min)):
        return usual_min
    hour, minutes = math.floor(clock_min / 60), 0.0
    rest_of_hour_min = clock_min - 60 * hour if backwards else 60 * (hour + 1) - clock_min
    while usual_min > rest_of_hour_min * factors[hour % 24]:
        usual_min -= rest_of_hour_min * factors[hour % 24]
        minutes += rest_of_hour_min
        hour, rest_of_hour_min = hour - 1 if backwards else hour + 1, 60.0
    return minutes + usual_min / factors[hour % 24]


class Traffic(NamedTuple):
    """The factors on driving speeds through the day. They repeat on every day.

    Attributes:
        factors: One for each hour from midnight. Compiled searches are slower with an array than with a tuple.
        clock_min: The time of day at minute 0, in minutes after midnight.
        is_free_flowing: Whether all factors are 1, so that every drive takes its usual time.
    """

    factors: tuple[float, ...] = (1.0,) * 24
    clock_min: float = 0.0
    is_free_flowing: bool = True

    @classmethod
    def of(cls, speed_by_hour: Sequence[float], start_hour: float) -> "Traffic":
        """The traffic of a run, from `trucks.speed_by_hour` and `demand.start_hour`."""
        if all(factor == 1 for factor in speed_by_hour):
            return cls()
        return cls(tuple(map(float, speed_by_hour)), 60.0 * start_hour, is_free_flowing=False)

    def counted_from(self, minute: float) -> "Traffic":
        """The same traffic, on a clock whose minute 0 is `minute`."""
        return self._replace(clock_min=float(self.clock_min + minute))

    def drive_min(self, usual_min: float, depart_min: float) -> float:
        """The duration of a drive that starts at `depart_min`."""
        if self.is_free_flowing:
            return usual_min
        return minutes_in_traffic(self.factors, self.clock_min + depart_min, usual_min, False)

    def drive_min_until(self, usual_min: float, arrive_min: float) -> float:
        """The duration of a drive that ends at `arrive_min`."""
        if self.is_free_flowing:
            return usual_min
        return minutes_in_traffic(self.factors, self.clock_min + arrive_min, usual_min, True)

    def usual_min_by(self, minute: float) -> float:
        """The usual time of a drive that lasts from minute 0 until `minute`. It is negative before minute 0."""
        if self.is_free_flowing or math.isinf(minute):
            return minute
        return self._since_midnight_min(self.clock_min + minute) - self._since_midnight_min(self.clock_min)

    def mean_factor(self, start_min: float, minutes: float) -> float:
        """The mean factor over some minutes, or over a whole day if they or their start are infinite."""
        if self.is_free_flowing:
            return 1.0
        if not math.isfinite(start_min + minutes):
            return sum(self.factors) / 24
        first_hour = math.floor((self.clock_min + start_min) / 60)
        if self.clock_min + start_min + minutes <= 60 * (first_hour + 1):
            return self.factors[first_hour % 24]
        return (self.usual_min_by(start_min + minutes) - self.usual_min_by(start_min)) / minutes

    def _since_midnight_min(self, clock_min: float) -> float:
        days, rest_min = divmod(clock_min, DAY_MIN)
        minutes_of_hour = np.clip(rest_min - 60 * np.arange(24), 0, 60)
        return float(np.dot(self.factors, 60 * days + minutes_of_hour))


@dataclass(frozen=True)
class TrafficRoads:
    """Any `Roads`, driven at the speeds of the hour. It asks those roads for the usual times only."""

    usual: Roads
    traffic: Traffic

    def kerbs(self, xy: Floats) -> Floats:
        return self.usual.kerbs(xy)

    def travel_min(
        self, origins_xy: Floats, destinations_xy: Floats, depart_min: Departures = None
    ) -> Floats:
        usual_min = self.usual.travel_min(origins_xy, destinations_xy)
        if depart_min is None:
            return usual_min
        in_traffic = np.vectorize(self.traffic.drive_min, otypes=[float])
        return np.asarray(in_traffic(usual_min, np.reshape(depart_min, (-1, 1))))

    def drives(
        self, origins_xy: Floats, destinations_xy: Floats, depart_min: Departures = None
    ) -> list[Drive]:
        drives = self.usual.drives(origins_xy, destinations_xy)
        if depart_min is None:
            return drives
        return [
            Drive(self.traffic.drive_min(drive.minutes, minute), drive.km)
            for drive, minute in zip(drives, np.broadcast_to(depart_min, len(drives)).tolist(), strict=True)
        ]

    def lines(self, origins_xy: Floats, destinations_xy: Floats) -> NDArray[np.object_]:
        return self.usual.lines(origins_xy, destinations_xy)

    def why_unreachable(self, xy: Floats, max_walk_m: float) -> list[str]:
        """For each point, why a truck cannot serve it, or "" if it can."""
        return why_unreachable(self.usual, xy, max_walk_m)


def with_traffic(roads: Roads, traffic: Traffic) -> Roads:
    """Roads on which `depart_min` matters. They are the given ones if the traffic changes nothing."""
    return roads if traffic.is_free_flowing else TrafficRoads(roads, traffic)


def without_traffic(roads: Roads) -> Roads:
    """The roads that were given to `with_traffic`."""
    return roads.usual if isinstance(roads, TrafficRoads) else roads


def traffic_on(roads: Roads) -> Traffic:
    """The traffic that was given to `with_traffic`."""
    return roads.traffic if isinstance(roads, TrafficRoads) else Traffic()
