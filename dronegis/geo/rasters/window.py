"""The cells of a raster that lie in a rectangle of the city. The rest of the file is never read."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
from numpy.typing import ArrayLike

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.geo.projection import Projection, as_pairs, unwrapped
from dronegis.geo.rasters.opening import opened, unpacked

MAX_WINDOW_CELLS = 20_000_000
_CELLS_PER_STRIP = 2_000_000

Bounds = tuple[float, float, float, float]


@dataclass(frozen=True, eq=False)
class Placement:
    """Converts between the city's metres and a raster's (column, row), in which cell centres end in .5."""

    projection: Projection
    crs: pyproj.CRS
    transform: Floats
    """The 3 by 3 affine matrix from (column, row, 1) to the raster's coordinates."""
    middle_x: float
    """The first coordinate of the raster's middle. Longitudes may run from 0° to 360°, and are moved near it."""

    @cached_property
    def _from_lonlat(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(4326, self.crs.to_2d(), always_xy=True)

    def to_cells(self, xy: ArrayLike) -> Floats:
        """The (column, row) of positions in metres. It is not finite where the raster's projection ends."""
        own = self._converted(self.projection.to_lonlat(xy), "FORWARD")
        inverse = np.linalg.inv(self.transform)
        with np.errstate(invalid="ignore"):
            own = unwrapped(own, self.middle_x) if self.crs.is_geographic else own
            return own @ inverse[:2, :2].T + inverse[:2, 2]

    def to_lonlat(self, cells: ArrayLike) -> Floats:
        """The longitude and latitude of each (column, row)."""
        return self._converted(as_pairs(cells) @ self.transform[:2, :2].T + self.transform[:2, 2], "INVERSE")

    def to_xy(self, cells: ArrayLike) -> Floats:
        """The position in the city's metres of each (column, row)."""
        return self.projection.to_xy(self.to_lonlat(cells))

    def _converted(self, points: Floats, direction: str) -> Floats:
        first, second = points[0] if len(points) == 1 else points.T
        return np.column_stack(self._from_lonlat.transform(first, second, direction=direction))


@dataclass(frozen=True, eq=False)
class RasterWindow:
    """The part of one raster that was read.

    Attributes:
        name: The file's name, for messages.
        values: The cells by row and column, after the file's scale and offset. NaN where the file has no data.
            It is empty if the raster misses the rectangle.
        placement: Where the cells of `values` lie.
        file_cell_m: The width and height of the file's own cells near the city, in metres. NaN if it misses.
        unit: The unit that the file states for its values, or "".
        data_type: How the file stores its values, such as "int16".
        location: Where the whole raster lies, in words.
        notes: What was assumed.
    """

    name: str
    values: Floats
    placement: Placement
    file_cell_m: tuple[float, float]
    unit: str
    data_type: str
    location: str
    notes: tuple[str, ...]

    def centres_xy(self) -> Floats:
        """The centre of each cell in the city's metres, in the order of `values.ravel()`."""
        rows, columns = np.indices(self.values.shape).reshape(2, -1)
        return self.placement.to_xy(np.column_stack([columns, rows]) + 0.5)


def read_windows(
    paths: Sequence[Path],
    projection: Projection,
    bounds: Bounds,
    finest_m: float = 0.0,
    summed: bool = False,
    crs: pyproj.CRS | None = None,
) -> Iterator[RasterWindow]:
    """Read the cells in and just around a rectangle, from each raster in some files.

    Args:
        paths: GeoTIFF files and SRTM tiles, or archives of them.
        projection: The city's projection.
        bounds: West, south, east and north, in the city's metres.
        finest_m: Smaller cells are merged, into the largest blocks that are no wider than this.
        summed: Whether a merged cell has the sum of its cells, as counts need. Otherwise it has a sample of them.
        crs: The coordinate system to use instead of the one that the files state.

    Raises:
        InputError: If a file is damaged, is a picture, or does not say where it lies.
    """
    for path in paths:
        with unpacked(Path(path)) as rasters:
            for name, plain in rasters.items():
                with opened(plain, name) as dataset:
                    _refuse_picture(dataset, name)
                    window = _read(
                        dataset, name, _placement(dataset, name, projection, crs), bounds, finest_m, summed
                    )
                yield window


def _read(
    dataset: Any, name: str, placement: Placement, bounds: Bounds, finest_m: float, summed: bool
) -> RasterWindow:
    bands = len([kind for kind in dataset.colorinterp if kind.name != "alpha"])
    notes = (f"{name} has {bands} bands, and only the first was read",) if bands > 1 else ()
    unit, location = dataset.units[0] or "", _location(placement, dataset.width, dataset.height)
    missed = RasterWindow(
        name, np.empty((0, 0)), placement, (math.nan, math.nan), unit, dataset.dtypes[0], location, notes
    )
    # A lattice, and not only the corners, since the rectangle's edges are curved in the raster's coordinates.
    lattice = np.meshgrid(np.linspace(bounds[0], bounds[2], 21), np.linspace(bounds[1], bounds[3], 21))
    cells = placement.to_cells(np.reshape(lattice, (2, -1)).T)
    cells = cells[np.isfinite(cells).all(axis=1)]
    size = (dataset.width, dataset.height)
    if not len(cells) or (cells.max(axis=0) <= 0).any() or (cells.min(axis=0) >= size).any():
        return missed
    middle = np.clip(cells[len(cells) // 2], 0, np.subtract(size, 1))
    corner, *neighbours = placement.to_xy(middle + np.array([(0, 0), (1, 0), (0, 1)]))
    cell_m = np.linalg.norm(neighbours - corner, axis=1)
    if not (np.isfinite(cell_m) & (cell_m > 0)).all():
        return missed
    step = np.clip(finest_m / cell_m + 0.01, 1, size).astype(int)
    first = np.clip((cells.min(axis=0) // step - 1) * step, 0, size).astype(int)
    last = np.clip((cells.max(axis=0) // step + 2) * step, 0, size).astype(int)
    columns, rows = np.ceil((last - first) / step).astype(int).tolist()
    if columns * rows > MAX_WINDOW_CELLS:
        raise InputError(f"{name} has over {MAX_WINDOW_CELLS:,} cells in the area; use a coarser raster")
    if summed:
        values, span = _block_sums(dataset, first, last, step), step
    else:
        values, span = _values(dataset, first, last, (rows, columns)), (last - first) / (columns, rows)
    to_file = np.array([(span[0], 0, first[0]), (0, span[1], first[1]), (0, 0, 1)])
    placement = replace(placement, transform=placement.transform @ to_file)
    return replace(missed, values=values, placement=placement, file_cell_m=(cell_m[0], cell_m[1]))


def _values(dataset: Any, first: Any, last: Any, shape: tuple[int, int] | None = None) -> Floats:
    """The cells from the (column, row) `first` to before `last`, sampled down to `shape` if that is given."""
    window = ((int(first[1]), int(last[1])), (int(first[0]), int(last[0])))
    stored = dataset.read(1, window=window, out_shape=shape, masked=True)
    with np.errstate(invalid="ignore", over="ignore"):
        values = stored.astype(np.float64).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]
    values[np.isinf(values)] = np.nan
    return values


def _block_sums(dataset: Any, first: Any, last: Any, step: Any) -> Floats:
    """The sums of blocks of `step` cells, read in strips. Negative values are no counts, and are left out."""
    strip_rows = step[1] * max(1, _CELLS_PER_STRIP // ((last[0] - first[0]) * step[1]))
    strips = []
    for top in range(first[1], last[1], strip_rows):
        values = _values(dataset, (first[0], top), (last[0], min(top + strip_rows, last[1])))
        padding = ((0, -values.shape[0] % step[1]), (0, -values.shape[1] % step[0]))
        values = np.pad(values, padding, constant_values=np.nan)
        blocks = values.reshape(-1, step[1], values.shape[1] // step[0], step[0])
        is_known = blocks >= 0
        strips.append(np.where(is_known.any(axis=(1, 3)), blocks.sum(axis=(1, 3), where=is_known), np.nan))
    return np.vstack(strips)


def _refuse_picture(dataset: Any, name: str) -> None:
    kinds = [kind.name for kind in dataset.colorinterp if kind.name != "alpha"]
    if {"red", "palette"} & set(kinds) or (len(kinds) >= 3 and dataset.dtypes[0] == "uint8"):
        raise InputError(f"{name} is a colour picture; use a raster that has one measured value in each cell")
    if "complex" in dataset.dtypes[0]:
        raise InputError(
            f"{name} holds complex numbers, as a radar picture does; use a raster of plain values"
        )


def _placement(dataset: Any, name: str, projection: Projection, crs: pyproj.CRS | None) -> Placement:
    remedy = "if you know it, add it with: gdal_translate -a_srs EPSG:CODE FILE placed.tif"
    if crs is None and not dataset.crs:
        raise InputError(f"{name} has no coordinate system (CRS); {remedy}")
    transform = np.reshape(dataset.transform, (3, 3))
    if dataset.transform.is_identity or dataset.transform.is_degenerate or not np.isfinite(transform).all():
        raise InputError(f"{name} does not say where its cells lie; export it again as a GeoTIFF")
    middle = (dataset.width / 2, dataset.height / 2)
    try:
        crs = crs or pyproj.CRS(dataset.crs.to_wkt(version="WKT2_2019"))
        placement = Placement(projection, crs, transform, float(transform[0] @ (*middle, 1)))
        is_on_earth = (crs.is_geographic or crs.is_projected) and abs(placement.to_lonlat(middle)[0, 1]) <= 90
    except pyproj.exceptions.ProjError:
        is_on_earth = False
    if not is_on_earth:
        raise InputError(
            f"the coordinate system (CRS) of {name} is unknown or does not fit its cells; {remedy}"
        )
    return placement


def _location(placement: Placement, width: int, height: int) -> str:
    corners = placement.to_lonlat([(0, 0), (width, 0), (0, height), (width, height), (width / 2, height / 2)])
    corners = corners[np.isfinite(corners).all(axis=1)]
    (west, south), (east, north) = corners.min(axis=0), corners.max(axis=0)
    return f"longitude {west:.3f} to {east:.3f}, latitude {south:.3f} to {north:.3f}"
