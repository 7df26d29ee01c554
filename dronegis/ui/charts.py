"""Four small live charts of the model's DataCollector. They are inline SVG, because matplotlib is too slow."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

import jinja2
import numpy as np
import solara

from dronegis.palette import COLOURS, DELIVERY_RAMP
from dronegis.sim import DeliveryModel
from dronegis.ui.status_text import clock

_FILES = files("dronegis.ui") / "assets"
_STYLE = (_FILES / "charts.css").read_text("utf-8")
_TEMPLATE = jinja2.Template((_FILES / "charts.html").read_text("utf-8"), autoescape=True)
_TICKS_MIN = (10, 20, 30, 60, 120, 180, 240, 360, 720)


@dataclass(frozen=True)
class Line:
    """One data series, with its latest value as text and its SVG path in a box of 100 by 100 units."""

    label: str
    colour: str
    latest: str
    path: str


@dataclass(frozen=True)
class Chart:
    """One chart, whose vertical axis runs from zero to `top`."""

    title: str
    top: float
    lines: list[Line]


@solara.component
def Charts(model: DeliveryModel, tick: object) -> None:
    """Show the backlog, delivery time, fleet activity and battery charge. They are redrawn when `tick` changes."""
    html = _TEMPLATE.render(charts=charts_of(model), ticks=time_axis(model)[1])
    solara.Div(
        children=[solara.Style(_STYLE), solara.HTML(unsafe_innerHTML=html, classes=["dronegis-charts"])],
        style={"width": "100%", **{f"--{name}": COLOURS[name] for name in ("ink", "muted", "outside")}},
    )


def charts_of(model: DeliveryModel) -> list[Chart]:
    """Build the four charts from the data that the model has collected."""
    columns = model.datacollector.model_vars
    across = 100 * np.array(columns["minute"], dtype=float) / time_axis(model)[0]

    def chart(title: str, series: Sequence[tuple[str, str, str]], top: float = 0, scale: float = 1) -> Chart:
        rows = [scale * np.array(columns[column], dtype=float) for column, _, _ in series]
        top = _round_top(max(top, *(np.nanmax(row, initial=0) for row in rows)))
        lines = [
            Line(label, colour, _latest(row), _path(across, 100 - 100 * row / top))
            for (_, label, colour), row in zip(series, rows, strict=True)
        ]
        return Chart(title, top, lines)

    fleet = [("drones_working", "busy", COLOURS["drone"]), ("drones_charging", "charging", DELIVERY_RAMP[1])]
    if model.trucks:
        fleet.append(("trucks_working", "trucks", COLOURS["truck"]))
    charge = [("charge_mean", "mean", COLOURS["drone"]), ("charge_min", "lowest", COLOURS["low_charge"])]
    return [
        chart("Backlog", [("backlog", "orders waiting", COLOURS["ink"])]),
        chart("Delivery time (min)", [("delivery_min", "mean of recent orders", DELIVERY_RAMP[3])]),
        chart("Fleet activity", fleet, top=len(model.drones)),
        chart("Drone battery charge (%)", charge, top=100, scale=100),
    ]


def time_axis(model: DeliveryModel) -> tuple[float, list[tuple[float, str]]]:
    """Return the length of the time axis in minutes, and its labels with their positions in per cent.

    The axis grows in large steps, so that the lines do not move at every redraw.
    """
    elapsed_min = max(model.now_min, 30)
    days = math.ceil(elapsed_min / 3 / 1440)
    tick_min = next((tick for tick in _TICKS_MIN if 3 * tick >= elapsed_min), 1440 * days)
    ticks = math.ceil(elapsed_min / tick_min)
    labels = []
    for n in range(ticks + 1):
        # A label has room for either the day or the time of "day 2, 08:00".
        day, _, time = clock(model, n * tick_min).rpartition(", ")
        labels.append((100 * n / ticks, time if tick_min < 1440 else day or "day 1"))
    return ticks * tick_min, labels


def _round_top(highest: float) -> float:
    """Choose the top of an axis: a round, even number that is at least `highest`."""
    highest = max(round(highest, 6), 2)
    power = 10 ** math.floor(math.log10(highest))
    tops = (round(factor * power, 6) for factor in (1, 1.2, 1.6, 2, 3, 4, 6, 8, 10))
    return next(top for top in tops if top >= highest and top % 2 == 0)


def _latest(values: np.ndarray) -> str:
    if not len(values) or math.isnan(values[-1]):
        return "-"
    return f"{values[-1]:,.0f}" if values[-1] >= 10 or values[-1].is_integer() else f"{values[-1]:.1f}"


def _path(xs: np.ndarray, ys: np.ndarray) -> str:
    """Return an SVG path through the points, with a gap wherever a value is missing."""
    moves, command = [], "M"
    for x, y in zip(xs.tolist(), ys.tolist(), strict=True):
        if math.isnan(y):
            command = "M"
        else:
            moves.append(f"{command}{x:.1f} {y:.1f}")
            command = "L"
    return "".join(moves)
