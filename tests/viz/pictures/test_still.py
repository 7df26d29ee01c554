import shutil
from pathlib import Path

import matplotlib
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from PIL import Image
from pyproj import Geod

from dronegis import DeliveryModel, InputError, load_run, load_scenario, run_of, simulate
from dronegis.palette import COLOURS, DELIVERY_RAMP
from dronegis.viz.pictures.map_frame import MapFrame, zone_keys
from dronegis.viz.pictures.sheet import Box, Sheet
from dronegis.viz.pictures.still import draw_picture, write_png
from dronegis.viz.pictures.text import width_mm, wrapped
from tests.builders import square

FORMAT_1 = Path(__file__).parents[2] / "results" / "format-1"


@pytest.fixture(scope="module")
def kotka():
    values = {"demand.hours": 0.5, "demand.population_total": 3000, "drones.preset": "light-winged"}
    return simulate(load_scenario("demo").with_values(values))


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def rendered(figure):
    figure.set_dpi(100)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())


def colour_at(frame, lon, lat):
    pixels = rendered(frame.axes.figure)
    [(x, y)] = frame.axes.transData.transform(frame.xy([shapely.Point(lon, lat)]))
    return "#" + bytes(pixels[int(len(pixels) - y), int(x), :3]).hex()


def new_frame(run):
    return MapFrame(Sheet(100, 100, 100), Box(0, 0, 100, 100), run)


def test_the_picture_has_every_view_of_the_run_each_with_a_scale_and_a_credit(kotka):
    figure = draw_picture(kotka)
    text = words(figure)
    for heading in (
        "order to delivery",
        "people per km²",
        "ground risk class",
        "noise level",
        "not an assessment",
    ):
        assert heading in text
    assert text.count("© OpenStreetMap contributors") == 4
    assert len(figure.findobj(lambda artist: artist.get_gid() == "scale bar")) == 4
    assert words(draw_picture(kotka, "noise")).count("© OpenStreetMap") == 1


def test_the_scale_bar_is_as_long_as_it_says_at_60_degrees_north(kotka):
    frame = new_frame(kotka)
    frame.draw_scale_and_credit()
    [bar] = frame.axes.lines
    lon, lat = kotka.depots.geometry[0].coords[0]
    assert frame.axes.texts[0].get_text() == "500 m"
    for bearing in (0, 90):
        end = Geod(ellps="WGS84").fwd(lon, lat, bearing, 500)[:2]
        ends_px = frame.axes.transData.transform(frame.xy(shapely.points([(lon, lat), end])))
        bar_px = np.ptp(frame.axes.transData.transform(bar.get_xydata())[:, 0])
        assert np.hypot(*(ends_px[1] - ends_px[0])) == pytest.approx(bar_px, rel=0.005)


def test_an_island_in_a_lake_is_land(run):
    frame = new_frame(run)
    frame.draw_base(with_hills=True)
    assert colour_at(frame, 25.001, 59.997) == COLOURS["water"]
    assert colour_at(frame, 25.004, 59.997) == COLOURS["land"]


def test_a_no_fly_zone_is_red_and_is_in_the_legend(run):
    run.zones = run.parks.assign(name="Hospital")
    frame = new_frame(run)
    frame.draw_zones()
    red, green, blue = bytes.fromhex(colour_at(frame, 25.017, 60.003)[1:])
    assert red > max(green, blue) + 10
    assert colour_at(frame, 25.01, 60.003) == COLOURS["outside"]
    assert [key.label for key in zone_keys(run)] == ["No-fly zone"]


def test_the_slowest_order_has_the_darkest_colour():
    run = simulate(square(demand__orders=12))
    figure = draw_picture(run)
    pixels, slowest = rendered(figure), run.orders.loc[run.orders["delivery_min"].idxmax()]
    [(x, y)] = figure.axes[1].transData.transform(new_frame(run).xy([slowest.geometry]))
    assert "#" + bytes(pixels[int(len(pixels) - y), int(x), :3]).hex() == DELIVERY_RAMP[-1]
    assert "OpenStreetMap" not in words(figure)


@pytest.mark.filterwarnings("error")
def test_users_text_stays_text_whatever_the_settings_of_matplotlib(tmp_path):
    run, name = simulate(square(demand__orders=1)), r"$\frac{1$ & $x_$"
    run.summary["city"] = run.depots["name"] = name + "\x00\n東京"
    assert words(draw_picture(run)).count(name) == 1 + len(run.depots)
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "savefig.dpi": 10}):
        write_png(run, tmp_path / "map.png")
    with Image.open(tmp_path / "map.png") as image:
        assert np.array(image.size) / image.info["dpi"] * 25.4 == pytest.approx((297, 210), abs=0.1)


@pytest.mark.parametrize("text", ["Llanfair " * 50, "W" * 5000])
def test_a_long_text_stays_within_its_column(text):
    lines = wrapped(text, 40, 10, max_lines=3)
    assert (len(lines), lines[-1][-1]) == (3, "…")
    assert 25 < max(width_mm(line, 10) for line in lines) < 43


def test_an_older_run_and_one_that_has_not_begun_are_drawn(tmp_path):
    assert "of 14 orders" in words(draw_picture(load_run(shutil.copytree(FORMAT_1, tmp_path / "old"))))
    assert "of 0 orders" in words(draw_picture(run_of(DeliveryModel(square(demand__orders=3)))))


def test_a_view_that_the_run_lacks_names_what_it_needs():
    with pytest.raises(InputError, match=r"no noise view, which needs drones\.noise_sel_db"):
        draw_picture(simulate(square(demand__orders=1)), "noise")
