"""The graph that routes are searched in. Its vertices are ways of driving along a street, and its links are turns.

An *edge* is a street in one direction: `2 * street` along its line, and `2 * street + 1` against it. A *state* is an
edge, together with what the truck must remember while it drives there. Most edges have one state. An edge has more if
a restriction leads through it, or if it is a local street, which is driven on the way out or on the way in.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dronegis.arrays import Bools
from dronegis.geo.roads.network import Indices, Network

Edges = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class TurnGraph:
    """The legal turns of a network.

    Attributes:
        edge: The edge of each state.
        is_inward: Whether each state is on the way in to the destination, from where no through street is entered.
        tail: The state that each turn comes from.
        head: The state that each turn leads to.
        is_u_turn: Whether each turn is made at a dead end, back into the same street.
        departure: For each edge, the state of a truck that starts from a stop on it, or -1 against a one-way street.
        from_node: For each edge, the state of a truck that enters it from a stop on its first node, or -1.
        is_through_node: Whether a through street meets each node.
        is_stop_node: Whether a truck may stop exactly on each node: it is usable, and no restriction leads through it.
        is_usable: Whether a truck can drive to a stop on each street from the rest of the network, and back.
        is_passable: Whether a truck can drive through each street from the rest of the network, and back.
    """

    edge: Indices
    is_inward: Bools
    tail: Indices
    head: Indices
    is_u_turn: Bools
    departure: Indices
    from_node: Indices
    is_through_node: Bools
    is_stop_node: Bools
    is_usable: Bools
    is_passable: Bools


class _Turns(NamedTuple):
    """States and turns before local streets are told apart. The first states are the edges, with nothing remembered."""

    edge: Indices
    tail: Indices
    head: Indices
    departure: Indices


def edge_ends(network: Network) -> tuple[Indices, Indices]:
    """The first and the last node of each edge."""
    ends = np.column_stack([network.start, network.end])
    return ends.ravel(), ends[:, ::-1].ravel()


def build_turn_graph(network: Network, banned_turns: Sequence[Edges]) -> TurnGraph:
    """The turns that a network allows, given the sequences of edges that may not be driven."""
    turns = _legal_turns(network, banned_turns)
    graph = _with_local_streets(network, banned_turns, turns, network.through)
    if not banned_turns or not network.through.any():
        return graph
    # The restrictions may leave a public street with no way in or out but a private one. Then it is local too.
    through = network.through & (graph.is_usable | graph.is_passable)
    if (through == network.through).all():
        return graph
    relaxed = _with_local_streets(network, banned_turns, turns, through)
    return relaxed if relaxed.is_usable.sum() > graph.is_usable.sum() else graph


def pairs_with_same_key(left: Indices, right: Indices) -> tuple[Indices, Indices]:
    """Every pair of positions at which the two arrays have the same value, in the order of `left`."""
    order = np.argsort(right, kind="stable")
    first, stop = (np.searchsorted(right[order], left, side=side) for side in ("left", "right"))
    counts = stop - first
    within = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
    return np.repeat(np.arange(len(left)), counts), order[np.repeat(first, counts) + within]


def _legal_turns(network: Network, banned_turns: Sequence[Edges]) -> _Turns:
    """Every turn that no restriction bans, U-turns included.

    A state remembers the restrictions that the truck is part of the way through, as the edges that it has driven of
    each. A truck that starts from a stop does not know how it came there, so it obeys all that lead through its edge.
    """
    first_node, last_node = edge_ends(network)
    is_open = np.column_stack([np.ones_like(network.oneway), ~network.oneway]).ravel()
    edges = np.flatnonzero(is_open)
    tail, head = (edges[side] for side in pairs_with_same_key(last_node[edges], first_node[edges]))

    banned = set(banned_turns)
    begun = {ban[:length] for ban in banned for length in range(2, len(ban))}
    state_edge, memories = list(range(len(is_open))), dict[int, frozenset[Edges]]()
    states: dict[frozenset[Edges], int] = {}
    waiting = sorted({ban[0] for ban in banned})
    is_plain = ~np.isin(tail, waiting)

    def state_of(edge: int, driven: Iterable[Edges]) -> int:
        memory = frozenset(driven)
        if memory and memory not in states:
            states[memory], memories[len(state_edge)] = len(state_edge), memory
            waiting.append(len(state_edge))
            state_edge.append(edge)
        return states.get(memory, edge)

    departure = np.where(is_open, np.arange(len(is_open)), -1)
    ending_on: dict[int, list[Edges]] = {}
    for driven in sorted(begun):
        ending_on.setdefault(driven[-1], []).append(driven)
    for edge, possible in ending_on.items():
        departure[edge] = state_of(edge, possible)

    first_turn = np.searchsorted(tail, np.arange(len(is_open) + 1))
    restricted = []
    while waiting:
        state = waiting.pop()
        edge = state_edge[state]
        for onto in head[first_turn[edge] : first_turn[edge + 1]].tolist():
            longer = {(*driven, onto) for driven in ((edge,), *memories.get(state, ()))}
            if banned.isdisjoint(longer):
                restricted.append((state, state_of(onto, longer & begun)))
    more_tail, more_head = np.array(restricted, dtype=np.intp).reshape(-1, 2).T
    return _Turns(
        np.array(state_edge),
        np.append(tail[is_plain], more_tail),
        np.append(head[is_plain], more_head),
        departure,
    )


def _with_local_streets(
    network: Network, banned_turns: Sequence[Edges], turns: _Turns, through: Bools
) -> TurnGraph:
    """The graph in which local streets are used only at the start and the end of a drive.

    Each state on a local street gets a copy for the way in. Turns lead from the way out to through streets, and from
    there to the way in, but never back. The way in ends where it meets a through street.
    """
    first_node, last_node = edge_ends(network)
    is_through_node = np.zeros(len(network.node_ids), dtype=bool)
    is_through_node[first_node[np.repeat(through, 2)]] = True
    is_local = ~through[turns.edge // 2]
    inward = np.arange(len(turns.edge))
    inward[is_local] = len(inward) + np.arange(is_local.sum())
    edge = np.append(turns.edge, turns.edge[is_local])

    # A dead end is where the truck has no other legal turn. Private streets are no way on for through traffic.
    is_u_turn = turns.edge[turns.head] == turns.edge[turns.tail] ^ 1
    leads_on = ~is_u_turn & (is_local[turns.tail] | ~is_local[turns.head])
    kept = ~is_u_turn | ~np.isin(turns.tail, turns.tail[leads_on])
    tail, head = turns.tail[kept], turns.head[kept]

    among_local = ~is_through_node[last_node[turns.edge[tail]]]
    tail, head = (
        np.append(tail, inward[tail[among_local]]),
        np.append(np.where(among_local, head, inward[head]), inward[head[among_local]]),
    )
    edges, nodes = np.arange(len(first_node)), np.arange(len(is_through_node))
    is_inward = np.arange(len(edge)) >= len(turns.edge)
    from_node = np.where(turns.departure < 0, -1, np.where(is_through_node[first_node], inward[edges], edges))

    reached, returning = _linked_with_core(tail, head, through[edge // 2] if through.any() else ~is_inward)
    can_leave = (turns.departure >= 0) & returning[turns.departure]
    arrives = reached & ~(is_inward & is_through_node[last_node[edge]])
    return TurnGraph(
        edge=edge,
        is_inward=is_inward,
        tail=tail,
        head=head,
        is_u_turn=edge[head] == edge[tail] ^ 1,
        departure=turns.departure,
        from_node=from_node,
        is_through_node=is_through_node,
        is_stop_node=np.isin(nodes, last_node[edge[arrives]])
        & np.isin(nodes, first_node[(from_node >= 0) & returning[from_node]])
        & ~np.isin(nodes, last_node[[each for ban in banned_turns for each in ban[:-1]]]),
        is_usable=np.isin(edges[::2], edge[reached] // 2 * 2) & can_leave.reshape(-1, 2).any(axis=1),
        is_passable=np.isin(edges[::2], edge[reached & returning] // 2 * 2),
    )


def _linked_with_core(tail: Indices, head: Indices, is_core_kind: Bools) -> tuple[Bools, Bools]:
    """Which states can be reached from the core, and from which the core can be reached.

    The core is the strongly connected component with the most states of the given kind.
    """
    from scipy.sparse import coo_array, csgraph

    size = len(is_core_kind)
    links = coo_array((np.ones(len(tail)), (tail, head)), shape=(size, size)).tocsr()
    _, part = csgraph.connected_components(links, connection="strong")
    is_on_cycle = np.isin(np.arange(size), tail[part[tail] == part[head]])
    weights = np.bincount(part, is_core_kind & is_on_cycle)
    reached, returning = np.zeros((2, size), dtype=bool)
    if weights.any():
        root = int(np.argmax(part == weights.argmax()))
        reached[csgraph.breadth_first_order(links, root, return_predecessors=False)] = True
        returning[csgraph.breadth_first_order(links.T.tocsr(), root, return_predecessors=False)] = True
    return reached, returning
