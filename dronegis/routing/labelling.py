"""Multi-stop drone trips by backward labelling: Beraldi et al. (2024), Algorithms 3 and 4.

The argument `airframe` is the array `Airframe.table`.
"""

import math
from typing import NamedTuple

import numpy as np

from dronegis.arrays import Bools, Floats, Ints
from dronegis.compiling import compiled
from dronegis.flight.table import DROP_OFF_MIN, PAYLOAD_KG, USABLE_WH, drop_off_wh, leg_wh, power_at

Stops = Ints


class Limits(NamedTuple):
    """The limits of a trip, besides the payload and the battery."""

    margin: float = 0.0
    """The normal quantile of the confidence, times the standard deviation of a leg's energy as a share."""
    longest_min: float = math.inf
    """The longest time from the first take-off to the last landing."""


@compiled
def trip_wh(
    stops: Stops, flight_min: Floats, weight_kg: Floats, airframe: Floats, limits: Limits
) -> tuple[float, float]:
    """Return a round trip's mean energy, and the energy that it needs under the chance constraint (6).

    The depot is the last row and column of `flight_min`. Where speeds are uncertain, the need also covers
    turning for home from any stop with the rest of the load, because a drone must always be able to return.
    """
    load_kg = 0.0
    for stop in stops:
        load_kg += weight_kg[stop]
    here, mean_wh, squares, needed_wh = -1, 0.0, 0.0, 0.0
    power = power_at(airframe, load_kg)
    home_wh = 0.0
    for stop in stops:
        flight_wh = leg_wh(airframe, power, flight_min[here, stop], False, here >= 0, True)
        here, mean_wh, squares = stop, mean_wh + flight_wh, squares + flight_wh**2
        mean_wh += drop_off_wh(airframe, load_kg)
        load_kg -= weight_kg[stop]
        power = power_at(airframe, load_kg)
        home_wh = leg_wh(airframe, power, flight_min[here, -1], False, True, False)
        if limits.margin:
            spread_wh = limits.margin * math.sqrt(squares + home_wh**2)
            needed_wh = max(needed_wh, mean_wh + home_wh + spread_wh)
    return mean_wh + home_wh, max(needed_wh, mean_wh + home_wh)


def build_trips(
    flight_min: Floats,
    weight_kg: Floats,
    airframe: Floats,
    limits: Limits,
    *,
    by_distance: bool = False,
    breadth: int = 5,
    max_labels: int = 250,
) -> tuple[list[tuple[int, ...]], bool]:
    """Return the trips that cannot be extended further, and whether `max_labels` cut the search short.

    Customers are numbered from the most urgent, and the depot comes last in `flight_min`. A trip grows from
    its end, by each of the `breadth` (the paper's sigma) most urgent or nearest customers that fit. The
    search is repeated for those left out, so every customer that can be served alone is on some trip.
    """
    trips: list[tuple[int, ...]] = []
    left, was_cut = np.arange(len(weight_kg)), False
    while len(left):
        labels, visited = np.empty((1, 0), dtype=np.int64), np.zeros(len(weight_kg), dtype=bool)
        labels, *_ = _extend(labels, left, flight_min, weight_kg, airframe, limits, by_distance, breadth)
        if not len(labels):
            break
        energy_wh = np.array([trip_wh(label, flight_min, weight_kg, airframe, limits)[0] for label in labels])
        while len(labels):
            longer, longer_wh, is_full = _extend(
                labels, left, flight_min, weight_kg, airframe, limits, by_distance, breadth
            )
            full = labels[is_full]
            visited[full] = True
            trips += map(tuple, full[_undominated(np.sort(full), energy_wh[is_full])].tolist())
            # Two sequences of the same stops extend differently unless they begin at the same one.
            kept = _undominated(np.column_stack([longer[:, 0], np.sort(longer)]), longer_wh)
            was_cut |= len(kept) > max_labels
            labels, energy_wh = longer[kept[:max_labels]], longer_wh[kept[:max_labels]]
        left = left[~visited[left]]
    return trips, was_cut


def _undominated(keys: Stops, energy_wh: Floats) -> Stops:
    """Return the row of least energy for each distinct key, sorted by energy."""
    rows = np.lexsort((energy_wh, *keys.T))
    is_first = np.ones(len(rows), dtype=bool)
    is_first[1:] = (keys[rows[1:]] != keys[rows[:-1]]).any(axis=1)
    return rows[is_first][np.argsort(energy_wh[rows[is_first]], kind="stable")]


@compiled
def _extend(
    labels: Stops,
    customers: Stops,
    flight_min: Floats,
    weight_kg: Floats,
    airframe: Floats,
    limits: Limits,
    by_distance: bool,
    breadth: int,
) -> tuple[Stops, Floats, Bools]:
    """Return the labels with one more stop in front, their mean energy, and which given labels were full."""
    count, length = labels.shape
    breadth = min(breadth, len(customers))
    longer, energy_wh = np.empty((count * breadth, length + 1), dtype=np.int64), np.empty(count * breadth)
    is_full, made = np.ones(count, dtype=np.bool_), 0
    for row in range(count):
        label = labels[row]
        first = label[0] if length else -1
        room_kg, spare_min, after = airframe[PAYLOAD_KG], limits.longest_min - airframe[DROP_OFF_MIN], -1
        for stop in label[::-1]:
            room_kg -= weight_kg[stop]
            spare_min -= flight_min[stop, after] + airframe[DROP_OFF_MIN]
            after = stop
        candidates = customers[weight_kg[customers] <= room_kg]
        if by_distance:
            candidates = candidates[np.argsort(flight_min[:, first][candidates], kind="mergesort")]
        enough = made + breadth
        for customer in candidates:
            if flight_min[-1, customer] + flight_min[customer, first] > spare_min or customer in label:
                continue
            longer[made, 0] = customer
            for place in range(length):
                longer[made, place + 1] = label[place]
            energy_wh[made], needed_wh = trip_wh(longer[made], flight_min, weight_kg, airframe, limits)
            if needed_wh <= airframe[USABLE_WH]:
                is_full[row], made = False, made + 1
                if made == enough:
                    break
    return longer[:made], energy_wh[:made], is_full
