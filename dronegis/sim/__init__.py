"""The Mesa model and its agents."""

from dronegis.sim.agents.customer import Customer
from dronegis.sim.agents.depot import Depot
from dronegis.sim.agents.drone import Drone
from dronegis.sim.agents.feeder import Feeder
from dronegis.sim.agents.truck import Truck
from dronegis.sim.model import DeliveryModel
from dronegis.sim.reporting.collector import DeliveryCollector
from dronegis.sim.user_schedule import ScheduledEvent

__all__ = [
    "Customer",
    "DeliveryCollector",
    "DeliveryModel",
    "Depot",
    "Drone",
    "Feeder",
    "ScheduledEvent",
    "Truck",
]
