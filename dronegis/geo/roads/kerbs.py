"""Finds the place along a street where a truck stops for a given point."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.ops import substring

from dronegis import reasons
from dronegis.arrays import Bools, Floats
from dronegis.errors import InputError
from dronegis.geo.projection import as_pairs
from dronegis.geo.roads.network import Indices, Network
from dronegis.geo.roads.obstacles import LONGEST_EXTRA_WALK_M, Obstacles
from dronegis.geo.roads.turn_graph import TurnGraph

JUNCTION_CLEARANCE_M = 5.0
"""Kerbs keep this far from a junction with a turn restriction, so that a stop cannot be used to make the turn."""

_MOST_REMEMBERED_POINTS = 100_000
_SAME_PLACE_M = 1e-6
_SEARCH_MARGINS_M = (50, 300, 1000)
"""How much farther than the nearest street a kerb on the same side of the water is looked for, in turn."""
_SEARCH_STEP_M = 20


@dataclass(frozen=True, slots=True)
class Stops:
    """Places on streets. `share` is how far along its street each lies, from 0 to 1."""

    xy: Floats
    street: Indices
    share: Floats

    def __len__(self) -> int:
        return len(self.street)


class Kerb(NamedTuple):
    """The stop for a point, with the point's distance to the nearest street and its walk over land to the stop."""

    x: float
    y: float
    street: int
    share: float
    gap_m: float
    walk_m: float


class KerbFinder:
    """A spatial index of the streets that may be stopped on. Without a `graph`, turn restrictions are ignored."""

    def __init__(self, network: Network, obstacles: Obstacles, graph: TurnGraph | None = None) -> None:
        self._length_m = shapely.length(network.lines)
        real = self._length_m > 0
        usable = real & graph.is_usable if graph else real
        is_stop_node = graph.is_stop_node if graph else np.ones(len(network.node_ids), dtype=bool)
        if not usable.any():
            raise InputError(
                "the map's turn restrictions leave no street that a truck can both reach and leave; "
                "choose a larger area"
            )
        allowed = usable & network.stoppable
        self._streets = np.flatnonzero(allowed if allowed.any() else usable)

        clearance_m = np.minimum(JUNCTION_CLEARANCE_M, self._length_m / 3)
        self._skipped_m, last_m = clearance_m * ~is_stop_node[np.stack([network.start, network.end])]
        self._lines = network.lines.copy()
        """The part of each street where a truck may stop. It begins `_skipped_m` from the street's start."""
        for street in np.flatnonzero(self._skipped_m + last_m):
            stop_m = self._length_m[street] - last_m[street]
            self._lines[street] = substring(network.lines[street], self._skipped_m[street], stop_m)
        self._index = shapely.STRtree(self._lines[self._streets])

        # A driver can walk along a street that the restrictions close.
        closed = network.lines[real & ~usable & network.stoppable]
        self._obstacles = replace(obstacles, stubs=np.append(obstacles.stubs, closed))
        self._known: dict[tuple[float, float], Kerb] = {}

    def stops(self, xy: Floats) -> Stops:
        """The stop for each point (metres): the nearest with no water between, or else the nearest of all."""
        kerbs = self.kerbs_of(xy)
        return Stops(
            np.array([kerb[:2] for kerb in kerbs]).reshape(-1, 2),
            np.array([kerb.street for kerb in kerbs], dtype=np.intp),
            np.array([kerb.share for kerb in kerbs]),
        )

    def why_unreachable(self, xy: Floats, max_walk_m: float) -> list[str]:
        """For each point (metres), the `Reason` why no truck can serve it, or "" if one can."""
        return [
            self._reason(point_xy, kerb.gap_m, kerb.walk_m, max_walk_m)
            for point_xy, kerb in zip(as_pairs(xy), self.kerbs_of(xy), strict=True)
        ]

    def kerbs_of(self, xy: Floats) -> list[Kerb]:
        """The kerb of each point. Finding many at once takes much less time than finding them one by one."""
        if len(self._known) > _MOST_REMEMBERED_POINTS:
            self._known = {}
        known, points = self._known, [(x, y) for x, y in as_pairs(xy).tolist()]
        if new := [point for point in points if point not in known]:
            for point, kerb in zip(new, self._find(_finite_pairs(np.array(new))), strict=True):
                known[point] = kerb
                known[kerb.x, kerb.y] = Kerb(kerb.x, kerb.y, kerb.street, kerb.share, 0.0, 0.0)
        return [known[point] for point in points]

    def _find(self, xy: Floats) -> list[Kerb]:
        street, along_m, gap_m = self._nearest(xy)
        walk_m, off = np.zeros(len(xy)), gap_m > _SAME_PLACE_M
        if off.any():
            kerbs_xy, is_dry = self._kerbs(xy[off], street[off], along_m[off])
            walk_m[off], xy[off] = np.where(is_dry, np.hypot(*(kerbs_xy - xy[off]).T), np.inf), kerbs_xy
            # Locating the kerb itself makes a point and its kerb agree to the last bit.
            street[off], along_m[off], _ = self._nearest(kerbs_xy)
        length_m, along_m = self._length_m[street], along_m + self._skipped_m[street]
        share = along_m / length_m
        share[along_m < _SAME_PLACE_M] = 0
        share[along_m > length_m - _SAME_PLACE_M] = 1
        return list(map(Kerb, *(column.tolist() for column in (*xy.T, street, share, gap_m, walk_m))))

    def _reason(self, xy: Floats, gap_m: float, walk_m: float, max_walk_m: float) -> str:
        """`gap_m` is the distance to the nearest reachable street, and `walk_m` to the nearest on this bank."""
        if walk_m <= max_walk_m:
            nearer_m = walk_m - LONGEST_EXTRA_WALK_M
            is_cut_off = nearer_m > 0 and self._obstacles.has_cut_off_street(xy, nearer_m, count_stubs=False)
            return reasons.ON_CUT_OFF_STREET if is_cut_off else ""
        if self._obstacles.has_cut_off_street(xy, max_walk_m, count_stubs=True):
            return reasons.ON_CUT_OFF_STREET
        return reasons.ACROSS_WATER if gap_m <= max_walk_m else reasons.TOO_FAR_FROM_ROAD

    def _kerbs(self, xy: Floats, street: Indices, along_m: Floats) -> tuple[Floats, Bools]:
        """Each point's kerb, given its nearest place on a street, and whether the walk to the kerb is dry."""
        kerbs_xy = shapely.get_coordinates(shapely.line_interpolate_point(self._lines[street], along_m))
        is_dry = ~self._obstacles.cross_water(xy, kerbs_xy)
        for point in np.flatnonzero(~is_dry):
            kerb_xy = self._kerb_on_same_bank(xy[point], kerbs_xy[point])
            if kerb_xy is not None:
                kerbs_xy[point], is_dry[point] = kerb_xy, True
        return kerbs_xy, is_dry

    def _kerb_on_same_bank(self, xy: Floats, nearest_xy: Floats) -> Floats | None:
        """The nearest kerb that a straight walk over land leads to, or None if there is none near."""
        start_xy, gap_m = self._obstacles.ashore(xy), math.dist(xy, nearest_xy)
        if gap_m <= math.dist(xy, start_xy):
            return nearest_xy  # The street itself runs out on the pier.
        start = shapely.Point(start_xy)
        for margin_m in _SEARCH_MARGINS_M:
            lines = self._index.geometries[np.sort(self._index.query(start, "dwithin", gap_m + margin_m))]
            tried_xy = _nearest_on_each_piece(lines, start_xy)
            walks_m = np.hypot(*(tried_xy - start_xy).T)
            usable = np.flatnonzero(walks_m <= gap_m + margin_m)
            usable = usable[~self._obstacles.cross_water(start_xy, tried_xy[usable])]
            if len(usable):
                return tried_xy[usable[walks_m[usable].argmin()]]
        return None

    def _nearest(self, xy: Floats) -> tuple[Indices, Floats, Floats]:
        points = shapely.points(xy)
        (_, found), gap_m = self._index.query_nearest(points, return_distance=True, all_matches=False)
        street = self._streets[found]
        return street, shapely.line_locate_point(self._lines[street], points), gap_m


def _nearest_on_each_piece(lines: NDArray[np.object_], xy: Floats) -> Floats:
    """Cut the lines into short straight pieces, and find the place on each that is nearest to a point."""
    corners, line = shapely.get_coordinates(shapely.segmentize(lines, _SEARCH_STEP_M), return_index=True)
    steps = np.diff(corners, axis=0)
    real = (line[:-1] == line[1:]) & steps.any(axis=1)
    starts, steps = corners[:-1][real], steps[real]
    share = ((xy - starts) * steps).sum(axis=1) / (steps**2).sum(axis=1)
    return starts + steps * share.clip(0, 1)[:, None]


def _finite_pairs(xy: Floats) -> Floats:
    """A copy of the points, with shape (n, 2)."""
    xy = as_pairs(xy).copy()
    if not np.isfinite(xy).all():
        raise ValueError("a position on the roads must be finite")
    return xy
