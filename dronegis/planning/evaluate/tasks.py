"""Tasks: computations that wait for simulation runs, and that can share the workers.

A task is a generator, and one task uses another with `yield from`. When a task has to wait, it yields the runs
that it wants. It is resumed whenever any run has finished, and looks for its results in the evaluator's cache.
"""

from collections.abc import Generator, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from dronegis.errors import InputError

NEEDED, NEEDED_NEXT, LIKELY = range(3)
"""The ranks of a wanted run: a task waits for it, will wait for it next, or may want it later."""

Wanted = Mapping[Any, int]
"""The rank of each run that is wanted. Workers take the runs of the lowest rank first."""

T = TypeVar("T")
Task = Generator[Wanted, None, T]
"""A generator that needs simulation runs, and returns a value."""


def in_parallel(tasks: Sequence[Task[T]]) -> Task[list[T]]:
    """Combine tasks into one that returns their values in order.

    Each task advances as soon as its own runs have finished, so the order in which they advance depends on timing.
    No task may therefore read anything that another of them changes.
    """
    values: dict[int, T] = {}
    while True:
        wanted = []
        for number, task in enumerate(tasks):
            if number not in values:
                try:
                    wanted.append(next(task))
                except StopIteration as end:
                    values[number] = end.value
        if not wanted:
            return [values[number] for number in range(len(tasks))]
        yield _merged(wanted)


def with_likely(task: Task[T], likely: Iterable[Task[Any]]) -> Task[T]:
    """Do a task, and meanwhile let idle workers begin the tasks that will probably follow it.

    The values of the likely tasks are dropped. Their finished runs stay in the cache, so they can save time, but
    they never change an answer.

    Args:
        task: The task whose value is returned.
        likely: Tasks without side effects, with the most likely one first.
    """
    unfinished = dict(enumerate(likely, start=1))
    while True:
        try:
            wanted = [next(task)]
        except StopIteration as end:
            return end.value
        for number, each in list(unfinished.items()):
            try:
                wanted.append({run: rank + number * LIKELY for run, rank in next(each).items()})
            except (StopIteration, InputError):
                del unfinished[number]
        yield _merged(wanted)


def _merged(wanted: Iterable[Wanted]) -> Wanted:
    ranks: dict[Any, int] = {}
    for each in wanted:
        for run, rank in each.items():
            ranks[run] = min(rank, ranks.get(run, rank))
    return ranks
