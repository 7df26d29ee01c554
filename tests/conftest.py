import gc
import os
from pathlib import Path

import pytest

pytest_plugins = ["tests.browser"]

FIRST = ("dispatch", "geo", "routing", "sim", "theory", "demand", "viz")
"""xdist gives each worker a stretch of the tests. The first four folders compile most of the Numba kernels, and
the next three need few of those, so two workers seldom compile the same kernel at once."""
LAST = ("results", "instances", "files", "scenario")
"""Short tests, so that no worker is left waiting for a long one at the end."""


SLOW = (
    "reproduce",
    "study/analysis/test_stability.py",
    "study/test_queueing.py",
    "study/analysis/test_statistics.py",
    "study/test_network.py",
    "results/test_engine_faults.py",
    "planning/report",
    "planning/test_plan.py",
    "planning/test_compare.py",
    "planning/test_weather.py",
    "viz/test_page.py",
)
"""Folders and files of long checks. Like a test that is marked `slow`, they run in .ci/run and not in scripts/test."""


def pytest_configure():
    # At Python's usual thresholds, a tenth of the time goes on searching the libraries' objects for garbage.
    gc.set_threshold(50_000, 20, 20)


def pytest_itemcollected(item):
    if any(item.path.is_relative_to(Path(__file__).parent / part) for part in SLOW):
        item.add_marker(pytest.mark.slow)


def pytest_collection_modifyitems(items):
    rank = {folder: place for place, folder in enumerate((*FIRST, None, *LAST))}
    tests = Path(__file__).parent
    items.sort(key=lambda item: rank.get(item.path.relative_to(tests).parts[0], rank[None]))


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep prepared cities out of the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DRONEGIS_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def public_data():
    """The folder of large public data sets, which are not part of the project."""
    folder = os.environ.get("DRONEGIS_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set DRONEGIS_DATA to the folder of public data sets")
    return Path(folder)
