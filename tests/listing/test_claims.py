"""Claims from lists, arrays and data-frame columns."""

import datetime
import decimal
import pickle

import numpy as np
import pytest

import largeclaims as lc
from largeclaims._listing.claims import Claims

DAYS = [datetime.date(2019, 12, 31), None, datetime.date(2021, 1, 1), datetime.date(2021, 2, 1)]


def assert_two_kept(claims):
    assert claims == Claims([4, 6], [2019, 2021])
    assert claims.left_out == {"blank": (2, 3)}


def test_what_is_left_out():
    claims = Claims([0, 4, np.nan, 9, 5, -1], [2009, 2010, 2011, 2012, np.nan, 2014])
    assert (claims.amounts.tolist(), claims.years.tolist()) == ([4, 9], [2010, 2012])
    assert (claims.amounts.dtype, claims.years.dtype) == (np.float64, np.int64)
    assert (len(claims), claims.period, claims._lines.tolist()) == (2, (2009, 2014), [2, 4])
    assert claims.left_out == {"blank": (3, 5), "nil": (1,), "negative": (6,)}


def test_an_explicit_period():
    given = [4, 0, 9, 5], [2010, 2011, 2012, 2013]
    for claims in (Claims(*given, period=(2011, 2012)), Claims(*given)._within((2011, 2012))):
        assert claims == Claims([9], [2012], period=(2011, 2012))
        assert claims.left_out == {"nil": (2,), "outside the period": (1, 4)}
    assert Claims([], [], period=(2011, 2012)).burning_cost(lc.Total()) == 0


@pytest.mark.parametrize(
    "years",
    [
        DAYS,
        np.array(DAYS, dtype="M8[D]"),
        np.array(DAYS, dtype="M8[ns]"),
        list(np.array(DAYS, dtype="M8[D]")),
        ["31/12/2019", "", "01/01/2021", "01/02/2021"],
    ],
)
def test_dates(years):
    claims = Claims([4, 5, None, decimal.Decimal(6)], years)
    assert_two_kept(claims)
    assert claims._last_date_fraction == 32 / 365
    assert Claims([4, 5, 1, 6], years, period=(2019, 2020))._last_date_fraction is None


def test_masks_and_text():
    years = np.ma.array([2019, 0, 2021, 2021], mask=[0, 1, 0, 0])
    assert_two_kept(Claims(["4,0", 5, "NA", "6 €"], years))
    assert_two_kept(Claims(np.ma.array([4, 5, 1, 6], mask=[0, 0, 1, 0]), years))


@pytest.mark.parametrize("kind", ["M8[ns]", "M8[s]", "M8[D]", "M8[M]", "M8[Y]", "U10", "S10", "O"])
def test_masked_dates(kind):
    days = np.array(["2019-12-31", "1999-01-01", "2021-01-01", "2021-02-01"], "M8[D]")
    years = np.ma.array(days.astype(kind), mask=[0, 1, 0, 0])
    assert_two_kept(Claims([4, 5, None, 6], years))
    assert_two_kept(Claims([4, 5, None, 6], list(years)))


def test_masked_marks():
    amounts, years, mask = [4, 5, 6], [2020] * 3, [0, 1, 0]
    for marks in ([True, True, False], [4, 5, 9], [4.0, 5.0, 9.0]):
        censored = np.ma.array(marks, mask=mask)
        assert Claims(amounts, years, censored=censored).censored.tolist() == [True, False, False]
    with pytest.raises(ValueError, match="position 2: the reporting threshold is missing"):
        Claims(amounts, years, reporting_thresholds=np.ma.array([1, 1, 1], mask=mask))


def test_an_undated_entry_is_weighed():
    (warning,) = Claims([40, 25, 35], [2020, 2021, None]).warnings
    assert "position 3. That is 35% of the listing's sum, and 35 would rank 2" in warning


def test_pandas_columns():
    pd = pytest.importorskip("pandas")
    dates = pd.to_datetime(pd.Series(DAYS))
    whole = pd.Series([2019, None, 2021, 2021], dtype="Int64")
    local = dates.dt.tz_localize(datetime.timezone(datetime.timedelta(hours=9)))
    periods = dates.dt.to_period("M")
    for years in (dates, local, periods, whole, whole.astype("string"), whole.astype("category")):
        for dtype in ("float64", "Float64", "Int64", "object"):
            assert_two_kept(Claims(pd.Series([4, 5, None, 6], dtype=dtype), years))


def test_polars_columns():
    pl = pytest.importorskip("polars")
    dates = pl.Series(DAYS)
    local = dates.cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo")
    for years in (dates, local, dates.dt.year(), dates.cast(pl.String)):
        for dtype in (pl.Float64, pl.Int32, pl.Decimal(10, 2)):
            assert_two_kept(Claims(pl.Series([4, 5, None, 6]).cast(dtype), years))


@pytest.mark.parametrize(
    ("amounts", "years", "period", "message"),
    [
        ([1, 2], [2020], None, "equally long, got 2 and 1"),
        ([[1]], [2020], None, "amounts must have one entry a claim"),
        ([1, np.inf], [2020, 2020], None, "position 2: the amount inf is not a finite"),
        ([1, "x"], [2020, 2020], None, "position 2: the amount 'x' is not a number"),
        ([True], [2020], None, "amounts cannot be of type bool"),
        ([1], [2020.5], None, "position 1: the year 2020.5 is not a whole number"),
        ([1], [20200101], None, "position 1: the year 20200101"),
        ([1], ["soon"], None, "position 1: the date 'soon'"),
        ([], [], None, "no claim has a year"),
        ([1], [2020], (2021, 2020), "period must be"),
        ([1], [2020], 2020, "period must be"),
    ],
)
def test_bad_input(amounts, years, period, message):
    with pytest.raises(ValueError, match=message):
        Claims(amounts, years, period=period)


def test_immutable_and_picklable():
    given = np.array([4.0, 5, np.nan, 6])
    original = Claims(given, DAYS)
    given[0] = 7
    for claims in (original, pickle.loads(pickle.dumps(original))):
        assert_two_kept(claims)
        assert (claims._lines.tolist(), claims._last_date_fraction) == ([1, 4], 32 / 365)
        assert eval(repr(claims)) == claims
        assert hash(claims) == hash(original)
        assert not claims.amounts.flags.writeable
        assert not claims.years.flags.writeable
        with pytest.raises(AttributeError):
            claims.period = (1, 2)
        with pytest.raises(TypeError):
            claims.left_out["nil"] = ()


def test_burning_cost_counts_years_without_claims():
    claims = Claims([3, 8, 10, 1, 6], [2020, 2023, 2020, 2020, 2020])
    assert claims.burning_cost(lc.Largest(2)) == (16 + 8) / 4
    assert claims.burning_cost(lc.Ecomor(2)) == (10 + 8) / 4
    assert claims.burning_cost(lc.Retained(lc.Largest(2))) == 4 / 4
    assert claims.burning_cost(lc.Largest(0)) == 0
    with pytest.raises(ValueError, match="cover must be a cover"):
        claims.burning_cost(3)


@pytest.mark.parametrize(
    "cover",
    [
        lc.Largest(np.arange(4)[:, None], attachment=[0, 5, 50]),
        lc.Retained(lc.Ecomor([1, 7])),
        lc.ExcessOfLoss(attachment=np.linspace(0, 9, 300), limit=4),
        lc.Ranked([[1, 0, 0.5], [0, 1, -1]]),
    ],
)
def test_burning_cost_of_many_covers_at_once(cover):
    rng = np.random.default_rng(1)
    amounts, years = rng.pareto(2, 12_000), rng.integers(2001, 2004, 12_000)
    expected = sum(cover.apply(amounts[years == year]) for year in (2001, 2002, 2003)) / 3
    np.testing.assert_allclose(Claims(amounts, years).burning_cost(cover), expected, rtol=1e-12)
