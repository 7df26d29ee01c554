from dronegis.errors import InputError
from dronegis.planning.evaluate.tasks import NEEDED, in_parallel, with_likely
from tests.planning.tasks import finish


def chain(done, *runs):
    """A task that waits for these runs one after another."""
    for run in runs:
        while run not in done:
            yield {run: NEEDED}
    return runs


def test_a_task_advances_while_another_still_waits():
    done = set()
    task = in_parallel([chain(done, "slow"), chain(done, "first", "second")])
    assert next(task) == {"slow": NEEDED, "first": NEEDED}
    done.add("first")
    assert next(task) == {"slow": NEEDED, "second": NEEDED}
    done.update(["second", "slow"])
    assert finish(task) == [("slow",), ("first", "second")]


def test_likely_runs_rank_after_needed_ones_and_are_not_waited_for():
    done = set()
    task = with_likely(
        chain(done, "now"), [chain(done, "probable"), chain(done, "possible"), chain(done, "now")]
    )
    wanted = next(task)
    assert NEEDED == wanted["now"] < wanted["probable"] < wanted["possible"]
    done.add("now")
    assert finish(task) == ("now",)


def test_an_error_in_a_likely_task_is_not_the_error_of_the_task():
    def failing():
        raise InputError("not this design")
        yield

    assert next(with_likely(chain(set(), "now"), [failing()])) == {"now": NEEDED}
