"""The kernels in numba: `python with_numba.py`. They need no import beyond largeclaims."""

import numpy as np
from numba import njit, prange
from numpy.typing import NDArray

from largeclaims import poisson_pareto as pp


@njit(parallel=True)
def ranks_needed(alphas: NDArray[np.float64], t: float, wanted: float) -> NDArray[np.int64]:
    """For each alpha, how many of the largest claims correlate that well with the total."""
    ranks = np.ones(len(alphas), np.int64)
    for i in prange(len(alphas)):
        while pp.total_corr(ranks[i], alphas[i], t) < wanted:
            ranks[i] += 1
    return ranks


@njit(nogil=True)
def premiums(n: int, alphas: NDArray[np.float64], t: float) -> NDArray[np.float64]:
    """Whole arrays go through the vector path."""
    premium: NDArray[np.float64] = pp.largest_mean(n, alphas, t)
    premium += 0.2 * np.sqrt(pp.largest_var(n, alphas, t))
    return premium


if __name__ == "__main__":
    alphas = np.array([2.25, 2.5, 3.0])
    print(ranks_needed(alphas, 100.0, 0.9))
    print(premiums(3, alphas, 100.0).round(4))
