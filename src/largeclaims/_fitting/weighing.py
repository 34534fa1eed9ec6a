"""Weighs every family of tails at every threshold, for a price and for its interval.

Given its shape, a tail's likelihood is a gamma density in its free factor. So all candidates are
fitted and weighed in closed form, by two products of small matrices.
"""

from typing import NamedTuple

import numpy as np

from largeclaims._checks import Array
from largeclaims._fitting import families
from largeclaims._fitting.pieces import Pieces


class Stance(NamedTuple):
    """How far the weighing trusts its assumptions."""

    steadying: float
    """Imagined claims in the top piece, which steady the alpha there."""
    body_cost: float
    """The log likelihood that a piece below a threshold pays for having an alpha of its own.

    Below 0 it favours high thresholds."""
    trust: float
    """The power to which the evidence for each threshold is raised."""
    least_far_alpha: float
    """Of the last piece."""
    straight: float
    """For what share of the way from the largest claim to the last knot a tail keeps its alpha."""


PRICE = Stance(steadying=4.0, body_cost=2.5, trust=0.6, least_far_alpha=1.4, straight=0.5)
INTERVAL = Stance(steadying=0.3, body_cost=-1.5, trust=0.3, least_far_alpha=1.2, straight=0.0)

_USUAL_ALPHA = 1.8  # of the imagined claims, unless the largest claims have a higher one
_USUAL_PIECE = 20  # claims in a piece that pays just the body cost
_DECISIVENESS = 2  # the power of the families' probabilities, so that a Pareto is seldom thinned
_STARTED = 0.75  # the tail takes over from the claims once thresholds of this weight are passed
_MISFIT = 0.07  # the spread of log alpha above the highest threshold, as no family is quite right
_HIGHEST_ALPHA = 200  # over that of a Pareto from the highest threshold: the claims end there


class _Posterior(NamedTuple):
    shapes: families.Shapes
    claims: Array
    """By threshold, with the imagined ones."""
    factors: Array
    """The likeliest, by threshold and shape."""
    of_shapes: Array
    """Given the threshold."""
    of_thresholds: Array


class Weighed(NamedTuple):
    weights: Array
    """By threshold and family."""
    alphas: Array
    """By threshold, family and piece."""


def _places(pieces: Pieces, straight: float) -> families.Place:
    """The middle of each piece. The last has no end, and takes that of the one before."""
    logs = np.log(pieces.knots / pieces.knots[0])
    largest = logs[len(pieces.ended)]
    middles = np.pad((logs[:-1] + logs[1:]) / 2, (0, 1), "edge")
    middles[(largest < middles) & (middles < largest + straight * (logs[-1] - largest))] = largest
    start = logs[pieces.starts, None]
    claims = (pieces.above @ pieces.ended)[:, None]
    alpha = claims / (pieces.above @ pieces.times)[:, None]
    y = np.maximum(middles - start, 0)
    usual_top = np.log(claims) + np.euler_gamma
    top = (largest - start) * alpha
    top = np.maximum(top, usual_top) if pieces.is_top_censored else top
    return families.Place(*(x[:, None] for x in (y, y * alpha, (y * alpha / top - 1) * usual_top)))


def _normalised(logs: Array) -> tuple[Array, Array]:
    """Probabilities along the last axis, and the logarithm of what they were divided by."""
    highest = logs.max(axis=-1, keepdims=True)
    weights = np.exp(logs - highest)
    total = weights.sum(axis=-1, keepdims=True)
    return weights / total, (highest + np.log(total))[..., 0]


def _posterior(pieces: Pieces, stance: Stance) -> _Posterior:
    shapes = families.shapes(_places(pieces, stance.straight))
    ended, times = pieces.above * pieces.ended, pieces.above * pieces.times
    ended[:, -1] += stance.steadying
    times[:, -1] += stance.steadying * min(1 / _USUAL_ALPHA, pieces.log_excess)
    logs, claims = shapes.logs[..., : ended.shape[1]], ended.sum(axis=1, keepdims=True)
    factors = claims / (np.exp(logs) @ times[..., None])[..., 0]
    likelihood = (logs @ ended[..., None])[..., 0] + claims * (np.log(factors) - 1)
    of_shapes, evidence = _normalised(likelihood + shapes.log_priors)

    # Thresholds are compared on the same claims: those between them get a free alpha a piece.
    between = slice(pieces.starts[0], pieces.starts[-1])
    number, time = pieces.ended[between], pieces.times[between]
    # Claims at their own reporting thresholds are at risk for no time.
    time = np.maximum(time, number * pieces.log_excess / _HIGHEST_ALPHA)
    free = number * (np.log(number / time) - 1) - 0.5 * np.log(number / _USUAL_PIECE)
    evidence += np.append(0, np.cumsum(free - stance.body_cost))
    of_thresholds = _normalised(stance.trust * evidence)[0]
    return _Posterior(shapes, claims[:, 0], factors, of_shapes, of_thresholds)


def _bounded(alphas: Array, pieces: Pieces) -> Array:
    return np.minimum(alphas, _HIGHEST_ALPHA / pieces.log_excess)


def with_a_mean(alphas: Array, stance: Stance) -> Array:
    last = np.maximum(alphas[..., -1:], stance.least_far_alpha)
    return np.concatenate([alphas[..., :-1], last], axis=-1)


def weigh(pieces: Pieces) -> Weighed:
    """A candidate's alpha on each piece is the geometric mean over its family's shapes."""
    shapes, _, factors, of_shapes, of_thresholds = _posterior(pieces, PRICE)
    within = (of_shapes[:, None] + np.finfo(float).tiny) * shapes.members
    of_families = within.sum(axis=-1)
    logs = (within / of_families[..., None]) @ (shapes.logs + np.log(factors)[..., None])
    of_families = _normalised(_DECISIVENESS * np.log(of_families))[0]
    return Weighed(of_families * of_thresholds[:, None], _bounded(np.exp(logs), pieces))


def averaged(pieces: Pieces, weighed: Weighed) -> tuple[int, Array]:
    """The first piece of the tail, and the alpha of every piece.

    Alphas are averaged, because an average of survival functions follows its heaviest part.
    """
    of_thresholds = weighed.weights.sum(axis=1)
    used = np.flatnonzero(of_thresholds > np.finfo(float).eps)
    shares = weighed.weights[used] / of_thresholds[used, None]
    tails = np.exp((shares[:, None] @ np.log(weighed.alphas[used]))[:, 0])
    alphas = of_thresholds[used] @ pieces.with_body(tails, pieces.in_tail[used], None)
    return int(pieces.starts[np.argmax(np.cumsum(of_thresholds) >= _STARTED)]), alphas


def drawn(pieces: Pieces, draws: int, random: np.random.Generator) -> Array:
    """Plausible alphas for every piece. Each draw has its own threshold, family and shape."""
    shapes, claims, factors, of_shapes, of_thresholds = _posterior(pieces, INTERVAL)
    chances = np.cumsum(of_thresholds[:, None] * of_shapes)
    evenly = (np.arange(draws) + random.random()) / draws * chances[-1]
    at = np.unravel_index(np.searchsorted(chances, evenly), of_shapes.shape)
    factor = factors[at] * random.gamma(claims[at[0]]) / claims[at[0]]
    tails = _bounded(factor[:, None] * np.exp(shapes.logs[at]), pieces)
    tails[:, pieces.starts[-1] :] *= random.lognormal(0, _MISFIT, (draws, 1))
    below = pieces.ended[: len(pieces.observed)]
    noise = random.gamma(below, 1 / below, (draws, len(below)))
    return with_a_mean(pieces.with_body(tails, pieces.in_tail[at[0]], noise), INTERVAL)
