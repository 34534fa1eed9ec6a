"""The fit by maximum likelihood, above a given threshold or Guillou and Hall's.

A pickle of release 6acb113 is loaded by running `estimate` again, so the numbers that it gives
for those arguments may never change. A better method goes beside it, for `fit` to choose.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting import diagnostics, estimators, experience, limits, rates, resampling
from largeclaims._fitting.result import Fit
from largeclaims._listing.claims import Claims
from largeclaims._model.counts import Count, NegativeBinomial, Poisson
from largeclaims._model.sizes.composite import Spliced
from largeclaims._model.sizes.empirical import Empirical
from largeclaims._model.sizes.parametric import GeneralizedPareto, Pareto
from largeclaims._portfolio.portfolio import Portfolio

SIZES = ("pareto", "gpd")
COUNTS = ("poisson", "negative_binomial")
_LONGEST_BODY = 20_000  # each distinct amount costs the engines time
_STEPS = 4000


def _tail(descending: Array, threshold: float, size: str) -> resampling.Tail:
    fewest = 2 if size == "pareto" else 5
    if len(descending) < fewest or descending[0] <= threshold:
        raise ValueError(
            f"a {size} tail needs {fewest} claims, not all at the threshold, and "
            f"{words.amount(threshold)} leaves {len(descending):,}: lower the threshold"
        )
    if size == "pareto":
        return Pareto(estimators.pareto_alpha(np.log(descending / threshold)), threshold)
    xi, scale, interior = estimators.generalized_pareto(descending - threshold)
    if not interior:
        raise ValueError(
            f"the generalized Pareto's likelihood has no maximum for the {len(descending):,} "
            f"claims from {words.amount(threshold)}: use the Pareto, or another threshold"
        )
    return GeneralizedPareto(xi, scale, threshold)


def _count(counts: Array, exposure: Array, name: str) -> Count:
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
    if not isinstance(claims, Claims):
        raise ValueError(
            f"claims must come from Claims or read_claims, got {type(claims).__name__}"
        )
    checks.one_of("size", size, SIZES)
    checks.one_of("count", count, COUNTS)
    if threshold is not None and k is not None:
        raise ValueError("give threshold or k, not both")
    allowed = "a yearly rate between -1 and 1, such as 0.03 for 3%"
    rate = checks.single(
        "inflation", checks.checked("inflation", inflation, lambda x: abs(x) < 1, allowed)
    )
    listed = claims if period is None else claims._within(period)
    if len(listed) < 2:
        raise ValueError(f"a fit needs at least 2 claims, got {len(listed)}")
    relative = experience.relative_exposure(exposure, listed.period)

    amounts, floor = experience.indexed(listed, rate)
    order = np.argsort(-amounts, kind="stable")
    descending = amounts[order]
    if descending[0] == descending[-1]:
        raise ValueError(
            f"the claims are all equal, at {words.amount(descending[0])}, so they have no tail"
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
            above = f" from the indexed floor of {words.amount(floor)}" * (modelled < len(listed))
            raise ValueError(
                f"choosing a threshold needs 3 claims, got {modelled}{above}: give one"
            )
        in_tail, method = estimators.tail_length(descending[:modelled])
        point = float(descending[in_tail])

    tail_amounts = descending[:in_tail]
    capped = tuple(limits.about_limits(listed))
    try:
        tail = _tail(tail_amounts, point, size)
    except ValueError as error:
        raise ValueError(". ".join([str(error), *capped])) from None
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
        *listed.warnings,
        *diagnostics.about_size(in_tail, len(counts)),
        *diagnostics.about_trend(counts, relative),
        *diagnostics.about_last_year(
            counts, relative, last, fraction, (listed.years == last).sum()
        ),
        *capped,
        *rates.about_inflation(inflation if isinstance(inflation, rates.Percentage) else rate),
    ]
    if count != "poisson" and isinstance(number, Poisson):
        warnings.append("The counts are not overdispersed, so the count is Poisson.")
    if tail.cdf(floor) * in_tail > 7:  # the model expects so many claims where there are none
        warnings.append(
            f"The threshold is below {words.amount(floor)}, the least that every year could have "
            "reported, so claims are missing and the tail looks heavier than it is. Raise the "
            "threshold."
        )
    return Fit(
        portfolio=Portfolio(number, law),
        tail=tail,
        threshold=point,
        threshold_method=method,
        tail_amounts=tail_amounts,
        claims=used,
        warnings=tuple(warnings),
        inflation=rate,
        relative_exposure=relative,
        floor=floor,
        listed_amounts=descending,
        listed_years=listed.years[order],
    )
