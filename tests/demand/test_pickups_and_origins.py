from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dronegis.errors import InputError
from dronegis.geo.geocoding.address_book import AddressBook
from dronegis.geo.geocoding.address_tags import MappedAddress

DEPOTS = Path(__file__).parent / "inputs" / "origin-depots.csv"
SHOP = [26.9441, 60.5333]
AT_HOME, AT_SHOP, AT_SOUTH = "60.5237,26.9658", "60.5333,26.9441", "60.52510,26.96003"


@pytest.fixture
def pickups(kotka):
    def pickups(result):
        xy = result.orders.pickup_xy
        return [
            None if np.isnan(row[0]) else kotka.projection.to_lonlat(row[None])[0].round(4).tolist()
            for row in xy
        ]

    return pickups


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("pickup_lat,pickup_lon", AT_SHOP),
        ("Restaurant_latitude,Restaurant_longitude", AT_SHOP),
        ("from_lat,from_lng", AT_SHOP),
        ("Pick-up location", f'"{AT_SHOP}"'),
        ("store_wkt", "POINT (26.9441 60.5333)"),
        ("pickup lat,pickup lon", "60°31'59.9N,26°56'38.8E"),
        ("Pickup address", "Satamatie 3"),
        ("Pickup", "Satamatie 3"),
        ("pickup_street,pickup_house_number", "Satamatie,3"),
        ("pickup_lat,pickup_lon,pickup_address", ",,Satamatie 3"),
        ("store_lat,store_lon,pickup_lat,pickup_lon", f"{AT_SOUTH},{AT_SHOP}"),
        ("depot_lat,depot_lon,store_lat,store_lon", f"{AT_SOUTH},{AT_SHOP}"),
    ],
)
def test_a_pickup_is_read_in_every_notation_and_may_be_left_out(read, kotka, pickups, headings, cells):
    town = replace(
        kotka, addresses=AddressBook.of([MappedAddress("Satamatie", "3", *SHOP, "48100", "Kotka")])
    )
    blanks = "," * headings.count(",")
    result = read(
        f"lat,lon,{headings}\n{AT_HOME},{cells}\n{AT_HOME},{blanks}\n{AT_HOME},{cells}\n", city=town
    )
    assert pickups(result) == [SHOP, None, SHOP]
    assert "2 of 3 rows are collected" in str(result.report)


def test_a_pickup_has_the_name_in_its_own_column(read):
    result = read(
        f"Customer name,store_id,Store name,store_lat,store_lon,lat,lon\nAnn,7,Deli,{AT_SHOP},{AT_HOME}\n"
    )
    assert result.orders.pickup_names == ["Deli"]
    assert list(result.extras) == ["Customer name", "store_id", "Store name"]


def test_an_unmarked_position_is_a_pickup_only_on_request(read, pickups):
    text = f"clinic_lat,clinic_lon,drop_lat,drop_lon\n{AT_SHOP},{AT_HOME}\n"
    assert read(text).orders.pickup_xy is None
    assert "demand.columns.pickup_lon=clinic_lon" in str(read(text).report)
    assert pickups(read(text, columns={"pickup_lat": "clinic_lat"})) == [SHOP]


def test_naming_the_pickup_settles_which_position_is_the_customers(read, pickups):
    text = f"clinic_lat,clinic_lon,lab_lat,lab_lon\n{AT_SHOP},{AT_HOME}\n"
    assert pickups(read(text, columns={"pickup_lat": "clinic_lat", "pickup_lon": "clinic_lon"})) == [SHOP]


def test_two_possible_pickups_are_a_question(read):
    with pytest.raises(InputError, match=r"(?s)which is the pickup's.*pickup_lon=shop_lon"):
        read(f"shop_lat,shop_lon,kitchen_lat,kitchen_lon,lat,lon\n{AT_SHOP},{AT_SOUTH},{AT_HOME}\n")


@pytest.mark.parametrize(("cells", "problem"), [("26.9441,60.5333", "swapped"), ("60.5333,", "lon is empty")])
def test_a_bad_pickup_makes_a_bad_row(read, cells, problem):
    with pytest.raises(InputError, match=f"line 2: pickup: .*{problem}"):
        read(f"pickup_lat,pickup_lon,lat,lon\n{cells},{AT_HOME}\n")


@pytest.mark.parametrize(
    ("headings", "cells"), [("sender_lat,sender_lon", "52.52,13.40"), ("Sender address", "Hauptstr 1")]
)
def test_a_sender_in_another_city_is_no_pickup(read, headings, cells):
    result = read(f"lat,lon,{headings}\n{AT_HOME},{cells}\n")
    assert not result.orders.has_details
    assert "pickup: not read from" in str(result.report)


def test_an_ignored_column_is_only_kept_as_text(read):
    text = f"id,store_lat,store_lon,lat,lon,priority\nA,{AT_SHOP},{AT_HOME},3\n"
    result = read(text, columns={"ignore": ["store_lat", "Priority"]})
    assert not result.orders.has_details
    assert result.extras["priority"] == {"A": "3"}
    assert read(text, columns={"ignore": "store_lat"}).orders.pickup_xy is None
    with pytest.raises(InputError, match=r"no column 'x' for demand\.columns\.ignore"):
        read(text, columns={"ignore": "x"})


def test_a_position_at_one_of_the_depots_is_an_origin(read, pickups):
    result = read(
        f"warehouse_lat,warehouse_lon,lat,lon\n{AT_SOUTH},{AT_HOME}\n60.529,26.95,{AT_HOME}\n", DEPOTS
    )
    assert result.orders.origins == ["South", ""]
    assert pickups(result) == [None, [26.95, 60.529]]


def origins(heading, *names):
    return f"lat,lon,{heading}\n" + "".join(f"{AT_HOME},{name}\n" for name in names)


@pytest.mark.parametrize("heading", ["depot", "Warehouse name", "store_id", "origin", "Ship from"])
def test_a_column_that_names_depots_is_the_origin(read, heading):
    result = read(origins(heading, "south", "North-west", "", "Atlantis"), DEPOTS)
    assert result.orders.origins == ["south", "North-west", "", "Atlantis"]
    assert (result.origin_heading, result.extras[heading]["5"]) == (heading, "Atlantis")
    assert "1 orders name no depot" in str(result.report)


@pytest.mark.parametrize("depots", [None, DEPOTS])
def test_a_column_that_names_other_things_stays_an_extra_column(read, depots):
    result = read(origins("origin", "web", "phone", "South"), depots)
    assert not result.orders.has_details
    assert list(result.extras) == ["origin"]
    assert "origin: not read from 'origin'" in str(result.report)


def test_a_named_origin_column_is_always_used(read):
    assert read(origins("Lähtö", "Atlantis"), DEPOTS, columns={"origin": "Lähtö"}).orders.origins == [
        "Atlantis"
    ]


def test_a_column_with_one_text_for_each_pickup_names_it_under_any_heading(read):
    rows = [
        f"{AT_HOME},{at},{kind},{name}"
        for kind in "ABC"
        for at, name in ((AT_SHOP, "Nord"), (AT_SOUTH, "Süd"))
    ]
    result = read("\n".join(["lat,lon,pickup_lat,pickup_lon,Probe,Praxis", *rows]))
    assert list(result.orders.pickup_names) == ["Nord", "Süd"] * 3
