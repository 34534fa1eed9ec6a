import numpy as np
import pytest
from scipy import stats

import largeclaims as lc
from largeclaims import credibility

BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25, 1000))


def test_the_classical_standards():
    assert credibility.claim_count_standard() == pytest.approx(1082.217, abs=1e-3)
    assert credibility.claim_count_standard([0.95, 0.99], 0.025) == pytest.approx(
        (stats.norm.ppf([0.975, 0.995]) / 0.025) ** 2
    )


def test_derrons_16():
    """He gives f(0.95) = 1.3859, and this book has mean 180 and standard deviation 30."""
    expected = 2 * 30**2 * 1.3859**2 / (180**2 * 0.025**2)
    assert credibility.full_standard(BOOK, lc.Total()) == pytest.approx(expected, rel=1e-5)


def test_equal_claims_give_the_claim_count_standard():
    book = lc.Portfolio(lc.Poisson(20), lc.Empirical([5.0]))
    claims = 20 * credibility.full_standard(book, p=0.9, k=0.05)
    assert claims == pytest.approx(credibility.claim_count_standard(), rel=1e-12)


@pytest.mark.parametrize(
    "book", [BOOK, lc.Portfolio(lc.NegativeBinomial(40, 55), lc.LogNormal(0, 1.5))]
)
def test_betterment_is_the_ratio_of_standards_for_any_n(book):
    cover = lc.Largest(np.arange(6))
    ratio = credibility.full_standard(book, lc.Retained(cover)) / credibility.full_standard(book)
    assert credibility.betterment(book, cover) == pytest.approx(ratio, rel=1e-12)
    assert ratio[0] == pytest.approx(1)


def test_without_a_variance():
    book = lc.Portfolio(lc.Poisson(100), lc.Pareto([0.5, 0.9, 1.5]))
    assert (credibility.full_standard(book) == np.inf).all()
    assert credibility.betterment(book, lc.Largest(2)) == pytest.approx([np.nan, 0, 0], nan_ok=True)


def test_the_large_n_approximation():
    n = np.array([0, 10, 100])
    expected = 180_000 * (1 - (n / 100) ** (1 - 1 / 2.25))
    assert credibility.large_n_retained_mean(BOOK, n) == pytest.approx(expected, abs=1e-9)
    large = lc.Portfolio(lc.Poisson(1e5), lc.Pareto([0.7, 1.0, 2.25]))
    exact = large.mean(lc.Retained(lc.Largest(1000)))
    assert credibility.large_n_retained_mean(large, 1000) == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: credibility.claim_count_standard(p=1), "p must be"),
        (lambda: credibility.full_standard(BOOK, k=0), "k must be"),
        (lambda: credibility.betterment(3, lc.Largest(1)), "book must be a Portfolio"),
        (lambda: credibility.betterment(BOOK, 1), "cover must be a cover"),
        (lambda: credibility.large_n_retained_mean(BOOK, 101), "n must be at most"),
        (
            lambda: credibility.large_n_retained_mean(lc.Portfolio(BOOK.count, lc.Gamma(1, 1)), 1),
            "Pareto claims",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
