"""Where each vehicle of a run is at any minute."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dronegis.arrays import Floats
from dronegis.viz.excerpt import whole_run

if TYPE_CHECKING:
    from dronegis.viz.pictures.map_frame import MapFrame


@dataclass(frozen=True, eq=False)
class Track:
    """The corners of one vehicle's path on the map, and the minute at which it passes each.

    While a carried drone rides on its truck, it has no position of its own, and its coordinates are NaN.
    """

    kind: str
    minutes: Floats
    xy: Floats

    def at(self, minutes: Floats) -> Floats:
        """The position at each minute, shape (n, 2)."""
        return np.column_stack([np.interp(minutes, self.minutes, values) for values in self.xy.T])

    def between(self, from_min: float, to_min: float) -> Floats:
        """The path from one minute to another, shape (n, 2)."""
        first, last = np.searchsorted(self.minutes, [from_min, to_min], side="right")
        start, end = self.at(np.array([from_min, to_min]))
        return np.vstack([start, self.xy[first:last], end])


def tracks_of(frame: MapFrame) -> list[Track]:
    """The track of each vehicle that has done anything. On a leg, a vehicle moves at a constant speed."""
    run = frame.run
    carried = set(run.vehicles["vehicle_id"][run.vehicles["truck_id"].fillna("") != ""])
    tracks = []
    for vehicle, legs in whole_run(run).legs.groupby("vehicle_id"):
        paths = frame.paths(legs.geometry)
        leg = np.repeat(np.arange(len(legs)), [len(path) for path in paths])
        xy, ends = np.vstack(paths), np.searchsorted(leg, np.arange(len(legs)), side="right") - 1
        along_m = np.append(0, np.hypot(*np.diff(xy, axis=0).T).cumsum())
        along_m -= along_m[np.searchsorted(leg, leg)]
        shares = along_m / np.maximum(along_m[ends], 1e-9)[leg]
        shares[ends] = 1
        start_min, end_min = (legs[name].to_numpy(dtype=float)[leg] for name in ("start_min", "end_min"))
        minutes = np.maximum.accumulate(start_min + shares * (end_min - start_min))
        if vehicle in carried:
            on_board = np.append(0, ends[(legs["activity"] == "recover").to_numpy()] + 1)
            minutes = np.insert(minutes, on_board, minutes[np.maximum(on_board - 1, 0)])
            xy = np.insert(xy, on_board, np.nan, axis=0)
        tracks.append(Track(legs["kind"].iloc[0], minutes, xy))
    return tracks
