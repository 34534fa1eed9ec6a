"""Text files as people save them."""

import argparse
import io
import sys

import pytest

from largeclaims._cli import listing
from largeclaims._listing import source
from largeclaims._listing.claims import Claims
from largeclaims._listing.read import read_claims, read_maxima

AMOUNTS = [1250000.5, 980.25, 45210.0]
YEARS = [2015, 2015, 2018]
CLEAN = "date,amount\n2015-03-14,1250000.5\n2015-03-14,980.25\n2018-11-02,45210\n"


def read(text, *args, **options):
    return read_claims(io.BytesIO(text.encode()), *args, **options)


def amounts_of(*cells, **options):
    return read("year;amount\n" + "".join(f"2020;{c}\n" for c in cells), **options).amounts.tolist()


def dated(*cells, **options):
    return read("date;amount\n" + "".join(f"{cell};5\n" for cell in cells), **options)


def assert_clean(claims):
    assert claims.amounts.tolist() == AMOUNTS
    assert claims.years.tolist() == YEARS
    assert claims.period == (2015, 2018)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(encoding, ending):
    text = "Année;Coût\n2015;1\xa0250\xa0000,50 €\n2015;980,25 €\n2018;45\xa0210,00 €\n"
    claims = read_claims(io.BytesIO(text.replace("\n", ending).encode(encoding)), "coût")
    assert_clean(claims)
    assert claims._lines.tolist() == [2, 3, 4]


LAYOUTS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "one space": CLEAN.replace(",", " "),
    "declared": "sep=:\n" + CLEAN.replace(",", ":"),
    "no header": CLEAN.partition("\n")[2],
    "upper case": CLEAN.upper(),
    "unknown headings": CLEAN.replace("date,amount", "quando,importo"),
    "trailing separators": CLEAN.replace("\n", ",\n").replace("amount,", "amount"),
    "empty rows": "\n,\n" + CLEAN.replace("\n", "\n\n , \n"),
    "titles": "Large claims, motor, by accident year, in EUR\nPeriod,2015,2018\n\n" + CLEAN,
    "title with commas": "Large claims, by year\n" + CLEAN.replace("amount", "DANISH"),
    "insured loss": "year,insured loss,x\n2015,1250000.5,3\n2015,980.25,9\n2018,45210,4",
    "units row": CLEAN.replace("amount\n", "amount\n,EUR\n"),
    "repeated header": CLEAN.replace("2018", "date,amount\n2018"),
    "amount first": "Schadenhöhe;Jahr\n1250000,5;2015\n980,25;2015\n45210;2018",
    "headerless, amount first": "1250000,5;2015\n980,25;2015\n45210;2018",
    "write.csv": '"","x","year"\n"1",1250000.5,15\n"2",980.25,15\n"3",45210,18',
    "write.table": '"year" "size"\n"7" 2015 1250000.5\n"8" 2015 980.25\n"12" 2018 45210',
    "claim numbers": "N° sinistre;Survenance;Montant réglé\n"
    "77;2015;1250000,5\n12;2015;980,25\n95;2018;45210",
    "bare claim numbers": "Claim,AY,X\n1,2015,1250000.5\n2,2015,980.25\n3,2018,45210",
    "camel case": "ClaimID,LossYear,IncurredToDate,SumInsured\n"
    "4,2015,1250000.5,9\n9,2015,980.25,9\n2,2018,45210,9",
    "literal amount": "year,amount_2012,Amount\n2015,1,1250000.5\n2015,2,980.25\n2018,4,45210",
    "agreeing dates": "Jahr;Schadentag;Betrag\n"
    "2015;1.2.2015;1250000,5\n2015;1.2.2015;980,25\n2018;5.6.2018;45210",
    "year, month, day": "year,month,day,x\n2015,3,14,1250000.5\n2015,3,14,980.25\n2018,1,2,45210",
    "prose": 'year,note,loss\n2015,"a; b,\nc ""d""",1250000.5\n2015,5" pipe,980.25\n2018,,45210',
    "aligned": "Large claims\n\nLoss date     Cause        Gross amount\n"
    "-----------   ----------   ------------\n"
    "14 Mar 2015   Big fire     1 250 000,50\n"
    "14 Mar 2015                      980,25\n"
    " 2 Nov 2018   Storm           45 210,00\n",
    "aligned and tight": "  Date       Loss\n 03/14/2015 1250000.5\n"
    " 03/14/2015    980.25\n 11/02/2018     45210\n",
    "aligned, spaced commas": "year amount\n2015 1,250,000.50\n2015 980.25\n2018 45,210",
    "markdown": "| year | amount |\n|---|--:|\n|2015|1250000.5|\n|2015|980.25|\n|2018|45210|",
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(text):
    claims = read(text)
    assert_clean(claims)
    assert not claims.left_out


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,250", "1,250,000"], [1250, 1250000]),
        (["1,250", "3,5"], [1.25, 3.5]),
        (["1,250", "0,125"], [1.25, 0.125]),
        (["1.250", "12.500,75"], [1250, 12500.75]),
        (["1.250", "1234.567"], [1.25, 1234.567]),
        (["1'250.50", "CHF 2\u2019000.\u2013", "Fr. 7"], [1250.5, 2000, 7]),
        (["1\u202f250,5 €", "EUR 12,-", "€3"], [1250.5, 12, 3]),
        (["$1,250.00", " $ 3.10 ", "US$4"], [1250, 3.1, 4]),
        (["$1,250", "$900"], [1250, 900]),
        (["1,25E+06", "2e3"], [1250000, 2000]),
        (["12,34,567.5", ".5", "+7", "8."], [1234567.5, 0.5, 7, 8]),
        (['="12"', "'13", "\uff11\uff14", "\u200e15"], [12, 13, 14, 15]),
        (["0.30000000000000004"], [0.1 + 0.2]),
    ],
)
def test_numbers(cells, expected):
    assert amounts_of(*cells) == expected


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,250", 1250, 1.25), ("1.250", 1.25, 1250)])
def test_a_doubtful_decimal_mark_must_be_given(cell, point, comma):
    with pytest.raises(ValueError, match=r"line 3: .* 1250 or 1.25: .*--decimal \(decimal= in Py"):
        amounts_of("900", cell)
    assert amounts_of("900", cell, decimal=".") == [900, point]
    assert amounts_of("900", cell, decimal=",") == [900, comma]


def test_the_last_row_can_decide_the_format():
    assert amounts_of(*["1.250"] * 500, "1.000.000")[0] == 1250


@pytest.mark.parametrize(
    "cell",
    ["abc", "1.2m", "5k", "12%", "1_000", "inf", "1e999", "1,2,3", "12 34", "--5", "(5", "1200²"],
)
def test_what_is_not_a_number(cell):
    with pytest.raises(ValueError, match=r"line 3: the amount .* is not a (finite )?number"):
        amounts_of("7", cell, "8")


@pytest.mark.parametrize(
    ("cells", "years"),
    [
        (["2015-12-31T23:30:00-05:00", "2016-01-01 00:00:00.5Z", "2017/1/2"], [2015, 2016, 2017]),
        (["01/02/2015", "3/4/2016 1:05 PM"], [2015, 2016]),
        (["13.02.15", "01.03.99"], [2015, 1999]),
        (["12/31/99", "1/2/03"], [1999, 2003]),
        (["99-12-31", "03-01-02"], [1999, 2003]),
        (["14-Mar-15", "02-Oct-16"], [2015, 2016]),
        (["March 1st, 2015", "3. März 2016", "1er août 2017"], [2015, 2016, 2017]),
        (["14MAR2015:10:00:00", "Monday, 2 May 2016", "5 févr. 2017"], [2015, 2016, 2017]),
        (["2015-03", "Mar 2016", "04/2017", "2018Q4"], [2015, 2016, 2017, 2018]),
        (["20150314", "20161231"], [2015, 2016]),
        (["42369.99", "42370", "2017-01-01"], [2015, 2016, 2017]),
        (["72", "5", "00"], [1972, 2005, 2000]),
        (["2015.0", "2,016", "AY 2017"], [2015, 2016, 2017]),
    ],
)
def test_dates(cells, years):
    assert dated(*cells).years.tolist() == years


def test_a_doubtful_year_must_be_settled():
    with pytest.raises(ValueError, match=r"2001 or 2003: .*--date-order \(date_order= in Python"):
        dated("01/02/03")
    assert dated("01/02/03", date_order="dmy").period == (2003, 2003)
    assert dated("01/02/03", date_order="ymd").period == (2001, 2001)


@pytest.mark.parametrize(
    "cell", ["soon", "2015-02-30", "13/13/2015", "9999-12-31", "1900-01-01", "2015.5", "215", "May"]
)
def test_what_is_not_a_date(cell):
    with pytest.raises(ValueError, match=f"line 3: the date '{cell}' is not a date"):
        dated("2015-01-01", cell, "2016-01-01")


def test_how_much_of_the_last_year_had_passed():
    assert dated("30/01/2020", "01/02/2020")._last_date_fraction == 32 / 366
    assert dated("01/30/2020", "01/02/2020")._last_date_fraction == 30 / 366
    assert dated("2019", "2020")._last_date_fraction is None


def test_every_row_left_out_is_reported():
    rows = ["2010,0", "2011,5", "2011,", "2012,NA", ",3", "2012,(4)", "2012,4-", "2012,-", "2013,9"]
    claims = read("\n".join(["year,amount", *rows, "2015,-1", "Total,8", "Source: ledger 7"]))
    assert claims.amounts.tolist() == [5, 9]
    assert claims.period == (2010, 2015)
    assert claims.left_out == {
        "blank": (4, 5, 6, 13),
        "nil": (2, 9),
        "negative": (7, 8, 11),
        "total": (12,),
    }


@pytest.mark.parametrize(
    "row",
    [
        "Total;;12",
        ";Gesamtsumme;12",
        ";;12",
        "Total;2020;12",
        ";2020 Total;12",
        "Total général;;=B2",
    ],
)
def test_totals(row):
    claims = read(f"type;year;amount\nTotal loss;2020;5\nTotal;2020;7\n{row}\n")
    assert claims.amounts.tolist() == [5, 7]
    assert claims.left_out == {"total": (4,)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("year,amount\n", "no rows below the header on line 1"),
        ("amount\n5\n6\n", "found no table"),
        ("id,amount\n5,7\n6,8\n", "found no date or year .*--date"),
        ("year,claim no\n2020,7\n2021,3\n", "found no amount .*--amount"),
        ("year,amount\n2020,0\n2021,-1\n", "no claims above 0: its rows are 1 nil, 1 negative"),
        ("year,amount\n2020,abc\n", "line 2: the amount 'abc' is not a number"),
        ("year,amount\nabc,def\n2020,5\n", "line 2: the date 'abc'"),
        ("2020,abc\n2020,5\n2021,6\n", "line 1: the amount 'abc'"),
        ("year,loss,x\n2020,?,1.5\n2021,?,7\n2022,4,3\n", "line 2: the amount '\\?'"),
        ("year,amount\n2020,12,50\n2021,13,75\n", "line 2 has 3 cells where the table has 2"),
        ("year,amount,note\n2020,5,\n2021,1,250,\n", "line 3 has 4 cells"),
        ("year,amount\n2020,5\n2021;6\n2022,7\n", "line 3: the date '2021;6'"),
        ("id,year,amount\nA,2020,5\nB;2021;6\nC,2022,7\n", "line 3: 'B;2021;6' is not a row"),
        ('year,amount,note\n2020,5,"a\n2021,6,b\n', "line 2: a quotation mark opens"),
        ("year;amount\n2020;1,5\n2020;2.5\n", r"line 2.*line 3.*different decimal marks"),
        ("year;amount\n2020;$5\n2020;6 €\n", r"line 2.*line 3.*different currencies"),
        ("date;amount\n13/01/2020;5\n01/13/2020;6\n", r"line 2.*line 3.*different orders"),
        ("year;amount\n2020;5\n20200;6\n", r"line 2.*line 3.*different kinds of date"),
        ("year,paid,incurred\n2020,5,6\n", r"'paid', 'incurred': .*--amount \(amount= in Python"),
        ("uw year,loss date,amount\n2020,2021-01-01,6\n", r"'uw year', 'loss date': .*--date"),
        ("Year Paid Loss Reserve\n2020 5 6\n", "line 1: cannot tell where its 3 cells end"),
        ("year,amount\n2020,5\0\n", "line 2 holds a NUL"),
        ("year,loss net of deductible,x\n2020,5,6\n", "could be any of 'loss net of"),
        ("year,amount (insured),loss\n2020,5,6\n", "could be any of 'amount"),
        ("year,loss,currency\n2020,5,EUR\n2020,6,USD\n", r"'EUR' \(line 2\) and 'USD' \(line 3"),
        ("%PDF-1.7\n", "a PDF document"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_choosing_columns():
    text = "UW Year,Loss Date,Paid,Incurred (EUR)\n2020,2021-01-01,5,6\n"
    assert read(text, "incurred", "uw_year") == Claims([6], [2020])
    assert read(text, 3, "2") == Claims([5], [2021])
    with pytest.raises(ValueError, match=r"no column 'net': .*'UW Year', 'Loss Date'"):
        read(text, "net")
    assert len(read("year,loss,currency\n2020,5,EUR\n2020,6,USD\n", "loss")) == 2
    with pytest.raises(ValueError, match="two different purposes"):
        read(text, 1, 1)


@pytest.mark.parametrize("text", ["year,amount\n2020,{}\n", "year,paid {0},net {0}\n2020,5,6\n"])
def test_messages_are_one_short_printable_line(text):
    with pytest.raises(ValueError, match="x1b") as caught:
        read(text.format("\x1b[2J\x9b\u202e" + "z" * 5000))
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 250


def test_sources(tmp_path, monkeypatch):
    path = tmp_path / "claims.xlsx"  # the content decides, not the name
    path.write_text(CLEAN)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    for given in (path, str(path), io.StringIO("\ufeff" + CLEAN), "-"):
        assert_clean(read_claims(given))
    with pytest.raises(FileNotFoundError):
        read_claims(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="source must be a path"):
        read_claims([1, 2])
    with pytest.raises(ValueError, match="has no sheets"):
        read_claims(path, sheet="Claims")


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="line 5 is longer than the limit of 100,000"):
        read(CLEAN + "9" * 100_001)
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 50)
    path = tmp_path / "large.csv"
    path.write_text(CLEAN)
    for given in (path, io.StringIO(CLEAN)):
        with pytest.raises(ValueError, match="larger than the limit of 50 bytes"):
            read_claims(given)


def test_lines_are_counted_through_a_long_file():
    claims = read("year,amount\n" + "2020,5\n\n" * 30_000 + "2021,0\n")
    assert len(claims) == 30_000
    assert claims.left_out == {"nil": (60_002,)}


@pytest.mark.parametrize(
    "text",
    [
        "year,max,count\n2001,9.5,120\n2002,,0\n2003,7,95\n",
        "Jahr;Maximum;Anzahl\n2001;9,5;120\n2002;0;0\n2003;7;95\nSumme;;215\n",
        "Number of claims,Largest claim\n120,9.5\n0,0\n95,7\n",
        "n max\n120 9.5\n0 0\n95 7\n",
        "year,claims,total,largest\n2001,120,400,9.5\n2002,0,0,0\n2003,95,300,7\n",
        "Année;Nombre de sinistres;Montant\n2001;120;9,5\n2002;0;0\n2003;95;7\n",
    ],
)
def test_maxima(text):
    maxima, counts = read_maxima(io.StringIO(text))
    assert maxima.tolist() == [9.5, 0, 7]
    assert counts.tolist() == [120, 0, 95]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("claim number", "174"),
        ("No", "174"),
        ("Schadennummer", "174"),
        ("n", "123"),
        ("count", "111"),
    ],
)
def test_a_listing_is_not_taken_for_maxima(heading, cells):
    rows = map("{},{},{}\n".format, cells, YEARS, AMOUNTS)
    assert_clean(read_maxima(io.StringIO(f"{heading},year,amount\n" + "".join(rows))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,max,x\n2001,9,5\n", r"no number of claims .*--counts \(count= in Python"),
        ("year,max,count\n2001,9,2.5\n", "line 2: the number of claims '2.5' is not a whole"),
        ("year,max,count\n2001,,2\n", "line 2: the maximum '' is not a number above 0"),
        ("year,max,count\n2001,9,0\n", "line 2: the maximum '9' is in a year with no claims"),
        ("year,max,count\n2001,9,2\n2001,8,3\n", "line 3: the date '2001' repeats a year"),
    ],
)
def test_bad_maxima(text, message):
    with pytest.raises(ValueError, match=message):
        read_maxima(io.StringIO(text))


def test_command_line_arguments(tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text("when;a;b\n01/02/03;1,250;4\n")
    parser = argparse.ArgumentParser()
    listing.add_arguments(parser, counts=True)
    flags = "--amount a --date when --decimal comma --date-order ymd --counts b"
    args = parser.parse_args([str(path), *flags.split()])
    assert listing.read(args) == Claims([1.25], [2001])
    assert [column.tolist() for column in listing.read_maxima(args)] == [[1.25], [4]]
