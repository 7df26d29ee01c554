"""Keeps prepared cities on disk, as plain arrays: nothing that is read back can run code."""

import contextlib
import hashlib
import json
import zipfile
from collections.abc import Callable
from dataclasses import asdict, fields
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from dronegis.files import cache_folder, replacing
from dronegis.files.reading_report import ReadingReport
from dronegis.geo.city import City
from dronegis.geo.geocoding.address_book import AddressBook
from dronegis.geo.places import MappedPlace
from dronegis.geo.projection import Projection
from dronegis.geo.roads.network import Network
from dronegis.geo.roads.obstacles import Obstacles
from dronegis.geo.roads.vehicle_network import VehicleNetwork

VERSION = 10  # Raise it whenever the same source would give another city.

_LAYERS = ("buildings", "water", "parks", "aerodromes", "military_land", "prisons")
_TEXTS = ("highway", "name")
_WATER = ("waters", "rivers")
_DROPPED = ("cut_off_streets", "stubs")
_ALL_STREETS = "all"
_NUMBERS = [each.name for each in fields(Network) if each.name not in ("lines", *_TEXTS)]


def cache_path(source: list[str], crop: shapely.Geometry | None) -> Path:
    """The file in which the city of this source and crop is kept, whether it exists or not."""
    key = json.dumps([VERSION, source, None if crop is None else crop.wkb_hex])
    return cache_folder() / "cities" / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def cached_city(
    name: str, source: list[str], crop: shapely.Geometry | None, prepare: Callable[[], City]
) -> City:
    """The city stored for this source and crop. If none is, or it is damaged, it is prepared and stored."""
    path = cache_path(source, crop)
    # Damage can surface as almost any error of the zip, NumPy, JSON or geometry readers.
    with contextlib.suppress(Exception):
        return read_arrays(path, name)
    city = prepare()
    with contextlib.suppress(OSError), replacing(path) as draft:
        _write(draft, city)
    return city


def _write(path: Path, city: City) -> None:
    assert city.network is not None
    assert city.report is not None
    arrays: dict[str, Any] = {"centre": [city.projection.lon, city.projection.lat]}
    texts: dict[str, Any] = {"report": asdict(city.report), "places": city.places}
    texts["banned_turns"] = {name: each.banned_turns for name, each in city.vehicle_networks.items()}
    layers = {"boundary": [city.boundary]} | {key: getattr(city, key) for key in _LAYERS}
    layers |= {key: getattr(city.obstacles, key) for key in _WATER}
    all_streets = VehicleNetwork(city.network, city.obstacles)
    for name, streets in ({_ALL_STREETS: all_streets} | city.vehicle_networks).items():
        arrays |= {f"{name}_{key}": getattr(streets.network, key) for key in _NUMBERS}
        texts |= {f"{name}_{key}": getattr(streets.network, key).tolist() for key in _TEXTS}
        layers |= {f"{name}_{key}": getattr(streets.obstacles, key) for key in _DROPPED}
        layers[f"{name}_lines"] = streets.network.lines
    arrays["texts"] = np.frombuffer(json.dumps(texts).encode(), dtype=np.uint8)
    for key, geometries in layers.items():
        blobs = shapely.to_wkb(geometries)
        arrays[key] = np.frombuffer(b"".join(blobs), dtype=np.uint8)
        arrays[f"{key}_offsets"] = np.cumsum([0, *map(len, blobs)])
    arrays["home_floors"] = city.home_floors
    arrays |= city.addresses.to_arrays()
    np.savez(path, **arrays)


def read_arrays(path: Path, name: str) -> City:
    """Read a stored city. Users keep such files too (see `city_file`), so older layouts must stay readable."""
    with zipfile.ZipFile(path) as archive:
        if archive.testzip():
            raise zipfile.BadZipFile("a checksum is wrong")
    with np.load(path, allow_pickle=False) as arrays:

        def geometries(key: str) -> np.ndarray:
            data, offsets = arrays[key].tobytes(), arrays[f"{key}_offsets"].tolist()
            return shapely.from_wkb(np.array([data[start:stop] for start, stop in pairwise(offsets)], object))

        texts = json.loads(arrays["texts"].tobytes())
        water = {key: geometries(key) for key in _WATER}

        def streets(prefix: str) -> VehicleNetwork:
            network = Network(
                lines=geometries(f"{prefix}_lines"),
                **{key: np.array(texts[f"{prefix}_{key}"], dtype=object) for key in _TEXTS},
                **{key: arrays[f"{prefix}_{key}"] for key in _NUMBERS},
            )
            obstacles = Obstacles(**water, **{key: geometries(f"{prefix}_{key}") for key in _DROPPED})
            return VehicleNetwork(
                network, obstacles, tuple(map(tuple, texts["banned_turns"].get(prefix, ())))
            )

        all_streets = streets(_ALL_STREETS)
        projection = Projection(*arrays["centre"].tolist())
        report = texts["report"]
        return City(
            name,
            projection,
            geometries("boundary")[0],
            all_streets.network,
            *map(geometries, _LAYERS),
            home_floors=arrays["home_floors"],
            addresses=AddressBook.from_arrays(arrays),
            places=tuple(MappedPlace(*place) for place in texts["places"]),
            obstacles=all_streets.obstacles,
            vehicle_networks={each: streets(each) for each in texts["banned_turns"]},
            report=ReadingReport(report["title"], tuple(report["notes"]), tuple(report["skipped"])),
        )
