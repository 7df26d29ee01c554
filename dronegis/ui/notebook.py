"""The live page as a Jupyter widget."""

from pathlib import Path
from typing import TYPE_CHECKING

from dronegis.scenario import Scenario, load_scenario
from dronegis.ui.extras import require_ui

if TYPE_CHECKING:
    from ipywidgets import Widget


def page(
    scenario: Scenario | str | Path = "demo", *, height: str = "820px", tiles: str | None = None
) -> "Widget":
    """Create the live page, on which you watch and control a simulation, for use in a Jupyter notebook.

    Make the call the last line of a cell to show the page. Outside a notebook, use `dronegis ui`.

    Args:
        scenario: The scenario to start with: a `Scenario`, a TOML file, or the name of a bundled scenario.
        height: The height of the page as a CSS length, such as "820px".
        tiles: Online tiles to show on the map: "osm", a provider such as "OpenTopoMap", or a URL with {z}, {x}
            and {y}. By default there are none, and the map needs no network.

    Returns:
        A widget with a model of its own, at minute 0.

    Raises:
        InputError: If the `ui` extra is not installed, the tiles are unknown, or the scenario cannot be run.
    """
    require_ui()
    import solara

    from dronegis.ui.choices import Choices
    from dronegis.ui.layout import Page
    from dronegis.viz.tiles import Tiles

    choices = Choices(scenario if isinstance(scenario, Scenario) else load_scenario(scenario))
    # Render it here, because Solara sends telemetry when it displays an element itself.
    widget, _ = solara.render(Page(choices, height, None if tiles is None else Tiles.named(tiles)))
    return widget
