"""Figures 5 to 12. Lines are ours; rings are the values that the paper's tables and text give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from dronegis.palette import COLOURS
from dronegis.reproduce.truck_and_drone import published
from dronegis.reproduce.truck_and_drone.tables import DENSITIES, SPARSEST, paper_design
from dronegis.viz.charts import new_figure
from dronegis.viz.report import Chart

_PRICES = np.linspace(0, 0.9, 181).tolist()
_DENSITIES = np.geomspace(SPARSEST, 500, 80).tolist()
_RING = {"linestyle": "", "marker": "o", "fillstyle": "none", "color": COLOURS["ink"], "label": "published"}
_PRICE_LABEL, _SAVING_LABEL = "Drone cost ($ per mile)", "Saving per delivery (%)"


@dataclass(frozen=True)
class _Curve:
    label: str
    drone_price: float
    extra: float
    most: int = 8

    def in_table_3(self) -> list[tuple[float, float]]:
        """The published density and saving at the ends of the suburban range, over which savings fall."""
        row = published.TABLE_3[1 if self.most == 8 else self.most, self.most, self.extra].split()
        values, (low, high) = dict(zip(published.TABLE_3_CASES, row, strict=True)), DENSITIES["suburban"]
        cases = {low: (self.drone_price, "suburban", "most"), high: (self.drone_price, "suburban", "least")}
        return [(density, float(values[case])) for density, case in cases.items() if case in values]


def charts() -> list[Chart]:
    """The eight figures."""
    found = [
        Chart("figure-5", "Figure 5. Savings at a density of 10, with s_d = 0.", _savings_by_price()),
        Chart(
            "figure-6",
            "Figure 6. The best swath width and number of drones in the same setting.",
            _design_by_price(),
        ),
    ]
    by_stop = [_Curve(f"s_d = {extra:g}", 0.1, extra) for extra in (-0.2, -0.1, 0, 0.1)]
    for number, setting, curves in (
        (7, "s_d = -0.1", _by_price(-0.1)),
        (9, "s_d = 0", _by_price(0)),
        (11, "c_d = 0.1", by_stop),
    ):
        each = (
            f"Figure {number}. Savings with {setting}. The first step is where the linehaul starts to count."
        )
        area = f"Figure {number + 1}. The same savings per square mile."
        rings = [point for curve in curves for point in curve.in_table_3()]
        area_rings = [(500, 45.9), (500, 57.1), (500, 72.1)] if number == 7 else []
        found += [
            Chart(f"figure-{number}", each, _by_density(curves, rings, by_area=False)),
            Chart(f"figure-{number + 1}", area, _by_density(curves, area_rings, by_area=True)),
        ]
    return found


def _by_price(extra: float) -> list[_Curve]:
    return [
        *(_Curve(f"c_d = {price:g}", price, extra) for price in (0.01, 0.1, 0.3)),
        *(_Curve(f"c_d = 0.1, n = {drones}", 0.1, extra, drones) for drones in (2, 1)),
    ]


def _savings_by_price() -> Figure:
    figure, ((axes,),) = new_figure()
    for fewest, most in (1, 8), (1, 1), (2, 2), (5, 5):
        savings = [paper_design(10, price, 0, fewest, most).saving_percent for price in _PRICES]
        label, style = (f"n = {most}", "--") if fewest == most else ("best of 1 to 8", "-")
        axes.plot(_PRICES, savings, style, label=label)
    axes.plot(published.TABLE_2_DRONE_PRICES, np.array(published.TABLE_2[0][0].split(), float), **_RING)
    axes.set(xlabel=_PRICE_LABEL, ylabel=_SAVING_LABEL, ylim=(-5, 42))
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def _design_by_price() -> Figure:
    figure, ((widths, counts),) = new_figure(1, 2)
    designs = [paper_design(10, price, 0, fewest=0) for price in _PRICES]
    widths.plot(_PRICES, [each.width for each in designs])
    widths.set(xlabel=_PRICE_LABEL, ylabel="Swath width (miles)", ylim=(0, None))
    counts.step(_PRICES, [each.drones for each in designs], where="mid", label="ours")
    counts.plot(published.TABLE_2_DRONE_PRICES, np.array(published.TABLE_2[0][1].split(), int), **_RING)
    counts.set(xlabel=_PRICE_LABEL, ylabel="Drones per truck")
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def _by_density(curves: Sequence[_Curve], rings: Sequence[tuple[float, float]], by_area: bool) -> Figure:
    figure, ((axes,),) = new_figure()
    for curve in curves:
        fewest = 1 if curve.most == 8 else curve.most
        designs = [
            paper_design(each, curve.drone_price, curve.extra, fewest, curve.most) for each in _DENSITIES
        ]
        savings = [each.saving_per_area if by_area else each.saving_percent for each in designs]
        axes.plot(_DENSITIES, savings, "-" if curve.most == 8 else "--", label=curve.label)
    if rings:
        axes.plot(*zip(*rings, strict=True), **_RING)
    axes.set(
        xlabel="Deliveries per square mile",
        xscale="linear" if by_area else "log",
        ylabel="Saving ($ per square mile)" if by_area else _SAVING_LABEL,
    )
    figure.legend(loc="outside right upper", frameon=False)
    return figure
