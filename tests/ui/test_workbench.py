"""The workbench in Chromium, from an upload to a run that the command line repeats."""

import os
import subprocess
import sys
import tomllib
import zipfile
from itertools import product
from xml.sax.saxutils import escape, quoteattr

import pytest
from pandas.testing import assert_frame_equal
from playwright.sync_api import expect

import dronegis
from tests.awkward import NAMES
from tests.demand.test_reading import write_workbook
from tests.ui.map.gestures import depot_pixel, drag_depot, draw_zone
from tests.ui.served import download, in_use, open_page, press, run_to, serving, show, upload

pytestmark = pytest.mark.slow

SMALL_WINDOW = {"width": 1280, "height": 720}
TRAP = "<img src=x onerror=window.trapped=1>"
"""If a page took this for HTML, it would have an image, a failed request, and a variable."""
HOSTILE_IDS = [TRAP, *NAMES]
FIRST_CASE = {"depots.count": 2, "drones.count": 4, "demand.hours": 2}


def grid_town():
    """An OpenStreetMap file of 7 by 7 streets, about 3 km across, at 10 degrees east and 50 degrees north."""
    nodes = [
        f'<node id="{10 * x + y + 1}" lon="{10 + 0.007 * x}" lat="{50 + 0.0045 * y}"/>'
        for x, y in product(range(7), repeat=2)
    ]
    streets = [[10 * x + y + 1 for y in range(7)] for x in range(7)]
    ways = [
        f'<way id="{number}">'
        + "".join(f'<nd ref="{node}"/>' for node in street)
        + f'<tag k="highway" v="residential"/><tag k="name" v={quoteattr(TRAP)}/></way>'
        for number, street in enumerate([*streets, *zip(*streets, strict=True)], 1)
    ]
    return "\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"]).encode()


def spreadsheet(folder):
    """24 orders in that town. Their weight, 1.25 kg, stands under a heading that no reader could recognise."""
    ids = [*HOSTILE_IDS, *(f"A{n}" for n in range(18))]
    rows = [
        [escape(name), 50 + 0.0045 * (n * 3 % 7), 10.002 + 0.0016 * n, 1.25, (8 * 60 + 4 * n) / 1440]
        for n, name in enumerate(ids)
    ]
    write_workbook(folder / "orders.xlsx", [["order_id", "lat", "lon", escape(TRAP), "time"], *rows])
    return (folder / "orders.xlsx").read_bytes()


def assert_no_name_became_html(page):
    for frame in page.frames:
        assert frame.locator('img[src="x"]').count() == 0
    assert page.evaluate("window.trapped") is None


def clipped(page):
    """The parts of the page that cannot be seen whole without scrolling. The lists on the right are meant to scroll."""
    return page.evaluate("""() => [...document.querySelectorAll(
        `html, .dg-page, .dg-left, .dg-section, .dg-middle, .dg-figures, .dg-trends, figure, figcaption,
         .keys, .dg-tabs, .dg-dialog, .dg-dialog-body, .dg-section button`
    )].filter(part => {
        const box = part.getBoundingClientRect();
        if (getComputedStyle(part).visibility === "hidden") return false;
        return part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 1
            || box.right > innerWidth + 1 || box.bottom > innerHeight + 1;
    }).map(part => `${part.tagName} ${part.className} ${part.innerText.slice(0, 40)}`)""")


def start_plan(page, **limits):
    show(page, "Plan")
    page.locator("[data-test=target-kind]").select_option("mean_min")
    for name, text in limits.items():
        page.locator(f"[data-test=plan-{name}]").fill(text)
    page.locator("[data-test=start-plan]").click()


def unpacked(path, folder):
    with zipfile.ZipFile(path) as archive:
        archive.extractall(folder)
    return folder


def test_a_case_that_was_made_on_the_page_gives_the_same_run_on_the_command_line(open_tab, tmp_path):
    with serving(dronegis.load_scenario("demo").with_values(FIRST_CASE), tmp_path) as server:
        page = open_page(open_tab, server, **SMALL_WINDOW)
        clock, preview = page.locator(".dg-clock"), page.locator("[data-test=preview]")

        # A bad upload shows its message, and leaves the case and the run as they were.
        press(page, "Step")
        expect(clock).to_have_text("08:01")
        upload(page, "City", f"{TRAP}.osm", b"not a map")
        expect(page.locator(".dg-message")).to_contain_text("onerror")
        expect(page.locator(".dg-message")).not_to_contain_text(str(server.temporary))
        expect(in_use(page, "city")).to_have_text("Kotka")
        expect(clock).to_have_text("08:01")

        upload(page, "City", "grid town.osm", grid_town())
        expect(in_use(page, "city")).to_have_text("grid town.osm")
        expect(clock).to_have_text("08:00")

        upload(page, "Orders", "{{7+7}} orders.xlsx", spreadsheet(tmp_path))
        for text in [*HOSTILE_IDS[:4], "24 of 24"]:
            expect(preview).to_contain_text(text)
        weight_menu = page.get_by_label(f"Meaning of {TRAP}")
        expect(weight_menu).to_have_value("")
        weight_menu.select_option("weight")
        expect(weight_menu).not_to_have_class("dg-unused")
        expect(preview).to_have_attribute("aria-busy", "false")
        assert clipped(page) == []
        assert_no_name_became_html(page)
        press(page, "Use this table")
        expect(preview).to_have_count(0)
        expect(in_use(page, "orders")).to_contain_text("{{7+7}} orders.xlsx")

        before = depot_pixel(page, 1)
        assert drag_depot(page, 1, -30, 20) == ""
        assert depot_pixel(page, 1) == pytest.approx((before[0] - 30, before[1] + 20), abs=4)
        assert draw_zone(page, [(0.47, 0.45), (0.53, 0.45), (0.53, 0.55), (0.47, 0.55)]) == ""

        # The page answers while a plan runs. This plan is large, so that it cannot end before it is cancelled.
        progress = page.locator("[data-test=study-progress]")
        start_plan(page, depots="1-7", drones="", trucks="")
        expect(progress).to_be_visible()
        for minute in (1, 2):
            press(page, "Step")
            expect(clock).to_have_text(f"08:0{minute}")
        page.locator("[data-test=cancel-study]").click()
        page.locator("[data-test=new-study], [data-test=start-plan]").locator("visible=true").click(
            trial=True
        )
        if page.locator("[data-test=new-study]").is_visible():
            page.locator("[data-test=new-study]").click()

        start_plan(page, depots="2", drones="2-3", trucks="0")
        page.locator("[data-test=open-report]").click()
        expect(page.frame_locator("[data-test=report]").locator("h1").first).to_contain_text("Grid Town")
        assert_no_name_became_html(page)
        press(page, "Close the dialog")
        load = page.locator("[data-test=load-design]").first
        load.click()
        expect(load).to_have_text("Loaded")
        expect(clock).to_have_text("08:00")

        # Another tab sees none of this, and what it does stays there.
        other = open_page(open_tab, server)
        show(other, "Case")
        expect(in_use(other, "city")).to_have_text("Kotka")
        assert not [text for text in ("grid town", "orders.xlsx", "onerror") if text in other.content()]
        upload(other, "Depots", "other.csv", b"name,lon,lat\nElsewhere,26.95,60.53\n")
        press(other, "Use this table")
        expect(in_use(other, "depots")).to_contain_text("other.csv")
        with zipfile.ZipFile(download(other, "Download the case")) as archive:
            assert not [name for name in archive.namelist() if name.endswith((".osm", ".xlsx", ".geojson"))]
        assert not [text for text in ("other.csv", "Elsewhere") if text in page.content()]

        show(page, "Orders")
        run_to(page, "end")
        expect(page.locator(".dg-time")).to_contain_text("Finished")
        for name in HOSTILE_IDS:
            page.locator(".dg-agents tbody tr").filter(has_text=name).first.click()
            expect(page.locator(".dg-details")).to_contain_text(f"Order {name}")
        assert_no_name_became_html(page)
        for tab_name in ("Plan", "Settings", "Case", "Run"):
            show(page, tab_name)
            assert clipped(page) == [], tab_name
        on_page = unpacked(download(page, "Download map and tables"), tmp_path / "on the page")
        show(page, "Case")
        case = unpacked(download(page, "Download the case"), tmp_path / "case")
        assert list(server.temporary.rglob("*.xlsx"))
        page.close()
        other.close()

    # The server and its files are gone, and this command has a cache of its own, as on another machine.
    repeated = tmp_path / "repeated"
    command = [sys.executable, "-m", "dronegis", "run", case / "scenario.toml", "--out", repeated]
    subprocess.run(command, check=True, env=os.environ | {"DRONEGIS_CACHE": str(tmp_path / "other cache")})
    for name in ("summary.json", "orders.csv", "scenario.toml"):
        assert (repeated / name).read_bytes() == (on_page / name).read_bytes(), name

    run = dronegis.load_run(repeated)
    assert_frame_equal(run.legs, dronegis.load_run(on_page).legs, check_exact=True)
    assert run.summary["delivered"] >= 20
    assert len(run.orders) == 24
    assert set(run.orders["weight_kg"]) == {1.25}
    assert len(tomllib.loads((case / "scenario.toml").read_text("utf-8"))["airspace"]["no_fly"]) == 1


def test_a_long_jump_shows_its_progress_and_can_be_stopped(open_tab, tmp_path):
    years = {
        "area.square_km": 3,
        "demand.hours": 50_000,
        "demand.orders_per_hour": 10,
        "demand.profile": None,
    }
    with serving(dronegis.load_scenario("demo").with_values(years), tmp_path) as server:
        page = open_page(open_tab, server, **SMALL_WINDOW)
        clock, task = page.locator(".dg-clock"), page.locator("[data-test=task]")
        run_to(page, "end")
        expect(task).to_contain_text("Running to the end")
        expect(task.locator("progress[value]")).to_be_visible()
        expect(clock).to_contain_text("day")
        show(page, "Depots")
        press(page, "Stop")
        expect(task).to_have_count(0)
        expect(page.locator(".dg-time")).not_to_contain_text("Finished")

        # Reset ends a jump too, and the buttons then drive the new run.
        run_to(page, "end")
        expect(task).to_be_visible()
        press(page, "Reset")
        expect(task).to_have_count(0)
        press(page, "Step")
        expect(clock).to_have_text("08:01")
