"""Cost, pinned runs and plans on the page: in Chromium, and as a notebook widget."""

import json
import time
import zipfile

import psutil
import pytest
from playwright.sync_api import expect

import dronegis
from tests.awkward import NAMES
from tests.ui.served import download, open_page, press, run_to, serving, show

pytestmark = pytest.mark.slow

DAY = dronegis.load_scenario("on-demand-square").with_values(
    {"demand.orders_per_hour": 10, "demand.hours": 1, "demand.deadline_min": 30, "costs.objective": "total"}
)
NAMED = DAY.with_values(
    {"depots.sites": [{"lon": 0.001, "lat": 0.001, "name": " ".join(NAMES)}], "drones.count": 2}
)


@pytest.fixture(scope="module")
def server(chromium, tmp_path_factory):
    with serving(NAMED, tmp_path_factory.mktemp("page")) as server:
        yield server


def part(page, name):
    return page.locator(f"[data-test={name}]")


def change_setting(page, label, text):
    show(page, "Settings")
    page.get_by_label(label, exact=True).fill(text)
    expect(page.locator(".dg-pending")).to_be_visible()
    press(page, "Reset")


def searches(server):
    """The processes that run a plan or a comparison for this server, and their workers."""
    ours = (
        each for each in psutil.Process().children(recursive=True) if each.status() != psutil.STATUS_ZOMBIE
    )
    found = [each for each in ours if str(server.temporary) in " ".join(each.cmdline())]
    return [each for search in found for each in (search, *search.children(recursive=True))]


def test_a_pinned_run_is_compared_with_the_next(server, open_tab):
    page = open_page(open_tab, server, width=1280, height=720)
    expect(part(page, "price-notes")).to_contain_text("research papers")
    expect(page.locator("[data-figure='Per delivery']")).to_have_count(0)
    press(page, "Finish and pin")
    expect(part(page, "pinned")).to_contain_text("This run is pinned")
    expect(page.locator("[data-figure=Cost] b")).to_have_text(
        f"${dronegis.simulate(NAMED).summary['cost']:,.2f}"
    )

    change_setting(page, "Drones", "3")
    expect(part(page, "pinned")).to_contain_text("Changed: drones from 2 to 3. The orders are the same")
    run_to(page, "end")
    cost = dronegis.simulate(NAMED.with_values({"drones.count": 3})).summary["cost"]
    expect(page.locator("[data-row='Cost ($)'] td").nth(1)).to_have_text(f"{cost:,.0f}")
    expect(part(page, "pin-caution")).to_have_count(0)

    change_setting(page, "Random seed", "77")
    expect(part(page, "pin-caution")).to_contain_text("not the same orders")
    show(page, "Run")
    press(page, "Unpin")
    expect(part(page, "pinned")).to_have_count(0)


def test_a_comparison_is_read_downloaded_and_loaded(server, open_tab):
    page = open_page(open_tab, server, width=1280, height=720)
    show(page, "Plan")
    part(page, "target-value").fill("soon")
    press(page, "Compare modes")
    expect(part(page, "study-error")).to_contain_text('not "soon"')
    part(page, "target-value").fill("90")
    part(page, "present-cost").fill("9.50")
    press(page, "Compare modes")
    expect(part(page, "study-progress")).to_be_visible()
    press(page, "Step")
    expect(page.locator(".dg-clock")).to_have_text("08:01")
    expect(part(page, "study-answer")).to_contain_text("90% on time", timeout=400_000)

    part(page, "open-report").click()
    expect(page.frame_locator("[data-test=report]").locator("h1").first).to_be_visible()
    assert "allow-same-origin" not in part(page, "report").get_attribute("sandbox")
    report = download(page, "Download the report").read_text(encoding="utf-8")
    assert "9.50" in report
    with zipfile.ZipFile(download(page, "Download with tables and scenarios")) as archive:
        modes = {mode["way"]: mode for mode in json.loads(archive.read("comparison.json"))["ways"]}
        assert not any(str(server.temporary).encode() in archive.read(name) for name in archive.namelist())
    press(page, "Close the dialog")

    button = page.locator("[data-design='Drones on demand'] button")
    button.click()
    expect(button).to_have_text("Loaded")
    expect(page.locator(".dg-agents tbody tr")).to_have_count(modes["on-demand"]["drones"])
    expect(part(page, "study-outdated")).to_have_count(0)
    change_setting(page, "Random seed", "77")
    show(page, "Plan")
    expect(part(page, "study-outdated")).to_be_visible()


def test_closing_the_tab_ends_its_plan(server, open_tab):
    page = open_page(open_tab, server)
    show(page, "Plan")
    press(page, "Find the cheapest design")
    expect(part(page, "study-progress")).to_be_visible()
    assert searches(server)
    page.goto("about:blank")
    deadline_s = time.monotonic() + 10
    while searches(server):
        assert time.monotonic() < deadline_s
        time.sleep(0.2)


def test_a_notebook_plans_and_loads_the_design():
    from dronegis.ui import page

    def widgets(widget):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from widgets(child)

    def part_with(trait):
        return next((each for each in widgets(root) if hasattr(each, trait)), None)

    root = page(DAY)
    form = {"target_kind": "mean_min", "target_value": "10", "depots": "1", "trucks": "0"}
    part_with("first_kind").vue_start(["plan", form])
    deadline_s = time.monotonic() + 300
    while not part_with("designs"):
        assert not part_with("first_kind").error
        assert time.monotonic() < deadline_s
        time.sleep(0.2)
    result = part_with("designs")
    assert result.designs[0]["name"] == "Recommended design"
    result.vue_load(0)
    while not part_with("designs").designs[0]["is_loaded"]:
        assert time.monotonic() < deadline_s
        time.sleep(0.2)
