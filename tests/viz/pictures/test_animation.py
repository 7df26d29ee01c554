import numpy as np
import pytest
import shapely
from PIL import Image

from dronegis import InputError, load_scenario, simulate
from dronegis.palette import COLOURS
from dronegis.viz.pictures import animation
from dronegis.viz.pictures.clock import RunClock
from dronegis.viz.pictures.map_frame import MapFrame
from dronegis.viz.pictures.sheet import Box, Sheet
from dronegis.viz.pictures.tracks import tracks_of
from tests.builders import square


def frame_of(run):
    return MapFrame(Sheet(100, 100, 100), Box(0, 0, 100, 100), run)


@pytest.fixture(scope="module")
def two_days():
    return simulate(square(demand__days=2, demand__hours=1, demand__orders_per_hour=10, demand__orders=None))


def test_a_vehicle_follows_its_legs_at_a_constant_speed(run):
    # The truck drives 0.006 degrees north and then 0.012 east, which is as far at 60 degrees north, in 8 minutes.
    run.legs["kind"] = run.legs["vehicle_id"].str[:5]
    frame = frame_of(run)
    drone, truck = tracks_of(frame)
    places = [(25, 60), (25.01, 60), (25.02, 60), (25, 60)]
    assert drone.at(np.array([0, 3, 5.5, 99])) == pytest.approx(frame.xy(shapely.points(places)), abs=1)
    corner = [(25, 60.003), (25, 60.006), (25.006, 60.006)]
    assert truck.between(12, 16) == pytest.approx(frame.xy(shapely.points(corner)), abs=1)


def test_a_carried_drone_is_shown_only_from_its_launch_until_it_is_recovered():
    run = simulate(load_scenario("truck-and-drone").with_values({"demand.orders": 25}))
    legs = run.legs[run.legs["kind"] == "drone"]
    legs = legs[legs["vehicle_id"] == legs["vehicle_id"].min()]
    track, minutes = tracks_of(frame_of(run))[0], np.linspace(-1, run.summary["makespan_min"] + 1, 500)
    launched = (legs["start_min"][legs["activity"] == "launch"].to_numpy() <= minutes[:, None]).sum(axis=1)
    recovered = (legs["end_min"][legs["activity"] == "recover"].to_numpy() <= minutes[:, None]).sum(axis=1)
    assert (launched > recovered).any()
    assert (np.isfinite(track.at(minutes)[:, 0]) == (launched > recovered)).all()


def test_the_clock_leaves_out_the_night_and_can_play_one_day(two_days):
    clock = RunClock(two_days)
    shown = {(clock.day_text(minute), clock.time_text(minute)[:2]) for minute in clock.minutes(100)}
    assert {day for day, _ in shown} == {"Day 1", "Day 2"}
    # The work of the first day ends at 09:26, and that of the second at 11:58.
    assert (two_days.days["end_min"] - [0, 1440]).tolist() == [86, 238]
    assert {hour for _, hour in shown} == {"08", "09", "10", "11"}
    second = RunClock(two_days, day=2)
    assert {second.day_text(minute) for minute in second.minutes(100)} == {"Day 2"}
    with pytest.raises(InputError, match="ends on day 2"):
        RunClock(two_days, day=3)


def test_a_frame_shows_the_drone_where_it_is_and_counts_the_deliveries(two_days):
    flights = two_days.legs[two_days.legs["activity"] == "fly"]
    flight, clock = flights.loc[flights["km"].idxmax()], RunClock(two_days)
    minutes = np.array([0, (flight.start_min + flight.end_min) / 2, clock.stretches[-1][1]])
    played = animation.Animation(two_days, clock, minutes)
    _, in_flight, _ = played
    [(x, y)] = played.frame.axes.transData.transform(played.frame.xy([flight.geometry.centroid]))
    assert "#" + bytes(in_flight.getpixel((int(x), int(in_flight.height - y)))).hex() == COLOURS["drone"]
    assert played.count_text[0].get_text() == f"{two_days.summary['delivered']} delivered, 0 waiting"


def test_the_file_loops_and_rests_on_its_last_frame_even_if_nothing_happens(tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "FRAMES", 4)
    animation.write_gif(simulate(square(drones__count=0)), tmp_path / "day.gif")
    with Image.open(tmp_path / "day.gif") as image:
        assert (image.size, image.n_frames, image.info["loop"]) == ((960, 600), 4, 0)
        image.seek(3)
        assert image.info["duration"] == 2500
