"""How QGIS draws each layer by default. The colours and classes are those of the map."""

from collections.abc import Sequence

import pandas as pd

from dronegis.palette import (
    CLOSED_COLOURS,
    COLOURS,
    DENSITY_BREAKS,
    NOISE_COLOURS,
    POPULATION_RAMP,
    RISK_COLOURS,
    STREET_STYLES,
    DeliveryScale,
    class_labels,
)
from dronegis.results.geopackage.qml import NO_COLOUR, Rule

_TRANSLUCENT = "c0"
_INK, _WHITE = COLOURS["ink"], "#ffffff"
_SAME_IN_EVERY_RUN = {
    "legs": [
        Rule("Drone", COLOURS["drone"] + "80", "\"kind\" = 'drone'", 0.25),
        Rule("Truck", COLOURS["truck"] + _TRANSLUCENT, "\"kind\" = 'truck'", 0.6),
    ],
    "vehicles": [
        Rule("Drone", COLOURS["drone"], "\"kind\" = 'drone'", 2.5, _WHITE),
        Rule("Truck", COLOURS["truck"], "\"kind\" = 'truck'", 2.5, _WHITE, "square"),
    ],
    "depots": [
        Rule("Depot or warehouse", _INK, "\"role\" IS NOT 'hub'", 4.5, _WHITE, "square"),
        Rule("Hub", _WHITE, "\"role\" = 'hub'", 4.5, _INK, "square"),
    ],
    "pickups": [Rule("Pickup", COLOURS["pickup"], "", 3.5, _WHITE, "diamond")],
    "incidents": [Rule("Incident", COLOURS["low_charge"], "", 3.5, _WHITE, "triangle")],
    "batteries": [Rule("Spare battery", COLOURS["drone"], size_mm=1.5)],
    "carries": [Rule("Parcel", COLOURS["muted"], size_mm=1.5)],
    "transfers": [Rule("Parcel", COLOURS["feeder"], size_mm=1.5)],
    "days": [Rule("Working day", COLOURS["muted"], size_mm=1.5)],
    "feeder_legs": [Rule("Feeder van", COLOURS["feeder"], size_mm=0.9)],
    "travel": [Rule("Row of the travel table", COLOURS["truck"])],
    # These two cover the whole map, so they have no fill that could hide the layers below them.
    "area": [Rule("Service area", NO_COLOUR, "", 0.5, COLOURS["muted"])],
    "cells": [Rule("Depot area", NO_COLOUR, "", 0.2, COLOURS["cell"])],
    "buildings": [Rule("Building", COLOURS["building"])],
    "water": [Rule("Water", COLOURS["water"])],
    "parks": [Rule("Park", COLOURS["park"])],
}


def layer_rules(layer: str, table: pd.DataFrame) -> list[Rule]:
    """The legend of a layer. Some depend on the columns or the values of its table."""
    by_table = {
        "orders": _orders,
        "streets": _streets,
        "zones": _zones,
        "population": _population,
        "flights": _flights,
        "noise": _noise,
    }
    return by_table[layer](table) if layer in by_table else _SAME_IN_EVERY_RUN[layer]


def _orders(table: pd.DataFrame) -> list[Rule]:
    scale = DeliveryScale.fit(table["net_delivery_min"])
    classes = zip(scale.labels, scale.colours, _ranges("net_delivery_min", scale.breaks_min), strict=True)
    return [
        *(Rule(label, colour, where, 2, COLOURS["muted"]) for label, colour, where in classes),
        Rule("Not delivered", _INK, "\"status\" = 'undelivered'", 2.4, _INK, "cross2"),
        Rule("Still waiting", _WHITE, "\"status\" = 'pending'", 2, _INK),
    ]


def _streets(_: pd.DataFrame) -> list[Rule]:
    names = ", ".join(f"'{name}'" for style in STREET_STYLES[2:] for name in style.highways)
    return [
        Rule("Main road", COLOURS["kerb"], f'"highway" IN ({names})', 0.6),
        Rule("Other street", COLOURS["kerb"], f'"highway" NOT IN ({names})', 0.25),
    ]


def _zones(table: pd.DataFrame) -> list[Rule]:
    if "cause" not in table:
        return [Rule("No-fly zone", COLOURS["zone_fill"], "", 0.3, COLOURS["zone"])]
    colours = {"no-fly zone": COLOURS["zone"], **CLOSED_COLOURS}
    return [
        Rule(cause.capitalize(), colour + "26", f"\"cause\" = '{cause}'", 0.3, colour)
        for cause, colour in colours.items()
    ]


def _population(_: pd.DataFrame) -> list[Rule]:
    labels, ranges = class_labels(DENSITY_BREAKS, " per km²"), _ranges("people_per_km2", DENSITY_BREAKS)
    classes = zip(labels, POPULATION_RAMP, ranges, strict=True)
    return [
        *(Rule(label, colour + _TRANSLUCENT, where) for label, colour, where in classes),
        Rule("Unknown", COLOURS["unknown"] + _TRANSLUCENT, '"people_per_km2" IS NULL'),
    ]


def _flights(table: pd.DataFrame) -> list[Rule]:
    if "ground_risk_class" not in table:
        return [Rule("Flight", COLOURS["drone"] + "80")]
    highest = max(RISK_COLOURS)
    rules = []
    for risk_class, colour in RISK_COLOURS.items():
        comparison, suffix = (">=", " or higher") if risk_class == highest else ("=", "")
        where = f'"ground_risk_class" {comparison} {risk_class} AND NOT "over_unknown"'
        rules.append(Rule(f"Class {risk_class}{suffix}", colour, where))
    return [*rules, Rule("Over unknown population", COLOURS["unknown"], '"over_unknown"')]


def _noise(_: pd.DataFrame) -> list[Rule]:
    return [
        Rule(f"From {level_db} dB", colour + _TRANSLUCENT, f'"dnl_from_db" = {level_db}')
        for level_db, colour in NOISE_COLOURS.items()
    ]


def _ranges(column: str, breaks: Sequence[float]) -> list[str]:
    """An expression for each class. A value that equals a boundary belongs to the higher class."""
    from_break = [f'"{column}" IS NOT NULL', *(f'"{column}" >= {value}' for value in breaks)]
    below_break = [*(f' AND "{column}" < {value}' for value in breaks), ""]
    return [lower + upper for lower, upper in zip(from_break, below_break, strict=True)]
