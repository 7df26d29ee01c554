"""The savings map: where drones on trucks reduce costs, by how much, and how many each truck should carry."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import folium
import numpy as np
import shapely

from dronegis.english import counted
from dronegis.geo.projection import unwrapped
from dronegis.palette import COLOURS, class_colours, class_labels
from dronegis.viz.base_layers import BaseLayers
from dronegis.viz.packing import Json, single_parts
from dronegis.viz.page import PageTemplate

if TYPE_CHECKING:
    from dronegis.study.savings import Cell, Survey
    from dronegis.theory.swath import SwathDesign

SAVING_RAMP = ("#cfe8a9", "#7fcdbb", "#2f9fc4", "#2259a5", "#14215f")
"""The colours, from the smallest saving to the largest."""
TRUCKS_ALONE, OUT_OF_REACH = "#c4bdb0", COLOURS["low_charge"]

_PAGE = PageTemplate(
    template="savings.html", styles=("page.css", "savings.css"), scripts=("savings",), function="showSavings"
)


def draw_savings(survey: Survey) -> folium.Map:
    """Draw a map of how much drones on trucks would save in each part of a city, compared with trucks alone.

    The city is divided into square cells. A cell's colour shows the saving, either in per cent of the cost of a
    delivery or in the scenario's currency per km². Its number is the best number of drones per truck. The values
    come from the formulas of Campbell et al. (2017), not from a simulation.

    Args:
        survey: The result of `dronegis.study.savings.survey(scenario)`.

    Returns:
        A `folium.Map` that works offline. Write it with `.save("savings.html")`, or show it in a notebook.
    """
    designs = [survey.best_in(cell) for cell in survey.cells]
    served = [(cell, best) for cell, best in zip(survey.cells, designs, strict=True) if best]
    views = (
        _Colouring.of(
            "Saving per delivery", "%", [best.saving_percent if best else None for best in designs]
        ),
        _Colouring.of(
            "Saving per km²",
            f" {survey.scenario.costs.currency}",
            [best.saving_per_area if best else None for best in designs],
        ),
    )
    data = {
        "depots": unwrapped(survey.city.projection.to_lonlat(survey.depots_xy), survey.city.projection.lon)[
            :, ::-1
        ].tolist(),
        "cells": [_pack_cell(survey, *pair) for pair in zip(survey.cells, designs, strict=True)],
        "fills": [view.fills for view in views],
    }
    fields = {
        "survey": survey,
        "money": survey.scenario.costs.money,
        "views": views,
        "deliveries": sum(cell.deliveries for cell in survey.cells),
        "paying": [cell.deliveries for cell, best in served if best.drones],
        "saving": sum(cell.deliveries * best.saving for cell, best in served),
        "truck_only_cost": sum(cell.deliveries * best.truck_only_cost for cell, best in served),
        "drone_counts": sorted({math.ceil(best.drones) for _, best in served if best.drones}),
    }
    return _PAGE.draw(BaseLayers.of_city(survey.city), data, fields)


@dataclass(frozen=True)
class _Colouring:
    """One way of colouring the cells, which the reader can choose on the page."""

    title: str
    fills: list[str]
    """The colour of each cell."""
    legend: dict[str, str]
    """What each colour means."""

    @classmethod
    def of(cls, title: str, unit: str, savings: Sequence[float | None]) -> _Colouring:
        gains = [saving for saving in savings if saving]
        quantiles = np.percentile(gains, [20, 40, 60, 80]).tolist() if gains else []
        breaks = sorted(
            edge for edge in {float(f"{q:.2g}") for q in quantiles} if min(gains) < edge < max(gains)
        )
        ramp, greatest = class_colours(breaks, SAVING_RAMP), float(f"{max(gains, default=0):.2g}")
        labels = class_labels(breaks, unit) if breaks else [f"About {greatest:,g}{unit}"]

        def fill(saving: float | None) -> str:
            if saving is None:
                return OUT_OF_REACH
            return ramp[np.searchsorted(breaks, saving, side="right")] if saving else TRUCKS_ALONE

        fills = [fill(saving) for saving in savings]
        legend = {OUT_OF_REACH: "Too far for one shift", TRUCKS_ALONE: "Trucks alone"}
        legend |= dict(zip(ramp, labels, strict=True))
        return cls(title, fills, {colour: label for colour, label in legend.items() if colour in fills})


def _pack_cell(survey: Survey, cell: Cell, best: SwathDesign | None) -> Json:
    money, shape = survey.scenario.costs.money, survey.city.projection.geometry_to_lonlat(cell.shape)
    drones, middle = math.ceil(best.drones) if best else 0, shape.representative_point()
    facts = {
        "Deliveries": f"{cell.deliveries:,.1f}, or {cell.deliveries / cell.area_km2:,.1f} per km²",
        "Round trip from depot": f"{cell.linehaul_km:,.1f} km",
    }
    verdict = "Too far for one shift"
    if best:
        verdict = "Trucks alone are cheapest"
        facts["By truck alone"] = f"{money(best.truck_only_cost)} per delivery"
    if best and drones:
        verdict = f"{counted(drones, 'drone')} per truck: {best.saving_percent:.1f}% cheaper"
        facts["With drones"] = f"{money(best.cost)} per delivery"
        facts["Saving"] = f"{money(best.saving_per_area)} per km²"
        facts["Swath (strip) width"] = f"{1000 * best.width:,.0f} m"
    return {
        "rings": [
            [shapely.get_coordinates(ring)[:, ::-1].round(6).tolist() for ring in shapely.get_rings(part)]
            for part in single_parts([shape], 2)
        ],
        "middle": [round(middle.y, 6), round(middle.x, 6)],
        "drones": drones,
        "verdict": verdict,
        "facts": facts,
    }
