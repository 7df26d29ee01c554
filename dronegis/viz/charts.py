"""Charts of a sweep's results, and the style that all charts share.

`sweep_chart` and `welch_chart` return matplotlib figures. Save one with `figure.savefig("chart.png")`. The
figures are not registered with pyplot, so `pyplot.show()` does not show them.
"""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.palette import COLOURS, DELIVERY_RAMP

if TYPE_CHECKING:
    import pandas as pd

    from dronegis.study import Sweep

SERIES_COLOURS = (
    COLOURS["drone"],
    COLOURS["low_charge"],
    COLOURS["truck"],
    DELIVERY_RAMP[3],
    DELIVERY_RAMP[1],
    COLOURS["ink"],
    "#56b4e9",
    "#8c6d31",
)
SERIES_MARKERS = ("o", "s", "^", "D", "v", "P", "*", "h")
"""One marker shape for each colour, so that series can be told apart without colour."""

_MAX_SERIES = len(SERIES_COLOURS)
_UNSETTLED_MARKERS = {"metastable": "d", "unstable": "X"}


def new_figure(rows: int = 1, columns: int = 1, **sharing: Any) -> tuple[Figure, NDArray[Any]]:
    """Create an empty figure in the shared style.

    Args:
        rows: The number of rows of plots.
        columns: The number of columns of plots.
        **sharing: `sharex` and `sharey`, which are passed to `Figure.subplots`.

    Returns:
        The figure, and its axes as an array that always has the shape (rows, columns).
    """
    figure = Figure(figsize=(2.4 + 4.4 * columns, 0.8 + 3.4 * rows), dpi=130, layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in grid.flat:
        axes.set_prop_cycle(color=SERIES_COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(COLOURS["kerb"])
        axes.tick_params(which="both", color=COLOURS["kerb"], labelcolor=COLOURS["muted"])
        axes.grid(color=COLOURS["outside"])
        axes.set_axisbelow(True)
        for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
            text.set_color(COLOURS["ink"])
    return figure, grid


def new_small_figure() -> tuple[Figure, Axes]:
    """Create a figure with one plot, whose text is legible at the width of a phone or of half a printed page."""
    figure, grid = new_figure()
    figure.set(size_inches=(4.2, 3.5), dpi=220)
    return figure, grid[0, 0]


def sweep_chart(sweep: "Sweep") -> Figure:
    """Plot a sweep's delivery times against the scenario key that was varied.

    The three plots show the mean delivery time in minutes, its 95th percentile in minutes, and the ratio of the
    delivery times of the farthest and the nearest quarter of the orders. Vertical bars are confidence intervals.

    The horizontal axis is the varied key with the most values, and a numeric key is preferred. Each combination
    of the other keys is one line, up to eight lines. A setting whose backlog is unstable or metastable has no
    steady-state value, so it is marked above the plot.

    Args:
        sweep: The result of `dronegis.study.sweep`.

    Returns:
        A matplotlib figure. Save it with `savefig`.
    """
    table = sweep.settings
    texts = table[list(sweep.keys)].map(literal)
    numeric = {key: table[key].dtype.kind in "if" for key in sweep.keys}
    across = max(sweep.keys, key=lambda key: (numeric[key], texts[key].nunique()), default="")
    others = [key for key in sweep.keys if key != across]
    is_scale = numeric.get(across, False)
    x = table[across] if is_scale else texts.get(across, table.index.to_series().map(lambda _: "scenario"))
    lines = (
        [rows for _, rows in table.groupby([texts[key] for key in others], sort=False)] if others else [table]
    )

    panels = {
        "delivery_min_mean": "Mean delivery time (min)",
        "delivery_min_p95": "95th percentile of delivery time (min)",
        "far_to_near_ratio": "Delivery time ratio: farthest 25% / nearest 25%",
    }
    figure, grid = new_figure(1, len(panels))
    places = x if is_scale else x.map({text: place for place, text in enumerate(x.unique())})
    for axes, (name, title) in zip(grid.flat, panels.items(), strict=True):
        for number, rows in enumerate(lines[:_MAX_SERIES]):
            label = ", ".join(texts.loc[rows.index[0], others])
            _draw_line(axes, rows.assign(x=places).sort_values("x"), name, number, label, is_scale)
        axes.set(xlabel=literal(across), ylabel=title)
        margin = 0.05 * (places.max() - places.min()) if is_scale else 0.5
        axes.set_xlim(places.min() - (margin or 1), places.max() + (margin or 1))
        if is_scale:
            axes.xaxis.set_major_locator(MaxNLocator(integer=bool((x % 1 == 0).all())))
        else:
            axes.set_xticks(range(x.nunique()), x.unique(), rotation=30, ha="right")
        _scale_to(axes, table[name].to_numpy(float))

    handles = grid[0, 0].get_legend_handles_labels()[0] + [
        Line2D([], [], marker=marker, linestyle="", color=COLOURS["muted"], label=verdict)
        for verdict, marker in _UNSETTLED_MARKERS.items()
        if (table["stability"] == verdict).any()
    ]
    if handles:
        figure.legend(
            handles=handles, title=literal(", ".join(others)), loc="outside right upper", frameon=False
        )
    _title(
        figure,
        f"Means of {table['reps'].max()} runs, with {100 * sweep.confidence:g}% confidence intervals",
        len(lines),
    )
    return figure


def welch_chart(sweep: "Sweep") -> Figure:
    """Plot how the delivery time changes during a run, to check the warm-up by Welch's method.

    The warm-up is the first part of a run, before the delivery time is steady. Each line is one setting of the
    sweep, up to eight lines. It shows the delivery time in minutes against the order number, averaged over the
    replications and smoothed. A dot marks the end of the warm-up.

    Args:
        sweep: The result of `dronegis.study.sweep`.

    Returns:
        A matplotlib figure. Save it with `savefig`.
    """
    table = sweep.settings
    figure, grid = new_figure(1, 1)
    figure.set_size_inches(11, 4.6)
    axes, shown = grid[0, 0], []
    for row in np.linspace(0, len(table) - 1, min(len(table), _MAX_SERIES)).round().astype(int):
        orders, minutes = sweep.welch(row)
        verdict, warm_up = table.at[row, "stability"], table.at[row, "warm_up_orders"]
        unsettled = verdict in _UNSETTLED_MARKERS
        label = literal(sweep.label(row)) + (f" ({verdict})" if unsettled else "")
        (line,) = axes.plot(orders, minutes, linestyle="--" if unsettled else "-", linewidth=1.3, label=label)
        if warm_up > 0:
            axes.plot(warm_up, np.interp(warm_up, orders, minutes), "o", color=line.get_color())
        shown.append(minutes)
    axes.set(xlabel="Order number", ylabel="Smoothed delivery time (min)")
    _scale_to(axes, np.concatenate(shown))
    figure.legend(loc="outside right upper", frameon=False, fontsize="small")
    _title(figure, "Welch's method: a dot marks the end of the warm-up", len(table))
    return figure


def _draw_line(axes: Axes, rows: "pd.DataFrame", name: str, number: int, label: str, joined: bool) -> None:
    colour = SERIES_COLOURS[number]
    style = "-" if joined else ""
    axes.plot(
        rows["x"], rows[name], marker=SERIES_MARKERS[number], linestyle=style, color=colour, label=label
    )
    axes.vlines(rows["x"], rows[f"{name}_low"], rows[f"{name}_high"], color=colour, linewidth=1.2)
    for verdict, marker in _UNSETTLED_MARKERS.items():
        x = rows["x"][rows["stability"] == verdict]
        if len(x):
            above = np.full(len(x), 1.03 + 0.04 * number)
            axes.plot(x, above, marker, color=colour, transform=axes.get_xaxis_transform(), clip_on=False)


def _scale_to(axes: Axes, values: Floats) -> None:
    """Set the vertical axis. It is logarithmic if a few large values would make all the others look flat."""
    values = values[values > 0]
    if len(values) and values.max() > 10 * values.min():
        axes.set_yscale("log")
        axes.set_ylim(values.min() / 1.3, values.max() * 1.5)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])


def _title(figure: Figure, text: str, series: int) -> None:
    note = f" ({_MAX_SERIES} of {series} lines shown)" if series > _MAX_SERIES else ""
    figure.suptitle(text + note, x=0.01, ha="left", color=COLOURS["ink"])


def literal(value: object) -> str:
    """Convert a value to text, and escape `$` so that matplotlib does not read the text as a formula."""
    return str(value).replace("$", r"\$")
