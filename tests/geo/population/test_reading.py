import zipfile

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely

from dronegis.demand.residents import addresses_and_population
from dronegis.errors import InputError
from dronegis.geo import load_city
from dronegis.scenario import Area, Demand

CENTRES = np.indices((10, 10)).reshape(2, -1).T * 200.0 + 100
SQUARES = shapely.box(*(CENTRES - 100).T, *(CENTRES + 100).T)
PEOPLE = np.where(CENTRES[:, 0] < 1000, 1200, 400)
PER_KM2 = [30_000, 10_000]


@pytest.fixture(scope="module")
def city():
    return load_city(Area(square_km=2))


@pytest.fixture
def read(city):
    def read(path, **keys):
        demand = Demand(population=path, **{f"population_{key}": value for key, value in keys.items()})
        return addresses_and_population(demand, city)

    return read


@pytest.fixture
def table(city, tmp_path):
    def write(people=PEOPLE, header="lon;lat;population", xy=None):
        xy = city.projection.to_lonlat(CENTRES) if xy is None else xy
        path = tmp_path / "people.csv"
        path.write_text("\n".join([header, *(f"{x};{y};{n}" for (x, y), n in zip(xy, people, strict=True))]))
        return path

    return write


@pytest.fixture
def layer(city, tmp_path):
    def write(name, shapes=SQUARES, crs=3857, **columns):
        frame = gpd.GeoDataFrame(columns or {"TOT_P_2021": PEOPLE}, geometry=shapes, crs=city.projection.crs)
        frame.to_crs(crs).to_file(tmp_path / name)
        return tmp_path / name

    return write


@pytest.fixture
def raster(tmp_path):
    """Write a raster around the square, whose value for a square kilometre is given west and east of its middle."""
    rasterio = pytest.importorskip("rasterio")

    def write(name="people.tif", crs="EPSG:3857", cell_m=100, counts=True, east=10_000, shift_m=0, **profile):
        size = 8000 // cell_m
        values = np.where(np.indices((size, size))[1] < size / 2, 30_000.0, east)
        values = np.where(values > 0, values * (cell_m**2 / 1e6 if counts else 1), values)
        # At the equator, a degree is 111,319 m of longitude and 110,574 m of latitude.
        across, up = (1 / 111_319.5, 1 / 110_574.3) if crs == "EPSG:4326" else (1, 111_319.5 / 110_574.3)
        transform = rasterio.Affine(cell_m * across, 0, (shift_m - 3000) * across, 0, -cell_m * up, 5000 * up)
        with rasterio.open(
            tmp_path / name, "w", "GTiff", size, size, 1, crs, transform, "float32", **profile
        ) as file:
            file.write(values.astype("float32"), 1)
        return tmp_path / name

    return write


def west_and_east(population):
    grid = population.cells(200)
    nearest = [np.linalg.norm(grid.centres_xy - (x, 900), axis=2).argmin() for x in (500, 1500)]
    return grid.per_km2.ravel()[nearest]


def check(result):
    addresses, population = result
    assert west_and_east(population) == pytest.approx(PER_KM2, rel=0.005)
    assert addresses.shares[addresses.xy[:, 0] < 1000].sum() == pytest.approx(0.75, abs=0.005)
    assert not population.is_estimate


@pytest.mark.parametrize("heading", ["population", "Pop_2020", "Einwohner", "População total"])
def test_a_table_of_cell_centres(read, table, heading):
    check(read(table(header=f"lon;lat;{heading}")))


@pytest.mark.parametrize("thousands", ["1,200", "1.200", "1 200", "1200,0"])
def test_separators_of_thousands_are_no_decimals(read, table, thousands):
    check(read(table([thousands if n == 1200 else n for n in PEOPLE])))


def test_a_number_that_can_be_read_in_two_ways_is_refused(read, table):
    with pytest.raises(InputError, match="decimals or thousands"):
        read(table(["1.200"] * 100))


def test_densities_are_known_by_their_unit_and_never_guessed(read, table):
    check(read(table(PEOPLE * 25, "lon;lat;people per km²")))
    check(read(table(PEOPLE / 4, "lon;lat;pop/ha")))
    check(read(table(PEOPLE * 25, "lon;lat;density"), unit="per_km2"))
    for heading in ("density", "pop per sq mi"):
        with pytest.raises(InputError, match="population_unit"):
            read(table(PEOPLE * 25, f"lon;lat;{heading}"))


def test_a_doubtful_column_is_asked_for(read, layer):
    path = layer("two.geojson", pop_2010=PEOPLE // 2, pop_2020=PEOPLE, jobs=PEOPLE)
    with pytest.raises(InputError, match=r"population_column to one of 'pop_2010', 'pop_2020'$"):
        read(path)
    check(read(path, column="POP_2020"))


@pytest.mark.parametrize("header", ["x;y;pop", "x_mp_200m;y_mp_200m;Einwohner"])
def test_projected_coordinates_need_their_crs(read, table, city, header):
    to_utm = pyproj.Transformer.from_crs(city.projection.crs, 32631)
    path = table(header=header, xy=np.column_stack(to_utm.transform(*CENTRES.T)))
    with pytest.raises(InputError, match=r"not degrees.*population_crs"):
        read(path)
    check(read(path, crs="EPSG:32631"))


@pytest.mark.parametrize("name", ["people.geojson", "people.gpkg", "people.shp"])
@pytest.mark.parametrize("shapes", [SQUARES, shapely.points(CENTRES)], ids=["polygons", "points"])
def test_gis_layers_in_another_crs(read, layer, name, shapes):
    check(read(layer(name, shapes)))


def test_polygons_as_text(read, city, tmp_path):
    rows = zip(city.projection.geometry_to_lonlat(SQUARES), PEOPLE, strict=True)
    (tmp_path / "wkt.csv").write_text("WKT,residents\n" + "".join(f'"{shape}",{n}\n' for shape, n in rows))
    check(read(tmp_path / "wkt.csv"))


def test_a_zipped_shapefile_needs_its_prj_or_the_key(read, layer, tmp_path):
    path = layer("people.shp")
    with zipfile.ZipFile(tmp_path / "people.zip", "w") as archive:
        for suffix in (".shp", ".shx", ".dbf"):
            archive.write(path.with_suffix(suffix), f"people{suffix}")
    with pytest.raises(InputError, match="population_crs"):
        read(tmp_path / "people.zip")
    check(read(tmp_path / "people.zip", crs="EPSG:3857"))


def test_only_the_features_near_the_city_are_loaded(read, layer, monkeypatch):
    shapes = np.concatenate([SQUARES, shapely.transform(SQUARES, lambda xy: xy + 90_000)])
    path = layer("country.gpkg", shapes, pop=np.tile(PEOPLE, 2))
    monkeypatch.setattr("dronegis.files.grids.MAX_ROWS", 150)
    monkeypatch.setattr("dronegis.files.text.MAX_FILE_BYTES", 1000)
    check(read(path))


def test_a_polygon_counts_for_the_part_that_is_inside_the_area(read, layer):
    shapes = [shapely.box(-9000, 0, 1000, 2000), shapely.box(1000, 0, 2000, 2000)]
    check(read(layer("wide.gpkg", shapes, pop=[600_000, 20_000])))


def test_scattered_points_keep_all_their_people_inside_the_area(read, table, city):
    addresses, population = read(table([900, 100], xy=city.projection.to_lonlat([(50, 900), (1950, 900)])))
    assert addresses.shares[addresses.xy[:, 0] < 1000].sum() == pytest.approx(0.9)
    assert population.cells(100).people.sum() == pytest.approx(1000)


def test_polygons_that_are_listed_twice_are_refused(read, layer):
    with pytest.raises(InputError, match="counted twice"):
        read(layer("years.gpkg", np.tile(SQUARES, 2), pop=np.tile(PEOPLE, 2)))


@pytest.mark.parametrize("void", ["", "-9999", "n/a", None], ids=["empty", "negative", "text", "left out"])
def test_a_void_is_unknown_and_still_orders_unless_the_user_calls_it_empty(read, table, city, void):
    is_void = (CENTRES[:, 0] > 1200) & (CENTRES[:, 0] < 1800)
    if void is None:
        path = table(PEOPLE[~is_void], xy=city.projection.to_lonlat(CENTRES[~is_void]))
    else:
        path = table(np.where(is_void, void, PEOPLE.astype(str)))
    for gaps, per_km2, share in (("unknown", np.nan, 0.3), ("empty", 0, 0)):
        addresses, population = read(path, gaps=gaps)
        assert west_and_east(population) == pytest.approx([30_000, per_km2], rel=0.005, nan_ok=True)
        assert addresses.shares[np.abs(addresses.xy[:, 0] - 1500) < 300].sum() == pytest.approx(share)
        assert "addresses (30%) have no figure" in str(population.report)
        assert len(population.report.skipped) == (0 if void is None else 30)


def test_a_file_that_misses_the_area_or_most_of_it_is_refused(read, table, layer, city):
    lonlat = city.projection.to_lonlat(CENTRES)
    with pytest.raises(InputError, match=r"does not cover.*covers longitude 10\.001"):
        read(table(xy=lonlat + 10))
    with pytest.raises(InputError, match="no rows in or near"):
        read(layer("far.gpkg", shapely.transform(SQUARES, lambda xy: xy + 90_000)))
    with pytest.raises(InputError, match=r"no figure for .* addresses \(70%\)"):
        read(table(PEOPLE[:30], xy=lonlat[:30]))
    with pytest.raises(InputError, match="no people at the addresses"):
        read(table(xy=lonlat + 0.02), gaps="empty")
    with pytest.raises(InputError, match="no people in or near"):
        read(table(PEOPLE * 0))


@pytest.mark.parametrize("crs", ["EPSG:3857", "EPSG:4326"])
@pytest.mark.parametrize("cell_m", [100, 1000])
def test_a_raster_of_counts_or_of_densities(read, raster, crs, cell_m):
    check(read(raster(crs=crs, cell_m=cell_m)))
    check(read(raster(crs=crs, cell_m=cell_m, counts=False), unit="per_km2"))


@pytest.mark.parametrize("unit", ["people", "per_km2"])
def test_merging_fine_cells_keeps_their_people(read, raster, monkeypatch, unit):
    monkeypatch.setattr("dronegis.geo.population.raster_file._CELLS", 3600)
    result = read(raster(cell_m=20, counts=unit == "people"), unit=unit)
    check(result)
    assert "each 25 cells were merged" in str(result[1].report)


def test_a_raster_of_densities_is_not_read_as_counts(read, raster):
    with pytest.raises(InputError, match="which no city has"):
        read(raster(counts=False))
    with pytest.raises(InputError, match="may not be counts"):
        read(raster("population_density.tif", cell_m=1000))


@pytest.mark.parametrize("profile", [{"east": -200, "nodata": -200}, {"east": -9999}, {"east": np.nan}])
def test_nodata_in_a_raster_is_unknown(read, raster, profile):
    _, population = read(raster(shift_m=200, **profile))
    assert west_and_east(population) == pytest.approx([30_000, np.nan], rel=0.005, nan_ok=True)
    assert "cells have no figure, and count as unknown" in str(population.report)


def test_a_raster_that_lies_elsewhere_or_has_no_crs_is_refused(read, raster):
    with pytest.raises(InputError, match="does not cover"):
        read(raster(shift_m=50_000))
    with pytest.raises(InputError, match="no coordinate system"):
        read(raster(crs=None))
    check(read(raster(crs=None), crs="EPSG:3857"))
