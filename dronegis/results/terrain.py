"""The terrain under a run: its file in the run folder, the altitudes of the legs, and what it cost the drones."""

import math
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.flight.airframe import Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.flight.wind import CALM
from dronegis.geo import Projection
from dronegis.geo.terrain.grid import Terrain
from dronegis.journal import FLY, Record

_ENDS = ["start_x", "start_y", "end_x", "end_y"]


@dataclass(frozen=True)
class RunTerrain:
    """The terrain that a run used.

    Attributes:
        grid: The heights above sea level, on a grid in metres.
        projection: Converts between longitude and latitude and those metres.
    """

    grid: Terrain
    projection: Projection

    def height_m(self, lonlat: ArrayLike) -> Floats:
        """The height of the ground above sea level.

        Args:
            lonlat: Longitudes and latitudes in degrees, shape (n, 2).

        Returns:
            The heights in metres. They are NaN for positions beyond the grid.
        """
        xy = self.projection.to_xy(lonlat)
        return np.where(self.grid.covers(xy), self.grid.height_m(xy), np.nan)

    def write(self, path: Path) -> None:
        """Write the terrain as NumPy arrays, which can be read back without a raster library."""
        grid, projection = self.grid, self.projection
        np.savez_compressed(
            path,
            heights_m=grid.heights_m,
            origin_xy=np.array(grid.origin, dtype=float),
            cell_m=float(grid.cell_m),
            centre_lonlat=np.array([projection.lon, projection.lat], dtype=float),
            is_unknown=np.zeros_like(grid.heights_m, dtype=bool)
            if grid.is_unknown is None
            else grid.is_unknown,
            radius_m=projection.radius_m or 0.0,
        )

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read what `write` wrote.

        Raises:
            InputError: If the file is missing or damaged.
        """
        try:
            with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
                west, south = map(float, arrays["origin_xy"])
                lon, lat = map(float, arrays["centre_lonlat"])
                heights_m = arrays["heights_m"]
                is_unknown = arrays["is_unknown"].astype(bool).reshape(heights_m.shape)
                grid = Terrain((west, south), float(arrays["cell_m"]), heights_m, is_unknown=is_unknown)
                return cls(grid, Projection(lon, lat, float(arrays["radius_m"]) or None))
        except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error):
            raise InputError(f"{path} is missing or damaged, and this run needs its terrain") from None


def altitude_texts(terrain: Terrain, altitude_m: float, legs: NDArray[np.void]) -> NDArray[np.object_]:
    """For each `fly` leg of a journal, the drone's altitudes above sea level as text. Other legs get "".

    The altitudes are at equal steps from the start to the end, and a step is no longer than a cell of the terrain.
    """
    texts = np.full(len(legs), "", dtype=object)
    flights = np.flatnonzero(legs["activity"] == FLY)
    for row, (x, y, end_x, end_y) in zip(flights, legs[_ENDS][flights].tolist(), strict=True):
        steps = max(math.ceil(math.hypot(end_x - x, end_y - y) / terrain.cell_m), 1)
        xy = np.outer(np.arange(steps + 1) / steps, (end_x - x, end_y - y)) + np.array([x, y])
        texts[row] = " ".join([f"{metres:.1f}" for metres in (terrain.height_m(xy) + altitude_m).tolist()])
    return texts


def parse_altitudes(text: object) -> Floats:
    """The metres in a cell of the column `altitudes_m`. The array is empty if the cell is not a list of numbers."""
    try:
        return np.array(text.split() if isinstance(text, str) else [], dtype=float)
    except ValueError:
        return np.empty(0)


def terrain_figures(record: Record) -> dict[str, float | None]:
    """The time that following the terrain adds to the drones' cruises, in calm air and at the nominal speed."""
    flights = record.legs[record.legs["activity"] == FLY]
    ground_m = float(flights["metres"].sum())
    if record.terrain is None or record.terrain.is_flat or not ground_m:
        return {"terrain_added_min": None, "terrain_added_share": None}
    airframe = Airframe.of(record.scenario.drones)
    following = TerrainFollowing(record.terrain, airframe)
    level_m = sum(following.level_m(ends[:2], ends[2:], CALM) for ends in flights[_ENDS].tolist())
    added_m = max(level_m - ground_m, 0.0)
    return {"terrain_added_min": airframe.cruise_min(added_m), "terrain_added_share": added_m / ground_m}
