"""The layout of the live page: the controls of Mesa's SolaraViz, the map, the charts and the panels."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import reacton.core
import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import update_counter
from solara.components.applayout import appbar_portal, apptitle_portal, sidebar_portal

from dronegis.ui.charts import Charts
from dronegis.ui.choices import Choices
from dronegis.ui.inspector.inspection import Key
from dronegis.ui.live_model import LiveModel, Session
from dronegis.ui.loading.forms import CaseForm
from dronegis.ui.map.live_map import LiveMap
from dronegis.ui.panels import Controls, Download, Headline, Inspector, Progress, SettingsForm
from dronegis.ui.studies.cost_panel import PinnedRun, RunCost
from dronegis.ui.studies.plan_panel import PlanPanel
from dronegis.ui.workbench import Workbench, use_workbench, workbench_context
from dronegis.viz.tiles import Tiles

_CSS = (Path(__file__).parent / "assets" / "layout.css").read_text(encoding="utf-8")
_SECTIONS = ["Run", "Case", "Settings", "Plan"]


@solara.component_vue("assets/tabs.vue")
def _tabs(names: list[str]) -> None: ...


@solara.component
def Page(choices: Choices, height: str = "100vh", tiles: Tiles | None = None) -> None:
    """The whole page. Each time that it is opened, it gets a new model."""
    # Mesa plays in one thread and clicks arrive in another, and both can redraw the page. The model changes
    # only under the lock that every redraw holds, so no component sees the model in the middle of an event.
    lock = reacton.core.get_render_context().thread_lock
    first = solara.use_memo(lambda: LiveModel(Session.of(choices, lock)), [])
    model: solara.Reactive[LiveModel] = solara.use_reactive(first)
    bench = solara.use_memo(lambda: Workbench(model), [])
    workbench_context.provide(bench)
    solara.use_effect(lambda: bench.close, [])

    # SolaraViz puts its controls in a sidebar, which a notebook hides. Capture them, to show them on the page.
    mesa_controls = sidebar_portal.use_portal()
    appbar_portal.use_portal()
    apptitle_portal.use_portal()

    with solara.Div(classes=["dg-page"], style={"height": height}):
        with solara.Div(classes=["dg-hidden"]):
            solara.Style(_CSS)
            # The panels are not passed as `components`: SolaraViz would drag a panel when the user pans the map.
            SolaraViz(
                model, model_params={"session": model.value.session}, play_interval=200, name="dronegis"
            )
        _Dashboard(model.value, mesa_controls, tiles)


@solara.component
def _Dashboard(model: LiveModel, mesa_controls: list[solara.Element], tiles: Tiles | None) -> None:
    tick = update_counter.value
    picked: solara.Reactive[tuple[LiveModel, Key | None] | None] = solara.use_reactive(None)
    selected = picked.value[1] if picked.value and picked.value[0] is model else None

    def select(key: Key | None) -> None:
        picked.set((model, key))

    with solara.Div(classes=["dg-columns"]):
        with solara.Div(classes=["dg-left"]):
            _MesaControls(mesa_controls)
            _tabs(names=_SECTIONS)
            with solara.Div(classes=["dg-section", "dg-run-tab"]):
                Controls(model, tick, selected)
                PinnedRun(model, tick)
                Download(model)
            with solara.Div(classes=["dg-section", "dg-case-tab"]):
                CaseForm(model, tick)
            with solara.Div(classes=["dg-section", "dg-settings-tab"]):
                SettingsForm(model, tick)
            with solara.Div(classes=["dg-section", "dg-plan-tab"]):
                PlanPanel(model, tick)
        with solara.Div(classes=["dg-middle"]):
            Headline(model, tick)
            RunCost(model, tick)
            Progress(tick)
            with solara.Div(classes=["dg-stage"]):
                LiveMap(model, tick, selected, select, "100%", tiles)
            with solara.Div(classes=["dg-trends"]):
                Charts(model, tick)
        with solara.Div(classes=["dg-right"]):
            Inspector(model, tick, selected, select)


@solara.component
def _MesaControls(elements: list[solara.Element]) -> solara.Element:
    """Show Mesa's buttons, and let the workbench press Reset, which is the only way to stop Mesa's play loop."""
    bench = use_workbench()
    box = solara.Div(classes=["dg-mesa"], children=elements)

    def connect() -> None:
        widget = solara.get_widget(box)
        bench.press_reset = lambda: next(_buttons(widget, "Reset")).click()

    solara.use_effect(connect, [])
    return box


def _buttons(widget: Any, label: str) -> Iterator[Any]:
    for child in getattr(widget, "children", ()):
        if child == label:
            yield widget
        else:
            yield from _buttons(child, label)
