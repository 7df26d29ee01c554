"""What the plain numbers in a column of times may mean."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from dronegis.arrays import Bools, Floats
from dronegis.demand.columns.headings import heading_words
from dronegis.files.times.clocks import DAY_MIN
from dronegis.files.times.dates import readings, split

MEANINGS = {
    "minutes": "minutes from the start of the run",
    "seconds": "seconds from the start of the run",
    "hh.mm": "hours and minutes of the day (8.30 is 08:30)",
    "hhmm": "hours and minutes of the day (830 is 08:30)",
    "hhmmss": "hours, minutes and seconds of the day (83000 is 08:30)",
    "hours_of_day": "hours after midnight (8.5 is 08:30)",
    "minutes_of_day": "minutes after midnight (510 is 08:30)",
    "seconds_of_day": "seconds after midnight (30600 is 08:30)",
    "day_fraction": "fractions of a day (0.5 is 12:00)",
    "spreadsheet": "spreadsheet dates (45720.5 is 12:00 on 2025-03-04)",
    "unix_s": "Unix time in seconds",
    "unix_ms": "Unix time in milliseconds",
    "date_digits": "dates without separators (20250331)",
    "minutes_after": "minutes after the order is placed",
    "hours_after": "hours after the order is placed",
    "days_after": "days after the order is placed",
}
MINUTES_IN_UNIT = {
    **{"minutes": 1, "seconds": 1 / 60, "minutes_after": 1, "hours_after": 60, "days_after": DAY_MIN},
    **{"hours_of_day": 60, "minutes_of_day": 1, "seconds_of_day": 1 / 60, "day_fraction": DAY_MIN},
    **{"spreadsheet": DAY_MIN, "unix_s": 1 / 60, "unix_ms": 1 / 60_000},
}
RUN_FORMATS = ("minutes", "seconds")
DURATION_FORMATS = ("minutes_after", "hours_after", "days_after")
UNIX_FORMATS = ("unix_s", "unix_ms")
FIRST_DAYS = {"spreadsheet": date(1899, 12, 30), "unix_s": date(1970, 1, 1), "unix_ms": date(1970, 1, 1)}
RANGES = {"spreadsheet": (32_874, 73_051), "unix_s": (6e8, 4.2e9), "unix_ms": (6e11, 4.2e12)}
"""The numbers that stand for a date from about 1990 to 2100."""

DAWN_HOUR = 6
"""If most numbers would be times before this hour, they are not taken for times of day."""
_NEARLY_ALL = 0.9
_TOO_MANY_FOR_CHANCE = 20
_UNIT_WORDS = {
    "minutes": {"min", "mins", "minute", "minutes"},
    "hours": {"h", "hr", "hrs", "hour", "hours"},
    "seconds": {"s", "sec", "secs", "seconds"},
    "days": {"d", "days"},
}


def heading_unit(heading: str) -> str | None:
    """The unit of time that a heading names: "minutes", "hours", "seconds" or "days"."""
    words = heading_words(re.sub(r"24\s?h", "", heading, flags=re.IGNORECASE))
    named = [unit for unit, spellings in _UNIT_WORDS.items() if spellings.intersection(words)]
    if not named and "".join(words).endswith(("min", "mins", "minutes")):
        return "minutes"
    return named[0] if len(named) == 1 else None


def date_formats(texts: Sequence[str], values: Floats, in_date_column: bool) -> list[str]:
    """The formats with a date that fit most of a column. `texts` are its different numbers."""
    formats = [
        name for name, (low, high) in RANGES.items() if ((low <= values) & (values < high)).mean() > 0.5
    ]
    if "spreadsheet" in formats and (values < RANGES["spreadsheet"][0] / 2).mean() > 0.1 and len(values) > 9:
        formats.remove("spreadsheet")  # The minutes of a long run also pass through this range.
    lengths = (5, 6, 7, 8, 12, 14) if in_date_column else (8, 10, 12, 14)
    sample = texts[:200]
    dates = [
        text for text in sample if text.isdigit() and len(text) in lengths and readings(split(text, True)[0])
    ]
    return [*formats, "date_digits"] if len(dates) > len(sample) / 2 else formats


def possible_formats(heading: str, texts: Sequence[str], values: Floats, has_date_column: bool) -> list[str]:
    """The formats that a column of times may have. There are several if neither heading nor numbers decide."""
    unit, dated = heading_unit(heading), date_formats(texts, values, in_date_column=False)
    if unit == "minutes" and values.max() <= 1e8:
        return ["minutes_of_day", "minutes"] if has_date_column else ["minutes"]
    if dated == ["spreadsheet"] and (unit == "seconds" or (values % 1 == 0).all()):
        return ["spreadsheet", "seconds_of_day", "minutes"]
    if dated:
        return dated
    if pattern := re.search(r"hh[.:]?mm(:?ss)?", heading.lower()):
        if (values % 1).any() or values.max() <= 24:
            return ["hh.mm", "day_fraction"] if values.max() <= 1 else ["hh.mm"]
        return ["hhmmss" if pattern[1] else "hhmm"]
    if unit == "seconds":
        return ["seconds", "seconds_of_day"]

    is_plain = not has_date_column and unit is None and not re.search(r"[(\[]", heading)
    clocks, is_certain = _clock_formats(texts, values, is_plain)
    if is_certain:
        return clocks
    if has_date_column:
        return clocks + (["minutes_of_day"] if values.max() <= DAY_MIN else []) or [
            "seconds_of_day",
            "minutes",
        ]
    if values.min() > 7 * DAY_MIN:
        clocks.append("seconds_of_day")
    return ["minutes", *(clocks or ([] if is_plain else ["hours_of_day"]))]


def to_minutes(values: Floats, name: str) -> Floats:
    """Convert numbers to minutes from the format's own zero. One that does not fit the format gives NaN."""
    if name in MINUTES_IN_UNIT:
        minutes = values * MINUTES_IN_UNIT[name]
        if name in ("day_fraction", "spreadsheet"):
            minutes = np.round(60 * minutes) / 60
        low, high = RANGES.get(name, (0, np.inf))
        return np.where((low <= values) & (values < high), minutes, np.nan)
    digits = np.round(values * {"hh.mm": 10_000, "hhmm": 100, "hhmmss": 1}[name], 4)
    hours, minutes, seconds = digits // 10_000, digits // 100 % 100, digits % 100
    fits = (minutes < 60) & ((seconds < 60) if name == "hhmmss" else (seconds == 0))
    return np.where(fits, 60 * hours + minutes + seconds / 60, np.nan)


def _clock_formats(texts: Sequence[str], values: Floats, may_be_minutes: bool) -> tuple[list[str], bool]:
    """The times of day that the numbers resemble, and whether they can hardly be anything else."""
    has_fractions = bool((values % 1).any())
    is_padded = re.search(r" 0\d", " " + " ".join(texts)) is not None
    if has_fractions and np.median(values) <= 1 and values.max() < 1.25:
        seconds = values * 86_400
        is_exact = max(map(len, texts)) > 6 and bool((np.abs(seconds - seconds.round()) < 0.05).all())
        return ["day_fraction"], is_exact or not may_be_minutes

    def fitting(name: str) -> Bools:
        return to_minutes(values, name) <= DAY_MIN

    def resembles(name: str) -> bool:
        if fitting(name).mean() < (0.5 if is_padded else _NEARLY_ALL):
            return False
        return is_padded or not may_be_minutes or is_daytime(name)

    def is_daytime(name: str) -> bool:
        return bool(np.median(to_minutes(values[fitting(name)], name)) >= 60 * DAWN_HOUR)

    if has_fractions:
        formats = [name for name in ("hh.mm", "hours_of_day") if resembles(name)]
        is_dotted = all(re.fullmatch(r"\d\d?[.,][0-5]\d", text) for text in texts)
        return (["hh.mm"], True) if is_dotted and is_padded and "hh.mm" in formats else (formats, False)
    if values.max() <= 24:
        like_hours = len(set(values)) > 1 and values.min() >= DAWN_HOUR and bool((values % 5).any())
        return (["hours_of_day"] if like_hours or not may_be_minutes else []), False
    name = "hhmmss" if np.median(values) >= 10_000 else "hhmm"
    never_past_59 = fitting(name).all() and len(set(values[values >= 100])) >= _TOO_MANY_FOR_CHANCE
    if resembles(name) or never_past_59:
        return [name], is_padded and is_daytime(name)
    return [], False
