"""A scenario as the closed queueing network of Shen et al. (2021), and a design as a scenario again."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dronegis.cost import infrastructure_cost
from dronegis.errors import InputError
from dronegis.flight.airframe import Airframe
from dronegis.flight.power import empty_power_w
from dronegis.scenario import Charging, Scenario
from dronegis.sim.world import World
from dronegis.study.frontier import liftable, refuse_terrain
from dronegis.theory.network import (
    Network,
    NetworkDesign,
    Performance,
    YearlyPrices,
    cheapest_design,
    evaluate,
    evaluate_dedicated,
)
from dronegis.theory.network.costs import PowerBySpeed
from dronegis.theory.network.system import ReturnRule
from dronegis.theory.network.trips import trips_of

_MAX_POINTS = 1600
"""The size of the sample that represents a city's addresses."""


def network_of(scenario: Scenario, world: World | None = None) -> Network:
    """The scenario's depots, demand and drones. Trucks, and orders that cannot be flown, are left out."""
    refuse_terrain(scenario)
    world = world or World.of(scenario)
    frame, charging, depots = Airframe.of(scenario.drones), scenario.charging, len(world.depots.xy)
    xy, weights = world.addresses.xy, world.addresses.shares
    if weights is None or not world.city.table:
        xy = world.addresses.representative(_MAX_POINTS)
        weights = np.ones(len(xy))
    distances_m = world.airways.to_depots_m(xy)
    reached = np.isfinite(distances_m).any(axis=1)
    if not reached.any() or np.isinf(distances_m[reached]).any():
        raise InputError(
            "no-fly zones or the cap on ground risk cut a depot off from the other depots or from every address, "
            "and the network needs them all connected; move or remove that depot"
        )
    weights_kg = liftable(scenario)[1]
    loaded_wh_per_min = np.mean([frame.drain_wh_per_min(kg) for kg in weights_kg])
    # The network's flights out and back are equally long, and only the one out is loaded.
    longer_out_min = frame.fixed_min(to_stop=True) - frame.vertical_min
    extra_wh = np.mean([frame.extra_delivery_wh(kg) for kg in weights_kg])
    extra_wh += longer_out_min * (loaded_wh_per_min - frame.empty_wh_per_min)
    network = Network(
        distances_m=distances_m[reached].T,
        weights=weights[reached],
        chargers=np.array(charging.chargers_at(depots) or [np.inf], dtype=float),
        spare_batteries=np.array(charging.spares_at(depots), dtype=float),
        speed_kmh=scenario.drones.speed_kmh,
        power_w=60 * frame.empty_wh_per_min,
        usable_wh=frame.usable_wh,
        charge_min=charging.mean_min,
        charge_scv=_charge_scv(charging),
        strategy=charging.strategy,
        swap_min=charging.swap_s / 60,
        handling_min=frame.load_min + frame.drop_off_min,
        vertical_min=frame.vertical_min,
        loaded_power_ratio=float(loaded_wh_per_min / frame.empty_wh_per_min),
        extra_wh=float(extra_wh),
    )
    if charging.time != "by-charge":
        return network
    # A charge puts back what the trips since the last one have taken.
    trips = trips_of(network, return_rule(scenario))
    return replace(network, charge_min=trips.energy_wh / trips.recharges.sum() / frame.charge_wh_per_min)


def return_rule(scenario: Scenario) -> ReturnRule:
    """The scenario's rule. The theory has no live queues, and takes the closest depot in their place."""
    drones = scenario.drones
    if drones.return_rule == "probabilities":
        return np.array(drones.return_probabilities) / sum(drones.return_probabilities)
    return "random" if drones.return_rule == "random" else "closest"


def performance_of(scenario: Scenario, world: World, network: Network) -> Performance:
    """What the theory predicts for the scenario's own fleet, split and return rule."""
    if not scenario.drones.count:
        raise InputError("the network has no drones; set drones.count to at least 1")
    if scenario.drones.allocation == "dedicated":
        split = np.bincount(world.drone_bases(scenario), minlength=network.depots)
        return evaluate_dedicated(network, split.tolist())
    return evaluate(network, scenario.drones.count, return_rule(scenario))


def prices_of(scenario: Scenario) -> YearlyPrices:
    """The yearly prices of model M.1, which has no depots, wear or stops. A drone's includes its operator."""
    costs = scenario.costs

    def per_year(drones: int = 0, chargers: int = 0, spares: int = 0) -> float:
        return (
            infrastructure_cost(costs, drones=drones, chargers=chargers, spare_batteries=spares)
            / costs.life_years
        )

    return YearlyPrices(
        drone_per_year=per_year(drones=1) + costs.operator_share_per_hour * costs.operating_hours_per_year,
        charger_per_year=per_year(chargers=1),
        battery_per_year=per_year(spares=1),
        per_kwh=costs.per_drone_kwh(scenario.drones.battery_wh),
        hours_per_year=costs.operating_hours_per_year,
    )


def power_by_speed(scenario: Scenario) -> PowerBySpeed:
    """The watts that the scenario's drone would draw at any speed in km/h."""
    return lambda speed_kmh: empty_power_w(scenario.drones.model_copy(update={"speed_kmh": speed_kmh}))


def cheapest_for(
    scenario: Scenario, network: Network, target_per_hour: float, speeds_kmh: Sequence[float] = ()
) -> NetworkDesign:
    """The cheapest design that the search finds, at one of the speeds or else at the scenario's own."""
    return cheapest_design(
        network,
        prices_of(scenario),
        power_by_speed(scenario),
        target_per_hour,
        speeds_kmh or [scenario.drones.speed_kmh],
        dedicated=scenario.drones.allocation == "dedicated",
    )


def values_of(design: NetworkDesign) -> dict[str, Any]:
    """The changes that make a scenario run a design, for `Scenario.with_values`."""
    network = design.network
    values: dict[str, Any] = {
        "drones.speed_kmh": network.speed_kmh,
        "charging.chargers": network.chargers.astype(int).tolist(),
    }
    if network.swaps:
        values["charging.spare_batteries"] = network.spare_batteries.astype(int).tolist()
    if design.probabilities is None:
        return {"drones.per_depot": list(design.split or ())} | values
    return {"drones.count": design.drones} | values | rule_values(design.probabilities)


def rule_values(rule: ReturnRule) -> dict[str, Any]:
    """The changes that make a scenario's drones return by a rule."""
    if isinstance(rule, str):
        return {"drones.return_rule": rule}
    return {"drones.return_rule": "probabilities", "drones.return_probabilities": np.round(rule, 4).tolist()}


def _charge_scv(charging: Charging) -> float:
    """The variance of a charging time over its squared mean."""
    if charging.time == "uniform":
        return (charging.spread_min / charging.mean_min) ** 2 / 3
    return float(charging.time == "exponential")
