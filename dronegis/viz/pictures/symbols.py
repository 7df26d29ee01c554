"""The symbols of the pictures, as arguments of `Axes.plot`. The map and its legend use the same ones."""

from typing import Any

from dronegis.palette import COLOURS

Style = dict[str, Any]

_INK = COLOURS["ink"]
_ORDER_MARKERS = {"drone": "o", "truck": "s"}
LEGEND_SIZE_PT = 5.5


def _marker(marker: str, size_pt: float, fill: str, edge: str, edge_pt: float) -> Style:
    return {"linestyle": "", "marker": marker, "ms": size_pt, "mfc": fill, "mec": edge, "mew": edge_pt}


def delivered(kind: str, colour: str, size_pt: float = LEGEND_SIZE_PT) -> Style:
    """An order that a drone or a truck has delivered."""
    size_pt *= 0.9 if kind == "truck" else 1  # a square looks larger than a circle
    return _marker(_ORDER_MARKERS[kind], size_pt, colour, _INK + "b0", 0.06 * size_pt)


def undelivered(size_pt: float = LEGEND_SIZE_PT) -> Style:
    """An order that will not be delivered."""
    return _marker("x", 0.9 * size_pt, _INK, _INK, 0.22 * size_pt)


def waiting(size_pt: float = LEGEND_SIZE_PT) -> Style:
    """An order that has not been delivered yet."""
    return _marker("o", size_pt, "white", _INK, 0.16 * size_pt)


def pickup(size_pt: float = LEGEND_SIZE_PT) -> Style:
    """A place where parcels are collected."""
    return _marker("D", size_pt, COLOURS["pickup"], "white", 0.12 * size_pt)


def depot(is_hub: bool, size_pt: float = 7) -> Style:
    """A depot that has its own stock, or a hub."""
    return _marker("s", size_pt, *(("white", _INK) if is_hub else (_INK, "white")), 0.9)


def vehicle(kind: str, size_pt: float = 7) -> Style:
    """A drone, a truck or a feeder van in an animation."""
    return _marker("^" if kind == "drone" else "s", size_pt, COLOURS[kind], "white", 0.1 * size_pt)


def line(colour: str, width_pt: float) -> Style:
    """A flight or a route."""
    return {"color": colour, "linewidth": width_pt}


def swatch(colour: str, outline: str = "none") -> Style:
    """An area."""
    return _marker("s", 8, colour, outline, 0.6)


CELL_BORDER: Style = {"color": COLOURS["cell"], "linewidth": 0.6, "linestyle": (0, (5, 4))}
LOUDEST_PLACE = _marker("o", 9, "none", _INK, 1.1)
