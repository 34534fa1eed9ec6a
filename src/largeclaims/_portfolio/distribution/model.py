"""A portfolio and a cover, reduced to one of the few shapes that the solvers know."""

from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Literal

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._model.counts import Count, Poisson
from largeclaims._model.covers import (
    Cover,
    Ecomor,
    ExcessOfLoss,
    Largest,
    NthLargest,
    Retained,
    Total,
)
from largeclaims._model.sizes.base import Size
from largeclaims._portfolio.distribution.payment import Payment
from largeclaims._portfolio.distribution.table import SAME, Table, tabulate

Kind = Literal["each", "rank", "top", "excess", "rest", "layered"]

_DEVIATIONS = np.geomspace(1, 46, 48) - 0.9
_FINEST_LATTICE = 10**9  # steps up to the largest atom


class Model:
    """Every claim is above 0. With Y the claim of rank `rank`, the pivot, a year pays:

    each     all its claims; there is no pivot
    rank     Y
    top      Y and the claims above it
    excess   the claims above Y, less Y from each
    rest     `copies` of Y, and the claims below it
    layered  Y, the claims below it, and what `layer` pays on those above

    A year too short to have a pivot pays on each claim as on one above it, not less anything.
    """

    def __init__(
        self,
        kind: Kind,
        count: Count,
        size: Size,
        rank: int = 0,
        copies: int = 1,
        layer: Payment | None = None,
    ) -> None:
        self.kind, self.count, self.size, self.rank, self.layer = kind, count, size, rank, layer
        self.copies = 1 - rank if kind == "excess" else copies
        self.t, self.dispersion = float(count.mean), float(count._dispersion)
        self.pays_above = kind in ("top", "excess", "layered")
        self.pays_below = kind in ("each", "rest", "layered")
        self.atoms, self.atom_masses = size._atoms() if self.t else (np.empty(0), np.empty(0))
        self.discrete = bool(self.atom_masses.sum() > 1 - SAME)
        self.breaks = size._sorted_breaks()
        self.weighty = min(1, (40 + 2 * rank) / self.t) if rank and self.t else 0
        """Roughly the share of the sizes at which the pivot has any weight."""

    def above(self, claims: Array) -> Array:
        return self.layer.of(claims) if self.layer else claims

    def spread(self, share: Numbers) -> Array:
        return np.asarray((1 - share) + share * self.count._spread)

    def derivatives(self, share: Array, number: int, scale: float = 1.0) -> Array:
        """P(k claims in a part of probability `share`) / (scale share)^k, for k below `number`."""
        k, share = np.arange(number - 1.0), np.minimum(share, 1 - 1e-15)[..., None]
        steps = (
            self.t / scale * np.maximum(1 + self.dispersion * k, 0) / (k + 1) / self.spread(share)
        )
        return np.cumprod(np.concatenate([self.count._mass(0.0, share), steps], axis=-1), axis=-1)

    def most_claims(self, share: float, small: float) -> int:
        """The most claims that a part of that probability has, but for a small chance."""
        mean = self.t * share
        width = np.sqrt(mean * float(self.spread(share))) + max(float(self.spread(share)), 1)
        numbers = np.unique(np.ceil(mean + width * _DEVIATIONS))
        return (
            int(
                numbers[min((self.count._at_least(numbers, share) > small).sum(), len(numbers) - 1)]
            )
            - 1
        )

    @cached_property
    def lowest(self) -> float:
        """The amount at which claims begin, for all that a double can tell."""
        return float(self.size._quantile(1e-15))

    @cached_property
    def short(self) -> float:
        """The probability of a year too short to have a pivot."""
        return float(self.count._fewer(self.rank, 1.0))

    @cached_property
    def zero(self) -> float:
        """The probability of paying nothing."""
        if self.kind in ("rank", "rest"):
            return self.short
        if self.layer:
            unpaid = -np.expm1(-self.layer.unpaid)
            k = np.arange(self.rank if unpaid else 1, dtype=np.float64)
            return float(self.count._mass(k) @ unpaid**k)
        none = float(self.count._mass(0.0))
        return none + (self.largest_is_atom(self.rank) if self.kind == "excess" else 0.0)

    def largest_is_atom(self, ties: int = 1) -> float:
        """The probability that the largest claim is an atom, which so many claims share."""
        total = 0.0
        above = np.exp(-self.size._hazard(self.atoms * (1 + 4e-15)))
        none = self.count._mass(0.0, above)
        live = none > 1e-20
        if live.any():  # given none above, the claims at the atom are this share of the count
            share = self.atom_masses[live] / np.maximum(self.spread(above[live]), 1e-300)
            total = float(none[live] @ self.count._at_least(ties, np.minimum(share, 1)))
        return total

    @cached_property
    def lattice(self) -> float | None:
        """The largest step of which all payments on atoms are multiples."""
        return common_step(np.append(self.atoms, self.above(self.atoms)))

    def knots(self, highest: float) -> Array:
        """Amounts from 0 up to that hazard's, with the atoms and all kinks among them."""
        hazards = np.concatenate(
            [np.geomspace(1e-12, 1, 13), np.arange(0, highest + 1), self.breaks]
        )
        amounts = np.append(
            self.size._quantile(hazards[(hazards >= 0) & (hazards < highest + 1)]), self.atoms
        )
        amounts = np.unique(np.append(amounts[amounts < 1e300], 0))
        return np.append(amounts, amounts[-1] * (1 + 10 * SAME) + 1e-300)

    def rank_table(self, tolerance: float) -> Table:
        count, size, rank = self.count, self.size, float(self.rank)

        def density(x: Array) -> Array:
            mass = rank * count._mass(rank, np.exp(-size._hazard(x)))
            return np.where(mass > 0, mass * size._hazard_rate(x), 0.0)

        return tabulate(
            lambda x: count._fewer(rank, np.exp(-size._hazard(x))),
            density,
            self.knots(np.log(max(self.t, 1) * 10 / tolerance)),
            tolerance,
        )

    def one_claim_table(self, tolerance: float) -> Table:
        """The part of the law from the years that pay on one claim, which has the worst kinks."""
        claims, copies = (self.rank, self.copies) if self.kind == "rest" else (1, 1)
        chance = float(self.count._mass(float(claims)))
        size = self.size
        table = tabulate(
            lambda x: -chance * np.expm1(-claims * size._hazard(x)),
            lambda x: chance * claims * np.exp((1 - claims) * size._hazard(x)) * size._density(x),
            self.knots(max(np.log(10 * chance / tolerance), 1)),
            tolerance,
        )
        return Table(table.knots * copies, table.start, table.end, *(x / copies for x in table[3:]))


def common_step(amounts: Array) -> float | None:
    if not amounts.size:
        return None
    top, steps = float(amounts.max()), 1
    ratios = amounts / top
    while (off := abs(ratios * steps - np.round(ratios * steps)) > 2e-14 * steps).any():
        ratio = float(ratios[off.argmax()])
        # The simplest fraction that fits, of those with a denominator up to a power of ten.
        fits = (Fraction(ratio).limit_denominator(10**power) for power in range(1, 8))
        fraction = next((f for f in fits if abs(f - ratio) <= 1e-14), None)
        if fraction is None or lcm(steps, fraction.denominator) > _FINEST_LATTICE:
            return None
        steps = lcm(steps, fraction.denominator)
    return top / steps


def _paid(count: Count, size: Size, cover: Cover | None, ceded: bool) -> tuple[Count, Size]:
    """The count and size of the payments above 0, under the cover's layer if it has one."""
    attachment, limit = getattr(cover, "attachment", 0.0), getattr(cover, "limit", np.inf)
    if ceded and not attachment and limit == np.inf and not size._hazard(0.0):
        return count, size
    payment = Payment(size, attachment, limit, ceded)
    share = float(np.exp(-payment.unpaid))
    return (count._thinned(share), payment) if share > 1e-290 else (Poisson(0), size)


def reduce(count: Count, size: Size, cover: Cover) -> Model:
    ceded, inner = True, cover
    while isinstance(inner, Retained):
        ceded, inner = not ceded, inner.cover
    if isinstance(inner, Total | ExcessOfLoss):
        return Model("each", *_paid(count, size, inner, ceded))
    if not (isinstance(inner, Largest | Ecomor) or (ceded and isinstance(inner, NthLargest))):
        raise ValueError(
            f"there is no exact distribution for a {'' if ceded else 'retained '}"
            f"{type(inner).__name__} cover: use Portfolio.simulate"
        )
    n = int(inner.n)
    if not n or not getattr(inner, "limit", 1):
        return reduce(count, size, Retained(Total()) if ceded else Total())
    claims = _paid(count, size, inner if ceded else None, True)
    if isinstance(inner, NthLargest) or (ceded and n == 1 and isinstance(inner, Largest)):
        return Model("rank", *claims, n)
    if claims[0]._at_least(n + 1, 1.0) < 1e-17:  # the cover takes every claim of every year
        return Model("each", *_paid(count, size, inner, ceded))
    if isinstance(inner, Ecomor):
        return Model("excess" if ceded else "rest", *claims, n + 1, n + 1)
    if ceded:
        return Model("top", *claims, n)
    if inner.attachment or inner.limit < np.inf:
        layer = Payment(claims[1], float(inner.attachment), float(inner.limit), False)
        return Model("layered", *claims, n + 1, layer=layer)
    return Model("rest", *claims, n + 1)
