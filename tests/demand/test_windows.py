import csv
import io
import random

import numpy as np
import pytest

from dronegis.errors import InputError
from dronegis.scenario import load_scenario


def table(headings, *rows):
    return f"lon,lat,{headings}\n" + "".join(f"26.95,60.53,{row}\n" for row in rows)


def windows(result):
    orders = result.orders
    earliest_min = np.zeros(len(orders)) if orders.earliest_min is None else orders.earliest_min
    return list(
        zip(orders.placed_min.tolist(), earliest_min.tolist(), orders.deadline_min.tolist(), strict=True)
    )


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("window_start,window_end", "13:00,17:00"),
        ("Earliest,Latest", "1 PM,5 PM"),
        ("tw_from,tw_to", "13h,17h"),
        ("earliest_min,deadline_min", "300,540"),
        ("Deliver after,Deliver by", "13:00,17:00"),
        ("window_start,window_end,deadline", "13:00,17:00,18:00"),
        ("Delivery date,Time window", "2025-03-04,13:00-17:00"),
        ("Delivery time", "13:00-17:00"),
        ("slot_start,slot_end", "2025-03-04T13:00+02:00,2025-03-04T15:00Z"),
        *(
            ("Delivery window", cell)
            for cell in [
                "13:00 \N{EN DASH} 17:00",
                "1pm to 5pm",
                "1-5 p.m.",
                "13-17",
                "1300-1700",
                "13.00-17.00 Uhr",
                "between 13:00 and 17:00",
                "13:00:00-17:00:00",
                "2025-03-04 13:00-17:00",
                "31 March 1pm-5pm",
                "2025-03-04 13:00 - 2025-03-04 17:00",
                "2025-03-04T13:00+02:00/2025-03-04T17:00+02:00",
            ]
        ),
    ],
)
def test_a_window_is_read_as_people_write_it(read, headings, cells):
    assert windows(read(table(headings, cells))) == [(0, 300, 540)]


@pytest.mark.parametrize(
    ("placed", "window", "expected"),
    [
        ("14:00", "13:00-17:00", (360, 300, 540)),
        ("20:30", "08:00-22:00", (750, 0, 840)),
        ("21:00", "22:00-02:00", (780, 840, 1080)),
        ("09:00", "10:00-00:00", (60, 120, 960)),
        ("22:00", "09:00-12:00", (840, 1500, 1680)),
        ("09:00", "11-1pm", (60, 180, 300)),
        ("09:00", "before 12:00", (60, 0, 240)),
        ("09:00", "after 13:00", (60, 300, 360)),
    ],
)
def test_a_window_with_no_date_is_the_one_that_the_order_can_meet(read, placed, window, expected):
    assert windows(read(table("time,window", f"{placed},{window}"))) == [expected]


def test_orders_with_only_a_window_and_a_date_are_known_from_the_start_of_that_day(read):
    rows = "2025-03-04,13:00-17:00", "2025-03-05,22:00-01:00", "2025-03-06,07:00-09:00"
    for heading in ("delivery_date", "date", "due date"):
        result = read(table(f"{heading},window", *rows))
        assert windows(result) == [(0, 300, 540), (1440, 2280, 2460), (2820, 2820, 2940)]
        assert result.has_times


def test_with_no_order_time_the_run_starts_on_the_day_of_the_first_ready_time(read):
    result = read(table("ready,deadline", "2025-03-04 15:00,2025-03-05 09:00"))
    assert (result.orders.ready_min.tolist(), windows(result)) == ([420], [(0, 0, 1500)])


def test_a_delivery_date_is_the_day_of_the_window_and_not_of_the_order(read):
    text = table("order time,delivery date,window", "2025-03-04 09:00,2025-03-06,13:00-17:00")
    assert windows(read(text)) == [(60, 3180, 3420)]


@pytest.mark.parametrize(
    ("headings", "cells", "problem"),
    [
        ("window", "17:00-13:00", "line 2: the end of the window is before the window starts"),
        ("earliest,deadline", "2025-03-04 23:00,2025-03-04 01:00", "deadline is before the window starts"),
        ("time,window", "18:00,09:00-12:00", "before the order is placed"),
        ("window", "06:00-07:30", "demand.start_hour=6"),
        ("ready_time,pickup_by", "11:00,10:00", "before the parcel is ready"),
        ("time,ready", "2025-03-04 09:00,9999-12-31 09:00", "its ready time is over"),
        ("window_start,window_end", "13,17", "time_format=hours_of_day"),
        ("time,ready", "09:00,15", "columns.preparation=ready"),
    ],
)
def test_an_impossible_or_doubtful_time_stops_the_reading(read, headings, cells, problem):
    with pytest.raises(InputError, match=problem):
        read(table(headings, cells))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("ready_time", "09:15"),
        ("Ready at", "9:15 AM"),
        ("Food Ready", "9:15 AM"),
        ("ready_min", "75"),
        ("prep_time", "15"),
        ("Preparation (hours)", "0.25"),
        ("prep time", "00:15:00"),
        ("ready", "15 min"),
        ("Pickup window", "09:15-10:00"),
    ],
)
def test_a_ready_time_is_a_time_or_a_duration(read, heading, cell):
    orders = read(table(f"time,{heading}", f"09:00,{cell}", "09:30,NULL")).orders
    assert orders.ready_min.tolist() == [75, 0]
    assert orders.deadline_min.tolist() == [120, 150]


def test_a_default_deadline_is_never_before_the_parcel_is_ready(read):
    orders = read(table("time,ready,latest pickup", "09:00,12:00,12:30")).orders
    assert (orders.pickup_deadline_min.tolist(), orders.deadline_min.tolist()) == ([270], [300])


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Pickup_Time", "11:45:00"),
        ("Delivery_Time", "120"),
        ("Delivery_Time", "2025-03-04T09:00:00-11:00"),
        ("Delivery date", "2025-03-09"),
        ("Delivery to", "Satamatie 3"),
        ("ready", "yes"),
        ("ready", "1"),
        ("slot", "2-4"),
        ("window", "Morning"),
    ],
)
def test_a_column_that_is_no_promise_is_left_unused_and_named(read, heading, cell):
    result = read(table(f"time,{heading}", f"09:00,{cell}"))
    assert not result.orders.has_details
    assert windows(result) == [(60, 0, 120)]
    assert f"not read from {heading!r}" in str(result.report)


def test_a_key_may_be_spelled_as_the_column_of_the_results(read):
    columns = load_scenario().with_values({"demand.columns.ready_min": "Pickup_Time"}).demand.columns
    assert read(table("time,Pickup_Time", "09:00,09:20"), columns=columns).orders.ready_min.tolist() == [80]


def test_mangled_cells_give_sound_orders_or_an_input_error(read):
    rng = random.Random(15)
    samples = {
        "time": ["09:00", "2025-03-04 23:30", "15"],
        "delivery date": ["2025-03-05", "45721"],
        "window": ["13:00-17:00", "1-5pm", "2025-03-04T22:00Z/2025-03-05T02:00Z", "after 9am"],
        "earliest": ["13:00", "300", "1741077000"],
        "deadline": ["17:00", "2 hours"],
        "ready": ["09:15", "2025-03-04 09:15", "20 min"],
        "pickup_by": ["10:00", "0930"],
        "prep_time": ["15", "0:20", "1,500"],
        "priority": ["urgent", "2.5"],
        "pickup": ["60.5333, 26.9441", "POINT (26.9441 60.5333)"],
        "depot": ["South"],
    }

    def mangled(text):
        at = rng.randrange(len(text) + 1)
        return rng.choice(
            [text, text, text, "", text[:at], text[:at] + rng.choice("09-:/ .,pe²٣") + text[at:]]
        )

    accepted = 0
    for _ in range(150):
        forms = {heading: rng.choice(samples[heading]) for heading in rng.sample(list(samples), 4)}
        text = io.StringIO()
        rows = ([26.95, 60.53, *map(mangled, forms.values())] for _ in range(3))
        csv.writer(text).writerows([["lon", "lat", *forms], *rows])
        try:
            orders = read(text.getvalue(), skip_bad_rows=True).orders
        except InputError:
            continue
        accepted += 1
        assert np.isfinite(orders.first_service_min).all()
        assert (orders.deadline_min >= orders.placed_min).all()
        assert orders.earliest_min is None or (orders.deadline_min >= orders.earliest_min).all()
    assert accepted > 50


@pytest.mark.parametrize("heading", ["Date de livraison", "Lieferdatum", "Fecha de entrega", "Tournée du"])
def test_the_only_dates_beside_windows_are_their_days_under_any_heading(read, heading):
    result = read(table(f"{heading},Créneau", "13.03.2025,13:00-17:00", "14.03.2025,08:00-12:00"))
    assert windows(result) == [(0, 300, 540), (1440, 1440, 1680)]


def test_a_delivery_date_is_the_day_of_an_order_that_has_no_other_time(read):
    result = read(table("Delivery date", "2025-03-04", "2025-03-06"))
    assert result.orders.placed_min.tolist() == [0, 2880]
    assert not result.dates_warning


def test_dates_that_are_not_read_give_a_warning_if_the_orders_are_one_day(read):
    result = read(table("time,Customer since", "09:00,2021-03-04", "09:30,2019-11-20"))
    assert result.orders.placed_min.tolist() == [60, 90]
    assert "on one day, although the column 'Customer since' has several dates" in str(result.report)


def test_dates_are_left_alone_if_the_order_times_have_their_own(read):
    rows = "2025-03-04 09:00,13:00-17:00,2021-03-04", "2025-03-05 09:00,13:00-17:00,2019-11-20"
    result = read(table("time,window,Customer since", *rows))
    assert windows(result) == [(60, 300, 540), (1500, 1740, 1980)]
    assert not result.dates_warning
