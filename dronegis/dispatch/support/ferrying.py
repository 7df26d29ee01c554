"""Ferrying: moving an empty drone to a distant depot in hops, with a charge at each depot on the way."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from dronegis import reasons
from dronegis.arrays import Bools, Floats
from dronegis.dispatch.actions import Action, Charge, Fly
from dronegis.dispatch.places import Order, Site
from dronegis.dispatch.policy import Decline, Plan, earliest_job
from dronegis.dispatch.view import View


class FerryRoutes:
    """The quickest chains of hops between depots. Depots are given by their indices.

    Args:
        hop_min: The minutes of one hop from each depot (row) to each other (column).
        can_hop: Whether a drone may fly each of those hops.
        origin: The only depot from which routes are wanted, which saves time. By default, all.

    Attributes:
        minutes: The whole route from each depot (row) to each other (column); infinite where there is none.
    """

    def __init__(self, hop_min: Floats, can_hop: Bools, origin: int | None = None) -> None:
        origins = np.arange(len(hop_min)) if origin is None else np.array([origin])
        self.minutes: Floats = np.full(hop_min.shape, np.inf)
        self._previous = np.zeros(hop_min.shape, int)
        # SciPy takes several times as long to make a dense table sparse as to search it.
        is_edge = can_hop & (hop_min > 0) & np.isfinite(hop_min)
        row_starts = np.append(0, is_edge.sum(axis=1).cumsum()).astype(np.int32)
        columns = is_edge.nonzero()[1].astype(np.int32)
        edges = csr_array((hop_min[is_edge], columns, row_starts), shape=hop_min.shape)
        self.minutes[origins], self._previous[origins] = dijkstra(
            edges, indices=origins, return_predecessors=True
        )

    def route(self, origin: int, target: int) -> list[int]:
        """The depots of a route that exists, from `origin` to `target` and including both."""
        backwards = [target]
        while backwards[-1] != origin:
            backwards.append(int(self._previous[origin, backwards[-1]]))
        return backwards[::-1]


def ferry_actions(view: View, route: Sequence[int], start_wh: Callable[[int, int], float]) -> list[Action]:
    """Fly to each depot of a route but the last, and charge there to `start_wh(depot, next_depot)`.

    The flight to the last depot is left to the trip that follows, which begins with it.
    """
    actions: list[Action] = []
    for depot, next_depot in pairwise(route):
        actions += [Fly(view.depots[depot]), Charge(float(start_wh(depot, next_depot)))]
    return actions


def ferry_to(view: View, target: Site) -> Plan | None:
    """The shared drone that can reach a depot with the least flying, and its `ferry_actions`; None if none can."""
    frame, hop_min = view.airframe, view.between_depots_min()
    hop_wh = frame.energies_wh(hop_min)
    # With every hop reversed, one search from the target finds the routes from all the depots to it.
    reversed_routes = FerryRoutes(hop_min.T, frame.usable_wh >= hop_wh.T, target.index)

    # A drone can always reach its nearest depot, since it accepts no plan that would strand it.
    first_m = view.airways.to_depots_m(view.outlooks())
    first = first_m.argmin(axis=1)
    total_min = first_m.min(axis=1) / frame.speed_m_per_min + reversed_routes.minutes[target.index, first]
    row = int(total_min.argmin())
    if np.isinf(total_min[row]):
        return None
    route = reversed_routes.route(target.index, int(first[row]))[::-1]
    return Plan(view.drones[row], ferry_actions(view, route, lambda *hop: frame.reserve_wh + hop_wh[hop]))


def ferry(view: View, order: Order) -> Plan | Decline:
    """Deliver an order whose depot no drone can reach in one flight, or decline it if that is impossible."""
    if view.dedicated:
        job = earliest_job(view, order)
        if job is None:
            return Decline(order, reasons.OUT_OF_RANGE_OF_OWN_DEPOTS)
        return Plan(job.drone, view.trip(job.depot, order))
    hops = ferry_to(view, order.loading_depot)
    if hops is None:
        return Decline(order, reasons.NEAREST_DEPOT_UNREACHABLE)
    return Plan(hops.vehicle, (*hops.actions, *view.trip(order.loading_depot, order)))
