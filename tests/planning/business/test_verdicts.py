import pytest

from dronegis.planning.business.accounts import payback_of
from dronegis.planning.business.business_case import Option, Sensitivity
from dronegis.planning.business.wording import condition, reversing, verdict_of
from dronegis.scenario import Costs
from dronegis.study.analysis.statistics import UNKNOWN, Interval, point_estimate


def option(investment, running):
    return Option("mixed", "", None, True, 1, UNKNOWN, 1000, running + investment / 4, running, investment)


@pytest.mark.parametrize(
    ("investment", "running", "years", "words"),
    [
        (150_000, 60_000, 2.5, "pays back in 2.5 years, within the drones' life of 4 years"),
        (150_000, 90_000, 10, "the drones wear out sooner"),
        (150_000, 100_000, None, "no payback"),
        (150_000, 110_000, None, "no payback"),
        (20_000, 110_000, None, "$30,000 less to set up, but $10,000 a year more to run"),
        (20_000, 90_000, 0, "immediate"),
    ],
)
def test_payback_is_the_extra_investment_over_the_cash_saved(investment, running, years, words):
    payback = payback_of(option(50_000, 100_000), option(investment, running), Costs(drone_life_years=4))
    assert payback.years == years
    assert words in payback.text


def test_a_saving_within_its_interval_is_a_tie_and_a_worse_service_is_no_win():
    assert verdict_of(Interval(5, -1, 11), "", "") == "tie"
    assert verdict_of(point_estimate(5), "", "") == "drones"
    assert verdict_of(Interval(5, 1, 9), "misses the target", "") == "drones"
    assert verdict_of(Interval(5, 1, 9), "", "misses the target") == "unequal"
    assert verdict_of(Interval(-5, -9, -1), "misses the target", "") == "unequal"


def test_the_deciding_assumption_is_the_one_that_reverses_the_answer_furthest():
    wage = Sensitivity(
        "costs.driver_per_hour", "Driver's wage per hour", 32, 22, 45, -900, -10, 46, currency="$"
    )
    price = Sensitivity(
        "costs.drone_price", "Price of a drone", 9000, 3000, 30_000, 50, -400, 5512, currency="$"
    )
    life = Sensitivity("costs.drone_life_years", "Life of a drone, in years", 4, 2, 7, -90, 10, 6.5)
    assert condition(reversing([wage, life, price], -50), -50) == (
        "Drones would be cheaper if the price of a drone is at most $5,510 ($9,000 is assumed). "
        "1 other assumption can also reverse the answer."
    )
    assert "the life of a drone is at least 6.5 years" in condition([life], -50)
    assert condition(reversing([wage], -50), -50).startswith("No single assumption")
