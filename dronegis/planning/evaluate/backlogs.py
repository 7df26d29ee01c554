"""The backlogs from which a design's stability is tested. docs/background/planning-method.md gives the reasons."""

from dronegis.planning.space.designs import Design
from dronegis.study.analysis.stability import BacklogTest, backlog_orders

_LONG_QUEUES, _LONG_TEST_ORDERS = 4, 16_000
"""A long backlog has at least this many usual queues, and its test may last for this many orders."""
_SHORT_QUEUES, _SHORT_TEST_ORDERS = 2, 1000
"""The same for a short backlog."""
_ORDERS_PER_VEHICLE, _SHORTEST_BACKLOG = 4, 20
"""Even a short backlog leaves no vehicle without work."""


def backlog_tests(design: Design, usual_queue: float) -> list[BacklogTest]:
    """The tests to try in turn. A design is stable if it passes one.

    A drone that carries one parcel can get slower as the queue grows, so it is tested with a long backlog. Routes
    with many stops get more efficient instead, and much slower to compute. A short backlog is then quick, and it
    can only understate the capacity, so a fleet that fails is tested again with twice as many orders.

    Args:
        design: The design.
        usual_queue: The mean number of open orders in its ordinary runs.
    """
    if not design.mode.traits.commands_trucks:
        backlog = long_backlog(design, usual_queue)
        return [BacklogTest(backlog, backlog, max(16 * backlog, _LONG_TEST_ORDERS))]
    vehicles = design.drones + design.trucks
    short = max(round(_SHORT_QUEUES * usual_queue), _ORDERS_PER_VEHICLE * vehicles, _SHORTEST_BACKLOG)
    # A check reads the second half of the test. Several tours must have ended by then, and the drones must have
    # used the charge with which they began, even if they fly for only half of the time.
    charged_orders = round(4 * _first_charge_min(design) / 60 * design.mode.case.per_hour)
    return [
        BacklogTest(each, max(4 * each, charged_orders), max(8 * each, _SHORT_TEST_ORDERS))
        for each in (short, 2 * short)
    ]


def _first_charge_min(design: Design) -> float:
    """The minutes for which each drone of the depots can fly on the batteries that are full at the start."""
    if not design.drones:
        return 0.0
    frame = design.mode.airframe
    batteries = 1 + design.count("spares") / design.drones
    return batteries * frame.usable_wh / frame.drain_wh_per_min(frame.payload_kg)


def long_backlog(design: Design, usual_queue: float) -> int:
    """A number of open orders that is far above the usual one.

    Unlike a sweep's backlog, it does not grow with the number of trucks. That is conservative, because trucks
    serve orders faster when more are waiting.
    """
    drones_only = design.mode.scenario.with_values({"drones.count": design.drones})
    return max(backlog_orders(drones_only), round(_LONG_QUEUES * usual_queue))
