"""`str`, a notebook and a message show the ends of a long array. `repr` shows it all."""

from types import SimpleNamespace

import numpy as np
import pytest
from support.release_samples import listing

import largeclaims as lc

FIT = lc.fit(listing(lc.LogNormal(2, 1), [40] * 10))
LONG = {
    "portfolio": FIT.portfolio,
    "size": FIT.portfolio.size,
    "count": lc.Poisson(np.arange(400.0).reshape(20, 20)),
    "cover": lc.Retained(lc.Ranked(np.linspace(0, 1, 99))),
    "distribution": FIT.portfolio.distribution(lc.Largest(1), 1e-3),
    "claims": FIT.claims,
}


def in_a_notebook(value):
    """IPython takes the first class that has either method."""
    kind = next(x for x in type(value).__mro__ if {"_repr_pretty_", "__repr__"} & vars(x).keys())
    if "_repr_pretty_" not in vars(kind):
        return repr(value)
    pieces = []
    value._repr_pretty_(SimpleNamespace(text=pieces.append), False)
    return "".join(pieces)


@pytest.mark.parametrize("value", LONG.values(), ids=LONG)
def test_short_to_read_and_whole_to_evaluate(value):
    assert len(str(value)) < 400 < len(repr(value))
    assert in_a_notebook(value) == str(value) == f"{value}"
    assert eval(repr(value), {name: getattr(lc, name) for name in lc.__all__}) == value


def test_the_ends_are_numpys():
    sample = lc.Empirical(np.arange(100))
    assert str(sample) == "Empirical([0.0, 1.0, 2.0, ..., 97.0, 98.0, 99.0])"
    with np.printoptions(edgeitems=1):
        assert str(LONG["count"]) == "Poisson(mean=[[0.0, ..., 19.0], ..., [380.0, ..., 399.0]])"


def test_what_is_short_is_shown_whole():
    for value in lc.Largest(np.arange(10)), lc.Pareto(2.5):
        assert in_a_notebook(value) == str(value) == repr(value)
        assert len(str(value)) < 200
    assert in_a_notebook(FIT) == str(FIT)
    assert len(repr(FIT)) < 200


def test_messages_use_the_short_form():
    book = FIT.portfolio
    for call in (
        lambda: book.mean(book),
        lambda: lc.Portfolio(book.count, book),
        lambda: lc.Portfolio(book.size, book.size),
        lambda: lc.credibility.betterment(book.size, lc.Largest(1)),
        lambda: lc.extremes.fit_maxima([1, 2], 5, book),
    ):
        with pytest.raises(ValueError, match=r", \.\.\., ") as caught:
            call()
        assert len(str(caught.value)) < 500
    assert max(map(len, FIT.price_warnings(lc.Ranked(np.ones(500))))) < 500
