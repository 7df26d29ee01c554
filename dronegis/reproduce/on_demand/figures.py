"""Figures 2 to 6, drawn from our runs."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from dronegis.english import counted
from dronegis.palette import COLOURS
from dronegis.reproduce.on_demand.experiments import OURS, Measured
from dronegis.reproduce.on_demand.threshold import PUBLISHED_EXPONENT, fit_exponent, stable_load
from dronegis.theory.on_demand import DepotBounds, staircase
from dronegis.viz.charts import new_figure
from dronegis.viz.report import Chart, Section, Table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LOOKS = {
    "njr-soon": ("#d55e00", "^"),
    "njr-late": ("#e69f00", "v"),
    "fjn-soon": ("#0072b2", "s"),
    "fjn-late": ("#56b4e9", "D"),
    "fjw-pi": ("#cc79a7", "P"),
    "fjw-delta": ("#009e73", "o"),
    "fjw-delta-local": ("#8c6d31", "X"),
    OURS: (COLOURS["ink"], "*"),
}
_IMPOSSIBLE = "#e3e6e8"
_MEAN = "Mean delivery time (min)"
_MARKS = (
    "No policy can reach the grey area. Only settings that pass the paper's test of stability are marked, "
    "with 90% confidence intervals."
)


def sections(m: Measured) -> list[Section]:
    """Each figure with the numbers behind it."""
    corners = pd.DataFrame(staircase(m.frontier.designs))
    parts = (
        (
            "Warm-up",
            _warm_up,
            m.warm_ups,
            "The moving average of the delivery time (Welch's curve) with 16 depots, from an empty start.",
        ),
        ("Drones and depots", _fleets, m.fleets, f"The policies at 0.65 orders per minute. {_MARKS}"),
        ("Arrival rate", _rates, m.rates, f"The workload policies with 4 depots and 12 drones. {_MARKS}"),
        ("Stability threshold", _thresholds, m.thresholds, "The highest load at which FJW-delta is stable."),
        (
            "Expenditure",
            _expenditure,
            corners,
            "The stable systems of Figure 3 and the lower bound of equation (13), up to a mean of 6 minutes.",
        ),
    )
    figures = [
        Section(
            f"Figure {number}: {heading.lower()}",
            [
                Chart(f"figure-{number}", caption, draw(m)),
                Table(f"figure-{number}", "The numbers", rows, folded=True),
            ],
        )
        for number, (heading, draw, rows, caption) in enumerate(parts, 2)
    ]
    return [*figures, _own_test(m)]


def _own_test(m: Measured) -> Section:
    """The settings of Figure 3 on which our test of stability and the paper's disagree."""
    differs = m.fleets["passes_paper_test"] != (m.fleets["stability"] == "stable")
    rows = m.fleets.loc[differs, ["policy", "depots", "drones", "passes_paper_test", "stability", "mean_min"]]
    explanation = (
        "Our own test is stricter than the paper's: a stable fleet must also clear a backlog of orders. A metastable "
        "fleet works well from an empty start, but never recovers from a large backlog. Such a fleet counts as stable "
        "for the paper's claims. In every table, the result of our test is in the column 'stability'."
    )
    caption = f"The two tests disagree on {differs.sum()} of the {len(differs)} settings of Figure 3."
    return Section("Our own test of stability", [explanation, Table("stability-tests", caption, rows)])


def _warm_up(m: Measured) -> "Figure":
    figure, panels = _figure(1, 2)
    for axes, (policy, rows) in zip(panels, m.warm_ups.groupby("policy", sort=False), strict=True):
        for row, dashes in zip(rows.itertuples(), ("-", "--", "-.", ":"), strict=True):
            curve = m.welch[row.Index]
            axes.plot(curve.index, curve, linestyle=dashes, label=f"{row.drones} drones")
        axes.set(title=policy, xlabel="Order number", ylabel=_MEAN, ylim=(0, None))
    _legend(figure, panels[0])
    return figure


def _fleets(m: Measured) -> "Figure":
    figure, panels = _figure(2, 2)
    for axes, depots in zip(panels, m.depot_counts, strict=False):
        _policies(axes, m.fleets[m.fleets["depots"] == depots], "drones", m.least_min(depots))
        busy = m.frontier.service.busy_drones(m.design(depots).mean_distance_km)
        axes.axvspan(0, busy, color=_IMPOSSIBLE, zorder=0)
        axes.set(title=counted(depots, "depot"), xlabel="Drones", xlim=(2, 25))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[2, 4]))
    _legend(figure, panels[0])
    return figure


def _rates(m: Measured) -> "Figure":
    figure, (axes,) = _figure(1, 1)
    _policies(axes, m.rates, "orders_per_min", m.least_min(4))
    axes.axvspan(m.most_orders_per_min, 1.05, color=_IMPOSSIBLE, zorder=0)
    axes.set(xlabel="Orders per minute", xlim=(0, 1.05))
    _legend(figure, axes)
    return figure


def _thresholds(m: Measured) -> "Figure":
    figure, (axes,) = _figure(1, 1)
    for (depots, rows), marker in zip(m.thresholds.groupby("depots"), "os^", strict=False):
        axes.plot(rows["drones_per_depot"], rows["stable_load"], marker, label=counted(depots, "depot"))
    exponent, _ = fit_exponent(m.thresholds["drones_per_depot"], m.thresholds["stable_load"])
    along = np.linspace(0, m.thresholds["drones_per_depot"].max(), 200)
    for name, value, dashes in (("our fit", exponent, "-"), ("published", PUBLISHED_EXPONENT, "--")):
        axes.plot(
            along, stable_load(along, value), dashes, color=COLOURS["muted"], label=f"{name}, {value:.2f}"
        )
    axes.set(xlabel="Drones per depot", ylabel="Highest stable load factor", xlim=(0, None), ylim=(0, 1.05))
    _legend(figure, axes)
    return figure


def _expenditure(m: Measured) -> "Figure":
    figure, (axes,) = _figure(1, 1)
    right, top = 380, 6
    thousands, minutes = _steps(staircase(m.frontier.designs), right, top)
    axes.fill_between(thousands, minutes, step="post", color=_IMPOSSIBLE, zorder=0, label="impossible")
    axes.step(
        *_steps(staircase(m.frontier.shape_free), right, top),
        ":",
        where="post",
        color=COLOURS["muted"],
        label="bound with ideal sites",
    )
    for policy in ("fjw-delta", OURS):
        rows = m.fleets[(m.fleets["policy"] == policy) & m.fleets["passes_paper_test"]]
        colour, marker = _LOOKS[policy]
        axes.plot(
            rows["expenditure"] / 1000, rows["mean_min"], marker, color=colour, markersize=5, label=policy
        )
    for depots in m.depot_counts:
        corner = m.design(depots)
        at = (corner.expenditure / 1000, corner.least_delivery_min)
        axes.annotate(
            counted(depots, "depot"),
            at,
            xytext=(-3, -13),
            ha="right",
            textcoords="offset points",
            size="small",
        )
    axes.set(xlabel="Expenditure (thousands of dollars)", ylabel=_MEAN, xlim=(0, right), ylim=(0, top))
    _legend(figure, axes)
    return figure


def _steps(corners: list[DepotBounds], right: float, top: float) -> tuple[list[float], list[float]]:
    """A staircase in thousands of dollars and minutes, carried on to the edges of the chart."""
    thousands = [corner.expenditure / 1000 for corner in corners]
    minutes = [corner.least_delivery_min for corner in corners]
    return [0, *thousands, max(right, thousands[-1])], [top, *minutes, minutes[-1]]


def _policies(axes: "Axes", settings: pd.DataFrame, across: str, least_min: float) -> None:
    for policy, rows in settings.groupby("policy", sort=False):
        colour, marker = _LOOKS[policy]
        axes.plot(
            rows[across],
            rows["mean_min"],
            marker=marker,
            color=colour,
            markersize=5,
            linewidth=1,
            label=policy,
        )
        axes.vlines(
            rows[across],
            rows["low_min"].clip(lower=least_min),
            rows["high_min"],
            color=colour,
            linewidth=1,
            alpha=0.4,
        )
    floor = 0.75 * least_min
    axes.axhspan(floor, least_min, color=_IMPOSSIBLE, zorder=0)
    top = 1.5 * np.nanmax([*settings["mean_min"], 2 * least_min])
    axes.set(yscale="log", ylabel=_MEAN, ylim=(floor, top))
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())


def _figure(rows: int, columns: int) -> tuple["Figure", list["Axes"]]:
    figure, _ = new_figure(rows, columns)
    return figure, figure.axes


def _legend(figure: "Figure", axes: "Axes") -> None:
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(
        handles, labels, loc="outside upper center", ncols=len(labels), frameon=False, columnspacing=1
    )
