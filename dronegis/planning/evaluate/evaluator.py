"""Running designs on common random seeds, in parallel, and never the same run twice."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from datetime import date
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from tqdm import tqdm

from dronegis.errors import InputError
from dronegis.planning.evaluate.backlogs import backlog_tests, long_backlog
from dronegis.planning.evaluate.tasks import NEEDED, NEEDED_NEXT, Task, Wanted
from dronegis.planning.evaluate.trials import Row, Trial, cures_of
from dronegis.planning.space.demand_variants import Variant, endless, for_search, grown
from dronegis.planning.space.designs import Design
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.planning.target import Target
from dronegis.sim.seeds import replication_seeds
from dronegis.sim.world import World
from dronegis.study.analysis.impact import IMPACT_FIGURES, has_impact
from dronegis.study.analysis.stability import BacklogTest
from dronegis.study.running.early_stop import ServiceLimits
from dronegis.study.running.jobs import CANCELLED, Job, Result
from dronegis.study.running.own_code import pack_policy
from dronegis.study.running.workers import check_workers, worker_pool

MAX_REPS = 1000
_FIRST_SEARCH_SEED = 100_000
"""The position of the search's first seed in the scenario's sequence of seeds.

The earlier positions are the fresh seeds, which confirm a design. A sweep starts with the same seeds.
"""


@dataclass(frozen=True)
class RunRequest:
    """A request for one run of a design."""

    design: Design
    seed: int
    """A position in the scenario's sequence of seeds."""
    max_orders: int
    """The number of orders to which a steady-state run is shortened; 0 for the full length."""
    demand: float | Literal["endless", "search"] = 0.0
    """The increase in demand as a share, "endless" for the stability test, or "search" for a few days."""
    backlog: BacklogTest | None = None
    """The size of a stability test; None for an ordinary run."""
    weather_date: date | None = None
    """The day of the weather record on which the run starts; None to leave the record out."""
    stop_above: ServiceLimits | None = None
    """The run is stopped once it is sure to exceed one of these limits."""
    with_impact: bool = False
    """Whether to work out the ground risk and the noise."""


T = TypeVar("T")


class Capacity(NamedTuple):
    """The result of a stability test: whether the fleet clears a backlog, and the orders it serves per hour."""

    is_stable: bool
    per_hour: float
    is_lower_bound: bool = False
    """Whether the fleet drives routes, which would serve more orders per hour from a longer backlog."""


class Evaluator:
    """Simulates the designs of one planning case on a pool of workers, and caches the results."""

    def __init__(
        self, case: PlanningCase, workers: int | None, scheduler: str | None, progress: bool
    ) -> None:
        from loky import cpu_count

        check_workers(workers, scheduler)
        self.case = case
        self.search_days = for_search(case)[1]
        self._worlds = list({id(each.world): each.world for each in (case, *case.vehicle_cases)}.values())
        self._variants: dict[tuple[PlanningCase, float | str], Variant] = {}
        processes = workers or cpu_count()
        self._is_in_process = scheduler is None and processes == 1
        self._pool = worker_pool(self._worlds, processes, scheduler)
        self._pool.start()
        self._first_seed = replication_seeds(case.scenario.seed, 1)[0]
        self.on_run: Callable[[], None] = lambda: None
        """Called after each finished run."""
        self.stage = ""
        """The description of the task that is being done."""
        self._results: dict[RunRequest, Result] = {}
        self._used: set[RunRequest] = set()
        """The runs that a task has waited for. Unlike the keys of `_results`, they do not depend on timing."""
        self._numbers: dict[RunRequest, int] = {}
        """The order in which runs were first wanted."""
        self._running: dict[int, tuple[RunRequest, Job]] = {}
        self._trials: dict[tuple[int, tuple[RunRequest, ...]], Trial] = {}
        self._bar = tqdm(unit=" runs", disable=not progress, leave=False)

    @property
    def runs(self) -> int:
        """The number of runs whose results were used. Runs that idle workers made in vain are not counted."""
        return len({replace(request, stop_above=None) for request in self._used})

    @property
    def failures(self) -> dict[str, str]:
        """One error of each policy that failed on some design of the search."""
        errors = (
            (request.design.mode.policy, self._results.get(request, Result()).error)
            for request in self._used
            if request.demand == "search"
        )
        return dict(sorted((policy, error) for policy, error in errors if error))

    def show(self, text: str) -> None:
        """Show a text, such as the best design so far, beside the progress bar."""
        self._bar.set_postfix_str(text)

    def close(self) -> None:
        """Close the progress bar and release the workers."""
        self._bar.close()
        self._pool.close()

    def do(self, task: Task[T], description: str = "") -> T:
        """Run a task to its end and return its value, which does not depend on the number of workers.

        On KeyboardInterrupt, the workers are stopped at once. The finished runs stay in the cache, and the
        evaluator can still be used.
        """
        self.stage = description
        self._bar.set_description(description)
        try:
            while True:
                wanted = next(task)
                self._used.update(request for request, rank in wanted.items() if rank == NEEDED)
                if any(request in self._results for request in wanted):
                    continue
                waiting = self._start(self._by_urgency(wanted))
                if waiting:
                    self._cancel_all_but(wanted)
                if not any(request in self._results for request in wanted):
                    self._collect()
                    # Keep the workers busy while the task works out what it wants next.
                    self._start([request for request in waiting if wanted[request] == NEEDED])
        except StopIteration as end:
            return end.value
        except KeyboardInterrupt:
            self._running.clear()
            self._pool.stop()
            raise

    def trial(
        self,
        design: Design,
        reps: int,
        max_orders: int,
        *,
        fresh: bool = False,
        growth: float = 0.0,
        weather_date: date | None = None,
        stop_above: Target | None = None,
    ) -> Task[Trial]:
        """Simulate a design several times.

        Args:
            design: The design.
            reps: The number of runs. They always use the first seeds, so earlier runs are reused. If a run has
                several working days, it is the least number of days, and a file's days are run once. Runs that
                cannot differ are also made once.
            max_orders: The number of orders to which a steady-state run is shortened.
            fresh: Whether to use the fresh seeds instead of the search's seeds.
            growth: For fresh runs, the increase in demand as a share. It must be above -1.
            weather_date: One day of the weather record, to use instead of a sample of its days.
            stop_above: A run is stopped once it is sure to miss this target, whatever happens in the rest of it.
                The trial then ends with that run, and `is_overloaded`.
        """
        max_orders = max_orders if self.case.shortened_to(max_orders) else 0
        demand: float | Literal["search"] = growth if fresh else "search"
        is_given, days = self.case.scenario.demand.is_given, self.case.days if fresh else self.search_days
        weather = design.mode.case.weather_days if design.uses_drones else None
        samples_weather = bool(weather and not weather_date)
        runs = 1 if is_given and days > 1 and not samples_weather else math.ceil(reps / days)
        first = 1 if fresh else _FIRST_SEARCH_SEED
        weights: dict[RunRequest, float] = {}
        for run in range(runs):
            dates: Mapping[date, float] | Mapping[None, float] = {None: 1.0}
            if weather:
                dates = {weather_date: 1.0} if weather_date else weather.sample(run + fresh)
            for day, weight in dates.items():
                limits = _service_limits(design, stop_above, weight, days) if stop_above else None
                weights[RunRequest(design, first + run, max_orders, demand, None, day, limits)] = weight
        requests = list(weights)
        results = (yield from self._wait_for(requests[:1])) if is_given and not samples_weather else []
        if not (results and results[0].is_repeatable):
            results = yield from self._wait_for(requests)
        made = tuple(requests[: len(results)])
        if (reps, made) not in self._trials:
            by_day = days > 1 and all(result.days for result in results)
            rows = [
                Row(each, request.seed, request.weather_date, weights[request])
                for request, result in zip(made, results, strict=True)
                for each in (result.days if by_day else [result])
                # A search on a few days of a file leaves the days between them empty.
                if fresh or not by_day or each.figures["orders"]
            ]
            trial = Trial.of(design, self.case.scenario, rows, by_day)
            self._trials[reps, made] = replace(trial, reps=reps, max_orders=max_orders)
        return self._trials[reps, made]

    def capacity(self, design: Design, usual_delivery_min: float) -> Task[Capacity | None]:
        """Test whether a design clears a backlog that is longer than its usual queue.

        Returns None if the orders all arrive at once, because there is then no rate to keep up with.
        """
        if not self.case.hours:
            return None
        for test in backlog_tests(design, self.case.per_hour * np.nan_to_num(usual_delivery_min) / 60):
            request = RunRequest(design, seed=0, max_orders=0, demand="endless", backlog=test)
            (result,) = yield from self._wait_for([request])
            if result.error:
                raise InputError(f"the stability test failed for {design}: {result.error}")
            if result.figures["clears"]:
                break
        clears, per_hour = result.figures["clears"], result.figures["capacity_per_hour"]
        return Capacity(bool(clears), float(per_hour), design.mode.traits.commands_trucks)

    def impact(self, design: Design, max_orders: int) -> Task[dict[str, float]]:
        """The known figures of ground risk and noise, from one run on a fresh seed and without the weather record."""
        if not (design.uses_drones and has_impact(design.mode.scenario)):
            return {}
        max_orders = max_orders if self.case.shortened_to(max_orders) else 0
        (result,) = yield from self._wait_for([RunRequest(design, 1, max_orders, with_impact=True)])
        figures = result.figures if result.figures.get("finished") else {}
        return {name: figures[name] for name in IMPACT_FIGURES if figures.get(name) is not None}

    def _wait_for(self, requests: Sequence[RunRequest]) -> Task[list[Result]]:
        """The results of the runs in their order, up to the first that failed or was stopped."""
        results = []
        for position, request in enumerate(requests):
            if request in self._results:
                yield {request: NEEDED}  # so that it counts as used, even if an idle worker made it
            while request not in self._results:
                later = (each for each in requests[position:] if each not in self._results)
                yield dict.fromkeys(later, NEEDED_NEXT) | {request: NEEDED}
            results.append(result := self._results[request])
            if result.error or not result.figures.get("finished", True):
                break
        return results

    def _by_urgency(self, wanted: Wanted) -> list[RunRequest]:
        """The wanted runs that have not begun: by rank, and within a rank in the order in which they were wanted."""
        numbers = {request: self._numbers.setdefault(request, len(self._numbers)) for request in wanted}
        waiting = (request for request, number in numbers.items() if number not in self._running)
        return sorted(waiting, key=lambda request: (wanted[request], numbers[request]))

    def _start(self, requests: list[RunRequest]) -> list[RunRequest]:
        """Give the first runs to the free workers, and return the others."""
        free = max(self._pool.slots - len(self._running), 0) if requests else 0
        for request in requests[:free]:
            try:
                job = self._job(self._numbers[request], request)
            except InputError as error:
                self._results[request] = Result(error=str(error))
            else:
                self._running[job.setting] = request, job
                self._pool.submit(job)
        return requests[free:]

    def _cancel_all_but(self, wanted: Wanted) -> None:
        for request, job in self._running.values():
            if request not in wanted:
                self._pool.cancel(job)

    def _collect(self) -> None:
        """Wait for one run to end, and keep its result."""
        job, result = self._pool.next_result()
        request, _ = self._running.pop(job.setting)
        if result.error == CANCELLED:
            return
        self._results[request] = result
        if result.figures.get("finished"):  # it is then the same as a run without limits
            self._results.setdefault(replace(request, stop_above=None), result)
        self._bar.update()
        self.on_run()

    def _job(self, number: int, request: RunRequest) -> Job:
        case, design = request.design.mode.case, request.design
        if (case, request.demand) not in self._variants:
            self._variants[case, request.demand] = _variant(case, request.demand)
        changes, world = self._variants[case, request.demand]
        base = next((number for number, each in enumerate(self._worlds) if each is case.world), 0)
        changes = changes | {"seed": self._first_seed + request.seed}
        if case.weather_days:
            changes |= (
                {"weather.date": request.weather_date} if request.weather_date else {"weather.file": None}
            )
        scenario = design.scenario().with_values(
            changes | ({"demand.orders": request.max_orders} if request.max_orders else {})
        )
        job = Job(
            number,
            request.seed,
            scenario,
            base,
            packed_policy=None if self._is_in_process else pack_policy(scenario.dispatch),
            depots=(design.layout.sites, design.layout.shares),
            backlog=request.backlog,
            for_planning=True,
            world_changes=_differences(world, self._worlds[base]),
            stop_above=request.stop_above,
            with_impact=request.with_impact,
        )
        if not case.is_steady:
            return job
        # Stop a run early if its queue is far longer than any that could meet the target.
        usual_queue = case.per_hour * design.mode.time_allowed_min / 60 / 2
        return replace(job, stop_at_open=2 * long_backlog(design, usual_queue))


def check_reps(reps: int | None) -> None:
    """Raise InputError unless `reps` is None or a number of runs that gives a confidence interval."""
    if reps is not None and not (isinstance(reps, int) and 2 <= reps <= MAX_REPS):
        raise InputError(f"reps must be a whole number from 2 to {MAX_REPS}, not {reps!r}")


def _variant(case: PlanningCase, demand: float | Literal["endless", "search"]) -> Variant:
    if demand == "search":
        return for_search(case)[0]
    if demand == "endless":
        return endless(case)
    return grown(case, demand) if demand else Variant({}, case.world)


def _differences(world: World, base: World) -> dict[str, Any]:
    """The parts of a world that it does not share with another. Only these need to be sent to a worker."""
    parts = {each.name: getattr(world, each.name) for each in fields(World)}
    return {name: part for name, part in parts.items() if part is not getattr(base, name)}


def _service_limits(design: Design, target: Target, weight: float, days: int) -> ServiceLimits:
    """The limits above which one run makes its replication miss a target.

    Args:
        design: The design that is run.
        target: The target.
        weight: The run's share in a replication that has several kinds of weather, or 1.
        days: The number of working days in the run.
    """
    limits = target.limits | {"missed_share": target.missed}
    if days > 1:  # these are then means over the days, which a figure of the whole run does not bound
        limits |= {"delivery_min_p95": math.inf, "makespan_min": math.inf}
    return ServiceLimits(cures_of(design), **{name: limit / weight for name, limit in limits.items()})
