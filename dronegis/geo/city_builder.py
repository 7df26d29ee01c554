"""Turns an extract into a city."""

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from dronegis.errors import InputError
from dronegis.geo.city import City
from dronegis.geo.osm.coastlines import water_beside
from dronegis.geo.osm.extract import Extract, MapArea
from dronegis.geo.osm.land_cover import assemble, assemble_with_hulls, assemble_with_sources, enclosed_by
from dronegis.geo.osm.tags import SENSITIVE_TAGS
from dronegis.geo.outline import cropped_outline, mapped_outline, polygons_in
from dronegis.geo.places import MappedPlace
from dronegis.geo.projection import Projection
from dronegis.geo.roads.map_report import map_report
from dronegis.geo.roads.network import Network, build_network
from dronegis.geo.roads.obstacles import Obstacles, impassable_water
from dronegis.geo.roads.vehicle_network import build_vehicle_network

_SENSITIVE_REACH_M = 60_000  # beyond the widest buffer
_MAPPED_TWICE_M = 100.0


def prepare_city(name: str, extract: Extract, if_no_roads: str) -> City:
    """The city in an extract. Raises InputError with the message `if_no_roads` if none can be driven."""
    built = build_network(extract.ways, extract.crop)
    if built is None:
        raise InputError(if_no_roads)
    network, projection = built.network, built.projection
    boundary = (
        mapped_outline(network)
        if extract.crop is None
        else cropped_outline(network, projection, extract.crop)
    )
    frame = boundary.envelope

    outlines = [area for area in extract.areas if area.cover == "buildings"]
    buildings, outline_of, _ = assemble_with_sources(outlines, projection, frame)
    home_floors = np.array([area.home_floors for area in outlines], dtype=float)[outline_of]
    (lakes, cut_lakes), (parks, _) = (
        assemble([area for area in extract.areas if area.cover == cover], projection, frame)
        for cover in ("water", "parks")
    )
    water = np.concatenate([lakes, _open_water(extract, cut_lakes, network, projection, frame)])
    water, parks = (polygons_in(shapely.intersection(polygons, frame)) for polygons in (water, parks))
    served = shapely.contains_xy(boundary, shapely.get_coordinates(shapely.point_on_surface(buildings)))
    region = frame.buffer(_SENSITIVE_REACH_M, join_style="mitre")
    aerodromes, military_land, prisons = (
        assemble_with_hulls([area for area in extract.areas if area.cover == cover], projection, region)
        for cover in SENSITIVE_TAGS
    )
    layers = buildings[served], water, parks, aerodromes, military_land, prisons
    waters, rivers = impassable_water(water, _waterways(extract, projection, frame))
    obstacles = Obstacles(waters, rivers, built.cut_off_streets, built.stubs)
    addresses = extract.addresses
    for_vans = build_vehicle_network(extract, "drive", projection, obstacles)
    if for_vans is None:
        raise InputError(f"barriers block every round trip, so {if_no_roads}")
    for_bicycles = build_vehicle_network(extract, "bike", projection, obstacles)
    vehicle_networks = {"drive": for_vans.streets} | ({"bike": for_bicycles.streets} if for_bicycles else {})
    report = map_report(extract, built, for_vans, for_bicycles, len(addresses))
    return City(
        name,
        projection,
        boundary,
        network,
        *layers,
        home_floors=home_floors[served],
        addresses=addresses,
        places=_places(extract, projection, boundary),
        obstacles=obstacles,
        vehicle_networks=vehicle_networks,
        report=report,
    )


def _places(extract: Extract, projection: Projection, boundary: shapely.Geometry) -> tuple[MappedPlace, ...]:
    """The places inside the boundary. One that is mapped twice, such as by a point and an outline, is kept once."""
    places = extract.places
    xy = projection.to_xy(np.array([(place.lon, place.lat) for place in places]).reshape(-1, 2))
    inside = np.flatnonzero(shapely.contains_xy(boundary, xy))
    repeated = {
        second
        for first, second in inside[KDTree(xy[inside]).query_pairs(_MAPPED_TWICE_M, output_type="ndarray")]
        if places[first].name
        and (places[first].kind, places[first].name) == (places[second].kind, places[second].name)
    }
    return tuple(places[index] for index in inside if index not in repeated)


def _waterways(extract: Extract, projection: Projection, frame: shapely.Polygon) -> NDArray[np.object_]:
    """The centre lines of the rivers and canals that reach into the frame, in metres."""
    outlines = [line for area in extract.areas if area.cover == "waterways" for line in area.outer]
    lines = np.array([shapely.LineString(line) for line in outlines], dtype=object)
    lines = projection.geometry_to_xy(lines)
    return lines[shapely.intersects(frame, lines)]


def _open_water(
    extract: Extract,
    cut_lakes: list[MapArea],
    network: Network,
    projection: Projection,
    frame: shapely.Polygon,
) -> NDArray[np.object_]:
    """The sea, and the lakes and rivers of which the extract has only a part."""
    on_the_ground = network.lines[~network.bridge & ~network.tunnel]
    land_xy = shapely.get_coordinates(shapely.segmentize(on_the_ground, 50))
    coast = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(extract.coastlines), directed=True))
    water = [water_beside(projection.geometry_to_xy(coast), frame, land_xy, on_right=True)]
    for lake in cut_lakes:
        shores = projection.geometry_to_xy(enclosed_by(lake.outer)[1])
        islands = shapely.make_valid(projection.geometry_to_xy(enclosed_by(lake.inner)[0]))
        water.append(shapely.difference(water_beside(shores, frame, land_xy, on_right=False), islands))
    return np.concatenate(water)
