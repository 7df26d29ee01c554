"""What happened in a run, as packed rows: the model writes them, and every result derives from them."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.files.reading_report import ReadingReport
from dronegis.flight.wind import Forecast
from dronegis.geo import City, Roads
from dronegis.geo.air.zones import Zones
from dronegis.geo.depots.sites import DepotSites
from dronegis.geo.population.population import Population
from dronegis.geo.terrain.grid import Terrain
from dronegis.rows import Rows
from dronegis.scenario import Scenario
from dronegis.working_days import WorkingDays

ACTIVITIES = (
    "fly",
    "drive",
    "take_off",
    "land",
    "load",
    "deliver",
    "charge",
    "wait",
    "queue",
    "swap",
    "launch",
    "hover",
    "recover",
    "unload",
    "park",
)
FLY, DRIVE, TAKE_OFF, LAND, LOAD, DELIVER, CHARGE, WAIT, QUEUE, SWAP, LAUNCH, HOVER, RECOVER, UNLOAD, PARK = (
    range(len(ACTIVITIES))
)

STATUSES = ("pending", "delivered", "undelivered")
PENDING, DELIVERED, UNDELIVERED = range(len(STATUSES))

INCIDENTS = ("turned back", "forced landing", "breakdown")
TURNED_BACK, FORCED_LANDING, BREAKDOWN = range(len(INCIDENTS))

NONE = -1
"""In place of the index of a vehicle, an order or a depot."""


class Leg(NamedTuple):
    """A stretch of one vehicle's day, in which position and charge change at a steady rate."""

    vehicle: int
    activity: int
    order: int
    depot: int
    start_min: float
    end_min: float
    start_x: float
    start_y: float
    end_x: float
    end_y: float
    start_wh: float
    end_wh: float
    metres: float
    load_kg: float

    def until(self, minute: float) -> "Leg":
        """The part that is done by `minute`. A drive keeps its destination, by which its route is found."""
        if minute >= self.end_min:
            return self
        vehicle, activity, order, depot, start_min, end_min, x0, y0, x1, y1, wh0, wh1, metres, load_kg = self
        share = (minute - start_min) / (end_min - start_min)
        x, y, wh = x0 + share * (x1 - x0), y0 + share * (y1 - y0), wh0 + share * (wh1 - wh0)
        if activity == DRIVE:
            x, y = x1, y1
        fields = (
            vehicle,
            activity,
            order,
            depot,
            start_min,
            minute,
            x0,
            y0,
            x,
            y,
            wh0,
            wh,
            share * metres,
            load_kg,
        )
        return new_leg(fields)


new_leg: Callable[[tuple[float, ...]], Leg] = partial(tuple.__new__, Leg)
"""A leg from all its fields, three times as fast as its own constructor."""


class Outcome(NamedTuple):
    """An order and what became of it. A time that has not come is NaN; reasons index `Journal.reasons`."""

    order: int
    status: int
    vehicle: int
    depot: int
    why_not_drone: int
    reason: int
    x: float
    y: float
    weight_kg: float
    placed_min: float
    deadline_min: float
    loaded_min: float
    delivered_min: float
    return_min: float
    """How long the vehicle travelled empty, under this order's plan, to collect it."""


class Stay(NamedTuple):
    """A spare battery's time at a depot, from one drone to the next. A time that has not come is NaN."""

    battery: int
    depot: int
    from_vehicle: int
    to_vehicle: int
    left_min: float
    left_wh: float
    charge_start_min: float
    charge_end_min: float
    fitted_min: float


class Incident(NamedTuple):
    """A drone turned back, had to land or broke down: `kind` indexes INCIDENTS."""

    vehicle: int
    kind: int
    minute: float
    x: float
    y: float


class Carry(NamedTuple):
    """A parcel that a vehicle carried and did not deliver: it turned back, or gave it to its drone."""

    order: int
    vehicle: int
    depot: int
    weight_kg: float
    loaded_min: float
    unloaded_min: float


class Terms(NamedTuple):
    """The details of an order that has any. Without a pickup, its position is NaN and its index is NONE."""

    order: int
    pickup: int
    pickup_x: float
    pickup_y: float
    origin: int
    ready_min: float
    earliest_min: float
    pickup_deadline_min: float
    priority: float


class Transfer(NamedTuple):
    """A parcel's ride on a feeder van, from the start of loading to the end of unloading."""

    order: int
    feeder: int
    warehouse: int
    hub: int
    loaded_min: float
    unloaded_min: float


def time_split(outcomes: NDArray[np.void]) -> dict[str, Floats]:
    """Delivery time as the sum of waiting, return and service time: Grippa et al. (2019), section 3.2."""
    service_min = outcomes["delivered_min"] - outcomes["loaded_min"]
    return_min = np.where(np.isnan(service_min), np.nan, outcomes["return_min"])
    waiting_min = np.maximum(outcomes["loaded_min"] - outcomes["placed_min"] - return_min, 0)
    return {"waiting_min": waiting_min, "return_min": return_min, "service_min": service_min}


class Journal:
    """Every finished leg, settled order and ended stay of a battery, in the order in which they ended."""

    def __init__(self) -> None:
        self.legs = Rows(Leg)
        self.outcomes = Rows(Outcome)
        self.stays = Rows(Stay)
        self.incidents = Rows(Incident)
        self.carries = Rows(Carry)
        self.terms = Rows(Terms)
        self.transfers = Rows(Transfer)
        self.feeder_legs = Rows(Leg)
        """The legs of the feeder vans, numbered apart from the fleet. The first run of a run ends at minute 0."""
        self.pickup_names: list[str] = []
        """The name of each pickup, or "", by its index."""
        self.order_ids: dict[int, str] = {}
        """The user's own names, by order index."""
        self.notes: Counter[str] = Counter()
        """What policies have remarked, and how often."""
        self.reasons = {"": 0}

    def code_of(self, reason: str) -> int:
        """The number that stands for a reason."""
        return self.reasons.setdefault(reason, len(self.reasons))


@dataclass(frozen=True)
class Record:
    """A journal up to some moment, with all that is needed to read it."""

    scenario: Scenario
    city: City
    roads: Roads
    depots: DepotSites
    bases: tuple[int, ...]
    """The depot at which each vehicle started: the drones, then the trucks."""
    legs: NDArray[np.void]
    outcomes: NDArray[np.void]
    stays: NDArray[np.void]
    incidents: NDArray[np.void]
    carries: NDArray[np.void]
    order_ids: Mapping[int, str]
    order_extras: Mapping[str, Mapping[str, str]]
    """For each of the user's own columns, its text by order id."""
    notes: Mapping[str, int]
    reasons: tuple[str, ...]
    finished: bool
    zones: Zones
    input_reports: tuple[ReadingReport, ...]
    terms: NDArray[np.void]
    pickup_names: tuple[str, ...]
    transfers: NDArray[np.void]
    feeder_legs: NDArray[np.void]
    feeder_bases: tuple[int, ...]
    """The warehouse of each feeder van."""
    working_days: WorkingDays
    forecast: Forecast
    population: Population | None = None
    terrain: Terrain | None = None

    @property
    def last_min(self) -> float:
        """The last minute at which a vehicle was at work or an order was placed."""
        return float(max(self.legs["end_min"].max(initial=0.0), self.outcomes["placed_min"].max(initial=0.0)))


def depot_id(index: int) -> str:
    """What users call a depot."""
    return f"depot-{index + 1}"


def vehicle_id(index: int, drones: int) -> str:
    """What users call a vehicle, in a fleet whose first `drones` vehicles are drones."""
    return f"drone-{index + 1}" if index < drones else f"truck-{index - drones + 1}"
