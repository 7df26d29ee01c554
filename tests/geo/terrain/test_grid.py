import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from dronegis.geo.terrain.grid import Terrain


def test_heights_are_bilinear_and_continue_from_the_edge():
    random = np.random.default_rng(1)
    terrain = Terrain((100, -50), 10, random.uniform(0, 900, (4, 6)))
    expected = RegularGridInterpolator(
        (-50 + 10 * np.arange(4), 100 + 10 * np.arange(6)), terrain.heights_m.astype(float)
    )
    xy = random.uniform((80, -70), (170, 0), (200, 2))
    on_grid = np.clip(xy, (100, -50), (150, -20))
    assert terrain.height_m(xy) == pytest.approx(expected(on_grid[:, ::-1]))
    assert (terrain.covers(xy) == (xy == on_grid).all(axis=1)).all()


@pytest.mark.parametrize("heights", [[[1, 2]], [[1, 2], [3, np.nan]]])
def test_a_grid_that_is_too_small_or_has_gaps_is_refused(heights):
    with pytest.raises(ValueError, match="2 by 2"):
        Terrain((0, 0), 10, np.array(heights))
