"""The reporters of the model's DataCollector: the figures that are quick enough to collect at every step."""

from collections.abc import Callable
from itertools import islice
from math import nan
from statistics import fmean
from typing import TYPE_CHECKING, Any

import mesa

from dronegis.sim.agents.customer import Customer
from dronegis.sim.agents.depot import Depot
from dronegis.sim.agents.feeder import Feeder
from dronegis.sim.agents.vehicle import Vehicle

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel

_LATEST_ORDERS = 20
_REFILLING = ("charge", "queue", "swap")
_IDLE = ("idle", "wait", "ride")
_NOT_WORKING = (*_REFILLING, *_IDLE)


def _latest_delivery_min(model: "DeliveryModel") -> float:
    latest = islice(reversed(model.book.settled), _LATEST_ORDERS)
    minutes = [one.delivered_min - one.order.placed_min for one in latest if one.status == "delivered"]
    return fmean(minutes or [nan])


def _charge_shares(model: "DeliveryModel") -> list[float]:
    return [drone.charge_wh / model.airframe.battery_wh for drone in model.drones]


def _kind(agent: mesa.Agent) -> str:
    if isinstance(agent, Vehicle | Feeder):
        return agent.kind
    if isinstance(agent, Customer):
        return "customer"
    return "depot" if isinstance(agent, Depot) else type(agent).__name__


MODEL_REPORTERS: dict[str, Callable[[Any], Any]] = {
    "minute": lambda model: model.now_min,
    "backlog": lambda model: len(model.book.open),
    "delivery_min": _latest_delivery_min,
    "drones_working": lambda model: sum(drone.activity not in _NOT_WORKING for drone in model.drones),
    "drones_charging": lambda model: sum(drone.activity in _REFILLING for drone in model.drones),
    "drones_idle": lambda model: sum(drone.activity in _IDLE for drone in model.drones),
    "trucks_working": lambda model: sum(truck.activity not in _NOT_WORKING for truck in model.trucks),
    "charge_mean": lambda model: fmean(_charge_shares(model) or [nan]),
    "charge_min": lambda model: min(_charge_shares(model), default=nan),
    # These have the names and the meanings of the summary's figures.
    "seed": lambda model: model.scenario.seed,
    "finished": lambda model: not model.running,
    "orders": lambda model: model.book.placed,
    "delivered": lambda model: model.book.delivered,
    "undelivered": lambda model: model.book.placed - model.book.delivered - len(model.book.open),
    "pending": lambda model: len(model.book.open),
}

AGENT_REPORTERS: dict[str, Callable[[mesa.Agent], Any]] = {
    "minute": lambda agent: agent.model.now_min,
    "kind": _kind,
    "name": lambda agent: getattr(agent, "name", None),
    "pos": lambda agent: agent.pos,
    "activity": lambda agent: getattr(agent, "activity", None),
    "charge_wh": lambda agent: getattr(agent, "charge_wh", None),
    "status": lambda agent: getattr(agent, "status", None),
}
