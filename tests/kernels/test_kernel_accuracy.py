"""Every vector path against the reference table and the mpmath oracle."""

import csv

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import REFERENCE, oracle

from largeclaims import poisson_pareto as pp


def evaluate(core, n, alpha, t, m, attachment):
    u = core.UFUNCS
    return {name: u[name](n, alpha, t) for name in (*oracle.COLUMNS[:7], "nth_var")} | {
        "xl_corr": u["xl_corr"](n, alpha, t, attachment),
        "nth_mean": u["nth_moment"](n, 1, alpha, t),
        "nth_second_moment": u["nth_moment"](n, 2, alpha, t),
        "product_moment_m_nplus1": u["product_moment"](m, n + 1, alpha, t),
    }


def check_against_oracle(core, points, rtol):
    rows = [oracle.moments(int(n), alpha, t, int(m), d) for n, alpha, t, m, d in points]
    for name, values in evaluate(core, *np.transpose(points)).items():
        assert_allclose(values, [row[name] for row in rows], rtol, 1e-280, err_msg=name)


def table(domain):
    with (REFERENCE / "poisson_pareto.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row.pop("domain") == domain]
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


@pytest.mark.parametrize(("domain", "rtol"), [("everyday", 1e-11), ("extreme", 1e-9)])
def test_reference_table(core, domain, rtol):
    columns = table(domain)
    got = evaluate(core, *(columns.pop(name) for name in ("n", "alpha", "t", "m", "attachment")))
    assert len(columns) == 11
    for name, expected in columns.items():
        assert_allclose(got[name], expected, rtol, err_msg=name)


def test_the_oracle_agrees_with_the_reference_table():
    columns = table("everyday")
    for i in range(0, len(columns["n"]), 9):
        n, alpha, t, m, attachment, *_ = (column[i] for column in columns.values())
        row = oracle.moments(int(n), alpha, t, int(m), attachment)
        for name in list(columns)[5:]:
            assert_allclose(row[name], columns[name][i], 1e-14)


def random_points(size, seed):
    random = np.random.default_rng(seed)

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    def mix(*choices):
        return np.choose(random.integers(len(choices), size=size), choices)

    n = np.floor(mix(spread(1, 100), spread(1, 1e4)))
    pole = random.choice([1.0, 2.0], size)
    near_pole = pole + random.choice([-1, 0, 1], size) * spread(1e-15, 1e-2)
    near_edge = np.maximum(pole / (n + 1) * (1 + spread(1e-13, 0.1)), 0.1001)
    alpha = mix(spread(0.1, 50), spread(0.1, 50), spread(2, 50), near_pole, near_edge)
    near_n = abs(n + np.sqrt(n) * random.uniform(-8, 12, size))
    t = mix(spread(1e-3, 1e9), spread(1, 100), n * spread(0.5, 2), near_n)
    attachment = mix(np.maximum(1, (t / n * spread(0.01, 100)) ** (1 / alpha)), spread(0.1, 100))
    return np.column_stack([n, alpha, t, np.ceil(random.random(size) * n), attachment]).tolist()


def test_random_points_of_the_whole_domain(core):
    check_against_oracle(core, random_points(1200, seed=1), 1e-11)


def test_both_sides_of_each_regime_boundary(core):
    edges = [(n, 20.0) for n in (1, 2, 9, 19)] + [(n, n + 1.0) for n in (20, 60, 126, 127, 500)]
    edges += [(n, ratio * (n + 1)) for n in (127, 128, 3000) for ratio in (0.7, 1.45)]
    edges += [(1, t) for t in (56.0, 59.0, 63.0, 67.0)] + [(398, 400.0), (400, 400.0)]
    edges += [(1, 1e-5), (2, 1e-5), (1, 54.0), (126, 250.0)]
    points = [
        (n, alpha, t * (1 + side), 1, 1.2)
        for n, t in edges
        for side in (-1e-12, 1e-12)
        for alpha in (0.1001, 1.0, 2.6, 50.0)
    ]
    check_against_oracle(core, points, 1e-11)


def test_far_beyond_the_everyday_range(core):
    points = [
        (10**6 - 1, alpha, 1e6 + z * 1e3, 7, 1.01) for alpha in (0.3, 3.0) for z in (-5, 0, 4)
    ]
    points += [(3, 1e6, t, 2, 1.000001) for t in (0.5, 9.0, 30.0, 1e3)]
    points += [(300, 0.0101, t, 250, 2.0) for t in (20.0, 110.0, 290.0, 310.0, 900.0)]
    points += [(1, 3.0, 1e-30, 1, 5.0), (2, 3.0, 1e60, 1, 1e20), (2, 2.5, 10.0, 1, 1e60)]
    check_against_oracle(core, points, 1e-9)


def test_regularised_incomplete_gamma(core):
    shapes = [1e-8, 0.3, 1, 7.5, 19.99, 127.9, 128.1, 1234.56, 1e6 + 0.25]
    points = [(s, s + z * s**0.5) for s in shapes for z in (-9, -2, -0.1, 0, 0.1, 3, 9)]
    points = [(s, t) for s, t in points if t > 0]
    points += [(s, t) for s in shapes[:5] for t in (1e-9, 1, 19.9, 20.1, 45, 1e5)]
    with mpmath.workdps(40):
        expected = [
            float(oracle.lower_gamma(mpmath.mpf(s), mpmath.mpf(t)) / mpmath.gamma(s))
            for s, t in points
        ]
    assert_allclose(core.UFUNCS["gamma_p"](*np.transpose(points)), expected, 5e-12)


def test_gamma_ratio(core):
    points = [(s, d) for s in (0.5, 3, 40.25, 1e4, 1e9) for d in (-0.375, 2**-30, 0.5, 12.25)]
    with mpmath.workdps(40):
        expected = [float(mpmath.rf(s, d)) for s, d in points]
    assert_allclose(core.UFUNCS["gamma_ratio"](*np.transpose(points)), expected, 1e-13)


@pytest.mark.parametrize("order", [0, 0.5, 3, 7.25])
def test_moments_of_any_order(order):
    n, alpha, t = 4, 2.5, mpmath.mpf(6)
    expected = t ** (order / alpha) * mpmath.gammainc(n - order / alpha, 0, t) / mpmath.gamma(n)
    assert pp.nth_moment(n, order, alpha, 6) == pytest.approx(float(expected), rel=1e-13)


def test_the_series_agrees_with_the_closed_form(core):
    n, alpha, t, _, _ = np.transpose(random_points(1500, seed=2))
    t = np.where(t > 1e4, t % 1e4, t)
    t[:20] = 1e4
    closed = core.UFUNCS["total_corr"](n, alpha, t)
    assert np.isfinite(closed).sum() > 500
    assert_allclose(core.UFUNCS["total_corr_series"](n, alpha, t), closed, 1e-10)


def test_the_series_has_a_limit():
    assert pp.total_corr_series(3, 2.5, 1e6) == pytest.approx(pp.total_corr(3, 2.5, 1e6), rel=1e-9)
    assert np.isnan(pp.total_corr_series(3, 2.5, 1e9))


@pytest.mark.parametrize("alpha", [0.1, 0.45, 1.0, 1 + 1e-12, 2.0, 3.3, 50.0])
@pytest.mark.parametrize("t", [1e-3, 6.0, 280.0, 1e9])
def test_the_recursive_table_agrees_with_its_entries(core, alpha, t):
    table, ranks = np.empty((301, 301)), np.arange(1, 302)
    core.fill_product_table(table, alpha, t)
    assert_allclose(table, pp.product_moment(ranks[:, None], ranks, alpha, t), 1e-11, 1e-270)
    assert np.array_equal(table, table.T)


def test_a_large_table_keeps_its_digits():
    table = pp.product_table(3000, 1.7, 2900.0)
    for m, n in [(1, 2), (1, 3000), (1500, 2890), (2999, 3000)]:
        expected = oracle.moments(n - 1, 1.7, 2900.0, m)["product_moment_m_nplus1"]
        assert table[m - 1, n - 1] == pytest.approx(expected, rel=1e-12)


def test_a_tiny_count_beside_a_huge_second_moment(core):
    """A year has one claim or none, so the largest claims are the total."""
    assert core.UFUNCS["total_corr"](17, 2 + 4e-15, 1e-298) == pytest.approx(1, rel=1e-13)
