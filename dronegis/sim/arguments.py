"""Turns the arguments of `DeliveryModel` into the scenario, the policy and the world of its run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dronegis.dispatch import Policy
from dronegis.dispatch.registry import make_policy, name_of
from dronegis.errors import InputError
from dronegis.scenario import Scenario, load_scenario
from dronegis.sim.seeds import RandomSource, replication_seeds, seed_from
from dronegis.sim.world import World


def loaded(scenario: Scenario | str | Path | None) -> Scenario:
    """Load a scenario that is given by its name or its path. None stands for the demo."""
    if isinstance(scenario, Scenario):
        return scenario
    if scenario is None:
        return load_scenario()
    if isinstance(scenario, str | Path):
        return load_scenario(scenario)
    if isinstance(scenario, tuple):
        raise InputError(
            "mesa.batch_run takes a Scenario for a list of values, one for each of its tables; "
            'put it in a list, as in {"scenario": [scenario]}'
        )
    raise InputError(
        f"scenario must be a Scenario, a path or a bundled scenario's name, not {scenario!r:.60}"
    )


def with_changes(
    scenario: Scenario, values: Mapping[str, Any], seed: int | None, rng: RandomSource | None, repetition: int
) -> Scenario:
    """Apply scenario keys and a seed. Each `repetition` after 0 gets a seed of its own, derived from that seed."""
    if seed is not None and rng is not None:
        raise InputError("give only one of seed and rng")
    if rng is not None:
        seed = seed_from(rng)
    changes = dict(values) if seed is None else {**values, "seed": seed}
    if changes:
        scenario = scenario.with_values(changes)
    if repetition:
        scenario = scenario.with_values({"seed": replication_seeds(scenario.seed, repetition + 1)[-1]})
    return scenario


def with_policy(scenario: Scenario, policy: Policy | None) -> tuple[Scenario, Policy]:
    """The policy to run, and a scenario that names it."""
    if policy is None:
        return scenario, make_policy(scenario.dispatch)
    if not isinstance(policy, Policy):
        raise InputError(f"policy must be a Policy object, not {policy!r}; a name goes in dispatch.policy")
    return scenario.with_values({"dispatch.policy": name_of(type(policy))}), policy


def world_for(changed: Scenario, original: Scenario, world: World) -> World:
    """Return the world that was prepared for `original`, or a new one if `changed` has other depots or files."""
    if World.key_of(changed) == World.key_of(original):
        return world
    return World.of(changed, world.city if changed.area == original.area else None)
