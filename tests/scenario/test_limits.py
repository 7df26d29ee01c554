"""The limits in docs/reference/limits.md."""

import math
import re

import pytest

from dronegis import DeliveryModel, InputError, Scenario
from dronegis.study import sweep

SCHEMA = Scenario.model_json_schema()
SIGNED = re.compile(
    r"\.((pickup_)?(lon|lat)|bbox|square_centre|noise_places|highest_ground_m|m.._temp_c)$|^dispatch\.options"
)
NEEDED = {"start": "08:00", "end": "12:00", "id": "a", "lon": 26.95, "lat": 60.53}


def numbers(node, key="", put=lambda value: value):
    """Each place for a number in a schema: its key, its schema, and what makes a scenario with a value there."""
    if "$ref" in node:
        yield from numbers(SCHEMA["$defs"][node["$ref"].split("/")[-1]], key, put)
    for option in node.get("anyOf", []):
        yield from numbers(option, key, put)
    for name, child in node.get("properties", {}).items():
        rest = {needed: NEEDED[needed] for needed in node.get("required", [])}
        yield from numbers(child, f"{key}.{name}".lstrip("."), lambda v, n=name, r=rest: put(r | {n: v}))
    if node.get("items"):
        yield from numbers(node["items"], key, lambda value: put([value]))
    for index, item in enumerate(fixed := node.get("prefixItems", [])):
        yield from numbers(item, key, lambda v, i=index: put([v if j == i else j for j in range(len(fixed))]))
    if isinstance(node.get("additionalProperties"), dict):
        yield from numbers(node["additionalProperties"], key, lambda value: put({"any": value}))
    if node.get("type") in ("number", "integer"):
        yield key, put


def refusal(values):
    try:
        Scenario.from_dict(values)
    except InputError as error:
        return str(error)
    return ""


@pytest.mark.parametrize("value", [math.nan, math.inf, -math.inf, -1, 10**30])
def test_every_number_refuses_a_senseless_value_by_name(value):
    places = list(numbers(SCHEMA))
    assert {"seed", "drones.count", "wind.speed_kmh", "demand.listed.weight_kg"} <= dict(places).keys()
    if value == -1:
        places = [(key, put) for key, put in places if not SIGNED.search(key)]
    if value == 10**30:
        places = [(key, put) for key, put in places if key != "dispatch.options"]
    # A row's number may stand between the parts of a key.
    assert [key for key, put in places if key not in re.sub(r"\.\d+", "", refusal(put(value)))] == []


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"drones.count": 100_001}, "100000"),
        ({"drones.per_depot": [100_000, 1]}, "100000"),
        ({"trucks.count": 10_001}, "10000"),
        ({"trucks.drones_per_truck": 9}, "8"),
        ({"depots.count": 1001}, "1000"),
        ({"depots.sites": [{"lon": 0, "lat": 0}] * 1001}, "at most 1000"),
        ({"demand.hours": 1_000_001}, "1000000"),
        ({"demand.orders": 20_000_001}, "20000000"),
        ({"demand.hours": 1000, "demand.orders_per_hour": 20_001}, "20,000,000 orders"),
        ({"demand.orders": 1001, "demand.orders_per_hour": 0.001}, "1,000,000 hours"),
    ],
)
def test_a_size_past_its_limit_is_refused_with_the_limit(changes, said):
    with pytest.raises(InputError, match=said):
        Scenario().with_values(changes)


@pytest.mark.parametrize("step_min", [0, -1, 1e-300, math.nan, math.inf])
def test_a_step_that_would_lead_nowhere_is_refused(step_min):
    with pytest.raises(InputError, match=r"step_min .* 0\.001"):
        DeliveryModel(step_min=step_min)


@pytest.mark.parametrize(
    ("vary", "reps"), [({}, 100_001), ({"drones.count": range(1, 1001), "depots.count": range(1, 1001)}, 1)]
)
def test_an_oversized_sweep_is_refused(vary, reps):
    with pytest.raises(InputError, match="over the limit"):
        sweep(Scenario(), vary, reps)
