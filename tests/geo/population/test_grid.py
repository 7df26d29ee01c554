import numpy as np
import pytest
import shapely

from dronegis.geo.population.point_cells import lattice_cells, nearest_land
from dronegis.geo.population.population import Population


def hexagon_centres(step_m, count=20):
    rows, columns = np.indices((count, count)).reshape(2, -1)
    return step_m * np.column_stack([columns + rows % 2 / 2, rows * 3**0.5 / 2])


def turned(xy, degrees):
    cosine, sine = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return xy @ [(cosine, sine), (-sine, cosine)]


@pytest.mark.parametrize("cell_m", [37, 100, 2000])
def test_each_cell_has_the_people_that_cutting_the_polygons_gives(cell_m, monkeypatch):
    monkeypatch.setattr("dronegis.geo.population.grid._SHAPES_PER_BATCH", 1)
    ring = shapely.Point(-30, 40).buffer(300) - shapely.box(-100, 0, 100, 100)
    islands = shapely.MultiPolygon([shapely.box(400, 0, 500, 100), shapely.box(-3, -400, 2, -391, ccw=False)])
    shapes, people = np.array([ring, islands]), np.array([1000.0, 70.0])
    grid = Population(shapes, people).cells(cell_m)
    centres = grid.centres_xy.reshape(-1, 2)
    cells = shapely.box(*(centres - cell_m / 2).T, *(centres + cell_m / 2).T)
    parts_m2 = shapely.area(shapely.intersection(cells[:, None], shapes))
    assert grid.people.ravel() == pytest.approx(parts_m2 @ (people / shapely.area(shapes)), abs=1e-6)
    assert grid.known_share.ravel() == pytest.approx(parts_m2.sum(axis=1) / cell_m**2, abs=1e-6)
    assert grid.people.sum() == pytest.approx(1070)


def test_an_unknown_cell_differs_from_an_empty_one_and_from_water():
    shapes = np.array([shapely.box(0, 0, 160, 100), shapely.box(300, 0, 400, 100)])
    grid = Population(shapes, np.array([16.0, 0.0]), shapely.box(400, 0, 500, 100)).cells(100)
    np.testing.assert_allclose(grid.per_km2, [[1000, 1000, np.nan, 0, 0]])


@pytest.mark.parametrize("cell_m", [100, 200, 330])
def test_evenly_inhabited_hexagons_give_an_even_grid(cell_m):
    xy = turned(hexagon_centres(320), 17)
    per_km2 = Population(lattice_cells(xy), np.full(len(xy), 900.0)).cells(cell_m).per_km2
    assert per_km2[np.isfinite(per_km2)] == pytest.approx(900 / (0.32**2 * 3**0.5 / 2), rel=1e-3)


@pytest.mark.parametrize("steps_m", [(100, 100), (46, 93), (20, 93)])
def test_a_grid_is_found_with_most_cells_missing_and_rounded_positions(steps_m):
    rng = np.random.default_rng(0)
    xy = turned(np.indices((60, 60)).reshape(2, -1).T * steps_m, 3)
    xy = xy[rng.random(len(xy)) < 0.4].round()
    assert shapely.area(lattice_cells(xy)) == pytest.approx(np.prod(steps_m), rel=0.01)


@pytest.mark.parametrize("count", [2, 3, 5, 8, 30, 500])
def test_scattered_points_are_no_grid_and_share_the_land_between_them(count):
    for seed in range(5):
        xy = np.random.default_rng(seed).random((count, 2)) * 3000
        assert lattice_cells(xy) is None
        cells = nearest_land(xy)
        assert shapely.contains_xy(cells, xy).all()
        assert shapely.union_all(cells).area == pytest.approx(shapely.area(cells).sum())
