"""How many flights pass over or near each building."""

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats, Ints
from dronegis.journal import FLY

_PIECE_M = 150
"""Legs are searched in pieces, because the bounding box of a long diagonal leg holds many distant buildings."""
_BATCH = 5000


def flight_legs(legs: NDArray[np.void]) -> tuple[NDArray[np.void], Ints]:
    """The `fly` legs of a journal, vehicle by vehicle, and the number of each one's flight, from 0.

    A flight is a vehicle's unbroken series of `fly` legs to one destination, so a detour around a zone is one flight.
    """
    legs = legs[np.argsort(legs["vehicle"], kind="stable")]
    flying = legs["activity"] == FLY
    # Where a stop takes no time it has no leg, and only the new destination shows that another flight has begun.
    same_destination = np.all([np.diff(legs[key]) == 0 for key in ("vehicle", "order", "depot")], axis=0)
    continues = flying[:-1] & same_destination & (legs["start_min"][1:] <= legs["end_min"][:-1] + 1e-6)
    starts_flight = np.append(True, ~continues)[: len(legs)]
    return legs[flying], np.cumsum(starts_flight[flying]) - 1


def tracks_of(legs: NDArray[np.void]) -> Floats:
    """A row of x0, y0, x1 and y1 for each leg, in metres."""
    return np.column_stack([legs[key] for key in ("start_x", "start_y", "end_x", "end_y")])


def count_overflights(legs: NDArray[np.void], footprints: NDArray[np.object_], within_m: float) -> Ints:
    """For each footprint, the flights among a journal's legs whose track comes within `within_m` of it."""
    counts = np.zeros(len(footprints), dtype=np.int64)
    legs, flights = flight_legs(legs)
    if not (len(footprints) and len(legs)):
        return counts
    tracks = tracks_of(legs)

    tree = shapely.STRtree(footprints)
    # In batches of whole flights, to bound the memory.
    for batch in np.split(np.arange(len(tracks)), np.searchsorted(flights, np.unique(flights)[::_BATCH][1:])):
        pieces, track = _short_pieces(tracks[batch])
        piece, building = tree.query(pieces, "dwithin", within_m)
        passes = np.unique(flights[batch][track[piece]] * len(footprints) + building)
        counts += np.bincount(passes % len(footprints), minlength=len(footprints))
    return counts


def _short_pieces(tracks: Floats) -> tuple[NDArray[np.object_], NDArray[np.intp]]:
    """The tracks cut into lines, and the track that each line is from."""
    starts, spans = tracks[:, :2], tracks[:, 2:] - tracks[:, :2]
    cuts = (np.hypot(*spans.T) // _PIECE_M).astype(int) + 1
    track = np.repeat(np.arange(len(tracks)), cuts)
    number = np.arange(len(track)) - (cuts.cumsum() - cuts)[track]
    shares = (number[:, None] + [0, 1]) / cuts[track, None]
    ends = starts[track, None] + shares[..., None] * spans[track, None]
    # The tree's search misses a line of no length.
    return np.where(spans[track].any(axis=1), shapely.linestrings(ends), shapely.points(ends[:, 0])), track
