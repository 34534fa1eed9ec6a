"""The mean excess of observed claims, and Taylor's condition for it to be constant."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._public import rehome

_FEWEST = 10  # claims on each side of `upper`; with fewer, chi-squared is no guide
_SHAPE_TERMS = 3


def sorted_amounts(amounts: ArrayLike) -> Array:
    """A checked list of claims, ascending."""
    array = np.asarray(checks.non_negative("amounts", amounts))
    if array.ndim != 1 or not array.size:
        raise ValueError(f"amounts must be a list of one or more claims, got shape {array.shape}")
    return np.sort(array)


def read_only(values: ArrayLike) -> Numbers:
    """A float for a scalar, else a copy that cannot be changed."""
    array = np.array(values, dtype=np.float64)
    array.flags.writeable = False
    return checks.unwrap(array)


class _Excesses:
    """The mean and spread of the k largest claims, for every k.

    Both are running sums of positive terms, built from the gaps between neighbours, so they keep
    their digits however far the claims lie from zero. `squares[k]` is the sum of squared
    deviations, in a `unit` that keeps it from overflowing.
    """

    def __init__(self, amounts: ArrayLike) -> None:
        self._ascending = sorted_amounts(amounts)
        descending = self._ascending[::-1]
        self.unit = float(descending[0] - descending[-1]) or 1.0
        k = np.arange(1.0, descending.size)
        above_next = np.cumsum(k * (-np.diff(descending) / self.unit))
        self._least = np.append(np.nan, descending)
        self._above_least = np.append([np.nan, 0.0], above_next / (k + 1) * self.unit)
        self.squares = np.append([np.nan, 0.0], np.cumsum(above_next**2 / (k * (k + 1))))

    def count(self, at: Numbers) -> NDArray[np.intp]:
        return np.asarray(self._ascending.size - np.searchsorted(self._ascending, at, side="right"))

    def mean(self, count: NDArray[np.intp], at: Numbers) -> Array:
        return np.asarray(self._above_least[count] + (self._least[count] - at))


@dataclass(frozen=True, eq=False)
class MeanExcess:
    """What `mean_excess` returns.

    Attributes
    ----------
    value : float or ndarray
        The average excess of the claims above each point; nan where there is none.
    std_error : float or ndarray
        nan where fewer than two claims are above the point.
    count : int or ndarray
        The number of claims above each point.
    """

    value: Numbers
    std_error: Numbers
    count: int | NDArray[np.intp]

    def band(self, level: ArrayLike = 0.95) -> tuple[Numbers, Numbers]:
        """Confidence limits at each point separately, not for the whole curve at once.

        They are Student's limits for the logarithm of the mean excess, so they stay positive and
        reach further up than down. They are too narrow for a tail with no variance.

        Parameters
        ----------
        level : array_like, optional
            The probability that the limits hold the true value.

        Returns
        -------
        low, high : float or ndarray
        """
        from scipy.special import stdtrit

        level = checks.open_probability("level", level)
        checks.common_shape({"level": np.shape(level), "at": np.shape(self.value)})
        quantile = -stdtrit(np.maximum(self.count - 1.0, 1.0), (1 - level) / 2)
        with np.errstate(over="ignore"):
            factor = np.exp(quantile * (self.std_error / self.value))
            return checks.unwrap(self.value / factor), checks.unwrap(self.value * factor)


def mean_excess(amounts: ArrayLike, at: ArrayLike) -> MeanExcess:
    """The average of ``claim - at`` over the claims above `at`: Taylor's (1), from data.

    It is flat for an exponential tail and a rising line for a Pareto one. n claims at m points
    take O((n + m) log n).

    Parameters
    ----------
    amounts : array_like
        The claims, before any deductible.
    at : array_like
        The deductibles. A claim equal to one is not above it.

    Returns
    -------
    MeanExcess
        With ``value``, ``std_error``, ``count`` and ``band(level=0.95)``. The value is nan where
        no claim is above `at`, and its error is nan where fewer than two are.

    Examples
    --------
    >>> lc.mean_excess([1, 2, 5, 9], at=2)
    MeanExcess(value=5.0, std_error=2.0, count=2)
    """
    table = _Excesses(amounts)
    at = checks.non_negative("at", at)
    count = table.count(at)
    with np.errstate(invalid="ignore"):
        error = table.unit * np.sqrt(table.squares[count] / (count * (count - 1.0)))
    count.flags.writeable = False
    return MeanExcess(
        read_only(table.mean(count, at)), read_only(error), count if count.ndim else int(count)
    )


@dataclass(frozen=True, eq=False)
class DeductibleEffect:
    """What `deductible_effect` returns.

    Attributes
    ----------
    value, std_error : float or ndarray
        The change in the average payment, ``new_average - old_average``, and its error.
    old_average, new_average : float or ndarray
        The average payment on the claims that pass each deductible.
    count_ratio, count_ratio_std_error : float or ndarray
        The number of claims paid under the new deductible for each one paid under the old.
    """

    value: Numbers
    std_error: Numbers
    old_average: Numbers
    new_average: Numbers
    count_ratio: Numbers
    count_ratio_std_error: Numbers


def deductible_effect(amounts: ArrayLike, old: ArrayLike, new: ArrayLike) -> DeductibleEffect:
    """How the average payment and the number of payments change with the deductible.

    Both averages come from the same claims, so their errors largely cancel. The standard errors
    allow for that, by the delta method. They need a finite variance, and some claims between the
    two deductibles: with none they are 0.

    Parameters
    ----------
    amounts : array_like
        The claims, before any deductible, and complete above the lower of `old` and `new`.
    old, new : array_like
        The deductibles. They broadcast together.

    Returns
    -------
    DeductibleEffect
        With ``value`` (the new average less the old), ``std_error``, ``old_average``,
        ``new_average``, ``count_ratio`` (new over old) and ``count_ratio_std_error``. What too
        few claims leave undefined is nan.

    Examples
    --------
    >>> effect = lc.deductible_effect([2, 3, 6, 13], old=1, new=4)
    >>> effect.old_average, effect.new_average, effect.count_ratio
    (5.0, 5.5, 0.5)
    """
    table = _Excesses(amounts)
    old, new = checks.aligned(old=old, new=new)
    old, new = checks.non_negative("old", old), checks.non_negative("new", new)
    checks.common_shape({"old": np.shape(old), "new": np.shape(new)})
    old, new = np.broadcast_arrays(old, new)
    before, after = table.count(old), table.count(new)
    old_average, new_average = table.mean(before, old), table.mean(after, new)
    few, many = np.minimum(before, after), np.maximum(before, after)
    with np.errstate(invalid="ignore", divide="ignore"):
        lost = (many - few) / many
        # The two variances less twice the covariance, rearranged so that no term is negative.
        shared = table.squares[few] * lost**2 / (few * (few - 1.0))
        rest = (table.squares[many] - table.squares[few]) / (many * (many - 1.0))
        ratio = np.where(before > 0, after / before, np.nan)
        ratio_error = ratio * np.sqrt(lost / few)
    return DeductibleEffect(
        value=read_only(new_average - old_average),
        std_error=read_only(table.unit * np.sqrt(shared + rest)),
        old_average=read_only(old_average),
        new_average=read_only(new_average),
        count_ratio=read_only(ratio),
        count_ratio_std_error=read_only(ratio_error),
    )


@dataclass(frozen=True)
class ConstantExcessTest:
    """What `constant_excess_test` returns.

    Attributes
    ----------
    statistic, pvalue : float
        The statistic is chi-squared with 4 degrees of freedom if the mean excess is constant.
    scale : float
        The mean of the exponential law that best fits the interval.
    upper_excess : float
        The mean excess at the interval's upper end, which `scale` should equal.
    """

    statistic: float
    pvalue: float
    scale: float
    upper_excess: float


rehome("largeclaims", ConstantExcessTest, DeductibleEffect, MeanExcess)


def _time_on_test(inside: Array, survivors: int) -> tuple[Array, float]:
    """The sum over all claims of min(claim, x), at each claim x inside (0, 1], and at 1.

    Under a constant hazard rate these are the points of a Poisson process. Equal claims are spread
    over the step that leads to them, so that rounding does not look like a change of rate.
    """
    values, ties = np.unique(inside, return_counts=True)
    passed = np.append(0, np.cumsum(ties))
    steps = np.diff(values, prepend=0.0, append=1.0) * (inside.size + survivors - passed)
    totals = np.append(0.0, np.cumsum(steps))
    return np.interp(np.arange(1, inside.size + 1), passed, totals[:-1]), float(totals[-1])


def _shape_statistic(uniform: Array) -> float:
    """Neyman's smooth statistic: the squared scores of the first Legendre polynomials."""
    sums = np.polynomial.legendre.legvander(2 * uniform - 1, _SHAPE_TERMS).sum(axis=0)
    orders = np.arange(1, _SHAPE_TERMS + 1)
    return float((2 * orders + 1) @ sums[1:] ** 2 / uniform.size)


def _rate_statistic(scale: float, count: int, excesses: Array) -> float:
    """The squared, studentised log ratio of the mean excess to a scale fitted to `count` claims."""
    mean = excesses.mean()
    variance = 1 / count + np.var(excesses / mean, ddof=1) / excesses.size
    return float(np.log(mean / scale) ** 2 / variance)


def constant_excess_test(amounts: ArrayLike, lower: float, upper: float) -> ConstantExcessTest:
    """Test that the mean excess is the same for every deductible from `lower` to `upper`.

    By Taylor's (4) that holds exactly when the survival function is exponential on the interval,
    with the mean excess at `upper` as its mean. The statistic has a part for each condition:
    three degrees of freedom for a hazard rate that varies inside the interval, and one for a rate
    that does not match the claims above it. No random numbers are used.

    Parameters
    ----------
    amounts : array_like
        The claims, before any deductible. Those at or below `lower` play no part. At least 10
        must lie inside the interval, and 10 above it.
    lower, upper : float
        The interval, chosen without looking at these claims.

    Returns
    -------
    ConstantExcessTest
        With ``statistic``, ``pvalue``, ``scale`` (the exponential mean fitted inside the
        interval) and ``upper_excess`` (the mean excess at `upper`).

    Notes
    -----
    The claims above `upper` may follow any law with a finite variance. Most samples from
    a heavy tail understate its mean, so the test then rejects too often, with `upper_excess` below
    `scale`. At the 5% level that is 5 to 7% of the time for a Pareto alpha of 2.5, and 10 to 16%
    for an alpha of 1.5, which has no variance.

    Examples
    --------
    >>> grid = (np.arange(1000) + 0.5) / 1000
    >>> lc.constant_excess_test(lc.Exponential(2).ppf(grid), 1, 3).pvalue > 0.9
    True
    >>> lc.constant_excess_test(lc.Pareto(2.5).ppf(grid), 1, 3).pvalue < 0.001
    True
    """
    from scipy.special import chdtrc

    claims = sorted_amounts(amounts)
    lower = checks.single("lower", checks.non_negative("lower", lower))
    upper = checks.single("upper", checks.non_negative("upper", upper))
    checks.require("upper", upper, upper > lower, f"above lower, which is {words.amount(lower)}")
    first, last = np.searchsorted(claims, [lower, upper], side="right")
    width = upper - lower
    inside, excesses = (claims[first:last] - lower) / width, (claims[last:] - upper) / width
    if min(inside.size, excesses.size) < _FEWEST:
        raise ValueError(
            f"amounts must have at least {_FEWEST} claims between lower={words.amount(lower)} and "
            f"upper={words.amount(upper)} and at least {_FEWEST} above upper, got "
            f"{inside.size:,} and {excesses.size:,}"
        )
    times, total = _time_on_test(inside, excesses.size)
    scale = total / inside.size
    statistic = _shape_statistic(times / total) + _rate_statistic(scale, inside.size, excesses)
    return ConstantExcessTest(
        statistic=statistic,
        pvalue=float(chdtrc(_SHAPE_TERMS + 1, statistic)),
        scale=scale * width,
        upper_excess=float(excesses.mean()) * width,
    )
