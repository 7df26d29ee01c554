"""The weather as policies see it, and when it will next let a drone deliver an order."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dronegis import reasons
from dronegis.arrays import Bools, Floats
from dronegis.dispatch.places import Order
from dronegis.dispatch.state.fleet_state import FleetState
from dronegis.dispatch.state.terrain_airways import in_wind
from dronegis.dispatch.state.wind_airways import WindyAirways
from dronegis.flight.airframe import Airframe
from dronegis.flight.wind import CALM, Forecast, WeatherHour, WindVector
from dronegis.geo.air.airways import Airways
from dronegis.scenario import Drones
from dronegis.working_days import DAY_MIN, WorkingDays

LONGEST_WAIT_MIN = 14 * DAY_MIN
"""How long an order may wait for suitable weather, from the first minute at which any drone could have flown."""


class WeatherWindow(NamedTuple):
    """The next chance for a drone to deliver an order that the weather holds up.

    Attributes:
        reason: Why no drone takes the order now, as a `Reason` that names the weather.
        start_min: The minute of the run from which a drone can take it. It is infinite if there is no such minute.
        delivered_min: The expected minute of the delivery, after the orders that are waiting already.
        is_delayed: Whether the parcel and the customer would be ready before `start_min`.
    """

    reason: str
    start_min: float
    delivered_min: float
    is_delayed: bool

    def is_better_than(self, truck_min: float) -> bool:
        """Compare waiting for this window with a delivery by truck.

        Args:
            truck_min: The minute at which a truck would deliver the order; infinite if none can.

        Returns:
            True if the drone delivers no later than the truck, or if waiting does not delay the order.
        """
        return self.start_min < math.inf and (self.delivered_min <= truck_min or not self.is_delayed)


class _Trip(NamedTuple):
    """The minutes from leaving a depot until the delivery, and until the drone is home; and the energy."""

    delivery_min: float
    home_min: float
    wh: float


class WeatherView:
    """The weather of the run, as `view.weather`. The hourly record counts as a perfect forecast.

    Args:
        forecast: The weather of each hour.
        ground: The distances of flights in calm air.
        airframe: The drones' performance.
        drones: The scenario's `drones` table.
        bases: The index of the depot at which each drone started.
        working_days: The opening hours.
        fleet_state: The clock.

    Attributes:
        is_steady: Whether the wind, and whether drones can fly, is the same in every hour.
    """

    def __init__(
        self,
        forecast: Forecast,
        ground: Airways,
        airframe: Airframe,
        drones: Drones,
        bases: Sequence[int],
        working_days: WorkingDays,
        fleet_state: FleetState,
    ) -> None:
        self._forecast, self._ground, self._airframe, self._drones = forecast, ground, airframe, drones
        self._bases, self._working_days, self._fleet_state = list(bases), working_days, fleet_state
        self._usable_depots: dict[WindVector, Bools] = {}
        self.is_steady = forecast.is_steady

    def at(self, minute: float) -> WeatherHour:
        """Look up the weather of an hour.

        Args:
            minute: A minute of the run, which may be in the future.

        Returns:
            The hour's wind, gust, rain and temperature, and what grounds drones in it.
        """
        return self._forecast.hour_at(minute)

    def next_flyable_min(self, minute: float) -> float:
        """Find when drones can next fly.

        Args:
            minute: A minute of the run.

        Returns:
            That minute if they can fly in it, and otherwise the first later one. It is infinite if there is none.
        """
        return self._forecast.next_flyable_min(minute)

    def next_grounded_min(self, minute: float) -> float:
        """Find when the weather next grounds drones.

        Args:
            minute: A minute of the run.

        Returns:
            That minute if they are grounded in it, and otherwise the first later one. It is infinite if there is none.
        """
        return self._forecast.next_grounded_min(minute)

    def airways_at(self, minute: float) -> Airways:
        """Find the flight distances for a trip that leaves at another time.

        Args:
            minute: The minute of the run at which the trip leaves.

        Returns:
            Distances like `view.airways`, in the wind of that hour. If drones are grounded then, they are those of
            the next hour in which they can fly.
        """
        if self._forecast.is_calm:
            return self._ground
        return in_wind(self._ground, self._forecast.next_wind(minute))

    def window(self, order: Order, reason: str) -> WeatherWindow | None:
        """Find out whether it is the weather that keeps drones from an order, and when it would let one go.

        Args:
            order: The order.
            reason: Why no drone can take it now, such as the result of `view.why_not_by_drone`.

        Returns:
            The next window, or None if better weather would not help or the weather never changes.
        """
        if self.is_steady:
            return None
        forecast, now_min, parts = self._forecast, self._fleet_state.now_min, reasons.parts_of(reason)
        grounded_min = forecast.next_grounded_min(now_min)
        is_cut_short = reasons.DAY_TOO_SHORT in parts and grounded_min < self._day_end_min(now_min)
        is_grounded = is_cut_short or not parts.isdisjoint(reasons.GROUNDED_BY.values())
        if not (is_grounded or parts & reasons.RANGE_REASONS) or not (in_calm := self._trip(order, CALM)):
            return None
        wind = forecast.at(now_min)
        if is_grounded or wind is None:
            cause = reasons.GROUNDED_BY[forecast.hour_at(grounded_min).grounded_by]
            return self._first_window(order, cause, grounded_min, in_calm, math.inf)
        if wind == CALM:
            return None
        # A policy may need more range than the plain trip does. Then only a weaker wind is worth waiting for.
        below = math.hypot(*wind) if self._trip(order, wind) else math.inf
        change_min = forecast.next_change_min(now_min)
        return self._first_window(order, reasons.OUT_OF_RANGE_IN_WIND, change_min, in_calm, below)

    def _first_window(
        self, order: Order, reason: str, from_min: float, in_calm: _Trip, below: float
    ) -> WeatherWindow:
        """The first window from `from_min` in which the wind's share of the airspeed is less than `below`."""
        forecast, opening = self._forecast, self._working_days.opening
        wanted_min = max(order.placed_min, order.ready_min, order.earliest_min - in_calm.delivery_min)
        last_min = forecast.next_flyable_min(wanted_min) + LONGEST_WAIT_MIN
        if not self._working_days.has_days:
            last_min = min(last_min, self._day_end_min(from_min))
        minute = max(from_min, wanted_min)
        while (minute := opening.next_open_min(forecast.next_flyable_min(minute))) < last_min:
            wind = forecast.at(minute)
            trip = self._trip(order, wind) if wind is not None and math.hypot(*wind) < below else None
            home_by_min = min(forecast.next_grounded_min(minute), self._day_end_min(minute))
            if trip and minute + trip.home_min <= home_by_min:
                turns = self._fleet_state.waiting_for_weather // max(len(self._bases), 1)
                queue_min = turns * (trip.home_min + self._airframe.charge_min(trip.wh))
                return WeatherWindow(
                    reason, minute, minute + queue_min + trip.delivery_min, minute > wanted_min
                )
            minute = min(forecast.next_change_min(minute), opening.period_at(minute).end_min)
        return WeatherWindow(reason, math.inf, math.inf, is_delayed=True)

    def _day_end_min(self, minute: float) -> float:
        return self._working_days.daily_limit_min(self._drones.home_by_min, minute)

    def _trip(self, order: Order, wind: WindVector) -> _Trip | None:
        """The shortest trip with this order alone, or None if a full battery is not enough for it in this wind."""
        airways, airframe = in_wind(self._ground, wind), self._airframe
        out_m = airways.from_depots_m((order.pickup or order).xy)
        back_m: Floats = airways.to_depots_m(np.array([order.xy]))[0]
        may_start = self._depots_in_reach(airways)
        if order.stocked_at:
            may_start = may_start & np.isin(np.arange(len(out_m)), [site.index for site in order.stocked_at])
        if order.stocked_at is not None and self._drones.allocation == "shared":
            back_m[:] = back_m.min()
        lengths_m = np.where(may_start, out_m + back_m, math.inf)
        depot = int(lengths_m.argmin())
        if math.isinf(lengths_m[depot]):
            return None
        fetch_m, carry_m, home_m = None, out_m.item(depot), back_m.item(depot)
        if order.pickup:
            fetch_m, carry_m = carry_m, airways.distance_m(order.pickup.xy, order.xy)
        wh = airframe.trip_wh(carry_m, home_m, order.weight_kg, fetch_m)
        if wh > airframe.usable_wh:
            return None
        loaded_min = airframe.load_min
        if fetch_m is not None:
            loaded_min = airframe.flight_min(fetch_m, to_stop=True) + airframe.pickup_min
        carry_min = airframe.flight_min(carry_m, from_stop=fetch_m is not None, to_stop=True)
        delivery_min = loaded_min + carry_min + airframe.drop_off_min
        return _Trip(delivery_min, delivery_min + airframe.flight_min(home_m, from_stop=True), wh)

    def _depots_in_reach(self, airways: WindyAirways) -> Bools:
        """The drones' bases, and for shared drones the depots to which they can hop from there in this wind."""
        if airways.wind not in self._usable_depots:
            reached = np.zeros(airways.depots.shape[1], bool)
            reached[self._bases] = True
            if self._drones.allocation == "shared" and not reached.all():
                hop_wh = self._airframe.flights_wh(airways.to_depots_m(airways.depots.T.copy()))
                can_hop = self._airframe.caution * hop_wh <= self._airframe.usable_wh
                while (new := can_hop[reached].any(axis=0) & ~reached).any():
                    reached |= new
            self._usable_depots[airways.wind] = reached
        return self._usable_depots[airways.wind]
