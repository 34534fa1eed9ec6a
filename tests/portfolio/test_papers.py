"""The papers' tables, examples and identities. docs/papers.md lists the misprints.

Ammeter's and Derron's alpha is ours plus one. A misprinted figure is replaced by the exact
one, with the printed one in a comment.
"""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy.special import gamma, gammainc

import largeclaims as lc
from largeclaims import poisson_pareto as pp

INF = np.inf
TOP, NET = lc.Largest(1), lc.Retained(lc.Largest(1))


def ammeter(alpha, t=100):
    return lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha - 1))


@pytest.mark.parametrize(
    ("alpha", "row"),
    [
        (1.5, (INF, INF, INF)),
        (1.75, (INF, INF, 1585.578)),  # 585.41
        (2.0, (INF, INF, 518.24)),
        (2.25, (500.00, 182.77, 317.23)),
        (2.5, (300.00, 57.72, 242.28)),
        (2.75, (233.33, 28.73, 204.60)),
        (3.0, (200.00, 17.72, 182.28)),
        (3.25, (180.00, 12.39, 167.61)),
        (3.5, (166.67, 9.40, 157.27)),
        (3.75, (157.14, 7.53, 149.61)),
        (4.0, (150.00, 6.29, 143.71)),
        (5.0, (133.33, 3.87, 129.46)),
        (10.0, (112.50, 1.80, 110.70)),
    ],
)
def test_ammeter_table_1(alpha, row):
    assert [ammeter(alpha).mean(c) for c in (lc.Total(), TOP, NET)] == approx(row, abs=0.01)


@pytest.mark.parametrize(
    ("alpha", "row"),
    [
        (1.5, (INF, INF, INF)),
        (1.75, (INF, INF, INF)),
        (2.0, (INF, INF, INF)),
        (2.25, (INF, INF, 86.28)),
        (2.5, (INF, INF, 45.01)),
        (2.75, (INF, INF, 31.071)),  # 31.22
        (3.0, (INF, INF, 24.578)),  # 24.54
        (3.25, (30.00, 18.90, 20.972)),  # 20.92
        (3.5, (22.36, 9.72, 18.729)),  # 18.77
        (3.75, (19.15, 6.12, 17.22)),
        (4.0, (17.32, 4.267, 16.140)),  # 4.26, 16.19
        (5.0, (14.14, 1.646, 13.816)),  # 1.66, 13.78
        (10.0, (11.34, 0.282, 11.306)),  # 0.27, 11.32
    ],
)
def test_ammeter_table_2(alpha, row):
    assert [ammeter(alpha).std(c) for c in (lc.Total(), TOP, NET)] == approx(row, abs=0.01)


def test_ammeters_last_rows_where_every_claim_is_1():
    assert pp.retained_mean([0, 1], INF, 100) == approx([100, 99])
    assert pp.retained_var([0, 1], INF, 100) == approx([100, 100])
    assert [pp.largest_mean(1, INF, 100), pp.largest_var(1, INF, 100)] == approx([1, 0])


@pytest.mark.parametrize(
    ("t", "percent"),
    [
        (100, [56.37, 78.79, 89.20, 94.59]),  # 56.0, 79.0, 89.2, 95.2
        (10_000, [70.09, 88.75, 95.03, 97.54]),  # 70.2, 88.8, 94.4, 97.2
    ],
)
def test_derrons_betterment(t, percent):
    book = ammeter(np.array([3.25, 3.5, 3.75, 4]), t)
    assert 100 * lc.credibility.betterment(book, TOP) == approx(percent, abs=0.005)


def test_the_moments_in_derrons_table_2():
    book = ammeter(np.array([3.25, 3.5, 3.75, 4]), 10_000)
    assert book.mean(lc.Total()) == approx([18000, 16666.67, 15714.29, 15000], abs=0.005)
    assert book.std(lc.Total()) == approx([300, 223.61, 191.49, 173.21], abs=0.005)
    assert book.mean(NET) == approx([17904.04, 16607.38, 15674.10, 14970.83], abs=0.011)


def test_berliner_example_1():
    n, alpha = np.array([2, 4, 14, 24]), 3
    complete = 10 ** (2 / alpha) * gamma(n - 2 / alpha) / gamma(n)
    assert pp.nth_moment(n, 2, alpha, 10) / complete == approx(
        [0.9999, 0.9955, 0.1820, 0.0002], abs=1e-3
    )


def test_berliner_example_2():
    alpha, t = np.array([2.5, 3, 4]), 1e4
    assert pp.largest_var(3, alpha, t) / t ** (2 / alpha) == approx(
        [3.1985, 1.3630, 0.53696], rel=1e-3
    )


@pytest.mark.parametrize(
    ("n", "t", "rho", "tolerance"),
    [
        (2, 6, [0.81207, 0.72040, 0.63315], 5e-6),  # 0.8140, 0.7603, 0.7085
        (3, 6, [0.85779, 0.78900, 0.72408], 5e-6),  # 0.8527, 0.8247, 0.7970
        (2, 10, [0.7679, 0.6545, 0.5449], 0.003),  # from here on, his approximation (37)
        (3, 10, [0.8034, 0.7038, 0.6050], 0.003),
        (2, 18, [0.7232, 0.5921, 0.4676], 0.0003),
        (3, 18, [0.7564, 0.6365, 0.5190], 0.0003),
    ],
)
def test_berliners_tables(n, t, rho, tolerance):
    for ufunc in (pp.total_corr, pp.total_corr_series):
        assert ufunc(n, [2.5, 3, 4], t) == approx(rho, abs=tolerance)


@pytest.mark.parametrize("t", [0.5, 6, 300])
@pytest.mark.parametrize(("alpha", "m"), [(1.5, 1), (4, 1), (2.5, 2), (4, 3)])
def test_berliners_identities(alpha, m, t):
    """(26) and (41) are m = 1 of (27) and (42)."""
    n = np.arange(1, 1000)
    terms = pp.nth_moment(n, m, alpha, t)
    assert terms.sum() == approx(alpha / (alpha - m) * t, rel=1e-13)
    first = t ** (m / alpha) * gammainc(1 - m / alpha, t) * gamma(1 - m / alpha)
    assert (terms / n).sum() == approx(alpha / m * (first + math.expm1(-t)), rel=1e-13)


def test_berliners_identity_28():
    table = pp.product_table(200, 2.5, 18)
    assert np.triu(table, 1).sum() == approx((2.5 / 1.5 * 18) ** 2 / 2, rel=1e-13)


def test_berliners_excess_per_rank():
    """His (20), with the lower incomplete gamma function up to t A^-alpha."""
    alpha, t, excess, k = 2.5, 18.0, np.array([6.0, 4.0, 1.5]), np.arange(1, 4)
    above = t * excess**-alpha
    terms = t ** (1 / alpha) * gammainc(k - 1 / alpha, above) * gamma(k - 1 / alpha) / gamma(k)
    expected = (terms - excess * gammainc(k, above)).sum()
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha))
    assert book.mean(lc.Ranked([1, 1, 1], attachments=excess)) == approx(expected, rel=1e-12)
