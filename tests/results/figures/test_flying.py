"""Reach and weather in the summary, on the live page and on the map."""

import pytest

from dronegis import DeliveryModel, load_scenario, simulate
from dronegis.results.text import describe
from dronegis.viz.playback import pack_grounded

GUSTY_NOON = load_scenario("on-demand-square").with_values(
    {"demand.hours": 4, "demand.orders_per_hour": 3, "wind.speed_kmh": [5, 5, 99, 5, 5, 5, 5, 5]}
)


def test_the_reach_is_half_of_what_the_usable_battery_flies():
    drone = {"power_w": 600, "power_law": "constant", "battery_wh": 500, "reserve": 0.2, "speed_kmh": 30}
    scenario = GUSTY_NOON.with_values({"drones": drone | {"takeoff_s": 0, "landing_s": 0}})
    summary = simulate(scenario).summary
    assert summary["drone_reach_km"] == pytest.approx(400 / 600 * 30 / 2)
    assert "reach 10.0 km with 2.3 kg" in describe(scenario, summary)


def test_the_summary_and_the_map_give_the_grounded_hours():
    run = simulate(GUSTY_NOON)
    assert run.summary["grounded_hours"] == {"wind": 1}
    assert run.summary["flyable_share"] == pytest.approx(1 - 60 / run.summary["makespan_min"])
    assert "grounded for 1.0 h by wind" in describe(GUSTY_NOON, run.summary)
    assert pack_grounded(run) == [(120, 180, "wind")]


def test_still_air_has_no_flyable_share():
    assert simulate(GUSTY_NOON.with_values({"wind.speed_kmh": 0})).summary["flyable_share"] is None


def test_the_live_page_names_what_grounds_the_drones():
    from dronegis.ui.status_text import headline

    model = DeliveryModel(GUSTY_NOON)
    assert headline(model)[-1] == ("Wind", "5 km/h")
    model.advance_to(130)
    assert headline(model)[-1] == ("Grounded by wind", "99 km/h")
