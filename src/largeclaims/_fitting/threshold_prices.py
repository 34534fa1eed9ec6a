"""What one Pareto would have charged from each of a range of thresholds."""

from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting import counting, intervals
from largeclaims._fitting.result import Fit
from largeclaims._model.cover_base import Cover
from largeclaims._model.sizes.parametric import Pareto
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.simulated import means

_THRESHOLDS = 16
_FEWEST = 8  # claims above the highest, in a listing of at least twice as many
_LOWEST = 0.3  # of the median claim, unless the fit's own threshold is lower
_DRAWS = 200
_BODY_STEPS = 40
_EFFORT = 1 / _THRESHOLDS  # where a price is simulated


class ThresholdPrices(NamedTuple):
    thresholds: Array
    prices: Array
    low: Array
    high: Array


def threshold_prices(fit: Fit, cover: Cover, level: float) -> ThresholdPrices:
    """Each has the listed claims below it as its body, and the fit's count and policy limit."""
    sample = fit._sample
    if not sample.entries.any():
        sample = sample.largest(max(len(fit.claims), int((sample.amounts >= fit.floor).sum())))
    exact, steps = sample.exact, sample.steps()
    fewest = _FEWEST if len(exact) >= 2 * _FEWEST else 1
    at = np.unique(exact[np.geomspace(fewest, len(exact) - 1, _THRESHOLDS).round().astype(np.intp)])
    at = at[(at < exact[0]) & (at >= min(fit.threshold, _LOWEST * np.median(exact)))]
    if not len(at):
        raise ValueError("this picture needs uncensored claims that are not all equal")
    ended = sample.ended_above(at)
    alphas = ended / sample.time_above(at)

    # The count of every claim of the sample, of which the fit may model only the largest.
    modelled = float(steps.sf(np.nextafter(sample.amounts[len(fit.claims) - 1], 0)))
    own, past = fit.portfolio.count, fit._experience
    count = counting.law(own.mean / modelled, own._dispersion)
    reported = np.ones_like(past.reported) if fit._given_threshold else past.reported
    weighed, exposure = np.array([[own._dispersion], [1.0]]), past.exposure * reported
    rows = []
    for threshold, alpha, above in zip(at.tolist(), alphas, ended, strict=True):
        random = np.random.default_rng(0)  # the same draws at each, for a smooth band
        size = steps.below(Pareto(alpha, threshold), threshold, _BODY_STEPS)
        book = Portfolio(count, intervals.capped(size, fit.policy_limit))
        counts = counting.drawn(float(count.mean), exposure, weighed, _DRAWS, random)
        claims = int(above), int((sample.amounts > threshold).sum()), len(sample.amounts)
        sizes = intervals.around_one_tail(size, *claims, _DRAWS, random)
        experience = past._replace(book=book, reported=reported)
        ends = intervals.of_mean(experience, counts, sizes, fit.policy_limit, cover, level, _EFFORT)
        rows.append([means.mean(book, cover, _EFFORT), *ends])
    return ThresholdPrices(at, *np.array(rows).T)
