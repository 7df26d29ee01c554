"""Fetch the files that the user chose from the browser, piece by piece, so that a large one shows progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from queue import Empty, SimpleQueue
from tempfile import TemporaryFile
from typing import Any

from dronegis.errors import InputError
from dronegis.ui.case.folder import Upload
from dronegis.ui.workbench import Task

PIECE_BYTES = 2**23
"""Each piece costs a redraw, and the server accepts messages of up to 16 MB."""
_POLL_S = 0.2


class Transfer:
    """The files of one upload.

    Args:
        number: The browser's number for this upload.
        files: The name and the size in bytes of each file, as the browser gives them.
        max_bytes: The limit on the size of all the files together.

    Raises:
        InputError: If the files are too large. Nothing has been fetched by then.
    """

    def __init__(self, number: int, files: Sequence[tuple[str, int]], max_bytes: int) -> None:
        self.number = number
        self.files = [(str(name), max(0, int(size))) for name, size in files]
        self.total_bytes = sum(size for _, size in self.files)
        self.title = self.files[0][0] if len(self.files) == 1 else f"{len(self.files)} files"
        if self.total_bytes > max_bytes:
            raise InputError(
                f"the upload of {self.title} has {self.total_bytes / 1e6:,.0f} MB, "
                f"and the limit is {max_bytes / 1e6:,.0f} MB"
            )
        self._pieces: SimpleQueue[bytes] = SimpleQueue()

    def receive(self, piece: bytes) -> None:
        """Take the piece that was asked for. An empty piece means that the browser could not read the file."""
        self._pieces.put(piece)

    @contextmanager
    def fetched(self, task: Task, ask: Callable[[dict[str, Any]], object]) -> Iterator[list[Upload]]:
        """Fetch the files into temporary files that have no name on disk, and remove them after the block.

        Args:
            task: It shows the progress, and the transfer stops when it is over.
            ask: Sends the request for one piece to the browser.

        Raises:
            InputError: If the browser cannot read a file, or the user cancels.
        """
        with ExitStack() as stack:
            uploads, done_bytes = [], 0
            for index, (name, size) in enumerate(self.files):
                copy = stack.enter_context(TemporaryFile())
                for start in range(0, size, PIECE_BYTES):
                    end = min(size, start + PIECE_BYTES)
                    task.share_done = done_bytes / self.total_bytes
                    ask({"number": self.number, "file": index, "start": start, "end": end})
                    if copy.write(self._next_piece(task)) != end - start:
                        raise InputError(f"the browser could not read {name}; choose the file again")
                    done_bytes += end - start
                copy.seek(0)
                uploads.append(Upload(name, copy))
            yield uploads

    def _next_piece(self, task: Task) -> bytes:
        while not task.over.is_set():
            try:
                return self._pieces.get(timeout=_POLL_S)
            except Empty:
                continue
        raise InputError("the upload was cancelled")
