"""A prepared city as a file that can move between machines, in place of a download or a very large map.

It is a zip archive of the cache's arrays and a label. It holds no code.
"""

import json
import shutil
import zipfile
from pathlib import Path

import numpy as np
import shapely

from dronegis.errors import InputError
from dronegis.files.archives import ZipArchive
from dronegis.geo.cache import read_arrays
from dronegis.geo.city import City
from dronegis.geo.roads.vehicle_network import VehicleNetwork

SUFFIX = ".city"
FORMAT = 1

_LABEL = "dronegis-city.json"
_CREDIT = "Map data © OpenStreetMap contributors, ODbL 1.0"


def is_city_file(path: Path) -> bool:
    """Whether a file is a prepared city, whatever its name."""
    if not path.is_file():
        return False
    try:
        with ZipArchive(path, path) as archive:
            return _LABEL in archive.names
    except InputError:
        return path.suffix.lower() == SUFFIX


def write_city_file(path: Path, name: str, cached: Path) -> None:
    """Write the city that the cache keeps in the file `cached`. The same city always gives the same bytes."""
    label = {"format": FORMAT, "name": name, "credit": _CREDIT}
    with zipfile.ZipFile(cached) as arrays, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        with archive.open(_LABEL, "w") as target:
            target.write(json.dumps(label).encode())
        for member in arrays.namelist():
            with arrays.open(member) as source, archive.open(member, "w", force_zip64=True) as target:
                shutil.copyfileobj(source, target)


def read_city_file(path: Path) -> City:
    """Read a prepared city, or raise an InputError."""
    with ZipArchive(path, path) as archive:
        archive.check_total_size()
        try:
            label = json.loads(archive.read(_LABEL))
            city = read_arrays(path, str(label["name"])) if label["format"] <= FORMAT else None
            is_sound = city is None or _is_sound(city)
        # Damage can surface as almost any error of the zip, NumPy, JSON or geometry readers.
        except Exception:
            is_sound = False
    if not is_sound:
        raise InputError(f"{path} is not a complete prepared city; copy or download it again")
    if city is None:
        raise InputError(f"{path} was written by a later release; upgrade dronegis")
    return city


def _is_sound(city: City) -> bool:
    """Whether the arrays fit each other. The compiled routing code does not check its indices."""
    assert city.network is not None
    networks = [VehicleNetwork(city.network, city.obstacles), *city.vehicle_networks.values()]
    return city.boundary.area > 0 and all(map(_has_valid_streets, networks))


def _has_valid_streets(streets: VehicleNetwork) -> bool:
    network, count = streets.network, len(streets.network.lines)
    nodes = np.concatenate([network.start, network.end])
    edges = [edge for turn in streets.banned_turns for edge in turn]
    return bool(
        all(array.shape == (count,) for key, array in vars(network).items() if key != "node_ids")
        and nodes.dtype.kind == "i"
        and 0 <= nodes.min() <= nodes.max() < len(network.node_ids)
        and all(type(edge) is int and 0 <= edge < 2 * count for edge in edges)
        and (network.speed_kmh > 0).all()
        and (shapely.get_num_points(network.lines) >= 2).all()
        and np.isfinite(shapely.get_coordinates(network.lines)).all()
    )
