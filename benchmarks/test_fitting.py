"""The speed of a weighted fit. backtest.py measures how well it prices."""

import numpy as np
import scipy_forms
from backtest import TOP3, listing
from scipy import stats

import largeclaims as lc


def test_a_fit_with_its_interval(race):
    claims = listing(lc.GeneralizedPareto(0.5, 1), 1, 20, 400, np.random.default_rng(0))

    def interval():
        return lc.fit(claims, size="auto", count="auto").interval(TOP3)

    low, high = interval()
    right = 2 * (scipy_forms.largest_mean(3, 2, 400) - 3)  # a claim is 2 (Pareto(2) - 1)
    assert right / 3 < low < right < high < 3 * right  # so heavy a tail makes it wide
    race(
        "auto fit of 8,000 claims, with its interval",
        interval,
        {
            "genpareto.fit of 1,000": (
                lambda: stats.genpareto.fit(claims.amounts[:1000], floc=0),
                0.1,
            )
        },
    )
