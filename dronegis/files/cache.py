"""Where downloads and prepared cities are kept."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from platformdirs import user_cache_path

CACHE_VARIABLE = "DRONEGIS_CACHE"

_private_folder: ContextVar[Path | None] = ContextVar("private_folder", default=None)


def cache_folder() -> Path:
    """Find the folder in which downloads and prepared cities are kept.

    Returns:
        The folder that the environment variable DRONEGIS_CACHE names, or else the user's cache folder. It may not
        exist yet.
    """
    return _private_folder.get() or Path(os.environ.get(CACHE_VARIABLE) or user_cache_path("dronegis"))


@contextmanager
def private_cache(folder: Path) -> Iterator[None]:
    """Use another cache folder while the block runs. Other threads keep theirs."""
    token = _private_folder.set(folder)
    try:
        yield
    finally:
        _private_folder.reset(token)
