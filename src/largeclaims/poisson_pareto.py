"""Exact moments for a Poisson(t) number of Pareto(alpha) claims above 1, as NumPy ufuncs.

For another threshold, multiply means by it and variances by its square. A moment that does
not exist is inf. As in `scipy.special`, an invalid element gives nan: `Portfolio` checks its
input and raises instead. Ranks go up to 1,000,000 and t up to 1e100. A retained loss needs
alpha >= 0.01.
"""

import math as _math
from contextlib import suppress as _suppress

import numpy as _np
from numpy.typing import ArrayLike as _ArrayLike

from largeclaims import _checks
from largeclaims._kernels import core as _core

__all__ = [
    "ecomor_mean",
    "ecomor_var",
    "largest_mean",
    "largest_var",
    "nth_moment",
    "product_moment",
    "product_table",
    "retained_mean",
    "retained_var",
    "total_corr",
    "total_corr_series",
    "xl_corr",
]

_MAX_TABLE_RANK = 20_000


def _public(name: str) -> _np.ufunc:
    ufunc = _core.UFUNCS[name]
    with _suppress(AttributeError):  # before NumPy 2.2, pickle searches the modules
        ufunc.__module__ = __name__
    return ufunc


nth_moment = _public("nth_moment")
product_moment = _public("product_moment")
largest_mean = _public("largest_mean")
largest_var = _public("largest_var")
retained_mean = _public("retained_mean")
retained_var = _public("retained_var")
ecomor_mean = _public("ecomor_mean")
ecomor_var = _public("ecomor_var")
total_corr = _public("total_corr")
total_corr_series = _public("total_corr_series")
xl_corr = _public("xl_corr")


def product_table(n: int, alpha: _ArrayLike, t: _ArrayLike) -> _checks.Array:
    """The mean products of the n largest claims, two at a time.

    Parameters
    ----------
    n : int
        How many ranks, from 0 to 20,000.
    alpha, t : array_like
        The Pareto index and the mean number of claims. They broadcast, up to 400 million
        entries in all.

    Returns
    -------
    ndarray
        Entry ``[..., i, j]`` is ``product_moment(i + 1, j + 1, alpha, t)``.

    Examples
    --------
    >>> lc.poisson_pareto.product_table(2, 3.0, 10.0).round(4)
    array([[12.4345,  6.2166],
           [ 6.2166,  4.1444]])
    """
    size = int(_checks.single("n", _checks.whole("n", n, 0, _MAX_TABLE_RANK)))
    alpha = _checks.checked("alpha", alpha, lambda x: x > 0, "a number above 0")
    t = _checks.checked(
        "t", t, lambda x: (x >= 0) & (x <= _core.MAX_MEAN), f"from 0 to {_core.MAX_MEAN:g}"
    )
    shape = _checks.common_shape({"alpha": _np.shape(alpha), "t": _np.shape(t)})
    entries = _math.prod(shape) * size**2
    if entries > _MAX_TABLE_RANK**2:
        raise ValueError(f"the tables may have {_MAX_TABLE_RANK**2:,} entries, not {entries:,}")
    tables = _np.empty((*shape, size, size))
    if entries:
        flat = tables.reshape(-1, size, size)
        for table, (index, mean) in zip(flat, _np.broadcast(alpha, t), strict=True):
            if mean:
                _core.fill_product_table(table, index, mean)
            else:
                table.fill(0.0)
    return tables
