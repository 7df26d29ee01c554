"""The heights between which a zone is closed. An unclear limit closes more, never less, and is reported."""

import math
import re
from dataclasses import dataclass

from dronegis.geo.air.zones.attributes import Fields, first_of, text_of
from dronegis.geo.air.zones.limits import Limit, Side, is_mentioned, limits_of, parse_limit

# A flight level sinks in cold air, by 4% for each 10 degrees, and in low pressure, by 8 m for each hPa.
_COLD_AIR_SHARE = 0.8
_LOW_PRESSURE_M = 700.0
_WARM_AIR_SHARE = 1.2
_HIGH_PRESSURE_M = 700.0
_MAX_GEOID_HEIGHT_M = 100.0
_MAX_GEOID_DEPTH_M = 110.0

_FACILITY_MAP_KEYS = ("unit", "mapeff", "apt1faaid")
_FRENCH_CEILING = re.compile(r"hauteur maximale de vol de (\d{1,4}) ?m\b")
_HEIGHT_KEY = re.compile(
    r"(?<!f)lower|upper|floor|ceil|altitude(?!mode)|height|h(oe|ö)he|hauteur|hoogte|^limite$|^(min|max)?alt"
    r"(min|max)?(m|ft)?$|^(top|base|bottom)(m|ft)?$"
)


@dataclass(frozen=True, slots=True)
class Heights:
    """Closed from the floor to the top, both included.

    The floor is the lower of `floor_m` above the ground and `floor_amsl_m` above mean sea level. The top is the
    higher of `top_m` and `top_amsl_m`.
    """

    floor_m: float = 0.0
    top_m: float = math.inf
    doubts: tuple[str, ...] = ()
    floor_amsl_m: float = math.inf
    top_amsl_m: float = -math.inf

    def without_terrain(self) -> "Heights":
        """The limits if the ground's elevation is unknown: a top above sea level is then unlimited."""
        if self.top_amsl_m == -math.inf:
            return self
        doubt = "the upper limit is not measured from the ground, whose elevation is unknown"
        return Heights(self.floor_m, math.inf, (*self.doubts, doubt), self.floor_amsl_m)

    def closing_ground_m(self, altitude_m: float) -> tuple[float, float]:
        """The lowest and highest ground (above sea level) over which a drone at this altitude is in the zone."""
        low_m = -math.inf if altitude_m >= self.floor_m else self.floor_amsl_m - altitude_m
        high_m = math.inf if altitude_m <= self.top_m else self.top_amsl_m - altitude_m
        return low_m, high_m

    @property
    def uses_sea_level(self) -> bool:
        """Whether it depends on the ground's elevation where the zone is closed."""
        return math.isfinite(self.floor_amsl_m) or math.isfinite(self.top_amsl_m)

    def lowest_floor_m(self, highest_ground_m: float) -> float:
        """The least height of the floor above ground that rises to `highest_ground_m` above sea level."""
        return min(self.floor_m, self.floor_amsl_m - highest_ground_m)


def is_ceiling_cell(fields: Fields) -> bool:
    """Whether the attributes give the highest flight allowed, as FAA facility maps and the French map do."""
    return bool(_FRENCH_CEILING.match(first_of(fields, "limite"))) or (
        "ceiling" in fields
        and any(key in fields for key in _FACILITY_MAP_KEYS)
        and not is_mentioned(fields, "lower")
    )


def heights_of(fields: Fields) -> Heights:
    """The limits in a zone's attributes. Where several attributes state one, the one that closes most counts."""
    if is_ceiling_cell(fields):
        return _above_ceiling(fields)
    if first_of(fields, "ceiling") and not is_mentioned(fields, "lower"):
        return Heights(doubts=("a ceiling with no floor may be the zone's top or the highest flight",))
    stated_floors, stated_tops = limits_of(fields, "lower"), limits_of(fields, "upper")
    if not stated_floors and not stated_tops:
        return Heights(doubts=_without_limits(fields))
    floors, floor_doubts = _usable(stated_floors, "lower")
    tops, top_doubts = _usable(stated_tops, "upper")
    if any(
        top.datum == floor.datum and top.metres <= floor.metres
        for top in tops
        for floor in floors or [Limit(0.0)]
        if top.has_unit
    ):
        return Heights(doubts=("the upper limit is not above the lower",))

    floor_m = (
        min((each.metres for each in floors if each.datum == "ground"), default=math.inf) if floors else 0.0
    )
    floor_amsl_m = min((_lowest_amsl_m(each) for each in floors if each.datum != "ground"), default=math.inf)
    top_m, top_amsl_m = math.inf, -math.inf
    if not stated_tops:
        top_doubts = _blank_top(fields)
    elif tops and not top_doubts:
        # A top that is only presumed to be above sea level may be meant from the ground, so it counts as both.
        from_ground = (each.metres for each in tops if each.datum == "ground" or not each.has_datum)
        top_m = max(from_ground, default=-math.inf)
        top_amsl_m = max(
            (_highest_amsl_m(each) for each in tops if each.datum != "ground"), default=-math.inf
        )
    return Heights(floor_m, top_m, floor_doubts + top_doubts, floor_amsl_m, top_amsl_m)


def _above_ceiling(fields: Fields) -> Heights:
    if french := _FRENCH_CEILING.match(first_of(fields, "limite")):
        ceiling = parse_limit(french[1], "m")
    else:
        ceiling = parse_limit(fields["ceiling"], first_of(fields, "unit") or "ft")
    if ceiling is None or ceiling.datum != "ground" or math.isinf(ceiling.metres):
        return Heights(doubts=("the ceiling cannot be read",))
    # Flight at the ceiling itself is allowed, unless that is the ground.
    return Heights(floor_m=ceiling.metres and ceiling.metres + 1e-6)


def _usable(stated: list[Limit | None], side: Side) -> tuple[list[Limit], tuple[str, ...]]:
    """The best understood of the limits, and what is unclear about them."""
    read = [each for each in stated if each and not (side == "lower" and math.isinf(each.metres))]
    if with_unit := [each for each in read if each.has_unit]:
        return with_unit, ()
    if read:
        return read, (f"the {side} limit has no unit",)
    return [], (f"the {side} limit cannot be read",) if stated else ()


def _lowest_amsl_m(limit: Limit) -> float:
    if limit.datum == "pressure":
        return limit.metres * _COLD_AIR_SHARE - _LOW_PRESSURE_M
    return limit.metres - (_MAX_GEOID_HEIGHT_M if limit.datum == "ellipsoid" else 0.0)


def _highest_amsl_m(limit: Limit) -> float:
    if limit.datum == "pressure":
        return limit.metres * _WARM_AIR_SHARE + _HIGH_PRESSURE_M
    return limit.metres + (_MAX_GEOID_DEPTH_M if limit.datum == "ellipsoid" else 0.0)


def _blank_top(fields: Fields) -> tuple[str, ...]:
    is_blank = fields.keys() & {"upper", "upperlimit", "ceiling", "ceilinglimit"}
    return ("the upper limit is blank",) if is_blank else ()


def _without_limits(fields: Fields) -> tuple[str, ...]:
    """The doubt about a zone in which no limit was found."""
    if blank := _blank_top(fields):
        return blank
    for key, value in fields.items():
        if _HEIGHT_KEY.search(key) and re.search(r"[1-9]", text_of(value)):
            return (f"the attribute {key[:40]!r} may be a height, but is not understood",)
    return ()
