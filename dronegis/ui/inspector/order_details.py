"""What the inspector says about an order: its state, its terms, and why its vehicle was chosen."""

import math
from collections.abc import Iterator

from dronegis.dispatch import Option
from dronegis.sim import Customer
from dronegis.ui.inspector.details import Details, Table
from dronegis.ui.status_text import capitalised, clock, timeline
from dronegis.ui.working_time import AT_REST, is_closed


def order_state(customer: Customer) -> str:
    """Say in a few words where an order stands now, or what it is waiting for."""
    order, vehicle, now_min = customer.order, customer.vehicle, customer.model.now_min
    if customer.status != "pending":
        return customer.status
    is_before_window = now_min < order.earliest_min
    if vehicle and not math.isnan(customer.loaded_min):
        is_at_door = vehicle.activity == "wait" and vehicle.leg and vehicle.leg.order == order.index
        return "waiting for its window" if is_at_door and is_before_window else "on its way"
    if customer.transfer and now_min < customer.transfer.unloaded_min:
        return "waiting for a feeder van" if now_min < customer.transfer.loaded_min else "on a feeder van"
    if customer.was_carried_over and not vehicle:
        return "carried over"
    if now_min < order.ready_min:
        return "being prepared"
    if is_closed(customer.model) and (vehicle is None or vehicle.activity in AT_REST):
        return "waiting for opening"
    return "waiting for its window" if is_before_window else "waiting"


def order_details(customer: Customer) -> Details:
    """Collect the details of one order."""
    events = [
        [clock(customer.model, minute), text]
        for minute, text in sorted(timeline(customer), key=lambda event: event[0])
    ]
    tables = [*_vehicle_choice(customer), Table("Timeline", ["Time", "Event"], events)]
    return Details(capitalised(customer.order.name), list(_facts(customer)), tables)


def _facts(customer: Customer) -> Iterator[tuple[str, str]]:
    model, order, transfer = customer.model, customer.order, customer.transfer
    yield "Status", order_state(customer)
    yield "Weight", f"{order.weight_kg:.2f} kg"
    if order.pickup:
        yield "Pickup", order.pickup.name
    if transfer:
        yield "Origin", model.sites[transfer.warehouse].name
        yield "Hub", f"{model.sites[transfer.hub].name}, from {clock(model, transfer.unloaded_min)}"
    elif order.origin:
        yield "Origin", order.origin.name
    if order.ready_min > order.placed_min and not transfer:
        yield "Ready", clock(model, order.ready_min)
    if math.isfinite(order.pickup_deadline_min):
        yield "Collect by", clock(model, order.pickup_deadline_min)
    deadline = clock(model, order.deadline_min) if math.isfinite(order.deadline_min) else ""
    if order.earliest_min > 0:
        start = clock(model, order.earliest_min)
        yield "Window", f"{start} to {deadline}" if deadline else f"from {start}"
    elif deadline:
        yield "Deadline", deadline
    if order.priority != 1:
        yield "Priority", f"{order.priority:g}"
    if customer.vehicle:
        yield "Vehicle", customer.vehicle.name
    if customer.why_not_drone:
        yield "Why no drone", customer.why_not_drone


def _vehicle_choice(customer: Customer) -> list[Table]:
    """List the policy's options. If it compared drones with trucks, the best of each are shown side by side."""
    title = "Why this vehicle?"
    columns = ["Vehicle", *([] if customer.order.pickup else ["Depot"]), "Score", "Detail"]
    explanation, chosen = customer.explanation, customer.vehicle.name if customer.vehicle else None
    if explanation is None:
        is_undecided = customer.status == "pending" and chosen is None
        why = "No vehicle has been chosen yet" if is_undecided else "The policy gave no explanation"
        return [Table(title, columns, [], customer.reason or why)]

    def cells(option: Option) -> list[str]:
        return [
            option.vehicle.name + (" ✓" if option.vehicle.name == chosen else ""),
            *([] if customer.order.pickup else [option.depot.name]),
            f"{option.score:.2f}" if math.isfinite(option.score) else "-",
            option.note,
        ]

    options = sorted(
        explanation.options, key=lambda option: (round(option.score, 9), option.vehicle.name != chosen)
    )
    rule = f"Score: {explanation.rule[:1].lower()}{explanation.rule[1:]}. The lowest score is best."
    chosen_first = sorted(options, key=lambda option: option.vehicle.name != chosen)
    best = {customer.model.vehicles[option.vehicle.index].kind: option for option in reversed(chosen_first)}
    if len(best) < 2:
        return [Table(title, columns, [cells(option) for option in options], rule)]
    pairs = list(zip(columns, cells(best["drone"]), cells(best["truck"]), strict=True))
    tables = [Table(title, ["", "Best drone", "Best truck"], pairs, rule, is_comparison=True)]
    if others := [cells(option) for option in options if option not in best.values()]:
        tables.append(Table("Other options", columns, others))
    return tables
