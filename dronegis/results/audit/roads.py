"""Trucks keep to the streets, the one-way rules and their speeds, or to their travel table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dronegis.arrays import Bools, Floats
from dronegis.geo.roads.obstacles import BANK_M, LARGEST_POND_M
from dronegis.geo.roads.rural import is_rural
from dronegis.results.audit.evidence import (
    SLACK_M,
    SLACK_MIN,
    SLACK_SHARE,
    Evidence,
    Fault,
    leg_faults,
    order_faults,
)
from dronegis.results.audit.road_speeds import street_speeds_kmh, usual_minutes
from dronegis.scenario import Trucks
from dronegis.scenario.feeder_vans import with_feeder_vans

_WATER_SLACK_M = 1.0


def trucks_on_roads(evidence: Evidence) -> Iterator[Fault]:
    """Every straight piece of a drive lies on a street, or on the square runs along an axis if it has a grid.

    A drive takes the time that the speeds of its roads and the factors of its hours give. On streets, it may take more.
    """
    drives = evidence.all_legs[evidence.all_legs["activity"] == "drive"]
    drives = drives.assign(usual_min=usual_minutes(evidence.scenario, drives))
    trucks, vans = evidence.scenario.trucks, with_feeder_vans(evidence.scenario).trucks
    if trucks.travel_table:
        yield from _by_the_table(evidence, drives)
        return
    if evidence.run.has_map:
        yield from _stops_on_the_same_bank(evidence)
    if trucks.network == vans.network:
        yield from _drives_of(evidence, trucks, drives)
    else:
        yield from _drives_of(evidence, trucks, drives[drives["kind"] != "feeder"])
        yield from _drives_of(evidence, vans, drives[drives["kind"] == "feeder"])


def _drives_of(evidence: Evidence, vehicle: Trucks, drives: pd.DataFrame) -> Iterator[Fault]:
    if drives.empty:
        return
    starts, ends, drive = _pieces(drives["shape"].to_numpy())
    length_m = np.linalg.norm(ends - starts, axis=1)
    real = length_m > SLACK_M
    starts, ends, drive, length_m = starts[real], ends[real], drive[real], length_m[real]

    def for_all_pieces(holds: Bools) -> Bools:
        return np.bincount(drive[~holds], minlength=len(drives)) == 0

    if not evidence.run.has_map:
        drives = drives.assign(needed_min=drives["km"] / vehicle.speed_kmh * 60)
        yield from leg_faults(
            drives,
            ((drives["usual_min"] - drives["needed_min"]).abs() <= SLACK_MIN) | drives["cut_off"],
            "drives {km:.3f} km in {minutes:.3f} min, which is not the speed of its hour",
        )
    if evidence.scenario.area.square_roads == "straight":
        direct_m = np.hypot(drives["end_x"] - drives["start_x"], drives["end_y"] - drives["start_y"])
        yield from leg_faults(
            drives, drives["metres"] <= direct_m + SLACK_M, "does not drive in a straight line"
        )
        return
    if not evidence.run.has_map:
        along_axis = np.abs(ends - starts).min(axis=1) <= SLACK_M
        yield from leg_faults(drives, for_all_pieces(along_axis), "cuts across the street grid")
        return

    on_street, limit_kmh = _streets_under(evidence, vehicle, starts, ends)
    yield from leg_faults(drives, for_all_pieces(on_street), "leaves the streets")
    yield from leg_faults(
        drives, for_all_pieces(~on_street | (limit_kmh > 0)), "drives against a one-way street"
    )
    speed_kmh = np.where(limit_kmh > 0, limit_kmh, np.inf)
    least_min = np.bincount(drive, length_m / 1000 / speed_kmh * 60, minlength=len(drives))
    # A drive is cut off by its mean speed, and not street by street.
    within_limits = (drives["usual_min"] >= least_min * (1 - SLACK_SHARE)) | drives["cut_off"]
    yield from leg_faults(
        drives, within_limits, "drives faster than the speed limits allow on these roads at this hour"
    )


def _stops_on_the_same_bank(evidence: Evidence) -> Iterator[Fault]:
    """No sea, lake or wide river lies between a truck and its customer. Houseboats and piers are not checked."""
    deliveries = evidence.deliveries
    deliveries = deliveries[deliveries["vehicle_id"].map(evidence.vehicles["kind"]) == "truck"]
    if deliveries.empty or evidence.run.water.empty:
        return
    water = shapely.union_all(shapely.make_valid(evidence.in_metres(evidence.run.water)["shape"].to_numpy()))
    doors_xy = deliveries[["x", "y"]].to_numpy(dtype=float)
    stops_xy = evidence.positions(deliveries["vehicle_id"], deliveries["delivered_min"])
    # Another rule reports a truck that is moving at the time, and so has no position.
    checked = np.isfinite(stops_xy).all(axis=1) & ~shapely.intersects_xy(water, doors_xy)
    walks = shapely.linestrings(np.stack([doors_xy[checked], stops_xy[checked]], axis=1))

    bodies = shapely.get_parts(water)
    west, south, east, north = shapely.bounds(bodies).T
    bodies = bodies[np.hypot(east - west, north - south) > LARGEST_POND_M + _WATER_SLACK_M]
    index = shapely.STRtree(walks)
    touched = bodies[np.unique(index.query(bodies, "intersects")[0])]
    _, wet = index.query(shapely.buffer(touched, -BANK_M - _WATER_SLACK_M), "intersects")
    is_dry = ~np.isin(np.arange(len(walks)), wet)
    yield from order_faults(deliveries[checked], is_dry, "is delivered by {vehicle_id} from across water")


def _by_the_table(evidence: Evidence, drives: pd.DataFrame) -> Iterator[Fault]:
    """Every whole drive joins two places of the travel table, in the table's time and distance."""
    rows = evidence.run.travel
    named = pd.concat(
        [
            evidence.depots.set_index("name")[["x", "y"]],
            evidence.orders.set_index("order_id")[["x", "y"]],
            evidence.points(evidence.run.pickups).set_index("name")[["x", "y"]],
        ]
    )
    named = named[~named.index.duplicated()]
    ends = np.hstack([named.reindex(rows[end]).to_numpy(dtype=float) for end in ("origin", "destination")])
    known = np.isfinite(ends).all(axis=1)  # an unfinished run lacks the orders that are still to be placed
    # A drive with no row near it gets the index after the last, and so NaN.
    _, row = KDTree(ends[known]).query(
        drives[["start_x", "start_y", "end_x", "end_y"]].to_numpy(dtype=float), distance_upper_bound=SLACK_M
    )
    drives = drives.assign(
        table_min=np.append(rows["seconds"][known] / 60, np.nan)[row],
        table_km=np.append(rows["metres"][known] / 1000, np.nan)[row],
    )
    listed = drives["table_min"].notna()
    yield from leg_faults(drives, listed | drives["cut_off"], "makes a drive that the travel table lacks")
    drives = drives[listed & ~drives["cut_off"]]
    on_time = (drives["usual_min"] - drives["table_min"]).abs() <= SLACK_MIN
    at_factor_1 = " at a speed factor of 1" if evidence.scenario.trucks.speed_by_hour else ""
    yield from leg_faults(
        drives, on_time, "drives {usual_min:.3f} min" + at_factor_1 + ", not the table's {table_min:.3f}"
    )
    as_long = (drives["km"] - drives["table_km"]).abs() * 1000 <= SLACK_M
    yield from leg_faults(drives, as_long, "drives {km:.3f} km, not the table's {table_km:.3f}")


def _pieces(lines: NDArray[np.object_]) -> tuple[Floats, Floats, NDArray[np.intp]]:
    """The start and end of each straight piece of some lines, and the line that it belongs to."""
    xy, line = shapely.get_coordinates(lines, return_index=True)
    same = line[:-1] == line[1:]
    return xy[:-1][same], xy[1:][same], line[1:][same]


def _streets_under(evidence: Evidence, vehicle: Trucks, starts: Floats, ends: Floats) -> tuple[Bools, Floats]:
    """Whether each piece lies on a street, and the vehicle's highest speed on those open in its direction, or 0."""
    streets = evidence.in_metres(evidence.run.streets)
    if "network" in streets:  # older runs have only the streets for vans
        streets = streets[streets["network"] == vehicle.network]
    tails, heads, street = _pieces(streets["shape"].to_numpy())
    blocks = np.asarray(shapely.linestrings(np.stack([tails, heads], axis=1)))
    # Trucks use the same few streets over and over.
    pieces, original = np.unique(np.hstack([starts, ends]), axis=0, return_inverse=True)
    starts, ends = pieces[:, :2], pieces[:, 2:]
    piece, block = shapely.STRtree(blocks).query(shapely.points((starts + ends) / 2), "dwithin", SLACK_M)
    covered = shapely.dwithin(blocks[block], shapely.points(starts[piece]), SLACK_M)
    covered &= shapely.dwithin(blocks[block], shapely.points(ends[piece]), SLACK_M)
    piece, block = piece[covered], block[covered]

    forward = ((ends - starts)[piece] * (heads - tails)[block]).sum(axis=1) > 0
    allowed = forward | ~streets["oneway"].to_numpy(dtype=bool)[street[block]]
    limit_kmh = np.zeros(len(pieces))
    may_be_rural = vehicle.rural_road_speeds_kmh is not None and vehicle.network == "drive"
    speed_kmh = street_speeds_kmh(vehicle, streets, may_be_rural and is_rural(streets["shape"].to_numpy()))
    np.maximum.at(limit_kmh, piece, speed_kmh[street[block]] * allowed)
    original = original.reshape(-1)
    return (np.bincount(piece, minlength=len(pieces)) > 0)[original], limit_kmh[original]
