"""What the page shows of a finished plan."""

import pytest

import dronegis
from dronegis.ui.studies.result import StudyResult


@pytest.mark.slow
def test_a_plan_offers_its_design_and_the_best_one_of_the_other_side(tmp_path):
    day = dronegis.load_scenario("demo").with_values(
        {"area.square_km": 3, "demand.hours": 1, "demand.orders_per_hour": 10, "demand.weight_spread": 0}
    )
    found = dronegis.plan(day, depots=1, policies=["balanced", "truck-only"], reps=2, workers=1)
    first, other = StudyResult.of_plan(found, tmp_path).designs
    assert first.scenario == found.scenario
    assert f"${found.summary['cost_per_delivery']:.2f} per delivery" in first.figures
    assert bool(other.scenario.drones.count) != bool(first.scenario.drones.count)
    assert other.name == ("Best with drones" if other.scenario.drones.count else "Best without drones")
