"""The yearly figures of each side, and the payback of the investment in drones."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from dronegis.cost import Usage, investment, yearly_cost, yearly_running_cost
from dronegis.english import counted
from dronegis.planning.business.business_case import PRESENT, Option, Payback
from dronegis.planning.business.repricing import PricedRuns
from dronegis.planning.business.sides import Side, mode_key, name_of
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.scenario import Costs
from dronegis.study.analysis.statistics import point_estimate

_SAME_SITE_M = 50


@dataclass(frozen=True)
class Year:
    """The year of operation that both sides are priced for.

    Attributes:
        hours: Its opening hours.
        orders: Its orders.
        orders_per_day: The orders of one working day.
        days: The number of working days that fill its opening hours.
    """

    hours: float
    orders: float
    orders_per_day: float
    days: float

    @classmethod
    def of(cls, case: PlanningCase, runs: PricedRuns) -> Self:
        """The year in which the simulated demand arrives during all opening hours."""
        hours = runs.used[0].hours_per_year or case.scenario.costs.operating_hours_per_year
        if case.is_steady or case.hours > 24:
            return cls(hours, case.per_hour * hours, case.per_hour * hours / 365, 365)
        per_day = float(runs.orders.sum()) / runs.days
        if case.scenario.schedule.is_set:
            day_hours = (
                sum(used.hours for used, n in zip(runs.used, runs.orders, strict=True) if n) / runs.days
            )
        else:
            day_hours = case.scenario.demand.hours or case.hours or case.day_min / 60
        return cls(hours, per_day * hours / day_hours, case.orders, hours / day_hours)

    def charged_share(self, runs: PricedRuns) -> float:
        """The share of a year's cost of equipment that the year's runs pay for. It is 1 if they last as planned."""
        own_hours = runs.used[0].hours_per_year or runs.prices.operating_hours_per_year
        return sum(used.hours for used in runs.used) * self.orders / float(runs.orders.sum()) / own_hours


def option_of(side: Side, runs: PricedRuns, year: Year) -> Option:
    """The yearly figures of a simulated side."""
    prices, times = runs.prices, year.orders / float(runs.orders.sum())
    running = sum(
        cost * yearly_running_cost(prices, used) / yearly_cost(prices, used)
        for cost, used in zip(runs.costs(), runs.used, strict=True)
        if cost
    )
    return Option(
        key=side.key,
        name=name_of(PRESENT if side.key == PRESENT else mode_key(side.trial.design)),
        trial=side.trial,
        target_met=side.target_met,
        served_share=side.trial.figure("served_share").mean,
        cost_per_delivery=side.trial.figure("cost_per_delivery"),
        deliveries_per_year=times * float(runs.delivered.sum()),
        cost_per_year=times * float(runs.costs().sum()),
        running_cost_per_year=times * float(running),
        investment=0.0 if side.key == PRESENT else _investment(prices, runs.used),
    )


def option_at_cost(cost_per_delivery: float, deliveries_per_year: float) -> Option:
    """A present operation of which only the cost per delivery is known. All of that cost counts as cash."""
    per_year = cost_per_delivery * deliveries_per_year
    known = point_estimate(cost_per_delivery)
    return Option(
        PRESENT, name_of(PRESENT), None, None, math.nan, known, deliveries_per_year, per_year, per_year, 0.0
    )


def investment_beside(runs: PricedRuns, present: PricedRuns) -> float:
    """What a design must buy, if it keeps the present operation's trucks of the same type and its sites."""
    design, owned = runs.trial.design, present.trial.design
    sites = design.layout.sites
    apart_m = np.linalg.norm(sites.xy[:, None] - owned.layout.sites.xy, axis=2).min(axis=1)
    existing = {*sites.fixed, *np.flatnonzero(apart_m < _SAME_SITE_M).tolist()}
    hubs = len(existing - set(sites.warehouses)) if sites.warehouses else 0
    is_same_type = design.mode.scenario.trucks.preset == owned.mode.scenario.trucks.preset
    trucks = max(design.trucks - owned.trucks, 0) if is_same_type else design.trucks
    return _investment(
        runs.prices,
        tuple(
            replace(used, trucks=trucks, existing_depots=len(existing), existing_hubs=hubs)
            for used in runs.used
        ),
    )


def payback_of(baseline: Option, challenger: Option, prices: Costs) -> Payback:
    """The simple payback time of the design with drones, from cash alone, and how it compares with their life."""
    extra = challenger.investment - baseline.investment
    same_deliveries = challenger.deliveries_per_year / baseline.deliveries_per_year
    cash = baseline.running_cost_per_year * same_deliveries - challenger.running_cost_per_year
    life = prices.value_of("drone_life_years")
    buy = f"{rounded_money(prices, abs(extra))} {'more' if extra > 0 else 'less'} to set up"
    run = f"{rounded_money(prices, abs(cash))} a year {'less' if cash >= 0 else 'more'} to run"
    if cash < 0 or (extra > 0 and not cash):
        joint = "and" if extra > 0 else "but"
        return Payback(
            None,
            f"There is no payback: the design with drones costs {buy}, {joint} {run}.",
            extra,
            cash,
            life,
        )
    if extra <= 0:
        return Payback(
            0.0, f"Payback is immediate: the design with drones costs {buy}, and {run}.", extra, cash, life
        )
    years = extra / cash
    text = f"The design with drones costs {buy}, and {run}. That pays back in {_duration(years)}"
    if years > life:
        text += f", but the drones wear out sooner, after {_duration(life)}."
    elif baseline.cost_per_year * same_deliveries < challenger.cost_per_year:
        text += ", but the saving does not also cover interest and the replacement of equipment."
    else:
        text += f", within the drones' life of {_duration(life)}."
    return Payback(years, text, extra, cash, life)


def rounded_money(prices: Costs, amount: float) -> str:
    """An amount to three significant digits, with the currency. More digits would claim too much precision."""
    return prices.money(float(f"{amount:.3g}"), 0)


def _investment(prices: Costs, used: tuple[Usage, ...]) -> float:
    return float(np.mean([investment(prices, each) for each in used]))


def _duration(years: float) -> str:
    if years < 1:
        return counted(math.ceil(12 * years), "month")
    number = f"{years:,.1f}".removesuffix(".0")
    return f"{number} year{'' if number == '1' else 's'}"
