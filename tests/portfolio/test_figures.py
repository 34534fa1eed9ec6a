"""Every question gives its error and method on request, and meets a tolerance that is given."""

import copy
import dataclasses
import inspect
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support.pickles import private_modules
from support.questions import OF_COVERS

import largeclaims as lc

BOOK = lc.Portfolio(lc.Poisson(12), lc.LogNormal(0, 1))
HEAVY = lc.Portfolio(lc.Poisson(10), lc.Pareto([0.8, 1.5, 3.5]))
TOP = lc.Largest(3)
TREATY = lc.Treaty(lc.ExcessOfLoss(attachment=3, limit=5), reinstatements=[1])
METHODS = "closed form", "quadrature", "exact", "spectral", "lattice"
OF_RANKS = {
    **dict.fromkeys(["rank_cdf", "rank_sf", "rank_pdf"], (2, 3.0)),
    **dict.fromkeys(["joint_cdf", "joint_pdf"], ([1, 3], [4.0, 2.0])),
}
each_question = pytest.mark.parametrize("ask", OF_COVERS.values(), ids=OF_COVERS)


def check_details(figure, plain):
    assert_array_equal(figure.value, plain, strict=True)
    assert type(figure.value) is type(figure.error) is type(plain)
    assert np.shape(figure.error) == np.shape(plain)
    assert np.all((figure.error >= 0) & (figure.error < np.inf))
    assert not np.any(np.where(np.isfinite(plain), 0, figure.error))
    assert figure.method in METHODS


def test_every_question_is_tried():
    methods = inspect.getmembers(lc.Portfolio, inspect.isfunction)
    others = {"distribution", "equivalent_layer", "simulate"}
    public = {name for name, _ in methods if not name.startswith("_")}
    assert public - others == {name.split()[0] for name in OF_COVERS} | set(OF_RANKS)


@each_question
@pytest.mark.parametrize("cover", [TOP, TREATY], ids=["plain", "treaty"])
@pytest.mark.parametrize(("book", "kind"), [(BOOK, float), (HEAVY, np.ndarray)])
def test_details_change_no_value(ask, book, kind, cover):
    plain = ask(book, cover)
    assert type(plain) is kind
    check_details(ask(book, cover, details=True), plain)


@pytest.mark.parametrize("name", OF_RANKS)
@pytest.mark.parametrize("book", [BOOK, HEAVY], ids=["scalar", "array"])
def test_details_of_the_laws_of_ranks(book, name):
    ask = getattr(book, name)
    check_details(ask(*OF_RANKS[name], details=True), ask(*OF_RANKS[name]))


@each_question
def test_a_tolerance_is_met(ask):
    fine = ask(BOOK, TREATY, rtol=1e-7, details=True)
    coarse = ask(BOOK, TREATY, rtol=1e-2, details=True)
    assert coarse.value == ask(BOOK, TREATY, rtol=1e-2)
    shares = fine.error / abs(fine.value) / 1e-7, coarse.error / abs(coarse.value) / 1e-2
    assert round(max(shares), 6) <= 1
    assert abs(coarse.value - fine.value) <= coarse.error + fine.error


@each_question
@pytest.mark.parametrize(
    ("rtol", "message"),
    [
        *((x, rf"from 1e-(10|08) to 0\.1, got {x}") for x in (0, -1, 1e-11, 0.2, np.inf, np.nan)),
        ("0.01", "a number, got '0.01'"),
        (True, "a number, got True"),
        ([1e-3], r"a single number, got an array of shape \(1,\)"),
    ],
)
def test_a_bad_tolerance_is_named_and_no_cover_is_blamed(ask, rtol, message):
    for cover in TOP, TREATY, lc.Largest([1, 2]), [TOP, TREATY], []:
        with pytest.raises(ValueError, match=f"^rtol must be {message}$"):
            ask(BOOK, cover, rtol=rtol)


def test_the_method_is_the_least_exact_that_was_used():
    pareto = lc.Portfolio(lc.Poisson(100), lc.Pareto(2.25))
    dice = lc.Portfolio(lc.Binomial(2, 0.5), lc.Empirical([1, 2**0.5]))
    figures = [
        pareto.mean(TOP, details=True),
        BOOK.mean(TOP, details=True),
        dice.value_at_risk(lc.Total(), 0.9, details=True),
        pareto.premium(lc.Retained(TOP), "capital", details=True),
        BOOK.mean([TOP, TREATY], details=True),
    ]
    assert tuple(figure.method for figure in figures) == METHODS


def test_a_figure_reads_as_its_value():
    figure = lc.Figure(2.5, 0.125, "lattice")
    assert (float(figure), f"{figure:.2f}", np.asarray(figure).tolist()) == (2.5, "2.50", 2.5)
    assert repr(figure) == f"{figure}" == "Figure(value=2.5, error=0.125, method='lattice')"
    assert figure
    assert not BOOK.mean(lc.Largest(0), details=True)
    several = HEAVY.std(TOP, details=True)
    assert_array_equal(np.array(several), HEAVY.std(TOP), strict=True)
    assert np.array(several).flags.writeable


@pytest.mark.parametrize("book", [BOOK, HEAVY], ids=["scalar", "array with nan"])
def test_a_figure_is_an_immutable_value(book):
    figure = book.corr(TOP, lc.Total(), details=True)
    assert private_modules(figure) == set()
    for again in pickle.loads(pickle.dumps(figure)), copy.deepcopy(figure):
        assert (again, hash(again), repr(again)) == (figure, hash(figure), repr(figure))
        assert not any(getattr(x, "flags", {"W": False})["W"] for x in (again.value, again.error))
    for change in {"value": figure.value + 1}, {"error": figure.error + 1}, {"method": "exact"}:
        assert dataclasses.replace(figure, **change) != figure
    with pytest.raises(AttributeError):
        figure.value = 0.0
    assert lc.Figure([1, 2], [0, 0], "exact") == lc.Figure(np.arange(1.0, 3), np.zeros(2), "exact")


@pytest.mark.parametrize("name", ["mean", "var", "std"])
def test_a_distributions_moments_take_the_same_options(name):
    own, books = getattr(BOOK.distribution(TREATY), name), getattr(BOOK, name)
    for options in {}, {"rtol": 0.01}, {"details": True}, {"rtol": 1e-8, "details": True}:
        assert own(**options) == books(TREATY, **options)


@pytest.mark.parametrize("lazy", [False, True])
def test_a_sweep_keeps_a_figures_error(lazy):
    pytest.importorskip("dask" if lazy else "xarray")

    def top(n):
        return BOOK.mean(lc.Largest(n), details=True)

    grid, figure = lc.sweep(top, n=[1, 2, 3], lazy=lazy, chunk_size=2), top([1, 2, 3])
    assert_array_equal([grid.top, grid.top_error], [figure.value, figure.error])
    with pytest.raises(ValueError, match="'a_error' has the name of the error of 'a'"):
        lc.sweep(lambda n: {"a": top(n), "a_error": n}, n=[1, 2], lazy=lazy)
