"""The cells of a user's table as text, whatever format it was saved in, and the limits on its size."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from dronegis.errors import InputError
from dronegis.files import archives
from dronegis.files.numbers import StoredNumber

MAX_LINES_ABOVE_HEADER = 50
SAMPLE_ROWS = 20
MAX_PROBLEMS_SHOWN = 10
MAX_ROWS = 5_000_000
MAX_COLUMNS = 500
MAX_CELLS = 100_000_000
MAX_UNPACKED_BYTES = archives.MAX_UNPACKED_BYTES

_LARGEST_EXACT_INTEGER = 2**53

IsHeader = Callable[[Sequence[str]], bool]


@dataclass(frozen=True)
class Grid:
    """The rows under a header. Each is as long as the header, and none is empty."""

    header: list[str]
    rows: list[tuple[str, ...]]
    lines: list[int]
    """The number by which the user finds each row."""
    row_word: str = "line"
    problems: dict[int, str] = field(default_factory=dict)
    """The first thing found wrong with each bad row, by its index. Readers add to it."""
    code_page: str | None = None
    """The encoding, if it had to be guessed."""

    def column(self, position: int) -> list[str]:
        """The cells under one heading."""
        return [row[position] for row in self.rows]

    def place(self, index: int) -> str:
        """Where the user finds a row, such as "line 3"."""
        return f"{self.row_word} {self.lines[index]}"

    def listed_problems(self) -> list[str]:
        """The bad rows, in the file's order."""
        return [f"{self.place(index)}: {problem}" for index, problem in sorted(self.problems.items())]


class NoHeaderError(InputError):
    """No row of a table has the headings that are needed.

    Attributes:
        headings: The cells of the row that looks most like a header. Empty if the file has no rows.
        rows: A few of the rows below it, each as long as `headings`.
    """

    def __init__(
        self, message: str, headings: Sequence[str] = (), rows: Sequence[Sequence[str]] = ()
    ) -> None:
        super().__init__(message)
        self.headings = list(headings)
        self.rows = [tuple(row) for row in rows]


def no_header(label: Path | str, wanted: str, candidates: Iterable[list[list[str]]]) -> NoHeaderError:
    """Make the error from the first rows of each sheet, or of the text as each delimiter splits it."""
    best_score, headings, below = (0, 0, 0), [], []
    for candidate in candidates:
        rows = [row for row in map(_trimmed, candidate) if row]
        for index, row in enumerate(rows[:MAX_LINES_ABOVE_HEADER]):
            following = rows[index + 1 : index + 1 + SAMPLE_ROWS]
            # A header is about as wide as the rows below it, whereas a title is narrower.
            width = Counter(map(len, following or [row])).most_common(1)[0][0]
            # Cells that still hold a delimiter come from splitting the text at its decimal commas.
            is_split = not any(mark in cell for cell in row for mark in ";\t|")
            is_wide = len(row) >= width > 1
            score = (int(is_wide), int(is_wide and is_split), min(len(row), width))
            if score > best_score and (following or index == 0):
                best_score, headings, below = score, row, following
            if score[0] and len(row) == max(map(len, [row, *following])):
                break
    padded = [(row + [""] * len(headings))[: len(headings)] for row in below]
    return NoHeaderError(f"{label} has no header row with the columns {wanted}", headings, padded)


def bad_rows(source: Path | str, problems: Sequence[str], remedy: str = "") -> InputError:
    """Make one error of many problems, each of which names its row."""
    shown = list(problems[:MAX_PROBLEMS_SHOWN])
    if len(problems) > len(shown):
        shown.append(f"and {len(problems) - len(shown)} more")
    return InputError("\n  ".join([f"correct or remove these rows of {source}{remedy}:", *shown]))


def check_shape(label: Path | str, rows: int, columns: int) -> None:
    """Refuse a table that is too large to hold."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise too_large(label)


def too_large(label: Path | str) -> InputError:
    """The error for a table that is over a limit."""
    return InputError(
        f"{label} is over the limit of {MAX_ROWS:,} rows, {MAX_COLUMNS} columns or {MAX_CELLS:,} cells; "
        "remove what is not needed"
    )


def cell_text(value: object) -> str:
    """A typed cell as a person would write it."""
    if isinstance(value, str):
        # JSON can hold half of a surrogate pair, which no output file could.
        return (value if value.isascii() else value.encode(errors="replace").decode()).strip()
    if isinstance(value, float):
        is_whole = value.is_integer() and abs(value) <= _LARGEST_EXACT_INTEGER
        return "" if math.isnan(value) else StoredNumber(f"{value:.0f}" if is_whole else f"{value:.15g}")
    if isinstance(value, Decimal):
        return StoredNumber(f"{value:f}")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        sign = "-" if value < timedelta(0) else ""
        return f"{sign}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, bytes):
        text = value.decode(errors="replace")
        return text.strip() if text.isprintable() and text.encode() == value else value.hex()
    if isinstance(value, list):
        return cell_text(json.dumps(value, ensure_ascii=False, default=cell_text))
    return "" if value is None else str(value).strip()


def grid_under(
    label: str, header: list[str], rows: Iterable[tuple[int, list[str]]], row_word: str, hint: str
) -> Grid:
    """Fit numbered rows to a header, leaving out empty ones. `hint` is the advice for a row that is too long."""
    grid = Grid(_trimmed(header), [], [], row_word)
    width = len(grid.header)
    check_shape(label, 0, width)
    most_rows = min(MAX_ROWS, MAX_CELLS // max(width, 1))
    for line, cells in rows:
        if not _trimmed(cells):
            continue
        if len(cells) > width:
            grid.problems[len(grid.rows)] = f"{len(cells)} values for {width} columns; {hint}"
        if len(cells) != width:
            cells = (cells + [""] * width)[:width]
        grid.rows.append(tuple(cells))
        grid.lines.append(line)
        if len(grid.rows) > most_rows:
            raise too_large(label)
    return grid


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells
