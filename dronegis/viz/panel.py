"""The content of the panel beside the map: the main results, the legend and notes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from dronegis.english import counted
from dronegis.files.reading_report import FULL_REPORT
from dronegis.viz.deliveries import used_pickups

if TYPE_CHECKING:
    from dronegis.palette import DeliveryScale
    from dronegis.results import Run
    from dronegis.scenario import Costs
    from dronegis.viz.excerpt import Excerpt

_NO_FIGURE = "\N{EN DASH}"


@dataclass(frozen=True)
class Figure:
    """One of the main results, formatted as text."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""


@dataclass(frozen=True)
class FleetRow:
    """The work of one kind of vehicle, formatted as text."""

    kind: str
    label: str
    parcels: str
    km: str
    busy: str
    on_time: str = ""
    """The share of its deliveries that were on time. It is given for a mixed fleet with late deliveries."""


@dataclass(frozen=True)
class LegendRow:
    """A class of delivery time, and the number of orders in it."""

    label: str
    colour: str
    orders: int


def subtitle(run: Run) -> str:
    """Describe the depots and the fleet in one line, such as "4 depots, 12 drones, 1 truck"."""
    kinds, roles = run.vehicles["kind"], run.depots["role"]
    hubs = (roles == "hub").sum()
    counts = {
        "warehouse" if hubs else "depot": len(roles) - hubs,
        "hub": hubs,
        "pickup": len(used_pickups(run)),
        "drone": (kinds == "drone").sum(),
        "truck": (kinds == "truck").sum(),
    }
    return ", ".join(counted(n, noun) for noun, n in counts.items() if n)


def presets_line(run: Run) -> str:
    """Name the types of the vehicles, such as "Vehicles: light-winged, van". The text is empty without presets."""
    tables = (("drone", run.scenario.drones), ("truck", run.scenario.trucks))
    names = [table.preset for kind, table in tables if (run.vehicles["kind"] == kind).any()]
    return f"Vehicles: {', '.join(filter(None, names))}" if any(names) else ""


def days_line(run: Run) -> str:
    """Give the working days and their paid hours. The text is empty if the run is one day that never closes."""
    summary = run.summary
    if summary.get("open_hours") is None:
        return ""
    return f"{counted(summary['days'], 'working day')}, {summary['paid_hours']:,.1f} paid hours"


def terrain_line(run: Run) -> str:
    """Give the range of the ground's height at the depots and the orders. The text is empty without terrain."""
    if run.terrain is None:
        return ""
    places = shapely.get_coordinates([*run.depots.geometry, *run.orders.geometry])
    heights_m = run.terrain.height_m(places)
    lowest_m, highest_m = round(np.nanmin(heights_m)), round(np.nanmax(heights_m))
    return f"Depots and customers lie {lowest_m:,} to {highest_m:,} m above sea level."


def source_line(run: Run) -> str:
    """Say how the run was made."""
    scenario = run.scenario
    return (
        f"Simulated with dronegis. Dispatch policy {scenario.dispatch.policy}, random seed {scenario.seed}."
    )


def time_heading(run: Run) -> str:
    """Name the time by which the orders are coloured."""
    return "Net delivery time" if _net_times_differ(run) else "Time from order to delivery"


def time_hint(run: Run) -> str:
    """Explain the net delivery time. The text is empty if that is the same as the time from order to delivery."""
    if not _net_times_differ(run):
        return ""
    return "From when the order could first be served: it is ready, and its window and the depots are open."


def _net_times_differ(run: Run) -> bool:
    """Say whether some orders could not be served when they were placed, so that their net time is shorter."""
    return bool((run.orders["delivery_min"] - run.orders["net_delivery_min"] > 0.01).any())


def headline_figures(run: Run) -> list[Figure]:
    """Return the main results: orders delivered, delivery time, share on time and cost."""
    summary, costs = run.summary, run.scenario.costs
    p95_min, on_time_share = summary["delivery_min_p95"], summary["on_time_share"]
    on_time = Figure("On time", _NO_FIGURE, detail="no deadlines")
    if on_time_share is not None and run.orders["deadline_min"].notna().any():
        on_time = Figure("On time", _percent(on_time_share), "%", f"{summary['on_time']:,} by their deadline")
    return [
        Figure("Delivered", f"{summary['delivered']:,}", detail=f"of {summary['orders']:,} orders"),
        Figure(
            "Mean delivery time",
            _number(summary["delivery_min_mean"]),
            "" if p95_min is None else "min",
            "" if p95_min is None else f"95% within {_number(p95_min)} min",
        ),
        on_time,
        Figure(
            "Cost per delivery",
            _money(summary["cost_per_delivery"], costs, decimals=2),
            detail=f"{_money(summary['cost'], costs, decimals=0)} in total",
        ),
    ]


def fleet_rows(run: Run) -> list[FleetRow]:
    """Describe the work of each kind of vehicle in the run."""
    summary = run.summary
    on_time = {kind: summary.get(f"{kind}_on_time_share") for kind in ("drone", "truck")}
    is_compared = None not in on_time.values() and summary["on_time"] < summary["delivered"]
    rows = [
        FleetRow(
            kind=kind,
            label=f"{kind.capitalize()}s",
            parcels=f"{summary[f'delivered_by_{kind}']:,}",
            km=f"{summary[f'{kind}_km']:,.0f}",
            busy=_NO_FIGURE if (busy := summary[f"{kind}_utilisation"]) is None else f"{busy:.0%}",
            on_time=f"{_percent(share)}%" if is_compared and share is not None else "",
        )
        for kind, share in on_time.items()
        if (run.vehicles["kind"] == kind).any()
    ]
    if len(run.feeder_legs):
        rows.append(
            FleetRow(
                "feeder", "Feeders", f"{summary['feeder_parcels']:,}", f"{summary['feeder_km']:,.0f}", busy=""
            )
        )
    return rows


def legend_rows(run: Run, scale: DeliveryScale) -> list[LegendRow]:
    """The classes of net delivery time, counted over the whole run."""
    minutes = run.orders["net_delivery_min"].dropna()
    if minutes.empty:
        return []
    counts = np.bincount(scale.classify(minutes), minlength=len(scale.labels))
    return [LegendRow(*row) for row in zip(scale.labels, scale.colours, counts.tolist(), strict=True)]


def excerpt_note(run: Run, shown: Excerpt) -> str:
    """Say which part of the run the page shows. The text is empty if it shows the whole run."""
    parts = []
    if shown.omits_orders:
        parts.append(f"the first {len(shown.orders):,} of {len(run.orders):,} orders")
    if shown.omits_legs:
        parts.append(f"vehicles for the first {_number(shown.end_min / 60)} hours")
    return f"The map shows {', and '.join(parts)}. The numbers cover the whole run." if parts else ""


def skipped_note(run: Run) -> str:
    """Warn that parts of the user's files were left out. The text is empty if nothing was."""
    titles = [f"{report.title}." for report in run.input_reports if report.skipped]
    return " ".join([*titles, f"{FULL_REPORT} lists what was skipped."]) if titles else ""


def _number(value: float | None) -> str:
    return _NO_FIGURE if value is None else f"{value:,.{0 if value >= 100 else 1}f}"


def _percent(share: float) -> str:
    """Format a share in per cent. A share just below 1 gets a decimal, so that it is never shown as 100."""
    return f"{100 * share:.0f}" if share < 0.99 or share == 1 else f"{min(100 * share, 99.9):.1f}"


def _money(amount: float | None, costs: Costs, decimals: int) -> str:
    return _NO_FIGURE if amount is None else costs.money(amount, decimals)
