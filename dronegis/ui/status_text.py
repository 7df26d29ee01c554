"""Describe a running model in words: the time of day, the main results and the latest events."""

import heapq
import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from dronegis.flight.wind import WeatherHour
from dronegis.journal import ACTIVITIES, NONE, Leg
from dronegis.sim import Customer, DeliveryModel
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.ui.working_time import is_closed
from dronegis.working_days import DAY_MIN

_VERBS = {
    "fly": "flies to",
    "drive": "drives to",
    "take_off": "takes off for",
    "land": "lands at",
    "load": "loads at",
    "unload": "unloads at",
    "park": "parks at",
    "deliver": "delivers",
    "charge": "charges at",
    "wait": "waits at",
    "launch": "launches at",
    "hover": "hovers at",
    "recover": "recovers a drone at",
    "queue": "queues at",
    "swap": "swaps its battery at",
}
_MEETING_VERBS = {
    "take_off": "takes off to meet",
    "fly": "flies to meet",
    "land": "descends to meet",
    "hover": "hovers, waiting for",
    "recover": "is recovered by",
}
"""The phrases for a carried drone that has delivered its parcel and is returning to its truck."""
_LOGGED_ACTIVITIES = ("fly", "drive", "charge", "wait", "queue", "swap", "hover")
"""The activities that get a line in the event log. Loading and delivery are logged as events of the order."""
_NEAREST_PICKUPS = 5


def clock(model: DeliveryModel, minute: float | None = None) -> str:
    """Format the time of day at a minute of the run. The default is the current minute."""
    day, minutes = _day_and_minute(model, model.now_min if minute is None else minute)
    return f"{f'day {day + 1}, ' if day else ''}{minutes // 60:02}:{minutes % 60:02}"


def clock_caption(model: DeliveryModel) -> str:
    """Return the words above the clock: the date if it is known, and whether the depots are closed."""
    days = model.working_days
    date = days.date_of(_day_and_minute(model, model.now_min)[0])
    today = f"{date:%a} {date.day} {date:%b %Y}" if date else ""
    if is_closed(model):
        until = clock(model, days.opening.next_open_min(model.now_min))
        return f"{today}, closed until {until}" if today else f"Closed until {until}"
    return today or "Time of day"


def _day_and_minute(model: DeliveryModel, minute: float) -> tuple[int, int]:
    return divmod(math.floor(60 * model.scenario.demand.start_hour + minute + 1e-6), DAY_MIN)


def headline(model: DeliveryModel) -> list[tuple[str, str]]:
    """Return the main results of the run so far, as pairs of label and value."""
    book = model.book
    settled = book.placed - len(book.open)
    figures = [
        ("Waiting", f"{len(book.open):,}"),
        ("Delivered", f"{book.delivered:,}"),
        ("Not delivered", f"{settled - book.delivered:,}"),
        (
            "Mean delivery time",
            f"{book.total_delivery_min / book.delivered:.1f} min" if book.delivered else "-",
        ),
    ]
    if has_deadlines(model):
        figures.append(("On time", f"{book.on_time / settled:.0%}" if settled else "-"))
    if model.drones and (model.forecast.from_file or not model.forecast.is_calm):
        hour = model.forecast.hour_at(model.now_min)
        label = f"Grounded by {hour.grounded_by}" if hour.grounded_by else "Wind"
        figures.append((label, _weather_value(hour)))
    return figures


def has_deadlines(model: DeliveryModel) -> bool:
    """Whether any order of the run can be late."""
    given = model.world.orders
    return bool(
        model.scenario.demand.deadline_min or (given is not None and np.isfinite(given.deadline_min).any())
    )


def _weather_value(hour: WeatherHour) -> str:
    """The measurement that grounds the drones, or else the wind."""
    match hour.grounded_by:
        case "rain":
            return f"{hour.rain_mm:.1f} mm/h"
        case "cold" | "heat":
            return f"{hour.temp_c:.0f} °C"
        case "gusts":
            return f"{np.fmax(hour.gust_kmh, hour.wind_kmh):.0f} km/h"
    return f"{hour.wind_kmh:.0f} km/h"


def event_log(model: DeliveryModel, count: int = 30) -> list[tuple[str, str]]:
    """Return the latest `count` events as pairs of time and sentence, newest first."""
    book = model.book
    customers = chain(islice(reversed(book.settled), count), book.open.values())
    legs = chain(
        map(Leg._make, model.journal.legs.latest(10 * count).tolist()),
        (vehicle.leg for vehicle in model.vehicles if vehicle.leg),
    )
    events: list[tuple[float, int, int, int, str | Leg]] = [
        *(
            (minute, 0, customer.order.index, turn, text)
            for customer in customers
            for turn, (minute, text) in enumerate(timeline(customer))
        ),
        *(
            (leg.start_min, 1, leg.vehicle, 0, leg)
            for leg in legs
            if ACTIVITIES[leg.activity] in _LOGGED_ACTIVITIES
        ),
    ]
    events.sort(key=lambda event: event[:4], reverse=True)
    # A flight around a no-fly zone has one leg per straight segment. Show it as one line.
    logged = dict.fromkeys(
        (clock(model, minute), what if isinstance(what, str) else _sentence(model, what))
        for minute, *_, what in events[:count]
    )
    return list(logged)


def timeline(customer: Customer) -> Iterator[tuple[float, str]]:
    """Yield the events of one order so far, as pairs of minute and sentence."""
    order = customer.order
    name = capitalised(order.name)
    yield order.placed_min, f"{name} is placed ({order.weight_kg:.1f} kg)"
    model = customer.model
    if transfer := customer.transfer:
        van, sites = model.feeders[transfer.feeder].name, model.sites
        if transfer.loaded_min <= model.now_min:
            yield transfer.loaded_min, f"{van} loads {order.name} at {sites[transfer.warehouse].name}"
        if transfer.unloaded_min <= model.now_min:
            yield transfer.unloaded_min, f"{van} unloads {order.name} at {sites[transfer.hub].name}"
    if customer.vehicle and (source := customer.depot or order.pickup):
        vehicle = customer.vehicle.name
        truck = customer.vehicle.truck.name if isinstance(customer.vehicle, CarriedDrone) else None
        because = f" ({customer.why_not_drone})" if customer.why_not_drone else ""
        yield customer.assigned_min, f"{name} is assigned to {truck or vehicle}{because}"
        if truck:
            yield customer.loaded_min, f"{truck} launches {vehicle} with {order.name}"
        elif not math.isnan(customer.loaded_min):
            yield customer.loaded_min, f"{vehicle} loads {order.name} at {source.name}"
        if customer.status == "delivered":
            late_min = customer.delivered_min - order.deadline_min
            late = f", {late_min:.0f} min late" if late_min > 0 else ""
            took_min = customer.delivered_min - order.placed_min
            yield customer.delivered_min, f"{vehicle} delivers {order.name} after {took_min:.1f} min{late}"
    if customer.status == "undelivered":
        yield customer.given_up_min, f"{name} cannot be delivered: {customer.reason}"


def describe_leg(model: DeliveryModel, leg: Leg) -> str:
    """Describe what a vehicle does during a leg, such as "flies to order 7"."""
    activity = ACTIVITIES[leg.activity]
    if leg.depot != NONE:
        place = model.sites[leg.depot].name
    elif leg.order != NONE:
        place = f"order {model.journal.order_ids.get(leg.order, leg.order + 1)}"
    else:
        place = _pickup_name(model, leg)
    if activity in _MEETING_VERBS and not leg.load_kg:
        vehicle = model.vehicles[leg.vehicle]
        if isinstance(vehicle, CarriedDrone):
            return f"{_MEETING_VERBS[activity]} {vehicle.truck.name} at {place}"
    return f"{_VERBS[activity]} {place}"


def _pickup_name(model: DeliveryModel, leg: Leg) -> str:
    """Name the pickup at which a leg ends. A leg has only the position, so the answer may be just "a pickup"."""
    end = leg.end_x, leg.end_y
    near = heapq.nsmallest(_NEAREST_PICKUPS, model.pickups, key=lambda pickup: math.dist(pickup.xy, end))
    stops = np.array([pickup.xy for pickup in near])
    if near and model.vehicles[leg.vehicle].kind == "truck":
        stops = model.roads.kerbs(stops)
    names = [pickup.name for pickup, stop in zip(near, stops, strict=True) if math.dist(stop, end) < 0.01]
    return names[0] if len(names) == 1 and ACTIVITIES[leg.activity] != "take_off" else "a pickup"


def capitalised(name: str) -> str:
    """Capitalise the first letter of a name. The other letters stay, and so does a file name or a scenario key."""
    return name if "." in name.partition(" ")[0].rstrip(".") else name[:1].upper() + name[1:]


def _sentence(model: DeliveryModel, leg: Leg) -> str:
    return f"{model.vehicles[leg.vehicle].name} {describe_leg(model, leg)}"
