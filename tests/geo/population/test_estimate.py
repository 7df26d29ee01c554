import math

import numpy as np
import pytest

from dronegis.demand.residents import addresses_and_population
from dronegis.errors import InputError
from dronegis.geo.osm.building_tags import home_floors
from dronegis.scenario import Demand


@pytest.mark.parametrize(
    ("tags", "floors"),
    [
        ({"building": "apartments", "building:levels": "12"}, 12),
        ({"building": "apartments", "building:levels": "many"}, 4),
        ({"building": "apartments", "building:levels": "2019"}, 4),
        ({"building": "house", "building:levels": "2,5"}, 2.5),
        ({"building": "yes", "height": "30 m"}, 10),
        ({"building": "yes", "height": "100 ft"}, 10.16),
        ({"building": "yes", "shop": "bakery", "building:levels": "5"}, 4),
        ({"building": "yes", "amenity": "school", "building:levels": "3"}, 0),
        ({"building": "office", "building:levels": "20"}, 0),
        ({"building": "warehouse", "building:use": "residential", "building:levels": "6"}, 6),
        ({"building": "yes"}, math.nan),
    ],
)
def test_floors_of_homes_follow_the_tags(tags, floors):
    assert home_floors(tags) == pytest.approx(floors, nan_ok=True)


def test_a_tower_block_has_people_and_orders_in_proportion_to_its_floor_area(sketch):
    sketch.grid([0, 300], [0, 300])
    sketch.ways = [(refs, {"highway": "secondary"}) for refs, _ in sketch.ways]
    sketch.block(20, 20, 10, building="house", **{"building:levels": "1"})
    sketch.multipolygon([sketch.block(100, 20, 20)], building="apartments", **{"building:levels": "12"})
    sketch.block(200, 20, 10, building="yes")
    sketch.block(20, 200, 30, building="warehouse")
    sketch.block(200, 200, 60, building="yes")
    for city in (sketch.load(), sketch.load()):  # The second comes from the cache.
        addresses, population = addresses_and_population(Demand(population_total=101), city)
        west_to_east = np.argsort(addresses.xy[:, 0])
        assert 101 * addresses.shares[west_to_east] == pytest.approx([2, 96, 3], rel=0.01)
        assert population.cells(50).people.sum() == pytest.approx(101)
        assert population.is_estimate
        assert "an estimate" in population.report.title


def test_streets_stand_in_for_unmapped_buildings_with_a_note(sketch):
    sketch.grid([0, 300, 600], [0, 300, 600])
    addresses, population = addresses_and_population(Demand(population_total=500), sketch.load())
    assert addresses.shares == pytest.approx(1 / len(addresses.xy))
    assert "100% of the people are spread evenly along streets" in str(population.report)


def test_a_map_with_no_homes_is_refused(sketch):
    sketch.street((0, 0), (300, 0), (300, 300), (0, 0), highway="secondary")
    sketch.block(200, 20, 30, building="industrial")
    with pytest.raises(InputError, match="has no homes"):
        addresses_and_population(Demand(population_total=500), sketch.load())
