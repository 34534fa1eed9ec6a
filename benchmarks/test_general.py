import math
from functools import partial

import numpy as np
import peers
import pytest
from scipy import integrate, special

import largeclaims as lc

RANDOM = np.random.default_rng(0)
YEARS = 10**6
BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
TOP = lc.Largest(3)


def quad_mean(mean, variance, sigma):
    """E L: the amount at each normal score, times the chance of fewer than 3 others above it."""
    shape, odds = mean**2 / (variance - mean) + 1, variance / mean - 1

    def integrand(z):
        above = odds * 0.5 * math.erfc(z / math.sqrt(2))
        q = above / (1 + above)
        fewer = (1 + above) ** -shape * (1 + shape * q * (1 + (shape + 1) * q / 2))
        return math.exp(sigma * z - z * z / 2) * fewer

    value = integrate.quad(integrand, -math.inf, math.inf, epsabs=0, epsrel=1e-9)[0]
    return mean * value / math.sqrt(2 * math.pi)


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
    rivals = {"quad, on the mean": (one_by_one(quad_mean, 100), target)}
    ours = one_by_one(lambda *row: question(general(*row)), 100)
    race(f"100 single {name}s, each built afresh", ours, rivals)


def test_single_closed_forms_built_afresh(race):
    def ours(t):
        return lc.Portfolio(lc.Poisson(t), lc.Pareto(2.25)).mean(TOP)

    def each(function):
        return lambda: [function(t) for t in RANDOM.uniform(20, 200, 1000).tolist()]

    rivals = {"scalar gammainc": (each(partial(special.gammainc, 3.0)), 1 / 20)}
    race("1,000 Poisson-Pareto means, built afresh", each(ours), rivals, 20)


@pytest.mark.parametrize("variance", [1, 1e5])
def test_ranks_far_apart(best_time, report, variance):
    count = lc.Poisson(1e6) if variance == 1 else lc.NegativeBinomial(1e6, 1e6 * variance)
    ranks = (100, 1000, 8000, 64_000) if variance == 1 else (100, 1000, 2000)
    times = [
        best_time(
            lambda n=n: lc.Portfolio(count, lc.LogNormal(0, 1)).cov(lc.Largest(1), lc.Largest(n)), 2
        )
        for n in ranks
    ]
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


def test_simulated_retained_loss(race):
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
    times = (best_time(lambda book=book: book.simulate(TOP, YEARS, 1)) for book in books)
    report(
        "the same at t = 10, 1e3, 1e6, 1e9: " + ", ".join(f"{1e3 * x:.1f}" for x in times) + " ms"
    )
