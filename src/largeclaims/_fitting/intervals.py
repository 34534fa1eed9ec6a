"""The interval of a price: plausible portfolios, priced in one call."""

from typing import Any, NamedTuple

import numpy as np

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._fitting import comparison, counting, pooling, resampling, screening
from largeclaims._model.counts import Count
from largeclaims._model.cover_base import Cover
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.composite import Capped, Spliced
from largeclaims._portfolio.portfolio import Portfolio
from largeclaims._portfolio.simulated import means


class Sizes(NamedTuple):
    drawn: Size
    centre: Size | None
    """The fit's own size with as coarse a body as the draws have, if they have one."""


def capped(size: Size, limit: float | None) -> Size:
    return size if limit is None else Capped(size, limit)


def uncapped(size: Size) -> Any:
    return size.size if isinstance(size, Capped) else size


def around_one_tail(
    size: Any, exact: int, in_tail: int, listed: int, draws: int, random: np.random.Generator
) -> Sizes:
    """Plausible sizes. Of the `listed` claims the tail has `in_tail`, with `exact` uncensored."""
    if not isinstance(size, Spliced):
        return Sizes(resampling.tails(size, exact, draws, random), None)
    tails = resampling.tails(size.tail, exact, draws, random)
    order = np.argsort(-size.body.amounts)
    masses = None if size.body.weights is None else size.body.weights[order]
    body = pooling.coarse(size.body.amounts[order], weights=masses)
    shares = random.binomial(listed, in_tail / listed, draws) / in_tail
    weights = np.minimum(size.tail_weight * shares, 1)
    return Sizes(Spliced(body, tails, weights), Spliced(body, size.tail, size.tail_weight))


def _for_unreported(count: Count, sizes: Sizes, past: comparison.Experience) -> Count:
    """A size with more small claims implies that more went unreported."""
    if (past.reported == 1).all():
        return count
    centre = sizes.centre or uncapped(past.book.size)
    thresholds = np.asarray(centre.ppf(1 - past.reported))[:, None]
    shares = past.exposure @ np.fmax(sizes.drawn.sf(thresholds), counting.LEAST_SHARE)
    usual = past.exposure @ np.fmax(centre.sf(thresholds), counting.LEAST_SHARE)
    return counting.law(count.mean * usual / shares, count._dispersion)


def of_mean(
    past: comparison.Experience,
    count: Count,
    sizes: Sizes,
    limit: float | None,
    cover: Cover,
    level: float,
    effort: float = 1.0,
) -> tuple[Numbers, Numbers]:
    """The interval of a cover's mean. `effort` scales the work of any simulation."""
    price = means.replicates(past.book, cover, effort=means.GLANCE * effort)
    correction: Array | float = 1.0
    if sizes.centre is not None:
        centre = Portfolio(past.book.count, capped(sizes.centre, limit))
        rough = means.mean(centre, cover, means.GLANCE * effort)
        with np.errstate(all="ignore"):
            correction = np.nan_to_num(np.divide(price[..., 0], rough), nan=1, posinf=1)
    books = Portfolio(_for_unreported(count, sizes, past), capped(sizes.drawn, limit))
    low, high = screening.mean_ends(books, cover, [(1 - level) / 2, (1 + level) / 2], price, effort)
    return checks.unwrap(low * correction), checks.unwrap(high * correction)
