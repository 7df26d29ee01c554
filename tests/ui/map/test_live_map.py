import math
from dataclasses import replace
from itertools import combinations

import ipyleaflet
import ipywidgets
import numpy as np
import pytest
import shapely
import solara
from shapely.geometry import shape

from dronegis import DeliveryModel, load_scenario
from dronegis.ui.map import marks as map_marks
from dronegis.ui.map import shapes as map_shapes
from dronegis.ui.map.live_map import LiveMap
from dronegis.ui.map.view import MapView
from tests.builders import model_with, square


def shown(model, selected=None):
    view = MapView(model.world.city)
    view.show(model, selected)
    return view


def drawn(view, model, layer):
    """A layer's shapes, back in metres."""
    features = view.layers[layer].data["features"]
    return [model.world.city.projection.geometry_to_xy(shape(each["geometry"])) for each in features]


def click(view, model, xy):
    picked = []
    view.on_click = lambda xy: picked.append(view.key_at(xy))
    lon, lat = model.world.city.projection.to_lonlat(xy)[0]
    message = {"event": "interaction", "type": "click", "coordinates": [lat, lon]}
    view.widget._handle_custom_msg(message, [])
    return picked


@pytest.fixture
def flying():
    """One minute into a flight of 1,500 m to the east, at 500 m and 10 of 300 Wh a minute."""
    model = model_with(square(), (0, 3500, 2000))
    model.advance_to(1)
    return model


def test_a_drone_is_drawn_where_it_is_with_its_charge(flying):
    view = shown(flying)
    assert drawn(view, flying, "fleet")[0].distance(shapely.Point(2500, 2000)) < 0.2
    assert view.layers["fleet"].data["features"][0]["properties"]["style"]["fillColor"].endswith("drone-19)")


@pytest.mark.parametrize(
    ("xy", "key"),
    [
        ((2510, 2000), ("drone", 0)),
        ((2000, 2000), ("depot", 0)),
        ((3500, 2010), ("customer", 0)),
        ((0, 0), None),
    ],
)
def test_a_click_selects_what_is_under_it(flying, xy, key):
    assert click(shown(flying), flying, xy) == [key]


@pytest.mark.parametrize("zoom", [12, 17])
def test_parked_vehicles_do_not_overlap_and_each_can_be_clicked(zoom):
    model = DeliveryModel(square(drones__count=40, trucks__count=2))
    view = shown(model)
    view.widget.zoom = zoom
    assert len(view.marks) == 43
    for one, other in combinations(view.marks, 2):
        assert math.dist(one.xy, other.xy) / view.m_per_px >= one.radius_px + other.radius_px
    assert all(click(view, model, mark.xy) == [mark.key] for mark in view.marks)


@pytest.mark.parametrize("key", [("drone", 0), ("customer", 0)])
def test_the_selection_is_ringed_and_the_rest_of_its_flight_is_drawn(flying, key):
    view = shown(flying, key)
    (plan,) = drawn(view, flying, "plan")
    assert plan.bounds == pytest.approx((2500, 2000, 3500, 2000), abs=0.2)
    assert drawn(view, flying, "selection")
    view.show(flying, None)
    assert drawn(view, flying, "plan") == drawn(view, flying, "selection") == []


def test_a_trucks_plan_follows_the_streets_from_where_it_is():
    model = DeliveryModel(load_scenario("demo"))
    (truck,) = model.trucks
    while truck.activity != "drive":
        model.step()
    (plan,) = drawn(shown(model, ("truck", truck.index)), model, "plan")
    assert math.dist(plan.geoms[0].coords[0], truck.xy) < 0.2
    assert shapely.multilinestrings(model.world.city.network.lines).buffer(1).contains(plan)


def test_zones_appear_when_the_model_has_them(flying):
    view = shown(flying)
    assert drawn(view, flying, "zones") == []
    flying.airways.zones = np.array([shapely.box(0, 0, 100, 200)])
    view.show(flying, None)
    assert [zone.area for zone in drawn(view, flying, "zones")] == pytest.approx([20_000], rel=0.01)


def test_the_square_has_a_kilometre_grid(flying):
    assert drawn(shown(flying), flying, "city")[-1].length == pytest.approx(6 * 4000, abs=1)


def test_a_large_city_keeps_its_largest_buildings(flying, monkeypatch):
    monkeypatch.setattr(map_shapes, "MAX_POINTS", 10)
    buildings = np.array([shapely.box(100 * side, 0, 101 * side, side) for side in (10, 30, 20)])
    view = MapView(replace(flying.world.city, buildings=buildings))
    assert drawn(view, flying, "city")[1].area == pytest.approx(30**2 + 20**2, rel=0.01)


def test_customers_are_bounded_but_a_selected_one_is_always_drawn(monkeypatch):
    monkeypatch.setattr(map_marks, "MAX_WAITING", 2)
    model = model_with(square(), *[(0, 3000, 500 * n) for n in range(1, 6)])
    model.step()
    marks = shown(model, ("customer", 4)).marks
    assert [index for kind, index in (mark.key for mark in marks) if kind == "customer"] == [0, 1, 4]


def test_a_step_sends_only_the_layers_that_changed(flying):
    view, sent = shown(flying), []
    for name, layer in view.layers.items():
        layer.observe(lambda _, name=name: sent.append(name), "data")
    flying.step()
    view.show(flying, None)
    assert sent == ["trips", "fleet"]


def test_the_city_is_fitted_once_the_browser_tells_the_size(flying):
    view = shown(flying)
    view.widget.set_state({"left": 9000, "top": 9000, "right": 9400, "bottom": 9300})
    assert 255 < 4000 / view.m_per_px < 300
    view.widget.zoom = 16
    view.widget.set_state({"left": 8000, "top": 8000, "right": 8400, "bottom": 8300})
    assert view.widget.zoom == 16


def test_pan_and_zoom_survive_steps_and_resets_but_not_a_new_city(flying):
    def leaflet(model, tick):
        page.render(LiveMap(model, tick, None, print, "400px"))
        return box.children[0].children[1]

    box, page = solara.render(LiveMap(flying, 0, None, print, "400px"), ipywidgets.VBox(), handle_error=False)
    first = leaflet(flying, 0)
    assert isinstance(first, ipyleaflet.Map)
    assert not any(isinstance(layer, ipyleaflet.TileLayer) for layer in first.layers)
    first.center, first.zoom = (0.01, 0.02), 17
    flying.step()
    assert leaflet(flying, 1) is leaflet(DeliveryModel(square(drones__count=3)), 0) is first
    assert (tuple(first.center), first.zoom) == ((0.01, 0.02), 17)
    assert leaflet(DeliveryModel(load_scenario("demo")), 0).center == pytest.approx((60.5, 26.9), abs=0.1)
    assert first.comm is None
    page.close()
