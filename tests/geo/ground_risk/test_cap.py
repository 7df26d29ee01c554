import numpy as np
import pytest

from dronegis import InputError, reasons, simulate
from dronegis.sim.world import World
from tests.builders import listed, square
from tests.populations import SMALL_DRONE, population_file

DISTRICT, GAP = (1800, 2600, 2400, 3000), (600, 1800, 1200, 2400)
WALLS = (2800, 200, 3800, 400), (2800, 1000, 3800, 1200), (2800, 400, 3000, 1000), (3600, 400, 3800, 1000)


def capped(path, cap=5, **changes):
    return square(demand__population=path, airspace__max_ground_risk_class=cap, **changes).with_values(
        SMALL_DRONE
    )


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return population_file(tmp_path_factory.mktemp("town"), [DISTRICT, *WALLS], [GAP])


def test_flights_go_around_dense_and_unknown_places_and_declined_orders_say_why(path):
    orders = {
        (2000, 3500): "",
        (300, 2000): "",
        (2000, 2800): reasons.TOO_DENSE_FOR_RISK_CAP,
        (2000, 2570): reasons.TOO_DENSE_FOR_RISK_CAP,  # in the buffer
        (900, 2100): reasons.UNKNOWN_FOR_RISK_CAP,
        (3300, 700): reasons.CUT_OFF_BY_RISK_CAP,
        (1000, 500, (2000, 2800)): reasons.PICKUP_BLOCKED_BY_RISK_CAP,
    }
    run = simulate(capped(path, demand__listed=[listed(*each) for each in orders], dispatch__policy="hybrid"))
    assert [reason.split("; ")[0] for reason in run.orders["reason"]] == list(orders.values())
    assert run.summary["ground_risk_class"] <= 5
    assert run.summary["drone_km"] > 2 * (1.5 + 1.7) + 0.5
    assert set(run.zones["cause"]) == {"dense population", "unknown population"}
    assert run.audit() == []


@pytest.mark.parametrize("buffer_m", [0, 50, 150])
def test_no_flight_among_random_blocks_exceeds_the_cap(tmp_path, buffer_m):
    corners = np.mgrid[200:4000:1000, 200:4000:1000].reshape(2, -1).T + np.random.default_rng(1).uniform(
        0, 200, (16, 2)
    )
    blocks = np.hstack([corners, corners + 170]).tolist()
    rows = [listed(*xy) for xy in np.random.default_rng(2).integers(0, 4000, (60, 2)).tolist()]
    scenario = capped(
        population_file(tmp_path, blocks), demand__listed=rows, airspace__ground_risk_buffer_m=buffer_m
    )
    summary = simulate(scenario).summary
    assert summary["ground_risk_class"] <= 5
    assert summary["delivered"] > 20
    assert (
        simulate(scenario.with_values({"airspace.max_ground_risk_class": None})).summary["ground_risk_class"]
        == 6
    )


def test_a_cap_at_the_worst_class_closes_nothing(path):
    assert not len(World.of(capped(path, cap=7)).zones.shapes)


def test_drones_of_another_column_do_not_share_a_world(path):
    scenario = capped(path)
    assert World.key_of(scenario) == World.key_of(scenario.with_values({"drones.size_m": 0.5}))
    assert World.key_of(scenario) != World.key_of(scenario.with_values({"drones.size_m": 2}))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demand.population": None}, "needs a population"),
        ({"drones.top_speed_kmh": None}, "needs drones.top_speed_kmh"),
        ({"airspace.max_ground_risk_class": 3}, "max_ground_risk_class closes for dense population"),
    ],
)
def test_a_cap_that_cannot_work_is_refused_with_its_cause(path, changes, message):
    with pytest.raises(InputError, match=message):
        simulate(capped(path).with_values(changes))
