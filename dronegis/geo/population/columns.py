"""The column of a table that holds the people, and its numbers."""

import re

import numpy as np

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.files.grids import Grid
from dronegis.files.numbers import decimal_marks, is_ambiguous
from dronegis.files.tables import Column, heading_words, numbers_in
from dronegis.geo.points.request import listed_headings
from dronegis.geo.population.units import DENSITY_WORDS
from dronegis.scenario import Demand

_PEOPLE = (
    "population|pop|people|persons|inhabitants|residents|einwohner|einwohnerzahl|bevolkerung|habitants|habitantes|"
    "poblacion|populacao|moradores|pessoas|popolazione|abitanti|inwoners|befolkning|vaesto|asukkaat|ludnosc"
)
_TOTAL = re.compile(rf"((tot|total|aantal) ?)?({_PEOPLE})( ?(tot|total|count))?( \d+)?|tot p( \d+)?")
_MENTIONED = re.compile(rf"\b({_PEOPLE})\b|{DENSITY_WORDS.pattern}")
_MOST_PEOPLE = 2e9


def people_column(grid: Grid, demand: Demand) -> int:
    """The column that the user has named, or else the only one whose heading means people."""
    if demand.population_column:
        found = Column((), heading=demand.population_column).positions_in(grid.header)
    else:
        headings = [" ".join(heading_words(heading)) for heading in grid.header]
        found = [at for at, words in enumerate(headings) if _TOTAL.fullmatch(words)]
        found = found or [at for at, words in enumerate(headings) if _MENTIONED.search(words)]
    if len(found) == 1:
        return found[0]
    wanted = repr(demand.population_column) if demand.population_column else "of people"
    problem = f"{len(found)} columns {wanted}" if found else f"no column {wanted}"
    choices = listed_headings([grid.header[at] for at in found] or grid.header) or "(it has no columns)"
    raise InputError(f"{demand.population} has {problem}; set demand.population_column to one of {choices}")


def people_in(grid: Grid, column: int, demand: Demand) -> tuple[Floats, list[str]]:
    """The numbers of a column, and notes. A cell that is empty, negative or text gives NaN, and marks its row."""
    texts, notes = grid.column(column), []
    decimal = None
    if doubtful := next(filter(is_ambiguous, texts), None):
        marks = decimal_marks(texts)
        is_whole = not marks and any(re.fullmatch(r"\d{1,3}", text) for text in texts)
        if len(marks) == 1:
            [decimal] = marks
        elif is_whole and not any(re.fullmatch(r"\d{4,}", text) for text in texts):
            decimal = "," if "." in doubtful else "."
            notes.append(f"the other values are whole numbers, so {doubtful!r} has a separator of thousands")
        else:
            raise InputError(
                f"{demand.population}: it is not clear whether {doubtful!r} in {grid.header[column]!r} has decimals "
                "or thousands; save the file without separators of thousands, and with fewer decimals"
            )
    return np.array(numbers_in(grid, column, grid.header[column], (0, _MOST_PEOPLE), decimal)), notes
