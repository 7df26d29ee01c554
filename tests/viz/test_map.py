import re
import runpy
from pathlib import Path

import folium
import numpy as np
import pytest
import shapely

from dronegis.palette import DELIVERY_RAMP, DeliveryScale, street_class
from dronegis.viz import basemap, draw_map, excerpt
from dronegis.viz.base_layers import BaseLayers
from dronegis.viz.packing import Grid


def links(city_map):
    return re.findall(r'<(?:script|link)[^>]*(?:src|href)="(http[^"]*)', city_map.get_root().render())


def test_the_map_is_a_folium_map_that_links_to_nothing(run):
    city_map = draw_map(run)
    assert isinstance(city_map, folium.Map)
    assert links(city_map) == []
    assert links(folium.Map()), "other folium maps keep their links"


def test_saving_twice_gives_the_same_page(run):
    page = draw_map(run).get_root()
    assert page.render() == page.render()


def test_a_folium_icon_brings_the_plug_in_that_it_needs(run):
    city_map = draw_map(run)
    folium.Marker((60, 25), icon=folium.Icon(color="red")).add_to(city_map)
    assert any(link.endswith("awesome-markers.js") for link in links(city_map))


def test_the_gallery_example_writes_its_maps(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.argv", ["gallery.py", str(tmp_path)])
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "gallery.py"))
    assert {path.name for path in tmp_path.iterdir()} == {"kotka.html", "helsinki.html", "square.html"}
    assert "<h1>Helsinki</h1>" in (tmp_path / "helsinki.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("limit", "value"), [("MAX_LEGS", 3), ("MAX_ROUTE_POINTS", 8)])
def test_playback_ends_where_the_first_leg_left_out_begins(run, monkeypatch, limit, value):
    monkeypatch.setattr(excerpt, limit, value)
    shown = excerpt.excerpt_of(run)
    assert (shown.legs["start_min"].tolist(), shown.end_min) == ([1, 5, 6], 10)
    assert "vehicles for the first 0.2 hours" in draw_map(run).get_root().render()


def test_a_crowded_base_map_keeps_its_major_streets_and_says_so(run, monkeypatch):
    monkeypatch.setitem(basemap.MAX_POINTS, "streets", 3)
    data, _ = basemap.pack_base_map(BaseLayers.of_run(run))
    assert data["streets"]["name"] == {"words": ["North Road"], "codes": [0]}
    assert "leaves out the smallest streets" in draw_map(run).get_root().render()


def test_the_grid_counts_quarter_metres_east_and_south_even_across_the_date_line():
    # A thousandth of a degree is 111.3 m of latitude, and half that of longitude at 60 degrees north.
    packed = Grid(179.9995, 60).pack([shapely.Point(-179.9995, 60.001)])
    assert (packed["x"], packed["y"]) == ([223], [-445])


def test_delivery_classes_break_at_round_minutes():
    # Quantiles 11, 21, 31, 39 and equal ratios 11, 16.8, 25.6, 39 have geometric means 11, 18.8, 28.2, 39.
    scale = DeliveryScale.fit([*range(1, 42), np.nan])
    assert scale.labels == ["Under 11 min", "11 to 20 min", "20 to 30 min", "30 to 40 min", "40 min or more"]
    assert scale.classify([10.9, 11, 99]).tolist() == [0, 1, 4]


@pytest.mark.parametrize("minutes", [[], [np.nan], [5, 5, 5]])
def test_times_that_do_not_differ_make_one_class(minutes):
    assert DeliveryScale.fit(minutes).labels == ["Delivered"]


def test_the_ramp_darkens_steadily_so_it_reads_without_hue():
    linear = (np.array([list(bytes.fromhex(colour[1:])) for colour in DELIVERY_RAMP]) / 255) ** 2.2
    lightness = 116 * np.cbrt(linear @ [0.2126, 0.7152, 0.0722]) - 16  # CIE L*
    assert (np.diff(lightness) < -10).all()


def test_slip_roads_are_drawn_like_their_road_and_unknown_roads_like_residential_ones():
    assert street_class("motorway_link") == street_class("motorway") > street_class("tertiary")
    assert street_class("busway") == street_class("residential")
