import math

from dronegis.study.analysis.statistics import Interval
from dronegis.viz.cost_chart import Mark, cost_chart


def mark(minutes, cost, status, series="Drones on demand"):
    service, cost = (Interval(value, math.nan, math.nan) for value in (minutes, cost))
    return Mark(series, service, cost, status)


def test_a_design_that_leaves_orders_undelivered_is_drawn_above_every_other():
    figure = cost_chart(
        [mark(12, 300, "chosen"), mark(9, 380, "meets"), mark(5, 1, "incomplete")], "Time", "Cost"
    )
    figure.draw_without_rendering()
    (axes,) = figure.axes
    (line,) = (line for line in axes.lines if line.get_xdata()[0] == 5)
    assert line.get_transform().transform(line.get_xydata())[0, 1] > axes.bbox.y1
    assert axes.get_ylim()[0] > 250


def test_the_legend_explains_each_kind_of_mark_and_stays_within_the_picture():
    names = [
        "Same-day drone trips with battery swapping",
        "Drones on demand with battery swapping",
        "$\\frac$",
    ]
    statuses = ["chosen", "misses", "set aside"]
    figure = cost_chart([mark(9, 3, *each) for each in zip(statuses, names, strict=True)], "Time", "Cost", 10)
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert [text.get_text() for text in legend.texts][3:] == [
        "Chosen design",
        "Misses the target",
        "Set aside (see below)",
    ]
    box = legend.get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.x1
