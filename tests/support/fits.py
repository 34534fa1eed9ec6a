"""Simulated listings for the tests of fits."""

import numpy as np

import largeclaims as lc

TOP3 = lc.Largest(3)

PARETO = lc.Pareto(2.5, 10)


def listing(counts, size=PARETO, seed=0):
    """So many claims in each year from 2001."""
    years = np.repeat(2001 + np.arange(len(counts)), counts)
    amounts = size.ppf(np.random.default_rng(seed).random(len(years)))
    return lc.Claims(amounts, years, period=(2001, 2000 + len(counts)))


def simulated(book, years, seed):
    random = np.random.default_rng([seed, 1])
    rate = np.full(years, book.count.mean)
    if isinstance(book.count, lc.NegativeBinomial):
        scale = book.count.variance / book.count.mean - 1
        rate = random.gamma(rate / scale, scale)
    return listing(random.poisson(rate), book.size, seed)


def says(warnings, words):
    return any(words in warning for warning in warnings)
