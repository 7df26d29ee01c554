"""What the inspector says about the pickups and the feeder vans."""

import math
from collections import defaultdict
from dataclasses import dataclass

from dronegis.dispatch import Pickup
from dronegis.journal import Leg
from dronegis.sim import Customer, DeliveryModel, Feeder
from dronegis.ui.inspector.details import Details, short_table
from dronegis.ui.inspector.order_details import order_state
from dronegis.ui.status_text import clock, describe_leg

_SEARCHED_LEGS = 2000


@dataclass(frozen=True)
class PickupStatus:
    """A pickup, and the customers whose parcels have not been collected there yet."""

    pickup: Pickup
    waiting: list[Customer]


def pickup_statuses(model: DeliveryModel) -> list[PickupStatus]:
    """Return the present state of each pickup, by its index."""
    waiting = defaultdict(list)
    for customer in model.book.open.values() if model.pickups else ():
        if customer.order.pickup and math.isnan(customer.loaded_min):
            waiting[customer.order.pickup].append(customer)
    return [PickupStatus(pickup, waiting[pickup]) for pickup in model.pickups]


def pickup_details(status: PickupStatus) -> Details:
    """Collect the details of one pickup."""
    rows = [
        [
            customer.order.name,
            clock(customer.model, max(customer.order.ready_min, customer.order.placed_min)),
            customer.vehicle.name if customer.vehicle else "-",
            order_state(customer),
        ]
        for customer in status.waiting
    ]
    facts = [("Parcels", f"{len(rows)} to collect"), ("Nearest depot", status.pickup.nearest_depot.name)]
    columns = ["Order", "Ready", "Vehicle", "Status"]
    table = short_table("Parcels to collect", columns, rows, "No parcel is waiting")
    return Details(status.pickup.name, facts, [table])


def feeder_parcels(feeder: Feeder) -> tuple[int, int]:
    """Count the parcels that are on a feeder van, and those that are booked for its later runs."""
    now_min = feeder.model.now_min
    transfers = (customer.transfer for customer in feeder.model.book.open.values())
    own = [each for each in transfers if each and each.feeder == feeder.index and now_min < each.unloaded_min]
    on_board = sum(transfer.loaded_min <= now_min for transfer in own)
    return on_board, len(own) - on_board


def feeder_details(feeder: Feeder) -> Details:
    """Collect the details of one feeder van."""
    model, now = feeder.model, feeder.leg
    on_board, booked = feeder_parcels(feeder)
    facts = [
        ("Now", f"{describe_leg(model, now)}, until {clock(model, now.end_min)}" if now else "idle"),
        ("Warehouse", feeder.base.name),
        ("Hubs", ", ".join(hub.name for hub in feeder.hubs)),
        ("Parcels", f"{on_board} on board; {booked} waiting for a later run"),
    ]
    latest = model.journal.feeder_legs.latest(_SEARCHED_LEGS)
    legs = [Leg._make(row) for row in latest[latest["vehicle"] == feeder.index].tolist()]

    def cells(leg: Leg) -> list[str]:
        return [clock(model, leg.start_min), describe_leg(model, leg), f"{leg.end_min - leg.start_min:.1f}"]

    columns = ["Time", "Activity", "Minutes"]
    to_come = [cells(leg) for leg in legs if leg.end_min > model.now_min]
    done = [cells(leg) for leg in reversed(legs) if leg.end_min <= model.now_min]
    tables = [
        short_table("Rest of this run", columns, to_come, "It is at its warehouse"),
        short_table("History", columns, done, "Nothing yet"),
    ]
    return Details(feeder.name, facts, tables)
