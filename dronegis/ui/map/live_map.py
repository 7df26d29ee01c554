"""The live map, as a Solara component."""

from collections.abc import Callable, Sequence
from importlib.resources import files

import jinja2
import solara

from dronegis.geo.depots.sites import is_numbered
from dronegis.palette import COLOURS, DELIVERY_RAMP, LOW_CHARGE_SHARE
from dronegis.sim import DeliveryModel
from dronegis.ui.inspector.chargers import chargers_at
from dronegis.ui.inspector.inspection import Key
from dronegis.ui.map.marks import MAX_PICKUP_COUNT, TAG_PX
from dronegis.ui.map.tools import MapTools
from dronegis.ui.map.view import MapView
from dronegis.ui.workbench import use_workbench
from dronegis.viz.tiles import Tiles

_FILES = files("dronegis.ui.map") / "assets"
_STYLE = (_FILES / "style.css").read_text("utf-8")
_LEGEND = jinja2.Template((_FILES / "legend.html").read_text("utf-8"), autoescape=True)
_TAGS = jinja2.Template((_FILES / "tags.html").read_text("utf-8"), autoescape=True)


@solara.component
def LiveMap(
    model: DeliveryModel,
    tick: object,
    selected: Key | None,
    on_select: Callable[[Key | None], None],
    height: str = "560px",
    tiles: Tiles | None = None,
) -> None:
    """Show the model on the map of its city.

    It is redrawn when `tick` changes, and keeps its view until the city changes. Online `tiles` are shown only
    for a real place.
    """
    city = model.world.city
    network = model.scenario.trucks.network
    tiles = tiles if city.has_map else None
    view = solara.use_memo(
        lambda: MapView(city, network, tiles),
        [city.name, city.projection, city.boundary.bounds, network, tiles],
    )
    solara.use_effect(lambda: view.close, [view])
    solara.use_memo(lambda: view.show(model, selected), [view, model, tick, selected])

    bench, tools = use_workbench(), []
    if bench and city.table is None:  # a table of distances has no positions to edit
        tools = [MapTools(bench, view, tick, on_select)]
    else:
        view.on_click = lambda xy: on_select(view.key_at(xy))

    legend = solara.use_memo(lambda: legend_of(model, tiles), [model, tiles, bool(model.pickups)])
    solara.Div(
        children=[
            solara.Style(_STYLE),
            view.widget,
            solara.HTML(unsafe_innerHTML=legend),
            solara.HTML(unsafe_innerHTML=tags_of(model)),
            *tools,
        ],
        classes=["dronegis-map"],
        style={"height": height, "--outside": COLOURS["outside"], "--muted": COLOURS["muted"]},
    )


def legend_of(model: DeliveryModel, tiles: Tiles | None = None) -> str:
    """Return the HTML that defines the map's symbols, and a legend of those that this model uses."""
    return _LEGEND.render(
        COLOURS,
        ramp=DELIVERY_RAMP,
        low_share=LOW_CHARGE_SHARE,
        model=model,
        tiles=tiles,
        depot_numbers=_depot_numbers(model.world.depots.names),
        max_pickup_count=MAX_PICKUP_COUNT,
        has_schedule=model.scenario.schedule.is_set,
        city=model.world.city,
        has_depot_drones=model.scenario.drones.count > 0,
        has_sorties=any(truck.drones for truck in model.trucks),
        has_queues=any(depot.station for depot in model.depots),
        has_spares=model.scenario.charging.strategy == "swap",
        has_zones=len(model.airways.zones) > 0,
        has_cap=model.scenario.airspace.max_ground_risk_class is not None,
    )


def _depot_numbers(names: Sequence[str]) -> list[int]:
    """The number on each depot's symbol. "Depot 3" keeps its name, and so its 3, when "Depot 2" is removed."""
    if all(map(is_numbered, names)):
        return [int(name.split()[-1]) for name in names]
    return list(range(1, len(names) + 1))


def tags_of(model: DeliveryModel) -> str:
    """Return the HTML of the label under each depot: chargers in use, full spare batteries and queuing drones."""
    return _TAGS.render(COLOURS, radius=TAG_PX, chargers=[chargers_at(depot) for depot in model.depots])
