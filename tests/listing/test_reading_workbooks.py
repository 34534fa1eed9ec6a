"""Listings in xlsx workbooks."""

import datetime
import io

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from largeclaims._listing.claims import Claims
from largeclaims._listing.formats import sheet as limits
from largeclaims._listing.read import read_claims

ROWS = [
    ["Date", "Amount"],
    [datetime.date(2015, 3, 14), 1.125],
    [datetime.datetime(2018, 12, 31, 23, 59), 980],
]
EXPECTED = Claims([1.125, 980], [2015, 2018])


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    file.seek(0)
    return file


def test_numbers_are_never_in_doubt():
    assert read_claims(saved(book_of(a=ROWS))) == EXPECTED


def test_the_1904_date_system():
    book = book_of(a=ROWS)
    book.epoch = CALENDAR_MAC_1904
    assert read_claims(saved(book)) == EXPECTED


def test_text_and_serial_cells_among_the_others():
    claims = read_claims(saved(book_of(a=[*ROWS, ["31.01.2016", "1.250,50"], [42370.5, 7]])))
    assert claims == Claims([1.125, 980, 1250.5, 7], [2015, 2018, 2016, 2016])


def test_rows_and_columns_are_numbered_as_the_sheet_shows_them():
    rows = [["Large claims"], [], *ROWS, [datetime.date(2016, 1, 1), 0], ["Total", "=SUM(C6:C8)"]]
    claims = read_claims(saved(book_of(a=[[], [], *([None, *row] for row in rows)])), amount=3)
    assert claims == EXPECTED
    assert claims.left_out == {"nil": (8,), "total": (9,)}


@pytest.mark.parametrize("cell", ["#DIV/0!", "#REF!", True, datetime.date(2020, 1, 1)])
def test_cells_that_are_not_amounts(cell):
    with pytest.raises(ValueError, match=f"line 4: the amount '{cell}' is not a number"):
        read_claims(saved(book_of(a=[*ROWS, [datetime.date(2016, 1, 1), cell]])))


def test_the_one_visible_sheet_with_a_table_is_found():
    book = book_of(Notes=[["Prepared in", 2020]], Empty=[], Old=ROWS[:2], Claims=ROWS)
    book["Old"].sheet_state = "hidden"
    assert read_claims(saved(book)) == EXPECTED


def test_choosing_a_sheet():
    book = book_of(Fire=ROWS[:2], Motor=ROWS)
    with pytest.raises(ValueError, match=r"'Fire', 'Motor'\): choose with --sheet \(sheet= in"):
        read_claims(saved(book))
    for sheet in ("motor", 2, "2"):
        assert read_claims(saved(book), sheet=sheet) == EXPECTED
    with pytest.raises(ValueError, match=r"no sheet 'Marine'.*'Fire', 'Motor'"):
        read_claims(saved(book), sheet="Marine")


def test_damaged_workbooks():
    whole = saved(book_of(a=ROWS)).read()
    for data in (whole[: len(whole) // 2], b"\xd0\xcf\x11\xe0" + bytes(600)):
        with pytest.raises(ValueError, match="not a workbook that can be read"):
            read_claims(io.BytesIO(data))


def test_limits(monkeypatch):
    book = book_of(a=ROWS)
    book["a"]["XFD5000"].number_format = "0.00"
    assert read_claims(saved(book)) == EXPECTED
    book["a"]["XFD5000"] = 1
    with pytest.raises(ValueError, match="more than the limit of 50,000,000 cells"):
        read_claims(saved(book))
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacks to more than the limit of 1,000 bytes"):
        read_claims(saved(book_of(a=ROWS)))
