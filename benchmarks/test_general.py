from functools import partial

import numpy as np
import peers
import pytest
import scipy_forms
from checks import simulated
from scipy import special, stats
from scipy_forms import quad_mean

import largeclaims as lc

RANDOM = np.random.default_rng(0)
YEARS = 10**6
BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
TOP = lc.Largest(3)


def portfolios(number):
    """New parameters at every call, so that no cache could answer."""
    mean, sigma = RANDOM.uniform(20, 200, number), RANDOM.uniform(0.8, 2, number)
    return np.array([mean, mean * RANDOM.uniform(1.5, 5, number), sigma])


def general(mean, variance, sigma):
    return lc.Portfolio(lc.NegativeBinomial(mean, variance), lc.LogNormal(0, sigma))


def one_by_one(function, number):
    return lambda: [function(*row) for row in portfolios(number).T.tolist()]


def test_many_means(race):
    some = portfolios(200)
    assert np.allclose(general(*some).mean(TOP), [quad_mean(*row) for row in some.T], 1e-9)
    rivals = {"scipy.integrate.quad": (one_by_one(quad_mean, 10**4), 150)}
    race(
        "mean of Largest(3), 1e4 portfolios",
        lambda: general(*portfolios(10**4)).mean(TOP),
        rivals,
        2,
        10,
    )


@pytest.mark.parametrize(
    ("name", "question", "target"),
    [
        ("mean", lambda book: book.mean(TOP), 10),
        ("corr", lambda book: book.corr(TOP, lc.Total()), 3),
    ],
)
def test_single_prices_built_afresh(race, name, question, target):
    book = general(50, 100, 0.8)
    if name == "mean":
        assert question(book) == pytest.approx(quad_mean(50, 100, 0.8), rel=1e-9)
    else:
        right = np.corrcoef(simulated(book, TOP, lc.Total()))[0, 1]
        assert question(book) == pytest.approx(right, abs=0.005)
    rivals = {"quad, on the mean": (one_by_one(quad_mean, 100), target)}
    ours = one_by_one(lambda *row: question(general(*row)), 100)
    race(f"100 single {name}s, each built afresh", ours, rivals)


def test_single_closed_forms_built_afresh(race):
    def ours(t):
        return lc.Portfolio(lc.Poisson(t), lc.Pareto(2.25)).mean(TOP)

    def each(function):
        return lambda: [function(t) for t in RANDOM.uniform(20, 200, 1000).tolist()]

    assert ours(50.0) == pytest.approx(scipy_forms.largest_mean(3, 2.25, 50.0), rel=1e-9)
    rivals = {"scalar gammainc": (each(partial(special.gammainc, 3.0)), 1 / 20)}
    race("1,000 Poisson-Pareto means, built afresh", each(ours), rivals, 20)


def cov_with_largest(count, n):
    """For LogNormal(0, 1), and far more claims than n, by quadrature in three variables.

    Given the year's rate, the claim of rank k is exceeded with the chance of the k-th arrival of a
    unit Poisson process over that rate. Ranks 2 to n have the mean of all the claims between the
    first arrival and the n-th.
    """
    scores, weights = np.polynomial.hermite_e.hermegauss(20)
    levels, weights = special.ndtr(scores), weights / weights.sum()
    odds = 0 if isinstance(count, lc.Poisson) else count.variance / count.mean - 1
    rate = odds * stats.gamma.ppf(levels, count.mean / odds) if odds else np.full(20, count.mean)
    logs, step = np.linspace(-60, 4, 321, retstep=True)
    rate, first, gap = np.ix_(rate, np.exp(logs), stats.gamma.ppf(levels, n - 1))
    chance = weights[:, None, None] * step * first * np.exp(-first) * weights
    high, low = (-special.ndtri(arrival / rate) for arrival in (first, first + gap))
    largest = np.exp(high)
    paid = largest + rate * np.exp(0.5) * (special.ndtr(1 - low) - special.ndtr(1 - high))
    return np.sum(chance * (largest - np.sum(chance * largest)) * (paid - np.sum(chance * paid)))


@pytest.mark.parametrize("variance", [1, 1e5])
def test_ranks_far_apart(best_time, report, variance):
    count = lc.Poisson(1e6) if variance == 1 else lc.NegativeBinomial(1e6, 1e6 * variance)
    ranks = (100, 1000, 8000, 64_000) if variance == 1 else (100, 1000, 2000)

    def cov(n):
        return lc.Portfolio(count, lc.LogNormal(0, 1)).cov(lc.Largest(1), lc.Largest(n))

    for n in ranks:
        assert cov(n) == pytest.approx(cov_with_largest(count, n), rel=1e-7)
    times = [best_time(partial(cov, n), 2) for n in ranks]
    report(
        f"cov(Largest(1), Largest(n)), {count}, n = {ranks}: "
        + ", ".join(f"{1e3 * x:.0f}" for x in times)
        + " ms"
    )


def numpy_retained(years=YEARS, lot=2000):
    """In lots that fit the cache, which is NumPy's fastest way."""
    random, out = np.random.default_rng(0), np.empty(years)
    for start in range(0, years, lot):
        counts = random.poisson(100, lot)
        claims = np.exp(random.standard_exponential((lot, counts.max())) / 2.25)
        claims *= np.arange(counts.max()) < counts[:, None]
        claims.partition(-3, axis=1)
        out[start : start + lot] = claims[:, :-3].sum(axis=1)
    return out


def same_law(ours, theirs):
    return stats.ks_2samp(ours, theirs).pvalue > 1e-4


def test_simulated_retained_loss(race):
    assert same_law(BOOK.simulate(lc.Retained(TOP), YEARS, 1), numpy_retained(100_000))
    assert numpy_retained(20_000).mean() == pytest.approx(BOOK.mean(lc.Retained(TOP)), rel=0.01)
    rivals = {"NumPy draw, partition": (numpy_retained, 5)}
    race(
        "1e6 years of Retained(Largest(3))",
        lambda: BOOK.simulate(lc.Retained(TOP), YEARS, 1),
        rivals,
        3,
    )


def test_against_prospicios_events(race):
    """On a tenth of the years, since it keeps every claim."""
    ours = sum(BOOK.simulate([TOP, lc.Retained(TOP)], YEARS // 10, 1))
    assert same_law(ours, np.ravel(peers.prospicio_events(YEARS // 10).draw_matrix()))
    rivals = {"prospicio, gross": (lambda: peers.prospicio_events(YEARS // 10), None)}
    race(
        "1e5 years of the same", lambda: BOOK.simulate(lc.Retained(TOP), YEARS // 10, 1), rivals, 2
    )


def numpy_largest(t=100.0):
    arrivals = np.random.default_rng(0).standard_exponential((3, YEARS)).cumsum(axis=0)
    return ((t / arrivals) ** (1 / 2.25) * (arrivals < t)).sum(axis=0)


def test_simulated_largest_claims(race, best_time, report):
    assert numpy_largest().mean() == pytest.approx(BOOK.mean(TOP), rel=0.01)
    rivals = {"NumPy exponentials": (numpy_largest, 2)}
    race("1e6 years of Largest(3)", lambda: BOOK.simulate(TOP, YEARS, 1), rivals)
    books = [lc.Portfolio(lc.Poisson(t), BOOK.size) for t in (10, 1e3, 1e6, 1e9)]
    for book in BOOK, *books:
        assert same_law(book.simulate(TOP, YEARS, 1), numpy_largest(book.count.mean))
    times = (best_time(lambda book=book: book.simulate(TOP, YEARS, 1)) for book in books)
    report(
        "the same at t = 10, 1e3, 1e6, 1e9: " + ", ".join(f"{1e3 * x:.1f}" for x in times) + " ms"
    )
