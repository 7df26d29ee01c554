"""One plan or comparison that the page has started in another process."""

import atexit
import logging
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Thread

from dronegis.dispatch.registry import policy_class
from dronegis.ui.studies import search_process
from dronegis.ui.studies.messages import receive, send
from dronegis.ui.studies.request import Request
from dronegis.ui.studies.result import StudyResult
from dronegis.ui.studies.search_process import NOTHING_FOUND, end_process_group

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
        folder: An empty private folder for the result.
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
        self._progress: tuple[str, int, str] | None = None
        self._sent_outcome: StudyResult | str = ""
        with (folder / _LOG).open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {search_process.__name__} import main; main()", folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env={**os.environ, **environment, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,
            )
        atexit.register(self.end)  # it must not write to its folder after the tab's files have been removed
        self._listener = Thread(
            target=self._exchange_messages, args=[(request, notebook_classes)], daemon=True
        )
        self._listener.start()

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
        if self._progress:
            stage, runs, best = self._progress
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
        if was_cancelled or not self._progress:
            self.end()
        elif self._process.stdin:
            with suppress(OSError, ValueError):  # it has just ended
                self._process.stdin.write(b"\n")
                self._process.stdin.flush()

    def end(self) -> None:
        """End the process and its workers now."""
        if self._is_ended:
            return
        self._is_ended = True
        atexit.unregister(self.end)
        end_process_group(self._process.pid)
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()
        try:
            self._process.wait(_WAIT_FOR_END_S)
        except subprocess.TimeoutExpired:
            self._process.kill()

    def _exchange_messages(self, request: object) -> None:
        to_search, from_search = self._process.stdin, self._process.stdout
        assert to_search and from_search
        with from_search:
            with suppress(OSError, ValueError):  # it has been ended already
                send(to_search, request)
            while (message := receive(from_search)) is not None:
                if isinstance(message, tuple):
                    self._progress = message
                else:
                    self._sent_outcome = message

    def _outcome(self) -> StudyResult | str:
        self._listener.join(_WAIT_FOR_END_S)
        if self._sent_outcome:
            return self._sent_outcome
        if self._is_ended:
            return "The search was ended before its report was written." if self._progress else NOTHING_FOUND
        if self._process.returncode < 0:
            return "The process of the search was killed, perhaps because the memory ran out."
        log = ""
        with suppress(OSError):
            log = (self._folder / _LOG).read_text(encoding="utf-8", errors="replace")[-_LOGGED_CHARACTERS:]
        logging.getLogger(__name__).error("the search failed:\n%s", log)
        last_line = log.strip().rpartition("\n")[2]
        return f"The search failed: {last_line}"
