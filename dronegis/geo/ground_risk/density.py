"""The population density that decides the ground risk class at each place."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage

from dronegis.arrays import Floats
from dronegis.geo.ground_risk.sora import cell_size_m
from dronegis.geo.population.population import Population

CELLS_PER_SIDE = 5
"""A square of the size that SORA suggests has this many cells along each side. It is odd, so one is in the middle."""


@dataclass(frozen=True, eq=False)
class DensityMap:
    """People in cells that are finer than SORA's squares. Row 0 is the southernmost, and all beyond it is unknown.

    A fixed grid of squares would cut a dense block in four, or not, depending on where it starts. So the square
    slides: a cell has the mean density of the square around it. That alone would halve the density at the edge of a
    dense district, so a cell keeps its own density if that is higher, up to that of the densest square that holds it.

    Attributes:
        origin_xy: The south-west corner, in the city's metres.
        cell_m: The side of a cell.
        people: The people known to live in each cell.
        square_per_km2: The mean density of the known part of the square around each cell. NaN if the cell is unknown.
        per_km2: The density that decides the class. NaN if the cell is unknown.
    """

    origin_xy: tuple[float, float]
    cell_m: float
    people: Floats
    square_per_km2: Floats
    per_km2: Floats


@lru_cache(maxsize=2)
def density_map(population: Population, altitude_m: float) -> DensityMap:
    """The densities for flight at one height above the ground. All the runs of a study share one map."""
    grid = population.cells(cell_size_m(altitude_m) / CELLS_PER_SIDE)
    # Whole squares, with a border of unknown cells on every side.
    padding = [(CELLS_PER_SIDE, CELLS_PER_SIDE + -cells % CELLS_PER_SIDE) for cells in grid.people.shape]
    people, known_share = np.pad(grid.people, padding), np.pad(grid.known_share, padding)
    own = np.pad(grid.per_km2, padding, constant_values=np.nan)
    is_known = ~np.isnan(own)

    square = np.ones((CELLS_PER_SIDE, CELLS_PER_SIDE))
    known_km2 = ndimage.correlate(known_share, square, mode="constant") * grid.cell_m**2 / 1e6
    mean = ndimage.correlate(people, square, mode="constant") / np.where(is_known, known_km2, np.nan)
    densest = ndimage.maximum_filter(np.nan_to_num(mean), CELLS_PER_SIDE)
    west, south = (edge - CELLS_PER_SIDE * grid.cell_m for edge in grid.origin_xy)
    return DensityMap((west, south), grid.cell_m, people, mean, np.maximum(mean, np.minimum(own, densest)))
