"""The steps of the user's own agents, and the user's own events."""

import math
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import TYPE_CHECKING

import mesa

from dronegis.errors import InputError
from dronegis.sim.events import Calendar, Event

if TYPE_CHECKING:
    from dronegis.sim.model import DeliveryModel


class ScheduledEvent:
    """A call that `DeliveryModel.schedule_at` or `DeliveryModel.schedule_after` has scheduled.

    Args:
        minute: When it is due. The model creates its own events.
        function: What to call.
        may_be_awaited: Whether a run whose orders are stuck waits for it.

    Attributes:
        minute: When it is due, in simulated minutes since the start.
        is_pending: Whether it has been neither carried out nor cancelled.
    """

    def __init__(self, minute: float, function: Callable[[], object], may_be_awaited: bool) -> None:
        self.minute, self.is_pending = minute, True
        self._function, self._may_be_awaited = function, may_be_awaited
        self._hold: Event | None = None
        """The entry of the model's calendar that keeps the run going until the event."""

    def cancel(self) -> None:
        """Call off the event. Nothing happens if it has been carried out already."""
        self.is_pending = False
        if self._hold is not None:
            Calendar.cancel(self._hold)


class UserSchedule:
    """Keeps the user's steps and events apart from the calendar, so that they can repeat without end.

    Within one minute, the calendar's events come first, then the user's events, and then the agents' step. That step
    belongs to the interval that begins at the minute, so it waits until the model advances beyond the minute.
    """

    def __init__(self, model: "DeliveryModel") -> None:
        self._model = model
        self.agents: dict[mesa.Agent, None] = {}
        """The user's agents, in the order in which they were created."""
        self._next_step_min = math.inf
        self._events: list[tuple[float, int, ScheduledEvent]] = []
        self._serial = count()
        self._is_calling_user = False
        self._settled_at_last_wait = -1

    @property
    def keeps_run_going(self) -> bool:
        """Whether the run must wait for one of the events."""
        return bool(self._events) and any(event.is_pending and event._hold for _, _, event in self._events)

    def add_agent(self, agent: mesa.Agent) -> None:
        """Step an agent from now on."""
        self.agents[agent] = None
        if self._next_step_min == math.inf:
            self._next_step_min = self._model.now_min

    def add_event(
        self, minute: float, function: Callable[[], object], keep_running: bool | None
    ) -> ScheduledEvent:
        """Schedule a call. See `DeliveryModel.schedule_at`."""
        model = self._model
        if not callable(function):
            raise InputError(f"an event needs a function to call, without brackets, not {function!r:.60}")
        if not model.running:
            raise InputError("the run has ended, so it can take no more events")
        if not model.now_min <= minute < math.inf:
            raise InputError(
                f"an event cannot be scheduled for minute {minute}; it is now minute {model.now_min:g}"
            )
        event = ScheduledEvent(float(minute), function, may_be_awaited=keep_running is None)
        if keep_running or (keep_running is None and not self._is_calling_user):
            self._wait_for(event)
        heappush(self._events, (event.minute, next(self._serial), event))
        return event

    def wait_for_pending_events(self) -> None:
        """Keep a run whose orders are stuck going until the pending events, since one of them may restore a drone.

        If that settles no order, the run does not wait again. Otherwise a repeating event would keep it from ending.
        """
        book = self._model.book
        settled = book.placed - len(book.open)
        if settled > self._settled_at_last_wait:
            self._settled_at_last_wait = settled
            for _, _, event in self._events:
                if event.is_pending and event._may_be_awaited:
                    self._wait_for(event)

    def due_min(self, until_min: float) -> float | None:
        """Find the minute of the next event or step on the way to `until_min`. It is None if there is none."""
        event_min = self._next_event_min()
        if event_min <= min(self._next_step_min, until_min) and event_min < math.inf:
            return event_min
        return self._next_step_min if self._next_step_min < until_min else None

    def run_next(self) -> None:
        """Carry out one event of the present minute or, if there is none, the agents' step if that is due."""
        now_min = self._model.now_min
        self._is_calling_user = True
        try:
            if self._next_event_min() <= now_min:
                _, _, event = heappop(self._events)
                event.cancel()
                event._function()
            elif self._next_step_min <= now_min:
                self._step_agents()
        finally:
            self._is_calling_user = False

    def _wait_for(self, event: ScheduledEvent) -> None:
        # The entry lies just after the event, so that the run has not ended when the event is due.
        event._hold = self._model.calendar.add(math.nextafter(event.minute, math.inf), lambda: None)

    def _step_agents(self) -> None:
        self._next_step_min = self._model.now_min + self._model.step_min if self.agents else math.inf
        for agent in list(self.agents):
            if agent in self.agents:  # An earlier agent may have removed it.
                agent.step()

    def _next_event_min(self) -> float:
        events = self._events
        while events and not events[0][2].is_pending:
            heappop(events)
        return events[0][0] if events else math.inf
