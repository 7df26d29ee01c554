"""Lower bounds on delivery time, fleet size and expenditure for a scenario (Grippa et al. 2019)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from dronegis.arrays import Floats
from dronegis.cost import drone_site_cost, infrastructure_cost
from dronegis.demand import Addresses
from dronegis.demand.residents import addresses_and_population
from dronegis.errors import InputError
from dronegis.files.reading_report import announce
from dronegis.flight.airframe import Airframe
from dronegis.geo import load_city
from dronegis.geo.air.zones import load_zones
from dronegis.geo.depots.placement import depots_and_airways
from dronegis.geo.depots.sites import MAX_DEPOTS
from dronegis.geo.ground_risk.cap import with_risk_cap
from dronegis.scenario import Depots, Scenario
from dronegis.sim.world import reading_reports
from dronegis.theory import on_demand
from dronegis.theory.on_demand import DepotBounds, LifetimePrices, Service

CELL_M = 100.0
"""The shape-free bound takes a city's demand as even within cells of this side."""
_WEIGHT_QUANTILES = 200


@dataclass(frozen=True)
class Frontier:
    """The bounds of a scenario, which no policy can improve on."""

    city: str
    service: Service
    prices: LifetimePrices
    area_km2: float
    """The area of the square, or the equivalent area of a city's uneven demand."""
    liftable_share: float
    """The share of the orders within the payload. The bounds are for those alone."""
    own: DepotBounds
    """The scenario's own depots."""
    out_of_range_share: float
    """The share of the addresses to which those depots cannot send a median parcel and get the drone back.

    It includes those that no-fly zones cut off, which the bounds leave out.
    """
    designs: tuple[DepotBounds, ...]
    """One for each number of depots that was tried."""

    @property
    def shape_free(self) -> list[DepotBounds]:
        """The designs of equation (14), for every number of depots that a scenario can have."""
        return [
            on_demand.design(self.service, self.prices, n, on_demand.shape_free_distance_km(self.area_km2, n))
            for n in range(1, MAX_DEPOTS + 1)
        ]


def frontier(scenario: Scenario, max_depots: int = 16) -> Frontier:
    """The bounds for the scenario's own depots, and for 1 to `max_depots` placed as a run would place them."""
    if not 1 <= max_depots <= MAX_DEPOTS:
        raise InputError(
            f"the largest number of depots to try must be from 1 to {MAX_DEPOTS:,}, not {max_depots}"
        )
    refuse_terrain(scenario)
    frame = Airframe.of(scenario.drones, scenario.charging)
    liftable_share, weights_kg = liftable(scenario)
    service = service_of(frame, scenario.demand.orders_per_hour / 60 * liftable_share, weights_kg)
    prices = LifetimePrices(
        depot=infrastructure_cost(scenario.costs, depots=1) + drone_site_cost(scenario.costs),
        drone=infrastructure_cost(scenario.costs, drones=1),
    )
    if scenario.area.random_distances:
        raise InputError(
            "the frontier places depots, which needs a map or a square, not area.random_distances"
        )
    city = load_city(scenario.area)
    addresses, population = addresses_and_population(scenario.demand, city)
    demand_xy = addresses.representative()
    area_km2 = _area_km2(addresses)

    zones = load_zones(scenario.airspace, city, scenario.drones.altitude_m)
    zones = with_risk_cap(zones, scenario, city, population)
    announce(
        reading_reports(scenario, city, order_file=None, depots=None, zones=zones, population=population)
    )

    def flights_m(depots: Depots) -> Floats:
        """From each address that a drone can reach (row) to each depot (column)."""
        metres = depots_and_airways(depots, city, demand_xy, zones)[1].to_depots_m(demand_xy)
        if np.isinf(metres).all():
            raise InputError(
                "no-fly zones or the cap on ground risk keep the drones from every address; move the depots"
            )
        return metres[np.isfinite(metres).any(axis=1)]

    own_table_m = flights_m(scenario.depots)
    own_m, own_count = own_table_m.min(axis=1), own_table_m.shape[1]
    reached_share = len(own_m) / len(demand_xy)
    service = replace(service, orders_per_min=service.orders_per_min * reached_share)

    def placed(count: int) -> DepotBounds:
        if addresses.square_m is not None and not len(zones.shapes) and count in (1, 4, 9, 16):
            # The paper's grids, exactly. With more depots a honeycomb does better than a grid.
            return on_demand.design(service, prices, count, on_demand.grid_distance_km(area_km2, count))
        mean_m = float(flights_m(Depots(count=count)).min(axis=1).mean())
        return on_demand.design(service, prices, count, mean_m / 1000)

    counts = set(range(1, min(max_depots, len(np.unique(demand_xy, axis=0))) + 1))
    if scenario.depots.count is None:
        own = on_demand.design(service, prices, own_count, float(own_m.mean()) / 1000)
        designs = {count: placed(count) for count in sorted(counts)}
    else:
        designs = {count: placed(count) for count in sorted(counts | {own_count})}
        own = designs[own_count]
    median_kg = float(np.median(weights_kg))
    too_far = [frame.trip_wh(metres, metres, median_kg) > frame.usable_wh for metres in own_m.tolist()]
    return Frontier(
        city.name,
        service,
        prices,
        area_km2,
        liftable_share,
        own,
        (sum(too_far) + len(demand_xy) - len(own_m)) / len(demand_xy),
        (*designs.values(),),
    )


def refuse_terrain(scenario: Scenario) -> None:
    """Raise InputError if a scenario has terrain, which the formulas cannot follow."""
    if scenario.area.elevation:
        raise InputError(
            "the theory assumes that a flight costs the same in both directions, which is not true over "
            "area.elevation; remove that key, or use dronegis plan, which simulates the terrain"
        )


def liftable(scenario: Scenario) -> tuple[float, Floats]:
    """The share of the parcels within the payload, and evenly spaced quantiles of their weights."""
    if scenario.demand.is_given:
        raise InputError(
            "the theory describes random orders, not given ones (from a file or list); "
            "set demand.hours or demand.orders"
        )
    if scenario.demand.pickups:
        raise InputError(
            "the theory describes parcels that start at a depot, not flights by way of demand.pickups; "
            "use dronegis plan, which simulates them"
        )
    median_kg, spread = scenario.demand.weight_median_kg, scenario.demand.weight_spread
    headroom = math.log(scenario.drones.payload_kg / median_kg)
    share = float(ndtr(headroom / spread)) if spread else float(headroom >= 0)
    if share < 1e-9:
        raise InputError("no parcel is light enough for a drone; raise drones.payload_kg")
    levels = (np.arange(_WEIGHT_QUANTILES) + 0.5) / _WEIGHT_QUANTILES * share
    return share, median_kg * np.exp(spread * ndtri(levels))


def service_of(frame: Airframe, orders_per_min: float, weights_kg: Floats) -> Service:
    """The parameters of the theory, for drones that carry parcels of these weights."""
    loaded_wh_per_min = float(np.mean([frame.drain_wh_per_min(weight) for weight in weights_kg]))
    round_trip_wh_per_min = (loaded_wh_per_min + frame.empty_wh_per_min) / 2
    refill_wh_per_min = frame.usable_wh / frame.refill_min if frame.refill_min else frame.charge_wh_per_min
    air_time_ratio = refill_wh_per_min / (refill_wh_per_min + round_trip_wh_per_min)
    out_min, back_min = frame.fixed_min(to_stop=True), frame.fixed_min(from_stop=True)
    extra_wh = float(np.mean([frame.extra_delivery_wh(weight) for weight in weights_kg]))
    # The formula counts two flights like the one out, but the flight home may be longer or shorter.
    extra_wh += (back_min - out_min) * frame.empty_wh_per_min
    return Service(
        orders_per_min=orders_per_min,
        speed_km_per_min=frame.speed_m_per_min / 1000,
        air_time_ratio=air_time_ratio,
        climb_min=out_min,
        handling_min=frame.load_min + frame.drop_off_min,
        extra_min=back_min - out_min + extra_wh / refill_wh_per_min,
    )


def _area_km2(addresses: Addresses) -> float:
    if addresses.square_m is not None:
        return (addresses.square_m / 1000) ** 2
    _, cell_of = np.unique(addresses.xy // CELL_M, axis=0, return_inverse=True)
    by_cell = np.bincount(cell_of.ravel(), addresses.shares)
    return on_demand.equivalent_area_km2(by_cell, (CELL_M / 1000) ** 2)
