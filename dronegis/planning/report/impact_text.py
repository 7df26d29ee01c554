"""The ground risk and the noise of a design, in words."""

from collections.abc import Mapping

from dronegis.english import counted, listed
from dronegis.geo.ground_risk.sora import SCREENING, class_name
from dronegis.planning.space.planning_case import PlanningCase
from dronegis.study.analysis.impact import IMPACT_FIGURES

Impact = Mapping[str, float]
"""Those of `IMPACT_FIGURES` that are known for a design."""


def values(impact: Impact) -> dict[str, float | None]:
    """The summary's keys. A figure that is not known is None."""
    return {name: impact.get(name) for name in IMPACT_FIGURES}


def sentence(impact: Impact) -> str:
    """One sentence with all that is known; empty if nothing is."""
    parts = []
    if "ground_risk_class" in impact:
        parts.append(f"the ground risk is {class_name(impact['ground_risk_class'])}")
    if "people_overflown_per_delivery" in impact:
        parts.append(
            f"{impact['people_overflown_per_delivery']:,.0f} people are overflown per drone delivery"
        )
    if "noise_dnl_max" in impact:
        parts.append(f"the loudest place has a day-night level of {impact['noise_dnl_max']:.0f} dB")
    text = f"In one run, {listed(parts)}." if parts else ""
    if flights := int(impact.get("flights_over_unknown", 0)):
        text += f" The population is unknown under a part of {counted(flights, 'flight')}."
        if "ground_risk_class_known" in impact:
            known = class_name(impact["ground_risk_class_known"])
            text += f" That land counts as the densest. Over the other land, the risk is {known}."
    return text.strip()


def caution(case: PlanningCase, *impacts: Impact) -> list[str]:
    """What the reader must know about these figures, if there are any."""
    if not any(impacts):
        return []
    population = case.world.population
    is_estimate = population is not None and population.is_estimate
    return [SCREENING + (" The population is an estimate from the buildings." if is_estimate else "")]
