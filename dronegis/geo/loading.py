"""Loads the city that a scenario's `[area]` table describes."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import shapely

from dronegis.errors import InputError
from dronegis.geo.air.distance_table import DistanceTable
from dronegis.geo.cache import cache_path, cached_city
from dronegis.geo.city import City
from dronegis.geo.city_builder import prepare_city
from dronegis.geo.city_file import is_city_file, read_city_file
from dronegis.geo.osm.map_file import bundled_file, content_digest, read_map
from dronegis.geo.outline import crop_of
from dronegis.geo.projection import Projection
from dronegis.scenario import Area

_SUFFIXES = re.compile(r"(-latest)?(\.(osm|xml|pbf|graphml|json|gz|bz2))*$", re.IGNORECASE)


def load_city(area: Area) -> City:
    """Load the city that an area describes.

    The city comes from a bundled map, a file or a download, or it is a plain square with no map. A prepared city
    is kept in the cache folder, so the second call is fast and needs no network.

    Args:
        area: The `[area]` table of a scenario, such as `Area(city="kotka")`.

    Returns:
        The city, with all its geometry in metres.

    Raises:
        InputError: If the map cannot be read or downloaded, or has no drivable roads.
    """
    if area.square_km:
        side_m = area.square_km * 1000
        low_m = -side_m / 2 if area.square_centre else 0
        square = shapely.box(low_m, low_m, low_m + side_m, low_m + side_m)
        straight = area.square_roads == "straight"
        return City(f"{area.square_km:g} km square", plain_projection(area), square, straight_roads=straight)
    if drawn := area.random_distances:
        square = shapely.box(0, 0, drawn.max_km * 1000, drawn.max_km * 1000)
        name = f"{drawn.points:,} points at random distances"
        return City(name, plain_projection(area), square, table=DistanceTable.drawn(drawn))
    if area.file and is_city_file(area.file):
        if area.bbox or area.boundary:
            raise InputError(
                f"{area.file} is a prepared city, which cannot be cropped; remove bbox and boundary"
            )
        return read_city_file(area.file)
    crop = crop_of(area)
    name = _name(area, crop)
    return cached_city(name, _source(area), crop, lambda: _prepare(area, name, crop))


def find_cached_city(area: Area) -> tuple[str, Path]:
    """The name of an area that has a map, and the file in which the cache keeps it. The file may not exist."""
    crop = crop_of(area)
    return _name(area, crop), cache_path(_source(area), crop)


def plain_projection(area: Area) -> Projection:
    """The projection of an area that has no map."""
    lon, lat = area.square_centre or (0.0, 0.0)
    return Projection(lon, lat, area.earth_radius_m)


def _map_file(area: Area) -> Path | None:
    return bundled_file(area.city) if area.city else area.file


def _name(area: Area, crop: shapely.Geometry | None) -> str:
    if area.file:
        return _title(_SUFFIXES.sub("", area.file.name))
    if area.city:
        return _title(area.city)
    if area.url:
        return _title(_SUFFIXES.sub("", unquote(urlsplit(area.url).path.rpartition("/")[2])))
    if area.place:
        return area.place.split(",")[0].strip() or area.place
    if area.boundary:
        return _title(area.boundary.stem)
    if crop is None:
        raise InputError(
            "the area is not set; give one of city, file, place, url, bbox, boundary and square_km"
        )
    lon, lat = crop.centroid.x, crop.centroid.y
    return f"{abs(lat):.3f}° {'S' if lat < 0 else 'N'}, {abs(lon):.3f}° {'W' if lon < 0 else 'E'}"


def _source(area: Area) -> list[str]:
    """The texts that identify a map in the cache."""
    if path := _map_file(area):
        return [content_digest(path)]
    search = [area.nominatim_url, area.place] if area.place else []
    return [area.url] if area.url else [area.overpass_url, area.geofabrik_url, *search]


def _prepare(area: Area, name: str, crop: shapely.Geometry | None) -> City:
    path = _map_file(area)
    if path is None:
        from dronegis.geo.osm.download.sources import download

        if_no_roads = (
            f"the downloaded map has no drivable roads in {name}; choose a larger area that lies on that map, "
            "and check that coordinates have the longitude first"
        )
        return prepare_city(name, download(area, crop), if_no_roads)
    label = area.file or f"the bundled city {area.city}"
    if crop is None:
        if_no_roads = f"{label} has no roads that a truck can drive along and back; use a map with streets"
    else:
        if_no_roads = (
            f"{label} has no drivable roads inside the bbox or boundary; check that it lies on that map, "
            "longitude first. To download that area instead, give bbox alone, or --city W,S,E,N"
        )
    return prepare_city(name, read_map(path, crop), if_no_roads)


def _title(stem: str) -> str:
    return " ".join(word[0].upper() + word[1:] for word in re.split(r"[-_\s]+", stem) if word) or "City"
