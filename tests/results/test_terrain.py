"""A run over terrain is saved with it, and can be audited and mapped from its folder alone."""

import shutil
import sys

import numpy as np
import pyogrio
import pytest
import shapely

from dronegis import InputError, Run, load_run, run_of, simulate
from dronegis.cli import main
from dronegis.results.terrain import parse_altitudes
from tests.builders import keys, model_with, run_with, square
from tests.results.layers import SQUARE, ridge_keys

OVER_THE_RIDGE, AWAY_FROM_IT = (0, 3000, 2000), (0, 1000, 2000)


@pytest.fixture(scope="module")
def ridge(tmp_path_factory):
    return ridge_keys(tmp_path_factory.mktemp("ridge"))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A run with one order on each side of the depot, whose elevation file no longer exists."""
    folder = tmp_path_factory.mktemp("saved")
    run_with(square(**ridge_keys(folder)), OVER_THE_RIDGE, AWAY_FROM_IT).save(folder / "run")
    (folder / "ridge.tif").unlink()
    return folder / "run"


@pytest.fixture
def run(saved):
    return load_run(saved)


def flights_of(legs):
    return legs.index[legs["activity"] == "fly"]


def complaints(run):
    return "\n".join(map(str, run.audit()))


def test_the_folder_has_the_terrain_and_the_altitudes(run):
    lonlat = SQUARE.to_lonlat([(2000, 2000), (2300, 2000), (2500, 2000), (9000, 2000)])
    assert run.terrain.height_m(lonlat) == pytest.approx([100, 200, 300, np.nan], abs=0.01, nan_ok=True)
    altitudes_m = parse_altitudes(run.legs["altitudes_m"][flights_of(run.legs)[0]])
    x = np.linspace(2000, 3000, len(altitudes_m))
    assert altitudes_m == pytest.approx(np.interp(x, [2100, 2500, 2900], [160, 360, 160]), abs=0.06)
    assert set(run.legs["altitudes_m"].drop(flights_of(run.legs))) == {""}


def test_the_summary_has_the_time_that_the_ridge_adds(run):
    # Each of four slopes takes 100 s at 2 m/s, and its 400 m would take 48 s. The four cruises would take 8 min.
    assert run.summary["terrain_added_min"] == pytest.approx(4 * 52 / 60, rel=1e-4)
    assert "keeping 60 m above the ground adds 43.3% to the time of the cruises, or 3.5 min" in str(run)
    run.summary["terrain_added_min"] = 0.0
    assert "summary: terrain_added_min is 0.0" in complaints(run)


def test_audit_and_map_need_neither_the_elevation_file_nor_rasterio(saved, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert main(["audit", str(saved)]) == 0
    assert main(["map", str(saved), "--out", str(tmp_path / "map.html")]) == 0
    assert load_run(load_run(saved).save(tmp_path / "copy")).audit() == []


def test_a_trip_that_is_moved_into_the_ridge_breaks_only_the_rules_on_terrain(saved, tmp_path):
    """The second trip and its customer are turned around the depot, so every length and time stays right."""
    package = shutil.copytree(saved, tmp_path / "run") / "run.gpkg"
    for name in "legs", "orders":
        table = pyogrio.read_dataframe(package, layer=name)
        shapes = SQUARE.geometry_to_xy(table.geometry.to_numpy())
        mirrored = shapely.transform(
            shapes, lambda xy: np.column_stack([2000 + abs(xy[:, 0] - 2000), xy[:, 1]])
        )
        pyogrio.write_dataframe(
            table.set_geometry(SQUARE.geometry_to_lonlat(mirrored), crs=4326), package, layer=name
        )
    violations = load_run(tmp_path / "run").audit()
    assert {each.rule for each in violations} == {"clearance", "rate of climb", "summary"}
    depths_m = [float(each.detail.split()[-5]) for each in violations if "below the ground" in each.detail]
    assert depths_m == pytest.approx([140, 140], abs=5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda metres: metres - 1, "m above the ground instead of 60 m"),
        (lambda metres: metres + (np.arange(len(metres)) == 3) * 70, "passes 130.0 m above the ground"),
        (lambda metres: metres[[0, -1]], "m below the ground"),
        (lambda metres: metres[:0], "has no altitudes"),
        (lambda metres: metres * np.nan, "has no altitudes"),
        (lambda metres: ["high"], "has no altitudes"),
    ],
)
def test_wrong_altitudes_are_caught(run, change, words):
    row = flights_of(run.legs)[0]
    altitudes_m = change(parse_altitudes(run.legs.loc[row, "altitudes_m"]))
    run.legs.loc[row, "altitudes_m"] = " ".join(map(str, altitudes_m))
    [violation] = run.audit()
    assert (violation.rule, words in violation.detail) == ("clearance", True)


def test_a_flight_beyond_the_terrain_is_not_taken_to_be_clear(run):
    line = shapely.LineString(SQUARE.to_lonlat([(2000, 2000), (-3000, 2000)]))
    run.legs.loc[flights_of(run.legs)[2], "geometry"] = line
    assert "leaves the saved terrain" in complaints(run)


@pytest.mark.parametrize("rate", ["drones__climb_m_per_s", "drones__descent_m_per_s"])
def test_flights_are_too_quick_for_a_drone_that_climbs_or_descends_one_percent_slower(run, rate):
    run.scenario = run.scenario.with_values(keys({rate: 1.98}))
    assert complaints(run).count("rate of climb: drone-1") == 2


def test_the_end_of_the_day_allows_for_the_ridge_on_the_way_home(ridge):
    run = run_with(square(**ridge, drones__speed_deviation=1e-4), OVER_THE_RIDGE)
    home_min = run.summary["makespan_min"]
    for spare_min, is_late in (0.02, False), (-0.02, True):
        run.scenario = run.scenario.with_values({"drones.home_by_min": home_min + spare_min})
        assert ("end of day" in complaints(run)) == is_late


def test_an_unfinished_run_passes_on_each_slope(ridge):
    model = model_with(square(**ridge, wind__speed_kmh=10), (0, 3100, 3300))
    for minute in 1.5, 2.7, 3.9:
        model.advance_to(minute)
        assert run_of(model).audit() == []


def test_flat_terrain_changes_no_figure(tmp_path):
    flat = ridge_keys(tmp_path, height_m=0)
    with_terrain = run_with(square(**flat), OVER_THE_RIDGE)
    without = run_with(square(**flat | {"area__elevation": []}), OVER_THE_RIDGE)
    assert with_terrain.summary == without.summary
    assert without.terrain is None
    assert "Terrain" not in str(without)


@pytest.mark.parametrize(
    "damage", [lambda data: None, lambda data: b"", lambda data: b"junk", lambda data: data[:200]]
)
def test_a_missing_or_damaged_terrain_is_never_taken_for_flat_ground(saved, tmp_path, damage):
    path = shutil.copytree(saved, tmp_path / "run") / "terrain.npz"
    data = damage(path.read_bytes())
    path.unlink()
    if data is not None:
        path.write_bytes(data)
    with pytest.raises(InputError, match=r"terrain\.npz is missing or damaged"):
        load_run(path.parent)


def test_a_run_that_is_built_without_its_terrain_cannot_be_audited(run):
    with pytest.raises(InputError, match="has no terrain"):
        Run(run.scenario, run.summary, lambda name: getattr(run, name)).audit()


def test_a_flat_run_leaves_nothing_of_the_run_that_it_replaces(saved, tmp_path):
    folder = simulate(square()).save(shutil.copytree(saved, tmp_path / "run"))
    assert not (folder / "terrain.npz").exists()
    (folder / "terrain.npz").write_text("mine")
    assert (simulate(square()).save(folder) / "terrain.npz").read_text() == "mine"


def test_a_run_with_no_flights_is_saved_and_passes(ridge, tmp_path):
    loaded = load_run(simulate(square(**ridge)).save(tmp_path / "run"))
    assert (loaded.summary["terrain_added_min"], loaded.audit()) == (None, [])
