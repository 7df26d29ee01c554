import math

import numpy as np
import pytest

from dronegis.flight.airframe import Airframe
from dronegis.flight.terrain import TerrainFollowing
from dronegis.flight.wind import CALM
from dronegis.scenario import Drones
from tests.hills import HILLS, RIDGE, terrain_of

DRONE = {"speed_kmh": 36, "mass_kg": 5, "power_w": 600, "climb_m_per_s": 2.5, "descent_m_per_s": 2}
LIFT = 5 * 9.81 / 0.7 / 60
"""Lifting the drone by a metre takes 70 J, and a metre of cruise takes 60 J."""
WEST, EAST = (1000.0, 2000.0), (3000.0, 2000.0)


def over(terrain, **changes):
    return TerrainFollowing(terrain, Airframe.of(Drones(**DRONE | changes)))


def test_a_profile_keeps_its_height_and_passes_the_crest_at_the_calculated_time():
    profile = over(RIDGE).profile(WEST, EAST)
    crest = profile.ground_m.argmax()
    assert (profile.distance_m[crest], profile.altitude_m[crest]) == pytest.approx((1300, 550))
    assert 60 * profile.minutes[[0, crest, -1]] == pytest.approx([0, 130 + 10 * LIFT, 230 + 10 * LIFT])


def test_a_headwind_leaves_more_time_for_the_descent():
    # At 5 m/s over the ground, the steep side takes 40 s, and the descent still needs 50 s.
    assert over(RIDGE).level_m(WEST, EAST, (-0.5, 0)) / 10 == pytest.approx(360 + 10 * LIFT + 50)
    # At 2.5 m/s it takes 80 s, which is enough.
    assert over(RIDGE).level_m(WEST, EAST, (-0.75, 0)) / 10 == pytest.approx(800 + 10 * LIFT)


def test_without_vertical_speeds_the_rates_are_those_of_the_take_off_and_the_landing():
    unset = {"climb_m_per_s": None, "descent_m_per_s": None}
    assert over(RIDGE, **unset, landing_s=50).level_m(WEST, EAST, CALM) == pytest.approx(2800 + 100 * LIFT)
    no_limit = over(RIDGE, **unset, takeoff_s=0, landing_s=0)
    assert no_limit.level_m(EAST, WEST, CALM) == pytest.approx(2000 + 100 * LIFT)


def test_a_narrow_peak_is_not_missed():
    mast = terrain_of(lambda x, y: np.where(x == 2000, 100, 0))
    assert over(mast).profile((1003.0, 17.0), (3456.0, 3999.0)).ground_m.max() == pytest.approx(100)


def test_any_track_agrees_with_many_small_steps_and_keeps_to_the_rates():
    rng, following = np.random.default_rng(0), over(HILLS)
    tracks = [*rng.uniform(-900, 4900, (30, 2, 2)), [(0, 0), (4000, 4000)], [(50, 4000), (50, 0)]]
    for start, end in (map(tuple, np.array(track, dtype=float).tolist()) for track in tracks):
        step_m = math.dist(start, end) / 5000
        rise_m = np.diff(HILLS.height_m(np.linspace(start, end, 5001)))
        seconds = np.max([(step_m + LIFT * rise_m.clip(0)) / 10, rise_m / 2.5, -rise_m / 2], axis=0).sum()
        assert following.level_m(start, end, CALM) / 10 == pytest.approx(seconds, rel=0.003)

        profile = following.profile(start, end)
        assert 60 * profile.minutes[-1] == pytest.approx(following.level_m(start, end, CALM) / 10)
        climbed_m, piece_s = np.diff(profile.altitude_m), 60 * np.diff(profile.minutes)
        assert (climbed_m <= 2.5 * piece_s + 1e-6).all() and (-climbed_m <= 2 * piece_s + 1e-6).all()


def test_level_ground_beside_a_ridge_adds_nothing():
    assert over(RIDGE).level_m((100.0, 100.0), (400.0, 500.0), CALM) == 500
    assert over(RIDGE).level_m(WEST, WEST, CALM) == 0
