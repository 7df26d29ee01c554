"""A run's summary for the terminal."""

import math
from collections.abc import Iterable, Iterator

from dronegis.cost import COST_ITEMS, Usage, cost_parts
from dronegis.english import counted
from dronegis.geo.ground_risk.sora import SCREENING
from dronegis.results.noise.text import noise_lines
from dronegis.results.risk.text import population_lines, risk_lines
from dronegis.results.summary import Summary
from dronegis.scenario import Costs, Scenario
from dronegis.scenario.price_evidence import price_notes


def describe(scenario: Scenario, summary: Summary, by_group: Iterable[tuple[str, str]] = ()) -> str:
    """A heading and a few labelled lines: service, distance, energy, cost and utilisation."""
    fleet = ", ".join(counted(summary[f"{noun}s"], noun) for noun in ("depot", "drone", "truck"))
    heading = f"{summary['city']}: {fleet}; policy {summary['policy']}, seed {summary['seed']}"
    rows = [
        *_vehicles(scenario, summary),
        *_days(summary),
        *_service(scenario, summary),
        *by_group,
        *_work(scenario, summary),
        *_terrain(scenario, summary),
        *_feeders(scenario.costs, summary),
        *_cost(scenario.costs, summary),
        *(("Prices", note) for note in _price_notes(scenario, summary)),
        *_impact_on_people(scenario, summary),
    ]
    return "\n".join([heading, "", *(f"  {label:<14} {text}" for label, text in rows)])


def weather_text(summary: Summary) -> str:
    """Say for how much of a run its drones could fly. The text is empty for still air, or if there are no drones."""
    if (share := summary.get("flyable_share")) is None:
        return ""
    lost = [f"{hours:,.1f} h by {cause}" for cause, hours in summary["grounded_hours"].items()]
    text = f"drones could fly for {share:.0%} of the time" if lost else "drones could fly all the time"
    return f"{text}; grounded for {', '.join(lost)}" if lost else text


def _vehicles(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    drones, trucks = scenario.drones, scenario.trucks
    if summary.get("drone_reach_km") is not None:
        reach = (
            f"reach {summary['drone_reach_km']:,.1f} km with {drones.payload_kg:g} kg, or "
            f"{summary['drone_reach_empty_km']:,.1f} km with no load (out and back, in calm air)"
        )
        yield "Drones", f"{drones.preset}; {reach}" if drones.preset else reach
    if trucks.count and trucks.preset:
        yield "Trucks", trucks.preset
    if weather := weather_text(summary):
        yield "Weather", weather


def _has_days(summary: Summary) -> bool:
    return summary.get("open_hours") is not None


def _days(summary: Summary) -> Iterator[tuple[str, str]]:
    if _has_days(summary):
        text = f"{summary['days']:,}, with {summary['paid_hours']:,.1f} paid hours"
        if summary["overtime_hours"] >= 0.05:
            text += f"; the vehicles worked {summary['overtime_hours']:,.1f} h of overtime in total"
        yield "Working days", text


def _service(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    yield (
        "Delivered",
        f"{summary['delivered']:,} of {counted(summary['orders'], 'order')}: "
        f"{summary['delivered_by_drone']:,} by drone, {summary['delivered_by_truck']:,} by truck",
    )
    for reason, count in summary["undelivered_reasons"].items():
        yield "Undelivered", f"{count:,}: {reason}"
    if summary["pending"]:
        yield "Still waiting", f"{summary['pending']:,}"
    if not summary["delivered"]:
        return
    times = f"mean {summary['delivery_min_mean']:,.2f} min, 95% within {summary['delivery_min_p95']:,.1f} min"
    if summary["delivered_by_drone"] and summary["delivered_by_truck"]:
        drone_min, truck_min = summary["drone_delivery_min_mean"], summary["truck_delivery_min_mean"]
        times += f" (mean by drone {drone_min:,.1f} min, by truck {truck_min:,.1f} min)"
    yield "Delivery time", times
    if summary["delivery_min_mean"] - summary.get("net_delivery_min_mean", math.inf) >= 0.005:
        yield (
            "",
            f"mean {summary['net_delivery_min_mean']:,.2f} min, 95% within {summary['net_delivery_min_p95']:,.1f} min, "
            "from when each order could first be served",
        )
    overtime_min = summary["makespan_min"] - 60 * (scenario.demand.hours or math.inf)
    if overtime_min > 60 and not _has_days(summary):
        yield "Overtime", f"the last vehicle is back {overtime_min:,.0f} min after ordering closes"
    if scenario.demand.deadline_min or summary["lateness_min"] or summary.get("with_deadline"):
        yield "On time", _on_time(summary)
    if summary.get("late_pickups"):
        yield "Late pickups", f"{summary['late_pickups']:,} began after the pickup deadline"


def _on_time(summary: Summary) -> str:
    text = f"{summary['on_time_share']:.1%} of orders"
    drone_share, truck_share = summary.get("drone_on_time_share"), summary.get("truck_on_time_share")
    if drone_share is not None and truck_share is not None:
        text += f" ({drone_share:.1%} by drone, {truck_share:.1%} by truck)"
    if late := summary["delivered"] - summary["on_time"]:
        text += f"; {late:,} late, by {summary['lateness_min']:,.0f} min in total"
    return text


def _terrain(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    if summary.get("terrain_added_share") is not None:
        yield (
            "Terrain",
            f"keeping {scenario.drones.altitude_m:g} m above the ground adds {summary['terrain_added_share']:.1%} "
            f"to the time of the cruises, or {summary['terrain_added_min']:,.1f} min in total (in calm air)",
        )
    elif summary["drones"] and scenario.area.has_map and not (scenario.area.city or scenario.area.elevation):
        yield "Terrain", "the ground is taken as flat; for hills, set area.elevation"


def _impact_on_people(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    yield from population_lines(summary)
    if estimates := [*risk_lines(scenario, summary), *noise_lines(scenario, summary)]:
        yield from estimates
        yield "Note", SCREENING


def _feeders(prices: Costs, summary: Summary) -> Iterator[tuple[str, str]]:
    if summary.get("feeders"):
        yield (
            "Feeder vans",
            f"{counted(summary['feeders'], 'van')} took {counted(summary['feeder_parcels'], 'parcel')} to hubs: "
            f"{summary['feeder_km']:,.1f} km in {summary['feeder_hours']:,.1f} h, "
            f"for {prices.money(summary['feeder_cost'])} of the cost",
        )


def _work(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    if summary["saturated_per_hour"] is not None:
        yield (
            "Capacity",
            f"{summary['saturated_per_hour']:,.1f} deliveries per hour, when orders are always waiting",
        )
    if summary["charger_use"] is not None or summary["queue_min_mean"]:
        use = "" if summary["charger_use"] is None else f"chargers {summary['charger_use']:.0%} in use, "
        yield (
            "Charging",
            f"{use}mean wait {summary['queue_min_mean'] or 0:,.1f} min, "
            f"{summary['battery_cycles']:,.1f} full battery cycles",
        )
    if summary["failed_trips"] or summary["reserve_trips"] or summary["forced_landings"]:
        yield (
            "Safety",
            f"of {counted(summary['drone_trips'], 'trip')}, {summary['failed_trips']:,} turned back, "
            f"{summary['reserve_trips']:,} used the battery reserve and "
            f"{summary['forced_landings']:,} ended in a forced landing",
        )
    if summary["breakdowns"]:
        yield "Breakdowns", f"{summary['breakdowns']:,}"
    for note, times in summary["notes"].items():
        yield "Note", note if times == 1 and note.endswith(".") else f"{note} ({counted(times, 'time')})"
    if summary["truck_wait_min"] and not scenario.trucks.drones_per_truck:
        yield "Waiting", f"trucks waited {summary['truck_wait_min']:,.1f} min during their plans"
    elif summary["truck_wait_min"] or summary["drone_hover_min"]:
        yield (
            "Meetings",
            f"trucks waited {summary['truck_wait_min']:,.1f} min "
            f"and drones hovered {summary['drone_hover_min']:,.1f} min",
        )
    yield "Distance", f"{summary['drone_km']:,.1f} km flown, {summary['truck_km']:,.1f} km driven"
    by_kind = f"drones {summary['drone_energy_kwh']:,.1f}, trucks {summary['truck_energy_kwh']:,.1f}"
    if summary.get("feeder_energy_kwh"):
        by_kind += f", feeder vans {summary['feeder_energy_kwh']:,.1f}"
    yield "Energy", f"{summary['energy_kwh']:,.1f} kWh: {by_kind}"
    if summary.get("co2_g_per_delivery") is not None:
        yield "CO2", f"{summary['co2_kg']:,.1f} kg, or {summary['co2_g_per_delivery']:,.0f} g per delivery"
    shares = []
    if summary["drone_utilisation"] is not None:
        shares.append(
            f"drones {summary['drone_utilisation']:.0%} busy and {summary['drone_charging_share']:.0%} charging"
        )
    if summary["truck_utilisation"] is not None:
        shares.append(f"trucks {summary['truck_utilisation']:.0%} busy")
    if shares:
        hours = summary["paid_hours"] if _has_days(summary) else summary["makespan_min"] / 60
        yield "Utilisation", f"{', '.join(shares)}, over {hours:,.1f} h"


def _cost(prices: Costs, summary: Summary) -> Iterator[tuple[str, str]]:
    each = f", or {prices.money(summary['cost_per_delivery'])} per delivery" if summary["delivered"] else ""
    if _has_days(summary) and summary["cost_per_year"]:
        each += f"; {prices.money(summary['cost_per_year'], 0)} per year"
    yield "Cost", f"{prices.money(summary['cost'])}{each}"
    keys = [key for key in cost_parts(prices, Usage()) if summary.get(key)]
    if parts := [f"{key.removeprefix('cost_')} {prices.money(summary[key])}" for key in keys]:
        yield "", ", ".join(parts)
    for key in keys:
        items = {
            item.label.lower(): cost
            for name, item in COST_ITEMS.items()
            if item.part == key and (cost := summary.get("itemised_cost", {}).get(name))
        }
        part = key.removeprefix("cost_")
        if details := [f"{label} {prices.money(cost)}" for label, cost in items.items() if label != part]:
            yield "", f"{part} includes {', '.join(details)}"


def _price_notes(scenario: Scenario, summary: Summary) -> list[str]:
    has_trucks = bool(summary["trucks"] or summary.get("feeders"))
    notes = price_notes(scenario, drones=bool(summary["drones"]), trucks=has_trucks)
    preset = scenario.costs.preset
    return [f"{preset}: present-day prices, most of them assumed", *notes] if preset else notes
