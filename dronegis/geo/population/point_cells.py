"""The land that each point of a population file stands for.

To count points in the cells of another grid would give false peaks and holes, so each point first gets an area.
"""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dronegis.arrays import Floats

SMALLEST_REACH_M = 100.0
_NEIGHBOURS = 4
_OFF_LATTICE = 0.2
"""How far a point may lie from its place in a lattice, in steps. It allows for rounded coordinates."""


def lattice_cells(xy: Floats) -> NDArray[np.object_] | None:
    """The cell around each point, if the points are centres of a regular grid, such as squares or hexagons.

    The grid may be turned, and may lack any of its cells. The points are distinct, and in metres.
    """
    steps = _lattice_steps(xy) if len(xy) >= _NEIGHBOURS else None
    if steps is None:
        return None
    around = np.array([(across, up) for across in (0, -1, 1) for up in (0, -1, 1)]) @ steps
    outline_xy = shapely.get_coordinates(_voronoi(around)[0].simplify(0.01))
    return np.asarray(shapely.polygons(xy[:, None] + outline_xy))


def nearest_land(xy: Floats) -> NDArray[np.object_]:
    """The land that is nearest to each of two or more scattered points, as far out as its neighbours lie."""
    reach_m = KDTree(xy).query(xy, min(_NEIGHBOURS + 1, len(xy)))[0][:, -1].clip(SMALLEST_REACH_M)
    cells = _voronoi(xy, reach_m.max())
    corners_xy, cell_of = shapely.get_coordinates(cells, return_index=True)
    wide = np.unique(cell_of[np.linalg.norm(corners_xy - xy[cell_of], axis=1) > reach_m[cell_of]])
    discs = shapely.buffer(shapely.points(xy[wide]), reach_m[wide], quad_segs=4)
    cells[wide] = shapely.intersection(shapely.make_valid(cells[wide]), discs)
    return cells


def _voronoi(xy: Floats, margin_m: float = 0.0) -> NDArray[np.object_]:
    frame = shapely.box(*xy.min(axis=0) - margin_m, *xy.max(axis=0) + margin_m)
    return shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy), extend_to=frame, ordered=True))


def _lattice_steps(xy: Floats) -> Floats | None:
    """The two shortest steps (rows) from which nearly all steps between neighbours are made, if there are any."""
    neighbours = KDTree(xy).query(xy, min(2 * _NEIGHBOURS + 1, len(xy)))[1][:, 1:]
    offsets = xy[neighbours] - xy[:, None]
    first = _short_one(offsets[:, 0])
    sine = np.abs(offsets @ (first[1], -first[0])) / np.linalg.norm(offsets, axis=2) / np.linalg.norm(first)
    is_across = sine > 0.5
    if not is_across.any():
        return None
    steps = np.array(
        [first, _short_one(offsets[np.arange(len(xy)), is_across.argmax(axis=1)][is_across.any(axis=1)])]
    )
    tolerance = min(_OFF_LATTICE, len(xy) / 200)  # A few points fit some lattice roughly by chance.
    for longest in (1, 1, 2):
        counts = offsets @ np.linalg.inv(steps)
        is_near = np.abs(counts).max(axis=2) < longest + 0.5
        fits = np.abs(counts - counts.round())[is_near].max(axis=1) < tolerance
        steps, _, rank, _ = np.linalg.lstsq(counts[is_near].round(), offsets[is_near])
        if rank < 2:
            return None
    return steps if fits.mean() >= 0.9 and is_near.sum() >= 2 * len(xy) else None


def _short_one(offsets: Floats) -> Floats:
    """One of the shortest offsets. The very shortest may belong to a stray point."""
    return offsets[np.argsort(np.linalg.norm(offsets, axis=1))[len(offsets) // 10]]
