"""run.gpkg as QGIS finds it. The tests read it with SQLite, not with the library that wrote it."""

import sqlite3
from contextlib import closing
from xml.etree import ElementTree

import geopandas as gpd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

from dronegis import load_run, load_scenario, simulate
from dronegis.results import Run
from dronegis.results.geopackage.geometry_types import GEOMETRY_TYPES, with_one_type
from dronegis.results.optional_layers import OPTIONAL_LAYERS
from dronegis.results.tables import LAYERS
from tests.builders import square

ORDERS = """lon,lat,time,weight,placed_datetime
26.95,60.53,2026-03-03 09:30,1,mine
26.96,60.53,2026-03-04 00:15,1,too
26.96,60.535,2026-03-04 10:00,5000,heavy
"""


def query(folder, sql, *values):
    with closing(sqlite3.connect(folder / "run.gpkg")) as database:
        return database.execute(sql, values).fetchall()


def saved(run, folder):
    """Save a run without its map, which these tests do not need."""
    layers = {name: getattr(run, name) for name in OPTIONAL_LAYERS}
    return Run(run.scenario, run.summary, lambda name: getattr(run, name), optional_layers=layers).save(
        folder
    )


def default_style(folder, layer):
    """QGIS selects a style by these four columns."""
    [(text,)] = query(
        folder,
        "SELECT styleQML FROM layer_styles JOIN gpkg_geometry_columns ON f_table_name = table_name "
        "WHERE f_table_schema = '' AND f_table_name = ? AND f_geometry_column = column_name AND useAsDefault",
        layer,
    )
    return ElementTree.fromstring(text)


@pytest.fixture(scope="module")
def run():
    values = {"demand.hours": 0.5, "demand.population_total": 3000, "drones.preset": "light-winged"}
    return simulate(load_scenario("demo").with_values(values | {"wind.speed_kmh": 5}))


@pytest.fixture(scope="module")
def folder(run, tmp_path_factory):
    return saved(run, tmp_path_factory.mktemp("geopackage") / "run")


def test_every_layer_declares_the_type_of_all_its_features_even_if_it_is_empty(folder):
    declared = dict(query(folder, "SELECT table_name, geometry_type_name FROM gpkg_geometry_columns"))
    assert set(declared) == {*LAYERS, *OPTIONAL_LAYERS} - {"weather"}
    assert (declared["incidents"], declared["feeder_legs"], declared["zones"]) == (
        "POINT",
        "LINESTRING",
        "POLYGON",
    )
    for name, geometry_type in declared.items():
        assert geometry_type.removeprefix("MULTI") in ("POINT", "LINESTRING", "POLYGON")
        assert set(gpd.read_file(folder / "run.gpkg", layer=name).geom_type.str.upper()) <= {geometry_type}


def test_the_tables_come_back_without_what_was_added_for_qgis(run, folder):
    loaded = load_run(folder)
    for name in GEOMETRY_TYPES:
        before, after = getattr(run, name), getattr(loaded, name)
        assert (list(after.columns), list(after.geom_type.dropna())) == (
            list(before.columns),
            list(before.geom_type.dropna()),
        )
    assert_geodataframe_equal(loaded.weather, run.weather, check_dtype=False)
    assert loaded.audit() == []


def test_stray_geometries_get_the_type_of_their_layer():
    one, other, edge = shapely.box(0, 0, 1, 1), shapely.box(2, 0, 3, 1), shapely.LineString([(5, 0), (5, 1)])
    shapes = [shapely.GeometryCollection([one, edge]), edge, shapely.GeometryCollection([one, other, edge])]
    table, declared = with_one_type(gpd.GeoDataFrame(geometry=shapes, crs=4326), "Polygon")
    assert (declared, list(table.geometry)) == ("MultiPolygon", [one, shapely.Polygon(), one | other])
    table, declared = with_one_type(gpd.GeoDataFrame(geometry=[shapely.Point(1, 2)], crs=4326), "LineString")
    assert (declared, table.geometry[0].wkt) == ("LineString", "LINESTRING (1 2, 1 2)")


@pytest.mark.parametrize("layer", [name for name, kind in GEOMETRY_TYPES.items() if kind])
def test_the_default_style_draws_each_feature_once_and_names_real_date_time_fields(folder, layer):
    style = default_style(folder, layer)
    rules, symbols = style.findall("renderer-v2/rules/rule"), style.findall("renderer-v2/symbols/symbol")
    assert [rule.get("symbol") for rule in rules] == [symbol.get("name") for symbol in symbols] != []
    # These QGIS expressions are also SQL.
    matches = " + ".join(f"coalesce({rule.get('filter', 1)}, 0)" for rule in rules)
    assert set(query(folder, f"SELECT {matches} FROM {layer}")) <= {(1,)}
    date_times = query(folder, "SELECT name FROM pragma_table_info(?) WHERE type = 'DATETIME'", layer)
    named = [each.get(key) for each in style.findall("temporal") for key in ("startField", "endField")]
    assert [(name,) for name in named if name] == date_times


def test_date_times_are_those_of_the_order_file_and_a_column_of_the_users_keeps_its_name(tmp_path):
    (tmp_path / "orders.csv").write_text(ORDERS)
    run = simulate(load_scenario("demo").with_values({"demand.file": str(tmp_path / "orders.csv")}))
    folder = saved(run, tmp_path / "run")
    rows = query(
        folder, "SELECT placed_datetime, run_placed_datetime, delivered_datetime IS NULL FROM orders"
    )
    assert [(own, placed[:19], is_open) for own, placed, is_open in rows] == [
        ("mine", "2026-03-03T09:30:00", 0),
        ("too", "2026-03-04T00:15:00", 0),
        ("heavy", "2026-03-04T10:00:00", 1),
    ]
    assert default_style(folder, "orders").find("temporal").get("startField") == "run_placed_datetime"
    assert load_run(folder).orders["placed_datetime"].tolist() == ["mine", "too", "heavy"]


def test_a_run_without_dates_starts_on_its_first_working_weekday_of_2001(tmp_path):
    run = simulate(square(demand__orders=1, demand__start_hour=9.5, schedule__days=["wed", "thu"]))
    seconds = "(julianday(start_datetime) - julianday('2001-01-03 09:30')) * 86400 - 60 * start_min"
    [(error_s,)] = query(saved(run, tmp_path / "run"), f"SELECT max(abs({seconds})) FROM legs")
    assert error_s < 0.01
