"""The noise of a run in words."""

from collections.abc import Iterator

from dronegis.english import counted
from dronegis.results.summary import Summary
from dronegis.scenario import Scenario

SPREADING_LAW = (
    "Sound spreads spherically (6 dB less at twice the distance), with no absorption or shielding."
)


def noise_lines(scenario: Scenario, summary: Summary) -> Iterator[tuple[str, str]]:
    """Labelled lines for the terminal. There are none if the noise was not estimated."""
    if summary.get("noise_dnl_max") is None:
        return
    days = round(summary["noise_days"], 1)
    yield (
        "Noise",
        f"day-night level up to {summary['noise_dnl_max']:.1f} dB, at longitude {summary['noise_max_lon']:.5f}, "
        f"latitude {summary['noise_max_lat']:.5f} "
        f"({'all flights count as one day' if days == 1 else f'the mean of {days:g} days'})",
    )
    if summary["noise_people_above"] is not None:
        label = "people (an estimate)" if summary.get("population_is_estimate") else "people"
        yield "", _by_threshold(label, summary["noise_people_above"], ",")
        if summary["noise_unknown_km2"]:
            yield (
                "",
                f"not counted: {summary['noise_unknown_km2']:,g} km² above 45 dB with unknown population",
            )
    if summary["noise_buildings_above"] is not None:
        yield "", _by_threshold("mapped buildings", summary["noise_buildings_above"], ",")
    if homes := summary["noise_unmapped_homes"]:
        yield "", f"the map lacks buildings for an estimated {counted(homes, 'home')} above 45 dB"
    yield "", _by_threshold("km²", summary["noise_km2_above"], ",.3f")
    for (lon, lat), level_db in zip(
        scenario.impact.noise_places, summary["noise_dnl_at_places"] or (), strict=False
    ):
        level = (
            "far outside the area; check impact.noise_places" if level_db is None else f"{level_db:.1f} dB"
        )
        yield "", f"longitude {lon:.5f}, latitude {lat:.5f}: {level}"
    yield "", SPREADING_LAW
    if scenario.drones.noise_hover_db is None:
        yield "", "A hover is taken to be as loud as the cruise. If it is louder, set drones.noise_hover_db."


def _by_threshold(label: str, amounts: dict[str, float], number_format: str) -> str:
    parts = [f"{amount:{number_format}} above {limit_db} dB" for limit_db, amount in amounts.items()]
    return f"{label}: {', '.join(parts)}"
