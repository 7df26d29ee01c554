import numpy as np
import pytest

from dronegis.results.noise.field import SoundField
from dronegis.results.noise.loudest import loudest_places


@pytest.mark.parametrize("count", [1, 2, 3000])
def test_the_tree_agrees_with_the_plain_sum(count):
    rng = np.random.default_rng(count)
    sources = rng.uniform((-3000, -3000, 0, 0), (3000, 3000, 300, 1e6), (count, 4))
    sources[::2, 1] = 0  # a corridor
    listeners = np.vstack([rng.uniform((-5000, -5000, 0), (5000, 5000, 100), (300, 3)), sources[:50, :3]])
    squared_m2 = ((listeners[:, None] - sources[:, :3]) ** 2).sum(axis=2)
    plain_db = 10 * np.log10((sources[:, 3] / np.maximum(squared_m2, 100)).sum(axis=1))
    assert SoundField(sources, 10).level_db(listeners) == pytest.approx(plain_db, abs=0.2)


def test_the_loudest_place_can_lie_between_the_sources():
    sources = np.array([(0, 0, 100, 1e6), (60, 0, 100, 1e6), (5000, 0, 100, 1.5e6)])
    field = SoundField(sources, 10)
    xy, levels_db = loudest_places(
        sources[:, :2], sources[:, 3], lambda xy: field.level_db(np.insert(xy, 2, 0, axis=1))
    )
    assert xy[0] == pytest.approx((30, 0), abs=1)
    assert levels_db[0] == pytest.approx(10 * np.log10(2e6 / (100**2 + 30**2)), abs=0.01)
