"""Reword the readers' advice, which names scenario keys and `--set`, for someone who has the preview's menus."""

import re

from dronegis.ui.case.inputs import Input

_SETTING = re.compile(
    r"(?P<lead>add |, as in )?--set (?P<quote>['\"]?)(?P<key>[\w.]+)=(?P<value>.*?)(?P=quote)(?=[;,]?(?:\s|$))"
)


def for_the_preview(text: str, source: Input) -> str:
    """Replace each setting that the preview offers by the label of its control. Other settings stay as they are."""

    def instruction(found: re.Match[str]) -> str:
        lead = ": " if found["lead"] == ", as in " else ""
        if label := source.options.get(found["key"]):
            return f'{lead}set "{label}" to {found["value"]}'
        if found["key"].startswith(source.columns_key):
            return f"{lead}use the menu above the column"
        return found[0]

    text = _SETTING.sub(instruction, text)
    for key, label in source.options.items():
        text = re.sub(rf"{re.escape(key)} = true\b", f'"{label}" to yes', text)
        text = re.sub(rf"{re.escape(key)}\b", f'"{label}"', text)
    return text
