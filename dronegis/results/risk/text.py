"""The population and the ground risk of a run in words."""

from collections.abc import Iterator

from dronegis.english import counted, listed
from dronegis.geo.ground_risk.sora import OUTSIDE_SORA, buffer_m, class_name, missing_keys
from dronegis.results.summary import Summary
from dronegis.scenario import Scenario


def population_lines(summary: Summary) -> Iterator[tuple[str, str]]:
    """A labelled line for the terminal, if the run has a population."""
    if summary.get("population") is not None:
        source = (
            "; where they live is an estimate"
            if summary["population_is_estimate"]
            else " in and around the area"
        )
        yield "Population", f"{summary['population']:,.0f} people{source}"


def risk_lines(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    """Labelled lines for the terminal. There are none without a population, or if no drone flew."""
    over_unknown = summary.get("flights_over_unknown")
    if over_unknown is None:
        return
    yield "Ground risk", _class_text(scenario, summary)
    if over_unknown:
        text = f"{counted(over_unknown, 'flight')} came near land of unknown population"
        if summary["ground_risk_class"] is not None:
            text += ", which counts as the densest"
        if summary["ground_risk_class_known"] is not None:
            text += f"; the known land gives {class_name(summary['ground_risk_class_known'])}"
        yield "", text
    if (people := summary["people_overflown_per_delivery"]) is not None:
        amount = f"{people:,.0f}" if people >= 10 else f"{people:.2g}"
        yield (
            "",
            f"{'at least ' if over_unknown else ''}{amount} people overflown per drone delivery "
            f"(they live within {buffer_m(scenario):g} m of its flights)",
        )


def _class_text(scenario: Scenario, summary: Summary) -> str:
    worst = summary["ground_risk_class"]
    if worst is None:
        return f"the class is not computed, as it needs {listed(missing_keys(scenario.drones))}"
    text = (
        "outside the scope of SORA 2.5"
        if worst >= OUTSIDE_SORA
        else f"intrinsic class {worst} under SORA 2.5"
    )
    if (cap := scenario.airspace.max_ground_risk_class) is not None:
        text += f", with a cap of {cap}"
    counts = [
        f"{count:,} {'in ' if int(each) < OUTSIDE_SORA else ''}{class_name(int(each))}"
        for each, count in summary["flights_by_risk_class"].items()
    ]
    return f"{text}; flights: {', '.join(counts)}"
