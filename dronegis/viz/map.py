"""Draw a run as an interactive map on one HTML page."""

from __future__ import annotations

from typing import TYPE_CHECKING

import folium
import shapely

from dronegis.palette import COLOURS, LOW_CHARGE_SHARE, DeliveryScale
from dronegis.results.text import weather_text
from dronegis.viz import panel, screening
from dronegis.viz.base_layers import BaseLayers
from dronegis.viz.deliveries import pack_depots, pack_fleet, pack_orders, pack_pickups
from dronegis.viz.excerpt import excerpt_of
from dronegis.viz.flights import pack_flights, risk_groups
from dronegis.viz.hill_shading import run_hill_shading
from dronegis.viz.overflights import overflight_layer
from dronegis.viz.packing import TICKS_PER_MIN, Grid, Json
from dronegis.viz.page import PageTemplate
from dronegis.viz.playback import pack_clock, pack_grounded
from dronegis.viz.shaded_areas import closed_areas, noise_areas, pack_areas, population_areas
from dronegis.viz.tiles import Tiles

if TYPE_CHECKING:
    from dronegis.results import Run

_PAGE = PageTemplate(
    template="page.html",
    styles=("page.css",),
    scripts=(
        "fleet",
        "routes",
        "symbols",
        "customers",
        "pickups",
        "popups",
        "flights",
        "themes",
        "tiles",
        "clock",
        "timeline",
        "page",
    ),
    function="showRun",
)


def draw_map(run: Run, *, tiles: str | folium.TileLayer | None = None) -> folium.Map:
    """Draw a run on the map of its city, with a time slider that replays the deliveries.

    Of a very large run, the map shows only the beginning (at most 20,000 orders), and it says so.

    Args:
        run: The result of `dronegis.simulate` or `dronegis.load_run`.
        tiles: The name of a tile provider, a URL with {z}, {x} and {y}, or a `folium.TileLayer`, to show instead
            of the city's own base map. Tiles need a network connection. Without tiles, the page works offline.

    Returns:
        An ordinary `folium.Map`. You can add layers to it, write it with `.save("map.html")`, or show it in
        a notebook.

    Raises:
        InputError: If `tiles` is a text that names no tiles.
    """
    if isinstance(tiles, str):
        tiles = Tiles.named(tiles).folium_layer()
    base_layers, shown = BaseLayers.of_run(run), excerpt_of(run)
    grid = base_layers.grid
    scale = DeliveryScale.fit(run.orders["net_delivery_min"])
    overflights = overflight_layer(run.buildings, grid)
    risk = risk_groups(run.flights)
    areas = {
        "population": [] if run.population is None else population_areas(run.population, run.area),
        "noise": [] if run.noise is None else noise_areas(run.noise),
        "closed": closed_areas(run.zones, run.area),
    }
    data = {
        "clock": pack_clock(run, shown),
        "grounded": pack_grounded(run),
        "ticksPerMin": TICKS_PER_MIN,
        "colours": {**COLOURS, "delivery": scale.colours},
        "lowChargePercent": 100 * LOW_CHARGE_SHARE,
        "overflights": overflights.data,
        "depots": pack_depots(run, grid, with_cells=base_layers.is_to_scale),
        "orders": pack_orders(run, shown, scale, grid),
        "pickups": pack_pickups(run, grid),
        "fleet": pack_fleet(run, shown, grid),
        "flights": pack_flights(run, shown, risk, grid),
        "hills": _pack_hills(run, grid),
        "loudest": screening.loudest_place(run.summary),
        **{name: pack_areas(layer, grid) for name, layer in areas.items()},
    }
    fields = {
        "run": run,
        "subtitle": panel.subtitle(run),
        "days_line": panel.days_line(run),
        "presets_line": panel.presets_line(run),
        "weather_line": weather_text(run.summary),
        "figures": panel.headline_figures(run) + screening.figures(run.summary),
        "fleet": panel.fleet_rows(run),
        "legend": panel.legend_rows(run, scale),
        "time_heading": panel.time_heading(run),
        "time_hint": panel.time_hint(run),
        "source_line": panel.source_line(run),
        "overflights": overflights,
        "areas": areas,
        "risk": risk,
        "screening": screening.panel_texts(run),
        "has_zones": not base_layers.zones.empty,
        "terrain_line": panel.terrain_line(run),
        "excerpt_note": panel.excerpt_note(run, shown),
        "skipped_note": panel.skipped_note(run),
        "is_to_scale": base_layers.is_to_scale,
        "has_tiles": tiles is not None,
    }
    return _PAGE.draw(base_layers, data, fields, tiles)


def _pack_hills(run: Run, grid: Grid) -> Json | None:
    if (picture := run_hill_shading(run)) is None:
        return None
    return {"url": picture.data_url(), "outline": grid.pack([shapely.box(*picture.bounds)])}
