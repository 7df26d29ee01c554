"""The private folder that holds the files of one tab."""

import io
import re
import shutil
import tempfile
import unicodedata
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath
from threading import Lock
from typing import IO

from dronegis.errors import InputError

MAX_FOLDER_BYTES = 4_000_000_000
MAX_FILES = 1000

_MAX_NAME_BYTES = 150
_UNSAFE = (
    '<>:"|?*!'  # Windows forbids these in a name, and GDAL reads "!" as the start of a path in an archive.
)
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", re.IGNORECASE)

_newly_stored: ContextVar[tuple[list[Path], ...]] = ContextVar("newly_stored", default=())


@dataclass(frozen=True)
class Upload:
    """A file that a browser has sent. Its name is only a label, and never decides where the file is stored."""

    name: str
    content: bytes | IO[bytes]


class CaseFolder:
    """A temporary folder that only this user can open. It is made on first use, and removed at exit at the latest."""

    def __init__(self) -> None:
        self.is_closed = False
        self._root: Path | None = None
        self._count = 0
        self._given_names: dict[Path, str] = {}
        self._lock = Lock()

    @property
    def cache(self) -> Path:
        """The subfolder for the tab's downloads and prepared cities."""
        return self._open() / "cache"

    def new_subfolder(self) -> Path:
        """Create an empty subfolder."""
        root = self._open()
        with self._lock:
            self._count += 1
            subfolder = root / str(self._count)
        subfolder.mkdir()
        return subfolder

    def store(self, uploads: Sequence[Upload], max_bytes: int) -> list[Path]:
        """Write files side by side into a new subfolder, each of at most `max_bytes`. After an error, none is kept."""
        if not 1 <= len(uploads) <= MAX_FILES:
            raise InputError(f"choose from 1 to {MAX_FILES:,} files")
        subfolder = self.new_subfolder()
        paths = [subfolder / safe_name(upload.name) for upload in uploads]
        try:
            if len({path.name.casefold() for path in paths}) < len(paths):
                raise InputError("two of the files have the same name; rename one of them")
            room_bytes = MAX_FOLDER_BYTES - sum(path.stat().st_size for path in self._given_names)
            for upload, path in zip(uploads, paths, strict=True):
                room_bytes -= _write(upload, path, max_bytes, room_bytes)
        except BaseException:
            shutil.rmtree(subfolder, ignore_errors=True)
            raise
        names = [_base_name(upload.name) for upload in uploads]
        self._given_names = self._given_names | dict(zip(paths, names, strict=True))
        for stored in _newly_stored.get():
            stored += paths
        return paths

    def discard(self, paths: Sequence[Path]) -> None:
        """Remove files that `store` wrote, with all that was stored beside them."""
        subfolders = {path.parent for path in paths if self.holds(path)}
        self._given_names = {
            path: name for path, name in self._given_names.items() if path.parent not in subfolders
        }
        for subfolder in subfolders:
            shutil.rmtree(subfolder, ignore_errors=True)

    @contextmanager
    def discarding_on_error(self) -> Iterator[None]:
        """Remove the files that this thread stores in the block, if the block fails."""
        stored: list[Path] = []
        token = _newly_stored.set((*_newly_stored.get(), stored))
        try:
            yield
        except BaseException:
            self.discard(stored)
            raise
        finally:
            _newly_stored.reset(token)

    def holds(self, path: Path) -> bool:
        """Whether a resolved path is inside the folder."""
        return self._root is not None and path.is_relative_to(self._root)

    def name_of(self, path: Path) -> str:
        """The name under which a file was uploaded."""
        return self._given_names.get(path) or path.name

    def hide_in(self, text: str) -> str:
        """Return a message in which the folder's files have only their names."""
        if self._root is None:
            return text
        return re.sub(re.escape(str(self._root)) + r"([/\\](\d+|cache))?[/\\]?", "", text)

    def close(self) -> None:
        """Remove the folder. Calling it again removes what unfinished work has written since."""
        with self._lock:
            self.is_closed, self._given_names = True, {}
            if self._root:
                shutil.rmtree(self._root, ignore_errors=True)

    def _open(self) -> Path:
        with self._lock:
            if self.is_closed:
                raise InputError("this tab has been closed; load the page again")
            if self._root is None:
                self._root = Path(tempfile.mkdtemp(prefix="dronegis-case-")).resolve()
                weakref.finalize(self, shutil.rmtree, self._root, ignore_errors=True)
            return self._root


def safe_name(name: str) -> str:
    """A file name that is valid on every system, and as near to the given one as possible. It keeps the suffixes."""
    safe = "".join("_" if letter in _UNSAFE else letter for letter in _base_name(name))
    safe = safe.lstrip(".~ ").rstrip(". ") or "upload"
    if len(safe.encode()) > _MAX_NAME_BYTES:
        # Only the start of the stem is kept, so that the parts of a Shapefile still have the same stem.
        suffixes = "".join(PureWindowsPath(safe[-16:]).suffixes)
        safe = safe.encode()[: _MAX_NAME_BYTES // 2].decode(errors="ignore") + suffixes
    return f"_{safe}" if _DEVICE.match(safe) else safe


def _base_name(name: str) -> str:
    """A name without its folders and without characters that cannot be seen."""
    base = unicodedata.normalize("NFC", re.split(r"[/\\]", name[-1000:])[-1])
    return "".join(letter if letter.isprintable() else "_" for letter in base)


def _write(upload: Upload, path: Path, max_bytes: int, room_bytes: int) -> int:
    """Copy an upload to a new file, and return its size. Reading stops as soon as a limit is passed."""
    source = io.BytesIO(upload.content) if isinstance(upload.content, bytes) else upload.content
    with path.open("xb") as target:
        while chunk := source.read(2**20):
            target.write(chunk)
            if target.tell() > max_bytes:
                raise InputError(
                    f"{path.name} is over the limit of {max_bytes / 1e6:,.0f} MB; remove what is not needed"
                )
            if target.tell() > room_bytes:
                raise InputError(
                    f"the uploads of this tab are over the limit of {MAX_FOLDER_BYTES / 1e6:,.0f} MB; "
                    "download the case, and upload it in a new tab"
                )
        return target.tell()
