import json
import math
from contextlib import closing
from functools import partial
from itertools import pairwise

import numpy as np
import pytest

from dronegis import InputError, Scenario, load_scenario, plan, simulate
from dronegis.planning.business.building import business_case
from dronegis.planning.business.sides import Side, mode_key, present_of
from dronegis.planning.evaluate.evaluator import Evaluator
from dronegis.planning.search.findings import serves_all
from dronegis.planning.space.designs import Design
from dronegis.planning.space.layouts import own_layout
from dronegis.planning.space.operating_modes import mode_of
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.sim.seeds import replication_seeds
from dronegis.study.analysis.statistics import interval

TOWN = Scenario().with_values(
    {
        "area.square_km": 3,
        "demand.hours": 2,
        "demand.orders_per_hour": 15,
        "demand.deadline_min": 45,
        "demand.weight_median_kg": 0.5,
        "demand.weight_spread": 0,
        "demand.truck_only_share": 0,
        "depots.count": 1,
    }
)
TRUCKS, DRONES = ("truck-only", 0, 3), ("balanced", 6, 0)


def case_of(changes=None, baseline=TRUCKS, challenger=DRONES, present=None):
    """The business case of two given fleets, without a search."""
    case = PlanningCase.of(TOWN.with_values(changes or {}))
    target = case.target(None, None, None)
    with closing(Evaluator(case, 1, None, False)) as evaluator:

        def side(policy, drones, trucks):
            mode = mode_of(case, target, policy, drones=drones > 0, trucks=trucks > 0)
            trial = evaluator.do(
                evaluator.trial(Design(mode, own_layout(mode), drones, trucks), 6, 0, fresh=True)
            )
            return Side(mode_key(trial.design), trial, target.excess(trial.means) <= 1 and serves_all(trial))

        sides = [fleet and side(*fleet) for fleet in (baseline, challenger)]
        return evaluator.do(business_case(evaluator, target, *sides, [], present_of(case, present)))


def costs_at(scenario, key, value, seeds=range(50, 54)):
    """The cost of some runs. By default, they have seeds that the planner has not used."""
    changed = scenario.with_values({key: value})
    return np.array([simulate(changed.with_values({"seed": seed})).summary["cost"] for seed in seeds])


def assert_equal_within_the_interval(theirs, ours, key):
    difference = interval(theirs - ours)
    assert difference.low <= 0 <= difference.high or abs(difference.mean) < 0.01 * theirs.mean(), key


@pytest.fixture(scope="module")
def papers():
    return case_of()


@pytest.mark.slow
def test_the_saved_designs_cost_the_same_at_every_reported_break_even(tmp_path):
    scenario = TOWN.with_values({"costs.preset": "commercial", "costs.driver_per_hour": 45})
    folder = plan(scenario, depots=1, policies=["balanced", "truck-only"], reps=10, workers=1).save(
        tmp_path / "p"
    )
    summary = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
    baseline, challenger = (
        load_scenario(folder / f"{summary[side]}.toml") for side in ("baseline", "challenger")
    )
    assert baseline.all_drones == 0 < challenger.all_drones
    rows = [row for row in summary["sensitivity"] if row["break_even"] is not None and not row["is_whole"]]
    assert len(rows) >= 5
    own_seeds = replication_seeds(scenario.seed, 1 + summary["reps"])[1:]
    for row in rows:
        at_break_even = [
            partial(costs_at, side, row["key"], row["break_even"]) for side in (baseline, challenger)
        ]
        theirs, ours = (costs(own_seeds) for costs in at_break_even)
        assert ours.mean() == pytest.approx(theirs.mean(), rel=0.002), row["key"]
        # On other seeds, the break-even's own sampling error adds to that of the check.
        theirs, ours = (costs(range(50, 50 + len(own_seeds))) for costs in at_break_even)
        difference = interval(theirs - ours)
        assert abs(difference.mean) <= math.sqrt(2) * (difference.high - difference.mean), row["key"]


@pytest.mark.parametrize(("trucks", "least_checked"), [(2, 2), (3, 0)])
def test_a_break_even_allows_for_a_mixed_fleet_that_moves_its_orders_to_trucks(trucks, least_checked):
    # Against three trucks, the mixed fleet escapes a high price of flying by giving its orders to its one truck.
    found = case_of({"costs.drone_loading_per_parcel": 0.5}, ("hybrid", 0, trucks), ("hybrid", 3, 1))
    keys = "costs.drone_loading_per_parcel", "costs.drone_per_km"
    rows = [row for row in found.sensitivity if row.key in keys]
    checked = [row for row in rows if row.break_even is not None]
    assert len(rows) == 2
    assert len(checked) >= least_checked
    for row in checked:
        assert row.is_simulated
        sides = (side.trial.design.scenario() for side in (found.baseline, found.challenger))
        assert_equal_within_the_interval(
            *(costs_at(side, row.key, row.break_even) for side in sides), row.key
        )


def test_operators_break_even_at_a_whole_number_that_the_condition_names():
    # Three trucks cost about 90 an hour. Six drones need two operators (80) at 3 each, and three (120) at 2 each.
    found = case_of({"costs.drones_per_operator": 6, "costs.operator_per_hour": 40})
    row = next(row for row in found.sensitivity if row.key == "costs.drones_per_operator")
    assert (row.break_even, row.is_whole) == (3, True)
    assert found.deciding is row
    assert found.condition.startswith(
        "Drones are cheaper only if one operator supervises at least 3 (6 is assumed)."
    )


def test_the_yearly_figures_add_up(papers):
    trucks, drones = papers.baseline, papers.challenger
    chargers = drones.trial.design.count("chargers")
    assert trucks.investment == 15_000 + 3 * 50_000
    assert drones.investment == 15_000 + 6 * 1000 + chargers * 100
    runs = trucks.trial.runs
    assert trucks.cost_per_year == pytest.approx(runs["cost"].mean() * 2920 / 2)
    assert trucks.deliveries_per_year == pytest.approx(runs["delivered"].mean() * 2920 / 2)
    depreciation = trucks.investment / 10 * np.maximum(runs["makespan_min"] / 120, 1).mean()
    assert trucks.cost_per_year - trucks.running_cost_per_year == pytest.approx(depreciation)
    assert papers.saving.mean == pytest.approx(trucks.cost_per_year - drones.cost_per_year)
    assert (papers.verdict, papers.payback.years) == ("drones", 0)


def test_on_the_papers_prices_commercial_ones_are_still_examined(papers):
    rows = {row.key: row for row in papers.sensitivity}
    assert rows["costs.drone_price"].high >= 30_000
    assert rows["costs.drone_site_staff_per_hour"].value == 0 < rows["costs.drone_site_staff_per_hour"].swing
    assert papers.deciding.key == "costs.operator_per_drone_hour"
    many_drones = case_of(challenger=("balanced", 12, 0))
    assert many_drones.verdict == "drones"
    assert "At commercial prices, the same drones cost about" in many_drones.condition


def test_each_faster_level_of_service_costs_more(papers):
    service = papers.service
    for curve in (service.with_drones, service.without_drones):
        assert all(fast.minutes < slow.minutes and fast.cost > slow.cost for fast, slow in pairwise(curve))
    assert len(service.without_drones) > 1
    assert [point.trial for point in service.without_drones if point.is_confirmed] == [papers.baseline.trial]
    assert 0 < service.ground_limit_min < service.without_drones[0].minutes


def test_payback_against_a_cost_per_delivery_counts_cash_only():
    found = case_of({"costs.drone_site_staff_per_hour": 25}, baseline=None, present=4)
    drones = found.challenger
    assert (found.baseline.key, found.baseline.investment) == ("present", 0)
    cash = 4 * drones.deliveries_per_year - drones.running_cost_per_year
    assert found.payback.years == pytest.approx(drones.investment / cash)
    # With a price for each delivery on one side and a fixed fleet on the other, too few orders reverse the answer.
    assert found.demand.break_even_per_day < found.demand.orders_per_day


def test_a_present_scenario_gets_the_same_orders_and_its_depot_is_not_bought_again(papers):
    today = papers.baseline.trial.design.scenario().with_values({"demand.orders_per_hour": 999, "seed": 9})
    found = case_of(present=today)
    assert found.baseline.cost_per_year == pytest.approx(papers.baseline.cost_per_year)
    assert found.baseline.investment == 0
    assert found.challenger.investment == papers.challenger.investment - 15_000


def trucks_today(tables=None):
    fleet = {"depots": {"count": 1}, "drones": {"count": 0}, "trucks": {"count": 3}}
    return Scenario.from_dict(fleet | (tables or {}))


def test_a_price_that_the_sides_pay_differently_is_varied_for_each_alone():
    today = trucks_today({"costs": {"depot_staff_per_hour": 60}})
    found = case_of({"costs.depot_staff_per_hour": 20}, present=today)
    rows = {row.side: row for row in found.sensitivity if row.key == "costs.depot_staff_per_hour"}
    assert {side: (row.low, row.value, row.high) for side, row in rows.items()} == {
        "baseline": (40, 60, 90),
        "challenger": (20 / 1.5, 20, 30),
    }
    assert rows["baseline"].title == "Depot staff per hour (today)"
    ours = found.challenger.trial.design.scenario()
    theirs = costs_at(found.baseline.trial.design.scenario(), "costs.depot_staff_per_hour", 60)
    at_break_even = costs_at(ours, "costs.depot_staff_per_hour", rows["challenger"].break_even)
    assert_equal_within_the_interval(theirs, at_break_even, "staff")


def test_a_rent_that_both_sides_pay_has_no_break_even(papers):
    rent = next(row for row in papers.sensitivity if row.key == "costs.depot_rent_per_year")
    assert rent.break_even is None


def test_a_present_scenario_gets_the_opening_hours_and_the_year_but_not_the_limits_of_the_drones():
    changes = {
        "drones.preset": "light-winged",
        "schedule": {"open": "08:00", "close": "10:00"},
        "costs.operating_hours_per_year": 500,
    }
    found = case_of(changes, present=trucks_today())
    assert found.baseline.key == "present"
    # Three trucks of 50,000 and a depot of 15,000 are written off over ten years.
    assert found.baseline.cost_per_year - found.baseline.running_cost_per_year == pytest.approx(16_500)
    assert not any("year's opening hours" in text for text in found.warnings)


def test_a_warning_explains_a_cost_per_delivery_that_quiet_runs_have_raised():
    found = case_of({"demand.orders_per_hour": 4})
    runs = found.challenger.trial.runs
    overall = runs["cost"].sum() / runs["delivered"].sum()
    assert any(f"divided by the deliveries is ${overall:.2f}" in text for text in found.warnings)


def test_a_year_of_more_days_than_the_calendar_has_gets_a_warning(papers):
    assert "count 1,460 working days" in papers.warnings[0]


def test_drones_that_leave_orders_undelivered_are_not_called_the_winner():
    found = case_of({"demand.truck_only_share": 0.3})
    assert found.saving.mean > 0
    assert (found.verdict, found.payback.years) == ("unequal", None)
    assert found.headline.startswith(
        "The two sides do not give the same service: the design with drones delivers only"
    )


def test_a_saving_against_trucks_that_chase_an_impossible_target_says_so(papers):
    found = case_of({"demand.deadline_min": 8})
    assert (found.baseline.target_met, found.challenger.target_met) == (False, True)
    assert found.headline.endswith("so a slower one may cost less.")
    assert "slower" not in papers.headline


def test_a_saving_against_the_present_is_not_credited_to_drones_if_fewer_trucks_save_more():
    found = case_of(
        {"costs.operator_per_drone_hour": 22}, present=trucks_today({"costs": {"driver_per_hour": 60}})
    )
    assert "so the saving is not due to them" in found.headline


def test_one_side_alone_has_yearly_figures_and_no_comparison():
    found = case_of(baseline=None)
    assert (found.verdict, found.baseline, found.sensitivity, found.payback.years) == (
        "one-sided",
        None,
        (),
        None,
    )
    assert found.challenger.cost_per_year > 0


def test_with_the_infrastructure_objective_only_equipment_is_varied():
    found = case_of({"costs.objective": "infrastructure"})
    rows = {row.key: row for row in found.sensitivity}
    assert "costs.driver_per_hour" not in rows
    assert "with wages" not in found.headline
    costly_staff = case_of({"costs.objective": "infrastructure", "costs.operator_per_drone_hour": 40})
    assert costly_staff.headline.startswith("Drones save")
    assert costly_staff.headline.endswith("a year more.")
    chargers = found.challenger.trial.design.count("chargers")
    # Three trucks with ten years of upkeep cost 210,000. Each drone has 1,000 of upkeep.
    assert rows["costs.drone_price"].break_even == pytest.approx(
        (210_000 - 100 * chargers) / 6 - 1000, rel=1e-5
    )


@pytest.mark.parametrize(
    ("present", "message"),
    [
        (0, "above 0"),
        (float("nan"), "above 0"),
        (True, "above 0"),
        (TOWN.with_values({"costs.currency": "EUR"}), "one currency"),
        (TOWN.with_values({"drones.count": 0, "trucks.count": 0}), "no vehicles"),
        (Scenario.from_dict({"trucks": {"count": 3}}), "would have 12 drones"),
    ],
)
def test_a_bad_present_operation_is_refused_before_the_search(present, message):
    with pytest.raises(InputError, match=message):
        plan(TOWN, present=present, workers=1)
