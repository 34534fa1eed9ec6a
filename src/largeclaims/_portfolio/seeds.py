"""Seeds, as users give them and as the core takes them."""

from typing import Any

import numpy as np

_POOL_WORDS = 4


def seed_sequence(seed: object) -> "np.random.SeedSequence":
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(seed.integers(2**32, size=4).tolist())
    if seed is None or (isinstance(seed, int | np.integer) and seed >= 0):
        return np.random.SeedSequence(seed if seed is None else int(seed))
    raise ValueError(
        f"seed must be a whole number from 0, a SeedSequence, a Generator or None, got {seed!r}"
    )


def _words(numbers: Any) -> list[int]:
    """Each whole number in 32-bit words, the lowest first."""
    if not isinstance(numbers, int | np.integer):
        return [word for number in numbers for word in _words(number)]
    return [
        int(numbers) >> shift & 0xFFFFFFFF for shift in range(0, int(numbers).bit_length() or 1, 32)
    ]


def seed_words(seed: object) -> bytes:
    """The entropy and the spawn key, to which the core appends each block's number."""
    sequence = seed_sequence(seed)
    words = _words(sequence.entropy)
    words += [0] * (_POOL_WORDS - len(words)) + _words(sequence.spawn_key)
    return np.array(words, dtype=np.uint32).tobytes()
