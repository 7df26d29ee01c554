"""A plan or a comparison in a process of its own. Each test starts Python again, so all are slow."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import dronegis
from dronegis.dispatch.registry import policy_class
from dronegis.ui.studies.request import Request
from dronegis.ui.studies.study import Study

pytestmark = pytest.mark.slow

DAY = dronegis.load_scenario("on-demand-square").with_values(
    {"demand.orders_per_hour": 10, "demand.hours": 3}
)
SHORT = Request(
    "plan", DAY, {"mean_min": 6, "depots": [1, 2], "policies": "balanced", "reps": 3, "workers": 1}
)
LONG = Request(
    "plan", dronegis.load_scenario("on-demand-square"), {"mean_min": 3.5, "reps": 1000, "workers": 2}
)


@pytest.fixture
def start(tmp_path):
    studies = []

    def start(request):
        studies.append(Study(request, tmp_path, {}))
        return studies[-1]

    yield start
    for study in studies:
        study.end()


def wait_until(study, condition=lambda status: False):
    while (status := study.wait(0.1)).is_running and not condition(status):
        assert status.elapsed_s < 300
    return status


def search_processes(parent_pid, folder):
    [search] = (each for each in psutil.Process(parent_pid).children() if str(folder) in each.cmdline())
    return [search, *search.children(recursive=True)]


def assert_all_end(processes):
    def is_alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline_s = time.monotonic() + 30
    while alive := list(filter(is_alive, processes)):
        assert time.monotonic() < deadline_s, alive
        time.sleep(0.1)


def test_a_plan_gives_what_the_function_gives(start):
    study, expected = start(SHORT), dronegis.plan(DAY, **SHORT.options)
    result = wait_until(study).result
    assert result.answer == expected.summary["answer"]
    assert result.designs[0].scenario == expected.scenario
    assert (result.folder / "report.html").exists()


def test_cancel_keeps_the_best_design_and_leaves_no_process(start, tmp_path):
    study = start(LONG)
    wait_until(study, lambda status: status.best)
    processes = search_processes(os.getpid(), tmp_path)
    assert len(processes) >= 3
    study.cancel()
    result = wait_until(study).result
    assert "not confirmed" in result.answer
    assert "not confirmed" in result.designs[0].figures
    assert_all_end(processes)


def test_cancel_at_the_start_ends_with_no_result(start):
    study = start(LONG)
    study.cancel()
    assert "before it had found a design" in study.wait(0).error


def test_an_impossible_request_gives_its_message(start):
    status = wait_until(start(Request("compare", DAY, {"present": 5.0, "workers": 1})))
    assert "cannot be compared with an infrastructure cost" in status.error


def test_a_policy_from_a_notebook_reaches_the_workers(start, tmp_path, monkeypatch):
    balanced, mark = policy_class("balanced"), tmp_path / "used"

    def order_placed(self, *arguments):
        print("this is not a message to the page")
        mark.touch()
        return balanced.order_placed(self, *arguments)

    policy = type("Mine", (balanced,), {"__module__": "__main__", "order_placed": order_placed})
    monkeypatch.setattr(sys.modules["__main__"], "Mine", policy, raising=False)
    options = SHORT.options | {"policies": "__main__:Mine", "workers": 2}
    study = start(Request("plan", DAY.with_values({"dispatch.policy": "__main__:Mine"}), options))
    assert wait_until(study, lambda status: status.best).best
    assert mark.exists()


def test_the_workers_end_when_the_page_is_killed(tmp_path):
    code = (
        f"import pathlib, time; from {__name__} import LONG, Study, wait_until\n"
        f"study = Study(LONG, pathlib.Path({str(tmp_path)!r}), {{}})\n"
        "print(wait_until(study, lambda status: status.runs).runs, flush=True); time.sleep(300)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", code], stdout=subprocess.PIPE, cwd=Path(__file__).parents[3]
    ) as page:
        try:
            assert int(page.stdout.readline())
            processes = search_processes(page.pid, tmp_path)
        finally:
            page.kill()
    assert len(processes) >= 3
    assert_all_end(processes)
