"""The closed forms' names, and points at which to call them."""

import numpy as np

from largeclaims import poisson_pareto as pp

NAMES = [name for name in pp.__all__ if name != "product_table"]


def arguments(name, n, alpha, t):
    extra = {"nth_moment": (n, 0 * n + 2), "product_moment": (n // 2 + 1, n)}.get(name, (n,))
    return (*extra, alpha, t, 1 + t % 3) if name == "xl_corr" else (*extra, alpha, t)


def mixed_points(size):
    random = np.random.default_rng(3)
    n = np.floor(np.exp(random.uniform(0, 6, size)))
    n[::97] = -1
    return n, np.exp(random.uniform(-1, 3, size)), n * np.exp(random.normal(0, 1.2, size)) % 2000
