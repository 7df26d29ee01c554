"""The pieces of work in a study, each of which can be done in any process."""

import math
import pickle
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from dronegis.files.reading_report import unannounced
from dronegis.geo.depots.sites import DepotSites
from dronegis.reasons import cure_figures
from dronegis.results.summary import summarise
from dronegis.scenario import Scenario
from dronegis.sim import DeliveryModel
from dronegis.sim.world import World
from dronegis.study.analysis.days import day_summaries, start_min
from dronegis.study.analysis.impact import impact_figures
from dronegis.study.analysis.stability import BacklogTest, judge, outruns
from dronegis.study.running.early_stop import ServiceLimits, ServiceMonitor

CANCELLED = "it was cancelled"
"""The error of a job that was ended because nobody waited for it any longer."""
_ORDERS_BETWEEN_CHECKS = 100
_CHECKS_PER_RUN, _MINUTES_BETWEEN_CHECKS = 24, 15
"""A run for planning is checked this many times while orders arrive, but not more often than these minutes."""


@dataclass(frozen=True)
class Job:
    """One replication of a setting, or its stability test.

    Attributes:
        setting: The caller's number for the setting.
        replication: The number of the replication from 0, or None for the stability test.
        scenario: What to simulate, with the seed of this job.
        world: The index of the scenario's world in the list that the workers have.
        stop_at_open: The number of open orders above which a replication is stopped as overloaded.
        packed_policy: A user's policy in pickled form, for a process that cannot import it.
        depots: Depots to use instead of the world's own, and their shares of the demand.
        backlog: If set, the job is a quick stability test of this size.
        for_planning: Whether to count delivery times as the planner does (see `open_hours.service_start`), and
            to give the result of each working day.
        world_changes: Parts of the world to replace, such as its orders, by the names of its fields.
        stop_above: Limits on the service. A replication is stopped once it is sure to exceed one.
        with_impact: Whether to add the figures of ground risk and noise, which take time.
    """

    setting: int
    replication: int | None
    scenario: Scenario
    world: int
    stop_at_open: int | None = None
    packed_policy: bytes | None = field(default=None, repr=False)
    depots: tuple[DepotSites, Floats] | None = field(default=None, repr=False)
    backlog: BacklogTest | None = None
    for_planning: bool = False
    world_changes: Mapping[str, Any] = field(default_factory=dict, repr=False)
    stop_above: ServiceLimits | None = None
    with_impact: bool = False


@dataclass(frozen=True)
class Result:
    """The result of a job.

    Attributes:
        figures: The outcome of a stability test, or the summary of a replication. The summary also has the
            cures of its reasons, which `dronegis.reasons.undelivered` reads.
        delivery_min: Each order's delivery time, in the sequence in which the orders were placed; NaN for an
            order that was not delivered.
        depot_km: Each order's flight distance to the nearest depot, in the same sequence.
        error: Why the job failed, if it did.
        days: The result of each working day, if the job is for planning and the run has working days.
    """

    figures: dict[str, Any] = field(default_factory=dict)
    delivery_min: NDArray[np.float32] = field(default_factory=lambda: np.empty(0, np.float32))
    depot_km: NDArray[np.float32] = field(default_factory=lambda: np.empty(0, np.float32))
    error: str | None = None
    days: tuple["Result", ...] = ()

    @property
    def is_repeatable(self) -> bool:
        """Whether the run used no random number, so that another seed would give the same result."""
        return bool(self.figures.get("is_repeatable"))


class _CancelledError(Exception):
    """Ends a job that nobody waits for."""


def carry_out(job: Job, worlds: Sequence[World], is_cancelled: Callable[[], bool] = lambda: False) -> Result:
    """Run a job. A failure is returned as a result, so that the other jobs continue."""

    def on_step() -> None:
        if is_cancelled():
            raise _CancelledError

    try:
        world = replace(worlds[job.world], **job.world_changes) if job.world_changes else worlds[job.world]
        world = world.with_depots(*job.depots) if job.depots else world
        model_of = partial(_new_model, world=world, packed_policy=job.packed_policy)
        if job.backlog:
            empty = replace(world, orders=world.orders and world.orders.take([]))
            clears, capacity = outruns(
                job.scenario, partial(model_of, world=empty), job.backlog, world.orders, on_step
            )
            return Result({"clears": clears, "capacity_per_hour": capacity})
        if job.replication is None:
            return Result(asdict(judge(job.scenario, model_of)))
        with unannounced() if job.for_planning else nullcontext():
            return _replicate(model_of(job.scenario), job, on_step)
    except _CancelledError:
        return Result(error=CANCELLED)
    except InputError as error:
        return Result(error=str(error))
    except (Exception, SystemExit) as error:
        return Result(error=OUT_OF_MEMORY if is_out_of_memory(error) else f"{type(error).__name__}: {error}")


def _new_model(scenario: Scenario, world: World, packed_policy: bytes | None) -> DeliveryModel:
    model = DeliveryModel(
        scenario, world=world, policy=pickle.loads(packed_policy) if packed_policy else None
    )
    model.enrols_customers = False
    return model


def _minutes_between_checks(model: DeliveryModel, job: Job) -> float:
    given, per_hour = model.world.orders, model.scenario.demand.orders_per_hour
    if job.stop_at_open:
        return 60 * _ORDERS_BETWEEN_CHECKS / per_hour
    if not job.for_planning:
        return math.inf
    if given is not None:
        last_min = float(given.first_service_min.max(initial=0))
    else:
        last_min = 0 if model.scenario.demand.at_once else 60 * model.order_count / per_hour
    return max(last_min / _CHECKS_PER_RUN, _MINUTES_BETWEEN_CHECKS)


def _replicate(model: DeliveryModel, job: Job, on_step: Callable[[], None]) -> Result:
    unused_streams, for_planning = _stream_states(model), job.for_planning
    step_min = _minutes_between_checks(model, job)
    monitor = job.stop_above and ServiceMonitor(model, job.stop_above)
    while model.running and len(model.book.open) <= (job.stop_at_open or math.inf):
        on_step()
        if monitor and monitor.is_limit_exceeded():
            break
        model.advance_to(model.now_min + step_min)
    record = model.record()
    by_time = record.outcomes["order"].argsort()
    outcomes = record.outcomes[by_time]
    xy = np.column_stack([outcomes["x"], outcomes["y"]])
    depot_m = [
        model.airways.to_depots_m(part).min(axis=1) for part in np.array_split(xy, len(xy) // 4096 + 1)
    ]
    depot_km = (np.concatenate(depot_m) / 1000).astype(np.float32)
    since_min = start_min(record)[by_time] if for_planning else outcomes["placed_min"]
    delivery_min = (outcomes["delivered_min"] - since_min).astype(np.float32)
    figures = summarise(record) | cure_figures(record.reasons)
    if job.with_impact:
        figures |= impact_figures(record)
    days: tuple[Result, ...] = ()
    if for_planning and record.working_days.has_days and record.finished:
        summaries, rows = day_summaries(record, figures)
        rows = rows[by_time]
        days = tuple(
            Result(summary, delivery_min[rows == row], depot_km[rows == row])
            for row, summary in enumerate(summaries)
        )
    figures["is_repeatable"] = (
        not _has_random_inputs(model.scenario) and _stream_states(model) == unused_streams
    )
    return Result(figures, delivery_min, depot_km, days=days)


def _has_random_inputs(scenario: Scenario) -> bool:
    drones = scenario.drones
    has_random_flights = (
        drones.speed_deviation or drones.breakdowns_per_100h or drones.return_rule == "probabilities"
    )
    return not scenario.demand.is_given or bool(drones.count and has_random_flights)


def _stream_states(model: DeliveryModel) -> list[object]:
    """The states of the random streams of the policy and the chargers. They change when a number is drawn."""
    generators = model.rng.bit_generator, model.charging_rng.bit_generator
    return [(each.state, repr(each.seed_seq)) for each in generators]
