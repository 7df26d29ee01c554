"""A sheet of paper that is laid out in millimetres from its top left corner, and a column of text on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from dronegis.palette import COLOURS
from dronegis.viz import panel
from dronegis.viz.pictures.text import MM_PER_POINT, add_text, width_mm, wrapped

MM_PER_INCH = 25.4
BODY_PT, SMALL_PT = 8, 6.5
_LINE_SPACING = 1.4
_ROW_MM = 4.5
_KEY_MM = 7


class Box(NamedTuple):
    """A rectangle on the sheet, in millimetres."""

    left: float
    top: float
    width: float
    height: float


@dataclass(frozen=True)
class Key:
    """One row of a legend. `style` holds the arguments of `Axes.plot` that draw its symbol."""

    label: str
    style: dict[str, Any]
    amount: str = ""


class Sheet:
    """A figure with one invisible plot that covers it, for text and legends. Maps are added on top."""

    def __init__(self, width_mm: float, height_mm: float, dpi: float) -> None:
        self.figure = Figure(dpi=dpi, facecolor="white")
        self.paper = self.figure.add_axes((0, 0, 1, 1))
        self.paper.set_axis_off()
        self.width_mm = width_mm
        self.set_height(height_mm)

    def set_height(self, height_mm: float) -> None:
        """Move the bottom edge. Text stays where it is, but plots must be added afterwards."""
        self.height_mm = height_mm
        self.figure.set_size_inches(self.width_mm / MM_PER_INCH, height_mm / MM_PER_INCH)
        self.paper.set(xlim=(0, self.width_mm), ylim=(height_mm, 0))

    def add_plot(self, box: Box) -> Axes:
        """Add a plot that has no ticks and no frame."""
        left, width = box.left / self.width_mm, box.width / self.width_mm
        bottom, height = 1 - (box.top + box.height) / self.height_mm, box.height / self.height_mm
        axes = self.figure.add_axes((left, bottom, width, height), xticks=[], yticks=[])
        axes.spines[:].set_visible(False)
        return axes


@dataclass
class Column:
    """Writes from top to bottom. `top` is where the next line begins."""

    sheet: Sheet
    left: float
    top: float
    width: float

    def paragraph(
        self, text: str, size: float = BODY_PT, colour: str = "muted", bold: bool = False, max_lines: int = 6
    ) -> list[Text]:
        """Write a text, broken into lines. An empty text takes no room."""
        line_mm, written = _LINE_SPACING * size * MM_PER_POINT, []
        for line in wrapped(text, self.width, size, bold, max_lines):
            y = self.top + line_mm / 2
            written.append(add_text(self.sheet.paper, self.left, y, line, size, bold, color=COLOURS[colour]))
            self.top += line_mm
        return written

    def rule(self) -> None:
        """Draw a thin line between two sections."""
        y = self.top + 2.4
        self.sheet.paper.plot([self.left, self.left + self.width], [y, y], color=COLOURS["building"], lw=0.5)
        self.top += 4.8

    def heading(self, text: str) -> None:
        """Write the heading of a legend."""
        self.paragraph(text, colour="ink", bold=True)
        self.top += 0.8

    def figures(self, figures: Sequence[panel.Figure]) -> None:
        """Write the main results in large numbers, two in each row."""
        for first in range(0, len(figures), 2):
            halves = self._halves(self.top + 2.4)
            for half, figure in zip(halves, figures[first : first + 2], strict=False):
                value = f"{figure.value} {figure.unit}".replace(" %", "%")
                half.paragraph(figure.label, 7)
                size = min(14, 13.5 * half.width / width_mm(value, 14, bold=True))
                half.paragraph(value, max(size, SMALL_PT), "ink", bold=True, max_lines=1)
                half.paragraph(figure.detail, SMALL_PT, max_lines=3)
            self.top = max(half.top for half in halves)

    def keys(self, keys: Sequence[Key], size: float = BODY_PT) -> None:
        """Write the rows of a legend."""
        paper = self.sheet.paper
        for key in keys:
            y = self.top + _ROW_MM / 2
            xs = [self.left + 2.5] if "marker" in key.style else [self.left + 0.3, self.left + 4.7]
            paper.plot(xs, [y] * len(xs), **key.style)
            add_text(paper, self.left + _KEY_MM, y, key.label, size)
            add_text(paper, self.left + self.width, y, key.amount, size, color=COLOURS["muted"], ha="right")
            self.top += _ROW_MM

    def paired_keys(self, keys: Sequence[Key]) -> None:
        """Write the rows of a legend that have no amounts, in two columns."""
        left, right = self._halves(self.top)
        left.keys(keys[::2], 7)
        right.keys(keys[1::2], 7)
        self.top = left.top

    def _halves(self, top: float) -> list["Column"]:
        half = self.width / 2
        return [Column(self.sheet, self.left + offset, top, half - 1) for offset in (0, half + 1)]
