"""A picture of a whole run, for print."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib.style
from matplotlib.figure import Figure

from dronegis.results.text import weather_text
from dronegis.viz import panel, screening
from dronegis.viz.pictures.map_frame import MapFrame, site_keys, zone_keys
from dronegis.viz.pictures.sheet import SMALL_PT, Box, Column, Key, Sheet
from dronegis.viz.pictures.signature import SIGNATURE
from dronegis.viz.pictures.views import View, views_of

if TYPE_CHECKING:
    from dronegis.results import Run

_DPI = 300
_WIDTH_MM, _HEIGHT_MM = 297, 210
"""A4 in landscape. The sheet becomes longer if its legend needs that, or if it has several views."""
_MARGIN_MM = 9
_GAP_MM = 7
_PANEL_MM = 68
_SMALL_MAP_MM = 105


def write_png(run: Run, path: Path, view: str | None = None) -> None:
    """Write the picture of `draw_picture` as a PNG file. The user's settings of matplotlib are ignored."""
    with matplotlib.style.context("default"):
        draw_picture(run, view).savefig(path, format="png", metadata={"Software": SIGNATURE})


def draw_picture(run: Run, view: str | None = None) -> Figure:
    """Draw a large map beside the run's main figures and a legend.

    Args:
        run: The run.
        view: One of "deliveries", "population", "risk" and "noise". By default, the large map shows the deliveries,
            and the other views that the run has are smaller maps below it.

    Raises:
        InputError: If the run does not have that view.
    """
    main, *others = views_of(run, view)
    sheet = Sheet(_WIDTH_MM, _HEIGHT_MM, _DPI)
    column = Column(sheet, _MARGIN_MM, _MARGIN_MM - 1, _PANEL_MM)
    _write_results(column, run)
    _write_legend(column, main, site_keys(run), zone_keys(run))
    column.top = max(column.top + 3, _HEIGHT_MM - _MARGIN_MM - 6)
    column.paragraph(panel.source_line(run), SMALL_PT, max_lines=3)
    bottom = max(column.top - 1, _HEIGHT_MM - _MARGIN_MM)
    maps = [(main, _beside_panel(_MARGIN_MM, bottom))]
    if others:
        boxes, bottom = _lay_out_row(sheet, others, bottom + _GAP_MM)
        maps += zip(others, boxes, strict=True)
    sheet.set_height(bottom + _MARGIN_MM)
    for each, box in maps:
        frame = MapFrame(sheet, box, run)
        frame.draw_base(each.with_hills)
        frame.draw_zones()
        each.draw(frame)
        frame.draw_sites(11 if each is main else 8)
        frame.draw_scale_and_credit()
    return sheet.figure


def _beside_panel(top: float, bottom: float) -> Box:
    left = _MARGIN_MM + _PANEL_MM + _GAP_MM
    return Box(left, top, _WIDTH_MM - _MARGIN_MM - left, bottom - top)


def _lay_out_row(sheet: Sheet, views: list[View], top: float) -> tuple[list[Box], float]:
    """Write the legends of the smaller maps. Returns the boxes of these maps, and the bottom of the row."""
    if len(views) == 1:
        column = Column(sheet, _MARGIN_MM, top, _PANEL_MM)
        _write_legend(column, views[0])
        bottom = max(column.top, top + _SMALL_MAP_MM)
        return [_beside_panel(top, bottom)], bottom
    step = (_WIDTH_MM - 2 * _MARGIN_MM + _GAP_MM) / len(views)
    boxes = [
        Box(_MARGIN_MM + index * step, top, step - _GAP_MM, _SMALL_MAP_MM) for index in range(len(views))
    ]
    columns = [Column(sheet, box.left, top + box.height + 3, box.width) for box in boxes]
    for column, view in zip(columns, views, strict=True):
        _write_legend(column, view)
    return boxes, max(column.top for column in columns)


def _write_results(column: Column, run: Run) -> None:
    column.paragraph(run.title, 18, "ink", bold=True, max_lines=3)
    weather = weather_text(run.summary)
    for line in (panel.subtitle(run), panel.presets_line(run), panel.days_line(run)):
        column.paragraph(line)
    column.paragraph(f"Weather: {weather}" if weather else "")
    column.figures(panel.headline_figures(run) + screening.figures(run.summary))
    for note in filter(None, (screening.panel_texts(run).caveat, panel.skipped_note(run))):
        column.top += 1.5
        column.paragraph(note, SMALL_PT)
    column.rule()
    if fleet := panel.fleet_rows(run):
        for row in fleet:
            column.paragraph(f"{row.label}: {row.parcels} parcels, {row.km} km", colour="ink")
        column.rule()


def _write_legend(column: Column, view: View, sites: Sequence[Key] = (), zones: Sequence[Key] = ()) -> None:
    column.heading(view.heading)
    column.keys(view.classes)
    column.top += 2
    column.paired_keys([*view.other_keys, *sites])
    column.keys(zones, 7)
    column.top += 1
    column.paragraph(" ".join(view.hints), SMALL_PT, max_lines=12)
