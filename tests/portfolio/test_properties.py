"""Relations that hold for every model."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import COUNTS, SIZES

import largeclaims as lc
from largeclaims import poisson_pareto as pp


def spread(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


ranks = st.integers(0, 300)
means = spread(1e-3, 1e9)
books = st.builds(lc.Portfolio, st.sampled_from(COUNTS), st.sampled_from(list(SIZES.values())))
few = st.integers(1, 9)
attachments, limits = st.floats(0, 6), st.just(np.inf) | st.floats(0.1, 6)
covers = st.one_of(
    st.builds(lc.NthLargest, few),
    st.builds(lc.Largest, few, attachment=attachments, limit=limits),
    st.builds(lc.Ecomor, few),
    st.builds(lc.ExcessOfLoss, attachment=attachments, limit=limits),
    st.builds(lc.Ranked, st.lists(st.floats(0, 1).map(lambda x: round(x, 2)), max_size=5)),
)


@given(ranks, spread(1.001, 50), means)
def test_ceded_plus_retained_is_the_total(n, alpha, t):
    total = pp.largest_mean(n, alpha, t) + pp.retained_mean(n, alpha, t)
    assert total == pytest.approx(alpha / (alpha - 1) * t, rel=1e-12)


@given(spread(1.001, 50), means)
def test_monotone_in_n(alpha, t):
    n = np.arange(400)
    for values in (pp.largest_mean(n, alpha, t), -pp.retained_mean(n, alpha, t)):
        assert (np.diff(values) >= -1e-13 * abs(values[1:])).all()
    claims = pp.nth_moment(n + 1, 1, alpha, t)
    assert (np.diff(claims) <= 1e-13 * claims[1:]).all()


@given(ranks, spread(1.001, 50), means, spread(1, 1e4))
def test_benktanders_bound(n, alpha, t, d):
    assert pp.largest_mean(n, alpha, t) <= (n * d + t * d ** (1 - alpha) / (alpha - 1)) * (
        1 + 1e-13
    )


@given(st.integers(1, 80), spread(2.001, 50), means)
def test_covariance_tables_are_positive_semi_definite(n, alpha, t):
    table, claims = pp.product_table(n, alpha, t), pp.nth_moment(np.arange(n) + 1, 1, alpha, t)
    covariances = table - np.outer(claims, claims)
    assert np.linalg.eigvalsh(covariances).min() >= -1e-13 * table.sum()
    assert covariances.sum() == pytest.approx(pp.largest_var(n, alpha, t), abs=1e-13 * table.sum())


@given(books, covers)
def test_ceded_and_retained_add_up_in_any_model(book, cover):
    net = lc.Retained(cover)
    assert book.mean(cover) + book.mean(net) == pytest.approx(book.mean(lc.Total()), rel=1e-10)
    parts = book.var(cover) + 2 * book.cov(cover, net) + book.var(net)
    assert parts == pytest.approx(book.var(lc.Total()), rel=1e-10)


@given(books, few, st.floats(0, 20))
def test_benktanders_bound_in_any_model(book, n, d):
    bound = n * d + book.mean(lc.ExcessOfLoss(attachment=d))
    assert book.mean(lc.Largest(n)) <= bound * (1 + 1e-10)


@given(books, st.lists(covers, min_size=3, max_size=3))
def test_covariances_of_covers_are_positive_semi_definite(book, listed):
    table = np.array([[book.cov(a, b) for a in listed] for b in listed])
    assert table == pytest.approx(table.T, rel=1e-9, abs=1e-14)
    assert np.linalg.eigvalsh(table).min() >= -1e-10 * table.trace()
