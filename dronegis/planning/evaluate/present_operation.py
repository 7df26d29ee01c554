"""The user's present operation as a design, so that it can be run on the same orders as the planned designs."""

from dataclasses import replace
from typing import Any

from dronegis.dispatch.registry import policy_class
from dronegis.errors import InputError
from dronegis.planning.space.designs import Design
from dronegis.planning.space.layouts import layout_of
from dronegis.planning.space.operating_modes import HYBRID, OperatingMode
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.scenario import Scenario
from dronegis.sim.compatibility import unmet_needs
from dronegis.sim.world import World

_SHARED_SECTIONS = ("area", "demand", "airspace", "wind", "weather")
_LIMITS_OF_DRONES = {
    "wind": ("limit_kmh",),
    "weather": ("max_gust_kmh", "max_rain_mm", "min_temp_c", "max_temp_c"),
}
"""The keys of those sections that describe a type of drone, and so are not shared."""


class _GivenDesign(Design):
    """A design whose scenario is complete, so that the planner chooses none of its equipment."""

    def scenario(self) -> Scenario:
        """The scenario as the user gave it."""
        return self.mode.scenario


def present_design(case: PlanningCase, scenario: Scenario) -> Design:
    """A design that runs a scenario as it is given, with the area, demand, airspace, wind and weather of the case.

    Raises:
        InputError: If the scenario's depots or policy cannot be used there.
    """
    has_own_policy = "policy" in scenario.dispatch.model_fields_set
    scenario = _in_the_setting_of(case.scenario, scenario)
    world = case.world
    if World.key_of(scenario) != World.key_of(case.scenario):
        own = World.of(scenario, world.city)
        world = replace(own, addresses=world.addresses, orders=world.orders, order_file=world.order_file)
    if unmet := unmet_needs(scenario, policy_class(scenario.dispatch.policy), world):
        if has_own_policy:
            raise InputError(
                f"the present operation's policy {scenario.dispatch.policy} cannot plan with "
                f'{" or ".join(unmet)}; set dispatch.policy = "{HYBRID}" in its scenario'
            )
        scenario = scenario.with_values({"dispatch.policy": HYBRID})
    case, target = (
        replace(case, scenario=scenario, world=world, typed_cases=()),
        case.target(None, None, None),
    )
    drones, trucks = scenario.drones.count, scenario.trucks.count
    mode = OperatingMode(
        scenario,
        policy_class(scenario.dispatch.policy),
        has_drones=drones > 0,
        has_trucks=trucks > 0,
        time_allowed_min=case.time_allowed_min(target),
        case=case,
        target=target,
    )
    return _GivenDesign(mode, replace(layout_of(case, world.depots), values={}), drones, trucks)


def _in_the_setting_of(main: Scenario, present: Scenario) -> Scenario:
    """The present scenario with the orders, the weather, the objective and the year of the main one.

    It also gets the main one's opening hours, if it has no schedule.
    """
    shared = {name: getattr(main, name) for name in _SHARED_SECTIONS}
    for name, keys in _LIMITS_OF_DRONES.items():
        own = {key: getattr(getattr(present, name), key) for key in keys}
        shared[name] = shared[name].model_copy(update=own)
    schedule = present.schedule
    if not schedule.is_set:
        # The shifts give the opening hours, but their numbers of vehicles are those of another fleet.
        shifts = [
            each.model_copy(update={"trucks": None, "drones": None}) for each in main.schedule.shifts or ()
        ]
        schedule = main.schedule.model_copy(update={"shifts": tuple(shifts) or None})
    changes: dict[str, Any] = {"seed": main.seed, "costs.objective": main.costs.objective}
    if not present.all_drones:
        changes["airspace.max_ground_risk_class"] = None
    if not present.schedule.is_set or schedule == main.schedule:
        changes["costs.operating_hours_per_year"] = main.costs.operating_hours_per_year
    return present.model_copy(update=shared | {"schedule": schedule}).with_values(changes)
