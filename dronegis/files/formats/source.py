"""What every reader of a format takes and gives."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from dronegis.arrays import Floats
from dronegis.files.grids import Grid, IsHeader

_OTHER_LAYERS = {"orders": r"(depot|warehouse|hub)s?", "depots": r"orders?|customers?|deliveries"}


@dataclass(frozen=True)
class Request:
    """A file to read, and what is wanted from it."""

    label: str
    """What messages call the file, such as "orders.csv in data.zip"."""
    name: str
    """The file's own name."""
    content: bytes
    is_header: IsHeader
    wanted: str
    """Completes "has no header row with the columns"."""
    layer_name: str
    """The layer, sheet, folder or packed file to read if there are several."""
    encoding: str | None = None
    path: Path | None = None
    """Where the file is, unless it came out of an archive."""
    read_own_format: "Callable[[Request, str], Source | None] | None" = None
    """Reads a text format that only this kind of file has. It gives None for any other text."""
    near: tuple[float, ...] | None = None
    """West, south, east and north in degrees. A GeoPackage or Shapefile gives only the features in this box."""

    @property
    def suffix(self) -> str:
        """The end of the file's name in lower case, such as ".csv"."""
        return PurePosixPath(self.name).suffix.lower()

    def is_layer(self, name: str) -> bool:
        """Whether a sheet, folder or packed file has the name that is looked for, apart from its suffix."""
        return bool(self.layer_name) and bare_file_name(name) == self.layer_name

    def is_other_layer(self, name: str) -> bool:
        """Whether a name says that it holds the other kind of place, such as depots in a file of orders."""
        pattern = _OTHER_LAYERS.get(self.layer_name)
        return pattern is not None and re.fullmatch(pattern, bare_file_name(name)) is not None


@dataclass(frozen=True, eq=False)
class Source:
    """The rows of a file, and their points if the format has geometry."""

    grid: Grid
    coordinates: Floats | None = None
    """The x and y of each row; None if the positions, or addresses, must be found in the columns.

    A row without a point has NaN. It is in `grid.problems`, unless it has text in a column "address".
    """
    crs: str | None = None
    """The coordinate reference system that the file states."""
    notes: tuple[str, ...] = ()
    """What the user should know about how the file was read, such as the sheet that was chosen."""
    preamble: tuple[list[str], ...] = ()
    """The cells of each row above the header, where a file may describe itself."""
    geometry: NDArray[np.object_] | None = None
    """The shape of each feature of a GIS layer, whether it is a point or not."""

    def noting(self, *notes: str) -> "Source":
        """The same source with more notes, which come first."""
        return replace(self, notes=(*notes, *self.notes))


def bare_file_name(name: str) -> str:
    """A name in lower case, without its folder and suffixes."""
    return name.replace("\\", "/").rpartition("/")[2].partition(".")[0].strip().casefold()


def first_names(names: list[str], most: int = 10) -> str:
    """The first few names, for a message."""
    shown = ", ".join(repr(name[:80]) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"
