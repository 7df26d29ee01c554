"""`dronegis ui`, and its page in Chromium."""

import json
import re
import socket
import sys
import zipfile

import pytest
from playwright.sync_api import expect

import dronegis
from dronegis.cli import main
from dronegis.dispatch.registry import policy_description
from tests.awkward import NAMES, PLACES
from tests.ui.served import download, open_page, press, run_to, serving, show

DEPOT_NAME = " ".join(NAMES)
AWKWARD_ORDERS = [{"id": name, **place} for name, place in PLACES.items()]
LATER_ORDERS = [{"id": str(n), "placed_min": 5 * n, **PLACES[NAMES[n % 5]]} for n in range(1, 37)]
DAY = {
    "demand.listed": AWKWARD_ORDERS + LATER_ORDERS,
    "depots.sites": [{"lon": 26.95, "lat": 60.53, "name": DEPOT_NAME}],
    "drones.noise_sel_db": 61,
    "drones.noise_height_m": 50,
}


@pytest.fixture
def served(chromium, tmp_path):
    with serving(dronegis.Scenario().with_values(DAY), tmp_path) as server:
        yield server


# One test, so that the server starts once however the tests are shared out.
@pytest.mark.slow
def test_a_day_can_be_stepped_inspected_changed_and_downloaded(served, open_tab):
    page = open_page(open_tab, served)
    clock, rows = page.locator(".dg-clock"), page.locator(".dg-agents tbody tr")
    details, message = page.locator(".dg-details"), page.locator(".dg-message")
    expect(clock).to_have_text("08:00")
    assert page.locator(".leaflet-container").bounding_box()["height"] > 550

    press(page, "Step")
    expect(clock).to_have_text("08:01")
    expect(page.locator("path.dronegis-tag")).to_have_attribute("fill", "url(#dronegis-tag-1)")
    expect(page.locator("#dronegis-tag-1")).to_have_text("0")
    show(page, "Orders")
    for name in NAMES:
        rows.filter(has_text=name).filter(has_text="order").first.click()
        expect(details).to_contain_text(f"Order {name}")
        expect(details).to_contain_text(DEPOT_NAME)
    show(page, "Drones")
    press(page, "▶")
    expect(clock).not_to_have_text(re.compile("08:0[1-3]"))
    rows.nth(1).click()
    expect(details).to_contain_text("Remaining plan")
    press(page, "❚❚")
    expect(page.get_by_role("button", name="Step", exact=True)).to_be_enabled()
    press(page, "Next event")
    run_to(page, "10:30")
    expect(clock).to_have_text("10:30")

    other = open_page(open_tab, served)
    expect(other.locator(".dg-clock")).to_have_text("08:00")
    press(other, "Step")
    expect(other.locator(".dg-clock")).to_have_text("08:01")
    expect(clock).to_have_text("10:30")

    run_to(page, "end")
    expect(page.locator(".dg-time")).to_contain_text("Finished")
    with zipfile.ZipFile(download(page, "Download map and tables")) as archive:
        assert {"map.html", "orders.csv", "run.gpkg"} <= set(archive.namelist())
        summary = json.loads(archive.read("summary.json"))
    assert summary == dronegis.simulate(served.scenario).summary
    expect(page.locator(".dg-screening")).to_contain_text(f"Loudest place: {summary['noise_dnl_max']:.1f} dB")

    show(page, "Settings")
    page.get_by_label("Drones", exact=True).fill("5")
    for _ in range(2):
        press(page, "Reset")
        expect(clock).to_have_text("08:00")
        expect(rows).to_have_count(5)
        expect(page.get_by_label("Drones", exact=True)).to_have_value("5")
        press(page, "Step")
        expect(clock).to_have_text("08:01")

    press(page, "▶")
    expect(clock).not_to_have_text(re.compile("08:0[1-2]"))
    press(page, "Reset")
    page.wait_for_timeout(600)  # long enough for the play loop to wake once more
    expect(clock).to_have_text("08:00")

    show(page, "Run")
    rows.first.click()
    page.get_by_role("button", name=re.compile("^Ground ")).click()
    expect(rows.first).to_contain_text("grounded")
    press(page, "Add orders")
    expect(page.locator("[data-figure=Waiting] b")).to_have_text(re.compile(r"^3\d$"))
    show(page, "Orders")
    rows.filter(has_text="order").filter(has_text="drone").first.click()
    expect(details).to_contain_text("Why this vehicle?")
    expect(details).to_contain_text(DEPOT_NAME)

    show(page, "Settings")
    expect(page.locator(".dg-description")).to_have_text(policy_description("fjw-delta"))
    page.get_by_label("Dispatch policy", exact=True).select_option("balanced")
    expect(page.locator(".dg-description")).to_have_text(policy_description("balanced"))
    page.get_by_label("Depots", exact=True).fill("0")
    press(page, "Reset")
    expect(message).to_contain_text("depots.count")
    page.get_by_label("Scenario", exact=True).select_option("on-demand-square")
    expect(page.get_by_label("Trucks", exact=True)).to_have_value("0")
    press(page, "Reset")
    expect(page.locator(".dg-pending")).to_have_count(0)
    expect(message).to_have_count(0)


def test_a_busy_port_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert main(["ui", "--no-open", "--port", str(port)]) == 2
    assert f"port {port} is in use" in capsys.readouterr().err


def test_a_scenario_that_cannot_run_is_refused_before_serving(capsys):
    assert main(["ui", "--no-open", "--port", "0", "--set", "dispatch.policy=nonsense"]) == 2
    assert "unknown policy" in capsys.readouterr().err


def test_a_missing_extra_gives_the_install_command(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipyleaflet", None)
    assert main(["ui", "--no-open", "--port", "0"]) == 2
    assert re.search(r'needs ipyleaflet; install with: pip install .*\[offline\]"', capsys.readouterr().err)
