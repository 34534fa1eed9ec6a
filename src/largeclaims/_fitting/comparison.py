"""A model against the experience that it was fitted to."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._fitting import counting
from largeclaims._listing import burning
from largeclaims._listing.claims import Claims
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Retained
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.composite import Capped
from largeclaims._portfolio.effort import has_annual_terms
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.simulated import means

_EXPERIENCES = 2000
_LEVELS = 4  # of exposure, at which years are simulated
_PERIODS = 100  # the years simulated would fill so many periods, but for these bounds
_MOST_CLAIMS, _FEWEST_YEARS, _USUAL_YEARS = 500_000, 100, 2000
_ROUNDING = 1e-9


class Experience(NamedTuple):
    book: Portfolio
    """Of the year to be priced."""
    claims: Claims
    """In that year's money, and under its policy limit."""
    exposure: Array
    """Of each year, over that of the year to be priced."""
    reported: Array
    """The share of each year's claims that reached its reporting thresholds."""

    @property
    def unreported(self) -> Array:
        return np.asarray(self.book.count.mean * self.exposure * (1 - self.reported))

    def at(self, exposure: Numbers, size: object = None) -> Portfolio:
        count = self.book.count
        scaled = counting.law(count.mean * exposure, count._dispersion)
        return Portfolio(scaled, self.book.size if size is None else size)

    def expected(self, cover: Cover, size: object = None) -> Array:
        """The model's mean, averaged over the exposures of the years observed."""
        levels, years = np.unique(self.exposure, return_counts=True)
        if len(levels) == 1:
            return np.asarray(means.mean(self.at(float(levels[0]), size), cover))
        each = means.mean(self.at(levels, size), means.widened(cover), means.GLANCE)
        return np.asarray(each @ (years / years.sum()))

    def _ratio(self, of: Callable[[Size], Numbers], otherwise: Numbers) -> Array:
        """A ratio of the model's means. Where it has none, the largest claim caps the size."""
        with np.errstate(all="ignore"):
            ratio = np.asarray(of(self.book.size))
            if not np.isfinite(ratio).all():
                capped = of(Capped(self.book.size, self.claims.amounts.max()))
                ratio = np.where(np.isfinite(ratio), ratio, capped)
        return np.where(np.isfinite(ratio), ratio, otherwise)

    def _growth(self, cover: Cover) -> Array:
        """A layer's payments grow as the exposure does, but a rank's more slowly."""
        return self._ratio(
            lambda size: np.divide(self.at(1.0, size).mean(cover), self.expected(cover, size)),
            1 / self.exposure.mean(),
        )

    def scaled_cost(self, cover: Cover) -> burning.Cost:
        """The burning cost at the exposure of the year priced."""
        claims = self.claims
        if (self.exposure == 1).all():
            return claims._cost(cover)
        if not has_annual_terms(cover):
            cost = claims._cost(cover).value * self._growth(cover)
            return burning.Cost(checks.unwrap(cost), None)
        years = None if claims.years is None else claims.years - claims.period[0]
        datings = burning.datings(claims.amounts, years, claims._length)
        return burning.Cost.of(burning.paid_in_datings(cover, datings, self._as_if), claims._length)

    def _as_if(self, cover: Cover, claims: Array) -> Array:
        """A `burning.Payment` in which each year is scaled before it meets any annual terms.

        A deductible and a limit do not grow with the exposure. Terms that never bite leave the
        scaled cost of the cover under them as it is.
        """
        if has_annual_terms(cover):
            paid = cover._terms.on(sum(self._as_if(part, claims) for part in cover._parts))
            return np.maximum(paid, 0) if isinstance(cover, Retained) else paid
        paid = cover._paid(claims)
        if self.claims.years is None:  # any claim may be from any year
            return np.asarray(paid * self._growth(cover))
        exposure = self.exposure.reshape(-1, *[1] * (paid.ndim - 2))
        scaled = paid * self._ratio(
            lambda size: np.divide(
                self.at(1.0, size).mean(cover), self.at(exposure, size).mean(cover)
            ),
            1 / exposure,
        )
        wanted, found = paid.sum(axis=1) * self._growth(cover), scaled.sum(axis=1)
        return np.asarray(scaled * np.divide(wanted, found, np.ones_like(found), where=found != 0))

    def completed(self) -> Claims:
        """With each year's unreported claims put in, at even steps of their distribution."""
        numbers = np.diff(np.cumsum(self.unreported).round(), prepend=0).astype(np.intp)
        if not numbers.any():
            return self.claims
        years = np.repeat(np.arange(len(numbers)), numbers)
        steps = np.concatenate([(np.arange(number) + 0.5) / max(number, 1) for number in numbers])
        amounts = self.book.size.ppf(steps * (1 - self.reported[years]))
        return self.claims._holding(
            np.append(self.claims.amounts, amounts),
            np.append(self.claims._years, years + self.claims.period[0]),
        )

    def chances(self, covers: list[Cover], costs: Array) -> tuple[Array, Array]:
        """The chances of a burning cost as low as each of those, and of one as high.

        Years are simulated once, and dealt at random into many periods of the listing's length.
        """
        random = np.random.default_rng(0)
        ordered = np.sort(self.exposure)
        levels = min(len(np.unique(ordered)), _LEVELS)
        sums = np.zeros((len(covers), _EXPERIENCES))
        for seed, group in enumerate(np.array_split(ordered, levels)):
            book = self.at(float(group.mean()))
            years = max(_PERIODS * len(group), _USUAL_YEARS)
            years = int(max(min(years, _MOST_CLAIMS / levels / book.count.mean), _FEWEST_YEARS))
            paid = book.simulate(covers, years, seed)
            sums += paid[:, random.integers(years, size=(len(group), _EXPERIENCES))].sum(axis=1)
        gaps = sums / len(ordered) - costs[:, None]
        slack = _ROUNDING * abs(costs[:, None])
        return (gaps <= slack).mean(axis=1), (gaps >= -slack).mean(axis=1)
