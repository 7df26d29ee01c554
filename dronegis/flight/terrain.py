"""Flights that keep their height above uneven ground. docs/background/flight.md has the method and an example.

The drone holds the power of its cruise, and pays for height with time. So one number still gives both the time and
the energy of a cruise: its *level metres*, which are the metres of level flight in calm air that take as long.
"""

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.compiling import compiled
from dronegis.flight.airframe import Airframe
from dronegis.flight.wind import CALM, WindVector, through_air_m
from dronegis.geo.air.airways import Point
from dronegis.geo.terrain.grid import HeightGrid, Terrain, ground_height_m

Heights = NDArray[np.float32]

_WEST_M, _SOUTH_M, _CELL_M, _LIFT, _CLIMB, _DESCENT = range(6)
"""The entries of `TerrainFollowing.table`. The last three are level metres for each metre of height."""

_air_m = compiled(forceinline=True, error_model="numpy")(through_air_m)


class Profile(NamedTuple):
    """A straight cruise, at its two ends and at each grid line between them. It is straight between these points.

    Attributes:
        distance_m: The distance over the ground from the start.
        ground_m: The height of the ground above sea level.
        altitude_m: The height of the drone above sea level.
        minutes: The time from the start at the nominal speed, without the time for speeding up and slowing down.
    """

    distance_m: Floats
    ground_m: Floats
    altitude_m: Floats
    minutes: Floats


class TerrainFollowing:
    """The straight cruises of one type of drone over one terrain.

    Attributes:
        heights: The terrain's heights, for the compiled functions of this module.
        table: The position of the grid and the drone's cost of height, for the same functions.
        track: Room for the points of one track, for the same functions.
    """

    def __init__(self, terrain: Terrain, airframe: Airframe) -> None:
        self._airframe = airframe
        self.heights = terrain.heights_m
        self.table = np.array([*terrain.origin, terrain.cell_m, *airframe.height_costs], dtype=float)
        self.track = np.empty((2, sum(self.heights.shape) + 2))

    @classmethod
    def over(cls, terrain: Terrain | None, airframe: Airframe) -> Self | None:
        """The cruises over a terrain, or None if there is none or it is flat."""
        if terrain is None or terrain.is_flat:
            return None
        return cls(terrain, airframe)

    def level_m(self, start: Point, end: Point, wind: WindVector) -> float:
        """The level metres of a straight cruise."""
        return level_m_both_ways(
            self.heights, self.table, self.track, start[0], start[1], end[0], end[1], wind[0], wind[1]
        )[0]

    def tables_m(self, starts_xy: Floats, ends_xy: Floats, wind: WindVector = CALM) -> Floats:
        """The level metres of straight cruises: `[start, 0, end]` is the way there, and `[start, 1, end]` back."""
        metres, ends = (
            np.empty((len(starts_xy), 2, len(ends_xy))),
            np.array(ends_xy.T, dtype=float, order="C"),
        )
        starts_xy = np.ascontiguousarray(starts_xy, dtype=float)
        _fill_tables(self.heights, self.table, self.track, starts_xy, ends, *wind, metres)
        return metres

    def added_m(self, starts_xy: Floats, ends_xy: Floats) -> Floats:
        """What the terrain adds between each start (row) and end (column) in calm air: the mean of both ways."""
        straight_m = np.linalg.norm(starts_xy[:, None] - ends_xy, axis=2)
        return np.asarray(self.tables_m(starts_xy, ends_xy).mean(axis=1) - straight_m)

    def profile(self, start: Point, end: Point, wind: WindVector = CALM) -> Profile:
        """The profile of a straight cruise, such as one `fly` leg of a run.

        Args:
            start: Where it starts, in the terrain's metres.
            end: Where it ends.
            wind: The wind, which changes only the minutes.
        """
        x, y, to_x, to_y = map(float, (*start, *end))
        count = _fill_track(self.heights, self.table, x, y, to_x, to_y, self.track)
        shares, ground_m = self.track[:, :count].copy()
        air_m = np.diff(shares) * through_air_m(end[0] - start[0], end[1] - start[1], *wind)
        level_m = air_m + _all_added_m(self.table, air_m, np.diff(ground_m))
        return Profile(
            distance_m=shares * math.dist(start, end),
            ground_m=ground_m,
            altitude_m=ground_m + self._airframe.altitude_m,
            minutes=np.append(0.0, level_m.cumsum()) / self._airframe.speed_m_per_min,
        )

    def distance_share(self, start: Point, end: Point, wind: WindVector, time_share: float) -> float:
        """The share of a straight cruise's length that is flown in a share of its time."""
        distance_m, _, _, minutes = self.profile(start, end, wind)
        return float(np.interp(time_share * minutes[-1], minutes, distance_m) / (distance_m[-1] or 1.0))


@compiled(forceinline=True, error_model="numpy")
def _added_m(table: Floats, air_m: float, rise_m: float) -> float:
    """The level metres that a rise, or a fall if it is negative, adds to a piece of a cruise."""
    lifting_m, slowing_m = (
        table[_LIFT] * rise_m,
        _larger(table[_CLIMB] * rise_m, -table[_DESCENT] * rise_m) - air_m,
    )
    return _larger(_larger(lifting_m, slowing_m), 0.0)


@compiled(forceinline=True)
def _larger(one: float, other: float) -> float:
    """It is faster than `max`, which also looks for NaN."""
    return one if one > other else other


@compiled
def _all_added_m(table: Floats, air_m: Floats, rise_m: Floats) -> Floats:
    return np.array([_added_m(table, air_m[piece], rise_m[piece]) for piece in range(len(air_m))])


@compiled(error_model="numpy")
def level_m_both_ways(
    heights: Heights,
    table: Floats,
    track: Floats,
    x: float,
    y: float,
    to_x: float,
    to_y: float,
    wind_east: float,
    wind_north: float,
) -> tuple[float, float]:
    """The level metres of a straight cruise, and of the opposite one. `TerrainFollowing` has the three arrays."""
    # A track is always followed from the same end, so that its length does not depend on how it is asked for.
    is_reversed = (to_x, to_y) < (x, y)
    if is_reversed:
        x, y, to_x, to_y = to_x, to_y, x, y
    there_m = _air_m(to_x - x, to_y - y, wind_east, wind_north)
    back_m = _air_m(x - to_x, y - to_y, wind_east, wind_north)
    added_there_m = added_back_m = 0.0
    for point in range(1, _fill_track(heights, table, x, y, to_x, to_y, track)):
        share, rise_m = track[0, point] - track[0, point - 1], track[1, point] - track[1, point - 1]
        added_there_m += _added_m(table, share * there_m, rise_m)
        added_back_m += _added_m(table, share * back_m, -rise_m)
    there_m, back_m = there_m + added_there_m, back_m + added_back_m
    return (back_m, there_m) if is_reversed else (there_m, back_m)


@compiled
def fill_both_ways(
    heights: Heights,
    table: Floats,
    track: Floats,
    x: float,
    y: float,
    ends: Floats,
    wind_east: float,
    wind_north: float,
    metres: Floats,
) -> None:
    """Write the level metres to each of `ends` (x in row 0, y in row 1) into row 0, and those back into row 1."""
    for end in range(ends.shape[1]):
        metres[0, end], metres[1, end] = level_m_both_ways(
            heights, table, track, x, y, ends[0, end], ends[1, end], wind_east, wind_north
        )


@compiled
def _fill_tables(
    heights: Heights,
    table: Floats,
    track: Floats,
    starts_xy: Floats,
    ends: Floats,
    wind_east: float,
    wind_north: float,
    metres: Floats,
) -> None:
    for row in range(len(starts_xy)):
        x, y = starts_xy[row, 0], starts_xy[row, 1]
        fill_both_ways(heights, table, track, x, y, ends, wind_east, wind_north, metres[row])


@compiled(error_model="numpy")
def _fill_track(
    heights: Heights, table: Floats, x: float, y: float, to_x: float, to_y: float, track: Floats
) -> int:
    """List the two ends of a line and its crossings with the grid lines, in order, and return their number.

    Row 0 of `track` gets the share of the line's length, and row 1 the height of the ground. Crests lie on grid
    lines, so none is missed, as it could be with equal steps.
    """
    rows, columns = heights.shape
    column, row = (x - table[_WEST_M]) / table[_CELL_M], (y - table[_SOUTH_M]) / table[_CELL_M]
    east, north = (to_x - x) / table[_CELL_M], (to_y - y) / table[_CELL_M]
    next_column, column_share, column_step, columns_left = _crossings(column, east, columns)
    next_row, row_share, row_step, rows_left = _crossings(row, north, rows)
    last, in_cells = columns_left + rows_left + 1, HeightGrid(0.0, 0.0, 1.0, heights)
    track[0, 0], track[1, 0] = 0.0, ground_height_m(in_cells, column, row)
    track[0, last], track[1, last] = 1.0, ground_height_m(in_cells, column + east, row + north)
    for point in range(1, last):
        # On a grid line, the height lies between only two nodes.
        if rows_left == 0 or (columns_left > 0 and column_share <= row_share):
            node, part = _node_before(row + column_share * north, rows)
            share, before_m, after_m = (
                column_share,
                heights[node, next_column],
                heights[node + 1, next_column],
            )
            next_column, columns_left = next_column + (1 if east > 0 else -1), columns_left - 1
            column_share += column_step
        else:
            node, part = _node_before(column + row_share * east, columns)
            share, before_m, after_m = row_share, heights[next_row, node], heights[next_row, node + 1]
            next_row, rows_left = next_row + (1 if north > 0 else -1), rows_left - 1
            row_share += row_step
        track[0, point], track[1, point] = share, before_m + part * (np.float64(after_m) - before_m)
    return last + 1


@compiled(forceinline=True, error_model="numpy")
def _crossings(start: float, length: float, lines: int) -> tuple[int, float, float, int]:
    """The grid lines that a line crosses along one axis, with its start and length in cells.

    Returns:
        The first of them, the share of the length at which it lies, the share between two, and their number.
    """
    lowest = max(math.floor(min(start, start + length)) + 1, 0)
    highest = min(math.ceil(max(start, start + length)) - 1, lines - 1)
    first = lowest if length > 0 else highest
    return first, (first - start) / length, 1 / abs(length), max(highest - lowest + 1, 0)


@compiled(forceinline=True, error_model="numpy")
def _node_before(position: float, nodes: int) -> tuple[int, float]:
    """The node before a position on a grid line, and the share of the way to the next. The ends continue level."""
    if 0 <= position < nodes - 1:
        return int(position), position - int(position)
    return (nodes - 2, 1.0) if position > 0 else (0, 0.0)
