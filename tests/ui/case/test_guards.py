import json
import sys

import pytest

from dronegis.errors import InputError
from dronegis.scenario.file_keys import FILE_KEYS
from dronegis.ui.case import archive
from dronegis.ui.case.folder import Upload
from tests.ui.case.uploads import ORDERS, stored_files, zipped


def upload(case, text, *others):
    return case.with_upload(case.choices.first, "scenario", [Upload("s.toml", text.encode()), *others])


@pytest.mark.parametrize("key", FILE_KEYS)
def test_no_key_can_name_a_file_outside_the_upload(case, key, tmp_path):
    outside = tmp_path / "orders.csv"
    outside.write_bytes(ORDERS.content)
    for path in (str(outside), "../orders.csv", "a/../../orders.csv", "~/orders.csv", "C:\\orders.csv"):
        value = [path] if key == "airspace.no_fly" else path
        with pytest.raises(InputError, match=f"{key} names a server, or a path outside"):
            upload(case, f"{key} = {json.dumps(value)}", ORDERS)
    assert not stored_files(case)


@pytest.mark.parametrize(
    "key", ["url", "file", "city", "place", "overpass_url", "nominatim_url", "geofabrik_url"]
)
def test_no_key_can_name_a_server(case, first, server, key):
    with pytest.raises(InputError, match="a server"):
        upload(case, f'area.{key} = "{server.url}/Town-latest.osm"')
    with pytest.raises(InputError, match="name of a place"):
        case.with_place(first, f"{server.url}/Town-latest.osm")
    assert not server.paths


@pytest.mark.parametrize(
    "text",
    [
        'dispatch.policy = "own_rule:Rule"',
        'drones.preset = "medical"\n'
        'saved_presets.copies.drones = {name = "medical", values = {"dispatch.policy" = "own_rule:Rule"}}',
    ],
)
def test_a_policy_module_is_not_imported(case, text, tmp_path, monkeypatch):
    (tmp_path / "own_rule.py").write_text("")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="policy"):
        upload(case, text)
    assert "own_rule" not in sys.modules


@pytest.mark.parametrize("name", ["edge.vrt", "edge.geojson", "edge.shp"])
def test_a_boundary_cannot_point_at_another_file(case, name, tmp_path):
    pointer = f"<OGRVRTDataSource><SrcDataSource>{tmp_path}/a.geojson</SrcDataSource></OGRVRTDataSource>"
    with pytest.raises(InputError, match="must be GeoJSON"):
        upload(case, f'area = {{city = "kotka", boundary = "{name}"}}', Upload(name, pointer.encode()))


def test_a_coordinate_system_cannot_name_a_file(case, tmp_path):
    with pytest.raises(InputError, match="cannot hold a slash"):
        upload(case, f'demand = {{file = "orders.csv", crs = "+init={tmp_path.as_posix()}/grid:1"}}', ORDERS)


def test_only_the_named_files_of_an_archive_are_unpacked(case, first):
    files = {
        "run/scenario.toml": 'demand.file = "in/o.csv"',
        "run/in/o.csv": ORDERS.content,
        "../other.csv": "",
    }
    settings = case.with_upload(first, "scenario", [zipped(files)])
    assert stored_files(case) == [case.scenario(settings).demand.file]


def test_an_archive_has_a_limit_when_unpacked(case, first, monkeypatch):
    monkeypatch.setattr("dronegis.files.archives.MAX_UNPACKED_BYTES", 40)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        case.with_upload(
            first, "scenario", [zipped({archive.SCENARIO: 'demand.file = "o"', "o": ORDERS.content})]
        )


def test_a_scenario_needs_its_files_beside_it(case):
    with pytest.raises(InputError, match="not in the upload"):
        upload(case, 'demand.file = "inputs/orders.csv"')
    assert case.inputs(upload(case, 'demand.file = "inputs/orders.csv"', ORDERS))["orders"] == "orders.csv"
