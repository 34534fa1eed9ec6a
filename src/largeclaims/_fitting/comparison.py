"""A model against the experience that it was fitted to."""

from typing import NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._fitting import counting
from largeclaims._listing.claims import Claims
from largeclaims._model.cover_base import Cover
from largeclaims._model.sizes.composite import Capped
from largeclaims._portfolio.portfolio import Portfolio

_EXPERIENCES = 2000
_LEVELS = 4  # of exposure, at which years are simulated
_PERIODS = 100  # the years simulated would fill so many periods, but for these bounds
_MOST_CLAIMS, _FEWEST_YEARS, _USUAL_YEARS = 500_000, 100, 2000
_ROUNDING = 1e-9


def widened(cover: Cover) -> Cover:
    """With a last axis, for that of the portfolios that price it."""
    return cover._map(lambda array, axes: np.expand_dims(array, axes))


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
        return np.asarray(self.at(levels, size).mean(widened(cover)) @ (years / years.sum()))

    def scaled_cost(self, cover: Cover) -> Numbers:
        """A layer's payments grow as the exposure does, but a rank's more slowly.

        So the model gives the ratio. Where it has no mean, the largest claim caps it.
        """
        cost = self.claims.burning_cost(cover)
        if (self.exposure == 1).all():
            return cost
        ratio = np.full(cover._shape, np.nan)
        for size in self.book.size, Capped(self.book.size, self.claims.amounts.max()):
            if not np.isfinite(ratio).all():
                with np.errstate(all="ignore"):
                    own = np.divide(self.at(1.0, size).mean(cover), self.expected(cover, size))
                ratio = np.where(np.isfinite(ratio), ratio, own)
        return checks.unwrap(cost * np.where(np.isfinite(ratio), ratio, 1 / self.exposure.mean()))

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
        """Of a burning cost as low as each of those, and of one as high.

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
