"""Online tiles, from an imitation of a tile server on this machine."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from dronegis import InputError
from dronegis.palette import COLOURS
from dronegis.viz import draw_map
from dronegis.viz.tiles import Tiles

BUILDING = (25.0045, 60.0025)
TILE = b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        is_page = self.path == "/"
        if not is_page:
            self.server.referers.append(self.headers["Referer"])
        self.send_response(200)
        self.send_header("Content-Type", "text/html" if is_page else "image/svg+xml")
        self.end_headers()
        self.wfile.write(self.server.page if is_page else self.server.tile)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.referers, server.tile, server.url = [], TILE, f"http://127.0.0.1:{server.server_port}/"
        server.tiles = server.url + "{z}/{x}/{y}.png"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_names_give_the_providers_address_and_credit():
    osm = Tiles.named("osm")
    assert (osm.url, osm.needs_referer) == ("https://tile.openstreetmap.org/{z}/{x}/{y}.png", True)
    assert "OpenStreetMap" in osm.credit_html
    assert not Tiles.named("opentopomap").needs_referer


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("nonsense", "unknown tiles"),
        ("", "unknown tiles"),
        ("MapBox", "need a key"),
        ("http://127.0.0.1/tiles.png", "not a URL of tiles"),
        ("http://127.0.0.1/{z}/{x}/{y}.png?key={key}", "not a URL of tiles"),
        ("file:///{z}/{x}/{y}.png", "not a URL of tiles"),
    ],
)
def test_a_source_that_cannot_work_is_refused(source, message):
    with pytest.raises(InputError, match=message):
        Tiles.named(source)


def test_tiles_have_their_credit_as_text_and_can_be_switched_off(run, show, server):
    credit = "<b>Ours</b> {{7*7}} ${x} `\\"
    view = show(draw_map(run, tiles=Tiles.named(server.tiles, credit).folium_layer()))
    view.page.locator(".leaflet-tile-loaded").first.wait_for()
    assert credit in view.text(".leaflet-control-attribution")
    view.page.get_by_label("Online tiles").uncheck()
    assert (view.page.locator(".leaflet-tile").count(), view.colour("base", *BUILDING)) == (
        0,
        COLOURS["building"],
    )


def test_the_citys_own_map_replaces_tiles_that_do_not_load(run, show, server):
    server.tile = b"no picture"
    view = show(draw_map(run, tiles=server.tiles))
    view.page.get_by_text("tiles could not be loaded").wait_for()
    assert view.colour("base", *BUILDING) == COLOURS["building"]


def test_a_server_that_needs_a_referer_is_asked_only_by_a_page_that_is_served(
    run, show, open_tab, server, monkeypatch
):
    monkeypatch.setattr("dronegis.viz.tiles._NEEDS_REFERER", ".127.0.0.1")
    city_map = draw_map(run, tiles=server.tiles)
    view = show(city_map)
    assert "opened from disk" in view.text()
    assert (view.colour("base", *BUILDING), server.referers) == (COLOURS["building"], [])
    server.page = city_map.get_root().render().encode()
    open_tab(server.url).page.locator(".leaflet-tile-loaded").first.wait_for()
    assert set(server.referers) == {server.url}
