"""The flights on the map page, each with its profile over the terrain and its ground risk, if the run has these."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from dronegis.english import counted
from dronegis.geo.ground_risk.sora import class_name
from dronegis.palette import COLOURS, RISK_COLOURS
from dronegis.results.terrain import parse_altitudes
from dronegis.viz.packing import MISSING, TICKS_PER_MIN, Grid, Json, encode_deltas, integers, row_indices

if TYPE_CHECKING:
    import geopandas as gpd

    from dronegis.results import Run
    from dronegis.viz.excerpt import Excerpt

MAX_PROFILE_POINTS = 400_000
"""The limit for all profiles together, unless that leaves fewer than the least number for each."""
_POINTS_PER_PROFILE = (12, 80)


@dataclass(frozen=True, eq=False)
class RiskGroup:
    """One row of the legend: the flights that have the same ground risk class, for the same reason."""

    label: str
    colour: str
    rows: np.ndarray
    """Their positions in `Run.flights`."""

    @property
    def amount(self) -> str:
        """The number of flights, as text."""
        return counted(len(self.rows), "flight")


def risk_groups(flights: gpd.GeoDataFrame | None) -> list[RiskGroup]:
    """Group `Run.flights` by class, from the lowest. Flights over land of unknown population come last."""
    if flights is None or "ground_risk_class" not in flights:
        return []
    groups = []
    for (is_unknown, risk_class), rows in sorted(
        flights.groupby(["over_unknown", "ground_risk_class"]).indices.items()
    ):
        name = class_name(risk_class)
        label = name[0].upper() + name[1:]
        if is_unknown:
            groups.append(RiskGroup(f"{label} (worst case)", COLOURS["unknown"], rows))
        else:
            groups.append(RiskGroup(label, RISK_COLOURS[min(int(risk_class), max(RISK_COLOURS))], rows))
    return groups


def pack_flights(run: Run, shown: Excerpt, groups: list[RiskGroup], grid: Grid) -> Json | None:
    """Pack the flights that are shown. The result is None if the run has neither terrain nor population."""
    if run.terrain is None and run.flights is None:
        return None
    legs = _fly_legs(shown.legs)
    if legs.empty:
        return None
    first, last = (legs.drop_duplicates("flight", keep=end) for end in ("first", "last"))
    lines = _joined(legs)
    data: Json = {
        "lines": grid.pack(lines),
        "vehicle": row_indices(first["vehicle_id"], run.vehicles["vehicle_id"]),
        "order": row_indices(first["order_id"], shown.orders["order_id"]),
        "start": integers(first["start_min"], TICKS_PER_MIN).tolist(),
        "end": integers(last["end_min"], TICKS_PER_MIN).tolist(),
        "metres": integers(legs.groupby("flight")["km"].sum(), 1000).tolist(),
    }
    if run.terrain is not None:
        data["profiles"] = _pack_profiles(run, legs, lines)
    if run.flights is not None:
        data["risk"] = _pack_risk(run.flights, first, groups)
        data["risk"]["isEstimate"] = run.summary["population_is_estimate"]
    return data


def _fly_legs(legs: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The `fly` legs, with the number of their flight. A detour around a zone is one flight of several legs."""
    legs = legs[legs["activity"] == "fly"].sort_values(["vehicle_id", "start_min"], kind="stable")
    destination = legs[["vehicle_id", "order_id", "depot_id"]].fillna("")
    is_continued = (destination == destination.shift()).all(axis=1) & (
        legs["start_min"] <= legs["end_min"].shift() + 1e-6
    )
    return legs.assign(flight=(~is_continued).to_numpy().cumsum() - 1)


def _joined(legs: gpd.GeoDataFrame) -> np.ndarray:
    """One line for each flight: the start of its first leg, and the end of every leg."""
    ends = shapely.get_coordinates(np.array(legs.geometry)).reshape(-1, 2, 2)
    flight = legs["flight"].to_numpy()
    is_kept = np.column_stack([np.diff(flight, prepend=-1) > 0, np.ones(len(flight), dtype=bool)])
    return np.asarray(shapely.linestrings(ends[is_kept], indices=np.repeat(flight, is_kept.sum(axis=1))))


def _pack_profiles(run: Run, legs: gpd.GeoDataFrame, lines: np.ndarray) -> Json:
    """Sample the ground and the recorded altitudes at equal steps. The figures come from all the altitudes."""
    assert run.terrain is not None
    points = int(np.clip(MAX_PROFILE_POINTS // len(lines), *_POINTS_PER_PROFILE))
    shares = np.linspace(0, 1, points)
    leg_altitudes_m, leg_km = [parse_altitudes(text) for text in legs["altitudes_m"]], legs["km"].to_numpy()
    altitude_m, xy = np.empty((len(lines), points)), np.empty((len(lines), points, 2))
    highest_m, climb_m = np.empty(len(lines)), np.empty(len(lines))
    lines_xy = run.terrain.projection.geometry_to_xy(lines)
    for flight, rows in legs.groupby("flight").indices.items():
        corners_km = np.append(0, leg_km[rows].cumsum())
        recorded_m = np.concatenate([leg_altitudes_m[row] for row in rows])
        recorded_km = np.concatenate(
            [
                np.linspace(corners_km[leg], corners_km[leg + 1], len(leg_altitudes_m[row]))
                for leg, row in enumerate(rows)
            ]
        )
        sampled_km = shares * corners_km[-1]
        altitude_m[flight] = np.interp(sampled_km, recorded_km, recorded_m)
        for axis, corners in enumerate(shapely.get_coordinates(lines_xy[flight]).T):
            xy[flight, :, axis] = np.interp(sampled_km, corners_km, corners)
        highest_m[flight], climb_m[flight] = recorded_m.max(), np.diff(recorded_m).clip(min=0).sum()
    ground_m = integers(run.terrain.grid.height_m(xy))
    return {
        "points": points,
        "groundM": encode_deltas(ground_m),
        "clearanceM": encode_deltas(integers(altitude_m).ravel() - ground_m),
        "highestM": integers(highest_m).tolist(),
        "climbM": integers(climb_m).tolist(),
    }


def _pack_risk(flights: gpd.GeoDataFrame, first_legs: gpd.GeoDataFrame, groups: list[RiskGroup]) -> Json:
    """Pack the row of `Run.flights` that each first leg belongs to."""
    group = np.full(len(flights), MISSING)
    for index, each in enumerate(groups):
        group[each.rows] = index
    legs = pd.DataFrame(first_legs[["flight", "vehicle_id", "start_min"]]).sort_values("start_min")
    table = pd.DataFrame(flights).assign(group=group).sort_values("start_min")
    rows = pd.merge_asof(legs, table, on="start_min", by="vehicle_id").sort_values("flight")
    return {
        "groups": [{"label": each.label, "colour": each.colour} for each in groups],
        "group": integers(rows["group"]).tolist(),
        "perKm2": integers(rows["people_per_km2"]).tolist(),
        "people": integers(rows["people_overflown"]).tolist(),
        "isOverUnknown": integers(rows["over_unknown"]).tolist(),
    }
