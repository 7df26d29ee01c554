"""A chart of when drones can fly: by month, by hour of the day and by cause."""

import calendar
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from dronegis.arrays import Floats
from dronegis.palette import COLOURS, DELIVERY_RAMP
from dronegis.viz.charts import literal, new_figure
from dronegis.weather.flyability import Flyability, shares_of
from dronegis.weather.limits import CAUSES

_CAUSE_COLOURS = {
    "wind": DELIVERY_RAMP[4],
    "gusts": "#b58bc9",
    "rain": COLOURS["drone"],
    "cold": "#a8d8f0",
    "heat": COLOURS["low_charge"],
}
_HOUR_LABEL = "Hour of the day (local time)"


def weather_chart(flyability: Flyability, name: str) -> Figure:
    """Draw the grounded hours by month and by hour of the day, and the flyable share of each month and hour.

    Args:
        flyability: The counted hours.
        name: The name of the weather file, for the title.
    """
    figure, grid = new_figure(columns=3)
    figure.set_size_inches(13, 4.6)
    by_month, by_hour, by_both = grid[0]
    months = list(calendar.month_abbr[1:])
    _stack_causes(by_month, flyability.by_month, "Grounded hours by month")
    by_month.set_xticks(range(12), months, fontsize=8)
    by_month.set_ylabel("Share of hours")
    _stack_causes(by_hour, flyability.by_hour, "Grounded hours by time of day")
    by_hour.set_xticks(range(0, 24, 3))
    by_hour.set_xlabel(_HOUR_LABEL)
    highest = max(np.nanmax(1 - shares[:, 0]) for shares in (flyability.by_month, flyability.by_hour))
    for axes in (by_month, by_hour):
        axes.set_ylim(0, min(max(1.05 * highest, 0.05), 1))
    if flyability.shares[1:].any():
        figure.legend(*by_month.get_legend_handles_labels(), loc="outside lower left", ncols=5, frameon=False)
    _draw_flyable_shares(figure, by_both, shares_of(flyability.hours)[:, :, 0], months)
    title = f"{flyability.headline}\n{literal(name[:60])}: {flyability.limits}"
    title = "\n".join([title, *flyability.warnings])
    figure.suptitle(title, color=COLOURS["ink"], x=0.01, ha="left")
    return figure


def _stack_causes(axes: Axes, shares: Floats, title: str) -> None:
    positions, below = np.arange(len(shares)), np.zeros(len(shares))
    for cause, heights in zip(CAUSES, np.nan_to_num(shares[:, 1:]).T, strict=True):
        if heights.any():
            axes.bar(positions, heights, bottom=below, color=_CAUSE_COLOURS[cause], label=cause.capitalize())
            below = below + heights
    # Without a mark, a month with no data would look like one in which drones are never grounded.
    for position in positions[np.isnan(shares[:, 0])]:
        axes.axvspan(position - 0.5, position + 0.5, color=COLOURS["outside"], linewidth=0)
    if np.isnan(shares).any():
        title += "\nGrey: closed, or no data"
    axes.set_title(title, fontsize=10, loc="left")
    axes.set_xlim(-0.6, len(shares) - 0.4)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.locator_params(axis="y", steps=[1, 2, 5, 10], nbins=6)
    axes.grid(axis="x", visible=False)


def _draw_flyable_shares(figure: Figure, axes: Axes, shares: Floats, months: Sequence[str]) -> None:
    image = axes.imshow(shares, vmin=0, vmax=1, cmap="viridis", aspect="auto")
    axes.set_facecolor(COLOURS["outside"])
    axes.set_yticks(range(12), months, fontsize=8)
    axes.set_xticks(range(0, 24, 3))
    axes.set_xlabel(_HOUR_LABEL)
    axes.set_title("Flyable hours by month and time of day", fontsize=10, loc="left")
    axes.grid(visible=False)
    figure.colorbar(image, ax=axes, format=PercentFormatter(1))
