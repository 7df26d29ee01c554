"""Reading the form of the Plan tab."""

import pytest

from dronegis import InputError, Scenario
from dronegis.ui.studies.request import Request


def options(command="plan", **form):
    return Request.from_form(
        command, Scenario(), {"target_kind": "on_time", "target_value": "95"} | form
    ).options


@pytest.mark.parametrize(
    ("text", "share"), [("90", 0.9), ("90 %", 0.9), ("0.9", 0.9), ("97,5", 0.975), ("1%", 0.01)]
)
def test_a_share_is_read_as_on_the_command_line(text, share):
    assert options(target_value=text) == {"on_time": pytest.approx(share)}


def test_a_plan_takes_the_limits_and_a_comparison_does_not():
    form = {
        "target_kind": "p95_min",
        "target_value": "45 min",
        "present_cost": " 7,50",
        "depots": "2 - 4",
        "trucks": "0",
    }
    assert options("compare", **form) == {"p95_min": 45, "present": 7.5}
    assert options("plan", **form) == {
        "p95_min": 45,
        "present": 7.5,
        "depots": range(2, 5),
        "trucks": range(1),
    }


@pytest.mark.parametrize(
    ("field", "text"),
    [
        *(("target_value", text) for text in ("", "0", "101", "nan", "-5", "soon")),
        *(("present_cost", text) for text in ("1,500", "inf", "9" * 400)),
        *(("drones", text) for text in ("6-2", "2.5", "2,4")),
    ],
)
def test_a_text_that_is_unclear_is_refused_and_quoted(field, text):
    with pytest.raises(InputError, match=f'not "{text}"'):
        options(**{field: text})
