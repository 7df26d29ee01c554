"""The `[area]` table: where the deliveries are made."""

import re
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, StringConstraints, field_validator, model_validator

from dronegis.scenario.section import FilePath, Latitude, Longitude, Section

BUNDLED_CITIES = ("kotka", "helsinki")


def is_url(value: object) -> bool:
    """Whether a value is a text that starts like a URL, such as "https://"."""
    return isinstance(value, str) and re.match(r"\s*[a-z]{2,}://", value, re.IGNORECASE) is not None


class RandomDistances(Section):
    """Delivery points with no map.

    Each point has a uniform random distance from each depot, and a relative demand from 1 to 10.
    """

    points: int = Field(default=100, ge=1, le=10_000)
    """The number of delivery points."""
    min_km: float = Field(default=5, ge=0.001, le=1000)
    """The smallest distance from a depot to a point, in km."""
    max_km: float = Field(default=10, ge=0.01, le=1000)
    """The largest distance from a depot to a point, in km."""
    seed: int = Field(default=1, ge=0, lt=2**63)
    """The random seed of the distances.

    It is separate from the scenario's seed, so that repeated runs use the same distances.
    """

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_km > self.max_km:
            raise ValueError("min_km cannot be more than max_km")
        return self


class Area(Section):
    """The area in which deliveries are made."""

    alternatives: ClassVar = ("city", "file", "place", "url", "square_km", "random_distances")

    city: Annotated[str, StringConstraints(to_lower=True)] | None = "kotka"
    """A city that comes with dronegis: `kotka` or `helsinki`."""
    file: FilePath | None = Field(default=None, examples=["city.osm.pbf"])
    """A map file: an OpenStreetMap extract (.osm.pbf, .osm, .osm.gz, .osm.bz2), Overpass JSON or OSMnx GraphML."""
    place: str | None = Field(default=None, min_length=1, examples=["Utrecht, Netherlands"])
    """The name of a place whose map is downloaded from OpenStreetMap."""
    url: Annotated[str, StringConstraints(strip_whitespace=True)] | None = Field(
        default=None, examples=["https://download.geofabrik.de/europe/monaco-latest.osm.pbf"]
    )
    """The web address of a map file, which is downloaded once and kept in the cache.

    An address that is given as `city`, `file` or `place` is moved to this key.
    """
    square_km: float | None = Field(default=None, ge=0.01, le=1000, examples=[4])
    """Use a plain square with no map. This is the length of its side, in km."""
    square_centre: tuple[Longitude, Latitude] | None = Field(default=None, examples=[[-122.33, 47.6]])
    """The longitude and latitude of the centre of the square, in degrees.

    If not set, its south-west corner is at longitude 0, latitude 0.
    """
    square_roads: Literal["grid", "straight"] = "grid"
    """How trucks drive on the plain square: on a `grid` of streets (Manhattan distances), or in `straight` lines."""
    earth_radius_m: float | None = Field(default=None, ge=6e6, le=7e6, examples=[6_371_000])
    """Place the square on a sphere with this radius in metres, so that flights have great-circle (haversine) lengths.

    If not set, the WGS 84 ellipsoid is used.
    """
    random_distances: RandomDistances | None = Field(
        default=None, examples=[{"points": 100, "min_km": 5, "max_km": 10, "seed": 1}]
    )
    """Use a table of random distances between depots and delivery points, with no map.

    This works for drones only, not for trucks.
    """
    bbox: tuple[Longitude, Latitude, Longitude, Latitude] | None = Field(
        default=None, examples=[[26.93, 60.52, 26.96, 60.54]]
    )
    """A bounding box: west, south, east and north, in degrees.

    The map of `city`, `file`, `place` or `url` is cropped to the box. If none of them is given, the map of the box
    is downloaded.
    """
    boundary: FilePath | None = Field(default=None, examples=["district.geojson"])
    """A file of polygons (GeoJSON, GeoPackage or Shapefile) that outlines the area.

    It is used in the same way as `bbox`.
    """
    elevation: tuple[FilePath, ...] = Field(default=(), max_length=1000)
    """A file with the height of the ground above sea level, or a list of tiles: GeoTIFF in any coordinate system,
    or SRTM (.hgt, .hgt.zip). Drones then keep their altitude above the ground. If not set, the ground is flat.
    """
    elevation_unit: Literal["m", "ft"] | None = Field(default=None, examples=["ft"])
    """The unit of the heights in `elevation`: `m` or `ft`. If not set, the unit that each file states is used, or
    else metres.
    """
    overpass_url: str = "https://overpass-api.de/api"
    """The address of the Overpass server from which map data is downloaded."""
    nominatim_url: str = "https://nominatim.openstreetmap.org"
    """The address of the Nominatim server on which place names are looked up."""
    geofabrik_url: str = "https://download.geofabrik.de"
    """The address of the server whose index-v1.json lists the extracts from which large areas are read."""
    download_deadline_s: float = Field(default=1800, gt=0, le=86_400)
    """The time limit for a whole download, in seconds. A second try continues where the first one stopped."""

    @property
    def has_map(self) -> bool:
        """Whether the area has a real map. It is false for a plain square and for random distances."""
        return self.square_km is None and self.random_distances is None

    @classmethod
    def displaced_by(cls, key: str) -> tuple[str, ...]:
        # A bounding box or boundary was chosen for one map, so choosing another map removes it.
        placing = () if key == "square_km" else ("square_centre", "square_roads", "earth_radius_m")
        return (*cls.alternatives, "bbox", "boundary", *placing) if key in cls.alternatives else ()

    @classmethod
    def _overrides_default(cls, values: dict[str, Any]) -> bool:
        return values.get("bbox") is not None or values.get("boundary") is not None

    @model_validator(mode="before")
    @classmethod
    def _move_url(cls, values: Any) -> Any:
        if isinstance(values, dict) and values.get("url") is None:
            for key in ("city", "file", "place"):
                if is_url(values.get(key)):
                    return values | {key: None, "url": values[key]}
        return values

    @field_validator("elevation", mode="before")
    @classmethod
    def _list_tiles(cls, value: Any) -> Any:
        tiles = [value] if isinstance(value, str | Path) else () if value is None else value
        if isinstance(tiles, list | tuple) and any(map(is_url, tiles)):
            raise ValueError("elevation must be a file on this computer; download it first")
        return tiles

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.elevation and self.random_distances:
            raise ValueError("random_distances has no positions, so it cannot be used with elevation")
        if self.url is not None:
            parts = urlsplit(self.url)
            if parts.scheme not in ("http", "https") or not parts.hostname:
                raise ValueError("url must start with https:// or http:// and the name of a server")
        if self.city is not None and self.city not in BUNDLED_CITIES:
            raise ValueError(
                f"city {self.city!r} is not bundled ({', '.join(BUNDLED_CITIES)}); "
                "use the key place to download a place by its name, or the key file to read a map file"
            )
        if self.bbox and not (self.bbox[0] < self.bbox[2] and self.bbox[1] < self.bbox[3]):
            raise ValueError(
                "bbox must be west, south, east, north, with west less than east and south less than north"
            )
        if not self.has_map and (self.bbox or self.boundary):
            raise ValueError(
                "bbox and boundary crop a map, so they cannot be used with square_km or random_distances"
            )
        if not self.square_km and (self.square_centre or self.earth_radius_m):
            raise ValueError(
                "square_centre and earth_radius_m apply only to a plain square; set square_km too"
            )
        if not self.square_km and self.square_roads != "grid":
            raise ValueError("square_roads applies only to a plain square; set square_km too")
        return self
