"""The strip above the map: the cost of the run, and its comparison with a pinned run."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import solara

from dronegis.journal import Record
from dronegis.results.summary import summarise
from dronegis.sim import DeliveryModel
from dronegis.ui import commands
from dronegis.ui.live_model import LiveModel
from dronegis.ui.studies import cost_text
from dronegis.ui.studies.pinned_run import FinishedRun, RunOrders, cautions, comparison_table, remarks
from dronegis.ui.workbench import use_workbench

_MANY_ORDERS = 20_000
"""The cost takes time in proportion to the orders. With more than these, it is updated after each 1% of progress."""


@solara.component_vue("assets/cost.vue")
def _cost(
    figures: list[tuple[str, str]],
    items: str,
    notes: list[str],
    pin_label: str,
    pinned: dict[str, Any] | None,
    event_pin: Callable[[Any], None],
    event_unpin: Callable[[Any], None],
) -> None: ...


@solara.component
def RunCost(model: LiveModel, tick: int) -> None:
    """Show the cost of the run. A finished run can be pinned, and later runs are then compared with it."""
    bench, scenario = use_workbench(), model.chosen_scenario
    pinned: solara.Reactive[FinishedRun | None] = solara.use_reactive(None)
    to_pin: solara.Reactive[LiveModel | None] = solara.use_reactive(None)

    orders = solara.use_memo(lambda: RunOrders.of(model, scenario), [model, len(model.book.expected)])
    is_finished = not (model.running or model.failed)
    finished = solara.use_memo(
        lambda: FinishedRun.of(_record(model), orders) if is_finished else None, [model, is_finished]
    )
    summary = solara.use_memo(
        lambda: finished.summary if finished else summarise(_record(model)),
        [model, is_finished, _progress_of(model)],
    )
    notes = solara.use_memo(lambda: cost_text.price_cautions(scenario, summary), [model])
    comparison = solara.use_memo(
        lambda: pinned.value and _comparison(pinned.value, orders, finished), [pinned.value, orders, finished]
    )

    def pin_when_finished() -> None:
        if finished and to_pin.value is model:
            pinned.set(finished)
        if not model.running or to_pin.value is not model:
            to_pin.set(None)

    solara.use_effect(pin_when_finished, [to_pin.value, model, finished])

    def pin(_: Any) -> None:
        to_pin.set(model)
        if model.running:
            commands.jump(bench, "end")

    can_pin = not model.failed and (finished is None or finished is not pinned.value)
    _cost(
        figures=[] if model.failed else cost_text.cost_figures(model, summary),
        items=cost_text.cost_by_item(scenario, summary),
        notes=["A run that was stopped by an error has no cost."] if model.failed else notes,
        pin_label=("Pin this run" if finished else "Finish and pin") if can_pin else "",
        pinned=comparison,
        event_pin=pin,
        event_unpin=lambda _: pinned.set(None),
    )


def _progress_of(model: LiveModel) -> object:
    """A value that changes when the cost must be calculated again."""
    changes = model.book.placed + model.book.delivered
    if model.book.placed < _MANY_ORDERS:
        return model.now_min, changes
    return int(math.log(changes, 1.01))


def _record(model: LiveModel) -> Record:
    # `LiveModel.record` would wait for the lock that this redraw holds.
    return replace(DeliveryModel.record(model), scenario=model.chosen_scenario)


def _comparison(pinned: FinishedRun, orders: RunOrders, finished: FinishedRun | None) -> dict[str, Any]:
    if finished is pinned:
        hint = "This run is pinned. Change the settings or the map, and the next run is compared with it."
        return {"design": pinned.design, "rows": [], "cautions": [], "remarks": [hint]}
    return {
        "design": pinned.design,
        "rows": comparison_table(pinned, finished),
        "cautions": cautions(pinned, orders, finished),
        "remarks": remarks(pinned, orders, finished),
    }
