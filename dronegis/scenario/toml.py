"""Read and write scenarios as TOML."""

import json
import textwrap
import tomllib
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from dronegis.errors import InputError
from dronegis.files import read_text
from dronegis.scenario.presets.filling import SAVED_TABLE
from dronegis.scenario.schema import SECTIONS, Scenario
from dronegis.scenario.section import Section, description_of, summary_of

_BUNDLED = Path(__file__).parent / "bundled"
_ENTRY_WIDTH = 32
_COMMENT_WIDTH = 84
_ABOUT_SAVED_PRESETS = (
    "The presets as they were when they were chosen, so that a later change to one does not change this scenario. "
    "Leave this table as it is, and edit the keys above."
)


def bundled_scenarios() -> list[str]:
    """List the example scenarios that come with dronegis.

    Returns:
        Their names, in alphabetical order. `load_scenario` accepts each of them.
    """
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def load_scenario(source: str | Path = "demo") -> Scenario:
    """Read a scenario and validate it.

    Args:
        source: A TOML file, the folder of a saved run, or a name from `dronegis.scenario.bundled_scenarios()`.
            Relative paths inside a file start at that file's folder.

    Returns:
        The scenario. Keys that the file does not set have the value of a preset, or else their defaults.

    Raises:
        InputError: If the file cannot be read, a key is unknown or a value is invalid.
    """
    path = Path(source)
    if isinstance(source, str) and source in bundled_scenarios():
        path = _BUNDLED / f"{source}.toml"
    elif path.is_dir():
        path /= "scenario.toml"
    elif not path.suffix and not path.exists():
        nearest = get_close_matches(str(source), bundled_scenarios(), n=1)
        hint = (
            f"did you mean {nearest[0]}?"
            if nearest
            else f"the bundled ones are {', '.join(bundled_scenarios())}"
        )
        raise InputError(f"{source} is neither a file nor a bundled scenario; {hint}")
    text = read_text(path)
    try:
        return Scenario.from_dict(tomllib.loads(text), path.absolute().parent)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_value(text: str, key: str) -> Any:
    """Parse the value that a user typed for `key`. Text that is not a valid TOML value is returned unchanged."""
    if key.endswith(".preset") and text.lower() in ("", "none"):
        return None
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text
    section, _, name = key.partition(".")
    field = SECTIONS[section].model_fields.get(name) if section in SECTIONS else None
    wants_text = field is not None and field.annotation in (str, str | None)
    return text if wants_text and not isinstance(value, str) else value


def to_toml(scenario: Scenario) -> str:
    """Convert a scenario to the text of a TOML file, which `load_scenario` can read.

    Args:
        scenario: The scenario to convert.

    Returns:
        Every key with its value and a comment that describes it. A key that is not set is commented out,
        with an example value. If the scenario has a preset, the text ends with a copy of it.
    """
    return toml_with_notes(scenario, {})


def toml_with_notes(scenario: Scenario, notes: Mapping[str, Sequence[str]]) -> str:
    """Like `to_toml`, with extra lines of comment at the end of some tables. `notes` has them by table name."""
    return toml_of_values(scenario.to_dict(), notes)


def toml_of_values(values: Mapping[str, Any], notes: Mapping[str, Sequence[str]]) -> str:
    """Like `toml_with_notes`, for the dictionaries that `Scenario.to_dict` returns."""
    lines = list(key_lines(Scenario, values, Scenario.model_fields))
    for name, section in SECTIONS.items():
        lines += ["", *commented(f"[{name}]", summary_of(section))]
        lines += key_lines(section, values[name], section.model_fields)
        lines += [f"# {note}".rstrip() for note in notes.get(name, ())]
    if SAVED_TABLE in values:
        lines += _saved_preset_lines(values[SAVED_TABLE])
    return "\n".join(lines) + "\n"


def _saved_preset_lines(saved: Mapping[str, Any]) -> Iterator[str]:
    yield from ("", *commented(f"[{SAVED_TABLE}]", _ABOUT_SAVED_PRESETS))
    yield f"own_keys = {literal(saved['own_keys'])}"
    for table, copy in saved["copies"].items():
        yield f"copies.{table} = {literal(copy)}"


def key_lines(section: type[Section], values: Mapping[str, Any], keys: Collection[str]) -> Iterator[str]:
    """Yield the lines for some `keys` of a table, with their descriptions. A key with no value is commented out."""
    for key, field in section.model_fields.items():
        if key not in keys or isinstance(field.default, Section):
            continue
        description = description_of(section, key)
        if key not in values:
            example = field.examples[0] if field.examples else field.default
            yield from commented(f"# {key} = {literal(example)}", description)
        elif isinstance(values[key], list) and any(isinstance(row, dict) for row in values[key]):
            yield from commented(f"{key} = [", description)
            yield from (*(f"  {literal(row)}," for row in values[key]), "]")
        else:
            yield from commented(f"{key} = {literal(values[key])}", description)


def commented(entry: str, comment: str) -> Iterator[str]:
    """Yield a line of TOML with a comment on its right. A long comment continues on the following lines."""
    for line in textwrap.wrap(comment, _COMMENT_WIDTH, break_on_hyphens=False) or [""]:
        yield f"{entry:<{_ENTRY_WIDTH}}  # {line}"
        entry = ""


def literal(value: Any) -> str:
    """Format a value as TOML on one line, so that a comment can follow it."""
    if isinstance(value, dict):
        pairs = (
            f"{key if key.isidentifier() and key.isascii() else literal(key)} = {literal(item)}"
            for key, item in value.items()
        )
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    # JSON and TOML write single values in the same way, except that TOML must escape the DEL character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
