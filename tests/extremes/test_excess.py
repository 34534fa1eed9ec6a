"""The empirical mean excess, the effect of a deductible, and the test of Taylor's condition."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats

import largeclaims as lc
from largeclaims._extremes.excess import constant_excess_test, deductible_effect, mean_excess

TAILS = {
    "exponential": lc.Exponential(1),
    "pareto": lc.Pareto(4),
    "lognormal": lc.LogNormal(0, 1),
    "bounded": lc.Truncated(lc.Exponential(5), 5),
}


def draw(size, shape, seed=1):
    return size.ppf(np.random.default_rng(seed).random(shape))


def pvalues(samples, lower, upper):
    return np.array([constant_excess_test(x, lower, upper).pvalue for x in samples])


def test_mean_excess_is_the_average_over_claims_strictly_above():
    claims = draw(lc.LogNormal(1, 1), 300).round(1)
    at = np.append(0, np.unique(claims)[:-2])
    found = mean_excess(claims, at)
    above = [claims[claims > x] - x for x in at]
    np.testing.assert_allclose(found.value, [x.mean() for x in above], rtol=1e-13)
    np.testing.assert_allclose(found.std_error, [stats.sem(x) for x in above], rtol=1e-13)
    assert found.count.tolist() == [x.size for x in above]


def test_mean_excess_keeps_its_digits_far_from_zero():
    claims = 1e13 + draw(lc.Exponential(1), 200)
    exact = [Fraction(x) - 10**13 for x in claims if x > 1e13]
    mean = sum(exact) / len(exact)
    variance = sum((x - mean) ** 2 for x in exact) / len(exact) / (len(exact) - 1)
    found = mean_excess(claims, 1e13)
    assert found.value == pytest.approx(float(mean), rel=1e-14)
    assert found.std_error == pytest.approx(float(variance) ** 0.5, rel=1e-14)


def test_mean_excess_where_claims_run_out():
    found = mean_excess([1, 4, 4, 7], [[4, 7, 8]])
    np.testing.assert_array_equal(found.value, [[3, np.nan, np.nan]])
    assert np.isnan(found.std_error).all()
    assert np.isnan(found.band()).all()
    assert mean_excess([5, 5], 1).band() == (4, 4)
    assert mean_excess([5], 1).value == 4


def test_mean_excess_of_a_million_claims_at_every_claim():
    claims = np.arange(1e6)
    np.testing.assert_allclose(mean_excess(claims, claims[:-1]).value, (1e6 - claims[:-1]) / 2)


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_bands_cover(level):
    at = np.array([0, 1, 2.5])
    bands = np.array(
        [mean_excess(x, at).band(level) for x in draw(TAILS["exponential"], (1500, 400))]
    )
    covered = ((bands[:, 0] < 1) & (bands[:, 1] > 1)).mean(axis=0)
    np.testing.assert_allclose(covered, level, atol=0.03)


def test_results_are_floats_immutable_and_picklable():
    claims = draw(lc.Exponential(1), 200)
    one, effect = mean_excess(claims, 1), deductible_effect(claims, 0, 1)
    test = constant_excess_test(claims, 0, 1)
    numbers = [one.value, one.std_error, *one.band(), *vars(effect).values(), *vars(test).values()]
    assert {type(x) for x in numbers} == {float}
    assert type(one.count) is int
    for result in (one, effect, test):
        assert vars(pickle.loads(pickle.dumps(result))) == vars(result)
        with pytest.raises(AttributeError):
            result.value = 0
    with pytest.raises(ValueError, match="read-only"):
        mean_excess(claims, [1, 2]).value[0] = 0


@pytest.mark.parametrize("unit", [1e-200, 1e7, 1e200])
def test_the_unit_of_money_does_not_matter(unit):
    claims = draw(lc.LogNormal(0, 1), 300)

    def results(u):
        effect = deductible_effect(claims * u, u, 2 * u)
        money = [mean_excess(claims * u, u).std_error, effect.value, effect.std_error]
        return [*np.divide(money, u), constant_excess_test(claims * u, u, 2 * u).statistic]

    np.testing.assert_allclose(results(unit), results(1), rtol=1e-11)


@pytest.mark.parametrize("claims", [300, 2000])
@pytest.mark.parametrize("tail", TAILS)
def test_nominal_size(tail, claims):
    p = pvalues(draw(lc.ConstantExcess(TAILS[tail], 2, 3), (1000, claims)), 2, 3)
    assert 0.03 <= np.mean(p < 0.05) <= 0.072
    assert np.mean(p < 0.01) <= 0.022
    assert np.mean(p < 0.5) == pytest.approx(0.5, abs=0.05)


def test_rounding_is_not_taken_for_a_change_of_rate():
    claims = np.ceil(draw(lc.Exponential(10), (400, 3000)))
    assert 0.015 < np.mean(pvalues(claims, 5, 20) < 0.05) < 0.07


@pytest.mark.parametrize("mean_above", [0.7, 1.4])
def test_power_against_an_exponential_piece_of_the_wrong_rate(mean_above):
    claims = draw(lc.Exponential(1), (200, 1000))
    claims = np.where(claims > 1, 1 + (claims - 1) * mean_above, claims)
    assert np.mean(pvalues(claims, 0, 1) < 0.05) > 0.95
    test = constant_excess_test(claims.ravel(), 0, 1)
    assert (test.scale, test.upper_excess) == pytest.approx((1, mean_above), rel=0.02)


@pytest.mark.parametrize("inside", [stats.uniform(), stats.beta(1.1, 1.8)])
def test_power_against_the_wrong_shape_at_the_right_rate(inside):
    claims = draw(lc.Exponential(1), (200, 2000))
    below = claims <= 1
    claims[below] = inside.rvs(below.sum(), random_state=np.random.default_rng(2))
    scale = np.minimum(claims, 1).sum() / below.sum()
    claims = np.where(below, claims, 1 + (claims - 1) * scale)
    assert np.mean(pvalues(claims, 0, 1) < 0.05) > 0.9


def test_power_against_a_pareto():
    assert np.mean(pvalues(draw(lc.Pareto(2.5), (200, 500)), 1, 2) < 0.05) > 0.95


def test_the_test_ignores_order_and_claims_below_the_interval():
    claims = draw(lc.Exponential(1), 500)
    test = constant_excess_test(claims, 0.5, 2)
    assert test == constant_excess_test(np.append(claims[claims > 0.5][::-1], 0.5), 0.5, 2)
    assert test.pvalue == pytest.approx(stats.chi2(4).sf(test.statistic))
    assert test.upper_excess == pytest.approx(mean_excess(claims, 2).value)


def test_deductible_errors_agree_with_the_jackknife():
    claims = draw(lc.LogNormal(0, 0.8), 1500)

    def direct(x):
        return x[x > 1.5].mean() - x[x > 0.5].mean() - 1, np.sum(x > 1.5) / np.sum(x > 0.5)

    left_out = np.array([direct(np.delete(claims, i)) for i in range(claims.size)])
    errors = left_out.std(axis=0) * np.sqrt(claims.size - 1)
    effect = deductible_effect(claims, 0.5, 1.5)
    assert (effect.value, effect.count_ratio) == pytest.approx(direct(claims), rel=1e-12)
    assert (effect.std_error, effect.count_ratio_std_error) == pytest.approx(errors, rel=0.003)


def test_deductible_error_respects_the_overlap():
    samples = draw(lc.Exponential(1), (1500, 500))
    effects = [deductible_effect(x, 0.2, 0.4) for x in samples]
    spread = np.std([effect.value for effect in effects])
    assert np.mean([effect.std_error for effect in effects]) == pytest.approx(spread, rel=0.06)
    assert np.hypot(*mean_excess(samples[0], [0.2, 0.4]).std_error) > 2 * spread


def test_deductibles_broadcast_and_reverse():
    effect = deductible_effect(draw(lc.Pareto(3), 400), [[1], [2]], [1, 2])
    np.testing.assert_array_equal(effect.value, -effect.value.T)
    np.testing.assert_array_equal(effect.std_error, effect.std_error.T)
    np.testing.assert_array_equal(np.diag(effect.std_error), 0)
    np.testing.assert_allclose(effect.count_ratio * effect.count_ratio.T, 1)


def test_a_deductible_above_every_claim():
    effect = deductible_effect([1, 2, 3], [0, 5], [5, 0])
    assert np.isnan(effect.value).all()
    np.testing.assert_array_equal(effect.count_ratio, [0, np.nan])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mean_excess([], 1), "amounts must be a list"),
        (lambda: mean_excess([[1, 2]], 1), r"amounts .* shape \(1, 2\)"),
        (lambda: mean_excess([1, np.nan], 1), "amounts .* nan at index 1"),
        (lambda: mean_excess([1, -2], 1), "amounts .* -2"),
        (lambda: mean_excess([1, 2], "1"), "at must be"),
        (lambda: mean_excess([1, 2], 0).band(95), "level .* 95"),
        (lambda: deductible_effect([1, 2], -1, 1), "old .* -1"),
        (lambda: deductible_effect([1, 2], [1, 2], [1, 2, 3]), r"old \(2,\), new \(3,\)"),
        (lambda: constant_excess_test(range(99), 5, 5), "upper must be above lower"),
        (lambda: constant_excess_test(range(99), 5, np.inf), "upper .* inf"),
        (lambda: constant_excess_test(range(99), [1, 2], 50), "lower must be a single"),
        (lambda: constant_excess_test(range(99), 5, 14), "at least 10 .* got 9 and 84"),
        (lambda: constant_excess_test(range(99), 5, 95), "at least 10 .* got 90 and 3"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
