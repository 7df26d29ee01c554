"""How many floors of a building are homes, judged from its tags."""

import math
import re

from dronegis.geo.osm.tags import Tags

FLOOR_HEIGHT_M = 3.0
HOUSE_FLOORS = 1.5
_MOST_FLOORS = 170
_USUAL_FLOORS = {
    **dict.fromkeys(("apartments", "dormitory", "flats"), 4.0),
    **dict.fromkeys(("residential", "terrace", "semidetached_house"), 2.0),
    **dict.fromkeys(("house", "detached", "farm", "villa", "chalet"), HOUSE_FLOORS),
    **dict.fromkeys(("bungalow", "cabin", "static_caravan", "houseboat", "stilt_house", "ger"), 1.0),
}
"""The values of `building` that are homes, with the floors that are assumed if none are mapped."""
_GROUND_FLOOR_KEYS = ("shop", "craft")
_GROUND_FLOOR_AMENITIES = ("restaurant", "cafe", "bar", "pub", "fast_food", "pharmacy", "bank")
_OTHER_USE_KEYS = ("amenity", "office", "industrial", "tourism", "leisure", "man_made", "power", "aeroway")


def home_floors(tags: Tags) -> float:
    """The number of floors in which people live. It is NaN if the tags give neither a use nor a height."""
    uses = (tags.get("building:use"), tags.get("building"))
    use = next((each for each in uses if each not in (None, "yes", "mixed")), None)
    floors = _number(tags.get("building:levels")) or _number(tags.get("height")) / FLOOR_HEIGHT_M
    floors = max(floors, 1) if 0 < floors <= _MOST_FLOORS else 0
    if use:
        return floors or _USUAL_FLOORS[use] if use in _USUAL_FLOORS else 0.0
    if any(map(tags.get, _GROUND_FLOOR_KEYS)) or tags.get("amenity") in _GROUND_FLOOR_AMENITIES:
        return max(floors - 1, 0)
    return 0.0 if any(map(tags.get, _OTHER_USE_KEYS)) else floors or math.nan


def _number(text: str | None) -> float:
    """The number with which a value such as "4", "3;5" or "12.5 m" starts, or 0. Feet become metres."""
    found = re.match(r"\s*(\d{1,4}(?:[.,]\d+)?)\s*(ft|')?", text or "")
    return float(found[1].replace(",", ".")) * (0.3048 if found[2] else 1) if found else 0.0
