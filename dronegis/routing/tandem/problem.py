"""What the search is given, and how it writes a tour.

Place 0 is the depot at the start, places 1 to n are the parcels, and place n + 1 is the depot at the finish.
A tour is the driver's steps in order: `LOAD`, two steps for each parcel (`DRIVE` and `DELIVER`, or `LAUNCH`
and `RECOVER`), and among them the `DRIVE` home. Drones are alike, so a tour only counts those that are away.
All minutes count from the moment of planning.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats
from dronegis.routing.driving import USUAL_DRIVING, Driving

Records = NDArray[np.void]

LOAD, DRIVE, DELIVER, LAUNCH, RECOVER = range(5)
MOST_DRONES = 8
ROUNDING = 1e-9

FLIGHT = np.dtype([("minutes", "f8"), ("drain_min", "f8"), ("price", "f8")])
"""One leg of a sortie. `drain_min` is its energy, as the minutes of hovering that would use as much."""

WINDOW = np.dtype([("ready_min", "f8"), ("earliest_min", "f8"), ("due_min", "f8")])
"""When a parcel can be loaded, when its handover may begin, and when that should have ended."""

STEP = np.dtype(
    [
        ("kind", "i2"),
        ("away", "i2"),  # how many drones are away after this step
        ("parcel", "i4"),
        ("stop", "i4"),
        ("partner", "i4"),  # the step at the other end of the sortie
        ("minutes", "f8"),  # for a drive, with the parking after it
        ("end_min", "f8"),
        ("busy_min", "f8"),  # the end, if the driver never had to wait
        ("tail_min", "f8"),  # the least time from the start of this step to the end of the tour
        ("arrival_min", "f8"),  # of the drone to be recovered
        ("flat_min", "f8"),  # when that drone could hover no longer
        # The next four are used only if there are windows.
        ("wait_min", "f8"),  # of the launched drone, at its customer
        ("due_min", "f8"),  # the latest end of this step that makes its own parcel no later
        ("latest_min", "f8"),  # the latest start of this step that makes no parcel later
        ("late_parcels", "i4"),  # how many of the parcels from this step on are late
        ("awaited", "i4", MOST_DRONES),  # the steps that recover the drones which are away
    ],
    align=True,
)
"""A plan sets `kind`, `parcel` and `stop`; `timing.schedule` works out the rest."""

TOTAL = np.dtype(
    [
        ("steps", "i8"),
        ("start_min", "f8"),
        ("minutes", "f8"),
        ("price", "f8"),
        ("kg", "f8"),
        ("late_min", "f8"),
    ]
)
"""A whole tour. Loading begins at `start_min`, and it ends at `minutes`. Its price leaves out time and lateness."""


class Fleet(NamedTuple):
    """The limits and durations of one truck with its drones."""

    drones: int
    capacity_parcels: int
    capacity_kg: float
    shift_min: float
    load_min: float
    stop_min: float
    launch_min: float
    recovery_min: float
    drop_off_min: float
    battery_min: float
    """How long a drone could hover on its usable energy."""
    may_return: bool
    """Whether a drone may be recovered at the stop that it left."""
    wait_drain: float = 0.0
    """The energy of a minute's wait at a customer, in minutes of empty hovering. It is 0 for a drone that lands."""


class TandemPrices(NamedTuple):
    """The objective, beside the flights' own prices. The defaults make it the makespan."""

    makespan_per_min: float = 1.0
    drive_per_min: float = 0.0
    hover_per_min: float = 0.0
    truck_stop: float = 0.0
    drone_stop: float = 0.0
    late_per_min: float = 0.0
    """The search sets this, to steer away from lateness."""


class Problem(NamedTuple):
    """Tables over the n + 2 places. None needs to be symmetric or finite."""

    drive_min: Floats
    """The usual time of each drive."""
    outward: Records
    """The loaded `FLIGHT` to each parcel (row) from each stop (column)."""
    onward: Records
    """The empty `FLIGHT` from each parcel (row) to each stop (column)."""
    weight_kg: Floats
    may_fly: Bools
    fleet: Fleet
    prices: TandemPrices
    windows: Records = np.zeros(0, WINDOW)
    """The `WINDOW` of each place. It is empty if no parcel has a ready time, a window or a deadline."""
    driving: Driving = USUAL_DRIVING
    """The parking and the speeds by hour."""


class Tours(NamedTuple):
    """A row of `STEP` and a `TOTAL` for each truck."""

    steps: Records
    totals: Records

    def of(self, truck: int) -> Records:
        """The steps of one truck."""
        return self.steps[truck, : self.totals[truck]["steps"]]
