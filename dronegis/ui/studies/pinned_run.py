"""A finished run that the page keeps, and its comparison with a later run."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import BaseModel

from dronegis.arrays import Floats
from dronegis.demand import Orders
from dronegis.english import counted, listed
from dronegis.geo import Projection
from dronegis.journal import DELIVERED, Record
from dronegis.results.summary import Summary, summarise
from dronegis.scenario import Scenario
from dronegis.sim import DeliveryModel
from dronegis.ui.choices import LABELS

_TOLERANCE = 1e-6
"""Smaller differences between two orders are rounding errors. In degrees, this is about 10 cm."""
_SAME_TIME_MIN = 0.05
_MOST_CHANGES = 4
_TABLE_NAMES = {
    "area": "the city",
    "demand": "the demand",
    "depots": "the depots",
    "airspace": "the closed airspace",
    "costs": "the prices",
}
"""The tables of a scenario whose changes are named as a whole."""


@dataclass(frozen=True, eq=False)
class RunOrders:
    """All the orders of a run, including those that are still to come.

    Attributes:
        scenario: The scenario of the run.
        batches: The scenario's orders, and then those of each rush. It is empty for saturated demand.
        projection: The projection of their positions.
    """

    scenario: Scenario
    batches: tuple[Orders, ...]
    projection: Projection

    @classmethod
    def of(cls, model: DeliveryModel, scenario: Scenario) -> Self:
        """Take the orders that a model of this scenario has placed or will place."""
        return cls(scenario, tuple(model.book.expected), model.world.city.projection)

    def why_different(self, pinned: "RunOrders") -> str:
        """Say why these are not the orders of the pinned run. The text is empty if every order is the same."""
        now, before = self.scenario, pinned.scenario
        if now.demand.saturated or before.demand.saturated:
            return "with saturated demand, the orders depend on the fleet"
        same = [
            self._equals(ours, pinned, theirs)
            for ours, theirs in zip(self.batches, pinned.batches, strict=False)
        ]
        if all(same) and len(self.batches) == len(pinned.batches):
            return ""
        if same[0]:
            return "the two runs have different extra orders from Add orders"
        causes = {
            "the city": now.area != before.area,
            "the demand": now.demand != before.demand,
            "the random seed": now.seed != before.seed and not now.demand.is_given,
        }
        changed = [cause for cause, is_changed in causes.items() if is_changed]
        if not changed:
            return "a change to the case has also changed the orders"
        return f"{listed(changed)} {'has' if len(changed) == 1 else 'have'} changed"

    def _equals(self, ours: Orders, other: "RunOrders", theirs: Orders) -> bool:
        if len(ours) != len(theirs):
            return False
        for field in fields(Orders):
            mine, yours = getattr(ours, field.name), getattr(theirs, field.name)
            if isinstance(mine, np.ndarray) and isinstance(yours, np.ndarray):
                if field.name.endswith("xy"):
                    mine, yours = _degrees(mine, self.projection), _degrees(yours, other.projection)
                if not np.allclose(mine, yours, rtol=0, atol=_TOLERANCE, equal_nan=True):
                    return False
            elif field.name != "ids" and not np.array_equal(mine, yours):
                return False
        return True


@dataclass(frozen=True, eq=False)
class FinishedRun:
    """What is kept of a finished run.

    Attributes:
        orders: Its orders and its scenario.
        summary: Its summary, as `dronegis run` gives it.
        delivered_min: The minute at which each order was delivered, by its index; NaN if it was not.
    """

    orders: RunOrders
    summary: Summary
    delivered_min: Floats

    @classmethod
    def of(cls, record: Record, orders: RunOrders) -> Self:
        """Summarise the record of a finished run."""
        delivered = record.outcomes[record.outcomes["status"] == DELIVERED]
        delivered_min = np.full(len(record.outcomes), np.nan)
        delivered_min[delivered["order"]] = delivered["delivered_min"]
        return cls(orders, summarise(record), delivered_min)

    @property
    def scenario(self) -> Scenario:
        """The scenario that was run."""
        return self.orders.scenario

    @property
    def design(self) -> str:
        """The depots, the fleet and the policy, in words."""
        counts = {noun: self.summary[f"{noun}s"] for noun in ("depot", "drone", "truck")}
        parts = [counted(count, noun) for noun, count in counts.items() if count]
        return ", ".join([*parts, self.summary["policy"]])


class _Figure(NamedTuple):
    """A figure of the summary, which is shown multiplied by `scale`. Its label may have a field for the currency."""

    label: str
    decimals: int
    scale: int = 1


_FIGURES = {
    "delivered": _Figure("Delivered", 0),
    "undelivered": _Figure("Not delivered", 0),
    "on_time_share": _Figure("On time (%)", 1, scale=100),
    "delivery_min_mean": _Figure("Mean (min)", 1),
    "delivery_min_p95": _Figure("95% in (min)", 1),
    "cost": _Figure("Cost ({currency})", 0),
    "cost_per_delivery": _Figure("Per delivery", 2),
}


def comparison_table(pinned: FinishedRun, current: FinishedRun | None) -> list[list[str]]:
    """Return a row for each figure: its label, its value in each run, and the change.

    The last two are empty until the current run has finished. A figure that neither run has is left out.
    """
    runs = [pinned, current] if current else [pinned]
    currencies = list(dict.fromkeys(run.scenario.costs.currency for run in runs))
    rows = []
    for key, figure in _FIGURES.items():
        values = [_shown_value(run, key) for run in runs]
        if all(value is None for value in values) or (key == "undelivered" and not any(values)):
            continue
        texts = ["-" if value is None else f"{value:,.{figure.decimals}f}" for value in values]
        if current:
            is_comparable = len(currencies) == 1 or not key.startswith("cost")
            texts.append(_change(values[0], values[1], figure.decimals) if is_comparable else "-")
        else:
            texts += ["", ""]
        rows.append([figure.label.format(currency=", ".join(currencies)), *texts])
    return rows


def cautions(pinned: FinishedRun, orders: RunOrders, current: FinishedRun | None) -> list[str]:
    """List the reasons why the differences from the pinned run could mislead."""
    if reason := orders.why_different(pinned.orders):
        found = [f"These are not the same orders: {reason}."]
    elif current and (more := current.summary["delivered"] - pinned.summary["delivered"]):
        found = [
            f"This run delivers {abs(more):,} {'more' if more > 0 else 'fewer'} of the orders, so the times and "
            "costs are not for the same deliveries."
        ]
    else:
        found = []
    if orders.scenario.costs != pinned.scenario.costs:
        found.append("The two runs have different prices.")
    return found


def remarks(pinned: FinishedRun, orders: RunOrders, current: FinishedRun | None) -> list[str]:
    """Say what has changed since the pinned run and, if the orders are the same, how many arrive sooner."""
    changes = _changes(pinned.scenario, orders.scenario)
    if len(changes) > _MOST_CHANGES:
        changes[_MOST_CHANGES - 1 :] = [f"{len(changes) - _MOST_CHANGES + 1} other settings"]
    found = [f"Changed: {listed(changes)}." if changes else "No setting has changed."]
    is_same = not orders.why_different(pinned.orders)
    if current is None:
        found.append(f"The {'orders are the same, and the ' if is_same else ''}runs are compared at the end.")
    elif is_same:
        later_min = current.delivered_min - pinned.delivered_min
        sooner, later = (later_min < -_SAME_TIME_MIN).sum(), (later_min > _SAME_TIME_MIN).sum()
        found.append(
            f"On the same {counted(len(later_min), 'order')}: {sooner:,} delivered sooner, {later:,} later."
        )
    return found


def _degrees(xy: Floats, projection: Projection) -> Floats:
    lon_lat, is_known = np.full_like(xy, np.nan), np.isfinite(xy).all(axis=1)
    lon_lat[is_known] = projection.to_lonlat(xy[is_known])
    return lon_lat


def _shown_value(run: FinishedRun, key: str) -> float | None:
    value, figure = run.summary[key], _FIGURES[key]
    if value is None or (key == "on_time_share" and not run.summary["with_deadline"]):
        return None
    return round(value * figure.scale, figure.decimals)


def _change(before: float | None, now: float | None, decimals: int) -> str:
    if before is None or now is None:
        return "-"
    return "0" if now == before else f"{now - before:+,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def _changes(before: Scenario, now: Scenario) -> list[str]:
    """Name the changed settings. Those of the Settings tab come first, with their values. No path is shown."""
    changes: dict[str, str] = {}
    tables: dict[str, str] = {}
    old_values, new_values = _by_key(before), _by_key(now)
    for key, new in new_values.items():
        if (old := old_values[key]) == new:
            continue
        table = key.partition(".")[0]
        label = LABELS.get("dispatch" if key == "dispatch.policy" else key)
        if label and old is not None and new is not None:
            changes[table if key.endswith((".preset", ".policy")) else key] = (
                f"{label.lower()} from {old} to {new}"
            )
        elif label and key.endswith(".preset"):
            changes[table] = f"{label.lower()} from {old or 'none'} to {new or 'none'}"
        else:
            tables[table] = _TABLE_NAMES.get(table, f"settings of [{table}]")
    return [*changes.values(), *(name for table, name in tables.items() if table not in changes)]


def _by_key(scenario: Scenario) -> Mapping[str, Any]:
    values: dict[str, Any] = {}
    for name, table in scenario:
        is_table = isinstance(table, BaseModel)
        values |= {f"{name}.{key}": value for key, value in table} if is_table else {name: table}
    return values
