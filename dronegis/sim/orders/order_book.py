"""Customers, from the moment when they order until their order is settled."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, takewhile
from typing import TYPE_CHECKING

import numpy as np

from dronegis import reasons
from dronegis.arrays import Floats, Ints
from dronegis.demand import Orders
from dronegis.dispatch import Order, Site
from dronegis.journal import NONE, Terms
from dronegis.sim.agents.customer import Customer
from dronegis.sim.orders.details import DetailFinder, Details

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

_KEPT_CUSTOMERS = 5000
_BATCH = 4096

Request = tuple[float, float, float, float, float, int, str, bool, Details | None]


class OrderBook:
    """Lets orders in as their time comes, and writes each to the journal when it is settled.

    The latest settled customers stay in the model to be looked at. Older ones leave it, so that a run of any
    length fits in memory.
    """

    def __init__(self, model: "DeliveryModel") -> None:
        self._model = model
        self.open: dict[int, Customer] = {}
        """The customers who are still waiting, by order index."""
        self.settled: deque[Customer] = deque()
        self.expected: list[Orders] = []
        """The orders that `expect` was given: those of the scenario, and then those of each rush."""
        self.placed = self.delivered = self.on_time = 0
        self.total_delivery_min = 0.0
        self._streams = self._settled_before = 0
        self._finder = DetailFinder(model)
        self._warehouses = (
            tuple(site for site in model.sites if not site.is_hub) if model.world.has_hubs else None
        )
        self._has_details = model.world.has_hubs or model.working_days.has_days
        """Whether even a plain order needs more than its customer, weight and deadline."""
        model.fleet_state.has_waits = self._has_details
        self._chooses_depots = model.following is not None and len(model.sites) > 1

    @property
    def is_closed(self) -> bool:
        """Whether every order has been placed and settled, and no event of the user's can still add some."""
        model = self._model
        is_saturated = model.saturation and model.saturation.is_open
        return not (self.open or self._streams or is_saturated or model._user_schedule.keeps_run_going)

    def expect(self, orders: Orders) -> None:
        """Have these orders placed, each at its time."""
        self._streams += 1
        self.expected.append(orders)
        self._model.fleet_state.has_waits |= orders.has_details
        model, requests = self._model, self.requests(orders)
        request: Request

        def await_next() -> None:
            nonlocal request
            for request in requests:
                model.calendar.add(request[0], place)
                return
            self._streams -= 1

        def place() -> None:
            due = request
            await_next()
            self.place(due)

        await_next()

    def place(self, request: Request) -> None:
        """Let one order in now."""
        placed_min, x, y, weight_kg, deadline_min, depot, name, truck_only, details = request
        model = self._model
        # A frozen class is slow to construct, so the fields are filled in directly. The others keep their defaults.
        order = object.__new__(Order)
        order.__dict__.update(
            index=self.placed,
            xy=(x, y),
            weight_kg=weight_kg,
            placed_min=placed_min,
            deadline_min=deadline_min,
            nearest_depot=model.sites[depot],
            id=name,
            truck_only=truck_only,
        )
        if name:
            model.journal.order_ids[self.placed] = name
        self.open[self.placed] = customer = Customer(model, order)
        self.placed += 1
        if details is None and not self._has_details:
            if self._chooses_depots:
                order.__dict__["cheapest_depot"] = self.cheapest_depot(order)
            model.dispatcher.order_placed(order)
            return
        customer.order = order = self._detailed(order, details)
        order.__dict__["cheapest_depot"] = self.cheapest_depot(order)
        if details and details.has_unknown_origin:
            customer.give_up(reasons.UNKNOWN_ORIGIN)
        else:
            model.release.admit(customer)

    def cheapest_depot(self, order: Order) -> Site | None:
        """The value of `Order.cheapest_depot` in the present wind."""
        if not self._chooses_depots:
            return None
        model = self._model
        metres = model.airways.from_depots_m((order.pickup or order).xy)
        if model.scenario.drones.allocation == "dedicated":
            metres += model.airways.to_depots_m(np.array([order.xy]))[0]
        if order.stocked_at:
            return min(order.stocked_at, key=lambda site: metres[site.index])
        return model.sites[int(metres.argmin())]

    def _detailed(self, order: Order, details: Details | None) -> Order:
        """Add an order's details, and record them in the journal."""
        model = self._model
        deadline_min, promise_min = order.deadline_min, model.scenario.demand.deadline_min
        if promise_min and deadline_min == order.placed_min + promise_min:
            # The scenario's general promise does not run while the depots are closed.
            deadline_min = model.working_days.opening.next_open_min(order.placed_min) + promise_min
        if details is None:
            return replace(order, deadline_min=deadline_min, stocked_at=self._warehouses)
        pickup, origin = details.pickup, details.origin
        pickup_x, pickup_y = pickup.xy if pickup else (math.nan, math.nan)
        model.journal.terms.append(
            Terms(
                order=order.index,
                pickup=pickup.index if pickup else NONE,
                pickup_x=pickup_x,
                pickup_y=pickup_y,
                origin=origin.index if origin else NONE,
                ready_min=details.ready_min,
                earliest_min=details.earliest_min,
                pickup_deadline_min=details.pickup_deadline_min,
                priority=details.priority,
            )
        )
        return replace(
            order,
            deadline_min=order.deadline_min if details.earliest_min else deadline_min,
            pickup=pickup,
            origin=origin,
            stocked_at=() if pickup else (origin,) if origin else self._warehouses,
            ready_min=details.ready_min,
            earliest_min=details.earliest_min,
            pickup_deadline_min=details.pickup_deadline_min,
            priority=details.priority,
        )

    def settle(self, customer: Customer) -> None:
        """Close an order that was delivered or given up."""
        order, settled = customer.order, self.settled
        del self.open[order.index]
        self._model.journal.outcomes.append(customer.outcome())
        if not customer.reason:
            self.delivered += 1
            self.on_time += customer.delivered_min <= order.deadline_min
            self.total_delivery_min += customer.delivered_min - order.placed_min
        if self._model.saturation and not customer.why_not_drone:
            self._model.saturation.replace(delivered=True)
        settled.append(customer)
        if len(settled) > _KEPT_CUSTOMERS and (oldest := settled.popleft()).is_enrolled:
            oldest.remove()

    def enrol_customers(self) -> None:
        """Show Mesa the customers who have come since the last call."""
        newly_settled = islice(reversed(self.settled), self.placed - len(self.open) - self._settled_before)
        newly_open = takewhile(lambda customer: not customer.is_enrolled, reversed(self.open.values()))
        for customer in sorted([*newly_settled, *newly_open], key=lambda customer: customer.order.index):
            if not customer.is_enrolled:
                customer.enrol()
        self._settled_before = self.placed - len(self.open)

    def requests(self, orders: Orders) -> Iterator[Request]:
        """Each order's minute, x, y, weight, deadline, nearest depot, id, truck_only and details."""
        for start in range(0, len(orders), _BATCH):
            batch = slice(start, start + _BATCH)
            xy = orders.xy[batch]
            self._find_kerbs(xy if orders.pickup_xy is None else np.vstack([xy, orders.pickup_xy[batch]]))
            nearest = self._nearest_depots(xy, orders.placed_min[batch])
            columns = (
                orders.placed_min[batch],
                *xy.T,
                orders.weight_kg[batch],
                orders.deadline_min[batch],
                nearest,
            )
            ids, truck_only = (
                orders.ids[batch] or [""] * len(xy),
                orders.truck_only[batch] or [False] * len(xy),
            )
            details = self._finder.details(orders, batch) if orders.has_details else [None] * len(xy)
            yield from zip(*(column.tolist() for column in columns), ids, truck_only, details, strict=True)

    def _find_kerbs(self, xy: Floats) -> None:
        """Find the kerbs that a policy for trucks will ask for. The roads remember them, and are faster with many."""
        model = self._model
        if model.trucks and model.dispatcher.policy.commands_trucks and not model.world.table_roads:
            model.roads.kerbs(xy[np.isfinite(xy[:, 0])])

    def _nearest_depots(self, xy: Floats, placed_min: Floats) -> Ints:
        """For each order, the depot that is nearest by air in the wind of the minute at which it is placed."""
        model = self._model
        if model.forecast.is_steady or len(model.sites) == 1:
            return model.airways.to_depots_m(xy).argmin(axis=1)
        nearest, first = np.zeros(len(xy), np.int64), 0
        while first < len(xy):
            minute = placed_min.item(first)
            end = first + max(int(placed_min[first:].searchsorted(model.forecast.next_change_min(minute))), 1)
            nearest[first:end] = model.weather.airways_at(minute).to_depots_m(xy[first:end]).argmin(axis=1)
            first = end
        return nearest
