"""The cost that the live page shows."""

import dronegis
from dronegis.sim import DeliveryModel
from dronegis.ui.studies.cost_text import cost_figures, price_cautions

DAY = dronegis.load_scenario("demo").with_values(
    {"area.square_km": 3, "demand.hours": 2, "demand.orders_per_hour": 20}
)


def shown(model):
    return dict(cost_figures(model, dronegis.run_of(model).summary))


def test_the_cost_grows_to_that_of_the_summary_and_only_then_has_a_cost_per_delivery():
    model, costs = DeliveryModel(DAY, step_min=20), []
    while model.running:
        [cost] = shown(model).values()
        costs.append(float(cost.removeprefix("$")))
        model.step()
    summary = dronegis.simulate(DAY).summary
    assert shown(model) == {
        "Cost": f"${summary['cost']:.2f}",
        "Per delivery": f"${summary['cost_per_delivery']:.2f}",
    }
    assert costs == sorted(costs)
    assert costs[0] == 0 < costs[-1] <= round(summary["cost"])


def test_an_idle_fleet_shows_the_time_until_which_it_is_paid():
    listed = [{"id": str(minute), "placed_min": minute, "lon": 0.001, "lat": 0.001} for minute in (0, 300)]
    model = DeliveryModel(DAY.with_values({"demand.listed": listed}))
    model.advance_to(200)
    [label] = shown(model)
    assert label.startswith("Cost until 08:")


def test_the_prices_of_the_papers_are_named():
    summary = {"drones": 2, "trucks": 1, "feeders": 0}
    [note] = price_cautions(dronegis.Scenario(), summary)
    assert "research papers" in note
    assert "in Settings" in note
    [note] = price_cautions(DAY.with_values({"costs.preset": "commercial"}), summary)
    assert "Present-day" in note
