"""What the live map draws for each agent: a symbol (a mark) at its position, and lines along its planned path."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
import shapely
from shapely.ops import substring

from dronegis.dispatch import Action, Drive, Fly, Launch
from dronegis.geo.air.airways import Point
from dronegis.sim import Customer, DeliveryModel, Drone, Feeder, Truck
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.ui.inspector.inspection import Key, key_of
from dronegis.ui.inspector.supply_details import pickup_statuses
from dronegis.ui.working_time import AT_REST, is_grounded, is_off_duty

MAX_WAITING = 600
MAX_SETTLED = 300
MAX_PICKUP_COUNT = 10
"""The symbol of a pickup shows this many parcels, or more, as "9+"."""
DEPOT_PX = 14
CARRIED_DRONE_PX = 7
TAG_PX = 80
"""The radius in pixels of the mostly transparent circle on which tags.html draws a depot's label."""

_MAX_STOPS = 150


@dataclass(frozen=True)
class Mark:
    """The symbol of an agent on the map. `symbol` names an SVG pattern in legend.html or tags.html."""

    key: Key
    xy: Point
    symbol: str
    radius_px: float
    standing: bool = False
    carried_by: Key | None = None
    """For a drone that is on its truck, the key of that truck."""


def customer_marks(model: DeliveryModel) -> list[Mark]:
    """Return marks for the most recently finished orders, and for the orders that have waited longest."""
    settled = islice(reversed(model.book.settled), MAX_SETTLED)
    return [customer_mark(one) for one in (*settled, *islice(model.book.open.values(), MAX_WAITING))]


def customer_mark(customer: Customer) -> Mark:
    """Return a customer's mark, whose symbol shows the status of the order."""
    return Mark(key_of(customer), customer.xy, customer.status, 4 if customer.status == "delivered" else 6)


def pickup_marks(model: DeliveryModel) -> list[Mark]:
    """Return a mark for each pickup. One at which parcels wait is larger, and shows their number."""
    return [
        Mark(
            key_of(one),
            one.pickup.xy,
            f"pickup-{min(len(one.waiting), MAX_PICKUP_COUNT)}",
            11 if one.waiting else 5,
        )
        for one in pickup_statuses(model)
    ]


def fleet_marks(model: DeliveryModel) -> list[Mark]:
    """Return marks for the trucks, feeder vans, drones and depots, at their true positions."""
    trucks = [
        Mark(key_of(one), one.xy, _road_symbol(one), 12, one.activity != "drive")
        for one in (*model.trucks, *model.feeders)
    ]
    radius_px = 11 if len(model.drones) <= 50 else 8
    drones = [_drone_mark(one, radius_px) for one in model.drones]
    depots = [Mark(key_of(one), one.xy, f"depot-{one.site.index + 1}", DEPOT_PX) for one in model.depots]
    return trucks + drones + depots


def tag_marks(model: DeliveryModel) -> list[Mark]:
    """Return a charging label for each depot. There are none if no drones are based at depots."""
    depots = model.depots if model.scenario.drones.count else []
    return [Mark(key_of(one), one.xy, f"tag-{one.site.index + 1}", TAG_PX) for one in depots]


def plan_lines(vehicle: Drone | Truck, stops: int = _MAX_STOPS) -> list[shapely.LineString]:
    """Return the path through a vehicle's next `stops` stops, in metres: in the air or along the streets."""
    moves = [action.to.xy for action in _next_actions(vehicle, stops) if isinstance(action, Fly | Drive)]
    model, here, leg = vehicle.model, vehicle.xy, vehicle.leg
    if isinstance(vehicle, CarriedDrone) and moves:
        moves[-1] = _kerb(model, moves[-1])
    # A drone that is returning to a depot has a current leg but no plan.
    places = [(leg.end_x, leg.end_y) if leg else here, *moves]
    if isinstance(vehicle, Drone):
        paths = [shapely.LineString([here, *_flight(model, places)])]
    else:
        route, done = vehicle.route(), vehicle.leg_so_far()
        paths = []
        if route and done and leg and leg.metres:
            paths.append(substring(route, done.metres / leg.metres, 1, normalized=True))
        if moves:
            kerbs = model.roads.kerbs(np.array(places))
            paths += model.roads.lines(kerbs[:-1], kerbs[1:]).tolist()
    return [path for path in paths if path.length > 0]


def feeder_lines(feeder: Feeder) -> list[shapely.LineString]:
    """Return the rest of the drive that a feeder van is on."""
    model, leg = feeder.model, feeder.leg
    if leg is None or not leg.metres:
        return []
    [route] = feeder.roads.lines(np.array([[leg.start_x, leg.start_y]]), np.array([[leg.end_x, leg.end_y]]))
    share = (model.now_min - leg.start_min) / (leg.end_min - leg.start_min)
    rest = substring(route, share, 1, normalized=True)
    return [rest] if rest.length > 0 else []


def trip_lines(drone: Drone) -> list[shapely.LineString]:
    """Return the rest of a drone's current trip. There is none while the drone is waiting or charging."""
    if drone.activity in AT_REST:
        return []
    later_flights = sum(isinstance(action, Fly) for plan in drone.plans for action in plan)
    return plan_lines(
        drone, sum(isinstance(action, Fly) for action in drone.remaining_actions) - later_flights
    )


def sortie_lines(truck: Truck) -> list[shapely.LineString]:
    """Return the sorties that a truck has yet to launch: flights from a stop to a customer and back to the truck."""
    model, stop_xy, paths = truck.model, truck.xy, []
    for action in _next_actions(truck, _MAX_STOPS):
        if isinstance(action, Drive):
            stop_xy = action.to.xy
        elif isinstance(action, Launch):
            places = [_kerb(model, stop_xy), action.order.xy, _kerb(model, action.meet_at.xy)]
            paths.append(shapely.LineString(_flight(model, places)))
    return paths


def _next_actions(vehicle: Drone | Truck, stops: int) -> Iterator[Action]:
    for action in vehicle.remaining_actions:
        stops -= isinstance(action, Fly | Drive)
        if stops < 0:
            return
        yield action


def _flight(model: DeliveryModel, places: Sequence[Point]) -> list[Point]:
    """Return the flight path through the places, including the corners of detours around no-fly zones."""
    return [places[0], *(point for hop in pairwise(places) for point in model.airways.path(*hop)[1:])]


def _kerb(model: DeliveryModel, xy: Point) -> Point:
    x, y = model.roads.kerbs(np.array([xy]))[0].tolist()
    return x, y


def _drone_mark(drone: Drone, radius_px: float) -> Mark:
    standing = drone.activity != "fly"
    if isinstance(drone, CarriedDrone) and standing and math.dist(drone.xy, drone.truck.xy) < 1:
        return Mark(
            key_of(drone), drone.xy, _drone_symbol(drone), CARRIED_DRONE_PX, carried_by=key_of(drone.truck)
        )
    return Mark(key_of(drone), drone.xy, _drone_symbol(drone), radius_px, standing)


def _road_symbol(vehicle: Truck | Feeder) -> str:
    is_resting = isinstance(vehicle, Truck) and vehicle.activity in AT_REST and is_off_duty(vehicle)
    return "resting-truck" if is_resting else vehicle.kind


def _drone_symbol(drone: Drone) -> str:
    if is_grounded(drone) or (drone.activity in AT_REST and is_off_duty(drone)):
        return "grounded"
    # The charge is rounded down to steps of 5%, so that the colour changes exactly at 25% and at 50%.
    return f"drone-{max(int(20 * drone.charge_wh / drone.airframe.battery_wh + 1e-6), 0)}"
