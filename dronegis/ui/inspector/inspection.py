"""The content of the inspector panel, as plain text: tables of agents, and the details of one agent."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from dronegis.dispatch import Action, Charge, Deliver, Drive, Fly, Launch, Load, Recover, Wait
from dronegis.journal import Leg
from dronegis.sim import Customer, DeliveryModel, Depot, Drone, Feeder, Truck
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.ui.inspector.chargers import ChargerStatus, chargers_at, parked_at
from dronegis.ui.inspector.details import MAX_ROWS, Details, short_table
from dronegis.ui.inspector.ground_details import ground_facts
from dronegis.ui.inspector.order_details import order_details, order_state
from dronegis.ui.inspector.supply_details import (
    PickupStatus,
    feeder_details,
    feeder_parcels,
    pickup_details,
    pickup_statuses,
)
from dronegis.ui.status_text import clock, describe_leg
from dronegis.ui.working_time import is_grounded, is_off_duty

Agent = Drone | Truck | Depot | Customer | Feeder | PickupStatus
Key = tuple[str, int]
"""An agent's kind and index. Unlike the agent itself, it stays valid after the agent is removed."""

_MAX_LISTED = 200
_SEARCHED_LEGS = 20_000


def tabs_of(model: DeliveryModel) -> dict[str, str]:
    """Return the label of each kind of agent that the inspector lists for this model."""
    return {
        "drone": "Drones",
        "truck": "Trucks",
        **({"feeder": "Vans"} if model.feeders else {}),
        "depot": "Depots",
        **({"pickup": "Pickups"} if model.pickups else {}),
        "customer": "Orders",
    }


def key_of(agent: Agent) -> Key:
    """Return the key with which `find` finds an agent."""
    if isinstance(agent, Customer):
        return "customer", agent.order.index
    if isinstance(agent, PickupStatus):
        return "pickup", agent.pickup.index
    return ("depot", agent.site.index) if isinstance(agent, Depot) else (agent.kind, agent.index)


def find(model: DeliveryModel, key: Key | None) -> Agent | None:
    """Return the agent with this key, or None if the model does not have it."""
    if key is None:
        return None
    if key[0] == "customer" and key[1] in model.book.open:
        return model.book.open[key[1]]
    agents = reversed(model.book.settled) if key[0] == "customer" else _agents(model, key[0])
    return next((agent for agent in agents if key_of(agent) == tuple(key)), None)


def agent_table(model: DeliveryModel, kind: str) -> tuple[list[str], list[tuple[Key, list[str]]]]:
    """Return the column names, and one row per agent of a kind.

    Waiting customers come before the most recent others, and pickups with more parcels before those with fewer.
    """
    agents = _agents(model, kind)
    if kind == "pickup":
        agents = sorted(pickup_statuses(model), key=lambda status: -len(status.waiting))[:_MAX_LISTED]
    rows = [_cells(agent) for agent in agents]
    # Leave out a column that is empty in every row, such as spare batteries when none are used.
    columns = [name for name in rows[0] if any(row[name] for row in rows)] if rows else []
    return columns, [
        (key_of(agent), [row[name] for name in columns]) for agent, row in zip(agents, rows, strict=True)
    ]


def inspect(agent: Agent) -> Details:
    """Collect the details of one agent."""
    if isinstance(agent, Customer):
        details, xy = order_details(agent), agent.xy
    elif isinstance(agent, PickupStatus):
        return pickup_details(agent)
    elif isinstance(agent, Feeder):
        return feeder_details(agent)
    elif isinstance(agent, Truck):
        return _vehicle(agent)
    elif isinstance(agent, Depot):
        details, xy = _depot(agent), agent.site.xy
    else:
        details, xy = _vehicle(agent), agent.xy
    return replace(details, facts=[*details.facts, *ground_facts(agent.model, xy)])


def _agents(model: DeliveryModel, kind: str) -> Sequence[Agent]:
    if kind == "customer":
        return list(islice(chain(model.book.open.values(), reversed(model.book.settled)), _MAX_LISTED))
    if kind == "pickup":
        return pickup_statuses(model)
    fleets: dict[str, Sequence[Agent]] = {
        "drone": model.drones,
        "truck": model.trucks,
        "feeder": model.feeders,
        "depot": model.depots,
    }
    return fleets[kind]


def _cells(agent: Agent) -> dict[str, str]:
    """Return an agent's row in the table of agents, by column name."""
    if isinstance(agent, Customer):
        vehicle = agent.vehicle.name if agent.vehicle else "-"
        return {"Order": agent.order.name, "Status": order_state(agent), "Vehicle": vehicle}
    if isinstance(agent, PickupStatus):
        return {"Pickup": agent.pickup.name, "Parcels to collect": str(len(agent.waiting))}
    if isinstance(agent, Feeder):
        return {
            "Feeder van": agent.name,
            "Activity": agent.activity,
            "Parcels": str(feeder_parcels(agent)[0]),
        }
    if isinstance(agent, Depot):
        chargers = chargers_at(agent)
        return {
            "Depot": agent.name,
            "Role": _role(agent),
            "Parcels": str(len(_parcels_at(agent))),
            "Chargers": chargers.usage if agent.model.scenario.drones.count else "",
            "Spares": chargers.stock,
            "Queue": str(len(chargers.queue)) if agent.station else "",
        }
    parcels = str(len(agent.cargo))
    if isinstance(agent, Truck):
        aboard = f"{sum(drone.is_aboard for drone in agent.drones)}/{len(agent.drones)} aboard"
        drones = aboard if agent.drones else ""
        return {"Truck": agent.name, "Activity": _activity(agent), "Parcels": parcels, "Drones": drones}
    charge = _share(agent, agent.charge_wh)
    return {"Drone": agent.name, "Activity": _activity(agent), "Charge": charge, "Parcels": parcels}


def _activity(vehicle: Drone | Truck) -> str:
    if isinstance(vehicle, CarriedDrone) and vehicle.is_aboard:
        return f"on {vehicle.truck.name}"
    if isinstance(vehicle, Drone) and is_grounded(vehicle):
        return "grounded"
    if vehicle.activity in ("idle", "wait") and not vehicle.cargo and is_off_duty(vehicle):
        return "off duty"
    return vehicle.activity.replace("_", "-")


def _vehicle(vehicle: Drone | Truck) -> Details:
    model, leg = vehicle.model, vehicle.leg
    until = f", until {clock(model, leg.end_min)}" if leg and math.isfinite(leg.end_min) else ""
    facts = [("Now", describe_leg(model, leg) + until if leg else _activity(vehicle))]
    if is_off_duty(vehicle):
        start_min = vehicle.hours.next_open_min(model.now_min)
        facts.append(("Next shift", clock(model, start_min) if math.isfinite(start_min) else "none"))
    if isinstance(vehicle, Truck) and vehicle.remaining_actions and math.isfinite(vehicle.replanned_min):
        facts.append(("Last replanned", clock(model, vehicle.replanned_min)))
    if isinstance(vehicle, Drone):
        if is_grounded(vehicle):
            facts.append(("Grounded", "out of service, so it accepts no new plans"))
        facts.append(("Charge", f"{_share(vehicle, vehicle.charge_wh)} ({vehicle.charge_wh:.0f} Wh)"))
    if isinstance(vehicle, CarriedDrone):
        facts.append(("Truck", vehicle.truck.name))
    if isinstance(vehicle, Truck) and vehicle.drones:
        drones = (f"{drone.name} {'aboard' if drone.is_aboard else 'away'}" for drone in vehicle.drones)
        facts.append(("Drones", ", ".join(drones)))
    facts.append(
        ("Load", f"{vehicle.load_kg:.1f} of {vehicle.capacity_kg:g} kg; parcels: {len(vehicle.cargo)}")
    )

    steps = [[_step(vehicle, action)] for action in vehicle.remaining_actions]
    legs = model.journal.legs.latest(_SEARCHED_LEGS)
    history = [
        [clock(model, leg.start_min), describe_leg(model, leg), f"{leg.end_min - leg.start_min:.1f}"]
        for leg in map(Leg._make, legs[legs["vehicle"] == vehicle.index][::-1][:MAX_ROWS].tolist())
    ]
    tables = [
        short_table("Remaining plan", ["Step"], steps, "No plan"),
        short_table("History", ["Time", "Activity", "Minutes"], history, "Nothing yet"),
    ]
    return Details(vehicle.name, facts, tables)


def _step(vehicle: Drone | Truck, action: Action) -> str:
    match action:
        case Fly(to) | Drive(to):
            return f"{type(action).__name__} to {to.name}"
        case Load(orders):
            return f"Load {orders[0].name}" if len(orders) == 1 else f"Load {len(orders)} parcels"
        case Deliver(order):
            return f"Deliver {order.name}"
        case Charge(to_wh):
            return f"Charge, if below {_share(vehicle, to_wh)}"
        case Launch(seat, order, meet_at):
            return f"Launch {_carried(vehicle, seat).name} with {order.name}, to meet at {meet_at.name}"
        case Recover(seat):
            return f"Recover {_carried(vehicle, seat).name}"
        case Wait(until_min):
            return f"Wait until {clock(vehicle.model, until_min)}"


def _carried(truck: Drone | Truck, seat: int) -> CarriedDrone:
    assert isinstance(truck, Truck)
    return truck.drones[seat]


def _role(depot: Depot) -> str:
    """Say whether a depot is a warehouse or a hub. The text is empty in a network that has no hubs."""
    return "hub" if depot.site.is_hub else "warehouse" if depot.model.world.has_hubs else ""


def _parcels_at(depot: Depot) -> list[Customer]:
    """List the parcels that a vehicle will collect at a depot, and those that only this depot has."""
    model = depot.model
    held = (
        customer
        for customer in model.book.open.values()
        if customer.order.origin is depot.site
        and customer.vehicle is None
        and customer.order.ready_min <= model.now_min
    )
    return [*depot.queue.values(), *held]


def _depot(depot: Depot) -> Details:
    model, parcels = depot.model, _parcels_at(depot)
    facts = [("Role", role)] if (role := _role(depot)) else []
    for feeder in model.feeders:
        if depot.site in feeder.hubs:
            facts.append(("Supplied by", f"{feeder.name}, from {feeder.base.name}"))
    facts.append(("Parcels", f"{len(parcels)} waiting; {depot.parcels_loaded:,} loaded so far"))
    facts += _charger_facts(chargers_at(depot))
    queue = [
        [
            customer.order.name,
            customer.vehicle.name if customer.vehicle else "-",
            f"{model.now_min - customer.order.placed_min:.1f}",
        ]
        for customer in parcels
    ]
    parked = [[drone.name, _activity(drone), _share(drone, drone.charge_wh)] for drone in parked_at(depot)]
    tables = [
        short_table(
            "Parcels waiting to be loaded",
            ["Order", "Vehicle", "Waited (min)"],
            queue,
            "No parcel is waiting",
        ),
        short_table("Drones at this depot", ["Drone", "Activity", "Charge"], parked, "None"),
    ]
    return Details(depot.name, facts, tables)


def _charger_facts(chargers: ChargerStatus) -> Iterator[tuple[str, str]]:
    if math.isfinite(chargers.limit):
        yield "Chargers", f"{chargers.in_use} of {chargers.limit:.0f} in use"
    else:
        yield "Chargers", f"{chargers.in_use} in use (the number is not limited)"
    if chargers.spares:
        yield (
            "Spare batteries",
            (
                f"{chargers.full_spares} full, {chargers.charging_spares} charging, "
                f"{chargers.flat_spares} waiting for a charger"
            ),
        )
    yield "Queue", ", ".join(chargers.queue) or "no drone is waiting"


def _share(vehicle: Drone | Truck, wh: float) -> str:
    return f"{wh / vehicle.model.airframe.battery_wh:.0%}"
