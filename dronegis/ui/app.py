"""The Solara application. `server.serve` sets `choices` and `tiles` before the first browser tab opens."""

import solara

from dronegis.scenario import load_scenario
from dronegis.ui import layout
from dronegis.ui.choices import Choices
from dronegis.viz.tiles import Tiles

choices: Choices | None = None
tiles: Tiles | None = None


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """Replace Solara's default layout, which has an app bar and margins."""
    solara.Div(children=children)


@solara.component
def Page() -> None:
    """The content of one browser tab."""
    solara.Title("dronegis")
    layout.Page(solara.use_memo(lambda: choices or Choices(load_scenario()), []), tiles=tiles)
