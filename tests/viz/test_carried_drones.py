"""Drones on trucks, on the saved page in Chromium and on the live page's map."""

import math

import pytest

import dronegis
from dronegis.ui.map.marks import fleet_marks
from dronegis.ui.map.placement import mark_at, spread_out
from tests.builders import model_with, run_with
from tests.sim.agents.test_carried_drone import ORDERS, Scripted, out_and_back, tandem

# The truck drives east until minute 2, launches until 3, delivers until 8 and is home at 10.
# Its first drone reaches its customer at 4.5, and hovers at the depot from 6.3. The second never flies.
SCENARIO = tandem(trucks__stop_min=5, trucks__drones_per_truck=2)


def drawn(view, minute):
    view.seek(minute)
    marks = view.page.evaluate(
        "dronegis.vehicles.map(({ state, x, y }) => [state.vehicle, state.activity, x, y])"
    )
    return [(activity, (x, y)) for _, activity, x, y in sorted(marks)]


def test_a_drone_rides_leaves_hovers_and_is_recovered(show):
    view = show(run_with(SCENARIO, *ORDERS, policy=Scripted(out_and_back)))
    status_text = {1: "ride", 2.5: "launch", 4: "fly", 9: "hover", 10.2: "recover"}
    for minute, expected in status_text.items():
        (activity, flyer), (resting, carried), (_, truck) = drawn(view, minute)
        assert (activity, resting) == (expected, "ride")
        assert 10 < math.dist(carried, truck) < 25
        assert (math.dist(flyer, truck) < 25) == (expected not in ("fly", "hover"))
        assert math.dist(flyer, carried) > 8
    assert drawn(view, 1.5)[0][1][0] > drawn(view, 0.5)[0][1][0] + 20


def test_a_click_on_a_riding_drone_names_its_truck(show):
    view = show(run_with(SCENARIO, *ORDERS, policy=Scripted(out_and_back)))
    (_, (x, y)), _, _ = drawn(view, 1)
    box = view.page.locator("[data-canvas=live]").bounding_box()
    view.page.mouse.click(box["x"] + x, box["y"] + y)
    assert view.text(".leaflet-popup-content") == "drone-1 Riding on its truck Charge 100% Truck truck-1"


def test_the_live_map_seats_drones_on_their_truck_until_they_leave():
    model = model_with(SCENARIO, *ORDERS, policy=Scripted(out_and_back))
    for minute, riding in (1, 2), (4, 1), (9, 1), (10.2, 2):
        model.advance_to(minute)
        marks = spread_out(fleet_marks(model), m_per_px=5)
        truck = next(mark for mark in marks if mark.symbol == "truck")
        drones = [mark for mark in marks if mark.symbol.startswith("drone")]
        assert sum(math.dist(mark.xy, truck.xy) < 25 * 5 for mark in drones) == riding
        assert all(mark_at(marks, mark.xy, 5) == mark.key for mark in (truck, *drones))


@pytest.mark.parametrize(("area", "shown"), [({"random_distances": {}}, 0), ({"square_km": 4}, 1)])
def test_scale_grid_and_cells_are_shown_only_where_positions_mean_something(show, area, shown):
    scenario = dronegis.Scenario.from_dict({"area": area, "demand": {"orders": 3}, "trucks": {"count": 0}})
    page = show(dronegis.simulate(scenario)).page
    parts = ".leaflet-control-scale", "[data-layer=grid]", "[data-layer=cells]"
    assert [page.locator(part).count() for part in parts] == [shown] * 3
