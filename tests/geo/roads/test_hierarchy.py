"""The hierarchy beside NetworkX, on random graphs with ties, loops, parallel links and links that take no time."""

from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from dronegis.geo.roads.hierarchy import (
    Hierarchy,
    hub_label,
    quickest_by_labels,
    quickest_minutes,
    quickest_path,
)
from dronegis.geo.roads.links import Links

VERTICES = 70


def random_graph(seed):
    rng = np.random.default_rng(seed)
    links = rng.choice([80, 200, 1500])
    tail, head = rng.integers(VERTICES, size=(2, links))
    minutes = rng.integers(rng.choice([3, 50]), size=links).astype(float)
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(range(VERTICES))
    graph.add_weighted_edges_from(zip(tail.tolist(), head.tolist(), minutes.tolist(), strict=True))
    return Hierarchy.of(VERTICES, tail, head, minutes), graph


def places(vertices):
    return Links.of(len(vertices), np.arange(len(vertices)), vertices, np.zeros(len(vertices)))


@pytest.mark.parametrize("seed", range(12))
def test_all_times_equal_those_of_floyd_and_warshall(seed):
    hierarchy, graph = random_graph(seed)
    everywhere, minutes = places(np.arange(VERTICES)), np.full((VERTICES, VERTICES), np.inf)
    quickest_minutes(hierarchy, everywhere, everywhere, minutes)
    assert np.array_equal(minutes, nx.floyd_warshall_numpy(graph))


def links_to_hubs(hierarchy, is_source):
    everywhere = places(np.arange(VERTICES))
    labels = [hub_label(hierarchy, everywhere, vertex, is_source) for vertex in range(VERTICES)]
    rows = np.repeat(np.arange(VERTICES), [len(label) for label in labels])
    return Links.of(VERTICES, rows, *np.concatenate(labels).T)


@pytest.mark.parametrize("seed", range(12))
def test_hub_labels_give_the_times_of_floyd_and_warshall(seed):
    hierarchy, graph = random_graph(seed)
    minutes = np.full((VERTICES, VERTICES), np.inf)
    quickest_by_labels(hierarchy, links_to_hubs(hierarchy, True), links_to_hubs(hierarchy, False), minutes)
    assert np.array_equal(minutes, nx.floyd_warshall_numpy(graph))


@pytest.mark.parametrize("seed", range(12))
def test_a_path_follows_the_links_of_the_graph_and_is_the_quickest(seed):
    hierarchy, graph = random_graph(seed)
    least_min = nx.floyd_warshall_numpy(graph)
    starts, ends = np.random.default_rng(seed).integers(VERTICES, size=(2, 60))
    for pair, (start, end) in enumerate(zip(starts, ends, strict=True)):
        minutes, _, path = quickest_path(hierarchy, places(starts), places(ends), pair, np.inf)
        assert minutes == least_min[start, end]
        if minutes == np.inf:
            assert not len(path)
            continue
        assert (path[0], path[-1]) == (start, end)
        steps = (graph[tail][head].values() for tail, head in pairwise(path.tolist()))
        assert sum(min(link["weight"] for link in parallel) for parallel in steps) == minutes
