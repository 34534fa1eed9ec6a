"""The figures of one yearly loss: exact where the portfolio gives them, and otherwise simulated."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from largeclaims import credibility
from largeclaims._checks import Array
from largeclaims._doubts import Percentage
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Total
from largeclaims._portfolio import principles
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.principles import CAPITAL_LEVEL
from largeclaims._portfolio.questions import RTOL, exactly
from largeclaims._portfolio.simulated import distortions, means, risk, sampling
from largeclaims._portfolio.simulated.estimate import Estimate

_TOTAL = Total()


class Simulations:
    """The years of some losses. Those of `together` share theirs, where that leaves as many."""

    def __init__(self, book: Portfolio, seed: Any, together: tuple[Cover, ...] = ()) -> None:
        self.book, self.seed, self._together = book, seed, together
        self._kept = dict[object, sampling.Years]()

    def _number(self, losses: tuple[Cover, ...], level: float) -> int:
        every = sum(losses[1:], losses[0])
        return max(risk.years_to_simulate(self.book, every, x) for x in (level, CAPITAL_LEVEL))

    def of(self, losses: tuple[Cover, ...], level: float) -> sampling.Years:
        number = self._number(losses, level)
        if self._together and number == self._number(self._together, level):
            losses = self._together
        if (losses, number) not in self._kept:
            self._kept[losses, number] = sampling.Years(self.book, losses, number, self.seed)
        return self._kept[losses, number]


class Loss:
    """An array that it gives holds replicates, as `sampling` has them."""

    def __init__(self, simulations: Simulations, cover: Cover) -> None:
        self.book, self.seed, self.cover = simulations.book, simulations.seed, cover
        self.simulated_years: int | None = None
        """The fewest on which any figure so far rests."""
        self.is_seldom_reached = False
        """Whether too few of them pay for the standard errors to hold."""
        self._simulations, self._edges = simulations, dict[float, Estimate]()

    def _count(self, years: int) -> None:
        self.simulated_years = min(self.simulated_years or years, years)

    def years(self, *others: Cover, level: float = CAPITAL_LEVEL) -> sampling.Years:
        years = self._simulations.of((self.cover, *others), level)
        paid = years.paid[self.cover]
        self._count(len(paid))
        self.is_seldom_reached |= int(np.count_nonzero(paid)) < risk.FEWEST_BEYOND
        return years

    def _moment(self, question: Callable[..., Any], *arguments: Any) -> Array | None:
        """A plain cover's is refused only where the model leaves it in doubt, so that is raised."""
        value = exactly(question, *arguments) if self.cover._parts else question(*arguments)
        return None if value is None else np.array([value])

    @cached_property
    def _tail_index(self) -> float:
        return sampling.tail_index(self.book, self.cover)

    @cached_property
    def mean(self) -> Array:
        replicates = means.replicates(self.book, self.cover, self.seed)
        if len(replicates) > 1:
            self._count(means.years_for(self.book, self.cover))
        return replicates

    @cached_property
    def std(self) -> Array:
        if (exact := self._moment(self.book.std, self.cover)) is not None:
            return exact
        if self._tail_index <= 2:
            return np.array([math.inf])
        return np.sqrt(np.maximum(self.years().cov(self.cover, self.cover), 0))

    @cached_property
    def var(self) -> Array:
        exact = self._moment(self.book.var, self.cover) if len(self.std) == 1 else None
        return self.std**2 if exact is None else exact

    def total_corr(self) -> Array:
        cover = self.cover
        if (exact := self._moment(self.book.corr, cover, _TOTAL)) is not None:
            return exact
        if sampling.tail_index(self.book, _TOTAL) <= 2:
            return np.array([math.nan])
        years = self.years(_TOTAL)
        variances = years.cov(cover, cover) * years.cov(_TOTAL, _TOTAL)
        with np.errstate(invalid="ignore", divide="ignore"):
            corr = years.cov(cover, _TOTAL) / np.sqrt(variances)
        return np.where(variances > 0, np.clip(corr, -1, 1), np.nan)

    def betterment(self, gross: "Loss") -> Array:
        """Of the cover that leaves this loss."""
        with np.errstate(all="ignore"):
            own, whole = (credibility._relative_variance(x.mean, x.var) for x in (self, gross))
            return np.asarray(own / whole)

    def _at_risk(self, question: Callable[..., Any], level: float) -> Estimate | None:
        value = exactly(question, self.cover, level, rtol=RTOL)
        return None if value is None else Estimate(float(value))

    def value_at_risk(self, level: float) -> Estimate:
        if level not in self._edges:
            exact = self._at_risk(self.book.value_at_risk, level)
            self._edges[level] = exact or risk.quantile(
                self.years(level=level).paid[self.cover], level
            )
        return self._edges[level]

    def tail_value_at_risk(self, level: float) -> Estimate:
        if self.mean[0] == math.inf:
            return Estimate(math.inf)
        if exact := self._at_risk(self.book.tail_value_at_risk, level):
            return exact
        edge = self.value_at_risk(level)
        return risk.beyond(self.years(level=level), self.cover, self.mean, edge, level)

    def capital_premium(self, loading: float) -> Estimate:
        """The errors of its mean and its VaR add up, as both rise with the same bad years."""
        mean, edge = Estimate.of(self.mean), self.value_at_risk(CAPITAL_LEVEL)
        value = float(principles.capital(mean.value, edge.value, loading))
        if value == math.inf or mean.std_error is edge.std_error is None:
            return Estimate(value)
        return Estimate(
            value, abs(1 - loading) * (mean.std_error or 0) + loading * (edge.std_error or 0)
        )

    def premium(self, principle: Any, loading: float) -> Estimate:
        if principle == "capital":
            return self.capital_premium(loading)
        if not loading:
            return Estimate.of(self.mean)
        if principle not in distortions.PRINCIPLES:
            loaded = getattr(self, {"expected": "mean", "std": "std", "variance": "var"}[principle])
            return Estimate.of(principles.loaded(self.mean, loaded, loading))
        meant = Percentage(loading)  # the quote has its own warning
        exact = exactly(self.book.premium, self.cover, principle, meant)
        if exact is not None:
            return Estimate(float(exact))
        if distortions.is_infinite(self._tail_index, principle, loading):
            return Estimate(math.inf)
        return Estimate.of(distortions.premium(self.years(), self.cover, principle, loading))
