"""Write the tables of a run as a GeoPackage, and read them back."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from dronegis.errors import InputError
from dronegis.results.older_runs import LATER_LAYERS, completed
from dronegis.results.optional_layers import OPTIONAL_LAYERS
from dronegis.results.summary import Summary
from dronegis.results.tables import LAYERS
from dronegis.results.weather_table import no_weather
from dronegis.scenario import Scenario


def write_geopackage(path: Path, scenario: Scenario, layers: Mapping[str, gpd.GeoDataFrame]) -> None:
    """Write each table as a layer of a new file. A failure is raised as an OSError."""
    try:
        for name, table in layers.items():
            pyogrio.write_dataframe(table, path, layer=name, driver="GPKG")
    except (DataLayerError, DataSourceError) as error:
        raise OSError(f"{path.name}: {error}") from error


def read_geopackage(path: Path, scenario: Scenario, summary: Summary) -> dict[str, gpd.GeoDataFrame]:
    """Read the tables of a saved run. Those of an older run get the shape of today's."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL warns before it rejects a file
            saved = pyogrio.list_layers(path)[:, 0]
            is_older = "days" not in summary and "days" not in saved
            layers = {} if "weather" in saved or scenario.weather.file else {"weather": no_weather()}
            names = [name for name in LAYERS if not (name in layers or (is_older and name in LATER_LAYERS))]
            names += [name for name in OPTIONAL_LAYERS if name in saved]
            layers |= {name: pyogrio.read_dataframe(path, layer=name) for name in names}
    except (DataLayerError, DataSourceError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
    return completed(layers) if is_older else layers
