"""An ipyleaflet map. Its layers are created once, and after that only their data is updated."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import ipyleaflet
import ipywidgets
import shapely

from dronegis.geo import City
from dronegis.geo.air.airways import Point
from dronegis.geo.terrain.grid import Terrain
from dronegis.palette import COLOURS
from dronegis.sim import Customer, DeliveryModel, Drone, Truck
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.ui.inspector.inspection import Key, find
from dronegis.ui.map.marks import (
    Mark,
    customer_mark,
    customer_marks,
    feeder_lines,
    fleet_marks,
    pickup_marks,
    plan_lines,
    sortie_lines,
    tag_marks,
    trip_lines,
)
from dronegis.ui.map.placement import mark_at, spread_out
from dronegis.ui.map.shapes import (
    Feature,
    cell_features,
    city_features,
    feature,
    lines,
    outline_features,
    zone_features,
)
from dronegis.viz.hill_shading import hill_shading
from dronegis.viz.tiles import Tiles

_LAYERS = ("city", "cells", "zones", "trips", "plan", "customers", "fleet", "selection", "tags", "outline")
"""The layers from bottom to top. Each has its own Leaflet pane, or the layer redrawn last would be on top."""
_PANES = (_LAYERS[0], "tiles", "hills", *_LAYERS[1:])

_LINE_STYLES: dict[str, dict[str, str]] = {
    "drive": {"color": COLOURS["truck"]},
    "flight": {"color": COLOURS["drone"]},
    "sortie": {"color": COLOURS["drone"], "dashArray": "4 6"},
    "feeder": {"color": COLOURS["feeder"]},
    "parcel": {"color": COLOURS["ink"], "dashArray": "1 6"},
}
_STOPS_AHEAD = 4
_STOPS_AHEAD_OF_ALL_TRUCKS = 24
"""A limit for the whole fleet, because each stop needs a shortest-path search at every step."""

_EQUATOR_M_PER_PX = 156_543.034
"""Web Mercator's scale at zoom 0."""
_WORLD_PX = 256
"""The width of the whole world at zoom 0."""

_ASSUMED_SIZE_PX = (800, 560)
_MARGIN = 1.09
_MAX_ZOOM = 19


class MapView:
    """The map of one city, which can show any model in that city.

    Clicks are received by the map and matched to the nearest mark. A click handler on the mark itself would
    miss the click if a step redrew the mark between the press and the release of the button.
    """

    def __init__(
        self, city: City, network: Literal["drive", "bike"] = "drive", tiles: Tiles | None = None
    ) -> None:
        self.on_click: Callable[[Point], None] = lambda xy: None
        self.marks: list[Mark] = []
        """The agents as they are drawn, from the bottom up."""
        self.depots_xy: list[Point] = []
        """Where the depots of the model are."""
        self._city = city
        self._fleet: list[Mark] = []
        self._customers: list[Mark] = []
        self._selected: Key | None = None
        self._cell_sites: list[Point] = []
        self._zones: object = None
        self._terrain: Terrain | None = None
        self._hills: ipyleaflet.ImageOverlay | None = None
        self._fitted = False

        lon, lat = city.projection.geometry_to_lonlat(city.boundary.envelope.centroid).coords[0]
        self._zoom_0_m_per_px = _EQUATOR_M_PER_PX * math.cos(math.radians(lat))
        self.layers = {
            name: ipyleaflet.GeoJSON(data=_collection([], name), point_style={"radius": 1})
            for name in _LAYERS
        }
        self.widget = ipyleaflet.Map(
            layers=tuple(self.layers.values()),
            panes={name: {"zIndex": 401 + level} for level, name in enumerate(_PANES)},
            center=(lat, lon),
            zoom=self._fitting_zoom(*_ASSUMED_SIZE_PX),
            zoom_snap=0.05,
            max_zoom=_MAX_ZOOM,
            scroll_wheel_zoom=True,
            attribution_control=False,
            layout=ipywidgets.Layout(width="100%", height="100%"),
        )
        if city.table is None:
            self.widget.add(ipyleaflet.ScaleControl(position="bottomleft", imperial=False))
        if tiles:
            # They cover the city's own map, which therefore shows wherever a tile does not arrive.
            self.widget.add(
                ipyleaflet.TileLayer(
                    url=tiles.url, max_zoom=_MAX_ZOOM, max_native_zoom=tiles.max_zoom, pane="tiles"
                )
            )
        self.widget.on_interaction(self._on_mouse)
        self.widget.observe(lambda _: self._draw_marks(), "zoom")
        self.widget.observe(self._fit_once, "pixel_bounds")
        self._draw("city", city_features(city, self.m_per_px, network))

    @property
    def m_per_px(self) -> float:
        """The metres per pixel at the current zoom."""
        return float(self._zoom_0_m_per_px / 2**self.widget.zoom)

    def show(self, model: DeliveryModel, selected: Key | None) -> None:
        """Draw the model as it is now."""
        projection = self._city.projection
        if (depots := [(x, y) for x, y in model.world.depots.xy.tolist()]) != self.depots_xy:
            self.depots_xy = depots
            self.draw_cells(depots)
        if model.airways.zones is not self._zones:
            self._zones = model.airways.zones
            self._draw("zones", zone_features(model.airways.zones, projection))
        if model.world.terrain is not self._terrain:
            self._shade_hills(model.world.terrain)

        agent, customers = find(model, selected), customer_marks(model) + pickup_marks(model)
        vehicle: object = agent
        plan: list[Feature] = []
        if isinstance(agent, Customer):
            if (mark := customer_mark(agent)) not in customers:
                customers.append(mark)
            vehicle = agent.vehicle if agent.status == "pending" else None
            if pickup := agent.order.pickup:
                plan = self._lines({"parcel": [shapely.LineString([pickup.xy, agent.xy])]}, weight=2.5)
        if isinstance(vehicle, Drone | Truck):
            plan += self._plan(vehicle)
        self._draw("plan", plan)
        self._draw("trips", self._trips(model))
        self._draw("tags", self._symbols(tag_marks(model)))
        self._customers, self._fleet, self._selected = customers, fleet_marks(model), selected
        self._draw_marks()

    def draw_cells(self, depots_xy: list[Point]) -> None:
        """Draw the Voronoi cells of depots at these places, which need not be those of the model."""
        if self._city.table is None and depots_xy != self._cell_sites:
            self._cell_sites = depots_xy
            self._draw("cells", cell_features(self._city, depots_xy))

    def draw_outline(self, corners: Sequence[Point]) -> None:
        """Draw the corners and sides of a zone that the user has not finished."""
        self._draw("outline", outline_features(corners, self._city.projection))

    def key_at(self, xy: Point) -> Key | None:
        """Return the key of the agent that is drawn at a point."""
        return mark_at(self.marks, xy, self.m_per_px)

    def shifted(self, xy: Point, east_px: float, south_px: float) -> Point:
        """Return the point that is drawn this many pixels from another, in Web Mercator at the current zoom."""
        lon, lat = self._city.projection.to_lonlat(xy)[0]
        radians_per_px = math.tau / _WORLD_PX / 2**self.widget.zoom
        northing = math.asinh(math.tan(math.radians(lat))) - south_px * radians_per_px
        lon += math.degrees(east_px * radians_per_px)
        return self._to_xy(lon, math.degrees(math.atan(math.sinh(northing))))

    def close(self) -> None:
        """Free the widgets."""
        leaflet = self.widget
        styles = leaflet.layout, leaflet.style, leaflet.default_style, leaflet.dragging_style
        for widget in (leaflet, *leaflet.controls, *leaflet.layers, *styles):
            widget.close()

    def _shade_hills(self, terrain: Terrain | None) -> None:
        if self._hills is not None:
            self.widget.remove(self._hills)
            self._hills.close()
        self._terrain, self._hills = terrain, None
        if terrain is not None:
            picture = hill_shading(terrain, self._city.projection, self._city.boundary)
            west, south, east, north = picture.bounds
            corners = (south, west), (north, east)
            self._hills = ipyleaflet.ImageOverlay(url=picture.data_url(), bounds=corners, pane="hills")
            self.widget.add(self._hills)

    def _plan(self, vehicle: Drone | Truck) -> list[Feature]:
        """Draw the whole remaining plan of one vehicle, in thick lines."""
        if isinstance(vehicle, Drone):
            return self._lines({_kind_of_flight(vehicle): plan_lines(vehicle)}, weight=3.5)
        sorties = self._lines({"sortie": sortie_lines(vehicle)}, weight=1, opacity=0.6)
        return sorties + self._lines({"drive": plan_lines(vehicle)}, weight=3.5)

    def _trips(self, model: DeliveryModel) -> list[Feature]:
        """Draw each drone's current trip, each feeder van's drive, and the path to each truck's next few stops."""
        paths: dict[str, list[shapely.LineString]] = defaultdict(list)
        for truck in model.trucks:
            stops = min(_STOPS_AHEAD, _STOPS_AHEAD_OF_ALL_TRUCKS // len(model.trucks))
            paths["drive"] += plan_lines(truck, stops)
        for feeder in model.feeders:
            paths["feeder"] += feeder_lines(feeder)
        for drone in model.drones:
            paths[_kind_of_flight(drone)] += trip_lines(drone)
        return self._lines(paths, weight=1.8, opacity=0.65 if len(model.drones) <= 50 else 0.3)

    def _lines(self, paths: Mapping[str, list[shapely.LineString]], **style: float) -> list[Feature]:
        return [
            drawn
            for kind, shapes in paths.items()
            for drawn in lines(shapes, self._city.projection, **_LINE_STYLES[kind], **style)
        ]

    def _draw_marks(self) -> None:
        # This also runs after a zoom, so it must not read the model, which another thread may be changing.
        fleet = sorted(spread_out(self._fleet, self.m_per_px), key=_drawing_order)
        customers = sorted(self._customers, key=_drawing_order)
        self.marks = customers + fleet
        self._draw("customers", self._symbols(customers))
        self._draw("fleet", self._symbols(fleet))
        chosen = [mark for mark in self.marks if mark.key == self._selected]
        halos = [Mark(mark.key, mark.xy, "selected", mark.radius_px + 7) for mark in chosen]
        self._draw("selection", self._symbols(halos + chosen))

    def _symbols(self, marks: Sequence[Mark]) -> list[Feature]:
        """Return one feature for each group of marks with the same symbol and size."""
        places = defaultdict(list)
        for mark in marks:
            places[mark.symbol, mark.radius_px].append(mark.xy)
        return [
            feature(
                shapely.multipoints(xy),
                self._city.projection,
                radius=radius_px,
                stroke=False,
                fillOpacity=1,
                fillColor=f"url(#dronegis-{symbol})",
                className=f"dronegis-{symbol.partition('-')[0]}",
            )
            for (symbol, radius_px), xy in places.items()
        ]

    def _draw(self, name: str, features: list[Feature]) -> None:
        layer, data = self.layers[name], _collection(features, name)
        if data != layer.data:
            layer.data = data

    def _on_mouse(self, **event: Any) -> None:
        if event.get("type") == "click":
            lat, lon = event["coordinates"]
            self.on_click(self._to_xy(lon, lat))

    def _to_xy(self, lon: float, lat: float) -> Point:
        x, y = self._city.projection.to_xy((lon, lat))[0].tolist()
        return x, y

    def _fit_once(self, _: object) -> None:
        """Zoom to fit the city, as soon as the browser has reported the size of the map."""
        (left, top), (right, bottom) = self.widget.pixel_bounds
        if not self._fitted and min(left, top) > 0 and right > left and bottom > top:
            self._fitted = True
            self.widget.zoom = self._fitting_zoom(right - left, bottom - top)

    def _fitting_zoom(self, width_px: float, height_px: float) -> float:
        west, south, east, north = self._city.boundary.bounds
        m_per_px = _MARGIN * max((east - west) / width_px, (north - south) / height_px)
        return math.floor(20 * math.log2(self._zoom_0_m_per_px / m_per_px)) / 20


def _kind_of_flight(drone: Drone) -> str:
    return "sortie" if isinstance(drone, CarriedDrone) else "flight"


def _drawing_order(mark: Mark) -> tuple[bool, float, str]:
    """The sort key for drawing: depots and larger marks are on top, and identical symbols are next to each other."""
    return mark.key[0] == "depot", mark.radius_px, mark.symbol


def _collection(features: list[Feature], pane: str) -> Feature:
    for each in features:
        each["properties"]["style"] |= {"pane": pane, "interactive": False}
    return {"type": "FeatureCollection", "features": features}
