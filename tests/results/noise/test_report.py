import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from dronegis import DeliveryModel, InputError, load_run, load_scenario, run_of, simulate
from dronegis.demand.addresses import Addresses
from dronegis.geo.population.population import Population
from dronegis.geo.terrain.grid import Terrain
from dronegis.results.noise.estimate import NoiseEstimate
from dronegis.results.noise.report import noise_results
from dronegis.results.noise.sources import legs_in_the_air, point_sources
from tests.builders import listed, model_with, place, square

DEPOT, MIDDLE, CUSTOMER = (500, 2000), (2000, 2000), (3500, 2000)
FOOT_M = 0.3048
DAY_DB = 10 * math.log10(86_400)


def corridor(**changes):
    """A drone that flies 3 km to its customer in 6 minutes, at 50 m, with no time to take off or land."""
    values = {"drones__noise_sel_db": 60, "drones__noise_height_m": 50, "drones__altitude_m": 50}
    return square([DEPOT], **(values | changes))


def record_of(scenario, minutes=(0,)):
    model = model_with(scenario, *[(minute, *CUSTOMER) for minute in minutes])
    model.run_model()
    return model.record()


def estimate(record):
    return NoiseEstimate(record, legs_in_the_air(record))


def level_db(record, xy=MIDDLE):
    return estimate(record).level_db(np.array([xy], dtype=float))[0]


def overflights_db(count, sel_db=60):
    return sel_db + 10 * math.log10(count) - DAY_DB


@pytest.mark.parametrize(
    ("sel_db", "feet", "by_day", "at_night", "published_db"),
    [(61.0, 165, 400, 0, 40.7), (62.4, 200, 500, 0, 43), (69.1, 330, 380, 20, 50.3)],
    ids=["Wing", "MK30", "Zipline"],
)
def test_whole_runs_give_the_published_levels_under_the_path(sel_db, feet, by_day, at_night, published_db):
    # Each delivery is two overflights. The drones take off, speed up, hover at the customer and land.
    minutes = [*np.linspace(0, 780, by_day), *np.linspace(850, 1200, at_night)]
    scenario = load_scenario("on-demand-square").with_values(
        {
            "drones": {"preset": "light-winged", "count": 40, "altitude_m": feet * FOOT_M},
            "drones.noise_sel_db": sel_db,
            "drones.noise_height_m": feet * FOOT_M,
            "depots.sites": [place(*DEPOT)],
            "demand.listed": [listed(*CUSTOMER, id=str(n), placed_min=at) for n, at in enumerate(minutes)],
            "impact.noise_places": [list(place(*MIDDLE).values())],
        }
    )
    summary = simulate(scenario).summary
    assert summary["delivered_by_drone"] == by_day + at_night
    assert summary["noise_dnl_at_places"] == pytest.approx([published_db], abs=0.5)


@pytest.mark.parametrize(("altitude_m", "aside_m"), [(50, 0), (100, 0), (20, 0), (50, 120), (50, 1000)])
def test_the_level_follows_the_integral_along_a_straight_flight(altitude_m, aside_m):
    slant_m = math.hypot(altitude_m, aside_m)
    share = 50 / slant_m * math.atan(1500 / slant_m) / (math.pi / 2)
    record = record_of(corridor(drones__altitude_m=altitude_m))
    assert level_db(record, (2007, 2000 + aside_m)) == pytest.approx(overflights_db(2 * share), abs=0.1)


@pytest.mark.parametrize(
    ("start_hour", "weight"), [(12, 2), (22, 20), (3, 20), (7, 2), (21.9, 11), (6.9, 11), (23.9, 20)]
)
def test_a_flight_between_22_and_7_counts_ten_times(start_hour, weight):
    record = record_of(corridor(demand__start_hour=start_hour))
    assert level_db(record) == pytest.approx(overflights_db(weight), abs=0.25)


@pytest.mark.parametrize(
    ("changes", "minutes", "days"),
    [
        ({}, [0, 100, 1440, 1540, 2880, 2980], 3),
        ({}, [*range(0, 800, 80), 1440], 1.1),
        ({"schedule": {"open": "08:00", "close": "10:00"}}, [0, 60, 1440, 1500], 2),
        ({"schedule": {"open": "08:00", "close": "10:00"}}, [0, 60, 200], 1.5),
    ],
)
def test_the_level_is_that_of_one_day_and_a_spill_over_does_not_halve_it(changes, minutes, days):
    record = record_of(corridor(**changes), minutes)
    assert estimate(record).days == pytest.approx(days)
    assert level_db(record) == pytest.approx(overflights_db(2 * len(minutes) / days), abs=0.2)


def test_a_truck_that_works_on_for_days_does_not_lower_the_level():
    scenario = corridor(trucks__count=1, trucks__stop_min=1400, trucks__capacity_parcels=1)
    model = model_with(scenario, (0, *CUSTOMER), *[(0, 600, 2000, 50)] * 3)
    model.run_model()
    assert model.record().last_min > 2 * 1440
    assert level_db(model.record()) == pytest.approx(overflights_db(2), abs=0.2)


def test_a_quiet_last_day_with_orders_of_its_own_is_a_whole_day():
    rows = [listed(*CUSTOMER, id=str(minute), placed_min=minute) for minute in (0, 60, 120, 1440)]
    model = DeliveryModel(corridor(demand__listed=rows, schedule={"open": "08:00", "close": "18:00"}))
    model.run_model()
    assert estimate(model.record()).days == 2


def test_a_hover_at_the_customer_counts_and_a_stop_on_the_ground_does_not():
    loud = {"drones__noise_hover_db": 80, "drones__drop_off_s": 100}
    hovering = record_of(corridor(**loud, drones__handover="winch", drones__handover_height_m=25))
    assert level_db(hovering, CUSTOMER) == pytest.approx(80 + 6.02 + 20 - DAY_DB, abs=0.05)
    assert level_db(record_of(corridor(**loud)), CUSTOMER) == pytest.approx(overflights_db(1), abs=0.2)


@pytest.mark.parametrize(
    ("changes", "at_the_ground_s"),
    [
        ({"drones__takeoff_s": 20, "drones__landing_s": 20}, 0),
        ({"drones__takeoff_s": 15, "drones__climb_m_per_s": 2.5, "drones__descent_m_per_s": 2.5}, 15),
    ],
)
def test_take_offs_and_landings_follow_the_integral_along_the_climb(changes, at_the_ground_s):
    record = record_of(corridor(drones__noise_hover_db=90, **changes))
    exposure = 50**2 * (40 * math.atan(50 / 30) / (50 * 30) + at_the_ground_s / 30**2)
    assert level_db(record, (500, 2030)) == pytest.approx(90 + 10 * math.log10(exposure) - DAY_DB, abs=0.1)


@pytest.mark.parametrize("nearest_m", [5, 10, 20])
def test_the_loudest_place_is_the_pad_at_the_nearest_distance(nearest_m):
    vertical = {"drones__takeoff_s": 20, "drones__landing_s": 20, "impact__noise_nearest_m": nearest_m}
    model = model_with(corridor(drones__noise_hover_db=90, **vertical), (0, *CUSTOMER), (60, 900, 300))
    model.run_model()
    noise = estimate(model.record())
    exposure = 80 * 50 * (2 / nearest_m - 1 / 50)
    assert noise.peaks_xy[0] == pytest.approx(DEPOT, abs=1.5)
    assert noise.peaks_db[0] == pytest.approx(90 + 10 * math.log10(exposure) - DAY_DB, abs=0.2)


def test_a_drone_that_waits_for_its_truck_is_heard():
    scenario = load_scenario("truck-and-drone").with_values(
        {"drones.noise_sel_db": 20, "drones.noise_height_m": 10, "drones.noise_hover_db": 100}
    )
    model = DeliveryModel(scenario.with_values({"demand.orders": 8}))
    model.run_model()
    legs = run_of(model).legs
    hover = (
        legs.assign(s=60 * (legs["end_min"] - legs["start_min"]))
        .query("activity == 'hover'")
        .nlargest(1, "s")
    )
    [xy] = model.record().city.projection.to_xy(shapely.get_coordinates(hover.geometry)[:1])
    assert level_db(model.record(), xy) > 100 + 10 * math.log10(hover["s"].item()) - DAY_DB > 60


def test_level_terrain_changes_nothing_and_a_hillside_is_nearer_to_the_path():
    record = record_of(corridor())
    heights_m = np.full((401, 401), 700, dtype=np.float32)
    aside = (2000, 2050)
    flat = replace(record, terrain=Terrain((0.0, 0.0), 10.0, heights_m))
    assert level_db(flat, aside) == pytest.approx(level_db(record, aside), abs=1e-6)
    slope = replace(
        record, terrain=Terrain((0.0, 0.0), 10.0, heights_m + 10 * np.arange(401, dtype="f")[:, None])
    )
    assert level_db(slope, aside) == pytest.approx(overflights_db(2), abs=0.15)  # at the height of the path


def test_a_drone_is_heard_for_longer_on_a_slope_that_slows_it():
    # The first half rises by 360 m, which takes 360 s instead of 180 s. The way back is not slowed.
    record = record_of(corridor(drones__climb_m_per_s=1, drones__descent_m_per_s=100))
    ramp_m = np.interp(10 * np.arange(401), (500, 2000), (0, 360)).astype(np.float32)
    record = replace(record, terrain=Terrain((0.0, 0.0), 10.0, np.tile(ramp_m, (401, 1))))
    x, _, height_m, strength = point_sources(record, legs_in_the_air(record))[0].T
    cruise = strength * (height_m == 50)
    assert cruise[x < 2000].sum() / cruise.sum() == pytest.approx((2 / 3 + 1 / 2) / 2, abs=0.01)


def test_people_and_buildings_are_counted_within_the_contours():
    # Two hovers of 100 s at 1 m. At r metres from the customer, the level is 105 - 20 log10(r).
    hover = {"drones__handover": "drop", "drones__handover_height_m": 1, "drones__drop_off_s": 100}
    hover_db = 105 + DAY_DB - 10 * math.log10(200 * 50**2)
    record = record_of(corridor(drones__noise_hover_db=hover_db, **hover), [0, 300])
    radii_m = {"45": 1000, "55": 316.2, "65": 100}
    houses = shapely.buffer(shapely.points([(3500 - m, 2000) for m in (0, 95, 105, 900, 1100)]), 3)
    north = Population(np.array([shapely.box(0, 2000, 10_000, 12_000)]), np.array([1e6]))
    table, figures = noise_results(
        replace(record, population=north, city=replace(record.city, buildings=houses))
    )
    km2 = {limit: math.pi * radius_m**2 / 1e6 for limit, radius_m in radii_m.items()}
    assert figures["noise_km2_above"] == pytest.approx(km2, rel=0.02)
    assert figures["noise_people_above"] == pytest.approx(
        {limit: 5000 * km2[limit] for limit in km2}, rel=0.02
    )
    assert figures["noise_unknown_km2"] == pytest.approx(km2["45"] / 2, rel=0.02)
    assert figures["noise_buildings_above"] == {"45": 4, "55": 3, "65": 2}
    assert table["dnl_from_db"].tolist() == list(range(30, 70, 5))
    assert table.is_valid.all()


def test_a_map_without_buildings_is_not_taken_as_empty_land():
    values = {"drones.noise_sel_db": 140, "drones.noise_height_m": 50, "demand.orders": 5}  # loud everywhere
    model = DeliveryModel(load_scenario("demo").with_values(values))
    model.run_model()
    record = model.record()
    bare = replace(record.city, buildings=record.city.buildings[:0])
    _, figures = noise_results(replace(record, city=bare))
    assert figures["noise_buildings_above"] is None
    assert figures["noise_unmapped_homes"] == len(Addresses.of(bare).xy) > 100


def test_a_place_far_from_the_area_gets_no_level_and_a_quiet_run_is_saved_with_no_bands(tmp_path):
    places = [list(place(*MIDDLE).values()), [60.5, 26.9]]
    model = model_with(corridor(impact__noise_places=places), (0, *CUSTOMER))
    model.run_model()
    run = load_run(run_of(model).save(tmp_path / "run"))
    assert run.summary["noise_dnl_at_places"] == [pytest.approx(overflights_db(2), abs=0.2), None]
    assert "latitude 26.90000: far outside the area" in str(run)
    assert run.noise.empty


def test_a_saved_run_keeps_its_noise_and_states_the_law(tmp_path):
    model = model_with(corridor(drones__noise_sel_db=90), (0, *CUSTOMER))
    model.run_model()
    run = run_of(model)
    saved = load_run(run.save(tmp_path / "run"))
    assert saved.noise["area_km2"].tolist() == run.noise["area_km2"].tolist() != []
    assert saved.summary["noise_dnl_max"] == pytest.approx(overflights_db(2, 90), abs=0.2)
    assert saved.summary["noise_people_above"] is saved.summary["noise_buildings_above"] is None
    assert "spreads spherically" in str(saved)


@pytest.mark.parametrize("scenario", [square(demand__orders=3), corridor()], ids=["no level", "no flights"])
def test_nothing_is_reported_without_a_level_or_without_flights(scenario):
    run = simulate(scenario)
    assert run.noise is None
    assert {value for key, value in run.summary.items() if key.startswith("noise")} == {None}
    assert "Noise" not in str(run)


@pytest.mark.parametrize("key", ["drones.noise_sel_db", "drones.noise_hover_db"])
def test_a_level_is_refused_without_what_it_refers_to(key):
    with pytest.raises(InputError, match="needs noise_"):
        square().with_values({key: 60})
