"""The positions at which the parcels of an order file are collected."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from dronegis.arrays import Floats
from dronegis.files.tables import heading_words
from dronegis.geo.depots.sites import DepotSites
from dronegis.geo.points import vocabulary
from dronegis.geo.points.candidates import Candidate
from dronegis.geo.points.choosing import PICKUP_PREFIX, POSITION_KEYS, Choice, choose_second_position
from dronegis.geo.points.coordinates import EMPTY_CELLS
from dronegis.geo.points.headings import Party
from dronegis.geo.points.reading import locate
from dronegis.geo.points.request import PositionRequest
from dronegis.geo.points.rows import Points

_AT_DEPOT_M = 50
"""The same building may be geocoded to points this far apart."""
_NAME_WORDS = ("name", "", "id", "code")
"""What may follow "store" or "pickup" in the heading of the pickup's name, the best first."""
_MIN_ROWS_PER_NAME = 3


@dataclass(frozen=True, eq=False)
class Pickups:
    """Where each row's parcel is collected."""

    xy: Floats
    """In metres. NaN for a row with no pickup."""
    names: list[str]
    depots: dict[int, str]
    """The name of the depot, for each row whose position is that of a depot and is therefore no pickup."""


def read_pickups(points: Points, depots: DepotSites | None) -> Pickups | None:
    """Find the file's pickups, if it has any, and mark the rows whose pickup cannot be placed."""
    request = _request(points.request)
    choice = choose_second_position(points.source, request, points.choice)
    if choice is None:
        _note_other_position(points, request)
        return None
    used = choice.coordinates or choice.address
    assert used is not None
    stated = _stated_rows(points, choice)
    is_named = not request.named.keys().isdisjoint(POSITION_KEYS)
    xy = np.full((len(points.grid.rows), 2), np.nan)
    if stated:
        # A sender's position is often only a record, and may be anywhere in the world.
        is_certain = is_named or bool(used.owner & vocabulary.COLLECTION)
        is_certain |= bool(choice.coordinates and used.owner & vocabulary.SHOP)
        if not is_certain and not choice.coordinates and not len(request.city.addresses):
            return _left_unused(points, used, request, "the map has no street addresses")
        located = locate(choice, points.source, request)
        problems = {index: located.problems[index] for index in stated if index in located.problems}
        if not is_certain and 2 * len(problems) > len(stated):
            return _left_unused(points, used, request, f"most rows fail: {next(iter(problems.values()))}")
        for index, problem in problems.items():
            points.grid.problems.setdefault(index, f"pickup: {problem}")
        good = [index for index in stated if index not in problems]
        xy[good] = request.city.projection.to_xy(located.lonlat[good])
        points.notes.extend(f"pickup {note}" for note in located.notes if note not in points.notes)
        points.kept_columns.update({PICKUP_PREFIX + key: at for key, at in located.address_columns.items()})
    if choice.coordinates:
        points.positions.update({PICKUP_PREFIX + key: at for key, at in choice.coordinates.columns.items()})

    at_depots = _at_depots(xy, depots) if depots and not is_named and _may_be_depot(used) else {}
    xy[list(at_depots)] = np.nan
    described = used.described(points.grid.header)
    if at_depots:
        points.notes.append(
            f"origin: in {len(at_depots):,} rows, {described} is a depot, so they start there"
        )
    if not (count := int(np.isfinite(xy[:, 0]).sum())):
        return Pickups(xy, [], at_depots)
    heading = points.grid.header[next(iter(used.columns.values()))] if used.columns else ""
    advice = "" if is_named else f"; if they are not, add {points.request.ignoring(heading)}"
    points.notes.append(f"pickup: {count:,} of {len(xy):,} rows are collected at {described}{advice}")
    return Pickups(xy, _names(points, used, xy), at_depots)


def _request(customer: PositionRequest) -> PositionRequest:
    named = {
        key.removeprefix(PICKUP_PREFIX): text
        for key, text in customer.named.items()
        if key.startswith(PICKUP_PREFIX)
    }
    if "axis_order" in customer.named:
        named.setdefault("axis_order", customer.named["axis_order"])
    return replace(customer, party=Party.PICKUP, whose="pickup", named=named, key_prefix=PICKUP_PREFIX)


def _stated_rows(points: Points, choice: Choice) -> list[int]:
    """The rows that have anything in the columns of the pickup's coordinates or street."""
    columns = list(choice.coordinates.columns.values()) if choice.coordinates else []
    if choice.address:
        columns += [at for key, at in choice.address.columns.items() if key in POSITION_KEYS]
    if not columns:
        return list(range(len(points.grid.rows)))  # The points of a GIS layer.
    filled = [[text.lower() not in EMPTY_CELLS for text in points.grid.column(at)] for at in columns]
    return np.flatnonzero(np.any(filled, axis=0)).tolist()


def _left_unused(points: Points, position: Candidate, request: PositionRequest, cause: str) -> Pickups | None:
    header = points.grid.header
    settings = request.settings({key: header[at] for key, at in position.columns.items()})
    points.notes.append(
        f"pickup: not read from {position.described(header)}, since {cause}. "
        f"To collect the parcels there, add {settings}"
    )
    return None


def _note_other_position(points: Points, request: PositionRequest) -> None:
    unmarked = [each for each in points.choice.unused if each.party is Party.UNMARKED and not each.is_address]
    others = [each for each in unmarked if each.columns and each.owner != _customer_owner(points)]
    if others:
        _left_unused(points, others[0], request, "the headings do not say whose position it is")


def _customer_owner(points: Points) -> frozenset[str] | None:
    return points.choice.coordinates.owner if points.choice.coordinates else None


def _may_be_depot(position: Candidate) -> bool:
    return position.owner.isdisjoint(vocabulary.COLLECTION | vocabulary.SHOP) or bool(
        position.owner & vocabulary.DEPOT
    )


def _at_depots(xy: Floats, depots: DepotSites) -> dict[int, str]:
    rows = np.flatnonzero(np.isfinite(xy[:, 0]))
    metres, nearest = (np.atleast_1d(each) for each in KDTree(depots.xy).query(xy[rows]))
    names = {
        int(row): int(depot)
        for row, depot in zip(rows, np.where(metres <= _AT_DEPOT_M, nearest, -1), strict=True)
    }
    # An origin is given by name, so a depot that shares its name with an earlier one cannot be an origin.
    named = {index: name for index, name in enumerate(depots.names) if depots.index_of(name) == index}
    return {row: named[depot] for row, depot in names.items() if depot in named}


def _names(points: Points, position: Candidate, xy: Floats) -> list[str]:
    """The cells of the column that names the pickups. The results keep that column too."""
    at = points.positions.pop("pickup_name", None)
    if at is None:
        taken = {*points.positions.values(), *points.kept_columns.values()}
        ranks = {}
        for column, heading in enumerate(points.grid.header):
            words = set(heading_words(heading)) - vocabulary.PLACE - vocabulary.FILLERS
            owner, rest = words & vocabulary.PICKUP, " ".join(words - vocabulary.PICKUP)
            is_same_place = owner & (position.owner | vocabulary.COLLECTION | vocabulary.SHOP)
            if column not in taken and is_same_place and rest in _NAME_WORDS:
                ranks[column] = (owner.isdisjoint(position.owner), _NAME_WORDS.index(rest))
        at = min(ranks, key=ranks.__getitem__, default=None)
        if at is None:
            unused = (column for column in range(len(points.grid.header)) if column not in taken)
            at = next(
                (column for column in unused if _is_one_name_each(points.grid.column(column), xy)), None
            )
    if at is None:
        return []
    points.kept_columns["pickup_name"] = at
    return list(map(str, points.grid.column(at)))


def _is_one_name_each(texts: Sequence[str], xy: Floats) -> bool:
    """Whether a column has its own words for each of several pickups, on too many rows for that to be chance."""
    rows = np.flatnonzero(np.isfinite(xy[:, 0])).tolist()
    pairs = {(texts[row], place) for row, place in zip(rows, (xy[rows] @ (1, 1j)).tolist(), strict=True)}
    names, places = {name for name, _ in pairs}, {place for _, place in pairs}
    is_one_each = 1 < len(names) == len(places) == len(pairs) <= len(rows) / _MIN_ROWS_PER_NAME
    return is_one_each and all(any(map(str.isalpha, name)) for name in names)
