import numpy as np

from dronegis.demand import Addresses
from dronegis.flight.airframe import Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.geo import load_city
from dronegis.geo.air.zones import Zones
from dronegis.geo.depots.placement import depots_and_airways
from dronegis.scenario import Area, Depots, Drones
from tests.hills import terrain_of


def test_a_depot_leaves_a_summit_and_is_nearly_as_good_as_the_best_of_a_grid():
    mountain = terrain_of(lambda x, y: np.maximum(700 - np.hypot(x - 2000, y - 2000), 0), cell_m=50.0)
    following = TerrainFollowing(mountain, Airframe.of(Drones(climb_m_per_s=3, descent_m_per_s=2.5)))
    city = load_city(Area(square_km=4))
    demand_xy = Addresses.of(city).representative()

    def mean_m(sites_xy):
        return following.tables_m(demand_xy[::7], sites_xy).mean(axis=(0, 1))

    on_flat_xy = depots_and_airways(Depots(count=1), city, demand_xy, Zones())[0].xy
    sited_xy = depots_and_airways(Depots(count=1), city, demand_xy, Zones(), following.added_m)[0].xy
    grid_xy = np.mgrid[1000:3001:200, 1000:3001:200].reshape(2, -1).T
    assert mean_m(sited_xy) < 0.9 * mean_m(on_flat_xy)
    assert mean_m(sited_xy) < 1.01 * mean_m(grid_xy).min()
