"""How clicks and drags become edits, and what the map shows meanwhile."""

import pyproj
import pytest
import shapely
from shapely.geometry import shape

from dronegis import DeliveryModel, load_scenario
from dronegis.ui.map.edits import AddDepot, AddZone, RemoveDepot, RemoveZone
from dronegis.ui.map.gestures import Gestures
from dronegis.ui.map.view import MapView
from tests.builders import square

TRIANGLE = ((500, 500), (1500, 500), (500, 1500))


@pytest.fixture(scope="module")
def model():
    return DeliveryModel(square(depots__count=2))


@pytest.fixture
def view(model):
    view = MapView(model.world.city)
    view.show(model, None)
    return view


def with_tool(view, tool, *clicks):
    gestures = Gestures(view)
    gestures.choose(tool)
    return gestures, [gestures.click(xy) for xy in clicks]


def test_each_tool_gives_its_edit(view):
    assert with_tool(view, "add-depot", (10, 20))[1] == [AddDepot((10, 20))]
    assert with_tool(view, "remove", view.depots_xy[1], (10, 20))[1] == [RemoveDepot(1), RemoveZone((10, 20))]


@pytest.mark.parametrize("last_click", [(505, 495), (500, 1500)], ids=["first corner", "double click"])
def test_an_outline_is_closed_at_either_end(view, last_click):
    assert with_tool(view, "draw-zone", *TRIANGLE, last_click)[1] == [None, None, None, AddZone(TRIANGLE)]


def test_two_corners_make_no_zone(view):
    gestures, edits = with_tool(view, "draw-zone", *TRIANGLE[:2], TRIANGLE[0])
    assert [*edits, gestures.finish_zone()] == [None] * 4
    assert gestures.corners == list(TRIANGLE[:2])


def test_a_corner_can_be_taken_back_and_another_tool_discards_the_outline(view):
    gestures, _ = with_tool(view, "draw-zone", *TRIANGLE)
    gestures.remove_last_corner()
    kinds = [each["geometry"]["type"] for each in view.layers["outline"].data["features"]]
    assert kinds == ["MultiLineString", "Point", "Point"]
    gestures.choose("select")
    assert view.layers["outline"].data["features"] == []


def test_a_drag_moves_a_depot_by_the_pixels_of_web_mercator():
    model = DeliveryModel(load_scenario("demo"))
    view = MapView(model.world.city)
    view.show(model, None)
    view.widget.zoom = 12
    move = Gestures(view).drag(0, 120, -200)
    mercator = pyproj.Transformer.from_crs(model.world.city.projection.crs, 3857, always_xy=True)
    (x0, y0), (x1, y1) = mercator.transform(*view.depots_xy[0]), mercator.transform(*move.xy)
    m_per_px = 40_075_016.686 / 256 / 2**12
    assert (x1 - x0, y1 - y0) == pytest.approx((120 * m_per_px, 200 * m_per_px), abs=0.01)


def test_the_cells_follow_a_drag_and_return_when_it_is_cleared(view, model):
    gestures, before = Gestures(view), view.layers["cells"].data
    move = gestures.drag(0, 40, 30)
    view.show(model, None)  # a step during the drag
    (cells,) = view.layers["cells"].data["features"]
    edges = model.world.city.projection.geometry_to_xy(shape(cells["geometry"]))
    halfway = shapely.LineString([move.xy, view.depots_xy[1]]).centroid
    assert edges.distance(halfway) < 0.5
    gestures.clear()
    assert view.layers["cells"].data == before != {**before, "features": [cells]}


def test_cells_can_be_drawn_while_a_depot_passes_over_another(view):
    view.draw_cells([view.depots_xy[1]] * 2)
    assert len(view.layers["cells"].data["features"]) == 1
