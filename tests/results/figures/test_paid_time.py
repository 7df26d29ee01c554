"""Paid hours, costs and service by day, against hand calculations. A drone flies 500 m a minute."""

import pytest

from dronegis import DeliveryModel, load_run, run_of
from tests.builders import keys, listed, place, square
from tests.sim.orders.scripted import FirstDrone

OPEN = {"schedule__open": "08:00", "schedule__close": "18:00"}
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]
DAY = 1440
DRONE_WAGE, DRIVER_WAGE = 2.4, 24
# A depot and a drone cost 15,000 + 1,000, and 500 + 100 a year, for 10 years.
EQUIPMENT_PER_YEAR = 2200


class WithPriorities(FirstDrone):
    uses_priorities = True


def at(minute, **fields):
    """An order that is 2 minutes from the depot."""
    return listed(3000, 2000, id=str(minute), placed_min=minute, **fields)


def run(*rows, **changes):
    scenario = square().with_values(({"demand.listed": list(rows)} if rows else {}) | keys(changes))
    model = DeliveryModel(scenario, policy=WithPriorities())
    model.run_model()
    result = run_of(model)
    assert result.audit() == []
    return result


def figures(result, *names):
    return pytest.approx(tuple(result.summary[name] for name in names), abs=1e-6)


def test_a_run_with_no_working_days_is_one_day_that_is_paid_until_the_drone_is_back():
    result = run(at(56))
    assert figures(result, "days", "paid_hours", "cost_labour") == (1, 1, DRONE_WAGE)
    assert result.summary["cost_per_year"] == pytest.approx(2920 * result.summary["cost"])
    assert list(result.days.cost) == pytest.approx([result.summary["cost"]])


def test_nights_and_weekends_are_not_paid_but_a_working_day_with_no_orders_is():
    result = run(at(0), at(7 * DAY + 60), schedule__days=WEEKDAYS, **OPEN)
    assert list(result.days.day) == [0, 1, 2, 3, 4, 7]
    assert figures(result, "paid_hours", "cost_labour", "cost_equipment") == (
        60,
        60 * DRONE_WAGE,
        EQUIPMENT_PER_YEAR * 60 / (10 * 365 * 5 / 7),
    )
    assert figures(result, "throughput_per_hour", "drone_utilisation") == (2 / 60, 8 / 3600)


def test_a_year_has_the_working_days_of_the_schedule_and_one_year_of_equipment():
    summary = run(at(0), schedule__days=WEEKDAYS, **OPEN).summary
    running = summary["cost"] - summary["cost_equipment"]
    assert summary["cost_per_year"] == pytest.approx(running * 365 * 5 / 7 + EQUIPMENT_PER_YEAR)


def test_only_the_vehicle_that_is_out_after_closing_is_paid_overtime():
    result = run(at(599), drones__count=2, **OPEN)
    assert figures(result, "open_hours", "paid_hours", "overtime_hours", "drone_paid_hours") == (
        10,
        10.05,
        0.05,
        20.05,
    )


def test_each_vehicle_is_paid_for_its_own_shifts():
    shifts = [
        {"start": "08:00", "end": "18:00", "trucks": 1, "drones": 1},
        {"start": "11:00", "end": "14:00", "trucks": 1, "drones": 0},
    ]
    result = run(at(0), trucks__count=3, schedule__shifts=shifts)
    assert figures(result, "truck_paid_hours", "cost_labour") == (13, 13 * DRIVER_WAGE + 10 * DRONE_WAGE)


def test_an_order_after_the_last_closing_adds_only_the_time_that_it_takes():
    result = run(at(0), at(700), **OPEN)
    assert figures(result, "days", "paid_hours") == (2, 10 + 4 / 60)
    assert list(result.days.is_whole) == [True, False]
    assert list(result.orders.delivery_min) == pytest.approx([2, DAY - 700 + 2])
    assert list(result.orders.net_delivery_min) == pytest.approx([2, 2])
    assert list(result.orders.working_day) == [0, 1]


def test_a_day_whose_orders_all_come_the_evening_before_is_paid_in_full():
    assert list(run(at(700), **OPEN).days.paid_hours) == [10, 10]


@pytest.mark.parametrize(("days", "schedule", "paid_hours"), [(1, OPEN, 10), (3, OPEN, 30), (3, {}, 12)])
def test_random_orders_are_paid_for_while_they_can_come(days, schedule, paid_hours):
    result = run(demand__hours=4, demand__days=days, demand__orders_per_hour=0.5, **schedule)
    assert result.orders.placed_min.mod(DAY).max() < 225, "choose a seed whose last trips end in time"
    assert figures(result, "days", "paid_hours") == (days, paid_hours)


def test_a_stream_of_random_orders_that_ends_in_the_middle_of_a_day_is_paid_until_then():
    result = run(demand__hours=28, demand__orders_per_hour=0.1, **OPEN)
    assert list(result.days.paid_hours) == pytest.approx([10, 4])


def test_an_inferred_day_is_paid_until_its_last_vehicle_is_back(tmp_path):
    lon, lat = place(3000, 2000).values()
    times = ["2026-03-06 08:56", "2026-03-09 08:00", "2026-03-09 09:56"]
    path = tmp_path / "orders.csv"
    path.write_text("\n".join(["lon,lat,time", *(f"{lon},{lat},{time}" for time in times)]))
    days = run(demand__file=str(path)).days
    assert list(days.date) == ["2026-03-06", "2026-03-09"]
    assert list(days.paid_hours) == pytest.approx([1, 2])


def test_lateness_costs_more_for_an_order_of_higher_priority():
    result = run(at(0, deadline_min=1, priority=5), at(30, deadline_min=31.5), costs__late_per_min=2)
    assert figures(result, "lateness_min", "cost_lateness", "drone_on_time_share") == (1.5, 11, 0)
    assert result.summary["truck_on_time_share"] is None


def test_a_feeder_van_costs_as_a_truck_for_its_hours_and_is_saved_with_the_run(tmp_path):
    sites = [{"name": "Main", "role": "warehouse", **place(500, 2000)}, {"name": "East", **place(3000, 2000)}]
    changes = {"depots__sites": sites, "trucks__speed_kmh": 20, "trucks__kwh_per_km": 0.2}
    result = load_run(run(listed(3500, 2000), **changes).save(tmp_path / "run"))
    # It loads for 10 minutes, drives 2.5 km each way in 15, and unloads for 5. A truck costs 7,000 a year.
    cost = 0.5 * (DRIVER_WAGE + 7000 / 2920) + 5 * 0.10 + 1 * 0.15
    assert figures(result, "feeder_km", "feeder_hours", "feeder_cost", "truck_km") == (5, 0.5, cost, 0)
    assert result.summary["energy_kwh"] == pytest.approx(1 + result.summary["drone_energy_kwh"])
    assert (list(result.orders.hub_id), list(result.orders.at_hub_min)) == (
        ["depot-2"],
        pytest.approx([-7.5]),
    )
    assert list(result.depots.role) == ["warehouse", "hub"]
    assert "1 van took 1 parcel to hubs: 5.0 km in 0.5 h" in str(result)
    assert result.audit() == []


def test_the_service_of_each_pickup_is_listed_and_printed():
    rows = [
        listed(3000, 2000, (2500, 2000), deadline_min=5),
        listed(2000, 4000, (2000, 3500), placed_min=30, deadline_min=33),
    ]
    result = run(*rows)
    assert list(result.pickups.delivery_min_mean) == pytest.approx([2, 4])
    assert list(result.orders.pickup_lon) == pytest.approx([row["pickup_lon"] for row in rows])
    assert "pickup-2: 1 of 1 delivered, mean 4.0 min, 0.0% on time" in str(result)
