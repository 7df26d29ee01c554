"""Tells a rural map from a town, by the density of its streets."""

import numpy as np
import shapely
from numpy.typing import NDArray

_CELL_KM = 2
_RURAL_KM_PER_KM2 = 8
"""A grid with streets 250 m apart has this density. Towns are denser."""
_MIN_CELLS = 16
"""On a smaller map, most cells are cut by its edge, so their density says nothing."""


def is_rural(lines: NDArray[np.object_]) -> bool:
    """Whether a typical street lies among few others. Water and empty land do not count.

    The density is that of square cells, and its mean is weighted by the length of their streets.

    Args:
        lines: The streets, in metres.
    """
    xy, km = shapely.get_coordinates(shapely.centroid(lines)) / 1000, shapely.length(lines) / 1000
    _, cell = np.unique(((xy - xy.min(axis=0)) // _CELL_KM) @ (1, 1j), return_inverse=True)
    km_by_cell = np.bincount(cell, km)
    density = np.average(km_by_cell, weights=km_by_cell) / _CELL_KM**2
    return bool(len(km_by_cell) >= _MIN_CELLS and density < _RURAL_KM_PER_KM2)
