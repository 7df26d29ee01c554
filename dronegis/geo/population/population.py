"""The people who live in and around a city."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.population.grid import PeopleGrid, shared_by_area


@dataclass(frozen=True, eq=False)
class Population:
    """People by unit, such as a census tract, a cell or a building. Within a unit they are spread evenly.

    Land that is in no unit and not in `empty_land` is unknown. It must never be taken as empty.

    Attributes:
        shapes: The polygon or multipolygon of each unit, in the city's metres.
        people: The people in each unit.
        empty_land: Where nobody lives unless a unit says so, such as on water. In metres.
        is_estimate: Whether the figures are estimated from buildings, and not read from a file.
        report: Where the figures come from, and what was assumed.
        points_xy: The position of each unit in metres, if the source has only scattered points and no areas.
    """

    shapes: NDArray[np.object_] = field(repr=False)
    people: Floats = field(repr=False)
    empty_land: shapely.Geometry = field(default_factory=shapely.Polygon, repr=False)
    is_estimate: bool = False
    report: ReadingReport = field(default_factory=lambda: ReadingReport("Population"))
    points_xy: Floats | None = field(default=None, repr=False)

    @property
    def unit_m(self) -> float:
        """The resolution of the source: the side in metres of a square with the median area of a unit."""
        return float(np.sqrt(np.median(shapely.area(self.shapes))))

    def cells(self, cell_m: float) -> PeopleGrid:
        """Share the people among square cells by area. The cells' edges lie on multiples of `cell_m` (metres).

        The grid covers all that is known. Everything outside it is unknown.
        """
        known = np.concatenate([self.shapes, np.array([self.empty_land])])
        bounds = shapely.total_bounds(known).reshape(2, 2) / cell_m
        origin_xy = np.floor(bounds[0]) * cell_m
        columns, rows = (np.ceil(bounds[1]) - np.floor(bounds[0])).astype(int).tolist()
        per_m2 = np.array([np.append(self.people / shapely.area(self.shapes), 0), np.ones(len(known))])
        people, known_m2 = shared_by_area(known, per_m2, origin_xy, cell_m, (rows, columns))
        known_share = np.minimum(known_m2 / cell_m**2, 1).round(6)
        return PeopleGrid((float(origin_xy[0]), float(origin_xy[1])), cell_m, people, known_share)
