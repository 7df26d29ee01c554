"""Where the trips of a scenario start and end. This decides where depots stand and where vehicles start."""

import numpy as np

from dronegis.arrays import Floats
from dronegis.demand import Addresses, Orders
from dronegis.dispatch.state.terrain_airways import TerrainAirways
from dronegis.geo.air.airways import Airways
from dronegis.geo.depots.sites import DepotSites
from dronegis.geo.depots.siting import coarse_demand

_MAX_SITING_POINTS = 15_000
_MIN_PLACES_PER_DEPOT = 10
_MAX_DETOURED_POINTS = 4000
_TERRAIN_POINTS = 1500
"""Distances around zones or over terrain are slow to find, so the shares then come from this many points."""
_SAMPLED_TRIPS = 6000
_GOLDEN_RATIO = (1 + 5**0.5) / 2
"""Its multiples, less their whole part, fill the range from 0 to 1 evenly with no random numbers."""


def siting_xy(addresses: Addresses, orders: Orders | None, depots: int) -> Floats:
    """The points for which depots are placed, in metres. A point is repeated as often as it counts.

    A flight goes from a depot to the pickup, to the customer, and on to the depot nearest to the customer. Only its
    first and last legs depend on the depots, so each order gives two points: its pickup and its customer. An order
    with no pickup gives its customer twice, or once if no order has a pickup. The mean distance from these points
    to their nearest depot is then half the mean length of those two legs.

    Args:
        addresses: The addresses, with the pickups of random orders.
        orders: The given orders, or None if orders are random.
        depots: The number of depots to place. If the orders have too few distinct places for that many, the
            addresses are used instead, or with pickups in addition. With 0, the orders are always used.
    """
    starts_xy, ends_xy = _trips(addresses, orders)
    if np.array_equal(starts_xy, ends_xy):
        is_enough = not orders or _distinct(ends_xy) >= _MIN_PLACES_PER_DEPOT * depots
        return ends_xy if is_enough else addresses.representative()
    xy = np.vstack([starts_xy, ends_xy])
    if _distinct(xy) >= depots:
        return xy
    # Each place gets its own depot. The addresses, which count for little, only say where the spare ones go.
    spare_xy = addresses.representative(_MIN_PLACES_PER_DEPOT * depots)
    return np.vstack([np.tile(xy, (_MAX_SITING_POINTS // len(xy) + 1, 1)), spare_xy])


def start_shares(
    airways: Airways, sites: DepotSites, addresses: Addresses, orders: Orders | None, depots: int = 0
) -> Floats:
    """The share of the trips that starts from each depot.

    A trip starts from the depot nearest to its pickup, from the depot that it names as its origin, or else from the
    depot nearest to its customer.

    Args:
        airways: The flights to the depots.
        sites: The depots.
        addresses: The addresses, with the pickups of random orders.
        orders: The given orders, or None if orders are random.
        depots: The number of depots that were placed for these orders, as in `siting_xy`.
    """
    starts_xy, ends_xy = _trips(addresses, orders)
    if orders and orders.origins:
        origins = map(sites.index_of, orders.origins[:: _step(orders)])
        pairs = zip(origins, starts_xy, strict=True)
        starts_xy = np.array([xy if origin is None else sites.xy[origin] for origin, xy in pairs])
    if np.array_equal(starts_xy, ends_xy):
        starts_xy = siting_xy(addresses, orders, depots)
    return demand_shares(airways, starts_xy)


def demand_shares(airways: Airways, demand_xy: Floats) -> Floats:
    """The share of the demand points (metres) that is nearest to each depot."""
    weights = None
    if isinstance(airways, TerrainAirways):
        demand_xy, weights = coarse_demand(demand_xy, max(_TERRAIN_POINTS, 20 * airways.depots.shape[1]))
    elif len(airways.zones):
        demand_xy = np.random.default_rng(0).permutation(demand_xy)[:_MAX_DETOURED_POINTS]
    metres = airways.to_depots_m(demand_xy)
    if len(airways.zones):
        # Trucks serve what drones cannot, so such customers and depots count by the straight line.
        by_road = np.isinf(metres).all(axis=1, keepdims=True) | np.isinf(metres).all(axis=0)
        metres = np.where(by_road, Airways(airways.depots.T).to_depots_m(demand_xy), metres)
    counts = np.bincount(metres.argmin(axis=1), weights, minlength=metres.shape[1])
    return counts / counts.sum()


def _trips(addresses: Addresses, orders: Orders | None) -> tuple[Floats, Floats]:
    """The first and the last stop of an even sample of the trips. With no pickup, both are the customer."""
    if orders:
        ends_xy = orders.xy[:: _step(orders)]
        if orders.pickup_xy is None:
            return ends_xy, ends_xy
        pickups_xy = orders.pickup_xy[:: _step(orders)]
        return np.where(np.isnan(pickups_xy), ends_xy, pickups_xy), ends_xy
    pickups = addresses.pickups
    if pickups is None or not len(pickups.xy):
        ends_xy = addresses.representative()
        return ends_xy, ends_xy
    if pickups.destination_xy is not None:
        return pickups.xy, pickups.customers_xy(pickups.xy)
    ends_xy = addresses.representative(_SAMPLED_TRIPS)
    return pickups.xy[
        pickups.choose(ends_xy, np.arange(len(ends_xy), dtype=np.float64) * _GOLDEN_RATIO % 1)
    ], ends_xy


def _distinct(xy: Floats) -> int:
    return len(np.unique(xy @ (1, 1j)))


def _step(orders: Orders) -> int:
    return len(orders) // _MAX_SITING_POINTS + 1
