"""The cost of a run on the live page, in words."""

from dronegis.cost import COST_ITEMS
from dronegis.results.summary import Summary
from dronegis.scenario import Scenario
from dronegis.scenario.price_evidence import price_notes
from dronegis.sim import DeliveryModel
from dronegis.ui.status_text import clock

_ADVICE = {
    'set costs.preset = "commercial"': 'choose "commercial" in Settings',
    "Set weather.file": "Upload a weather record in Case",
}


def cost_figures(model: DeliveryModel, summary: Summary) -> list[tuple[str, str]]:
    """Return the cost of a run as pairs of label and value.

    An unfinished run has no cost per delivery. It has paid for work on orders that are not delivered yet, and it has
    not paid for the rest of the day, so that figure could be far from the final one.
    """
    money = model.scenario.costs.money
    if not summary["finished"]:
        # The summary pays for waiting only once more work follows it, so it may end before the present minute.
        until_min = summary["makespan_min"]
        label = "Cost so far" if model.now_min - until_min < 1 else f"Cost until {clock(model, until_min)}"
        return [(label, money(summary["cost"], 0))]
    each = summary["cost_per_delivery"]
    figures = [("Cost", money(summary["cost"])), ("Per delivery", "-" if each is None else money(each))]
    if model.scenario.costs.objective == "infrastructure":
        figures.append(("Infrastructure", money(summary["infrastructure_cost"], 0)))
    return figures


def cost_by_item(scenario: Scenario, summary: Summary) -> str:
    """Return one line for each item of a run's cost."""
    items = summary["itemised_cost"].items()
    return "\n".join(f"{COST_ITEMS[name].label}: {scenario.costs.money(cost)}" for name, cost in items)


def price_cautions(scenario: Scenario, summary: Summary) -> list[str]:
    """List what the reader of a run's cost must know about its prices."""
    has_trucks = bool(summary["trucks"] or summary["feeders"])
    notes = price_notes(scenario, drones=bool(summary["drones"]), trucks=has_trucks)
    if preset := scenario.costs.preset:
        notes.insert(0, f'Present-day prices ("{preset}"), most of them assumed.')
    return [for_the_page(note) for note in notes]


def for_the_page(note: str) -> str:
    """Replace advice about scenario keys by advice about the page's controls for those keys."""
    for advice, on_the_page in _ADVICE.items():
        note = note.replace(advice, on_the_page)
    return note
