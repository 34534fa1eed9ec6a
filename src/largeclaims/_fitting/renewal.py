"""The fit to a renewal's data: censored, truncated, indexed to a later year, or weighed."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims import _words as words
from largeclaims._checks import Array
from largeclaims._fitting import (
    counting,
    diagnostics,
    estimators,
    experience,
    indexing,
    intervals,
    likelihood,
    limits,
    reporting,
)
from largeclaims._fitting.candidates import TailChoice
from largeclaims._fitting.result import Fit
from largeclaims._fitting.sample import Sample
from largeclaims._listing.claims import Claims
from largeclaims._listing.marks import AT_LIMIT, Flags, Marks
from largeclaims._model.counts import Count
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.composite import Spliced
from largeclaims._portfolio.portfolio import Portfolio

_LEAST_REPORTED = 0.01  # of the claims that are modelled
_SHAKY = 0.1  # the weight of candidates with no mean, from which a price rests on having one


class _Sized(NamedTuple):
    size: Size
    tail: Any
    cut: likelihood.Cut
    given: float
    """The threshold below which the caller left claims out, or 0."""
    choice: TailChoice | None = None


def _censored(listed: Claims, limit: float | None) -> tuple[Flags, list[str]]:
    """Claims that sit at the policy limit are censored, unless the listing says which are."""
    flags, notes = listed.censored, []
    if flags is None:
        flags = abs(listed.amounts / (limit or np.inf) - 1) <= AT_LIMIT
        if limit and flags.any():
            notes.append(
                f"{words.counted(flags.sum(), 'claim is', 'claims are')} at the policy limit of "
                f"{words.amount(limit)}, and taken as censored."
            )
    if flags.all():
        raise ValueError(
            f"every claim is censored, all {len(flags):,} of them, so nothing shows how large a "
            "loss is: mark only those that were cut off at a limit"
        )
    if flags.any() and limit is None:
        notes.append(
            f"{words.counted(flags.sum(), 'claim is', 'claims are')} censored, and no policy limit "
            "is given. The price is for uncapped losses, but the burning cost is of capped ones."
        )
    return flags, notes


def _weighed(sample: Sample, threshold: float | None, k: int | None, years: int) -> _Sized:
    given, modelled = 0.0, len(sample.amounts)
    if threshold is not None or k is not None:
        _, given, _, modelled = likelihood.cut(sample.amounts, threshold, k, 0.0)
    sample = sample.largest(modelled)
    if len(sample.exact) < 3:
        raise ValueError(
            f'size="auto" needs 3 uncensored claims, got {len(sample.exact)}'
            f"{': lower the threshold' * (threshold is not None)}"
        )
    steps = sample.steps()
    choice = TailChoice.of(sample, steps, years)
    tail = choice.tail()
    point = float(tail.thresholds[0])
    cut = likelihood.Cut("auto", point, int((sample.amounts > point).sum()), modelled)
    return _Sized(steps.below(tail, point), tail, cut, given, choice)


def _single(
    sample: Sample, threshold: float | None, k: int | None, floor: float, name: str
) -> _Sized:
    def rule(descending: Array) -> tuple[int, str]:
        held = sample.largest(len(descending))
        if not held.censored.any() and held.entries.max() <= descending[-1]:
            return estimators.tail_length(descending)
        if len(held.exact) < 3:
            raise ValueError(
                f"choosing a threshold needs 3 uncensored claims, got {len(held.exact)}: give one"
            )
        length, method = estimators.tail_length(held.as_complete())
        return int(np.flatnonzero(~held.censored)[length]), method

    cut = likelihood.cut(sample.amounts, threshold, k, floor, rule)
    tail = likelihood.tail(sample.largest(cut.in_tail), cut.point, name)
    if cut.modelled == cut.in_tail:
        return _Sized(tail, tail, cut, cut.point)
    # Claims that are tied with the threshold may fall on both sides of it.
    held = sample.largest(cut.modelled)
    lifted = held.amounts.copy()
    lifted[: cut.in_tail] = np.inf
    steps = held._replace(amounts=lifted).steps()
    length = int(np.isfinite(steps.amounts).sum())
    return _Sized(Spliced(steps.body(length), tail, steps.survival[length]), tail, cut, 0.0)


def _counted(used: Claims, exposure: Array, name: str) -> tuple[Count, Array | None]:
    counts = experience.yearly_counts(used)
    if used.years is None:
        if name == "negative_binomial":
            raise ValueError(
                "a negative binomial needs the year of each claim, and these amounts have no dates"
            )
        counts, exposure = counts.sum(keepdims=True), exposure.sum(keepdims=True)
    if name != "auto":
        return likelihood.fitted_count(counts, exposure, name), None
    weighed = counting.dispersions(counts, exposure)
    return counting.likeliest(counts, exposure, weighed), weighed


def _check_reported(share: float, lowest: float, highest: float) -> None:
    if share < _LEAST_REPORTED:
        raise ValueError(
            f"under {words.percent(_LEAST_REPORTED)} of the claims to be modelled would have been "
            f"reported, as the indexed reporting thresholds run from {words.amount(lowest)} to "
            f"{words.amount(highest)}: check the inflation, or give a higher threshold or a "
            "shorter period"
        )


def _about_far_tail(sized: _Sized, limit: float | None) -> Iterator[str]:
    if sized.choice and limit is None and (weight := sized.choice.without_mean) > _SHAKY:
        yield (
            f"The claims do not show where the tail thins: candidates with {weight:.0%} of the "
            f"weight have no finite mean. The fit has one because its alpha is taken as "
            f"{sized.tail.alphas[-1]:.2f} from {words.amount(sized.tail.thresholds[-1], 3)} on. "
            "The price of an unlimited cover rests on that: give policy_limit if there is one."
        )


def _about_limit(amounts: Array, limit: float | None) -> Iterator[str]:
    if limit is not None and limit < amounts.min():
        yield (
            f"The policy limit of {words.amount(limit)} is below every claim, the smallest of "
            f"which is {words.amount(amounts.min())}. It must be in the listing's own unit."
        )


def estimate(
    claims: Claims,
    threshold: float | None,
    k: int | None,
    size: str,
    count: str,
    period: tuple[int, int] | None,
    exposure: Any,
    inflation: Any,
    to_year: int | None,
    policy_limit: float | None,
) -> Fit:
    likelihood.check(claims, threshold, k, size, count)
    listed = likelihood.observed(claims, period)
    money = indexing.money(listed, inflation, to_year)
    priced = None if to_year is None else money.year
    relative = experience.relative_exposure(exposure, listed.period, priced)
    limit = None
    if policy_limit is not None and not np.array_equal(policy_limit, np.inf):
        limit = checks.single("policy_limit", checks.positive("policy_limit", policy_limit))
    censored, notes = _censored(listed, limit)

    # With no stated threshold, the smallest claim stands for it. A single tail then keeps only
    # the claims that every year could have reported, as it does at a plain rate of inflation.
    stated, years = listed.reporting_thresholds, listed._years - listed.period[0]
    is_truncated = stated is not None or size == "auto"
    nominal = listed.amounts.min() if stated is None else stated
    amounts, entries = listed.amounts * money.factors[years], nominal * money.factors[years]
    if not (np.isfinite(amounts) & (amounts > 0)).all():
        raise ValueError(f"inflation of {money.rate} makes the amounts overflow")
    floor = float(np.max(entries if np.ndim(nominal) else nominal * money.factors))
    order = likelihood.descending(amounts, censored)
    sample = Sample(amounts[order], entries[order] * is_truncated, censored[order])
    exact = listed._holding(listed.amounts[~censored], listed._years[~censored])
    capped = tuple(limits.about_limits(exact))
    with likelihood.naming(capped):
        if size == "auto":
            sized = _weighed(sample, threshold, k, listed._length)
        else:
            sized = _single(sample, threshold, k, 0.0 if is_truncated else floor, size)
    cut = sized.cut

    reported = np.ones(listed._length)
    if is_truncated:
        factors = money.factors[:1] if listed.years is None else money.factors
        reported *= reporting.shares(
            sized.size, sample.entries, years[order], cut.modelled, factors
        )
    ends = float(entries.min()), floor
    _check_reported(np.average(reported, weights=relative), *ends)
    held = np.minimum(amounts, limit or np.inf)
    has_thresholds = stated is not None or (reported < 1).any()
    marks = Marks(
        censored | (held < amounts) if censored.any() or (held < amounts).any() else None,
        np.minimum(entries, held) if has_thresholds else None,
    )
    used = experience.selected(listed, held, order[: cut.modelled], marks)
    number, dispersions = _counted(used, relative * reported, count)
    unreported = float(number.mean * relative @ (1 - reported))
    _check_reported(len(used) / (len(used) + unreported), *ends)
    in_tail = len(sample.largest(cut.in_tail).exact)
    warnings = [
        *listed.warnings,
        *diagnostics.about_size(in_tail, listed._length, is_chosen=size == "auto"),
        *diagnostics.about_years(listed, experience.yearly_counts(used), relative * reported),
        *capped,
        *notes,
        *_about_limit(amounts, limit),
        *money.warnings,
        *experience.about_year(exposure, listed.period, priced, money),
        *diagnostics.about_count(count, number),
        *(() if is_truncated else diagnostics.about_floor(sized.tail, cut.in_tail, floor)),
        *_about_far_tail(sized, limit),
    ]
    return Fit(
        portfolio=Portfolio(number, intervals.capped(sized.size, limit)),
        tail=sized.tail,
        threshold=cut.point,
        threshold_method=cut.method,
        tail_amounts=sample.amounts[: cut.in_tail],
        claims=used,
        warnings=tuple(warnings),
        inflation=money.rate,
        relative_exposure=relative,
        floor=floor,
        listed_amounts=sample.amounts,
        listed_years=listed._years[order],
        to_year=money.year,
        index=money.factors,
        policy_limit=limit,
        listed_thresholds=sample.entries,
        listed_censored=sample.censored,
        reported=reported,
        dispersions=dispersions,
        choice=sized.choice.stored() if sized.choice else None,
        given_threshold=sized.given,
    )
