"""Orders that the weather keeps from the drones: each waits for better weather, or goes by truck if that is sooner."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from dronegis.dispatch import Order, View
from dronegis.dispatch.state.weather import WeatherWindow

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel


class WeatherWaits:
    """Keeps orders until their weather window, and then has them offered again."""

    def __init__(self, model: "DeliveryModel") -> None:
        self._model = model
        self._for_trucks: set[int] = set()
        """The orders that were sent to the trucks because of the weather. Some may have been settled since."""
        self._counted_min = 0.0

    def should_wait(self, view: View, order: Order, window: WeatherWindow) -> bool:
        """Whether an order should wait for the drones. If not, it is counted as work for the trucks."""
        if math.isinf(window.start_min):
            return False
        # Saturated demand would replace each order that the trucks take, without end.
        if self._model.saturation or view.why_not_by_truck(order):
            return True
        if window.is_better_than(self._truck_delivery_min(view, order)):
            return True
        self._for_trucks.add(order.index)
        return False

    def hold(self, order: Order, until_min: float) -> None:
        """Have an order offered again at a later minute."""
        model = self._model
        model.book.open[order.index].why_not_drone = ""
        model.fleet_state.waiting_for_weather += 1
        model.calendar.add(until_min, partial(self._release, order))

    def for_present_wind(self, order: Order) -> Order:
        """A copy of an order that no vehicle has, with the depot that is now nearest by air. It replaces the order."""
        model = self._model
        depot = model.sites[int(model.airways.to_depots_m(np.array([order.xy])).argmin())]
        order = replace(order, nearest_depot=depot, cheapest_depot=model.book.cheapest_depot(order))
        model.book.open[order.index].order = order
        return order

    def _release(self, order: Order) -> None:
        self._model.fleet_state.waiting_for_weather -= 1
        self._model.dispatcher.order_placed(order)

    def _truck_delivery_min(self, view: View, order: Order) -> float:
        """Estimate when a truck would deliver an order, after the others that the weather has sent to the trucks.

        A tour of n stops is taken to be 2 sqrt(n) times as long as the drive to this customer. That is exact for
        one stop, and is the square-root law of tour lengths for many. The order is halfway through the tour.
        """
        trucks, base = view.truck_type, view.nearest_truck_base(order)
        # The trucks' orders are counted once a minute. Counting for every order would take too long on a large day.
        if view.now_min >= self._counted_min + 1:
            self._counted_min = view.now_min
            self._for_trucks.intersection_update(self._model.book.open)
        stops = 1 + len(self._for_trucks) / len(view.trucks)
        source_xy = (order.pickup or base).xy
        drive_min = view.roads.travel_min(np.array([source_xy]), np.array([order.xy])).item()
        half_tour_min = (
            drive_min * math.sqrt(stops) + (trucks.parking_min + trucks.stop_min) * (1 + stops) / 2
        )
        free_min = min(
            truck.hours.next_open_min(view.now_min + (0.0 if truck.is_free else half_tour_min))
            for truck in view.trucks
        )
        leave_min = max(free_min, max(order.placed_min, order.ready_min) + trucks.hold_min)
        return float(leave_min + trucks.load_min + half_tour_min)
