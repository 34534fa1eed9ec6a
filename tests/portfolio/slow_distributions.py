"""Seeded models of every kind: a distribution's error bound, and the promise of a value at risk."""

import numpy as np
import pytest
from support.distributions import probes, serves
from support.draws import Draws

import largeclaims as lc


@pytest.mark.parametrize("seed", range(400))
def test_a_seeded_model(seed):
    draws = Draws(seed)
    book = lc.Portfolio(draws.count(), draws.size())
    cover = draws.cover(book.size)
    law = book.distribution(cover)
    for tol in (tol for tol in (1e-2, 3e-4, 2e-5) if tol > 10 * law.error):
        coarse = book.distribution(cover, tol)
        x = np.concatenate([probes(coarse), probes(law), probes(law) * (1 - 1e-9)])
        assert abs(coarse.cdf(x) - law.cdf(x)).max() <= coarse.error + law.error

    for level in (0.5, 0.995):
        amount = book.value_at_risk(cover, level)
        assert serves(amount, law.cdf, lambda x: law.cdf(x) * (x > 0), level, doubt=law.error)

    if book.count.mean < 300:
        paid = np.sort(book.simulate(cover, 40_000, seed=seed))
        x = paid[::200] * (1 + 1e-9) + 1e-9
        assert abs(law.cdf(x) - np.searchsorted(paid, x) / paid.size).max() < 0.012 + law.error


def test_a_table_of_millions_of_cells_is_kept():
    draws = Draws(1056)
    book = lc.Portfolio(draws.count(), draws.size())
    assert book.distribution(draws.cover(book.size)).error < 3e-6
