"""The made-up listings in tests/cases. Each shows a fault that real files have."""

import json
import pickle

import pytest
from support import ROOT

import largeclaims as lc
from largeclaims._cli import main

CASES = ROOT / "tests" / "cases"
TWELVE = [(2015 + i // 3, 1000 * (i + 1)) for i in range(12)]
PARTS = ["Buildings", "Contents", "Loss of Profit"]
ERROR_CELL = ["line 5: the amount '#DIV/0!' is not a number", "--skip-unreadable"]

READ = {
    "one_row_per_valuation.csv": [(2019, 720000), (2019, 150000), (2020, 1140000), (2021, 265000)],
    "dated_annual_totals.csv": [
        (2022, 14.5), (2021, 31.2), (2021, 8.9), (2021, 11.6), (2020, 12.1), (2020, 6.4)
    ],
    "nominal_chosen_over_normalised.csv": [(1931, 4), (1966, 95), (2003, 1800), (2016, 2600)],
    "serial_dates_in_exponent_form.dat": [
        (2018, 1.52e6), (2018, 2.75e6), (2019, 1.08e6), (2020, 6.4e6)
    ],
    "yymmdd_no_header.dat": [(1993, 4.1e7), (1993, 1.25e8), (1995, 7.7e7), (1998, 3.02e8)],
    "date_ranges.csv": [(2021, 4.4), (2020, 27.5), (2020, 12.8), (2019, 40.1), (2018, 9.3)],
    "start_and_end_dates.csv": [(2019, 1420.5), (2020, 2875), (2022, 1190.2)],
    "ancient_years_outside_period.csv": [(1988, 310), (1995, 42), (2007, 1250)],
    "footnote_star_on_amount.csv": [(2015, 36.2), (2016, 4310), (2017, 18.7), (2018, 52.9)],
    "merged_years.xlsx": TWELVE,
    "epoch_1904_unformatted.xlsx": TWELVE,
    "hidden_rows.xlsx": TWELVE,
    "bad_date_in_unused_column.xlsx": TWELVE,
}  # fmt: skip
LEFT_OUT = {
    "one_row_per_valuation.csv": {"earlier valuation": (2, 3, 5, 6, 8)},
    "dated_annual_totals.csv": {"total": (3, 7)},
    "nominal_chosen_over_normalised.csv": {"blank": (3, 5)},
    "ancient_years_outside_period.csv": {"blank": (2, 3)},
}
WARNED = {
    "one_row_per_valuation.csv": ["'evaluation_date'", "5 earlier rows", "--repeats"],
    "nominal_chosen_over_normalised.csv": ["'Base Damage'", "'Normalized 2020'", "--amount"],
    "footnote_star_on_amount.csv": ["1 amount has", "'4,310*' (line 3)"],
    "hidden_rows.xlsx": ["4 rows are hidden", "lines 2, 3, 4, 13"],
}
# The number of claims, their sum, the period, and the words of the one warning.
SUMMED = {
    "amount_merged_from_the_left.xlsx": (18, 2387450, (2013, 2018), []),
    "days_since_1970.csv": (16, 14485, (1941, 1948), ["1970", "1960", "--epoch"]),
    "half_year_origins.csv": (16, 4247580, (2016, 2021), []),
    "incident_date_beside_later_dates.csv": (15, 894950, (2015, 2019), ["from 'Incident date'"]),
    "loss_date_corrected_between_valuations.csv": (10, 869740, (2016, 2020), ["10 earlier rows"]),
    "pivot_blank_date.xlsx": (15, 875470, (2014, 2019), ["line 9", "5.3% of the listing's sum"]),
}
ASKED = {
    "two_transactions_on_one_day.csv": ["'transaction_date'", "--repeats"],
    "code_taken_as_amount.xls": ["found no amount"],
    "formulas_without_results.xlsx": ["'=B4+C4'", "'=B7+C7' (line 7)", "recalculate"],
    "component_columns.csv": [*PARTS, "--amount", "repeat it to add"],
    "amount_tbd.csv": ["line 5", "'TBD'", "--skip-unreadable"],
    "two_doubts_one_at_a_time.csv": [
        "Paid",
        "Incurred",
        "--amount",
        "AccDate",
        "ReportDate",
        "--date",
    ],
    "merged_header.xlsx": ["'Amount EUR', 'Amount USD'", "--amount"],
    "error_cell.xls": ERROR_CELL,
    "error_cell.ods": ERROR_CELL,
    "error_cell_without_address.xlsx": ERROR_CELL,
}


def pairs(claims):
    return list(zip(claims.years.tolist(), claims.amounts.tolist(), strict=True))


def price(capfd, name, *flags):
    code = main(["price", str(CASES / name), "--largest", "1", *flags])
    out, err = capfd.readouterr()
    return code, out, err


def test_every_case_is_tested():
    assert {path.name for path in CASES.iterdir()} == READ.keys() | SUMMED.keys() | ASKED.keys()


@pytest.mark.parametrize("name", READ)
def test_read(name):
    claims = lc.read_claims(CASES / name)
    assert pairs(claims) == READ[name]
    assert claims.period == (min(claims.years), max(claims.years))
    assert claims.left_out == LEFT_OUT.get(name, {})
    assert len(claims.warnings) == (name in WARNED)
    assert all(words in claims.warnings[0] for words in WARNED.get(name, ()))


@pytest.mark.parametrize("name", SUMMED)
def test_count_sum_and_period(name, capfd):
    *figures, warned = SUMMED[name]
    claims = lc.read_claims(CASES / name)
    assert [len(claims), claims.amounts.sum(), claims.period] == figures
    assert len(claims.warnings) == bool(warned)
    assert all(words in claims.warnings[0] for words in warned)
    code, out, _ = price(capfd, name, "--k", "5", "--json")
    assert code == 0
    assert set(claims.warnings) <= set(json.loads(out)["warnings"])


def test_the_options_that_the_cases_call_for(capfd):
    latest = lc.read_claims(CASES / "two_transactions_on_one_day.csv", repeats="latest")
    assert (len(latest), latest.amounts.sum()) == (10, 617360)
    merged = lc.read_claims(CASES / "amount_merged_from_the_left.xlsx", amount="Paid")
    assert (len(merged), merged.amounts.sum()) == (18, 2387450)
    assert (2018, 48540) in pairs(
        lc.read_claims(CASES / "loss_date_corrected_between_valuations.csv")
    )
    code, out, _ = price(capfd, "days_since_1970.csv", "--epoch", "1970", "--k", "5")
    assert (code, "2011" in out, "2018" in out, "--epoch" in out) == (0, True, True, False)


@pytest.mark.parametrize("name", ASKED)
def test_the_command_asks_one_question(name, capfd):
    code, out, err = price(capfd, name)
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert all(words in err for words in ASKED[name])


@pytest.mark.parametrize(
    ("name", "options", "amounts"),
    [
        ("component_columns.csv", {"amount": PARTS}, [3050000, 1520000, 7750000, 1250000]),
        ("nominal_chosen_over_normalised.csv", {"amount": 4}, [5200, 870, 3100, 45, 3900, 2950]),
        ("two_doubts_one_at_a_time.csv", {"amount": 4, "date": 1}, [340000, 610000, 275000]),
        ("yymmdd_no_header.dat", {"date_order": "ymd"}, [4.1e7, 1.25e8, 7.7e7, 3.02e8]),
        ("merged_header.xlsx", {"amount": "USD"}, [amount for _, amount in TWELVE]),
        ("merged_header.xlsx", {"amount": "Amount USD"}, [amount for _, amount in TWELVE]),
    ],
)
def test_answers(name, options, amounts):
    claims = lc.read_claims(CASES / name, **options)
    assert (claims.amounts.tolist(), claims.warnings) == (amounts, ())


def test_unreadable_rows_are_set_aside_and_listed():
    claims = lc.read_claims(CASES / "amount_tbd.csv", skip_unreadable=True)
    assert pairs(claims) == [(2021, 1420.5), (2022, 2875), (2023, 1190.2)]
    assert claims.left_out == {"unreadable": (5,)}
    assert "1 row that cannot be read is set aside: 'TBD' (line 5)" in claims.warnings[0]


def test_what_was_read_stays_with_the_claims():
    claims = lc.read_claims(CASES / "hidden_rows.xlsx")
    fit = lc.fit(claims, k=5, period=(2016, 2018), inflation=0.03)
    again = pickle.loads(pickle.dumps(fit))
    for each in (pickle.loads(pickle.dumps(claims)), fit.claims, again.claims):
        assert each.columns == {"amount": ("amount",), "date": ("date",)}
        assert (each.sheet, each.warnings) == ("Sheet", claims.warnings)
    assert fit.warnings[0] == again.warnings[0] == claims.warnings[0]
    with pytest.raises(TypeError):
        claims.columns["amount"] = ()


@pytest.mark.parametrize(
    "command", [["price", "--largest", "1"], ["maxima", "--layer", "5k xs 9k"]]
)
def test_the_commands_say_what_they_read(command, capfd):
    arguments = [*command, str(CASES / "hidden_rows.xlsx")]
    read = "amounts from 'amount', dates from 'date', on the sheet 'Sheet'"
    assert main(arguments) == 0
    table = " ".join(capfd.readouterr().out.split())
    assert read in table
    assert "Warning: 4 rows are hidden" in table
    assert main([*arguments, "--csv"]) == 0
    remarks = capfd.readouterr().err
    assert read in remarks
    assert remarks.count("4 rows are hidden") == 1
    assert main([*arguments, "--json"]) == 0
    report = json.loads(capfd.readouterr().out)
    assert report["columns"] == {"amount": ["amount"], "date": ["date"]}
    assert report["sheet"] == "Sheet"
    assert sum("4 rows are hidden" in warning for warning in report["warnings"]) == 1


def test_the_command_adds_columns(capfd):
    flags = [flag for part in PARTS for flag in ("--amount", part)]
    code, out, _ = price(capfd, "component_columns.csv", *flags, "--k", "3", "--json")
    report = json.loads(out)
    assert (code, report["columns"]["amount"], report["sheet"]) == (0, PARTS, None)
    assert report["covers"][0]["burning_cost"] == (3050000 + 7750000) / 3


def test_a_table_of_maxima_says_what_was_read(tmp_path, capfd):
    path = tmp_path / "yearly.csv"
    path.write_text("year,max,count\n2001,9.5*,120\n2002,TBD,80\n2003,7,95\n2004,12,99\n")
    assert main(["maxima", str(path), "--layer", "2 xs 8", "--skip-unreadable", "--json"]) == 0
    report = json.loads(capfd.readouterr().out)
    assert report["columns"] == {"amount": ["max"], "date": ["year"], "count": ["count"]}
    assert (report["maxima"], report["left_out"]) == (3, {"unreadable": [3]})
    assert "'9.5*' (line 2)" in report["warnings"][0]
