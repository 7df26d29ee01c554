"""Where jobs are run: in this process, on this machine's cores, or on a Dask cluster."""

import pickle
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from functools import cached_property, partial
from numbers import Integral
from typing import Any

from dronegis.errors import InputError
from dronegis.sim.world import World
from dronegis.study.running.jobs import Job, Result, carry_out
from dronegis.worker_start import start_worker

_ONE_THREAD = {
    f"{library}_THREADS": "1"
    for library in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "NUMBA_NUM", "VECLIB_MAXIMUM")
}
_CONNECT_S = 10
_WAIT_FOR_WORKER_S = 60

_worlds_of_this_worker: list[World] = []
_cancel_signals: list[Any] = []
"""Both are filled once in each process of a `Pool`, and never in the process that runs the sweep."""


class Workers:
    """Runs jobs one by one, in this process."""

    def __init__(self, worlds: Sequence[World]) -> None:
        self._worlds = worlds
        self._waiting: deque[Job] = deque()

    @property
    def slots(self) -> int:
        """The number of jobs that can run at the same time."""
        return 1

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[Job, Result]]:
        """Each job with its result, as soon as it is done."""
        for job in jobs:
            self.submit(job)
        for _ in jobs:
            yield self.next_result()

    def submit(self, job: Job) -> None:
        """Add a job. Jobs start in the order in which they were added."""
        self._waiting.append(job)

    def next_result(self) -> tuple[Job, Result]:
        """Wait for any job to end. Every job that was submitted is returned once."""
        job = self._waiting.popleft()
        return job, carry_out(job, self._worlds)

    def cancel(self, job: Job) -> None:
        """Ask a running job to end early, with the error `CANCELLED`. It may still end with its result."""

    def start(self) -> None:
        """Let the workers get ready while this process does something else."""

    def stop(self) -> None:
        """Abandon all unfinished jobs. New ones can be submitted afterwards."""
        self._waiting.clear()

    def close(self) -> None:
        """Abandon all unfinished jobs, and release the workers."""
        self.stop()


class Pool(Workers):
    """Processes on this machine. Loky starts them afresh, without running the user's script again."""

    def __init__(self, worlds: Sequence[World], processes: int) -> None:
        super().__init__(worlds)
        self._processes = processes
        self._executor: Any = None
        self._signals: list[Any] = []
        """A semaphore for each slot, which is released to cancel the slot's job."""
        self._running: dict[Future[Result], tuple[Job, int]] = {}
        """The job and the slot of each future."""
        self._suspects: deque[Job] = deque()
        """The jobs that were running when a process died. Each is run again alone, to find the cause."""

    @property
    def slots(self) -> int:
        return self._processes

    def submit(self, job: Job) -> None:
        super().submit(job)
        self._fill_slots()

    def next_result(self) -> tuple[Job, Result]:
        while not self._suspects:
            future = next(iter(wait(self._running, return_when=FIRST_COMPLETED).done))
            if not isinstance(future.exception(), BrokenExecutor):
                job, _ = self._running.pop(future)
                self._fill_slots()
                return job, future.result()
            self._suspects.extend(job for job, _ in self._running.values())
            self._end_processes()
        job = self._suspects.popleft()
        try:
            result = self._begin(job, slot=0).result()
        except BrokenExecutor:
            result = Result(error="its process died, perhaps because it ran out of memory")
            self._end_processes()
        self._fill_slots()
        return job, result

    def cancel(self, job: Job) -> None:
        for running, slot in self._running.values():
            if running is job:
                self._signals[slot].release()

    def start(self) -> None:
        from loky import ProcessPoolExecutor
        from loky.backend import get_context

        if self._executor is None:
            # Loky replaces a process whose memory has grown, which loses no job and needs no warning.
            warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
            self._signals = [get_context().Semaphore(0) for _ in range(self._processes)]
            self._executor = ProcessPoolExecutor(
                self._processes,
                initializer=start_worker,
                initargs=(self._packed_set_up, self._signals),
                env=_ONE_THREAD,
            )
            self._executor.submit(int)  # Loky starts its processes with the first job

    def stop(self) -> None:
        super().stop()
        self._suspects.clear()
        self._end_processes()

    @cached_property
    def _packed_set_up(self) -> bytes:
        return pickle.dumps(partial(_set_up_worker, self._worlds))

    def _end_processes(self) -> None:
        self._running.clear()
        if self._executor is not None:
            executor, self._executor = self._executor, None
            executor.shutdown(kill_workers=True)

    def _fill_slots(self) -> None:
        while self._waiting and not self._suspects and len(self._running) < self._processes:
            slot = min(set(range(self._processes)).difference(slot for _, slot in self._running.values()))
            job = self._waiting.popleft()
            self._running[self._begin(job, slot)] = job, slot

    def _begin(self, job: Job, slot: int) -> Future[Result]:
        self.start()
        while self._signals[slot].acquire(False):
            pass  # the slot's previous job ended before it saw the signal
        try:
            return self._executor.submit(_carry_out_here, job, slot)
        except BrokenExecutor as error:
            failed: Future[Result] = Future()
            failed.set_exception(error)
            return failed


class Cluster(Workers):
    """The workers of a Dask scheduler, which need dronegis but none of the user's files."""

    def __init__(self, worlds: Sequence[World], address: str) -> None:
        try:
            from distributed import Client, as_completed
        except ImportError:
            raise InputError("a scheduler needs Dask: pip install 'dronegis[dask]'") from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address} ({error}); start one with `dask scheduler`"
            ) from None
        # A task, unlike scattered data, stays with the scheduler, and so outlives the workers that held it.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            self._sent_worlds = self._client.submit(pickle.loads, pickle.dumps(worlds), pure=False)
        self._running: dict[Any, Job] = {}
        self._completed = as_completed(loop=self._client.loop)

    @property
    def slots(self) -> int:
        return max(sum(self._client.nthreads().values()), 1)

    def submit(self, job: Job) -> None:
        if not self._running:
            try:
                self._client.wait_for_workers(1, timeout=_WAIT_FOR_WORKER_S)
            except TimeoutError:
                raise InputError(
                    f"the scheduler has no workers; start some: dask worker {self._address}"
                ) from None
        future = self._client.submit(carry_out, job, self._sent_worlds, pure=False)
        self._running[future] = job
        self._completed.add(future)

    def next_result(self) -> tuple[Job, Result]:
        future = next(each for each in self._completed if each in self._running)
        job = self._running.pop(future)
        try:
            return job, future.result()
        except Exception as error:
            return job, Result(error=f"the cluster could not finish it ({type(error).__name__}: {error})")

    def stop(self) -> None:
        self._client.cancel(list(self._running))
        self._running.clear()

    def close(self) -> None:
        self._client.close()


def check_workers(workers: int | None, scheduler: str | None) -> None:
    """Raise InputError if both options are given, or if the number of workers is invalid."""
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster has workers of its own")
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= 1024):
        raise InputError(f"workers must be a whole number from 1 to 1024, not {workers!r}")


def worker_pool(worlds: Sequence[World], processes: int, scheduler: str | None) -> Workers:
    """The scheduler's cluster if there is one, or else local processes. With 1, jobs run in this process."""
    if scheduler is not None:
        return Cluster(worlds, scheduler)
    return Workers(worlds) if processes == 1 else Pool(worlds, processes)


def _set_up_worker(worlds: Sequence[World], signals: Sequence[Any]) -> None:
    _worlds_of_this_worker[:], _cancel_signals[:] = worlds, signals


def _carry_out_here(job: Job, slot: int) -> Result:
    return carry_out(job, _worlds_of_this_worker, lambda: _cancel_signals[slot].acquire(False))
