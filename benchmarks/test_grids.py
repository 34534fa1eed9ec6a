"""Poisson-Pareto grids: 20 ranks by 250 alphas by 200 means, against SciPy's broadcast.

Every call gets a grid of its own, so that no cache could answer.
"""

import itertools

import numpy as np
import pytest
import scipy_forms
from pyarrow import parquet

import largeclaims as lc
from largeclaims import poisson_pareto as pp
from largeclaims._cli import main

random = np.random.default_rng(0)
ORDERS = list(itertools.permutations(("n", "alpha", "t")))
ATTACHMENT = 3.0
LAYER = lc.ExcessOfLoss(attachment=ATTACHMENT)


def axes(spacing=np.geomspace):
    shift = 1e-3 * random.random()
    return {
        "n": np.arange(1, 21),
        "alpha": np.linspace(2.1 + shift, 5, 250),
        "t": spacing(1 + shift, 1000, 200),
    }


def crossed(order=("n", "alpha", "t"), spacing=np.geomspace):
    grid = axes(spacing)
    return dict(zip(order, np.ix_(*(grid[name] for name in order)), strict=True))


def ask(question, covers, n, alpha, t):
    return getattr(lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), question)(*covers(n))


def largest(n):
    return (lc.Largest(n),)


def retained(n):
    return (lc.Retained(lc.Largest(n)),)


def ecomor(n):
    return (lc.Ecomor(n),)


def nth(n):
    return (lc.NthLargest(n),)


def largest_and_total(n):
    return lc.Largest(n), lc.Total()


def largest_and_layer(n):
    return lc.Largest(n), LAYER


QUESTIONS = [
    ("corr", largest_and_total, scipy_forms.total_corr, 25),
    ("cov", largest_and_total, scipy_forms.total_cov, 15),
    ("corr", largest_and_layer, lambda **x: scipy_forms.xl_corr(**x, d=ATTACHMENT), 15),
    ("cov", largest_and_layer, lambda **x: scipy_forms.xl_cov(**x, d=ATTACHMENT), 15),
    ("mean", largest, scipy_forms.largest_mean, 15),
    ("var", largest, scipy_forms.largest_var, 15),
    ("std", largest, lambda **x: np.sqrt(scipy_forms.largest_var(**x)), 15),
    ("mean", retained, scipy_forms.retained_mean, 15),
    ("var", retained, scipy_forms.retained_var, 15),
    ("mean", ecomor, scipy_forms.ecomor_mean, 15),
    ("var", ecomor, scipy_forms.ecomor_var, 15),
    ("mean", nth, lambda **x: scipy_forms.nth_moment(order=1, **x), 15),
    ("var", nth, scipy_forms.nth_var, 15),
]
SWEEPS = {"total_corr": {}, "largest_mean": {}, "nth_moment": {"order": 2}}
SWEEPS["product_moment"] = {"m": 1}


@pytest.mark.parametrize("spacing", [np.geomspace, np.linspace])
@pytest.mark.parametrize(("question", "covers", "rival", "target"), QUESTIONS)
def test_a_portfolio(race, question, covers, rival, target, spacing):
    x = crossed(spacing=spacing)
    assert np.allclose(ask(question, covers, **x), rival(**x), 1e-7, 1e-9)
    race(
        f"grid, {question} of {covers.__name__}, {spacing.__name__}",
        lambda: ask(question, covers, **crossed(spacing=spacing)),
        {"SciPy broadcast": (lambda: rival(**crossed(spacing=spacing)), target)},
        rounds=3,
        repeats=7,
    )


@pytest.mark.parametrize("order", ORDERS, ids=" ".join)
def test_any_order_of_the_axes(race, order):
    x = crossed(order)
    assert np.allclose(ask("corr", largest_and_total, **x), scipy_forms.total_corr(**x), 1e-7, 1e-9)
    rivals = {"the ufunc": (lambda: pp.total_corr(*map(crossed(order).get, axes())), 1)}
    race(
        f"grid, corr by {', '.join(order)}",
        lambda: ask("corr", largest_and_total, **crossed(order)),
        rivals,
        rounds=3,
    )


@pytest.mark.parametrize("name", SWEEPS)
def test_a_sweep(race, name):
    fixed, rival = SWEEPS[name], getattr(scipy_forms, name)
    grid = axes()
    ours = lc.sweep(getattr(pp, name), **grid, **fixed)[name].transpose(*grid)
    right = rival(**dict(zip(grid, np.ix_(*grid.values()), strict=True)), **fixed)
    assert np.allclose(ours, right, 1e-7, 1e-9)
    race(
        f"grid, lc.sweep of {name}",
        lambda: lc.sweep(getattr(pp, name), **axes(), **fixed),
        {"SciPy broadcast": (lambda: rival(**crossed(), **fixed), 15)},
        rounds=3,
        repeats=7,
    )


def test_the_command(race, tmp_path):
    """The rival is its seven default columns in SciPy, unwritten. Ours includes the file."""
    names = [f"{cover}_{x}" for cover in ("largest", "retained", "ecomor") for x in ("mean", "var")]

    def ours():
        alpha, t = (",".join(map(repr, axes()[name].tolist())) for name in ("alpha", "t"))
        output = str(tmp_path / "grid.parquet")
        assert main(["sweep", "--n", "1:20", "--alpha", alpha, "--t", t, "-o", output]) == 0

    def theirs():
        x = crossed()
        return [getattr(scipy_forms, name)(**x) for name in (*names, "total_corr")]

    race("grid, largeclaims sweep to Parquet", ours, {"SciPy, no file": (theirs, None)}, rounds=2)
    table = parquet.read_table(tmp_path / "grid.parquet")
    x = {name: table[name].to_numpy().astype(float) for name in axes()}
    assert len(table) == 10**6
    for name in (*names, "total_corr"):
        assert np.allclose(table[name], getattr(scipy_forms, name)(**x), 1e-7, 1e-9), name
