"""Tours under revision: parcels go out and in, and the changes are kept or taken back."""

from typing import NamedTuple

from dronegis.arrays import Bools, Floats, Ints
from dronegis.compiling import compiled
from dronegis.routing.tandem.problem import Records

NOWHERE = -1


class Draft(NamedTuple):
    """The tours being changed, with the search's working space."""

    steps: Records
    totals: Records
    truck_of: Ints
    """The truck of each place, or `NOWHERE`."""
    changed: Bools
    """By truck."""
    tried: Bools
    pool: Ints
    """The parcels that are to be put back."""
    delays_min: Floats
    neighbours: Ints
    """The parcels nearest to each place, nearest first."""


@compiled
def copy_tour(steps: Records, totals: Records, to_steps: Records, to_totals: Records, truck: int) -> None:
    """Copy one truck's tour, with its timing."""
    to_totals[truck] = totals[truck]
    for index in range(totals[truck]["steps"] + 1):
        to_steps[truck, index] = steps[truck, index]


@compiled
def add_step(tour: Records, size: int, after: int, kind: int, parcel: int, stop: int) -> None:
    """Put a step into a tour that has `size` of them."""
    for index in range(size, after + 1, -1):
        step, earlier = tour[index], tour[index - 1]
        step["kind"], step["parcel"], step["stop"] = earlier["kind"], earlier["parcel"], earlier["stop"]
    step = tour[after + 1]
    step["kind"], step["parcel"], step["stop"] = kind, parcel, stop
