"""Turn clicks and drags on the map into edits, according to the chosen tool."""

import math
from typing import Literal

from dronegis.geo.air.airways import Point
from dronegis.ui.map.edits import AddDepot, AddZone, Edit, MoveDepot, RemoveDepot, RemoveZone
from dronegis.ui.map.placement import mark_at
from dronegis.ui.map.view import MapView

Tool = Literal["select", "add-depot", "draw-zone", "remove"]

MIN_CORNERS = 3
_SAME_CORNER_PX = 8


class Gestures:
    """The chosen tool, and the outline that is being drawn with it.

    A gesture that completes an edit returns it. The map shows a preview of the edit until `clear` is called.
    """

    def __init__(self, view: MapView) -> None:
        self.tool: Tool = "select"
        self.corners: list[Point] = []
        self._view = view

    def choose(self, tool: Tool) -> None:
        """Change the tool. An unfinished outline is discarded."""
        self.tool = tool
        self.clear()

    def clear(self) -> None:
        """Remove the preview, so that the map shows only the model."""
        self._outline([])
        self._view.draw_cells(self._view.depots_xy)

    def click(self, xy: Point) -> Edit | None:
        """Use the chosen tool at a point."""
        if self.tool == "add-depot":
            return AddDepot(xy)
        if self.tool == "remove":
            depots = [mark for mark in self._view.marks if mark.key[0] == "depot"]
            key = mark_at(depots, xy, self._view.m_per_px)
            return RemoveDepot(key[1]) if key else RemoveZone(xy)
        if self.tool == "draw-zone":
            # A click on the first corner closes the outline. So does a double click, which repeats the last corner.
            ends = self.corners[:1] + self.corners[-1:]
            if any(math.dist(xy, end) <= _SAME_CORNER_PX * self._view.m_per_px for end in ends):
                return self.finish_zone()
            self._outline([*self.corners, xy])
        return None

    def finish_zone(self) -> AddZone | None:
        """Close the outline, if it has enough corners."""
        return AddZone(tuple(self.corners)) if len(self.corners) >= MIN_CORNERS else None

    def remove_last_corner(self) -> None:
        """Take back the latest corner of the outline."""
        self._outline(self.corners[:-1])

    def drag(self, index: int, east_px: float, south_px: float) -> MoveDepot | None:
        """Show the cells as they would be if a depot were this far from its place, and return that move."""
        depots = list(self._view.depots_xy)
        if not 0 <= index < len(depots):  # another model has appeared since the drag began
            return None
        depots[index] = xy = self._view.shifted(depots[index], east_px, south_px)
        self._view.draw_cells(depots)
        return MoveDepot(index, xy)

    def _outline(self, corners: list[Point]) -> None:
        self.corners = corners
        self._view.draw_outline(corners)
