"""The savings map in Chromium. Every test also fails on a console error or a request that would leave."""

from dataclasses import replace

import pytest

from dronegis.palette import COLOURS
from dronegis.scenario import load_scenario
from dronegis.study.savings import survey
from dronegis.theory.swath import Region
from dronegis.viz.savings import draw_savings

AWKWARD = "</script><b>x</b> ${window.ran=1} {{7*7}}"


@pytest.fixture(scope="module")
def square():
    values = {"area.square_km": 6, "demand.orders": 180, "depots.count": 1}
    return survey(load_scenario("demo").with_values(values))


def test_a_cell_gives_the_papers_saving_and_drones(square, show):
    # Table 2 at c_d = 0.24: each cell is given its ten deliveries a square mile and its linehaul.
    region = Region(drone_price=0.24, drone_stop_extra=0).scaled(1.609344)
    cells = [
        replace(cell, deliveries=region.density, linehaul_km=region.linehaul_length) for cell in square.cells
    ]
    view = show(draw_savings(replace(square, region=region, cells=cells)))
    assert "19.3 %" in view.text(".dg-head")
    assert "36 of 36 cells" in view.text(".dg-head")
    place = square.city.projection.to_lonlat([1500, 1500])[0].tolist()
    assert view.popup(*place).startswith("3 drones per truck: 19.3% cheaper")
    assert view.colour("base", *place) == COLOURS["land"]
    assert view.colour("numbers", *place) is not None


def test_the_legend_follows_the_choice_of_colouring(square, show):
    cells = [replace(cell, deliveries=1 + index) for index, cell in enumerate(square.cells)]
    view = show(draw_savings(replace(square, region=Region().scaled(1.609344), cells=cells)))
    assert "% or more" in view.text(".dg-legend:visible")
    view.page.get_by_label("Saving per km²").check()
    assert "$ or more" in view.text(".dg-legend:visible")


def test_says_so_where_drones_never_pay_and_keeps_a_name_as_text(square, show):
    view = show(draw_savings(replace(square, flyable_share=0, city=replace(square.city, name=AWKWARD))))
    assert view.text("h1") == AWKWARD
    assert view.text(".dg-legend:visible") == "Trucks alone 36"
