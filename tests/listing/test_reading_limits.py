"""Small files that could cost endless time or memory, and values beyond all reason."""

import io
import time
from argparse import ArgumentTypeError

import pyarrow as pa
import pytest
from pyarrow import parquet
from support.workbooks import Sheet, edited, with_shared_text, written

import largeclaims as lc
from largeclaims._cli import terms
from largeclaims._listing.formats import sheet

TEXT = "year,amount\n2020,5\n2021,7\n"
ROWS = [["Year", "Amount"], [2020, 5], [2021, 7]]
EXPECTED = lc.Claims([5, 7], [2020, 2021])


def load(data, **options):
    return lc.read_claims(io.BytesIO(data.encode() if isinstance(data, str) else data), **options)


def as_parquet(**columns):
    file = io.BytesIO()
    parquet.write_table(pa.table(columns), file)
    return file.getvalue()


@pytest.fixture
def quickly():
    """For work of under a second, which takes a minute or more if it grows as a square."""
    start = time.process_time()
    yield
    assert time.process_time() - start < 15


def test_a_position_of_thousands_of_digits():
    with pytest.raises(ValueError, match=r"there is no column '9+\.\.\.'"):
        load(TEXT, amount="9" * 5000)
    with pytest.raises(ValueError, match=r"there is no sheet '9+\.\.\.'"):
        load(written("ods", Sheet(ROWS)), sheet="9" * 5000)
    with pytest.raises(ArgumentTypeError, match="is not a list such as"):
        terms.exposure("9" * 5000 + "=1")


def test_amounts_whose_sum_would_overflow():
    with pytest.raises(ValueError, match=r"line 4: the amount is beyond the limit of 1e\+300"):
        load(TEXT + "2021,1.7e308\n" * 2)
    beside = load("year,amount,indexed\n2020,5,1.7e308\n2021,7,1.7e308\n")
    assert beside == EXPECTED
    assert "'indexed' could be the amount" in beside.warnings[0]


def test_too_many_columns():
    repeated = b'office:value="7" table:number-columns-repeated="9999999"'
    for data in (
        "2020," * 16_384 + "5",
        edited(written("ods", Sheet(ROWS)), b'office:value="7"', repeated),
    ):
        with pytest.raises(ValueError, match="more than the limit of 16,384 columns"):
            load(data)


def test_a_wide_header_over_short_rows(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_SHEET_CELLS", 1000)
    wide = "year,amount" + "," * 100 + "\n2020,5\n" + "\n" * 300 + "2021,7\n"
    assert load(wide) == EXPECTED
    with pytest.raises(ValueError, match="102 columns, and the rows lack more than the limit"):
        load(wide + "2021,7\n" * 9)


def test_a_header_padded_to_excels_last_column():
    padded = "year,amount" + "," * 16_382 + "\n" + "2020,5\n2021,7\n" * 2000
    assert load(padded) == load(padded.replace(",,", ""))


@pytest.mark.parametrize("total", ["2019,74850,Total", "2019,74850,,,x,Total", ",74850,,,,Total"])
def test_a_total_is_seen_in_a_padded_headers_spare_columns(total):
    rows = "".join(f"{2000 + i % 20},{100 + i}\n" for i in range(300))
    assert load(f"year,amount{',' * 300}\n{rows}{total}\n").amounts.sum() == 74_850


def with_merged(*ranges):
    merged = b"".join(b'<mergeCell ref="%b"/>' % cells for cells in ranges)
    end = b"</sheetData>"
    return edited(written("xlsx", Sheet(ROWS)), end, end + b"<mergeCells>%b</mergeCells>" % merged)


def test_merged_ranges_that_lie_over_each_other(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_SHEET_CELLS", 1000)
    assert load(with_merged(b"A9:B1048576")) == EXPECTED
    with pytest.raises(ValueError, match="merged ranges cover more than the limit"):
        load(with_merged(*1000 * [b"A2:A60000"]))


@pytest.mark.parametrize("kind", ["xlsx", "ods", "parquet"])
def test_a_text_that_is_stored_once_counts_for_each_cell(kind, monkeypatch):
    note, header = "a" * 10_000, ["Year", "Amount", "Note"]
    if kind == "xlsx":
        data = with_shared_text(written(kind, Sheet([header, *[[2020, 5, note]] * 100])))
    elif kind == "ods":
        row, cell = b"<table:table-row", b'><table:table-cell office:value-type="float"'
        data = written(kind, Sheet([header, [2020, 5, note]]))
        data = edited(data, row + cell, row + b' table:number-rows-repeated="100"' + cell)
    else:
        data = as_parquet(year=[2020] * 100, amount=[5] * 100, note=[note] * 100)
    monkeypatch.setattr(sheet, "MAX_UNPACKED_BYTES", 1_010_000)
    assert load(data) == lc.Claims([5] * 100, [2020] * 100)
    monkeypatch.setattr(sheet, "MAX_UNPACKED_BYTES", 990_000)
    with pytest.raises(ValueError, match="unpacks to more than the limit of 990,000 bytes"):
        load(data)


@pytest.mark.parametrize("kind", [pa.duration("s"), pa.timestamp("s", "Nowhere")], ids=str)
def test_a_column_that_arrow_cannot_convert(kind):
    table = pa.table({"year": [2020], "amount": [5], "open": pa.array([2**62], kind)})
    with pytest.raises(ValueError, match=r"column 3 \('open'\) has a value that cannot be read"):
        lc.read_claims(table)


def test_parquet_text_that_has_no_dictionary():
    file, table = io.BytesIO(), pa.table({"year": [2020, 2021], "amount": ["5", "7"]})
    parquet.write_table(
        table, file, use_dictionary=False, column_encoding={"amount": "DELTA_BYTE_ARRAY"}
    )
    assert load(file.getvalue()) == EXPECTED


@pytest.mark.usefixtures("quickly")
@pytest.mark.parametrize("sign", "*#²")
def test_a_run_of_footnote_signs(sign):
    claims = load(f"{TEXT}2020,5{sign * 60}x\n", skip_unreadable=True)
    assert (claims, claims.left_out) == (EXPECTED, {"unreadable": (4,)})


@pytest.mark.usefixtures("quickly")
def test_amounts_of_nothing_but_points():
    text = TEXT + ("2020," + "." * 90_000 + ",\n") * 5
    assert load(text, skip_unreadable=True) == EXPECTED


@pytest.mark.usefixtures("quickly")
@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"</sheetData>", b"</sheetData><!--" + b"mergeCell " * 100_000 + b"-->"),
        (b'<row r="3"', b'<row hidden="1" ' + b"a" * 200_000 + b' r="3"'),
    ],
    ids=["merged", "attribute"],
)
def test_repetitive_xml(old, new):
    assert load(edited(written("xlsx", Sheet(ROWS)), old, new)) == EXPECTED


@pytest.mark.usefixtures("quickly")
def test_a_wide_aligned_row_with_a_blank():
    text = f"year  amount{'  x' * 8000}\n2020       5{'  y' * 8000}\n"
    text += f"2021       7{'  y' * 7999}\n" * 3
    assert load(text) == lc.Claims([5, 7, 7, 7], [2020, 2021, 2021, 2021])
