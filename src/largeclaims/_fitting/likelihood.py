"""The fit by maximum likelihood, above a given threshold or Guillou and Hall's.

A pickle of release 6acb113 is loaded by running `estimate` again, so the numbers that it gives
for those arguments may never change. A better method goes beside it, for `fit` to choose.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting import (
    diagnostics,
    estimators,
    experience,
    indexing,
    limits,
    pooling,
    resampling,
)
from largeclaims._fitting.result import Fit
from largeclaims._fitting.sample import Sample
from largeclaims._listing.claims import Claims
from largeclaims._listing.marks import Flags, Marks
from largeclaims._model.counts import Count, NegativeBinomial, Poisson
from largeclaims._model.sizes.composite import Spliced
from largeclaims._model.sizes.empirical import Empirical
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto
from largeclaims._portfolio.portfolio import Portfolio

SIZES = ("pareto", "gpd", "auto")
COUNTS = ("poisson", "negative_binomial", "auto")
_LONGEST_BODY = 20_000  # claims that are kept as they are


class Cut(NamedTuple):
    method: str
    point: float
    in_tail: int
    modelled: int
    """Claims, from the largest."""


def check(claims: Claims, threshold: float | None, k: int | None, size: str, count: str) -> None:
    if not isinstance(claims, Claims):
        raise ValueError(
            f"claims must come from Claims or read_claims, got {type(claims).__name__}"
        )
    checks.one_of("size", size, SIZES)
    checks.one_of("count", count, COUNTS)
    if threshold is not None and k is not None:
        raise ValueError("give threshold or k, not both")


def observed(claims: Claims, period: tuple[int, int] | None) -> Claims:
    listed = claims if period is None else claims._within(period)
    if len(listed) < 2:
        raise ValueError(f"a fit needs at least 2 claims, got {len(listed)}")
    return listed


def descending(amounts: Array, censored: Flags) -> NDArray[np.intp]:
    """The order of the claims. Among equal amounts a censored loss is the larger."""
    if amounts.min() == amounts.max():
        raise ValueError(
            f"the claims are all equal, at {words.amount(amounts[0])}, so they have no tail"
        )
    return np.lexsort((~censored, -amounts))


def cut(
    amounts: Array,
    threshold: float | None,
    k: int | None,
    floor: float,
    rule: Callable[[Array], tuple[int, str]] = estimators.tail_length,
) -> Cut:
    """Where the tail starts among descending amounts. A rule chooses among those from `floor`."""
    if threshold is not None:
        point = checks.single("threshold", checks.positive("threshold", threshold))
        in_tail = int((amounts >= point).sum())
        return Cut("given", point, in_tail, in_tail)
    if k is not None:
        in_tail = int(checks.single("k", checks.whole("k", k, 2, len(amounts) - 1)))
        return Cut("k largest", float(amounts[in_tail]), in_tail, in_tail)
    modelled = int((amounts >= floor).sum())
    if modelled < 3:
        above = f" from the indexed floor of {words.amount(floor)}" * (modelled < len(amounts))
        raise ValueError(f"choosing a threshold needs 3 claims, got {modelled}{above}: give one")
    in_tail, method = rule(amounts[:modelled])
    return Cut(method, float(amounts[in_tail]), in_tail, modelled)


@contextmanager
def naming(doubts: tuple[str, ...]) -> Iterator[None]:
    """A refusal comes with the doubts that may explain it."""
    try:
        yield
    except ValueError as error:
        raise ValueError(". ".join([str(error), *doubts])) from None


def tail(sample: Sample, threshold: float, size: str) -> resampling.Tail:
    amounts, entries, exact = sample.amounts, np.maximum(sample.entries, threshold), sample.exact
    fewest = 2 if size == "pareto" else 5
    if len(exact) < fewest or not (amounts > entries).any():
        kind = "uncensored " * bool(sample.censored.any())
        raise ValueError(
            f"a {size} tail needs {fewest} {kind}claims, not all at the threshold, and "
            f"{words.amount(threshold)} leaves {len(exact):,}: lower the threshold"
        )
    if size == "pareto":
        alpha = estimators.pareto_alpha(np.log(amounts / entries))
        return Pareto(alpha * (len(exact) / len(amounts)), threshold)
    is_complete = len(exact) == len(amounts) and entries.max() == threshold
    xi, scale, interior = estimators.generalized_pareto(
        amounts - threshold,
        entries=None if is_complete else entries - threshold,
        censored=sample.censored,
    )
    if not interior:
        raise ValueError(
            f"the generalized Pareto's likelihood has no maximum for the {len(amounts):,} "
            f"claims from {words.amount(threshold)}: use the Pareto, or another threshold"
        )
    return GeneralizedPareto(xi, scale, threshold)


def fitted_count(counts: Array, exposure: Array, name: str) -> Count:
    if name == "negative_binomial":
        mean, dispersion = map(float, estimators.negative_binomial(counts, exposure))
        if dispersion:
            return NegativeBinomial(mean, mean * (1 + dispersion * mean))
    return Poisson(counts.sum() / exposure.sum())


def estimate(
    claims: Claims,
    threshold: float | None,
    k: int | None,
    size: str,
    count: str,
    period: tuple[int, int] | None,
    exposure: ArrayLike | Mapping[int, float] | None,
    inflation: float,
) -> Fit:
    check(claims, threshold, k, size, count)
    listed = observed(claims, period)
    money = indexing.money(listed, inflation, None)
    relative = experience.relative_exposure(exposure, listed.period)
    amounts, floor = experience.indexed(listed, money.rate)
    uncensored = np.zeros(len(listed), dtype=bool)
    order = descending(amounts, uncensored)
    sample = Sample(amounts[order], np.zeros(len(listed)), uncensored)
    method, point, in_tail, modelled = cut(sample.amounts, threshold, k, floor)

    capped = tuple(limits.about_limits(listed))
    with naming(capped):
        fitted = tail(sample.largest(in_tail), point, size)
    law: Any = fitted
    if modelled > in_tail:
        below = sample.amounts[in_tail:modelled]
        is_long = len(below) > _LONGEST_BODY
        body = pooling.coarse(below, pooling.POOLED_STEPS) if is_long else Empirical(below)
        law = Spliced(body, fitted, in_tail / modelled)
    used = experience.selected(listed, amounts, order[:modelled], Marks())
    counts = experience.yearly_counts(used)
    number = fitted_count(counts, relative, count)

    warnings = [
        *listed.warnings,
        *diagnostics.about_size(in_tail, len(counts)),
        *diagnostics.about_years(listed, counts, relative),
        *capped,
        *money.warnings,
        *experience.about_year(exposure, listed.period, None, money),
        *diagnostics.about_count(count, number),
        *diagnostics.about_floor(fitted, in_tail, floor),
    ]
    return Fit(
        portfolio=Portfolio(number, law),
        tail=fitted,
        threshold=point,
        threshold_method=method,
        tail_amounts=sample.amounts[:in_tail],
        claims=used,
        warnings=tuple(warnings),
        inflation=money.rate,
        relative_exposure=relative,
        floor=floor,
        listed_amounts=sample.amounts,
        listed_years=listed._years[order],
    )
