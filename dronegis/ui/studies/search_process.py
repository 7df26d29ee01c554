"""The process that runs one plan or comparison for the live page. `study.py` starts it.

Standard input is a pipe from the page, which first sends the request. A further byte cancels the search. If the pipe
closes, the page is gone, and this process ends itself and its workers. That also works if the server was killed.

Standard output takes messages to the page: a tuple of stage, runs and best design after each run, and at the end a
`StudyResult`, or a text that says why there is none.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import IO, TYPE_CHECKING

from dronegis.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from dronegis.ui.studies.messages import receive, send
from dronegis.ui.studies.request import Request
from dronegis.ui.studies.result import StudyResult

if TYPE_CHECKING:
    from dronegis.planning.search.progress import Progress

WRITING_REPORT = "Writing the report"
NOTHING_FOUND = "The search was cancelled before it had found a design."

_NICENESS = 4
"""A higher value would nearly stop the search while other programs keep the computer busy."""
_WAIT_FOR_RUN_S = 2
"""After Cancel, the search stops when its next run ends. If that takes longer than this, the run is interrupted."""


def end_process_group(leader_pid: int) -> None:
    """End a process that leads a group of its own, and all the processes that it has started."""
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/T", "/F", "/PID", str(leader_pid)], capture_output=True)
    else:
        # Unlike SIGKILL, this lets loky's resource tracker remove the workers' semaphores before it exits.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(leader_pid, signal.SIGTERM)


class _Search:
    """Runs a request, reports its progress, and stops it when the page asks."""

    def __init__(self, folder: Path, to_page: IO[bytes]) -> None:
        self._folder, self._to_page = folder, to_page
        self._is_cancelled = False
        self._may_interrupt = True
        self._runs, self._best = 0, ""

    def run(self) -> StudyResult:
        request, notebook_classes = receive(sys.stdin.buffer)
        threading.Thread(target=self._listen_to_page, daemon=True).start()
        vars(sys.modules["__main__"]).update(notebook_classes)
        from dronegis.planning import compare, plan
        from dronegis.planning.search.progress import watched_by

        with watched_by(self._after_run):
            if request.command == "plan":
                recommendation = plan(request.scenario, **request.options)
                return StudyResult.of_plan(recommendation, recommendation.save(self._begin_report(request)))
            comparison = compare(request.scenario, **request.options)
            return StudyResult.of_comparison(comparison, comparison.save(self._begin_report(request)))

    def _listen_to_page(self) -> None:
        while os.read(sys.stdin.fileno(), 1):
            self._is_cancelled = True
            time.sleep(_WAIT_FOR_RUN_S)
            if sys.platform != "win32":  # there, the search always waits for the end of a run
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)
        end_process_group(os.getpid())

    def interrupt(self, number: int, frame: FrameType | None) -> None:
        if self._may_interrupt:
            raise KeyboardInterrupt

    def _after_run(self, progress: "Progress") -> bool:
        self._runs, self._best = progress.runs, progress.best or self._best
        is_cancelled = self._is_cancelled
        self._may_interrupt = not is_cancelled
        self._report(progress.stage)
        return is_cancelled

    def _begin_report(self, request: Request) -> Path:
        self._may_interrupt = False
        self._report(WRITING_REPORT)
        return self._folder / request.command

    def _report(self, stage: str) -> None:
        send(self._to_page, (stage, self._runs, self._best))


def main() -> None:
    """Carry out a request, and save its result in the folder that the first argument names."""
    to_page = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what a policy prints must not get among the messages
    search = _Search(Path(sys.argv[1]), to_page)
    signal.signal(signal.SIGINT, search.interrupt)
    if sys.platform != "win32":
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.nice(_NICENESS)  # the workers inherit it, so the page keeps answering while they use every core
    outcome: StudyResult | str
    try:
        outcome = search.run()
    except KeyboardInterrupt:
        outcome = NOTHING_FOUND
    except InputError as error:
        outcome = str(error)
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        outcome = OUT_OF_MEMORY
    send(to_page, outcome)
