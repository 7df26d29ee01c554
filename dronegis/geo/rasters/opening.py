"""Opens GeoTIFF files and SRTM tiles, plain or packed, and nothing else.

GDAL can open formats that point to other files or to servers, such as VRT. So the format is decided here, and
GDAL is given only the driver for that format.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from dronegis.errors import InputError
from dronegis.files.archives import ZipArchive, decompress, is_compressed, is_zip

_TIFF_STARTS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_TILE_CORNER = re.compile(r"[NS]\d\d[EW]\d\d\d", re.IGNORECASE)
_RASTER_SUFFIXES = (".tif", ".tiff", ".hgt")
_GDAL_SETTINGS = {
    "GDAL_CACHEMAX": 64 * 2**20,  # bytes
    "GTIFF_REPORT_COMPD_CS": True,  # keeps the unit of the heights
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
}


def is_raster(path: Path) -> bool:
    """Whether a file is a GeoTIFF or an SRTM tile by its name or its first bytes, or is an archive of them."""
    try:
        start = _first_bytes(path)
        if is_zip(start):
            with ZipArchive(path, path) as archive:
                return any(name.lower().endswith(_RASTER_SUFFIXES) for name in archive.names)
    except InputError:
        start = b""
    name = path.stem if is_compressed(start) else path.name
    return start.startswith(_TIFF_STARTS) or name.lower().endswith(_RASTER_SUFFIXES)


@contextmanager
def unpacked(path: Path) -> Iterator[dict[str, Path]]:
    """The rasters in a file, by the name that messages give them. An archive is unpacked to a temporary folder."""
    start = _first_bytes(path)
    if not (is_zip(start) or is_compressed(start)):
        yield {path.name: path}
        return
    with TemporaryDirectory(prefix="dronegis-") as folder:
        if is_compressed(start):
            plain = Path(folder, "raster")
            plain.write_bytes(decompress(path.read_bytes(), path))
            yield {path.name: plain}
            return
        with ZipArchive(path, path) as archive:
            names = [name for name in archive.names if name.lower().endswith(_RASTER_SUFFIXES)]
            side_files = [name for name in archive.names if name.lower().endswith((".tfw", ".aux.xml"))]
            paths = archive.extract(names + side_files, Path(folder))
        for name in names:
            if metadata := paths.get(f"{name}.aux.xml"):
                metadata.rename(f"{paths[name]}.aux.xml")
        if not names:
            raise InputError(f"{path} holds no GeoTIFF (.tif) and no SRTM tile (.hgt)")
        yield {f"{PurePosixPath(name).name} in {path.name}": paths[name] for name in names}


@contextmanager
def opened(path: Path, name: str) -> Iterator[Any]:
    """A rasterio dataset. A failure of GDAL, also while the dataset is read, becomes an InputError."""
    try:
        import rasterio
        from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
    except ImportError as error:
        raise InputError(
            f"reading {name} needs the extra `raster`; install it with: pip install rasterio"
        ) from error
    try:
        with rasterio.Env(**_GDAL_SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)  # the caller refuses such a file
            if _first_bytes(path).startswith(_TIFF_STARTS):
                _check_side_files(path)
                with rasterio.open(path.absolute(), driver="GTiff") as dataset:
                    if dataset.tags(ns="OVERVIEWS"):
                        raise InputError(f"{name} points to another file for its overviews; save it again")
                    yield dataset
            else:
                tile_name = _tile_name(name)
                with (
                    rasterio.MemoryFile(path.read_bytes(), filename=tile_name) as tile,
                    tile.open(driver="SRTMHGT") as dataset,
                ):
                    yield dataset
    except (RasterioError, CRSError, UnicodeError) as error:
        raise InputError(f"{name} is damaged or incomplete; download or save it again") from error


def _first_bytes(path: Path) -> bytes:
    if not path.is_file():
        problem = "is a folder; list the files in it" if path.is_dir() else "does not exist, or is not a file"
        raise InputError(f"{path} {problem}")
    try:
        with path.open("rb") as file:
            return file.read(16)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from error


def _check_side_files(path: Path) -> None:
    """GDAL opens the overviews and masks beside a GeoTIFF with any driver, so they must be TIFF files too."""
    for other in path.parent.iterdir():
        name = other.name.lower()
        is_side_file = name.startswith(f"{path.name.lower()}.") and name.endswith((".ovr", ".msk"))
        if is_side_file and not _first_bytes(other).startswith(_TIFF_STARTS):
            raise InputError(f"{other} belongs to {path.name}, but is not a TIFF file; remove it")


def _tile_name(name: str) -> str:
    """The standard name of an SRTM tile. The name is the only record of where the tile lies."""
    if ".hgt" not in name.lower():
        raise InputError(
            f"{name} is neither a GeoTIFF nor an SRTM tile (.hgt); if it is a raster in another format, "
            "convert it with: gdal_translate FILE raster.tif"
        )
    if not (corner := _TILE_CORNER.search(name)):
        raise InputError(
            f"{name} does not say where it lies; name an SRTM tile after its south-west corner, as in N43E007.hgt"
        )
    return f"{corner[0].upper()}.hgt"
