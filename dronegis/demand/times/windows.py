"""Time windows that are written in one cell, such as "13:00-17:00" or "1pm to 5pm"."""

import math
import re

from dronegis.demand.columns.decimals import stated_texts
from dronegis.demand.times.number_formats import DAWN_HOUR
from dronegis.demand.times.roles import EARLIEST, LATEST, PICKUP_DEADLINE, READY
from dronegis.files.times.clocks import DAY_MIN, clock, clock_text
from dronegis.files.times.dates import readings, split
from dronegis.geo.points.rows import Points

_WINDOWS = {"window": (EARLIEST, LATEST), "pickup_window": (READY, PICKUP_DEADLINE)}
_LONGEST_TEXT = 100
_SEPARATOR = re.compile(
    r"[-\u2010-\u2015\u2212~/]|\.\.|(?<![^\W\d])(?:to|until|till|and|bis|à|a|tot)(?![^\W\d])", re.I
)
_INTRODUCTION = re.compile(r"^(?:between|from|von|de|klo)\s+", re.IGNORECASE)
_ONLY_START = re.compile(r"(?:after|from|not before|ab)\s+(.+)", re.IGNORECASE)
_ONLY_END = re.compile(r"(?:before|by|until|bis)\s+(.+)", re.IGNORECASE)
_HALF_DAY = re.compile(r"[ap]\.?\s?m\.?$", re.IGNORECASE)
_SECONDS = re.compile(r"\d:\d\d:\d\d")


def split_windows(points: Points) -> None:
    """Give the two halves of each window column to their roles. A column that mostly has other text is not used."""
    for key, roles in _WINDOWS.items():
        if key not in points.positions:
            continue
        texts, is_named = stated_texts(points, key), key in points.request.named
        halves = {text: window_halves(text) for text in set(texts) if text}
        unreadable = [index for index, text in enumerate(texts) if text and halves[text] is None]
        has_own_columns = any(role.column in points.positions for role in roles)
        if not is_named and (has_own_columns or 2 * len(unreadable) >= sum(map(bool, texts))):
            del points.positions[key]
            continue
        for index in unreadable:
            problem = f"{key} is {texts[index][:40]!r}, not a window such as 13:00-17:00"
            points.grid.problems.setdefault(index, problem)
        column = points.positions.pop(key)
        for half, role in enumerate(roles):
            points.positions[role.column] = column
            points.derived[role.column] = [(halves.get(text) or ("", ""))[half] for text in texts]


def window_halves(text: str) -> tuple[str, str] | None:
    """The start and the end of a window, either of which may be empty. None if the text is not a window."""
    if len(text) > _LONGEST_TEXT:
        return None
    if (found := _ONLY_START.fullmatch(text)) and (start := _moment(found[1])):
        return start, ""
    if (found := _ONLY_END.fullmatch(text)) and (end := _moment(found[1])):
        return "", end
    text = _INTRODUCTION.sub("", text.strip("[]() "))
    # Dates have hyphens and slashes too, so each separator is tried, from the last.
    for separator in reversed(list(_SEPARATOR.finditer(text))):
        left, right = text[: separator.start()], text[separator.end() :]
        is_utc_offset = (
            separator[0] == "-"
            and re.fullmatch(r"\d\d:?\d\d", right)
            and (_SECONDS.search(left) or re.search(r"\dT\d", left))
        )
        if not is_utc_offset and (halves := _halves(left.strip(), right.strip())):
            return halves
    return None


def _halves(left: str, right: str) -> tuple[str, str] | None:
    if left.isdigit() and right.isdigit() and int(left) < DAWN_HOUR:
        return None  # "1-5" could be in the afternoon, or not be a time at all.
    start, end = _moment(left), _moment(right)
    if not start or not end or (" " in end and " " not in start):
        return None
    if _HALF_DAY.search(right) and not _HALF_DAY.search(left):
        # In "1-5pm" and "11-1pm", the start is in the half of the day that makes the window shortest.
        options = list(filter(None, (_moment(f"{left} {half}") for half in ("am", "pm"))))
        start = min(options, key=lambda each: (_minute(end) - _minute(each) - 1) % DAY_MIN, default=start)
    return start, end


def _minute(moment: str) -> float:
    return clock(split(moment, False)[1])[0]


def _moment(text: str) -> str | None:
    """A time with or without a date, in a form that cannot be taken for a number or a duration."""
    day, time = split(text, False)
    if day and not readings(day):
        return None
    try:
        minute, offset_min = clock(f"{time}:00" if time.isdigit() and len(time) <= 2 else time)
    except ValueError:
        return None
    return f"{day} {clock_text(minute) if math.isnan(offset_min) else time.replace(' ', '')}".strip()
