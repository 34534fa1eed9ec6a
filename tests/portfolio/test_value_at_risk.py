"""Values at risk, against formulas, enumeration, the whole distribution and simulation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, optimize, stats
from support import LISTINGS, all_years, needs_listings
from support.distributions import COVERS, LAYERED, exponential_order_sum, gamma_mixture, serves

import largeclaims as lc

R = lc.Retained
BOOK = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
NET = R(lc.Largest(3))


@pytest.mark.parametrize("level", [0.02, 0.5, 0.995, 1 - 1e-6])
@pytest.mark.parametrize(("t", "shape"), [(0.7, 0.4), (9, 2000), (40, 1), (2e4, 3)])
def test_totals_of_gamma_claims(core, t, shape, level):
    book = lc.Portfolio(lc.NegativeBinomial(t, 2 * t), lc.Gamma(shape, 1))
    exact = gamma_mixture(book.count, shape)
    amount = book.value_at_risk(lc.Total(), level)

    def cdf(x):
        return exact(np.array([x]))[0]

    assert serves(amount, cdf, lambda x: cdf(x) * (x > 0), level)
    k = np.arange(1, 2 * t + 200)
    beyond = k * shape * stats.gamma.sf(amount, k * shape + 1)
    beyond = (beyond - amount * stats.gamma.sf(amount, k * shape)) @ stats.nbinom.pmf(k, t, 0.5)
    expected = amount + beyond / (1 - level)
    assert book.tail_value_at_risk(lc.Total(), level) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("rtol", [1e-2, 1e-4, 1e-7])
@pytest.mark.parametrize("count", [lc.Poisson(4), lc.NegativeBinomial(3, 5), lc.Binomial(7, 1)])
def test_ranks_of_exponential_claims(count, rtol):
    book = lc.Portfolio(count, lc.Exponential(1))
    for cover, shares in [
        (lc.Largest(2), lambda j: j <= 2),
        (R(lc.Largest(2)), lambda j: j > 2),
        (R(lc.NthLargest(2)), lambda j: j != 2),
        (R(lc.Ecomor(2)), lambda j: (j > 2) + 2 * (j == 3)),
    ]:
        cdf = exponential_order_sum(count, shares)
        amount = optimize.brentq(lambda x, cdf=cdf: cdf(np.array([x]))[0] - 0.99, 0.1, 60)
        area = integrate.quad(lambda x, cdf=cdf: 1 - cdf(np.array([x]))[0], amount, amount + 35)[0]
        assert book.value_at_risk(cover, 0.99, rtol=rtol) == pytest.approx(amount, rel=rtol)
        average = book.tail_value_at_risk(cover, 0.99, rtol=rtol)
        assert average == pytest.approx(amount + area / 0.01, rel=rtol)


@pytest.mark.parametrize("alpha", [0.05, 0.6, 1.1, 30])
def test_the_largest_pareto_claim(alpha):
    book, levels = lc.Portfolio(lc.Poisson(10), lc.Pareto(alpha)), np.array([0.01, 0.995, 1 - 1e-8])
    amounts = book.value_at_risk(lc.Largest(1), levels)
    assert_allclose(-np.expm1(-10 * amounts**-alpha), 1 - levels, 1e-4)
    assert (book.tail_value_at_risk(lc.Largest(1)) == np.inf) == (alpha <= 1)


@pytest.mark.parametrize("cover", COVERS + LAYERED, ids=str)
@pytest.mark.parametrize("amounts", [[0.1, 0.1, 2.2, 6], [0, 2**0.5, 3**0.5, np.e, np.pi]])
def test_enumeration(cover, amounts):
    book = lc.Portfolio(lc.Binomial(8, 0.6), lc.Empirical(amounts))
    years, weights = all_years(book.count, amounts, 8)
    paid, levels = cover.apply(years), np.array([0.05, 0.4, 0.9, 0.995])
    order = np.argsort(paid)
    expected = paid[order][np.searchsorted(np.cumsum(weights[order]), levels)]
    assert_allclose(book.value_at_risk(cover, levels), expected, 1e-4, 1e-12)
    averages = expected + np.maximum(paid - expected[:, None], 0) @ weights / (1 - levels)
    assert_allclose(book.tail_value_at_risk(cover, levels), averages, 1e-4, 1e-12)


@pytest.mark.parametrize(
    "cover", [lc.Total(), lc.Largest(2), lc.Ecomor(2), R(lc.Ecomor(1)), *LAYERED], ids=str
)
def test_a_law_of_very_many_jumps(cover):
    """Three claims out of 80, with no common step: every year is listed here."""
    amounts = np.random.default_rng(0).lognormal(size=80)
    book = lc.Portfolio(lc.Binomial(3, 1), lc.Empirical(amounts))
    paid = np.sort(cover.apply(np.stack(np.meshgrid(*[amounts] * 3), axis=-1).reshape(-1, 3)))
    for level in (0.3, 0.9, 0.995):
        assert serves(
            book.value_at_risk(cover, level),
            lambda x: np.searchsorted(paid, x, "right") / paid.size,
            lambda x: np.searchsorted(paid, x, "left") / paid.size,
            level,
        )
        average = paid[round(level * paid.size) :].mean()
        assert book.tail_value_at_risk(cover, level) == pytest.approx(average, rel=1e-4)
    law = book.distribution(cover)
    x = np.append(paid[::170] - 1e-9, paid[::170] + 1e-9)
    assert abs(law.cdf(x) - np.searchsorted(paid, x) / paid.size).max() <= law.error < 0.01


def check_by_simulation(book, cover, years):
    paid, amount = book.simulate(cover, years, seed=1), book.value_at_risk(cover)
    doubt = 4.5 * (0.005 / years) ** 0.5
    assert serves(
        amount, lambda x: np.mean(paid <= x), lambda x: np.mean(paid < x), 0.995, 1e-4, doubt
    )


@pytest.mark.parametrize(
    ("book", "cover"),
    [
        (
            lc.Portfolio(lc.NegativeBinomial(2.9, 7.61), lc.Weibull(1.12, 100)),
            R(lc.Largest(3, attachment=150, limit=600)),
        ),
        (lc.Portfolio(lc.Poisson(6.5), lc.Capped(lc.Pareto(4.95), 1.2)), lc.Ecomor(3)),
        (lc.Portfolio(lc.Poisson(20), lc.Capped(lc.Pareto(1.5), np.pi**2)), lc.Ecomor(3)),
        (lc.Portfolio(lc.Poisson(11), lc.Pareto(0.5)), lc.Largest(3)),
        (
            lc.Portfolio(lc.NegativeBinomial(33, 58), lc.Pareto(3.5, 0.53)),
            R(lc.Largest(39, attachment=0.76, limit=0.48)),
        ),
        (lc.Portfolio(lc.Poisson(1e3), lc.LogNormal(0, 0.6)), R(lc.Largest(1000))),
        (
            lc.Portfolio(lc.Poisson(3), lc.Weibull(2.3, 6.7)),
            R(lc.Largest(3, attachment=np.pi, limit=np.e**2)),
        ),
    ],
    ids=str,
)
def test_hard_models(book, cover):
    check_by_simulation(book, cover, 20_000 if book.count.mean > 100 else 400_000)
    law = book.distribution(cover)
    assert law.error <= 1e-5
    for level in (0.6, 0.995):
        amount = book.value_at_risk(cover, level)
        assert serves(amount, law.cdf, lambda x: law.cdf(x - 1e-9), level, doubt=law.error)


@needs_listings
@pytest.mark.parametrize(
    "path",
    sorted([*LISTINGS.glob("*.csv"), *LISTINGS.glob("listings/*.csv")]),
    ids=lambda p: p.stem,
)
def test_the_default_fit_of_each_real_listing(path):
    claims = lc.read_claims(path)
    book, years = lc.fit(claims).portfolio, claims.period[1] - claims.period[0] + 1
    attachment = np.sort(claims.amounts)[-min(2 * years, len(claims) // 2)]
    for cover in (
        lc.Largest(3),
        lc.Ecomor(3),
        lc.ExcessOfLoss(attachment=attachment, limit=attachment),
    ):
        check_by_simulation(book, cover, 100_000)
        check_by_simulation(book, R(cover), int(min(100_000, 2e7 / book.count.mean)) + 1_000)


def test_very_many_atoms_under_a_wide_count():
    """They are the quantiles of an exponential law, so close together as to stand for it."""
    count, size = lc.NegativeBinomial(30, 1200), lc.Exponential(1)
    body = lc.Empirical(size.ppf((np.arange(40_000) + 0.5) / 40_000 * size.cdf(2)))
    atoms = lc.Portfolio(count, lc.Spliced(body, lc.Exponential(1, 2), size.sf(2)))
    for cover in (lc.Largest(3), NET):
        expected = lc.Portfolio(count, size).value_at_risk(cover, [0.5, 0.995], rtol=1e-6)
        assert_allclose(atoms.value_at_risk(cover, [0.5, 0.995]), expected, 2e-5)


def test_a_layer_that_countless_claims_exhaust():
    book = lc.Portfolio(lc.NegativeBinomial(1e8, 4e16), lc.LogNormal(0, 1.4))
    assert book.value_at_risk(lc.Largest(2, attachment=8, limit=6.5), 0.5) == 13


def test_the_multiples_of_a_limit_are_exact():
    size = lc.Spliced(
        lc.Empirical(np.random.default_rng(0).uniform(1, 9, 90)), lc.Pareto(1, 9), 0.5
    )
    book, layer = lc.Portfolio(lc.Poisson(0.4), size), lc.ExcessOfLoss(attachment=7, limit=2.5)
    assert book.value_at_risk(layer, [0.5, 0.9, 0.99]).tolist() == pytest.approx([0, 2.5, 5], 1e-14)


def test_the_ends():
    assert BOOK.value_at_risk(NET, [0, 1]).tolist() == [0, np.inf]
    assert BOOK.tail_value_at_risk(NET, [0, 1]).tolist() == [BOOK.mean(NET), np.inf]
    capped = lc.Largest(2, limit=7)
    for measure in (BOOK.value_at_risk, BOOK.tail_value_at_risk):
        assert measure(capped, [0.995, 1 - 1e-13, 1]).tolist() == [14, 14, 14]
        assert measure(lc.Largest(0)) == 0
        assert measure(NET, np.empty((0, 2))).shape == (0, 2)
    rare = lc.Portfolio(lc.Poisson(0.001), BOOK.size)
    assert rare.value_at_risk(lc.Total()) == 0
    assert rare.tail_value_at_risk(lc.Total()) == pytest.approx(0.0018 / 0.005)


@pytest.mark.parametrize("name", ["value_at_risk", "tail_value_at_risk"])
def test_every_parameter_broadcasts_and_threads_change_nothing(name):
    t, alpha, n, level = np.ix_([5, 60], [1.5, 3], [0, 1, 3], [0.5, 0.995])
    measure = getattr(lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), name)
    with lc.threads(3):
        grid = measure(R(lc.Largest(n)), level)
    for i, j, k, m in np.ndindex(grid.shape):
        book = lc.Portfolio(lc.Poisson(t.flat[i]), lc.Pareto(alpha.flat[j]))
        one = getattr(book, name)(R(lc.Largest(n.flat[k])), level.flat[m])
        assert type(one) is float
        assert one == grid[i, j, k, m]
    with lc.threads(1):
        assert_array_equal(measure(R(lc.Largest(n)), level), grid)


def test_an_element_that_fails_is_named():
    """The levels' axis comes first here, and the core takes it last."""
    book = lc.Portfolio(lc.Poisson([7, 8, 9]), lc.Pareto(2))
    cover = lc.Ranked([[1, 1], [1, 0.5], [1, 1]])
    with pytest.raises(ValueError, match=r"use Portfolio.simulate \(at Poisson\(mean=8"):
        book.value_at_risk(cover, [[0.9], [0.99]])
    with pytest.raises(lc.ToleranceError, match=r"level 0.99999999999999 .*Poisson\(mean=7"):
        book.value_at_risk(NET, [[0.9], [1 - 1e-14]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"level": 99.5}, "level must be a probability"),
        ({"level": [0.5, np.nan]}, "level must be a probability"),
        ({"rtol": 0}, "rtol must be from 1e-08 to 0.1"),
        ({"rtol": [1e-3, 1e-4]}, "rtol must be"),
        ({"cover": 3}, "cover must be a cover"),
        ({"cover": lc.Largest([1, 2]), "level": [0.9, 0.95, 0.99]}, "level"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        BOOK.value_at_risk(**{"cover": NET} | arguments)


@pytest.mark.parametrize("level", [1 - 1e-8, 1 - 2e-9, 1 - 1e-11])
def test_a_far_level_under_a_heavy_tail_is_right_or_refused(level):
    book = lc.Portfolio(lc.Poisson(3), lc.Pareto(0.05))
    try:
        amount = book.value_at_risk(lc.Largest(1), level)
    except lc.ToleranceError:
        assert level > 1 - 1e-8
    else:
        assert amount**-0.05 == pytest.approx(-np.log(level) / 3, rel=2e-4, abs=0)


@pytest.mark.parametrize(
    "size", [lc.Pareto(2.15), lc.Pareto(227), lc.Capped(lc.Pareto(0.4), 3.7)], ids=str
)
def test_a_wide_count_ripples_only_in_its_short_years(size):
    """So the far amounts have a small error, which a value at risk there needs."""
    book = lc.Portfolio(lc.NegativeBinomial(900, 4e6), size)
    amount = book.value_at_risk(NET)
    paid = book.simulate(NET, 20_000, seed=1)
    assert np.mean(paid > amount) == pytest.approx(0.005, abs=0.002)


def test_a_narrow_law_of_a_million_claims():
    """A coarse lattice puts the amount far too high, and must not widen the window for that."""
    book = lc.Portfolio(lc.Binomial(1_550_001, 1), lc.GeneralizedPareto(-0.15, 1, 0))
    net, level = R(lc.ExcessOfLoss(attachment=4.05)), 1 - 1e-6
    expected = stats.norm.ppf(level, book.mean(net), book.std(net))
    assert book.value_at_risk(net, level) == pytest.approx(expected, rel=1.2e-4)


@pytest.mark.parametrize("t", [1e12, 1e19, 1e22, 1e26, 1e30, 1e100])
def test_too_many_claims_for_the_doubles_end_in_a_figure_or_a_refusal(t):
    try:
        amount = lc.Portfolio(lc.Poisson(t), lc.Empirical([1, 2])).value_at_risk(lc.Total())
    except lc.ToleranceError:
        assert t > 1e19
    else:
        assert amount == pytest.approx(1.5 * t, rel=1e-4)


@pytest.mark.parametrize(("t", "error"), [(1e13, 1e-4), (1e15, 1e-4), (1e19, 1e-2)])
def test_claims_that_are_tiny_beside_their_total_still_add_up(t, error):
    book = lc.Portfolio(lc.Poisson(t), lc.Empirical([1, 2]))
    law, z = book.distribution(lc.Total()), np.array([-1, 0, 1])
    found = law.cdf(1.5 * t + z * np.sqrt(2.5 * t))
    assert found == pytest.approx(stats.norm.cdf(z), abs=law.error + t**-0.5)
    assert law.error < error


def test_paying_nothing_of_a_tail_whose_index_underflows():
    book = lc.Portfolio(lc.Poisson(2), lc.Burr(1e-300, 1e-300, 2))
    assert book.distribution(R(lc.Total())).sf(1) == 0


def test_nothing_lies_above_the_most_that_can_be_paid():
    law = lc.Portfolio(lc.Poisson(5), lc.Pareto(1.5)).distribution(lc.Largest(1, limit=10))
    assert (law.tvar(0.99997), law.stop_loss(10)) == (10, 0)
