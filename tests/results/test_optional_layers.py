"""Population, ground risk and noise exist only with their inputs, and are saved, printed and audited."""

import pytest
from geopandas.testing import assert_geodataframe_equal

from dronegis import InputError, load_run, simulate
from dronegis.geo.ground_risk.sora import SCREENING
from dronegis.results.optional_layers import OPTIONAL_LAYERS
from tests.builders import run_with, square
from tests.results.layers import crowd_keys

PAST_THE_CROWD, AWAY_FROM_IT = (0, 3000, 2000), (0, 1000, 2000)
NOISE = {"drones__noise_sel_db": 70, "drones__noise_height_m": 60}


@pytest.fixture(scope="module")
def crowd(tmp_path_factory):
    return crowd_keys(tmp_path_factory.mktemp("crowd"))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A run, and its folder. Its population file no longer exists."""
    folder = tmp_path_factory.mktemp("saved")
    run = run_with(square(**crowd_keys(folder), **NOISE), PAST_THE_CROWD, AWAY_FROM_IT)
    run.save(folder / "run")
    (folder / "people.geojson").unlink()
    return run, folder / "run"


@pytest.fixture
def run(saved):
    return load_run(saved[1])


def complaints(run):
    return "\n".join(map(str, run.audit()))


def test_the_layers_come_back_from_the_folder(saved, run):
    original, _ = saved
    for name in OPTIONAL_LAYERS:
        assert_geodataframe_equal(getattr(run, name), getattr(original, name), check_dtype=False)
    assert (run.summary, str(run), run.audit()) == (original.summary, str(original), [])


def test_the_estimates_are_printed_with_one_warning(run):
    text = str(run)
    assert "intrinsic class 6 under SORA 2.5; flights: 2 in class 4, 2 in class 6" in text
    assert "people overflown per drone delivery" in text
    assert "day-night level up to" in text
    assert text.count(SCREENING) == 1


def test_without_inputs_there_is_no_layer_no_figure_and_no_line(run):
    plain = run_with(square(), PAST_THE_CROWD)
    assert [getattr(plain, name) for name in OPTIONAL_LAYERS] == [None, None, None]
    assert plain.summary.keys() == run.summary.keys()
    assert [plain.summary[key] for key in ("population", "ground_risk_class", "noise_dnl_max")] == [None] * 3
    assert not any(word in str(plain) for word in ("Population", "risk", "Noise"))


def test_a_missing_size_is_named_in_place_of_the_class(crowd):
    run = run_with(square(**crowd | {"drones__size_m": None}), PAST_THE_CROWD)
    assert "the class is not computed, as it needs drones.size_m" in str(run)


def test_flights_near_unknown_land_are_named(crowd):
    run = run_with(square(**crowd, airspace__ground_risk_buffer_m=2500), PAST_THE_CROWD)
    assert (
        "2 flights came near land of unknown population, which counts as the densest; the known land gives class 6"
        in str(run)
    )


def test_a_run_with_no_flights_has_a_population_and_no_class(crowd, tmp_path):
    run = load_run(
        simulate(square(**crowd, **NOISE, airspace__max_ground_risk_class=5)).save(tmp_path / "run")
    )
    assert ("Population" in str(run), SCREENING in str(run), run.audit()) == (True, False, [])


def test_the_cap_is_checked_against_the_people_even_if_the_classes_are_wrong(run):
    run.scenario = run.scenario.with_values({"airspace.max_ground_risk_class": 5})
    run.flights["ground_risk_class"] = run.summary["ground_risk_class"] = 4
    assert complaints(run).count("is class 6, above the cap of class 5") == 2
    assert complaints(run).count("is listed as class 4") == 2


def test_a_flight_that_is_left_out_and_a_wrong_summary_are_caught(run):
    run.flights = run.flights[run.flights["ground_risk_class"] == 4]
    assert complaints(run).count("that the table of flights lacks") == 2
    assert "ground_risk_class is 6, but the flights give 4" in complaints(run)


def test_a_class_cannot_be_audited_without_the_population(run):
    run.population = None
    with pytest.raises(InputError, match="lacks the inputs of its ground risk class"):
        run.audit()
