"""On the square, a drone flies 500 m a minute. The trucks here drive as fast, on a grid, and never stop for long."""

from itertools import pairwise, permutations

import pytest

from dronegis import DeliveryModel, InputError, reasons, run_of
from dronegis.dispatch import DroneView, ServiceGoal, TruckView
from dronegis.dispatch.hybrid.policy import Hybrid
from tests.builders import listed, square

TRUCKS = {"trucks__speed_kmh": 30, "trucks__load_min": 0, "trucks__stop_min": 0}


def scenario_of(*rows, drones=0, trucks=0, depots=((2000, 2000),), **changes):
    fleet = {"drones__count": drones, "trucks__count": trucks, "dispatch__policy": "hybrid"}
    return square(depots, demand__listed=list(rows), **fleet, **TRUCKS | changes)


def run(*rows, **changes):
    model = DeliveryModel(scenario_of(*rows, **changes))
    model.run_model()
    result = run_of(model)
    assert result.audit() == []
    return result


def delivered_min(*rows, **changes):
    return run(*rows, **changes).orders.delivered_min.tolist()


@pytest.mark.parametrize(("deadline_min", "trucks_used"), [(100, 0), (5, 1)])
def test_a_truck_helps_only_if_the_drone_would_break_a_promise(deadline_min, trucks_used):
    # One drone would deliver the two parcels at minutes 4 and 12.
    rows = listed(0, 2000, deadline_min=deadline_min), listed(4000, 2000, deadline_min=deadline_min)
    summary = run(*rows, drones=1, trucks=1).summary
    assert (summary["on_time"], summary["delivered_by_truck"]) == (2, trucks_used)


def test_a_pickup_is_inserted_into_a_tour_that_is_under_way():
    # The truck is at the first customer at minute 1, and passes the shop on its way to the second.
    rows = listed(2500, 2000), listed(4000, 2000), listed(3500, 2000, pickup=(3000, 2000), placed_min=0.5)
    assert delivered_min(*rows, trucks=1) == pytest.approx([1, 4, 3], abs=0.01)


def test_a_truck_loads_at_any_depot_that_has_the_parcel():
    rows = listed(500, 0), listed(4000, 3500, placed_min=10), listed(3500, 4000, placed_min=60)
    orders = run(*rows, trucks=1, depots=[(0, 0), (4000, 4000)]).orders
    assert orders.depot_id.iloc[2] == "depot-2"
    assert orders.delivery_min.iloc[2] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("fleet", [{"drones": 1}, {"trucks": 1}])
def test_a_distant_window_does_not_keep_a_vehicle_from_later_orders(fleet):
    rows = listed(3000, 2000, earliest_min=300, deadline_min=320), listed(1000, 2000, placed_min=60)
    assert delivered_min(*rows, **fleet) == pytest.approx([300, 62], abs=0.01)


@pytest.mark.parametrize("fleet", [{"drones": 1}, {"trucks": 1}])
@pytest.mark.parametrize("priorities", [(1, 9), (9, 1)])
def test_the_order_of_higher_priority_keeps_its_promise(fleet, priorities):
    rows = [
        listed(x, 2000, deadline_min=5, priority=each) for x, each in zip((0, 4000), priorities, strict=True)
    ]
    assert delivered_min(*rows, **fleet)[priorities.index(9)] == pytest.approx(4, abs=0.01)


def test_a_drone_flies_from_a_customer_straight_to_the_next_pickup():
    rows = listed(4000, 2000), listed(4000, 4000, pickup=(4000, 3000), placed_min=1)
    assert delivered_min(*rows, drones=1) == pytest.approx([4, 8], abs=0.01)


def test_orders_known_at_opening_get_the_shortest_tour():
    points = [(300, 3700), (3900, 200), (1200, 900), (3400, 3100), (200, 1500), (2600, 3800), (3000, 1300)]

    def grid_km(tour):
        stops = [(2000, 2000), *tour, (2000, 2000)]
        return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(stops)) / 1000

    result = run(*(listed(*point) for point in points), trucks=1, dispatch__options={"waiting_weight": 0})
    assert result.summary["truck_km"] == pytest.approx(min(map(grid_km, permutations(points))), abs=0.01)


def test_an_order_that_no_vehicle_could_finish_in_time_is_declined_with_both_reasons():
    result = run(listed(4000, 4000), drones=1, trucks=1, drones__home_by_min=5, trucks__shift_min=5)
    assert result.orders.reason.tolist() == [reasons.combined(reasons.DAY_TOO_SHORT, reasons.SHIFT_TOO_SHORT)]


def test_the_explanation_puts_a_drone_beside_a_truck():
    model = DeliveryModel(scenario_of(listed(4000, 2000, deadline_min=3), drones=1, trucks=1), explain=True)
    model.run_model()
    options = model.book.settled[0].explanation.options
    assert {type(option.vehicle) for option in options} == {DroneView, TruckView}
    assert options[0].note.endswith("1.0 min late")
    assert options[0].score < options[1].score


def test_a_goal_for_the_delivery_time_makes_an_idle_truck_help():
    goal = ServiceGoal(
        delivery_min=5, limits_lateness=False, limits_delivery_time=True, orders=2, orders_per_hour=2, hours=1
    )
    rows, options = (listed(0, 2000), listed(4000, 2000)), Hybrid.options_for_goal(goal)
    assert max(delivered_min(*rows, drones=1, trucks=1)) == pytest.approx(12, abs=0.01)
    assert max(delivered_min(*rows, drones=1, trucks=1, dispatch__options=options)) == pytest.approx(
        4, abs=0.01
    )


@pytest.mark.parametrize("option", [{"promise_weight": -1}, {"target_min": 0}, {"iterations": -1}])
def test_impossible_options_are_refused(option):
    with pytest.raises(InputError, match="policy hybrid"):
        Hybrid(**option)


def test_a_truck_goes_back_to_a_depot_that_one_way_pickups_have_emptied():
    # Each sample goes 3 km from a clinic at the first depot to a laboratory at the second.
    rows = [listed(3500, 2000, pickup=(500, 2000), placed_min=60 * n, id=str(n)) for n in range(3)]
    orders = run(*rows, trucks=1, depots=[(500, 2000), (3500, 2000)]).orders
    assert orders.delivery_min.tolist() == pytest.approx([6, 6, 6], abs=0.01)
