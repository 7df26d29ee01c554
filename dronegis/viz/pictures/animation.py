"""An animation of a run, with a clock."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from dronegis.arrays import Floats
from dronegis.palette import COLOURS, DELIVERY_RAMP, DeliveryScale
from dronegis.viz import panel
from dronegis.viz.pictures import symbols
from dronegis.viz.pictures.clock import RunClock
from dronegis.viz.pictures.map_frame import MapFrame, site_keys, zone_keys
from dronegis.viz.pictures.sheet import MM_PER_INCH, SMALL_PT, Box, Column, Key, Sheet
from dronegis.viz.pictures.signature import SIGNATURE
from dronegis.viz.pictures.tracks import tracks_of
from dronegis.viz.pictures.views import order_size_pt

if TYPE_CHECKING:
    from dronegis.results import Run

FRAMES = 200
_FRAME_MS, _LAST_FRAME_MS = 100, 2500
_PX_PER_MM = 4.8
_WIDTH_MM, _HEIGHT_MM, _PANEL_MM, _MARGIN_MM = 200, 125, 60, 4
_VEHICLES = {"feeder": ("Feeder van", 1.6), "truck": ("Truck", 1.3), "drone": ("Drone", 0.8)}
"""The label of each kind of vehicle, and the width of its trail in points."""
_TRAILS = ((1, "a0"), (4, "50"), (10, "30"))
"""A trail fades: each part is so many frames long, and has this opacity. A large fleet has only the first part."""
_CROWDED_VEHICLES = 60
_MAP_COLOURS = 48
"""How many colours are chosen to suit the picture. Few colours make a small file."""


def write_gif(run: Run, path: Path, day: int | None = None) -> None:
    """Write a GIF file that plays a run in a loop.

    Args:
        run: The run.
        path: The file to write.
        day: The one day to play, counted from 1. By default all are played, without their nights.

    Raises:
        InputError: If nothing happens on that day.
    """
    clock = RunClock(run, day)
    with matplotlib.style.context("default"):
        animation = Animation(run, clock, clock.minutes(FRAMES))
        palette = _palette(animation.preview())
        first, *rest = (image.quantize(palette=palette, dither=Image.Dither.NONE) for image in animation)
    durations_ms = [_FRAME_MS] * len(rest) + [_LAST_FRAME_MS]
    first.save(
        path,
        format="GIF",
        save_all=True,
        append_images=rest,
        duration=durations_ms,
        loop=0,
        comment=SIGNATURE,
    )


class Animation:
    """The frames for some minutes of a run. The base map is drawn once, and each frame adds what has changed."""

    def __init__(self, run: Run, clock: RunClock, minutes: Floats) -> None:
        self.run, self.clock, self.minutes = run, clock, minutes
        self.scale = DeliveryScale.fit(run.orders["net_delivery_min"])
        orders = run.orders
        self.placed_min = orders["placed_min"].to_numpy(dtype=float)
        self.delivered_min = orders["delivered_min"].to_numpy(dtype=float, na_value=np.inf)
        self.is_undelivered = (orders["status"] == "undelivered").to_numpy()

        sheet = Sheet(_WIDTH_MM, _HEIGHT_MM, _PX_PER_MM * MM_PER_INCH)
        self.canvas = FigureCanvasAgg(sheet.figure)
        chart_box = self._write_panel(sheet)
        self._draw_chart(sheet, chart_box)
        box = Box(_PANEL_MM, 0, _WIDTH_MM - _PANEL_MM, sheet.height_mm)
        self.frame = MapFrame(sheet, box, run)
        self.frame.draw_base(with_hills=True)
        self.frame.draw_zones()
        self.xy, self.tracks = self.frame.xy(orders.geometry), tracks_of(self.frame)
        self.order_pt = 0.8 * order_size_pt(self.frame)
        self.canvas.draw()
        self.background = self.canvas.copy_from_bbox(sheet.figure.bbox)
        self.foreground = self._draw_foreground(sheet, box)

    def __iter__(self) -> Iterator[Image.Image]:
        background, step_min = self.background, float(np.median(np.diff(self.minutes)))
        previous_min = self.clock.since_min
        for index, minute in enumerate(self.minutes):
            self.canvas.restore_region(background)
            self._draw_delivered(previous_min, minute)
            background, previous_min = self.canvas.copy_from_bbox(self.canvas.figure.bbox), minute
            yield self._finish_frame(index, step_min)

    def preview(self) -> Image.Image:
        """A frame from the middle, with every delivery on it. It has the colours of all frames."""
        self.canvas.restore_region(self.background)
        self._draw_delivered(self.clock.since_min, self.minutes[-1])
        return self._finish_frame(len(self.minutes) // 2, self.minutes[1] - self.minutes[0])

    def _is_waiting(self, minute: float) -> np.ndarray:
        return (self.placed_min <= minute) & (minute < self.delivered_min) & ~self.is_undelivered

    def _write_panel(self, sheet: Sheet) -> Box:
        """Write the texts and the legend, and return the box that they leave for the chart."""
        run, column = self.run, Column(sheet, _MARGIN_MM, _MARGIN_MM - 1, _PANEL_MM - 2 * _MARGIN_MM)
        column.paragraph(run.title, 13, "ink", bold=True, max_lines=2)
        column.paragraph(panel.subtitle(run), 7)
        column.rule()
        # Each of these lines gets its text anew in every frame.
        self.day_text = column.paragraph("Day", colour="ink") if self.clock.has_days else []
        self.time_text = column.paragraph("00:00", 20, "ink", bold=True)
        self.count_text = column.paragraph("Delivered", 7, "ink")
        self.weather_text = column.paragraph("Grounded", 7, "drone") if self.clock.grounded else []
        chart_box = Box(column.left, column.top + 1.5, column.width, 9)
        column.top += 11
        column.paragraph("Orders waiting over time", SMALL_PT)
        column.rule()
        column.heading(panel.time_heading(run))
        rows = panel.legend_rows(run, self.scale)
        column.keys([Key(row.label, symbols.delivered("drone", row.colour)) for row in rows], 7)
        keys = [Key("Waiting", symbols.waiting())]
        if self.is_undelivered.any():
            keys.append(Key("Not delivered", symbols.undelivered()))
        keys += [Key(_VEHICLES[row.kind][0], symbols.vehicle(row.kind)) for row in panel.fleet_rows(run)]
        column.top += 2
        column.paired_keys(keys + site_keys(run))
        column.keys(zone_keys(run), 7)
        column.top = max(column.top + 1, _HEIGHT_MM - 6)
        column.paragraph("Simulated with dronegis", SMALL_PT)
        sheet.set_height(max(_HEIGHT_MM, 5 * np.ceil((column.top + 2) / 5)))
        for text in (*self.day_text, *self.time_text, *self.count_text, *self.weather_text):
            text.set_animated(True)
        return chart_box

    def _draw_chart(self, sheet: Sheet, box: Box) -> None:
        chart, waiting = sheet.add_plot(box), [self._is_waiting(minute).sum() for minute in self.minutes]
        chart.fill_between(range(len(waiting)), waiting, color=COLOURS["kerb"], linewidth=0)
        chart.set(xlim=(0, len(waiting) - 1), ylim=(0, max(*waiting, 1)))
        self.cursor = chart.axvline(0, color=COLOURS["ink"], linewidth=1.2, animated=True, clip_on=False)

    def _draw_foreground(self, sheet: Sheet, box: Box) -> Image.Image:
        """Draw what lies on top of every frame, on a transparent sheet of the same size."""
        clear = Sheet(sheet.width_mm, sheet.height_mm, sheet.figure.dpi)
        frame = MapFrame(clear, box, self.run)
        clear.figure.set_facecolor("none")
        frame.axes.set_facecolor("none")
        frame.draw_sites(9)
        frame.draw_scale_and_credit()
        canvas = FigureCanvasAgg(clear.figure)
        canvas.draw()
        return Image.fromarray(np.array(canvas.buffer_rgba()))

    def _stamp(self, xy: Floats, style: symbols.Style) -> None:
        """Draw on the pixels of the present frame only."""
        if len(xy):
            artist = self.frame.points(xy, style)
            self.frame.axes.draw_artist(artist)
            artist.remove()

    def _draw_delivered(self, from_min: float, to_min: float) -> None:
        rows = np.flatnonzero((from_min < self.delivered_min) & (self.delivered_min <= to_min))
        classes = self.scale.classify(self.run.orders["net_delivery_min"].to_numpy()[rows])
        for index, colour in enumerate(self.scale.colours):
            self._stamp(self.xy[rows[classes == index]], symbols.delivered("drone", colour, self.order_pt))

    def _finish_frame(self, index: int, step_min: float) -> Image.Image:
        minute = self.minutes[index]
        is_waiting, open_pt = self._is_waiting(minute), max(self.order_pt, 2.5)
        self._stamp(self.xy[is_waiting], symbols.waiting(open_pt))
        is_refused = (
            self.is_undelivered & (self.clock.since_min <= self.placed_min) & (self.placed_min <= minute)
        )
        self._stamp(self.xy[is_refused], symbols.undelivered(open_pt))
        self._draw_vehicles(minute, step_min)
        delivered = ((self.clock.since_min < self.delivered_min) & (self.delivered_min <= minute)).sum()
        for texts, words in (
            (self.day_text, self.clock.day_text(minute)),
            (self.time_text, self.clock.time_text(minute)),
            (self.count_text, f"{delivered:,} delivered, {is_waiting.sum():,} waiting"),
            (self.weather_text, self.clock.grounded_text(minute)),
        ):
            for text in texts:
                text.set_text(words)
                self.canvas.figure.draw_artist(text)
        self.cursor.set_xdata([index, index])
        self.canvas.figure.draw_artist(self.cursor)
        image = Image.fromarray(np.asarray(self.canvas.buffer_rgba())).convert("RGB")
        image.paste(self.foreground, mask=self.foreground)
        return image

    def _draw_vehicles(self, minute: float, step_min: float) -> None:
        """Draw each vehicle with its path since the frame before, so that a short flight is not missed."""
        is_crowded = len(self.tracks) > _CROWDED_VEHICLES
        shrink, trails = (0.6, _TRAILS[:1]) if is_crowded else (1, _TRAILS)
        for kind, (_, width_pt) in _VEHICLES.items():
            if not (tracks := [track for track in self.tracks if track.kind == kind]):
                continue
            for frames, opacity in trails:
                paths = [track.between(minute - frames * step_min, minute) for track in tracks]
                joined = np.vstack([part for path in paths for part in (path, [np.nan, np.nan])])
                self._stamp(joined, symbols.line(COLOURS[kind] + opacity, shrink * width_pt))
            self._stamp(np.array([path[-1] for path in paths]), symbols.vehicle(kind, shrink * 8))


def _palette(sample: Image.Image) -> Image.Image:
    """One palette for all frames, so that nothing flickers. It has the legend's colours exactly."""
    exact = ["#ffffff", *DELIVERY_RAMP, *(colour for colour in COLOURS.values() if len(colour) == 7)]
    chosen = sample.quantize(_MAP_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette() or []
    palette = Image.new("P", (1, 1))
    palette.putpalette(b"".join(bytes.fromhex(colour[1:]) for colour in exact) + bytes(chosen))
    return palette
