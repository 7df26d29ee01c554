"""Assignment by workload, at the moment when an order is placed: Grippa et al. (2019), section 6."""

import math
from collections.abc import Iterator

import numpy as np

from dronegis.dispatch.places import Order
from dronegis.dispatch.policy import Decision, Plan, Policy
from dronegis.dispatch.state.fleet_state import FREE_MIN
from dronegis.dispatch.support.explanations import explain_jobs
from dronegis.dispatch.support.ferrying import ferry
from dronegis.dispatch.view import View

_ADDED_WORK = "Minutes of work that the order adds"


class LeastAddedWorkload(Policy):
    """FJW-delta: each order goes to the drone, and the depot, for which it adds the least work.

    The added work is the flight to the depot, the charging that the trip needs, and the flight to the
    customer. A tie goes to the drone that is free first.
    """

    one_parcel_per_trip = True

    def order_placed(self, view: View, order: Order) -> Iterator[Decision]:
        row, depot = view.estimates.least_added_work(order)
        if row < 0:
            yield ferry(view, order)
            return
        if view.explain:
            yield explain_jobs(view, order, view.drones[row], _ADDED_WORK, lambda job: job.added_min)
        yield Plan(view.drones[row], view.trip(view.depots[depot], order))


class LocalLeastAddedWorkload(Policy):
    """FJW-delta within each cell: an order is for the drones that started at its nearest depot.

    The orders of a cell that has no drones go to those of the nearest depot that has some.
    """

    one_parcel_per_trip = True

    def order_placed(self, view: View, order: Order) -> Iterator[Decision]:
        bases = (drone.base for drone in view.drones)
        if order.cheapest_depot:  # over terrain, the cells follow the cost of the flights
            metres = view.airways.from_depots_m(order.xy) + view.airways.to_depots_m(np.array([order.xy]))[0]
            base = min(bases, key=lambda site: metres[site.index])
        else:
            base = min(bases, key=lambda site: math.dist(site.xy, order.xy))
        team = [drone for drone in view.drones if drone.base is base]
        jobs = [job for drone in team for job in view.jobs(drone, order, [base])]
        if not jobs:
            yield ferry(view, order)
            return
        job = min(jobs, key=lambda job: (job.added_min, job.backlog_min))
        if view.explain:
            yield explain_jobs(view, order, job.drone, _ADDED_WORK, lambda job: job.added_min, among=team)
        yield Plan(job.drone, view.trip(base, order))


class LeastWorkload(Policy):
    """FJW-pi: each order goes to the drone that is free first, wherever it is. Ties are broken at random."""

    one_parcel_per_trip = True
    respects_origins = True
    works_with_hubs = True

    def order_placed(self, view: View, order: Order) -> Iterator[Decision]:
        free_min = view.outlooks()[:, FREE_MIN]
        for row in np.lexsort((view.rng.random(len(free_min)), free_min)):
            if jobs := view.jobs(view.drones[row], order):
                job = min(jobs, key=lambda job: job.added_min)
                if view.explain:
                    rule = "Minutes until the drone is free, with ties broken at random"
                    yield explain_jobs(view, order, job.drone, rule, lambda job: job.backlog_min)
                yield Plan(job.drone, view.trip(job.depot, order))
                return
        yield ferry(view, order)
