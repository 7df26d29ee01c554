import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist

from dronegis.demand import Addresses
from dronegis.errors import InputError
from dronegis.geo import load_city
from dronegis.geo.depots.siting import place_depots
from dronegis.scenario import Area

MEAN_DISTANCE_TO_CENTRE_OF_UNIT_SQUARE = (math.sqrt(2) + math.asinh(1)) / 6


def mean_distance_m(sites_xy, demand_xy):
    return cdist(demand_xy, sites_xy).min(axis=1).mean()


@pytest.fixture(scope="module")
def square():
    return load_city(Area(square_km=4))


@pytest.fixture(scope="module")
def kotka():
    return load_city(Area(city="kotka"))


@pytest.mark.parametrize("count", [1, 4, 9, 16, 49])
def test_on_the_square_depots_do_as_well_as_a_regular_grid(square, count):
    sites_xy = place_depots(square, Addresses.of(square).representative(), count)
    along_m = (np.arange(331) + 0.5) * 4000 / 331
    customers_xy = np.dstack(np.meshgrid(along_m, along_m)).reshape(-1, 2)
    grid_m = MEAN_DISTANCE_TO_CENTRE_OF_UNIT_SQUARE * 4000 / math.sqrt(count)
    assert mean_distance_m(sites_xy, customers_xy) < 1.005 * grid_m


def test_one_depot_stands_at_the_median_and_not_at_the_mean(square):
    demand_xy = np.random.default_rng(0).exponential(500, (300, 2))
    best = minimize(lambda xy: np.hypot(*(demand_xy - xy).T).mean(), demand_xy.mean(axis=0))
    assert math.dist(best.x, demand_xy.mean(axis=0)) > 50
    assert math.dist(best.x, place_depots(square, demand_xy, 1)[0]) < 3


def test_each_village_gets_a_depot_and_they_are_listed_from_the_south_west(square):
    villages_xy = np.array([(200, 200), (1500, 300), (300, 2500), (3800, 1500), (3500, 3800)])
    demand_xy = np.random.default_rng(0).normal(villages_xy.repeat([900, 100, 50, 400, 50], axis=0), 30)
    assert place_depots(square, demand_xy, 5) == pytest.approx(villages_xy, abs=20)


@pytest.mark.parametrize("count", [1, 6, 100])
def test_depots_stand_at_distinct_dry_kerbs_and_the_same_ones_each_time(kotka, count):
    demand_xy = Addresses.of(kotka).representative()
    lake = shapely.Point(place_depots(kotka, demand_xy, 1)[0]).buffer(400)
    city = replace(kotka, water=np.array([lake]))
    sites_xy = place_depots(city, demand_xy, count)
    assert sites_xy.shape == (count, 2)
    assert shapely.distance(city.streets.union_all(), shapely.points(sites_xy)).max() < 0.01
    assert shapely.contains_xy(city.boundary - lake, sites_xy).all()
    assert (pdist(sites_xy) > 1).all()
    assert (place_depots(city, demand_xy, count) == sites_xy).all()


@pytest.mark.parametrize("places", [1, 2, 7])
def test_there_may_be_a_depot_for_each_address_but_no_more(square, places):
    demand_xy = (np.random.default_rng(0).random((places, 2)) * 4000).repeat(3, axis=0)
    assert mean_distance_m(place_depots(square, demand_xy, places), demand_xy) < 1
    with pytest.raises(InputError, match=f"only {places} distinct addresses"):
        place_depots(square, demand_xy, places + 1)


def test_more_depots_than_kerbs_are_refused(kotka):
    demand_xy = Addresses.of(kotka).representative(100)
    yard = shapely.Point(kotka.roads().kerbs(demand_xy)[0]).buffer(15)
    with pytest.raises(InputError, match="have room for only"):
        place_depots(replace(kotka, boundary=yard), demand_xy, 30)
