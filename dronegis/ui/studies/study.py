"""One plan or comparison that the page has started in another process."""

import atexit
import logging
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import cloudpickle

from dronegis.dispatch.registry import policy_class
from dronegis.ui.studies import search_process
from dronegis.ui.studies.request import Request
from dronegis.ui.studies.result import StudyResult
from dronegis.ui.studies.search_process import NOTHING_FOUND, OUTCOME, PROGRESS, REQUEST, end_process_group

_LOG = "log.txt"
_LOGGED_CHARACTERS = 10_000
_WAIT_FOR_END_S = 3


@dataclass(frozen=True)
class Status:
    """The state of a study at one moment.

    Attributes:
        stage: What the search is doing.
        runs: The number of runs so far.
        best: The best design so far, in words; empty if there is none.
        elapsed_s: The seconds since the start.
        is_cancelled: Whether the user has asked the search to stop.
        result: The result, once there is one.
        error: Why the study has ended with no result.
    """

    stage: str = "Starting"
    runs: int = 0
    best: str = ""
    elapsed_s: int = 0
    is_cancelled: bool = False
    result: StudyResult | None = None
    error: str = ""

    @property
    def is_running(self) -> bool:
        """Whether the study has not ended yet."""
        return not (self.result or self.error)


class Study:
    """Starts a request in a process of its own, which has its own workers.

    Args:
        request: What to run.
        folder: An empty private folder for the request and its result.
        environment: Environment variables to set for the process.

    Attributes:
        request: What is being run.
        status: The state that the latest call of `wait` found.
    """

    def __init__(self, request: Request, folder: Path, environment: Mapping[str, str]) -> None:
        self.request, self.status = request, Status()
        self._folder, self._start_s = folder, time.monotonic()
        self._is_cancelled = self._is_ended = False
        # A policy that is defined in a notebook cannot be imported, so its code is sent along.
        policy = policy_class(request.scenario.dispatch.policy)
        notebook_classes = {policy.__name__: policy} if policy.__module__ == "__main__" else {}
        (folder / REQUEST).write_bytes(cloudpickle.dumps((request, notebook_classes)))
        with (folder / _LOG).open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {search_process.__name__} import main; main()", folder],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                bufsize=0,
                env={**os.environ, **environment, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,
            )
        atexit.register(self.end)  # it must not write to its folder after the tab's files have been removed

    def wait(self, seconds: float) -> Status:
        """Wait until the study ends, but no longer than `seconds`, and return its new status."""
        if not self.status.is_running:
            return self.status
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        has_exited = self._process.returncode is not None
        status = replace(
            self.status, elapsed_s=int(time.monotonic() - self._start_s), is_cancelled=self._is_cancelled
        )
        with suppress(OSError):
            stage, runs, best = pickle.loads((self._folder / PROGRESS).read_bytes())
            status = replace(status, stage=stage, runs=runs, best=best)
        if has_exited:
            outcome = self._outcome()
            self.end()
            status = (
                replace(status, error=outcome)
                if isinstance(outcome, str)
                else replace(status, result=outcome)
            )
        self.status = status
        return status

    def cancel(self) -> None:
        """Stop the search and keep its best design. A second call ends it at once, without waiting for the report."""
        was_cancelled, self._is_cancelled = self._is_cancelled, True
        if was_cancelled or not (self._folder / PROGRESS).exists():
            self.end()
        elif self._process.stdin:
            with suppress(OSError, ValueError):  # it has just ended
                self._process.stdin.write(b"\n")

    def end(self) -> None:
        """End the process and its workers now."""
        if self._is_ended:
            return
        self._is_ended = True
        atexit.unregister(self.end)
        end_process_group(self._process.pid)
        if self._process.stdin:
            self._process.stdin.close()
        try:
            self._process.wait(_WAIT_FOR_END_S)
        except subprocess.TimeoutExpired:
            self._process.kill()

    def _outcome(self) -> StudyResult | str:
        with suppress(OSError):
            return pickle.loads((self._folder / OUTCOME).read_bytes())
        if self._is_ended:
            has_runs = (self._folder / PROGRESS).exists()
            return "The search was ended before its report was written." if has_runs else NOTHING_FOUND
        if self._process.returncode < 0:
            return "The process of the search was killed, perhaps because the memory ran out."
        log = ""
        with suppress(OSError):
            log = (self._folder / _LOG).read_text(encoding="utf-8", errors="replace")[-_LOGGED_CHARACTERS:]
        logging.getLogger(__name__).error("the search failed:\n%s", log)
        last_line = log.strip().rpartition("\n")[2]
        return f"The search failed: {last_line}"
