"""Where customers live: at buildings, or along local streets where few buildings are mapped."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dronegis.arrays import Floats
from dronegis.demand.pickups import Pickups
from dronegis.demand.street_access import is_served
from dronegis.errors import InputError
from dronegis.geo import City
from dronegis.geo.depots.siting import on_land
from dronegis.geo.population.estimate import SMALLEST_HOME_M2

FRONTAGE_M = 25.0
"""The length of street for each address that stands in for unmapped buildings."""
SETBACK_M = 10.0
NEIGHBOURHOOD_M = 200.0
WELL_MAPPED_SHARE = 1 / 3
"""Buildings count as mapped where there are this many for each address that the streets suggest."""

RESIDENTIAL_STREETS = ("residential", "living_street")
MINOR_STREETS = (*RESIDENTIAL_STREETS, "unclassified", "tertiary", "road")


@dataclass(frozen=True, eq=False)
class Addresses:
    """The places that random orders are delivered to.

    Attributes:
        xy: Every address of a mapped city in metres, shape (n, 2). It is empty on the plain square.
        square_m: The side of the plain square in metres, over which demand is uniform. None on a map.
        shares: The share of the demand at each address, or None if all are equally likely.
        city: The city, in which `demand.pickups` are looked up.
        pickups: The places at which orders are collected, if they have been looked up already.
    """

    xy: Floats
    square_m: float | None = None
    shares: Floats | None = None
    city: City | None = field(default=None, repr=False, kw_only=True)
    pickups: Pickups | None = field(default=None, repr=False, kw_only=True)

    @classmethod
    def of(cls, city: City) -> Self:
        """Find the addresses of a city: on dry land, inside its boundary and near a reachable street.

        Args:
            city: The city.

        Returns:
            Its buildings, and points along local streets where few buildings are mapped.

        Raises:
            InputError: If the city has no building or street on dry land.
        """
        if city.table:
            return cls(city.table.points_xy, shares=city.table.shares, city=city)
        if not city.has_map:
            return cls(np.empty((0, 2)), square_m=city.boundary.bounds[2], city=city)
        buildings_xy = _buildings(city)
        xy = np.concatenate([buildings_xy, _unmapped_homes(city, buildings_xy)])
        if not len(xy):
            xy = _frontages(city, city.streets.geometry.to_numpy())
        if not len(xy):
            raise InputError(f"{city.name} has no building or street on dry land; choose a larger area")
        # A k-d tree's order keeps neighbours together, so every k-th address is a stratified sample.
        return cls(xy[KDTree(xy, leafsize=1).indices], city=city)

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        """Draw positions independently. With the same generator, a larger `n` starts with the same positions.

        Args:
            n: How many positions to draw.
            rng: The source of random numbers.

        Returns:
            Positions in metres, shape (n, 2).
        """
        if self.square_m is not None:
            return rng.random((n, 2)) * self.square_m
        return self._at(rng.random(n))

    def representative(self, n: int = 14_400) -> Floats:
        """Choose positions that are spread evenly through the distribution that `draw` samples.

        Args:
            n: The largest number of positions to return.

        Returns:
            Positions in metres, with two columns and at most n rows.
        """
        if self.square_m is not None:
            along_m = _midpoints(math.isqrt(n)) * self.square_m
            return np.stack(np.meshgrid(along_m, along_m), axis=-1).reshape(-1, 2)
        return self._at(_midpoints(min(n, len(self.xy)) if self.shares is None else n))

    def _at(self, quantiles: Floats) -> Floats:
        if self.shares is None:
            return self.xy[(quantiles * len(self.xy)).astype(np.intp)]
        return self.xy[np.searchsorted(self.shares.cumsum()[:-1], quantiles)]


def unmapped_homes(city: City) -> Floats:
    """The addresses that stand in for the buildings that a city's map lacks, in metres."""
    return _unmapped_homes(city, _buildings(city))


def _midpoints(n: int) -> Floats:
    return (np.arange(n, dtype=np.float64) + 0.5) / n


def _buildings(city: City) -> Floats:
    homes = city.buildings[shapely.area(city.buildings) >= SMALLEST_HOME_M2]
    xy = shapely.get_coordinates(shapely.point_on_surface(homes))
    return xy[is_served(city, xy)]


def _unmapped_homes(city: City, buildings_xy: Floats) -> Floats:
    """Addresses along local streets, in the neighbourhoods that have too few buildings for their streets."""
    streets = city.streets
    local = streets[streets["highway"].isin(MINOR_STREETS)]
    if len(buildings_xy) >= WELL_MAPPED_SHARE * local.length.sum() / FRONTAGE_M:
        # Where mappers draw buildings, a minor road without any is most likely a country lane.
        local = streets[streets["highway"].isin(RESIDENTIAL_STREETS)]
    xy = _frontages(city, local.geometry.to_numpy())

    buildings = KDTree(buildings_xy)
    mapped = buildings.query_ball_point(xy, NEIGHBOURHOOD_M, return_length=True)
    suggested = KDTree(xy).query_ball_point(xy, NEIGHBOURHOOD_M, return_length=True)
    xy = xy[mapped < WELL_MAPPED_SHARE * suggested]

    # A district of a few large blocks has few buildings too, but they line its streets.
    lined, _ = shapely.STRtree(city.buildings).query(shapely.points(xy), "dwithin", distance=2 * SETBACK_M)
    return np.delete(xy, lined, axis=0)


def _frontages(city: City, lines: NDArray[np.object_]) -> Floats:
    """Evenly spaced points on dry land, set back from the streets on alternate sides."""
    corners, line = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(corners, axis=0)
    lengths_m = np.where(line[1:] == line[:-1], np.hypot(*steps.T), 0)
    if not lengths_m.any():
        return np.empty((0, 2))

    ends_m = lengths_m.cumsum()
    along_m = _midpoints(math.ceil(ends_m[-1] / FRONTAGE_M)) * ends_m[-1]
    step = np.searchsorted(ends_m, along_m)
    heading = steps[step] / lengths_m[step, None]
    kerb_xy = corners[step + 1] - heading * (ends_m[step] - along_m)[:, None]
    side = np.resize([1, -1], len(step))[:, None]
    xy = kerb_xy + SETBACK_M * side * heading[:, ::-1] * (-1, 1)
    return xy[on_land(city, xy)]
