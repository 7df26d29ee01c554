"""The trucks' side of the hybrid policy: one route for each truck, which changes while the truck is under way."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from dronegis.arrays import Floats, Ints
from dronegis.compiling import compiled
from dronegis.dispatch.actions import Action, Deliver, Drive, Load, Wait
from dronegis.dispatch.hybrid import tour_insertion, tour_search
from dronegis.dispatch.hybrid.drive_times import DriveTimes
from dronegis.dispatch.hybrid.prices import NO_QUOTE, ROUNDING_MIN, Prices, Quote, promise_of
from dronegis.dispatch.hybrid.slots import Slots, doubled
from dronegis.dispatch.hybrid.tour_insertion import COST, QUOTED_TRUCKS, Insertion, new_workspace
from dronegis.dispatch.hybrid.tour_timing import (
    END_MIN,
    START_MIN,
    TIMETABLE_COLUMNS,
    TOUR_START_MIN,
    TRUCK_ORDER,
    TRUCK_STATE,
    Routes,
    TruckRules,
    route_cost,
)
from dronegis.dispatch.places import Order, Pickup
from dronegis.dispatch.policy import Replan
from dronegis.dispatch.vehicles import TruckView
from dronegis.dispatch.view import View
from dronegis.routing.driving import Driving

_FIRST_SIZE = 32
_STOPS_PER_NEW_ORDER, _MOST_STOPS = 30, 400
"""Routes with more stops than either of these get fewer rounds of search, which bounds the time for one order."""
_MEASURED_TRIES = 3
"""An insertion that proves more expensive than its estimate is chosen again, at most this many times."""


class TruckRoutes:
    """The stops that each truck is still to make. An order can move to another truck until it is loaded.

    Attributes:
        prices: The prices by which the routes are valued.
    """

    def __init__(self, view: View, drive_times: DriveTimes, prices: Prices, target_min: float) -> None:
        self.prices, self._times, self._target_min = prices, drive_times, target_min
        self._orders: Slots[Order] = Slots()
        trucks, count = view.truck_type, len(view.trucks)
        self._routes = Routes(
            stops=np.zeros((count, _FIRST_SIZE), np.int64),
            lengths=np.zeros(count, np.int64),
            places=np.zeros(2 * _FIRST_SIZE, np.int64),
            trucks=np.zeros(count, TRUCK_STATE),
            orders=np.zeros(_FIRST_SIZE, TRUCK_ORDER),
            stocked=np.zeros((_FIRST_SIZE, len(view.depots)), bool),
            minutes=drive_times.minutes,
            homes=drive_times.homes,
            rules=TruckRules(
                capacity_kg=trucks.capacity_kg + 1e-9,
                capacity_parcels=trucks.capacity_parcels,
                load_min=float(trucks.load_min),
                pickup_min=float(trucks.pickup_stop_min),
                stop_min=float(trucks.stop_min),
                max_tour_min=float(trucks.max_tour_min),
            ),
            driving=Driving.of(view.roads, trucks),
        )
        self._work, self._quotes = new_workspace(count, _FIRST_SIZE), np.zeros((count, 5))
        self._timetables = [np.zeros((0, TIMETABLE_COLUMNS))] * count
        """The timetable of each route as it was last given to its truck."""
        self._unchanged_until_min = [0.0] * count
        self._duties_end_min = -math.inf
        self._changed: set[int] = set()
        self._deliveries: dict[int, tuple[Action, ...]] = {}
        """The actions that deliver the order in each slot. Every new plan of its truck uses them again."""
        self._rivals: list[Ints] = []
        """For each order inserted since the last search, the trucks with the cheapest quotes."""
        self._bases = [truck.base.index for truck in view.trucks]
        self._waiting_depots = self._bases.copy()
        """For each truck, the depot at which it waits when its plan is finished."""

    def __len__(self) -> int:
        return len(self._orders)

    @property
    def has_changes(self) -> bool:
        """Whether an order has been inserted since the routes were last given to the trucks."""
        return bool(self._changed)

    def observe(self, view: View) -> None:
        """Drop the stops that the trucks have made or begun since the last call."""
        now_min, states = view.now_min, self._routes.trucks
        if now_min >= self._duties_end_min:
            periods = [truck.hours.period_at(now_min) for truck in view.trucks]
            self._duties_end_min = min(view.closing_min, *(period.end_min for period in periods))
            states["open_min"] = [min(period.start_min, view.closing_min) for period in periods]
            states["close_min"] = [min(period.end_min, view.closing_min) for period in periods]
            states["shift_end_min"] = now_min + view.shift_left_min
        for number, until_min in enumerate(self._unchanged_until_min):
            if until_min <= now_min:
                self._follow(view.trucks[number], number, now_min)
        np.maximum(states["free_min"], now_min, out=states["free_min"])

    def forget_old_places(self) -> None:
        """Free the slots of the places that no route visits any more, once there are many."""
        times, routes = self._times, self._routes
        depots = routes.stocked.shape[1]
        if len(times.places) > depots + len(routes.trucks) + 2 * len(self._orders):
            in_use = {*routes.trucks["place"].tolist()}
            for slot in self._orders.item_at:
                in_use.update((routes.places.item(2 * slot + 1), routes.orders["pickup"].item(slot)))
            for place in [place for place in times.places.item_at if place >= depots and place not in in_use]:
                times.places.remove(place)

    def can_load(self, order: Order) -> bool:
        """Whether a truck can stop at a depot to end its tour, and at one that has the order if it has no pickup."""
        is_open = self._times.open_depots
        return (
            any(is_open[depot.index] for depot in order.stocked_at)
            if order.stocked_at
            else bool(is_open.any())
        )

    def estimate(self, order: Order, below_cost: float = math.inf) -> Quote:
        """Find the cheapest insertion below a cost without searching the roads. It leaves no trace of the order."""
        places = self._times.places
        new = [place for place in (order.pickup, order) if place and place not in places.slot_of]
        slot = self._add(order)
        quote = self._quote(slot, below_cost)
        self._orders.remove(slot)
        for place in new:
            places.remove(places.slot_of[place])
        return quote

    def measure_around(self, orders: list[Order]) -> None:
        """Measure the drives near these orders, before they are inserted."""
        places = [place for order in orders for place in (order, order.pickup) if place]
        self._times.measure_around([self._times.slot(place) for place in dict.fromkeys(places)])

    def insert(self, order: Order, below_cost: float) -> Quote:
        """Insert an order where it costs least by measured drives, unless that costs `below_cost` or more."""
        slot, tries = self._add(order), 0
        while (quote := self._quote(slot)).cost < below_cost:
            routes, truck, tries = self._routes, quote.vehicle, tries + 1
            cost, source, delivered_min, load_at, deliver_at = self._quotes[truck].tolist()
            insertion = Insertion(cost, int(load_at), int(deliver_at), int(source), delivered_min)
            estimated_cost = self._work.costs.item(truck)  # the quote has just valued its route
            tour_insertion.insert(routes, truck, slot, insertion)
            if self._times.measure_legs(np.array([truck]), routes):
                cost = self._cost([truck]) - estimated_cost
            if cost < below_cost and (cost <= quote.cost + ROUNDING_MIN or tries >= _MEASURED_TRIES):
                self._changed.add(truck)
                self._deliveries[slot] = Drive(order), Deliver(order)
                self._rivals.append(np.sort(self._quotes[:, COST].argsort(kind="stable")[:QUOTED_TRUCKS]))
                return quote._replace(cost=cost)
            tour_search.remove(routes, truck, slot)
        self._orders.remove(slot)
        return quote

    def last_quotes(self) -> list[Quote]:
        """The quote of each truck for the order that was quoted last."""
        return [self._quote_of(truck)._replace(vehicle=truck) for truck in range(len(self._quotes))]

    def improve(self, rounds_per_order: int, rng: np.random.Generator) -> None:
        """Search for cheaper routes around the orders that were inserted since the last call."""
        groups, self._rivals = self._rivals, []
        if not (groups and rounds_per_order):
            return
        self._make_room(2 * tour_search.MOST_REMOVED)
        routes, trucks = self._routes, groups[0] if len(groups) == 1 else np.unique(np.concatenate(groups))
        old_stops, old_lengths, old_places = routes.stops.copy(), routes.lengths.copy(), routes.places.copy()
        old_cost = self._cost(trucks)
        stops = min(_STOPS_PER_NEW_ORDER * len(groups), _MOST_STOPS)
        for group in groups:
            share = min(stops / max(sum(routes.lengths[group].tolist()), 1), 1.0)
            draws = rng.random((math.ceil(share * rounds_per_order), tour_search.DRAWS))
            tour_search.improve(routes, self.prices, group, draws, self._work)
        changed = _changed_trucks(
            trucks, routes.stops, routes.lengths, routes.places, old_stops, old_lengths, old_places
        )
        if len(changed) and self._times.measure_legs(changed, routes) and not self._cost(trucks) < old_cost:
            routes.stops[:], routes.lengths[:], routes.places[:] = old_stops, old_lengths, old_places
        else:
            self._changed.update(changed.tolist())

    def replans(self, view: View) -> Iterator[Replan]:
        """Give the changed routes to their trucks."""
        changed, self._changed = sorted(self._changed), set()
        plans = {number: self._actions(view, number) for number in changed}
        if len(changed) > 1:
            # An order that moves must be released by its old truck before the new one can claim it.
            for number in changed:
                old_actions = view.trucks[number].outlook.actions
                if not (loads := _loaded_by(old_actions)) <= _loaded_by(plans[number]):
                    yield Replan(view.trucks[number], _without(old_actions, loads))
        for number, actions in plans.items():
            yield Replan(view.trucks[number], actions)
            self._unchanged_until_min[number] = self._routes.trucks["free_min"].item(number)

    def requotes(self) -> Iterator[tuple[Order, int, list[Quote]]]:
        """Each order that a changed route is still to load, with its truck and what it costs on each truck."""
        routes = self._routes
        for truck in sorted(self._changed):
            stops, cost = self._stops(truck).copy(), self._cost([truck])
            timetable, places = self._timetable(truck), routes.places.copy()
            for stop in stops[stops % 2 == 0].tolist():
                tour_search.remove(routes, truck, stop // 2)
                self._quote(stop // 2)
                routes, quotes = self._routes, self.last_quotes()
                source = places.item(stop) if places[stop] < routes.stocked.shape[1] else -1
                delivered_min = timetable[stops == stop + 1, END_MIN].item()
                quotes[truck] = Quote(max(cost - self._cost([truck]), 0.0), truck, source, delivered_min)
                routes.stops[truck, : len(stops)], routes.lengths[truck] = stops, len(stops)
                routes.places[stop] = places[stop]
                yield self._orders.item_at[stop // 2], truck, quotes

    def latest_end_min(self) -> float:
        """The minute of the last delivery of any route."""
        busy = np.flatnonzero(self._routes.lengths).tolist()
        return max((self._timetable(truck).item(-1, END_MIN) for truck in busy), default=0.0)

    def _follow(self, truck: TruckView, number: int, now_min: float) -> None:
        """Bring one route up to date with its truck."""
        routes = self._routes
        place, free_min, cargo, actions = truck.outlook
        left = len(cargo) + 2 * sum(len(action.orders) for action in actions if type(action) is Load)
        state, stops = routes.trucks[number], self._stops(number)
        if done := len(stops) - left:
            for stop in stops[:done].tolist():
                if stop % 2:
                    self._orders.remove(stop // 2)
                else:
                    routes.orders["carrier"][stop // 2] = number
            state["tour_start_min"] = self._timetables[number][-left - 1, TOUR_START_MIN]
            stops[:left], routes.lengths[number] = stops[done:].copy(), left
        state["place"], state["free_min"] = self._times.slot(place), free_min
        state["parcels"], state["load_kg"] = len(cargo), sum(order.weight_kg for order in cargo)
        self._unchanged_until_min[number] = free_min if actions or free_min > now_min else math.inf

    def _add(self, order: Order) -> int:
        slot, times = self._orders.add(order), self._times
        customer, pickup = times.slot(order), times.slot(order.pickup) if order.pickup else -1
        routes = self._routes
        if slot == len(routes.orders):
            routes = routes._replace(
                orders=doubled(routes.orders), stocked=doubled(routes.stocked), places=doubled(routes.places)
            )
        if routes.minutes is not times.minutes:
            routes = routes._replace(minutes=times.minutes, homes=times.homes)
        self._routes = routes
        routes.orders[slot] = *promise_of(order, self._target_min), order.weight_kg, pickup, -1
        routes.places[2 * slot + 1] = customer
        routes.stocked[slot] = times.open_depots if order.stocked_at is None else False
        for depot in order.stocked_at or ():
            routes.stocked[slot, depot.index] = times.open_depots[depot.index]
        return slot

    def _make_room(self, stops: int) -> None:
        while max(self._routes.lengths.tolist()) + stops > self._routes.stops.shape[1]:
            self._routes = self._routes._replace(stops=doubled(self._routes.stops, axis=1))
            self._work = new_workspace(*self._routes.stops.shape)

    def _quote(self, slot: int, below_cost: float = math.inf) -> Quote:
        self._make_room(2)
        return self._quote_of(
            tour_insertion.quote_trucks(self._routes, self.prices, slot, below_cost, self._work, self._quotes)
        )

    def _quote_of(self, truck: int) -> Quote:
        cost, source, delivered_min, _, _ = self._quotes[truck].tolist()
        depot = int(source) if source < self._routes.stocked.shape[1] else -1
        return Quote(cost, truck, depot, delivered_min) if cost < math.inf else NO_QUOTE

    def _stops(self, truck: int) -> Ints:
        return self._routes.stops[truck, : self._routes.lengths[truck]]

    def _cost(self, trucks: Ints | list[int]) -> float:
        return tour_search.total_cost(self._routes, self.prices, np.asarray(trucks, np.int64), self._work)

    def _timetable(self, truck: int) -> Floats:
        stops = self._stops(truck)
        timetable = np.zeros((len(stops), TIMETABLE_COLUMNS))
        route_cost(self._routes, self.prices, truck, stops, len(stops), timetable)
        return timetable

    def _actions(self, view: View, truck: int) -> list[Action]:
        routes, place_at, order_at = self._routes, self._times.places.item_at, self._orders.item_at
        stops, timetable = self._stops(truck).tolist(), self._timetable(truck)
        self._timetables[truck] = timetable
        state, driving = routes.trucks[truck], routes.driving
        here, position = int(state["place"]), 0
        places = routes.places[self._stops(truck)].tolist()
        free_min = [float(state["free_min"]), *timetable[:, END_MIN].tolist()]
        actions: list[Action] = []
        while position < len(stops):
            there, first, minute = places[position], position, free_min[position]
            position += 1
            if stops[first] % 2:
                drive_and_deliver = self._deliveries[stops[first] // 2]
                actions += drive_and_deliver if there != here else drive_and_deliver[1:]
                here = there
                continue
            while position < len(stops) and places[position] == there and stops[position] % 2 == 0:
                position += 1
            orders = tuple(order_at[stop // 2] for stop in stops[first:position])
            start_min, usual_min = timetable.item(first, START_MIN), routes.minutes.item(here, there)
            parks = type(place_at[there]) is Pickup
            drive = [Drive(place_at[there])] if there != here else []
            if start_min <= minute + driving.leg_min(usual_min, minute, parks) + ROUNDING_MIN:
                actions += [*drive, Load(orders)]
            elif parks or state["open_min"] > minute:
                # A wait can be broken off and a drive cannot, so the truck leaves as late as it can.
                leave_min = start_min - driving.leg_min_until(usual_min, start_min, parks)
                actions += [Wait(leave_min), *drive, Load(orders)]
            else:
                actions += [*drive, Wait(start_min), Load(orders)]
            here = there
        home, minute = routes.homes.item(here), free_min[-1]
        serves_pickups = not stops or order_at[stops[-1] // 2].pickup is not None
        self._waiting_depots[truck] = home
        if home != here:
            if serves_pickups:
                # The next parcel is probably not at a depot either, so the truck stays available for a while.
                home_min = driving.leg_min_until(routes.minutes[here, home], state["shift_end_min"], False)
                leave_by_min = min(state["close_min"], state["shift_end_min"] - home_min)
                until_min = min(
                    minute + view.truck_type.hold_min, leave_by_min, self.prices.overtime_from_min
                )
                actions.append(Wait(float(until_min)))
                minute = max(minute, until_min)
            actions.append(Drive(place_at[home]))
            minute += driving.leg_min(routes.minutes[here, home], minute, False)
        if serves_pickups and (depot := self._depot_that_lacks(truck, minute)) != home:
            self._waiting_depots[truck] = depot
            actions.append(Drive(place_at[depot]))
        return actions

    def _depot_that_lacks(self, truck: int, minute: float) -> int:
        """The depot at which a truck should wait: where its tour ends at `minute`, unless it is not needed there.

        If parcels flow one way, as from clinics to a laboratory, all trucks would otherwise gather at one depot.
        """
        routes, home = self._routes, self._waiting_depots[truck]
        surplus = Counter(self._waiting_depots)
        surplus.subtract(self._bases)
        if surplus[home] <= 0:
            return home
        state = routes.trucks[truck]
        until_min = min(state["close_min"], state["shift_end_min"], self.prices.overtime_from_min)
        drive_min = {
            depot: routes.driving.leg_min(routes.minutes[home, depot], minute, False)
            for depot, trucks in surplus.items()
            if trucks < 0 and routes.homes[depot] == depot
        }
        in_time = (depot for depot, minutes in drive_min.items() if minute + minutes < until_min)
        return min(in_time, key=lambda depot: (surplus[depot], drive_min[depot]), default=home)


@compiled
def _changed_trucks(
    trucks: Ints,
    stops: Ints,
    lengths: Ints,
    places: Ints,
    old_stops: Ints,
    old_lengths: Ints,
    old_places: Ints,
) -> Ints:
    """Those of the trucks that have other stops than before, or that load an order at another depot."""
    changed, count = np.empty_like(trucks), 0
    for truck in trucks:
        differs = lengths[truck] != old_lengths[truck]
        for position in range(lengths[truck]):
            stop = stops[truck, position]
            differs |= stop != old_stops[truck, position] or places[stop] != old_places[stop]
        if differs:
            changed[count], count = truck, count + 1
    return changed[:count]


def _loaded_by(actions: tuple[Action, ...] | list[Action]) -> set[Order]:
    return {order for action in actions if type(action) is Load for order in action.orders}


def _without(actions: tuple[Action, ...], orders: set[Order]) -> list[Action]:
    """The same drives, with no loading and no delivery of these orders."""
    return [
        action
        for action in actions
        if type(action) is not Load and not (type(action) is Deliver and action.order in orders)
    ]
