"""The result of simulating a scenario."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import Self

import geopandas as gpd

from dronegis.files.reading_report import ReadingReport
from dronegis.geo import Projection
from dronegis.geo.loading import plain_projection
from dronegis.journal import Record
from dronegis.results import folder as run_folder
from dronegis.results.audit import Violation, audit
from dronegis.results.optional_layers import OPTIONAL_LAYERS, optional_results
from dronegis.results.service_text import service_by_group
from dronegis.results.summary import Summary, summarise
from dronegis.results.tables import LAYERS
from dronegis.results.terrain import RunTerrain, terrain_figures
from dronegis.results.text import describe
from dronegis.scenario import Scenario

MapWriter = Callable[["Run", Path], None]


def _layer(name: str, meaning: str) -> "cached_property[gpd.GeoDataFrame]":
    table = cached_property(lambda run: run._read_layer(name))
    table.__doc__ = meaning
    return table


class Run:
    """The results of one simulation: its scenario, a summary, and tables.

    `dronegis.simulate`, `dronegis.run_of` and `dronegis.load_run` return one. `print(run)` shows the main
    figures. Each table is a GeoDataFrame in longitude and latitude (EPSG:4326), and is built when it is first
    used. The name of a column or summary key includes its unit. Times of events are minutes from the start of
    the run. docs/reference/results.md defines every key and column.

    Args:
        scenario: The scenario that was simulated.
        summary: The figures of the run.
        read_layer: Returns the table of a given name.
        write_map: Writes the map of a run to a path. Without it, `save` writes no map.
        input_reports: How each of the user's files was read.
        optional_layers: The tables `population`, `flights` and `noise` by name, as far as the run has them.
        terrain: The terrain that the run used, if any.

    Attributes:
        scenario: The `Scenario` that was simulated.
        summary: A dictionary of figures, such as `delivered`, `delivery_min_mean`, `on_time_share`,
            `drone_km`, `energy_kwh` and `cost_per_delivery`. A figure that does not exist is None.
        input_reports: How each of your files was read. Print one to see it. Its `skipped` lists every row or
            zone that was left out.
        population: One row for each square cell, with its people. It is None if the scenario has no population.
        flights: One row for each flight, with its ground risk. It is None if the scenario has no population.
        noise: One row for each 5 dB band of the day-night level, with its area, people and buildings. It is None
            without `drones.noise_sel_db`, or if no drone flew.
        terrain: The terrain, or None without `area.elevation`. `terrain.height_m(lonlat)` gives the height of the
            ground above sea level in metres, for positions of shape (n, 2).
    """

    orders = _layer("orders", "One row for each order: its place, weight, times, vehicle and status.")
    legs = _layer("legs", "One row for each activity of a vehicle, with its times, distance and charge.")
    vehicles = _layer("vehicles", "One row for each vehicle, at the place where it started.")
    depots = _layer("depots", "One row for each depot, with its orders and the use of its chargers.")
    batteries = _layer("batteries", "One row for each period that a spare battery spent at a depot.")
    incidents = _layer("incidents", "One row for each time a drone turned back, had to land or broke down.")
    carries = _layer("carries", "One row for each parcel that a vehicle brought back or gave to its drone.")
    pickups = _layer("pickups", "One row for each place where orders are collected, with their service.")
    transfers = _layer("transfers", "One row for each parcel that a feeder van took to a hub.")
    feeder_legs = _layer("feeder_legs", "One row for each activity of a feeder van, like `legs`.")
    days = _layer("days", "One row for each working day, with its hours, service, distance and cost.")
    weather = _layer(
        "weather", "One row for each hour of the run, with its weather. It is empty in still air."
    )
    travel = _layer("travel", "The rows of `trucks.travel_table` that the trucks drove.")
    cells = _layer("cells", "For each depot, the part of the area nearest to it (its Voronoi cell).")
    zones = _layer("zones", "The no-fly zones that drones had to avoid, with their buffer.")
    area = _layer("area", "The service area.")
    streets = _layer("streets", "The streets that trucks can use.")
    buildings = _layer("buildings", "The city's buildings, with the number of flights that passed each.")
    water = _layer("water", "The city's sea, lakes and rivers, for the map.")
    parks = _layer("parks", "The city's parks, for the map.")

    def __init__(
        self,
        scenario: Scenario,
        summary: Summary,
        read_layer: Callable[[str], gpd.GeoDataFrame],
        write_map: MapWriter | None = None,
        input_reports: Sequence[ReadingReport] = (),
        *,
        optional_layers: Mapping[str, gpd.GeoDataFrame] | None = None,
        terrain: RunTerrain | None = None,
    ) -> None:
        self.input_reports = tuple(input_reports)
        self.scenario = scenario
        self.summary = summary
        self._read_layer = read_layer
        self._write_map = write_map
        optional_layers = optional_layers or {}
        self.population = optional_layers.get("population")
        self.flights = optional_layers.get("flights")
        self.noise = optional_layers.get("noise")
        self.terrain = terrain

    @classmethod
    def from_record(cls, record: Record, write_map: MapWriter | None = None) -> Self:
        """Build a run from a model's record. `dronegis.run_of` does this for a model.

        Args:
            record: The result of `DeliveryModel.record()`.
            write_map: Writes the map of a run to a path. Without it, `save` writes no map.

        Returns:
            The run.
        """
        optional_layers, figures = optional_results(record)
        return cls(
            record.scenario,
            summarise(record) | terrain_figures(record) | figures,
            lambda name: LAYERS[name](record),
            write_map,
            record.input_reports,
            optional_layers=optional_layers,
            terrain=RunTerrain(record.terrain, record.city.projection) if record.terrain else None,
        )

    @classmethod
    def from_folder(cls, folder: Path, write_map: MapWriter | None = None) -> Self:
        """Read a saved run. `dronegis.load_run` does the same, and its run can also write a map.

        Args:
            folder: The folder of the run.
            write_map: Writes the map of a run to a path. Without it, `save` writes no map.

        Returns:
            The run. All its tables are in memory, so the folder may be changed afterwards.

        Raises:
            InputError: If the folder is not a saved run, is damaged, or has the format of a later release.
        """
        scenario, summary, layers = run_folder.read(folder)
        reports = run_folder.read_reports(folder)
        terrain = RunTerrain.read(folder / run_folder.TERRAIN) if scenario.area.elevation else None
        return cls(
            scenario, summary, layers.__getitem__, write_map, reports, optional_layers=layers, terrain=terrain
        )

    @property
    def title(self) -> str:
        """The name of the city."""
        return self.summary["city"]

    @property
    def has_map(self) -> bool:
        """Whether the area is a real place. It is False for a plain square and for a table of distances."""
        return self.scenario.area.has_map

    @cached_property
    def projection(self) -> Projection:
        """Converts between longitude and latitude and local coordinates in metres."""
        if not self.has_map:
            return plain_projection(self.scenario.area)
        west, south, east, north = self.area.total_bounds.tolist()
        return Projection((west + east) / 2, (south + north) / 2)

    def audit(self) -> list[Violation]:
        """Check that the run obeys its scenario, using only its tables and summary.

        Returns:
            Every `Violation` of a rule. The list is empty if the run passes.

        Raises:
            InputError: If a table lacks a column, or the summary lacks a figure, that the audit needs.
        """
        return audit(self)

    def save(self, folder: str | Path) -> Path:
        """Write scenario.toml, summary.json, orders.csv, run.gpkg (all tables) and map.html to a folder.

        If the run read files of yours, input-report.txt says how. The subfolder `inputs` holds copies of them, so
        that scenario.toml gives the same run on another machine. If it has a terrain, terrain.npz holds it. The
        folder is written completely or not at all.

        Args:
            folder: A new or empty folder, or the folder of an earlier run. The earlier run is replaced, and any
                other files in its folder are kept.

        Returns:
            The path of the folder. If a file there is locked, the run is saved in a new folder beside it.

        Raises:
            InputError: If the folder holds files but no run, or cannot be written.
        """
        layers = {name: getattr(self, name) for name in LAYERS}
        layers |= {name: table for name in OPTIONAL_LAYERS if (table := getattr(self, name)) is not None}
        write_map = partial(self._write_map, self) if self._write_map else None
        return run_folder.write(
            Path(folder), self.scenario, self.summary, layers, self.terrain, self.input_reports, write_map
        )

    def __str__(self) -> str:
        return describe(self.scenario, self.summary, service_by_group(self))

    def __repr__(self) -> str:
        return "<Run in {city}: {delivered:,} of {orders:,} orders delivered>".format_map(self.summary)
