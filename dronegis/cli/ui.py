"""`dronegis ui`: serve the live page."""

import argparse
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING

from dronegis.cli.default_policy import with_capable_policy
from dronegis.cli.options import add_scenario_options, add_tile_options, scenario_from, tiles_from
from dronegis.cli.terminal import say, stage

if TYPE_CHECKING:
    from dronegis.cli.options import Commands


def register(commands: "Commands") -> None:
    """Add the command."""
    summary = "watch and control a simulation step by step in a web browser"
    parser = commands.add_parser("ui", help=summary, description=summary)
    add_scenario_options(parser)
    parser.add_argument(
        "--port",
        type=int,
        default=8765,
        help="the port to listen on; 0 chooses any free port (default: %(default)s)",
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; the page has no login, so anyone who can reach this address can use it "
        "(default: %(default)s, this computer only)",
    )
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")
    add_tile_options(parser, "the map")
    parser.set_defaults(command=_ui)


def _ui(args: argparse.Namespace) -> None:
    from dronegis.ui.extras import install_command, offline_assets, require_ui

    scenario = scenario_from(args)
    tiles = tiles_from(args)
    require_ui()
    from dronegis.ui.choices import Choices
    from dronegis.ui.server import listen, serve

    def announce(url: str) -> None:
        if offline_assets() is None:
            say(f"The page loads its scripts from the internet. To work offline, run: {install_command()}")
        say(f"The page is at {url} (press Ctrl-C to stop)")
        sys.stdout.flush()
        if not args.no_open:
            # Use a thread, because opening a text-mode browser blocks until that browser is closed.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    with listen(args.host, args.port) as listener:
        with stage("Preparing the city"):
            choices = Choices(with_capable_policy(args, scenario))
        serve(choices, listener, announce, tiles)
