"""What the Case tab does: it takes uploads and place names, and keeps the table that is being checked."""

from collections.abc import Callable, Sequence
from typing import Any

from mesa.visualization.utils import force_update

from dronegis.errors import InputError
from dronegis.ui.case.inputs import INPUTS
from dronegis.ui.case.preview import Draft, Preview
from dronegis.ui.choices import Settings
from dronegis.ui.loading.transfer import Transfer
from dronegis.ui.workbench import Task, Workbench


class Loader:
    """The state and the actions of one tab's loading forms.

    Attributes:
        wanted: The piece of an upload that the browser is asked to send.
        draft: The table that the user is checking, with the corrections so far.
        preview: How that table was last read.
        refusal: Why the table could not become part of the case.
    """

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session, self._case = bench, bench.session, bench.session.case
        self._transfer: Transfer | None = None
        self._task: Task | None = None
        self.wanted: dict[str, Any] | None = None
        self.draft: Draft | None = None
        self.preview: Preview | None = None
        self.refusal = ""

    @property
    def is_busy(self) -> bool:
        """Whether the table is being read."""
        return self._task is not None and not self._task.over.is_set()

    def upload(self, kind: str, number: int, files: Sequence[tuple[str, int]]) -> None:
        """Fetch files from the browser. A table is then shown for checking, and anything else is used at once."""
        try:
            transfer = Transfer(number, files, INPUTS[kind].max_bytes)
        except InputError as error:
            self._bench.say(str(error))
            return

        def work(task: Task) -> None:
            self._transfer = transfer
            with transfer.fetched(task, self._ask) as uploads:
                task.label, task.share_done = f"Reading {transfer.title}", None
                self._ask(None)
                if INPUTS[kind].is_table:
                    self._read(task, self._case.stage(kind, uploads))
                else:
                    self._bench.change(task, lambda settings: self._case.with_upload(settings, kind, uploads))

        self._bench.start(f"Uploading {transfer.title}", work)

    def receive(self, number: int, buffers: Sequence[memoryview] = ()) -> None:
        """Take a piece of an upload from the browser. A late piece of a cancelled upload is dropped."""
        if self._transfer and self._transfer.number == number:
            self._transfer.receive(b"".join(buffers))

    def find_place(self, name: str) -> None:
        """Download a city by its name."""
        self._bench.apply(lambda settings: self._case.with_place(settings, name), f"Downloading {name}")

    def remove(self, kind: str) -> None:
        """Stop using one of the inputs."""
        label = f"Removing the {INPUTS[kind].label.lower()}"
        self._bench.apply(lambda settings: self._case.without(settings, kind), label)

    def review(self, kind: str) -> None:
        """Show the preview of a table that is in use."""

        def work(task: Task) -> None:
            self._read(task, self._case.draft_of(self._session.edited, kind))

        self._bench.start("Reading the table", work)

    def correct(self, correction: Callable[[Draft], Draft]) -> None:
        """Read the table again with one more correction."""
        if self.draft:
            self.draft = draft = correction(self.draft)
            self._task = self._bench.start("Reading the table", lambda task: self._read(task, draft))

    def accept(self) -> None:
        """Make the table part of the case."""

        def change(settings: Settings) -> Settings:
            return self._case.with_draft(settings, self.draft) if self.draft else settings

        self._task = self._bench.apply(
            change,
            "Loading the table",
            then=self._forget,
            on_refusal=lambda text: setattr(self, "refusal", text),
        )

    def discard(self) -> None:
        """Close the preview, and leave the case as it was."""
        if self._task:
            self._bench.cancel(self._task)
        self._forget()
        force_update()

    def _ask(self, piece: dict[str, Any] | None) -> None:
        self.wanted = piece
        force_update()

    def _read(self, task: Task, draft: Draft) -> None:
        preview = self._case.preview(self._session.edited, draft)
        is_outdated = self.is_busy and self._task is not task
        if not (task.over.is_set() or is_outdated):
            self.draft, self.preview, self.refusal = draft, preview, ""

    def _forget(self) -> None:
        self.draft, self.preview, self.refusal = None, None, ""
