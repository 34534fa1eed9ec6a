"""Data frames and Parquet files, and pandas columns that must be paired by their index."""

import datetime
import decimal
import io
import sys
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import parquet

import largeclaims as lc
from largeclaims._listing.formats import frames, sheet

NEW_YEAR = [datetime.datetime(year, 1, 1, 0, 30) for year in (2019, 2020, 2020, 2021)]
LISTING = {
    "Claim no": [2**60, 2**60 + 1, 2**60 + 2, 2**60 + 3],
    "Loss date": NEW_YEAR,
    "Tags": [["a"], [], None, ["b", "c"]],
    "Incurred": [4.5, None, 0, 9],
}


def as_parquet(columns):
    file = io.BytesIO()
    parquet.write_table(pa.table(columns), file)
    return io.BytesIO(file.getvalue())


each_table = pytest.mark.parametrize(
    "table", [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, as_parquet]
)


def assert_listing(claims):
    assert claims == lc.Claims([4.5, 9], [2019, 2021])
    assert (claims.left_out, claims.warnings) == ({"blank": (2,), "nil": (3,)}, ())


@each_table
def test_tables(table, monkeypatch):
    monkeypatch.setattr(frames, "_ROWS_AT_ONCE", 3)
    claims = lc.read_claims(table(LISTING))
    assert_listing(claims)
    assert (claims.columns, claims.sheet) == (
        {"amount": ("Incurred",), "date": ("Loss date",)},
        None,
    )


@each_table
@pytest.mark.parametrize(
    "change",
    [
        {"Loss date": [day.date() for day in NEW_YEAR]},
        {"Loss date": [2019, 2020, 2020, 2021]},
        {"Loss date": ["1.1.2019", None, "1.1.2020", "1.1.2021"]},
        {"Incurred": ["4,5", None, "-", "9 €"]},
        {"Incurred": [decimal.Decimal("4.5"), None, decimal.Decimal(0), decimal.Decimal(9)]},
    ],
)
def test_types_of_column(table, change):
    assert_listing(lc.read_claims(table(LISTING | change)))


def test_dates_are_local():
    frame = pd.DataFrame(LISTING)
    frame["Loss date"] = frame["Loss date"].dt.tz_localize("Asia/Tokyo")
    arrow = pa.Table.from_pandas(frame)
    for table in (frame, pl.from_pandas(frame), arrow, arrow.to_pandas(types_mapper=pd.ArrowDtype)):
        assert_listing(lc.read_claims(table))
    assert lc.Claims([1, 1, 1, 1], arrow["Loss date"]).period == (2019, 2021)


TOKYO = pa.array(pd.to_datetime(NEW_YEAR).tz_localize("Asia/Tokyo"))
ENCODED = {
    "dictionary": TOKYO.dictionary_encode(),
    "chunks": pa.chunked_array([TOKYO.dictionary_encode()]),
    "run ends": pa.RunEndEncodedArray.from_arrays([1, 2, 3, 4], TOKYO),
    "extension": pa.ExtensionArray.from_storage(pa.opaque(TOKYO.type, "a", "b"), TOKYO),
    "union": pa.UnionArray.from_sparse(pa.array([0] * 4, pa.int8()), [TOKYO]),
}


@pytest.mark.parametrize("dates", ENCODED.values(), ids=ENCODED)
def test_every_arrow_encoding_keeps_its_time_zone(dates):
    assert_listing(lc.Claims(LISTING["Incurred"], dates))
    table = pa.table(LISTING | {"Loss date": dates})
    assert_listing(lc.read_claims(table))
    assert_listing(lc.read_claims(table.to_batches()[0]))


def test_other_wrappers_keep_their_time_zone():
    local = TOKYO.to_pandas().astype("category")
    backed = pd.Series(pd.arrays.ArrowExtensionArray(ENCODED["dictionary"]))
    for dates in (local, local.array, pd.Index(local), backed, backed.array, list(TOKYO)):
        assert_listing(lc.Claims(LISTING["Incurred"], dates))
    for dates in (pd.DatetimeIndex(TOKYO.to_pandas()), TOKYO.to_pandas().array):
        assert_listing(lc.Claims(LISTING["Incurred"], dates))


def long_numbers(start):
    return [start, start, start + 1, start + 1, None]


LONG = {
    "decimal": pa.array(long_numbers(decimal.Decimal(10**24)), pa.decimal128(30, 2)),
    "nullable": pa.array(long_numbers(2**53)),
    "negative": pa.array(long_numbers(-(2**60))),
    "unsigned": pa.array(long_numbers(2**63), pa.uint64()),
    "dictionary": pa.array(long_numbers(2**60)).dictionary_encode(),
}


@pytest.mark.parametrize("numbers", LONG.values(), ids=LONG)
@pytest.mark.parametrize(
    "convert",
    [
        pa.table,
        as_parquet,
        pl.from_arrow,
        lambda table: table.to_pandas(integer_object_nulls=True),
        lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
        lambda table: table.to_pandas(
            types_mapper={pa.int64(): pd.Int64Dtype()}.get, integer_object_nulls=True
        ),
    ],
)
def test_long_claim_numbers_stay_apart(numbers, convert):
    columns = {"claim no": numbers, "year": [2020] * 5, "dev": [1, 2, 3, 4, 1]}
    claims = lc.read_claims(convert(pa.table(columns | {"loss": [1, 2, 3, 4, 5]})))
    assert claims.amounts.tolist() == [2, 4, 5]


def test_long_claim_numbers_as_numpy_objects():
    numbers = pd.Series([np.int64(2**60 + i) for i in range(3)], dtype=object)
    table = pd.DataFrame({"claim no": numbers, "year": 2015, "dev": [1, 2, 3], "amount": 5})
    assert len(lc.read_claims(table)) == 3


def test_long_claim_numbers_in_a_file_that_only_pandas_decodes():
    columns = {"claim no": LONG["nullable"], "dev": [1, 2, 3, 4, 1], "loss": [1, 2, 3, 4, 5]}
    frame = pa.table(columns).to_pandas(integer_object_nulls=True)
    file = frame.assign(year=pd.Period("2020")).to_parquet()
    assert lc.read_claims(io.BytesIO(file)).amounts.tolist() == [2, 4, 5]


def test_the_forms_of_a_pandas_table():
    frame = pd.DataFrame(LISTING).drop(columns="Tags")
    dated = frame.set_index("Loss date")
    for table in (
        frame.convert_dtypes(),
        frame.astype({"Incurred": "category"}),
        frame.set_axis([7, 3, 9, 1]),
        dated,
        dated.rename_axis(None),
        dated.to_period("Y"),
        dated["Incurred"],
        io.BytesIO(dated.rename_axis(None).to_parquet()),
        io.BytesIO(frame.set_axis([7, 3, 9, 1]).to_parquet()),
    ):
        assert_listing(lc.read_claims(table))
    assert_listing(lc.read_claims(frame.set_axis([0, 1, 2], axis=1), amount=2, date=1))


@each_table
def test_the_same_rules_as_for_a_file(table):
    columns = {"id": ["A", "A", "B"], "year": [2020] * 3, "dev": [1, 2, 1], "loss": [5, 6, 70]}
    claims = lc.read_claims(table(columns | {"indexed": [9, 10, 99]}))
    assert (claims.amounts.tolist(), claims.left_out) == ([6, 70], {"earlier valuation": (1,)})
    assert "'indexed' could be the amount" in claims.warnings[0]
    with pytest.raises(ValueError, match=r"'paid'.*--amount"):
        lc.read_claims(table(columns | {"paid": [1, 2, 3]}))
    with pytest.raises(ValueError, match="row 2: the amount 'TBD'"):
        lc.read_claims(table({"year": [2020, 2021], "loss": ["5", "TBD"]}))
    with pytest.raises(ValueError, match="has no sheets"):
        lc.read_claims(table(columns), sheet=1)
    with pytest.raises(ValueError, match="empty"):
        lc.read_claims(table({"year": [], "loss": []}))


def test_faults_of_parquet_files(monkeypatch):
    whole = as_parquet(LISTING).read()
    for data in (whole[:-20], whole[:4] + bytes(200) + whole[204:]):
        with pytest.raises(ValueError, match="not a Parquet file that can be read"):
            lc.read_claims(io.BytesIO(data))
    monkeypatch.setattr(sheet, "MAX_UNPACKED_BYTES", 10)
    with pytest.raises(ValueError, match="limit of 10 bytes"):
        lc.read_claims(io.BytesIO(whole))
    monkeypatch.setattr(sheet, "MAX_SHEET_CELLS", 10)
    with pytest.raises(ValueError, match="limit of 10 cells"):
        lc.read_claims(io.BytesIO(whole))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ValueError, match="needs pyarrow"):
        lc.read_claims(io.BytesIO(whole))


MAXIMA, COUNTS = [52, 61, 47, 80, 58], [90, 110, 70, 160, 100]
FIT = lc.extremes.fit_maxima(MAXIMA, COUNTS)
YEARS = [2020, 2021, 2021, 2022, 2023]
LEVELS = [0.5, 0.6, 0.7, 0.8, 0.9]


def compared(claims, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return lc.extremes.compare_premiums(claims, 60, **options).premiums


PAIRED = {
    "Claims": (lambda a, b: lc.Claims(a, b).years, MAXIMA, YEARS),
    "fit_maxima": (lambda a, b: lc.extremes.fit_maxima(a, b).gamma, MAXIMA, COUNTS),
    "compare maxima": (lambda a, b: compared(a, counts=b), MAXIMA, COUNTS),
    "compare a listing": (
        lambda a, b: compared(SimpleNamespace(amounts=a, years=b)),
        MAXIMA,
        YEARS,
    ),
    "empirical_premium": (
        lambda a, b: lc.extremes.empirical_premium([300], a, b).value,
        MAXIMA,
        COUNTS,
    ),
    "premium": (FIT.premium, MAXIMA, LEVELS),
    "cdf": (FIT.cdf, MAXIMA, COUNTS),
    "ppf": (FIT.ppf, LEVELS, COUNTS),
    "deductible_effect": (
        lambda a, b: lc.deductible_effect(np.arange(400), a, b).new_average,
        MAXIMA,
        COUNTS,
    ),
    "claim_count_standard": (lc.credibility.claim_count_standard, LEVELS, LEVELS),
}


@pytest.mark.parametrize(("function", "first", "second"), PAIRED.values(), ids=PAIRED)
def test_two_pandas_columns_are_paired_by_their_index(function, first, second):
    expected = function(first, second)
    np.testing.assert_array_equal(function(pd.Series(first), pd.Series(second)[::-1]), expected)
    same = [1, 1, 2, 2, 3]
    np.testing.assert_array_equal(
        function(pd.Series(first, same), pd.Series(second, same)), expected
    )
    np.testing.assert_array_equal(function(pd.Series(first, same), second), expected)
    for one, other in [(None, range(1, 6)), (same, same[::-1])]:
        with pytest.raises(ValueError, match="different indexes"):
            function(pd.Series(first, one), pd.Series(second, other))


def test_sorted_amounts_keep_their_years():
    frame = pd.DataFrame({"amount": [9, 4, 7], "year": [2020, 2021, 2022]})
    claims = lc.Claims(frame.amount.sort_values(), frame.year)
    assert claims == lc.Claims([4, 7, 9], [2021, 2022, 2020])


@pytest.mark.parametrize("index", ["D", "M", "Q", "Y", None])
def test_what_only_pandas_can_decode_in_a_parquet_file(index, tmp_path):
    days = pd.to_datetime(["2020-03-01", "2021-03-01", "2022-03-01"])
    dates = days.to_period(index) if index else pd.RangeIndex(2020, 2023)
    pd.DataFrame({"amount": [5, 7, 9]}, dates.rename("date")).to_parquet(tmp_path / "a.parquet")
    assert lc.read_claims(tmp_path / "a.parquet") == lc.Claims([5, 7, 9], [2020, 2021, 2022])
