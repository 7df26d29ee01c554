"""What the Plan tab asks for, read from the text of its form."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from dronegis.errors import InputError
from dronegis.scenario import Scenario

Command = Literal["compare", "plan"]


class TargetKind(NamedTuple):
    """A kind of service target: its label in the menu, its unit, and the value that the form offers first."""

    label: str
    unit: str
    first_value: str


TARGET_KINDS = {
    "on_time": TargetKind("Share on time", "%", "95"),
    "p95_min": TargetKind("95% delivered within", "min", "60"),
    "mean_min": TargetKind("Mean delivery time", "min", "20"),
}
"""The kinds of target, by their argument of `plan` and `compare`."""
LIMITS = {"depots": "Depots", "drones": "Drones", "trucks": "Trucks"}
"""The label of each limit on a design, by its argument of `plan`."""

# A comma is a decimal comma, unless three digits follow it: "1,500" could mean two different numbers.
_NUMBER = re.compile(r"\d*\.?\d+|\d+,\d{1,2}")
_RANGE = re.compile(r"(\d{1,5})(?:\s*(?:-|\N{EN DASH}|\.\.|to)\s*(\d{1,5}))?")


@dataclass(frozen=True)
class Request:
    """One call of `compare` or `plan`.

    Attributes:
        command: The function to call.
        scenario: Its first argument.
        options: Its keyword arguments.
    """

    command: Command
    scenario: Scenario
    options: Mapping[str, Any]

    @classmethod
    def from_form(cls, command: Command, scenario: Scenario, form: Mapping[str, str]) -> Self:
        """Read the form's `target_kind`, `target_value`, `present_cost` and, for a plan, the keys of `LIMITS`.

        Raises:
            InputError: If a text cannot be read.
        """
        kind = form["target_kind"]
        options: dict[str, Any] = {kind: _target(kind, form["target_value"])}
        if present := form.get("present_cost", "").strip():
            options["present"] = _positive_number(present, "the present cost per delivery", "7.50")
        if command == "plan":
            limits = {name: text for name in LIMITS if (text := form.get(name, "").strip())}
            options |= {name: _counts(text, name) for name, text in limits.items()}
        return cls(command, scenario, options)


def _target(kind: str, text: str) -> float:
    _, unit, example = TARGET_KINDS[kind]
    value = _positive_number(text.strip().removesuffix(unit).strip(), "the target", example)
    if kind != "on_time":
        return value
    if value > 100:
        raise InputError(f'the share on time can be at most 100%, not "{text}"')
    return value / 100 if value > 1 or unit in text else value  # as with --on-time, 0.95 means 95%


def _positive_number(text: str, name: str, example: str) -> float:
    value = float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else 0
    if not 0 < value < math.inf:
        raise InputError(f'{name} must be a number above 0, such as {example}, not "{text}"')
    return value


def _counts(text: str, name: str) -> range:
    found = _RANGE.fullmatch(text)
    counts = range(int(found[1]), int(found[2] or found[1]) + 1) if found else None
    if not counts:
        raise InputError(f'the number of {name} must be one number or a range such as 2-6, not "{text}"')
    return counts
