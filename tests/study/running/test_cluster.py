import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

from dronegis import load_scenario, plan
from dronegis.study import sweep

distributed = pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and two worker processes, whose folder holds none of the user's files."""
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=0, protocol="tcp", scheduler_kwargs={"dashboard": False}, **options
    ) as local:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host=127.0.0.1", "--nthreads=1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address=127.0.0.1:0", f"--local-directory={tmp_path}"]
        workers = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            local.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_local_results_even_when_it_loses_a_worker(cluster, own_policy):
    address, workers = cluster
    changes = {"dispatch.policy": own_policy, "dispatch.options.pause_s": 0.2, "trucks.count": 0}
    scenario, vary = load_scenario("demo").with_values(changes), {"drones.count": [6, 12]}
    local = sweep(scenario, vary, 5, workers=1)
    assert local.settings["error"].isna().all()
    assert_frame_equal(sweep(scenario, vary, 5, scheduler=address).settings, local.settings, check_exact=True)

    square = load_scenario("on-demand-square").with_values(
        {"demand.orders_per_hour": 10, "demand.orders": 300}
    )
    grid = {"mean_min": 2.7, "depots": [2, 3], "policies": own_policy, "reps": 2}
    assert plan(square, scheduler=address, **grid).summary == plan(square, workers=1, **grid).summary

    with ThreadPoolExecutor(1) as background:
        running = background.submit(sweep, scenario, vary, 5, scheduler=address, out="out")
        while len(list(Path("out").glob("finished/*"))) < 3 and not running.done():
            time.sleep(0.01)
        assert not running.done()
        workers[0].kill()
        survived = running.result(timeout=120)
    assert_frame_equal(survived.settings, local.settings, check_exact=True)
    assert_frame_equal(survived.runs, local.runs, check_exact=True)
