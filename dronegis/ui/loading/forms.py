"""The Case tab, with the dialogs that show how files were read. Every value is shown as text, never as HTML."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import solara

from dronegis.files.reading_report import ReadingReport
from dronegis.scenario.file_keys import files_of
from dronegis.ui.case.inputs import INPUTS
from dronegis.ui.dialog import Dialog
from dronegis.ui.download import DownloadButton
from dronegis.ui.live_model import LiveModel
from dronegis.ui.loading.loader import Loader
from dronegis.ui.loading.wording import for_the_preview
from dronegis.ui.status_text import capitalised
from dronegis.ui.workbench import use_workbench

_CSS = (Path(__file__).parent / "assets" / "forms.css").read_text(encoding="utf-8")
_MAX_SKIPPED_SHOWN = 200
_ALWAYS_NEEDED = ("city", "scenario")
_OTHERWISE = {
    "orders": "Random orders",
    "depots": "Placed automatically",
    "weather": "As in the scenario",
    "elevation": "Level ground",
    "scenario": "Or a downloaded case",
}
"""What the form says of an input for which there is no file."""


@solara.component_vue("assets/case_form.vue")
def _case_form(
    inputs: list[dict[str, Any]],
    wanted: dict[str, Any] | None,
    has_reports: bool,
    skipped: int,
    event_upload: Callable[[dict[str, Any]], None],
    event_send_piece: Callable[..., None],
    event_find_place: Callable[[str], None],
    event_remove: Callable[[str], None],
    event_review: Callable[[str], None],
    event_show_reports: Callable[[Any], None],
) -> None: ...


@solara.component_vue("assets/preview.vue")
def _preview(
    columns: list[dict[str, str]],
    rows: list[list[str]],
    roles: list[tuple[str, str]],
    options: list[dict[str, Any]],
    error: str,
    busy: bool,
    children: list[solara.Element],
    event_set_role: Callable[[list[str]], None],
    event_set_option: Callable[[list[str]], None],
    event_accept: Callable[[Any], None],
    event_discard: Callable[[Any], None],
) -> None: ...


@solara.component_vue("assets/report.vue")
def _report(title: str, notes: list[str], skipped: list[str], more: int) -> None: ...


@solara.component
def CaseForm(model: LiveModel, tick: int) -> None:
    """Show what the case is made of, with the buttons that replace each part, and its download."""
    bench = use_workbench()
    loader = solara.use_memo(lambda: Loader(bench), [])
    shows_reports, show_reports = solara.use_state(False)
    case = bench.session.case
    inputs = solara.use_memo(lambda: _input_rows(model), [model])
    reports = model.input_reports

    with solara.Div(classes=["dg-case"]):
        solara.Style(_CSS)
        _case_form(
            inputs=inputs,
            wanted=loader.wanted,
            has_reports=bool(reports),
            skipped=sum(len(report.skipped) for report in reports),
            event_upload=lambda offer: loader.upload(offer["kind"], offer["number"], offer["files"]),
            event_send_piece=loader.receive,
            event_find_place=loader.find_place,
            event_remove=loader.remove,
            event_review=loader.review,
            event_show_reports=lambda _: show_reports(True),
        )
        DownloadButton(
            "Download the case",
            "dronegis-case.zip",
            lambda: case.download(model.chosen_scenario),
            "The scenario with its files. Upload it here later, or unpack it and give it to dronegis run.",
        )
        _TablePreview(loader, tick)
        if shows_reports:
            sections = [_report_of(case.shown(report)) for report in reports]
            Dialog("How the files were read", lambda: show_reports(False), sections)


@solara.component
def _TablePreview(loader: Loader, tick: int) -> solara.Element:
    draft, preview = loader.draft, loader.preview
    if draft is None or preview is None:
        return solara.Div()
    error, reword = loader.refusal or preview.error, partial(for_the_preview, source=INPUTS[draft.kind])
    form = _preview(
        columns=[
            {"heading": heading, "role": preview.roles.get(heading, "")} for heading in preview.headings
        ],
        rows=[list(row) for row in preview.rows],
        roles=list(preview.role_labels.items()),
        options=[asdict(option) | {"is_asked_for": option.key in error} for option in preview.options],
        error=capitalised(reword(error)),
        busy=loader.is_busy,
        children=[_report_of(preview.report, reword)] if preview.report else [],
        event_set_role=lambda pair: loader.correct(lambda draft: draft.with_role(*pair)),
        event_set_option=lambda pair: loader.correct(lambda draft: draft.with_option(*pair)),
        event_accept=lambda _: loader.accept(),
        event_discard=lambda _: loader.discard(),
    )
    return Dialog(f"{INPUTS[draft.kind].label} from {draft.name}", loader.discard, [form])


def _input_rows(model: LiveModel) -> list[dict[str, Any]]:
    case, settings = model.session.case, model.session.applied
    in_use = case.inputs(settings)
    return [
        {
            "kind": kind,
            "label": each.label,
            "hint": each.hint,
            "several": each.several,
            "in_use": in_use.get(kind, ""),
            "otherwise": _OTHERWISE.get(kind, "None"),
            "can_remove": bool(in_use.get(kind)) and kind not in _ALWAYS_NEEDED,
            "can_review": each.is_table and bool(files_of(model.chosen_scenario, [each.key])),
        }
        for kind, each in INPUTS.items()
    ]


def _report_of(report: ReadingReport, reword: Callable[[str], str] = str) -> solara.Element:
    return _report(
        title=report.title,
        notes=[capitalised(reword(note)) for note in report.notes],
        skipped=[capitalised(item) for item in report.skipped[:_MAX_SKIPPED_SHOWN]],
        more=max(0, len(report.skipped) - _MAX_SKIPPED_SHOWN),
    )
