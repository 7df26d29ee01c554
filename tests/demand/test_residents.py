import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial import KDTree

from dronegis.demand import Addresses, generate_orders
from dronegis.errors import InputError
from dronegis.scenario import Scenario
from dronegis.sim.world import World

CENTRES = np.indices((14, 14)).reshape(2, -1).T * 250.0 - 1625


@pytest.fixture
def scenario(kotka, tmp_path):
    """Kotka, with people only in its western part."""
    people = np.where(CENTRES[:, 0] < -250, 100, 0)
    table = pd.DataFrame(kotka.projection.to_lonlat(CENTRES), columns=["lon", "lat"]).assign(people=people)
    table.to_csv(tmp_path / "people.csv", index=False)
    return Scenario().with_values({"area.city": "kotka", "demand.population": tmp_path / "people.csv"})


def orders_of(world, scenario, count):
    demand = scenario.with_values({"demand.orders": count}).demand
    return generate_orders(demand, world.addresses, np.random.SeedSequence(1))


def test_orders_and_depots_are_where_the_people_are(scenario, kotka):
    world = World.of(scenario.with_values({"depots.count": 3}), kotka)
    assert orders_of(world, scenario, 2000).xy[:, 0].max() < -249
    assert world.depots.xy[:, 0].max() < -250
    assert shapely.contains_xy(kotka.boundary, world.addresses.xy).all()
    assert world.population.report in world.reports


def test_customers_of_pickups_follow_the_people_too(scenario, kotka):
    [(lon, lat)] = kotka.projection.to_lonlat([(500, 0)]).tolist()
    scenario = scenario.with_values({"demand.pickups": [{"lon": lon, "lat": lat}]})
    world = World.of(scenario, kotka)
    orders = orders_of(world, scenario, 500)
    assert orders.xy[:, 0].max() < -249
    assert orders.pickup_xy[:, 0] == pytest.approx(500)
    assert np.sort(world.siting_xy()[:, 0])[len(world.siting_xy()) // 2 - 1] < -249


def test_given_orders_stay_where_they_are_and_still_have_a_population(scenario, kotka):
    [(lon, lat)] = kotka.projection.to_lonlat([(500, 0)]).tolist()
    world = World.of(scenario.with_values({"demand.listed": [{"id": "a", "lon": lon, "lat": lat}]}), kotka)
    assert world.orders.xy[0] == pytest.approx([500, 0], abs=0.01)
    assert world.population.people.sum() == pytest.approx(8400)


def test_without_the_keys_there_is_no_population_and_all_addresses_are_alike(kotka):
    world = World.of(Scenario().with_values({"area.city": "kotka"}), kotka)
    assert world.population is None
    assert world.addresses.shares is None
    np.testing.assert_array_equal(world.addresses.xy, Addresses.of(kotka).xy)


def test_a_world_is_not_shared_after_its_population_changes(scenario):
    changes = [{"demand.population_gaps": "empty"}, {"demand.population_unit": "per_ha"}]
    keys = [World.key_of(scenario.with_values(change)) for change in [{}, *changes]]
    assert World.key_of(scenario.with_values({"demand.orders_per_hour": 5})) == keys[0]
    scenario.demand.population.write_text("lon,lat,people\n")
    keys += [World.key_of(scenario), World.key_of(Scenario())]
    keys += [World.key_of(Scenario().with_values({"demand.population_total": 10}))]
    assert len(set(keys)) == len(keys)


def test_a_file_and_a_total_together_are_refused(scenario):
    with pytest.raises(InputError, match="not both"):
        scenario.with_values({"demand.population_total": 10})


@pytest.mark.slow
def test_orders_in_porto_alegre_follow_its_census(public_data):
    path = public_data / "population" / "porto-alegre.csv"
    scenario = Scenario().with_values(
        {"area.file": public_data / "osm" / "porto-alegre.osm.pbf", "demand.population": path}
    )
    world, census = World.of(scenario), pd.read_csv(path)
    hexagons = KDTree(world.city.projection.to_xy(census[["lon", "lat"]]))
    apart_m, hexagon = hexagons.query(orders_of(world, scenario, 50_000).xy)
    counts = np.bincount(hexagon[apart_m < 190], minlength=len(census))
    assert np.corrcoef(counts, census["population"].fillna(0))[0, 1] > 0.9
