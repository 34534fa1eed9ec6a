"""The portfolio: checks each question, and puts it to the core."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._doubts import warn_if_percent
from largeclaims._kernels import core
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.counts import Count
from largeclaims._model.cover_base import Cover, as_cover
from largeclaims._model.display import short
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.from_scipy import HoldsSizes, as_size
from largeclaims._portfolio import equivalence, principles, questions
from largeclaims._portfolio.broadcasting import Argument, in_blocks, shape_of
from largeclaims._portfolio.effort import has_annual_terms
from largeclaims._portfolio.figure import Figure, question
from largeclaims._portfolio.lists import Covers, over_lists
from largeclaims._portfolio.seeds import seed_words
from largeclaims._words import counted

if TYPE_CHECKING:
    from largeclaims._portfolio.distribution import Distribution

Principle: TypeAlias = Literal[
    "expected", "std", "variance", "capital", "proportional_hazards", "wang"
]
Arguments: TypeAlias = dict[str, Numbers]
PRINCIPLES: tuple[Principle, ...] = get_args(Principle)
_MOST_SIMULATED = 2**31  # numbers in one result: 17 GB


class Portfolio(HoldsSizes):
    """A year's claims: a random number of independent amounts.

    Every numeric parameter of the count, the size and the covers broadcasts, so a sweep is
    the same call as one price. Scalars in give a float out. A moment that does not exist is
    inf, and a correlation with such a moment is nan. In place of a cover, a question takes a list
    of them, which adds a first axis.

    Parameters
    ----------
    count : Poisson, NegativeBinomial or Binomial
        The frequency: the law of the number of claims in a year.
    size : size
        The severity: one of this library's sizes, or a continuous `scipy.stats` distribution.

    Examples
    --------
    >>> book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
    >>> round(book.mean(lc.Largest(3)), 4)
    24.6345
    >>> book.std(lc.Retained(lc.Largest([1, 2, 3]))).round(2)
    array([20.97, 19.8 , 19.11])
    """

    count: Count
    size: Any
    _size: Size

    def __init__(self, count: Count, size: Any) -> None:
        if not isinstance(count, Count):
            raise ValueError(
                f"count must be a Poisson, NegativeBinomial or Binomial, got {short(count)}"
            )
        self._freeze(count=count, size=size, _size=as_size("size", size))

    def _ask(
        self, name: str, cover: Any, arguments: Arguments | None, rtol: Any, details: bool
    ) -> Any:
        if Cover not in type(cover).__mro__:  # isinstance is slow for an abstract class
            others = (Argument(*each) for each in (arguments or {}).items())
            ask = partial(self._ask, name, arguments=arguments, rtol=rtol, details=details)
            return over_lists(ask, [cover], details, self, *others)
        count, size = self.count, self._size
        if arguments or details or rtol is not None or self._shape or cover._shape or cover._parts:
            return questions.ask(name, count, size, (cover,), arguments, rtol, details)
        # One plain moment, to which a further call would add a quarter.
        return core.answer(name, (), count._structure(), size._structure(), (cover._structure(),))

    def _joint_moment(self, name: str, a: Covers, b: Covers, rtol: Any, details: bool) -> Any:
        if isinstance(a, Cover) and isinstance(b, Cover):
            covers = (a,) if a == b else (a, b)
            return questions.ask(name, self.count, self._size, covers, None, rtol, details)
        ask = partial(self._joint_moment, name, rtol=rtol, details=details)
        return over_lists(ask, [a, b], details, self)

    @in_default_floats
    def _combine(
        self, formula: Callable[..., Numbers], *moments: tuple[str, Cover], **arrays: Numbers
    ) -> Numbers:
        """formula(*moments, *arrays), where each moment is named with its cover."""

        def compute(count: Count, size: Size, *values: Any) -> Numbers:
            results = (
                np.asarray(questions.ask(name, count, size, (cover,)))
                for (name, _), cover in zip(moments, values, strict=False)
            )
            return formula(*results, *(extra.value for extra in values[len(moments) :]))

        covers = (as_cover(cover) for _, cover in moments)
        extras = (Argument(name, value) for name, value in arrays.items())
        return in_blocks(compute, self.count, self._size, *covers, *extras)

    @question
    def mean(self, cover: Covers, *, rtol: float | None = None, details: bool = False) -> Any:
        """The mean yearly payment: the cover's pure premium.

        Parameters
        ----------
        cover : cover or list of covers
            What the contract pays, such as ``Largest(3)`` or ``Retained(Largest(3))``.
        rtol : float, optional
            The relative error allowed, from 1e-10 to 0.1. It is met, or a `ToleranceError` is
            raised. With none, a figure under annual terms aims at 1e-6, and any other is good to
            1e-9.
        details : bool, optional
            Give a `Figure`, which also has the error and the method.
        """
        return self._ask("mean", cover, None, rtol, details)

    def _rough_mean(self, cover: Cover, rtol: float, atol: Numbers) -> Numbers:
        """Annual terms are priced only to the larger of these errors."""
        if not has_annual_terms(cover):
            return self.mean(cover)
        errors: Arguments = {"rtol": rtol, "atol": atol}
        return checks.unwrap(self._ask("rough_mean", cover, errors, None, False))

    @question
    def var(self, cover: Covers, *, rtol: float | None = None, details: bool = False) -> Any:
        """The variance of the yearly payment.

        Parameters
        ----------
        cover : cover or list of covers
            What the contract pays, such as ``Largest(3)`` or ``Retained(Largest(3))``.
        rtol, details : optional
            As for `mean`.
        """
        return self._ask("var", cover, None, rtol, details)

    @question
    def std(self, cover: Covers, *, rtol: float | None = None, details: bool = False) -> Any:
        """The standard deviation of the yearly payment.

        Parameters
        ----------
        cover : cover or list of covers
            What the contract pays, such as ``Largest(3)`` or ``Retained(Largest(3))``.
        rtol, details : optional
            As for `mean`.
        """
        return self._ask("std", cover, None, rtol, details)

    @question
    def skewness(self, cover: Covers, *, rtol: float | None = None, details: bool = False) -> Any:
        """The third central moment of the yearly payment, over the cubed standard deviation.

        Parameters
        ----------
        cover : cover or list of covers
            What the contract pays, such as ``Largest(3)`` or ``Retained(Largest(3))``.
        rtol, details : optional
            As for `mean`.

        Returns
        -------
        float or ndarray
            inf where the third moment does not exist, and nan where the payment is constant.
        """
        return self._ask("skewness", cover, None, rtol, details)

    @question
    def cov(self, a: Covers, b: Covers, *, rtol: float | None = None, details: bool = False) -> Any:
        """The covariance of two covers' payments in one year.

        Parameters
        ----------
        a, b : cover or list of covers
            Two contracts on the same claims, such as ``Largest(3)`` and ``Total()``. Two lists are
            paired entry by entry.
        rtol, details : optional
            As for `mean`.

        Returns
        -------
        float or ndarray
            It can be finite where one of the variances is not.
        """
        return self._joint_moment("cov", a, b, rtol, details)

    @question
    def corr(
        self, a: Covers, b: Covers, *, rtol: float | None = None, details: bool = False
    ) -> Any:
        """The correlation of two covers' payments in one year.

        Parameters
        ----------
        a, b : cover or list of covers
            Two contracts on the same claims, such as ``Largest(3)`` and ``Total()``. Two lists are
            paired entry by entry.
        rtol, details : optional
            As for `mean`.

        Returns
        -------
        float or ndarray
            nan where either variance is infinite or 0.

        Examples
        --------
        >>> book = lc.Portfolio(lc.Poisson(18), lc.Pareto(2.5))
        >>> round(book.corr(lc.Largest(3), lc.Total()), 4)  # Berliner's rho
        0.7566
        """
        return self._joint_moment("corr", a, b, rtol, details)

    @question
    def premium(
        self,
        cover: Covers,
        principle: Principle = "std",
        loading: ArrayLike = 0.2,
        *,
        rtol: float | None = None,
        details: bool = False,
    ) -> Any:
        """The mean payment plus a loading.

        Parameters
        ----------
        cover : cover or list of covers
            What the contract pays, such as ``Largest(3)`` or ``Retained(Largest(3))``.
        principle : {"std", "expected", "variance", "capital", "proportional_hazards", "wang"}
            For the first four, what the loading multiplies: the standard deviation, the mean, the
            variance, or the `value_at_risk` at 0.995 less the mean. That last is finite wherever
            the mean is, and its loading is a cost of capital, such as 0.06. It is below the mean
            for a cover whose value at risk is, as one that pays in under 1 year of 200.

            The other two raise each chance G of paying more than an amount, and take the mean.
            ``"proportional_hazards"`` makes it ``G**(1 / (1 + loading))``, and is inf unless the
            payment's tail index is above ``1 + loading``. ``"wang"`` adds the loading to G's
            normal score, and is finite wherever the mean is.
        loading : array_like, optional
            From 0. With 0 the premium is the mean, even where the variance is infinite.
        rtol, details : optional
            As for `mean`. With ``"capital"`` and a loading above 1, `rtol` holds for the mean and
            the value at risk, and the premium's own error may be larger.
        """
        checks.one_of("principle", principle, PRINCIPLES)
        given, loading = loading, checks.non_negative("loading", loading)
        if principle != "variance":  # whose loading depends on the unit of money
            warn_if_percent("A loading", given, loading)
        if principle not in principles.RISKS:
            return self._ask(principle, cover, {"loading": loading}, rtol, details)
        charge = Argument("loading", loading)
        ask = partial(self._loaded, principle=principle, loading=charge, rtol=rtol, details=details)
        return over_lists(ask, [cover], details, self, charge)

    @in_default_floats
    def _loaded(
        self, cover: Cover, principle: str, loading: Argument, rtol: Any, details: bool
    ) -> Numbers | Figure:
        def compute(count: Count, size: Size, cover: Cover, loading: Argument) -> Any:
            def ask(name: str) -> Any:
                level = {"level": principles.CAPITAL_LEVEL} if name == "value_at_risk" else None
                return questions.ask(name, count, size, (cover,), level, rtol, details)

            return principles.premium(principle, ask, loading.value)

        model = self.count, self._size, cover, loading
        if not details:
            return in_blocks(compute, *model)
        shape_of(*model)  # which names any arrays that do not broadcast
        figure: Figure = compute(*model)
        return figure

    @question
    def initial_premium(
        self, cover: Covers, *, rtol: float | None = None, details: bool = False
    ) -> Any:
        """The premium at the start of the year that, with the reinstatement premiums that it is
        expected to bring, pays for the mean recovery.

        Parameters
        ----------
        cover : cover or list of covers
            A `Treaty`, or a programme, whose parts are priced one by one. Where nothing is paid
            for reinstatements, this is the `mean`.
        rtol, details : optional
            As for `mean`.

        Examples
        --------
        >>> book = lc.Portfolio(lc.Poisson(0.5), lc.Pareto(1.2, 100))
        >>> layer = lc.Treaty(lc.ExcessOfLoss(attachment=100, limit=100), reinstatements=[1])
        >>> round(book.initial_premium(layer), 3), round(book.reinstatement_premium(layer), 3)
        (24.98, 6.956)
        """
        return self._ask("initial_premium", cover, None, rtol, details)

    @question
    def reinstatement_premium(
        self, cover: Covers, *, rtol: float | None = None, details: bool = False
    ) -> Any:
        """The reinstatement premium that is expected in a year, at the `initial_premium`.

        Parameters
        ----------
        cover : cover or list of covers
            A `Treaty`, or a programme. The two premiums add up to its `mean`.
        rtol, details : optional
            As for `mean`.
        """
        return self._ask("reinstatement_premium", cover, None, rtol, details)

    def equivalent_layer(
        self,
        cover: Cover,
        match: Literal["mean", "corr"] = "mean",
        *,
        limit: ArrayLike = np.inf,
        **terms: ArrayLike | None,
    ) -> Any:
        """The excess-of-loss layer that is most like a cover or a treaty.

        Parameters
        ----------
        cover : cover
            What the contract pays, such as ``Largest(3)`` or ``Retained(Largest(3))``.
        match : {"mean", "corr"}, optional
            Find the attachment with the same pure premium, or with the highest correlation.
        limit : array_like, optional
            The layer's width.
        **terms
            Those of a `Treaty` on the layer, such as ``reinstatements=[1]``. It is then matched
            by its mean recovery.

        Returns
        -------
        ExcessOfLoss, or a Treaty on one if terms are given

        Examples
        --------
        >>> book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
        >>> round(book.equivalent_layer(lc.Largest(3)).attachment, 4)
        2.5659
        >>> capped = lc.Treaty(lc.Largest(3), aggregate_limit=30)
        >>> rival = book.equivalent_layer(capped, limit=10, reinstatements=[1, 1])
        >>> round(rival.cover.attachment, 3)
        2.392
        """
        checks.one_of("match", match, ("mean", "corr"))
        if unknown := [name for name in terms if name not in equivalence.TERMS]:
            raise TypeError(
                f"equivalent_layer() got an unexpected keyword argument {unknown[0]!r}: "
                f"a treaty's terms are {', '.join(equivalence.TERMS)}"
            )
        if match == "mean":
            return equivalence.with_same_mean(self, as_cover(cover), limit, terms)
        if terms:
            raise ValueError(f"a layer with {next(iter(terms))} is matched only with match='mean'")
        return equivalence.with_highest_correlation(self, as_cover(cover), limit)

    def _rank_law(self, name: str, n: ArrayLike, x: ArrayLike, details: bool) -> Any:
        points = {"n": checks.whole("n", n, 1), "x": checks.amount("x", x)}
        return questions.ask(name, self.count, self._size, (), points, None, details)

    @question
    def rank_cdf(self, n: ArrayLike, x: ArrayLike, *, details: bool = False) -> Any:
        """The probability that the n-th largest claim is at most x: Berliner's (2).

        Parameters
        ----------
        n : array_like
            The rank, from 1. The claim counts as 0 in a year with fewer than n.
        x : array_like
            The amount.
        details : bool, optional
            As for `mean`.
        """
        return self._rank_law("rank_cdf", n, x, details)

    @question
    def rank_sf(self, n: ArrayLike, x: ArrayLike, *, details: bool = False) -> Any:
        """The probability that the n-th largest claim is above x.

        Parameters
        ----------
        n : array_like
            The rank, from 1.
        x : array_like
            The amount.
        details : bool, optional
            As for `mean`.
        """
        return self._rank_law("rank_sf", n, x, details)

    @question
    def rank_pdf(self, n: ArrayLike, x: ArrayLike, *, details: bool = False) -> Any:
        """The density of the n-th largest claim: Berliner's (19).

        It leaves out the probability of having fewer than n claims, and that of a size's atoms.

        Parameters
        ----------
        n : array_like
            The rank, from 1.
        x : array_like
            The amount.
        details : bool, optional
            As for `mean`.
        """
        return self._rank_law("joint_pdf", n, x, details)

    def _joint_law(
        self, name: str, listed: Sequence[int], amounts: Sequence[ArrayLike], details: bool
    ) -> Any:
        order = np.asarray(checks.whole("ranks", listed, 1))
        if order.ndim != 1 or not order.size or (np.diff(order) <= 0).any():
            raise ValueError(f"ranks must be a strictly ascending list, got {listed!r}")
        if not hasattr(amounts, "__len__") or len(amounts) != order.size:
            raise ValueError(
                f"amounts must have one entry for each of the {counted(order.size, 'rank')}"
            )
        ranks = {f"ranks[{i}]": rank for i, rank in enumerate(order.tolist())}
        arrays = {f"amounts[{i}]": checks.amount("amounts", x) for i, x in enumerate(amounts)}
        return questions.ask(name, self.count, self._size, (), ranks | arrays, None, details)

    @question
    def joint_cdf(
        self, ranks: Sequence[int], amounts: Sequence[ArrayLike], *, details: bool = False
    ) -> Any:
        """The probability that each of several ranks is at most its amount: Berliner's (4).

        Parameters
        ----------
        ranks : sequence of int
            Ascending, from 1.
        amounts : sequence of array_like
            One for each rank. They broadcast.
        details : bool, optional
            As for `mean`.

        Examples
        --------
        >>> book = lc.Portfolio(lc.Poisson(10), lc.Pareto(3))
        >>> round(book.joint_cdf([1, 3], [4.0, 2.0]), 6)
        0.771241
        """
        return self._joint_law("joint_cdf", ranks, amounts, details)

    @question
    def joint_pdf(
        self, ranks: Sequence[int], amounts: Sequence[ArrayLike], *, details: bool = False
    ) -> Any:
        """The joint density of several ranks. For ranks 1 to n it is Berliner's (8).

        Parameters
        ----------
        ranks : sequence of int
            Ascending, from 1.
        amounts : sequence of array_like
            One for each rank. They broadcast. The density is 0 unless they descend.
        details : bool, optional
            As for `mean`.
        """
        return self._joint_law("joint_pdf", ranks, amounts, details)

    @question
    def value_at_risk(
        self,
        cover: Covers,
        level: ArrayLike = 0.995,
        *,
        rtol: float | None = None,
        details: bool = False,
    ) -> Any:
        """The least amount that the yearly payment stays within, with the chance `level`.

        Parameters
        ----------
        cover : cover or list of covers
            Any that has a `distribution`.
        level : array_like, optional
            From 0 to 1. It broadcasts with the parameters.
        rtol : float, optional
            The relative error allowed in the amount, from 1e-8 to 0.1, or else 1e-4. The chance of
            paying more may be off by the same share of itself.
        details : bool, optional
            As for `mean`.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
        >>> book.value_at_risk(lc.Retained(lc.Largest([0, 1, 3]))).round()
        array([274., 228., 209.])
        """
        levels = {"level": checks.probability("level", level)}
        return self._ask("value_at_risk", cover, levels, rtol, details)

    @question
    def tail_value_at_risk(
        self,
        cover: Covers,
        level: ArrayLike = 0.995,
        *,
        rtol: float | None = None,
        details: bool = False,
    ) -> Any:
        """The average of `value_at_risk` over the levels from `level` to 1.

        Parameters
        ----------
        cover : cover or list of covers
            Any that has a `distribution`.
        level : array_like, optional
            From 0 to 1. It broadcasts with the parameters.
        rtol : float, optional
            The relative error allowed, from 1e-8 to 0.1, or else 1e-4.
        details : bool, optional
            As for `mean`.

        Returns
        -------
        float or ndarray
            inf where the mean is.
        """
        levels = {"level": checks.probability("level", level)}
        return self._ask("tail_value_at_risk", cover, levels, rtol, details)

    def distribution(self, cover: Cover, tol: float | None = None) -> "Distribution":
        """The whole distribution of a cover's yearly payment.

        Parameters
        ----------
        cover : cover
            With scalar parameters, as the portfolio must have. Most covers have one, and so has a
            treaty on them. The net of a treaty on a layer has none, nor have unequal shares of the
            ranks.
        tol : float, optional
            The absolute error allowed in the distribution function, from 1e-12 to 0.01. Without
            it, the error is 1e-6 where about a second's work reaches that, and else what it does.

        Returns
        -------
        Distribution

        Raises
        ------
        ToleranceError
            If a `tol` is given, and about a second's work does not reach it. It says what can be.

        Examples
        --------
        >>> book = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
        >>> net = book.distribution(lc.Retained(lc.Largest(1)))
        >>> round(net.ppf(0.995), 2), round(net.tvar(0.995), 2)
        (227.81, 237.35)
        """
        from largeclaims._portfolio.distribution import Distribution

        return Distribution(self, cover, tol)

    def simulate(
        self,
        covers: Cover | Sequence[Cover],
        years: int,
        seed: "int | np.random.SeedSequence | np.random.Generator | None" = None,
    ) -> Array:
        """What covers pay in simulated years, all on the same claims.

        Only the claims that the covers need are drawn, so the n largest cost O(n) a year.

        Parameters
        ----------
        covers : cover or sequence of covers
            The contracts, which all see the same claims.
        years : int
            How many years to simulate.
        seed : int, SeedSequence or Generator, optional
            The same seed and covers give the same years, whatever the thread count.

        Returns
        -------
        ndarray
            Of shape (covers, years), without the first axis for a lone cover. Array parameters
            put their axes before the last, and each element starts from the same seed.
        """
        listed = [covers] if not isinstance(covers, Sequence) else covers
        listed = [as_cover(cover) for cover in listed]
        years = int(checks.single("years", checks.whole("years", years, 0, _MOST_SIMULATED)))
        shape = shape_of(self, *listed)
        numbers = len(listed) * math.prod(shape) * years
        if numbers > _MOST_SIMULATED:
            raise ValueError(f"one call may give {_MOST_SIMULATED:,} numbers, not {numbers:,}")
        out = questions.simulate(self.count, self._size, listed, seed_words(seed), years)
        return out if isinstance(covers, Sequence) else out[0]
