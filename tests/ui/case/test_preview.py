import pytest

from dronegis.scenario.depots import DepotColumns
from dronegis.scenario.order_columns import OrderColumns
from dronegis.scenario.weather import WeatherColumns
from dronegis.ui.case.columns import ROLE_LABELS
from dronegis.ui.case.folder import Upload
from tests.ui.case.uploads import ORDERS, WEATHER


@pytest.mark.parametrize(
    ("kind", "keys"), [("orders", OrderColumns), ("depots", DepotColumns), ("weather", WeatherColumns)]
)
def test_the_menu_has_every_role_of_the_scenario(kind, keys):
    not_headings = {"ignore", "axis_order", "pickup_axis_order", "priority_scale"}
    assert set(ROLE_LABELS[kind]) - {""} == set(keys.model_fields) - not_headings


def test_unknown_headings_are_shown_and_can_be_given_roles(case, first):
    draft = case.stage("orders", [Upload("o.csv", b"Monday\n<b>n</b>;A;B;C\n=1+1;26,95;60,53;500\n")])
    preview = case.preview(first, draft)
    assert preview.headings == ("<b>n</b>", "A", "B", "C")
    assert preview.rows == (("=1+1", "26,95", "60,53", "500"),)
    assert "demand.columns.lon=A" in preview.error

    roles = {"<b>n</b>": "id", "A": "lon", "B": "lat", "C": "weight"}
    for heading, role in roles.items():
        draft = draft.with_role(heading, role)
    draft = draft.with_option("demand.weight_unit", "g")
    preview = case.preview(first, draft)
    assert (preview.roles, preview.error) == (roles, "")
    assert preview.report.title == "Orders: 1 of 1 rows of o.csv"
    settings = case.with_draft(first, draft)
    orders = case.choices.world(case.scenario(settings)).orders
    assert (list(orders.ids), orders.weight_kg.tolist()) == (["=1+1"], [0.5])
    assert case.preview(settings, case.draft_of(settings, "orders")) == preview
    assert case.scenario(case.with_upload(settings, "orders", [ORDERS])).demand.weight_unit is None


@pytest.mark.parametrize(
    ("kind", "upload", "heading", "role"),
    [
        ("orders", ORDERS, "weight", "weight"),
        ("depots", ORDERS, "id", "name"),
        ("weather", WEATHER, "gust (m/s)", "gust"),
    ],
)
def test_a_recognised_column_can_be_left_unread_and_read_again(case, first, kind, upload, heading, role):
    draft = case.stage(kind, [upload])
    before = case.preview(first, draft)
    assert (before.roles[heading], before.error) == (role, "")
    assert before.report
    draft = draft.with_role(heading, "")
    after = case.preview(first, draft)
    assert (after.roles, after.headings, after.error) == (before.roles | {heading: ""}, before.headings, "")
    settings = case.with_draft(first, draft)
    assert (
        case.preview(settings, case.draft_of(settings, kind).with_role(heading, role)).roles == before.roles
    )


def test_bad_rows_are_listed_and_can_be_skipped(case, first):
    draft = case.stage("orders", [Upload("o.csv", ORDERS.content + b"C,26.95,60.53,heavy\n")])
    preview = case.preview(first, draft)
    assert preview.roles["weight"] == "weight"
    assert "line 4" in preview.error
    assert "demand.skip_bad_rows" in preview.error
    assert len(case.preview(first, draft.with_option("demand.skip_bad_rows", "yes")).report.skipped) == 1


def test_the_column_of_people_can_be_chosen(case, first):
    rows = "".join(f"{26.94 + x / 100},{60.525 + y / 200},100\n" for x in range(3) for y in range(3))
    draft = case.stage("population", [Upload("p.csv", f"lon,lat,n\n{rows}".encode())])
    assert "demand.population_column" in case.preview(first, draft).error
    preview = case.preview(first, draft.with_role("n", "people"))
    assert preview.roles["n"] == "people"
    assert preview.report.title.startswith("Population: 900 people")


@pytest.mark.parametrize(
    ("key", "text"), [("demand.crs", "nowhere"), ("demand.encoding", "none"), ("demand.decimal", "x")]
)
def test_a_wrong_option_is_an_error_beside_the_rows(case, first, key, text):
    preview = case.preview(first, case.stage("orders", [ORDERS]).with_option(key, text))
    assert preview.error
    assert preview.headings == ("id", "lon", "lat", "weight")


def test_a_table_with_decimal_commas_and_unknown_headings_is_split_at_its_semicolons(case, first):
    draft = case.stage("orders", [Upload("o.csv", b"A;B\n26,95;60,53\n26,951;60,531\n")])
    assert case.preview(first, draft).headings == ("A", "B")


def test_swapped_coordinates_and_an_early_deadline_can_be_corrected(case, first):
    draft = case.stage("orders", [Upload("o.csv", b"lon,lat,time,deadline\n60.53,26.95,06:00,07:00\n")])
    assert "swapped" in case.preview(first, draft).error
    draft = draft.with_role("lon", "lat").with_role("lat", "lon")
    assert "demand.start_hour" in case.preview(first, draft).error
    settings = case.with_draft(first, draft.with_option("demand.start_hour", "6"))
    assert case.scenario(case.without(settings, "orders")).demand.start_hour == 6
