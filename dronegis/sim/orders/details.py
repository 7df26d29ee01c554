"""Turns the optional columns of `Orders` into the pickups, origins and times of single orders."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dronegis.arrays import Floats
from dronegis.demand import Orders
from dronegis.dispatch import Pickup, Site

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel


class Details(NamedTuple):
    """What an order may have beyond a customer, a weight and a deadline."""

    pickup: Pickup | None = None
    origin: Site | None = None
    has_unknown_origin: bool = False
    ready_min: float = 0.0
    earliest_min: float = 0.0
    pickup_deadline_min: float = math.inf
    priority: float = 1.0


class DetailFinder:
    """Orders that are collected at one position share one `Pickup`."""

    def __init__(self, model: "DeliveryModel") -> None:
        self._model = model
        self._pickups: dict[tuple[float, float], Pickup] = {}

    def details(self, orders: Orders, batch: slice) -> Iterator[Details]:
        """The details of each order in a slice."""
        count, sites, depots = len(orders.placed_min[batch]), self._model.sites, self._model.world.depots
        pickups_xy = _column(orders.pickup_xy, batch, [[math.nan, math.nan]] * count)
        for (x, y), name, origin, ready_min, earliest_min, pickup_deadline_min, priority in zip(
            pickups_xy,
            orders.pickup_names[batch] or [""] * count,
            orders.origins[batch] or [""] * count,
            _column(orders.ready_min, batch, [0.0] * count),
            _column(orders.earliest_min, batch, [0.0] * count),
            _column(orders.pickup_deadline_min, batch, [math.inf] * count),
            _column(orders.priority, batch, [1.0] * count),
            strict=True,
        ):
            pickup = None if math.isnan(x) else self._pickup((x, y), name)
            has_origin = bool(origin) and pickup is None
            depot = depots.index_of(origin) if has_origin else None
            yield Details(
                pickup=pickup,
                origin=None if depot is None else sites[depot],
                has_unknown_origin=has_origin and depot is None,
                ready_min=ready_min,
                earliest_min=earliest_min,
                pickup_deadline_min=pickup_deadline_min,
                priority=priority,
            )

    def _pickup(self, xy: tuple[float, float], name: str) -> Pickup:
        if xy not in self._pickups:
            # A pickup outlasts any one hour, so a changing wind plays no part.
            airways = self._model.airways if self._model.forecast.is_steady else self._model.calm_airways
            nearest = self._model.sites[int(airways.to_depots_m(np.array([xy])).argmin())]
            index = len(self._pickups)
            self._pickups[xy] = Pickup(index, name or f"pickup {index + 1}", xy, nearest)
            self._model.pickups.append(self._pickups[xy])
            self._model.journal.pickup_names.append(name)
        return self._pickups[xy]


def _column(values: Floats | None, batch: slice, default: list) -> list:
    return default if values is None else values[batch].tolist()
