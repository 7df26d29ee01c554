"""The page's panels. Each is a Vue template in `assets`, which shows every value as text, never as HTML."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import solara
from mesa.visualization.utils import force_update

from dronegis.api import run_of
from dronegis.errors import InputError
from dronegis.geo.ground_risk.sora import SCREENING
from dronegis.sim import Drone
from dronegis.ui import commands, status_text
from dronegis.ui.choices import LABELS, TOOLTIPS
from dronegis.ui.download import DownloadButton
from dronegis.ui.inspector.inspection import Key, agent_table, find, inspect, tabs_of
from dronegis.ui.live_model import LiveModel
from dronegis.ui.workbench import Task, use_workbench
from dronegis.ui.working_time import is_grounded
from dronegis.viz import screening

Select = Callable[[Key | None], None]
_STEP_LENGTHS_MIN = [0.1, 0.25, 0.5, 1, 2, 5, 15, 60]


@solara.component_vue("assets/headline.vue")
def _headline(
    clock: str,
    state: str,
    figures: list[tuple[str, str]],
    message: str,
    note: str,
    event_dismiss: Callable[[Any], None],
) -> None: ...


@solara.component_vue("assets/screening.vue")
def _screening(figures: list[tuple[str, str, str]], note: str) -> None: ...


@solara.component_vue("assets/controls.vue")
def _controls(
    running: bool,
    step_min: float,
    step_lengths_min: list[float],
    drone: dict[str, Any] | None,
    event_step_length: Callable[[str], None],
    event_next_event: Callable[[Any], None],
    event_run_to: Callable[[str], None],
    event_rush: Callable[[str], None],
    event_ground: Callable[[Any], None],
) -> None: ...


@solara.component_vue("assets/settings.vue")
def _settings(
    fields: list[dict[str, Any]],
    revision: int,
    pending: bool,
    refusal: str,
    event_edit: Callable[[list[str]], None],
) -> None: ...


@solara.component_vue("assets/progress.vue")
def _progress(
    label: str, share_done: float | None, button: str, event_end: Callable[[Any], None]
) -> None: ...


@solara.component_vue("assets/inspector.vue")
def _inspector(
    tabs: dict[str, str],
    kind: str,
    columns: list[str],
    rows: list[tuple[Key, list[str]]],
    selected: Key | None,
    details: dict[str, Any] | None,
    log: list[tuple[str, str]],
    event_show_kind: Callable[[str], None],
    event_pick: Callable[[list[Any] | None], None],
) -> None: ...


@solara.component
def Headline(model: LiveModel, tick: int) -> None:
    """Show the clock, the main results so far, and any error message."""
    bench = use_workbench()
    state = status_text.clock_caption(model) if model.running else "Stopped" if model.failed else "Finished"
    _headline(
        clock=status_text.clock(model),
        state=state,
        figures=status_text.headline(model),
        message=model.message,
        note=model.note,
        event_dismiss=lambda _: bench.say(""),
    )
    can_screen = model.world.population is not None or model.scenario.drones.noise_sel_db is not None
    if can_screen and not model.running and not model.failed:
        Screening(model)


@solara.component
def Screening(model: LiveModel) -> None:
    """Show the ground risk and the noise of a finished run. They take seconds, so a thread calculates them."""
    result = solara.use_thread(
        lambda: screening.figures(run_of(model).summary), [model], intrusive_cancel=False
    )
    if result.error:
        _screening(figures=[], note=f"Ground risk and noise could not be estimated: {result.error}")
    elif result.state != solara.ResultState.FINISHED:
        _screening(figures=[], note="Estimating ground risk and noise...")
    elif result.value:
        figures = [(each.label, f"{each.value} {each.unit}".strip(), each.detail) for each in result.value]
        _screening(figures=figures, note=f"{SCREENING} The download has their maps.")


@solara.component
def Progress(tick: int) -> None:
    """Show the slow work that is running, with a button that ends it."""
    bench = use_workbench()
    task = bench.task or Task("")
    _progress(
        label=task.label, share_done=task.share_done, button=task.button, event_end=lambda _: bench.cancel()
    )


@solara.component
def Controls(model: LiveModel, tick: int, selected: Key | None) -> None:
    """Show the step controls and the what-if actions."""
    bench, drone = use_workbench(), find(model, selected)

    def handler(command: Callable[[Any], object]) -> Callable[[Any], None]:
        def handle(value: Any) -> None:
            model.clear_message()
            try:
                command(value)
            except InputError as error:
                model.message = str(error)
            force_update()

        return handle

    def ground(_: None) -> None:
        if isinstance(drone, Drone):
            commands.ground_or_restore(model, drone)

    _controls(
        running=model.running,
        step_min=bench.session.step_min,
        step_lengths_min=_STEP_LENGTHS_MIN,
        drone={"name": drone.name, "in_service": not is_grounded(drone)}
        if isinstance(drone, Drone)
        else None,
        event_step_length=handler(lambda text: setattr(bench.session, "step_min", float(text))),
        event_next_event=handler(lambda _: model.next_event()),
        event_run_to=handler(lambda text: commands.jump(bench, text)),
        event_rush=handler(lambda text: commands.rush(model, text)),
        event_ground=handler(ground),
    )


@solara.component
def SettingsForm(model: LiveModel, tick: int) -> None:
    """Show the settings for the next reset."""
    session = model.session

    def edit(key_and_text: list[str]) -> None:
        session.edit(*key_and_text)
        force_update()

    texts, hints = session.choices.texts(session.edited), session.choices.hints(session.edited)
    _settings(
        fields=[
            {
                "key": key,
                "label": label,
                "tooltip": TOOLTIPS[key],
                "text": texts[key],
                "hint": hints.get(key, ""),
                "options": session.choices.options(key),
                "descriptions": session.choices.descriptions(key),
            }
            for key, label in LABELS.items()
        ],
        revision=session.revision,
        pending=texts != session.choices.texts(session.applied),
        refusal=status_text.capitalised(session.refusal),
        event_edit=edit,
    )


@solara.component
def Download(model: LiveModel) -> None:
    """Show a button that downloads the results so far."""
    DownloadButton("Download map and tables", "dronegis-run.zip", lambda: commands.zipped_run(model))


@solara.component
def Inspector(model: LiveModel, tick: int, selected: Key | None, on_select: Select) -> None:
    """Show a table of agents, the details of the selected agent, and the latest events."""
    kind, set_kind = solara.use_state("")
    solara.use_effect(lambda: set_kind(selected[0]) if selected else None, [selected])
    agent, tabs = find(model, selected), tabs_of(model)
    kind = kind if kind in tabs else "drone" if model.drones or not model.trucks else "truck"
    columns, rows = agent_table(model, kind)
    _inspector(
        tabs=tabs,
        kind=kind,
        columns=columns,
        rows=rows,
        selected=selected,
        details=asdict(inspect(agent)) if agent else None,
        log=status_text.event_log(model),
        event_show_kind=set_kind,
        event_pick=lambda key: on_select((key[0], key[1]) if key else None),
    )
