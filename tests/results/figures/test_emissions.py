import pytest

from dronegis import load_scenario, simulate
from tests.builders import run_with, square


def test_co2_of_a_flight_worked_by_hand():
    # 1 km out and back takes 40 Wh from the battery, so 50 Wh from the grid.
    scenario = square(impact__grid_g_per_kwh=400, impact__charging_efficiency=0.8)
    run = run_with(scenario, (0, 3000, 2000), (60, 1000, 2000))
    assert (run.summary["co2_kg"], run.summary["co2_g_per_delivery"]) == pytest.approx((0.04, 20))
    assert "20 g per delivery" in str(run)


def test_a_fuel_van_counts_by_the_kilometre_in_place_of_its_electricity():
    changes = {"demand.hours": 0.3, "drones.count": 0, "impact.truck_g_per_km": 200}
    run = simulate(load_scenario("demo").with_values(changes))
    assert 0 < run.summary["co2_kg"] == pytest.approx(0.2 * run.legs["km"].sum())
    assert run.audit() == []


def test_the_audit_finds_a_wrong_co2_figure():
    run = run_with(square(), (0, 3000, 2000))
    run.summary["co2_kg"] *= 2
    assert ["co2_kg" in str(violation) for violation in run.audit()] == [True]


def test_no_deliveries_have_no_co2_each():
    assert simulate(square()).summary["co2_g_per_delivery"] is None
