"""Numbers as messages write them."""

import numpy as np
import pytest

from largeclaims import _words as words


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1208123.4, "1,208,123"),
        (2.5e6, "2,500,000"),
        (np.float64(3e12), "3,000,000,000,000"),
        (np.int64(100), "100"),
        (1234.56789, "1,234.568"),
        (999999.99, "1,000,000"),
        (0.1 + 0.2, "0.3"),
        (2.5e-7, "0.00000025"),
        (-1500.5, "-1,500.5"),
        (-0.0, "0"),
        (1e300, "1e+300"),
        (np.inf, "inf"),
        (np.nan, "nan"),
    ],
)
def test_amount(value, text):
    assert words.amount(value) == text


def test_fewer_digits_never_cut_the_whole_part():
    assert [words.amount(x, 2) for x in (0.01234, 1.26, 1234.5)] == ["0.012", "1.3", "1,234"]


def test_counted():
    counts = [words.counted(n, "claim") for n in (0, 1, 1.0, 1.5, 1200)]
    assert counts == ["0 claims", "1 claim", "1 claim", "1.5 claims", "1,200 claims"]
    assert words.counted(2, "maximum", "maxima") == "2 maxima"


def test_percent():
    assert [words.percent(x) for x in (0.995, 0.07, -0.01, 20)] == ["99.5%", "7%", "-1%", "2,000%"]
