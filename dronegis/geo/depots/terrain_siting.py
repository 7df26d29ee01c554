"""Depot siting on uneven ground: a local search from the sites for flat ground, by the cost of the flights."""

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from dronegis.arrays import Floats
from dronegis.geo.air.airways import AddedMetres, Airways
from dronegis.geo.city import City
from dronegis.geo.depots.detour_siting import FreePlaces
from dronegis.geo.depots.siting import coarse_demand

_STEPS = (0.8, 0.8, 0.4, 0.4, 0.2, 0.1)
"""How far a site looks in each round, as a share of the mean distance to its customers."""
_DIRECTIONS = 6
_DEMAND_POINTS = 1500
_MOST_PLACES = 15_000
_LEAST_SAVING = 0.002
"""A site moves only if that saves this share of its flights. The merged demand is not more exact than this."""


def suited_to_terrain(city: City, airways: Airways, demand_xy: Floats, added_m: AddedMetres) -> Floats:
    """Move the airways' depots to where the mean flight to the demand and back costs less. They keep their order.

    A flight counts as its way around the zones, plus what the terrain adds to the straight line.
    """
    sites_xy, places = airways.depots.T.copy(), FreePlaces(city, airways.zones, demand_xy, _MOST_PLACES)
    demand_xy = demand_xy[places.are_open(demand_xy)]
    if not len(demand_xy):
        return sites_xy
    demand_xy, shares = coarse_demand(demand_xy, max(_DEMAND_POINTS, 20 * len(sites_xy)))
    # Longer than any real flight, so that reaching one more customer comes before shorter flights.
    cut_off_m = 100 * shapely.length(city.boundary.envelope)

    def flights_m(customers_xy: Floats, depots_xy: Floats) -> Floats:
        ground_m = airways.table_m(customers_xy, depots_xy)
        return np.asarray(np.minimum(ground_m, cut_off_m) + added_m(customers_xy, depots_xy))

    metres = flights_m(demand_xy, sites_xy)
    for turn, step in enumerate(_STEPS):
        angles = (np.arange(_DIRECTIONS) + turn / 2) * 2 * np.pi / _DIRECTIONS
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        for site in range(len(sites_xy)):
            is_own = metres.argmin(axis=1) == site
            if not is_own.any():
                continue
            own_xy, own_shares = demand_xy[is_own], shares[is_own]
            reach_m = step * np.average(cdist(own_xy, sites_xy[[site]])[:, 0], weights=own_shares)
            tried_xy = places.near(sites_xy[site] + reach_m * directions, sites_xy)
            totals_m = own_shares @ flights_m(own_xy, tried_xy)
            present_m = metres[is_own, site]
            saving_m = _LEAST_SAVING * own_shares @ np.where(present_m < cut_off_m, present_m, 0.0)
            if totals_m.min(initial=np.inf) < own_shares @ present_m - saving_m:
                sites_xy[site] = tried_xy[totals_m.argmin()]
                metres[:, site] = flights_m(demand_xy, sites_xy[[site]])[:, 0]
    return sites_xy
