"""The Plan tab: the form for `compare` and `plan`, their progress, and their result."""

import io
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from threading import Thread
from typing import Any

import solara
from solara.server import kernel_context

from dronegis.english import counted
from dronegis.errors import InputError
from dronegis.scenario import Scenario
from dronegis.ui.dialog import Dialog
from dronegis.ui.download import DownloadButton
from dronegis.ui.live_model import LiveModel
from dronegis.ui.status_text import capitalised, has_deadlines
from dronegis.ui.studies.cost_text import for_the_page
from dronegis.ui.studies.request import LIMITS, TARGET_KINDS, Command, Request
from dronegis.ui.studies.result import StudyResult
from dronegis.ui.studies.study import Status, Study
from dronegis.ui.workbench import Workbench, use_workbench

_REDRAW_S = 0.5
_RECONNECT_S = 15
"""A search is cancelled if its browser tab has been disconnected for this long. The tab may have crashed."""
_REPORT = "report.html"
_NOUNS = {"plan": "plan", "compare": "comparison"}


@solara.component_vue("assets/plan_form.vue")
def _form(
    kinds: dict[str, dict[str, str]],
    limits: dict[str, str],
    first_kind: str,
    currency: str,
    depots_note: str,
    pending: bool,
    error: str,
    earlier: str,
    shown: bool,
    event_start: Callable[[list[Any]], None],
    event_show_result: Callable[[Any], None],
) -> None: ...


@solara.component_vue("assets/plan_progress.vue")
def _progress(
    title: str, stage: str, counts: str, best: str, is_cancelled: bool, event_cancel: Callable[[Any], None]
) -> None: ...


@solara.component_vue("assets/plan_result.vue")
def _result(
    title: str,
    answer: str,
    warnings: list[str],
    designs: list[dict[str, Any]],
    is_outdated: bool,
    has_waits: bool,
    event_load: Callable[[int], None],
    event_open_report: Callable[[Any], None],
    event_show_form: Callable[[Any], None],
) -> None: ...


@solara.component_vue("assets/report.vue")
def _report(page: str) -> None: ...


class _Studies:
    """The studies of one browser tab. One runs at a time, and the latest result is kept until there is another."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.study: Study | None = None
        self.status: solara.Reactive[Status | None] = solara.Reactive(None)
        self.finished: solara.Reactive[tuple[Request, StudyResult] | None] = solara.Reactive(None)
        self.shows_result = solara.Reactive(False)
        self.loaded: solara.Reactive[dict[int, Scenario]] = solara.Reactive({})
        """The scenario that each design of the latest result gave when it was loaded, by the design's position."""
        self._is_closed = False
        bench.on_close(self._close)

    def start(self, command: Command, form: dict[str, str]) -> None:
        """Start a study of the scenario that is on the map."""
        if self.study and self.study.status.is_running:
            return
        case = self._bench.session.case
        try:
            request = Request.from_form(command, self._bench.model.chosen_scenario, form)
            self.study = Study(request, case.new_folder(), case.environment())
        except (InputError, OSError) as error:
            self.status.set(Status(error=str(error)))
            return
        self.status.set(self.study.status)
        Thread(target=self._follow, args=[self.study], name=command, daemon=True).start()

    def cancel(self) -> None:
        """Cancel the study that is running."""
        if self.study:
            self.study.cancel()

    def _follow(self, study: Study) -> None:
        connected_s = time.monotonic()
        try:
            while (status := study.wait(_REDRAW_S)).is_running and not self._is_closed:
                self.status.set(status)
                if _is_connected():
                    connected_s = time.monotonic()
                elif time.monotonic() - connected_s > _RECONNECT_S and not status.is_cancelled:
                    study.cancel()
        finally:
            study.end()
        if self._is_closed:
            return
        if status.result:
            self.loaded.set({})
            self.finished.set((study.request, status.result))
        self.shows_result.set(bool(status.result))
        self.status.set(status)

    def _close(self) -> None:
        self._is_closed = True
        if self.study:
            self.study.end()


@solara.component
def PlanPanel(model: LiveModel, tick: int) -> None:
    """Show the form, or the progress of a running study, or its result."""
    bench = use_workbench()
    studies = solara.use_memo(lambda: _Studies(bench), [])
    session, scenario = bench.session, model.chosen_scenario
    status, finished = studies.status.value, studies.finished.value
    is_running = bool(status and status.is_running)
    shows_result = studies.shows_result.value and not is_running
    _form(
        kinds={key: kind._asdict() for key, kind in TARGET_KINDS.items()},
        limits=LIMITS,
        first_kind="on_time" if has_deadlines(model) else "p95_min",
        currency=scenario.costs.currency,
        depots_note="" if scenario.depots.count else "The depots on the map are its candidate sites.",
        pending=session.choices.texts(session.edited) != session.choices.texts(session.applied),
        error=capitalised(session.case.hide_paths(status.error)) if status else "",
        earlier=_NOUNS[finished[0].command] if finished else "",
        shown=not (is_running or shows_result),
        event_start=lambda command_and_form: studies.start(*command_and_form),
        event_show_result=lambda _: studies.shows_result.set(True),
    )
    if status and is_running and studies.study:
        _progress(
            title="Planning" if studies.study.request.command == "plan" else "Comparing",
            stage=status.stage,
            counts=f"{counted(status.runs, 'run')} in {status.elapsed_s // 60}:{status.elapsed_s % 60:02} min",
            best=status.best,
            is_cancelled=status.is_cancelled,
            event_cancel=lambda _: studies.cancel(),
        )
    elif finished and shows_result:
        _Result(studies, *finished, scenario)


@solara.component
def _Result(studies: _Studies, request: Request, result: StudyResult, on_map: Scenario) -> None:
    bench, loaded = use_workbench(), studies.loaded
    case, noun = bench.session.case, _NOUNS[request.command]
    is_reading, set_reading = solara.use_state(False)

    def load(number: int) -> None:
        if design := result.designs[number].scenario:
            bench.apply(
                lambda settings: case.with_scenario(settings, design),
                "Loading the design",
                then=lambda: loaded.set(loaded.peek() | {number: bench.model.chosen_scenario}),
            )

    _result(
        title=noun.capitalize(),
        answer=case.hide_paths(result.answer),
        warnings=[for_the_page(case.hide_paths(warning)) for warning in result.warnings],
        designs=[
            {
                "name": design.name,
                "fleet": case.hide_paths(design.fleet),
                "figures": design.figures,
                "can_load": design.scenario is not None,
                "is_loaded": loaded.value.get(number) == on_map,
            }
            for number, design in enumerate(result.designs)
        ],
        is_outdated=on_map not in (request.scenario, *loaded.value.values()),
        has_waits=bench.model.fleet_state.has_waits,
        event_load=load,
        event_open_report=lambda _: set_reading(True),
        event_show_form=lambda _: studies.shows_result.set(False),
    )
    if is_reading:
        with Dialog(f"Report of the {noun}", lambda: set_reading(False), wide=True):
            _Report(result.folder, f"dronegis-{noun}")


@solara.component
def _Report(folder: Path, file_stem: str) -> None:
    hide_paths = use_workbench().session.case.hide_paths
    page = solara.use_memo(lambda: hide_paths((folder / _REPORT).read_text(encoding="utf-8")), [folder])
    with solara.Div(classes=["dg-report-body"]):
        with solara.Div(classes=["dg-report-downloads"]):
            DownloadButton("Download the report", f"{file_stem}.html", page.encode)
            DownloadButton(
                "Download with tables and scenarios", f"{file_stem}.zip", lambda: _zipped(folder, hide_paths)
            )
        _report(page=page)


def _zipped(folder: Path, hide_paths: Callable[[str], str]) -> bytes:
    """Pack the folder of a result. Its report and its summary may name input files, so their paths are hidden."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(each for each in folder.rglob("*") if each.is_file()):
            if path.parent == folder and path.suffix in (".html", ".json", ".csv", ".txt"):
                archive.writestr(path.name, hide_paths(path.read_bytes().decode()))
            else:
                archive.write(path, path.relative_to(folder))
    return buffer.getvalue()


def _is_connected() -> bool:
    """Whether a browser is connected to this tab's kernel. A notebook does not tell, so there it is assumed."""
    if not kernel_context.has_current_context():
        return True
    return kernel_context.PageStatus.CONNECTED in kernel_context.get_current_context().page_status.values()
