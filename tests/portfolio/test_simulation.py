import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import COUNTS, COVERS, SIZES, reference, scipy_count

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
TOP = lc.Largest(3)


def check_moments(book, covers, years, seed):
    paid = book.simulate(covers, years, seed)
    centred = paid - np.array([book.mean(cover) for cover in covers])[:, None]
    for j, cover in enumerate(covers):
        products = centred[j] * centred[j - 1], book.cov(cover, covers[j - 1])
        for sample, exact in [(centred[j], 0), (centred[j] ** 2, book.var(cover)), products]:
            assert abs(sample.mean() - exact) <= 5 * sample.std() / years**0.5, cover


@pytest.mark.parametrize(("i", "name"), list(enumerate(SIZES)))
def test_every_size_and_cover_has_its_exact_moments(i, name):
    check_moments(lc.Portfolio(COUNTS[(i + 1) % 3], SIZES[name]), COVERS, 100_000, seed=i)


@pytest.mark.parametrize("count", [*COUNTS, lc.Poisson(0.3), lc.Binomial(3, 1)])
@pytest.mark.parametrize("covers", [COVERS[1:5], COVERS[5:6], [COVERS[3], COVERS[5]]])
def test_covers_that_need_only_some_claims(count, covers):
    check_moments(lc.Portfolio(count, SIZES["spliced"]), covers, 100_000, seed=1)


def test_years_longer_than_a_lot():
    check_moments(lc.Portfolio(lc.Poisson(70_000), SIZES["exponential"]), COVERS[7:9], 300, seed=2)


@pytest.mark.parametrize("count", [lc.Poisson(1e30), lc.NegativeBinomial(1e12, 1e23)])
def test_the_largest_claims_of_a_huge_year(count):
    book = lc.Portfolio(count, lc.Pareto(3))
    second = book.simulate(lc.NthLargest(2), 50_000, seed=3)
    assert stats.kstest(second, lambda x: book.rank_cdf(2, x)).pvalue > 1e-3
    assert abs(stats.spearmanr(second[1:], second[:-1]).statistic) < 0.02


def test_covers_share_their_claims():
    ceded, net, gross = BOOK.simulate([TOP, lc.Retained(TOP), lc.Total()], 5001, seed=1)
    assert_allclose(ceded + net, gross, 1e-13)
    assert len(np.unique(gross)) == 5001


@pytest.mark.parametrize(("cover", "years"), [(TOP, 600_000), (lc.Retained(TOP), 30_000)])
def test_a_seed_fixes_the_years_on_any_number_of_threads(cover, years):
    with lc.threads(1):
        expected = BOOK.simulate([cover], years, seed=7)
    for count in (2, 5):
        with lc.threads(count):
            assert_array_equal(BOOK.simulate([cover], years, seed=7), expected)
    assert not (BOOK.simulate([cover], years, seed=8) == expected).any()


def test_every_path_draws_the_same_years():
    expected = BOOK.simulate(COVERS, 1000, seed=1)
    for path in lc._kernels.PATHS:
        build = lc._kernels.load(path)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(lc._portfolio.questions, "core", build)
            assert_allclose(BOOK.simulate(COVERS, 1000, seed=1), expected, 1e-11, 1e-12)


def test_memory_beyond_the_output_is_bounded():
    tracemalloc.start()
    with lc.threads(2):
        size = BOOK.simulate([TOP, lc.Total()], 10**6, seed=1).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size + 4e6


def test_shapes():
    assert BOOK.simulate(TOP, 5).shape == (5,)
    assert BOOK.simulate([TOP, TOP], 0).shape == (2, 0)
    assert BOOK.simulate([], 4).shape == (0, 4)
    book = lc.Portfolio(lc.Poisson([0, 100]), BOOK.size)
    paid = book.simulate([lc.Largest([[0], [3]])], 9, seed=np.random.SeedSequence(4))
    assert_array_equal(paid[0, 1, 1], BOOK.simulate(TOP, 9, seed=4))
    assert np.count_nonzero(paid) == 9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([TOP], -1), "years must be"),
        (([TOP], 2.5), "years must be"),
        (([TOP] * 3, 10**9), "one call may give"),
        (([3], 5), "cover must be"),
        (([TOP], 5, -1), "seed must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        BOOK.simulate(*arguments)


def test_endless_work_is_refused():
    with pytest.raises(ValueError, match="limit is"):
        lc.Portfolio(lc.Poisson(1e15), BOOK.size).simulate(lc.Total(), 10)


@pytest.mark.parametrize(
    "count",
    [
        lc.Poisson(3),
        lc.Poisson(10),
        lc.Poisson(700),
        lc.NegativeBinomial(4, 60),
        lc.NegativeBinomial(4, 20),
        lc.NegativeBinomial(200, 900),
        lc.Binomial(50, 0.3),
        lc.Binomial(90, 0.4),
        lc.Binomial(900, 0.9),
    ],
    ids=repr,
)
def test_the_number_of_claims_has_its_law(count):
    drawn = lc.Portfolio(count, lc.Empirical([1])).simulate(lc.Total(), 200_000, seed=11)
    law = scipy_count(count)
    edges = np.unique(law.ppf(np.concatenate([[1e-4], np.linspace(0.002, 0.998, 60), [0.9999]])))
    expected = np.diff(law.cdf(edges), prepend=0, append=1) * drawn.size
    seen = np.bincount(np.searchsorted(edges, drawn), minlength=len(expected))
    assert stats.chisquare(seen, expected).pvalue > 1e-3


@pytest.mark.parametrize("case", reference("seeded_years.json"), ids=lambda case: case["call"])
def test_a_seed_gives_the_years_of_release_6acb113(case):
    paid = eval(case["call"], {"np": np, **vars(lc)})
    assert_allclose([*paid[:2], paid[-1], paid.sum()], case["first two, last and sum"], 1e-11)


def test_a_truncated_gamma_far_in_its_lower_tail():
    book = lc.Portfolio(lc.Binomial(1, 1), lc.Truncated(lc.Gamma(400, 1), 200))
    assert stats.kstest(book.simulate(lc.Total(), 20_000, seed=2), book.size.cdf).pvalue > 1e-3
