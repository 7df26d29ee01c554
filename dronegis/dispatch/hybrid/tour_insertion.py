"""Cheapest insertion of an order into a truck's route.

Every pair of positions for the loading and the delivery would take cubic time to value. So each position gets a
quick estimate from the route's present timetable, and only the most promising pairs are valued in full. A pair is
skipped if even an optimistic estimate of its cost is no better than the best insertion so far.
"""

import math
from typing import NamedTuple

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.compiling import compiled
from dronegis.dispatch.hybrid.prices import Prices, collection_cost, delivery_cost
from dronegis.dispatch.hybrid.tour_delays import (
    DELAY_COLUMNS,
    WAIT_MIN,
    delay_cost,
    fill_delays,
    least_delay_cost,
)
from dronegis.dispatch.hybrid.tour_timing import (
    END_MIN,
    LOAD_KG,
    LONG_TOUR_COST,
    PARCELS,
    START_MIN,
    TIMETABLE_COLUMNS,
    Routes,
    route_cost,
)
from dronegis.routing.compiled_driving import leg_min
from dronegis.routing.in_place import compiled_in_place

COST, DEPOT, DELIVERED_MIN, LOAD_AT, DELIVER_AT = range(5)
"""The columns of the table that `quote_trucks` fills."""

QUOTED_TRUCKS = 6
"""This many of the cheapest trucks get a full quote. After an insertion, orders may move among them."""

_SHORTLIST = 4
"""This many positions for the loading are tried, each with this many for the delivery."""
_LOADING, _DELIVERY = range(2)
"""The rows of the shortlists."""


class Insertion(NamedTuple):
    """A way to add an order to a route.

    Attributes:
        cost: What it adds to the route's cost.
        load_at: The position before which the order is loaded, or -1 if it is on board.
        deliver_at: The position, in the route as it was, before which the order is delivered.
        source: The place at which it is loaded.
        delivered_min: The minute at which its customer has it.
    """

    cost: float
    load_at: int
    deliver_at: int
    source: int
    delivered_min: float


class Workspace(NamedTuple):
    """Arrays that are used again for each insertion. `prepare` fills the first four for one truck.

    Attributes:
        costs: The cost of each truck's route.
        long_tour_costs: The part of that cost that is a penalty for long tours. An insertion can remove it,
            because loading at a depot begins a new tour.
        timetables: The timetable of each route.
        delays: For each route, the table of `fill_delays`.
        cheapest_costs: The lowest of the trucks' quotes so far.
        least_costs: An optimistic cost of the insertion for each position of the delivery.
        trial_stops: The stops of a route that is being tried.
        trial_timetable: Its timetable.
        scores: The estimates of the positions in `shortlists`.
        shortlists: The most promising positions for the loading (row 0) and for the delivery (row 1).
    """

    costs: Floats
    long_tour_costs: Floats
    timetables: Floats
    delays: Floats
    cheapest_costs: Floats
    least_costs: Floats
    trial_stops: Ints
    trial_timetable: Floats
    scores: Floats
    shortlists: Ints


def new_workspace(trucks: int, stops: int) -> Workspace:
    """A workspace for this many routes, each of up to this many stops."""
    return Workspace(
        costs=np.zeros(trucks),
        long_tour_costs=np.zeros(trucks),
        timetables=np.zeros((trucks, stops + 1, TIMETABLE_COLUMNS)),
        delays=np.zeros((trucks, stops + 1, DELAY_COLUMNS)),
        cheapest_costs=np.zeros(QUOTED_TRUCKS),
        least_costs=np.zeros(stops + 1),
        trial_stops=np.zeros(stops + 2, np.int64),
        trial_timetable=np.zeros((stops + 2, TIMETABLE_COLUMNS)),
        scores=np.zeros((2, _SHORTLIST + 1)),
        shortlists=np.zeros((2, _SHORTLIST + 1), np.int64),
    )


@compiled(forceinline=True)
def _clear_shortlist(scores: Floats, shortlists: Ints, row: int, always_tried: int) -> None:
    """Empty a shortlist, except for its last entry."""
    for rank in range(_SHORTLIST):
        scores[row, rank] = math.inf
    scores[row, _SHORTLIST], shortlists[row, _SHORTLIST] = 0.0, always_tried


@compiled(forceinline=True)
def _shortlist(scores: Floats, shortlists: Ints, row: int, score: float, position: int) -> None:
    """Keep a position if its score is among the lowest so far."""
    rank = _SHORTLIST - 1
    if score < scores[row, rank]:
        while rank and score < scores[row, rank - 1]:
            scores[row, rank], shortlists[row, rank] = scores[row, rank - 1], shortlists[row, rank - 1]
            rank -= 1
        scores[row, rank], shortlists[row, rank] = score, position


@compiled_in_place
def prepare(routes: Routes, prices: Prices, truck: int, work: Workspace) -> None:
    """Value a truck's route as it is now. `cheapest_insertion` needs this after every change of the route."""
    count, timetable = routes.lengths[truck], work.timetables[truck]
    work.costs[truck] = route_cost(routes, prices, truck, routes.stops[truck], count, timetable)
    work.long_tour_costs[truck] = timetable[count - 1, LONG_TOUR_COST] if count else 0.0
    fill_delays(routes, prices, truck, timetable, work.delays[truck])


@compiled_in_place
def cheapest_insertion(
    routes: Routes, prices: Prices, truck: int, slot: int, bound: float, work: Workspace
) -> Insertion:
    """The best way found to add an order to a prepared route. Its cost is infinite if none is below `bound`."""
    stops, count, state, order = (
        routes.stops[truck],
        routes.lengths[truck],
        routes.trucks[truck],
        routes.orders[slot],
    )
    places, minutes, rules, stocked = routes.places, routes.minutes, routes.rules, routes.stocked
    timetable, delays = work.timetables[truck], work.delays[truck]
    scores, shortlists = work.scores, work.shortlists
    customer, depots, is_on_board = places[2 * slot + 1], stocked.shape[1], order["carrier"] >= 0
    base_cost, least_base_cost = work.costs[truck], prices.per_stop - work.long_tour_costs[truck]
    best = Insertion(math.inf, -1, -1, -1, math.inf)
    if math.isinf(base_cost):
        return best

    driving = routes.driving

    def travel_min(origin: int, to: int, minute: float) -> float:
        """The time to drive from one place to another at this minute, and to park there."""
        return leg_min(driving, minutes[origin, to], minute, to >= depots)

    def before(position: int) -> tuple[int, float]:
        """The place and the minute from which the truck sets out for a position."""
        if position == 0:
            return state["place"], state["free_min"]
        return places[stops[position - 1]], timetable[position - 1, END_MIN]

    def is_full(position: int) -> bool:
        """Whether the order does not fit beside what is on board before a position."""
        parcels = timetable[position - 1, PARCELS] if position else state["parcels"]
        load_kg = timetable[position - 1, LOAD_KG] if position else state["load_kg"]
        return bool(parcels + 1 > rules.capacity_parcels or load_kg + order["weight_kg"] > rules.capacity_kg)

    def loads_at(position: int) -> int:
        """The place of the stop at a position if it is a loading stop, or else -1."""
        return int(places[stops[position]]) if 0 <= position < count and stops[position] % 2 == 0 else -1

    def detour_min(origin: int, via: int, position: int, minute: float) -> float:
        """How much longer the drive to a position becomes by way of another place, at the speeds of this minute."""
        if position == count:
            new_end, old_end = routes.homes[via], routes.homes[origin]
        else:
            new_end = old_end = places[stops[position]]
        onward_min = travel_min(via, new_end, minute) - travel_min(origin, old_end, minute)
        return travel_min(origin, via, minute) + onward_min

    def loading(position: int) -> tuple[int, float, float]:
        """The best place to load before a position, the minute at which that ends, and the delay to later stops."""
        origin, minute = before(position)
        joined = loads_at(position - 1)
        if joined >= 0 and (joined == order["pickup"] or (joined < depots and stocked[slot, joined])):
            wait_min = max(order["ready_min"] - timetable[position - 1, START_MIN], 0.0)
            return joined, minute + wait_min, wait_min
        source, handling_min = order["pickup"], rules.pickup_min
        if source < 0:
            onward = customer if position == count or loads_at(position) >= 0 else places[stops[position]]
            least_min, handling_min = math.inf, rules.load_min
            for depot in range(depots):
                if minutes[origin, depot] >= least_min:
                    continue
                via_min = minutes[origin, depot] + (minutes[depot, onward] + minutes[depot, customer]) / 2
                if stocked[slot, depot] and via_min < least_min:
                    source, least_min = depot, via_min
        leave_min = max(minute, state["open_min"])
        fetch_min = travel_min(origin, source, leave_min)
        end_min = max(leave_min + fetch_min, order["ready_min"]) + handling_min
        return source, end_min, end_min - minute - fetch_min + detour_min(origin, source, position, leave_min)

    def delivering(origin: int, minute: float, position: int) -> tuple[float, float]:
        """The minute at which a delivery before a position ends, and the further delay to later stops."""
        arrival_min = minute + travel_min(origin, customer, minute)
        stay_min = max(order["earliest_min"] - arrival_min, 0.0) + rules.stop_min
        return arrival_min + stay_min, detour_min(origin, customer, position, minute) + stay_min

    def least_loading_cost(position: int, delay_min: float) -> float:
        """An optimistic cost of loading before a position. An empty truck's wait for the order is not charged."""
        wait_min = max(order["ready_min"], order["earliest_min"], state["open_min"]) - before(position)[1]
        cost = least_base_cost + least_delay_cost(prices, delays, position, delay_min)
        return float(cost - prices.busy_per_min * max(wait_min, 0.0))

    # The last entry of each shortlist is always tried: a tour of its own at the end, and a delivery at once.
    _clear_shortlist(scores, shortlists, _LOADING, 0 if is_on_board else count)
    handling_min = rules.load_min if order["pickup"] < 0 else rules.pickup_min
    for position in range(0 if is_on_board else count):
        joined = loads_at(position - 1)
        if is_full(position) or (joined >= 0 and joined == loads_at(position)):
            continue
        if joined < 0:
            least_cost = delivery_cost(prices, order, before(position)[1] + handling_min + rules.stop_min)
            if least_cost + least_loading_cost(position, handling_min) >= bound:
                continue
        source, loaded_min, delay_min = loading(position)
        arrival_min = loaded_min + travel_min(source, customer, loaded_min)
        score = delivery_cost(prices, order, max(arrival_min, order["earliest_min"]) + rules.stop_min)
        if score + least_loading_cost(position, delay_min) < bound:
            score += collection_cost(prices, order, loaded_min - rules.pickup_min)
            score += delay_cost(prices, delays, position, delay_min)
            _shortlist(scores, shortlists, _LOADING, score, position)

    for load_rank in range(_SHORTLIST + 1):
        if math.isinf(scores[_LOADING, load_rank]):
            continue
        load_at = shortlists[_LOADING, load_rank]
        source, loaded_min, delay_min = (
            (state["place"], state["free_min"], 0.0) if is_on_board else loading(load_at)
        )
        loading_cost = least_loading_cost(load_at, delay_min)
        if loading_cost + delivery_cost(prices, order, loaded_min + rules.stop_min) >= bound:
            continue
        absorbed_min = min(delays[load_at, WAIT_MIN], max(delay_min, 0.0))
        _clear_shortlist(scores, shortlists, _DELIVERY, load_at)
        for position in range(load_at, count + 1):
            if position == load_at:
                origin, minute = source, loaded_min
            elif not is_on_board and is_full(position):
                break
            elif loads_at(position) >= 0 and loads_at(position) == loads_at(position - 1):
                continue
            else:
                origin, minute = before(position)
                minute += delay_min
            end_min, added_min = delivering(origin, minute, position)
            # Waits may absorb the delay of the loading, and then the order is delivered that much sooner.
            least_cost = loading_cost + delivery_cost(prices, order, end_min - absorbed_min)
            least_cost += least_delay_cost(prices, delays, position, delay_min - absorbed_min + added_min)
            least_cost -= least_delay_cost(prices, delays, position, delay_min - absorbed_min)
            work.least_costs[position] = least_cost
            if position > load_at and least_cost < bound:
                score = delivery_cost(prices, order, end_min)
                score += delay_cost(prices, delays, position, delay_min + added_min)
                _shortlist(scores, shortlists, _DELIVERY, score, position)

        for rank in range(_SHORTLIST + 1):
            deliver_at = shortlists[_DELIVERY, rank]
            if math.isinf(scores[_DELIVERY, rank]) or work.least_costs[deliver_at] >= bound:
                continue
            trial = Insertion(0.0, -1 if is_on_board else load_at, deliver_at, source, 0.0)
            length = write_with(stops, count, places, slot, trial, work.trial_stops)
            cost = (
                route_cost(routes, prices, truck, work.trial_stops, length, work.trial_timetable) - base_cost
            )
            if cost < bound:
                delivered_min = work.trial_timetable[deliver_at + length - count - 1, END_MIN]
                bound, best = cost, Insertion(cost, trial.load_at, deliver_at, source, delivered_min)
    return best


@compiled(forceinline=True)
def write_with(stops: Ints, count: int, places: Ints, slot: int, insertion: Insertion, target: Ints) -> int:
    """Write a route with an order inserted into `target`, which may be `stops` itself. Returns its length."""
    added = 1 if insertion.load_at < 0 else 2
    for position in range(count - 1, insertion.deliver_at - 1, -1):
        target[position + added] = stops[position]
    target[insertion.deliver_at + added - 1] = 2 * slot + 1
    for position in range(insertion.deliver_at - 1, -1, -1):
        target[position + (added - 1 if position >= insertion.load_at else 0)] = stops[position]
    if insertion.load_at >= 0:
        target[insertion.load_at], places[2 * slot] = 2 * slot, insertion.source
    return count + added


@compiled_in_place
def insert(routes: Routes, truck: int, slot: int, insertion: Insertion) -> None:
    """Add an order to a truck's route, which must have room."""
    stops = routes.stops[truck]
    routes.lengths[truck] = write_with(stops, routes.lengths[truck], routes.places, slot, insertion, stops)


@compiled_in_place
def quote_trucks(
    routes: Routes, prices: Prices, slot: int, bound: float, work: Workspace, quotes: Floats
) -> int:
    """Fill a row of `quotes` with each truck's best insertion below `bound`, and return the cheapest truck.

    The cost may be left infinite for a truck that is not among the `QUOTED_TRUCKS` cheapest.
    """
    for rank in range(QUOTED_TRUCKS):
        work.cheapest_costs[rank] = bound
    for truck in range(len(quotes)):
        prepare(routes, prices, truck, work)
        highest = work.cheapest_costs.argmax()
        best = cheapest_insertion(routes, prices, truck, slot, work.cheapest_costs[highest], work)
        work.cheapest_costs[highest] = min(work.cheapest_costs[highest], best.cost)
        quotes[truck, COST], quotes[truck, DEPOT] = best.cost, best.source
        quotes[truck, LOAD_AT], quotes[truck, DELIVER_AT] = best.load_at, best.deliver_at
        quotes[truck, DELIVERED_MIN] = best.delivered_min
    return int(quotes[:, COST].argmin())
