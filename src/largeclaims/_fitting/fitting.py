"""From a listing to a portfolio, with what is needed to defend it."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._fitting import diagnostics, estimators, experience, resampling
from largeclaims._listing.claims import Claims
from largeclaims._model.counts import Count, NegativeBinomial, Poisson
from largeclaims._model.covers import Cover, as_cover
from largeclaims._model.sizes.composite import Spliced
from largeclaims._model.sizes.empirical import Empirical
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto
from largeclaims._model.value import Value
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.simulation import seed_sequence

SIZES = ("pareto", "gpd")
COUNTS = ("poisson", "negative_binomial")
_MOST_DRAWS = 100_000
_LONGEST_BODY = 20_000  # each distinct amount costs the engines time
_STEPS = 4000


class GoodnessOfFit(NamedTuple):
    """Kolmogorov's distance between the tail and its claims, and the chance of one so large."""

    statistic: float
    pvalue: float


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
        ``"given"``, ``"k largest"`` or ``"Guillou-Hall"``.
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
    _listed_amounts: Array  # those below the threshold too, largest first
    _call: dict[str, Any]

    def __init__(self, **attributes: object) -> None:
        self.__dict__.update(attributes, _shape=())

    def __reduce__(self) -> tuple[Callable[[], Any], tuple[()]]:
        return partial(fit, **self._call), ()

    def _key(self) -> tuple[object, ...]:
        return self.portfolio, self.claims, self.relative_exposure.tobytes()

    def __repr__(self) -> str:
        return f"<Fit of {len(self.claims):,} claims: {self.portfolio.count!r}, tail {self.tail!r}>"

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
        threshold it is too narrow: a 90% interval covered about 80% in simulation.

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
            body, weight = resampling.coarse(book.size.body._sorted[::-1]), book.size.tail_weight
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
        """Warnings about one cover's price: far from experience, or reaching below the threshold.

        Parameters
        ----------
        cover : cover
            With scalar parameters.
        """
        if as_cover(cover)._shape:
            raise ValueError(f"cover must have scalar parameters, got shape {cover._shape}")
        price, experience = float(self._past().mean(cover)), float(self.claims.burning_cost(cover))
        return *diagnostics.about_price(repr(cover), price, experience), *self._reach(cover)

    def _past(self) -> Portfolio:
        """The model at the period's average exposure, which is what experience compares with."""
        book = self.portfolio
        return Portfolio(book.count._thinned(float(self.relative_exposure.mean())), book.size)

    def _reach(self, cover: Cover) -> Iterator[str]:
        if "below the threshold" not in self.claims.left_out or isinstance(
            self.portfolio.size, Spliced
        ):
            return
        bands = cover._bands()
        low = bands.pays & ((bands.outside != 0) | (bands.attachment < self.threshold))
        rank = bands.last[low].max(initial=0)
        if rank == np.inf or (rank and self.portfolio.rank_cdf(rank, 0) > 0.1):
            yield (
                f"{cover!r} would often pay on claims below the threshold, which the model "
                "leaves out. Lower the threshold, or let it be chosen."
            )


def _tail(descending: Array, threshold: float, size: str) -> resampling.Tail:
    fewest = 2 if size == "pareto" else 5
    if len(descending) < fewest or descending[0] <= threshold:
        raise ValueError(
            f"a {size} tail needs {fewest} claims, not all at the threshold, and {threshold:,.10g} "
            f"leaves {len(descending)}: lower the threshold"
        )
    if size == "pareto":
        return Pareto(estimators.pareto_alpha(np.log(descending / threshold)), threshold)
    xi, scale, interior = estimators.generalized_pareto(descending - threshold)
    if not interior:
        raise ValueError(
            f"the generalized Pareto's likelihood has no maximum for the {len(descending)} claims "
            f"from {threshold:,.10g}: use the Pareto, or another threshold"
        )
    return GeneralizedPareto(xi, scale, threshold)


def _count(counts: Array, exposure: Array, name: str) -> Count:
    if name == "negative_binomial":
        mean, dispersion = map(float, estimators.negative_binomial(counts, exposure))
        if dispersion:
            return NegativeBinomial(mean, mean * (1 + dispersion * mean))
    return Poisson(counts.sum() / exposure.sum())


def fit(
    claims: Claims,
    threshold: float | None = None,
    k: int | None = None,
    size: Literal["pareto", "gpd"] = "pareto",
    count: Literal["poisson", "negative_binomial"] = "poisson",
    *,
    period: tuple[int, int] | None = None,
    exposure: ArrayLike | Mapping[int, float] | None = None,
    inflation: float = 0.0,
) -> Fit:
    """Fit a claim count and a tail to a listing, by maximum likelihood.

    With `threshold` or `k`, the portfolio models those claims alone. With neither, the tail's
    threshold is chosen by Guillou and Hall's rule, and the observed claims below it are spliced
    on as the body. A body of over 20,000 claims is pooled into at most 4,000 averages of
    neighbouring claims, which keeps its mean.

    Parameters
    ----------
    claims : Claims
    threshold : float, optional
        Keep the claims at or above it, in the last year's money.
    k : int, optional
        Keep the k largest claims. The next one is the threshold.
    size : {"pareto", "gpd"}, optional
        The tail: Pareto (Hill's estimate) or generalized Pareto.
    count : {"poisson", "negative_binomial"}, optional
        The negative binomial falls back to the Poisson, with a warning, on counts that are
        not overdispersed.
    period : (int, int), optional
        The first and last year observed. The default is the listing's.
    exposure : array_like or mapping, optional
        A measure of volume for each year of the period, in order or by year. The count is
        fitted for the last entry, which may be for a year after the period.
    inflation : float, optional
        The yearly rate, such as 0.03, at which amounts are brought to the last year's money.

    Returns
    -------
    Fit

    Examples
    --------
    >>> claims = lc.Claims([12, 30, 11, 18, 15, 9], [2020, 2020, 2021, 2023, 2023, 2023])
    >>> lc.fit(claims, threshold=10).portfolio.count
    Poisson(mean=1.25)
    """
    if not isinstance(claims, Claims):
        raise ValueError(
            f"claims must come from Claims or read_claims, got {type(claims).__name__}"
        )
    checks.one_of("size", size, SIZES)
    checks.one_of("count", count, COUNTS)
    if threshold is not None and k is not None:
        raise ValueError("give threshold or k, not both")
    allowed = "a yearly rate between -1 and 1, such as 0.03"
    inflation = checks.single(
        "inflation", checks.checked("inflation", inflation, lambda x: abs(x) < 1, allowed)
    )
    listed = claims if period is None else claims._within(period)
    if len(listed) < 2:
        raise ValueError(f"a fit needs at least 2 claims, got {len(listed)}")
    relative = experience.relative_exposure(exposure, listed.period)
    call: dict[str, Any] = {"claims": claims, "threshold": threshold, "k": k, "size": size}
    given = exposure if exposure is None else [*relative.tolist(), 1.0]
    call |= {"count": count, "period": period, "exposure": given, "inflation": inflation}

    amounts, floor = experience.indexed(listed, inflation)
    order = np.argsort(-amounts, kind="stable")
    descending = amounts[order]
    if descending[0] == descending[-1]:
        raise ValueError(
            f"the claims are all equal, at {descending[0]:,.10g}, so they have no tail"
        )
    if threshold is not None:
        method, point = "given", checks.single("threshold", checks.positive("threshold", threshold))
        in_tail = modelled = int((descending >= point).sum())
    elif k is not None:
        in_tail = modelled = int(checks.single("k", checks.whole("k", k, 2, len(listed) - 1)))
        method, point = "k largest", float(descending[in_tail])
    else:
        modelled = int((descending >= floor).sum())
        if modelled < 3:
            raise ValueError(f"choosing a threshold needs 3 claims, got {modelled}: give one")
        in_tail = estimators.guillou_hall(descending[:modelled])
        method, point = "Guillou-Hall", float(descending[in_tail])

    tail_amounts = descending[:in_tail].copy()
    tail_amounts.flags.writeable = False
    tail = _tail(tail_amounts, point, size)
    law: Any = tail
    if modelled > in_tail:
        below = descending[in_tail:modelled]
        body = resampling.coarse(below, _STEPS) if len(below) > _LONGEST_BODY else Empirical(below)
        law = Spliced(body, tail, in_tail / modelled)
    kept = np.zeros(len(listed), dtype=bool)
    kept[order[:modelled]] = True
    used = experience.selected(listed, amounts, kept)
    counts = experience.yearly_counts(used)
    number = _count(counts, relative, count)

    last, fraction = listed.period[1], listed._last_date_fraction
    warnings = [
        *diagnostics.about_size(in_tail, len(counts)),
        *diagnostics.about_trend(counts, relative),
        *diagnostics.about_last_year(
            counts, relative, last, fraction, (listed.years == last).sum()
        ),
    ]
    if count != "poisson" and isinstance(number, Poisson):
        warnings.append("The counts are not overdispersed, so the count is Poisson.")
    if tail.cdf(floor) * in_tail > 7:  # the model expects so many claims where there are none
        warnings.append(
            f"The threshold is below {floor:,.6g}, the least that every year could have reported, "
            "so claims are missing and the tail looks heavier than it is. Raise the threshold."
        )
    return Fit(
        portfolio=Portfolio(number, law),
        tail=tail,
        threshold=point,
        threshold_method=method,
        tail_amounts=tail_amounts,
        claims=used,
        warnings=tuple(warnings),
        inflation=inflation,
        relative_exposure=relative,
        _listed_amounts=descending,
        _call=call,
    )


fit.__module__ = "largeclaims"  # for the pickle of a Fit
