"""A fitted portfolio, with what is needed to defend it."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._fitting import diagnostics, reach, resampling
from largeclaims._listing.claims import Claims
from largeclaims._model.covers import Cover, as_cover
from largeclaims._model.sizes.composite import Spliced
from largeclaims._model.value import Value
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.seeds import seed_sequence
from largeclaims._public import rehome

_MOST_DRAWS = 100_000
# The keywords that a pickle passes to Fit. A later one needs a default, for earlier pickles.
_STORED = {
    "portfolio": "portfolio",
    "tail": "tail",
    "threshold": "threshold",
    "threshold_method": "threshold_method",
    "tail_amounts": "tail_amounts",
    "claims": "claims",
    "warnings": "warnings",
    "inflation": "inflation",
    "relative_exposure": "relative_exposure",
    "floor": "floor",
    "listed_amounts": "_listed_amounts",
    "listed_years": "_listed_years",
}


class GoodnessOfFit(NamedTuple):
    """Kolmogorov's distance between the tail and its claims, and the chance of one so large."""

    statistic: float
    pvalue: float


rehome("largeclaims", GoodnessOfFit)


class Fit(Value):
    """What `fit` returns.

    Attributes
    ----------
    portfolio : Portfolio
        The model of the year to be priced.
    tail : Pareto or GeneralizedPareto
        The size above the threshold. It is the portfolio's size unless a body is spliced on.
    threshold : float
    threshold_method : str
        ``"given"``, ``"k largest"`` or ``"Guillou-Hall"``. Where that rule gives no tail, or
        one of under 10 claims, it is ``"fallback: two thirds"``, ``"fallback: 10 largest"`` or
        ``"fallback: all but the smallest"``.
    tail_amounts : ndarray
        The claims to which the tail was fitted, largest first.
    claims : Claims
        The claims that the portfolio models, in the last year's money. Its ``left_out``
        includes those below the threshold, and its ``burning_cost`` is the one to compare.
    warnings : tuple of str
        About the data. `price_warnings` has those about a cover.
    inflation : float
        The yearly rate at which the amounts were indexed.
    relative_exposure : ndarray
        Each year's exposure over that of the year to be priced.
    floor : float
        The least that every year could have reported, in the last year's money: the smallest
        claim listed, indexed from the first year if there is inflation. The listing is taken
        to be complete from there up.
    """

    portfolio: Portfolio
    tail: resampling.Tail
    threshold: float
    threshold_method: str
    tail_amounts: Array
    claims: Claims
    warnings: tuple[str, ...]
    inflation: float
    relative_exposure: Array
    floor: float
    _listed_amounts: Array  # those below the threshold too, largest first
    _listed_years: Array

    def __init__(self, **attributes: object) -> None:
        for name, value in attributes.items():
            if isinstance(value, np.ndarray):
                value = value.view()
                value.flags.writeable = False
            self.__dict__[_STORED.get(name, name)] = value
        self.__dict__["_shape"] = ()

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        return partial(Fit, **{key: getattr(self, name) for key, name in _STORED.items()}), ()

    def _key(self) -> tuple[object, ...]:
        return self.portfolio, self.claims, self.relative_exposure.tobytes()

    def __repr__(self) -> str:
        claims = words.counted(len(self.claims), "claim")
        return f"<Fit of {claims}: {self.portfolio.count!r}, tail {self.tail!r}>"

    @cached_property
    def goodness_of_fit(self) -> GoodnessOfFit:
        """The Kolmogorov-Smirnov test of the tail, with ``statistic`` and ``pvalue``.

        The p-value allows for the fitted parameters, through 999 refits of seeded samples. It
        does not allow for a threshold that was chosen from the same claims.
        """
        size = len(self.tail_amounts)
        observed = float(resampling.distance(np.asarray(self.tail.cdf(self.tail_amounts[::-1]))))
        _, others = resampling.refitted(self.tail, size, 999, np.random.default_rng(0))
        pvalue = (1 + int((others >= observed).sum())) / 1000
        return GoodnessOfFit(observed / resampling.distance_scale(size), pvalue)

    def interval(
        self, cover: Cover, level: float = 0.9, *, draws: int = 1000, seed: int | None = 0
    ) -> tuple[Numbers, Numbers]:
        """A bootstrap confidence interval for a cover's mean.

        It carries the uncertainty of the count, of the tail and of the tail's weight. The
        threshold, the choice of model and a spliced body are held as they are, so with a chosen
        threshold it is too narrow: a 90% interval covered about 80% in simulation. Nor does it
        allow for claims that the model lacks, of which `price_warnings` tells.

        Parameters
        ----------
        cover : cover
        level : float, optional
            The confidence level.
        draws : int, optional
            How many refits, from 100 to 100,000.
        seed : int, optional

        Returns
        -------
        low, high : float or ndarray
            `high` is inf where a tail with no mean cannot be ruled out.
        """
        level = checks.single("level", checks.open_probability("level", level))
        draws = int(checks.single("draws", checks.whole("draws", draws, 100, _MOST_DRAWS)))
        random = np.random.default_rng(seed_sequence(seed))
        book, claims = self.portfolio, len(self.tail_amounts)
        count = resampling.counts(book.count, self.relative_exposure, draws, random)
        size: Any = resampling.tails(self.tail, claims, draws, random)
        correction: Numbers = 1.0
        if isinstance(book.size, Spliced):
            body = resampling.coarse(np.sort(book.size.body.amounts)[::-1])
            weight = book.size.tail_weight
            listed = len(self.claims)
            size = Spliced(body, size, random.binomial(listed, weight, draws) / listed)
            rough = Portfolio(book.count, Spliced(body, self.tail, weight)).mean(cover)
            with np.errstate(all="ignore"):
                correction = np.nan_to_num(np.divide(book.mean(cover), rough), nan=1, posinf=1)
        wide = as_cover(cover)._map(lambda array, axes: np.expand_dims(array, axes))
        prices = np.asarray(Portfolio(count, size).mean(wide))
        low, high = np.quantile(prices, [(1 - level) / 2, (1 + level) / 2], -1, method="nearest")
        return checks.unwrap(low * correction), checks.unwrap(high * correction)

    def price_warnings(self, cover: Cover) -> tuple[str, ...]:
        """Warnings about one cover's price: far from experience, or paying on claims too small.

        Claims are too small where they lie below `floor`, or below the threshold of a model
        with no body.

        Parameters
        ----------
        cover : cover
            With scalar parameters.
        """
        if as_cover(cover)._shape:
            raise ValueError(f"cover must have scalar parameters, got shape {cover._shape}")
        price, experience = float(self._past().mean(cover)), float(self.claims.burning_cost(cover))
        doubts = tuple(diagnostics.about_price(str(cover), price, experience))
        return (*doubts, below.sentence) if (below := self._reach(cover)) else doubts

    def _past(self) -> Portfolio:
        """The model at the period's average exposure, which is what experience compares with."""
        book = self.portfolio
        return Portfolio(book.count._thinned(float(self.relative_exposure.mean())), book.size)

    def _reach(self, cover: Cover) -> reach.Reach | None:
        holdings = reach.Holdings(
            self.portfolio,
            self.claims,
            self._listed_amounts,
            self._listed_years,
            self.floor,
            cut=0.0 if isinstance(self.portfolio.size, Spliced) else self.threshold,
            exposure=float(self.relative_exposure.mean()),
        )
        return reach.below(holdings, as_cover(cover))
