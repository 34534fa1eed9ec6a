"""Published listings, which are under other licences and so are kept outside the project."""

import pytest
from support import LISTINGS

import largeclaims as lc
from largeclaims._listing.read import read_claims

pytestmark = pytest.mark.skipif(
    not LISTINGS.is_dir(), reason="the real listings in ../shared are absent"
)


@pytest.mark.parametrize(
    ("name", "rows", "total", "period"),
    [
        ("secura.csv", 371, 827577453, (1988, 2001)),
        ("danish_fire.csv", 2167, 7335.486354, (1980, 1990)),
        ("norwegian_fire.csv", 9181, 20356200, (1972, 1992)),
        ("italian_motor_large.csv", 457, 464015934.38, (1997, 2012)),
        ("soa_medical_1991.csv", 75789, 4427068302.45, (1991, 1991)),
        ("as_saved/secura_tab.txt", 371, 827577453, (1988, 2001)),
        ("as_saved/danish_semicolon.csv", 2167, 7335.48638, (1980, 1990)),
        ("as_saved/danish_spaces.txt", 2167, 7335.486354, (1980, 1990)),
        ("as_saved/norwegian_r_rownames.csv", 9181, 20356200, (1972, 1992)),
    ],
)
def test_rows_sum_and_period(name, rows, total, period):
    claims = read_claims(LISTINGS / name)
    assert (len(claims), claims.period, dict(claims.left_out)) == (rows, period, {})
    assert claims.amounts.sum() == pytest.approx(total, rel=1e-10)


def test_several_amounts_and_dates():
    path = LISTINGS / "as_saved/anu_travel.csv"
    with pytest.raises(ValueError, match="--amount"):
        read_claims(path)
    with pytest.raises(ValueError, match="--date"):
        read_claims(path, "Incurred Loss")
    claims = read_claims(path, "Incurred Loss", "UW Year")
    assert (len(claims), len(claims.left_out["nil"])) == (2107 - 269, 269)
    assert claims.period == (2006, 2021)
    assert claims.amounts.sum() == pytest.approx(3177191.67, rel=1e-12)
    assert read_claims(path, "Incurred Loss", "Loss Date").period[1] == 2022


@pytest.mark.parametrize("options", [{}, {"years": 1000}, {"skip_unreadable": True}])
@pytest.mark.parametrize("name", ["piwind_ept", "piwind_melt", "piwind_splt", "us_hurricanes"])
def test_a_models_events_are_no_listing(name, options):
    with pytest.raises(ValueError, match="events of a catastrophe model"):
        read_claims(LISTINGS / "events" / f"{name}.csv", **options)


def test_the_clean_extracts():
    counts = [22036, 206, 291, 2387, 9613, 1188, 9181, 144, 245, 197]
    found = [read_claims(path) for path in sorted(LISTINGS.glob("listings/*.csv"))]
    assert [(len(claims), claims.warnings) for claims in found] == [(n, ()) for n in counts]


def test_burning_cost():
    cost = read_claims(LISTINGS / "secura.csv").burning_cost(lc.Largest(3))
    assert cost == pytest.approx(12485692.857, abs=1e-3)
