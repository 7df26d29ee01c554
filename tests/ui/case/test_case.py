import io
import json
import os
import stat
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest

from dronegis import run_of, simulate
from dronegis.cli import main
from dronegis.errors import InputError
from dronegis.files import cache_folder
from dronegis.results.input_copies import SERVER_KEYS
from dronegis.scenario import load_scenario
from dronegis.sim import DeliveryModel
from dronegis.ui.case.case import Case
from dronegis.ui.case.folder import Upload, safe_name
from dronegis.ui.case.inputs import INPUTS
from dronegis.ui.choices import Choices
from tests.ui.case.uploads import ORDERS, TOWN, TRIANGLE, WEATHER, stored_files


def repeated(case, settings, tmp_path, monkeypatch, capsys):
    """The summaries of the tab's run, and of its download on the command line after the tab and caches are gone."""
    scenario = case.scenario(settings)
    model = DeliveryModel(scenario, world=case.choices.world(scenario))
    model.run_model()
    on_page = run_of(model).summary
    zipfile.ZipFile(io.BytesIO(case.download(scenario))).extractall(tmp_path / "elsewhere")
    case.close()
    monkeypatch.setenv("DRONEGIS_CACHE", str(tmp_path / "new cache"))
    monkeypatch.chdir(tmp_path)
    capsys.readouterr()
    main(["run", "elsewhere/scenario.toml", "--json"])
    return on_page, json.loads(capsys.readouterr().out)


def test_a_downloaded_case_repeats_the_run(case, first, tmp_path, monkeypatch, capsys):
    settings = case.with_upload(first, "city", [TOWN])
    draft = case.stage("orders", [Upload("o.csv", b"A,B\n10.001,50.009\n10.009,50.002\n")])
    settings = case.with_draft(settings, draft.with_role("A", "lon").with_role("B", "lat"))
    settings = case.with_upload(settings.with_text("depots.count", "1"), "weather", [WEATHER])
    settings = case.with_depot_moved(settings, 0, 10.0001, 50.0001)
    settings = case.with_zone_added(settings, [(10.003, 49.999), (10.005, 49.999), (10.004, 50.004)])
    settings = settings.with_text("costs.preset", case.choices.options("costs.preset")[1])
    on_page, again = repeated(case, settings, tmp_path, monkeypatch, capsys)
    assert on_page["delivered"] == 2
    assert again == on_page


def test_a_place_is_downloaded_privately_and_travels_with_the_case(server, tmp_path, monkeypatch, capsys):
    servers = {f"area.{key}": server.url for key in SERVER_KEYS}
    opening = {"area.square_km": 2, "demand.hours": 0.25, "depots.count": 1}
    case = Case(Choices(load_scenario().with_values(servers | opening)))
    settings = case.with_place(case.choices.first, "Smallville")
    assert not [path for path in cache_folder().rglob("*") if path.is_file()]
    requests = len(server.paths)
    on_page, again = repeated(case, settings, tmp_path, monkeypatch, capsys)
    assert on_page["city"] == "Smallville"
    assert again == on_page
    assert len(server.paths) == requests
    assert server.url not in Path("elsewhere/scenario.toml").read_text(encoding="utf-8")


def test_a_downloaded_case_can_be_uploaded_and_edited_in_another_tab(shared, case, first):
    settings = case.with_zone_added(case.with_upload(first, "orders", [ORDERS]), TRIANGLE)
    settings = case.with_values(settings, {"drones.preset": "medical"})
    other = Case(shared)
    uploaded = other.with_upload(
        first, "scenario", [Upload("case.zip", case.download(case.scenario(settings)))]
    )
    assert simulate(other.scenario(uploaded)).summary == simulate(case.scenario(settings)).summary
    assert other.drawn_zones(uploaded) == {"Drawn zone 1": TRIANGLE}
    assert not other.scenario(other.with_zone_removed(uploaded, "Drawn zone 1")).airspace.no_fly
    other.close()


def test_two_tabs_share_nothing_and_a_closed_tab_leaves_nothing(shared, case, first):
    cached = sorted(cache_folder().rglob("*"))
    settings = case.with_upload(first, "city", [TOWN])
    other, root = Case(shared), case.new_folder().parent
    assert "town.osm" in case.choices.options("area")
    for key in ("area", "scenario"):
        assert other.choices.options(key) == shared.options(key) != case.choices.options(key)
    assert sorted(cache_folder().rglob("*")) == cached
    with pytest.raises(InputError, match="not uploaded"):
        other.with_scenario(first, case.scenario(settings))
    assert os.name == "nt" or stat.S_IMODE(root.stat().st_mode) == 0o700
    case.close()
    with pytest.raises(InputError, match="closed"):
        case.with_upload(first, "orders", [ORDERS])
    assert not root.exists()


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\0\0", b"PK\x03\x04 cut short", b"some words"])
@pytest.mark.parametrize("kind", INPUTS)
def test_a_bad_upload_is_named_and_changes_nothing(case, first, kind, content):
    settings = case.with_upload(first, "orders", [ORDERS])
    files, scenarios = stored_files(case), case.choices.scenarios
    with pytest.raises(InputError, match=r"bad\.dat") as refusal:
        case.with_upload(settings, kind, [Upload("bad.dat", content)])
    assert "dronegis-case" not in str(refusal.value)
    assert (stored_files(case), case.choices.scenarios) == (files, scenarios)


def test_an_upload_over_the_limit_is_refused(case, first, monkeypatch):
    monkeypatch.setitem(INPUTS, "orders", replace(INPUTS["orders"], max_bytes=10))
    with pytest.raises(InputError, match="over the limit"):
        case.with_upload(first, "orders", [replace(ORDERS, content=io.BytesIO(ORDERS.content))])
    assert not stored_files(case)


@pytest.mark.parametrize(
    ("name", "safe"),
    [
        ("../../orders.csv", "orders.csv"),
        ("C:\\Users\\me\\orders.csv", "orders.csv"),
        ("<img src=x>.csv", "_img src=x_.csv"),
        ("a\nb\0\ud800.csv", "a_b__.csv"),
        ("NUL.csv", "_NUL.csv"),
        ("..", "upload"),
        ("é" * 300 + ".csv.gz", "é" * 37 + ".csv.gz"),
    ],
    ids=range(7),
)
def test_any_name_is_stored_as_a_plain_name(case, first, name, safe):
    assert safe_name(name) == safe
    assert case.stage("orders", [replace(ORDERS, name=name)]).path in stored_files(case)


def test_a_new_city_keeps_what_fits_it_and_says_what_does_not(case, first):
    settings = case.with_upload(case.with_upload(first, "orders", [ORDERS]), "weather", [WEATHER])
    moved = case.with_upload(case.with_zone_added(settings, TRIANGLE), "city", [TOWN])
    assert {kind: text for kind, text in case.inputs(moved).items() if text} == {
        "city": "town.osm",
        "weather": "station.csv",
    }
    assert "the orders" in moved.note
    assert "drawn zones" in moved.note
    assert "weather" in moved.note
    assert case.scenario(case.without(moved, "weather")).weather.file is None


def test_orders_that_the_policy_cannot_plan_switch_it(case, first):
    orders = Upload("o.csv", b"lon,lat,pickup_lon,pickup_lat,window\n26.95,60.53,26.951,60.531,09:00-10:00\n")
    settings = case.with_upload(first, "orders", [orders])
    assert case.scenario(settings).dispatch.policy == "hybrid"
    assert "hybrid" in settings.note


def test_editing_depots_keeps_their_names_roles_and_numbers(case, first):
    changes = {
        "depots.count": 3,
        "depots.warehouses": 1,
        "drones.per_depot": [1, 2, 3],
        "charging.chargers": [4, 5, 6],
    }
    settings = case.with_values(first, changes)
    before = case.depot_sites(settings)
    hub = [site.role for site in before].index("hub")
    settings = case.with_depot_removed(case.with_depot_added(settings, 26.955, 60.532), hub)
    scenario, after = case.scenario(settings), case.depot_sites(settings)
    assert after[:2] == before[:hub] + before[hub + 1 :]
    assert (after[2].name, after[2].role, after[2].lon) == ("Depot 4", "hub", 26.955)
    assert scenario.drones.per_depot == (*(drones for drones in (1, 2, 3) if drones != hub + 1), 0)
    assert scenario.charging.chargers == (*(chargers for chargers in (4, 5, 6) if chargers != hub + 4), 5)

    uploaded = case.with_upload(settings, "depots", [Upload("d.csv", b"lon,lat\n26.95,60.53\n")])
    assert case.scenario(uploaded).drones.count == scenario.drones.count
    assert "no longer apply" in uploaded.note
    with pytest.raises(InputError, match="last depot"):
        case.with_depot_removed(uploaded, 0)
    assert case.scenario(case.without(uploaded, "depots")).depots.count


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        (TRIANGLE[:2], "corners"),
        ([(26.94, 60.52), (26.95, 60.53), (26.95, 60.52), (26.94, 60.53)], "crosses itself"),
        ([(10, 50), (10.1, 50), (10, 50.1)], "far from the city"),
    ],
)
def test_a_zone_that_closes_nothing_is_refused(case, first, corners, cause):
    with pytest.raises(InputError, match=cause):
        case.with_zone_added(first, corners)
