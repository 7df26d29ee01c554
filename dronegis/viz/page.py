"""Assemble a map page from its template, styles and scripts in `assets/`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import folium
import jinja2

from dronegis.palette import COLOURS
from dronegis.viz.base_layers import BaseLayers
from dronegis.viz.basemap import pack_base_map
from dronegis.viz.offline import OfflineMap, Overlay, asset, script_json
from dronegis.viz.packing import Json

_SHARED_SCRIPTS = ("unpack", "canvas_layer", "basemap")


@dataclass(frozen=True)
class PageTemplate:
    """The files of one kind of map page. The scripts of the base map are added to every page."""

    template: str
    """The Jinja template, which defines the macros `head` and `body`."""
    styles: tuple[str, ...]
    scripts: tuple[str, ...]
    function: str
    """The function in those scripts that is called with the Leaflet map and the data."""

    def draw(
        self,
        base_layers: BaseLayers,
        data: Json,
        fields: Mapping[str, object],
        tiles: folium.TileLayer | None = None,
    ) -> folium.Map:
        """Draw the page on the given background layers. The scripts receive `data`, and the template `fields`."""
        grid = base_layers.grid
        base_map, thinned_layers = pack_base_map(base_layers)
        data = {
            "grid": grid.describe(),
            "hasMap": base_layers.has_map,
            "isToScale": base_layers.is_to_scale,
            "colours": COLOURS,
            "base": base_map,
            **data,
        }
        template = jinja2.Template(asset(self.template), autoescape=True, undefined=jinja2.StrictUndefined)
        parts: Any = template.make_module({"colours": COLOURS, "thinned_layers": thinned_layers, **fields})
        head = f"{parts.head()}<style>{''.join(map(asset, self.styles))}</style>"
        scripts = (*_SHARED_SCRIPTS, *self.scripts)
        city_map = OfflineMap(
            location=(grid.lat, grid.lon), tiles=tiles, zoom_control=False, zoom_snap=0.1, font_size="13px"
        )
        city_map.add_child(Overlay(scripts, self.function, head, str(parts.body()), script_json(data)))
        return city_map
