"""A layer of points in GeoJSON, a GeoPackage or a Shapefile, read by GDAL.

GDAL goes by content, and some of its formats point at other files or at servers. So it is only given a file
whose format has been checked here.
"""

import warnings
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from dronegis.errors import InputError
from dronegis.files import grids
from dronegis.files.formats.records import table_source
from dronegis.files.formats.source import Request, Source, first_names
from dronegis.files.grids import Grid, bad_rows, cell_text, check_shape

_SQLITE = b"SQLite format 3"
_SHAPEFILE = b"\0\0\x27\x0a"
_APPLICATION_ID = slice(68, 70)
_FAR = 1e12


def is_gis_file(request: Request) -> bool:
    """Whether the file is a GeoPackage or the main part of a Shapefile."""
    if request.content.startswith(_SQLITE):
        return request.suffix == ".gpkg" or request.content[_APPLICATION_ID] == b"GP"
    return request.content.startswith(_SHAPEFILE) and request.suffix == ".shp"


def read_gis_content(request: Request) -> Source:
    """Read a file for which `is_gis_file` is true, wherever it came from and whatever its name."""
    suffix = ".gpkg" if request.content.startswith(_SQLITE) else ".shp"
    if request.path and request.suffix == suffix:
        return read_gis_file(request, request.path)
    with TemporaryDirectory() as folder:
        copy = Path(folder, f"layer{suffix}")
        copy.write_bytes(request.content)
        return read_gis_file(request, copy)


def read_gis_file(request: Request, path: Path) -> Source:
    """Read the only layer of a GeoPackage or Shapefile, or else the one with the layer's name."""
    with path.open("rb") as file:
        if not file.read(len(_SQLITE)).startswith((_SQLITE, _SHAPEFILE)):
            raise _unreadable(request)
    return _read_with_gdal(request, str(path), encoding=request.encoding)


def read_geojson(request: Request, text: str, content: dict[str, Any]) -> Source:
    """Read GeoJSON. `content` is the parsed text."""
    features = content.get("features")
    # GDAL would pass over a feature of the wrong type without a word.
    problems = [
        f'feature {number}: its type is not "Feature"'
        for number, feature in enumerate(features if isinstance(features, list) else [], 1)
        if not isinstance(feature, dict) or feature.get("type") != "Feature"
    ]
    if problems:
        raise bad_rows(request.label, problems)
    return _read_with_gdal(request, text.encode(), DATE_AS_STRING="YES")


def layer_source(request: Request, grid: Grid, geometry: NDArray[np.object_], crs: str | None) -> Source:
    """Give each row its point. If no row has a geometry, the columns may hold the positions instead."""
    if shapely.is_missing(geometry).all() and request.is_header(grid.header):
        return Source(grid)
    single = (shapely.get_dimensions(geometry) == 0) & (shapely.get_num_coordinates(geometry) == 1)
    grid.problems.update(dict.fromkeys(np.flatnonzero(~single).tolist(), "not a single point"))
    coordinates = np.full((len(geometry), 2), np.nan)
    coordinates[single] = shapely.get_coordinates(geometry[single])
    return Source(grid, coordinates, crs, geometry=geometry)


def box_in(crs: Any, lonlat_box: tuple[float, ...]) -> tuple[float, float, float, float]:
    """West, south, east and north in a CRS, around a box in degrees. It is endless if the CRS has no such box."""
    import pyproj

    with suppress(pyproj.exceptions.ProjError):
        transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
        west, south, east, north = transformer.transform_bounds(*lonlat_box)  # type: ignore[arg-type]
        if -_FAR < west < east < _FAR and -_FAR < south < north < _FAR:
            return west, south, east, north
    return -_FAR, -_FAR, _FAR, _FAR


def _read_with_gdal(request: Request, data: str | bytes, **options: Any) -> Source:
    import pyogrio.raw
    from pyogrio.errors import DataLayerError, DataSourceError

    name = request.layer_name
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL's remarks on features that are reported below
            layers = [None] if isinstance(data, bytes) else pyogrio.list_layers(data)[:, 0].tolist()
            chosen = layers if len(layers) == 1 else [each for each in layers if str(each).lower() == name]
            if not chosen:
                remedy = f"rename the layer of {name} to '{name}'" if name else "keep only one"
                raise InputError(f"{request.label} has {len(layers)} layers; {remedy}")
            if request.near and isinstance(data, str) and (crs := pyogrio.read_info(data, chosen[0])["crs"]):
                options |= {"bbox": box_in(crs, request.near), "return_fids": True}
            meta, ids, shapes, fields = pyogrio.raw.read(
                data, layer=chosen[0], max_features=grids.MAX_ROWS + 1, datetime_as_string=True, **options
            )
            geometry = None if shapes is None else shapely.from_wkb(shapes, on_invalid="ignore")
    except InputError:
        raise
    except (
        DataSourceError,
        DataLayerError,
        ValueError,
        NotImplementedError,
        shapely.errors.ShapelyError,
    ) as error:
        raise _unreadable(request) from error

    count = max(map(len, fields), default=0) if geometry is None else len(geometry)
    check_shape(request.label, count, len(fields))
    columns = [list(map(cell_text, values.tolist())) for values in fields]
    rows: list[tuple[str, ...]] = list(zip(*columns, strict=True)) if columns else [()] * count
    numbering = (list(range(1, count + 1)), "feature") if ids is None else (ids.tolist(), "feature with id")
    grid = Grid(list(meta["fields"]), rows, *numbering)
    source = (
        table_source(request, grid)
        if geometry is None
        else layer_source(request, grid, geometry, meta["crs"])
    )
    others = [str(each) for each in layers if each != chosen[0]]
    return source.noting(f"layer: {chosen[0]!r}; not read: {first_names(others)}") if others else source


def _unreadable(request: Request) -> InputError:
    return InputError(
        f"{request.label} cannot be read as GeoJSON, GeoPackage or Shapefile; "
        "export it again, and keep a Shapefile together with its .dbf, .shx and .prj"
    )
