"""Rows that are not claims, columns that may be the amount, and the questions that they raise."""

import io

import numpy as np
import pytest
from support.listings import question, read

import largeclaims as lc


def valued(header, first, second, third, **options):
    """Two claims, valued three times and twice, in no order."""
    rows = [
        ("A", second, 70),
        ("B", third, 20),
        ("A", third, 60),
        ("A", first, 50),
        ("B", first, 30),
    ]
    return read(header, *(f"{no};2019-03-04;{at};{amount}" for no, at, amount in rows), **options)


ENDS = ("2019-12-31", "2020-12-31", "2021-12-31")


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Claim No;Loss Date;Valuation Date;Incurred", ENDS),
        ("ClaimID;AccidentDate;EvalDate;Incurred", ("12/31/2019", "6/30/2020", "1/31/2021")),
        ("claim_ref;dol;as_of;amount", ("Dec 2019", "Jun 2020", "Apr 2021")),
        ("Claim;Date;As at;Loss", ("2019Q4", "2020Q1", "2020Q2")),
        ("id;date;months developed;loss", (12, 24, 36)),
        ("id;date;dev;loss", (0, 2, 10)),
        ("Reference;Date of loss;Development month;Cost", (6, 12, 120)),
        ("File no;Date;Age (months);Incurred to date", ("9m", "21m", "33m")),
        ("Claim #;Loss date;Valuation year;Incurred", (2019, 2020, 2021)),
        ("Case no;Date;Snapshot;Cost", (43830, 44196, 44561)),
        ("Schadennummer;Schadentag;Stichtag;Aufwand", ("31.12.2019", "30.06.2020", "31.03.2021")),
        ("Schaden-Nr.;Schadendatum;Abwicklungsjahr;Betrag", (1, 2, 3)),
        ("N° sinistre;Survenance;Date d'arrêté;Charge", ("31/12/2019", "31/12/2020", "31/12/2021")),
        ("Dossier;Date;Année de développement;Montant", ("N+1", "N+2", "N+10")),
        ("Siniestro;Fecha;Fecha de valoración;Importe", ENDS),
    ],
)
def test_the_latest_valuation_is_the_claim(header, times):
    claims = valued(header, *times)
    assert claims == lc.Claims([20, 60], [2019, 2019])
    assert claims.left_out == {"earlier valuation": (2, 5, 6)}
    assert claims.columns["valuation"] == (header.split(";")[2],)
    assert len(claims.warnings) == 1


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Claim No;Date;Development year;Incremental paid", (1, 2, 3)),
        ("Claim No;Date;Development year;Paid", (1, 2, 3)),  # it falls too often to be cumulative
        ("Claim No;Date;Transaction date;Payment", ENDS),
        ("Claim No;Date;Calendar year;Incurred", (2019, 2020, 2021)),
        ("Claim No;Date;Age;Incurred", (12, 24, 36)),
        ("Event id;Date;Valuation date;Incurred", ENDS),  # or they are an event's several claims
    ],
)
def test_rows_that_may_be_payments_are_asked_about(header, times):
    with pytest.raises(ValueError, match=r"lines 2, 4, 5 have the same .*--repeats"):
        valued(header, *times)
    for rule, amounts in [("latest", [20, 60]), ("sum", [180, 50]), ("keep", [70, 20, 60, 50, 30])]:
        claims = valued(header, *times, repeats=rule)
        assert (claims.amounts.tolist(), claims.warnings) == (amounts, ())
        assert len(claims) + sum(map(len, claims.left_out.values())) == 5


@pytest.mark.parametrize("times", [ENDS, (2019, 2020, 2021), (1, 2, 3)])
def test_a_time_under_an_unknown_heading_draws_a_warning(times):
    claims = valued("Claim No;Date;Per;Amount", *times)
    assert len(claims) == 5
    assert "differ in 'Per'" in claims.warnings[0]
    assert len(valued("Claim No;Date;Per;Amount", *times, repeats="latest")) == 2


def test_the_latest_row_needs_one_column_to_tell_it():
    with pytest.raises(ValueError, match="no one column tells"):
        read("claim no,year,a,b,amount", "A,2019,1,9,5", "A,2019,2,4,6", repeats="latest")


def test_the_order_of_valuations_must_be_known():
    header, times = "id;date;valued;amount", ("01/03/2020", "02/02/2020", "03/01/2020")
    with pytest.raises(ValueError, match="--date-order"):
        valued(header, *times)
    assert valued(header, *times, date_order="mdy").amounts.tolist() == [20, 60]
    assert valued(header, *times, date_order="dmy").amounts.tolist() == [50, 30]
    with pytest.raises(ValueError, match="line 2: the valuation '' is missing"):
        valued(header, ENDS[0], "", ENDS[2])


def test_a_nil_valuation_counts_and_a_blank_one_does_not():
    rows = ["A,2019,1,5", "A,2019,2,0", "B,2019,1,7", "B,2019,2,", ",2019,1,3", ",2019,2,4"]
    claims = read("claim no,year,dev,amount", *rows)
    assert claims.amounts.tolist() == [7, 3, 4]
    assert claims.left_out == {"blank": (5,), "nil": (3,), "earlier valuation": (2,)}


def test_a_date_of_loss_may_be_corrected():
    rows = ["A,2019-03-04,1,5", "A,2019-03-04,2,6", "A,2019-03-05,3,7", "B,2019-12-31,1,2"]
    claims = read("claim no,date,dev,amount", *rows, "B,2020-01-01,2,3")
    assert claims == lc.Claims([7, 3], [2019, 2020])


def test_a_year_and_a_quarter_of_valuation():
    rows = ["A,2019,4,2019,5", "A,2019,1,2020,6", "A,2019,2,2020,7"]
    claims = read("claim no,year,valuation quarter,valuation year,amount", *rows)
    assert claims.amounts.tolist() == [7]


@pytest.mark.parametrize(
    "lines",
    [
        ["accident year,development year,amount", "2019,1,5", "2019,2,6", "2020,1,7"],
        ["claim no,valuation date,amount", "A,2019-12-31,5", "A,2020-12-31,6", "B,2020-12-31,7"],
        ["claim no,year,dev,amount", "A,2019,1,5", "A,2019,2,6", "A,2019,2,7"],
    ],
)
def test_valuations_that_cannot_be_settled(lines):
    assert "--repeats" in question(*lines)


@pytest.mark.parametrize(
    "lines",
    [
        ["claim no,date,amount", "A,2019-01-01,5", "A,2019-01-01,6", "A,2019-01-01,6"],
        ["claim no,year,as at,amount", *(f"A,2019,2024-12-31,{x}" for x in (5, 6, 7))],
        ["claim no,year,as at,amount", *(f"1,{y},{y}-12-31,5" for y in (2019, 2020, 2021))],
        ["claim no,year,age,amount", "A,2019,34,5", "A,2019,61,6", "A,2019,8,7"],
        ["id,event id,year,dev,amount", "1,E,2019,1,5", "2,E,2019,2,6", "3,E,2019,3,7"],
        ["policy no,claim no,year,dev,amount", "P,A,2019,1,5", "P,B,2019,2,6", "P,C,2019,3,7"],
        ["claim no,claimant no,year,dev,amount", "A,7,2019,1,5", "A,3,2019,2,6", "B,7,2019,3,7"],
    ],
)
def test_a_repeated_number_alone_proves_nothing(lines):
    claims = read(*lines)
    assert (len(claims), claims.warnings) == (3, ())


def test_a_few_numbers_for_thousands_of_claims():
    random = np.random.default_rng(0)
    days = np.datetime64("2010-01-01") + random.integers(0, 3650, 3000)
    rows = (f"{i % 4},{day},{day + 30 + i},{i + 1}" for i, day in enumerate(days))
    claims = read("claim number,loss date,evaluation date,incurred", *rows)
    assert (len(claims), claims.warnings) == (3000, ())


@pytest.mark.parametrize(
    "label",
    [
        "Annual total",
        "Total 2021",
        "2021 Total",
        "Subtotal",
        "Sub-total fire",
        "Total for the year",
        "TOTAL",
        "Grand Total",
        "Year total:",
        "Zwischensumme",
        "Jahressumme",
        "Summe 2021",
        "Sous-total",
        "Total annuel",
        "Total de l'année",
        "Totale anno",
        "Subtotaal",
        "Total for Europe",
        "Total (2 events)",
        "All events",
        "Annual average",
        "Total, all events",
    ],
)
@pytest.mark.parametrize("form", ["2021;{};North;19", "2021;;{};19", "{};;;19"])
def test_totals_that_equal_no_sum(label, form):
    rows = ["2021;Flood;North;31", "2021;Hail;South;9", form.format(label), "2022;Gale;North;4"]
    claims = read("Year;Event;Region;Cost", *rows)
    assert (claims.amounts.tolist(), claims.left_out) == ([31, 9, 4], {"total": (4,)})


@pytest.mark.parametrize("label", ["Total motor", "Motor total"])
def test_a_hint_of_a_total_is_checked_by_its_sum(label):
    rows = ["2020,Gale,4", "2020,Fire,3", "2021,Flood,31", "2021,Hail,9"]
    for place in (2, 4):
        lines = [*rows[:place], f"2021,{label},40", *rows[place:]]
        assert read("Year,Event,Cost", *lines).left_out == {"total": (place + 2,)}
    claims = read("Year,Event,Cost", *rows, f"2021,{label},45")
    assert len(claims) == 5
    assert "1 row looks like a total" in claims.warnings[0]


@pytest.mark.parametrize(
    "label",
    [
        "Total loss",
        "Total SA",
        "Totalschaden",
        "Perte totale",
        "Summer storm",
        "Somme flood",
        "Sumatra quake",
    ],
)
def test_claims_that_only_sound_like_totals(label):
    claims = read("Year,Event,Cost", "2021,Flood,31", "2021,Hail,9", f"2021,{label},50")
    assert (len(claims), claims.warnings) == (3, ())


def test_a_sheet_that_was_summed_and_formatted_in_every_column():
    rows = ["Hail;20,190,611;14.5", "Fire;20,201,228;2", "Total;40,391,839;16.5"]
    claims = read("Name;Date;Cost", ";-;$", *rows)
    assert (claims, claims.left_out) == (lc.Claims([14.5, 2], [2019, 2020]), {"total": (5,)})


def test_total_as_against_partial():
    claims = read("Year,Damage,Amount", "2021,Partial,31", "2021,Partial,9", "2021,Total,50")
    assert (len(claims), claims.warnings) == (3, ())


def test_unlabelled_yearly_totals_draw_a_warning():
    claims = read("year,amount", "2020,4", "2020,5", "2020,9", "2021,1", "2021,7", "2021,8")
    assert "2 rows look like totals" in claims.warnings[0]
    assert "lines 4, 7" in claims.warnings[0]


def beside(chosen, heading, cells=(52000, 870, 3100, 45)):
    years, amounts = (1990, 1991, 1995, 1999), (400, 95, 18000, 260)
    return f"Year;{chosen};{heading}", *map("{};{};{}".format, years, amounts, cells)


@pytest.mark.parametrize(
    "heading",
    [
        "Normalised",
        "Indexed",
        "Trended",
        "As-if 2024",
        "CPI-adjusted",
        "Index-linked",
        "2020 USD",
        "In 2020 prices",
        "Indexiert",
        "inflationsbereinigt",
        "Revalorisé",
        "ND",
        "ALAE",
        "Legal fees",
        "Contents",
    ],
)
def test_a_column_that_could_be_the_amount_is_named(heading):
    claims = read(*beside("Loss", heading))
    assert claims.amounts.tolist() == [400, 95, 18000, 260]
    (warning,) = claims.warnings
    assert f"from 'Loss', but {heading!r} could be" in warning
    assert read(*beside("Loss", heading), amount="Loss").warnings == ()


@pytest.mark.parametrize(
    "heading", ["amount_2012", "Gross", "Reserve", "Loss net of deductible", "Cost (index 2020)"]
)
def test_the_plain_amount_is_kept_with_a_warning(heading):
    assert repr(heading) in read(*beside("Amount", heading)).warnings[0]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        *((name, (52000, 870, 3100, 45)) for name in (
            "Premium", "Sum insured", "Policy limit", "Deductible", "Deaths", "Claim no",
            "Population", "Area (km2)", "Versicherungssumme", "Premium 2020", "Number of claims",
            "Days open", "Insured value",
        )),
        ("Index", (100, 104, 120, 131)),
        ("Inflation factor", (1.9, 1.8, 1.4, 1.2)),
        ("Bodily injury", (1, 0, 0, 1)),
        ("Legal", (1, 0, 0, 1)),
        ("Buildings destroyed", (1200, 3, 800, 10)),
        ("CPI", (100, 104, 120, 131)),
        ("Wind speed", (120, 85, 160, 90)),
        ("x", (10115, 80331, 50667, 60311)),
        ("Paid", (400, 0, 9000, 260)),
        ("Indexed", ("yes", "no", "no", "no")),
        ("Copy", (400, 95, 18000, 260)),
    ],
)  # fmt: skip
def test_ordinary_columns_raise_no_alarm(heading, cells):
    assert read(*beside("Amount", heading, cells)).warnings == ()


def test_the_parts_of_the_amount_raise_no_alarm():
    rows = ["2020,50,70,-20,100", "2021,0,900,0,900", "2022,5,0,0,5"]
    assert read("year,paid,reserve,recoveries,amount", *rows).warnings == ()
    assert read("year,buildings,contents,x,total", *rows).amounts.tolist() == [100, 900, 5]


@pytest.mark.parametrize(
    ("chosen", "heading"),
    [
        ("Property damage", "Bodily injury"),
        ("Building loss", "Contents"),
        ("Sachschaden", "Betriebsunterbrechung"),
        ("Perte d'exploitation", "Bâtiment"),
        ("Legal costs", "Settlement"),
    ],
)
def test_a_mere_part_is_not_taken(chosen, heading):
    assert f"{chosen!r}, {heading!r}: choose with --amount" in question(*beside(chosen, heading))


def test_adding_columns():
    lines = ["year;a;b", "2020;1.250;2,5", "2021;;4", "2022;;", "2023;7;-7"]
    claims = read(*lines, amount=["a", 3])
    assert claims.amounts.tolist() == [1252.5, 4]
    assert claims.left_out == {"blank": (4,), "nil": (5,)}
    assert claims.columns == {"amount": ("a", "b"), "date": ("year",)}
    skipped = read(*lines, "2023;5;TBD", amount=("a", "b"), skip_unreadable=True)
    assert (skipped, skipped.left_out["unreadable"]) == (claims, (6,))
    for amount, message in [([], "empty list"), (["a", 2], "twice"), (["a", "c"], "no column 'c'")]:
        with pytest.raises(ValueError, match=message):
            read(*lines, amount=amount)
    with pytest.raises(ValueError, match="different currencies"):
        read("year,a,b", "2020,$5,€6", amount=["a", "b"])


@pytest.mark.parametrize("void", ["", "-", "0"])
def test_a_column_that_is_filled_late(void):
    rows = [f"2020,{i % 7 + 1},{void}" for i in range(250)] + ["2021,5,900", "2021,6,12000"]
    assert "'Normalized'" in read("year,damage,Normalized", *rows).warnings[0]
    assert "'Paid', 'Incurred'" in question("year,Paid,Incurred", *rows)
    rows = [f"2020,Gale,{void}"] * 250 + ["2021,Hail,900"]
    assert read("year,event,x", *rows).amounts.tolist() == [900]


def test_all_doubts_come_in_one_message():
    message = question("date;paid;incurred", "01/02/03;1,250;TBD", "04/05/06;900;7")
    assert all(flag in message for flag in ("--amount", "--decimal", "--date-order", "--skip-unr"))
    message = question("claim no,date,dev,payment", "A,2020,1,5", "A,2020,2,6", "B,2020,1,?")
    assert all(flag in message for flag in ("--repeats", "--skip-unreadable"))
    message = question("year,amount", "2020,TBD", "2021,?", "soon,5")
    assert all(words in message for words in ("'TBD'", "'?' (line 3)", "line 4: the date 'soon'"))
    with pytest.raises(ValueError, match=r"no column 'a'.*no column 'b'"):
        read("year,amount", "2020,5", amount="a", date="b")


def test_unreadable_dates_are_set_aside_too():
    claims = read("year,amount", "2020,5", "1620,9", "2021,?", "2021,6", skip_unreadable=True)
    assert (claims, claims.left_out) == (lc.Claims([5, 6], [2020, 2021]), {"unreadable": (3, 4)})


@pytest.mark.parametrize(
    "cell",
    [
        "4310*",
        "4310 **",
        "*4310",
        "4310†",
        "4310‡",
        "4310#",
        "4,310[1]",
        "4310 [12][13]",
        "4310[a]",
        "4310[note 2]",
        "4310 (1)",
        "4310(b)",
        "4310¹",
        "4310²⁾",
        "4310ᵃ",
        "$4,310*",
        "4310* €",
        "4310 €*",
        "4310 (*)",
    ],
)
def test_footnote_marks(cell):
    claims = read("year;amount", "2015;36.2", f"2016*;{cell}", "2017;n/a*")
    assert claims == lc.Claims([36.2, 4310], [2015, 2016], period=(2015, 2017))
    assert cell in claims.warnings[0]


def test_raised_figures_are_marks_if_they_count_from_one():
    notes = ["¹ estimated", "* Includes 1,200 of costs", "2) as of May"]
    assert read("year,amount", "2015,36¹", "2016,12²", *notes).amounts.tolist() == [36, 12]
    assert "'10⁶' is not a number" in question("year,amount", "2015,36", "2016,10⁶")


@pytest.mark.parametrize("cell", ["*", "[1]", "4310+", "~4310", "4310 (50%)", "4310 (2016)", "2*3"])
def test_what_is_no_footnote(cell):
    assert "is not a number" in question("year;amount", "2015;36", f"2016;{cell}")


@pytest.mark.parametrize(
    "cell",
    [
        "28-30 Dec 2020",
        "Dec 28\u201330, 2020",
        "Dec 28 - Jan 4, 2021",
        "28 Dec - 4 Jan 2021",
        "2020 Dec 28 - Jan 4",
        "28 December 2020 to 4 January 2021",
        "December 28, 2020 \u2013 January 4, 2021",
        "2020 28 Dec",
        "2020-12-28/2021-01-04",
        "2020-12-28 - 2021-01-04",
        "28.12.2020-04.01.2021",
        "28.12.-04.01.2021",
        "28.-30.12.2020",
        "28-30/12/2020",
        "12/28-30/2020",
        "2020-12-28/30",
        "12/28/2020 - 1/4/2021",
        "12/28 - 1/4/2021",
        "20201228-20210104",
        "vom 28. bis 30. Dezember 2020",
        "du 28 décembre au 4 janvier 2021",
        "28th-30th Dec 2020",
        "4.4193E+04",
        "4,4193e4",
        "2.0201228E+07",
        "2020-12-28[3]",
    ],
)
def test_an_event_is_dated_by_its_start(cell):
    claims = read("date;amount", f"{cell};5")
    assert claims.period == (2020, 2020)
    assert claims._last_date_fraction == 363 / 366


@pytest.mark.parametrize("cell", ["Dec 2020 - Feb 2021", "Nov-Feb 2021", "2020/21", "2020-2021"])
def test_ranges_of_months_and_years(cell):
    assert read("date;amount", f"{cell};5").period == (2020, 2020)


@pytest.mark.parametrize(
    "cell", ["31-Feb-2020", "30-31 Feb 2020", "16-14 May 2020", "2010-2020", "Jul 29 - Aug 2"]
)
def test_what_is_no_range(cell):
    assert "is not a date" in question("date;amount", "2020-01-01;4", f"{cell};5")


def test_six_digits():
    def years(*cells, **options):
        return read("date,amount", *(f"{cell},5" for cell in cells), **options).years.tolist()

    assert years(981231, 50603, 1105, 201103) == [1998, 2005, 2000, 2020]
    assert (
        years(201103, 201212, date_order="ymd") == years(201103, 201212, 201501)[:2] == [2011, 2012]
    )
    assert years(311298, 150305) == [1998, 2005]
    assert "--date-order" in question("date,amount", "150314,5")


@pytest.mark.parametrize(
    "header", ["Start;End", "From date;To date", "Beginn;Ende", "Date de début;Date de fin"]
)
def test_start_and_end_columns(header):
    claims = read(f"{header};Cost", "2020-12-28;2021-01-04;5")
    assert (claims.period, claims.columns["date"]) == ((2020, 2020), (header.split(";")[0],))


def test_a_policys_start_does_not_date_a_claim():
    assert "--date" in question("Policy start date,Policy end date,Cost", "2020-07-01,2021-06-30,5")


@pytest.mark.parametrize("year", ["-400", "79", "400 BC", "c. 1620", "1850"])
def test_old_events_of_unknown_cost_do_not_stretch_the_period(year):
    claims = read("year,damage", f"{year},", "1988,310", "2007,1250")
    assert (claims.period, claims.left_out) == ((1988, 2007), {"blank": (2,)})


def test_claims_without_a_date_are_pointed_out():
    claims = read("year,amount", "2015,1", ",2", ",8", "2016,4", ",0")
    assert claims.left_out == {"blank": (3, 4, 6)}
    assert "2 rows have an amount but no date, and are left out: lines 3, 4" in claims.warnings[0]


def test_a_near_year_without_an_amount_counts_and_is_pointed_out():
    claims = read("year,amount", "2010,", "2011,5", "2012,6")
    assert claims.period == (2010, 2012)
    assert "taken to be 2010 to 2012" in claims.warnings[0]


@pytest.mark.parametrize("second", [",EUR,USD", ",Gross,Net"])
def test_a_header_of_two_lines(second):
    lines = ["Year,Amount,", second, "2020,5,6", "2021,7,8"]
    _, one, other = second.split(",")
    assert f"'Amount {one}', 'Amount {other}'" in question(*lines)
    assert read(*lines, amount=other).amounts.tolist() == [6, 8]


def test_a_column_is_chosen_by_the_name_that_is_shown_for_it():
    claims = read("2020,5.5", "2021,6")
    assert claims.columns == {"amount": ("column 2",), "date": ("column 1",)}
    assert read("2020,5.5", "2021,6", amount="column 2") == claims


@pytest.mark.parametrize(
    "heading",
    ["Present Day Value", "Exposure Adjusted", "Population-normalised", "Base Year 2020"],
)
def test_figures_that_follow_the_amount_are_named_whatever_their_heading(heading):
    claims = read(*beside("Loss", heading, (1100, 240, 39000, 450)))
    assert repr(heading) in claims.warnings[0]
    assert not read(*beside("Loss", heading, (31, 35, 30, 32))).warnings


def test_an_income_is_no_section_of_a_claim():
    claims = read(*beside("Medical Cost", "Income", (52000, 48000, 61000, 39000)))
    assert (claims.columns["amount"], claims.warnings) == (("Medical Cost",), ())


def test_a_subtotal_operation_is_a_claim():
    rows = ["2021,Hip,31", "2021,Subtotal gastrectomy,9", "2021,Total (all lines),45"]
    assert read("Year,Treatment,Cost", *rows).left_out == {"total": (4,)}


def test_a_bare_total_that_may_be_a_claim_is_pointed_out():
    rows = ["Year,Name,Cost", "2021,Shell,31", "2021,Eni,9"]
    claims = read(*rows, "2021,Total,19")
    assert claims.left_out == {"total": (4,)}
    assert "smaller than a claim of its year: line 4" in claims.warnings[0]
    assert not read(*rows, "2021,Total,45").warnings


def test_a_row_for_each_year_without_claims_keeps_the_period():
    empty = [f"{year}," for year in range(2001, 2011)]
    assert read("year,amount", *empty, "2011,5", "2012,6").period == (2001, 2012)
    assert read("year,amount", *empty[::2], "2011,5", "2012,6").period == (2011, 2012)


def test_valuations_in_words():
    header = "claim;date;valuation;amount"
    assert valued(header, "YE2019", "YE 2020", "Year-end 2021").amounts.tolist() == [20, 60]
    claims = valued(header, "first", "interim", "final")
    assert len(claims) == 5
    assert "differ in 'valuation'" in claims.warnings[0]


def test_claims_valued_each_on_its_own_day_are_all_kept():
    rows = [f"{2019 + i // 3},2022-03-{10 + i},{50 + i}" for i in range(9)]
    claims = read("year,as at,amount", *rows)
    assert len(claims) == 9
    assert "--repeats" in claims.warnings[0]


def test_six_digits_that_may_start_or_end_with_the_year():
    days = ["020315", "250716", "140117"]
    for claims in read("date,amount", *(f"{day},5" for day in days)), lc.Claims([5, 5, 5], days):
        assert claims.years.tolist() == [2015, 2016, 2017]
        assert "taken to end in the year" in claims.warnings[0]
    for others in ("150302", "160725", "170114"), ("150301", "160701", "170101"):
        assert "--date-order" in question("date,amount", *(f"{day},5" for day in others))


def test_a_slip_among_months_does_not_make_days_of_them():
    rows = ["date,amount", *(f"{year}03,5" for year in range(2001, 2013)), "200700,5"]
    assert "line 14: the date '200700'" in question(*rows)
    assert read(*rows, skip_unreadable=True).years.tolist() == list(range(2001, 2013))


@pytest.mark.parametrize("span", ["2018/19", "2018-07-01 to 2019-06-30"])
def test_a_policys_period_gives_way_to_the_date_of_loss(span):
    rows = [f"2019-03-0{day},{span},5" for day in (1, 2)]
    claims = read("loss date,policy year,amount", *rows)
    assert claims.years.tolist() == [2019, 2019]
    assert "'policy year' could date the claims too" in claims.warnings[0]
    assert "--date" in question("report date,accident year,amount", *rows)


def test_a_section_that_is_nearly_the_whole_claim_is_kept_with_a_warning():
    claims = read(*beside("Property Damage", "Crops", (30, 0, 700, 12)))
    assert "'Crops' could be the amount or part of it" in claims.warnings[0]
    assert "--amount" in question(*beside("Property Damage", "Crops", (30, 0, 7000, 12)))


@pytest.mark.parametrize(
    "text",
    [
        "year,id,x\n2012,17,EUR\n",
        "year,loss,x\n" + "2020,0,7\n2020,0,90\n" * 100 + "2021,TBD,5\n",
    ],
    ids=["beside a claim number", "beside zeros that turn to text"],
)
def test_an_amount_that_is_only_left_over_is_asked_for(text):
    with pytest.raises(ValueError, match="the amount could be any of 'x': choose with --amount"):
        lc.read_claims(io.StringIO(text))
