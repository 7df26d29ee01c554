"""Reads the lower or upper limit of a zone from its attributes, as the various services spell them."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from dronegis.geo.air.zones.attributes import Fields, fields_of, first_of, text_of

Side = Literal["lower", "upper"]
Datum = Literal["ground", "sea", "ellipsoid", "pressure"]

FOOT_M = 0.3048
UNIT_M = dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0) | dict.fromkeys(
    ("ft", "f", "foot", "feet"), FOOT_M
)

_GROUND = ("agl", "gnd", "sfc", "asfc", "ground", "surface")
# HEI, HEIG, HEIS, ALT, W84 and STD are codes of AIXM, on which many national services are built.
_DATUMS: dict[str, Datum] = {
    **dict.fromkeys((*_GROUND, "agnd", "hei", "heig", "height"), "ground"),
    **dict.fromkeys(("msl", "amsl", "asl", "alt", "altitude", "heis", "qnh"), "sea"),
    **dict.fromkeys(("wgs84", "w84"), "ellipsoid"),
    **dict.fromkeys(("std", "fl"), "pressure"),
}
_UNLIMITED = ("unl", "unlim", "unlimited", "unltd", "99999")
_OPENAIP_UNITS = {"0": "m", "1": "ft", "6": "fl"}
_OPENAIP_DATUMS = {"0": "gnd", "1": "msl", "2": "std"}

_LIMIT = re.compile(
    rf"(?P<level>fl)? ?(?P<number>\d{{1,9}}(?:\.\d+)?) ?(?P<unit>{'|'.join(UNIT_M)}|fl)?"
    rf"\.? ?\(?(?P<datum>{'|'.join(_DATUMS)})?\)?"
)
# An attribute's key is the name of a side, and an ending that says which part of the limit it holds.
_SIDE_KEYS = {
    "lower": re.compile(r"(?:distvert|airvol)?(?:lower|floor|plancher|itemf)(?:limit)?(.*)"),
    "upper": re.compile(r"(?:distvert|airvol)?(?:upper|ceiling|plafond|itemg)(?:limit)?(.*)"),
}
_VALUE_ENDING = re.compile(r"(?:val|value|altitude|alt|height|txt|text)?(m|ft)?(agl|a?msl)?")
_UNIT_ENDINGS = ("uom", "unit", "units")
_DATUM_ENDINGS = ("reference", "ref", "code", "datum")
_SHARED_UNIT_KEYS = ("uom", "uomdimensions", "unit", "units", "defaultuom")
_SHARED_DATUM_KEYS = ("reference", "verticalreference", "altitudereference", "heightreference", "datum")
# The keys for users' own files count from the ground by default. In aviation the default is sea level.
_FROM_GROUND_KEY = re.compile(r"(lower|floor|upper|ceiling)(val|(limit)?(m|ft)?)")


@dataclass(frozen=True, slots=True)
class Limit:
    """A height in metres above a datum. If the file gave no unit, the number was taken as feet."""

    metres: float
    datum: Datum = "ground"
    has_unit: bool = True
    has_datum: bool = True


def limits_of(fields: Fields, side: Side) -> list[Limit | None]:
    """The limit in each attribute that states one for this side. It is None where it cannot be read."""
    parts = _attributes_of_side(fields, side)
    unit = datum = ""
    for _, ending, value in parts:
        text = text_of(value)
        if ending.endswith(_UNIT_ENDINGS) or text in UNIT_M:
            unit = unit or text
        elif ending.endswith(_DATUM_ENDINGS) or (text in _DATUMS and not _VALUE_ENDING.fullmatch(ending)):
            datum = datum or text
    if any(ending == "referencedatum" for _, ending, _ in parts):
        unit = _OPENAIP_UNITS.get(unit.removesuffix(".0"), unit)
        datum = _OPENAIP_DATUMS.get(datum.removesuffix(".0"), datum)
    unit = unit or first_of(fields, *_SHARED_UNIT_KEYS)
    datum = datum or next(
        (text for key in _SHARED_DATUM_KEYS if (text := first_of(fields, key)) in _DATUMS), ""
    )

    limits = []
    for key, ending, value in parts:
        if text_of(value) and (named := _VALUE_ENDING.fullmatch(ending)):
            from_ground = bool(_FROM_GROUND_KEY.fullmatch(key))
            limits.append(parse_limit(value, named[1] or unit, named[2] or datum, from_ground=from_ground))
    return limits


def is_mentioned(fields: Fields, side: Side) -> bool:
    """Whether there is an attribute for this side, even an empty one."""
    return any(_ending(key, side) is not None for key in fields)


def parse_limit(value: object, unit: str = "", datum: str = "", *, from_ground: bool = True) -> Limit | None:
    """Read a number, or text such as "GND", "1500 ft AMSL" or "FL 95".

    A `unit` or `datum` in the text itself goes first. If there is a unit but no datum, `from_ground` chooses
    between the ground and sea level.
    """
    text = " ".join(text_of(value).split())
    if text in _GROUND or text in ("0", "0.0"):
        return Limit(0.0)
    if text.removesuffix(".0") in _UNLIMITED:
        return Limit(float("inf"))
    if isinstance(value, str):
        text = re.sub(r"^(\d{1,3})(?:[ '](\d{3})\b|,(\d{3})(?= ?f))", r"\1\2\3", text)
        if re.match(r"[1-9]\d?[.,]\d00(?!\d)", text):  # "1.500" may be one and a half, or 1500
            return None
        text = re.sub(r"^(\d+),(\d{1,2})(?!\d)", r"\1.\2", text)
    if not (match := _LIMIT.fullmatch(text)):
        return None
    number = float(match["number"])
    unit, datum = match["level"] or match["unit"] or unit, match["datum"] or datum
    if number == 99999:
        return None
    if unit == "fl":
        return Limit(number * 100 * FOOT_M, "pressure")
    if (unit and unit not in UNIT_M) or (datum and datum not in _DATUMS):
        return None
    default: Datum = "ground" if unit and from_ground else "sea"
    return Limit(
        number * UNIT_M.get(unit, FOOT_M),
        _DATUMS.get(datum, default),
        has_unit=bool(unit),
        has_datum=bool(datum),
    )


def _attributes_of_side(fields: Fields, side: Side) -> list[tuple[str, str, object]]:
    """The key, its ending and the value of each attribute. A nested limit gives one for each member."""
    parts: list[tuple[str, str, object]] = []
    for key, value in fields.items():
        if (ending := _ending(key, side)) is None:
            continue
        nested = value
        if isinstance(value, str) and value.startswith("{"):  # how GIS programs save a nested attribute
            with suppress(ValueError):
                nested = json.loads(value)
        members = fields_of(nested) if isinstance(nested, Mapping) else {"": value}
        parts += [(key + name, ending + name, member) for name, member in members.items()]
    return parts


@lru_cache(maxsize=1024)
def _ending(key: str, side: Side) -> str | None:
    match = _SIDE_KEYS[side].fullmatch(key)
    return match[1] if match else None
