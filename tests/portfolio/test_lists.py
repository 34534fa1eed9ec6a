"""A list of covers adds a first axis, and each entry is what its own call gives."""

import re
from collections import deque

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support.questions import OF_COVERS
from support.release_samples import listing

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(12), lc.LogNormal(0, 1))
BOOKS = lc.Portfolio(lc.Poisson([[4], [9]]), lc.Pareto([1.5, 3.5, 4.5]))
TOP, TOTAL, LAYER = lc.Largest(3), lc.Total(), lc.ExcessOfLoss(attachment=3, limit=5)
TREATY = lc.Treaty(LAYER, reinstatements=[1])
UNEQUAL = lc.Ranked([1, 0.5, 0.7])  # which has no distribution
MIXED = [
    TOP,
    TREATY,
    lc.Largest(1),
    lc.Treaty(lc.ExcessOfLoss(attachment=2, limit=4), share=0.5, reinstatements=[1]),
    lc.Treaty(LAYER, reinstatements=[0.5]),
    TOTAL,
    lc.Treaty(LAYER),
    lc.Treaty(LAYER, aggregate_limit=7),
    lc.Retained(TOP),
    lc.Retained(lc.Largest(0)),
    lc.Largest(2, attachment=2, limit=3),
    0.5 * LAYER + lc.ExcessOfLoss(attachment=8),
    0.25 * LAYER + lc.ExcessOfLoss(attachment=9),
    TOP,
]
each_question = pytest.mark.parametrize("ask", OF_COVERS.values(), ids=OF_COVERS)


def check_entries(whole, singles):
    """Covers that are solved together may differ from their single calls, within the errors."""
    values = np.stack(np.broadcast_arrays(*(x.value for x in singles)))
    errors = np.stack(np.broadcast_arrays(*(x.error for x in singles)))
    assert whole.value.shape == whole.error.shape == values.shape
    finite = np.isfinite(values)
    assert_array_equal(whole.value[~finite], values[~finite])
    assert (abs(whole.value[finite] - values[finite]) <= (whole.error + errors)[finite]).all()
    assert (whole.error[finite] <= 2e-4 * abs(values[finite])).all()


@each_question
def test_mixed_kinds(ask):
    whole = ask(BOOK, MIXED, details=True)
    check_entries(whole, [ask(BOOK, cover, details=True) for cover in MIXED])
    assert_array_equal(ask(BOOK, MIXED), whole.value, strict=True)


@each_question
def test_arrays_in_the_book_and_in_the_covers(ask):
    covers = [TOP, lc.Largest([1, 2, 4]), lc.Largest(2), TREATY, [[0.5], [1]] * LAYER]
    whole = ask(BOOKS, covers, rtol=1e-4, details=True)
    assert whole.value.shape == (5, 2, 3)
    check_entries(whole, [ask(BOOKS, cover, rtol=1e-4, details=True) for cover in covers])


def test_levels_and_loadings_come_after_the_list_even_at_its_length():
    covers, numbers = [TOP, lc.Largest(1), TREATY], [0.5, 0.7, 0.9]
    asks = [
        lambda x: BOOK.value_at_risk(x, numbers, details=True),
        lambda x: BOOKS.tail_value_at_risk(x, numbers, details=True),
        *(lambda x, p=p: BOOK.premium(x, p, numbers, details=True) for p in ("std", "wang")),
        lambda x: BOOKS.premium(x, "capital", numbers, details=True),
    ]
    for ask in asks:
        check_entries(ask(covers), list(map(ask, covers)))


@each_question
def test_any_sequence_of_any_length(ask):
    assert_array_equal(ask(BOOK, (TREATY,)), [ask(BOOK, TREATY)], strict=True)
    assert_array_equal(ask(BOOK, deque([TOP, TREATY])), ask(BOOK, [TOP, TREATY]), strict=True)
    assert ask(BOOK, []).shape == (0,)
    assert ask(BOOKS, (), details=True).error.shape == (0, 2, 3)


def test_ranks_with_their_own_lists_of_numbers():
    covers = [lc.Ranked([1, 0.5], attachments=x) for x in (1, 2, [1, 2], [2, 1])] + [UNEQUAL]
    assert_array_equal(BOOK.std(covers), [BOOK.std(cover) for cover in covers])


@pytest.mark.parametrize("name", ["cov", "corr"])
def test_two_lists_are_paired(name):
    ask = getattr(BOOK, name)
    a, b = [TOP, lc.Largest(1), TOP, TREATY], [TOP, TOP, lc.Largest(2), TOTAL]
    singles = [ask(*pair, details=True) for pair in zip(a, b, strict=True)]
    check_entries(ask(a, b, details=True), singles)
    assert_allclose(ask(TOTAL, a), [ask(TOTAL, cover) for cover in a], 1e-9)
    with pytest.raises(ValueError, match="paired, so they need one length, got 4 and 1"):
        ask(a, [TOTAL])


@pytest.mark.parametrize(
    ("covers", "index"),
    [([TOP, TREATY, UNEQUAL], 2), ([lc.Retained(x * TOP) for x in (1, 0.5, 0)], 1)],
    ids=["alone", "among its like"],
)
@pytest.mark.parametrize("name", ["value_at_risk", "premium capital", "premium wang"])
def test_a_cover_that_fails_is_named(name, covers, index):
    ending = re.escape(f"(for {covers[index]}, at index {index} of the list)")
    with pytest.raises(ValueError, match=f"^there is no exact distribution .* {ending}$"):
        OF_COVERS[name](BOOK, covers)
    with pytest.raises(ValueError, match=rf"\(at Poisson\(mean=4.0\), Pareto.* {ending}$"):
        OF_COVERS[name](BOOKS, covers)


@pytest.mark.parametrize(
    ("covers", "message"),
    [
        ([TOP, 3], "cover must be a cover, .* got 3 at index 1"),
        ([[TOP], [TOP]], r"cover must be a cover, .* got \[Largest\(3\)\] at index 0"),
        ("top", "cover must be a cover, .* got 'top'"),
        ({TOP}, r"cover must be a cover, .* got \{Largest\(3\)\}"),
        ([lc.Largest([1, 2]), lc.Largest([1, 2, 3])], r"these shapes do not .* \(3,\)"),
    ],
)
def test_what_is_no_list_of_covers(covers, message):
    with pytest.raises(ValueError, match=f"^{message}$"):
        BOOK.mean(covers)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_list_in_a_sweep(lazy):
    pytest.importorskip("dask" if lazy else "xarray")

    def prices(t, n):
        book = lc.Portfolio(lc.Poisson(t), lc.LogNormal(0, 1))
        top, treaty = book.mean([lc.Largest(n), TREATY])
        return {"top": top, "treaty": treaty}

    grid = lc.sweep(prices, t=[5, 12], n=[1, 3, 4], lazy=lazy, chunk_size=2).sel(t=12, n=3)
    assert (grid.top, grid.treaty) == (BOOK.mean(TOP), BOOK.mean(TREATY))


def test_fits_and_credibility_take_lists_too():
    fit = lc.fit(listing(lc.Pareto(2.5, 1)), size="auto")
    covers = [TOP, lc.Largest([1, 2])]
    asks = [
        fit.burning_cost,
        fit.candidate_prices,
        *(lambda x, end=end: fit.interval(x, draws=100)[end] for end in (0, 1)),
        lambda x: lc.credibility.betterment(BOOK, x),
        lambda x: lc.credibility.full_standard(BOOK, x, [0.9, 0.95]),
        lambda x: lc.credibility.full_standard(BOOK, x, method="exact"),
    ]
    for ask in asks:
        assert_array_equal(ask(covers), np.broadcast_arrays(*map(ask, covers)), strict=True)
        assert ask([]).shape == (0, *np.shape(ask(TOP)))
