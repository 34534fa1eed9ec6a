"""What a layer pays, or leaves, on one claim, as a claim size of its own."""

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._kernels import core
from largeclaims._model.sizes.base import Size


class Payment(Size):
    """The law of the payment given that it is not 0. All parameters are scalars.

    A payment never falls as the claim grows, so the largest claims have the largest payments.
    """

    size: Size
    attachment: float
    limit: float
    ceded: bool  # the layer, or else the rest
    unpaid: float  # the size's hazard where payments begin

    def __init__(self, size: Size, attachment: float, limit: float, ceded: bool) -> None:
        self._freeze(size=size, attachment=attachment, limit=limit, ceded=ceded)
        bounded = (limit < np.inf) == ceded
        self._freeze(
            unpaid=float(size._hazard(self._claim(0.0))),
            _tail_index=np.inf if bounded else size._tail_index,
        )

    def of(self, claims: Numbers) -> Array:
        terms = float(self.ceded), float(not self.ceded), self.attachment, self.limit
        return np.asarray(core.UFUNCS["band_payment"](claims, *terms))

    def _claim(self, x: Numbers) -> Array:
        """The largest claim on which at most x is paid, rounded up so as to include it."""
        x = np.maximum(x, 0)
        if self.ceded:
            claim = np.where(x < self.limit, self.attachment + x, np.inf)
        else:
            claim = np.where(x < self.attachment, x, x + self.limit)
        return claim * (1 + 5e-16)

    def _hazard(self, x: Numbers) -> Array:
        return self.size._hazard(self._claim(x)) - self.unpaid

    def _quantile(self, hazard: Numbers) -> Array:
        return self.of(self.size._quantile(self.unpaid + np.maximum(hazard, 1e-14 * self.unpaid)))

    def _hazard_rate(self, x: Numbers) -> Array:
        return np.where(x >= 0, self.size._hazard_rate(self._claim(x)), 0.0)

    def _breaks(self) -> Array:
        ends = self.size._hazard(np.array([self.attachment, self.attachment + self.limit]))
        return np.append(self.size._sorted_breaks(), ends) - self.unpaid

    def _atoms(self) -> tuple[Array, Array]:
        claims, masses = self.size._atoms()
        top = self.attachment + self.limit
        low, high, level = (
            (top, np.inf, self.limit) if self.ceded else (self.attachment, top, self.attachment)
        )
        flat = float(-np.diff(np.exp(-self.size._hazard(np.array([low, high]))))[0])
        apart = (claims <= low) | (claims > high)
        amounts, which = np.unique(np.append(self.of(claims[apart]), level), return_inverse=True)
        masses = np.bincount(which, np.append(masses[apart], flat)) * np.exp(self.unpaid)
        kept = (amounts > 0) & (masses > 0)
        return amounts[kept], masses[kept]
