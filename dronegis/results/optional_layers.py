"""The layers of a run that exist only if their inputs do, and the figures of the summary that come from them."""

from collections.abc import Callable
from typing import NamedTuple

import geopandas as gpd

from dronegis.journal import Record
from dronegis.results import risk_layers
from dronegis.results.ground_risk import risk_figures
from dronegis.results.noise.report import noise_results
from dronegis.results.summary import Summary


class OptionalLayer(NamedTuple):
    """How to make one layer.

    Attributes:
        table: Builds the table in longitude and latitude, or returns None if an input is missing.
        figures: Gives keys of the summary from the record and that table. Without the table, each is None.
    """

    table: Callable[[Record], gpd.GeoDataFrame | None]
    figures: Callable[[Record, gpd.GeoDataFrame | None], Summary]


OPTIONAL_LAYERS: dict[str, OptionalLayer] = {
    "population": OptionalLayer(risk_layers.population, risk_layers.population_figures),
    "flights": OptionalLayer(risk_layers.flights, risk_figures),
}


def optional_results(record: Record) -> tuple[dict[str, gpd.GeoDataFrame], Summary]:
    """Build the optional layers whose inputs exist, and the figures of all of them.

    This can take seconds, so it is no part of `summarise`, which every run of a sweep or a plan calls.
    """
    tables, figures = {}, {}
    for name, layer in OPTIONAL_LAYERS.items():
        table = layer.table(record)
        figures |= layer.figures(record, table)
        if table is not None:
            tables[name] = table
    noise, noise_figures = noise_results(record)  # its figures need more than its table
    if noise is not None:
        tables["noise"] = noise
    return tables, figures | noise_figures
