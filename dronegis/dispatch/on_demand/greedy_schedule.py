"""A greedy schedule for a backlog: assign the job with the lowest score, update its drone, and repeat."""

from typing import NamedTuple

import numpy as np

from dronegis.arrays import Bools, Floats, Ints
from dronegis.compiling import compiled
from dronegis.dispatch.on_demand.backlog import BACK_MIN, NEEDED_WH, OUT_MIN
from dronegis.dispatch.state.fleet_state import AIRBORNE, CHARGE_WH, FREE_MIN
from dronegis.flight.table import (
    BATTERY_WH,
    CHARGE_WH_PER_MIN,
    DROP_OFF_MIN,
    EMPTY_WH_PER_MIN,
    LOAD_MIN,
    RESERVE_WH,
    charge_min,
    empty_power,
    leg_wh,
)
from dronegis.routing.in_place import compiled_in_place


class JobPrices(NamedTuple):
    """The terms of a job's score besides the minutes until its delivery. All are in minutes.

    Attributes:
        per_min: The price of each minute of drone time that the job uses, in flying and charging.
        per_min_when_empty: A further price for that time, in proportion to how empty the battery is.
        credits: What is subtracted for each order, because it has waited.
        margins: For each depot, the price of leaving its cell (row 0) and of ending in its cell (row 1).
    """

    per_min: float
    per_min_when_empty: float
    credits: Floats
    margins: Floats


@compiled
def first_jobs(
    outlooks: Floats,
    is_free: Bools,
    fetch_min: Floats,
    orders: Floats,
    prices: JobPrices,
    airframe: Floats,
    tops_up: bool,
) -> list[tuple[int, int, int, float]]:
    """The first job of each free drone: order, drone, depot, and the minutes until it must be given out.

    `orders` is a `Backlog.table`, and the outlooks count their minutes from now. `airframe` is an
    `Airframe.table`. `tops_up` is whether an idle drone always charges.
    """
    outlooks, fetch_min, unplanned = outlooks.copy(), fetch_min.copy(), is_free.copy()
    drones, count = len(outlooks), len(orders)
    scores, depots = np.empty((drones, count)), np.zeros((drones, count), np.int64)
    ends = _nearest_depots(orders)
    for drone in range(drones):
        _fill_scores(
            outlooks[drone], fetch_min[drone], orders, ends, prices, airframe, scores[drone], depots[drone]
        )

    best_orders = np.empty(drones, np.int64)
    for drone in range(drones):
        best_orders[drone] = _lowest(scores[drone])

    jobs = []
    empty, handling_min = empty_power(airframe), airframe[LOAD_MIN] + airframe[DROP_OFF_MIN]
    taken = np.zeros(count)
    for _ in range(min(count, 4 * drones)):
        drone = 0
        for other in range(drones):
            if scores[other, best_orders[other]] < scores[drone, best_orders[drone]]:
                drone = other
        order = best_orders[drone]
        if np.isinf(scores[drone, order]):
            break
        depot, outlook, fetch = depots[drone, order], outlooks[drone], fetch_min[drone]
        left_wh = outlook[CHARGE_WH] - leg_wh(airframe, empty, fetch[depot], outlook[AIRBORNE] > 0)
        needed_wh = orders[order, NEEDED_WH, depot]
        ready_min = fetch[depot] + charge_min(airframe, needed_wh - left_wh)
        if unplanned[drone]:
            # An idle drone flies to its nearest depot and charges anyway, so the decision can wait that long.
            open_min = ready_min if tops_up else fetch[depot]
            jobs.append((order, drone, depot, open_min if depot == fetch.argmin() else 0.0))
            unplanned[drone] = False
            if not unplanned.any():
                break

        for other in range(len(fetch)):  # a loop compiles much faster than the assignment of a slice
            fetch[other] = orders[order, BACK_MIN, other]
        outlook[FREE_MIN] += ready_min + orders[order, OUT_MIN, depot] + handling_min
        outlook[CHARGE_WH] = (
            max(left_wh - needed_wh, 0.0) + airframe[RESERVE_WH] + leg_wh(airframe, empty, fetch.min())
        )
        outlook[AIRBORNE] = False
        taken[order], scores[:, order] = np.inf, np.inf
        _fill_scores(outlook, fetch, orders, ends, prices, airframe, scores[drone], depots[drone])
        for other in range(count):
            scores[drone, other] += taken[other]
        for other in range(drones):
            if best_orders[other] == order:
                best_orders[other] = _lowest(scores[other])
    return jobs


@compiled_in_place
def _lowest(scores: Floats) -> int:
    """The position of the first lowest score. It is faster than `argmin`, which also looks for NaN."""
    position, lowest = 0, np.inf
    for other in range(len(scores)):
        if scores[other] < lowest:
            position, lowest = other, scores[other]
    return position


@compiled
def score_jobs(
    outlook: Floats, fetch_min: Floats, orders: Floats, prices: JobPrices, airframe: Floats
) -> tuple[Floats, Ints]:
    """One drone's least score for each order, and the depot that gives it."""
    scores, depots = np.empty(len(orders)), np.empty(len(orders), np.int64)
    _fill_scores(outlook, fetch_min, orders, _nearest_depots(orders), prices, airframe, scores, depots)
    return scores, depots


@compiled
def _nearest_depots(orders: Floats) -> Ints:
    """The depot to which a drone flies after each order."""
    depots = np.empty(len(orders), np.int64)
    for order in range(len(orders)):
        depots[order] = orders[order, BACK_MIN].argmin()
    return depots


@compiled_in_place
def _fill_scores(
    outlook: Floats,
    fetch_min: Floats,
    orders: Floats,
    ends: Ints,
    prices: JobPrices,
    airframe: Floats,
    scores: Floats,
    depots: Ints,
) -> None:
    """Write the result of `score_jobs` into `scores` and `depots`. `ends` holds the `_nearest_depots`."""
    for order in range(len(orders)):
        scores[order], depots[order] = np.inf, 0
    home, empty, airborne = fetch_min.argmin(), empty_power(airframe), outlook[AIRBORNE] > 0
    home_wh = leg_wh(airframe, empty, fetch_min[home], airborne)
    emptiness = (airframe[BATTERY_WH] - outlook[CHARGE_WH]) / (airframe[BATTERY_WH] - airframe[RESERVE_WH])
    min_per_wh = 1 / airframe[EMPTY_WH_PER_MIN] + 1 / airframe[CHARGE_WH_PER_MIN]
    price_per_wh = (prices.per_min + prices.per_min_when_empty * emptiness) * min_per_wh
    for depot in range(len(fetch_min)):
        fetch_wh = leg_wh(airframe, empty, fetch_min[depot], airborne)
        left_wh = outlook[CHARGE_WH] - fetch_wh
        if np.isinf(fetch_min[depot]) or (depot != home and left_wh < airframe[RESERVE_WH] - 1e-7):
            continue
        detour_wh = fetch_wh - home_wh
        for order in range(len(orders)):
            needed_wh = orders[order, NEEDED_WH, depot]
            score = outlook[FREE_MIN] + fetch_min[depot] + charge_min(airframe, needed_wh - left_wh)
            score += orders[order, OUT_MIN, depot] + price_per_wh * (
                detour_wh + needed_wh - airframe[RESERVE_WH]
            )
            if score < scores[order]:
                scores[order], depots[order] = score, depot
    for order in range(len(orders)):
        scores[order] -= prices.credits[order]
        if ends[order] != home:
            scores[order] += prices.margins[0, home] + prices.margins[1, ends[order]]
