import gzip
import sys
import tracemalloc
import zipfile

import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import from_origin

from dronegis.errors import InputError
from dronegis.geo import Projection
from dronegis.geo.rasters.opening import is_raster
from dronegis.geo.rasters.window import read_windows
from tests.geo.air.zones.builders import TOWN
from tests.geo.rasters.builders import geotiff, slope, write_raster

BOUNDS = (-2000, -2000, 2000, 2000)


def read(path, projection=TOWN.projection, bounds=BOUNDS, **options):
    (window,) = read_windows([path], projection, bounds, **options)
    return window


def test_a_national_raster_is_read_by_window(tmp_path):
    """The file has 1.6 billion cells of 10 m, or 6.4 GB. Only the blocks around the town are stored."""
    profile = {"crs": TOWN.projection.crs.to_wkt(), "transform": from_origin(-200_000, 200_000, 10, 10)}
    profile |= {"dtype": "float32", "tiled": True, "sparse_ok": True, "compress": "deflate", "nodata": -1}
    with rasterio.open(tmp_path / "land.tif", "w", "GTiff", 40_000, 40_000, 1, **profile) as file:
        file.write(np.full((500, 500), 7, "float32"), 1, window=((19_750, 20_250),) * 2)
    tracemalloc.start()
    window = read(tmp_path / "land.tif")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 400 <= min(window.values.shape) <= max(window.values.shape) <= 405
    assert (window.values == 7).all()
    assert peak_bytes < 20e6


def test_fine_cells_are_sampled_in_their_places(tmp_path):
    window = read(geotiff(tmp_path / "fine.tif", size=600), finest_m=50)
    assert max(window.values.shape) < 110
    assert window.values.ravel() == pytest.approx(slope(*window.centres_xy().T), abs=1)


def test_merged_counts_keep_their_total_and_their_gaps(tmp_path, monkeypatch):
    monkeypatch.setattr("dronegis.geo.rasters.window._CELLS_PER_STRIP", 1000)
    counts = np.random.default_rng(1).integers(0, 9, (103, 98)).astype(float)
    counts[:5, :7] = -200
    path = write_raster(
        tmp_path / "people.tif",
        counts,
        crs=TOWN.projection.crs.to_wkt(),
        transform=from_origin(0, 1030, 10, 10),
    )
    window = read(path, finest_m=50, summed=True)
    assert np.nansum(window.values) == counts[counts > 0].sum()
    assert np.argwhere(np.isnan(window.values)).tolist() == [[0, 0]]
    assert window.centres_xy()[0] == pytest.approx((25, 1005), abs=0.01)


@pytest.mark.parametrize(("west", "lon"), [(0, -70.5), (-180, -70.5), (-180, 179.999)])
def test_a_raster_of_the_world_may_start_at_either_meridian(tmp_path, west, lon):
    longitudes = np.tile((west + 0.5 + np.arange(360)) % 360, (180, 1))
    path = write_raster(
        tmp_path / "world.tif", longitudes, crs="EPSG:4326", transform=from_origin(west, 90, 1, 1)
    )
    window = read(path, Projection(lon, 10.5))
    column, row = window.placement.to_cells((0, 0))[0].astype(int)
    assert window.values[row, column] == lon % 360 // 1 + 0.5


@pytest.mark.parametrize("name", ["N50E010.hgt", "n50e010.SRTMGL3.hgt.zip", "N50E010 (1).hgt.gz"])
def test_an_srtm_tile_lies_where_its_name_says(tmp_path, name):
    heights = np.zeros((1201, 1201), ">i2")
    heights[600, 300], heights[601, 300] = 258, -32768
    path = tmp_path / name
    if name.endswith(".zip"):
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr("tiles/N50E010.hgt", heights.tobytes())
    else:
        path.write_bytes(gzip.compress(heights.tobytes(), 1) if name.endswith(".gz") else heights.tobytes())
    window = read(path, Projection(10.25, 50.5))
    assert is_raster(path)
    assert window.centres_xy()[window.values.ravel() == 258] == pytest.approx(np.zeros((1, 2)), abs=0.01)
    assert np.isnan(window.values).sum() == 1


def test_an_archive_may_hold_the_position_of_a_tiff_in_side_files(tmp_path):
    geotiff(tmp_path / "a.tif", profile="BASELINE", tfw="YES")
    with zipfile.ZipFile(tmp_path / "packed.zip", "w") as archive:
        for name in ("a.tif", "a.tfw", "a.tif.aux.xml"):
            archive.write(tmp_path / name, name)
    window = read(tmp_path / "packed.zip")
    assert window.values.ravel() == pytest.approx(slope(*window.centres_xy().T), abs=0.01)


def test_a_given_crs_replaces_a_missing_one(tmp_path):
    window = read(geotiff(tmp_path / "a.tif", without_crs=True), crs=pyproj.CRS(32632))
    assert window.values.ravel() == pytest.approx(slope(*window.centres_xy().T), abs=0.01)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"without_crs": True}, "no coordinate system"),
        ({"transform": None}, "does not say where"),
        ({"crs": 4326, "transform": from_origin(500_000, 5_500_000, 30, 30)}, "does not fit"),
        ({"count": 3, "dtype": "uint8"}, "colour picture"),
        ({"count": 3, "dtype": "uint16", "photometric": "RGB"}, "colour picture"),
    ],
)
def test_a_raster_that_cannot_be_placed_or_is_a_picture_is_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read(geotiff(tmp_path / "a.tif", lambda x, y: 100, **options))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.tif", b"", "neither a GeoTIFF"),
        ("a.tif", b'<VRTDataset rasterXSize="1" rasterYSize="1"/>', "neither a GeoTIFF"),
        ("a.tif", b"II*\0" + bytes(50), "damaged"),
        ("N50E010.hgt", bytes(5000), "damaged"),
        ("N50E010.hgt.zip", b"PK\x03\x04" + bytes(50), "damaged"),
        ("heights.hgt", bytes(5000), "south-west corner"),
    ],
)
def test_a_damaged_file_or_another_format_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_a_download_that_was_cut_short_is_refused(tmp_path):
    path = geotiff(tmp_path / "a.tif")
    path.write_bytes(path.read_bytes()[:30_000])
    with pytest.raises(InputError, match="damaged or incomplete"):
        read(path)


def test_overviews_beside_a_file_cannot_point_to_another(tmp_path):
    (tmp_path / "a.tif.ovr").write_text("<VRTDataset/>")
    with pytest.raises(InputError, match="not a TIFF"):
        read(geotiff(tmp_path / "a.tif"))


def test_without_rasterio_the_error_says_how_to_install_it(tmp_path, monkeypatch):
    path = geotiff(tmp_path / "a.tif")
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match="pip install"):
        read(path)
