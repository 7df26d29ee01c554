"""The process that runs one plan or comparison for the live page. `study.py` starts it.

The two processes share a private folder, which holds the request, the progress and the outcome. Standard input is a
pipe from the page. A byte on it cancels the search. If it closes, the page is gone, and this process ends itself and
its workers. That also works if the page's process was killed.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

from dronegis.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from dronegis.files.atomic import replacing
from dronegis.ui.studies.request import Request
from dronegis.ui.studies.result import StudyResult

if TYPE_CHECKING:
    from dronegis.planning.search.progress import Progress

REQUEST, PROGRESS, OUTCOME = "request.pickle", "progress.pickle", "outcome.pickle"
"""The files in the shared folder. The outcome is a `StudyResult`, or a text that says why there is none."""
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

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._is_cancelled = False
        self._may_interrupt = True
        self._runs, self._best = 0, ""

    def run(self) -> StudyResult:
        from dronegis.planning import compare, plan
        from dronegis.planning.search.progress import watched_by

        request, notebook_classes = pickle.loads((self._folder / REQUEST).read_bytes())
        vars(sys.modules["__main__"]).update(notebook_classes)
        with watched_by(self._after_run):
            if request.command == "plan":
                recommendation = plan(request.scenario, **request.options)
                return StudyResult.of_plan(recommendation, recommendation.save(self._begin_report(request)))
            comparison = compare(request.scenario, **request.options)
            return StudyResult.of_comparison(comparison, comparison.save(self._begin_report(request)))

    def listen_to_page(self) -> None:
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
        self._report(progress.stage)
        self._may_interrupt = not self._is_cancelled
        return self._is_cancelled

    def _begin_report(self, request: Request) -> Path:
        self._may_interrupt = False
        self._report(WRITING_REPORT)
        return self._folder / request.command

    def _report(self, stage: str) -> None:
        # Windows cannot replace the file while the page reads it. The next run writes it again.
        with suppress(OSError), replacing(self._folder / PROGRESS) as draft:
            draft.write_bytes(pickle.dumps((stage, self._runs, self._best)))


def main() -> None:
    """Carry out the request in the folder that the first argument names."""
    folder = Path(sys.argv[1])
    search = _Search(folder)
    signal.signal(signal.SIGINT, search.interrupt)
    if sys.platform != "win32":
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        os.nice(_NICENESS)  # the workers inherit it, so the page keeps answering while they use every core
    threading.Thread(target=search.listen_to_page, daemon=True).start()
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
    with replacing(folder / OUTCOME) as draft:
        draft.write_bytes(pickle.dumps(outcome))
