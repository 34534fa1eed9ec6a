"""A renewal's data: censoring, reporting thresholds, indexing, exposure, and undated amounts."""

import io
import itertools
import json
import pickle

import numpy as np
import pytest
from scipy import optimize, stats
from support import reference
from support.fits import TOP3, listing, says

import largeclaims as lc

REFERENCE = reference("incomplete_fit.json")
CLAIMS = listing([30] * 8)
LAYER = lc.ExcessOfLoss(attachment=15, limit=20)
each_size = pytest.mark.parametrize("size", ["pareto", "gpd", "auto"])


def even(size, number):
    """A sample with almost no noise, in no order."""
    return np.random.default_rng(0).permutation(size.ppf((np.arange(number) + 0.5) / number))


def truncated(by_claim=False, size=None):
    """600 claims a year in the money of 2010, listed from 10 (or 15) in each year's own."""
    years = np.repeat(np.arange(2001, 2011), 600)
    amounts = even(size or lc.Pareto(2, 10), len(years)) / 1.08 ** (2010 - years)
    thresholds = np.where(np.arange(len(years)) % 2 & by_claim, 15.0, 10.0)
    kept = amounts >= thresholds
    stated = thresholds[kept] if by_claim else 10
    return lc.Claims(amounts[kept], years[kept], reporting_thresholds=stated)


def read(text, **options):
    return lc.read_claims(io.StringIO(text), **options)


@pytest.mark.parametrize("case", REFERENCE["alpha"])
def test_the_alphas_of_the_r_package_pareto(case):
    marks = {name: REFERENCE[name] for name in case.split(" and ") if name != "plain"}
    fit = lc.fit(lc.Claims(REFERENCE["amounts"], [2020] * 10, **marks), REFERENCE["threshold"])
    assert fit.alpha == pytest.approx(REFERENCE["alpha"][case], rel=1e-7)  # theirs is a search


def test_an_incomplete_generalized_pareto_is_at_the_likelihoods_maximum():
    whole = truncated(by_claim=True, size=lc.GeneralizedPareto(0.3, 6, 10))
    amounts, entries = np.minimum(whole.amounts, 50), whole.reporting_thresholds
    claims = lc.Claims(amounts, whole.years, censored=50, reporting_thresholds=entries)

    def loss(parameters):
        law = stats.genpareto(parameters[0], 10, parameters[1])
        own = np.where(amounts < 50, law.logpdf(amounts), law.logsf(amounts))
        return (law.logsf(entries) - own).sum()

    best = optimize.minimize(loss, [0.3, 5], method="Nelder-Mead", options={"xatol": 1e-7})
    tail = lc.fit(claims, 10, size="gpd").tail
    assert [tail.xi, tail.scale] == pytest.approx(best.x, rel=1e-5)


@each_size
@pytest.mark.parametrize("marked", [True, False])
def test_claims_capped_at_a_policy_limit(size, marked):
    amounts = np.minimum(even(lc.Pareto(1.5, 1e6), 200), 1e7)
    claims = lc.Claims(amounts, 2001 + np.arange(200) % 10, censored=1e7 if marked else None)
    fit = lc.fit(claims, size=size, policy_limit=1e7)
    low, high = fit.interval(TOP3, draws=100)
    assert fit.portfolio.mean(TOP3) == pytest.approx(18.065e6, rel=0.025)
    assert 14e6 < low < 18.065e6 < high < 23e6
    assert fit.portfolio.size.ppf(1) == 1e7
    assert not says(fit.warnings, "tied")
    assert says(fit.warnings, "6 claims are at the policy limit") != marked
    assert fit.price_warnings(TOP3) == ()


def test_another_limit_than_the_past_one():
    claims = lc.Claims(np.minimum(CLAIMS.amounts, 30), CLAIMS.years, censored=CLAIMS.amounts >= 30)
    assert says(lc.fit(claims, 10).warnings, "no policy limit")
    assert not says(lc.fit(claims, 10).price_warnings(lc.ExcessOfLoss(attachment=25)), "so low")
    fit = lc.fit(claims, 10, policy_limit=20)
    assert fit.tail == lc.fit(claims, 10).tail
    assert fit.burning_cost(lc.Total()) == pytest.approx(np.minimum(CLAIMS.amounts, 20).sum() / 8)
    assert fit.burning_cost(lc.Total(), "raw") == pytest.approx(claims.amounts.sum() / 8)


@each_size
@pytest.mark.parametrize("by_claim", [False, True])
def test_every_year_keeps_its_claims_and_the_count_allows_for_the_unreported(size, by_claim):
    claims, truth = truncated(by_claim), lc.Portfolio(lc.Poisson(600), lc.Pareto(2, 10))
    fit = lc.fit(claims, size=size, inflation=0.08)
    assert len(fit.claims) == len(claims)
    assert fit.portfolio.count.mean == pytest.approx(600, rel=0.06)
    assert fit.unreported == pytest.approx(6000 - len(claims), rel=0.1)
    assert fit.portfolio.mean(LAYER) == pytest.approx(truth.mean(LAYER), rel=0.03)
    low, high = fit.interval(LAYER, draws=100)
    assert 0.9 * truth.mean(LAYER) < low < truth.mean(LAYER) < high < 1.1 * truth.mean(LAYER)
    assert not says(fit.warnings, "trend")
    (warning,) = fit.price_warnings(LAYER)
    assert "lacks the claims that were below" in warning


def test_a_few_claims_a_year_with_thresholds_of_their_own_give_the_right_count():
    random, rates = np.random.default_rng(0), []
    for _ in range(300):
        years = np.repeat(np.arange(2001, 2016), random.poisson(10, 15))
        amounts, thresholds = random.random(len(years)) ** -0.5, random.integers(1, 4, len(years))
        kept = amounts >= thresholds
        claims = lc.Claims(amounts[kept], years[kept], reporting_thresholds=thresholds[kept])
        book = lc.fit(claims, 1).portfolio
        rates.append(book.count.mean * book.size.sf(3))
    assert np.mean(rates) == pytest.approx(10 / 9, rel=0.04)


def test_a_threshold_that_rose_within_a_year_leaves_the_other_years_their_own():
    thresholds = np.repeat([1.0, 2.0], [1800, 450])
    years = np.repeat(np.arange(2001, 2010), [400] * 4 + [250] + [100] * 4)
    claims = lc.Claims(
        even(lc.Pareto(2), 2250) * thresholds, years, reporting_thresholds=thresholds
    )
    fit = lc.fit(claims, 1, count="auto")
    assert fit.portfolio.count.mean == pytest.approx(400, rel=0.005)
    assert (fit.warnings, type(fit.portfolio.count)) == ((), lc.Poisson)


def test_the_count_under_truncation_by_hand():
    claims = lc.Claims([10, 20, 40, 30], [2020, 2020, 2022, 2022], reporting_thresholds=10)
    fit = lc.fit(claims, 10, inflation={2020: 50, 2021: 80, 2022: 100})
    alpha = 4 / np.log(1 * 2 * 4 * 3)
    assert fit.alpha == pytest.approx(alpha)
    assert fit.portfolio.count.mean == pytest.approx(4 / (2**-alpha + 1.25**-alpha + 1))
    assert fit.floor == 20


def test_the_body_is_the_product_limit_estimate():
    random, whole = np.random.default_rng(0), listing([40] * 5, lc.LogNormal(0, 1))
    censored = random.random(200) < 0.2
    fit = lc.fit(lc.Claims(whole.amounts, whole.years, censored=censored), size="auto")
    at = np.linspace(0.1, fit.threshold, 9)
    expected = stats.ecdf(stats.CensoredData.right_censored(whole.amounts, censored)).sf
    assert fit.portfolio.size.sf(at) == pytest.approx(expected.evaluate(at))


def test_auto_drops_no_floor_where_no_threshold_is_stated():
    stated = truncated()
    claims = lc.Claims(stated.amounts, stated.years)
    fit = lc.fit(claims, size="auto", inflation=0.08)
    assert len(fit.claims) == len(claims) > len(lc.fit(claims, inflation=0.08).claims)
    expected = lc.fit(stated, size="auto", inflation=0.08).portfolio.mean(LAYER)
    assert fit.portfolio.mean(LAYER) == pytest.approx(expected, rel=0.005)


@each_size
def test_an_index_is_a_rate_and_to_year_scales_the_amounts(size):
    index = {year: 100 * 1.04 ** (year - 2000) for year in range(1995, 2015)}
    plain = lc.fit(CLAIMS, size=size, inflation=0.04)
    for inflation in 0.04, index:
        fit = lc.fit(CLAIMS, size=size, inflation=inflation, to_year=2011)
        assert (fit.to_year, fit.inflation) == (2011, pytest.approx(0.04))
        assert fit.portfolio.mean(TOP3) == pytest.approx(plain.portfolio.mean(TOP3) * 1.04**3)
        assert fit.burning_cost(TOP3) == pytest.approx(plain.burning_cost(TOP3) * 1.04**3)
        assert fit.burning_cost(TOP3, "raw") == pytest.approx(CLAIMS.burning_cost(TOP3))


def test_to_year_picks_the_exposure():
    exposure = dict.fromkeys(range(2001, 2009), 1) | {2009: 2, 2010: 3}

    def fit(**options):
        return lc.fit(CLAIMS, 10, exposure=exposure, **options)

    assert fit(to_year=2009).portfolio.count == lc.Poisson(60)
    assert says(fit(to_year=2012).warnings, "exposure stops at 2010")
    assert says(fit(inflation=0.01).warnings, "Give to_year")
    assert not says(fit(inflation=0.01, to_year=2010).warnings, "exposure")


@pytest.mark.parametrize(
    ("levels", "is_doubted"),
    [
        ([0.02, 0.03] * 4, True),
        ([3] * 8, True),
        ([1.02, 1.03] * 4, True),
        (np.linspace(0.02, 0.03, 8), True),
        ([100, 103, 102, 105, 108, 108, 111, 115], False),
        (np.linspace(0.8, 1, 8), False),
    ],
)
def test_rates_given_as_an_index_are_doubted(levels, is_doubted):
    index = dict(zip(range(2001, 2009), levels, strict=True))
    assert says(lc.fit(CLAIMS, inflation=index).warnings, "price level") == is_doubted


def test_a_year_may_be_text_or_a_date():
    pd = pytest.importorskip("pandas")
    levels = {year: 1.04 ** (year - 2000) for year in range(2001, 2009)}
    expected = lc.fit(CLAIMS, inflation=levels, exposure=levels)
    series = pd.Series(levels.values(), pd.date_range("2001", periods=8, freq="YS"))
    for same in json.loads(json.dumps(levels)), series, series.to_period("Y"):
        assert lc.fit(CLAIMS, inflation=same, exposure=same) == expected
    with pytest.raises(ValueError, match="one entry a year, and has several for 2001"):
        lc.fit(CLAIMS, inflation=series.resample("QS").ffill())


def test_a_policy_limit_in_another_unit_is_doubted():
    assert says(lc.fit(CLAIMS, policy_limit=0.05).warnings, "below every claim")
    assert not says(lc.fit(CLAIMS, policy_limit=50).warnings, "below every claim")


def test_the_burning_cost_is_scaled_as_the_cover_is():
    fit = lc.fit(CLAIMS, 10, exposure=[1] * 4 + [2] * 4 + [3])
    assert fit.burning_cost(LAYER, "indexed") == CLAIMS.burning_cost(LAYER)
    assert fit.burning_cost(LAYER) == pytest.approx(2 * CLAIMS.burning_cost(LAYER))
    growth = 2 / ((1 / 3) ** (1 / fit.alpha) + (2 / 3) ** (1 / fit.alpha))
    tops = lc.Largest([1, 3])
    assert fit.burning_cost(tops) == pytest.approx(growth * CLAIMS.burning_cost(tops), rel=1e-5)
    heavy = lc.fit(listing([30] * 2, lc.Pareto(0.5)), 1, exposure=[1, 1, 2])
    assert heavy.burning_cost(lc.Total()) == pytest.approx(heavy.claims.amounts.sum())


@pytest.mark.parametrize("cover", [lc.Largest([0, 2]), lc.Ecomor(1), lc.Retained(LAYER)], ids=str)
def test_an_undated_burning_cost_averages_all_datings(cover):
    amounts = [12, 40, 18, 25, 18]
    datings = itertools.product(range(3), repeat=5)
    costs = [lc.Claims(amounts, years, period=(0, 2)).burning_cost(cover) for years in datings]
    assert lc.Claims(amounts, 3).burning_cost(cover) == pytest.approx(np.mean(costs, axis=0))


@each_size
def test_undated_amounts_give_the_dated_fit(size):
    fit, dated = (
        lc.fit(lc.Claims(CLAIMS.amounts, 8), size=size, count="auto"),
        lc.fit(CLAIMS, size=size),
    )
    assert fit.portfolio.mean(TOP3) == pytest.approx(dated.portfolio.mean(TOP3))
    assert fit.portfolio.count == lc.Poisson(30)
    assert (fit.warnings, fit.claims.years, fit.last_level) == (dated.warnings, None, None)
    assert "over 8 years" in str(fit)


@pytest.mark.parametrize("years", [[2020, 2021, 2021, 2022], 3])
def test_marks_follow_their_claims_and_pickle(years):
    claims = lc.Claims(
        [5, 0, 9, 7], years, censored=[False, True, True, None], reporting_thresholds=[1, 2, 3, 4]
    )
    assert claims.censored.tolist() == [False, True, False]
    assert claims.reporting_thresholds.tolist() == [1, 3, 4]
    assert pickle.loads(pickle.dumps(claims)) == claims == eval(repr(claims), {"Claims": lc.Claims})
    assert claims != lc.Claims([5, 0, 9, 7], years)
    fit = lc.fit(claims, 4, policy_limit=8)
    assert pickle.loads(pickle.dumps(fit)).interval(TOP3) == fit.interval(TOP3)


def test_marks_are_paired_by_a_pandas_index():
    pd = pytest.importorskip("pandas")
    table = pd.DataFrame({"year": 2020, "amount": [9, 5, 7], "capped": [True, False, False]})
    claims = lc.Claims(table.amount.sort_values(), table.year, censored=table.capped)
    assert claims.censored.tolist() == [False, False, True]
    assert lc.read_claims(table, censored="capped").censored.tolist() == [True, False, False]


FILE = """year;amount;Capped;Limit;From
2020;10,5;yes;10,5;5
2021;20;;;6
2021;30;No;99;5
Total;60,5;;;-"""


@pytest.mark.parametrize("censored", ["Capped", "limit", "3"])
def test_columns_of_marks(censored):
    claims = read(FILE, censored=censored, reporting_thresholds="From")
    assert claims.censored.tolist() == [True, False, False]
    assert claims.reporting_thresholds.tolist() == [5, 6, 5]
    assert claims.columns["reporting_threshold"] == ("From",)


@pytest.mark.parametrize("amount", ["1,250,000", "1.250.000"])
def test_the_amounts_settle_the_decimal_mark_of_limits_and_thresholds(amount):
    text = "year;amount;limit;from\n2020;1,250,000;900,000;500,000\n2021;600,000;900,000;500,000"
    claims = read(text.replace(",", amount[1]), censored="limit", reporting_thresholds="from")
    assert claims.censored.tolist() == [True, False]
    assert claims.reporting_thresholds.tolist() == [5e5, 5e5]


def test_one_limit_and_one_threshold_for_a_file():
    claims = read(FILE, censored=30, reporting_thresholds=3)
    assert (claims.censored.tolist(), claims.reporting_thresholds) == ([False, False, True], 3)


def test_a_claim_of_several_rows_is_censored_if_any_row_is():
    text = "claim no,year,amount,capped\nA,2020,5,0\nA,2020,5,1\nB,2021,7,0"
    claims = read(text, repeats="sum", censored="capped")
    assert (claims.amounts.tolist(), claims.censored.tolist()) == ([10, 7], [True, False])


@pytest.mark.parametrize(
    "text",
    [
        "1995\n2020\n1250.5",
        "Large claims\n\namount\n1995\n2020\n1250.5\n",
        "Betrag\n1.995,00\n2.020,00\n1.250,50",
        "claim,amount\nA1,1995\nA2,2020\nA3,1250.5\nTotal,5265.5",
    ],
)
def test_a_file_of_amounts_alone(text):
    assert read(text, years=4) == lc.Claims([1995, 2020, 1250.5], 4)


def test_what_an_undated_reading_passes_over_is_said():
    assert says(read("amount\n10\nTBD\n35", years=2).warnings, "line 3")
    assert says(read("year,amount\n2001,10\n2002,35", years=2).warnings, "are not read")


@pytest.mark.parametrize("cell", ["n/a", "#DIV/0!", "about 20"])
def test_a_first_amount_that_is_no_number_is_not_taken_for_the_heading(cell):
    claims = read(f"amount\n{cell}\n10\n35", years=2, skip_unreadable=True)
    assert (claims.columns["amount"], [*claims.left_out.values()]) == (("amount",), [(2,)])
    claims = read(f"claim,amount\nA,{cell}\nB,10\nC,35", years=2, skip_unreadable=True)
    assert (claims.amounts.tolist(), [*claims.left_out.values()]) == ([10, 35], [(2,)])


def small(**marks):
    return lc.Claims([5, 6, 9, 14], [2020, 2021, 2021, 2022], **marks)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: small(reporting_thresholds=[1, 7, 1, 1]), "position 2: the claim of 6 is below"),
        (lambda: small(reporting_thresholds=[1, None, 1, 1]), "position 2: .* is missing"),
        (lambda: small(reporting_thresholds=-1), "reporting_thresholds must be"),
        (lambda: small(censored=[True]), "censored must be one value, or one for each"),
        (lambda: small(censored=[0, 1, 2, 0]), "a limit must be above 0"),
        (lambda: small(censored="maybe"), "censored: .*'maybe'"),
        (lambda: lc.fit(small(censored=True)), "every claim is censored"),
        (lambda: lc.fit(small(censored=9), size="auto"), "needs 3 uncensored claims"),
        (lambda: lc.fit(small(), inflation={2020: 1, 2022: 2}), "index .* lacks 2021"),
        (lambda: lc.fit(small(), inflation={2020: 1, 2021: 0, 2022: 2}), "index of 2021 must be"),
        (
            lambda: lc.fit(small(), inflation=dict.fromkeys(range(2020, 2023), 1), to_year=2025),
            "lacks 2025",
        ),
        (lambda: lc.fit(small(), to_year=26), "to_year must be"),
        (lambda: lc.fit(small(), policy_limit=0), "policy_limit must be"),
        (lambda: lc.fit(small(reporting_thresholds=5), 0.01), "under 1% of the claims"),
        (lambda: lc.Claims([5, 6], 2020), "number of years observed"),
        (lambda: lc.Claims([5, 6], 3, period=(2020, 2021)), "which is 2"),
        (lambda: lc.fit(lc.Claims([5, 6, 9], 3), inflation=0.02), "inflation needs the year"),
        (lambda: lc.fit(lc.Claims([5, 6, 9], 3), period=(1, 2)), "period needs the year"),
        (lambda: lc.fit(lc.Claims([5, 6, 9], 3), count="negative_binomial"), "needs the year"),
        (lambda: read(FILE, reporting_thresholds=15), "line 2: the claim of 10.5 is below"),
        (lambda: read(FILE, censored="Open"), "there is no column 'Open'"),
        (lambda: read(FILE, date="year", years=2), "leave out --date"),
        (lambda: read("claim,amount\nA,10\nB,35"), "--years"),
        (lambda: read("amount\n10\n35"), "--years"),
    ],
)
def test_refusals_name_their_cause(call, message):
    with pytest.raises(ValueError, match=message):
        call()
