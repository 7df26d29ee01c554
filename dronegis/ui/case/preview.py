"""An uploaded table before it is used: how it is read, and the corrections that the user has chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self, get_args, get_origin

from dronegis.files.reading_report import ReadingReport
from dronegis.scenario import Scenario
from dronegis.scenario.presets.dotted_keys import flattened
from dronegis.scenario.schema import SECTIONS
from dronegis.scenario.section import Section, description_of
from dronegis.ui.case.inputs import INPUTS, KEYS_OF_THE_RUN

AUTOMATIC = "automatic"

_YES, _NO = "yes", "no"
_UNITS = {
    "weather.wind_unit": ("m/s", "km/h", "mph", "kt"),
    "weather.gust_unit": ("m/s", "km/h", "mph", "kt"),
    "weather.rain_unit": ("mm", "cm", "in"),
    "weather.temperature_unit": ("C", "F", "K"),
}


@dataclass(frozen=True)
class Draft:
    """A stored table that is not yet part of the case.

    Attributes:
        kind: The name of its kind in `INPUTS`.
        path: The file.
        name: The name under which it was uploaded.
        values: The scenario keys that say how to read it, by dotted key.
        roles: The role that the user has chosen for a heading, the latest choice last. "" leaves a column unread.
    """

    kind: str
    path: Path
    name: str
    values: Mapping[str, Any] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)

    def with_role(self, heading: str, role: str) -> Self:
        """Give a column a role. A column that had this role before loses it."""
        others = {
            other: "" if its_role == role else its_role
            for other, its_role in self.roles.items()
            if other != heading
        }
        return replace(self, roles=others | {heading: role})

    def with_option(self, key: str, text: str) -> Self:
        """Take the text of one of the preview's options."""
        if key not in INPUTS[self.kind].options:
            raise KeyError(key)
        text = text.strip()
        value: Any = text == _YES if key.endswith(".skip_bad_rows") else text
        others = {other: its_value for other, its_value in self.values.items() if other != key}
        return replace(self, values=others if text in ("", AUTOMATIC) else others | {key: value})


@dataclass(frozen=True)
class Option:
    """A setting that changes how a table is read.

    Attributes:
        key: The scenario key, by which the readers' messages call it.
        label: What the page calls it.
        value: Its present text.
        choices: The entries of its menu. If there are none, it takes any text, and an empty one means automatic.
        description: What it means.
    """

    key: str
    label: str
    value: str
    choices: tuple[str, ...]
    description: str


@dataclass(frozen=True)
class Preview:
    """How a draft is read. All its texts come from the user's file, and must be shown only as text.

    Attributes:
        headings: The table's headings. A raster, or a file that cannot be opened, has none.
        rows: Its first rows.
        roles: The role of each heading. "" means that the column is not used.
        role_labels: The label of each role that can be chosen, starting with "".
        options: The other settings that change how it is read.
        report: The reader's own account, if the file could be read.
        error: Why the draft cannot be used. It is empty if it can.
    """

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    roles: Mapping[str, str]
    role_labels: Mapping[str, str]
    options: tuple[Option, ...]
    report: ReadingReport | None
    error: str


def reading_values(scenario: Scenario, kind: str) -> dict[str, Any]:
    """The keys with which a scenario reads its file of this kind, by dotted key."""
    source = INPUTS[kind]
    return {
        key: value
        for key, value in flattened(scenario.to_dict()).items()
        if key in source.options or key == source.columns_key or key.startswith(f"{source.columns_key}.")
    }


def options_of(draft: Draft, scenario: Scenario) -> tuple[Option, ...]:
    """The settings of a draft's kind, with the values that they would have in this scenario."""
    present = reading_values(scenario, draft.kind)
    values = {key: present[key] for key in KEYS_OF_THE_RUN if key in present} | dict(draft.values)
    return tuple(_option(key, label, values.get(key)) for key, label in INPUTS[draft.kind].options.items())


def _option(key: str, label: str, value: Any) -> Option:
    table, *inner, name = key.split(".")
    section: type[Section] = SECTIONS[table]
    if inner:
        section = get_args(section.model_fields[inner[0]].annotation)[0]
    about, description = section.model_fields[name], description_of(section, name)
    if about.annotation is bool:
        return Option(key, label, _YES if value else _NO, (_NO, _YES), description)
    choices = _UNITS.get(key) or _literals(about.annotation)
    if not choices:
        return Option(key, label, "" if value is None else str(value).removesuffix(".0"), (), description)
    default = about.default or AUTOMATIC
    text = str(value or default)
    return Option(key, label, text, tuple(dict.fromkeys((default, *choices, text))), description)


def _literals(annotation: Any) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    return tuple(value for member in get_args(annotation) for value in _literals(member))
