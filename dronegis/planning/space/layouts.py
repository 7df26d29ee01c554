"""Depot layouts: placed to suit the demand, or chosen from the user's candidate sites."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from dronegis.arrays import Bools, Floats
from dronegis.errors import InputError
from dronegis.geo.depots.placement import depots_and_airways, zones_over
from dronegis.geo.depots.sites import DepotSites
from dronegis.geo.depots.siting import possible_sites
from dronegis.planning.space.operating_modes import OperatingMode
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.space.site_names import role_of, with_map_names
from dronegis.scenario import Depots

_DECIMALS = 7
"""Decimal places of a longitude or latitude. Seven give about a centimetre."""
_MAX_SUBSETS = 2000
_POSSIBLE_SITES, _SITING_POINTS = 300, 1500
"""Depots beside the user's sites are chosen from so many positions, by their distance to so many customers."""
_EVERY_COUNT_UP_TO = 12
_DEPOT_COUNT_RATIO = 1.15
"""After the first `_EVERY_COUNT_UP_TO` depot counts, each count is at least this multiple of the last."""


@dataclass(frozen=True, eq=False)
class Layout:
    """A set of depots, with their shares of the demand and their distances to the sampled orders."""

    sites: DepotSites
    shares: Floats
    """For each depot, the share of the demand that is nearest to it."""
    to_customers_m: Floats
    """The flight between each sampled order's customer (row) and each depot (column); infinite with no route."""
    to_pickups_m: Floats
    """The same for each order's pickup, or for its customer if it has none."""
    is_open: Bools
    """For each depot, whether it is outside all no-fly zones."""
    values: dict[str, Any]
    """The changes that give a scenario these depots."""

    def __len__(self) -> int:
        return len(self.sites.xy)


def layout_of(case: PlanningCase, sites: DepotSites) -> Layout:
    """The layout that has its depots at `sites`. A site that has only a number gets a name from the map."""
    world = case.world
    sites = with_map_names(sites, world.city, keep=_names_in_use(case))
    airways = world.airways.with_depots(sites.xy)
    lonlat = world.city.projection.to_lonlat(sites.xy).round(_DECIMALS).tolist()
    listed = [
        {"lon": lon, "lat": lat, "name": name, "fixed": index in sites.fixed}
        | ({"role": role_of(sites, index)} if sites.warehouses else {})
        for index, ((lon, lat), name) in enumerate(zip(lonlat, sites.names, strict=True))
    ]
    return Layout(
        sites,
        world.shares_at(sites),
        *case.to_depots_m(airways),
        ~np.isin(np.arange(len(listed)), list(zones_over(world.zones, sites.xy))),
        {"depots.count": len(listed)}
        if world.city.table
        else {"depots.sites": listed, "depots.warehouses": None},
    )


def own_layout(mode: OperatingMode) -> Layout:
    """The scenario's own depots. A mode that has no use for hubs keeps only those that it must."""
    layout = replace(layout_of(mode.case, mode.case.world.depots), values={})
    return layout if uses_hubs(mode) else without_optional_hubs(mode.case, layout)


def uses_hubs(mode: OperatingMode) -> bool:
    """Whether a hub can help a mode. Trucks load at the warehouses, so only drones at the depots use hubs."""
    return mode.has_drones


def without_optional_hubs(case: PlanningCase, layout: Layout) -> Layout:
    """The layout without the hubs that are neither fixed nor named by an order; the same object if it has none."""
    sites = layout.sites
    needed = sorted({*sites.warehouses, *sites.fixed, *_named_by_orders(case, sites)})
    return (
        layout_of(case, _subset(sites, needed)) if sites.warehouses and len(needed) < len(layout) else layout
    )


def places_depots(case: PlanningCase) -> bool:
    """Whether the planner places depots: all of them, or more beside the user's sites if none is a candidate."""
    sites = case.world.depots
    if case.scenario.depots.count:
        return True
    is_settled = {*sites.fixed, *(sites.warehouses if len(sites.warehouses) == 1 else ())}
    return len(is_settled) == len(sites.xy) and not case.scenario.trucks.travel_table


def adds_depots(case: PlanningCase) -> bool:
    """Whether the planner places depots beside sites that the user gave."""
    return not case.scenario.depots.count and places_depots(case)


def layouts_for(case: PlanningCase, counts: Sequence[int]) -> Iterator[Layout]:
    """The best layout found for each depot count. Counts that the city or the candidates cannot give are skipped."""
    if case.scenario.depots.count is None:
        yield from _chosen(case, counts)
        return
    yield _placed(case, counts[0])
    with suppress(InputError):  # the city has no room for more
        for count in counts[1:]:
            yield _placed(case, count)


def thin_depot_counts(counts: Sequence[int]) -> list[int]:
    """Shorten a long list of depot counts, by skipping counts where one more depot makes little difference."""
    counts = sorted(set(counts))
    kept = counts[:_EVERY_COUNT_UP_TO]
    for count in counts[_EVERY_COUNT_UP_TO:]:
        if count >= _DEPOT_COUNT_RATIO * kept[-1] or count == counts[-1]:
            kept.append(count)
    return kept


def without_key_depot(case: PlanningCase, layout: Layout) -> tuple[int, Layout]:
    """The index of the depot whose loss lengthens the flights most, and the layout without that depot.

    A layout's only warehouse is not chosen, because nothing can be delivered without it.
    """
    metres = _with_penalty(layout.to_customers_m + layout.to_pickups_m)
    nearest = metres.argmin(axis=1)
    first, second = np.partition(metres, 1, axis=1)[:, :2].T
    added_m = np.bincount(nearest, second - first, len(layout))
    if len(layout.sites.warehouses) == 1:
        added_m[layout.sites.warehouses[0]] = -1
    lost = int(added_m.argmax())
    if case.world.city.table:
        # A distance table has a fixed order, and its depots are statistically identical.
        lost = len(layout) - 1
        return lost, _placed(case, lost)
    return lost, layout_of(case, _subset(layout.sites, np.delete(np.arange(len(layout)), lost).tolist()))


def best_subset(metres: Floats, count: int, kept: Sequence[int] = ()) -> list[int]:
    """Solve the p-median problem: choose `count` sites so that the mean distance to the nearest is smallest.

    The result is exact if there are few subsets. Otherwise sites are added greedily and then exchanged until
    no exchange helps (Teitz and Bart 1968).

    Args:
        metres: The distance from each order (row) to each candidate site (column).
        count: The number of sites to choose.
        kept: The columns of sites that must be among them.

    Returns:
        The columns of the chosen sites, in increasing order.
    """
    sites = metres.shape[1]
    if kept:
        free = [site for site in range(sites) if site not in kept]
        if count == len(kept):
            return sorted(kept)
        with_kept = np.minimum(metres[:, free], metres[:, list(kept)].min(axis=1, keepdims=True))
        return sorted([*kept, *(free[column] for column in best_subset(with_kept, count - len(kept)))])
    if math.comb(sites, count) <= _MAX_SUBSETS:
        subsets = map(list, combinations(range(sites), count))
        return min(subsets, key=lambda subset: metres[:, subset].min(axis=1).sum())

    def best_addition(others: list[int]) -> tuple[float, int]:
        nearest = metres[:, others].min(axis=1, initial=np.inf)
        totals = np.minimum(metres, nearest[:, None]).sum(axis=0)
        totals[others] = np.inf
        return float(totals.min()), int(totals.argmin())

    chosen: list[int] = []
    while len(chosen) < count:
        total, site = best_addition(chosen)
        chosen.append(site)
    unchanged = 0
    while unchanged < count:
        exchanged, site = best_addition(chosen[1:])
        helps = exchanged < total * (1 - 1e-9)
        chosen = [*chosen[1:], site if helps else chosen[0]]
        total, unchanged = (exchanged, 1) if helps else (total, unchanged + 1)
    return sorted(chosen)


def _placed(case: PlanningCase, count: int) -> Layout:
    world = case.world
    demand_xy = world.siting_xy(count)
    warehouses = case.scenario.depots.warehouses
    depots = Depots(count=count, warehouses=warehouses and min(warehouses, count))
    added_m = world.following.added_m if world.following else None
    sites = depots_and_airways(depots, world.city, demand_xy, world.zones, added_m)[0]
    return layout_of(case, sites if world.city.table else replace(sites, xy=_as_written(case, sites.xy)))


def _chosen(case: PlanningCase, counts: Sequence[int]) -> Iterator[Layout]:
    candidates = case.world.depots
    if places_depots(case):
        kept = list(range(len(candidates.xy)))
        candidates, metres = _with_possible_sites(case, max(counts))
    else:
        metres = np.add(*case.to_depots_m(case.world.airways))
        if following := case.world.following:
            metres += sum(following.added_m(xy, candidates.xy) for xy in (case.sample.xy, case.pickup_xy))
        metres = _with_penalty(metres[:: len(case.sample) // 4000 + 1])
        kept = _required_sites(case, metres)
    if min(counts) > len(candidates.xy):
        raise InputError(f"{min(counts)} depots cannot be chosen from {len(candidates.xy)} candidate sites")
    if max(counts) < len(kept):
        raise InputError(
            f"at least {len(kept)} depots are needed, because a plan keeps every fixed site, every depot that "
            "the orders name, and a warehouse; allow more depots"
        )
    # A long list of counts is thinned, which may have removed the smallest count that is possible.
    smallest = (
        {len(kept)} if min(counts) < len(kept) < max(counts) and len(counts) > _EVERY_COUNT_UP_TO else set()
    )
    for count in sorted({*counts, *smallest}):
        if len(kept) <= count <= len(candidates.xy):
            yield layout_of(case, _numbered(_subset(candidates, best_subset(metres, count, kept))))


def _with_possible_sites(case: PlanningCase, most: int) -> tuple[DepotSites, Floats]:
    """The user's sites followed by many unnamed ones outside the zones, and the distance from the demand to each.

    The distance to the user's sites goes around no-fly zones. That to the others is straight, which is much quicker.
    """
    world = case.world
    own, demand_xy = world.depots, world.siting_xy(most)
    xy = possible_sites(world.city, demand_xy, max(_POSSIBLE_SITES, 2 * most), own.xy)
    xy = _as_written(case, np.delete(xy, list(zones_over(world.zones, xy)), axis=0))
    demand_xy = np.random.default_rng(0).permutation(demand_xy)[:_SITING_POINTS]
    metres = np.hstack([world.airways.to_depots_m(demand_xy), cdist(demand_xy, xy)])
    sites = replace(own, xy=np.vstack([own.xy, xy]), names=(*own.names, *[""] * len(xy)))
    if world.following:
        metres += world.following.added_m(demand_xy, sites.xy)
    return sites, _with_penalty(metres)


def _numbered(sites: DepotSites) -> DepotSites:
    """Give each site that has no name the first number that is free."""
    default_names = (f"Depot {number}" for number in range(1, len(sites.xy) + 1))
    free = (name for name in default_names if sites.index_of(name) is None)
    return replace(sites, names=tuple(name or next(free) for name in sites.names))


def _as_written(case: PlanningCase, xy: Floats) -> Floats:
    """Exactly where the written scenario will put these points, so that it repeats the runs."""
    projection = case.world.city.projection
    return projection.to_xy(projection.to_lonlat(xy).round(_DECIMALS))


def _names_in_use(case: PlanningCase) -> set[str]:
    """The names of the scenario's depots by which its orders or its travel table refer to them."""
    sites = case.world.depots
    if case.scenario.trucks.travel_table:
        return set(sites.names)
    return {sites.names[site] for site in _named_by_orders(case, sites)}


def _named_by_orders(case: PlanningCase, sites: DepotSites) -> set[int]:
    names = {*case.sample.origins, case.scenario.demand.destination}
    found = (sites.index_of(name) for name in names if name and isinstance(name, str))
    return {site for site in found if site is not None}


def _required_sites(case: PlanningCase, metres: Floats) -> list[int]:
    """The fixed sites and those that the orders name, and the best warehouse if none of those is one."""
    candidates = case.world.depots
    kept = {*candidates.fixed, *_named_by_orders(case, candidates)}
    if candidates.warehouses and kept.isdisjoint(candidates.warehouses):
        kept.add(min(candidates.warehouses, key=lambda site: metres[:, [site, *kept]].min(axis=1).sum()))
    return sorted(kept)


def _subset(sites: DepotSites, chosen: list[int]) -> DepotSites:
    return DepotSites(
        sites.xy[chosen],
        tuple(sites.names[site] for site in chosen),
        warehouses=tuple(index for index, site in enumerate(chosen) if site in sites.warehouses),
        fixed=tuple(index for index, site in enumerate(chosen) if site in sites.fixed),
    )


def _with_penalty(metres: Floats) -> Floats:
    """Replace each infinite distance (a route blocked by no-fly zones) by ten times the longest finite one."""
    return np.minimum(metres, 10 * metres.max(initial=1.0, where=np.isfinite(metres)))
