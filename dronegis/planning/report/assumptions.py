"""The assumptions behind a report's figures: a table of values with their sources, and the rules of the case."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dronegis.english import counted, listed
from dronegis.flight.airframe import Airframe
from dronegis.geo.air.zones.loading import ZoneCause
from dronegis.idle_usage import open_hours_per_year
from dronegis.planning.report.prose import percent, time_rule
from dronegis.planning.space.designs import Design
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.scenario import Scenario
from dronegis.scenario.presets.catalogue import Preset, find_preset
from dronegis.scenario.presets.dotted_keys import flattened
from dronegis.scenario.price_evidence import price_evidence
from dronegis.scenario.schema import origin_of
from dronegis.viz.report import Notes, Section, Table

_OWN = "your value"
_BERALDI, _MURRAY = "Beraldi et al. 2024", "Murray and Raj 2020"
_VALUES = {
    "drones.speed_kmh": ("Drone: cruise speed (km/h)", "Grippa et al. 2019"),
    "drones.payload_kg": ("Drone: payload (kg)", _BERALDI),
    "drones.range_km": ("Drone: range (km)", ""),
    "drones.mass_kg": ("Drone: mass when empty (kg)", _BERALDI),
    "drones.power_w": ("Drone: power in cruise, when empty (W)", _BERALDI),
    "drones.battery_wh": ("Drone: battery (Wh)", _BERALDI),
    "drones.reserve": ("Drone: share of the battery in reserve", _BERALDI),
    "drones.charger_w": ("Drone: charging power (W)", _BERALDI),
    "drones.altitude_m": ("Drone: cruise altitude (m)", ""),
    "drones.load_s": ("Drone: loading (s)", _MURRAY),
    "drones.handover": ("Drone: kind of handover", ""),
    "drones.drop_off_s": ("Drone: handover (s)", _MURRAY),
    "wind.limit_kmh": ("Drone: strongest wind (km/h)", ""),
    "trucks.capacity_parcels": ("Truck: capacity (parcels)", ""),
    "trucks.capacity_kg": ("Truck: capacity (kg)", ""),
    "trucks.speed_kmh": ("Truck: top speed (km/h)", ""),
    "trucks.road_speeds_kmh.primary": ("Truck: speed on a main road (km/h)", ""),
    "trucks.road_speeds_kmh.residential": ("Truck: speed on a residential street (km/h)", ""),
    "trucks.rural_road_speeds_kmh.primary": ("Truck: speed on a main road, if the map is rural (km/h)", ""),
    "trucks.load_min": ("Truck: loading (min)", ""),
    "trucks.parking_min": ("Truck: parking (min)", ""),
    "trucks.stop_min": ("Truck: handover (min)", "Campbell et al. 2017"),
    "trucks.hold_min": ("Truck: longest wait for more orders (min)", ""),
    "trucks.kwh_per_km": ("Truck: energy (kWh per km)", ""),
    "impact.truck_g_per_km": ("Truck: CO2 from fuel (g per km)", ""),
    "impact.grid_g_per_kwh": ("CO2 of electricity (g per kWh)", "Ember 2024: the world's mean in 2023"),
}
"""The keys other than prices that matter most, each with its label and the source of its default, if it has one."""


class _Row(NamedTuple):
    assumption: str
    value: str
    status: str
    source: str


def section(case: PlanningCase, designs: Sequence[Design]) -> Section:
    """The assumptions, with the values of each type of vehicle that one of `designs` uses."""
    scenarios = [each.scenario for each in dict.fromkeys(design.mode.case for design in designs) or [case]]
    prices, vehicles = _table(_prices, scenarios), _table(_values, scenarios)
    caption = (
        "The prices. A second-hand value was not checked against its original source. A source beside an assumed "
        "value only guided it. To use your own prices, set them under [costs] in the scenario."
    )
    cited = " ".join([*prices["Source"], *vehicles["Source"]])
    references = {
        f"{name}: {reference}.": None
        for scenario in scenarios
        for preset in _presets(scenario)
        for name, reference in preset.sources.items()
        if name in cited
    }
    sources: list[str | Notes] = (
        ["The sources of the presets:", Notes(list(references))] if references else []
    )
    return Section(
        "Assumptions",
        [
            Table("prices", caption, prices, stacked=True),
            Table("assumptions", "The vehicles.", vehicles, stacked=True),
            Notes(list(_rules(case))),
            *sources,
        ],
    )


def _table(rows_of: Callable[[Scenario], Iterator[_Row]], scenarios: Sequence[Scenario]) -> pd.DataFrame:
    """The rows of all the scenarios. A row that is not the same in all of them names its types of vehicle."""
    each_rows = [list(rows_of(scenario)) for scenario in scenarios]
    table: dict[_Row, None] = {}
    for scenario, rows in zip(scenarios, each_rows, strict=True):
        types = ", ".join(filter(None, [scenario.drones.preset, scenario.trucks.preset]))
        for row in rows:
            is_shared = all(row in others for others in each_rows)
            table[row if is_shared else row._replace(assumption=f"{row.assumption} ({types})")] = None
    return pd.DataFrame(list(table), columns=_Row._fields).rename(columns=str.capitalize)


def _presets(scenario: Scenario) -> list[Preset]:
    names = origin_of(scenario, {}).names
    return [preset for table, name in names.items() if (preset := find_preset(table, name))]


def _prices(scenario: Scenario) -> Iterator[_Row]:
    for price in price_evidence(scenario):
        value = _shown(price.value)
        if price.is_money:
            value = scenario.costs.money(price.value, 0 if price.value % 1 == 0 else 2 + (price.value < 0.1))
        if price.status == "given":
            yield _Row(price.label, value, _OWN, price.key)
        else:
            yield _Row(price.label, value, price.status, _joined(price.source, price.reason))


def _values(scenario: Scenario) -> Iterator[_Row]:
    values = flattened(scenario.to_dict())
    origin = origin_of(scenario, scenario.to_dict())
    entries = {
        key: entry
        for preset in _presets(scenario)
        for key, entry in preset.entries_with(origin.names).items()
    }
    for key, (label, source) in _VALUES.items():
        if key not in values or (key == "drones.battery_wh" and scenario.drones.range_km):
            continue
        if key in origin.own_keys:
            evidence = _OWN, key
        elif key in entries and entries[key].value == values[key]:
            evidence = entries[key].status, _joined(entries[key].source, entries[key].reason)
        elif key in origin.preset_values:
            evidence = "assumed", "From an earlier version of the preset"
        else:
            evidence = "default", _joined(source)
        yield _Row(label, _shown(values[key]), *evidence)


def _joined(source: str | None, reason: str = "") -> str:
    return ". ".join(filter(None, [source, reason])) or "Assumed"


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else f"{value:,.10g}"


def demand_in_brief(case: PlanningCase) -> str:
    """The size of the demand, in one short sentence."""
    if case.is_steady:
        return f"{case.per_hour:,g} orders per hour."
    hours = f"{case.orders / case.per_hour:,.3g}" if case.hours else ""
    period = f" in {hours} {'hour' if hours == '1' else 'hours'}" if hours else ", all at once"
    if case.days > 1 or case.scenario.schedule.is_set:
        period = " a day"
    return f"{case.orders:,.0f} orders{period}."


def _rules(case: PlanningCase) -> Iterator[str]:
    scenario = case.scenario
    yield _demand(case)
    yield from time_rule(case)
    yield from _operations(case)
    yield from dict.fromkeys(_reach(each.scenario) for each in case.vehicle_cases)
    yield from dict.fromkeys(_driving(each.scenario) for each in case.vehicle_cases)
    for who, end_min in (("Drones", scenario.drones.home_by_min), ("Trucks", scenario.trucks.shift_min)):
        if end_min is not None:
            period = "each day" if case.working_days.has_days else "the run"
            yield f"{who} must be back by minute {end_min:g} of {period}."
    paid = (
        "for the staffed hours and any overtime"
        if scenario.schedule.is_set
        else "until the last vehicle is back"
    )
    yield f"A year has {open_hours_per_year(scenario):,.0f} operating hours. Wages are paid {paid}."
    if scenario.costs.objective == "infrastructure":
        yield '"Cheapest" means the lowest infrastructure cost. To add running costs, set costs.objective = "total".'
    else:
        yield '"Cheapest" means the lowest total cost: the running costs plus a share of the purchase prices.'
    if case.weather_days and scenario.weather.file:
        yield (
            f"The weather is sampled from the {case.weather_days.days:,} days of {scenario.weather.file.name}. Drones "
            f"can fly for {percent(case.weather_days.flyable_share)} of the working hours. The dispatcher knows the "
            "coming hours, and demand does not depend on the weather."
        )
    zones = case.world.zones.causes.count(ZoneCause.NO_FLY)
    airspace = f"Drones avoid {counted(zones, 'no-fly zone')}" if zones else "There are no no-fly zones"
    if scenario.airspace.max_ground_risk_class:
        yield from dict.fromkeys(each.world.zones.notes[-1] for each in case.vehicle_cases)
    if population := case.world.population:
        source = "an estimate from the buildings" if population.is_estimate else "your file"
        follows = "" if scenario.demand.is_given else " Random orders and placed depots follow it."
        yield f"The population is {source}.{follows}"
    terrain = (
        "Flights keep their height above the terrain, and pay for its climbs. Slopes do not slow trucks."
        if case.world.terrain
        else "The ground is taken as flat."
    )
    yield (
        f"{airspace}. {terrain} Conflicts between drones are not modelled. "
        "This is a planning model, not a flight authorisation."
    )


def _reach(scenario: Scenario) -> str:
    drones = scenario.drones
    return (
        f"A {drones.preset + ' ' if drones.preset else ''}drone can deliver {drones.payload_kg:g} kg "
        f"{Airframe.of(drones).reach_km(drones.payload_kg):,.1f} km away in calm air."
    )


def _driving(scenario: Scenario) -> str:
    trucks = scenario.trucks
    if trucks.travel_table:
        speed = "the speeds of your travel table"
    elif not scenario.area.has_map:
        speed = f"{trucks.speed_kmh:g} km/h"
    elif trucks.class_speeds_kmh:
        speed = "a typical speed for each class of road"
    else:
        speed = f"{trucks.share_of_speed_limit:.0%} of the speed limit"
    hours = "with a factor for each hour of the day" if trucks.speed_by_hour else "at every hour of the day"
    return f"A {trucks.preset or 'truck'} drives at {speed}, {hours}."


def _operations(case: PlanningCase) -> Iterator[str]:
    """The schedule, the pickups, the stock and the feeders."""
    scenario, schedule, sample = case.scenario, case.scenario.schedule, case.sample
    if schedule.is_set:
        hours = (
            f"from {schedule.open} to {schedule.close}"
            if schedule.open
            else "during the shifts"
            if schedule.shifts
            else "all day"
        )
        days = f"on {listed([day.capitalize() for day in schedule.days])}" if schedule.days else "every day"
        yield f"The depots are open {hours}, {days}. An order that comes while they are closed waits."
    for shift in schedule.shifts or ():
        fleets = {"drone": shift.drones, "truck": shift.trucks}
        staffed = [
            f"every {kind}" if most is None else f"at most {counted(most, kind)}"
            for kind, most in fleets.items()
        ]
        yield f"The shift from {shift.start} to {shift.end} staffs {listed(staffed)}, however large the fleet is."
    if case.has_pickup.any():
        places = counted(len(np.unique(case.pickup_xy[case.has_pickup], axis=0)), "pickup")
        yield (
            f"{percent(case.has_pickup.mean())} of the orders are collected, at {places}. A truck stops there for "
            f"{scenario.trucks.pickup_stop_min:g} min."
        )
    if sample.ready_min is not None or (scenario.demand.preparation_min and not scenario.demand.is_given):
        yield "A parcel is not loaded before it is ready. The time to prepare it is part of its delivery time."
    if case.has_window.any():
        yield f"{percent(case.has_window.mean())} of the orders have a delivery window, and wait until it opens."
    if any(sample.origins):
        yield "An order that names its origin is loaded only at that depot."
    if case.world.has_hubs:
        feeders = scenario.feeders
        yield (
            f"Parcels start at a warehouse. Feeder vans take them to the hubs every {feeders.every_min:g} min, with up "
            f"to {counted(feeders.hubs_per_van, 'hub')} on a route. The costs include these vans, priced as trucks "
            "while they work."
        )


def _demand(case: PlanningCase) -> str:
    demand, place = case.scenario.demand, case.world.city.name
    when = f"over {case.orders / case.per_hour:,.1f} hours" if case.hours else "all at once"
    if case.hours and case.scenario.schedule.is_set:
        when = "on one working day"
    promise = f", each promised within {demand.deadline_min:g} min" if demand.deadline_min else ""
    if demand.is_given:
        promise = f"{promise} unless it has a deadline of its own" if demand.file and promise else ""
    if case.days > 1:
        whose = "of your orders" if demand.is_given else "random orders"
        return f"There are {case.days:,} working days in {place}, with about {case.orders:,.0f} {whose} a day{promise}."
    if demand.is_given:
        return (
            f"The demand is your {case.orders:,.0f} orders in {place}, {when}{promise}. The design fits this one "
            "day, so use a busy day, or a file with several dates."
        )
    if case.is_steady:
        rate = f"{case.per_hour:g} per hour, continuously"
        return (
            f"Random orders arrive in {place} at {rate}{promise}. Times are measured after a warm-up period."
        )
    return f"Each run has about {case.orders:,.0f} random orders in {place}, {when}{promise}."
