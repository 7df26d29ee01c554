"""Terrain, population, ground risk and noise on the saved map.

On the 4 km square, a drone flies from (1000, 1000) over the ridge and a town to (3000, 1000). It then flies north
through the countryside to (1000, 2500), and on a last trip into the north, where the population is unknown.
"""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from dronegis import DeliveryModel, draw_map, load_run, run_of
from dronegis.geo import Projection
from dronegis.geo.ground_risk.sora import SCREENING
from dronegis.geo.population.population import Population
from dronegis.palette import CLOSED_COLOURS, COLOURS, NOISE_COLOURS, POPULATION_RAMP, RISK_COLOURS
from dronegis.sim.world import World
from dronegis.viz import screening
from dronegis.viz.excerpt import excerpt_of
from dronegis.viz.flights import pack_flights, risk_groups
from dronegis.viz.packing import Grid
from tests.builders import orders, square
from tests.hills import RIDGE

TOWN = shapely.box(2600, 600, 3600, 1600)
COUNTRYSIDE = shapely.box(0, 0, 4000, 3000) - TOWN
PEOPLE = Population(np.array([TOWN, COUNTRYSIDE]), np.array([8000.0, 220.0]))
"""8,000 and 20 people per km², over which a drone of 1 m has the classes 6 and 3."""
DRONE = {"drones__size_m": 1, "drones__top_speed_kmh": 60, "drones__altitude_m": 60}
NOISE = {"drones__noise_sel_db": 85, "drones__noise_height_m": 60}


def simulated(terrain=None, population=None, **changes):
    scenario = square(depots=[(1000, 1000)], **changes)
    model = DeliveryModel(scenario, world=replace(World.of(scenario), terrain=terrain, population=population))
    model.book.expect(orders((0, 3000, 1000), (60, 1000, 2500), (120, 300, 3600)))
    model.run_model()
    return run_of(model)


@pytest.fixture(scope="module")
def full_run():
    return simulated(RIDGE, PEOPLE, **DRONE, **NOISE)


def at(x, y):
    return Projection(0.0, 0.0).to_lonlat((x, y))[0].tolist()


def is_near(colour, expected):
    """A translucent canvas keeps a colour only roughly."""
    return (
        max(abs(a - b) for a, b in zip(*(bytes.fromhex(c[1:]) for c in (colour, expected)), strict=True)) <= 8
    )


def test_an_order_and_a_flight_show_the_profile_and_the_risk(full_run, show):
    view = show(full_run)
    assert view.colour("base", *at(2400, 2000)) != COLOURS["land"] == view.colour("base", *at(3500, 2500))
    view.page.get_by_label("Hill shading").uncheck()
    assert view.colour("base", *at(2400, 2500)) == COLOURS["land"]

    for place in [(3000, 1000), (2000, 1000)]:
        text = view.popup(*at(*place))
        assert (
            "Climb on the way 100 m Highest altitude 560 m Ground risk Class 6 Densest place 8,000 per km²"
            in text
        )
    line = view.page.locator(".dg-profile polyline").get_attribute("points")
    x, y = np.array([point.split(",") for point in line.split()], dtype=float).T
    assert (x[y.argmin()] - x[0]) / (x[-1] - x[0]) == pytest.approx(1300 / 2000, abs=0.02)
    assert "Ground risk Class 3" in view.popup(*at(1000, 2500))
    assert "Class 7 (worst case)" in view.popup(*at(300, 3600))


def test_each_theme_shows_its_own_layer_and_legend(full_run, show, tmp_path):
    view = show(load_run(full_run.save(tmp_path / "run")))
    assert "Ground risk class 7 worst case; class 6 where the population is known" in view.text(".dg-head")
    assert SCREENING in view.text(".dg-head")
    assert view.colour("theme", *at(3100, 1300)) is None

    view.page.get_by_label("Population").check()
    assert is_near(view.colour("theme", *at(3100, 1300)), POPULATION_RAMP[4])
    assert is_near(view.colour("theme", *at(500, 2000)), POPULATION_RAMP[1])
    assert is_near(view.colour("theme", *at(2000, 3700)), COLOURS["unknown"])
    assert "5 to 50 220 people 5,000 to 15,000 8,000 people Unknown" in view.text(".dg-side")

    view.page.get_by_label("Ground risk").check()
    assert is_near(view.colour("theme", *at(2000, 1000)), RISK_COLOURS[6])
    assert "Class 3 2 flights Class 6 2 flights Class 7 (worst case) 2 flights" in view.text(".dg-side")
    assert "per km²" not in view.text(".dg-side")

    view.page.get_by_label("Noise").check()
    # Two overflights at 85 dB: 85 + 10 log10(2) - 49.4 = 38.6 dB.
    assert is_near(view.colour("theme", *at(1500, 1000)), NOISE_COLOURS[35])
    assert view.text(".dg-loudest-label") == f"Loudest place: {full_run.summary['noise_dnl_max']:.1f} dB"
    assert not view.page.get_by_label("Customers").is_checked()

    view.page.get_by_label("Deliveries").check()
    assert view.page.get_by_label("Customers").is_checked()
    assert view.colour("theme", *at(1500, 1000)) is None


def test_cells_closed_by_the_cap_are_not_shown_as_no_fly_zones(run, show):
    closed = shapely.box(25.012, 59.995, 25.02, 59.999)
    run.zones = type(run.zones)({"name": [""], "cause": ["dense population"]}, geometry=[closed], crs=4326)
    run.scenario.airspace = square(airspace__max_ground_risk_class=5, **DRONE).airspace
    view = show(run)
    assert is_near(view.colour("theme", 25.018, 59.996), CLOSED_COLOURS["dense population"])
    assert view.colour("base", 25.018, 59.996) == COLOURS["land"]
    assert "class 5 or lower Dense population" in view.text(".dg-side")
    assert "No-fly" not in view.text(".dg-side")


@pytest.mark.parametrize(
    ("inputs", "expected"),
    [
        (DRONE, set()),
        ({"terrain": RIDGE}, {"hills"}),
        ({"population": PEOPLE}, {"population", "caveat"}),
        ({"population": PEOPLE, **DRONE}, {"population", "risk", "caveat"}),
        (NOISE, {"noise", "caveat"}),
    ],
)
def test_a_layer_whose_inputs_are_missing_is_absent(inputs, expected):
    page = draw_map(simulated(**inputs)).get_root().render()
    marks = {name: f'name="dg-theme" value="{name}"' for name in ("population", "risk", "noise")}
    marks |= {"hills": 'type="checkbox" data-layer="hills"', "caveat": SCREENING}
    assert {name for name, mark in marks.items() if mark in page} == expected


def test_an_estimated_population_is_called_an_estimate_under_every_legend():
    texts = screening.panel_texts(simulated(population=replace(PEOPLE, is_estimate=True), **DRONE, **NOISE))
    for sentences in (texts.population, texts.risk, texts.exposed[0]):
        assert "estimate" in " ".join(sentences)


def test_a_detour_is_one_flight_with_one_profile(tmp_path):
    zone = tmp_path / "zone.geojson"
    zone.write_text(shapely.to_geojson(shapely.box(*at(1800, 800), *at(2200, 1100))))
    run = simulated(RIDGE, PEOPLE, airspace__no_fly=[str(zone)], **DRONE)
    packed = pack_flights(run, excerpt_of(run), risk_groups(run.flights), Grid(0, 0))
    assert len(packed["metres"]) == 6 < (run.legs["activity"] == "fly").sum()
    ground_m = np.cumsum(packed["profiles"]["groundM"]).reshape(6, -1)[0]
    assert (ground_m[0], ground_m[-1]) == (400, 400)
    assert ground_m.max() == pytest.approx(500, abs=4)
    assert np.cumsum(packed["profiles"]["clearanceM"]) == pytest.approx(60, abs=3)
