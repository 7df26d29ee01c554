"""The actions of the page's buttons. Each takes the text that the user typed beside the button."""

import io
import math
import re
import time
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from mesa.visualization.utils import force_update

from dronegis.api import run_of
from dronegis.errors import InputError
from dronegis.sim import DeliveryModel, Drone
from dronegis.sim.agents.carried_drone import CarriedDrone
from dronegis.ui.live_model import LiveModel
from dronegis.ui.workbench import Task, Workbench

_TIME = re.compile(r"(?:day\s*([1-9]\d{0,4}),?\s+)?([01]?\d|2[0-3])(?:[:.]([0-5]\d))?")
_DAY_MIN = 24 * 60
_MAX_RUSH_ORDERS = 10_000
_REDRAW_PAUSE_S = 0.7
_HANDOVER_S = 0.0005
"""The pause between two strides of a jump, in which a thread that waits for the model's lock can take it."""


def minute_of(model: DeliveryModel, text: str) -> float:
    """Convert "14:30", "day 2, 09:00" or "end" to a minute of the run. A time without a day is the next such time."""
    text = text.strip().lower()
    if text == "end":
        return math.inf
    if not (found := _TIME.fullmatch(text)):
        raise InputError(f'"{text}" is not a time; write "14:30", "day 2, 09:00" or "end"')
    day, hour, minute = (int(number or 0) for number in found.groups())
    on_first_day_min = 60 * (hour - model.scenario.demand.start_hour) + minute
    days = day - 1 if day else math.ceil((model.now_min - on_first_day_min) / _DAY_MIN)
    if (at_min := on_first_day_min + days * _DAY_MIN) < model.now_min:
        raise InputError(f"{text} is in the past; press Reset to start again")
    return at_min


def jump(bench: Workbench, text: str) -> None:
    """Run to a time in the background. The page shows the progress, and the user can stop it."""
    model, minute = bench.model, minute_of(bench.model, text)

    def work(task: Task) -> None:
        start_min = model.now_min
        next_redraw_s = time.monotonic() + _REDRAW_PAUSE_S

        def should_continue() -> bool:
            nonlocal next_redraw_s
            if time.monotonic() >= next_redraw_s:
                task.share_done = _share_done(model, start_min, minute)
                force_update()
                next_redraw_s = time.monotonic() + _REDRAW_PAUSE_S
            time.sleep(_HANDOVER_S)
            return bench.model is model and not task.over.is_set()

        model.run_to(minute, should_continue)

    bench.start("Running to the end" if math.isinf(minute) else f"Running to {text.strip()}", work, "Stop")


def _share_done(model: DeliveryModel, start_min: float, end_min: float) -> float | None:
    """Estimate the progress of a jump. The time of the run's end is not known, so it is measured in orders."""
    if math.isfinite(end_min):
        return (model.now_min - start_min) / (end_min - start_min)
    if model.order_count:
        return min(1.0, (model.book.placed - len(model.book.open)) / model.order_count)
    return None


def rush(model: LiveModel, orders: str) -> None:
    """Place extra orders now. `orders` is their number, as the user typed it."""
    if not (re.fullmatch(r"\d{1,9}", orders.strip()) and 1 <= int(orders) <= _MAX_RUSH_ORDERS):
        raise InputError(f'the number of extra orders must be from 1 to {_MAX_RUSH_ORDERS:,}, not "{orders}"')
    model.act(lambda: model.rush(int(orders)), lambda: model.advance_to(model.now_min), model.collect)


def ground_or_restore(model: LiveModel, drone: Drone) -> None:
    """Take a drone out of service, or return it to service."""
    # This is checked before `act`, because an error inside `act` stops the run.
    if isinstance(drone, CarriedDrone):
        raise InputError(f"{drone.name} is carried by {drone.truck.name}, so it cannot be grounded")
    if drone.index in model.fleet_state.off_duty:
        raise InputError(f"{drone.name} is off duty; it can be grounded when its shift begins")
    if cause := model.forecast.hour_at(model.now_min).grounded_by:
        raise InputError(
            f"all drones are grounded by {cause}; {drone.name} can be changed when they can fly again"
        )
    model.act(lambda: model.ground(drone) if drone.in_service else model.restore(drone))


def zipped_run(model: LiveModel) -> bytes:
    """Return the run folder with the results so far, including the map, as a ZIP file."""
    buffer = io.BytesIO()
    with (
        TemporaryDirectory(dir=model.session.case.new_folder()) as scratch,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        with model.session.case.saving(model.chosen_scenario):
            folder = run_of(model).save(Path(scratch, "run"))
        for path in sorted(folder.rglob("*")):
            archive.write(path, path.relative_to(folder))
    return buffer.getvalue()
