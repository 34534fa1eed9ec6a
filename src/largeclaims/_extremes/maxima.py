"""A claim size fitted to each year's largest claim and number of claims, and its premiums."""

import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array, Numbers
from largeclaims._extremes import maxima_methods as methods
from largeclaims._extremes.maxima_bases import Base, Law, as_base, log_complement
from largeclaims._model.sizes.scipy_pickles import for_pickle

_METHODS = ("likelihood", "moments", "least_squares")
_MAX_COUNT = 10**12
_FEW_YEARS = 10
_FEW_CLAIMS = 10
_RARE = 0.001  # a p-value that casts doubt on equal exposure
_CLOSE = 0.5  # counts are close where least squares keeps less of gamma than this


class Record(NamedTuple):
    """The years that had a claim, and how many years were observed in all."""

    maxima: Array
    counts: Array
    years: int

    @classmethod
    def of(cls, maxima: ArrayLike, counts: ArrayLike) -> "Record":
        maxima, counts = checks.aligned(maxima=maxima, counts=counts)
        tops = checks.to_array("maxima", maxima, "a list of numbers")
        if tops.ndim != 1:
            raise ValueError(f"maxima must be a list, one for each year, got shape {tops.shape}")
        numbers = np.asarray(checks.whole("counts", counts, 0, _MAX_COUNT), dtype=np.float64)
        if numbers.shape not in ((), tops.shape):
            raise ValueError(
                "counts must be one number, or one for each maximum, got shape "
                f"{numbers.shape} for {words.counted(tops.size, 'maximum', 'maxima')}"
            )
        numbers = np.broadcast_to(numbers, tops.shape)
        empty = numbers == 0
        blank = np.isnan(tops) | (tops == 0)
        checks.require("maxima", tops, blank | ~empty, "0 or nan in a year whose count is 0")
        checks.non_negative("maxima", np.where(empty, 0.0, tops))
        return cls(tops[~empty], numbers[~empty], tops.size)


def checked_layer(attachment: ArrayLike, limit: ArrayLike) -> tuple[Array, Array]:
    """Attachments and limits of one shape."""
    attachment, limit = checks.aligned(attachment=attachment, limit=limit)
    start, width = checks.non_negative("attachment", attachment), checks.width("limit", limit)
    shape = checks.common_shape({"attachment": np.shape(start), "limit": np.shape(width)})
    return np.broadcast_to(start, shape), np.broadcast_to(width, shape)


def claims_per(per: str, mean_count: float) -> float:
    return mean_count if checks.one_of("per", per, ("claim", "year")) == "year" else 1.0


@dataclass(frozen=True, eq=False, kw_only=True)
class MaximaFit:
    """The claim size F(x) = G(gamma x + delta) of Jung's (10). `fit_maxima` makes it.

    Attributes
    ----------
    base : str
        The name of G.
    method : str
    gamma, delta : float
    u_n, alpha_n : float
        Gumbel's location and inverse scale for a year's maximum, Jung's (2). n is the average of
        `counts`.
    mean_count : float
        The average number of claims a year, with the years that had none.
    maxima, counts : ndarray
        The years that had a claim, in the order given. Read-only.
    log_likelihood : float
        The exact one, whatever the method. Of two bases, the higher fits the maxima better.
    chi_squared, pvalue : float or None
        For least squares alone: the minimum of Jung's (14) over pi^2 / 6, and the chance of more
        with ``len(maxima) - 2`` degrees of freedom. Close counts always pass this check.
    warnings : tuple of str
        Reasons to doubt the fit.
    """

    base: str
    method: str
    gamma: float
    delta: float
    u_n: float
    alpha_n: float
    mean_count: float
    maxima: Array = field(repr=False)
    counts: Array = field(repr=False)
    log_likelihood: float = field(repr=False)
    chi_squared: float | None = field(repr=False)
    pvalue: float | None = field(repr=False)
    warnings: tuple[str, ...]
    _law: Base = field(repr=False)

    def __getstate__(self) -> dict[str, Any]:
        """The base is stored as the user gave it."""
        state = dict(vars(self))
        state["given_base"] = for_pickle(state.pop("_law").given)
        return state

    def __copy__(self) -> "MaximaFit":
        """It never changes. The usual copy would be given what stands for a law in a pickle."""
        return self

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_law" not in state:  # release 6acb113 stored it
            vars(self)["_law"] = as_base(vars(self).pop("given_base"))
        self.maxima.flags.writeable = self.counts.flags.writeable = False

    def premium(
        self, attachment: ArrayLike, limit: ArrayLike = np.inf, *, per: str = "claim"
    ) -> Numbers:
        """The net premium of a layer, per claim: Jung's (11) and (15).

        Every claim in `counts` shares in it, whether or not it reaches the layer. With the
        exponential base and no limit it is Beard's (16), for attachments from the least fitted
        claim, ``-delta / gamma``.

        Parameters
        ----------
        attachment, limit : array_like
            Where the layer starts, and its width. They broadcast together.
        per : {"claim", "year"}, optional
            "year" multiplies by `mean_count`.

        Returns
        -------
        float or ndarray
            inf for an unlimited layer under a base with no mean.
        """
        start, width = checked_layer(attachment, limit)
        claims = claims_per(per, self.mean_count)
        with np.errstate(all="ignore"):
            z = np.minimum(self.gamma * start + self.delta, np.finfo(np.float64).max)
            layer = self._law.layer(np.asarray(z), np.asarray(self.gamma * width))
            return checks.unwrap(layer / self.gamma * claims)

    def cdf(self, x: ArrayLike, count: ArrayLike) -> Numbers:
        """The probability that the largest of `count` claims is at most x: F(x) ** count.

        Parameters
        ----------
        x : array_like
        count : array_like
            Above 0, and not necessarily whole. 1 gives the law of one claim.
        """
        x, count = checks.aligned(x=x, count=count)
        x, count = checks.amount("x", x), checks.positive("count", count)
        checks.common_shape({"x": x.shape, "count": np.shape(count)})
        with np.errstate(all="ignore"):
            z = np.asarray(self.gamma * x + self.delta)
            return checks.unwrap(np.exp(count * self._law.log_cdf(z)))

    def ppf(self, p: ArrayLike, count: ArrayLike) -> Numbers:
        """The amount that the largest of `count` claims stays within with probability p.

        Parameters
        ----------
        p : array_like
            From 0 to 1. The maximum passed once in T years has p = 1 - 1 / T.
        count : array_like
            Above 0, and not necessarily whole.
        """
        p, count = checks.aligned(p=p, count=count)
        p, count = checks.probability("p", p), checks.positive("count", count)
        checks.common_shape({"p": np.shape(p), "count": np.shape(count)})
        with np.errstate(all="ignore"):
            z = self._law.quantile(-log_complement(np.asarray(abs(np.log(p)) / count)))
            return checks.unwrap((z - self.delta) / self.gamma)


def _check_enough(record: Record, method: str) -> None:
    maxima, counts, _ = record
    fewest = 3 if method == "least_squares" else 2
    if maxima.size < fewest:
        raise ValueError(
            f"maxima must cover at least {fewest} years with a claim for method={method!r}, "
            f"got {maxima.size}"
        )
    if not np.ptp(maxima):
        raise ValueError(
            f"maxima must not all be equal, got {words.amount(maxima[0])} in every year"
        )
    if method == "least_squares" and not np.ptp(counts):
        raise ValueError(
            f"counts must differ for method='least_squares', got {counts[0]:,.0f} in every year, "
            "which gives gamma = 0 whatever the maxima: use method='likelihood' or 'moments'"
        )


def _doubts(record: Record, method: str) -> list[str]:
    """What the years themselves say against the method."""
    from scipy.special import chdtrc

    maxima, counts, years = record
    doubts = []
    if maxima.size < _FEW_YEARS:
        doubts.append(f"only {maxima.size} yearly maxima: the fit is very uncertain")
    if method != "likelihood" and counts.mean() < _FEW_CLAIMS:
        usual = words.counted(round(counts.mean(), 2), "claim")
        doubts.append(
            f"Gumbel's approximation is poor with {usual} a year: the likelihood does not need it"
        )
    if (tied := int((maxima == maxima.max()).sum())) > 1:
        doubts.append(
            f"{tied:,} yearly maxima are tied at the top, at {words.amount(maxima.max())}: that "
            "looks like a policy limit, yet the fit takes the claims as uncapped"
        )
    mean = counts.sum() / years
    dispersion = np.sum((counts - mean) ** 2) / mean + (years - counts.size) * mean
    if method == "moments" and chdtrc(years - 1, dispersion) < _RARE:
        doubts.append(
            "the counts vary more than Poisson counts of equal exposure would, yet the method of "
            "moments pools them: the likelihood uses each year's own"
        )
    return doubts


def fit_record(record: Record, base: Law, method: str) -> tuple[MaximaFit, list[str]]:
    """The fit, and those of its warnings that are grave enough to raise."""
    from scipy.special import chdtrc

    law, method = as_base(base), checks.one_of("method", method, _METHODS)
    _check_enough(record, method)
    maxima, counts, years = record
    maxima.flags.writeable = counts.flags.writeable = False
    least, span = float(maxima.min()), float(np.ptp(maxima))
    x = (maxima - least) / span
    doubts, grave = _doubts(record, method), []
    chi_squared = pvalue = None
    with np.errstate(all="ignore"):
        if method == "least_squares":
            slope, level, minimum, shrinkage = methods.by_least_squares(law, x, counts)
            if not slope > 0:
                raise ValueError(
                    f"method='least_squares' gives gamma = {slope / span:.3g} with base "
                    f"{law.name}, and it must be above 0: the counts are too close, or the maxima "
                    "do not rise with them; use method='likelihood'"
                )
            chi_squared = minimum / methods.GUMBEL_VARIANCE
            pvalue = float(chdtrc(x.size - 2, chi_squared))
            bias = (
                f"with base {law.name}, least squares tends to {words.percent(shrinkage, 2)} of "
                "the true gamma, which overstates high layers: use the likelihood"
            )
            if shrinkage < _CLOSE:
                grave.append(f"the counts are too close: {bias}")
            elif shrinkage < 0.95:
                doubts.append(bias)
        else:
            estimate = methods.by_moments if method == "moments" else methods.by_likelihood
            slope, level = estimate(law, x, counts)
        gamma = slope / span
        v, beta = law.gumbel_constants(float(counts.mean()))
        log_likelihood = methods.log_likelihood(law, level + slope * x, gamma, counts)
    fit = MaximaFit(
        base=law.name,
        method=method,
        gamma=gamma,
        delta=level - gamma * least,
        u_n=least + (float(v) - level) / gamma,  # (12a)
        alpha_n=float(beta) * gamma,
        mean_count=float(counts.sum()) / years,
        maxima=maxima,
        counts=counts,
        log_likelihood=log_likelihood,
        chi_squared=chi_squared,
        pvalue=pvalue,
        warnings=(*grave, *doubts),
        _law=law,
    )
    return fit, grave


def fit_maxima(
    maxima: ArrayLike, counts: ArrayLike, base: Law = "exponential", method: str = "likelihood"
) -> MaximaFit:
    """Fit F(x) = G(gamma x + delta) to each year's largest claim and number of claims.

    The data settle only gamma and delta. The base G is an assumption, and it decides the premium
    of a layer beyond the data: `compare_premiums` shows by how much.

    Parameters
    ----------
    maxima : array_like
        The largest claim of each year; 0 or nan for a year with none.
    counts : array_like
        The number of claims in each year, or one number for all.
    base : {"exponential", "normal"}, size or scipy.stats distribution, optional
        G, which must be continuous. Its own location and scale do not affect a premium.
    method : {"likelihood", "moments", "least_squares"}, optional
        "likelihood" maximises the exact likelihood of the maxima, given the counts.
        "moments" matches their mean and variance (with N - 1) to Gumbel's law at the average
        count, as in Jung's sections 3 and 4; it needs years of equal exposure, and a base whose
        maxima tend to Gumbel's law, which a Pareto's do not.
        "least_squares" minimises his (14). Its gamma is too low unless the counts differ by
        orders of magnitude, and 0 if they are equal.

    Returns
    -------
    MaximaFit
        With ``gamma``, ``delta``, ``u_n``, ``alpha_n`` and ``premium(attachment, limit=inf)``,
        which is per claim unless it is given ``per="year"``.

    Raises
    ------
    ValueError
        If least squares is given equal counts, or finds no positive gamma; or if the
        likelihood is given a size whose density jumps, such as a `PiecewisePareto`.
    ToleranceError
        If no maximum of the likelihood is found.

    Warns
    -----
    UserWarning
        If the counts are so close that least squares tends to under half the true gamma. Milder
        doubts are only listed in the fit's ``warnings``.

    Examples
    --------
    >>> fit = lc.extremes.fit_maxima([52, 61, 47, 80, 58], counts=100, method="moments")
    >>> round(fit.u_n, 2), round(fit.alpha_n, 4)
    (53.92, 0.1016)
    >>> round(fit.premium(70), 5), round(fit.premium(70, per="year"), 3)
    (0.0192, 1.92)
    """
    fit, grave = fit_record(Record.of(maxima, counts), base, method)
    for message in grave:
        warnings.warn(message, UserWarning, stacklevel=2)
    return fit
