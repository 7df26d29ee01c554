"""Reads heights in metres from elevation files, at the nodes of a grid."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from dronegis.arrays import Floats
from dronegis.errors import InputError
from dronegis.geo.rasters.window import RasterWindow

LOWEST_M, HIGHEST_M = -500.0, 8900.0
"""No dry land is lower or higher. Other values are codes for missing data, such as -9999 and -32768."""

_UNIT_M = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), 1.0),
    **dict.fromkeys(("dm", "decimetre", "decimeter"), 0.1),
    **dict.fromkeys(("cm", "centimetre", "centimeter"), 0.01),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), 0.3048),
    **dict.fromkeys(("us survey foot", "us survey feet", "ftus", "us-ft", "foot_us"), 1200 / 3937),
}
_GIVE_THE_UNIT = 'set area.elevation_unit to "m" or "ft"'


def in_metres(window: RasterWindow, given_unit: str | None) -> RasterWindow:
    """The window with its heights in metres, without impossible ones, and with notes on what was assumed."""
    unit_m, note = _unit_m(window, given_unit)
    heights_m = window.values * unit_m
    notes = [*window.notes, note]
    is_impossible = (heights_m < LOWEST_M) | (heights_m > HIGHEST_M)
    if is_impossible.any():
        notes.append(
            f"values below {LOWEST_M:g} m or above {HIGHEST_M:,g} m, such as {heights_m[is_impossible][0]:g}, "
            "were taken as missing data"
        )
    if window.data_type in ("uint8", "int8"):
        notes.append(
            f"{window.name} has only 256 possible values (8 bits); check that it holds true heights, and is not "
            "a shaded or rescaled picture"
        )
    return replace(window, values=np.where(is_impossible, np.nan, heights_m), notes=tuple(notes))


def heights_at(window: RasterWindow, xy: Floats) -> Floats:
    """Bilinear heights at positions in metres. NaN outside the window, and where the nearest cells have no data."""
    heights_m = np.full(len(xy), np.nan)
    size = np.array(window.values.shape[::-1])
    # Converting coordinates is slow, so with many tiles each converts only the positions near it.
    outline = window.placement.to_xy(size * np.indices((9, 9)).reshape(2, -1).T / 8)
    low, high = outline.min(axis=0), outline.max(axis=0)
    margin = (high - low) / 10
    with np.errstate(invalid="ignore"):
        near = np.flatnonzero(~np.any((xy < low - margin) | (xy > high + margin), axis=1))
    cells = window.placement.to_cells(xy[near])
    is_inside = np.all((cells >= 0) & (cells <= size), axis=1)
    rows_and_columns = cells[is_inside, ::-1].T - 0.5
    total, weight = (
        ndimage.map_coordinates(layer, rows_and_columns, order=1, mode="nearest")
        for layer in (np.nan_to_num(window.values), np.isfinite(window.values).astype(float))
    )
    heights_m[near[is_inside]] = total / np.where(weight >= 0.5, weight, np.nan)
    return heights_m


def _unit_m(window: RasterWindow, given_unit: str | None) -> tuple[float, str]:
    """The length of the unit of the heights, and a note on how it is known."""
    if given_unit:
        return _UNIT_M[given_unit], f"heights were read in {given_unit}, as area.elevation_unit says"
    if stated := window.unit.strip().lower():
        if stated not in _UNIT_M:
            raise InputError(
                f"{window.name} gives its values in {window.unit[:40]!r}, which is no known unit of height; "
                f"if it does hold heights, {_GIVE_THE_UNIT}"
            )
        return _UNIT_M[stated], f"the unit of the heights is {window.unit!r}, as the file says"
    crs = window.placement.crs
    if crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"{window.name} does not state the unit of its heights, and its coordinates are in the unit "
            f"{crs.axis_info[0].unit_name!r}, so the heights may be too; {_GIVE_THE_UNIT}"
        )
    return 1.0, 'no unit is stated, so heights were read as metres; for feet, set area.elevation_unit = "ft"'
