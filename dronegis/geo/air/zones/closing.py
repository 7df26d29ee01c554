"""Decides for each zone of a file whether it is closed to a drone at its cruise altitude."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import shapely

from dronegis.errors import InputError
from dronegis.geo.air.zones.findings import Findings
from dronegis.geo.air.zones.footprint import Surroundings, repaired
from dronegis.geo.air.zones.formats import read_zones
from dronegis.geo.air.zones.heights import Heights
from dronegis.geo.air.zones.over_terrain import Polygons, TerrainCut
from dronegis.geo.air.zones.permissions import Permissions, conditional_type, is_prohibited
from dronegis.geo.air.zones.rings import mark_inner_parts
from dronegis.geo.air.zones.zone import FarZone, FileWarning, Zone
from dronegis.scenario import Airspace

_GIVE_A_RADIUS = "give it a radius in metres, or set airspace.buffer_m"
_LANDINGS = "take-offs and landings inside are not prevented"


def close_file(
    path: Path,
    around: Surroundings,
    airspace: Airspace,
    altitude_m: float,
    permissions: Permissions,
    cut: TerrainCut | None,
) -> Findings:
    """Read a file, and find the shapes near the city that it closes. `cut` is None if there is no terrain."""
    buffer_m = airspace.buffer_m
    entries = read_zones(path, lambda bounds, margin_m: around.may_reach(bounds, margin_m + buffer_m))
    zones = [entry for entry in entries if not isinstance(entry, FileWarning)]
    warnings = [entry.text for entry in entries if isinstance(entry, FileWarning)]
    findings = Findings(path.name, altitude_m, total=len(zones), warnings=warnings)
    # Among areas, a bare point is a label. In a file without areas, the points are meant as the zones.
    has_areas = any(isinstance(zone, FarZone) or zone.radius_m or zone.shape.area for zone in zones)
    for stated in zones:
        if isinstance(stated, FarZone) or (
            has_areas and not around.may_reach(stated.shape.bounds, stated.radius_m + buffer_m)
        ):
            findings.far.append(stated.name)
            continue
        try:
            shape, doubts = mark_inner_parts(stated.shape)
            if stated.restricted and stated.radius_m + buffer_m == 0:
                shape = _without_labels(stated.name, shape, has_areas, path, findings)
            if shape.is_empty:
                continue
            zone = replace(stated, shape=shape, doubts=stated.doubts + doubts)
            polygons = around.footprint(zone, buffer_m)
        except shapely.errors.ShapelyError as error:
            raise InputError(
                f"{path}: the outline of {stated.name!r} cannot be repaired; redraw it"
            ) from error
        if not len(polygons):
            findings.far.append(zone.name)
        elif len(polygons := _closed_parts(zone, polygons, airspace, permissions, findings, cut)):
            findings.closed += 1
            findings.shapes.extend(polygons)
            findings.names += [zone.name] * len(polygons)
    return findings


def _without_labels(
    name: str, shape: shapely.Geometry, has_areas: bool, path: Path, findings: Findings
) -> shapely.Geometry:
    """The areas of a shape that has no margin. A line is refused, since it may be meant as an outline."""
    parts = shapely.get_parts(shapely.get_parts(repaired(shape)))
    dimensions = shapely.get_dimensions(parts)
    if (dimensions == 2).all():
        return shape
    is_collapsed = shapely.get_dimensions(shape) > dimensions.max()
    if (dimensions == 1).any() or is_collapsed or not has_areas:
        raise InputError(f"{path}: {name!r} is a point or a line, which closes no area; {_GIVE_A_RADIUS}")
    findings.leave_out(name, f"had a point with no radius, which is skipped; to close it, {_GIVE_A_RADIUS}")
    return shapely.union_all(parts[dimensions == 2])


def _closed_parts(
    zone: Zone,
    polygons: Polygons,
    airspace: Airspace,
    permissions: Permissions,
    findings: Findings,
    cut: TerrainCut | None,
) -> Polygons:
    """What is closed of a zone near the city. The reasons and doubts are added to the findings."""
    listing_key, altitude_m = permissions.key_that_lists(zone), findings.altitude_m
    if cut and zone.restricted and zone.heights.uses_sea_level:
        heights = zone.heights
        closed, reason, remarks = _over_terrain(polygons, heights, cut)
    else:
        heights = zone.heights.without_terrain()
        closed, remarks = polygons, _without_terrain(heights, altitude_m)
        reason = _why_open(zone, heights, altitude_m, airspace.highest_ground_m)
    if reason:
        findings.leave_out(zone.name, f"left open, since {reason}")
        for doubt in heights.doubts if zone.restricted else ():
            findings.doubt(zone.name, f"open under every reading, although {doubt}")
        return polygons[:0]
    if listing_key and not is_prohibited(zone):
        remark = f"opened by {listing_key}; their conditions and height limits are not checked"
        findings.leave_out(zone.name, remark, zone.message)
        return polygons[:0]
    if listing_key:
        findings.doubt(zone.name, f"not opened by {listing_key}, since the file prohibits flight there")
    for doubt in (*heights.doubts, *remarks, *_doubts(zone)):
        findings.doubt(zone.name, f"treated as closed; {doubt}")
    return closed


def _over_terrain(polygons: Polygons, heights: Heights, cut: TerrainCut) -> tuple[Polygons, str, list[str]]:
    """The closed parts of a zone, the reason if there are none, and remarks if there are some."""
    closed = cut.closed_parts(polygons, heights)
    landings = f" ({_LANDINGS})" if cut.is_entered_on_landing(polygons, heights) else ""
    if not len(closed):
        return closed, f"drones over this terrain cruise outside the closed heights{landings}", []
    if math.isclose(shapely.area(closed).sum(), shapely.area(polygons).sum()):
        return polygons, "", []
    where = "only where the terrain brings cruising drones between the limits, or is not known"
    return closed, "", [where + landings]


def _without_terrain(heights: Heights, altitude_m: float) -> list[str]:
    if math.isfinite(heights.floor_amsl_m) and altitude_m < heights.floor_m:
        return [
            "the lower limit is not measured from the ground, and drones may reach it "
            "if the elevation is as high as airspace.highest_ground_m"
        ]
    return []


def _why_open(zone: Zone, heights: Heights, altitude_m: float, highest_ground_m: float) -> str:
    if not zone.restricted:
        return "the file states no restriction"
    if altitude_m < heights.lowest_floor_m(highest_ground_m):
        return "drones stay below the closed heights"
    if altitude_m > heights.top_m:
        return f"drones cruise above the top ({_LANDINGS})"
    return ""


def _doubts(zone: Zone) -> Iterator[str]:
    yield from zone.doubts
    if kind := conditional_type(zone):
        yield (
            "they are conditional: flight needs an authorisation or has conditions; to open them, "
            f"add {kind!r} to airspace.open_types, or their names to airspace.open_names"
        )
