"""Local search on the trucks' routes: take out a few neighbouring orders, and insert them again.

This is the ruin and recreate principle of Schrimpf et al. (2000). Only improvements are kept.
"""

import math

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.compiling import any_int, compiled
from dronegis.dispatch.hybrid.prices import Prices
from dronegis.dispatch.hybrid.tour_insertion import Insertion, Workspace, cheapest_insertion, insert, prepare
from dronegis.dispatch.hybrid.tour_timing import Routes, route_cost
from dronegis.routing.in_place import compiled_in_place

MOST_REMOVED = 8
DRAWS = 2 + MOST_REMOVED
"""The random numbers that one round needs: for its first order, for how many it removes, and for their sequence."""


@compiled_in_place
def remove(routes: Routes, truck: int, slot: int) -> None:
    """Take an order's stops out of a truck's route."""
    kept = 0
    for position in range(routes.lengths[truck]):
        if routes.stops[truck, position] // 2 != slot:
            routes.stops[truck, kept] = routes.stops[truck, position]
            kept += 1
    routes.lengths[truck] = kept


@compiled_in_place
def total_cost(routes: Routes, prices: Prices, trucks: Ints, work: Workspace) -> float:
    """The cost of these trucks' routes."""
    cost = 0.0
    for truck in trucks:
        cost += route_cost(
            routes, prices, truck, routes.stops[truck], routes.lengths[truck], work.trial_timetable
        )
    return cost


@compiled_in_place
def _copy_route(stops: Ints, lengths: Ints, truck: int, to_stops: Ints, to_lengths: Ints) -> None:
    to_lengths[truck] = lengths[truck]
    for position in range(lengths[truck]):
        to_stops[truck, position] = stops[truck, position]


@compiled_in_place
def _sum_of(costs: Floats, trucks: Ints) -> float:
    total = 0.0
    for truck in trucks:
        total += costs[truck]
    return total


@compiled(inline="always")
def _reinsert(
    routes: Routes, prices: Prices, trucks: Ints, slot: int, owner: int, cost_to_beat: float, work: Workspace
) -> int:
    """Insert a removed order where it costs least, and return its truck.

    Returns -1 if it fits nowhere, or if the routes could then no longer cost less than `cost_to_beat`.
    """
    is_on_board, bound = routes.orders[slot]["carrier"] >= 0, math.inf
    if not is_on_board and cost_to_beat < math.inf:
        bound = cost_to_beat - _sum_of(work.costs, trucks) + _sum_of(work.long_tour_costs, trucks)
    best, chosen = Insertion(bound, -1, -1, -1, math.inf), any_int(-1)
    # Its earlier truck goes first. That is usually the best, so most positions on the others can be skipped.
    for turn in range(-1, 0 if is_on_board else len(trucks)):
        truck = owner if turn < 0 else trucks[turn]
        if (turn < 0 or truck != owner) and routes.lengths[truck] + 2 <= routes.stops.shape[1]:
            insertion = cheapest_insertion(routes, prices, truck, slot, best.cost, work)
            if insertion.cost < best.cost:
                best, chosen = insertion, truck
    if chosen >= 0:
        insert(routes, chosen, slot, best)
        prepare(routes, prices, chosen, work)
    return int(chosen)


@compiled
def improve(routes: Routes, prices: Prices, trucks: Ints, draws: Floats, work: Workspace) -> None:
    """Search for cheaper routes for some trucks, with one round for each row of `draws`.

    An order that is on board stays with its truck. Any other may move to another truck or another depot.
    """
    orders = 0
    slots, owners = np.empty(len(routes.orders), np.int64), np.empty(len(routes.orders), np.int64)
    for truck in trucks:
        for position in range(routes.lengths[truck]):
            if routes.stops[truck, position] % 2:
                slots[orders], owners[orders] = routes.stops[truck, position] // 2, truck
                orders += 1
    if orders < 2:
        return
    for truck in trucks:
        prepare(routes, prices, truck, work)
    best_cost = _sum_of(work.costs, trucks)
    best_stops, best_lengths = np.empty_like(routes.stops), np.empty_like(routes.lengths)
    for truck in trucks:
        _copy_route(routes.stops, routes.lengths, truck, best_stops, best_lengths)
    distances, is_changed = np.empty(orders), np.zeros(len(routes.lengths), np.bool_)
    is_restored = np.zeros(len(routes.lengths), np.bool_)  # by the last round, and not prepared since
    removed, sources = np.empty(MOST_REMOVED, np.int64), np.empty(MOST_REMOVED, np.int64)
    new_owners = np.empty(MOST_REMOVED, np.int64)

    for draw in draws:
        centre = routes.places[2 * slots[int(draw[0] * orders)] + 1]
        for index in range(orders):
            distances[index] = routes.minutes[centre, routes.places[2 * slots[index] + 1]]
        count = 1 + int(draw[1] * min(orders, MOST_REMOVED))
        for rank in range(count):
            index = int(distances.argmin())
            distances[index], is_changed[owners[index]] = math.inf, True
            remove(routes, owners[index], slots[index])
            other = int(draw[2 + rank] * (rank + 1))  # shuffle them as they come
            removed[rank] = removed[other]
            removed[other] = index
        for rank in range(count):
            sources[rank] = routes.places[2 * slots[removed[rank]]]
        for truck in trucks:
            if is_changed[truck] or is_restored[truck]:
                prepare(routes, prices, truck, work)

        is_complete = True
        # Parcels on board go first, since a truck's load is not known until they all have their stops.
        for turn in range(2 * count):
            rank = turn % count
            slot, owner = slots[removed[rank]], owners[removed[rank]]
            if is_complete and (routes.orders[slot]["carrier"] >= 0) == (turn < count):
                truck = new_owners[rank] = _reinsert(routes, prices, trucks, slot, owner, best_cost, work)
                is_complete = truck >= 0
                if is_complete:
                    is_changed[truck] = True

        cost = _sum_of(work.costs, trucks) if is_complete else math.inf
        is_better = cost < best_cost * (1 - 1e-9)
        best_cost = cost if is_better else best_cost
        for rank in range(count):
            if is_better:
                owners[removed[rank]] = new_owners[rank]
            else:
                routes.places[2 * slots[removed[rank]]] = sources[rank]
        for truck in trucks:
            if is_changed[truck] and is_better:
                _copy_route(routes.stops, routes.lengths, truck, best_stops, best_lengths)
            elif is_changed[truck]:
                _copy_route(best_stops, best_lengths, truck, routes.stops, routes.lengths)
            is_restored[truck], is_changed[truck] = is_changed[truck] and not is_better, False
