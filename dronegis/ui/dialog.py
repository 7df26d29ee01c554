"""A dialog that covers the page until it is closed."""

from collections.abc import Callable, Sequence
from typing import Any

import solara


@solara.component_vue("assets/dialog.vue")
def _dialog(title: str, wide: bool, children: list[Any], event_dismiss: Callable[[Any], object]) -> None: ...


@solara.component
def Dialog(
    title: str, on_close: Callable[[], object], children: Sequence[solara.Element] = (), wide: bool = False
) -> None:
    """Show `children` under a title. A wide dialog fills the window, for a report."""
    _dialog(title=title, wide=wide, children=list(children), event_dismiss=lambda _: on_close())
