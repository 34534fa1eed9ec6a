"""What xlsx, xls and ods have in common: merged cells, hidden parts, errors, epochs and damage."""

import datetime
import io
import os
import re
import zipfile
from contextlib import suppress

import pytest
import xlwt
from support.workbooks import KINDS, Sheet, edited, written, xlsb

import largeclaims as lc
from largeclaims._listing.formats import archive, calamine, sheet, xlsx_survey

ROWS = [
    ["Date", "Amount"],
    [datetime.date(2015, 3, 14), 1.125],
    [datetime.datetime(2018, 12, 31, 23, 59), 980],
]
EXPECTED = lc.Claims([1.125, 980], [2015, 2018])

each_kind = pytest.mark.parametrize("kind", KINDS)


def load(data, **options):
    return lc.read_claims(io.BytesIO(data), **options)


def read(kind, *sheets, **options):
    return load(written(kind, *sheets), **options)


@each_kind
def test_a_plain_sheet(kind):
    claims = read(kind, Sheet([[], *([None, *row] for row in ROWS)]))
    assert (claims, claims.sheet, claims.warnings) == (EXPECTED, "Claims", ())
    assert (claims._lines.tolist(), claims.columns["amount"]) == ([3, 4], ("Amount",))


@each_kind
@pytest.mark.parametrize(("is_1904", "year"), [(False, 2011), (True, 2015)])
def test_day_numbers_count_from_the_workbooks_epoch(kind, is_1904, year):
    claims = load(written(kind, Sheet([*ROWS, [40588, 7], ["40588", 8]]), is_1904=is_1904))
    assert claims.years.tolist() == [2015, 2018, year, year]


@pytest.mark.parametrize(("is_1904", "year"), [(False, 2011), (True, 2015)])
def test_the_epoch_of_a_binary_workbook(is_1904, year):
    data = xlsb([["Date", "Amount"], [40588, 7], [40590, 8]], is_1904)
    assert load(data) == lc.Claims([7, 8], [year, year])
    assert load(data, epoch=1904).period == (2015, 2015)


@pytest.mark.parametrize("result", [b"<v />", b"<v></v>", b""])
@pytest.mark.parametrize("formula", [b"<f>C3*2</f>", b'<f t="shared" si="0"/>'])
def test_a_formula_that_was_never_calculated(formula, result):
    data = edited(written("xlsx", Sheet(ROWS)), b"<v>980</v>", formula + result)
    with pytest.raises(ValueError, match=r"line 3: the amount '=.* never calculated .*recalculate"):
        load(data)
    assert load(data, skip_unreadable=True).left_out == {"unreadable": (3,)}


def with_zeros(rows, zero=b"0", settings=b"<calcPr "):
    """As a program saves it that stores 0 for each formula."""
    data = edited(written("xlsx", Sheet(rows)), b"<v />", b"<v>%b</v>" % zero)
    return edited(data, b"<calcPr ", settings)


@pytest.mark.parametrize("settings", [b"<calcPr ", b"<noCalcPr "])
@pytest.mark.parametrize("zero", [b"0", b"0.0"])
def test_a_formula_whose_zero_may_be_true(zero, settings):
    rows = [["Year", "Amount", "Note"], [2015, 7, "=1-1"], [2016, "=B2-7"], [2017, 9]]
    claims = load(with_zeros(rows, zero, settings))
    assert (claims.amounts.tolist(), claims.left_out) == ([7, 9], {"nil": (3,)})
    (warning,) = claims.warnings
    assert re.search("'Amount' have the result 0.* on line 3. Recalculate", warning)


def test_zeros_of_formulas_in_a_column_of_marks():
    rows = [["Year", "Amount", "Capped"], [2015, 7, "=1-1"], [2016, 9, 1]]
    claims = load(with_zeros(rows), censored="Capped")
    assert claims.censored.tolist() == [False, True]
    assert "'Capped' have the result 0" in claims.warnings[0]


@pytest.mark.parametrize(
    "rows", [[[2015, "=3+4"], [2016, "=4+5"]], [["=2000+15", 7], ["=2000+16", 9]]]
)
def test_zeros_that_cannot_be_the_results(rows):
    with pytest.raises(ValueError, match=r"line 2: .* never calculated .*recalculate"):
        load(with_zeros([["Year", "Amount"], *rows]))


def test_an_xls_formula_without_a_result():
    claims = read("xls", Sheet([*ROWS, [datetime.date(2016, 1, 1), xlwt.Formula("B2+B3")]]))
    assert (claims, claims.left_out) == (EXPECTED, {"blank": (4,)})
    assert "no result, on line 4" in claims.warnings[0]


def test_formulas_that_were_calculated():
    data = edited(written("xlsx", Sheet(ROWS)), b"<v>980</v>", b"<f>C3*2</f><v>980</v>")
    assert load(data) == EXPECTED
    saved = edited(data, b' fullCalcOnLoad="1"', b"")
    assert load(edited(saved, b"<v>980</v>", b"<v>0</v>")).left_out == {"nil": (3,)}
    empty = edited(saved, b't="n"><f>C3*2</f><v>980</v>', b't="str"><f>""</f><v></v>')
    assert load(empty).left_out == {"blank": (3,)}


def test_a_column_of_formulas_does_not_give_way_to_another():
    page = Sheet([["Year", "Paid", "Incurred"], [2015, 1, "=B2*2"], [2016, 4, "=B3*2"]])
    with pytest.raises(ValueError, match=r"'Paid', 'Incurred'.*never calculated"):
        read("xlsx", page)
    cell = b'office:value-type="float" office:value="980"><text:p>980</text:p>'
    with pytest.raises(ValueError, match="never calculated"):
        load(edited(written("ods", Sheet(ROWS)), cell, b'table:formula="of:=[.C3]*2">'))


@each_kind
def test_cells_merged_from_columns_without_a_heading(kind):
    rows = [
        ["Ref", None, "Year", None, None, "Paid"],
        ["A", 2015, None, 9],
        ["B", None, 2016, None, None, 4],
    ]
    claims = read(kind, Sheet(rows, merged=((1, 1, 1, 2), (1, 3, 1, 5))))
    assert (claims, claims.warnings) == (lc.Claims([9, 4], [2015, 2016]), ())


@each_kind
def test_claim_numbers_that_a_spreadsheet_rounded(kind):
    rows = [[2**60 + i // 2, 2015, 1 + i, 5 + i] for i in range(4)]
    with pytest.raises(ValueError, match=r"may have lost digits.*--repeats"):
        read(kind, Sheet([["Claim no", "Year", "Dev", "Amount"], *rows]))


@each_kind
def test_a_workbook_that_ends_in_nul_bytes_gives_all_its_claims_or_none(kind):
    rows = [[2000 + i % 20, i + 1] for i in range(400)]
    whole = written(kind, Sheet([["Year", "Amount"], *rows]))
    for length in range(8, len(whole), len(whole) // 30):
        with suppress(ValueError):
            assert load(whole[:length].ljust(len(whole), b"\0")).amounts.sum() == 80200


@each_kind
def test_merged_years_with_a_title_and_a_note(kind):
    rows = [["Losses by year"], ["Year", "Amount"], [2015, 1], [None, 2], [], [2016, 4], [None, 5]]
    merged = (0, 0, 0, 1), (2, 0, 4, 0), (5, 0, 6, 0), (7, 0, 7, 1)
    claims = read(kind, Sheet([*rows, ["Source: ledger"]], merged=merged))
    assert claims == lc.Claims([1, 2, 4, 5], [2015, 2015, 2016, 2016])
    assert (claims.left_out, claims.warnings) == ({"blank": (8,)}, ())


@each_kind
def test_a_merged_amount_counts_once(kind):
    rows = [["Year", "Cause", "Amount"], [2015, "Fire", 9], [None, "Smoke"], [2016, "Hail", 4]]
    claims = read(kind, Sheet(rows, merged=((1, 0, 2, 0), (1, 2, 2, 2))))
    assert (claims.amounts.tolist(), claims.left_out) == ([9, 4], {"blank": (3,)})
    assert "counted once" in claims.warnings[0]
    across = Sheet([["Year", "a", "b"], [2015, 9], [2016, 1, 2]], merged=((1, 1, 1, 2),))
    assert read(kind, across, amount="b").amounts.tolist() == [9, 2]
    assert read(kind, across, amount=["a", "b"]).amounts.tolist() == [9, 3]


@each_kind
@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([["Year", "Amount"], [None, "EUR", "USD"]], ((0, 0, 1, 0), (0, 1, 0, 2))),
        ([["Year", "Amount"], [None, "EUR", "USD"]], ((0, 1, 0, 2),)),
        ([[None, "Amount"], ["Year", "EUR", "USD"]], ((0, 1, 0, 2),)),
        ([["Year", "Amount"], [None, "Gross", "Net"]], ((0, 0, 1, 0), (0, 1, 0, 2))),
        ([["Year", "Amount"]], ((0, 1, 0, 2),)),
    ],
)
def test_a_heading_merged_over_two_columns(kind, header, merged):
    page = Sheet([*header, [2015, 5, 6], [2016, 7, 8]], merged=merged)
    with pytest.raises(ValueError, match=r"the amount could be any of '.*, '.*--amount"):
        read(kind, page)
    assert read(kind, page, amount=3) == lc.Claims([6, 8], [2015, 2016])


@each_kind
def test_cells_merged_only_to_widen_a_column(kind):
    claims = read(kind, Sheet(ROWS, merged=tuple((i, 1, i, 2) for i in range(3))))
    assert (claims, claims.warnings) == (EXPECTED, ())


@each_kind
def test_hidden_rows_and_columns(kind):
    rows = [[*row, "x"] for row in ROWS]
    assert read(kind, Sheet([[], *rows], hidden_rows=(0,), hidden_columns=(2,))).warnings == ()
    claims = read(kind, Sheet(rows, hidden_rows=(2,), hidden_columns=(1,)))
    assert claims == EXPECTED
    assert claims.warnings[0].startswith("1 row is hidden, and is read like the others: line 3.")
    assert claims.warnings[1] == "A hidden column was read: 'Amount'."


@each_kind
def test_hidden_sheets(kind):
    old, lookup = Sheet(ROWS[:2], "Old", is_hidden=True), Sheet([[1, 2]] * 3, "L", is_hidden=True)
    assert read(kind, Sheet(ROWS), lookup).warnings == ()
    claims = read(kind, Sheet(ROWS), old)
    assert claims == EXPECTED
    assert "hidden sheet ('Old')" in claims.warnings[0]
    assert read(kind, Sheet(ROWS), old, sheet="old").sheet == "Old"
    with pytest.raises(ValueError, match=r"'Notes', 'Old' \(hidden\)\): choose with --sheet"):
        read(kind, Sheet([["Prepared by us"]], "Notes"), old)
    with pytest.raises(ValueError, match="several sheets hold a table"):
        read(kind, Sheet(ROWS), Sheet(ROWS, "More"))


@each_kind
@pytest.mark.parametrize("cell", ["#DIV/0!", "#REF!", "#NULL!", True, datetime.date(2020, 1, 1)])
def test_cells_that_are_not_amounts(kind, cell):
    page = Sheet([*ROWS, [datetime.date(2016, 1, 1), cell]])
    with pytest.raises(ValueError, match=f"line 4: the amount '{cell}' is not a number"):
        read(kind, Sheet([["Notes"]], "Notes"), page)
    assert read(kind, page, skip_unreadable=True).left_out == {"unreadable": (4,)}


@each_kind
def test_errors_elsewhere(kind):
    assert read(kind, Sheet([ROWS[0], [*ROWS[1], "#REF!"], ROWS[2]])) == EXPECTED
    with pytest.raises(ValueError, match="line 4: the date '#REF!' is not a date"):
        read(kind, Sheet([*ROWS, ["#REF!", 5]]))


@each_kind
def test_the_limit_on_cells(kind, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_SHEET_CELLS", 1000)
    assert read(kind, Sheet(ROWS)) == EXPECTED
    with pytest.raises(ValueError, match=r"^a sheet spans more than the limit of 1,000 cells"):
        read(kind, Sheet([*ROWS, *[[]] * 40, [None] * 40 + [1]]))


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [
        ("xlsx", b'r="B3"', b'r="B999999999"'),
        ("xlsx", b'<c r="B2"', b'<c t="n" r="XFD999999"><v>1</v></c><c r="B2"'),
        ("xlsx", b'<c r="A2"', b'<c r="XFD999999"><v>1</v></c><c r="A2"'),
        ("ods", b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">'),
    ],
)
def test_a_small_file_that_spans_a_huge_sheet(kind, old, new):
    with pytest.raises(ValueError, match="more than the limit of 50,000,000 cells"):
        load(edited(written(kind, Sheet(ROWS)), old, new))


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_the_limit_on_unpacked_bytes(kind, monkeypatch):
    monkeypatch.setattr(sheet, "MAX_UNPACKED_BYTES", 500)
    with pytest.raises(ValueError, match=r"^the workbook unpacks to more than the limit of 500"):
        read(kind, Sheet(ROWS))


@each_kind
def test_a_file_that_is_cut_short_gives_all_its_claims_or_none(kind, capfd):
    whole = written(kind, Sheet(ROWS))
    for length in range(8, len(whole), len(whole) // 20):
        with suppress(ValueError):
            assert load(whole[:length]) == EXPECTED
    with pytest.raises(ValueError, match="not a workbook that can be read"):
        load(whole[: len(whole) // 4])
    assert capfd.readouterr() == ("", "")


def test_an_xls_file_whose_sectors_form_a_loop():
    data = bytearray(written("xls", Sheet(ROWS)))
    entry = data.index("Workbook".encode("utf-16-le"))
    data[entry + 120 : entry + 124] = (100).to_bytes(4, "little")  # so it is a short stream
    data[entry - 12 : entry - 4] = (0).to_bytes(4, "little") + (512).to_bytes(4, "little")
    data[60:68] = (1).to_bytes(4, "little") * 2  # whose table is sector 1,
    data[1024:1536] = bytes(512)  # where every sector leads to sector 0
    links = 512 * (1 + int.from_bytes(data[76:80], "little"))
    data[links : links + 8] = (-2).to_bytes(4, "little", signed=True) * 2  # both end their chains
    with pytest.raises(ValueError, match="its sectors form a loop"):
        load(bytes(data))


def test_a_zip_file_is_named():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as packed:
        packed.writestr("claims.csv", "year,amount\n2020,5\n")
    with pytest.raises(ValueError, match="a zip archive but not a workbook"):
        load(file.getvalue())


def with_a_date_of(number):
    page = Sheet([ROWS[0], [*ROWS[1], datetime.date(2000, 1, 1)], ROWS[2]])
    return edited(written("xlsx", page), b"<v>36526</v>", number)


@pytest.mark.parametrize("number", [b"-1e15", b"-120000000000", b"-1.5E+300", b"1e300", b"NaN"])
@pytest.mark.parametrize("formula", [b"", b"<f>A1/B1</f>"])
def test_an_impossible_date_in_an_unused_column(number, formula, capfd):
    assert load(with_a_date_of(b"%b<v>%b</v>" % (formula, number))) == EXPECTED
    assert capfd.readouterr() == ("", "")


def test_a_panic_becomes_one_sentence(monkeypatch, capfd):
    monkeypatch.setattr(xlsx_survey, "_FAR_BELOW_ZERO", re.compile(b"never"))
    with suppress(ValueError):  # a later calamine may read it
        assert load(with_a_date_of(b"<v>-1e15</v>")) == EXPECTED
    with calamine._panics_unprinted():
        os.write(2, b"another thread's words")
    assert capfd.readouterr() == ("", "another thread's words")


def test_xlsx_as_other_programs_write_it(monkeypatch):
    monkeypatch.setattr(archive, "CHUNK", 150)
    rows = [["Year", "Amount"], [2015, 1], [None, 2], [2016, "#REF!"], [2016, 4]]
    data = written("xlsx", Sheet(rows, merged=((1, 0, 2, 0),), hidden_rows=(4,)))
    data = edited(data, b'hidden="1"', b'hidden="true"')
    for variant in (data, edited(data, b'"', b"'"), edited(data, b'<row r="5"', b"<row")):
        claims = load(variant, skip_unreadable=True)
        assert claims == lc.Claims([1, 2, 4], [2015, 2015, 2016])
        assert claims.left_out == {"unreadable": (4,)}
        assert "hidden, and is read like the others: line 5" in claims.warnings[1]


def test_ods_repeats_and_comments():
    data = written("ods", Sheet([["Year", "Amount"], [2015, "12"]]))
    note = b"<office:annotation><text:p>34</text:p></office:annotation>"
    data = edited(data, b"<text:p>12", note + b"<text:p>12")
    row = b'<table:table-cell office:value-type="float" office:value="2015"'
    repeated = b'<table:table-row table:number-rows-repeated="2">'
    data = edited(data, b"<table:table-row>" + row, repeated + row)
    assert load(data) == lc.Claims([12, 12], [2015, 2015])
