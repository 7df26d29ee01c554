"""The working days of a run, and the hours that are paid on each. docs/reference/results.md gives the rules."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Bools, Floats
from dronegis.journal import CHARGE, NONE, QUEUE, SWAP, WAIT, Record
from dronegis.results.figures.order_terms import first_possible_min
from dronegis.working_days import DAY_MIN, Hours, Period, WorkingDays


class Spans(NamedTuple):
    """Stretches of time that follow each other and do not overlap."""

    start_min: Floats
    end_min: Floats

    @property
    def total_min(self) -> float:
        """Their length together."""
        return float((self.end_min - self.start_min).sum())

    def minutes_within(self, start_min: Floats, end_min: Floats) -> Floats:
        """How much of each time from `start_min` to `end_min` lies within the stretches."""
        if not len(self.start_min):
            return np.zeros(len(start_min))
        if len(self.start_min) == 1:
            return np.maximum(np.minimum(end_min, self.end_min) - np.maximum(start_min, self.start_min), 0)
        lengths_min = self.end_min - self.start_min
        totals_min = lengths_min.cumsum()
        corners_min = np.column_stack(self).ravel()
        so_far_min = np.column_stack([totals_min - lengths_min, totals_min]).ravel()
        return np.interp(end_min, corners_min, so_far_min) - np.interp(start_min, corners_min, so_far_min)


@dataclass(frozen=True)
class WorkingTime:
    """One value for each working day. A run with no working days has one day, which never closes.

    Attributes:
        day: The day, counted from the day of minute 0.
        open_min: When it opens, or minute 0 if that is later.
        close_min: When it closes by the schedule, or when the next inferred day could open.
        end_min: When its paid time ends.
        open_hours: The hours for which equipment is charged.
        drone_hours: The paid hours of all drones together.
        truck_hours: The paid hours of all trucks together.
        overtime_hours: The part of those two that lies outside the vehicles' staffed hours.
        working: The time to which rates and shares refer: the paid time of each working day, or else the makespan.
    """

    day: NDArray[np.int64]
    open_min: Floats
    close_min: Floats
    end_min: Floats
    open_hours: Floats
    drone_hours: Floats
    truck_hours: Floats
    overtime_hours: Floats
    working: Spans

    @property
    def paid_hours(self) -> Floats:
        """The length of each day's paid time."""
        return (self.end_min - self.open_min) / 60

    def row_at(self, minutes: Floats) -> NDArray[np.intp]:
        """The position of the last day that has opened by each minute."""
        return _row_at(self.open_min, minutes)


def makespan_of(record: Record) -> float:
    """The minute at which the last vehicle is back. Charging after the last flight does not count."""
    last_work_min = record.legs["end_min"].max(where=is_busy(record.legs), initial=0)
    return float(max(last_work_min, record.outcomes["placed_min"].max(initial=0)))


def is_busy(legs: NDArray[np.void]) -> Bools:
    """Whether each leg is work, and not waiting or charging."""
    return ~np.isin(legs["activity"], (CHARGE, QUEUE, SWAP, WAIT))


def is_on_duty(legs: NDArray[np.void]) -> Bools:
    """Whether each leg needs a driver or an operator: work, and waiting on a trip or tour."""
    return is_busy(legs) | ((legs["activity"] == WAIT) & ((legs["depot"] == NONE) | (legs["load_kg"] > 0)))


def working_time(record: Record, makespan_min: float) -> WorkingTime:
    """Find the working days of a run and their paid hours."""
    days, scenario = record.working_days, record.scenario
    run_end_min = max(makespan_min, _ordering_end_min(record))
    if days.has_days:  # an unfinished run may end with a wait
        run_end_min = max(run_end_min, record.legs["end_min"].max(where=is_on_duty(record.legs), initial=0))
    periods = days.opening.periods(run_end_min - 1e-6) or [days.opening.period_at(0.0)]
    day = np.array([period.day for period in periods])
    open_min, close_min = _spans(periods, math.inf)
    last_work_min = _last_work_min(record, open_min) if days.has_days else np.array([run_end_min])
    if not scenario.schedule.is_set:
        hours = (last_work_min - open_min) / 60
        return WorkingTime(
            day=day,
            open_min=open_min,
            close_min=close_min,
            end_min=last_work_min,
            open_hours=hours,
            drone_hours=hours * scenario.all_drones,
            truck_hours=hours * scenario.trucks.count,
            overtime_hours=np.zeros(len(day)),
            working=Spans(open_min, last_work_min if days.has_days else np.array([makespan_min])),
        )
    open_until_min = np.clip(run_end_min, open_min, close_min)
    end_min = np.maximum(open_until_min, last_work_min)
    drone_hours, drone_overtime = _staff_hours(record, False, open_min, run_end_min)
    truck_hours, truck_overtime = _staff_hours(record, True, open_min, run_end_min)
    per_truck = scenario.trucks.drones_per_truck  # a carried drone is staffed whenever its truck is
    return WorkingTime(
        day=day,
        open_min=open_min,
        close_min=close_min,
        end_min=end_min,
        open_hours=(open_until_min - open_min) / 60,
        drone_hours=drone_hours + per_truck * truck_hours,
        truck_hours=truck_hours,
        overtime_hours=drone_overtime + (1 + per_truck) * truck_overtime,
        working=Spans(open_min, end_min),
    )


def _ordering_end_min(record: Record) -> float:
    """Staff and equipment are there for as long as orders are taken, even when the last one comes early."""
    demand, days, outcomes = record.scenario.demand, record.working_days, record.outcomes
    has_schedule = record.scenario.schedule.is_set
    if not record.finished:
        return 0.0
    if not demand.is_given:
        last_min = 60 * (demand.hours or 0.0) + DAY_MIN * (demand.days - 1)
        is_daily = demand.hours is not None and 60 * demand.hours < DAY_MIN
        return _whole_day_end_min(days, last_min - 1e-6) if is_daily and has_schedule else last_min
    if not (has_schedule and len(outcomes)):
        return 0.0
    minutes = np.where(np.isnan(outcomes["loaded_min"]), outcomes["placed_min"], first_possible_min(record))
    if all(days.opening.next_open_min(minute) > minute for minute in minutes.tolist()):
        return days.opening.period_at(minutes.max()).end_min
    return _whole_day_end_min(days, minutes.max())


def _whole_day_end_min(days: WorkingDays, last_order_min: float) -> float:
    """The closing on the date of the last order. An order that comes after closing does not add a whole day."""
    period = days.opening.period_at(last_order_min)
    midnight_before_min = period.start_min - (period.start_min - days.midnight_min) % DAY_MIN
    return period.end_min if last_order_min >= midnight_before_min else last_order_min


def _last_work_min(record: Record, open_min: Floats) -> Floats:
    """When the last vehicle of each day is back, or the next opening if work goes on until then."""
    legs, placed_min = record.legs[is_on_duty(record.legs)], record.outcomes["placed_min"]
    last_min = open_min.copy()
    np.maximum.at(last_min, _row_at(open_min, legs["start_min"]), legs["end_min"])
    if record.working_days.is_inferred:
        np.maximum.at(last_min, _row_at(open_min, placed_min), placed_min)
        demand = record.scenario.demand
        if record.finished and demand.hours:  # each day of random orders is paid as a single day is
            last_min[: demand.days] = np.maximum(last_min, open_min + 60 * demand.hours)[: demand.days]
    return np.minimum(np.maximum.accumulate(last_min), np.append(open_min[1:], math.inf))


def _staff_hours(
    record: Record, of_trucks: bool, open_min: Floats, run_end_min: float
) -> tuple[Floats, Floats]:
    """For each day, the paid hours of the trucks or of the depots' drones, and the overtime among them."""
    scenario, days = record.scenario, record.working_days
    first, count = (scenario.all_drones, scenario.trucks.count) if of_trucks else (0, scenario.drones.count)
    vehicles_with: dict[Hours, list[int]] = defaultdict(list)
    for number in range(count):
        hours = days.staffed_hours("truck" if of_trucks else "drone", number)
        vehicles_with[hours].append(first + number)
    on_duty = record.legs[is_on_duty(record.legs)]
    staffed_min, overtime_min = np.zeros(len(open_min)), np.zeros(len(open_min))
    for hours, vehicles in vehicles_with.items():
        staffed = _spans(hours.periods(run_end_min), run_end_min)
        lengths_min = staffed.end_min - staffed.start_min
        np.add.at(staffed_min, _row_at(open_min, staffed.start_min), len(vehicles) * lengths_min)
        legs = on_duty[np.isin(on_duty["vehicle"], vehicles)]
        start_min, end_min = legs["start_min"], legs["end_min"]
        outside_min = end_min - start_min - staffed.minutes_within(start_min, end_min)
        np.add.at(overtime_min, _row_at(open_min, start_min), np.where(outside_min > 1e-7, outside_min, 0))
    return (staffed_min + overtime_min) / 60, overtime_min / 60


def _spans(periods: list[Period], until_min: float) -> Spans:
    """The parts of some periods that lie between minute 0 and `until_min`."""
    return Spans(
        np.array([max(period.start_min, 0.0) for period in periods]),
        np.array([min(period.end_min, until_min) for period in periods]),
    )


def _row_at(open_min: Floats, minutes: Floats) -> NDArray[np.intp]:
    return np.maximum(np.searchsorted(open_min, minutes, side="right") - 1, 0)
