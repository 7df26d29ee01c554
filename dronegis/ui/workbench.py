"""What the components of one browser tab share: its model, its slow work, and the way to change its case."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Thread, current_thread
from typing import cast

import solara
from mesa.visualization.utils import force_update

from dronegis.ui.choices import Settings
from dronegis.ui.live_model import LiveModel
from dronegis.ui.status_text import capitalised


@dataclass(eq=False)
class Task:
    """Slow work that runs in a thread, while the page shows its progress and a button that ends it."""

    label: str
    button: str = "Cancel"
    share_done: float | None = None
    """The progress from 0 to 1, or None if it is not known."""
    over: Event = field(default_factory=Event)
    """It is set when the work has finished, or when the user has ended it."""


class Workbench:
    """The model of one browser tab, and the queue of its slow work.

    Args:
        model: The reactive value in which SolaraViz keeps the current model.
    """

    def __init__(self, model: solara.Reactive[LiveModel]) -> None:
        self._model = model
        self.session = model.peek().session
        self.press_reset: Callable[[], None] = lambda: model.set(LiveModel(self.session))
        """Start a new run from the edited settings. The layout replaces this with Mesa's own Reset."""
        self.finished = 0
        """The number of tasks that have ended, with or without success."""
        self._tasks: list[Task] = []
        self._closers: list[Callable[[], object]] = [self.session.close]

    @property
    def model(self) -> LiveModel:
        """The model that the page shows now."""
        return self._model.peek()

    @property
    def task(self) -> Task | None:
        """The task that is running now."""
        return next((task for task in self._tasks if not task.over.is_set()), None)

    def say(self, message: str) -> None:
        """Show a message above the map, in the place of the earlier one."""
        self.model.message, self.model.note = capitalised(message), ""
        force_update()

    def apply(
        self,
        change: Callable[[Settings], Settings],
        label: str,
        then: Callable[[], object] | None = None,
        on_refusal: Callable[[str], object] | None = None,
    ) -> Task:
        """Change the case and restart the run. Call this from an event handler; it returns at once.

        If the changed case cannot be run, the page shows the reason, and the case and the run stay as they were.

        Args:
            change: Takes the current settings, and returns the new ones or raises `InputError`.
                It must check that they can be run, as the methods of `Case` do.
            label: What the page shows meanwhile, such as "Moving the depot".
            then: Is called after the run has restarted.
            on_refusal: Is called with the reason if the change is refused, instead of showing it above the map.
        """
        return self.start(label, lambda task: self.change(task, change, then, on_refusal))

    def change(
        self,
        task: Task,
        change: Callable[[Settings], Settings],
        then: Callable[[], object] | None = None,
        on_refusal: Callable[[str], object] | None = None,
    ) -> None:
        """Do the work of `apply` as a part of a task that is already running."""
        try:
            settings = change(self.session.edited)
        except Exception as error:
            if not task.over.is_set():
                (on_refusal or self.say)(capitalised(self.session.explain(error)))
            return
        if task.over.is_set():
            return
        self.session.adopt(settings)
        self.press_reset()
        self.model.note = settings.note
        if then:
            then()

    def start(self, label: str, work: Callable[[Task], object], button: str = "Cancel") -> Task:
        """Call `work` in a thread, after the earlier tasks. If it raises an error, the page shows the message.

        Call this from an event handler. A task that the user has ended no longer holds up the others, even if
        its thread is still busy. So `work` must check `task.over` before it changes anything.
        """
        self.session.event_thread = current_thread()
        self.model.stop_jump()  # the user should not have to wait for it
        self.model.clear_message()
        task, earlier = Task(label, button), [each for each in self._tasks if not each.over.is_set()]
        self._tasks = [*earlier, task]

        def run() -> None:
            for each in earlier:
                each.over.wait()
            try:
                if not task.over.is_set():
                    work(task)
            except Exception as error:
                if not task.over.is_set():
                    self.say(self.session.explain(error))
            self._end(task)

        force_update()
        Thread(target=run, daemon=True).start()
        return task

    def cancel(self, task: Task | None = None) -> None:
        """End a task. By default, it is the one that is running now."""
        if task := task or self.task:
            self._end(task)

    def on_close(self, closer: Callable[[], object]) -> None:
        """Call a function when the tab is closed or the server stops."""
        self._closers.append(closer)

    def close(self) -> None:
        """End all work of the tab, and remove its files."""
        for task in self._tasks:
            task.over.set()
        while self._closers:
            try:
                self._closers.pop()()
            except Exception:
                logging.getLogger(__name__).exception("a part of a closed tab could not be cleaned up")

    def _end(self, task: Task) -> None:
        self.finished += not task.over.is_set()
        task.over.set()
        if not self.session.closed:
            force_update()


workbench_context = solara.create_context(cast(Workbench, None))


def use_workbench() -> Workbench:
    """Return the workbench of the tab in which the calling component is shown."""
    return solara.use_context(workbench_context)
