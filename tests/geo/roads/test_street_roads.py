from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import shapely

from dronegis.errors import InputError
from dronegis.geo import Drive, load_city
from dronegis.geo.roads import route_search, street_roads
from dronegis.scenario import Area


def scattered(city, count, seed=1):
    west, south, east, north = city.boundary.bounds
    return np.random.default_rng(seed).uniform((west, south), (east, north), (count, 2))


def through_graph(city):
    edges = city.graph.edges(keys=True, data="access")
    return city.graph.edge_subgraph(
        (start, end, key) for start, end, key, access in edges if not access
    ).copy()


def assert_times_equal_networkx(city, count):
    # The graph knows no barriers or turn restrictions.
    graph, roads = through_graph(city), replace(city, vehicle_networks={}).roads()
    nodes = np.random.default_rng(0).choice(list(graph), 2 * count, replace=False)
    xy = np.array([(graph.nodes[node]["x"], graph.nodes[node]["y"]) for node in nodes])
    stoppable = np.flatnonzero((roads.kerbs(xy) == xy).all(axis=1))[:count]
    nodes, xy = nodes[stoppable], xy[stoppable]
    seconds = [nx.single_source_dijkstra_path_length(graph, node, weight="travel_time") for node in nodes]
    assert len(nodes) == count
    np.testing.assert_allclose(roads.travel_min(xy, xy) * 60, [[row[n] for n in nodes] for row in seconds])


def test_times_equal_those_of_networkx(helsinki):
    assert nx.is_strongly_connected(helsinki.graph)
    assert_times_equal_networkx(helsinki, 60)


@pytest.mark.parametrize(
    "name", ["baltimore.osm.pbf", "campo-grande.osm.gz", "liechtenstein.osm.pbf", "porto-alegre.osm.pbf"]
)
def test_times_equal_those_of_networkx_in_real_cities(public_data, name):
    assert_times_equal_networkx(load_city(Area(file=public_data / "osm" / name)), 8)


def test_the_square_is_driven_along_x_and_then_y():
    city = load_city(Area(square_km=4))
    roads, start, end = city.roads(30), [(0, 0)], [(3000, 1000)]
    assert (city.name, city.has_map, city.boundary.bounds) == ("4 km square", False, (0, 0, 4000, 4000))
    assert city.streets.empty
    assert roads.travel_min(start, end + start).tolist() == [[8, 0]]
    assert roads.drives(start, end) == [Drive(minutes=8, km=4)]
    assert list(roads.lines(start, end)[0].coords) == [(0, 0), (3000, 0), (3000, 1000)]
    with pytest.raises(InputError, match="top speed"):
        city.roads()


def test_a_stop_just_behind_on_a_one_way_street_is_reached_round_the_block(sketch):
    sketch.block(0, 0, 1000, highway="residential", oneway="yes", maxspeed="60")
    roads = sketch.load().roads()
    xy = sketch.at((200, -30), (700, 20))
    assert roads.kerbs(xy) == pytest.approx(sketch.at((200, 0), (700, 0)), abs=0.1)
    assert roads.travel_min(xy, xy) == pytest.approx(np.array([[0, 0.5], [3.5, 0]]), abs=1e-3)
    assert [drive.km for drive in roads.drives(xy, xy[::-1])] == pytest.approx([0.5, 3.5], abs=1e-3)


def test_a_two_way_loop_is_driven_the_shorter_way(sketch):
    sketch.block(0, 0, 1000, highway="residential", maxspeed="60")
    roads = sketch.load().roads()
    xy = sketch.at((100, 0), (0, 200))
    assert roads.travel_min(xy, xy) == pytest.approx(np.array([[0, 0.3], [0.3, 0]]), abs=1e-3)
    assert shapely.length(roads.lines(xy, xy[::-1])) == pytest.approx([300, 300], abs=0.1)


@pytest.mark.parametrize(
    ("top_speed_kmh", "share", "minutes", "km"), [(200, 1, 2.0, 2.4), (200, 0.5, 4.0, 2.4), (30, 1, 3.8, 1.4)]
)
def test_the_quicker_of_parallel_streets_is_taken_at_the_trucks_speed(
    sketch, top_speed_kmh, share, minutes, km
):
    sketch.street((-200, 0), (0, 0), maxspeed="30")
    sketch.street((0, 0), (1000, 0), maxspeed="20")
    sketch.street((0, 0), (0, 500), (1000, 500), (1000, 0), maxspeed="100")
    sketch.street((1000, 0), (1200, 0), maxspeed="30")
    (drive,) = sketch.load().roads(top_speed_kmh, share).drives(sketch.at((-200, 0)), sketch.at((1200, 0)))
    assert (drive.minutes, drive.km) == pytest.approx((minutes, km), abs=1e-3)


def test_a_long_detour_between_near_points_is_found(sketch):
    sketch.street((0, 0), (9000, 0), maxspeed="60")
    sketch.street((9000, 0), (9000, 50), (0, 50), maxspeed="60")
    roads = sketch.load().roads()
    start, end = sketch.at((0, 0)), sketch.at((0, 50))
    assert roads.travel_min(start, end).item() == pytest.approx(18.05, abs=1e-3)
    assert roads.drives(start, end)[0].km == pytest.approx(18.05, abs=1e-3)


@pytest.mark.parametrize("tags", [{"highway": "motorway", "oneway": "no"}, {"tunnel": "yes"}])
def test_trucks_stop_on_motorways_and_in_tunnels_only_if_there_is_nothing_else(sketch, tags):
    sketch.street((0, 0), (1000, 0), **tags)
    assert sketch.load().roads().kerbs(sketch.at((100, 10))) == pytest.approx(sketch.at((100, 0)), abs=0.1)
    sketch.street((1000, 0), (1000, 500))
    assert sketch.load().roads().kerbs(sketch.at((100, 10))) == pytest.approx(sketch.at((1000, 10)), abs=0.1)


def test_a_kerb_is_its_own_kerb_to_the_last_bit(helsinki):
    xy = scattered(helsinki, 150)
    kerbs = helsinki.roads().kerbs(xy)
    assert np.array_equal(helsinki.roads().kerbs(kerbs), kerbs)
    assert np.array_equal(helsinki.roads().travel_min(kerbs, kerbs), helsinki.roads().travel_min(xy, xy))


def test_drives_and_lines_follow_the_streets_and_agree_with_the_matrix(helsinki):
    roads, starts, ends = helsinki.roads(40), scattered(helsinki, 120), scattered(helsinki, 120, seed=2)
    ends[:40] = starts[:40] + 15
    ends[0] = starts[0]
    drives, lines = roads.drives(starts, ends), roads.lines(starts, ends)
    assert [drive.minutes for drive in drives] == roads.travel_min(starts, ends).diagonal().tolist()
    assert shapely.length(lines) == pytest.approx([drive.km * 1000 for drive in drives], abs=1e-4)
    assert np.array_equal(shapely.get_coordinates(shapely.get_point(lines, 0)), roads.kerbs(starts))
    assert np.array_equal(shapely.get_coordinates(shapely.get_point(lines, -1)), roads.kerbs(ends))
    on_streets = shapely.union_all(helsinki.streets.buffer(0.01))
    assert shapely.contains(on_streets, lines[shapely.length(lines) > 0]).all()
    assert len(lines[0].coords) == 2


def test_times_do_not_depend_on_what_was_asked_before(helsinki):
    xy = scattered(helsinki, 40)
    expected = helsinki.roads().travel_min(xy, xy)
    roads = replace(helsinki).roads()
    for point in xy:
        roads.travel_min(point, point + 20)
    for count in (5, 6, 20, 21):
        assert np.array_equal(roads.travel_min(xy[:count], xy[:count]), expected[:count, :count])
    assert np.array_equal(roads.travel_min(xy, xy), expected)
    assert np.array_equal(roads.travel_min(xy[::-1], xy), expected[::-1])


def test_runs_in_one_city_prepare_the_search_once_and_find_each_route_once(helsinki, monkeypatch):
    xy = scattered(helsinki, 10)
    minutes, drives = helsinki.roads(33).travel_min(xy, xy), helsinki.roads(33).drives(xy, xy[::-1])
    expected = minutes.copy()
    minutes[:] = 0  # the caller's array is its own
    monkeypatch.setattr(route_search, "Hierarchy", None)
    monkeypatch.setattr(route_search, "_route", None)
    assert np.array_equal(helsinki.roads(33).travel_min(xy[::-1], xy), expected[::-1])
    assert helsinki.roads(33).drives(xy, xy[::-1]) == drives


def test_the_choice_between_equal_routes_does_not_depend_on_what_was_asked_before(sketch, monkeypatch):
    sketch.grid(range(0, 500, 100), range(0, 500, 100))
    city = sketch.load()
    # All blocks take exactly as long.
    monkeypatch.setattr(route_search, "_in_ticks", lambda minutes: np.rint(minutes * 16) / 16)
    ends = np.concatenate([city.network.node_xy, scattered(city, 20)])
    starts = ends[[7] * len(ends)]
    first_to_last = city.roads().lines(starts, ends)
    assert replace(city).roads().lines(starts, ends[::-1])[::-1].tolist() == first_to_last.tolist()


def test_small_tables_equal_a_large_one_also_after_their_labels_are_forgotten(helsinki, monkeypatch):
    monkeypatch.setattr(street_roads, "_MOST_REMEMBERED_LABELS", 25)
    roads, xy = helsinki.roads(), scattered(helsinki, 100)
    parts = np.split(xy, 5)
    small = np.block([[roads.travel_min(origins, ends) for ends in parts] for origins in parts])
    assert np.array_equal(small, roads.travel_min(xy, xy))


def test_no_points_give_empty_answers(helsinki):
    roads, none = helsinki.roads(), np.empty((0, 2))
    assert roads.travel_min(none, [(0, 0)]).shape == (0, 1)
    assert roads.travel_min([(0, 0)], none).shape == (1, 0)
    assert (len(roads.kerbs(none)), len(roads.drives(none, none)), len(roads.lines(none, none))) == (0, 0, 0)


@pytest.mark.parametrize("has_junction", [False, True])
def test_a_street_for_residents_leads_to_its_addresses_but_is_no_short_cut(sketch, has_junction):
    sketch.street((0, 0), (500, 0), (1000, 0), access="destination")
    sketch.street((-100, 0), (0, 0), (0, 1000), (1000, 1000), (1000, 0), (1100, 0))
    if has_junction:
        sketch.street((500, 0), (500, -100))
    roads = sketch.load().roads()
    xy = sketch.at((-100, 0), (0, 0), (200, 0), (700, 0), (1100, 0))
    km = np.array(
        [
            [0.0, 0.1, 0.3, 0.8, 3.2],
            [0.1, 0.0, 0.2, 0.7, 3.1],
            [0.3, 0.2, 0.0, 0.5, 0.9],
            [0.8, 0.7, 0.5, 0.0, 0.4],
            [3.2, 3.1, 0.9, 0.4, 0.0],
        ]
    )
    xy[1] = sketch.city.network.node_xy[np.hypot(*(sketch.city.network.node_xy - xy[1]).T).argmin()]
    pairs = np.repeat(xy, len(xy), axis=0), np.tile(xy, (len(xy), 1))
    assert roads.travel_min(xy, xy) == pytest.approx(km * 2, abs=1e-3)
    assert [drive.km for drive in roads.drives(*pairs)] == pytest.approx(km.ravel(), abs=1e-3)
    assert shapely.length(roads.lines(*pairs)) == pytest.approx(km.ravel() * 1000, abs=1)
