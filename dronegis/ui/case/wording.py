"""The readers' messages name scenario keys and command-line options. Here they name the preview's menus instead."""

import re

from dronegis.ui.case.columns import ROLE_LABELS
from dronegis.ui.case.inputs import INPUTS

_SET_OPTION = re.compile(r"""(?:add )?--set (?:"([\w.]+)=([^"]*)"|'([\w.]+)=([^']*)'|([\w.]+)=([^\s,]*))""")
_KEY = re.compile(r"\b((?:demand|depots|weather)(?:\.\w+)+)( = true)?")


def in_menu_words(text: str, kind: str) -> str:
    """Rewrite a message about a table of this kind. Keys that the preview has no menu for stay as they are."""
    source, labels = INPUTS[kind], ROLE_LABELS[kind]
    if kind == "population":
        roles = {source.columns_key: labels["people"]}
    else:
        roles = {f"{source.columns_key}.{role or 'ignore'}": label for role, label in labels.items()}

    def choice(found: re.Match[str]) -> str:
        key, value = (group for group in found.groups() if group is not None)
        verb = "choose " if found[0].startswith("add ") else ""
        if key in roles:
            return f"{verb}“{roles[key]}” for the column {value}"
        return f"{verb}{value} for “{source.options[key]}”" if key in source.options else found[0]

    def label(found: re.Match[str]) -> str:
        name = roles.get(found[1]) or source.options.get(found[1])
        return found[0] if name is None else f"“{name}”" + (" to yes" if found[2] else "")

    separated = re.sub(r"""(?<=["']) (?=--set )""", ", ", text)
    return _KEY.sub(label, _SET_OPTION.sub(choice, separated))
