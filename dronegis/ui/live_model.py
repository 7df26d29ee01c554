"""The model that one browser tab shows, and the state that the tab keeps across resets."""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from threading import Lock, Thread, current_thread

from dronegis.errors import InputError
from dronegis.journal import Record
from dronegis.scenario import Scenario
from dronegis.sim import DeliveryModel
from dronegis.ui.case.case import Case
from dronegis.ui.choices import Choices, Settings
from dronegis.ui.working_time import end_of_rest_min

_SAMPLES_PER_JUMP = 200


@dataclass(eq=False)
class Session:
    """The state of one browser tab, which is kept when Reset creates a new model."""

    case: Case
    """The tab's own files, menus and caches."""
    edited: Settings
    """The settings that the controls show now."""
    applied: Settings
    """The settings from which the current model was created."""
    lock: AbstractContextManager[object]
    """The lock that is held while the model is changed or read."""
    step_min: float = 1.0
    step_thread: Thread | None = None
    """The thread that took the latest step."""
    event_thread: Thread | None = None
    """The thread that handles the tab's clicks."""
    revision: int = 0
    """How often the text of the controls has been replaced by something other than typing."""
    closed: bool = False
    refusal: str = ""
    """Why the chosen policy cannot run with the edited settings. It is empty if it can."""

    @classmethod
    def of(cls, choices: Choices, lock: AbstractContextManager[object] | None = None) -> "Session":
        """Create the state of a tab that has just opened. It copies `choices`, which all tabs share."""
        return cls(Case(choices), choices.first, choices.first, lock or Lock())

    @property
    def choices(self) -> Choices:
        """The menus of this tab."""
        return self.case.choices

    def edit(self, key: str, text: str) -> None:
        """Take the new text of one control."""
        self.edited = self.edited.with_text(key, text)
        self.refusal = self.choices.refusal(self.edited)
        self.revision += key == "scenario"

    def adopt(self, settings: Settings) -> None:
        """Replace all settings with ones that are known to work."""
        with self.lock:
            self.edited, self.refusal = settings, ""
            self.revision += 1

    def close(self) -> None:
        """Remove the tab's files, and stop the run, which Mesa would otherwise continue to play."""
        self.closed = True
        self.case.close()

    def explain(self, error: Exception) -> str:
        """Return the text that the page shows for an error. It names no folder of the server."""
        if isinstance(error, InputError):
            return self.case.hide_paths(str(error))
        # This is probably a bug in the user's own policy, so log the traceback.
        logging.getLogger(__name__).error("the page met an error", exc_info=error)
        return self.case.hide_paths(f"{type(error).__name__}: {error}")


class _FalsyScenario(Scenario):
    """A scenario that is false in a boolean test.

    SolaraViz in Mesa 3.5 rejects a model whose `scenario` is true and is not of Mesa's own scenario class.
    """

    def __bool__(self) -> bool:
        return False


class LiveModel(DeliveryModel):
    """A `DeliveryModel` that is created from a tab's settings.

    It reports errors in `message` instead of raising them.
    """

    _reports_in_full = False

    def __init__(self, session: Session) -> None:
        self.session = session
        self.message = ""
        self.note = ""
        """What else changed with the latest change of the case."""
        self.failed = False
        # After a reset during play, Mesa's old play thread calls `step` once more. That call must be ignored.
        was_clicked = session.step_thread in (current_thread(), session.event_thread)
        self._old_play_thread = None if was_clicked else session.step_thread
        self._jump_stopped = False
        try:
            self._start(session.edited)
        except Exception as error:
            self._start(session.applied)
            self.message = f"{self.session.explain(error)}. The previous settings are still in use."

    def step(self) -> None:
        """Advance by the step length that the page shows, or over a night in which no vehicle is under way."""
        if self.session.closed:
            self.running = False
        elif current_thread() is not self._old_play_thread:
            self.step_min, self.session.step_thread = self.session.step_min, current_thread()
            self.act(self._step_or_skip)

    def next_event(self) -> None:
        """Process the next event only."""
        self.act(self.step_event, self.collect)

    def run_to(self, minute: float, should_continue: Callable[[], bool] = lambda: True) -> None:
        """Advance to a minute of the run, and collect data on the way so that the charts have no gap.

        The lock is released between strides, so that the page can be redrawn. Before each stride,
        `should_continue` is asked.
        """
        start_min, self._jump_stopped = self.now_min, False

        def stride() -> None:
            stride_min = max(1.0, (self.now_min - start_min) / _SAMPLES_PER_JUMP)
            self.advance_to(max(self.now_min, min(minute, self.now_min + stride_min)))

        while self.running and self.now_min < minute and not self._jump_stopped and should_continue():
            self.act(stride, self.collect)

    def clear_message(self) -> None:
        """Forget the message of the user's previous action. The reason why the run has stopped is kept."""
        if not self.failed:
            self.message = ""

    def stop_jump(self) -> None:
        """End `run_to` after its current stride."""
        self._jump_stopped = True

    def act(self, *changes: Callable[[], object]) -> None:
        """Call functions that change the model, while holding the lock. An error stops the run."""
        with self.session.lock:
            if not self.running:
                return
            try:
                for change in changes:
                    change()
            except Exception as error:
                self.message = f"The run has stopped: {self.session.explain(error)}"
                self.failed, self.running = True, False

    def record(self) -> Record:
        """Return the journal so far. A run that was stopped by an error is marked as unfinished."""
        with self.session.lock:
            running, self.running = self.running, self.running or self.failed
            try:
                return replace(super().record(), scenario=self.chosen_scenario)
            finally:
                self.running = running

    def _step_or_skip(self) -> None:
        self.advance_to(max(self.now_min + self.step_min, end_of_rest_min(self)))
        self.collect()

    def _start(self, settings: Settings) -> None:
        scenario = self.session.choices.scenario(settings)
        super().__init__(scenario, world=self.session.choices.world(scenario), explain=True)
        self.chosen_scenario = scenario
        self.input_reports = (*self.world.reports, *self._weather_reports)
        self.scenario = _FalsyScenario.model_construct(**dict(scenario))
        self.session.applied = settings
        self.collect()
