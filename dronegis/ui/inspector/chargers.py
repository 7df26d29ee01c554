"""The current state of a depot's chargers and spare batteries, in the same form for every charging strategy."""

import math
from dataclasses import dataclass

from dronegis.sim import Depot, Drone
from dronegis.sim.agents.stations import SwapStation


@dataclass(frozen=True)
class ChargerStatus:
    """The charging figures of one depot, as shown on the map, in the depot table and in the details panel."""

    in_use: int
    limit: float = math.inf
    queue: tuple[str, ...] = ()
    """The names of the drones that are waiting for a charger or a full spare battery, in queue order."""
    full_spares: int = 0
    charging_spares: int = 0
    flat_spares: int = 0
    spares: int = 0
    """The total number of spare batteries at the depot."""

    @property
    def usage(self) -> str:
        """The chargers in use out of all chargers, such as "3/10", or "3" if their number is not limited."""
        return f"{self.in_use}/{self.limit:.0f}" if math.isfinite(self.limit) else str(self.in_use)

    @property
    def stock(self) -> str:
        """The full spare batteries out of all spares, such as "1/4". It is empty if batteries are not swapped."""
        return f"{self.full_spares}/{self.spares}" if self.spares else ""


def chargers_at(depot: Depot) -> ChargerStatus:
    """Return the current state of a depot's chargers."""
    station, model = depot.station, depot.model
    if station is None:
        charging = (drone for drone in model.drones if drone.activity == "charge")
        return ChargerStatus(sum(drone.xy == depot.xy for drone in charging))
    charger_figures = station.chargers_in_use, station.chargers, tuple(drone.name for drone in station.queue)
    if not isinstance(station, SwapStation):
        return ChargerStatus(*charger_figures)
    spares = model.scenario.charging.spares_at(len(model.depots))[depot.site.index]
    return ChargerStatus(
        *charger_figures, len(station.full), len(station.charging), len(station.flat), spares
    )


def parked_at(depot: Depot) -> list[Drone]:
    """List the drones that are on the ground at a depot."""
    return [drone for drone in depot.model.drones if drone.activity != "fly" and drone.xy == depot.xy]
