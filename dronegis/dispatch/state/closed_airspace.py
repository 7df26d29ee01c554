"""Why no drone can get to a place: a no-fly zone, or the cap on ground risk."""

import shapely

from dronegis import reasons
from dronegis.geo.air.airways import Point
from dronegis.geo.air.zones.loading import ZoneCause, Zones

_ZONE_EDGE_M = 5
_INSIDE = {
    ZoneCause.NO_FLY: reasons.INSIDE_NO_FLY_ZONE,
    ZoneCause.DENSE_POPULATION: reasons.TOO_DENSE_FOR_RISK_CAP,
    ZoneCause.UNKNOWN_POPULATION: reasons.UNKNOWN_FOR_RISK_CAP,
}


def why_customer_is_blocked(zones: Zones, xy: Point) -> str:
    """The reason for a customer to whom there is no flight."""
    if cause := _cause_at(zones, xy):
        return _INSIDE[cause]
    if not zones.cap_causes:
        return reasons.CUT_OFF_BY_NO_FLY_ZONES
    has_both = ZoneCause.NO_FLY in zones.causes
    return reasons.CUT_OFF_BY_ZONES_OR_RISK_CAP if has_both else reasons.CUT_OFF_BY_RISK_CAP


def why_pickup_is_blocked(zones: Zones, xy: Point) -> str:
    """The reason for a pickup to which there is no flight."""
    reason = why_customer_is_blocked(zones, xy)
    if reason in (reasons.INSIDE_NO_FLY_ZONE, reasons.CUT_OFF_BY_NO_FLY_ZONES):
        return reasons.PICKUP_BLOCKED_BY_NO_FLY_ZONES
    return reason if reason == reasons.CUT_OFF_BY_ZONES_OR_RISK_CAP else reasons.PICKUP_BLOCKED_BY_RISK_CAP


def _cause_at(zones: Zones, xy: Point) -> ZoneCause | None:
    is_inside = shapely.dwithin(zones.shapes, shapely.Point(xy), _ZONE_EDGE_M)
    return zones.causes[is_inside.argmax()] if is_inside.any() else None
