import geopandas as gpd
import pytest
from shapely import box

from dronegis.palette import COLOURS
from dronegis.scenario import Impact
from dronegis.viz import overflights

WESTS = (25.004, 25.007, 25.010)


@pytest.fixture
def overflown(run):
    shapes = [box(west, 60.002, west + 0.001, 60.003) for west in WESTS]
    run.buildings = gpd.GeoDataFrame({"overflights": [0, 2, 150]}, geometry=shapes, crs=4326)
    run.scenario.impact = Impact(overflight_m=40)
    return run


def shades(view):
    return [view.colour("base", west + 0.0005, 60.0025) for west in WESTS]


def test_the_layer_and_its_legend_appear_when_switched_on(overflown, show):
    view = show(overflown)
    assert shades(view) == [COLOURS["building"]] * 3
    assert not view.page.locator(".dg-overflights").is_visible()
    view.page.get_by_label("Overflights").check()
    assert shades(view) == [COLOURS["building"], overflights.RAMP[0], overflights.RAMP[-1]]
    legend = view.text(".dg-overflights")
    assert legend.startswith("Flights within 40 m of a building 1 to 2 1 building 3 to 9 0 buildings")
    assert legend.endswith("100 or more 1 building")


def test_a_full_page_keeps_the_most_overflown_and_says_so(overflown, show, monkeypatch):
    monkeypatch.setattr(overflights, "MAX_POINTS", 5)
    view = show(overflown)
    view.page.get_by_label("Overflights").check()
    assert shades(view)[1:] == [COLOURS["building"], overflights.RAMP[-1]]
    assert "counted, but not drawn" in view.text(".dg-overflights")
