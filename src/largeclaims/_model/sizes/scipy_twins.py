"""The SciPy laws that equal a size of ours, which is quicker than a table and has no limits."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from largeclaims._checks import Array
from largeclaims._kernels.floats import in_default_floats
from largeclaims._model.sizes.base import Size
from largeclaims._model.sizes.empirical import Empirical
from largeclaims._model.sizes.outside import is_stock
from largeclaims._model.sizes.parametric import (
    Burr,
    Exponential,
    Gamma,
    GeneralizedPareto,
    LogGamma,
    LogNormal,
    Pareto,
    Weibull,
)

_SAME = 1e-11  # in the log of two densities
_LEVELS = np.array([0.01, 0.2, 0.5, 0.9, 0.999999])

# Each takes SciPy's arguments.
_ANY_LOCATION: dict[str, Callable[..., Size]] = {
    "expon": lambda loc, scale: Exponential(scale, loc),
    "genpareto": lambda c, loc, scale: GeneralizedPareto(c, scale, loc),
    "lomax": lambda c, loc, scale: GeneralizedPareto(1 / c, scale / c, loc),
}
# Here the location is 0, and is added for its shape alone.
_AT_ZERO: dict[str, Callable[..., Size]] = {
    "burr12": lambda c, d, loc, scale: Burr(d, c, scale + loc),
    "fisk": lambda c, loc, scale: Burr(1, c, scale + loc),
    "gamma": lambda a, loc, scale: Gamma(a, scale + loc),
    "lognorm": lambda s, loc, scale: LogNormal(np.log(scale + loc), s),
    "pareto": lambda b, loc, scale: Pareto(b, scale + loc),
    "weibull_min": lambda c, loc, scale: Weibull(c, scale + loc),
}


def arguments_of(frozen: Any) -> list[Array]:
    """The shapes, location and scale of a frozen distribution."""
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = {"loc": 0, "scale": 1} | dict(zip(names, frozen.args, strict=False)) | frozen.kwds
    return [np.array(given[name], dtype=np.float64) for name in names]


@in_default_floats
def frozen_twin(law: Any) -> Size | None:
    """For a frozen continuous distribution."""
    if is_stock(law):
        arguments = arguments_of(law)
        if law.dist.name in _ANY_LOCATION:
            return _ANY_LOCATION[law.dist.name](*arguments)
        if law.dist.name in _AT_ZERO and not arguments[-2].any():
            return _AT_ZERO[law.dist.name](*arguments)
    return None


@in_default_floats
def sample_twin(law: Any) -> Size | None:
    """For ``rv_discrete(values=(amounts, probabilities))``, frozen or not."""
    stats, sample = sys.modules.get("scipy.stats"), getattr(law, "dist", law)
    if stats and isinstance(sample, stats.rv_discrete) and hasattr(sample, "xk"):
        shift = np.asarray(law.support()[0]) - sample.xk[0]
        return None if shift.ndim else Empirical(sample.xk + shift, sample.pk)
    return None


@in_default_floats
def variable_twin(law: Any) -> Size | None:
    """For the exponential of a normal or gamma random variable, which may be scaled.

    SciPy keeps the parts of such a variable private. So they give only a guess, which has to
    match the density.
    """
    inner = getattr(law, "_dist", None)
    if getattr(law, "_g", None) is not np.exp or inner is None:
        return None
    base = inner._dist if hasattr(inner, "scale") and hasattr(inner, "_dist") else inner
    guess: Size
    if str(base).startswith(("Normal(", "StandardNormal(")):
        guess = LogNormal(inner.mean(), inner.standard_deviation())
    elif str(base).startswith("Gamma(") and (scale := getattr(inner, "scale", 1)) > 0:
        guess = LogGamma(base.a, 1 / scale)
    else:
        return None
    x = guess.ppf(_LEVELS)
    with np.errstate(all="ignore"):
        return guess if np.allclose(np.log(guess.pdf(x)), law.logpdf(x), 0, _SAME) else None
