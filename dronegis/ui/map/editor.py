"""Apply the edits that are made on one tab's map, one at a time, and take them back."""

from collections.abc import Callable
from dataclasses import replace

from dronegis.errors import InputError
from dronegis.sim.world import World
from dronegis.ui.choices import Settings
from dronegis.ui.map.changes import with_edit
from dronegis.ui.map.edits import AddDepot, AddZone, Edit, MoveDepot, RemoveDepot, RemoveZone
from dronegis.ui.map.gestures import Gestures, Tool
from dronegis.ui.workbench import Task, Workbench

_LABELS = {
    AddDepot: "Adding the depot",
    MoveDepot: "Moving the depot",
    RemoveDepot: "Removing the depot",
    AddZone: "Adding the no-fly zone",
    RemoveZone: "Removing the no-fly zone",
}


class Editor:
    """The state of the map's tools: the edit that is being applied, the latest refusal, and what can be undone."""

    def __init__(self, bench: Workbench, gestures: Gestures) -> None:
        self.gestures = gestures
        self.refusal = ""
        """Why the latest edit was refused. It is empty if that edit was applied."""
        self.answered = 0
        """The number of edits that have been applied, refused or cancelled."""
        self._bench = bench
        self._task: Task | None = None
        self._history: list[tuple[Settings, Settings]] = []
        """The settings before and after each edit, oldest first."""

    @property
    def is_busy(self) -> bool:
        """Whether an edit is being applied. No other gesture is accepted meanwhile."""
        return self._task is not None

    @property
    def can_undo(self) -> bool:
        """Whether the latest change was made on the map. Undoing it must not discard any other change."""
        return bool(self._history) and self._history[-1][1] == self._bench.session.edited

    def choose(self, tool: Tool) -> None:
        """Change the tool, and dismiss the refusal."""
        if not self.is_busy:
            self.refusal = ""
            self.gestures.choose(tool)

    def perform(self, gesture: Callable[[], Edit | None]) -> None:
        """Make a gesture, and apply the edit if it completes one."""
        if self.is_busy:
            return
        self.refusal = ""
        if (edit := gesture()) is None:
            return
        session, world = self._bench.session, self._bench.model.world
        before: list[Settings] = []

        def change(settings: Settings) -> Settings:
            shown, chosen = session.case.scenario(session.applied), session.case.scenario(settings)
            if self._bench.model.world is not world or World.key_of(shown) != World.key_of(chosen):
                raise InputError("the settings describe another city or other depots; press Reset first")
            before.append(settings)
            return with_edit(session.case, settings, world, edit)

        def remember() -> None:
            self._history.append((before[0], session.applied))
            self.gestures.tool = "select"

        self._apply(change, _LABELS[type(edit)], remember)

    def undo(self) -> None:
        """Return to the settings before the latest edit."""
        if self.can_undo and not self.is_busy:
            self.choose("select")
            before, _ = self._history[-1]
            self._apply(lambda _: replace(before, note=""), "Undoing the change", self._history.pop)

    def settle(self) -> None:
        """Remove the preview of an edit whose work has ended. The map then shows the new model, or the old one."""
        if self._task is not None and self._task.over.is_set():
            self.gestures.clear()
            self._task = None
            self.answered += 1

    def _apply(self, change: Callable[[Settings], Settings], label: str, then: Callable[[], object]) -> None:
        self._task = self._bench.apply(change, label, then, on_refusal=self._refuse)

    def _refuse(self, reason: str) -> None:
        self.refusal = f"{reason.removesuffix('.')}. Nothing was changed."
