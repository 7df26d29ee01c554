"""The map's tools and tiles in Chromium."""

import io
import re
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from dronegis import load_scenario
from tests.ui.map import gestures as on_map
from tests.ui.served import open_page, press, serving

ZONE = [(0.05, 0.75), (0.2, 0.75), (0.2, 0.95), (0.05, 0.95)]
INSIDE_ZONE = (0.12, 0.85)


@contextmanager
def tile_server():
    """Serve one plain tile at every path. Yields the URL template and the list of paths that were asked for."""
    asked, tile = [], io.BytesIO()
    Image.new("RGB", (256, 256), "lightyellow").save(tile, "png")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png", asked
        finally:
            server.shutdown()


def expect_depot_at(page, number, screen_xy):
    assert on_map.depot_pixel(page, number) == pytest.approx(screen_xy, abs=2)


# One test, so that the server starts once.
@pytest.mark.slow
def test_depots_and_zones_are_edited_over_online_tiles(open_tab, tmp_path):
    scenario = load_scenario("demo").with_values({"depots.count": 2})
    with (
        tile_server() as (url, asked),
        serving(scenario, tmp_path, "--tiles", url, "--tiles-credit", "<b>Ours</b>") as server,
    ):
        page = open_page(open_tab, server, width=1280, height=720)
        cells, zones = page.locator(".leaflet-cells-pane path"), page.locator(".leaflet-zones-pane path")
        expect(page.locator(".leaflet-tiles-pane .leaflet-tile-loaded").first).to_be_visible()
        expect(page.locator(".credit")).to_contain_text("<b>Ours</b>")
        assert all(re.fullmatch(r"/\d+/\d+/\d+\.png", path) for path in asked)

        press(page, "Step")
        expect(page.locator(".dg-clock")).to_have_text("08:01")
        (x, y), other = on_map.depot_pixel(page, 1), on_map.depot_pixel(page, 2)
        page.mouse.click(x, y)
        expect(page.locator(".dg-details h2")).to_contain_text("Depot 1")

        outline = cells.get_attribute("d")
        page.mouse.down()
        page.mouse.move(x + 40, y + 30, steps=3)
        expect(cells).not_to_have_attribute("d", outline)
        page.keyboard.press("Escape")
        page.mouse.up()
        expect(cells).to_have_attribute("d", outline)
        expect(page.locator(".dg-clock")).to_have_text("08:01")

        assert on_map.drag_depot(page, 1, 40, 30) == ""
        expect(page.locator(".dg-clock")).to_have_text("08:00")
        expect_depot_at(page, 1, (x + 40, y + 30))
        expect_depot_at(page, 2, other)

        assert "crosses itself" in on_map.draw_zone(page, [ZONE[index] for index in (0, 2, 1, 3)])
        expect(page.locator(".leaflet-outline-pane path")).to_have_count(0)
        assert on_map.draw_zone(page, ZONE) == ""
        expect(zones).to_have_count(1)

        outline, (x, y) = cells.get_attribute("d"), on_map.depot_pixel(page, 1)
        zone_x, zone_y = on_map.pixel(page, INSIDE_ZONE)
        assert "no-fly zone" in on_map.drag_depot(page, 1, zone_x - x, zone_y - y)
        expect(cells).to_have_attribute("d", outline)
        expect(page.locator(".dronegis-tools .ghost")).to_have_count(0)
        expect_depot_at(page, 1, (x, y))

        assert on_map.delete_zone(page, INSIDE_ZONE) == ""
        expect(zones).to_have_count(0)
        assert on_map.remove_depot(page, 2) == ""
        assert "last depot" in on_map.remove_depot(page, 1)
        assert on_map.add_depot(page, (0.6, 0.4)) == ""
        expect_depot_at(page, 2, on_map.pixel(page, (0.6, 0.4)))
        assert on_map.undo(page) == ""
        expect(page.locator("path.dronegis-depot")).to_have_count(1)

        on_map.choose_tool(page, "draw-zone")
        for corner in ZONE[:2]:
            page.mouse.click(*on_map.pixel(page, corner))
        before = on_map.depot_pixel(page, 1)
        with on_map.answer(page):
            page.mouse.dblclick(*on_map.pixel(page, ZONE[2]))
        expect(zones).to_have_count(1)
        expect_depot_at(page, 1, before)  # the double click did not zoom
