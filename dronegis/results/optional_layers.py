"""The layers of a run that exist only if their inputs do, and the figures of the summary that come with them."""

from collections.abc import Callable

import geopandas as gpd

from dronegis.journal import Record
from dronegis.results.noise.report import noise_results
from dronegis.results.risk import layers as risk_layers
from dronegis.results.risk.ground_risk import risk_figures
from dronegis.results.summary import Summary

LayerResult = tuple[gpd.GeoDataFrame | None, Summary]
"""A table in longitude and latitude, and its keys of the summary. The table and each figure are None without inputs."""


def _population(record: Record) -> LayerResult:
    return risk_layers.population(record), risk_layers.population_figures(record)


def _flights(record: Record) -> LayerResult:
    table = risk_layers.flights(record)
    return table, risk_figures(record, table)


OPTIONAL_LAYERS: dict[str, Callable[[Record], LayerResult]] = {
    "population": _population,
    "flights": _flights,
    "noise": noise_results,
}


def optional_results(record: Record) -> tuple[dict[str, gpd.GeoDataFrame], Summary]:
    """Build the optional layers whose inputs exist, and the figures of all of them.

    This can take seconds, so it is no part of `summarise`, which every run of a sweep or a plan calls.
    """
    tables = {}
    figures: Summary = {}
    for name, build in OPTIONAL_LAYERS.items():
        table, layer_figures = build(record)
        figures |= layer_figures
        if table is not None:
            tables[name] = table
    return tables, figures
