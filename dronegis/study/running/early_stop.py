"""Finds the moment from which a run is sure to exceed a limit on its service, whatever happens afterwards."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from dronegis.arrays import Floats
from dronegis.reasons import Cure, as_reason
from dronegis.results.figures.order_terms import LATE_SLACK_MIN
from dronegis.sim import DeliveryModel
from dronegis.sim.agents.customer import Customer
from dronegis.study.analysis.open_hours import service_start

_SHARE_ABOVE_P95 = 0.05


@dataclass(frozen=True)
class ServiceLimits:
    """The highest values of a run's figures, as the planner defines them, at which the run is worth finishing.

    Attributes:
        cures: The changes of design that make an undelivered order count as missed.
    """

    cures: frozenset[Cure]
    delivery_min_mean: float = math.inf
    delivery_min_p95: float = math.inf
    late_share: float = math.inf
    missed_share: float = math.inf
    makespan_min: float = math.inf


class ServiceMonitor:
    """Keeps lower bounds on the figures with which a running model will end.

    The bounds assume that every open order is delivered now, and that every future order is delivered at once.
    """

    def __init__(self, model: DeliveryModel, limits: ServiceLimits) -> None:
        self._model, self._limits = model, limits
        self._settled = self._missed = self._out_of_reach = 0
        self._delivered = np.zeros(3)
        """The `_tally` of the delivered orders."""

    def is_limit_exceeded(self) -> bool:
        """Whether the run is sure to end with a figure above its limit."""
        model, limits = self._model, self._limits
        self._count_settled_orders()
        waiting = list(model.book.open.values())
        late, slow, total_min = self._delivered + self._tally(waiting, np.full(len(waiting), model.now_min))
        within_reach = model.order_count - self._out_of_reach
        deliveries = within_reach - self._missed
        return bool(
            late + self._missed > limits.late_share * max(within_reach, 1)
            or self._missed > limits.missed_share * max(within_reach, 1)
            or total_min > limits.delivery_min_mean * max(deliveries, 1)
            or slow > _SHARE_ABOVE_P95 * deliveries + 1
            or (waiting and model.now_min > limits.makespan_min)
        )

    def _count_settled_orders(self) -> None:
        book, delivered = self._model.book, []
        settled = book.placed - len(book.open)
        for customer in islice(reversed(book.settled), settled - self._settled):
            if not customer.reason:
                delivered.append(customer)
            elif self._limits.cures.intersection(as_reason(customer.reason).cures):
                self._missed += 1
            else:
                self._out_of_reach += 1
        self._settled = settled
        self._delivered += self._tally(delivered, np.array([each.delivered_min for each in delivered]))

    def _tally(self, customers: Sequence[Customer], end_min: Floats) -> Floats:
        """The number of late orders, the number above the limit of the 95th percentile, and the total minutes."""
        if not customers:
            return np.zeros(3)
        orders = (customer.order for customer in customers)
        deadline_min, *times = np.array(
            [(each.deadline_min, each.placed_min, each.ready_min, each.earliest_min) for each in orders]
        ).T
        start_min = service_start(self._model.working_days.opening, *times)[1]
        minutes = np.maximum(end_min - start_min, 0)
        is_late, is_slow = end_min > deadline_min + LATE_SLACK_MIN, minutes > self._limits.delivery_min_p95
        return np.array([is_late.sum(), is_slow.sum(), minutes.sum()])
