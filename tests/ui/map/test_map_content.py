"""Chargers, trips, carried drones and zones can be seen without picking anything."""

import math
import re
from pathlib import Path

import pytest
import shapely
from shapely.geometry import shape

from dronegis import InputError, load_scenario
from dronegis.dispatch import Deliver, Fly, Load, Plan, Policy
from dronegis.scenario import bundled_scenarios
from dronegis.ui import commands
from dronegis.ui.choices import Choices, Settings
from dronegis.ui.inspector.inspection import agent_table, inspect
from dronegis.ui.live_model import LiveModel, Session
from dronegis.ui.map.live_map import legend_of, tags_of
from dronegis.ui.map.view import MapView
from dronegis.ui.status_text import event_log
from tests.builders import model_with, square
from tests.sim.agents.test_carried_drone import ORDERS, Scripted, out_and_back, tandem

ZONES = str(Path(__file__).parents[3] / "data" / "no-fly.geojson")
LINE_KINDS = {"#00785f": "drive", "#1f6fc4": "flight", "#8a5a2b": "feeder"}


def view_of(model, selected=None):
    view = MapView(model.world.city)
    view.show(model, selected)
    return view


def paths(view, model, layer="trips"):
    """The lines of a layer in metres, under "drive", "flight", "sortie" and "feeder"."""
    found = {}
    for feature in view.layers[layer].data["features"]:
        style = feature["properties"]["style"]
        kind = "sortie" if "dashArray" in style else LINE_KINDS[style["color"]]
        found[kind] = model.world.city.projection.geometry_to_xy(shape(feature["geometry"]))
    return found


def tags(model):
    """The figures on each depot's tag, by icon."""
    figure = r'href="#dronegis-(\w+)"[^>]*>\s*<text[^>]*>([^<]*)'
    return [dict(re.findall(figure, tag)) for tag in tags_of(model).split("<pattern")[1:]]


def first_row(model, kind):
    columns, rows = agent_table(model, kind)
    return dict(zip(columns, rows[0][1], strict=True))


def three_drones_back_at_minute_4(**changes):
    model = model_with(square(drones__count=3, **changes), *[(0, 3000, 2000)] * 3)
    model.advance_to(6)
    return model


@pytest.mark.parametrize(
    ("changes", "tag", "row"),
    [
        ({}, {"bolt": "3"}, {"Chargers": "3"}),
        ({"charging__chargers": 1}, {"bolt": "1/1", "line": "2"}, {"Chargers": "1/1", "Queue": "2"}),
        (
            {"charging__strategy": "swap", "charging__spare_batteries": 2, "charging__top_up_below": 1},
            {"bolt": "2", "spare": "0/2", "line": "1"},
            {"Chargers": "2", "Spares": "0/2", "Queue": "1"},
        ),
    ],
)
def test_a_depot_shows_its_chargers_spares_and_queue(changes, tag, row):
    model = three_drones_back_at_minute_4(**changes)
    assert tags(model) == [tag]
    assert first_row(model, "depot") == {"Depot": "Depot 1", "Parcels": "0", **row}
    (feature,) = view_of(model).layers["tags"].data["features"]
    assert feature["properties"]["style"]["fillColor"] == "url(#dronegis-tag-1)"


class InPairs(Policy):
    """Gives the first drone a round trip for every two orders."""

    def __init__(self):
        self.held = []

    def order_placed(self, view, order):
        self.held.append(order)
        if len(self.held) < 2:
            return []
        pair, self.held = self.held, []
        stops = [action for each in pair for action in (Fly(each), Deliver(each))]
        return [Plan(view.drones[0], [Load(tuple(pair)), *stops, Fly(view.depots[0])])]


def test_the_trip_under_way_is_drawn_through_its_stops_and_later_ones_when_picked():
    rows = (0, 3000, 2000), (0, 3000, 3000), (0, 1000, 2000), (0, 1000, 1000)
    model = model_with(square(), *rows, policy=InPairs())
    model.advance_to(1)
    view, loop_m = view_of(model, ("drone", 0)), 2000 + 1000 * math.sqrt(2)
    assert paths(view, model)["flight"].length == pytest.approx(loop_m - 500, abs=1)
    assert paths(view, model, "plan")["flight"].length == pytest.approx(2 * loop_m - 500, abs=1)
    assert first_row(model, "drone")["Parcels"] == "2"


@pytest.fixture
def carrying():
    """The truck drives until minute 2, launches until 3, delivers until 4 and is home at 6."""
    return model_with(tandem(), *ORDERS, policy=Scripted(out_and_back))


def test_a_truck_shows_its_drone_on_board_and_the_sortie_to_come(carrying):
    carrying.advance_to(1)
    assert first_row(carrying, "drone")["Activity"] == "on truck-1"
    assert first_row(carrying, "truck")["Drones"] == "1/1 aboard"
    (truck,) = carrying.trucks
    view = view_of(carrying, ("truck", truck.index))
    assert {kind: round(path.length) for kind, path in paths(view, carrying).items()} == {"drive": 1500}
    sortie = shapely.get_coordinates(paths(view, carrying, "plan")["sortie"])
    assert sortie.round().tolist() == [[3000, 2000], [3000, 3500], [2000, 2000]]
    assert ["Launch drone-1 with order 2, to meet at Depot 1"] in inspect(truck).tables[0].rows


def test_a_sortie_is_drawn_and_told_as_a_flight_from_the_truck_and_back(carrying):
    carrying.advance_to(3.5)
    assert first_row(carrying, "truck")["Drones"] == "0/1 aboard"
    sortie = paths(view_of(carrying), carrying)["sortie"]
    assert sortie.length == pytest.approx(1000 + math.hypot(1000, 1500), abs=1)
    carrying.advance_to(5)
    assert {
        ("08:02", "truck-1 launches drone-1 with order 2"),
        ("08:04", "drone-1 flies to meet truck-1 at Depot 1"),
    } <= set(event_log(carrying))


def test_grounding_a_trucks_drone_is_refused_and_the_run_goes_on():
    model = LiveModel(Session.of(Choices(tandem(dispatch__policy="tandem", demand__orders=2))))
    with pytest.raises(InputError, match="carried by truck-1"):
        commands.ground_or_restore(model, model.drones[0])
    assert model.running


@pytest.fixture(scope="module")
def choices():
    choices = Choices(load_scenario("demo").with_values({"airspace.no_fly": [ZONES]}))
    # A short search: what is drawn does not depend on how good the tours are.
    quick = choices.scenarios["truck-and-drone"].with_values({"dispatch.options.iterations": 20})
    choices.scenarios["truck-and-drone"] = quick
    return choices


ON_SHOW = {
    "demo": {"flight", "drive", "bolt"},
    "on-demand-square": {"flight", "bolt"},
    "warehouse-network": {"flight", "bolt", "line"},
    "same-day": {"flight", "drive", "bolt", "spare", "line"},
    "truck-and-drone": {"drive", "sortie"},
    "meal-delivery": {"flight", "drive", "bolt", "pickup"},
    "clinic-to-lab": {"flight", "drive", "bolt", "pickup"},
    "parcel-hubs": {"flight", "drive", "bolt", "feeder"},
    "your scenario": {"flight", "drive", "bolt", "zone"},
}


@pytest.mark.parametrize("name", [*bundled_scenarios(), "your scenario"])
def test_every_bundled_scenario_steps_with_its_parts_visible(choices, name):
    session = Session.of(choices)
    session.edited, session.step_min = Settings(name), 4
    model, seen = LiveModel(session), set()
    view = MapView(model.world.city)
    while not seen >= ON_SHOW[name] and model.running and model.now_min < 480:
        model.step()
        view.show(model, None)
        seen |= set(paths(view, model))
        seen |= {icon for tag in tags(model) for icon, text in tag.items() if not text.startswith("0")}
        seen |= {mark.key[0] for mark in view.marks} & {"pickup", "feeder"}
        seen |= {"zone" for _ in view.layers["zones"].data["features"]}
    assert (model.message, seen) == ("", ON_SHOW[name])
    keys = {
        "flight": "Drone trip",
        "drive": "Truck route",
        "sortie": "Flight from a truck",
        "zone": "No-fly zone",
        "pickup": "Pickup, with parcels to collect",
        "feeder": "Feeder van",
    }
    keys |= {"bolt": "Chargers in use", "spare": "Full spare batteries", "line": "Drones in queue"}
    assert {part for part, words in keys.items() if f">{words}<" in legend_of(model)} == seen


def test_chargers_and_carried_drones_can_be_set_and_a_useless_rate_is_blank(choices):
    network = Settings("warehouse-network")
    assert choices.texts(network)["charging.chargers"] == "10"
    assert choices.scenario(network.with_text("charging.chargers", "")).charging.chargers is None
    assert choices.scenario(network.with_text("trucks.drones_per_truck", "3")).trucks.drones_per_truck == 3
    rate = "demand.orders_per_hour"
    assert (choices.texts(network)[rate], choices.hints(network)[rate]) == ("", "unlimited")
