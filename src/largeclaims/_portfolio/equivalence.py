"""The excess-of-loss layer that is most like another cover."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from largeclaims import _checks as checks
from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._model.counts import Count
from largeclaims._model.cover_base import Cover
from largeclaims._model.covers import ExcessOfLoss
from largeclaims._model.sizes.base import Size
from largeclaims._model.treaty import Treaty
from largeclaims._portfolio import questions
from largeclaims._portfolio.broadcasting import shape_of
from largeclaims._search import maximise, solve_increasing

TERMS = ("share", "aggregate_deductible", "aggregate_limit", "reinstatements")
_SCAN = 48
_THINNEST = 1e-4  # of the largest possible claim: a layer that is thinner loses too many digits
_RARE = 4.0  # the log of the years between two claims above an amount
_ROUNDING = 1e-12  # of a mean
_MATCHED = 1e-8  # of a treaty's mean


class Pricer(Protocol):
    """What is needed of the portfolio."""

    count: Count
    _size: Size

    def mean(self, cover: Cover) -> Numbers: ...
    def var(self, cover: Cover) -> Numbers: ...
    def corr(self, a: Cover, b: Cover) -> Numbers: ...


def _require_finite(word: str, value: Numbers, most: Numbers) -> None:
    good = (value > 0) & (value < np.inf)
    checks.require(f"the cover's {word}", value, good, "finite and above 0 to match a layer")
    checks.require(f"a layer's {word}", most, most < np.inf, "finite (give a finite limit)")


def with_same_mean(book: Pricer, cover: Cover, limit: ArrayLike, terms: Mapping[str, Any]) -> Cover:
    """With terms, it is a treaty."""
    ground_up = ExcessOfLoss(attachment=0, limit=limit)
    widest = Treaty(ground_up, **terms) if terms else ground_up
    shape = shape_of(book.count, book._size, cover, widest)
    value, most = book.mean(cover), book.mean(widest)
    _require_finite("mean", value, most)
    remedy = "give a wider limit" + (", or a higher aggregate one" if terms else "")
    allowed = f"at most that of the layer from 0 ({remedy})"
    checks.require("the cover's mean", value, value <= most * (1 + _ROUNDING), allowed)
    per_claim = np.broadcast_to(value / widest._terms.share / book.count.mean, shape)
    # More of one claim than the year's deductible and limit together is never paid.
    useful = np.minimum(ground_up.limit, widest._terms.deductible + widest._terms.limit)
    attachment = _attachment_with_mean(book._size, per_claim, useful)
    if not isinstance(widest, Treaty):
        return ExcessOfLoss(attachment=attachment, limit=limit)
    attachment = _lowered(book, widest, np.broadcast_to(value, shape), attachment)
    return Treaty(ExcessOfLoss(attachment=attachment, limit=limit), **terms)


def _lowered(book: Pricer, ground_up: Treaty, mean: Array, highest: Array) -> Array:
    """Where a treaty has the mean that, without its annual terms, it has at `highest`."""
    count, size = book.count._flat(mean.shape), book._size._flat(mean.shape)
    treaty, means, highests = ground_up._flat(mean.shape), mean.ravel(), highest.ravel()

    def falling(share: Array, rows: Any) -> Array:
        terms = treaty._take(rows)._arguments()
        terms["cover"] = ExcessOfLoss(attachment=share * highests[rows], limit=terms["cover"].limit)
        model = count._take(rows), size._take(rows), (Treaty(**terms),)
        errors = {"rtol": questions.TREATY_RTOL, "atol": questions.TREATY_RTOL * means[rows]}
        return np.asarray(-questions.ask("rough_mean", *model, errors) / means[rows])

    return highest * solve_increasing(falling, -np.ones(mean.shape), 0, 1, _ROUNDING, _MATCHED)


def with_highest_correlation(book: Pricer, cover: Cover, limit: ArrayLike) -> ExcessOfLoss:
    ground_up = ExcessOfLoss(attachment=0, limit=limit)
    shape = shape_of(book.count, book._size, cover, ground_up)
    _require_finite("variance", book.var(cover), book.var(ground_up))
    checks.require("limit", ground_up.limit, ground_up.limit > 0, "above 0")
    attachment = _attachment_with_highest(
        lambda at: np.asarray(book.corr(cover, ExcessOfLoss(attachment=at, limit=limit))),
        book._size,
        book.count.mean,
        shape,
    )
    return ExcessOfLoss(attachment=attachment, limit=limit)


def _attachment_with_mean(size: Size, mean: Array, limit: Numbers) -> Array:
    """Where the layer's mean per claim is the given one, which is in (0, its mean at 0]."""
    size, limits = size._flat(mean.shape), np.broadcast_to(limit, mean.shape).ravel()

    def falling(log_attachment: Array, rows: Any = ...) -> Array:
        return -np.log(size._take(rows)._layer_mean(np.exp(log_attachment), limits[rows]))

    with np.errstate(all="ignore"):
        target, most = -np.log(mean.ravel()), size._layer_mean(0.0, limits)
        high = np.log(most)
        low, step = high - 40, 1.0
        while (short := falling(high) < target).any():
            if step > 1000:
                raise ToleranceError("the layer with that mean attaches above 1e300")
            low, high = np.where(short, high, low), np.minimum(high + short * step, 690)
            step *= 2
        root = solve_increasing(falling, target, low, high, 1e-14).reshape(mean.shape)
    return np.where(most.reshape(mean.shape) > mean, np.exp(root), 0.0)


def _attachment_with_highest(
    correlation: Callable[[Array], Array], size: Size, t: Numbers, shape: tuple[int, ...]
) -> Array:
    """Scan from 0 to a claim of one year in a million, and further while the best is last."""
    along = (-1,) + (1,) * len(shape)
    yearly = np.broadcast_to(np.log(np.maximum(t, 1.0)), shape)
    reach = yearly + 14
    with np.errstate(all="ignore"):
        # Stay clear of the end of a bounded size, unless the year's largest claim is often there.
        clear = np.fmin(size._quantile(np.inf) * (1 - _THINNEST), 1e300)
        highest = np.minimum(np.maximum(clear, size._quantile(yearly + _RARE)), 1e300)
    while (reach < 700).all():
        with np.errstate(all="ignore"):
            grid = np.minimum(
                size._quantile(np.linspace(0, 1, _SCAN).reshape(along) * reach), highest
            )
        grid = np.concatenate([grid[:1] * np.linspace(0, 0.75, 4).reshape(along), grid])
        best = maximise(correlation, grid)
        # Near the end of a bounded size the grid has stopped growing, and nothing lies further.
        further = (best > grid[-2]) & (grid[-1] > grid[-2] * (1 + 1e-9))
        if not further.any():
            return best
        reach = np.where(further, 2.5 * reach, reach)
    raise ToleranceError("the correlation still rises where a claim has a chance of 1e-100 or less")
