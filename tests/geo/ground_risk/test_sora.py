import numpy as np
import pytest

from dronegis import Scenario
from dronegis.geo.ground_risk.sora import OUTSIDE_SORA, buffer_m, cell_size_m, missing_keys, risk_classes
from dronegis.scenario import Drones

OUT = OUTSIDE_SORA
COLUMNS = [(1, 25), (3, 35), (8, 75), (20, 120), (40, 200)]
# JARUS SORA 2.5, Main Body, Table 2: the lowest and the highest density of each row, and its classes.
ROWS = [
    (0, 4.999, [2, 3, 4, 5, 6]),
    (5, 49.999, [3, 4, 5, 6, 7]),
    (50, 499.999, [4, 5, 6, 7, 8]),
    (500, 4999.999, [5, 6, 7, 8, 9]),
    (5000, 49_999.999, [6, 7, 8, 9, 10]),
    (50_000, 1e7, [7, 8, OUT, OUT, OUT]),
]


def classes(size_m, m_per_s, densities, **keys):
    drones = Drones(size_m=size_m, top_speed_kmh=3.6 * m_per_s, **keys)
    return risk_classes(drones, np.array(densities, dtype=float)).tolist()


@pytest.mark.parametrize("column", range(5))
@pytest.mark.parametrize(("lowest", "highest", "expected"), ROWS)
def test_every_cell_of_the_table_up_to_its_boundaries(column, lowest, highest, expected):
    size_m, m_per_s = COLUMNS[column]
    assert classes(size_m, m_per_s, [lowest, highest]) == [expected[column]] * 2
    in_next_column = [[*expected, OUT][column + 1]] * 2
    assert classes(size_m + 0.001, 10, [lowest, highest]) == in_next_column
    assert classes(0.5, m_per_s + 0.001, [lowest, highest]) == in_next_column


def test_an_unknown_density_counts_as_the_densest_row():
    assert [classes(*column, [np.nan])[0] for column in COLUMNS] == ROWS[-1][2]


def test_a_drone_of_250_grams_is_class_1_unless_it_is_fast_or_over_a_crowd():
    tiny = {"mass_kg": 0.2, "payload_kg": 0.05}
    assert classes(0.3, 25, [0, 49_000, 50_000, np.nan], **tiny) == [1, 1, 7, 7]
    assert classes(0.3, 26, [49_000], **tiny) == [7]
    assert classes(0.3, 25, [49_000], mass_kg=0.2, payload_kg=0.06) == [6]


def test_the_top_speed_is_never_below_the_cruising_speed_and_is_never_guessed():
    assert classes(1, 20, [0], speed_kmh=100) == [3]
    assert missing_keys(Drones(size_m=1)) == ["drones.top_speed_kmh"]


@pytest.mark.parametrize(
    ("preset", "expected"), [("matrice-100", 5), ("light-winged", 6), ("medical", 6), ("heavy-lift", 7)]
)
def test_each_preset_has_a_class_over_a_suburb(preset, expected):
    drones = Scenario().with_values({"drones.preset": preset}).drones
    assert risk_classes(drones, np.array([2000.0])) == [expected]


def test_the_buffer_and_the_squares_follow_the_altitude():
    high = Scenario().with_values({"drones.altitude_m": 120})
    assert buffer_m(high) == 120
    assert buffer_m(high.with_values({"airspace.ground_risk_buffer_m": 0})) == 0
    assert [cell_size_m(height_m) for height_m in (50, 152, 153, 762, 10_000)] == [
        200,
        200,
        400,
        1000,
        10_000,
    ]
