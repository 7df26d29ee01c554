"""A city's depots and the flights to them, with or without no-fly zones."""

from dataclasses import replace

import shapely

from dronegis.arrays import Floats
from dronegis.geo.air.airways import AddedMetres, Airways
from dronegis.geo.air.distance_table import TableAirways
from dronegis.geo.air.zones import Zones
from dronegis.geo.city import City
from dronegis.geo.depots.sites import DepotSites, locate_depots
from dronegis.scenario import Depots


def depots_and_airways(
    depots: Depots, city: City, demand_xy: Floats, zones: Zones, added_m: AddedMetres | None = None
) -> tuple[DepotSites, Airways]:
    """Place the depots among the demand (metres) and outside the zones. The user's own depots are not moved."""
    return clear_airways(locate_depots(depots, city, demand_xy), depots, city, demand_xy, zones, added_m)


def clear_airways(
    sites: DepotSites,
    depots: Depots,
    city: City,
    demand_xy: Floats,
    zones: Zones,
    added_m: AddedMetres | None = None,
) -> tuple[DepotSites, Airways]:
    """The routes over the ground to located depots.

    Those that `depots.count` placed are first moved out of the zones, and then to suit the terrain. `added_m` gives
    what the terrain adds to a flight, and is None if the ground is flat.
    """
    if city.table:
        return sites, TableAirways(city.table, len(sites.xy))
    airways = Airways(sites.xy)
    if len(zones.shapes):
        from dronegis.geo.air.detours import DetourAirways
        from dronegis.geo.depots.detour_siting import clear_of_zones

        airways = DetourAirways(sites.xy, zones.shapes)
        if depots.count is not None:
            airways = airways.with_depots(clear_of_zones(city, airways, demand_xy))
    if added_m and depots.count is not None:
        from dronegis.geo.depots.terrain_siting import suited_to_terrain

        airways = airways.with_depots(suited_to_terrain(city, airways, demand_xy, added_m))
    return sites if depots.count is None else replace(sites, xy=airways.depots.T.copy()), airways


def zones_over(zones: Zones, xy: Floats) -> dict[int, str]:
    """For the index of each point (metres) that lies in a zone, that zone's name."""
    points, shapes = shapely.STRtree(zones.shapes).query(shapely.points(xy), "intersects").tolist()
    return {point: zones.names[shape] for point, shape in zip(points, shapes, strict=True)}
