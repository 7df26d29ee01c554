"""The depots of a scenario: placed for the user, or taken from the user's own list or file."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.grids import bad_rows
from dronegis.files.reading_report import ReadingReport
from dronegis.files.tables import Column
from dronegis.geo.city import City
from dronegis.geo.depots import roles
from dronegis.geo.depots.siting import SAME_SPOT_M, place_depots
from dronegis.geo.points.nearness import misplaced
from dronegis.geo.points.reading import read_points
from dronegis.geo.points.rows import Points
from dronegis.geo.points.street_addresses import no_addresses_on
from dronegis.scenario import Depots, DepotSite

MAX_DEPOTS = 1000
NAME = Column(("name", "depotname", "sitename", "depot", "site", "label", "depotid", "id"))


@dataclass(frozen=True, eq=False)
class DepotSites:
    """Where the depots stand, in metres, and what they are called."""

    xy: Floats
    names: tuple[str, ...]
    report: ReadingReport | None = None
    """How the user's file was read."""
    warehouses: tuple[int, ...] = ()
    """The depots that stock the parcels. The others are hubs. If it is empty, every depot stocks them."""
    fixed: tuple[int, ...] = ()
    """The depots that exist already."""

    def index_of(self, name: str) -> int | None:
        """The depot with this name, whatever its case and spacing, or None."""
        return self._indices.get(plain_name(name))

    @cached_property
    def _indices(self) -> dict[str, int]:
        return {plain_name(name): index for index, name in reversed(list(enumerate(self.names)))}


def is_numbered(name: str) -> bool:
    """Whether a depot has only the name that it gets by default, such as "Depot 3"."""
    return bool(re.fullmatch(r"Depot \d+", name))


def plain_name(name: str) -> str:
    """A name without the case and spacing that do not tell two depots apart."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


@dataclass(frozen=True)
class _Given:
    """A depot as the user gave it."""

    row: str
    """Where the user finds it, such as "line 3"."""
    lon: float
    lat: float
    name: str
    is_warehouse: bool | None
    """False for a hub, and None for a depot with no role."""
    is_fixed: bool


def locate_depots(depots: Depots, city: City, demand_xy: Floats) -> DepotSites:
    """Place `depots.count` depots among the demand (metres), or check the user's own, which are not moved."""
    if city.table:
        if depots.count is None:
            raise InputError(
                "area.random_distances has no positions for depots of your own; set depots.count"
            )
        return _named(city.table.depots_xy(depots.count), [""] * depots.count)
    if sites := own_depots(depots, city):
        return sites
    assert depots.count is not None
    sites = _named(place_depots(city, demand_xy, depots.count), [""] * depots.count)
    if depots.warehouses:
        return replace(sites, warehouses=roles.most_central(sites.xy, demand_xy, depots.warehouses))
    return sites


def own_depots(depots: Depots, city: City) -> DepotSites | None:
    """The user's own depots, which are known before the orders are. None if they are placed automatically."""
    if depots.count is not None or city.table:
        return None
    sites = _read(depots.file, depots, city) if depots.file else _listed(depots.sites or (), city)
    if depots.warehouses and not sites.warehouses:
        report = sites.report or ReadingReport("Depots: depots.sites")
        note = (
            "depots.warehouses applies only to depots that are placed automatically, so every depot stocks every "
            'parcel; to have hubs, give one of your depots the role "warehouse"'
        )
        return replace(sites, report=replace(report, notes=(*report.notes, note)))
    return sites


def _named(xy: Floats, names: list[str], report: ReadingReport | None = None) -> DepotSites:
    return DepotSites(xy, tuple(name or f"Depot {number}" for number, name in enumerate(names, 1)), report)


def _listed(sites: Sequence[DepotSite], city: City) -> DepotSites:
    given, problems, notes = [], [], []
    for number, site in enumerate(sites, 1):
        row = f"site {number}"
        is_warehouse = None if site.role is None else site.role == "warehouse"
        if site.lon is not None and site.lat is not None:
            given.append(_Given(row, site.lon, site.lat, site.name, is_warehouse, site.fixed))
            continue
        if not len(city.addresses):
            raise InputError(f"depots.sites gives an address, but {no_addresses_on(city)}; give lon and lat")
        [match] = city.addresses.match([site.address or ""])
        if match.lonlat:
            given.append(_Given(row, *match.lonlat, site.name, is_warehouse, site.fixed))
            notes.append(f"{row}: {site.address!r} is {match.label}")
        else:
            problems.append(f"{row}: address {site.address!r}: {match.problem}")
    if problems:
        raise bad_rows("depots.sites", problems)
    report = ReadingReport("Depots: the addresses in depots.sites", tuple(notes)) if notes else None
    return _checked(given, city, "depots.sites", report)


def read_depot_rows(path: Path, depots: Depots, city: City) -> tuple[Points, list[bool | None], list[bool]]:
    """The rows of a depot file, whether each is a warehouse, and whether each exists already."""
    points = read_points(path, depots, {"name": NAME, **roles.COLUMNS}, city)
    return points, roles.read_roles(points), roles.read_fixed(points)


def _read(path: Path, depots: Depots, city: City) -> DepotSites:
    points, is_warehouse, is_fixed = read_depot_rows(path, depots, city)
    names, (lons, lats) = points.texts("name"), points.lonlat.T
    given = [
        _Given(
            points.grid.place(row), lons[row], lats[row], str(names[row]), is_warehouse[row], is_fixed[row]
        )
        for row in points.good_rows(depots.skip_bad_rows)
    ]
    return _checked(given, city, path, points.report("Depots", len(given)))


def _checked(given: list[_Given], city: City, source: Path | str, report: ReadingReport | None) -> DepotSites:
    warehouses = tuple(index for index, site in enumerate(given) if site.is_warehouse)
    if not warehouses and any(site.is_warehouse is False for site in given):
        raise InputError(
            f'{source} has a hub but no warehouse to supply it; give one depot the role "warehouse", '
            "or remove the roles so that every depot stocks every parcel"
        )
    return replace(
        _named(_checked_xy(given, city, source), [site.name for site in given], report),
        warehouses=warehouses,
        fixed=tuple(index for index, site in enumerate(given) if site.is_fixed),
    )


def _checked_xy(given: list[_Given], city: City, source: Path | str) -> Floats:
    if not 1 <= len(given) <= MAX_DEPOTS:
        raise InputError(f"{source} has {len(given):,} depots; give from 1 to {MAX_DEPOTS:,}")
    lonlat = np.array([(site.lon, site.lat) for site in given])
    if problems := misplaced(lonlat, lonlat[:, ::-1], city):
        raise bad_rows(source, [f"{given[index].row}: {problem}" for index, problem in problems.items()])

    xy = city.projection.to_xy(lonlat)
    if twins := sorted(KDTree(xy).query_pairs(SAME_SPOT_M)):
        raise bad_rows(source, [f"{given[b].row}: at the same spot as {given[a].row}" for a, b in twins])
    return xy
