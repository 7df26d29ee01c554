"""A run small enough to follow by hand, and a way to look at its page.

A drone leaves the depot at 08:01 and flies due east to order "a". A truck drives north and then east to
order "b". Order "c" is too heavy for either.
"""

from math import nan
from types import SimpleNamespace

import geopandas as gpd
import pandas as pd
import pytest
from shapely import LineString, Point, box

from dronegis.results.older_runs import completed
from dronegis.results.weather_table import no_weather
from dronegis.scenario import Costs
from dronegis.viz import draw_map

DEPOT, A, CORNER, B, C = (25.0, 60.0), (25.02, 60.0), (25.0, 60.006), (25.012, 60.006), (25.015, 59.997)


def table(columns, *rows):
    frame = pd.DataFrame(list(rows), columns=[*columns.split(), "geometry"])
    return gpd.GeoDataFrame(frame, geometry="geometry", crs=4326)


def standing(place):
    return LineString([place, place])


@pytest.fixture
def run():
    area = box(24.995, 59.994, 25.025, 60.009)
    tables = completed(plain_tables(area)) | {"weather": no_weather()}
    return SimpleNamespace(
        title="Testville",
        input_reports=(),
        has_map=True,
        **dict.fromkeys(("terrain", "population", "flights", "noise")),
        scenario=SimpleNamespace(
            seed=1,
            area=SimpleNamespace(random_distances=None),
            demand=SimpleNamespace(start_hour=8),
            dispatch=SimpleNamespace(policy="fjw-delta"),
            drones=SimpleNamespace(battery_wh=200, preset=None),
            trucks=SimpleNamespace(preset=None),
            costs=Costs(),
        ),
        summary={
            **{
                "orders": 3,
                "delivered": 2,
                "undelivered": 1,
                "pending": 0,
                "on_time": 1,
                "on_time_share": 1 / 3,
            },
            **{"delivery_min_mean": 12.5, "delivery_min_p95": 19.25, "cost": 9.0, "cost_per_delivery": 4.5},
            **{"delivered_by_drone": 1, "drone_km": 2.2, "drone_utilisation": 0.4},
            **{"delivered_by_truck": 1, "truck_km": 1.3, "truck_utilisation": 0.5},
        },
        **tables,
    )


def plain_tables(area):
    return {
        "orders": table(
            "order_id weight_kg placed_min deadline_min loaded_min delivered_min delivery_min "
            "vehicle_id kind depot_id status reason",
            ("a", 1.5, 1, 31, 1, 6, 5, "drone-1", "drone", "depot-1", "delivered", "", Point(A)),
            ("b", 12, 2, 20, 10, 22, 20, "truck-1", "truck", "depot-1", "delivered", "", Point(B)),
            ("c", 900, 3, nan, nan, nan, nan, "", "", "", "undelivered", "too heavy", Point(C)),
        ),
        "legs": table(
            "vehicle_id activity start_min end_min load_kg battery_start_wh battery_end_wh order_id",
            ("drone-1", "fly", 1, 5, 1.5, 200, 120, "a", LineString([DEPOT, A])),
            ("drone-1", "deliver", 5, 6, 1.5, 120, 110, "a", standing(A)),
            ("truck-1", "drive", 10, 18, 12, nan, nan, "b", LineString([DEPOT, CORNER, B])),
            ("drone-1", "fly", 6, 10, 0, 110, 40, "", LineString([A, DEPOT])),
            ("truck-1", "deliver", 18, 22, 12, nan, nan, "b", standing(B)),
        ),
        "vehicles": table(
            "vehicle_id kind truck_id",
            ("drone-1", "drone", "", Point(DEPOT)),
            ("drone-2", "drone", "", Point(DEPOT)),
            ("truck-1", "truck", "", Point(DEPOT)),
        ),
        "depots": table("depot_id name orders", ("depot-1", "Harbour", 2, Point(DEPOT))),
        "zones": table("name"),
        "cells": table("depot_id", ("depot-1", area)),
        "area": table("", (area,)),
        "streets": table(
            "highway name",
            ("primary", "North Road", LineString([DEPOT, CORNER])),
            ("primary", "North Road", LineString([CORNER, DEPOT])),
            ("residential", None, LineString([CORNER, B])),
        ),
        "buildings": table("", (box(25.004, 60.002, 25.005, 60.003),)),
        "water": table(
            "", (box(25.0, 59.995, 25.008, 59.999).difference(box(25.003, 59.996, 25.005, 59.998)),)
        ),
        "parks": table("", (box(25.015, 60.002, 25.02, 60.004),)),
    }


class MapPage:
    """A saved map in the browser. Places are found by Leaflet's own projection, not by the page's."""

    def __init__(self, page):
        self.page = page

    def pixel(self, lon, lat):
        return self.page.evaluate(
            """([lon, lat]) => {
                const { left, top } = dronegis.map.getContainer().getBoundingClientRect();
                const { x, y } = dronegis.map.latLngToContainerPoint([lat, lon]);
                return [left + x, top + y];
            }""",
            [lon, lat],
        )

    def colour(self, canvas, lon, lat):
        """What one canvas shows at a place, as "#rrggbb", or None where it is blank."""
        *rgb, alpha = self.page.locator(f"[data-canvas={canvas}]").evaluate(
            """(canvas, [x, y]) => {
                const { left, top } = canvas.getBoundingClientRect();
                return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
            }""",
            self.pixel(lon, lat),
        )
        return f"#{bytes(rgb).hex()}" if alpha else None

    def picture(self):
        return self.page.locator("[data-canvas]").evaluate_all("all => all.map((one) => one.toDataURL())")

    def popup(self, lon, lat):
        """The words of the popup that a click at a place opens."""
        self.page.evaluate("void dronegis.map.closePopup()")
        self.page.locator(".leaflet-popup").wait_for(state="detached")
        self.page.mouse.click(*self.pixel(lon, lat))
        return " ".join(self.page.locator(".leaflet-popup-content").inner_text().split())

    def seek(self, minute):
        self.page.get_by_label("Time of day").fill(str(minute))

    def text(self, selector="body"):
        return " ".join(self.page.locator(selector).inner_text().split())


@pytest.fixture
def show(open_tab, tmp_path):
    """Opens a run, or a map already drawn, from disk."""

    def show(subject, **window):
        path = tmp_path / "map.html"
        (subject if hasattr(subject, "get_root") else draw_map(subject)).save(path)
        return MapPage(open_tab(path.as_uri(), **window).page)

    return show
