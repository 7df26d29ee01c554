"""The longitude and latitude of each row, from a layer's points, a pair of columns or a single column."""

from dataclasses import dataclass, field

import numpy as np
import pyproj

from dronegis.arrays import Bools, Floats
from dronegis.errors import InputError
from dronegis.files.grids import Grid
from dronegis.files.numbers import plain_numbers
from dronegis.files.sources import Source
from dronegis.geo.points.candidates import Candidate
from dronegis.geo.points.headings import read_heading
from dronegis.geo.points.nearness import misplaced, near_city
from dronegis.geo.points.notation import LARGEST_COORDINATE, parse_coordinate, parse_pair
from dronegis.geo.points.request import PositionRequest

EMPTY_CELLS = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "point empty"))
_ORDER_WORDS = {"lat_lon": "latitude first", "lon_lat": "longitude first"}


@dataclass(frozen=True, eq=False)
class Located:
    """The positions of a file's rows."""

    lonlat: Floats
    """NaN where a row has no position."""
    problems: dict[int, str]
    """What is wrong with each bad row, by its index."""
    notes: list[str]
    address_columns: dict[str, int] = field(default_factory=dict)
    """The columns in which addresses were looked up, if any were."""


def read_coordinates(candidate: Candidate, source: Source, request: PositionRequest) -> Located:
    """Read a candidate that is not an address. Rows far from the city are among the problems."""
    problems: dict[int, str] = {}
    notes: list[str] = []
    if "position" in candidate.columns:
        xy, crs = _from_cells(candidate.columns["position"], source, request, problems, notes)
    elif candidate.columns:
        xy = np.column_stack(
            [read_axis(source.grid, candidate.columns[key], key, problems) for key in ("lon", "lat")]
        )
        crs = _crs_of_columns(xy, source, request)
    else:
        assert source.coordinates is not None
        xy, crs = source.coordinates, request.crs or source.crs
        problems = dict.fromkeys(np.flatnonzero(np.isnan(xy).any(axis=1)).tolist(), "not a single point")

    lonlat, swapped = _lonlat(xy, crs, request), _lonlat(xy[:, ::-1], crs, request)
    notes.append(f"positions: {pyproj.CRS(crs).name if crs else 'degrees of WGS 84'}")
    for index, problem in misplaced(lonlat, swapped, request.city).items():
        problems.setdefault(index, problem + (f"; is {request.section}.crs right?" if request.crs else ""))
    return Located(lonlat, problems, notes)


def rows_without_coordinates(candidate: Candidate, grid: Grid, located: Located) -> list[int]:
    """The rows in which the coordinates were left out. A row with a mistyped coordinate is not one of them."""
    return [
        index
        for index in np.flatnonzero(~np.isfinite(located.lonlat).all(axis=1)).tolist()
        if all(grid.rows[index][at].lower() in EMPTY_CELLS for at in candidate.columns.values())
    ]


def read_axis(grid: Grid, column: int, axis: str, problems: dict[int, str]) -> Floats:
    """Read a column of "lon" or "lat". A bad cell gives NaN, and its row is added to `problems`."""
    texts = grid.column(column)
    if plain := plain_numbers(texts, -LARGEST_COORDINATE, LARGEST_COORDINATE):
        return np.array(plain)
    values = np.full(len(texts), np.nan)
    for index, text in enumerate(texts):
        try:
            values[index] = parse_coordinate(text, axis)
        except ValueError as problem:
            problems.setdefault(index, f"{axis} {problem}")
    return values


def _from_cells(
    column: int, source: Source, request: PositionRequest, problems: dict[int, str], notes: list[str]
) -> tuple[Floats, str | None]:
    """Read x and y from each cell of one column, and find their CRS."""
    grid, pairs = source.grid, {}
    for index, text in enumerate(grid.column(column)):
        try:
            pairs[index] = parse_pair(text)
        except ValueError as problem:
            problems[index] = f"position {problem}"
    first = next(iter(pairs), None)
    srid = None if first is None else pairs[first].srid
    xy, undecided = np.full((len(grid.rows), 2), np.nan), np.zeros(len(grid.rows), bool)
    for index, pair in pairs.items():
        if first is not None and pair.srid != srid and not request.crs:
            problems[index] = f"position has another SRID than the one on {grid.place(first)}"
        else:
            xy[index], undecided[index] = (pair.first, pair.second), not pair.is_lon_lat

    crs = f"EPSG:{srid}" if srid and not request.crs else _crs_of_columns(xy, source, request)
    if undecided.any():
        order, reason = _axis_order(grid.header[column], xy[undecided], crs, request)
        notes.append(f"position: {_ORDER_WORDS[order]}, {reason}")
        if order == "lat_lon":
            xy[undecided] = xy[undecided, ::-1]
    return xy, crs


def _axis_order(heading: str, pairs: Floats, crs: str | None, request: PositionRequest) -> tuple[str, str]:
    """Decide once for the whole column which number comes first, and give the reason."""
    if order := request.named.get("axis_order"):
        return order, f"as {request.key('axis_order')} says"
    if (meaning := read_heading(heading)) and meaning.axis_order:
        return meaning.axis_order, "as the heading says"

    def fitting(xy: Floats) -> Bools:
        return near_city(request.city, _lonlat(xy, crs, request))

    fits_lon_lat, fits_lat_lon = fitting(pairs).sum(), fitting(pairs[:, ::-1]).sum()
    if fits_lon_lat and fits_lat_lon:
        choices = [request.settings({"axis_order": order}) for order in _ORDER_WORDS]
        question = (
            f"{request.path}: it is not clear which number comes first in {heading!r}. Of its {len(pairs):,} "
            f"pairs, {fits_lat_lon:,} lie near {request.city.name} with latitude first, and {fits_lon_lat:,} "
            "with longitude first. Add one of these:"
        )
        raise InputError("\n  ".join([question, *choices]))
    return "lon_lat" if fits_lon_lat else "lat_lon", f"since the other order is not in {request.city.name}"


def _crs_of_columns(xy: Floats, source: Source, request: PositionRequest) -> str | None:
    """A layer's attributes are often in degrees, whatever the CRS of its points."""
    return request.crs or (source.crs if _too_large_for_degrees(xy) else None)


def _too_large_for_degrees(xy: Floats) -> bool:
    sizes = np.abs(xy[np.isfinite(xy).all(axis=1)]).max(axis=1, initial=0)
    return bool(len(sizes) and (sizes > 360).all())


def _lonlat(xy: Floats, crs: str | None, request: PositionRequest) -> Floats:
    try:
        system = pyproj.CRS(crs or "EPSG:4326")
        transformer = pyproj.Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"{str(crs)[:60]!r} is not a known CRS; set {request.section}.crs to a code such as EPSG:3067"
        ) from None
    if system.is_geographic and _too_large_for_degrees(xy):
        raise InputError(
            f"the coordinates in {request.path} are not degrees; "
            f"set {request.section}.crs to their CRS, such as EPSG:3067"
        )
    return np.column_stack(transformer.transform(*xy.T.copy())).reshape(-1, 2)
