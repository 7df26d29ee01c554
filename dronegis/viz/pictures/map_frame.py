"""The part of a picture that shows the map: its projection, base map, depots, scale bar and credit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from dronegis.arrays import Floats
from dronegis.palette import COLOURS, STREET_STYLES, street_class
from dronegis.viz.base_layers import BaseLayers
from dronegis.viz.basemap import kilometre_lines
from dronegis.viz.deliveries import used_pickups
from dronegis.viz.hill_shading import run_hill_shading
from dronegis.viz.packing import single_parts
from dronegis.viz.pictures import symbols
from dronegis.viz.pictures.sheet import SMALL_PT, Box, Key, Sheet
from dronegis.viz.pictures.text import MM_PER_POINT, add_text, wrapped
from dronegis.viz.shaded_areas import closed_areas

if TYPE_CHECKING:
    from dronegis.results import Run

CREDIT = "© OpenStreetMap contributors (openstreetmap.org/copyright)"
_MARGIN = 1.08
_MAX_NAMED_DEPOTS = 12
_HALO = [withStroke(linewidth=2, foreground="white")]


class MapFrame:
    """A map of a run in a box of a sheet. What is drawn later lies on top.

    Its coordinates are metres east and north in the Mercator projection, with true scale at the area's centre.
    """

    def __init__(self, sheet: Sheet, box: Box, run: Run) -> None:
        self.run, self.box, self.base = run, box, BaseLayers.of_run(run)
        self.grid = self.base.grid
        self.axes = sheet.add_plot(box)
        self.axes.set_facecolor(COLOURS["outside"])
        layers = (run.area, run.depots, run.orders, used_pickups(run))
        xy = np.vstack([self.xy(layer.geometry) for layer in layers])
        low, high = xy.min(axis=0), xy.max(axis=0)
        size_mm = np.array([box.width, box.height])
        self.m_per_mm = float(_MARGIN * max(*(high - low) / size_mm, 0.01))
        west, south = (low + high - self.m_per_mm * size_mm) / 2
        east, north = (low + high + self.m_per_mm * size_mm) / 2
        self.axes.set(xlim=(west, east), ylim=(south, north))

    def xy(self, geometries: ArrayLike) -> Floats:
        """The coordinates on the map of all points of some geometries, shape (n, 2)."""
        return self.grid.to_metres(shapely.get_coordinates(np.array(geometries, dtype=object)))

    def paths(self, lines: ArrayLike) -> list[Floats]:
        """The coordinates of each line or ring."""
        lines = np.array(lines, dtype=object)
        return np.split(self.xy(lines), shapely.get_num_coordinates(lines).cumsum())[:-1]

    def points(self, xy: Floats, style: symbols.Style) -> Any:
        """Draw a symbol at each position, and return their artist."""
        return self.axes.plot(*xy.T, zorder=1, **style)[0]

    def lines(self, lines: ArrayLike, **style: Any) -> None:
        """Draw lines that are in longitude and latitude."""
        paths = self.paths(single_parts(lines, 1))
        self.axes.add_collection(LineCollection(paths, zorder=1, joinstyle="round", **style), autolim=False)

    def polygons(self, polygons: ArrayLike, colour: str, **style: Any) -> PolyCollection:
        """Fill polygons that are in longitude and latitude, and return their artist."""
        paths = [self._outline(each) for each in self._rings_by_polygon(polygons)]
        collection = PolyCollection([], zorder=1, **{"facecolor": colour, "linewidth": 0, **style})
        codes: list[Any] = [path.codes for path in paths]
        collection.set_verts_and_codes([path.vertices for path in paths], codes)
        self.axes.add_collection(collection, autolim=False)
        return collection

    def draw_base(self, with_hills: bool) -> None:
        """Draw the land, parks, water, buildings, hills and streets."""
        base = self.base
        self.polygons(base.area.geometry, COLOURS["land"], edgecolor=COLOURS["kerb"], linewidth=0.5)
        cover: list[Artist] = [
            self.polygons(layer.geometry, COLOURS[colour])
            for layer, colour in ((base.parks, "park"), (base.water, "water"), (base.buildings, "building"))
        ]
        if with_hills and (hills := run_hill_shading(self.run)):
            (west, south), (east, north) = self.grid.to_metres(np.reshape(hills.bounds, (2, 2)))
            extent = (west, east, south, north)
            cover.append(
                self.axes.imshow(hills.rgba, extent=extent, aspect="auto", interpolation="bilinear", zorder=1)
            )
        area = self._outline([ring for rings in self._rings_by_polygon(base.area.geometry) for ring in rings])
        for artist in cover:
            artist.set_clip_path(PathPatch(area, transform=self.axes.transData))
        if base.is_to_scale and not base.has_map:
            self.lines(kilometre_lines(*base.area.total_bounds), color=COLOURS["kerb"], linewidth=0.5)
        self._draw_streets()

    def draw_zones(self) -> None:
        """Draw the no-fly zones, and the areas that a cap on the ground risk closes."""
        self.polygons(
            self.base.zones.geometry, COLOURS["zone_fill"], edgecolor=COLOURS["zone"], linewidth=0.7
        )
        for area in closed_areas(self.run.zones, self.run.area):
            self.polygons(
                area.polygons, area.colour + "30", edgecolor=area.colour + "a0", linewidth=0.6, hatch="////"
            )

    def draw_sites(self, size_pt: float = 11) -> None:
        """Draw the pickups, and the depots with their numbers and names."""
        depots, pickups = self.run.depots, used_pickups(self.run)
        self.points(
            self.xy(pickups.geometry), symbols.pickup(size_pt * (0.55 if len(pickups) < 100 else 0.3))
        )
        is_few = len(depots) <= _MAX_NAMED_DEPOTS
        size_pt *= 1 if is_few else 0.8
        rows = zip(self.xy(depots.geometry), depots["role"] == "hub", depots["name"].fillna(""), strict=True)
        for number, ((x, y), is_hub, name) in enumerate(rows, start=1):
            self.points(np.array([[x, y]]), symbols.depot(is_hub, size_pt))
            colour = COLOURS["ink"] if is_hub else "white"
            digits_pt = size_pt * (0.62 if number < 10 else 0.5)
            add_text(self.axes, x, y, str(number), digits_pt, True, color=colour, ha="center", zorder=1)
            if is_few and name.lower().replace("-", " ") != f"depot {number}":
                below = y - (size_pt / 2 + 5) * MM_PER_POINT * self.m_per_mm
                for line in wrapped(name, 40, SMALL_PT, True, max_lines=1):
                    style = {"ha": "center", "path_effects": _HALO, "clip_on": True}
                    add_text(self.axes, x, below, line, SMALL_PT, True, **style)

    def draw_scale_and_credit(self) -> None:
        """Draw the scale bar if positions have a meaning, and the credit if the map is of a real place."""
        (west, east), south, mm = self.axes.get_xlim(), self.axes.get_ylim()[0], self.m_per_mm
        is_narrow = self.box.width < 120
        if self.base.is_to_scale:
            length_m = round_length_m(mm * min(self.box.width / 5, 35))
            x, y = west + 4 * mm, south + (6 if is_narrow else 4) * mm
            xs, ys = [x, x, x + length_m, x + length_m], [y + 1.2 * mm, y, y, y + 1.2 * mm]
            self.axes.plot(xs, ys, color=COLOURS["ink"], linewidth=0.8, gid="scale bar")
            label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
            add_text(self.axes, x + length_m / 2, y + 2.2 * mm, label, 7, ha="center", path_effects=_HALO)
        if self.base.has_map:
            label_box = {"facecolor": "#ffffffcc", "linewidth": 0, "pad": 1.5}
            style: symbols.Style = {"color": COLOURS["muted"], "ha": "right", "bbox": label_box}
            add_text(self.axes, east - mm, south + 1.8 * mm, CREDIT, 6, **style)

    def _draw_streets(self) -> None:
        streets = self.base.streets
        classes = np.array([street_class(str(highway)) for highway in streets["highway"]])
        widths_pt = [
            max(style.width_m / self.m_per_mm / MM_PER_POINT, 0.35 * style.min_px) for style in STREET_STYLES
        ]
        # A street that is too thin to have an outline is a single grey line.
        for is_outline in (True, False):
            for index, width_pt in enumerate(widths_pt):
                lines, is_wide = np.array(streets.geometry)[classes == index], width_pt >= 0.9
                if is_outline or is_wide:
                    colour = COLOURS["kerb" if is_outline else "street"]
                    width_pt += 0.6 if is_outline and is_wide else 0
                    self.lines(lines, color=colour, linewidth=width_pt, capstyle="round")

    def _rings_by_polygon(self, polygons: ArrayLike) -> list[list[Floats]]:
        """Holes run against their outline, which is how matplotlib knows to leave them empty."""
        parts = shapely.orient_polygons(single_parts(polygons, 2))
        rings, owners = shapely.get_rings(parts, return_index=True)
        grouped: list[list[Floats]] = [[] for _ in parts]
        for owner, ring in zip(owners.tolist(), self.paths(rings), strict=True):
            grouped[owner].append(ring)
        return grouped

    @staticmethod
    def _outline(rings: list[Floats]) -> Path:
        paths = [Path(ring, closed=True) for ring in rings]
        return paths[0] if len(paths) == 1 else Path.make_compound_path(*paths)


def round_length_m(at_most_m: float) -> float:
    """The longest of 1, 2 or 5 times a power of ten that is no longer than a limit."""
    power = 10 ** np.floor(np.log10(at_most_m))
    return float(max(factor * power for factor in (1, 2, 5) if factor * power <= at_most_m))


def site_keys(run: Run) -> list[Key]:
    """The legend of `draw_sites`."""
    has_hubs = (run.depots["role"] == "hub").any()
    keys = [Key("Warehouse" if has_hubs else "Depot", symbols.depot(is_hub=False))]
    if has_hubs:
        keys.append(Key("Hub", symbols.depot(is_hub=True)))
    if len(used_pickups(run)):
        keys.append(Key("Pickup", symbols.pickup()))
    return keys


def zone_keys(run: Run) -> list[Key]:
    """The legend of `draw_zones`."""
    keys = [
        Key(f"Closed for {area.label.lower()}", symbols.swatch(area.colour + "30", area.colour))
        for area in closed_areas(run.zones, run.area)
    ]
    if len(BaseLayers.of_run(run).zones):
        keys.append(Key("No-fly zone", symbols.swatch(COLOURS["zone_fill"], COLOURS["zone"])))
    return keys
