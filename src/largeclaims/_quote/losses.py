"""The figures of one yearly loss: exact where the portfolio gives them, and otherwise simulated."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from largeclaims import credibility
from largeclaims._checks import Array
from largeclaims._fitting import means, simulated
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import Total
from largeclaims._portfolio import principles
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._quote import distortions, risk
from largeclaims._quote.figures import RISK_RTOL, Figure

_TOTAL = Total()


class Loss:
    """An array that it gives holds replicates, as `simulated` has them."""

    def __init__(self, book: Portfolio, cover: Cover, seed: Any) -> None:
        self.book, self.cover, self.seed = book, cover, seed
        self.simulated_years: int | None = None
        """The fewest on which any figure so far rests."""
        self.is_seldom_reached = False
        """Whether too few of them pay for the standard errors to hold."""
        self._edges = dict[float, Figure]()

    def _count(self, years: int) -> None:
        self.simulated_years = min(self.simulated_years or years, years)

    def _simulate(self, level: float, *others: Cover) -> simulated.Years:
        number = risk.years_to_simulate(self.book, sum(others, self.cover), level)
        years = simulated.Years(self.book, [self.cover, *others], number, self.seed)
        self._count(number)
        self.is_seldom_reached |= int(np.count_nonzero(years.paid[self.cover])) < risk.FEWEST_BEYOND
        return years

    @cached_property
    def years(self) -> simulated.Years:
        return self._simulate(principles.CAPITAL_LEVEL)

    def _years_for(self, level: float) -> simulated.Years:
        usual = risk.years_to_simulate(self.book, self.cover, principles.CAPITAL_LEVEL)
        is_enough = risk.years_to_simulate(self.book, self.cover, level) <= usual
        return self.years if is_enough else self._simulate(level)

    def _moment(self, question: Callable[..., Any], *arguments: Any) -> Array | None:
        """A plain cover's is refused only where the model leaves it in doubt, so that is raised."""
        value = (
            simulated.exactly(question, *arguments) if self.cover._parts else question(*arguments)
        )
        return None if value is None else np.array([value])

    @cached_property
    def _tail_index(self) -> float:
        return simulated.tail_index(self.book, self.cover)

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
        return np.sqrt(np.maximum(self.years.cov(self.cover, self.cover), 0))

    def total_corr(self) -> Array:
        cover = self.cover
        if (exact := self._moment(self.book.corr, cover, _TOTAL)) is not None:
            return exact
        if simulated.tail_index(self.book, _TOTAL) <= 2:
            return np.array([math.nan])
        years = self._simulate(principles.CAPITAL_LEVEL, _TOTAL)
        variances = years.cov(cover, cover) * years.cov(_TOTAL, _TOTAL)
        with np.errstate(invalid="ignore", divide="ignore"):
            corr = years.cov(cover, _TOTAL) / np.sqrt(variances)
        return np.where(variances > 0, np.clip(corr, -1, 1), np.nan)

    def betterment(self, gross: "Loss") -> Array:
        """Of the cover that leaves this loss."""
        with np.errstate(all="ignore"):
            own, whole = (credibility._relative_variance(x.mean, x.std**2) for x in (self, gross))
            return np.asarray(own / whole)

    def _at_risk(self, question: Callable[..., Any], level: float) -> Figure | None:
        value = simulated.exactly(question, self.cover, level, rtol=RISK_RTOL)
        return None if value is None else Figure(float(value))

    def value_at_risk(self, level: float) -> Figure:
        if level not in self._edges:
            exact = self._at_risk(self.book.value_at_risk, level)
            self._edges[level] = exact or risk.quantile(
                self._years_for(level).paid[self.cover], level
            )
        return self._edges[level]

    def tail_value_at_risk(self, level: float) -> Figure:
        if self.mean[0] == math.inf:
            return Figure(math.inf)
        if exact := self._at_risk(self.book.tail_value_at_risk, level):
            return exact
        edge = self.value_at_risk(level)
        return risk.beyond(self._years_for(level), self.cover, self.mean, edge, level)

    def capital_premium(self, loading: float) -> Figure:
        """The errors of its mean and its VaR add up, as both rise with the same bad years."""
        mean, edge = Figure.of(self.mean), self.value_at_risk(principles.CAPITAL_LEVEL)
        value = float(principles.capital(mean.value, edge.value, loading))
        if value == math.inf or mean.std_error is edge.std_error is None:
            return Figure(value)
        return Figure(
            value, abs(1 - loading) * (mean.std_error or 0) + loading * (edge.std_error or 0)
        )

    def premium(self, principle: Any, loading: float) -> Figure:
        if principle == "capital":
            return self.capital_premium(loading)
        if not loading:
            return Figure.of(self.mean)
        if principle not in distortions.PRINCIPLES:
            loaded = {"expected": self.mean, "std": self.std, "variance": self.std**2}[principle]
            return Figure.of(principles.loaded(self.mean, loaded, loading))
        exact = simulated.exactly(self.book.premium, self.cover, principle, loading)
        if exact is not None:
            return Figure(float(exact))
        if distortions.is_infinite(self._tail_index, principle, loading):
            return Figure(math.inf)
        return Figure.of(distortions.premium(self.years, self.cover, principle, loading))
