"""The exact figures of treaties and programmes, against other methods."""

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats
from support import build, reference
from support.treaty_oracle import Listed, distortion, gamma_total_sf, layer_treaty_moment

import largeclaims as lc

R, T = lc.Retained, lc.Treaty
PH = "proportional_hazards"


def layer(limit, attachment):
    return lc.ExcessOfLoss(attachment=attachment, limit=limit)


def terms(cover, deductible, limit=np.inf):
    return T(cover, aggregate_deductible=deductible, aggregate_limit=limit)


def close(right, rel=1e-6):
    return pytest.approx(right, rel=rel, abs=0)


MATA = lc.Portfolio(lc.Poisson(10), lc.GeneralizedPareto(1 / 3, 10 / 3))
AMMETER = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))


def test_the_reference_table(core):
    for case in reference("treaties.json"):
        book = lc.Portfolio(build(*case["count"]), build(*case["size"]))
        treaty = T(build(*case["cover"]), **case["terms"])
        assert book.initial_premium(treaty) == close(case["initial_premium"])
        total = book.initial_premium(treaty) + book.reinstatement_premium(treaty)
        assert total == close(book.mean(treaty))
        if loaded := case.get(PH):
            assert book.premium(treaty, PH, loaded["loading"]) == close(loaded["premium"])


TOWER = layer(2, 1) + 0.5 * layer(4, 5)
REINSTATED = T(layer(3, 2), share=0.8, aggregate_deductible=1, reinstatements=[1, 0.5])
ONE_LAW = [
    REINSTATED,
    terms(lc.Largest(2), 3, 9),
    terms(lc.Largest(2, attachment=2, limit=4), 1),
    terms(lc.Ecomor(2), 0, 6),
    terms(lc.NthLargest(2), 2, 4),
    terms(R(lc.Largest(1)), 5),
    terms(R(lc.Ecomor(1)), 4, 10),
    terms(R(lc.Largest(2, attachment=2, limit=3)), 6, 10),
    terms(TOWER, 1, 5),
    terms(R(TOWER), 8),
    R(TOWER),
    TOWER,
    0.5 * lc.Ecomor(2),
    lc.NthLargest(1) + lc.NthLargest(2),
    R(lc.Largest(2, limit=3) + lc.Largest(2, attachment=3, limit=2)),
    terms(terms(lc.Total(), 5, 20), 3, 6),
    terms(lc.Total(), 5, 5) + 0.5 * terms(lc.Total(), 15),
    R(terms(lc.Total(), 10, 8)),
    R(lc.Largest(1) + terms(R(lc.Largest(1)), 6)),
]


@pytest.fixture(
    scope="module",
    params=[lc.Poisson(2), lc.NegativeBinomial(2, 2.4), lc.Binomial(7, 0.4)],
    ids=str,
)
def listed(request):
    return Listed(request.param, [1.5, 4, 7.3], [0.5, 0.3, 0.2], 30)


@pytest.mark.parametrize("cover", ONE_LAW, ids=str)
def test_every_figure_of_one_law_against_every_year(listed, cover):
    book, variance = listed.book, listed.moment(cover, cover)
    assert book.mean(cover) == close(listed.mean(cover))
    assert book.var(cover) == close(variance)
    skewness = listed.moment(cover, cover, cover) / variance**1.5
    assert book.skewness(cover) == pytest.approx(skewness, abs=1e-5)
    for principle in (PH, "wang"):
        right = listed.distorted(cover, distortion(principle, 0.3))
        assert book.premium(cover, principle, 0.3) == close(right)

    (paid, above), law = listed.law(cover), book.distribution(cover)
    assert law.error <= 1e-6
    assert abs(law.sf(paid + 1e-9) - above).max() <= law.error + 1e-12
    assert law.atom == pytest.approx((paid[0] == 0) * (1 - above[0]), abs=1e-6)
    for level in (0.6, 0.99):
        edge = paid[np.argmax(above <= 1 - level)]
        beyond = edge + np.diff(paid) @ (above[:-1] * (paid[:-1] >= edge)) / (1 - level)
        assert [book.value_at_risk(cover, level), law.ppf(level)] == close([edge] * 2, 1e-4)
        assert [book.tail_value_at_risk(cover, level), law.tvar(level)] == close([beyond] * 2, 1e-4)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (REINSTATED, lc.Total()),
        (REINSTATED, R(REINSTATED)),
        (R(REINSTATED), R(REINSTATED)),
        (R(REINSTATED + 0.3 * layer(2, 5)), lc.Total()),
        (R(terms(layer(np.inf, 2), 4)), R(terms(layer(np.inf, 2), 4))),
        (terms(layer(np.inf, 2), 4), TOWER),
        (terms(lc.Total(), 10), layer(3, 2)),
        (terms(lc.Largest(2), 3, 9), lc.Largest(2)),
        (terms(lc.Largest(2), 3, 9), terms(lc.Largest(2), 8)),
        (0.5 * lc.Largest(2) + layer(1, 3), R(0.2 * lc.Ecomor(1) + 0.5 * TOWER)),
    ],
    ids=str,
)
def test_covariances_against_every_year(listed, a, b):
    assert listed.book.cov(a, b) == close(listed.moment(a, b))
    scale = (listed.moment(a, a) * listed.moment(b, b)) ** 0.5
    assert listed.book.corr(a, b) == close(listed.moment(a, b) / scale)


def test_a_sum_without_annual_terms_has_all_its_moments_in_full(listed):
    cover = 0.5 * lc.Largest(2, attachment=2) + TOWER + 0.2 * lc.Ecomor(1)
    variance = listed.moment(cover, cover)
    assert listed.book.var(cover) == close(variance, 1e-9)
    assert listed.book.skewness(cover) == close(listed.moment(*[cover] * 3) / variance**1.5, 1e-9)


TWO_LAWS = T(layer(2, 1), reinstatements=[1]) + T(layer(4, 3), reinstatements=[0.5])


def test_the_mean_of_any_sum_or_retention(listed):
    for cover in TWO_LAWS, R(TWO_LAWS), R(terms(lc.Largest(2), 3) + terms(lc.NthLargest(3), 0, 2)):
        assert listed.book.mean(cover) == close(listed.mean(cover))


def test_the_parts_of_a_programme_have_their_own_initial_premiums(listed):
    book, parts = listed.book, [REINSTATED, T(layer(4, 5), reinstatements=[2])]
    rates = [listed.chances @ part.reinstatement_premium(listed.years) for part in parts]
    premiums = [listed.mean(part) / (1 + rate) for part, rate in zip(parts, rates, strict=True)]
    programme = parts[0] + 0.5 * parts[1] + lc.NthLargest(3)
    right = premiums[0] + 0.5 * premiums[1] + listed.mean(lc.NthLargest(3))
    assert book.initial_premium(programme) == close(right)
    assert book.reinstatement_premium(programme) == close(listed.mean(programme) - right)
    with pytest.raises(ValueError, match="annual terms over paid reinstatements"):
        book.initial_premium(T(programme, aggregate_limit=5))


@pytest.mark.parametrize(
    ("question", "covers"),
    [
        ("var", [TWO_LAWS]),
        ("value_at_risk", [R(REINSTATED)]),
        ("distribution", [R(REINSTATED)]),
        ("skewness", [REINSTATED + layer(2, 5)]),
        ("mean", [terms(R(REINSTATED), 10)]),
        ("mean", [terms(lc.Ranked([1, 0.5]), 1)]),
        ("corr", [terms(lc.Largest(2), 3), lc.Total()]),
    ],
)
def test_what_needs_a_joint_law_points_to_simulation(question, covers):
    with pytest.raises(ValueError, match=r"use Portfolio\.simulate"):
        getattr(MATA, question)(*covers)


@pytest.mark.parametrize("count", [lc.Poisson(10), lc.NegativeBinomial(10, 25)], ids=str)
@pytest.mark.parametrize(("deductible", "cap"), [(5, 20), (45, 5), (100, 20), (150, np.inf)])
def test_a_remote_layer_keeps_its_digits(count, deductible, cap):
    book, treaty = lc.Portfolio(count, MATA.size), terms(layer(10, 10), deductible, cap)
    first, second = (
        layer_treaty_moment(count, book.size, treaty.cover, deductible, cap, 34, order)
        for order in (1, 2)
    )
    assert book.mean(treaty) == close(first)
    assert book.var(treaty) == close(second - first**2)


@pytest.mark.parametrize(
    ("count", "amounts", "weights", "treaty"),
    [
        (lc.Poisson(1), [2, 5, 28], [300, 10, 1], terms(lc.Total(), 20, 10)),
        (lc.Binomial(4, 0.05), [1, 10], [999, 1], terms(layer(10, 0), 10, 40)),
        (lc.Poisson(0.05), [1.68, 14], [998, 2], terms(lc.Ecomor(3), 5, 5)),
        (lc.Poisson(0.3), [1, 2, 90], [1e9, 1e9, 1], terms(lc.Total(), 91, 5)),
        (lc.Poisson(0.7), [3, 4, 9], [1, 1, 1], terms(layer(1, 0), 10, 2)),
    ],
)
def test_a_layer_beyond_a_gap_in_the_claims(count, amounts, weights, treaty):
    listed = Listed(count, amounts, np.divide(weights, sum(weights)), 30)
    assert listed.book.mean(treaty) == close(listed.mean(treaty))
    assert listed.book.var(treaty) == close(listed.moment(treaty, treaty), 2e-6)


def test_ordinary_claims_add_up_beside_a_rare_catastrophe():
    """The right value is from a tilted FFT. The catastrophe alone gives 0.004."""
    size = lc.Mixture([lc.Capped(lc.Pareto(2), 3), lc.Pareto(3, 100)], [0.9999, 0.0001])
    assert lc.Portfolio(lc.Poisson(1), size).mean(terms(lc.Total(), 10, 40)) == close(0.00492529)


def test_a_layer_that_is_hardly_ever_reached():
    """With one claim in 1e20 years, the second limit is used only by a pair."""
    book = lc.Portfolio(lc.Poisson(1), lc.Exponential(1))
    rare = np.exp(-46.0)
    assert book.mean(T(layer(1, 46), reinstatements=[])) == close(rare * -np.expm1(-1))
    assert book.mean(terms(layer(1, 46), 1, 1)) == close(rare**2 / 2 / np.e)


@pytest.mark.parametrize("count", [lc.Poisson(30), lc.Binomial(40, 0.5)], ids=str)
def test_a_gross_stop_loss_against_the_gamma_series(count):
    book = lc.Portfolio(count, lc.Gamma(1.7, 1))

    def area(low, high, distort=lambda chance: chance):
        x = np.linspace(low, high, 4001)
        return integrate.simpson(distort(gamma_total_sf(count, 1.7, x, 250)), x=x)

    for deductible in (40, 90, 160):
        assert book.mean(terms(lc.Total(), deductible)) == close(area(deductible, 400))
    for principle, loading in ((PH, 0.3), (PH, 1), ("wang", 0.5)):
        right = area(0, 400, distortion(principle, loading))
        assert book.premium(lc.Total(), principle, loading) == close(right)


@pytest.mark.parametrize("deductible", [1, 10, 45])
def test_a_remote_ecomor_of_exponential_claims(deductible):
    """Given enough claims, its three excesses are exponential again."""
    book, claims = lc.Portfolio(lc.Poisson(6), lc.Exponential(1)), np.array([1, 2, 3])
    chances = np.append(stats.poisson.pmf([1, 2], 6), stats.poisson.sf(2, 6))
    right = integrate.quad(
        lambda x: chances @ stats.gamma.sf(x, claims), deductible, deductible + 4, epsabs=0
    )[0]
    assert book.mean(terms(lc.Ecomor(3), deductible, 4)) == close(right)


@pytest.mark.parametrize(("deductible", "cap"), [(0, 30), (60, 40), (3000, 3000), (1e7, np.inf)])
def test_the_two_largest_pareto_claims_by_their_joint_density(deductible, cap):
    t, alpha = 100, 2.25

    def recovery(second):
        """Given the second largest claim."""
        ends = np.array([deductible, min(deductible + cap, 1e99)]) - second
        above = np.maximum(ends, second)
        excess = second / (alpha - 1) * (above / second) ** (1 - alpha) + (above - ends)
        return excess[0] - excess[1]

    kinks = [
        np.log(t * (x / 2) ** -alpha) for x in (deductible, deductible + cap) if 0 < x < np.inf
    ]
    right = integrate.quad(
        lambda z: np.exp(2 * z - np.exp(z)) * recovery((t / np.exp(z)) ** (1 / alpha)),
        -70, np.log(t), points=[*kinks, -5, 0], epsabs=0, epsrel=1e-9, limit=300,
    )[0]  # fmt: skip
    assert AMMETER.mean(terms(lc.Largest(2), deductible, cap)) == close(right)


@pytest.mark.parametrize(
    "cover", [lc.Largest(3), lc.Ecomor(4), R(lc.Largest(2)), lc.Largest(3, attachment=4, limit=5)]
)
def test_rank_covers_against_simulation(cover):
    book = lc.Portfolio(lc.NegativeBinomial(12, 20), lc.LogNormal(0.5, 1))
    treaty = terms(cover, 0.6 * book.mean(cover), book.mean(cover))
    paid = book.simulate(treaty, 400_000, seed=1)
    assert abs(paid.mean() - book.mean(treaty)) < 4 * paid.std() / paid.size**0.5
    assert paid.std() == close(book.std(treaty), 0.005)
    assert np.quantile(paid, 0.6) == close(book.value_at_risk(treaty, 0.6), 0.02)


def test_the_retained_variance_of_smooth_claims_against_simulation():
    book = lc.Portfolio(lc.NegativeBinomial(8, 20), lc.Gamma(2, 3))
    treaty = T(layer(5, 7), aggregate_deductible=2, reinstatements=[1])
    paid, total = book.simulate([treaty, lc.Total()], 1_000_000, seed=1)
    assert book.var(R(treaty)) == close((total - paid).var(), 0.005)
    assert book.corr(treaty, lc.Total()) == close(np.corrcoef(paid, total)[0, 1], 0.002)


def test_the_two_ways_to_a_covariance_agree():
    """A slightly wider layer has the covariance of the layer itself, but not its law."""
    treaty = terms(layer(10, 10), 3, 14)
    assert MATA.cov(treaty, layer(10 + 1e-9, 10)) == close(MATA.cov(treaty, layer(10, 10)))


@pytest.mark.parametrize(
    ("n", "alpha", "principle", "loading"),
    [(1, 2.25, PH, 0.5), (1, 1.52, PH, 0.5), (3, 0.8, PH, 1), (1, 1.1, "wang", 0.3)],
)
def test_the_distorted_premiums_of_one_rank(n, alpha, principle, loading):
    def distorted(u):
        chance = mp.gammainc(n, 0, 20 * mp.exp(-alpha * u), regularized=True)
        if principle == PH:
            return chance ** (1 / mp.mpf(1 + loading))
        guess = -mp.sqrt(-2 * mp.log(chance)) if chance < 0.1 else stats.norm.ppf(float(chance))
        score = mp.findroot(lambda z: mp.log(mp.ncdf(z) / chance), guess, verify=False)
        return mp.ncdf(score + loading)

    edges = [0, 1, 2, 4, 10, 30, 100, 300, 1000, 4000]
    right = distorted(0) + mp.quad(lambda u: distorted(u) * mp.exp(u), edges, maxdegree=3)
    book = lc.Portfolio(lc.Poisson(20), lc.Pareto(alpha))
    assert book.premium(lc.NthLargest(n), principle, loading) == close(float(right))


@pytest.mark.parametrize(("alpha", "loading"), [(2.25, 0.2), (1.6, 0.5)])
def test_the_proportional_hazards_premium_of_a_heavy_sum(alpha, loading):
    """Of two Pareto claims, whose sum's survival function is one integral."""

    def above(x):
        if x <= 2:
            return 1.0
        pair = integrate.quad(
            lambda u: alpha * np.exp(-alpha * u) * (1 - np.exp(u) / x) ** -alpha, 0, np.log(x / 2)
        )[0]
        return x**-alpha * (2 * pair + (x / 4) ** -alpha)

    power, far = 1 / (1 + loading), 40
    right = integrate.quad(lambda u: above(np.exp(u)) ** power * np.exp(u), np.log(2), far)[0]
    right += 2 + 2**power * np.exp(far * (1 - alpha * power)) / (alpha * power - 1)
    book = lc.Portfolio(lc.Binomial(2, 1), lc.Pareto(alpha))
    assert book.premium(lc.Total(), PH, loading) == close(right, 2e-6)


def test_the_distorted_premiums_are_infinite_where_the_tail_index_says():
    book = lc.Portfolio(lc.Poisson(5), lc.Pareto([1, 1.14, 1.15]))
    finite = [False, False, True]
    assert np.isfinite(book.premium(lc.Largest(1), PH, 0.14)).tolist() == finite
    assert np.isfinite(book.premium(lc.NthLargest(2), PH, 1.28)).tolist() == finite
    assert np.isfinite(book.premium(terms(lc.Largest(1), 50), "wang", 1)).tolist() == [0, 1, 1]
    assert np.isfinite(book.premium(terms(lc.Total(), 0, 50), PH, 5)).all()
    assert np.isinf(book.premium(R(REINSTATED), PH, 0.5)).all()
    assert AMMETER.premium(lc.Ecomor(2), "wang", 0) == AMMETER.mean(lc.Ecomor(2))


def test_what_is_left_has_a_mean_where_the_total_has_none():
    book = lc.Portfolio(lc.Poisson(5), lc.Pareto(0.8))
    assert book.mean(R(layer(5, 5) + layer(np.inf, 10))) == close(book.mean(layer(5, 0)), 1e-12)
    right = book.mean(R(lc.Largest(2))) + book.mean(terms(lc.Largest(2), 0, 10))
    assert book.mean(R(terms(lc.Largest(2), 10))) == close(right)
    assert book.mean(terms(lc.Largest(2), 10)) == book.var(R(TWO_LAWS)) == np.inf
    assert book.mean(terms(R(TWO_LAWS), 10)) == np.inf
    assert np.isnan(book.corr(REINSTATED, lc.Total()))


def test_terms_that_never_bind_or_always_do():
    cover = lc.Largest(3, limit=5)
    assert AMMETER.var(terms(cover, 0, 15)) == AMMETER.var(cover)
    for nothing in (
        terms(cover, 15),
        terms(cover, 0, 0),
        0 * cover,
        T(layer(0, 1), reinstatements=[1]),
    ):
        assert AMMETER.initial_premium(nothing) == AMMETER.var(nothing) == 0
        assert AMMETER.value_at_risk(nothing) == AMMETER.distribution(nothing).ppf(0.9) == 0
    assert AMMETER.mean(terms(lc.Total(), 1, 2)) == close(2)
    assert AMMETER.std(terms(lc.Total(), 1, 2)) < 1e-5
    assert AMMETER.mean(terms(lc.Total(), 0, 1e30)) == close(180)
    assert lc.Portfolio(lc.Poisson(0), lc.Pareto(0.5)).premium(terms(lc.Total(), 1), PH, 1) == 0


def test_a_value_at_risk_just_past_the_deductible_keeps_its_tolerance():
    edge = AMMETER.value_at_risk(lc.Largest(3), 0.9, rtol=1e-8)
    found = AMMETER.value_at_risk(terms(lc.Largest(3), edge - 0.05), 0.9)
    law = AMMETER.distribution(lc.Largest(3), 1e-8)
    assert law.cdf(edge - 0.05 + found) == pytest.approx(0.9, abs=1.1e-5)


@pytest.mark.parametrize("question", ["mean", "std", "value_at_risk", "initial_premium"])
def test_every_term_broadcasts_with_the_same_bits_on_any_threads(question):
    book = lc.Portfolio(lc.Poisson([[[8]], [[12]]]), MATA.size)
    treaty = T(
        layer([[5], [10]], 10),
        share=[0.5, 1, 1],
        aggregate_deductible=[0, 3, 30],
        reinstatements=[1],
    )
    with lc.threads(1):
        grid = getattr(book, question)(treaty)
    with lc.threads(3):
        assert (getattr(book, question)(treaty) == grid).all()
    for index in np.ndindex(2, 2, 3):
        assert grid[index] == close(getattr(book._part(index), question)(treaty._part(index)), 1e-4)


def test_a_refusal_names_its_element():
    with pytest.raises(ValueError, match=r"simulate \(at .*aggregate_limit=5.0"):
        MATA.var(T(lc.Ranked([1, 0.5]), aggregate_limit=[np.inf, np.inf, 5]))


def test_the_layer_with_the_mean_of_a_treaty():
    capped = terms(lc.Largest(3), 0, [20, 30])
    assert AMMETER.mean(AMMETER.equivalent_layer(capped)) == close(AMMETER.mean(capped))
    rival = AMMETER.equivalent_layer(
        capped, limit=20, share=0.9, aggregate_deductible=[[0], [5]], reinstatements=[1]
    )
    assert rival.reinstatements.tolist() == [1]
    assert AMMETER.mean(rival) == close(np.tile(AMMETER.mean(capped), (2, 1)), 2e-6)
    with pytest.raises(ValueError, match="a higher aggregate one"):
        AMMETER.equivalent_layer(capped, limit=5, reinstatements=[1])
    with pytest.raises(ValueError, match="only with match='mean'"):
        AMMETER.equivalent_layer(capped, "corr", limit=20, reinstatements=[1])
    with pytest.raises(TypeError, match="'aal': a treaty's terms are share"):
        AMMETER.equivalent_layer(capped, aal=5)


def test_an_annual_limit_gives_an_unlimited_layer_a_mean_to_match():
    book, capped = lc.Portfolio(lc.Poisson(10), lc.Pareto(0.9)), terms(lc.Largest(3), 0, 30)
    assert book.mean(book.equivalent_layer(capped, aggregate_limit=50)) == close(book.mean(capped))


def test_exact_credibility_takes_a_share():
    standard = lc.credibility.full_standard(AMMETER, R(lc.Largest(1)), method="exact")
    found = lc.credibility.full_standard(AMMETER, 0.4 * R(lc.Largest(1)), method="exact")
    assert found == close(standard)


def test_a_layer_that_only_two_remote_claims_reach():
    """No single claim can pay, and yet it is not 0."""
    book = lc.Portfolio(lc.Poisson(2), lc.Pareto(1.5))
    assert book.mean(terms(layer(1e4, 0), 15_000, 1500)) == close(1.2413e-8, 1e-4)
