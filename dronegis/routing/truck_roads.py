"""The roads of a scenario's trucks, with their network, their speeds and the speed of each hour."""

from dronegis.geo import City, Roads
from dronegis.geo.roads.traffic import Traffic, with_traffic
from dronegis.scenario import Scenario


def has_rural_speeds(city: City, scenario: Scenario) -> bool:
    """Whether the trucks drive at `trucks.rural_road_speeds_kmh`, which is only for the streets open to vans."""
    trucks = scenario.trucks
    applies = trucks.rural_road_speeds_kmh and trucks.network == "drive" and not trucks.travel_table
    return bool(applies) and city.is_rural


def truck_roads(city: City, scenario: Scenario, table: Roads | None = None) -> Roads:
    """How the trucks travel: by the scenario's travel table if it is given, and otherwise on the city's streets."""
    trucks = scenario.trucks
    roads = table or city.roads(
        trucks.speed_kmh,
        trucks.share_of_speed_limit,
        network=trucks.network,
        road_speeds_kmh=trucks.class_speeds_on_kmh(has_rural_speeds(city, scenario)),
    )
    return with_traffic(roads, Traffic.of(trucks.speed_by_hour, scenario.demand.start_hour))
