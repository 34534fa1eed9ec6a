"""Files that could be misread in silence: by an odd row, bare figures or what is left out."""

import datetime
import io

import numpy as np
import pytest
from support.listings import question, read

import largeclaims as lc

DAYS = [datetime.date(1997, 1, 9) + datetime.timedelta(173 * i) for i in range(50)]


def dated(cells):
    return "date;amount", *(f"{cell};5" for cell in cells)


@pytest.mark.parametrize(
    "form",
    [
        *("%y%j", "%Y%j", "%Y-%j", "%y/%j", "%Y.%j", "%Y%W", "%Y%U", "%Y-%W", "%Y-W%W", "%YW%W"),
        *("%G-W%V-%u", "%GW%V%u", "KW %W/%Y", "W%W %Y", "%YM%m", "%d%m%Y"),
    ],
)
@pytest.mark.parametrize("days", [DAYS, DAYS[30:40], DAYS[9:31]])
def test_ordinal_dates_and_weeks(form, days):
    texts = [day.strftime(form) for day in days]
    for cells in (texts, [text.lstrip("0") if text.isdecimal() else text for text in texts]):
        assert read(*dated(cells)).years.tolist() == [day.year for day in days]


def test_figures_that_may_be_weeks_or_days():
    cells = ["200115", "200228", "201130"]
    assert read(*dated(cells)).period == (2020, 2020)
    assert "its week, give 'yw' as --date-order" in read(*dated(cells)).warnings[0]
    assert "ymd or yw" in question(*dated([*cells, "200145"]))
    assert read(*dated(cells), date_order="yw").years.tolist() == [2001, 2002, 2011]
    assert read(*dated(cells), date_order="ymd").period == (2020, 2020)
    assert read(*dated(["1507", "1952"]), date_order="yw").years.tolist() == [2015, 2019]
    assert read(*dated(["115073", "99365"]), date_order="yd").years.tolist() == [2015, 1999]
    assert "a year and its day" in read(*dated(["15073", "16200"])).warnings[0]
    assert "is read as in 2052" in read(*dated(["1901", "2052"])).warnings[0]


@pytest.mark.parametrize(
    ("heading", "cells", "order"),
    [
        ("date", [1903, 1912, 2001, 2012], "ym"),
        ("Xyz", [1903, 1904, 1911], "ym"),
        ("date", [1811, 1902], "ym"),
        ("date", [1912, 2001, 2002, 2003, 2004], "ym"),
        ("YYMM", [2001, 2002, 2012], "ym"),
        ("date", [1937, 1952, 2001, 2020], "yw"),
        ("YearWeek", [2003, 2019], "yw"),
    ],
)
def test_years_that_may_be_months_or_weeks(heading, cells, order):
    lines = [f"{heading};amount", *(f"{cell};5" for cell in cells)]
    assert f"give {order!r} as --date-order" in read(*lines).warnings[0]
    claims = read(*lines, date_order=order)
    assert (claims.years.tolist(), claims.warnings) == ([2000 + x // 100 for x in cells], ())
    claims = read(*lines, date_order="ymd")
    assert claims.years.tolist() == cells
    assert not any("--date-order" in warning for warning in claims.warnings)


@pytest.mark.parametrize("years", [range(2001, 2013), [2000, 2002], range(1926, 2012, 5)])
def test_years_that_are_plainly_years(years):
    assert not read(*dated(years)).warnings


def test_a_year_among_weeks_is_not_taken_for_a_week():
    assert "line 5: the date '2011'" in question(*dated([201537, 201640, 201752, 2011]))


@pytest.mark.parametrize("heading", ["date", "Xyz"])
@pytest.mark.parametrize("form", ["%Y%m", "%m%Y", "%Y%m%d"])
def test_packed_months_are_not_taken_for_weeks_or_days(heading, form):
    days = DAYS[30:48]
    claims = read(f"{heading};amount", *(f"{day.strftime(form)};5" for day in days))
    assert claims.years.tolist() == [day.year for day in days]


@pytest.mark.parametrize(("form", "odd"), [("%y%j", "15400"), ("%Y%W", "201560")])
def test_one_odd_date_does_not_change_the_others(form, odd):
    lines = dated([*(day.strftime(form) for day in DAYS[30:]), odd])
    assert f"line 22: the date '{odd}'" in question(*lines)
    assert read(*lines, skip_unreadable=True).years.tolist() == [day.year for day in DAYS[30:]]


@pytest.mark.parametrize("cell", ["2016-S2", "2016H2", "H2 2016", "2H16", "2. HJ 2016", "T4/2016"])
def test_parts_of_a_year(cell):
    assert read(*dated([cell])).period == (2016, 2016)


@pytest.mark.parametrize(
    ("epoch", "zero"),
    [
        (1970, (1970, 1, 1)),
        ("1960", (1960, 1, 1)),
        (1900, (1899, 12, 30)),
        (1904, (1904, 1, 1)),
        ("2000-01-01", (2000, 1, 1)),
        (datetime.date(1582, 10, 14), (1582, 10, 14)),
    ],
)
def test_other_epochs(epoch, zero):
    claims = read(*dated((day - datetime.date(*zero)).days for day in DAYS), epoch=epoch)
    assert (claims.years.tolist(), claims.warnings) == ([day.year for day in DAYS], ())


def test_an_epoch_in_doubt_or_misspelt():
    assert "--epoch" in read(*dated([15016, 15466, 15781, 16532, 43000])).warnings[0]
    assert not read(*dated([42077, 43000])).warnings
    assert read(*dated(["42,077", "43 000"])).period == (2015, 2017)
    assert "'1.250' is not a date" in question(*dated(["1.250", "2.100", "12.300"]))
    assert "--epoch" in question(*dated([7305, 9000]))
    assert "must be a year such as 1970" in question(*dated([15016]), epoch="soon")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("cut", ["2021,6\n", "2021,6", "20"])
def test_a_file_that_is_padded_with_nul(cut, encoding):
    data = f"year,amount\n2020,5\n{cut}".encode(encoding) + bytes(512)
    with pytest.raises(ValueError, match="may be cut short"):
        lc.read_claims(io.BytesIO(data))


def test_the_end_of_a_file():
    assert not read("year,amount", "2020,5", "2021,6", "\0").warnings
    assert "may be cut short" in read("year,amount,cause", "2020,5,a", "2021,6").warnings[0]
    assert not read("year,amount,cause", "2020,5", "2021,6").warnings


CLAIMS = ["year,cause,amount", *(f"{2010 + i % 5},fire,{100 + 10 * i}" for i in range(50))]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([",hail,9290"], "That is 35% of the listing's sum, and 9,290 would rank 1 among"),
        ([",Total loss,9290"], "35%"),
        (["(Leer),hail,9290"], "35%"),
        (["(üres),hail,9290"], "35%"),
        (["soon,hail,9290"], "35%"),
        (["2012,fire,-590"], "1 row has a negative amount"),
        (["2012,fire,"] * 50, "counts only 50% of the claims"),
    ],
)
def test_rows_left_out_are_weighed(rows, words):
    claims = read(*CLAIMS, *rows, skip_unreadable=True)
    assert len(claims) == 50
    assert words in claims.warnings[-1]


def test_a_stray_year_is_pointed_out():
    assert "lengthen the period: line 52" in read(*CLAIMS, "1912,fire,300").warnings[0]
    assert not read(*CLAIMS, "2004,fire,300").warnings


def test_rows_that_weigh_little():
    assert not read(*CLAIMS, "2012,fire,-3", "2012,fire,", "2013,fire,0").warnings
    assert "could move the price" not in read(*CLAIMS, ",hail,3").warnings[0]
    assert "could move the price" in read(*CLAIMS, ",hail,600").warnings[0]


def ledger(time="transaction date", amount="amount", claims=10):
    rows = (f"A{i},2019-03-04,2020-0{j}-01,{10 * i + j}" for i in range(claims) for j in (1, 2))
    return [f"claim no,loss date,{time},{amount}", *rows]


ODD_ROWS = [
    ["A3,2019-03-04,2020-02-01,7"],
    ["A3,2019-03-04,2020-02-01,7"] * 9,
    ["A3,2018-03-04,2020-05-01,7"],
    [",2019-03-04,,7"],
    ["B,2019-03-04,pending,7"],
    [f"UNKNOWN,2019-{month:02}-{day},2020-01-01,7" for month in range(1, 13) for day in (10, 20)],
]


@pytest.mark.parametrize("odd", ODD_ROWS)
@pytest.mark.parametrize("time", ["transaction date", "Date paid", "Posting date"])
def test_no_odd_row_hides_transactions(time, odd):
    assert "--repeats" in question(*ledger(time), *odd)


def test_lesser_signs_of_repeated_claims():
    assert "--repeats" in question(*ledger("per", "payment"))
    assert "differ in 'per'" in read(*ledger("per"), *ODD_ROWS[0]).warnings[0]
    single = [f"B{i},2019-03-04,2020-01-01,5" for i in range(30)]
    assert "--repeats" in read(*ledger(claims=1), *single).warnings[-1]
    bare = ["claim no,date,amount", *(f"A{i // 2},2019-03-04,{i + 1}" for i in range(6))]
    assert "have the same 'claim no', 'date'" in read(*bare).warnings[0]


def test_rounded_claim_numbers_stop_nothing_where_no_rows_are_merged():
    claims = read("claim no,year,amount", *(f"2.01501E+11,2015,{i + 1}" for i in range(5)))
    assert len(claims) == 5
    assert "may have lost digits" in claims.warnings[0]


def test_the_latest_of_two_rows_on_one_day():
    header, *rows = *ledger(claims=2), "A1,2019-03-04,2020-02-01,99"
    for ordered in (rows, rows[::-1]):
        claims = read(header, *ordered, repeats="latest")
        assert sorted(claims.amounts) == [2, 99]
        assert "tie with a claim's latest are left out" in claims.warnings[-1]


@pytest.mark.parametrize(
    ("row", "kept"),
    [
        ("A1,2018-12-30,2020-03-01,99", [2, 22, 99]),
        ("A1,2009-03-04,2020-03-01,99", [2, 22, 99]),
        ("A1,2019-05-05,2020-02-01,99", [2, 12, 22, 99]),  # valued on the same day
        ("A1,2021-05-05,2021-12-31,99", [2, 12, 22, 99]),  # the first was valued before this loss
    ],
)
def test_a_number_with_another_date_of_loss(row, kept):
    claims = read(*ledger("as at", claims=3), row)
    assert claims.amounts.tolist() == kept
    assert ("not its date of loss" in claims.warnings[-1]) == (len(kept) == 4)


def test_numbers_that_start_again_each_year():
    rows = (f"{n},{y},{y - 2010 + d},5" for y in (2015, 2016) for n in (3, 8) for d in (0, 5))
    assert len(read("claim no,year,dev,amount", *rows)) == 4


def test_one_odd_year_does_not_hide_the_totals():
    rows = [f"{year},x,{amount}" for year in (2019, 2020) for amount in (4, 5, 9)]
    assert "look like totals" in read("year,event,cost", *rows, *["2021,x,3"] * 3).warnings[0]
    rows = [f"{y},{x}" for y in (2019, 2020) for x in ("a,4", "b,5", "Total motor,11")]
    claims = read("year,event,cost", *rows, "2021,a,9", "2021,Total marine,2")
    assert "2 rows look like totals" in claims.warnings[0]
    rows = [f"2020,Gale {i},5" for i in range(6)]
    claims = read("year,event,cost", *rows, "2020,Partial collapse,5", "2020,Total,50")
    assert claims.left_out == {"total": (9,)}


def test_one_odd_cell_does_not_hide_another_amount():
    rows = [f"2020;{i + 1};{30 * i}.5" for i in range(9)]
    assert "'Indexed'" in read("year;loss;Indexed", *rows, "2021;4;7,5").warnings[0]
    rows = ["2020,4,see below", *["2020,5,"] * 250, "2021,5,900", "2021,6,12000"]
    assert "'Indexed'" in read("year,loss,Indexed", *rows).warnings[0]


def test_one_cell_that_makes_decimals_of_thousands():
    rows = ["year;amount", *(f"2020;{i + 1}.250" for i in range(9)), "2021;12.5"]
    assert "Only '12.5' (line 11)" in read(*rows).warnings[0]
    assert not read(*rows, decimal=".").warnings


RANDOM = np.random.default_rng(0)
CODES = {
    "postal": RANDOM.integers(1000, 99999, 60),
    "one region": 5810040 + 1370 * (np.arange(60) % 8),
    "policies": 700000 + np.cumsum(RANDOM.integers(1, 9, 60)),
    "a row number with a gap": np.delete(np.arange(1, 62), 7),
    "repeated": np.array([2000, 2011, 2034, 2150, 2612, 4811])[np.arange(60) % 6],
}


@pytest.mark.parametrize("codes", CODES.values(), ids=CODES)
def test_codes_are_no_amounts(codes):
    lines = ["Datum;Xyz", *(f"2020-01-01;{code}" for code in codes)]
    assert "--amount" in question(*lines)
    assert len(read(*lines, amount="Xyz")) == 60


def test_one_odd_figure_does_not_hide_codes():
    lines = ["Datum;Xyz", *(f"2020-01-01;{code}" for code in [*CODES["postal"], 99999999])]
    assert "look like codes" in read(*lines).warnings[0]


def judged(samples):
    """The shares of listings under an unknown heading that are refused, and that are warned of."""
    refused = warned = 0
    for figures in samples.astype(int):
        try:
            warned += bool(read("year;Xyz", *(f"2020;{x}" for x in figures)).warnings)
        except ValueError:
            refused += 1
    return refused / len(samples), warned / len(samples)


@pytest.mark.parametrize("alpha", [0.8, 1.5, 3])
@pytest.mark.parametrize(("rows", "most"), [(10, (0.02, 0.15)), (20, (0.01, 0.1)), (80, (0, 0))])
def test_whole_amounts_under_an_unknown_heading(alpha, rows, most):
    shares = judged(1e6 * (1 + np.random.default_rng(1).pareto(alpha, (100, rows))))
    assert np.all(np.less_equal(shares, most))


@pytest.mark.parametrize(("rows", "least"), [(10, 0.8), (20, 0.95), (80, 1)])
def test_a_few_codes_seldom_pass_in_silence(rows, least):
    assert sum(judged(np.random.default_rng(1).uniform(1e4, 1e5, (100, rows)))) >= least


def test_amounts_that_repeat_because_they_are_rounded():
    assert judged(10 * (1 + np.random.default_rng(1).pareto(2, (5, 300)))) == (0, 0)


@pytest.mark.parametrize("other", ["Report date", "Date closed", "Date", "Loss reported date"])
def test_the_date_of_loss_is_preferred(other):
    claims = read(f"{other},Date of loss,amount", "2021-02-01,2020-12-01,5")
    assert claims.period == (2020, 2020)
    assert "from 'Date of loss'" in claims.warnings[0]


@pytest.mark.parametrize(
    "own", ["Schadeneintrittsdatum", "Date du sinistre", "Loss date (UTC)", "Date and time of loss"]
)
def test_other_names_for_the_date_of_loss(own):
    assert read(f"Date,{own},amount", "2021-02-01,2020-12-01,5").period == (2020, 2020)


@pytest.mark.parametrize(
    "later",
    ["Event end date", "Loss update date", "Loss estimate date", "Schadenregulierungsdatum"],
)
def test_a_later_day_of_the_loss_is_not_its_date(later):
    assert read(f"Date,{later},amount", "2020-12-01,2021-02-01,5").period == (2020, 2020)


@pytest.mark.parametrize(
    "lines",
    [
        ["EventID,Rate,Loss", "1,0.01,500", "2,0.02,70"],
        ["Year,Event ID,Loss", "3,17,500", "12,4,70"],
        ["Simulation,Year,Loss", "1,1,500", "2,1,70"],
        ["Return period,Loss", "100,500", "10,70"],
    ],
)
def test_a_models_events_are_no_listing(lines):
    assert "catastrophe model" in question(*lines)
    assert "catastrophe model" in question(*lines, years=10)
    assert "catastrophe model" in read(*lines, years=10, amount="Loss").warnings[0]


def test_past_events_with_a_return_period_are_a_listing():
    assert len(read("Event ID,Year,Return period,Loss", "7,1999,50,500", "9,2007,10,70")) == 2
    assert len(read("Jaar,Return period,Loss", "1999,50,500", "2007,10,70")) == 2
    assert len(read("Fecha,Trial,Loss", "1999-12-26,yes,500", "2007-01-18,no,70")) == 2


@pytest.mark.parametrize("heading", ["Return period", "Trial", "Event rate"])
@pytest.mark.parametrize("years", [["99", "07"], ["01", "15"], ["5", "12"], ["98", "1"]])
def test_short_years_beside_a_models_heading(heading, years):
    claims = read(f"Year,{heading},Loss", *(f"{year},50,500" for year in years))
    assert (claims.years % 100).tolist() == list(map(int, years))
    assert "catastrophe model" in claims.warnings[0]


def test_months_beside_a_models_heading():
    claims = read("Date,Return period,Loss", "201503,50,500", "201611,10,70")
    assert (claims.period, claims.warnings) == ((2015, 2016), ())
