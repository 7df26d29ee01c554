"""The buttons and messages with which depots and no-fly zones are edited on the map."""

from collections.abc import Callable
from typing import Any

import solara

from dronegis.geo.air.airways import Point
from dronegis.ui.inspector.inspection import Key
from dronegis.ui.map.editor import Editor
from dronegis.ui.map.gestures import MIN_CORNERS, Gestures, Tool
from dronegis.ui.map.view import MapView
from dronegis.ui.workbench import Workbench


@solara.component_vue("assets/tools.vue")
def _tools(
    tool: Tool,
    busy: bool,
    answered: int,
    refusal: str,
    can_finish: bool,
    can_undo: bool,
    event_choose: Callable[[Tool], None],
    event_pick: Callable[[int], None],
    event_drag: Callable[[list[Any]], None],
    event_drop: Callable[[list[Any]], None],
    event_finish: Callable[[None], None],
    event_take_back_corner: Callable[[None], None],
    event_undo: Callable[[None], None],
) -> None: ...


@solara.component
def MapTools(bench: Workbench, view: MapView, tick: object, on_select: Callable[[Key | None], None]) -> None:
    """Show the tools over a map, and receive the clicks on that map."""
    editor = solara.use_memo(lambda: Editor(bench, Gestures(view)), [bench, view])
    _, set_redraws = solara.use_state(0)
    gestures = editor.gestures
    editor.settle()

    def redrawing(action: Callable[[Any], object]) -> Callable[[Any], None]:
        def handle(value: Any) -> None:
            action(value)
            set_redraws(lambda redraws: redraws + 1)

        return handle

    def click(xy: Point) -> None:
        if gestures.tool == "select":
            on_select(view.key_at(xy))
        else:
            editor.perform(lambda: gestures.click(xy))

    def preview(drag: list[Any]) -> None:
        if not editor.is_busy:
            gestures.drag(*drag)

    view.on_click = redrawing(click)
    _tools(
        tool=gestures.tool,
        busy=editor.is_busy,
        answered=editor.answered,
        refusal="" if editor.is_busy else editor.refusal,
        can_finish=len(gestures.corners) >= MIN_CORNERS,
        can_undo=editor.can_undo,
        event_choose=redrawing(editor.choose),
        event_pick=lambda index: on_select(("depot", index)),
        event_drag=preview,
        event_drop=redrawing(lambda drag: editor.perform(lambda: gestures.drag(*drag))),
        event_finish=redrawing(lambda _: editor.perform(gestures.finish_zone)),
        event_take_back_corner=redrawing(lambda _: editor.perform(gestures.remove_last_corner)),
        event_undo=redrawing(lambda _: editor.undo()),
    )
