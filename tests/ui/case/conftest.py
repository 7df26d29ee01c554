import pytest

from dronegis.scenario import load_scenario
from dronegis.ui.case.case import Case
from dronegis.ui.choices import Choices
from tests.geo.conftest import empty_cache  # noqa: F401
from tests.geo.osm.download.conftest import clock, only_loopback, server  # noqa: F401


@pytest.fixture(scope="session")
def shared():
    return Choices(load_scenario().with_values({"demand.hours": 0.25}))


@pytest.fixture
def case(shared):
    case = Case(shared)
    yield case
    case.close()


@pytest.fixture
def first(shared):
    return shared.first
