"""The pages before the appendix fit on two sheets of paper, and the whole report fits a phone."""

import re
from dataclasses import replace

import pytest

import dronegis
from dronegis.planning.business.business_case import (
    BusinessCase,
    DemandBreakEven,
    Option,
    Payback,
    Sensitivity,
    ServiceCosts,
    ServiceLevel,
    ServicePoint,
)
from dronegis.planning.report import comparison_report, plan_report
from dronegis.study.analysis.statistics import Interval

SITES = 30
UNBROKEN = "Donaudampfschifffahrtsgesellschaft" * 4


def words(characters):
    return ("Drones are cheaper only if one operator supervises at least 7. " * 20)[:characters]


def crowded_business_case(trial):
    """A business case with large amounts, and with more and longer sentences than a real one has."""
    cost = Interval(1234.5, 1200, 1269)
    challenger = Option("mixed", "a mixed fleet", trial, True, 1, cost, 1e6, 1.2e9, 1.1e9, 2.3e9)
    rows = [
        Sensitivity(f"costs.{n}", words(45), 150_000, 10_000, 300_000, 4e7 - n, -2e7, 210_000, currency="EUR")
        for n in range(20)
    ]
    points = tuple(ServicePoint(minutes, 100 / minutes, trial, False) for minutes in (5, 10, 40))
    levels = (ServiceLevel(10, points[1], None, True), ServiceLevel(40, points[2], points[2]))
    return BusinessCase(
        replace(challenger, key="trucks-only"),
        challenger,
        "drones",
        headline=words(250),
        condition=words(250),
        payback=Payback(2.5, words(250)),
        saving=Interval(1e7, 9e6, 11e6),
        sensitivity=tuple(rows),
        demand=DemandBreakEven(100, 200, words(250)),
        service=ServiceCosts("delivery_min_p95", "Time (min)", points, points[1:], levels, 9, words(250)),
        warnings=tuple(f"{n} {words(400)}" for n in range(8)),
    )


@pytest.fixture(scope="module", params=["plan", "compare"])
def crowded_report(request, tmp_path_factory):
    """The report of a case with many sites that have long names."""
    folder = tmp_path_factory.mktemp("report")
    rows = [f"{n} {UNBROKEN},{26.93 + n / 1000},60.53" for n in range(SITES)]
    (folder / "sites.csv").write_text("\n".join(["name,lon,lat", *rows]))
    small = {"demand.hours": 1, "demand.orders_per_hour": 12, "depots.file": folder / "sites.csv"}
    scenario = dronegis.load_scenario("demo").with_values(small | {"costs.currency": "EUR"})
    if request.param == "plan":
        result = dronegis.plan(scenario, depots=SITES, policies="truck-only", reps=2, workers=1)._result
        report = plan_report.report_of(result, crowded_business_case(result.choice.trial))
    else:
        ranking = dronegis.compare(scenario, reps=2, workers=1)._ranking
        report = comparison_report.report_of(ranking, crowded_business_case(ranking.ranked[0].trial))
    report.write(folder)
    return folder / "report.html"


def test_the_body_prints_on_two_pages(crowded_report, open_tab):
    page = open_tab(crowded_report.as_uri()).page
    page.emulate_media(media="print")
    assert page.locator(".appendix").evaluate("part => getComputedStyle(part).breakBefore") == "page"
    assert page.locator(".appendix li", has_text=f"7 {words(400)}".strip()).count() == 1
    page.locator(".appendix").evaluate("part => part.remove()")
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 2


def test_a_phone_needs_no_sideways_scrolling_and_can_read_the_charts(crowded_report, open_tab):
    page = open_tab(crowded_report.as_uri(), width=360, height=740).page
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    overflows = page.locator("main > section .scroll").evaluate_all(
        "all => all.map(e => e.scrollWidth - e.clientWidth)"
    )
    assert not any(overflows)
    # A picture has 220 dots per inch, and its text is 10 points high.
    scales = page.locator("img").evaluate_all("all => all.map(each => each.width / each.naturalWidth)")
    assert len(scales) == 2
    assert min(scales) * 220 * 10 / 72 >= 11
