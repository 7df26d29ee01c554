"""Write the tables of a run as a GeoPackage, and read them back."""

import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from dronegis.errors import InputError
from dronegis.results.geopackage.date_times import date_time_fields, run_start, without_date_times
from dronegis.results.geopackage.geometry_types import GEOMETRY_TYPES, with_one_type, without_promotion
from dronegis.results.geopackage.qml import qml, style_table
from dronegis.results.geopackage.styles import layer_rules
from dronegis.results.older_runs import LATER_LAYERS, completed
from dronegis.results.optional_layers import OPTIONAL_LAYERS
from dronegis.results.summary import Summary
from dronegis.results.tables import LAYERS
from dronegis.results.weather_table import no_weather
from dronegis.scenario import Scenario

_VERSION = "1.2"
"""The version of the format. A QGIS with a GDAL before 3.7 warns about the newest one, which adds nothing we use."""


def write_geopackage(
    path: Path, scenario: Scenario, summary: Summary, layers: Mapping[str, gpd.GeoDataFrame]
) -> None:
    """Write each table as a layer of a new file, with its times and its style. A failure is raised as an OSError."""
    start, styles = run_start(scenario, summary, layers["days"]), {}
    write = partial(pyogrio.write_dataframe, path=path, driver="GPKG", dataset_options={"VERSION": _VERSION})
    try:
        for name, table in layers.items():
            times = date_time_fields(name, table, start)
            table, geometry_type = table.assign(**times), GEOMETRY_TYPES[name]
            if geometry_type is None:
                write(pd.DataFrame(table.drop(columns="geometry")), layer=name)
                continue
            table, declared = with_one_type(table, geometry_type)
            write(table, layer=name, geometry_type=declared, promote_to_multi=declared.startswith("Multi"))
            styles[name] = qml(layer_rules(name, table), geometry_type, list(times))
        write(style_table(styles), layer="layer_styles", layer_options={"FID": "id"})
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
            layers |= {name: _read_layer(path, name) for name in names}
    except (DataLayerError, DataSourceError) as error:
        raise InputError(f"{path} is missing or damaged: {error}") from None
    return completed(layers) if is_older else layers


def _read_layer(path: Path, name: str) -> gpd.GeoDataFrame:
    """Read a layer as the table that it was written from."""
    table = without_date_times(pyogrio.read_dataframe(path, layer=name))
    if geometry_type := GEOMETRY_TYPES[name]:
        return without_promotion(table, geometry_type)
    return gpd.GeoDataFrame(table, geometry=gpd.GeoSeries([None] * len(table)), crs="EPSG:4326")
