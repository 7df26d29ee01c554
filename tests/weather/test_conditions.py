from datetime import date

import pytest

from dronegis.errors import InputError
from dronegis.weather.conditions import run_weather, start_dates
from dronegis.weather.limits import CAUSES, FLYABLE
from tests.weather.samples import hourly, scenario_with

TWO_DAYS = hourly("time,wind_kmh", list(range(48)))


def test_wind_and_gusts_are_scaled_from_their_own_heights_to_cruising_height(tmp_path):
    text = hourly("time,wind_speed_40m (km/h),wind_gusts_10m (km/h)", ["10,12"] * 24)
    hours = run_weather(scenario_with(tmp_path, text, {"drones.altitude_m": 160}, shear=0.5), None, 0).hours
    assert (hours.wind_kmh[0], hours.gust_kmh[0]) == pytest.approx((20, 48))


def test_each_limit_grounds_drones_only_beyond_its_value(tmp_path):
    rows = ["10,15,1,32", "10.1,20,9,0", "5,15.1,0,50", "5,,1.1,50", "5,,,31", "5,,,105", "5,,,104"]
    text = hourly("time,wind (m/s),gust,rain_mm,temp_f", rows, "2019-07-15T08:00")
    limits = {"max_gust_kmh": 54, "max_rain_mm": 1, "min_temp_c": 0, "max_temp_c": 40}
    weather = run_weather(scenario_with(tmp_path, text, {"wind.limit_kmh": 36}, **limits), None, 0)
    causes = [None if cause == FLYABLE else CAUSES[cause] for cause in weather.hours.causes[:7]]
    assert causes == [None, "wind", "gusts", "rain", "cold", "heat", None]
    assert "rain: missing in 3 of the 7 hours; they count as dry" in weather.report.notes


def test_a_run_starts_on_the_set_date_or_else_on_that_of_its_orders(tmp_path):
    scenario = scenario_with(tmp_path, TWO_DAYS, {"demand.start_hour": 8.5})
    assert run_weather(scenario, None, 0).date == date(2019, 7, 15)
    weather = run_weather(scenario, date(2019, 7, 16), 0)
    assert [weather.hours.wind_kmh[weather.hour_at(minute)] for minute in (0, 29, 30)] == [32, 32, 33]
    dated = scenario.with_values({"weather.date": "2019-07-15"})
    assert run_weather(dated, date(2019, 7, 16), 0).date == date(2019, 7, 15)


def test_a_date_outside_the_record_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"outside .* 2019-07-15 to 2019-07-16; set weather\.date"):
        run_weather(scenario_with(tmp_path, TWO_DAYS, date="2020-07-15"), None, 0)


def test_a_year_with_no_number_matches_on_month_and_day(tmp_path):
    text = "month,day,hour,wind_kmh\n2,28,8,1\n2,28,9,1\n3,1,8,2\n3,1,9,2\n"
    scenario = scenario_with(tmp_path, text)
    winds = [run_weather(scenario, day, 0).hours.wind_kmh[0] for day in (date(2020, 2, 29), date(1999, 3, 1))]
    assert winds == [1, 2]


def test_a_gap_takes_the_nearest_weather_and_the_run_is_told(tmp_path):
    text = hourly("time,wind_kmh", [90, "", "", 5], "2019-07-15T08:00")
    weather = run_weather(scenario_with(tmp_path, text), None, 0)
    assert weather.hours.wind_kmh[:4].tolist() == [90, 90, 5, 5]
    assert weather.gap_notes(60) == []
    assert "no wind for 2 of the run's 4 hours" in weather.gap_notes(240)[0]
    assert "repeated from its first day" in weather.gap_notes(24 * 60)[1]


def test_a_file_with_a_constant_wind_is_refused(tmp_path):
    with pytest.raises(InputError, match="both give the wind"):
        run_weather(scenario_with(tmp_path, TWO_DAYS, {"wind.speed_kmh": 10}), None, 0)


def test_a_column_with_no_unit_is_an_error_only_if_a_limit_needs_it(tmp_path):
    scenario = scenario_with(tmp_path, hourly("time,wind_kmh,rain", ["1,2"] * 24))
    assert any("'rain' is not read" in note for note in run_weather(scenario, None, 0).report.notes)
    with pytest.raises(InputError, match=r"weather\.rain_unit"):
        run_weather(scenario.with_values({"weather.max_rain_mm": 0}), None, 0)


def test_start_dates_have_data_for_the_run_and_the_share_of_its_opening_hours(tmp_path):
    changes = {"wind.limit_kmh": 10, "schedule.open": "09:00", "schedule.close": "13:00"}
    scenario = scenario_with(tmp_path, TWO_DAYS, changes)
    assert start_dates(scenario, 0, hours=24) == {date(2019, 7, 15): 0.5, date(2019, 7, 16): 0}
    assert start_dates(scenario, 0, hours=48) == {date(2019, 7, 15): 0.25}
