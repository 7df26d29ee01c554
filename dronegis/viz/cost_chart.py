"""Charts of cost against service. They are small enough for a phone, or for half the width of a printed page."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from dronegis.palette import COLOURS
from dronegis.study.analysis.statistics import Interval
from dronegis.viz.charts import SERIES_COLOURS, SERIES_MARKERS, literal, new_small_figure

_LOG_FROM = 8
"""An axis is logarithmic if its largest value is more than this multiple of its smallest."""
_LEGEND_CHARACTERS = 23
_RING: dict[str, Any] = {"marker": "o", "color": COLOURS["ink"], "markerfacecolor": "none"}
_HOLLOW = {"misses": "Misses the target", "estimate": "Few runs, unconfirmed"}
_GROUND_STYLE = (COLOURS["truck"], "^")
_DRONE_STYLES = [
    style for style in zip(SERIES_COLOURS, SERIES_MARKERS, strict=True) if style != _GROUND_STYLE
]


@dataclass(frozen=True)
class Mark:
    """One design on a chart. Marks with the same `series` share a colour, a shape and a legend entry.

    Attributes:
        series: The name in the legend.
        service: The position along the horizontal axis.
        cost: The position along the vertical axis.
        status: "chosen" is circled, "meets" is filled, "misses" and "estimate" are hollow, and "set aside" is a
            cross. An "incomplete" design leaves orders undelivered. It is drawn above the plot, so that it never
            looks cheap.
        has_drones: Designs without drones have the same colour in every chart.
    """

    series: str
    service: Interval
    cost: Interval
    status: Literal["chosen", "meets", "misses", "set aside", "estimate", "incomplete"]
    has_drones: bool = True


def cost_chart(
    marks: Sequence[Mark], service: str, cost: str, target: float | None = None, joined: bool = False
) -> Figure:
    """Draw designs with their confidence intervals.

    Args:
        marks: The designs.
        service: The label of the horizontal axis.
        cost: The label of the vertical axis.
        target: The position of the vertical line that marks the service target.
        joined: Whether a line of steps shows the lowest cost of each series for every level of service.
    """
    figure, axes = new_small_figure()
    marks = [mark for mark in marks if math.isfinite(mark.service.mean) and math.isfinite(mark.cost.mean)]
    has_drones = {mark.series: mark.has_drones for mark in marks}
    with_drones = [name for name in has_drones if has_drones[name]]
    styles = {
        name: _DRONE_STYLES[with_drones.index(name) % len(_DRONE_STYLES)] if flies else _GROUND_STYLE
        for name, flies in has_drones.items()
    }
    for mark in marks:
        _draw(axes, mark, *styles[mark.series])
    for name in styles if joined else ():
        points = sorted((mark.service.mean, mark.cost.mean) for mark in marks if mark.series == name)
        points.append((max(target or 0, *(mark.service.mean for mark in marks)), points[-1][1]))
        axes.plot(*zip(*points, strict=True), color=styles[name][0], linewidth=1.5, drawstyle="steps-post")
    across = [mark.service.mean for mark in marks]
    if target is not None:
        across.append(target)
        axes.axvline(target, color=COLOURS["muted"], linestyle="--", linewidth=1)
        axes.text(
            target, 0.99, " Target", transform=axes.get_xaxis_transform(), va="top", color=COLOURS["muted"]
        )
    up = [mark.cost.mean for mark in marks if mark.status != "incomplete"]
    for axis, set_scale, values in ((axes.xaxis, axes.set_xscale, across), (axes.yaxis, axes.set_yscale, up)):
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        if values and 0 < _LOG_FROM * min(values) < max(values):
            set_scale("log")
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_minor_formatter(NullFormatter())
        axis.set_major_formatter(
            FuncFormatter(lambda value, _: f"{round(value, 9):,.10g}" if value >= 0 else "")
        )
    axes.margins(0.15)
    axes.set(xlabel=literal(service), ylabel=literal(cost))
    _add_legend(figure, styles, {mark.status for mark in marks})
    return figure


def _draw(axes: Axes, mark: Mark, colour: str, marker: str) -> None:
    x, y = mark.service, mark.cost
    if mark.status == "incomplete":
        axes.update_datalim([(x.mean, 1)], updatey=False)
        axes.plot(x.mean, 1.05, marker, color=colour, clip_on=False, transform=axes.get_xaxis_transform())
        return
    if x.high > x.low or y.high > y.low:
        axes.plot(
            [x.low, x.high], [y.mean] * 2, [x.mean] * 2, [max(y.low, 0), y.high], color=colour, linewidth=1.2
        )
    face = "white" if mark.status in _HOLLOW else colour
    shape = "x" if mark.status == "set aside" else marker
    axes.plot(x.mean, y.mean, shape, color=colour, markerfacecolor=face, zorder=3 + (mark.status == "chosen"))
    if mark.status == "chosen":
        axes.plot(x.mean, y.mean, ms=14, zorder=4, **_RING)


def _add_legend(figure: Figure, styles: Mapping[str, tuple[str, str]], statuses: set[str]) -> None:
    entries: dict[str, dict[str, Any]] = {
        name: {"color": colour, "marker": marker} for name, (colour, marker) in styles.items()
    }
    if "chosen" in statuses:
        entries["Chosen design"] = _RING | {"ms": 11}
    for status in _HOLLOW.keys() & statuses:
        entries[_HOLLOW[status]] = {"color": COLOURS["muted"], "marker": "o", "markerfacecolor": "white"}
    if "set aside" in statuses:
        entries["Set aside (see below)"] = {"color": COLOURS["muted"], "marker": "x"}
    labels = (
        literal(textwrap.fill(name, _LEGEND_CHARACTERS, max_lines=2, placeholder="…")) for name in entries
    )
    figure.legend(
        [Line2D([], [], linestyle="", **style) for style in entries.values()],
        list(labels),
        loc="outside lower center",
        ncols=2,
        frameon=False,
        fontsize=9.5,
        columnspacing=0.8,
        handletextpad=0.1,
        labelspacing=0.3,
    )
