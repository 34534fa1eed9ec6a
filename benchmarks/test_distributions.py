import json
from pathlib import Path

import numpy as np
import peers
import pytest
import scipy_forms
from checks import check_value_at_risk, simulated
from scipy import fft

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
NET = lc.Retained(lc.Largest(1))
ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
LISTINGS = sorted([*DATA.glob("*.csv"), *DATA.glob("listings/*.csv")])
CASES = json.loads((ROOT / "tests/reference/distributions.json").read_text())


def net_quantile():
    return BOOK.distribution(NET).ppf(0.995)


def textbook():
    """Ammeter's (7) on the peers' step: one FFT for each truncation point, up to 512."""
    points = 2**14
    x = peers.STEP * np.arange(points)
    above = BOOK.size.sf(x + peers.STEP / 2)
    masses = -np.diff(above, prepend=1)
    transform, truncated = np.zeros(points // 2 + 1, complex), np.zeros(points)
    for i in np.flatnonzero(masses):
        truncated[i] = masses[i] / 2
        chance = -np.expm1(-100 * masses[i]) * np.exp(-100 * above[i])
        transform += chance * np.exp(100 * (fft.rfft(truncated) - truncated.sum()))
        truncated[i] = masses[i]
    return x[np.searchsorted(np.cumsum(fft.irfft(transform)), 0.995)]


def test_net_of_the_largest_claim(race):
    gross = BOOK.distribution(lc.Total()).ppf(0.995)
    rivals = {"prospicio, gross": (peers.prospicio, 50)}
    rivals |= {"gemact, gross": (peers.gemact, None), "aggregate, gross": (peers.aggregate, None)}
    for rival, _ in rivals.values():
        assert rival() == pytest.approx(gross, rel=1e-3)
    check_value_at_risk(net_quantile(), *simulated(BOOK, NET))
    race("net distribution and its quantile", net_quantile, rivals, 7, 10)


def test_against_one_fft_for_each_truncation_point(race):
    found = []
    rivals = {"textbook FFTs": (lambda: found.append(textbook()), None)}
    race("the same", net_quantile, rivals, 1, 30)
    assert found[0] == pytest.approx(net_quantile(), rel=2e-3)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["cover"])
def test_reference_cases(race, case):
    book = lc.Portfolio(lc.Poisson(case["t"]), getattr(lc, case["size"][0])(**case["size"][1]))
    top = lc.Largest(case["n"])
    cover = {"Largest": top, "Retained": lc.Retained(top), "Ecomor": lc.Ecomor(case["n"])}[
        case["cover"]
    ]
    size = f"alpha {book.size.alpha}" if isinstance(book.size, lc.Pareto) else "lognormal"
    name = f"{case['cover']} {case['n']}, t {case['t']}, {size}"
    law = book.distribution(cover)
    assert law.cdf(case["x"]) == pytest.approx(case["cdf"], rel=0, abs=1e-6 + case["error"])
    race(name, lambda: book.distribution(cover), {"prospicio, gross": (peers.prospicio, 5)}, 5, 3)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_sweep_of_values_at_risk(race, threads):
    t, alpha = np.ix_(np.geomspace(5, 500, 20), np.linspace(1.5, 4, 10))
    book, points = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), t.size * alpha.size
    # The rival's one run stands against all the points.
    rivals = {"prospicio, gross, once": (peers.prospicio, 50 * threads / points)}
    name = f"{points} values at risk on {threads} threads"
    net = lc.Retained(lc.Largest(3))
    race(name, lambda: book.value_at_risk(net), rivals, 7, 1, threads)
    with lc.threads(threads):
        amounts = book.value_at_risk(net)
    for i, j in (0, 0), (0, -1), (10, 5), (-1, 0), (-1, -1):
        one = lc.Portfolio(lc.Poisson(t[i, 0]), lc.Pareto(alpha[0, j]))
        check_value_at_risk(amounts[i, j], *simulated(one, net))


@pytest.mark.parametrize("path", LISTINGS, ids=lambda path: path.stem)
def test_values_at_risk_of_real_listings(best_time, report, path):
    """The slowest of six covers. The layer is twice as wide as the year's usual second claim."""
    claims = lc.read_claims(path)
    book, years = lc.fit(claims).portfolio, claims.period[1] - claims.period[0] + 1
    attachment = np.sort(claims.amounts)[-min(2 * years, len(claims) // 2)]
    layer = lc.ExcessOfLoss(attachment=attachment, limit=2 * attachment)
    covers = [lc.Largest(3), lc.Ecomor(3), layer]
    covers += [*map(lc.Retained, covers)]
    for cover, paid in zip(covers, simulated(book, *covers), strict=True):
        check_value_at_risk(book.value_at_risk(cover), paid)
    slowest = max(best_time(lambda cover=cover: book.value_at_risk(cover), 3) for cover in covers)
    ratio = best_time(peers.prospicio, 3) / slowest
    verdict = "met" if ratio >= 1 else "MISSED"
    report(f"{path.stem:28} {1e3 * slowest:5.1f} ms, {ratio:.1f}x prospicio; target 1x {verdict}")


def check_moments(law, n, t):
    """Those of evenly spread quantiles. With no claim taken out, they miss much of the variance."""
    amounts = law.ppf((np.arange(10**6) + 0.5) / 10**6)
    mean, variance = scipy_forms.retained_mean(n, 2.25, t), scipy_forms.retained_var(n, 2.25, t)
    assert amounts.mean() == pytest.approx(mean, rel=0, abs=2e-3 * variance**0.5)
    if n:
        assert amounts.var() == pytest.approx(variance, rel=1e-2)


def test_growth(best_time, report):
    def milliseconds(t=100, n=1, tol=1e-6):
        book = lc.Portfolio(lc.Poisson(t), BOOK.size)
        check_moments(book.distribution(lc.Retained(lc.Largest(n)), tol), n, t)
        return 1e3 * best_time(lambda: book.distribution(lc.Retained(lc.Largest(n)), tol), 3)

    by_mean = [milliseconds(t=10.0**power) for power in range(-1, 7)]
    for label, times in [
        ("t = 0.1, 1, ..., 1e6", by_mean),
        (
            "n = 0, 1, 10, 100, 1000 at t = 1e4",
            [milliseconds(1e4, n) for n in (0, 1, 10, 100, 1000)],
        ),
        (
            "tol = 1e-4, 1e-6, 1e-8, 1e-10",
            [milliseconds(tol=10.0**-power) for power in (4, 6, 8, 10)],
        ),
    ]:
        report(f"net distribution at {label}: {', '.join(f'{time:.1f}' for time in times)} ms")
    worst = max(np.divide(by_mean[1:], by_mean[:-1]))
    report(
        f"ten times t costs at most {worst:.1f}x; target 10x {'met' if worst <= 10 else 'MISSED'}"
    )
