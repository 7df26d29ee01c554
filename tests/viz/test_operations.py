"""Pickups, hubs, windows and working days on the saved map."""

from pathlib import Path

import pytest

from dronegis import load_run, run_of
from dronegis.palette import DeliveryScale
from dronegis.viz import draw_map, panel
from dronegis.viz.excerpt import excerpt_of
from dronegis.viz.playback import pack_clock
from tests.builders import listed, place
from tests.sim.orders.scripted import FirstDrone, finished
from tests.sim.orders.test_supply import with_hub

CAFE = "<img src=x onerror=alert(1)> Café"


@pytest.fixture(scope="module")
def two_days():
    """A van supplies the hub from 07:39 to 08:00 on each day. A meal has a window from 09:00."""
    meal = {"ready_min": 20, "earliest_min": 60, "deadline_min": 90, "priority": 2}
    rows = [
        listed(3500, 2000, id="first"),
        listed(1000, 3000, (500, 2500), id="meal", placed_min=10, **meal),
        listed(0, 2000, (500, 1500), id="sample", placed_min=30),
        listed(3500, 1000, id="evening", placed_min=700),
    ]
    policy = FirstDrone()
    policy.uses_priorities = True
    model, _ = finished(with_hub(rows, schedule__open="08:00", schedule__close="18:00"), policy)
    run = run_of(model)
    run.pickups["name"] = CAFE
    return run


def at(x, y):
    return place(x, y).values()


def test_the_playback_starts_with_the_first_van_and_leaves_out_the_night(two_days):
    first, second = pack_clock(two_days, excerpt_of(two_days))["stretches"]
    assert (first, second[0]) == ((-21, 70), 1410)


def test_waiting_for_a_window_or_the_morning_does_not_count_in_the_colours(two_days):
    assert two_days.orders["delivery_min"].max() > 700
    rows = panel.legend_rows(two_days, DeliveryScale((15,)))
    assert [(row.label, row.orders) for row in rows] == [("Under 15 min", 4), ("15 min or more", 0)]


def test_pickups_hubs_and_days_can_be_seen_and_clicked(two_days, show):
    view = show(two_days)
    assert "1 warehouse, 1 hub, 2 pickups, 2 drones 2 working days" in view.text(".dg-head")
    assert view.page.locator(".dg-hub").all_inner_texts() == ["2"]
    assert view.popup(*at(500, 2500)) == f"{CAFE} Orders from here: 1"
    meal = view.popup(*at(1000, 3000))
    for fact in f"Pickup {CAFE}", "Ready Day 1, 08:20", "Window Day 1, 09:00 to 09:30", "Priority 2":
        assert fact in meal
    assert view.page.locator(".dg-pickup-lines").get_attribute("d").count("L") == 1
    assert "From Main Hub East" in view.popup(*at(3500, 1000))
    assert "Role Warehouse, which holds the stock Order sample" in view.popup(*at(0, 2000))
    view.seek(-9.5)
    assert view.text("#dg-time") == "Day 1, 07:50"
    assert view.popup(*at(1500, 2000)).startswith("feeder-1 Driving")
    view.seek(75)
    assert view.text("#dg-time") == "Day 2, 07:35"


def test_a_mixed_fleet_with_late_orders_shows_the_share_on_time_of_each_kind(run):
    run.summary |= {"drone_on_time_share": 1.0, "truck_on_time_share": 0.0}
    assert [(row.kind, row.on_time) for row in panel.fleet_rows(run)] == [("drone", "100%"), ("truck", "0%")]


def test_a_run_saved_by_an_earlier_version_has_no_legend_for_what_it_lacks():
    page = draw_map(load_run(Path(__file__).parents[1] / "results" / "format-1")).get_root().render()
    assert 'data-layer="customers"' in page
    assert not any(f'data-layer="{layer}"' in page for layer in ("pickups", "feeders"))
