"""The page in Chromium. Every test also fails on a console error or a request that would leave."""

from itertools import combinations

import folium
import pytest

import dronegis
from dronegis.palette import COLOURS, DELIVERY_RAMP
from dronegis.viz import draw_map, excerpt

DEPOT, A, B, C = (25.0, 60.0), (25.02, 60.0), (25.012, 60.006), (25.015, 59.997)
AWKWARD = "</script><b>x</b> ${window.ran=1} {{7*7}} {% x %} `\\ <!--<script> \"'&amp; Töölö"


def test_opens_on_the_whole_day_with_figures_scale_and_credit(run, show):
    view = show(run)
    assert view.text(".dg-head") == (
        "Testville 1 depot, 2 drones, 1 truck Delivered 2 of 3 orders "
        "Mean delivery time 12.5 min 95% within 19.2 min "
        "On time 33 % 1 by their deadline Cost per delivery $4.50 $9 in total"
    )
    assert "Not delivered 1" in view.text(".dg-legend")
    assert "OpenStreetMap contributors" in view.text(".leaflet-control-attribution")
    assert view.text(".leaflet-control-scale").endswith(" m")
    assert [view.colour("served", *place) for place in (A, B, C)] == [
        DELIVERY_RAMP[0],
        DELIVERY_RAMP[-1],
        None,
    ]
    assert view.colour("live", *C) == COLOURS["ink"]


def test_the_city_is_drawn_where_it_lies_at_any_zoom(run, show):
    view = show(run)
    places = {
        "building": (25.0045, 60.0025),
        "water": (25.001, 59.997),
        "land": (25.004, 59.997),  # an island
        "park": (25.017, 60.003),
        "street": (25.0, 60.003),
    }
    assert {name: view.colour("base", *place) for name, place in places.items()} == {
        n: COLOURS[n] for n in places
    }
    view.page.evaluate("void dronegis.map.setView([60.002, 25.004], 19, { animate: false })")
    assert view.colour("base", 25.00402, 60.00201) == COLOURS["building"]  # a metre inside its corner
    assert (
        view.colour("base", 25.00398, 60.00201) == view.colour("base", 25.00402, 60.00199) == COLOURS["land"]
    )


def test_truck_routes_follow_the_streets(run, show):
    view = show(run)
    assert view.colour("routes", 25.0, 60.003) and view.colour("routes", 25.006, 60.006)
    assert view.colour("routes", 25.006, 60.003) is None


def test_every_switch_hides_its_layer_and_brings_it_back(run, show):
    view = show(run)
    view.seek(8)
    view.page.get_by_label("Vehicles").uncheck()
    assert view.page.evaluate("dronegis.vehicles") == []
    view.page.get_by_role("button", name="Whole day").click()
    whole = view.picture()
    for layer in (
        "Customers",
        "Flights",
        "Truck routes",
        "Depot areas",
        "Streets",
        "Buildings",
        "Water, parks",
    ):
        view.page.get_by_label(layer).uncheck()
        assert view.picture() != whole, layer
        view.page.get_by_label(layer).check()
        assert view.picture() == whole, layer
    view.page.get_by_label("Depots").uncheck()
    assert view.page.locator(".dg-depot").count() == 0


def test_popups_tell_what_became_of_each_order(run, show):
    view = show(run)
    assert view.popup(*B) == (
        "Order b Delivered in 20.0 min Weight 12 kg Ordered 08:02 Loaded 08:10 Delivered 08:22 "
        "Deadline 08:20 Late by 2.0 min Vehicle truck-1 From Harbour"
    )
    assert view.popup(*C) == "Order c Not delivered Reason too heavy Weight 900 kg Ordered 08:03"
    assert view.popup(*DEPOT) == "Harbour Parcels loaded here: 2"


def test_orders_at_one_address_share_a_popup(run, show):
    run.orders["geometry"] = run.orders.geometry.iloc[0]
    words = show(run).popup(*A)
    assert all(part in words for part in ("3 orders at this address", "Order a", "Order b", "Order c"))


def test_vehicles_are_part_way_along_their_legs(run, show):
    view = show(run)
    view.seek(4)
    assert view.text(".dg-now") == "08:04 2 waiting, 0 delivered"
    assert view.popup(25.015, 60.0) == "drone-1 Flying Charge 70% Load 1.5 kg Order a Until 08:05"
    view.seek(16)  # both sides of the corner are 667 m long
    assert view.popup(25.006, 60.006) == "truck-1 Driving Load 12 kg Order b Until 08:18"


def test_a_customer_appears_waits_and_is_served_and_the_slider_goes_back(run, show):
    view = show(run)
    seen = []
    for minute in (0.5, 2, 9, 2):
        view.seek(minute)
        seen.append((view.colour("live", *A) == "#ffffff", view.colour("served", *A)))
    assert seen == [(False, None), (True, None), (False, DELIVERY_RAMP[0]), (True, None)]


def test_playing_moves_vehicles_until_paused_or_the_day_ends(run, show):
    view = show(run)
    page = view.page
    page.get_by_role("button", name="Play").click()
    page.wait_for_function("dronegis.vehicles.some(({ state }) => state.isMoving)")
    before = view.picture()
    page.wait_for_function("(then) => dronegis.minute > then + 0.1", arg=page.evaluate("dronegis.minute"))
    page.get_by_role("button", name="Pause").click()
    paused = view.picture()
    assert paused != before
    page.wait_for_timeout(100)
    assert view.picture() == paused
    page.get_by_label("Speed").select_option("3600")
    page.get_by_role("button", name="Play").click()
    page.get_by_role("button", name="Play").wait_for()
    assert view.text(".dg-now") == "08:22 0 waiting, 2 delivered"


def test_an_order_in_an_unfinished_run_is_shown_waiting(run, show):
    run.orders.loc[2, ["status", "reason"]] = ["pending", ""]
    run.summary |= {"undelivered": 0, "pending": 1}
    view = show(run)
    assert "Still waiting 1" in view.text(".dg-legend")
    assert view.colour("live", *C) == "#ffffff"
    assert view.popup(*C).startswith("Order c Still waiting")


def test_tiles_show_in_place_of_the_base_map(run, show, tmp_path):
    tile = tmp_path / "tile.svg"
    tile.write_text('<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')
    view = show(draw_map(run, tiles=folium.TileLayer(tile.as_uri(), attr="Our tiles")))
    view.page.locator(".leaflet-tile-loaded").first.wait_for()
    assert view.colour("base", 25.0045, 60.0025) is None
    view.page.get_by_label("Buildings").check()
    assert view.colour("base", 25.0045, 60.0025) == COLOURS["building"]


def test_the_clock_runs_past_midnight(run, show):
    run.scenario.demand.start_hour = 23.75
    view = show(run)
    view.seek(20)
    assert view.text("#dg-time") == "Day 2, 00:05"


def test_users_text_stays_text(run, show):
    run.title = run.scenario.dispatch.policy = AWKWARD
    run.scenario.costs = run.scenario.costs.model_copy(update={"currency": AWKWARD})
    run.depots["name"] = run.streets["name"] = run.orders["reason"] = AWKWARD
    run.orders["order_id"] += AWKWARD
    view = show(run)
    assert view.text("h1") == view.text(".dg-depot-name") == AWKWARD
    assert AWKWARD in view.page.title() and AWKWARD in view.text("footer")
    assert view.popup(*C).startswith(f"Order c{AWKWARD} Not delivered Reason {AWKWARD}")
    assert view.popup(*DEPOT).startswith(AWKWARD)
    assert set(view.page.evaluate("dronegis.base.names")) == {AWKWARD}
    assert view.page.locator("b", has_text="x").filter(has_not_text="script").count() == 0
    assert view.page.evaluate("window.ran") is None


def test_users_can_add_folium_layers(run, show):
    city_map = draw_map(run)
    folium.Marker((60.004, 25.01), popup="Our shop").add_to(city_map)
    folium.LayerControl().add_to(city_map)
    page = show(city_map).page
    marker = page.locator("img.leaflet-marker-icon")
    assert marker.evaluate("image => image.naturalWidth") > 0
    marker.click()
    assert page.locator(".leaflet-popup-content").inner_text() == "Our shop"


def test_the_page_shows_in_a_notebook_even_if_it_loads_out_of_sight(run, open_tab, tmp_path):
    notebook = tmp_path / "notebook.html"
    notebook.write_text(f"<meta charset=utf-8><main hidden>{draw_map(run)._repr_html_()}", encoding="utf-8")
    page = open_tab(notebook.as_uri(), width=1000).page
    page.evaluate("document.querySelector('main').hidden = false")
    frame = page.frames[1]
    frame.wait_for_function("dronegis.map.getZoom() > 14", timeout=10_000)
    assert frame.evaluate("dronegis.map.getBounds().contains([[59.994, 24.995], [60.009, 25.025]])")
    assert frame.locator("#dg-status").inner_text() == "08:00 to 08:22"


def test_a_run_too_long_for_one_page_says_what_part_is_shown(run, show, monkeypatch):
    monkeypatch.setattr(excerpt, "MAX_ORDERS", 1)
    view = show(run)
    assert "the first 1 of 3 orders" in view.text("[role=note]")
    assert view.colour("served", *A) and not view.colour("served", *B)
    assert view.text("#dg-status") == "08:00 to 08:06"


@pytest.mark.parametrize(("width", "height"), [(1400, 900), (900, 540), (380, 740)])
def test_nothing_overlaps_or_spills_sideways(run, show, width, height):
    page = show(run, width=width, height=height).page
    parts = page.locator(".dg-head, .dg-side, .folium-map, .dg-timeline > *")
    boxes = parts.evaluate_all("all => all.map((one) => one.getBoundingClientRect().toJSON())")
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 1
    assert max(box["right"] for box in boxes) <= width
    for panel in (".dg-head", ".dg-side", ".dg-timeline"):
        assert page.locator(panel).evaluate("one => one.scrollWidth <= one.clientWidth"), panel


@pytest.mark.parametrize(
    "values",
    [{}, {"trucks.count": 0}, {"drones.count": 0}, {"demand.orders_per_hour": 0.001}],
    ids=["demo", "no trucks", "no drones", "no orders"],
)
def test_simulated_days_play_to_their_summary(show, values):
    run = dronegis.simulate(dronegis.load_scenario("demo").with_values({"demand.hours": 1, **values}))
    assert run.orders.empty == ("demand.orders_per_hour" in values)
    view = show(run)
    view.page.get_by_label("Time of day").press("End")
    assert view.text("#dg-status") == f"0 waiting, {run.summary['delivered']} delivered"
    assert view.page.locator(".dg-depot").count() == len(run.depots)
    assert not {"nan", "NaN", "None", "undefined"} & set(view.text().split())


def test_the_plain_square_has_a_kilometre_grid_and_no_osm_credit(show):
    view = show(
        dronegis.simulate(dronegis.load_scenario("on-demand-square").with_values({"demand.orders": 50}))
    )
    assert "OpenStreetMap" not in view.text()
    assert view.page.evaluate("dronegis.base.gridLines.count") == 6  # three each way inside 4 km
    before = view.picture()
    view.page.get_by_label("1 km grid").uncheck()
    assert view.picture() != before
