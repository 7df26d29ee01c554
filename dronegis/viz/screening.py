"""What the saved map and the live page say about population, ground risk and noise."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from dronegis.english import counted, listed
from dronegis.geo.ground_risk.sora import OUTSIDE_SORA, SCREENING, buffer_m, class_name, missing_keys
from dronegis.results.noise.text import SPREADING_LAW
from dronegis.viz.panel import Figure
from dronegis.viz.shaded_areas import area_text

if TYPE_CHECKING:
    from dronegis.results import Run
    from dronegis.results.summary import Summary
    from dronegis.scenario import Scenario
    from dronegis.viz.packing import Json


@dataclass(frozen=True)
class ScreeningTexts:
    """The sentences under each legend, and the caveat under the figures. A text is empty if it does not apply."""

    caveat: str
    population: list[str]
    risk: list[str]
    noise: list[str]
    exposed: list[list[str]]
    """A table of who and what is above each noise threshold. Its first row holds the headings."""


def figures(summary: Summary) -> list[Figure]:
    """The ground risk class and the highest noise level, as far as the run has them."""
    found = [_risk_figure(summary), _noise_figure(summary)]
    return [figure for figure in found if figure]


def panel_texts(run: Run) -> ScreeningTexts:
    """Write the texts of a run's map."""
    summary, scenario = run.summary, run.scenario
    has_class, has_noise = (summary.get(key) is not None for key in ("ground_risk_class", "noise_dnl_max"))
    return ScreeningTexts(
        caveat=SCREENING if figures(summary) or "cause" in run.zones else "",
        population=[] if run.population is None else list(_population_hints(scenario, summary)),
        risk=list(_risk_hints(scenario, summary)) if has_class else [],
        noise=list(_noise_hints(summary)) if has_noise else [],
        exposed=_exposed(summary) if has_noise else [],
    )


def loudest_place(summary: Summary) -> Json | None:
    """The position and the label of the marker on the noise map."""
    if summary.get("noise_dnl_max") is None:
        return None
    label = f"Loudest place: {summary['noise_dnl_max']:.1f} dB"
    return {"lon": summary["noise_max_lon"], "lat": summary["noise_max_lat"], "label": label}


def _risk_figure(summary: Summary) -> Figure | None:
    risk_class, overflown = summary.get("ground_risk_class"), summary.get("people_overflown_per_delivery")
    people = f"{'Estimated people' if summary.get('population_is_estimate') else 'People'} overflown"
    if risk_class is None:
        return None if overflown is None else Figure(people, f"{overflown:,.0f}", detail="per drone delivery")
    known_class = summary["ground_risk_class_known"]
    if known_class is None:
        detail = "worst case: population unknown"
    elif known_class != risk_class:
        detail = f"worst case; {class_name(known_class)} where the population is known"
    elif summary["population_is_estimate"]:
        detail = "SORA 2.5, from an estimated population"
    else:
        detail = "SORA 2.5, intrinsic"
    value, unit = ("Outside", "SORA") if risk_class >= OUTSIDE_SORA else (str(risk_class), "")
    return Figure("Ground risk class", value, unit, detail)


def _noise_figure(summary: Summary) -> Figure | None:
    level_db = summary.get("noise_dnl_max")
    return None if level_db is None else Figure("Loudest place", f"{level_db:.1f}", "dB", "day-night level")


def _population_hints(scenario: Scenario, summary: Summary) -> Iterator[str]:
    total = f"{summary['population']:,.0f} people"
    if summary["population_is_estimate"]:
        yield f"An estimate: {total} are shared among the buildings by use, footprint and floors."
        yield "It puts nobody on the land that has no colour."
    else:
        yield f"The population file has {total} in and around the area."
        yield "Inside the area, land without a colour has no residents."
    if missing := missing_keys(scenario.drones):
        yield f"Flights have no ground risk class without {listed(missing)}."


def _risk_hints(scenario: Scenario, summary: Summary) -> Iterator[str]:
    yield (
        f"The class follows from the drone's size and top speed, and the densest place within "
        f"{buffer_m(scenario):g} m of the flight (SORA 2.5, before mitigations)."
    )
    if summary["flights_over_unknown"]:
        yield "Worst case: the flight passes land of unknown population, which counts as the densest."
    if (overflown := summary["people_overflown_per_delivery"]) is not None:
        at_least = "at least " if summary["flights_over_unknown"] else ""
        estimate = " (an estimate)" if summary["population_is_estimate"] else ""
        yield f"The flights pass over {at_least}{overflown:,.0f} residents per drone delivery{estimate}."


def _noise_hints(summary: Summary) -> Iterator[str]:
    days = round(summary["noise_days"], 1)
    yield f"{SPREADING_LAW} Land without a colour is below 30 dB."
    if days > 1:
        yield f"The level is the mean of {days:g} days."
    if summary["noise_people_above"] is None and (homes := summary["noise_unmapped_homes"]):
        yield f"The map lacks buildings for an estimated {counted(homes, 'home')} above 45 dB."
    if unknown_km2 := summary["noise_unknown_km2"]:
        yield f"Not counted: {area_text(unknown_km2)} above 45 dB whose population is unknown."


def _exposed(summary: Summary) -> list[list[str]]:
    """Buildings are counted only if the people are not known, because a map may lack most of its buildings."""
    heading, counts = "Mapped buildings", summary["noise_buildings_above"]
    if summary["noise_people_above"] is not None:
        heading = "People (estimate)" if summary["population_is_estimate"] else "People"
        counts = summary["noise_people_above"]
    rows = [
        [f"{limit_db} dB", *([f"{counts[limit_db]:,}"] if counts else []), area_text(km2)]
        for limit_db, km2 in summary["noise_km2_above"].items()
    ]
    return [["Above", *([heading] if counts else []), "Area"], *rows]
