"""The tables of a run, prepared for the checks, and the faults that the checks find in them."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.flight.wind import Forecast
from dronegis.weather.conditions import Conditions
from dronegis.weather.limits import Limits
from dronegis.working_days import DAY_MIN, Hours, WorkingDays

if TYPE_CHECKING:
    from dronegis.results.run import Run

SLACK_M = 0.05
SLACK_MIN = 1e-6
SLACK_SHARE = 1e-3
"""Lengths differ a little between the model's projection and the audit's."""


class Fault(NamedTuple):
    """What a check finds: the order, vehicle or depot concerned, and the rest of a sentence about it."""

    subject: str
    detail: str


class Evidence:
    """The tables of a run as plain DataFrames, with the geometry in metres in the column `shape`.

    Attributes:
        orders: The orders, with the coordinates `x` and `y`.
        depots: The depots by `depot_id`, with `x` and `y`.
        vehicles: The vehicles by `vehicle_id`, with the `x` and `y` at which they start.
        legs: The legs, sorted by vehicle and then by time. The added columns are the coordinates of both
            ends, `metres`, `minutes`, `is_carried` (the leg of a drone that belongs to a truck) and
            `cut_off` (the leg may have been under way when an unfinished run was read).
        feeder_legs: The legs of the feeder vans, in the same form.
        terrain: The terrain, or None if the run has none.
        hills: The same, but None also if it is flat.
        read_at_min: The minute at which an unfinished run was read; infinite for a finished run.
    """

    def __init__(self, run: "Run") -> None:
        self.run, self.scenario, self.summary = run, run.scenario, run.summary
        self.terrain = run.terrain
        if self.scenario.area.elevation and run.terrain is None:
            raise InputError("the run cannot be audited, since it used area.elevation and has no terrain")
        self.hills = run.terrain if run.terrain and not run.terrain.grid.is_flat else None
        self.orders = self.points(run.orders)
        self.depots = self.points(run.depots).set_index("depot_id")
        self.vehicles = self.points(run.vehicles).set_index("vehicle_id")
        last_min = np.max(run.legs["end_min"].to_numpy(), initial=0)
        self.read_at_min = np.inf if run.summary["finished"] else last_min - SLACK_MIN
        self.legs = self._prepared(run.legs)
        # An unfinished run lists only the whole legs of a feeder van.
        self.feeder_legs = (
            self._prepared(run.feeder_legs).assign(cut_off=False) if len(run.feeder_legs) else self.legs[:0]
        )

    def _prepared(self, table: gpd.GeoDataFrame) -> pd.DataFrame:
        legs = self.in_metres(table).sort_values(["vehicle_id", "start_min", "end_min"], ignore_index=True)
        shapes = legs["shape"].to_numpy()
        return legs.assign(
            **_coordinates(shapely.get_point(shapes, 0), "start_"),
            **_coordinates(shapely.get_point(shapes, -1), "end_"),
            metres=shapely.length(shapes),
            minutes=legs["end_min"] - legs["start_min"],
            is_carried=self.is_carried(legs["vehicle_id"]),
            cut_off=~legs["vehicle_id"].duplicated(keep="last") & (legs["end_min"] >= self.read_at_min),
        )

    def is_carried(self, vehicle_ids: pd.Series) -> pd.Series:
        """Whether each vehicle is a drone that rides on a truck."""
        return vehicle_ids.isin(self.vehicles.index[self.vehicles["truck_id"] != ""])

    @cached_property
    def all_legs(self) -> pd.DataFrame:
        """`legs` with its own index, and then `feeder_legs`."""
        return (
            pd.concat([self.legs, self.feeder_legs], ignore_index=True)
            if len(self.feeder_legs)
            else self.legs
        )

    @cached_property
    def flights_on_terrain(self) -> pd.DataFrame:
        """The `fly` rows of `legs`, with the column `track`: their lines in the metres of the terrain."""
        assert self.terrain is not None
        flights = self.legs[(self.legs["activity"] == "fly") & self.legs["start_x"].notna()]
        lonlat = self.run.projection.geometry_to_lonlat(flights["shape"].to_numpy())
        return flights.assign(track=self.terrain.projection.geometry_to_xy(lonlat))

    @cached_property
    def on_duty(self) -> pd.DataFrame:
        """The legs that need a driver or an operator: all but refills, and waiting empty at a depot."""
        legs = self.legs
        is_parked = (legs["activity"] == "wait") & (legs["depot_id"] != "") & (legs["load_kg"] == 0)
        return legs[~is_parked & ~legs["activity"].isin(["charge", "queue", "swap"])]

    @cached_property
    def working_days(self) -> WorkingDays:
        """The scenario's working days, with the dates and any inferred hours taken from the `days` table."""
        table = self.run.days
        if table.empty or table["close_min"].isna().all():
            return WorkingDays.of(self.scenario)
        first = table.iloc[0]
        if self.scenario.schedule.is_set:
            first_date = (
                date.fromisoformat(first["date"]) - timedelta(int(first["day"])) if first["date"] else None
            )
            return WorkingDays.of(self.scenario, first_date)
        close_min = first["close_min"] - DAY_MIN * first["day"]
        opening = Hours(((close_min - DAY_MIN, close_min),), listed_days=tuple(table["day"].tolist()))
        return replace(WorkingDays.of(self.scenario), opening=opening, is_inferred=True)

    @cached_property
    def forecast(self) -> Forecast:
        """The scenario's `[wind]`, or the saved hours of its weather file, judged again by the scenario's limits."""
        if not self.scenario.weather.file:
            return Forecast(self.scenario)
        table = self.run.weather
        if table.empty:
            raise InputError(
                "the run cannot be audited, since it used a weather file and has no weather table"
            )
        wind_kmh, from_deg, gust_kmh, rain_mm, temp_c = (
            table[name].to_numpy(dtype=float)
            for name in ("wind_kmh", "from_deg", "gust_kmh", "rain_mm", "temp_c")
        )
        causes = Limits.of(self.scenario).causes(wind_kmh, gust_kmh, rain_mm, temp_c)
        hours = Conditions(wind_kmh, from_deg, gust_kmh, rain_mm, temp_c, causes, np.isfinite(wind_kmh))
        return Forecast(self.scenario, hours=hours, first_min=float(table["start_min"].iloc[0]))

    @cached_property
    def staffed_hours(self) -> dict[str, Hours]:
        """The hours of each truck, and of each drone that is based at a depot."""
        kinds = self.vehicles["kind"][self.vehicles["truck_id"] == ""]
        return {
            vehicle: self.working_days.staffed_hours(kind, number)
            for kind in ("drone", "truck")
            for number, vehicle in enumerate(kinds.index[kinds == kind])
        }

    def daily_limit_min(self, limit_min: float, minutes: pd.Series) -> Floats:
        """When a limit such as `trucks.shift_min` falls on the last working day that has opened by each minute."""
        openings_min = self.run.days["open_min"].tolist() or [0.0]
        limits_min = np.array(
            [self.working_days.daily_limit_min(limit_min, minute) for minute in openings_min]
        )
        return limits_min[np.maximum(np.searchsorted(openings_min, minutes, side="right") - 1, 0)]

    @cached_property
    def orders_by_id(self) -> pd.DataFrame:
        """The orders by `order_id`."""
        return self.orders.drop_duplicates("order_id").set_index("order_id")

    @cached_property
    def loadings(self) -> pd.DataFrame:
        """One row for each time that a parcel was loaded at a depot or pickup, whether or not it was delivered."""
        columns = ["order_id", "vehicle_id", "depot_id", "loaded_min"]
        # A parcel for a carried drone is loaded by the truck, and `carries` has a row for that.
        loaded = self.orders["loaded_min"].notna() & ~self.is_carried(self.orders["vehicle_id"])
        loadings = pd.concat([self.orders.loc[loaded, columns], self.run.carries[columns]], ignore_index=True)
        details = self.orders_by_id[["pickup_id", "pickup_lon", "pickup_lat", "origin_id", "ready_min"]]
        details = details.reindex(loadings["order_id"]).set_axis(loadings.index)
        return pd.concat([loadings, details.fillna({"pickup_id": "", "origin_id": ""})], axis=1)

    @cached_property
    def cargo(self) -> pd.DataFrame:
        """One row for each ride of a parcel on a drone or a truck. `unloaded_min` is NaN while it is on board."""
        columns = ["vehicle_id", "weight_kg", "loaded_min", "unloaded_min"]
        loaded = self.orders[self.orders["loaded_min"].notna()]
        return pd.concat(
            [loaded.assign(unloaded_min=loaded["delivered_min"])[columns], self.run.carries[columns]]
        )

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """The rows of `orders` that were delivered."""
        return self.orders[self.orders["status"] == "delivered"]

    def to_nearest_depot_m(self, xy: pd.DataFrame) -> Floats:
        """The straight distance from each row of x and y to the nearest depot."""
        return np.asarray(KDTree(self.depots[["x", "y"]]).query(xy.to_numpy(dtype=float))[0])

    def in_metres(self, table: gpd.GeoDataFrame) -> pd.DataFrame:
        """A layer with its geometry projected."""
        shapes = self.run.projection.geometry_to_xy(table.geometry.to_numpy())
        return pd.DataFrame(table).drop(columns="geometry").assign(shape=shapes).reset_index(drop=True)

    def points(self, table: gpd.GeoDataFrame) -> pd.DataFrame:
        """A layer of points with its x and y."""
        table = self.in_metres(table)
        return table.assign(**_coordinates(table["shape"].to_numpy()))

    def positions(self, vehicle_ids: pd.Series, minutes: pd.Series) -> Floats:
        """Where each vehicle stood at each minute: NaN if it was moving, or if there is no such vehicle."""
        xy = self.vehicles[["x", "y"]].reindex(vehicle_ids).to_numpy(dtype=float, copy=True)
        legs_of = self.legs.groupby("vehicle_id").indices
        start_min, end_min, metres = (
            self.legs[name].to_numpy() for name in ("start_min", "end_min", "metres")
        )
        end_xy = self.legs[["end_x", "end_y"]].to_numpy()
        for vehicle, asked in vehicle_ids.groupby(vehicle_ids.to_numpy()).indices.items():
            if vehicle not in legs_of:
                continue
            own, when = np.asarray(legs_of[vehicle]), minutes.to_numpy()[asked]
            last = np.searchsorted(start_min[own], when - SLACK_MIN) - 1
            latest = own[last]
            moving = (metres[latest] > SLACK_M) & (end_min[latest] > when + SLACK_MIN)
            stood = np.where(moving[:, None], np.nan, end_xy[latest])
            xy[asked[last >= 0]] = stood[last >= 0]
        return xy


def _coordinates(points: NDArray[np.object_], prefix: str = "") -> dict[str, Floats]:
    return {f"{prefix}x": shapely.get_x(points), f"{prefix}y": shapely.get_y(points)}


def parcels_on_board(
    cargo: pd.DataFrame, vehicle_ids: pd.Series, minutes: pd.Series
) -> tuple[Floats, Floats]:
    """The number and the weight of the parcels on each vehicle at each minute, from rows like `Evidence.cargo`."""
    parcels, load_kg = np.zeros(len(minutes)), np.zeros(len(minutes))
    rides_of, weight_kg = cargo.groupby("vehicle_id").indices, cargo["weight_kg"].to_numpy(dtype=float)
    changes = [
        (cargo[column].to_numpy(dtype=float), sign)
        for column, sign in (("loaded_min", 1), ("unloaded_min", -1))
    ]
    for vehicle, rows in vehicle_ids.groupby(vehicle_ids.to_numpy()).indices.items():
        rides, when = np.asarray(rides_of.get(vehicle, []), dtype=int), minutes.to_numpy()[rows]
        for change_min, sign in changes:
            by_time = rides[change_min[rides].argsort()]
            count = np.searchsorted(change_min[by_time], when, side="right")
            parcels[rows] += sign * count
            load_kg[rows] += sign * np.append(0, weight_kg[by_time].cumsum())[count]
    return parcels, load_kg


def figure_faults(evidence: Evidence, figures: Mapping[Any, Any], source: str) -> Iterator[Fault]:
    """Yield a fault for each figure that the summary states differently. NaN stands for one that does not exist."""
    for key, value in figures.items():
        stated = evidence.summary[key]
        if stated is None or pd.isna(value):
            agrees = stated is None and pd.isna(value)
        else:
            agrees = isinstance(stated, int | float) and math.isclose(
                stated, value, rel_tol=1e-6, abs_tol=1e-6
            )
        if not agrees:
            yield Fault(key, f"is {stated}, but {source} {value}")


def order_faults(orders: pd.DataFrame, holds: Any, detail: str) -> Iterator[Fault]:
    """Yield a fault for each order for which `holds` is false. `detail` is a template of its columns."""
    for row in _failing(orders, holds):
        yield Fault(f"order {row['order_id']}", detail.format_map(row))


def leg_faults(legs: pd.DataFrame, holds: Any, detail: str) -> Iterator[Fault]:
    """Yield a fault for each leg for which `holds` is false. `detail` is a template of its columns."""
    for row in _failing(legs, holds):
        yield Fault(str(row["vehicle_id"]), f"at minute {row['start_min']:.2f} {detail.format_map(row)}")


def _failing(rows: pd.DataFrame, holds: Any) -> list[dict[Any, Any]]:
    fails = ~np.asarray(holds, dtype=bool)
    # Selecting no rows takes pandas longer than most checks do.
    return rows[fails].to_dict("records") if fails.any() else []
