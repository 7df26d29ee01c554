"""`dronegis map` and `dronegis audit`, which work on a saved run."""

import argparse
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from dronegis.cli.options import add_json_option, add_tile_options, tiles_from
from dronegis.cli.terminal import say, say_json, stage
from dronegis.errors import InputError

if TYPE_CHECKING:
    from dronegis.cli.options import Commands
    from dronegis.results import Run

_MAX_VIOLATIONS_SHOWN = 20


def register(commands: "Commands") -> None:
    """Add the commands."""
    summary = "draw a saved run as an interactive map, a picture for print or an animation"
    parser = commands.add_parser("map", help=summary, description=summary)
    parser.add_argument("run", type=Path, metavar="RUN", help="a folder written by `dronegis run`")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FILE",
        help="the HTML file to write (default: RUN/map.html, unless only a picture or an animation is asked for)",
    )
    parser.add_argument("--png", type=Path, metavar="FILE", help="write a picture for print, at 300 dpi")
    parser.add_argument(
        "--view",
        choices=("deliveries", "population", "risk", "noise"),
        help="the one view that the picture shows (default: all that the run has)",
    )
    parser.add_argument(
        "--gif", type=Path, metavar="FILE", help="write an animation of the run, with a clock"
    )
    parser.add_argument(
        "--day",
        type=int,
        metavar="N",
        help="the one day that the animation plays, counted from 1 (default: all)",
    )
    add_tile_options(parser, "the HTML map")
    parser.set_defaults(command=_map)

    summary = "check that a saved run obeys the rules of its scenario, such as speeds and payloads"
    parser = commands.add_parser(
        "audit", help=summary, description=f"{summary}; the exit status is 1 if any rule is broken"
    )
    parser.add_argument("run", type=Path, metavar="RUN", help="a folder written by `dronegis run`")
    add_json_option(parser)
    parser.set_defaults(command=_audit)


def _map(args: argparse.Namespace) -> None:
    from dronegis.api import load_run
    from dronegis.files.output import output_file

    outputs = _outputs(args)
    with stage("Reading the run"):
        run = load_run(args.run)
    for label, path, write in outputs:
        with stage(f"Drawing the {label}"), output_file(path) as draft:
            write(run, draft)
        say(f"{label.capitalize()}: {path}")


def _outputs(args: argparse.Namespace) -> list[tuple[str, Path, Callable[["Run", Path], None]]]:
    """Check the options of `map`. For each file, return what it is called, its path and the function that writes it."""
    for option, needed in (("view", "png"), ("day", "gif")):
        if getattr(args, option) is not None and getattr(args, needed) is None:
            raise InputError(f"--{option.replace('_', '-')} has no effect without --{needed}")
    outputs: list[tuple[str, Path, Callable[[Run, Path], None]]] = []
    source = tiles_from(args)
    if args.out or source or not (args.png or args.gif):
        from dronegis.viz import draw_map

        tiles = source.folium_layer() if source else None
        outputs.append(("map", _html_path(args), lambda run, path: draw_map(run, tiles=tiles).save(path)))
    if args.png:
        from dronegis.viz.pictures.still import write_png

        outputs.append(("picture", _image_path(args.png, "png"), partial(write_png, view=args.view)))
    if args.gif:
        from dronegis.viz.pictures.animation import write_gif

        outputs.append(("animation", _image_path(args.gif, "gif"), partial(write_gif, day=args.day)))
    return outputs


def _html_path(args: argparse.Namespace) -> Path:
    from dronegis.results.folder import MAP

    path = args.out or args.run
    if path.is_dir() or not path.suffix:
        path /= MAP
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"the map is an HTML page, so its file name must end in .html, but --out is {path}; "
            "for a picture, use --png or --gif"
        )
    if path.exists() and path.resolve() != (args.run / MAP).resolve():
        raise InputError(f"{path} already exists; choose another file with --out")
    return path


def _image_path(path: Path, kind: str) -> Path:
    """Check the file of --png or --gif. It may replace a picture of our own, but no other file."""
    from dronegis.viz.pictures.signature import is_signed

    if path.suffix.lower() != f".{kind}":
        raise InputError(f"the file name after --{kind} must end in .{kind}, but it is {path}")
    if path.exists() and not is_signed(path):
        raise InputError(
            f"{path} already exists, and dronegis did not draw it; choose another file with --{kind}"
        )
    return path


def _audit(args: argparse.Namespace) -> int:
    from dronegis.english import counted
    from dronegis.results import Run

    with stage("Checking"):
        run = Run.from_folder(args.run)
        violations = run.audit()
    if args.json:
        say_json([asdict(violation) for violation in violations])
    elif violations:
        for violation in violations[:_MAX_VIOLATIONS_SHOWN]:
            say(violation)
        more = "; use --json to list them all" if len(violations) > _MAX_VIOLATIONS_SHOWN else ""
        say(f"\n{counted(len(violations), 'violation')}{more}")
    else:
        orders, legs = counted(len(run.orders), "order"), counted(len(run.legs), "leg")
        say(f"The audit found no violations in {orders} and {legs} (single activities of a vehicle).")
    return 1 if violations else 0
