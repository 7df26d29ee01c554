"""Pack geometry and tables as columns of small integers, to keep the page small. `assets/unpack.js` unpacks them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

Json = dict[str, Any]

TICKS_PER_MIN = 100
"""Times are stored as whole numbers of ticks. A tick is 0.01 minutes."""
MISSING = -1
_UNIT_M = 0.25
_EARTH_RADIUS_M = 6_378_137


@dataclass(frozen=True)
class Grid:
    """Integer Web Mercator coordinates, east and south of an origin. One unit is 0.25 m on the ground."""

    lon: float
    lat: float

    @property
    def units_per_radian(self) -> float:
        """The scale of the grid."""
        return float(_EARTH_RADIUS_M * np.cos(np.radians(self.lat)) / _UNIT_M)

    def describe(self) -> Json:
        """Return the values that the page needs to convert grid units to longitude and latitude."""
        return {"lon": self.lon, "lat": self.lat, "unitsPerRadian": self.units_per_radian, "unitM": _UNIT_M}

    def to_metres(self, lonlat: np.ndarray) -> np.ndarray:
        """Convert positions of shape (n, 2) to metres east and north of the origin, without rounding."""
        east = np.radians((lonlat[:, 0] - self.lon + 180) % 360 - 180)
        north = mercator_y(lonlat[:, 1]) - mercator_y(self.lat)
        return np.column_stack([east, north]) * self.units_per_radian * _UNIT_M

    def pack(self, geometries: ArrayLike) -> Json:
        """Pack points, lines or polygons. All must be of one type, and none may have several parts.

        In the result, `rings` is the number of rings in each shape, and `points` the number of points in each
        ring. `x` and `y` are the differences between consecutive points, which need fewer digits.
        """
        shapes = np.asarray(geometries, dtype=object)
        rings, ring_counts = shapes, np.ones(len(shapes), dtype=int)
        if len(shapes) and isinstance(shapes[0], shapely.Polygon):
            rings, owner = shapely.get_rings(shapes, return_index=True)
            ring_counts = np.bincount(owner, minlength=len(shapes))
        east, north = self.to_metres(shapely.get_coordinates(rings)).T / _UNIT_M
        return {
            "rings": ring_counts.tolist(),
            "points": shapely.get_num_coordinates(rings).tolist(),
            "x": encode_deltas(np.rint(east)),
            "y": encode_deltas(np.rint(-north)),
        }


def mercator_y(lat: ArrayLike) -> np.ndarray:
    """The distance north of the equator in the Mercator projection, in radii of the earth."""
    return np.arcsinh(np.tan(np.radians(lat)))


def single_parts(geometries: ArrayLike, dimension: int) -> np.ndarray:
    """Split geometries into single parts, and keep only the lines (dimension 1) or the polygons (dimension 2)."""
    parts = shapely.get_parts(shapely.get_parts(np.array(geometries, dtype=object)))
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def simplified(geometries: np.ndarray, tolerance_m: float) -> np.ndarray:
    """Simplify shapes in longitude and latitude, so that no line moves by more than `tolerance_m`."""
    return shapely.simplify(geometries, np.degrees(tolerance_m / _EARTH_RADIUS_M))


def integers(values: ArrayLike, scale: float = 1) -> np.ndarray:
    """Multiply values by `scale` and round them. A value that is not finite becomes `MISSING`."""
    scaled = np.asarray(values, dtype=float) * scale
    return np.rint(np.where(np.isfinite(scaled), scaled, MISSING)).astype(np.int64)


def encode_deltas(values: np.ndarray) -> list[int]:
    """Delta-encode integers: return the difference between each value and the one before it."""
    return np.diff(values.astype(np.int64), prepend=0).tolist()


def encode_categories(values: pd.Series) -> Json:
    """Dictionary-encode a text column: return its distinct values, and each row's index into them."""
    codes, distinct = pd.factorize(values.fillna("").astype(str))
    return {"words": distinct.tolist(), "codes": codes.tolist()}


def row_indices(values: pd.Series, among: pd.Series) -> list[int]:
    """Return the row of each value in `among`, a column of unique identifiers, or `MISSING` if it is not there."""
    return pd.Index(among).get_indexer(values).tolist()
