"""Depot siting: the L-median of the demand, by Voronoi iteration with restarts, moved onto streets."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from dronegis.arrays import Bools, Floats
from dronegis.errors import InputError
from dronegis.geo.city import City
from dronegis.geo.depots.siting_loops import add_pulls, fill_nearest, fill_weighted_distances

SEED = 0
"""Siting has a seed of its own, so that replications of a scenario share their depots."""
STREET_STEP_M = 20.0
SAME_SPOT_M = 1.0
OVERSHOOT = 1.8
"""Weiszfeld's step still descends when it is up to twice as long (Ostresh 1978), and converges sooner."""


def place_depots(city: City, demand_xy: Floats, count: int) -> Floats:
    """Place depots so that the mean distance to demand is low, and list them south-west to north-east.

    On a map they stand at distinct kerbs of reachable streets, on dry land. Positions are in metres.
    """
    demand = _Demand.of(demand_xy)
    if count > len(demand.xy):
        raise _too_many(count, f"{city.name} has only {len(demand.xy)} distinct addresses")
    sites_xy = _medians(demand, count)
    if city.has_map:
        sites_xy = _onto_streets(city, sites_xy, demand_xy)
    return in_order(sites_xy)


def possible_sites(city: City, demand_xy: Floats, count: int, taken_xy: Floats) -> Floats:
    """Return about `count` distinct positions for a depot, spread over the demand and apart from `taken_xy`.

    On a map they are kerbs of reachable streets, on dry land. Positions are in metres.
    """
    xy = _Demand.of(demand_xy).coarsened(count).xy
    if city.has_map:
        streets = _through_streets(city)
        xy = city.roads().kerbs(streets.data[streets.query(xy)[1]])
        xy = xy[on_land(city, xy)]
    twins = KDTree(np.vstack([taken_xy, xy])).query_pairs(2 * SAME_SPOT_M, output_type="ndarray")
    later = twins.max(axis=1) - len(taken_xy)
    return in_order(np.delete(xy, later[later >= 0], axis=0))


def coarse_demand(demand_xy: Floats, size: int) -> tuple[Floats, Floats]:
    """Merge the demand into about `size` points, or up to twice as many. Return them and their shares."""
    demand = _Demand.of(demand_xy).coarsened(size)
    return demand.xy, demand.share


def in_order(sites_xy: Floats) -> Floats:
    """List sites from south-west to north-east."""
    return sites_xy[np.lexsort((sites_xy[:, 0], sites_xy @ (1, 1.25)))]


def on_land(city: City, xy: Floats) -> Bools:
    """Tell which points are inside the city's boundary and not in or over water."""
    points = shapely.points(xy)
    dry = shapely.contains_xy(city.boundary, xy)
    dry[shapely.STRtree(points).query(city.water, "intersects")[1]] = False
    return dry


def street_points(city: City, *, through_only: bool = False) -> Floats:
    """Return points, at most `STREET_STEP_M` apart, along the streets where a truck may stop.

    With `through_only`, private and pedestrian streets are left out, unless the city has no others.
    """
    network = city.network
    assert network is not None
    chosen = network.stoppable
    if through_only and (chosen & network.through).any():
        chosen = chosen & network.through
    lines = network.lines[chosen] if chosen.any() else network.lines
    return shapely.get_coordinates(shapely.segmentize(lines, STREET_STEP_M))


@lru_cache(maxsize=1)
def _through_streets(city: City) -> KDTree:
    return KDTree(street_points(city, through_only=True))


@dataclass(frozen=True, eq=False)
class _Demand:
    """Weighted demand points, each of which stands for customers up to about `blur_m` around it."""

    xy: Floats
    share: Floats
    blur_m: float = 0.01

    @classmethod
    def of(cls, xy: Floats) -> Self:
        places, customers = np.unique(xy @ (1, 1j), return_counts=True)
        return cls(np.column_stack([places.real, places.imag]), customers / len(xy))

    def coarsened(self, size: int) -> "_Demand":
        """Merge the points in each cell of a grid that is fine enough to leave at least `size`."""
        if len(self.xy) <= 2 * size:
            return self
        cell_m = np.ptp(self.xy, axis=0).max() / size**0.5
        while True:
            cells, cell = np.unique((self.xy // cell_m) @ (1, 1j), return_inverse=True)
            if len(cells) >= size:
                break
            cell_m /= 1.15
        share = np.bincount(cell, self.share).astype(np.float64)
        xy = np.column_stack([np.bincount(cell, self.share * axis) / share for axis in self.xy.T])
        return _Demand(xy, share, blur_m=0.4 * cell_m)

    def nearest(self, sites_xy: Floats) -> tuple[NDArray[np.intp], Floats]:
        """Each point's nearest site, and the distance to it. The blur keeps sites from sticking to points."""
        if len(sites_xy) > 64:
            distance_m, site = KDTree(sites_xy).query(self.xy)
            return site, np.hypot(distance_m, self.blur_m)
        site, squares, _ = self.two_nearest(sites_xy)
        return site, np.sqrt(squares + self.blur_m**2)

    def two_nearest(self, sites_xy: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        """Each point's nearest site, and the squared distances to it and to the second nearest."""
        site, (squares, seconds) = np.zeros(len(self.xy), np.intp), np.empty((2, len(self.xy)))
        fill_nearest(*self.axes, sites_xy, site, squares, seconds)
        return site, squares, seconds

    @cached_property
    def axes(self) -> tuple[Floats, Floats]:
        """The x and the y of the points, each as an array of its own."""
        return self.xy[:, 0].copy(), self.xy[:, 1].copy()


def _medians(demand: _Demand, count: int) -> Floats:
    """Search on a coarse copy of the demand, then refine the best layout on all of it."""
    rng = np.random.default_rng(SEED)
    coarse = demand.coarsened(max(500, min(50 * count, 3000), 8 * count))
    trials = int(np.clip(1500 / count, 4, min(4 * count, 48)))

    layouts = [_voronoi_iteration(coarse, _random_start(coarse, count, rng)) for _ in range(trials // 2)]
    best_m, best_xy = min(layouts, key=lambda layout: layout[0])
    # Voronoi iteration cannot carry a depot from one district to another; a relocation can.
    for _ in range(trials if count > 1 else 0):
        mean_m, sites_xy = _voronoi_iteration(coarse, _relocate(coarse, best_xy, rng))
        if mean_m < best_m:
            best_m, best_xy = mean_m, sites_xy
    return _voronoi_iteration(demand, best_xy, tolerance=1e-6)[1]


def _voronoi_iteration(demand: _Demand, sites_xy: Floats, tolerance: float = 3e-5) -> tuple[float, Floats]:
    """Voronoi iteration: move each site towards the median of its cell. Returns the mean distance too."""
    count = len(sites_xy)
    best_m, best_xy = np.inf, sites_xy
    for _ in range(100):
        site, distance_m = demand.nearest(sites_xy)
        mean_m = float((distance_m * demand.share).sum())
        if mean_m > best_m * (1 - tolerance):
            break
        best_m, best_xy = mean_m, sites_xy
        sums = np.zeros((count, 3))
        add_pulls(*demand.axes, demand.share, site, distance_m, sums)
        total, moment = sums[:, :1], sums[:, 1:]
        target_xy = np.divide(moment, total, out=sites_xy.copy(), where=total > 0)
        sites_xy = sites_xy + OVERSHOOT * (target_xy - sites_xy)
    return best_m, best_xy


def _random_start(demand: _Demand, count: int, rng: np.random.Generator) -> Floats:
    """A random start, as in greedy k-means++ but by distance, not its square."""
    sites_xy = np.empty((count, 2))
    distance_m = np.full(len(demand.xy), 2 * np.ptp(demand.xy, axis=0).max() + 1)
    for index in range(count):
        sites_xy[index] = _promising_site(demand, distance_m, rng, candidates=4)
        distance_m = np.minimum(distance_m, cdist(sites_xy[index, None], demand.xy)[0])
    return sites_xy


def _relocate(demand: _Demand, sites_xy: Floats, rng: np.random.Generator) -> Floats:
    """Move one of the least useful sites to where customers are far from any."""
    site, squares, seconds = demand.two_nearest(sites_xy)
    distance_m = np.sqrt(squares)
    missed_m = np.bincount(site, demand.share * (np.sqrt(seconds) - distance_m), len(sites_xy))
    moved_xy = sites_xy.copy()
    moved_xy[rng.choice(missed_m.argsort()[:5])] = _promising_site(demand, distance_m, rng, candidates=16)
    return moved_xy


def _promising_site(demand: _Demand, distance_m: Floats, rng: np.random.Generator, candidates: int) -> Floats:
    """Of a few demand points, drawn by their distance from a site, the one where a new site saves most."""
    odds = (demand.share * distance_m).cumsum()
    xy = demand.xy[np.searchsorted(odds, rng.random(candidates) * odds[-1])]
    weighted_m = np.empty((candidates, len(demand.xy)))
    fill_weighted_distances(*demand.axes, demand.share, distance_m, xy, weighted_m)
    mean_m = weighted_m.sum(axis=1)
    # A site exactly on a demand point would be held there by Weiszfeld's step.
    return xy[mean_m.argmin()] + rng.normal(0, 0.05 * distance_m.mean(), 2)


def _onto_streets(city: City, sites_xy: Floats, demand_xy: Floats) -> Floats:
    """Move each site to the free kerb, of those near it, that is closest to its customers on average."""
    roads = city.roads()
    streets = _through_streets(city)
    _, cell = KDTree(sites_xy).query(demand_xy)
    placed_xy = np.full_like(sites_xy, np.inf)
    for index, site_xy in enumerate(sites_xy):
        for tried in (32, 512, 8192, streets.n):
            _, near = streets.query(site_xy, k=min(tried, streets.n))
            kerbs_xy = roads.kerbs(streets.data[near])
            free = cdist(kerbs_xy, placed_xy).min(axis=1) > SAME_SPOT_M
            kerbs_xy = kerbs_xy[free & on_land(city, kerbs_xy)][:512]
            if len(kerbs_xy):
                break
        else:
            raise _too_many(len(sites_xy), f"the streets of {city.name} have room for only {index}")
        customers_xy = demand_xy[cell == index]
        placed_xy[index] = kerbs_xy[cdist(kerbs_xy, customers_xy).sum(axis=1).argmin()]
    return placed_xy


def _too_many(count: int, reason: str) -> InputError:
    return InputError(f"depots.count is {count}, but {reason}; ask for fewer depots or choose a larger area")
