"""Orders from a Poisson process whose rate may change by the hour."""

from dataclasses import replace

import numpy as np

from dronegis.arrays import Floats
from dronegis.demand.addresses import Addresses
from dronegis.demand.orders import Orders
from dronegis.demand.pickups import Pickups
from dronegis.errors import InputError
from dronegis.scenario import Demand
from dronegis.working_days import DAY_MIN

GRAM_KG = 0.001


def generate_orders(demand: Demand, addresses: Addresses, seed: np.random.SeedSequence) -> Orders:
    """Draw the random orders of one run.

    Times, places, weights and pickups each have their own random stream. So with one seed, a longer run starts
    with the same orders, and another rate or profile has the same customers in the same sequence.

    Args:
        demand: The `[demand]` table of a scenario.
        addresses: The places that orders are delivered to.
        seed: The seed of the random streams.

    Returns:
        The orders, sorted by the minute at which they are placed.

    Raises:
        InputError: If `demand.pickups` or `demand.destination` cannot be found in the city of the addresses.
    """
    # A new stream goes last, so that a seed keeps its orders.
    times, places, weights, kinds, origins, preparation, windows = (
        _child_stream(seed, index) for index in range(7)
    )
    days_min = [_arrivals_min(demand, times) for _ in range(demand.days)]
    if demand.at_once:
        days_min = [np.zeros_like(minutes) for minutes in days_min]
    placed_min = np.concatenate([day * DAY_MIN + minutes for day, minutes in enumerate(days_min)])
    weight_kg = demand.weight_median_kg * weights.lognormal(0, demand.weight_spread, len(placed_min))
    orders = Orders(
        placed_min=placed_min,
        xy=addresses.draw(len(placed_min), places),
        weight_kg=np.maximum(weight_kg.round(3), GRAM_KG),
        deadline_min=placed_min + (demand.deadline_min or np.inf),
        truck_only=(kinds.random(len(placed_min)) < demand.truck_only_share).tolist()
        if demand.truck_only_share
        else (),
    )
    if demand.preparation_min:
        factors = preparation.lognormal(0, demand.preparation_spread, len(orders))
        orders = replace(orders, ready_min=placed_min + demand.preparation_min * factors)
    if demand.window_share:
        orders = _with_windows(orders, demand, windows)
    pickups = _pickups_of(demand, addresses)
    return _with_pickups(orders, pickups, origins) if pickups and len(pickups.xy) else orders


def _pickups_of(demand: Demand, addresses: Addresses) -> Pickups | None:
    if addresses.pickups or not demand.pickups:
        return addresses.pickups
    if addresses.city is None:
        raise InputError("demand.pickups needs the addresses of a city, from Addresses.of(city)")
    return Pickups.of(demand, addresses.city)


def _with_pickups(orders: Orders, pickups: Pickups, rng: np.random.Generator) -> Orders:
    chosen = pickups.choose(orders.xy, rng.random(len(orders)))
    return replace(
        orders,
        xy=pickups.customers_xy(orders.xy),
        pickup_xy=pickups.xy[chosen],
        pickup_names=[pickups.names[index] for index in chosen],
    )


def _with_windows(orders: Orders, demand: Demand, rng: np.random.Generator) -> Orders:
    """Give some orders one of the slots that fill their promised time, counted back from the deadline."""
    booking, slot = rng.random((len(orders), 2)).T
    has_window = booking < demand.window_share
    end_min = orders.deadline_min - demand.window_min * np.floor(
        slot * (demand.deadline_min // demand.window_min)
    )
    return replace(
        orders,
        earliest_min=np.where(has_window, end_min - demand.window_min, 0.0),
        deadline_min=np.where(has_window, end_min, orders.deadline_min),
    )


def _child_stream(seed: np.random.SeedSequence, index: int) -> np.random.Generator:
    # SeedSequence.spawn counts its calls, so it would give other orders when the seed is used again.
    child = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, index), pool_size=seed.pool_size)
    return np.random.default_rng(child)


def hourly_rates(demand: Demand) -> Floats:
    """The orders per hour in each hour of the profile. With no profile, there is one such hour."""
    profile = np.array(demand.profile or (1.0,))
    return demand.orders_per_hour * (profile / profile.sum() * len(profile))


def mean_orders_per_hour(demand: Demand) -> float:
    """The mean rate of random orders. It differs from `orders_per_hour` if `hours` ends within the profile."""
    if not (demand.profile and demand.hours and demand.hours % len(demand.profile)):
        return demand.orders_per_hour
    return (
        _expected_orders(np.concatenate([[0.0], hourly_rates(demand).cumsum()]), demand.hours) / demand.hours
    )


def _expected_orders(by_hour: Floats, hours: float) -> float:
    """The mean number of orders in `hours`, from the numbers up to each hour of one profile."""
    whole_cycles, last_hours = divmod(hours, len(by_hour) - 1)
    return float(whole_cycles * by_hour[-1] + np.interp(last_hours, np.arange(len(by_hour)), by_hour))


def _arrivals_min(demand: Demand, rng: np.random.Generator) -> Floats:
    """Pass a process of rate 1 through the inverse of the cumulative rate."""
    hourly_rate = hourly_rates(demand)
    by_hour = np.concatenate([[0.0], hourly_rate.cumsum()])

    if demand.hours is None:
        unit_times = rng.standard_exponential(demand.orders or 0).cumsum()
    else:
        unit_times = _unit_process_until(_expected_orders(by_hour, demand.hours), rng)

    cycle, within_cycle = np.divmod(unit_times, by_hour[-1])
    hour = np.searchsorted(by_hour, within_cycle, side="right") - 1
    return 60 * (cycle * len(hourly_rate) + hour + (within_cycle - by_hour[hour]) / hourly_rate[hour])


def _unit_process_until(end: float, rng: np.random.Generator) -> Floats:
    gaps = rng.standard_exponential(int(end) + 1)
    while (times := gaps.cumsum())[-1] < end:
        gaps = np.concatenate([gaps, rng.standard_exponential(int(3 * end**0.5) + 1)])
    return times[times < end]
