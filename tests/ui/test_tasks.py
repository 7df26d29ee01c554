"""The workbench's slow work and its uploads, without a browser."""

import time
from threading import Event, Thread, current_thread

import pytest
import solara

import dronegis
from dronegis.ui import commands
from dronegis.ui.case.inputs import INPUTS
from dronegis.ui.choices import Choices
from dronegis.ui.live_model import LiveModel, Session
from dronegis.ui.loading import transfer
from dronegis.ui.loading.loader import Loader
from dronegis.ui.loading.transfer import Transfer
from dronegis.ui.loading.wording import for_the_preview
from dronegis.ui.workbench import Task, Workbench
from tests.geo.osm.download.conftest import only_loopback  # noqa: F401
from tests.geo.osm.download.services import Services

PATIENCE_S = 60
SQUARE = dronegis.load_scenario("demo").with_values({"area.square_km": 3, "demand.hours": 2})


@pytest.fixture(scope="module")
def choices():
    return Choices(SQUARE)


@pytest.fixture
def bench(choices):
    bench = Workbench(solara.reactive(LiveModel(Session.of(choices))))
    yield bench
    bench.close()


def finish(bench):
    assert bench.start("Waiting for the earlier tasks", lambda task: None).over.wait(PATIENCE_S)


def setting(bench, values):
    return lambda settings: bench.session.case.with_values(settings, values)


def test_changes_in_quick_succession_are_all_applied(bench):
    bench.apply(setting(bench, {"drones.count": 3}), "Drones")
    bench.apply(setting(bench, {"trucks.count": 2}), "Trucks")
    finish(bench)
    assert (len(bench.model.drones), len(bench.model.trucks)) == (3, 2)


def test_a_refused_change_keeps_the_run_and_gives_the_reason(bench):
    model = bench.model
    model.step()
    assert bench.apply(setting(bench, {"drones.count": -1}), "Drones").over.wait(PATIENCE_S)
    assert bench.model is model
    assert model.now_min == 1
    assert "drones.count" in model.message.lower()


def test_a_cancelled_change_holds_up_nothing_and_is_never_applied(bench):
    began, may_end, model = Event(), Event(), bench.model
    threads = []

    def slow(settings):
        threads.append(current_thread())
        began.set()
        may_end.wait(PATIENCE_S)
        return setting(bench, {"drones.count": 3})(settings)

    bench.apply(slow, "Drones")
    assert began.wait(PATIENCE_S)
    bench.cancel()
    finish(bench)
    may_end.set()
    threads[0].join()
    assert bench.model is model
    assert bench.session.edited == bench.session.applied


def test_step_still_works_after_a_change_that_a_thread_applied(bench):
    bench.model.step()
    bench.apply(setting(bench, {"drones.count": 3}), "Drones")
    finish(bench)
    bench.model.step()
    assert bench.model.now_min == 1


def test_a_jump_that_is_stopped_and_resumed_changes_no_result(bench):
    model = bench.model
    model.run_to(90, should_continue=lambda: model.now_min < 30)
    assert model.now_min == 30
    commands.jump(bench, "end")
    assert bench.task is None or bench.task.over.wait(PATIENCE_S)
    assert dronegis.run_of(model).summary == dronegis.simulate(SQUARE).summary


def test_a_place_name_becomes_the_city():
    with Services(time) as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        addresses = {f"area.{name}_url": server.url for name in ("nominatim", "overpass", "geofabrik")}
        bench = Workbench(solara.reactive(LiveModel(Session.of(Choices(SQUARE.with_values(addresses))))))
        Loader(bench).find_place("Smallville")
        finish(bench)
        bench.close()
        server.shutdown()
    assert bench.model.message == ""
    assert bench.model.chosen_scenario.area.place == "Smallville"
    assert "/search" in server.paths


def test_files_arrive_whole_in_several_pieces(monkeypatch):
    monkeypatch.setattr(transfer, "PIECE_BYTES", 4)
    contents = {"a.shp": b"0123456789", "empty": b"", "a.dbf": b"abcd"}
    upload = Transfer(0, [(name, len(content)) for name, content in contents.items()], max_bytes=14)

    def browser(wanted):
        upload.receive(list(contents.values())[wanted["file"]][wanted["start"] : wanted["end"]])

    with upload.fetched(Task("Uploading"), browser) as files:
        assert {file.name: file.content.read() for file in files} == contents


def test_an_upload_above_the_limit_is_refused_before_it_is_fetched():
    with pytest.raises(dronegis.InputError, match="2 files has 12 MB, and the limit is 10 MB"):
        Transfer(0, [("a", 6_000_000), ("b", 6_000_000)], max_bytes=10_000_000)


@pytest.mark.parametrize("piece", [b"", b"more than was announced"])
def test_a_file_that_the_browser_cannot_read_as_announced_is_refused(piece):
    upload = Transfer(0, [("a.csv", 5)], max_bytes=10)
    with (
        pytest.raises(dronegis.InputError, match=r"could not read a\.csv"),
        upload.fetched(Task("Uploading"), lambda _: upload.receive(piece)),
    ):
        pass


@pytest.mark.parametrize(
    ("advice", "on_the_page"),
    [
        (
            "to read 'a b', add --set 'demand.columns.window=a b'",
            "to read 'a b', use the menu above the column",
        ),
        ("give it, as in --set demand.time_zone=Europe/Oslo", 'give it: set "Time zone" to Europe/Oslo'),
        ("set demand.skip_bad_rows = true", 'set "Skip bad rows" to yes'),
        ("add --set wind.speed_kmh=0", "add --set wind.speed_kmh=0"),
    ],
)
def test_advice_names_the_controls_of_the_preview_where_there_are_any(advice, on_the_page):
    assert for_the_preview(advice, INPUTS["orders"]) == on_the_page
