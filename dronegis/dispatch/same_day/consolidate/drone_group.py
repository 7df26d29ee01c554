"""The drones that share a queue of trips, and the refilling of their batteries between trips."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dronegis.arrays import Bools, Floats
from dronegis.dispatch.actions import Charge, Fly
from dronegis.dispatch.policy import Plan
from dronegis.dispatch.state.fleet_state import CHARGE_WH, FREE_MIN
from dronegis.dispatch.support.duty import last_start_min
from dronegis.dispatch.vehicles import DroneView
from dronegis.dispatch.view import View
from dronegis.flight.airframe import SLACK_WH


@dataclass(slots=True)
class DroneGroup:
    """Drones that share the same trips: the whole fleet, or those dedicated to one depot."""

    drones: list[DroneView]
    free_min: Floats
    charge_wh: Floats
    fetch_min: Floats
    """The flight from each drone (row) to each depot; infinite where it cannot go."""
    ready: Bools
    """Whether each drone could leave now."""
    depots: list[int]
    """The indices of the depots whose trips the group flies."""
    last_start_min: Floats
    """The last minute at which each drone can begin a trip before closing or the end of its shift."""

    @classmethod
    def of(cls, view: View, rows: list[int], depots: list[int]) -> "DroneGroup":
        """Record the current state of the given rows of `view.drones`."""
        drones, outlooks = [view.drones[row] for row in rows], view.outlooks()[rows]
        free_min = outlooks[:, FREE_MIN].copy()
        ready = np.array([drone.is_free for drone in drones]) & (free_min <= view.now_min)
        charge_wh, fetch_min = outlooks[:, CHARGE_WH].copy(), view.estimates.fetch_min(outlooks)
        last_starts_min = np.full(len(drones), math.inf)
        if view.working_days.has_days:
            last_starts_min[:] = [last_start_min(drone, view.now_min) for drone in drones]
        return cls(drones, free_min, charge_wh, fetch_min, ready, depots, last_starts_min)

    def first_at_depots_min(self) -> Floats:
        """Return the earliest minute at which a drone of the group could be at each depot."""
        return np.asarray((self.free_min[:, None] + self.fetch_min).min(axis=0))

    def next_free_min(self, now_min: float) -> float:
        """Return the minute at which the next busy drone should be free, or infinity if none is busy."""
        return float(self.free_min[self.free_min > now_min].min(initial=math.inf))

    def refills_per_min(self, view: View, used_wh: float) -> float:
        """Return how many batteries per minute the chargers and spares of the group's depots can refill."""
        charging, frame, count = view.charging, view.airframe, len(view.depots)
        charge_min = used_wh / frame.charge_wh_per_min if charging.time == "by-charge" else charging.mean_min
        rates = np.array(charging.chargers_at(count) or [math.inf] * count) / max(charge_min, 1e-9)
        if charging.strategy == "swap":
            rates = np.minimum(
                rates, np.array(charging.spares_at(count)) / max(charging.handover_min + charge_min, 1e-9)
            )
        return float(rates[self.depots].sum())

    def refill(self, view: View, below_wh: Floats, may_queue: bool) -> Iterator[Plan]:
        """Swap or fully charge the ready drones that stand at a depot with less than that depot's `below_wh`."""
        frame, vacancies = view.airframe, view.vacancies()
        if not frame.refill_min:
            return  # if charging can be interrupted, an idle drone charges without being told to
        low = self.ready[:, None] & (self.fetch_min == 0) & (self.charge_wh[:, None] < below_wh - SLACK_WH)
        for drone, depot in np.argwhere(low).tolist():
            if self.ready[drone] and (may_queue or vacancies[depot] > 0):
                vacancies[depot] -= 1
                self.ready[drone], self.charge_wh[drone] = False, frame.battery_wh
                self.free_min[drone] += frame.refill_min
                yield Plan(self.drones[drone], [Fly(view.depots[depot]), Charge(frame.battery_wh)])
