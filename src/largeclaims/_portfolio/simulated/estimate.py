"""A figure that is exact, or else simulated and has a standard error."""

import math
from typing import NamedTuple, Self

import numpy as np

from largeclaims._checks import Array
from largeclaims._portfolio.simulated import sampling


class Estimate(NamedTuple):
    value: float
    std_error: float | None = None
    """None unless the value is simulated."""

    @classmethod
    def of(cls, replicates: Array) -> Self:
        """What is not finite is so by the tail index, or has no meaning, and is not simulated."""
        value, error = float(replicates[0]), sampling.std_error(replicates)
        if error is None or not math.isfinite(value):
            return cls(value)
        return cls(value, float(error)) if np.isfinite(error) else cls(math.nan)

    def times(self, factor: float) -> "Estimate":
        error = self.std_error
        return Estimate(self.value * factor, None if error is None else error * factor)
