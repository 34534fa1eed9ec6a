"""The portfolio's own work: shapes, premiums, equivalent layers, values and bad input."""

import copy
import pickle

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from support import COUNTS, SIZES

import largeclaims as lc
from largeclaims import poisson_pareto as pp

BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25, 1000))
GENERAL = lc.Portfolio(lc.NegativeBinomial(30, 70), lc.LogNormal(1, 1))
TOP = lc.Largest(3)


@pytest.mark.parametrize("book", [BOOK, GENERAL])
def test_scalars_give_a_float(book):
    values = [
        method(TOP) for method in (book.mean, book.var, book.std, book.skewness, book.premium)
    ]
    values += [book.cov(TOP, lc.Total()), book.corr(TOP, lc.Ecomor(1)), book.rank_cdf(1, 5)]
    assert {type(value) for value in values} == {float}
    assert book.corr(TOP, lc.Largest(3)) == pytest.approx(1, rel=1e-15)


def test_every_parameter_broadcasts():
    t, alpha, threshold, n = np.ix_([0, 5, 80], [0.9, 2.5], [1, 7], [0, 1, 4])
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha, threshold))
    assert_allclose(book.mean(lc.Largest(n)), threshold * pp.largest_mean(n, alpha, t), 1e-15)
    assert_allclose(book.var(lc.Ecomor(n)), threshold**2 * pp.ecomor_var(n, alpha, t), 1e-15)
    layer = lc.ExcessOfLoss(attachment=np.array([3, 9]).reshape(2, 1, 1, 1, 1))
    expected = pp.xl_corr(n, alpha, t, layer.attachment / threshold)
    assert_allclose(book.corr(layer, lc.Largest(n)), expected, 1e-15)
    assert book.mean(lc.Largest(1, attachment=np.zeros(5))).shape == (3, 2, 2, 5)


def test_empty_arrays():
    for size in (lc.Pareto(3), lc.LogNormal(0, 1), lc.Gamma([], 1)):
        book = lc.Portfolio(lc.Poisson([]), size)
        assert book.mean(TOP).shape == book.corr(TOP, lc.Ecomor(1)).shape == (0,)
    assert GENERAL.var(lc.Largest(np.empty((2, 0)))).shape == (2, 0)


@pytest.mark.parametrize("other", [lc.Total(), lc.ExcessOfLoss(attachment=[0, 600, 4000])])
def test_closed_forms_agree_with_the_general_engine(other):
    alpha = np.array([0.8, 1.5, 2.25, 9])[:, None]
    book = lc.Portfolio(lc.Poisson(12), lc.Pareto(alpha, 1000))
    twin = lc.Portfolio(book.count, lc.PiecewisePareto(alpha[..., None], [1000]))
    assert_allclose(book.cov(TOP, other), twin.cov(TOP, other), 1e-11)
    layer = lc.ExcessOfLoss(attachment=[0, 600, 4000], limit=[[[0]], [[300]], [[5e3]], [[np.inf]]])
    for cover in (other, layer, lc.Retained(layer), lc.Retained(other), lc.NthLargest(2)):
        assert_allclose(book.mean(cover), twin.mean(cover), 1e-11)
        assert_allclose(book.var(cover), twin.var(cover), 1e-11)


def test_premium_principles():
    mean, std = BOOK.mean(TOP), BOOK.std(TOP)
    assert BOOK.premium(TOP, principle="std", loading=[0, 0.5]) == pytest.approx(
        [mean, mean + std / 2]
    )
    assert BOOK.premium(TOP, "expected", 0.1) == pytest.approx(1.1 * mean)
    assert BOOK.premium(TOP, "variance", 1e-6) == pytest.approx(mean + 1e-6 * std**2)
    heavy = lc.Portfolio(BOOK.count, lc.Pareto(1.5))
    assert heavy.premium(TOP, loading=[0, 0.2]).tolist() == [heavy.mean(TOP), np.inf]


def test_the_capital_premium_broadcasts_and_is_finite_wherever_the_mean_is():
    alpha, loading = np.array([0.8, 1.5, 3.0]), np.array([[0], [0.06]])
    book, top = lc.Portfolio(lc.Poisson(20), lc.Pareto(alpha)), lc.Largest(1)
    premium, mean = book.premium(top, "capital", loading), book.mean(top)
    edge = (20 / -np.log(0.995)) ** (1 / alpha)  # Frechet's law
    assert_allclose(premium, (1 - loading) * mean + loading * edge, 2e-4)
    assert premium[0].tolist() == mean.tolist()
    assert isinstance(BOOK.premium(TOP, "capital", 0.06), float)
    with pytest.raises(ValueError, match=r"loading \(2,\)"):
        book.premium(top, "capital", [0.06, 0.1])


@pytest.mark.parametrize("size", [lc.Pareto([1.1, 3], 1e6), *SIZES.values()])
def test_the_layer_with_the_same_premium(size):
    book, cover = lc.Portfolio(lc.Poisson(20), size), lc.Largest([[1], [3], [500]])
    layer = book.equivalent_layer(cover)
    assert isinstance(layer, lc.ExcessOfLoss)
    assert_allclose(book.mean(layer), book.mean(cover), 1e-10)


def test_a_limited_layer_with_the_same_premium():
    layer = GENERAL.equivalent_layer(TOP, limit=10)
    assert layer.limit == 10
    assert GENERAL.mean(layer) == pytest.approx(GENERAL.mean(TOP), rel=1e-10)


@pytest.mark.parametrize("book", [BOOK, GENERAL, lc.Portfolio(COUNTS[2], SIZES["spliced"])])
def test_the_layer_with_the_highest_correlation(book):
    cover = lc.Largest([1, 3, 10])
    best = book.equivalent_layer(cover, match="corr")
    others = np.concatenate([np.linspace(0, 4, 101), [0.9999, 1.0001]])[:, None] * best.attachment
    rivals = book.corr(cover, lc.ExcessOfLoss(attachment=others))
    assert (book.corr(cover, best) >= np.nanmax(rivals, axis=0) - 1e-12).all()


VALUES = [
    *COUNTS,
    *(size for size in SIZES.values() if isinstance(size, lc.Size)),
    lc.Total(),
    lc.NthLargest([1, 2]),
    lc.Largest(3, limit=[2, np.inf]),
    lc.Retained(lc.Ecomor(2)),
    lc.ExcessOfLoss(attachment=0),
    lc.Ranked([1, 0.5], attachments=[3, 1]),
    lc.Portfolio(lc.Poisson([[1], [2]]), lc.Pareto([2, 3])),
]


@pytest.mark.parametrize("value", VALUES, ids=lambda value: type(value).__name__)
def test_values_are_immutable_picklable_and_print_as_source(value):
    data = pickle.dumps(value)
    for twin in (eval(repr(value), dict(vars(lc))), pickle.loads(data), copy.deepcopy(value)):
        assert twin == value
        assert hash(twin) == hash(value)
    assert b"largeclaims._" not in data
    assert [other for other in VALUES if other == value] == [value]
    with pytest.raises(AttributeError, match="immutable"):
        value.n = 1


def test_reprs():
    assert repr(lc.Retained(TOP)) == "Retained(Largest(3))"
    assert repr(BOOK) == "Portfolio(Poisson(mean=100.0), Pareto(alpha=2.25, threshold=1000.0))"
    book = lc.Portfolio(BOOK.count, SIZES["scipy"])
    for twin in (eval(repr(book), {"scipy": scipy, **vars(lc)}), pickle.loads(pickle.dumps(book))):
        assert (twin, twin.mean(TOP)) == (book, book.mean(TOP))


def test_an_array_parameter_is_copied():
    means = np.array([1.0, 2.0])
    count = lc.Poisson(means)
    means[0] = -5
    assert count.mean.tolist() == [1, 2]
    assert not count.mean.flags.writeable


@pytest.mark.parametrize(
    ("cover", "paid"),
    [
        (lc.Total(), 26),
        (lc.NthLargest([1, 3, 6]), [10, 6, 0]),
        (lc.Largest([0, 2, 9]), [0, 16, 26]),
        (lc.Largest(3, attachment=5, limit=3), 5),
        (lc.Ecomor([0, 1, 2, 4, 5]), [0, 4, 4, 21, 26]),
        (lc.ExcessOfLoss(attachment=2, limit=5), 14),
        (lc.Ranked([1, 0, 0.5], attachments=[7, 0, 2], limits=[2, 1, 9]), 4),
        (lc.Retained(lc.Ecomor(1)), 22),
        (lc.Retained(lc.Retained(lc.Largest(1))), 10),
    ],
)
def test_apply(cover, paid):
    assert np.array_equal(cover.apply([3, 6, 10, 1, 6]), paid)
    assert not np.any(cover.apply([]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lc.Largest(-1), "n must be a whole number from 0 to 1,000,000, got -1"),
        (lambda: lc.Largest(2.5), "got 2.5"),
        (lambda: lc.Ecomor([1, np.nan]), "got nan at index 1"),
        (lambda: lc.Largest(10**12), "1,000,000"),
        (lambda: lc.Largest(10**400), "n must be"),
        (lambda: lc.Largest("3"), "got '3'"),
        (lambda: lc.NthLargest(0), "from 1"),
        (lambda: lc.Pareto(0), "alpha must be a finite number above 0, got 0"),
        (lambda: lc.Pareto(2, None), "threshold must be"),
        (lambda: lc.Pareto(np.ma.array([2, 3], mask=[0, 1])), "got nan"),
        (lambda: lc.Poisson(-1), "mean must be"),
        (lambda: lc.NegativeBinomial(5, 5), "use Poisson"),
        (lambda: lc.Binomial(5, 1.1), "p must be"),
        (lambda: lc.ExcessOfLoss(attachment=1, limit=-1), "limit must be"),
        (lambda: lc.Ranked(1), "one entry per rank"),
        (lambda: lc.Ranked([1, 1], limits=[1, 2, 3]), "each of the 2 shares"),
        (lambda: lc.Retained(3), "cover must be a cover"),
        (lambda: TOP.apply([1, -2]), "amounts must be"),
        (lambda: lc.Portfolio(5, lc.Pareto(2)), "count must be"),
        (lambda: lc.Portfolio(lc.Poisson(5), 2), "size must be"),
        (
            lambda: lc.Portfolio(lc.Poisson([1, 2]), lc.Pareto([1, 2, 3])),
            r"Poisson.mean \(2,\), Pareto.alpha \(3,\)$",
        ),
        (lambda: BOOK.cov(lc.Largest([1, 2]), lc.Largest([1, 2, 3])), "do not broadcast"),
        (lambda: BOOK.premium(lc.Largest([1, 2]), loading=[1, 2, 3]), r"loading \(3,\)"),
        (lambda: BOOK.mean(lc.Largest), "cover must be a cover"),
        (lambda: BOOK.premium(TOP, "esscher"), "principle must be one of"),
        (lambda: BOOK.premium(TOP, loading=-1), "loading must be"),
        (lambda: BOOK.equivalent_layer(TOP, "var"), "match must be one of"),
        (lambda: BOOK.equivalent_layer(lc.Largest(0)), "the cover's mean must be"),
        (lambda: BOOK.equivalent_layer(TOP, limit=1), "wider limit"),
        (
            lambda: lc.Portfolio(BOOK.count, lc.Pareto(1.5)).equivalent_layer(TOP, "corr"),
            "variance must be finite",
        ),
        (
            lambda: lc.Portfolio(BOOK.count, lc.Pareto(0.005)).mean(lc.Retained(lc.Largest(900))),
            "alpha must be at least 0.01",
        ),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_best_layer_may_lie_far_out():
    book, far = lc.Portfolio(lc.Poisson(10), lc.Pareto(3)), lc.ExcessOfLoss(attachment=1000)
    assert book.equivalent_layer(far, match="corr").attachment == pytest.approx(1000, rel=1e-5)
