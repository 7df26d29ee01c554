"""The changes that the user can ask for on the map. Positions are in the city's metres."""

from dataclasses import dataclass

from dronegis.geo.air.airways import Point


@dataclass(frozen=True)
class AddDepot:
    """Add a depot after the others."""

    xy: Point


@dataclass(frozen=True)
class MoveDepot:
    """Move the depot with this index."""

    index: int
    xy: Point


@dataclass(frozen=True)
class RemoveDepot:
    """Remove the depot with this index."""

    index: int


@dataclass(frozen=True)
class AddZone:
    """Add a no-fly zone with these corners. The first corner is not repeated at the end."""

    corners: tuple[Point, ...]


@dataclass(frozen=True)
class RemoveZone:
    """Remove the no-fly zone that covers this point."""

    xy: Point


Edit = AddDepot | MoveDepot | RemoveDepot | AddZone | RemoveZone
