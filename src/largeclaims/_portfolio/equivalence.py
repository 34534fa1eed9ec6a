"""The attachment at which an excess-of-loss layer is most like another cover."""

from collections.abc import Callable
from typing import Any

import numpy as np

from largeclaims._checks import Array, Numbers
from largeclaims._errors import ToleranceError
from largeclaims._model.sizes.base import Size
from largeclaims._search import maximise, solve_increasing

_SCAN = 48
_THINNEST = 1e-4  # of the largest possible claim: a layer that is thinner loses too many digits
_RARE = 4.0  # the log of the years between two claims above an amount


def attachment_with_mean(size: Size, mean: Array, limit: Numbers) -> Array:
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


def attachment_with_highest(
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
