"""What the readers of population files give, and whether a file has counts or densities."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyproj
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.tables import heading_words
from dronegis.geo.city import City
from dronegis.geo.points.nearness import centre_lonlat
from dronegis.scenario.demand import Demand, PopulationUnit

AREA_M2 = {"per_km2": 1e6, "per_ha": 1e4}
"""The area to which each kind of density refers."""
DENSITY_WORDS = re.compile(r"dens|dichte|dichtheid|tiheys|\bpd\b")
SET_CRS = "set demand.population_crs to a code such as EPSG:3035"
_UNIT_WORDS = {"people": "counts of people", "per_km2": "people per km²", "per_ha": "people per hectare"}


@dataclass(frozen=True, eq=False)
class Units:
    """The cells, polygons or points of a file that lie near the city.

    Attributes:
        shapes: The area of each, in the city's metres.
        people: The people in each. NaN where the file has no figure.
        kind: What they are, in the plural, such as "polygons".
        notes: What was recognised or assumed.
        skipped: The rows that could not be read.
        points_xy: The position of each in metres, if the file has only scattered points.
    """

    shapes: NDArray[np.object_]
    people: Floats
    kind: str
    notes: tuple[str, ...]
    skipped: tuple[str, ...] = ()
    points_xy: Floats | None = None


def unit_of(label: str, demand: Demand) -> tuple[PopulationUnit, str]:
    """What the values are, by the user's key or else by their heading or name, and a note that says so."""
    if demand.population_unit:
        return (
            demand.population_unit,
            f"values: {_UNIT_WORDS[demand.population_unit]}, as demand.population_unit says",
        )
    words = " ".join(heading_words(label.replace("/", " per ").replace("%", " percent ")))
    unit: PopulationUnit = "people"
    if re.search(r"km 2\b|\b(per|sq|square) ?(km|kilomet)|\b(qkm|sqkm)\b", words):
        unit = "per_km2"
    elif re.search(r"\b(per (ha|hectare)|pph)\b", words):
        unit = "per_ha"
    elif DENSITY_WORDS.search(words) or re.search(
        r"\b(sq ?mi|ha|hectares?|miles?|mi 2|m 2|acres?|percent|pct|share)\b", words
    ):
        raise InputError(
            f"{demand.population}: {label!r} may not be counts of people; "
            'set demand.population_unit to "people", "per_km2" or "per_ha"'
        )
    return unit, f"values: taken as {_UNIT_WORDS[unit]}; if they are not, set demand.population_unit"


def missed_area(path: Path, city: City, location: str) -> InputError:
    """The error for a file that lies elsewhere. `location` says where, in words."""
    lon, lat = centre_lonlat(city)
    return InputError(
        f"{path} does not cover {city.name}, which lies around longitude {lon:.3f}, latitude {lat:.3f}. "
        f"The file covers {location}"
    )


def known_crs(stated: str, path: Path) -> pyproj.CRS:
    """The coordinate system that a file or the user states. It must place points on the earth."""
    with suppress(pyproj.exceptions.CRSError):
        crs = pyproj.CRS(stated)
        if crs.is_geographic or crs.is_projected:
            return crs
    raise InputError(f"the CRS of {path}, {stated[:60]!r}, is not known; {SET_CRS}")
