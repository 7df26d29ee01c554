"""Each cost item against a calculation by hand. A drone flies 500 m a minute."""

import pytest

from dronegis import Scenario, load_run, load_scenario, simulate
from dronegis.cost import Usage, cost_items, cost_parts, investment, yearly_cost, yearly_running_cost
from dronegis.results.figures import pricing
from dronegis.results.figures.pricing import usage
from dronegis.scenario import Costs
from dronegis.scenario.price_keys import PRICED_BY_DEFAULT
from tests.builders import keys, listed, square

FREE = dict.fromkeys(PRICED_BY_DEFAULT, 0)
OPEN = {"schedule__open": "08:00", "schedule__close": "18:00"}


def prices(**values):
    return Costs(**FREE | {"operating_hours_per_year": 1000} | values)


def bill(costs, **amounts):
    used = Usage(**amounts)
    items = cost_items(costs, used)
    assert sum(items.values()) == pytest.approx(sum(cost_parts(costs, used).values()))
    return pytest.approx({name: cost for name, cost in items.items() if cost})


def run(**changes):
    result = simulate(square().with_values({"demand.listed": [listed(3000, 2000)]} | keys(changes)))
    assert result.audit() == []
    return result


@pytest.mark.parametrize(("drones", "carried", "sites"), [(0, 0, 0), (2, 2, 0), (1, 0, 3)])
def test_only_drones_that_are_based_at_depots_need_drone_sites(drones, carried, sites):
    costs = prices(depot_rent_per_year=500, drone_site_rent_per_year=100, drone_site_staff_per_hour=7)
    items = cost_items(costs, Usage(hours=10, depots=3, drones=drones, carried_drones=carried))
    assert (items["rent"], items["site_staff"]) == pytest.approx((15 + sites, 70 * sites))


def test_a_hub_costs_as_a_depot_does_unless_it_has_prices_of_its_own():
    depot = {"depot_rent_per_year": 500, "depot_staff_per_hour": 20}
    assert bill(prices(**depot), hours=10, depots=3, hubs=2) == {"rent": 15, "site_staff": 600}
    own = prices(**depot, hub_rent_per_year=100, hub_staff_per_hour=0)
    assert bill(own, hours=10, depots=3, hubs=2) == {"rent": 7, "site_staff": 200}


def test_an_existing_site_is_not_bought_but_pays_its_rent_and_its_pads():
    costs = prices(depot_price=9000, hub_price=2000, drone_site_price=100, depot_rent_per_year=500)
    used = Usage(hours=10, depots=4, hubs=2, existing_depots=3, existing_hubs=1, drones=1)
    assert investment(costs, used) == 2000 + 4 * 100
    assert cost_items(costs, used)["rent"] == pytest.approx(20)


def test_each_kind_of_equipment_is_spread_over_its_own_life():
    costs = prices(drone_price=8000, drone_life_years=4, truck_price=50_000, drone_insurance_per_year=300)
    used = Usage(hours=10, drones=1, trucks=1)
    assert investment(costs, used) == 58_000
    assert yearly_cost(costs, used) == pytest.approx(2000 + 5000 + 300)
    assert yearly_running_cost(costs, used) == pytest.approx(300)
    assert used.infrastructure_cost(costs) == pytest.approx(73_000)


def test_interest_runs_for_the_life_of_the_equipment_itself():
    costs = prices(drone_price=1000, drone_life_years=2, interest_rate=0.1)
    assert yearly_cost(costs, Usage(hours=1, drones=1)) == pytest.approx((500 + 550) / 2)


@pytest.mark.parametrize(("drones", "operators"), [(0, 0), (1, 1), (5, 1), (6, 2), (11, 3)])
def test_operators_are_whole_people_and_replace_the_rate_per_drone(drones, operators):
    costs = prices(drones_per_operator=5, operator_per_hour=40, operator_per_drone_hour=99)
    assert cost_parts(costs, Usage(hours=2, drones=drones))["cost_labour"] == pytest.approx(80 * operators)


def test_each_shift_has_its_own_whole_operators_at_a_drivers_wage_by_default():
    shifts = [
        {"start": "08:00", "end": "18:00", "drones": 1},
        {"start": "11:00", "end": "14:00", "drones": 4},
    ]
    result = run(drones__count=6, schedule__shifts=shifts, costs__drones_per_operator=2)
    assert result.summary["cost_labour"] == pytest.approx(24 * (7 * 1 + 3 * 3))


def test_a_courier_is_paid_by_the_job_and_a_feeder_driver_by_the_hour():
    costs = prices(courier_per_job=10, driver_per_hour=24, truck_loading_per_parcel=0.5)
    items = bill(costs, hours=8, trucks=3, truck_stops=7, feeder_hours=2, feeder_parcels=5)
    assert items == {"couriers": 70, "drivers": 48, "loading": 6}


def test_battery_wear_follows_the_energy_that_was_flown():
    result = run(costs__battery_life_cycles=200)
    cycles = 1000 * result.summary["drone_energy_kwh"] / result.scenario.drones.battery_wh
    assert result.summary["itemised_cost"]["battery_wear"] == pytest.approx(cycles * 400 / 200)


@pytest.mark.parametrize(
    ("changes", "days"),
    [
        ({}, 365),
        ({"schedule__days": ["sat", "sun"]}, 365 * 2 / 7),
        ({"costs__operating_hours_per_year": 2500}, 250),
    ],
)
def test_a_year_costs_as_much_as_its_working_days(changes, days):
    summary = run(costs__preset="commercial", **OPEN, **changes).summary
    assert summary["cost_per_year"] == pytest.approx(days * summary["cost"])
    assert summary["cost_equipment"] * days == pytest.approx(summary["infrastructure_cost"] / 10)


@pytest.fixture(scope="module")
def hubs():
    changes = {
        "demand.days": 2,
        "demand.orders_per_hour": 3,
        "area.square_km": 4,
    }
    return simulate(load_scenario("parcel-hubs").with_values(changes))


def test_a_run_with_hubs_adds_up_over_its_days_and_is_audited_after_saving(hubs, tmp_path):
    summary = hubs.summary
    assert summary["hubs"] == 2
    assert hubs.days["feeder_parcels"].sum() == summary["feeder_parcels"] > 0
    assert hubs.days["cost"].sum() == pytest.approx(summary["cost"])
    assert sum(summary["itemised_cost"].values()) == pytest.approx(summary["cost"])
    hubs.save(tmp_path / "run")
    saved = load_run(tmp_path / "run")
    assert saved.audit() == []
    saved.summary["itemised_cost"]["rent"] += 1
    assert "rent" in str(saved.audit())


def test_a_run_can_be_priced_again_with_its_feeder_vans(hubs):
    changes = {"truck_price": 90_000, "drones_per_operator": 1}
    again = cost_parts(hubs.scenario.costs.model_copy(update=changes), usage(hubs.scenario, hubs.summary))
    changed = hubs.scenario.with_values({f"costs.{key}": value for key, value in changes.items()})
    assert sum(again.values()) == pytest.approx(pricing.costs(changed, hubs.summary)["cost"])


def test_feeder_vans_beside_cargo_bikes_have_the_commercial_prices_of_a_van(hubs):
    bikes = Scenario.from_dict({"trucks": {"preset": "cargo-bike"}, "costs": {"preset": "commercial"}})
    assert usage(bikes, hubs.summary).feeder_prices["truck_price"] == hubs.scenario.costs.truck_price


def test_the_printed_summary_names_the_new_items_and_the_kind_of_prices(hubs):
    assert all(word in str(hubs) for word in ("rent $", "site staff $", "battery wear $", "commercial"))
    assert "papers" not in str(hubs)
    assert str(run()).count("papers' defaults") == 1
