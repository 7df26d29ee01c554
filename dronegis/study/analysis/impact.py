"""The ground risk and the noise of one run of a study, without the layers that a map needs."""

from dronegis.journal import Record
from dronegis.results.noise.report import loudest_dnl_db
from dronegis.results.risk.ground_risk import flight_risks, risk_figures
from dronegis.scenario import Scenario

RISK_CLASSES = ("ground_risk_class", "ground_risk_class_known")
"""Several runs have the highest of their classes, since a mean would hide it."""
IMPACT_FIGURES = (*RISK_CLASSES, "flights_over_unknown", "people_overflown_per_delivery", "noise_dnl_max")


def has_impact(scenario: Scenario) -> bool:
    """Whether a scenario has the inputs of any of the figures."""
    demand = scenario.demand
    return bool(demand.population or demand.population_total) or scenario.drones.noise_sel_db is not None


def impact_figures(record: Record) -> dict[str, float | None]:
    """The figures, as in the summary of a `Run`. There are none if the scenario has none of their inputs."""
    if not has_impact(record.scenario):
        return {}
    figures = risk_figures(record, flight_risks(record)) | {"noise_dnl_max": loudest_dnl_db(record)}
    return {name: figures[name] for name in IMPACT_FIGURES}
