import pytest

from dronegis import DeliveryModel, load_scenario
from dronegis.dispatch import Policy
from dronegis.study import sweep
from dronegis.study.analysis.stability import judge

SQUARE = load_scenario("on-demand-square")


@pytest.mark.slow
def test_fjn_soon_with_16_depots_tips_between_11_and_12_drones():
    # Grippa et al. (2019), section 5.3.
    scenario = SQUARE.with_values({"depots.count": 16, "dispatch.policy": "fjn-soon"})
    assert judge(scenario.with_values({"drones.count": 12})).stability == "stable"
    assert judge(scenario.with_values({"drones.count": 11})).stability == "metastable"


@pytest.mark.slow
@pytest.mark.parametrize(("orders_per_hour", "stable"), [(57, True), (61, False)])
def test_serving_short_jobs_first_does_not_pass_for_capacity(orders_per_hour, stable):
    # No policy passes 12 drones x 0.25 in the air / 3.061 minutes a round trip = 58.8 orders an hour.
    scenario = SQUARE.with_values({"dispatch.policy": "balanced", "demand.orders_per_hour": orders_per_hour})
    assert (judge(scenario).stability == "stable") == stable


def test_an_overloaded_fleet_is_stopped_early_and_has_no_mean():
    found = sweep(SQUARE, {"drones.count": [4]}, 2, workers=1)
    (row,) = found.records()
    assert (row["stability"], row["stopped_runs"]) == ("unstable", 2)
    assert row["delivery_min_mean"] is row["delivery_min_p95"] is row["cost"] is None
    assert found.runs["delivery_min_mean"].isna().all()
    assert found.runs["orders"].max() < 2000


def test_a_short_day_is_judged_as_if_it_went_on():
    day = SQUARE.with_values({"demand.hours": 1})
    few, many = sweep(day, {"drones.count": [5, 20]}, 2, workers=1).records()
    assert (few["stability"], few["delivery_min_mean"]) == ("unstable", None)
    assert few["whole_run_delivery_min_mean"] > 0
    assert (many["stability"], many["warm_up_orders"]) == ("stable", 0)
    assert many["delivery_min_mean"] == pytest.approx(many["whole_run_delivery_min_mean"])


def test_orders_that_no_vehicle_can_take_are_no_backlog():
    heavy = SQUARE.with_values({"drones.count": 6, "demand.weight_median_kg": 2.3, "demand.weight_spread": 1})
    assert judge(heavy).stability == "stable"  # half of 39 an hour, against up to 29


@pytest.mark.parametrize(("stop_min", "stable"), [(1, True), (60, False)])
def test_quick_drones_do_not_hide_an_overloaded_truck(stop_min, stable):
    # 5% of the parcels, two an hour, are too heavy to fly.
    changes = {
        "demand.weight_spread": 0.5,
        "drones.count": 30,
        "trucks.count": 1,
        "trucks.stop_min": stop_min,
    }
    assert (judge(SQUARE.with_values(changes)).stability == "stable") == stable


def test_a_policy_that_never_acts_is_unstable():
    verdict = judge(SQUARE, lambda scenario: DeliveryModel(scenario, policy=Policy()))
    assert (verdict.stability, verdict.capacity_per_hour) == ("unstable", 0)


@pytest.mark.parametrize(
    ("schedule", "stable"),
    [
        ({}, True),  # 10 an hour around the clock are 20 in each open hour
        ({"schedule.close": "12:00"}, False),  # 60 in each open hour
        ({"schedule.days": ["mon", "tue"]}, False),  # 70
        (
            {"schedule.shifts": [{"start": "08:00", "end": "20:00", "drones": 3}]},
            False,
        ),  # up to 14.7 are served
    ],
)
def test_a_fleet_must_serve_the_orders_of_the_closed_hours_while_it_is_open(schedule, stable):
    # Eight drones serve up to 8 x 0.25 in the air / 3.061 minutes a round trip = 39 orders an hour.
    week = {"drones.count": 8, "demand.orders_per_hour": 10, "demand.hours": 168}
    scenario = SQUARE.with_values(week | {"schedule.open": "08:00", "schedule.close": "20:00"} | schedule)
    assert (judge(scenario).stability == "stable") == stable
