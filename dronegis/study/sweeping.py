"""Running every setting of an experiment on the same seeds."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import product
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from dronegis.dispatch.registry import make_policy
from dronegis.errors import InputError
from dronegis.files.output import check_output_folder
from dronegis.geo import load_city
from dronegis.scenario import Scenario
from dronegis.sim.seeds import replication_seeds
from dronegis.sim.world import World
from dronegis.study.analysis.estimates import Estimates, estimate, has_warm_up
from dronegis.study.analysis.stability import backlog_orders, has_arrival_rate
from dronegis.study.running.jobs import Job, Result
from dronegis.study.running.own_code import pack_policy
from dronegis.study.running.store import Store, is_sweep_folder
from dronegis.study.running.workers import Workers, check_workers, worker_pool
from dronegis.study.tables import Sweep

MAX_SETTINGS = 10_000
MAX_RUNS = 100_000
_ORDERS_WORTH_A_POOL = 80_000
"""This process simulates fewer orders than this in about the time that other processes need to start."""


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Sequence[Any]],
    reps: int = 5,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    confidence: float = 0.95,
    stability: bool = True,
    progress: bool = False,
) -> Sweep:
    """Simulate every combination of values for some scenario keys, several times each.

    Each combination is a *setting*, and each run of a setting is a *replication*. All settings use the same
    seeds, so differences between them do not come from different random orders.

    Example:
        import dronegis
        from dronegis.study import sweep

        scenario = dronegis.load_scenario("on-demand-square").with_values({"demand.orders": 500})
        result = sweep(scenario, {"drones.count": [6, 10, 14]}, reps=3)
        print(result)  # one line for each setting
        print(result.settings[["drones.count", "stability", "delivery_min_mean", "cost_per_delivery"]])

    Args:
        scenario: The `Scenario` that the settings change, from `dronegis.load_scenario`. The seeds of the
            replications are derived from its seed.
        vary: A list or range of values for each key. A key is written "table.name" as in a scenario file,
            such as "drones.count" or "dispatch.policy"; `dronegis init --full` writes a file with all of them.
            "seed" cannot be varied. With an empty dictionary, the scenario itself is the only setting.
        reps: The number of replications of each setting. Confidence intervals need at least 2.
            A setting in which nothing is random, such as most with an order file, is run only once.
        out: A folder for the tables. Each run is also saved there as it finishes, so repeating an interrupted
            sweep does only the missing runs. By default nothing is written.
        workers: The number of processes on this machine. By default a large sweep uses all cores, and a
            small one runs in this process.
        scheduler: The address of a Dask scheduler, to run on its cluster. Do not give `workers` as well.
        confidence: The level of the confidence intervals, between 0 and 1.
        stability: Whether to test if each setting can keep up with its demand in the long run. The test
            needs extra runs.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `Sweep`. Its table `settings` has one row for each setting, and `runs` one for each replication.
        `help(dronegis.study.Sweep)` explains the columns. A run that fails does not stop the sweep: its
        message is in the column `error`.

    Raises:
        InputError: If a key, value or argument is invalid, if `out` holds files that are not a sweep, or if
            there are more than 10,000 settings or 100,000 runs.
    """
    for key, values in vary.items():
        if isinstance(values, str) or not hasattr(values, "__len__") or not len(values):
            raise InputError(f"{key} needs a list of values to try, not {values!r}")
    _check_size(math.prod(map(len, vary.values())), reps)
    return run_settings(
        scenario,
        [dict(zip(vary, values, strict=True)) for values in product(*vary.values())],
        reps,
        out=out,
        workers=workers,
        scheduler=scheduler,
        confidence=confidence,
        stability=stability,
        progress=progress,
    )


def run_settings(
    scenario: Scenario,
    settings: Sequence[Mapping[str, Any]],
    reps: int = 5,
    *,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    confidence: float = 0.95,
    stability: bool = True,
    progress: bool = False,
) -> Sweep:
    """Simulate a list of settings, several times each. Use it instead of `sweep` if they do not form a grid.

    Example:
        run_settings(scenario, [{"depots.count": 1, "drones.count": 20}, {"depots.count": 9}], reps=3)

    Args:
        scenario: The `Scenario` that the settings change. The seeds are derived from its seed.
        settings: For each setting, a dictionary of scenario keys and their values. A key that a setting
            leaves out keeps the scenario's value.
        reps: The number of replications (runs) of each setting.
        out: A folder for the tables and for each finished run, from which an interrupted call resumes.
        workers: The number of processes on this machine. By default it depends on the amount of work.
        scheduler: The address of a Dask scheduler, to run on its cluster. Do not give `workers` as well.
        confidence: The level of the confidence intervals, between 0 and 1.
        stability: Whether to test if each setting can keep up with its demand in the long run.
        progress: Whether to show a progress bar on standard error.

    Returns:
        A `Sweep`, with the settings in the given order.

    Raises:
        InputError: In the same cases as `sweep`.
    """
    _check_size(len(settings), reps)
    check_workers(workers, scheduler)
    _check_confidence(confidence)
    keys = tuple(dict.fromkeys(key for setting in settings for key in setting))
    if "seed" in keys:
        raise InputError(
            "seed cannot be varied, because each replication has its own seed; ask for more replications"
        )
    scenarios = [scenario.with_values(setting) for setting in settings]
    for each in scenarios:
        make_policy(each.dispatch)
    if out is not None:
        check_output_folder(Path(out), "sweep", is_sweep_folder, in_place=True)

    worlds, world_of = _prepare_worlds(scenarios)
    store = None if out is None else Store(Path(out), scenarios, worlds)
    test_seed, *seeds = replication_seeds(scenario.seed, reps + 1)
    processes = _processes(scenarios, reps, stability, workers)
    is_local = scheduler is None and processes == 1
    packed = [None if is_local else pack_policy(each.dispatch) for each in scenarios]
    pool = worker_pool(worlds, processes, scheduler)

    def job(row: int, replication: int | None, stop_at_open: int | None = None) -> Job:
        seed = test_seed if replication is None else seeds[replication]
        seeded = scenarios[row].model_copy(update={"seed": seed})
        return Job(row, replication, seeded, world_of[row], stop_at_open, packed[row], with_impact=True)

    rows = range(len(scenarios))
    to_test = [row for row in rows if stability and has_arrival_rate(scenarios[row])]
    estimates: dict[int, Estimates] = {}
    arrived: dict[int, dict[int | None, Result]] = defaultdict(dict)
    with (
        closing(pool),
        tqdm(total=len(rows) * reps + len(to_test), unit="run", disable=not progress, leave=False) as bar,
    ):
        tested = _results([job(row, None) for row in to_test], pool, store, bar)
        tests = {done.setting: result for done, result, _ in tested}

        def run(replications: Iterable[tuple[int, int]]) -> int:
            """Make these runs, and return how many of them an earlier sweep had stored."""
            jobs = [job(row, n, _stop_at_open(scenarios[row], tests.get(row))) for row, n in replications]
            stored = 0
            for done, result, was_stored in _results(jobs, pool, store, bar):
                row, stored = done.setting, stored + was_stored
                arrived[row][done.replication] = result
                if len(arrived[row]) == reps or (done.replication == 0 and result.is_repeatable):
                    # Summarised at once, so that the orders of a whole sweep are never in memory together.
                    results = arrived.pop(row)
                    bar.update(reps - len(results))
                    estimates[row] = estimate(
                        scenarios[row], [results[n] for n in range(len(results))], tests.get(row), confidence
                    )
            return stored

        # With given orders, the first run shows whether anything is random.
        given = [row for row in rows if scenarios[row].demand.is_given]
        resumed = run((row, 0) for row in given)
        resumed += run(
            [(row, n) for row in rows if row not in estimates for n in range(len(arrived[row]), reps)]
        )

    varied = [{key: _value_of(each, key) for key in keys} for each in scenarios]
    runs = (
        {"setting": row, **varied[row], "replication": n + 1, "seed": seeds[n], **figures}
        for row in rows
        for n, figures in enumerate(estimates[row].runs)
    )
    table = pd.DataFrame(varied[row] | estimates[row].setting for row in rows)
    curves = tuple(estimates[row].curve for row in rows)
    reports = tuple(dict.fromkeys(report for world in worlds for report in world.reports))
    study = Sweep(scenario, keys, confidence, table, pd.DataFrame(runs), resumed, curves, reports)
    if out is not None:
        study.save(out)
    return study


def _check_size(settings: int, reps: int) -> None:
    if not isinstance(reps, Integral) or reps < 1:
        raise InputError(f"reps must be a whole number of at least 1, not {reps!r}")
    if not settings:
        raise InputError("there are no settings to run; give at least one")
    if settings > MAX_SETTINGS or settings * reps > MAX_RUNS:
        raise InputError(
            f"{settings:,} settings with {reps:,} replications are over the limit of {MAX_SETTINGS:,} settings "
            f"and {MAX_RUNS:,} runs; take larger steps, or split the sweep"
        )


def _check_confidence(confidence: float) -> None:
    if not 0 < confidence < 1:
        raise InputError(f"confidence must be between 0 and 1 (for example 0.95), not {confidence}")


def _prepare_worlds(scenarios: Sequence[Scenario]) -> tuple[list[World], list[int]]:
    """The distinct worlds, and the index of each scenario's world."""
    cities = {area: load_city(area) for area in dict.fromkeys(each.area for each in scenarios)}
    keys = [World.key_of(each) for each in scenarios]
    examples = dict(zip(keys, scenarios, strict=True))
    index = {key: position for position, key in enumerate(examples)}
    return [World.of(each, cities[each.area]) for each in examples.values()], [index[key] for key in keys]


def _processes(scenarios: Sequence[Scenario], reps: int, stability: bool, workers: int | None) -> int:
    if workers is None:
        from loky import cpu_count

        orders = sum(
            reps * _expected_orders(each) + stability * 20 * backlog_orders(each) for each in scenarios
        )
        workers = cpu_count() if orders > _ORDERS_WORTH_A_POOL else 1
    return min(workers, len(scenarios) * reps)


def _expected_orders(scenario: Scenario) -> float:
    demand = scenario.demand
    return demand.orders or demand.days * (demand.hours or 0) * demand.orders_per_hour


def _stop_at_open(scenario: Scenario, test: Result | None) -> int | None:
    """The number of open orders at which a replication is stopped as overloaded, or None for no limit.

    A stable fleet always recovers, so it has no limit. An untested fleet has a higher limit than one that
    failed the stability test.
    """
    if test is None or test.error:
        return 10 * backlog_orders(scenario) if has_warm_up(scenario) else None
    return None if test.figures["stability"] == "stable" else 2 * test.figures["backlog_orders"]


def _results(
    jobs: Iterable[Job], pool: Workers, store: Store | None, bar: tqdm
) -> Iterator[tuple[Job, Result, bool]]:
    """Each job with its result, and whether that was stored by an earlier sweep."""
    missing = []
    for job in jobs:
        if store and (stored := store.get(job)):
            bar.update()
            yield job, stored, True
        else:
            missing.append(job)
    for job, result in pool.results(missing):
        if store:
            store.put(job, result)
        bar.update()
        yield job, result, False


def _value_of(scenario: Scenario, key: str) -> Any:
    value: Any = scenario.to_dict()
    for name in key.split("."):
        value = (value or {}).get(name)
    return value
