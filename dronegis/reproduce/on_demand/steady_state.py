"""The test of stability that Grippa et al. (2019) use, in Sections 5.2 and 5.3.

They start every run with no orders waiting, and look at whether Welch's curve levels off. That curve is the
moving average of the delivery time by order number. Our own test, in `dronegis.study.analysis.stability`, is
stricter: the fleet must also clear a backlog. The paper's claims are judged by the paper's test.
"""

import numpy as np
from numpy.typing import ArrayLike

MOST_GROWTH = 1.5
"""A level curve has a growth of 1. A queue that grows steadily from the start has 7/3."""


def levels_off(curve: ArrayLike) -> bool:
    """Whether the mean of a curve's last quarter is at most `MOST_GROWTH` times the mean of its second quarter."""
    _, second, _, last = np.array_split(np.asarray(curve, dtype=float), 4)
    return bool(last.mean() <= MOST_GROWTH * second.mean())
