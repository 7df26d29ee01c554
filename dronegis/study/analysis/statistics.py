"""Output analysis: Welch's curve, the warm-up, and intervals (Law 2007, chapter 9)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import stdtrit

from dronegis.arrays import Floats, Ints

Series = NDArray[np.floating]
"""One value for each order, in the sequence in which they were placed; NaN where there is none."""

_MSER_BATCH = 5
_ROUNDING = 1e-9


class Interval(NamedTuple):
    """A mean and its confidence interval. What cannot be estimated is NaN."""

    mean: float
    low: float
    high: float


UNKNOWN = Interval(np.nan, np.nan, np.nan)


def point_estimate(mean: float) -> Interval:
    """A mean that has no confidence interval."""
    return Interval(mean, np.nan, np.nan)


def interval(values: ArrayLike, confidence: float = 0.95) -> Interval:
    """Student's interval for the mean of independent values. Missing ones are left out."""
    sample = np.asarray(values, dtype=float)
    sample = sample[~np.isnan(sample)]
    if len(sample) < 2:
        return Interval(float(sample[0]) if len(sample) else np.nan, np.nan, np.nan)
    if sample.min() == sample.max():
        return Interval(*[float(sample[0])] * 3)
    mean = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, (1 + confidence) / 2) * sample.std(ddof=1) / len(sample) ** 0.5)
    return Interval(mean, mean - half, mean + half)


def without_zero_width(found: Interval) -> Interval:
    """The interval, or its mean alone if the values did not differ beyond rounding.

    Runs with the same orders can be identical. That says nothing about how precise their mean is.
    """
    is_wide = found.high - found.low > _ROUNDING * max(abs(found.mean), 1)
    return found if is_wide else Interval(found.mean, np.nan, np.nan)


def mean_of(values: Series) -> float:
    """The mean of the values that exist; NaN if none does."""
    present = values[~np.isnan(values)]
    return float(present.mean(dtype=float)) if len(present) else np.nan


def welch_curve(replications: Sequence[Series], points: int = 1000) -> tuple[Ints, Series]:
    """Order numbers from 1, and the moving average of the mean across replications (Welch 1983).

    The window reaches a twentieth of the run to either side, but at most 500 orders, and narrows towards the
    start so as to stay centred.
    """
    totals, counts = (np.concatenate([[0], part.cumsum()]) for part in _across(replications))
    orders = len(totals) - 1
    reach = min(orders // 20, 500)
    centres = np.unique(np.linspace(0, orders - reach - 1, min(points, orders)).astype(np.int64))
    first, last = centres - np.minimum(centres, reach), centres + np.minimum(centres, reach) + 1
    with np.errstate(invalid="ignore"):
        return centres + 1, (totals[last] - totals[first]) / (counts[last] - counts[first])


def warm_up_orders(replications: Sequence[Series]) -> int:
    """How many orders to delete from the start of every replication: at most half.

    Instead of reading Welch's curve by eye, MSER-5 (White 1997) cuts the mean across replications where the
    standard error of the remainder is smallest.
    """
    totals, counts = _across(replications)
    batches = len(totals) // _MSER_BATCH
    totals, counts = (
        part[: batches * _MSER_BATCH].reshape(batches, _MSER_BATCH).sum(axis=1) for part in (totals, counts)
    )
    filled = np.flatnonzero(counts)
    if len(filled) < 4:
        return 0
    backwards = (totals[filled] / counts[filled])[::-1]
    backwards = backwards - backwards.mean()
    kept = np.arange(1, len(backwards) + 1)
    squared_error = ((backwards**2).cumsum() - backwards.cumsum() ** 2 / kept) / kept**2
    return int(filled[squared_error[::-1][: len(filled) // 2].argmin()]) * _MSER_BATCH


def _across(replications: Sequence[Series]) -> tuple[Floats, Ints]:
    """The sum and the number of values for each order that every replication has."""
    orders = min(map(len, replications), default=0)
    totals, counts = np.zeros(orders), np.zeros(orders, dtype=np.int64)
    for series in replications:
        totals += np.nan_to_num(series[:orders])
        counts += ~np.isnan(series[:orders])
    return totals, counts
