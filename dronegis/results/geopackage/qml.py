"""Styles in QGIS's own format (QML), and the table of a GeoPackage in which QGIS looks for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pandas as pd

_DOCTYPE = "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n"
_SYMBOL_TYPES = {"Point": "marker", "LineString": "line", "Polygon": "fill"}
"""In the order of QGIS's numbers for geometry types."""
_ONE_INSTANT, _START_AND_END = "1", "2"
"""The values of Qgis::VectorTemporalMode for one date-time field and for two."""
NO_COLOUR = "#00000000"


@dataclass(frozen=True)
class Rule:
    """One row of a layer's legend. Colours are written as #rrggbb or #rrggbbaa."""

    label: str
    colour: str
    where: str = ""
    """A QGIS expression that selects the features. If it is empty, all are drawn."""
    size_mm: float = 0.2
    """The size of a marker, or the width of a line or of a polygon's outline."""
    outline: str = NO_COLOUR
    shape: str = "circle"


def qml(rules: Sequence[Rule], geometry_type: str, time_fields: Sequence[str]) -> str:
    """Write a rule-based style. With one or two `time_fields`, the layer follows the temporal controller."""
    single_type = geometry_type.removeprefix("Multi")
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Temporal")
    if time_fields:
        start_field, *end_field = time_fields
        temporal = SubElement(root, "temporal", enabled="1", startField=start_field)
        if end_field:
            temporal.attrib.update(mode=_START_AND_END, endField=end_field[0])
        else:
            temporal.attrib.update(mode=_ONE_INSTANT, accumulate="1")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer")
    rule_list, symbols = SubElement(renderer, "rules", key="root"), SubElement(renderer, "symbols")
    for number, rule in enumerate(rules):
        element = SubElement(rule_list, "rule", key=f"rule-{number}", symbol=str(number), label=rule.label)
        if rule.where:
            element.set("filter", rule.where)
        symbols.append(_symbol(str(number), _SYMBOL_TYPES[single_type], rule))
    SubElement(root, "layerGeometryType").text = str(list(_SYMBOL_TYPES).index(single_type))
    return _DOCTYPE + tostring(root, encoding="unicode")


def style_table(styles: Mapping[str, str]) -> pd.DataFrame:
    """The rows of `layer_styles` that make each QML text the default style of the layer with that name."""
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",  # QGIS selects by an empty text here, so it must not be null
            "f_table_name": list(styles),
            "f_geometry_column": "geom",
            "styleName": list(styles),
            "styleQML": list(styles.values()),
            "styleSLD": "",
            "useAsDefault": True,
            "description": "The default style of dronegis",
            "owner": "",
            "ui": "",
            "update_time": np.datetime64("now", "ms"),
        }
    )


def _symbol(name: str, symbol_type: str, rule: Rule) -> Element:
    colour, outline, size_mm = _rgba(rule.colour), _rgba(rule.outline), str(rule.size_mm)
    options = {
        "marker": {"name": rule.shape, "color": colour, "outline_color": outline, "size": size_mm},
        "line": {"line_color": colour, "line_width": size_mm, "capstyle": "round", "joinstyle": "round"},
        "fill": {"color": colour, "outline_color": outline, "outline_width": size_mm},
    }[symbol_type]
    symbol = Element("symbol", name=name, type=symbol_type, alpha="1")
    layer = SubElement(symbol, "layer", {"class": f"Simple{symbol_type.capitalize()}", "enabled": "1"})
    option_map = SubElement(layer, "Option", type="Map")
    for key, value in options.items():
        SubElement(option_map, "Option", name=key, type="QString", value=value)
    return symbol


def _rgba(colour: str) -> str:
    return ",".join(map(str, bytes.fromhex(colour[1:].ljust(8, "f"))))
