"""What a picture can show of a whole run: its deliveries, the population, the ground risk or the noise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import shapely

from dronegis.errors import InputError
from dronegis.palette import COLOURS, DeliveryScale
from dronegis.viz import panel, screening
from dronegis.viz.deliveries import cell_borders
from dronegis.viz.flights import RiskGroup, risk_groups
from dronegis.viz.pictures import symbols
from dronegis.viz.pictures.map_frame import MapFrame
from dronegis.viz.pictures.sheet import Key
from dronegis.viz.pictures.text import MM_PER_POINT
from dronegis.viz.shaded_areas import ShadedArea, noise_areas, population_areas

if TYPE_CHECKING:
    from dronegis.results import Run

_ROUTES = {"drone": ("Flight", 0.45), "truck": ("Truck route", 1.0), "feeder": ("Feeder route", 1.8)}
"""The label and the width in points of each kind of vehicle's lines."""
_TRANSLUCENT = "c0"
_NEEDS = {
    "population": "demand.population or demand.population_total",
    "risk": "a population, drones.size_m, drones.top_speed_kmh and at least one flight",
    "noise": "drones.noise_sel_db and at least one flight",
}


@dataclass(frozen=True)
class View:
    """One subject of a map, with its legend.

    Attributes:
        heading: The heading of the legend.
        classes: What the colours mean.
        other_keys: What the other symbols mean.
        hints: Sentences to put under the legend.
        draw: Draws the subject on the base map.
        with_hills: Whether hill shading is drawn. It would change the colours of shaded areas.
    """

    heading: str
    classes: list[Key]
    other_keys: list[Key]
    hints: list[str]
    draw: Callable[[MapFrame], None]
    with_hills: bool = False


def views_of(run: Run, only: str | None = None) -> list[View]:
    """Every view that a run has, beginning with its deliveries, or `only` one of them.

    Raises:
        InputError: If the run does not have the view that is asked for.
    """
    builders = {"deliveries": _deliveries, "population": _population, "risk": _risk, "noise": _noise}
    views = [view for name, build in builders.items() if only in (None, name) and (view := build(run))]
    if only and not views:
        raise InputError(f"this run has no {only} view, which needs {_NEEDS[only]}")
    return views


def order_size_pt(frame: MapFrame) -> float:
    """The size of an order's symbol. It is smaller where the orders lie closer together on the paper."""
    xy_mm = frame.xy(frame.run.orders.geometry) / frame.m_per_mm
    square_mm = 10
    covered_mm2 = len(np.unique(xy_mm // square_mm, axis=0)) * square_mm**2
    spacing_pt = np.sqrt(covered_mm2 / max(len(xy_mm), 1)) / MM_PER_POINT
    return float(np.clip(0.4 * spacing_pt, 1.8, symbols.LEGEND_SIZE_PT))


def _deliveries(run: Run) -> View:
    scale, summary = DeliveryScale.fit(run.orders["net_delivery_min"]), run.summary
    classes = [
        Key(row.label, symbols.delivered("drone", row.colour), f"{row.orders:,}")
        for row in panel.legend_rows(run, scale)
    ]
    if summary["undelivered"]:
        classes.append(Key("Not delivered", symbols.undelivered(), f"{summary['undelivered']:,}"))
    if summary["pending"]:
        classes.append(Key("Still waiting", symbols.waiting(), f"{summary['pending']:,}"))
    keys = []
    for kind in (row.kind for row in panel.fleet_rows(run)):
        if kind != "feeder":
            keys.append(Key(f"By {kind}", symbols.delivered(kind, COLOURS["building"])))
        keys.append(Key(_ROUTES[kind][0], symbols.line(COLOURS[kind], _ROUTES[kind][1])))
    if _has_cells(run):
        keys.append(Key("Depot area", symbols.CELL_BORDER))
    hints = [f"The net time counts {hint.lower()}"] if (hint := panel.time_hint(run)) else []
    if terrain_line := panel.terrain_line(run):
        hints.append(f"{terrain_line} Steeper ground is darker.")
    return View(
        panel.time_heading(run), classes, keys, hints, partial(_draw_deliveries, scale), with_hills=True
    )


def _has_cells(run: Run) -> bool:
    return len(run.cells) > 1 and run.scenario.area.random_distances is None


def _draw_deliveries(scale: DeliveryScale, frame: MapFrame) -> None:
    run = frame.run
    for kind, (_, width_pt) in _ROUTES.items():
        legs = run.feeder_legs if kind == "feeder" else run.legs[run.legs["kind"] == kind]
        legs = legs[legs["km"] > 0]
        alpha = _opacity(frame, legs["km"].sum(), width_pt)
        frame.lines(legs.geometry, color=COLOURS[kind], linewidth=width_pt, alpha=alpha)
    if _has_cells(run):
        frame.lines(cell_borders(run), **symbols.CELL_BORDER)
    orders, size_pt = run.orders, order_size_pt(frame)
    xy, time_class = frame.xy(orders.geometry), scale.classify(orders["net_delivery_min"])
    is_delivered = (orders["status"] == "delivered").to_numpy()
    # The slowest deliveries come last, so that an address shows its slowest one.
    for index, colour in enumerate(scale.colours):
        for kind in ("drone", "truck"):
            chosen = is_delivered & (time_class == index) & (orders["kind"] == kind).to_numpy()
            frame.points(xy[chosen], symbols.delivered(kind, colour, size_pt))
    frame.points(xy[orders["status"] == "pending"], symbols.waiting(size_pt))
    frame.points(xy[orders["status"] == "undelivered"], symbols.undelivered(size_pt))


def _opacity(frame: MapFrame, km: float, width_pt: float) -> float:
    """The more of the map that lines would cover, the fainter each one is."""
    ink_mm2 = 1000 * km / frame.m_per_mm * width_pt * MM_PER_POINT
    return float(np.clip(0.03 * frame.box.width * frame.box.height / max(ink_mm2, 1), 0.04, 0.5))


def _population(run: Run) -> View | None:
    if run.population is None:
        return None
    areas = population_areas(run.population, run.area)
    heading = f"{'Estimated people' if run.summary['population_is_estimate'] else 'People'} per km²"
    return View(
        heading, _swatches(areas), [], screening.panel_texts(run).population, partial(_draw_areas, areas)
    )


def _noise(run: Run) -> View | None:
    if run.noise is None:
        return None
    areas, loudest = noise_areas(run.noise), screening.loudest_place(run.summary)
    classes, texts = _swatches(areas), screening.panel_texts(run)
    if loudest:
        classes.append(Key(loudest["label"], symbols.LOUDEST_PLACE))

    def draw(frame: MapFrame) -> None:
        _draw_areas(areas, frame)
        if loudest:
            # The ring is large, because the loudest place is usually at a depot, whose symbol lies on top.
            place = frame.xy([shapely.Point(loudest["lon"], loudest["lat"])])
            frame.points(place, symbols.LOUDEST_PLACE | {"ms": 20})

    hints = texts.noise
    if texts.exposed and len(texts.exposed[0]) > 2:
        (_, who, _), *rows = texts.exposed
        hints = [f"{who}: {', '.join(f'{count} above {level}' for level, count, _ in rows)}.", *hints]
    return View("Day-night noise level (DNL) of the drones", classes, [], hints, draw)


def _risk(run: Run) -> View | None:
    if not (groups := risk_groups(run.flights)):
        return None
    classes = [Key(group.label, symbols.line(group.colour, 2), group.amount) for group in groups]
    hints = screening.panel_texts(run).risk
    return View("Flights by intrinsic ground risk class", classes, [], hints, partial(_draw_flights, groups))


def _draw_flights(groups: list[RiskGroup], frame: MapFrame) -> None:
    assert frame.run.flights is not None
    lines, width_pt = np.array(frame.run.flights.geometry), 0.4
    km_per_flight = frame.run.summary["drone_km"] / len(lines)
    # Flights over unknown land lie at the bottom, and the highest known class on top.
    for group in sorted(groups, key=lambda group: group.colour != COLOURS["unknown"]):
        alpha = 2 * _opacity(frame, km_per_flight * len(group.rows), width_pt)
        frame.lines(lines[group.rows], color=group.colour, linewidth=width_pt, alpha=alpha)


def _swatches(areas: list[ShadedArea]) -> list[Key]:
    return [Key(area.label, symbols.swatch(area.colour + _TRANSLUCENT), area.amount) for area in areas]


def _draw_areas(areas: list[ShadedArea], frame: MapFrame) -> None:
    for area in areas:
        frame.polygons(area.polygons, area.colour + _TRANSLUCENT)
