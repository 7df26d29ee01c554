"""The cost of the run above the map, and the pinned run in the Run tab."""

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
def _cost(figures: list[tuple[str, str]], items: str, notes: list[str]) -> None: ...


@solara.component_vue("assets/pinned.vue")
def _pinned(
    pin_label: str,
    pinned: dict[str, Any] | None,
    event_pin: Callable[[Any], None],
    event_unpin: Callable[[Any], None],
) -> None: ...


@solara.component
def RunCost(model: LiveModel, tick: int) -> None:
    """Show the cost of the run, and what the reader must know about its prices."""
    scenario = model.chosen_scenario
    summary = solara.use_memo(lambda: summarise(_record(model)), [model, model.running, _progress_of(model)])
    notes = solara.use_memo(lambda: cost_text.price_cautions(scenario, summary), [model])
    _cost(
        figures=[("Cost", "-")] if model.failed else cost_text.cost_figures(model, summary),
        items="" if model.failed else cost_text.cost_by_item(scenario, summary),
        notes=["A run that was stopped by an error has no cost."] if model.failed else notes,
    )


@solara.component
def PinnedRun(model: LiveModel, tick: int) -> None:
    """Let the user pin a finished run, and compare later runs with it."""
    bench = use_workbench()
    pinned: solara.Reactive[FinishedRun | None] = solara.use_reactive(None)
    to_pin: solara.Reactive[LiveModel | None] = solara.use_reactive(None)
    orders = solara.use_memo(
        lambda: RunOrders.of(model, model.chosen_scenario), [model, len(model.book.expected)]
    )
    is_finished = not (model.running or model.failed)
    finished = solara.use_memo(
        lambda: FinishedRun.of(_record(model), orders) if is_finished else None, [model, is_finished]
    )
    comparison = solara.use_memo(
        lambda: _comparison(pinned.value, orders, finished) if pinned.value else None,
        [pinned.value, orders, finished],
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

    # "Finish and pin" is not offered beside a pinned run, which it would replace before the two are compared.
    label = "Pin this run" if finished else "" if pinned.value or model.failed else "Finish and pin"
    _pinned(
        pin_label="" if finished and finished is pinned.value else label,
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
        return {
            "design": pinned.design,
            "rows": comparison_table(pinned, None),
            "cautions": [],
            "remarks": [hint],
        }
    return {
        "design": pinned.design,
        "rows": comparison_table(pinned, finished),
        "cautions": cautions(pinned, orders, finished),
        "remarks": remarks(pinned, orders, finished),
    }
