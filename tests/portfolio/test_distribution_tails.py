"""Where a distribution's table is too coarse, its figures are those of the portfolio."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(12), lc.LogNormal(0, 1))
TOTAL, LAYER = lc.Total(), lc.ExcessOfLoss(attachment=10, limit=10)


def test_a_remote_stop_loss_is_not_lost():
    assert BOOK.distribution(TOTAL).stop_loss(300) == pytest.approx(5.987085e-6, rel=1e-6)


@pytest.mark.parametrize(
    ("cover", "retentions"),
    [
        (TOTAL, [0, 20, 60, 300, 1000]),
        (lc.Retained(lc.Largest(2)), [5, 40, 120]),
        (lc.Treaty(LAYER, share=0.5, reinstatements=[1, 1, 1, 1]), [0, 3, 17, 24, 25, 30]),
        (lc.Treaty(lc.Largest(3), aggregate_deductible=100), [0, 50, 900]),
        (0.5 * LAYER + lc.ExcessOfLoss(attachment=20), [1, 200]),
    ],
    ids=["total", "retained", "reinstated", "deductible", "tower"],
)
def test_a_stop_loss_is_the_mean_of_the_same_treaty(cover, retentions):
    law, treaty = BOOK.distribution(cover), lc.Treaty(cover, aggregate_deductible=retentions)
    assert_allclose(law.stop_loss(retentions), BOOK.mean(treaty), 1e-5)
    assert_allclose([law.stop_loss(x) for x in retentions], BOOK.mean(treaty), 1e-5)


def test_quantiles_near_both_ends():
    """The total of n gamma claims is gamma."""
    law = lc.Portfolio(lc.Poisson(30), lc.Gamma(2, 1)).distribution(TOTAL)
    counts, tails = np.arange(1, 200), np.array([1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8])
    weights, totals = stats.poisson.pmf(counts, 30), stats.gamma(2 * counts[:, None])
    assert_allclose(law.atom + weights @ totals.cdf(law.ppf(tails)), tails, 0.01)
    assert_allclose(weights @ totals.sf(law.ppf(1 - tails)), tails, 0.01)
    assert_array_equal(law.ppf([0, 1e-300, law.atom, 1]), [0, 0, 0, np.inf])
    with pytest.raises(lc.ToleranceError, match=r"a tail probability of 9\.99e-15 is too far out"):
        law.ppf(1 - 1e-14)


def test_a_bounded_payment_ends_at_its_limit():
    law = BOOK.distribution(lc.Treaty(LAYER, aggregate_limit=15))
    assert_array_equal([law.ppf([1 - 1e-12, 1]), law.tvar([1 - 1e-12, 1])], 15)


@pytest.mark.parametrize("order", [1, -1], ids=["ascending", "descending"])
@pytest.mark.parametrize("top", [300, 1000])
def test_many_retentions_agree_with_single_treaties(top, order):
    book = lc.Portfolio(lc.Poisson(12), lc.LogNormal(0, 1))
    retentions = np.linspace(0, top, 5001)
    found = book.distribution(lc.Total()).stop_loss(retentions[::order])[::order]
    right = book.mean(lc.Treaty(lc.Total(), aggregate_deductible=retentions[::1000]))
    assert found[::1000] == pytest.approx(right, rel=2e-5, abs=0)
    assert (np.diff(found) < 0).all()
