"""An independent check of a run, from its tables and scenario alone. It uses no agent and no policy."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dronegis.errors import InputError
from dronegis.results.audit import (
    airspace,
    batteries,
    day_end,
    dedication,
    feeders,
    ground_risk,
    meetings,
    movement,
    orders,
    paid_time,
    roads,
    service_times,
    stations,
    stock,
    terrain,
    totals,
    weather,
    working_hours,
)
from dronegis.results.audit.evidence import Evidence, Fault

if TYPE_CHECKING:
    from dronegis.results.run import Run

__all__ = ["Violation", "audit"]

_RULES: dict[str, Callable[[Evidence], Iterable[Fault]]] = {
    "each order once": orders.each_order_once,
    "timeline": orders.timelines,
    "handover": orders.handovers,
    "stock": stock.stock,
    "time windows": stock.time_windows,
    "payload": orders.payloads,
    "summary": totals.totals,
    "paid time": paid_time.paid_time,
    "no jumps": movement.continuity,
    "speed": movement.speeds,
    "clearance": terrain.clearance,
    "rate of climb": terrain.rates_of_climb,
    "wind": weather.weather_limits,
    "no-fly zones": airspace.no_fly_zones,
    "ground risk": ground_risk.ground_risk,
    "service times": service_times.service_times,
    "battery": batteries.batteries,
    "chargers": stations.chargers,
    "batteries kept": stations.spare_batteries,
    "dedicated drones": dedication.own_depots,
    "meetings": meetings.meetings,
    "end of day": day_end.drones_home,
    "shift": day_end.trucks_home,
    "working hours": working_hours.working_hours,
    "feeder vans": feeders.feeder_vans,
    "trucks on roads": roads.trucks_on_roads,
}
"""The name and the check of each rule. A new rule needs a seeded fault in tests/results/test_engine_faults.py."""


@dataclass(frozen=True)
class Violation:
    """One place in which a run breaks a rule of the audit. `str()` gives it as one line of text.

    Attributes:
        rule: The name of the rule, such as "battery" or "service times".
        subject: What breaks the rule: an order, vehicle, depot or battery, or a key of the summary.
        detail: What is wrong, as the rest of a sentence that begins with the subject.
    """

    rule: str
    subject: str
    detail: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.subject} {self.detail}"


def audit(run: "Run") -> list[Violation]:
    """Check that a run obeys its scenario, using only its tables and summary.

    The rules cover orders, stock, time windows, payloads, movement, terrain, weather, no-fly zones, ground risk,
    service times, batteries, chargers, dedicated drones, launches from trucks, working hours, feeder vans, roads
    and the figures of the summary.

    Args:
        run: A new or saved run. It may be unfinished.

    Returns:
        Every violation, grouped by rule. The list is empty if the run passes.

    Raises:
        InputError: If a table lacks a column, or the summary lacks a figure, that the audit needs.
    """
    try:
        evidence = Evidence(run)
        return [
            Violation(rule, fault.subject, fault.detail)
            for rule, check in _RULES.items()
            for fault in check(evidence)
        ]
    except KeyError as missing:
        raise InputError(f"the run cannot be audited, since its tables or summary lack {missing}") from None
