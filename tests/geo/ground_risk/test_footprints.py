import numpy as np
import pytest
import shapely

from dronegis.geo.ground_risk.density import density_map
from dronegis.geo.ground_risk.footprints import footprints_of
from dronegis.geo.population.population import Population

LAND = shapely.box(0, 0, 4000, 4000)


def under(shapes, people, *tracks, flights=None, buffer_m=50):
    density = density_map(Population(np.array(shapes), np.array(people, dtype=float), LAND), 50)
    flight_of = np.arange(len(tracks)) if flights is None else np.array(flights)
    return footprints_of(density, np.array(tracks, dtype=float), flight_of, buffer_m)


@pytest.mark.parametrize("buffer_m", [10, 50, 300])
@pytest.mark.parametrize("track", [(500, 1013, 3500, 1013), (700, 3500, 700, 600), (3300, 500, 800, 2900)])
def test_on_even_land_the_people_overflown_are_the_density_times_the_area(track, buffer_m):
    found = under([LAND], [16_000], track, buffer_m=buffer_m)
    km2 = shapely.LineString(np.reshape(track, (2, 2))).buffer(buffer_m).area / 1e6
    assert found.people == pytest.approx([1000 * km2], rel=0.02)
    assert found.per_km2 == pytest.approx([1000])
    assert not found.has_unknown.any()


def test_a_person_counts_once_for_a_flight_and_again_for_the_next():
    there, back = (500, 500, 2500, 500), (2500, 500, 500, 500)
    one, other = under([LAND], [16_000], there, back, back, flights=[0, 0, 1]).people
    assert one == pytest.approx(other)


@pytest.mark.parametrize(("side_m", "least_share"), [(20, 1), (200, 0.81), (400, 1)])
def test_the_density_of_a_block_hardly_depends_on_where_the_grid_starts(side_m, least_share):
    expected = 1000 / (max(side_m, 200) / 1000) ** 2
    for x, y in 2000 + np.random.default_rng(0).uniform(0, 200, (12, 2)):
        block = shapely.box(x, y, x + side_m, y + side_m)
        [found] = under([block], [1000], (1000, y + side_m / 2, 3000, y + side_m / 2)).per_km2
        assert least_share - 1e-9 <= found / expected <= 1 + 1e-9


def test_a_buffer_that_touches_a_dense_district_has_its_full_density_and_one_far_from_it_has_none():
    district = shapely.box(1000, 2000, 2000, 3000)
    found = under([district], [6000], (500, 1955, 3000, 1955), (500, 1800, 3000, 1800))
    assert found.per_km2 == pytest.approx([6000, 0])


def test_a_flight_near_or_beyond_the_edge_of_the_figures_is_over_unknown_land():
    tracks = (500, 100, 900, 100), (500, 30, 900, 30), (500, 500, -9000, 500), (9000, 0, 9000, 900)
    found = under([LAND], [16_000], *tracks)
    assert found.has_unknown.tolist() == [False, True, True, True]
    assert found.per_km2 == pytest.approx([1000, 1000, 1000, np.nan], nan_ok=True)
