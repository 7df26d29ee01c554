"""The mark by which a picture of our own is told from a file that must not be replaced."""

from pathlib import Path

SIGNATURE = "Drawn by dronegis"
"""It is the software of a PNG file and the comment of a GIF file. Both stand before the pixels."""
_HEAD_BYTES = 2000


def is_signed(path: Path) -> bool:
    """Whether a file is a picture or an animation that dronegis wrote."""
    try:
        with path.open("rb") as file:
            return SIGNATURE.encode() in file.read(_HEAD_BYTES)
    except OSError:
        return False
