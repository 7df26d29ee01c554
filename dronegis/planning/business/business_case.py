"""The figures of a business case. `building.business_case` works them out, and the reports show them."""

import math
from dataclasses import dataclass
from typing import Literal, Self

from dronegis.planning.evaluate.trials import Trial
from dronegis.study.analysis.statistics import UNKNOWN, Interval

PRESENT = "present"
"""The key of the user's present operation."""

SideName = Literal["baseline", "challenger"]
Verdict = Literal["drones", "baseline", "tie", "unequal", "one-sided"]


@dataclass(frozen=True)
class Option:
    """One side of the business case. Amounts are in the scenario's currency, and NaN if they are not known.

    Attributes:
        key: The key of its operating mode, such as "trucks-only", or "present".
        name: Its name for use inside a sentence, such as "trucks only".
        trial: Its runs on the fresh seeds; None for a present operation that is given as a cost per delivery.
        target_met: Whether it meets the service target; None if it was not simulated.
        served_share: The share of the orders that it delivers, from 0 to 1.
        cost_per_delivery: The full cost of one delivery, with its 95% interval.
        deliveries_per_year: The number of orders that it delivers in a year.
        cost_per_year: The full cost of a year, with the purchases spread over their lives.
        running_cost_per_year: The cash that is spent in a year: the full cost without purchases and interest.
        investment: The price of what must be bought before the first day.
    """

    key: str
    name: str
    trial: Trial | None
    target_met: bool | None
    served_share: float
    cost_per_delivery: Interval
    deliveries_per_year: float
    cost_per_year: float
    running_cost_per_year: float
    investment: float


@dataclass(frozen=True)
class Payback:
    """The time in which the lower running cost of the design with drones repays its extra investment.

    Attributes:
        years: The time in years, without discounting; None if there is no payback.
        text: One or two sentences that give the time and compare it with `life_years`, or say why there is none.
        extra_investment: The investment with drones, minus that of the baseline.
        cash_saving_per_year: The running cost of the baseline, minus that with drones.
        life_years: The life of the drones.
    """

    years: float | None
    text: str
    extra_investment: float = math.nan
    cash_saving_per_year: float = math.nan
    life_years: float = math.nan


@dataclass(frozen=True)
class Sensitivity:
    """How the saving with drones depends on one assumption, when the two designs and all else stay the same.

    A saving is positive if drones are cheaper. It is an amount per year, or over the equipment's life if
    `costs.objective` is "infrastructure".

    Attributes:
        key: The scenario key, such as "costs.drone_price".
        label: Its name in words, such as "Price of a drone".
        value: Its value in the scenario.
        low: The lowest plausible value.
        high: The highest plausible value.
        saving_at_low: The saving if the key is `low`.
        saving_at_high: The saving if the key is `high`.
        break_even: The value at which the two designs cost the same; None if there is none. For a key that takes
            whole numbers, it is the nearest one at which drones are not more expensive.
        is_whole: Whether the key takes only whole numbers, so that the cost changes in steps.
        is_simulated: Whether `break_even` was checked by new runs, because the work changes with this key.
        is_unknown: Whether `break_even` is None although one may exist, because runs did not confirm it.
        currency: What is shown before a value, if it is an amount of money; otherwise None.
        side: The only side for which the key is changed, if the two pay different values of it; otherwise None.
        whose: That side in words, such as "with drones"; empty if there is none.
    """

    key: str
    label: str
    value: float
    low: float
    high: float
    saving_at_low: float
    saving_at_high: float
    break_even: float | None
    is_whole: bool = False
    is_simulated: bool = False
    is_unknown: bool = False
    currency: str | None = None
    side: SideName | None = None
    whose: str = ""

    @property
    def title(self) -> str:
        """The label, and the side to which it applies."""
        return f"{self.label} ({self.whose})" if self.whose else self.label

    @property
    def swing(self) -> float:
        """The difference between the savings at the two ends of the plausible range."""
        return abs(self.saving_at_high - self.saving_at_low)

    @property
    def reverses(self) -> bool:
        """Whether drones are cheaper at one end of the plausible range and not at the other."""
        return (self.saving_at_low >= 0) != (self.saving_at_high >= 0)

    def show(self, value: float | None) -> str:
        """A value of this key as short text, with the currency if it is money; "none" for None."""
        if value is None:
            return "none"
        rounded = float(f"{value:.3g}")
        if self.currency is not None and 0.1 <= rounded < 100 and not rounded.is_integer():
            return f"{self.currency}{value:.2f}"
        return (self.currency or "") + (f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}")


@dataclass(frozen=True)
class DemandBreakEven:
    """An estimate of the demand at which the answer changes, if both fleets are resized for that demand.

    Attributes:
        orders_per_day: The scenario's demand.
        break_even_per_day: The nearest demand at which both sides cost the same; None if none was found.
        text: One sentence that gives the estimate, and calls it one.
    """

    orders_per_day: float
    break_even_per_day: float | None
    text: str


@dataclass(frozen=True)
class ServicePoint:
    """The cheapest simulated design that reaches one level of service.

    Attributes:
        minutes: The level that it reaches: its value of `ServiceCosts.figure`.
        cost: Its cost per delivery, or its infrastructure cost if that is the objective.
        trial: Its runs.
        is_confirmed: Whether these are the fresh runs of a chosen design. Other points rest on few runs.
    """

    minutes: float
    cost: float
    trial: Trial
    is_confirmed: bool


@dataclass(frozen=True)
class ServiceLevel:
    """One row of the table of service levels. A side is None if no simulated design of it reaches the level.

    Attributes:
        minutes: The level.
        with_drones: The cheapest design with drones that is at least this fast.
        without_drones: The same without drones.
        is_beyond_ground: Whether no number of ground vehicles can reach it from the depots that were tried.
    """

    minutes: float
    with_drones: ServicePoint | None
    without_drones: ServicePoint | None
    is_beyond_ground: bool = False


@dataclass(frozen=True)
class ServiceCosts:
    """The cost of each level of service, with and without drones.

    Attributes:
        figure: The name of the figure that measures the service, such as "delivery_min_p95".
        label: The figure in words, for an axis or a heading, such as "95% delivered within (min)".
        with_drones: The designs with drones that no other beats in both time and cost, fastest first.
        without_drones: The same without drones.
        levels: A few round levels, fastest first, for a table.
        ground_limit_min: The level that no ground fleet can beat, by the theoretical bound; NaN if unknown.
        text: One or two sentences on the levels at which drones are cheaper, or are the only way.
    """

    figure: str
    label: str
    with_drones: tuple[ServicePoint, ...]
    without_drones: tuple[ServicePoint, ...]
    levels: tuple[ServiceLevel, ...]
    ground_limit_min: float
    text: str


@dataclass(frozen=True)
class BusinessCase:
    """Whether drones pay, and under which conditions.

    Attributes:
        baseline: The user's present operation, or else the best design without drones; None if there is neither.
        challenger: The best design with drones; None if there is none.
        verdict: "drones" or "baseline" for the cheaper side, "tie" if the difference is within the noise,
            "unequal" if the cheaper side gives a worse service, and "one-sided" if a side is missing.
        headline: One or two sentences that say which side is cheaper, and by how much.
        condition: The sentence that belongs beside the headline: the deciding assumption, or that there is none.
            It is empty if a side is missing.
        payback: The payback time, or why there is none.
        saving: The baseline's cost minus the cost with drones, with its 95% interval. See `saving_unit`.
        saving_unit: The words that follow a saving: "a year", or "in infrastructure".
        sensitivity: Each assumption that changes the saving, the one with the largest swing first.
        deciding: The assumption that `condition` names, if any.
        demand: The break-even of demand, if it can be estimated.
        service: The cost of each level of service, if any design delivers the orders.
        warnings: Sentences that must be shown with the figures, such as that the sides serve different orders.
        basis: Sentences on how the figures were worked out, for an appendix.
    """

    baseline: Option | None
    challenger: Option | None
    verdict: Verdict
    headline: str
    condition: str
    payback: Payback
    saving: Interval = UNKNOWN
    saving_unit: str = "a year"
    sensitivity: tuple[Sensitivity, ...] = ()
    deciding: Sensitivity | None = None
    demand: DemandBreakEven | None = None
    service: ServiceCosts | None = None
    warnings: tuple[str, ...] = ()
    basis: tuple[str, ...] = ()

    @classmethod
    def missing(cls, reason: str) -> Self:
        """A business case that has no figures, and gives the reason."""
        text = f"There is no business case, because {reason}."
        return cls(None, None, "one-sided", text, "", Payback(None, text))

    @property
    def has_both_sides(self) -> bool:
        """Whether there are two sides to compare."""
        return bool(self.baseline and self.challenger)


STOPPED = BusinessCase.missing("the search was stopped")
