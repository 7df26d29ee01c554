"""Following a search from outside, and asking it to stop."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Progress(NamedTuple):
    """The number of runs so far, the best design so far in words (empty if there is none yet), and the stage."""

    runs: int
    best: str
    stage: str


Watcher = Callable[[Progress], bool | None]
"""Called after each run. If it returns True, the search stops as it does on Ctrl-C."""

WATCHER: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Report the progress of each `plan` or `compare` that this thread starts inside the block."""
    token = WATCHER.set(watcher)
    try:
        yield
    finally:
        WATCHER.reset(token)


@contextmanager
def side_search(stage: str) -> Iterator[None]:
    """Report a search inside the block as one stage. Its designs are not the answer, so they are not reported."""
    watcher = WATCHER.get()
    with watched_by(lambda progress: watcher(Progress(progress.runs, "", stage)) if watcher else None):
        yield
