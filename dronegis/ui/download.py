"""A button that saves a file on the user's computer."""

from collections.abc import Callable
from typing import Any

import solara

from dronegis.ui.workbench import Task, use_workbench


@solara.component_vue("assets/download.vue")
def _download(
    label: str,
    tooltip: str,
    filename: str,
    content: bytes | None,
    event_request: Callable[[Any], object],
    event_saved: Callable[[Any], None],
) -> None: ...


@solara.component
def DownloadButton(label: str, filename: str, make: Callable[[], bytes], tooltip: str = "") -> None:
    """Call `make` in the background when the button is pressed, and hand its result to the browser.

    Solara's own button forgets the request if the page is redrawn meanwhile, and an error in it ends the page.
    """
    bench = use_workbench()
    content: solara.Reactive[bytes | None] = solara.use_reactive(None)

    def work(task: Task) -> None:
        made = make()
        if not task.over.is_set():
            content.set(made)

    _download(
        label=label,
        tooltip=tooltip,
        filename=filename,
        content=content.value,
        event_request=lambda _: bench.start("Preparing the download", work),
        event_saved=lambda _: content.set(None),
    )
