import shutil
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

from dronegis import load_run, simulate
from dronegis.errors import InputError
from dronegis.geo import load_city
from dronegis.results.input_copies import InputCopies
from dronegis.scenario import Area, Scenario, load_scenario
from tests.geo.osm.download.services import BUILDING, STREET, osm_xml

ORDERS = "lon,lat\n10.001,50.009\n10.009,50.002\n"


@pytest.fixture
def scenario(tmp_path):
    """A case whose depots and orders have the same file name, and whose zone is a Shapefile."""
    own = tmp_path / "own"
    (own / "depots").mkdir(parents=True)
    (own / "town.osm").write_bytes(osm_xml(STREET, BUILDING))
    (own / "places.csv").write_text(ORDERS)
    (own / "depots/places.csv").write_text("lon,lat\n10,50\n")
    zone = gpd.GeoDataFrame(geometry=[shapely.box(10.003, 49.999, 10.005, 50.004)], crs=4326)
    zone.to_crs(3857).to_file(own / "zone.shp")
    values = {
        "area": {"file": "town.osm"},
        "demand": {"file": "places.csv"},
        "depots": {"file": "depots/places.csv"},
        "airspace": {"no_fly": ["zone.shp"]},
    }
    return Scenario.from_dict(values, own)


def saved(scenario, folder, **options):
    folder.mkdir(exist_ok=True)
    InputCopies(folder, folder, **options).write_scenario(scenario, "scenario.toml")
    return load_scenario(folder)


def test_a_moved_run_folder_gives_the_same_run_even_after_saving_over_it(scenario, tmp_path):
    run = simulate(scenario)
    moved = run.save(tmp_path / "run").rename(tmp_path / "moved")
    shutil.rmtree(tmp_path / "own")
    assert tmp_path.name not in (moved / "scenario.toml").read_text(encoding="utf-8")
    (moved / "inputs/notes.txt").write_text("mine")
    files = sorted(moved.rglob("*"))
    load_run(moved).save(moved)
    assert sorted(moved.rglob("*")) == files
    assert simulate(moved).summary == run.summary


def test_an_unchanged_copy_is_replaced_and_an_edited_one_is_kept(scenario, tmp_path):
    copy = saved(scenario, tmp_path / "out").demand.file
    scenario.demand.file.write_text(ORDERS + "10.005,50.01\n")
    assert saved(scenario, tmp_path / "out").demand.file == copy
    copy.write_text("edited")
    assert saved(scenario, tmp_path / "out").demand.file.read_text() == scenario.demand.file.read_text()
    assert copy.read_text() == "edited"


def test_a_file_that_is_too_large_or_gone_keeps_its_path_and_is_reported(scenario, tmp_path, caplog):
    scenario.depots.file.unlink()
    scenario.demand.file.write_text(ORDERS * 1000)
    again = saved(scenario, tmp_path / "out", max_bytes=10_000)
    assert (again.demand.file, again.depots.file) == (scenario.demand.file, scenario.depots.file)
    for text in (caplog.text, (tmp_path / "out/scenario.toml").read_text(encoding="utf-8")):
        assert "is larger than" in text
        assert "can no longer be read" in text


def test_a_large_map_is_saved_as_its_prepared_part(scenario, tmp_path):
    cropped = scenario.with_values({"area.bbox": [9.99, 49.99, 10.02, 50.02]})
    run = simulate(cropped)
    again = saved(cropped, tmp_path / "out", max_bytes=100)
    assert (again.area.file.name, again.area.bbox) == ("Town.city", None)
    assert simulate(again).summary == run.summary
    with pytest.raises(InputError, match="cannot be cropped"):
        load_city(Area(file=again.area.file, bbox=cropped.area.bbox))


def test_a_damaged_prepared_city_is_refused(scenario, tmp_path):
    load_city(scenario.area)
    whole = saved(scenario, tmp_path / "out", max_bytes=100).area.file
    (tmp_path / "short.city").write_bytes(whole.read_bytes()[:500])
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(tmp_path / "wrong.city", "w") as target:
        for name in source.namelist():
            with target.open(name, "w") as member:
                if name == "drive_end.npy":
                    np.save(member, np.load(source.open(name)) + 1000)
                else:
                    member.write(source.read(name))
    for name in ("short.city", "wrong.city"):
        with pytest.raises(InputError, match=r"damaged|not a complete"):
            load_city(Area(file=tmp_path / name))
