"""The colours and base map styles that all maps, charts and QGIS styles share.

The base map is pale, so that strong colours are used only for results. Nothing depends on hue alone: the colours
for delivery time get steadily darker, and drones, trucks and undelivered orders have different shapes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

COLOURS = {
    "ink": "#1c2733",
    "muted": "#5d6b79",
    "outside": "#eceeef",
    "land": "#f6f4ee",
    "water": "#c6dbe6",
    "park": "#e1ead9",
    "building": "#d9d5cc",
    "street": "#ffffff",
    "kerb": "#c9c5bb",
    "label": "#66717c",
    "cell": "#4a5866",
    "zone": "#b3202c",
    "zone_fill": "#b3202c26",
    "drone": "#1f6fc4",
    "truck": "#00785f",
    "feeder": "#8a5a2b",
    "pickup": "#0e7c8c",
    "grounded": "#5aa9d6",
    "low_charge": "#d55e00",
    "unknown": "#979ea5",
}

DELIVERY_RAMP = ("#fcd757", "#f79c38", "#de5449", "#9b2569", "#3d1163")
"""The colours for delivery time, from the fastest deliveries to the slowest."""

DENSITY_BREAKS = (5, 50, 500, 5000, 15_000, 50_000)
"""People per km². These are the rows of SORA's table, and 15,000 divides the row that holds most of a city."""

POPULATION_RAMP = ("#fbf7e4", "#f1eec0", "#cfe3b0", "#8cc7b5", "#4a9bbd", "#2a5ea6", "#1d1f63")
"""The colours for population density, from the lowest class to the highest."""

NOISE_COLOURS = {
    30: "#fcf0b4",
    35: "#fadb78",
    40: "#f8b94e",
    45: "#f08a34",
    50: "#de532e",
    55: "#b51f47",
    60: "#78166f",
    65: "#2f1160",
}
"""The colour of each band of the day-night level, by the level in dB at which it begins."""

RISK_COLOURS = {
    1: "#b5d98a",
    2: "#7fbf5a",
    3: "#2fa58c",
    4: "#3a8fd0",
    5: "#eba400",
    6: "#d9480f",
    7: "#8f1268",
    8: "#35127a",
    9: "#000000",
}
"""The colour of each ground risk class. Higher classes share the last one."""

CLOSED_COLOURS = {"dense population": "#9a4a0b", "unknown population": "#6b7680"}
"""The colours of the areas that a cap on the ground risk class closes, by cause."""

LOW_CHARGE_SHARE = 0.25


@dataclass(frozen=True)
class StreetStyle:
    """How one class of street is drawn: at its true width when zoomed in, and never thinner than `min_px`."""

    highways: tuple[str, ...]
    width_m: float
    min_px: float


STREET_STYLES = (
    StreetStyle(
        ("service", "track", "cycleway", "path", "footway", "bridleway", "dismount"), width_m=3.5, min_px=0.4
    ),
    StreetStyle(("residential", "unclassified", "living_street"), width_m=7, min_px=0.7),
    StreetStyle(("secondary", "tertiary"), width_m=10, min_px=1.2),
    StreetStyle(("motorway", "trunk", "primary"), width_m=14, min_px=2.2),
)
"""From minor to major, which is the order of drawing."""


def street_class(highway: str) -> int:
    """The index into `STREET_STYLES` of an OSM `highway` value; an unknown one counts as residential."""
    road = highway.removesuffix("_link")
    return next((index for index, style in enumerate(STREET_STYLES) if road in style.highways), 1)


def class_colours(breaks: Sequence[float], ramp: Sequence[str]) -> list[str]:
    """Choose evenly spaced colours from `ramp`, one for each class that the `breaks` (class boundaries) make."""
    return [ramp[round(step)] for step in np.linspace(0, len(ramp) - 1, len(breaks) + 1)]


def class_labels(breaks: Sequence[float], unit: str) -> list[str]:
    """Write a legend label for each class. `breaks` must not be empty, and `unit` includes any leading space."""
    edges = [f"{value:,g}" for value in breaks]
    between = [f"{low} to {high}{unit}" for low, high in pairwise(edges)]
    return [f"Under {edges[0]}{unit}", *between, f"{edges[-1]}{unit} or more"]


@dataclass(frozen=True)
class DeliveryScale:
    """The classes of delivery time in the legend. A time that equals a boundary belongs to the slower class."""

    breaks_min: tuple[float, ...]

    @classmethod
    def fit(cls, delivery_min: ArrayLike) -> "DeliveryScale":
        """Choose round boundaries between the 25th and 95th percentiles, so that the slowest deliveries stand out."""
        minutes = np.asarray(delivery_min, dtype=float)
        minutes = minutes[minutes > 0]
        if not minutes.size:
            return cls(())
        # Quantiles are too close together when most orders go by drone and a few wait for a truck. Boundaries
        # at equal ratios can leave classes empty. The geometric mean of the two works in both cases.
        quantiles = np.percentile(minutes, [25, 50, 75, 95])
        equal_ratios = np.geomspace(quantiles[0], quantiles[-1], len(quantiles))
        breaks = {_rounded_up(value) for value in np.sqrt(quantiles * equal_ratios)}
        return cls(tuple(sorted(value for value in breaks if minutes.min() < value <= minutes.max())))

    def classify(self, delivery_min: ArrayLike) -> np.ndarray:
        """Return the class index of each delivery time, which is given in minutes."""
        return np.searchsorted(self.breaks_min, np.asarray(delivery_min, dtype=float), side="right")

    @property
    def colours(self) -> list[str]:
        """The colour of each class."""
        return class_colours(self.breaks_min, DELIVERY_RAMP)

    @property
    def labels(self) -> list[str]:
        """The legend label of each class."""
        return class_labels(self.breaks_min, " min") if self.breaks_min else ["Delivered"]


def _rounded_up(minutes: float) -> float:
    for below, step in ((1, 0.25), (4, 0.5), (12, 1), (20, 2), (60, 5), (120, 15), (360, 30)):
        if minutes < below:
            return float(np.ceil(minutes / step) * step)
    return float(np.ceil(minutes / 60) * 60)
