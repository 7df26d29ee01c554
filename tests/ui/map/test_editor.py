"""Edits on the map, applied to a tab's case without a browser."""

import re
import threading

import numpy as np
import pytest
import shapely
import solara

from dronegis.geo import load_city
from dronegis.ui.choices import Choices
from dronegis.ui.live_model import LiveModel, Session
from dronegis.ui.map.editor import Editor
from dronegis.ui.map.edits import AddDepot, AddZone, MoveDepot, RemoveDepot, RemoveZone
from dronegis.ui.map.gestures import Gestures
from dronegis.ui.map.live_map import legend_of
from dronegis.ui.map.view import MapView
from dronegis.ui.workbench import Workbench
from tests.builders import square

PROJECTION = load_city(square().area).projection
ZONE = ((1500, 2500), (2500, 2500), (2500, 3500), (1500, 3500))


def site(x, y, **properties):
    lon, lat = PROJECTION.to_lonlat((x, y))[0].tolist()
    return {"lon": lon, "lat": lat, **properties}


OWN = [site(1000, 1000, name="West"), site(3000, 1000, name="East")]


class Tab:
    def __init__(self, values):
        scenario = square().with_values({"dispatch": {"policy": "hybrid"}} | values)
        self.bench = Workbench(solara.reactive(LiveModel(Session.of(Choices(scenario)))))
        self.view = MapView(self.world.city)
        self.editor = Editor(self.bench, Gestures(self.view))
        self.wait()

    @property
    def world(self):
        return self.bench.model.world

    def edit(self, edit):
        self.editor.perform(lambda: edit)
        return self.wait()

    def wait(self):
        if task := self.bench.task:
            assert task.over.wait(60)
        self.view.show(self.bench.model, None)
        self.editor.settle()
        return self.editor.refusal


@pytest.fixture
def open_with():
    tabs = []

    def open_with(values):
        tabs.append(Tab(values))
        return tabs[-1]

    yield open_with
    for tab in tabs:
        tab.bench.close()


def test_moving_one_of_the_placed_depots_leaves_the_others_and_their_roles(open_with):
    tab = open_with({"depots.count": 3, "depots.warehouses": 1})
    before = tab.world.depots
    assert tab.edit(MoveDepot(1, (300, 400))) == ""
    assert tab.world.depots.xy == pytest.approx(np.array([before.xy[0], (300, 400), before.xy[2]]), abs=0.2)
    assert tab.world.depots.warehouses == before.warehouses != ()


def test_the_properties_of_depots_from_a_file_survive_a_drag(open_with, tmp_path):
    west, east = OWN
    path = tmp_path / "depots.csv"
    path.write_text(
        "name,lon,lat,role,fixed\n"
        f"<b>Main</b>,{west['lon']},{west['lat']},warehouse,yes\nShop,{east['lon']},{east['lat']},hub,no\n"
    )
    tab = open_with({"depots.file": str(path), "charging.chargers": [4, 2]})
    assert tab.edit(MoveDepot(0, (500, 600))) == ""
    depots = tab.world.depots
    assert (depots.names, depots.warehouses, depots.fixed) == (("<b>Main</b>", "Shop"), (0,), (0,))
    assert depots.xy[0] == pytest.approx((500, 600), abs=0.2)
    assert tab.bench.model.scenario.charging.chargers == (4, 2)


def test_values_for_each_depot_stay_with_their_depots(open_with):
    tab = open_with({"depots.sites": OWN, "charging.chargers": [4, 2], "drones.per_depot": [1, 3]})
    assert tab.edit(AddDepot((2000, 3000))) == tab.edit(RemoveDepot(0)) == ""
    scenario = tab.bench.model.scenario
    assert tab.world.depots.xy == pytest.approx(np.array([(3000, 1000), (2000, 3000)]), abs=0.2)
    assert (tab.world.depots.names[0], scenario.charging.chargers[0], scenario.drones.per_depot[0]) == (
        "East",
        2,
        3,
    )


def test_the_symbols_keep_the_numbers_in_the_names_when_a_depot_is_removed(open_with):
    tab = open_with({"depots.count": 3})
    assert tab.edit(RemoveDepot(1)) == ""
    assert tab.world.depots.names == ("Depot 1", "Depot 3")
    symbols = re.findall(r'id="dronegis-depot-.*?>(\d+)</text>', legend_of(tab.bench.model), re.DOTALL)
    assert symbols == ["1", "3"]


def test_a_zone_is_drawn_and_deleted(open_with):
    tab = open_with({"depots.sites": OWN})
    assert tab.edit(AddZone(ZONE)) == ""
    (zone,) = tab.world.zones.shapes
    assert shapely.hausdorff_distance(zone, shapely.Polygon(ZONE)) < 0.5
    assert tab.edit(RemoveZone((2000, 3000))) == ""
    assert len(tab.world.zones.shapes) == 0


def test_placed_depots_move_out_of_a_new_zone(open_with):
    tab = open_with({"depots.count": 1})
    around = shapely.Point(tab.world.depots.xy[0]).buffer(300, quad_segs=1)
    assert tab.edit(AddZone(tuple(around.exterior.coords[:-1]))) == ""
    assert not around.buffer(-1).contains(shapely.Point(tab.world.depots.xy[0]))


def test_a_refused_edit_says_why_and_keeps_the_run(open_with):
    tab = open_with({"depots.sites": [OWN[0] | {"role": "warehouse"}, OWN[1]]})
    tab.edit(AddZone(ZONE))
    model, settings = tab.bench.model, tab.bench.session.edited
    for edit, reason in [
        (MoveDepot(0, (2000, 3000)), "cannot stand in the no-fly zone"),
        (AddDepot((2000, 3000)), "cannot stand in the no-fly zone"),
        (MoveDepot(0, (9100, 2000)), "more than 5 km outside the city"),
        (AddDepot((np.inf, np.inf)), "more than 5 km outside the city"),
        (AddDepot((3000, 1000.5)), "already a depot there: East"),
        (RemoveDepot(0), "only warehouse, West"),
        (AddZone(((0, 0), (500, 500), (500, 0), (0, 500))), "crosses itself"),
        (AddZone(((0, 0), (100, 100), (200, 200))), "no area"),
        (AddZone(((2900, 900), (3200, 900), (3000, 1200))), "would cover East"),
        (AddZone(((20_000, 0), (21_000, 0), (21_000, 900))), "outside the city"),
        (RemoveZone((100, 100)), "no depot or no-fly zone where you clicked"),
    ]:
        assert reason in tab.edit(edit)
        assert (tab.bench.model, tab.bench.session.edited) == (model, settings)


def test_the_last_depot_stays_and_its_name_keeps_its_case(open_with):
    tab = open_with({"depots.sites": [site(1000, 1000, name="eBay")]})
    assert "eBay" in tab.edit(RemoveDepot(0))
    assert "last depot" in tab.editor.refusal


def test_a_zone_from_a_file_is_not_deleted(open_with, tmp_path):
    path = tmp_path / "zones.geojson"
    path.write_text(shapely.to_geojson(PROJECTION.geometry_to_lonlat(shapely.Polygon(ZONE))))
    tab = open_with({"depots.sites": OWN, "airspace.no_fly": [str(path)]})
    assert "You did not draw" in tab.edit(RemoveZone((2000, 3000)))
    assert tab.edit(AddZone(((0, 0), (500, 0), (0, 500)))) == tab.edit(RemoveZone((100, 100))) == ""
    assert shapely.area(tab.world.zones.shapes) == pytest.approx([1e6], rel=0.001)


def test_an_edit_waits_for_reset_if_the_settings_describe_other_depots(open_with):
    tab = open_with({"depots.count": 2})
    tab.bench.session.edit("depots.count", "3")
    assert "press Reset first" in tab.edit(MoveDepot(0, (500, 500)))


def test_edits_are_undone_in_turn_but_not_past_another_change(open_with):
    tab = open_with({"depots.count": 2})
    tab.edit(AddDepot((500, 500)))
    tab.edit(AddZone(((3000, 3500), (3500, 3500), (3500, 3900))))
    for depots in (3, 2):
        tab.editor.undo()
        assert (tab.wait(), len(tab.world.depots.xy), len(tab.world.zones.shapes)) == ("", depots, 0)
    assert tab.bench.model.scenario.depots.count == 2
    assert not tab.editor.can_undo
    tab.edit(AddDepot((500, 500)))
    tab.bench.session.edit("drones.count", "7")
    assert not tab.editor.can_undo


def test_a_cancelled_drag_puts_the_cells_back(open_with):
    tab, release = open_with({"depots.sites": OWN}), threading.Event()
    cells, model = tab.view.layers["cells"].data, tab.bench.model
    tab.bench.start("Other work", lambda _: release.wait(60))
    tab.editor.perform(lambda: tab.editor.gestures.drag(0, 30, 0))
    assert tab.editor.is_busy
    assert tab.view.layers["cells"].data != cells
    tab.bench.close()  # ends both tasks at once, before the edit has begun
    release.set()
    tab.wait()
    assert (tab.editor.is_busy, tab.view.layers["cells"].data, tab.bench.model) == (False, cells, model)
