"""Depot siting among no-fly zones: a local search from the straight-line sites, by the flown distance."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from dronegis.arrays import Bools, Floats
from dronegis.geo.air.detours import DetourAirways
from dronegis.geo.air.visibility import with_clearance
from dronegis.geo.city import City
from dronegis.geo.depots.siting import SAME_SPOT_M, SEED, in_order, on_land, street_points

_STEPS = (0.4, 0.2, 0.1)
"""How far a site looks in each round, as a share of the mean distance to its customers."""
_DIRECTIONS = 4
_DETOUR_TO_RELOCATE = 1.2
"""Where flights are this much longer than straight, a site also tries the positions of some of its customers."""
_MAX_CUSTOMERS = 2000


def clear_of_zones(city: City, airways: DetourAirways, demand_xy: Floats) -> Floats:
    """Move the airways' depots out of the zones, and to where the mean flight to the demand is shorter.

    A depot stays in a zone only where the city has no free place for it.
    """
    sites_xy, places = airways.depots.T.copy(), FreePlaces(city, airways.zones, demand_xy)
    rng = np.random.default_rng(SEED)
    demand_xy = rng.permutation(demand_xy[places.are_open(demand_xy)])[:_MAX_CUSTOMERS]
    # Longer than any real flight, so that reaching one more customer comes before shorter flights.
    cut_off_m = 10 * shapely.length(city.boundary.envelope)
    for turn, step in enumerate(_STEPS):
        straight_m = cdist(demand_xy, sites_xy)
        flown_m = (airways.with_depots(sites_xy) if turn else airways).to_depots_m(demand_xy)
        is_open = places.are_open(sites_xy)
        # A site in a zone, and a customer whom no site reaches, go by the straight line.
        unknown = ~is_open | np.isinf(flown_m).all(axis=1, keepdims=True)
        cell = np.where(unknown, straight_m, flown_m).argmin(axis=1)
        for site in range(len(sites_xy)):
            own_xy, own_m, direct_m = (
                demand_xy[cell == site],
                flown_m[cell == site, site],
                straight_m[cell == site, site],
            )
            if is_open[site] and np.allclose(own_m, direct_m):
                continue
            angles = (np.arange(_DIRECTIONS) + turn / 2) * 2 * np.pi / _DIRECTIONS
            reach_m = step * direct_m.mean() if len(own_xy) else 0.0
            aims_xy = sites_xy[site] + reach_m * np.column_stack([np.cos(angles), np.sin(angles)])
            if own_m.sum() > _DETOUR_TO_RELOCATE * direct_m.sum():
                aims_xy = np.vstack([aims_xy, sites_xy[site], own_xy[:_DIRECTIONS]])
            tried_xy = places.near(aims_xy, sites_xy)
            within_m = 2 * own_m.max(initial=0.0, where=np.isfinite(own_m)) or np.inf
            totals_m = np.minimum(airways.near_table_m(own_xy, tried_xy, within_m), cut_off_m).sum(axis=0)
            if len(tried_xy) and (not is_open[site] or totals_m.min() < np.minimum(own_m, cut_off_m).sum()):
                sites_xy[site] = tried_xy[totals_m.argmin()]
    return in_order(sites_xy)


class FreePlaces:
    """Where a depot may stand: at a kerb on a map, and otherwise at any address, outside every zone.

    With `most`, the places are thinned evenly to no more than that number.
    """

    def __init__(
        self, city: City, zones: NDArray[np.object_], demand_xy: Floats, most: int | None = None
    ) -> None:
        self._buffered = with_clearance(shapely.union_all(zones))
        shapely.prepare(self._buffered)
        self._city, self._roads = city, city.roads() if city.has_map else None
        xy = street_points(city, through_only=True) if city.has_map else demand_xy
        xy = xy[:: len(xy) // most + 1] if most else xy
        self._tree = KDTree(xy[self.are_open(xy) & (on_land(city, xy) if city.has_map else True)])

    def are_open(self, xy: Floats) -> Bools:
        return ~shapely.intersects_xy(self._buffered, xy)

    def near(self, aims_xy: Floats, taken_xy: Floats) -> Floats:
        """For each aim, a free place near it, if there is one."""
        for tried in (4, 512) if self._tree.n else ():
            near = self._tree.query(aims_xy, k=list(range(1, min(tried, self._tree.n) + 1)))[1]
            xy = self._tree.data[near.ravel()]
            xy = self._roads.kerbs(xy) if self._roads else xy
            free = (self.are_open(xy) & (cdist(xy, taken_xy).min(axis=1) > SAME_SPOT_M)).reshape(near.shape)
            if free.any():
                first = np.arange(len(near)) * near.shape[1] + free.argmax(axis=1)
                return np.unique(xy[first[free.any(axis=1)]], axis=0)
        return np.empty((0, 2))
