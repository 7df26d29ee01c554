"""Choosing among overlapping trips: Beraldi et al. (2024), Algorithm 5.

The paper's programs have a variable for each trip and drone. The drones are identical in them, so one variable
for each trip and a limit on their sum give the same optimum, unless the day's end limits a drone's trips.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from dronegis.arrays import Bools, Floats


class Selection(NamedTuple):
    """A flag for each trip, and whether the choice is proved to be the best."""

    chosen: Bools
    is_optimal: bool


def visit_matrix(trips: Sequence[Sequence[int]], customers: int) -> sparse.csr_array:
    """Build a matrix with a 1 where a customer (row) is on a trip (column)."""
    rows = np.fromiter(chain.from_iterable(trips), dtype=np.int32)
    columns = np.repeat(np.arange(len(trips), dtype=np.int32), [len(trip) for trip in trips])
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(customers, len(trips)))


def pack(visits: sparse.csr_array, priority: Floats, max_trips: int, max_nodes: int) -> Selection:
    """Choose at most `max_trips` trips whose customers have the greatest total priority: program (7)."""
    customers, trips = visits.shape
    greedy = _greedy(visits, priority, np.ones(trips), max_trips)
    if np.array_equal(visits @ greedy > 0, visits.sum(axis=1) > 0):
        return Selection(greedy, True)
    is_trip = np.r_[np.ones(trips), np.zeros(customers)]
    served_only_if_visited = LinearConstraint(sparse.hstack([visits, -sparse.eye_array(customers)]), lb=0)
    constraints = [served_only_if_visited, LinearConstraint(is_trip, ub=max_trips)]
    found = _solve(np.r_[np.zeros(trips), -priority], constraints, max_nodes)
    if found and priority @ (visits @ found.chosen[:trips] > 0) >= priority @ (visits @ greedy > 0) - 1e-9:
        return Selection(found.chosen[:trips], found.is_optimal)
    return Selection(greedy, False)


def cover(
    visits: sparse.csr_array,
    required: Bools,
    cost: Floats,
    max_trips: int,
    max_nodes: int,
    known: Bools | None = None,
) -> Selection:
    """Choose at most `max_trips` trips that visit the `required` customers at least cost: program (8).

    If the solver finds nothing, the answer is the `known` cover, or else as much as a greedy choice covers.
    """
    if not required.any():
        return Selection(np.zeros(len(cost), dtype=bool), True)
    constraints = [
        LinearConstraint(visits[required], lb=1),
        LinearConstraint(np.ones(len(cost)), ub=max_trips),
    ]
    found = _solve(cost, constraints, max_nodes)
    if found and (known is None or cost @ found.chosen <= cost @ known + 1e-6):
        return found
    return Selection(
        _greedy(visits, required.astype(float), cost, max_trips) if known is None else known, False
    )


def without_repeats(trips: Sequence[Sequence[int]]) -> list[list[int]]:
    """Keep each customer only on the longest trip that visits it. Some trips may become empty."""
    kept: list[list[int]] = [[] for _ in trips]
    seen: set[int] = set()
    for index in sorted(range(len(trips)), key=lambda index: -len(trips[index])):
        kept[index] = [stop for stop in trips[index] if stop not in seen]
        seen.update(kept[index])
    return kept


def _greedy(visits: sparse.csr_array, priority: Floats, cost: Floats, max_trips: int) -> Bools:
    by_trip, left = visits.T.tocsr(), priority.copy()
    chosen = np.zeros(len(cost), dtype=bool)
    for _ in range(min(max_trips, len(cost))):
        gain = by_trip @ left / (cost + 1e-9)
        if gain[best := gain.argmax()] <= 0:
            break
        chosen[best] = True
        left[by_trip.indices[by_trip.indptr[best] : by_trip.indptr[best + 1]]] = 0
    return chosen


def _solve(cost: Floats, constraints: list[LinearConstraint], max_nodes: int) -> Selection | None:
    """Minimise over binary variables. The linear relaxation is tried first: it is fast and often integral."""
    relaxed = milp(cost, constraints=constraints, bounds=Bounds(0, 1))
    if relaxed.x is None:
        return None
    if np.allclose(relaxed.x, relaxed.x.round(), atol=1e-7):
        return Selection(relaxed.x > 0.5, True)
    if not max_nodes:
        return None
    whole = milp(
        cost, constraints=constraints, bounds=Bounds(0, 1), integrality=1, options={"node_limit": max_nodes}
    )
    return None if whole.x is None else Selection(whole.x > 0.5, whole.status == 0)
