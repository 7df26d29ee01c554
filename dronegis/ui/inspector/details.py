"""The form in which the inspector panel receives the details of an agent. All of it is plain text."""

from collections.abc import Sequence
from dataclasses import dataclass

MAX_ROWS = 12


@dataclass(frozen=True)
class Table:
    """A small table whose cells are text."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    is_comparison: bool = False
    """Whether its columns are alternatives, which get equal widths."""


@dataclass(frozen=True)
class Details:
    """The details of one agent: its name, a list of labelled facts, and tables."""

    title: str
    facts: list[tuple[str, str]]
    tables: list[Table]


def short_table(title: str, columns: Sequence[str], rows: Sequence[Sequence[str]], if_empty: str) -> Table:
    """Make a table of the first `MAX_ROWS` rows, with a note that counts the others."""
    more = f"and {len(rows) - MAX_ROWS} more" if len(rows) > MAX_ROWS else ""
    return Table(title, columns, rows[:MAX_ROWS], more if rows else if_empty)
