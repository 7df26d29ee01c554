import pytest

from dronegis import InputError, Scenario
from dronegis.flight.airframe import Airframe
from dronegis.scenario import Drones, Wind
from tests.builders import run_with, square

SHEETS = [
    {"payload_kg": 2, "range_km": 20, "speed_kmh": 36},
    {"payload_kg": 3, "range_km": 100, "speed_kmh": 100},
    {"payload_kg": 30, "range_km": 16, "speed_kmh": 72, "acceleration_m_per_s2": 1, "climb_m_per_s": 5},
    {"payload_kg": 2, "range_km": 1, "speed_kmh": 50, "range_payload_kg": 1},
    {"payload_kg": 2, "range_km": 20, "speed_kmh": 50, "battery_wh": 800},
    {"payload_kg": 2, "range_km": 20, "speed_kmh": 50, "power_w": 900, "power_law": "constant"},
]


def one_way_range_km(drones, load_kg):
    frame = Airframe.of(drones)
    return frame.cruise_range_m(frame.usable_wh - frame.fixed_wh(load_kg), load_kg) / 1000


@pytest.mark.parametrize("sheet", SHEETS)
def test_the_drone_of_a_data_sheet_has_its_range(sheet):
    load_kg = sheet.get("range_payload_kg", sheet["payload_kg"])
    assert one_way_range_km(Drones(**sheet), load_kg) == pytest.approx(sheet["range_km"])
    for handover in "land", "winch":
        drones = Drones(**sheet, range_trip="round-trip", handover=handover)
        assert 2 * Airframe.of(drones).reach_km(load_kg) == pytest.approx(sheet["range_km"])
        assert all(getattr(drones, key) == value for key, value in sheet.items())


def test_a_simulated_flight_of_the_whole_range_ends_at_the_reserve():
    sheet = {
        "payload_kg": 2,
        "range_km": 3.001,
        "range_trip": "round-trip",
        "reserve": 0.1,
        "handover": "drop",
    }
    scenario = square(**{f"drones__{key}": value for key, value in sheet.items()})
    legs = run_with(scenario, (0, 3500, 2000, 2)).legs
    assert legs.km.sum() == pytest.approx(3)
    assert legs.battery_end_wh.min() / scenario.drones.battery_wh == pytest.approx(0.1, abs=1e-3)


def test_a_long_range_means_a_cheap_cruise_and_a_short_one_a_small_battery():
    far, near = Drones(**SHEETS[1]), Drones(**SHEETS[3])
    assert (far.mass_kg, far.hover_power_w, far.battery_wh) == pytest.approx((9, 1125, 495))
    assert far.power_w < far.hover_power_w / 3
    assert near.power_w == near.hover_power_w == 750
    assert near.battery_wh < 55 * 6 / 5


def test_a_data_sheet_replaces_the_default_drone_and_survives_saving():
    scenario = Scenario().with_values({f"drones.{key}": value for key, value in SHEETS[2].items()})
    assert scenario.drones == Drones(**SHEETS[2])
    assert Scenario.from_dict(scenario.to_dict()) == scenario


def test_a_later_change_keeps_the_drone_and_changes_its_range():
    scenario = Scenario.from_dict({"drones": SHEETS[2]})
    higher = scenario.with_values({"drones.altitude_m": 120}).drones
    assert (higher.battery_wh, higher.range_km) == (scenario.drones.battery_wh, None)
    assert one_way_range_km(higher, 30) < 16
    farther = scenario.with_values({"drones.range_km": 30}).drones
    assert one_way_range_km(farther, 30) == pytest.approx(30)


@pytest.mark.parametrize(
    ("drones", "message"),
    [
        ({"handover_height_m": 5}, "handover_height_m applies only with handover winch or drop"),
        ({"handover": "drop", "winch_m_per_s": 1}, "winch_m_per_s applies only with handover winch"),
        ({"handover": "winch", "handover_height_m": 60}, "above altitude_m"),
        ({"range_payload_kg": 1}, "range_payload_kg applies only with range_km"),
        ({"range_km": 9, "range_payload_kg": 5}, "above payload_kg"),
        ({"range_km": 9, "power_law": "thrust"}, "range_km applies only with power_law rotor or constant"),
        ({"range_km": 9, "power_w": 100, "battery_wh": 900}, "leave out one of"),
        ({"range_km": 9, "battery_wh": 1}, "too small for range_km"),
        ({"count": 0, "power_law": "multirotor", "hover_power_w": 9}, "hover_power_w applies only with"),
    ],
)
def test_keys_that_would_have_no_effect_or_contradict_each_other_are_refused(drones, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_dict({"drones": drones})


def test_a_sheets_wind_limit_above_its_cruising_speed_gives_way_to_the_default(caplog):
    sheet = {f"drones__{key}": value for key, value in SHEETS[0].items()}
    assert square(**sheet, wind__limit_kmh=35).wind.limit_kmh == 35
    assert not caplog.text
    assert square(**sheet, wind__limit_kmh=40).wind.limit_kmh_for(36) == pytest.approx(24)
    assert "wind.limit_kmh = 40 is not used" in caplog.text
    assert Scenario(drones=Drones(**SHEETS[0]), wind=Wind(limit_kmh=40)).wind.limit_kmh is None
