"""A flight between two points as it is flown: phase by phase, around no-fly zones, in the wind and over terrain."""

import math
from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from typing import Protocol

from dronegis.flight.airframe import Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.flight.wind import CALM, Forecast, WindVector, through_air_m

Point = tuple[float, float]


class Airspace(Protocol):
    """The routes that flights take over the ground. `geo.air.airways.Airways` is one."""

    @property
    def is_straight(self) -> bool:
        """Whether every route is a straight line."""

    def distance_m(self, origin: Point, destination: Point, /) -> float:
        """The length of a route; infinite if there is none."""

    def path(self, origin: Point, destination: Point, /) -> list[Point]:
        """The corners of a route, with its two ends."""


class PhaseKind(IntEnum):
    """What a drone does during a phase of a flight."""

    TAKE_OFF = 0
    CRUISE = 1
    LANDING = 2


Phase = tuple[PhaseKind, float, float, float, Point]
"""A part of a flight: its kind, its minutes, its Wh, its metres over the ground, and the point where it ends.

It is a plain tuple because the engine makes several for every order, and a named one takes much longer to make.
"""

_TAKE_OFF, _CRUISE, _LANDING = PhaseKind


class FlightModel:
    """Works out the flights of one type of drone, in one airspace and one forecast.

    Args:
        airframe: The drone's performance.
        airspace: The routes over the ground.
        forecast: The wind of each hour.
        following: The cruises over the terrain, or None if the ground is flat.
    """

    def __init__(
        self,
        airframe: Airframe,
        airspace: Airspace,
        forecast: Forecast,
        following: TerrainFollowing | None = None,
    ) -> None:
        self.airframe, self.airspace, self.forecast = airframe, airspace, forecast
        self.following = following

    def departure(self, ready_min: float) -> tuple[float, WindVector]:
        """The first minute from `ready_min` at which the wind allows a take-off, and the wind at that time."""
        start_min = self.forecast.next_flyable_min(ready_min)
        if math.isinf(start_min):
            return start_min, CALM
        return start_min, self.forecast.at(start_min) or CALM

    def phases(
        self,
        origin: Point,
        destination: Point,
        load_kg: float,
        wind: WindVector,
        airborne: bool = False,
        from_stop: bool = False,
        to_stop: bool = False,
    ) -> list[Phase]:
        """The phases of a flight at the nominal speed. A climb or a descent that takes no time is left out.

        `airborne`, `from_stop` and `to_stop` are those of `Airframe.flight_min`.
        """
        airframe, metres = self.airframe, self.airspace.distance_m(origin, destination)
        if not (metres or airborne):
            return []
        if metres and self.airspace.is_straight:  # the usual case, kept fast
            air_m = metres
            if self.following:
                air_m = self.following.level_m(origin, destination, wind)
            elif wind != CALM:
                air_m = through_air_m(destination[0] - origin[0], destination[1] - origin[1], *wind)
            minutes = air_m / airframe.speed_m_per_min + (0.0 if airborne else airframe.acceleration_min)
            phases = [(_CRUISE, minutes, airframe.drain_wh_per_min(load_kg) * minutes, metres, destination)]
        else:
            phases = self.cruise(origin, destination, load_kg, wind, airborne=airborne)
        if airframe.takeoff_min or airframe.landing_min:
            climb, descent = self.climb_and_descent(origin, destination, load_kg, from_stop, to_stop)
            if climb[1] and not airborne:
                phases.insert(0, climb)
            if descent[1]:
                phases.append(descent)
        return phases

    def climb_and_descent(
        self, origin: Point, destination: Point, load_kg: float, from_stop: bool, to_stop: bool
    ) -> tuple[Phase, Phase]:
        """The first and the last phase of a flight."""
        airframe = self.airframe
        climb_wh_per_min, _, descent_wh_per_min = airframe.phase_wh_per_min(load_kg)
        climb_min = airframe.stop_climb_min if from_stop else airframe.takeoff_min
        descent_min = airframe.stop_descent_min if to_stop else airframe.landing_min
        return (
            (_TAKE_OFF, climb_min, climb_wh_per_min * climb_min, 0.0, origin),
            (_LANDING, descent_min, descent_wh_per_min * descent_min, 0.0, destination),
        )

    def cruise(
        self,
        origin: Point,
        destination: Point,
        load_kg: float,
        wind: WindVector,
        pace: float = 1.0,
        share: float = 1.0,
        airborne: bool = False,
    ) -> list[Phase]:
        """The part of a flight at cruising height, with one phase for each straight segment.

        Args:
            origin: Where it starts, in metres.
            destination: Where it ends, in metres.
            load_kg: The weight of the parcels on board.
            wind: The wind during the flight.
            pace: The time of this cruise divided by its time at the nominal speed.
            share: The share of that time after which the drone breaks off the flight.
            airborne: Whether the drone is cruising already. If not, the time that it loses by speeding up and
                slowing down is spread evenly over the cruise.
        """
        airframe = self.airframe
        wh_per_min = airframe.drain_wh_per_min(load_kg)
        min_per_m = pace / airframe.speed_m_per_min
        if airframe.acceleration_min and not airborne:
            whole_m = sum(air_m for *_, air_m in self._segments(origin, destination, wind, 1.0))
            min_per_m += airframe.acceleration_min / (whole_m or math.inf)
        return [
            (_CRUISE, air_m * min_per_m, wh_per_min * air_m * min_per_m, metres, end)
            for end, metres, air_m in self._segments(origin, destination, wind, share)
        ]

    def _segments(
        self, origin: Point, destination: Point, wind: WindVector, share: float
    ) -> Iterator[tuple[Point, float, float]]:
        """The end, ground metres and air metres of each straight segment, up to a share of the air metres.

        Over terrain, the air metres are the level metres of `flight.terrain`.
        """
        corners = self.airspace.path(origin, destination)
        segments = []
        for start, end in pairwise(corners):
            metres = self.airspace.distance_m(start, end) if len(corners) == 2 else math.dist(start, end)
            east_m, north_m = end[0] - start[0], end[1] - start[1]
            if metres and self.following:
                segments.append((start, end, metres, self.following.level_m(start, end, wind)))
            elif metres:
                air_m = metres if wind == CALM else through_air_m(east_m, north_m, *wind)
                segments.append((start, end, metres, air_m))
        left_m = math.inf if share == 1 else share * sum(air_m for *_, air_m in segments)
        for (x, y), end, metres, air_m in segments:
            if left_m < air_m:
                done = left_m / air_m
                if self.following:
                    done = self.following.distance_share((x, y), end, wind, done)
                if done:
                    yield (x + done * (end[0] - x), y + done * (end[1] - y)), done * metres, left_m
                return
            left_m -= air_m
            yield end, metres, air_m
