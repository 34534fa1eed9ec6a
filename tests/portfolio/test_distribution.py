"""The distribution's values, and the honesty of its error bound."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import COUNTS, SIZES, all_years, build, reference, scipy_count
from support.distributions import (
    COVERS,
    LAYERED,
    exponential_order_sum,
    gamma_mixture,
    probes,
)
from support.draws import Draws

import largeclaims as lc

R = lc.Retained


def check_bound(book, cover, exact, tol):
    law = book.distribution(cover, tol)
    x = probes(law)
    assert abs(law.cdf(x) - exact(x)).max() <= law.error <= tol


@pytest.mark.parametrize("case", reference("distributions.json"), ids=lambda case: case["cover"])
def test_reference_distributions(core, case):
    book = lc.Portfolio(lc.Poisson(case["t"]), build(*case["size"]))
    top = lc.Largest(case["n"])
    cover = {"Largest": top, "Retained": R(top), "Ecomor": lc.Ecomor(case["n"])}[case["cover"]]
    law = book.distribution(cover)
    assert law.error <= 1e-6
    assert_allclose(law.cdf(case["x"]), case["cdf"], 0, law.error + case["error"])


def test_schaller_and_temnovs_quantile():
    book = lc.Portfolio(lc.Poisson(18), lc.GeneralizedPareto(1, 12000, 7000))
    gross = book.distribution(lc.Total())
    assert gross.ppf(0.9) == pytest.approx(3_132_643, rel=1e-4)
    assert gross.tvar(0.9) == np.inf


@pytest.mark.parametrize("seed", range(24))
def test_the_bound_holds_for_totals_of_gamma_claims(seed):
    random = np.random.default_rng(seed)
    t, shape = np.exp(random.uniform(np.log([0.1, 0.3]), np.log([3000, 3000])))
    count = [lc.Poisson(t), lc.NegativeBinomial(t, 3 * t), lc.Binomial(int(2 * t) + 1, 0.5)][
        seed % 3
    ]
    book = lc.Portfolio(count, lc.Gamma(shape, 1))
    check_bound(book, lc.Total(), gamma_mixture(count, shape), 10.0 ** -(4 + seed % 4))


@pytest.mark.parametrize("t", [0.1, 2.0, 9.0, 300.0])
@pytest.mark.parametrize("threshold", [0.0, 1.3, 30.0])
def test_the_bound_holds_where_the_density_jumps(t, threshold):
    book = lc.Portfolio(lc.Poisson(t), lc.Exponential(1, threshold))
    check_bound(book, lc.Total(), gamma_mixture(book.count, 1, threshold), 1e-6)


@pytest.mark.parametrize("count", [*COUNTS, lc.Poisson(0.4), lc.Poisson(1e3)])
@pytest.mark.parametrize("n", [1, 2, 6, 1000])
def test_the_bound_holds_for_ecomor_of_exponential_claims(count, n):
    """Without memory, each of the n excesses is a fresh claim."""
    book = lc.Portfolio(count, lc.Exponential(1))
    check_bound(book, lc.Ecomor(n), gamma_mixture(count, 1, most=n), 1e-6)


@pytest.mark.parametrize(
    "count", [lc.Poisson(0.5), lc.Poisson(4), lc.NegativeBinomial(3, 5), lc.Binomial(7, 1)]
)
@pytest.mark.parametrize("n", [1, 2, 4])
@pytest.mark.parametrize("tol", [1e-4, 1e-7])
def test_the_bound_holds_for_ranks_of_exponential_claims(count, n, tol):
    book = lc.Portfolio(count, lc.Exponential(1))
    for cover, shares in [
        (lc.Largest(n), lambda j: j <= n),
        (R(lc.Largest(n)), lambda j: j > n),
        (R(lc.NthLargest(n)), lambda j: j != n),
        (R(lc.Ecomor(n)), lambda j: (j > n) + n * (j == n + 1)),
    ]:
        check_bound(book, cover, exponential_order_sum(count, shares), tol)


@pytest.mark.parametrize("seed", range(40))
def test_a_coarse_bound_covers_the_gap_to_a_fine_result(seed):
    random = np.random.default_rng(seed)
    t, alpha = np.exp(random.uniform(np.log([0.1, 0.5]), np.log([1e6 if seed % 2 else 30, 40])))
    count = lc.Poisson(t) if seed % 3 else lc.NegativeBinomial(t, 2 * t)
    size = lc.Pareto(alpha) if seed % 5 else list(SIZES.values())[seed // 5 + 4]
    book, cover = lc.Portfolio(count, size), COVERS[random.integers(len(COVERS))]
    coarse, fine = book.distribution(cover, 1e-4), book.distribution(cover, 1e-6)
    x = np.sort(np.append(probes(coarse), probes(fine)))
    assert abs(coarse.cdf(x) - fine.cdf(x)).max() <= coarse.error + fine.error
    assert (np.diff(fine.cdf(x)) >= 0).all()
    assert (fine.pdf(x) >= 0).all()
    assert 0 <= fine.cdf(0) <= fine.cdf(x[-1]) <= 1


@pytest.mark.parametrize(
    ("count", "most"),
    [(lc.Binomial(8, 0.6), 8), (lc.Binomial(5, 1.0), 5), (lc.NegativeBinomial(1.5, 1.9), 34)],
)
@pytest.mark.parametrize("amounts", [[0.1, 0.1, 2.2, 6], [0, np.sqrt(2), np.sqrt(2), np.pi]])
def test_enumeration_with_ties(count, most, amounts):
    covers = COVERS + LAYERED
    years, weights = all_years(count, amounts, most)
    book = lc.Portfolio(count, lc.Empirical(amounts))
    for cover in covers:
        paid, law = cover.apply(years), book.distribution(cover)
        x = np.unique(paid.clip(0))[:300]
        x = np.concatenate([x, x - 1e-6, x + 0.04])
        expected = (paid <= x[:, None] + 1e-10) @ weights
        assert abs(law.cdf(x) - expected).max() <= law.error + 1e-12, cover
        assert law.atom == pytest.approx(weights[paid < 1e-10].sum(), abs=1e-12)


@pytest.mark.parametrize("count", [lc.Poisson(400), lc.NegativeBinomial(60, 150)], ids=str)
def test_many_claims_on_a_lattice(count):
    """Of two sizes, the larger ones are a binomial share. The cover takes two of those."""
    law = lc.Portfolio(count, lc.Empirical([0.3, 1.1])).distribution(R(lc.Largest(2)))
    claims, large = np.ogrid[:700, :450]
    chances = scipy_count(count).pmf(claims) * stats.binom.pmf(large, claims, 0.5)
    tenths = 3 * np.maximum(claims - np.maximum(large, 2), 0) + 11 * np.maximum(large - 2, 0)
    expected = np.cumsum(np.bincount(tenths.ravel(), chances.ravel()))
    for offset in (0, 0.099):
        assert abs(law.cdf(np.arange(len(expected)) / 10 + offset) - expected).max() <= law.error
    assert law.error <= 1e-6


@pytest.mark.parametrize(
    ("book", "cover", "tol"),
    [
        # ripples from the years with few claims, and with one left out
        (lc.Portfolio(lc.NegativeBinomial(15.86, 25.9), lc.Pareto(2.42)), R(lc.Largest(2)), 1e-2),
        (lc.Portfolio(lc.Poisson(21.68), lc.Pareto(4.7)), R(lc.NthLargest(2)), 1e-4),
        # and under a wide count, whose likeliest years have few claims
        (lc.Portfolio(lc.NegativeBinomial(333, 138423), lc.Gamma(7085, 1)), lc.Total(), 1e-3),
        (lc.Portfolio(lc.NegativeBinomial(376, 159127), lc.Pareto(35.8)), lc.Total(), 1e-3),
        # a lattice far coarser than the claims ranks them wrongly at every level
        (lc.Portfolio(lc.Poisson(100), lc.Pareto(0.9)), lc.Largest(3), 1e-5),
        (
            lc.Portfolio(lc.Poisson(6.8), lc.GeneralizedPareto(0.88, 1, 0.62)),
            R(lc.Largest(5, attachment=1.4, limit=6.5)),
            1e-5,
        ),
        # claims are rounded past their cap by as much at several levels
        (
            lc.Portfolio(lc.NegativeBinomial(28.88, 416), lc.Capped(lc.Pareto(1.711), 1.5)),
            R(lc.Largest(1)),
            3e-5,
        ),
        (lc.Portfolio(lc.NegativeBinomial(61.1, 8037), lc.Pareto(6.69)), R(lc.Largest(2)), 1e-2),
        # an atom just above a window is not on the lattice of those within it
        (
            lc.Portfolio(
                lc.Poisson(0.2),
                lc.Mixture([lc.LogNormal(0, 0.028), lc.Empirical([2, 3, 5])], [0.7, 0.3]),
            ),
            R(lc.Largest(1, attachment=1, limit=0.24)),
            3e-4,
        ),
        # an ECOMOR's pivots end in a wide gap between atoms
        (
            lc.Portfolio(
                lc.NegativeBinomial(0.5, 2),
                lc.Empirical([*np.random.default_rng(0).uniform(0.3, 10, 38), 88.9]),
            ),
            lc.Ecomor(3),
            3e-4,
        ),
        # a smooth window meets one of exact jumps
        (
            lc.Portfolio(lc.Binomial(131186, 0.9), lc.Empirical([3, 2, 2, 2, 2, 2])),
            R(lc.ExcessOfLoss(attachment=0, limit=1.8)),
            3e-4,
        ),
    ],
    ids=str,
)
def test_errors_that_two_levels_share(book, cover, tol):
    coarse, fine = book.distribution(cover, tol), book.distribution(cover, 1e-6)
    x = np.append(probes(coarse), probes(fine) * (1 - 1e-9))
    assert abs(coarse.cdf(x) - fine.cdf(x)).max() <= coarse.error + fine.error


def whole_total(count, amounts, points):
    """The distribution function at 0, 1, 2 and so on, for whole amounts."""
    claim = np.fft.rfft(np.bincount(amounts, minlength=points) / len(amounts))
    year = (
        np.exp(count.mean * (claim - 1)) if isinstance(count, lc.Poisson) else claim**count.trials
    )
    return np.cumsum(np.fft.irfft(year))


@pytest.mark.parametrize(("count", "odd"), [(lc.Poisson(20), 1), (lc.Binomial(60, 1), np.pi / 100)])
def test_the_jumps_of_round_amounts_beside_an_odd_one(count, odd):
    thousands = np.random.default_rng(1).lognormal(np.log(400), 0.7, 400).astype(int)
    amounts = 1000.0 * thousands + odd * (np.arange(400) == 0)
    law = lc.Portfolio(count, lc.Empirical(amounts)).distribution(lc.Total())
    expected = whole_total(count, thousands, 2**17)
    for offset in (20, 999):
        assert abs(law.cdf(1000.0 * np.arange(2**17) + offset) - expected).max() <= law.error
    assert law.error < 3e-4


def test_whole_amounts_whose_jumps_take_more_than_the_usual_work():
    amounts = np.random.default_rng(1).lognormal(np.log(1000), 0.5, 30).astype(int)
    law = lc.Portfolio(lc.Poisson(2000), lc.Empirical(amounts)).distribution(lc.Total(), 1e-6)
    expected = whole_total(lc.Poisson(2000), amounts, 2**22)[::11]
    assert abs(law.cdf(np.arange(0, 2**22, 11)) - expected).max() <= law.error


def test_the_jumps_of_a_million_equal_claims():
    law = lc.Portfolio(lc.Poisson(1e6), lc.Empirical([2.5])).distribution(R(lc.Largest(1000)))
    k = np.arange(996_000, 1_004_000, 7)
    for offset in (0, 2.4):
        assert_allclose(law.cdf(2.5 * (k - 1000) + offset), stats.poisson.cdf(k, 1e6), 0, law.error)


@pytest.mark.parametrize(("i", "name"), list(enumerate(SIZES)))
def test_every_size_against_simulation_and_the_exact_moments(i, name):
    years = 100_000
    for j in range(3):
        book = lc.Portfolio(COUNTS[j], SIZES[name])
        cover = COVERS[(i + 4 * j) % len(COVERS)]
        law, paid = book.distribution(cover, 1e-5), book.simulate(cover, years, seed=i)
        x = np.quantile(paid, np.linspace(0.002, 0.998, 150)) + 1e-9
        observed = np.searchsorted(np.sort(paid), x) / years
        assert abs(law.cdf(x) - observed).max() < 2.2 / years**0.5, cover
        top = law.ppf(0.998)
        x = (np.arange(200_000) + 0.5) / 200_000 * top
        capped = np.minimum(paid, top)
        assert law.mean() - law.stop_loss(top) == pytest.approx(
            law.sf(x).mean() * top, abs=1e-5 * top
        )
        assert abs(law.mean() - law.stop_loss(top) - capped.mean()) < 5 * capped.std() / years**0.5


@pytest.mark.parametrize(
    ("t", "cover"),
    [
        (1e6, lc.Total()),
        (1e6, R(lc.Largest(1000))),
        (1e6, R(lc.Ecomor(1000))),
        (1e6, lc.Largest(1000)),
        (1e6, lc.Ecomor(1000)),
        (1e3, R(lc.Largest(1000))),
        (1e3, lc.Largest(1000)),
        (60, R(lc.Largest(4, attachment=3, limit=4))),
    ],
    ids=str,
)
def test_the_table_has_the_exact_moments_at_the_ends_of_the_range(t, cover):
    law = lc.Portfolio(lc.Poisson(t), lc.LogNormal(0, 0.6)).distribution(cover, 1e-7)
    p = stats.norm.cdf(np.linspace(-5, 5, 20_001))
    x = law._invert((p[1:] + p[:-1]) / 2)
    assert x @ np.diff(p) / (p[-1] - p[0]) == pytest.approx(law.mean(), abs=1e-4 * law.std())
    assert (x - law.mean()) ** 2 @ np.diff(p) == pytest.approx(law.var(), rel=1e-3)


@pytest.mark.parametrize("t", [0.1, 50, 1e6])
@pytest.mark.parametrize(
    "cover", [lc.Total(), lc.Largest(3), lc.Ecomor(2), R(lc.Largest(1))], ids=str
)
def test_a_tail_without_a_mean(t, cover):
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(0.5))
    law = book.distribution(cover)
    # At t = 1e6 the 300 largest claims make the total, to 1 part in 300.
    stand_in = {lc.Total(): lc.Largest(300), R(lc.Largest(1)): lc.Ranked([0] + [1] * 299)}
    paid = book.simulate(stand_in.get(cover, cover) if t > 300 else cover, 40_000, seed=1)
    x = np.quantile(paid, [0.1, 0.5, 0.91, 0.95, 0.999])
    assert_allclose(law.cdf(x), (paid[:, None] <= x).mean(axis=0), 0, 0.01)
    assert law.mean() == law.tvar(0.5) == np.inf


@pytest.mark.parametrize("cover", LAYERED, ids=str)
@pytest.mark.parametrize("name", ["exponential", "spliced"])
def test_what_a_layer_of_the_largest_of_few_claims_leaves(cover, name):
    book, years = lc.Portfolio(lc.NegativeBinomial(2.5, 3), SIZES[name]), 10**6
    law, paid = book.distribution(cover), np.sort(book.simulate(cover, years, seed=1))
    x = paid[::1000] + 1e-9
    assert abs(law.cdf(x) - np.searchsorted(paid, x) / years).max() < 2 / years**0.5
    area = law._table[-1]  # between the table and 1
    assert area == pytest.approx(law.mean(), abs=law.error * law._top)


def test_a_cover_that_is_surely_exhausted():
    law = lc.Portfolio(lc.Poisson(1e4), lc.Empirical([1, np.pi])).distribution(lc.Largest(6))
    assert law.cdf([6 * np.pi - 1e-9, 6 * np.pi]) == pytest.approx([0, 1], abs=1e-9)


def test_the_largest_of_many_bounded_claims():
    """Their gaps below the top are the arrivals of a Poisson process: 2 E1 + E2 in all."""
    law = lc.Portfolio(lc.Poisson(1e5), stats.uniform(0, 1)).distribution(lc.Largest(2))
    gap = np.linspace(0, 30, 500)
    assert_allclose(law.cdf(2 - gap / 1e5), 2 * np.exp(-gap / 2) - np.exp(-gap), 0, law.error)


def test_threads_change_nothing():
    book, results = lc.Portfolio(lc.Poisson(6), lc.Pareto(2.5)), []
    for count in (1, 3):
        with lc.threads(count):
            results.append(book.distribution(R(lc.Largest(2)), 1e-7).cdf(np.linspace(0, 30, 999)))
    assert_array_equal(*results)


@pytest.mark.parametrize(
    ("trials", "steps"),
    [(68, [6, 275, 2780, 4695]), (26, [2, 197, 893, 4175]), (39, [3, 20, 257, 1211, 2554])],
)
def test_a_sum_of_few_atoms_jumps_even_far_out(trials, steps):
    claim = np.zeros(2**19)
    claim[0], claim[steps] = 0.1, 0.9 / len(steps)
    right = np.fft.irfft(np.fft.rfft(claim) ** trials).cumsum()
    law = lc.Portfolio(lc.Binomial(trials, 0.9), lc.Empirical(steps)).distribution(lc.Total())
    assert abs(law.cdf(np.arange(claim.size)) - right).max() <= law.error <= 1e-6


@pytest.mark.parametrize("tol", [5e-4, 3e-4])
def test_a_coarse_tolerance_is_reached_where_a_finer_one_is(tol):
    draws = Draws(22)
    book = lc.Portfolio(draws.count(), draws.size())
    cover = draws.cover(book.size)
    coarse, fine = book.distribution(cover, tol), book.distribution(cover)
    x = np.linspace(0, 12, 500)
    assert coarse.cdf(x) == pytest.approx(fine.cdf(x), abs=coarse.error + fine.error)


@pytest.mark.parametrize("t", [1e14, 1e16, 1e19, 1e21])
def test_a_huge_total_is_within_its_error_at_every_amount(t):
    law = lc.Portfolio(lc.Poisson(t), lc.Empirical([1, 2])).distribution(lc.Total())
    x = 1.5 * t + np.linspace(-5, 5, 4001) * np.sqrt(2.5 * t)
    right = stats.norm.cdf(x, 1.5 * t, np.sqrt(2.5 * t))
    assert abs(law.cdf(x) - right).max() <= law.error + t**-0.5


@pytest.mark.parametrize(("attachment", "limit"), [(2, 3), (1.5, 10)])
def test_a_layers_retention_on_few_observed_claims(attachment, limit):
    """The attachment is one heavy atom among many light ones."""
    amounts = 1 + np.random.default_rng(0).pareto(1.5, 150)
    size = lc.Spliced(lc.Empirical(amounts), lc.Pareto(2, 1.01 * amounts.max()), 0.1)
    book = lc.Portfolio(lc.Poisson(1.7), size)
    net = lc.Retained(lc.ExcessOfLoss(attachment=attachment, limit=limit))
    law, paid = book.distribution(net), np.sort(book.simulate(net, 4_000_000, seed=1))
    x = np.outer(np.append(paid[::2000], attachment * np.arange(6)), [1 - 1e-9, 1 + 1e-9]).ravel()
    assert law.error < 1e-2
    assert abs(law.cdf(x) - np.searchsorted(paid, x, "right") / paid.size).max() < law.error + 1e-3
