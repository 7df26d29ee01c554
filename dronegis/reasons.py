"""Why an order goes without a drone or is not delivered, and what would cure that.

A `Reason` is its text, so tables, summaries and messages show it as they show any string. It also carries
its cures, so that no code needs to search the text for phrases.

A run's figures travel between processes and into the store as plain JSON, where a `Reason` becomes a bare
string. `undelivered` turns those figures back into `Reason` values::

    figures = summarise(record) | cure_figures(record.reasons)   # where the run is made
    for reason, orders in undelivered(figures).items():          # where it is read
        if Cure.MORE_DRONES in reason.cures: ...

`undelivered` also works on a summary alone. It then knows the cures of the built-in reasons only.
"""

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import Any, Self

_SEPARATOR = "; "
_CURES_KEY = "undelivered_cures"


class Cure(StrEnum):
    """A change of design that could get an order delivered.

    Attributes:
        MORE_DRONES: A larger fleet of drones at the depots.
        MORE_TRUCKS: A larger fleet of trucks, or a first truck.
        DRONES_AT_ANOTHER_DEPOT: Drones that start at a depot that has none.
        NEARER_DEPOT: A depot nearer to the customer.
    """

    MORE_DRONES = "more drones"
    MORE_TRUCKS = "more trucks"
    DRONES_AT_ANOTHER_DEPOT = "drones at another depot"
    NEARER_DEPOT = "a nearer depot"


class Reason(str):
    """Why an order was declined: a string that also knows what would cure it.

    A policy gives one in a `Decline`, as in `Decline(order, Reason("all drones are busy", Cure.MORE_DRONES))`.
    The planner then tries a larger fleet. A plain string counts as a reason that nothing cures.

    Args:
        text: What the tables and the summary show.
        *cures: Each change that could get the order delivered.

    Attributes:
        cures: The same changes, as a set. It is empty if no change of design would help.
    """

    cures: frozenset[Cure]

    def __new__(cls, text: str, *cures: Cure) -> Self:
        reason = super().__new__(cls, text)
        reason.cures = frozenset(map(Cure, cures))
        return reason


# What rules out every drone.
NO_DRONES = Reason("no drones", Cure.MORE_DRONES)
FOR_TRUCKS_ONLY = Reason("for trucks only")
TOO_HEAVY_FOR_DRONE = Reason("too heavy for a drone")
INSIDE_NO_FLY_ZONE = Reason("inside a no-fly zone")
CUT_OFF_BY_NO_FLY_ZONES = Reason("cut off by no-fly zones", Cure.NEARER_DEPOT)
TOO_DENSE_FOR_RISK_CAP = Reason("too densely populated for the cap on ground risk")
UNKNOWN_FOR_RISK_CAP = Reason("the population is unknown there, so the cap on ground risk closes it")
CUT_OFF_BY_RISK_CAP = Reason("cut off by areas above the cap on ground risk", Cure.NEARER_DEPOT)
CUT_OFF_BY_ZONES_OR_RISK_CAP = Reason("cut off by no-fly zones or the cap on ground risk", Cure.NEARER_DEPOT)
OUT_OF_DRONE_RANGE = Reason("out of drone range", Cure.NEARER_DEPOT)

# The weather grounds the drones, or would before the trip's end. The trucks' part of the whole reason, such as
# NO_TRUCKS, brings the cure, since more trucks do not help an order that no truck can take.
TOO_WINDY = Reason("too windy for drones")
TOO_GUSTY = Reason("too gusty for drones")
TOO_RAINY = Reason("too much rain for drones")
TOO_COLD = Reason("too cold for drones")
TOO_HOT = Reason("too hot for drones")
GROUNDED_BY = {"wind": TOO_WINDY, "gusts": TOO_GUSTY, "rain": TOO_RAINY, "cold": TOO_COLD, "heat": TOO_HOT}
OUT_OF_RANGE_IN_WIND = Reason("out of drone range in the wind", Cure.NEARER_DEPOT)

# The order is within range of its nearest depot, but no drone can get there. If it is out of range of that
# depot too, give OUT_OF_DRONE_RANGE. A larger fleet is a cure, because it is spread over more of the depots.
_DRONES_THERE = Cure.MORE_DRONES, Cure.DRONES_AT_ANOTHER_DEPOT
OUT_OF_RANGE_OF_OWN_DEPOTS = Reason("out of range of every drone's own depot", *_DRONES_THERE)
OUT_OF_RANGE_OF_REACHABLE_DEPOTS = Reason(
    "out of range of every depot that a drone can reach", *_DRONES_THERE
)
NEAREST_DEPOT_UNREACHABLE = Reason("no drone can reach the nearest depot", *_DRONES_THERE)

# No drone is available.
DAY_TOO_SHORT = Reason("no drone could be home by the day's end", Cure.MORE_DRONES)
ALL_DRONES_GROUNDED = Reason("every drone is grounded", Cure.MORE_DRONES)
SUITABLE_DRONES_GROUNDED = Reason("every drone that could take it is grounded", Cure.MORE_DRONES)

# What rules out the trucks.
NO_TRUCKS = Reason("no trucks", Cure.MORE_TRUCKS)
TOO_HEAVY_FOR_TRUCK = Reason("too heavy for a truck")
TOO_FAR_FROM_ROAD = Reason("too far from a road")
ACROSS_WATER = Reason("across water from the nearest road")
ON_CUT_OFF_STREET = Reason("on a street that is cut off from the road network")
SHIFT_TOO_SHORT = Reason("too few trucks for the shift", Cure.MORE_TRUCKS)

# What rules out the pickup.
PICKUP_OUT_OF_DRONE_RANGE = Reason("the pickup is out of drone range", Cure.NEARER_DEPOT)
PICKUP_BLOCKED_BY_NO_FLY_ZONES = Reason("the pickup is inside or cut off by no-fly zones")
PICKUP_BLOCKED_BY_RISK_CAP = Reason("the pickup is inside or cut off by areas above the cap on ground risk")
PICKUP_OUT_OF_TRUCK_REACH = Reason("no truck can reach the pickup")
ORIGIN_OUT_OF_TRUCK_REACH = Reason("no truck can reach the depot that has the parcel")

# What is wrong with the order itself.
UNKNOWN_ORIGIN = Reason("its origin is not the name of a depot")
WINDOW_OUTSIDE_OPENING_HOURS = Reason("its window is outside the opening hours")

# The policy gave no reason.
DECLINED = Reason("declined by the policy")
NEVER_ASSIGNED = Reason("the policy never assigned it", Cure.MORE_DRONES, Cure.MORE_TRUCKS)

RANGE_REASONS = frozenset(
    {
        OUT_OF_DRONE_RANGE,
        PICKUP_OUT_OF_DRONE_RANGE,
        OUT_OF_RANGE_OF_OWN_DEPOTS,
        OUT_OF_RANGE_OF_REACHABLE_DEPOTS,
        NEAREST_DEPOT_UNREACHABLE,
        OUT_OF_RANGE_IN_WIND,
    }
)
"""The reasons that may pass when the wind changes."""

_BUILT_IN = {str(value): value for value in list(globals().values()) if isinstance(value, Reason)}


def drones_failed(attempts: int) -> Reason:
    """The reason for an order that drones set out with `attempts` times, and never delivered."""
    return Reason(f"drones failed {attempts} times")


def as_reason(text: str) -> Reason:
    """The `Reason` for a text: with its cures if it is built in or made by `combined`, and otherwise none."""
    if isinstance(text, Reason):
        return text
    known = [_BUILT_IN[part] for part in text.split(_SEPARATOR) if part in _BUILT_IN]
    return Reason(text, *(cure for reason in known for cure in reason.cures))


def combined(*texts: str) -> Reason:
    """One reason from the drones' and the trucks'. Curing either is enough. Each part is given once."""
    given = [as_reason(text) for text in texts if text]
    parts = dict.fromkeys(part for reason in given for part in reason.split(_SEPARATOR))
    return Reason(_SEPARATOR.join(parts), *(cure for reason in given for cure in reason.cures))


def parts_of(reason: str) -> set[str]:
    """The reasons from which one was `combined`."""
    return set(reason.split(_SEPARATOR))


def with_weather(reason: str, weather: str) -> Reason:
    """A reason in which the weather takes the place of the drones' range or of the end of their day."""
    others = (part for part in reason.split(_SEPARATOR) if part not in {*RANGE_REASONS, DAY_TOO_SHORT})
    return combined(weather, *others)


def may_pass_by_tomorrow(reason: str) -> bool:
    """Whether a part of a reason is only that the present working day is too short."""
    return not {DAY_TOO_SHORT, SHIFT_TOO_SHORT}.isdisjoint(parts_of(reason))


def cure_figures(reasons: Iterable[str]) -> dict[str, dict[str, list[str]]]:
    """The cures of a run's reasons (`Record.reasons`) as plain JSON, to be merged into its figures."""
    return {_CURES_KEY: {str(text): sorted(map(str, as_reason(text).cures)) for text in reasons if text}}


def undelivered(figures: Mapping[str, Any]) -> dict[Reason, int]:
    """The number of undelivered orders for each reason, from a run's summary and its `cure_figures`."""
    cures = figures.get(_CURES_KEY, {})
    return {
        Reason(text, *cures[text]) if text in cures else as_reason(text): orders
        for text, orders in figures["undelivered_reasons"].items()
    }
