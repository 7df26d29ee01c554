"""Quickest times and paths in a contraction hierarchy, between places that each touch a few vertices.

Every quickest time is that of a way which first leads up the hierarchy and then down. Neither kind of link forms a
cycle, so a search needs no queue: it sweeps once over the few vertices above its sources, and once over those above
its targets (RPHAST: Delling, Goldberg and Werneck 2011).

Places that are asked about again and again are quicker with hub labels. A place's label lists the vertices above it,
its hubs, with the time to or from each. The quickest time is the least sum over the hubs that two labels share.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats, Ints
from dronegis.compiling import any_int, compiled
from dronegis.geo.roads.contraction import contract
from dronegis.geo.roads.links import Links, Vertices

_SOURCES_PER_SWEEP = 32
"""The times from this many sources lie side by side in memory, so that the processor handles several at once."""
_UNLISTED, _LISTED, _TRIED = 0, 1, 2


class _Listing(NamedTuple):
    """Space for a list of vertices in which each comes after all those above it. Between searches, none is listed."""

    vertices: Vertices
    mark: NDArray[np.int8]
    stack: Vertices
    next_link: NDArray[np.int32]

    @classmethod
    def of(cls, size: int) -> Self:
        vertices, stack, next_link = np.zeros((3, size), np.int32)
        return cls(vertices, np.full(size, _UNLISTED, np.int8), stack, next_link)


class Hierarchy(NamedTuple):
    """A graph that is ready for searches. Sums of its minutes must be exact, as they are for whole numbers of ticks.

    All searches share its working space. That is safe in threads, because they hold Python's global lock.

    Attributes:
        upward: For each vertex, the links and shortcuts to higher vertices.
        downward: For each vertex, the links and shortcuts from higher vertices.
        entering: For each vertex, the links of the graph itself that lead to it.
        above_sources: Working space.
        above_targets: Working space.
        slot: Working space for a number for each vertex.
        reached_min: Working space for a time for each vertex. It is infinite between searches.
    """

    upward: Links
    downward: Links
    entering: Links
    above_sources: _Listing
    above_targets: _Listing
    slot: NDArray[np.int32]
    reached_min: Floats

    @classmethod
    def of(cls, vertices: int, tail: Ints, head: Ints, minutes: Floats) -> Self:
        """The hierarchy of the graph that has these links."""
        return cls(
            *contract(vertices, tail, head, minutes),
            Links.of(vertices, head, tail, minutes),
            _Listing.of(vertices),
            _Listing.of(vertices),
            np.zeros(vertices, np.int32),
            np.full(vertices, np.inf),
        )


@compiled
def quickest_minutes(hierarchy: Hierarchy, sources: Links, targets: Links, minutes: Floats) -> None:
    """Lower each entry of `minutes` to the time through the graph from its source to its target.

    Args:
        hierarchy: The graph to search.
        sources: For each row of `minutes`, the vertices at which its search starts, and the time to each.
        targets: For each column, the vertices from which it is reached, and the time from each.
        minutes: The times known without a search, or infinity. They are changed in place.
    """
    upward, downward, _, above_sources, above_targets, slot, _ = hierarchy
    none = any_int(0)
    for start in range(0, len(minutes), _SOURCES_PER_SWEEP):
        count = min(_SOURCES_PER_SWEEP, len(minutes) - start)
        slots = descending = _list_above(downward, targets, none, minutes.shape[1], above_targets, none)
        ascending = _list_above(upward, sources, start, start + count, above_sources, none)
        for position in range(ascending):
            vertex = above_sources.vertices[position]
            above_sources.mark[vertex] = _UNLISTED
            if above_targets.mark[vertex] == _UNLISTED:
                slot[vertex], slots = slots, slots + 1
        for position in range(descending):
            vertex = above_targets.vertices[position]
            slot[vertex], above_targets.mark[vertex] = position, _UNLISTED

        reached_min = np.full((slots, count), np.inf)
        for source in range(count):
            for link in range(sources.first[start + source], sources.first[start + source + 1]):
                at = slot[sources.vertex[link]]
                reached_min[at, source] = min(reached_min[at, source], sources.minutes[link])
        for position in range(ascending - 1, -1, -1):
            vertex = above_sources.vertices[position]
            for link in range(upward.first[vertex], upward.first[vertex + 1]):
                _relax(reached_min, slot[vertex], slot[upward.vertex[link]], upward.minutes[link])
        for position in range(descending):
            vertex = above_targets.vertices[position]
            for link in range(downward.first[vertex], downward.first[vertex + 1]):
                _relax(reached_min, slot[downward.vertex[link]], slot[vertex], downward.minutes[link])
        for target in range(minutes.shape[1]):
            for link in range(targets.first[target], targets.first[target + 1]):
                for source in range(count):
                    total_min = reached_min[slot[targets.vertex[link]], source] + targets.minutes[link]
                    minutes[start + source, target] = min(minutes[start + source, target], total_min)


@compiled
def hub_label(hierarchy: Hierarchy, places: Links, place: int, is_source: bool) -> Floats:
    """The label of one row of sources or targets: a row for each hub, with its vertex and its minutes."""
    upward, downward, _, listing, _, _, reached_min = hierarchy
    climbing, descending = (upward, downward) if is_source else (downward, upward)
    listed = _climb(climbing, places, place, listing, reached_min)
    label, hubs = np.empty((listed, 2)), 0
    for vertex in listing.vertices[:listed]:
        # No quickest way has its top at a vertex that is reached sooner by way of a higher one.
        climbed_min = reached_min[vertex]
        _descend_to(descending, vertex, reached_min)
        if reached_min[vertex] == climbed_min:
            label[hubs, 0], label[hubs, 1], hubs = vertex, climbed_min, hubs + 1
    _clear(listing, listed, reached_min)
    return label[:hubs]


@compiled
def quickest_by_labels(hierarchy: Hierarchy, sources: Links, targets: Links, minutes: Floats) -> None:
    """The same as `quickest_minutes`, for places whose links lead to the hubs of their labels."""
    mark, slot, hubs = hierarchy.above_sources.mark, hierarchy.slot, 0
    for vertex in sources.vertex:
        if mark[vertex] == _UNLISTED:
            mark[vertex], slot[vertex], hubs = _LISTED, hubs, hubs + 1
    reached_min = np.full((hubs + minutes.shape[1], len(minutes)), np.inf)  # the hubs, and then the targets
    for source in range(len(minutes)):
        for link in range(sources.first[source], sources.first[source + 1]):
            reached_min[slot[sources.vertex[link]], source] = sources.minutes[link]
    for target in range(minutes.shape[1]):
        for link in range(targets.first[target], targets.first[target + 1]):
            if mark[targets.vertex[link]] == _LISTED:
                _relax(reached_min, slot[targets.vertex[link]], hubs + target, targets.minutes[link])
        for source in range(len(minutes)):
            minutes[source, target] = min(minutes[source, target], reached_min[hubs + target, source])
    for vertex in sources.vertex:
        mark[vertex] = _UNLISTED


@compiled
def quickest_path(
    hierarchy: Hierarchy, sources: Links, targets: Links, pair: int, known_min: float
) -> tuple[float, int, Vertices]:
    """The quickest way from row `pair` of the sources to the same row of the targets.

    The path is traced back from the target along the links of the graph itself, so the choice between equally quick
    paths does not depend on the hierarchy.

    Returns:
        Its minutes, the link of the targets by which it ends, and its vertices. There are no vertices if no way is
        quicker than `known_min`.
    """
    upward, downward, entering, above_sources, settled, backwards, reached_min = hierarchy
    starts = range(sources.first[pair], sources.first[pair + 1])
    ascending = _climb(upward, sources, pair, above_sources, reached_min)
    listed = _settle(downward, targets, pair, settled, any_int(0), reached_min)
    last_link, steps = -1, 0
    for link in range(targets.first[pair], targets.first[pair + 1]):
        if reached_min[targets.vertex[link]] + targets.minutes[link] < known_min:
            known_min, last_link = reached_min[targets.vertex[link]] + targets.minutes[link], link
            backwards[0], steps = targets.vertex[link], 1
    while steps:
        at, is_start = any_int(backwards[steps - 1]), False
        for link in starts:
            is_start |= sources.vertex[link] == at and sources.minutes[link] == reached_min[at]
        if is_start:
            break
        settled.mark[at] = _TRIED  # links that take no time can lead in a circle
        listed = _settle(downward, entering, at, settled, listed, reached_min)
        for link in range(entering.first[at], entering.first[at + 1]):
            before = entering.vertex[link]
            if (
                settled.mark[before] != _TRIED
                and reached_min[before] + entering.minutes[link] == reached_min[at]
            ):
                backwards[steps], steps = before, steps + 1
                break
        else:
            steps -= 1

    _clear(above_sources, ascending, reached_min)
    _clear(settled, listed, reached_min)
    return known_min, last_link, backwards[:steps][::-1].copy()


@compiled(_nrt=False)
def _list_above(
    links: Links, seeds: Links, first_row: int, end_row: int, listing: _Listing, listed: int
) -> int:
    """Add the vertices of some rows of seeds, and all above them, to a list of `listed`. Returns its new length."""
    vertices, mark, stack, next_link = listing
    for seed_link in range(seeds.first[first_row], seeds.first[end_row]):
        seed, depth = seeds.vertex[seed_link], 0
        if mark[seed] != _UNLISTED:
            continue
        mark[seed], stack[0], next_link[0] = _LISTED, seed, links.first[seed]
        while depth >= 0:
            link, end = next_link[depth], links.first[stack[depth] + 1]
            while link < end and mark[links.vertex[link]] != _UNLISTED:
                link += 1
            if link == end:
                vertices[listed], listed, depth = stack[depth], listed + 1, depth - 1
            else:
                higher, next_link[depth], depth = links.vertex[link], link + 1, depth + 1
                mark[higher], stack[depth], next_link[depth] = _LISTED, higher, links.first[higher]
    return listed


@compiled(_nrt=False)
def _settle(
    downward: Links, seeds: Links, row: int, settled: _Listing, listed: int, reached_min: Floats
) -> int:
    """List one row of seeds as `_list_above` does, and lower each new time from the way up to the quickest of all."""
    longer = _list_above(downward, seeds, row, row + 1, settled, listed)
    for position in range(listed, longer):
        _descend_to(downward, settled.vertices[position], reached_min)
    return longer


@compiled(_nrt=False)
def _climb(links: Links, seeds: Links, row: int, listing: _Listing, reached_min: Floats) -> int:
    """List the vertices above one row of seeds, with the time of the way up to each. Returns their number."""
    for link in range(seeds.first[row], seeds.first[row + 1]):
        reached_min[seeds.vertex[link]] = min(reached_min[seeds.vertex[link]], seeds.minutes[link])
    listed = _list_above(links, seeds, row, row + 1, listing, any_int(0))
    for position in range(listed - 1, -1, -1):
        vertex = listing.vertices[position]
        here_min = reached_min[vertex]
        for link in range(links.first[vertex], links.first[vertex + 1]):
            onto = links.vertex[link]
            reached_min[onto] = min(reached_min[onto], here_min + links.minutes[link])
    return listed


@compiled(_nrt=False, forceinline=True)
def _descend_to(downward: Links, vertex: int, reached_min: Floats) -> None:
    """Lower the time of a vertex to that of the quickest way from a higher one."""
    least_min = reached_min[vertex]
    for link in range(downward.first[vertex], downward.first[vertex + 1]):
        least_min = min(least_min, reached_min[downward.vertex[link]] + downward.minutes[link])
    reached_min[vertex] = least_min


@compiled(_nrt=False)
def _clear(listing: _Listing, listed: int, reached_min: Floats) -> None:
    """Leave the working space ready for the next search."""
    for position in range(listed):
        listing.mark[listing.vertices[position]] = _UNLISTED
        reached_min[listing.vertices[position]] = np.inf


@compiled(_nrt=False)
def _relax(reached_min: Floats, tail: int, head: int, minutes: float) -> None:
    """Follow one link for all the sources of a sweep."""
    before_min, after_min = reached_min[tail], reached_min[head]
    for source in range(len(after_min)):
        after_min[source] = min(after_min[source], before_min[source] + minutes)
