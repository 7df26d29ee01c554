import gc
import math
import weakref
from functools import partial

import mesa
import pytest

from dronegis import DeliveryModel, InputError, run_of, simulate
from tests.builders import square

DAY = square(demand__orders=15, drones__count=3)


class Watcher(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.seen = []

    def step(self):
        self.seen.append((self.model.now_min, self.model.book.placed))


class Meddler(Watcher):
    def step(self):
        super().step()
        if len(self.seen) == 3:
            self.model.ground(self.model.drones[0])
            self.model.schedule_after(2.5, partial(self.model.restore, self.model.drones[0]))
            self.model.schedule_after(0, lambda: self.model.rush(4))


def by_steps(model):
    while model.running:
        model.step()


def by_events(model):
    while model.running:
        model.step_event()


def by_jumps(model):
    while model.running:
        model.advance_to(model.now_min + 7.3)


WAYS = [by_steps, by_events, by_jumps, DeliveryModel.run_model]
each_way = pytest.mark.parametrize("finish", WAYS)


def test_an_agent_is_stepped_once_in_each_step_and_watching_changes_nothing():
    model = DeliveryModel(DAY, step_min=0.7)
    watcher = Watcher(model)
    model.run_model()
    assert [minute for minute, _ in watcher.seen] == pytest.approx([0.7 * n for n in range(model.steps)])
    assert run_of(model).summary == simulate(DAY).summary
    assert len(model.datacollector.get_model_vars_dataframe()) == model.steps


def test_an_agent_that_interferes_gives_one_result_however_the_model_is_advanced():
    results = []
    for finish in WAYS:
        model = DeliveryModel(DAY, step_min=2)
        meddler = Meddler(model)
        finish(model)
        run = run_of(model)
        assert (run.orders.placed_min == 4).sum() == 4 and run.audit() == []
        results.append((meddler.seen, run.summary))
    assert all(result == results[0] for result in results)


def test_agents_can_join_and_leave_during_the_run():
    model = DeliveryModel(DAY)
    model.advance_to(3)
    watcher = Watcher(model)
    model.schedule_at(6, watcher.remove)
    model.run_model()
    assert [minute for minute, _ in watcher.seen] == [3, 4, 5]


def test_an_own_agent_has_an_id_of_its_own_and_does_not_keep_the_model_alive():
    model = DeliveryModel(DAY)
    Watcher(model)
    model.run_model()
    assert sorted(agent.unique_id for agent in model.agents) == list(range(1, 1 + 1 + 3 + 1 + 15))
    alive = weakref.ref(model)
    del model
    gc.collect()
    assert alive() is None


@each_way
def test_events_come_at_their_minutes_and_then_in_the_order_of_scheduling(finish):
    model, calls = DeliveryModel(DAY), []
    for name, minute in [("c", 5.25), ("a", 0), ("d", 5.25), ("b", 2)]:
        model.schedule_at(minute, lambda name=name: calls.append((name, model.now_min)))
    model.schedule_at(10**5, lambda: calls.append("cancelled")).cancel()
    finish(model)
    assert calls == [("a", 0), ("b", 2), ("c", 5.25), ("d", 5.25)]
    assert model.now_min < 1000


@each_way
def test_the_run_waits_for_an_event_after_its_last_order(finish):
    model = DeliveryModel(DAY, step_min=10)
    model.schedule_at(500, lambda: model.rush(2))
    finish(model)
    assert run_of(model).summary["delivered"] == 17


def test_shifts_go_on_until_a_late_event():
    shift = {"start": "08:00", "end": "10:00", "drones": 3}
    hours = {"schedule.open": "08:00", "schedule.close": "12:00", "schedule.shifts": [shift]}
    model = DeliveryModel(DAY.with_values(hours))
    model.schedule_at(180, lambda: model.rush(2))
    model.run_model()
    run = run_of(model)
    assert (run.summary["delivered"], run.audit()) == (17, [])
    assert run.orders.delivered_min.max() > 24 * 60


@each_way
def test_an_event_that_repeats_itself_ends_with_the_run(finish):
    breaking = DAY.with_values({"drones.breakdowns_per_100h": 200})
    model, minutes = DeliveryModel(breaking), []

    def look():
        minutes.append(model.now_min)
        model.schedule_after(4, look)

    model.schedule_at(0, look)
    finish(model)
    assert minutes == [4 * n for n in range(math.ceil(model.now_min / 4))]
    assert run_of(model).summary == simulate(breaking).summary


@each_way
@pytest.mark.parametrize("is_restored", [True, False])
def test_stuck_orders_wait_once_for_an_event_that_may_restore_the_drone(finish, is_restored):
    model = DeliveryModel(square(demand__orders=3))
    [drone] = model.drones

    def repeat():
        if is_restored:
            model.restore(drone)
        model.schedule_after(200, repeat)

    def ground():
        model.ground(drone)
        model.schedule_after(200, repeat)

    model.schedule_at(0, ground)
    finish(model)
    summary = run_of(model).summary
    assert (summary["delivered"], summary["undelivered"]) == ((3, 0) if is_restored else (0, 3))
    assert 200 <= model.now_min < 400


def test_keep_running_decides_whether_the_run_waits():
    model, calls = DeliveryModel(DAY), []
    model.schedule_at(1, lambda: model.schedule_at(700, lambda: calls.append(700), keep_running=True))
    model.schedule_at(900, lambda: calls.append(900), keep_running=False)
    model.run_model()
    assert (calls, model.now_min) == ([700], 700)


def test_an_event_that_cannot_happen_is_refused():
    model = DeliveryModel(DAY)
    model.advance_to(5)
    for minute in 4, math.nan, math.inf:
        with pytest.raises(InputError, match="it is now minute 5"):
            model.schedule_at(minute, print)
    with pytest.raises(InputError, match="needs a function"):
        model.schedule_after(1, None)
    model.run_model()
    with pytest.raises(InputError, match="has ended"):
        model.schedule_after(1, print)


def test_run_model_calls_the_step_of_a_subclass():
    class Counting(DeliveryModel):
        calls = 0

        def step(self):
            self.calls += 1
            super().step()

    model = Counting(DAY, step_min=5)
    model.run_model()
    assert model.calls == math.ceil(model.now_min / 5)


@pytest.mark.skipif(not hasattr(mesa.Model, "schedule_event"), reason="Mesa 3.3 has no events of its own")
def test_run_model_carries_out_the_events_of_mesa_which_count_steps():
    model, minutes = DeliveryModel(DAY, step_min=2), []

    def note():
        minutes.append(model.now_min)

    model.schedule_event(note, at=3)
    model.run_model()
    assert minutes == [6]
