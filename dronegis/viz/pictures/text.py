"""Text in a picture. It is always plain text, and it is measured so that it stays within its column."""

import logging
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from dronegis.palette import COLOURS

MM_PER_POINT = 25.4 / 72
_BUNDLED_FONT = "DejaVu Sans"
_MAX_CHARACTERS = 600
_ELLIPSIS = "\N{HORIZONTAL ELLIPSIS}"

_log = logging.getLogger(__name__)


def add_text(
    axes: Axes, x: float, y: float, text: str, size: float, bold: bool = False, **style: Any
) -> Text:
    """Write one line of `size` points. A dollar sign does not start a formula."""
    text = _drawable(text)
    style = {"color": COLOURS["ink"], "va": "center_baseline", **style}
    return axes.text(x, y, text, fontproperties=_font(text, size, bold), parse_math=False, **style)


def width_mm(text: str, size: float, bold: bool = False) -> float:
    """The width of one line."""
    text = _drawable(text)
    return MM_PER_POINT * text_to_path.get_text_width_height_descent(text, _font(text, size, bold), False)[0]


def wrapped(text: str, room_mm: float, size: float, bold: bool = False, max_lines: int = 6) -> list[str]:
    """Break a text into lines that fit, between words if possible. What is left over becomes an ellipsis."""
    rest, lines = _drawable(text), list[str]()
    while rest and len(lines) < max_lines:
        length = len(rest)
        while length > 1 and (width := width_mm(rest[:length], size, bold)) > room_mm:
            length = max(min(length - 1, int(length * room_mm / width) + 1), 1)
        if length < len(rest) and len(lines) < max_lines - 1 and " " in rest[: length + 1]:
            length = rest.rindex(" ", 0, length + 1)
        lines.append(rest[:length])
        rest = rest[length:].lstrip()
    if rest:
        lines[-1] = lines[-1][:-1].rstrip() + _ELLIPSIS
    return lines


def _drawable(text: str) -> str:
    """The text on one line, without control characters. A letter that no installed font has becomes a question mark."""
    line = " ".join(unicodedata.normalize("NFC", text[:_MAX_CHARACTERS]).split())
    letters = (letter for letter in line if unicodedata.category(letter) not in ("Cc", "Cf"))
    return "".join(letter if _family_with(letter) else "?" for letter in letters)


def _font(text: str, size: float, bold: bool) -> FontProperties:
    others = sorted({_family_with(letter) for letter in text} - {_BUNDLED_FONT})
    weight = "bold" if bold and not others else "normal"  # another font may have no bold letters
    return FontProperties(family=[_BUNDLED_FONT, *others], size=size, weight=weight)


@cache
def _family_with(letter: str) -> str:
    """The first font family that has a letter, or "" if there is none."""
    for family, font in _installed_fonts():
        if font.get_char_index(ord(letter)):
            return family
    _warn_of_missing_letters()
    return ""


def _installed_fonts() -> Iterator[tuple[str, FT2Font]]:
    fonts = font_manager.fontManager.ttflist
    others = sorted({font.name for font in fonts if font.weight in (400, "normal")} - {_BUNDLED_FONT})
    for family in (_BUNDLED_FONT, *others):
        # The first has only boxes that stand for letters, and the second only bitmaps.
        if "Last Resort" in family or "Color Emoji" in family:
            continue
        try:
            yield family, font_manager.get_font(font_manager.findfont(FontProperties(family=[family])))
        except (OSError, RuntimeError):
            continue  # a font that FreeType cannot read


@cache
def _warn_of_missing_letters() -> None:
    _log.warning("no installed font has all the letters of the names, so the picture shows ? for some")
