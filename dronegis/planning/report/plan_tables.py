"""The tables of a plan."""

import numpy as np
import pandas as pd

from dronegis.planning.evaluate.trials import Trial
from dronegis.planning.report import prose
from dronegis.planning.report.plan_result import PlanResult
from dronegis.planning.search.findings import serves_all
from dronegis.planning.space.design_space import REACH_TOLERANCE
from dronegis.planning.space.designs import Design
from dronegis.planning.space.site_names import role_of


def designs_table(result: PlanResult) -> pd.DataFrame:
    """The chosen design and the next best ones, as text. They are compared on the search's seeds."""
    own, costs = result.chosen_in_search, result.case.scenario.costs
    if own is None:
        return pd.DataFrame()
    rows, best_cost = [], result.cost_in_search(own)
    for trial in (own, *result.next_best):
        design = trial.design.with_spare_drones(result.limits.spare)
        rows.append(
            {
                "Design": str(design),
                "Policy": f"{design.mode.policy} (swap)" if design.mode.swaps else design.mode.policy,
                "Infrastructure": costs.money(
                    trial.infrastructure_cost + design.infrastructure_cost - trial.design.infrastructure_cost,
                    0,
                ),
                "Extra cost": f"{result.cost_in_search(trial) / best_cost - 1:+.1%}" if best_cost else "-",
                **_service_cells(result, trial),
            }
        )
    return pd.DataFrame(rows)


def stress_table(result: PlanResult) -> pd.DataFrame:
    """One row for each stress case, as text."""
    return pd.DataFrame(
        {
            "Case": stress.label,
            "Served": prose.percent(stress.trial.figure("served_share").mean) if stress.trial else "0%",
            **_service_cells(result, stress.trial or Trial(result.design, error="nothing is left")),
            "Target": _outcome(result, stress.trial),
        }
        for stress in result.stress_cases
    )


def sites_table(design: Design) -> pd.DataFrame:
    """One row for each depot: its position, and the equipment that starts the day there."""
    sites, scenario = design.layout.sites, design.scenario()
    world = design.mode.case.world.with_depots(sites, design.layout.shares)
    bases, depots = np.array(world.bases(scenario, world.roads(scenario)), dtype=int), len(design.layout)
    lon, lat = world.city.projection.to_lonlat(sites.xy).round(6).T
    columns = {
        "name": sites.names,
        "role": [role_of(sites, index) for index in range(depots)],
        "lon": lon,
        "lat": lat,
        "demand_share": design.layout.shares.round(3),
        "drones": np.bincount(bases[: scenario.all_drones], minlength=depots),
        "trucks": np.bincount(bases[scenario.all_drones :], minlength=depots),
        "chargers": design.by_depot("chargers") if design.count("chargers") or not design.drones else None,
        "spare_batteries": design.by_depot("spares"),
    }
    return pd.DataFrame(columns)


def _service_cells(result: PlanResult, trial: Trial) -> dict[str, str]:
    cells = {
        "Mean time (min)": prose.number(trial.figure("delivery_min_mean").mean),
        "95th percentile (min)": prose.number(trial.figure("delivery_min_p95").mean),
    }
    on_time = {"On time": prose.percent(trial.figure("on_time_share").mean)}
    return cells | on_time if result.case.has_promises else cells


def _outcome(result: PlanResult, trial: Trial | None) -> str:
    if trial is None:
        return "service stops"
    if trial.error:
        return f"cannot run: {trial.error}"
    if trial.is_overloaded:
        return "backlog keeps growing"
    if result.meets(trial):
        return "met"
    # Orders that not even the planned design can carry say nothing about a stress case.
    serves_as_many = (
        trial.figure("served_share").mean >= result.choice.trial.figure("served_share").mean - REACH_TOLERANCE
    )
    is_met_for_others = result.target.excess(trial.means) <= 1 and not serves_all(result.choice.trial)
    return "met for those served" if is_met_for_others and serves_as_many else "missed"
