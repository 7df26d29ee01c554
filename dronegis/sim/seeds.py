"""The seed of a run, and the random streams that come from it."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from dronegis.errors import InputError

RandomSource = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | np.random.BitGenerator
"""What Mesa accepts as `rng`."""

_SEED_LIMIT = 10**14
"""A spreadsheet keeps every digit of a smaller number."""


class Streams(NamedTuple):
    """One random stream for each source of randomness. Add a new one at the end, or every seeded run would change."""

    demand: np.random.SeedSequence
    tie_breaks: np.random.SeedSequence
    rushes: np.random.SeedSequence
    charging: np.random.SeedSequence
    returns: np.random.SeedSequence
    speed_noise: np.random.SeedSequence
    breakdowns: np.random.SeedSequence

    @classmethod
    def of(cls, seed: int) -> Self:
        """Create the streams of a run's seed."""
        return cls(*np.random.SeedSequence(seed).spawn(len(cls._fields)))


def replication_seeds(seed: int, count: int) -> list[int]:
    """Distinct seeds, short enough for a spreadsheet to keep every digit. A larger `count` extends the list."""
    first = int(np.random.SeedSequence(seed).generate_state(1, np.uint64)[0]) % _SEED_LIMIT
    return list(range(first, first + count))


def seed_from(rng: RandomSource) -> int:
    """Turn Mesa's `rng` into a scenario's seed. A whole number is the seed itself; from anything else one is drawn."""
    if isinstance(rng, int | np.integer):
        return int(rng)
    try:
        return int(np.random.default_rng(rng).integers(_SEED_LIMIT))
    except (TypeError, ValueError):
        raise InputError(f"rng must be a whole number or a NumPy generator, not {rng!r:.60}") from None
