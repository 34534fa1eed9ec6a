"""`lc.sweep` here and on Dask's threads, and the ufuncs on labelled and chunked arrays."""

import functools
import re
import sys
import tracemalloc

import dask
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import largeclaims as lc
from largeclaims import poisson_pareto as pp
from largeclaims._kernels import core

AXES = {
    "n": [1, 2, 5],
    "alpha": [0.8, 1.5, 2.5, 3.0, 4.5],
    "t": [0.5, 10.0, 300.0, 7.0],
    "m": [1, 3],
    "order": [0.5, 2.0],
    "attachment": [0.0, 4.0],
}
USUAL = {name: AXES[name] for name in ("n", "alpha", "t")}
UFUNCS = [getattr(pp, name) for name in pp.__all__ if isinstance(getattr(pp, name), np.ufunc)]

both_ways = pytest.mark.parametrize("lazy", [False, True])
each_ufunc = pytest.mark.parametrize("ufunc", UFUNCS, ids=lambda ufunc: ufunc.__name__)


def documented_arguments(ufunc):
    entries = re.findall(r"^([\w, ]+) : array_like$", ufunc.__doc__, re.MULTILINE)
    return ", ".join(entries).split(", ")


@both_ways
@each_ufunc
def test_a_ufunc_takes_its_axes_by_name_in_any_order(ufunc, lazy):
    names = documented_arguments(ufunc)
    expected = ufunc(*np.ix_(*(AXES[name] for name in names)))
    grid = lc.sweep(ufunc, lazy=lazy, chunk_size=25, **{name: AXES[name] for name in names[::-1]})
    assert list(grid) == [ufunc.__name__]
    assert grid[ufunc.__name__].dims == tuple(names[::-1])
    values = grid[ufunc.__name__].values.T
    assert (values.shape, values.dtype) == (expected.shape, expected.dtype)
    assert_allclose(values, expected, 1e-13)
    for name in names:
        assert_array_equal(grid[name].values, np.array(AXES[name]), strict=True)


@both_ways
@pytest.mark.parametrize("size", [1, 3, 4, 9, 20, 41, 60, 1000])
def test_chunks_cover_the_grid_once_and_keep_to_their_size(size, lazy):
    seen = []

    def both(n, alpha, t):
        seen.append(np.broadcast(n, alpha, t).size)
        return {"rho": pp.total_corr(n, alpha, t), "finite": alpha > 2}

    grid = lc.sweep(both, lazy=lazy, chunk_size=size, **USUAL).compute()
    assert max(seen) <= size
    assert sum(seen) == 60 + lazy
    assert_array_equal(grid.rho.values, pp.total_corr(*np.ix_(*USUAL.values())), strict=True)
    assert_array_equal(grid.finite.values, ~np.isnan(grid.rho.values), strict=True)


@pytest.mark.parametrize("size", [1, 100, 1500, 2**20])
@pytest.mark.parametrize("ufunc", [pp.retained_var, pp.product_moment], ids=lambda x: x.__name__)
def test_the_chunk_size_changes_no_bit_of_a_ufunc(ufunc, size):
    axes = {"alpha": [0.9, 3.0], "n": range(1, 66), "t": [5, 50, 500]}
    axes |= {"m": range(40, 0, -1)} if ufunc is pp.product_moment else {}
    lazy = lc.sweep(ufunc, lazy=True, chunk_size=size, **axes)
    assert lazy.chunks["n"][0] in (32, 64, 65)
    xr.testing.assert_identical(lazy.compute(), lc.sweep(ufunc, **axes))


@pytest.mark.parametrize("count", [1, 2])
def test_a_large_grid_is_the_same_on_any_number_of_threads(count):
    axes = {"n": range(1, 11), "alpha": np.linspace(2.1, 5, 150), "t": np.geomspace(1, 1e3, 100)}
    with lc.threads(count):
        grid = lc.sweep(pp.total_corr, **axes)
    n, alpha, t = np.ix_(*axes.values())
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha))
    assert_array_equal(grid.total_corr.values, book.corr(lc.Largest(n), lc.Total()))
    assert_allclose(grid.total_corr.values, pp.total_corr(n, alpha, t), 1e-13)


@both_ways
def test_a_function_that_builds_a_portfolio(lazy):
    def top(n, sigma, t):
        book = lc.Portfolio(lc.Poisson(t), lc.LogNormal(0.0, sigma))
        return {"mean": book.mean(lc.Largest(n)), "total": book.mean(lc.Total())}

    grid = lc.sweep(top, lazy=lazy, chunk_size=2, n=[1, 3], sigma=[0.5, 1.0, 1.5], t=20).compute()
    for n in (1, 3):
        for sigma in (0.5, 1.0, 1.5):
            point = grid.sel(n=n, sigma=sigma)
            assert float(point["mean"]) == pytest.approx(top(n, sigma, 20)["mean"], rel=1e-12)
            assert float(point["total"]) == pytest.approx(20 * np.exp(sigma**2 / 2), rel=1e-12)


@both_ways
def test_a_single_number_is_a_label_without_a_dimension(lazy):
    grid = lc.sweep(pp.total_corr, lazy=lazy, n=3, alpha=[2.5], t=10.0)
    assert dict(grid.sizes) == {"alpha": 1}
    assert (grid.n.item(), grid.t.item()) == (3, 10.0)
    point = lc.sweep(pp.total_corr, lazy=lazy, n=3, alpha=2.5, t=10.0).total_corr
    assert point.dims == ()
    assert float(point) == float(grid.total_corr[0]) == pp.total_corr(3, 2.5, 10.0)


def test_the_name_of_a_lone_result():
    def double(x):
        return 2 * x

    def x(x):
        return x

    assert list(lc.sweep(double, x=[1])) == ["double"]
    for nameless in (lambda x: x, functools.partial(double), x):
        assert list(lc.sweep(nameless, x=[1])) == ["value"]


def test_kinds_of_axis():
    grid = lc.sweep(
        lambda function, b, c, d: function * b * c * d * d,
        function=range(1, 3),
        b=pd.Series([0.5], index=["label"]),
        c=xr.DataArray([3.0], dims="other"),
        d=np.array([100], np.int8),
    )
    assert grid.value.values.ravel().tolist() == [15_000, 30_000]


def test_a_masked_result_is_nan():
    grid = lc.sweep(lambda x: np.ma.masked_less(x, 2), x=[1, 2])
    assert_array_equal(grid.value.values, [np.nan, 2.0])


@both_ways
def test_the_function_cannot_change_the_labels(lazy):
    def spoil(x):
        x += 1

    with pytest.raises(ValueError, match="read-only"):
        lc.sweep(spoil, lazy=lazy, x=[1.0, 2.0])


def test_a_lazy_sweep_evaluates_only_what_is_asked_for():
    seen = []

    def add(x, y):
        seen.append(np.broadcast(x, y).size)
        return x + y

    x = np.arange(1000.0)
    grid = lc.sweep(add, lazy=True, chunk_size=10**4, x=x, y=np.arange(1000.0))
    x[:] = 0
    assert isinstance(grid["add"].data, da.Array)
    assert seen == [1]
    assert float(grid["add"].sel(x=500, y=7)) == 507
    assert seen == [1, 10**4]


def test_a_task_has_one_kernel_thread_and_leaves_the_callers_setting():
    def count(x):
        return core.get_threads()

    with lc.threads(3), dask.config.set(scheduler="synchronous"):
        assert lc.sweep(count, lazy=True, chunk_size=1, x=[1, 2])["count"].values.tolist() == [1, 1]
        assert lc.sweep(count, chunk_size=1, x=[1, 2])["count"].values.tolist() == [3, 3]


@both_ways
def test_memory_is_the_output_and_a_chunk(lazy):
    axes = {"n": range(1, 21), "alpha": np.linspace(2.1, 5, 200), "t": np.linspace(1, 50, 500)}
    output = 8 * 20 * 200 * 500

    def run(**axes):
        grid = lc.sweep(pp.largest_mean, lazy=lazy, chunk_size=50_000, **axes)
        return float(grid.largest_mean.max(skipna=False))

    with dask.config.set(scheduler="synchronous"):
        run(**USUAL)  # the imports
        tracemalloc.start()
        try:
            largest = run(**axes)
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert largest == pp.largest_mean(20, 2.1, 50)
    assert peak < (0 if lazy else output) + output / 4


@pytest.mark.parametrize(
    ("function", "keywords", "error", "message"),
    [
        (3, {"x": [1]}, TypeError, "must be callable"),
        (pp.total_corr, {}, ValueError, "at least one axis"),
        (pp.total_corr, {"n": 1, "alpha": 3}, TypeError, "axes n, alpha, t, got n, alpha"),
        (pp.total_corr, USUAL | {"m": 1}, TypeError, "got n, alpha, t, m"),
        (np.exp, {"x": [1]}, TypeError, "wrap it in a lambda"),
        (lambda x: x, {"y": [1]}, TypeError, "'y'"),
        (lambda x, lazy=0: x, {"x": [1], "lazy": True}, TypeError, "lazy is an option"),
        (lambda x, chunk_size: x, {"x": [1], "chunk_size": 5}, TypeError, "chunk_size is an opt"),
        (lambda **_: 0, {"x": [1], "lazy": [0, 1]}, ValueError, "not an axis"),
        (lambda **_: 0, {"x": [1], "chunk_size": [1, 2]}, ValueError, "not an axis"),
        (lambda x: x, {"x": [1], "chunk_size": 0}, ValueError, "chunk_size must be a whole"),
        (lambda x: x, {"x": []}, ValueError, r"x must be .* got shape \(0,\)"),
        (lambda x: x, {"x": [[1, 2]]}, ValueError, r"x must be .* got shape \(1, 2\)"),
        (lambda x: x, {"x": [[1, 2], [3]]}, ValueError, "x must be a number or a sequence"),
        (lambda x: x, {"x": ["1"]}, ValueError, "x must be a number or a sequence"),
        (lambda x: None, {"x": [1]}, ValueError, "must be real numbers or booleans, got None"),
        (lambda x: x * 1j, {"x": [1]}, ValueError, "must be real numbers or booleans"),
        (lambda x: (x, x), {"x": [1]}, ValueError, "as a dict"),
        (lambda x: {}, {"x": [1]}, ValueError, "at least one result"),
        (lambda x: {"x": x}, {"x": [1]}, ValueError, "that no axis has, got 'x'"),
        (lambda x: np.ones(3), {"x": [1, 2]}, ValueError, "one value for each point"),
        (lambda x, y: x.ravel(), {"x": [1, 2], "y": [1, 2]}, ValueError, "one value for each"),
    ],
)
def test_a_bad_call_is_refused(function, keywords, error, message):
    with pytest.raises(error, match=message):
        lc.sweep(function, **keywords)


@both_ways
@pytest.mark.parametrize(
    "function", [lambda x: {f"at_{x[0]}": x}, lambda x: x > 0 if x[0] == 1 else x / 4]
)
def test_results_may_not_change_between_chunks(function, lazy):
    with pytest.raises(ValueError, match="same names and types"):
        lc.sweep(function, lazy=lazy, chunk_size=1, x=[1, 2]).compute()


def test_a_grid_that_is_too_large_is_refused():
    axes = dict.fromkeys("abcd", np.arange(10.0**5))
    with pytest.raises(ValueError, match="raise chunk_size"):
        lc.sweep(lambda **_: 0, lazy=True, **axes)
    with pytest.raises(MemoryError, match="pass lazy=True"):
        lc.sweep(lambda **_: 0, **axes)


@pytest.mark.parametrize("module", ["xarray", "dask.array"])
def test_a_missing_extra_is_named(monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=re.escape('pip install ".[sweep]"')):
        lc.sweep(pp.total_corr, lazy=True, **USUAL)


@each_ufunc
def test_a_ufunc_on_pandas(ufunc):
    names = documented_arguments(ufunc)
    frame = pd.DataFrame({name: AXES[name][-2:] for name in names}, index=["motor", "fire"])
    result = ufunc(*(frame[name] for name in names))
    pd.testing.assert_series_equal(
        result, pd.Series(ufunc(*frame.to_numpy().T), frame.index), check_exact=True
    )


def test_pandas_labels_align_and_a_frame_stays_a_frame():
    alpha, t = pd.Series({"a": 2.5, "b": 3.0}), pd.Series({"b": 20.0, "a": 10.0})
    assert pp.total_corr(3, alpha, t).to_dict() == {
        "a": pp.total_corr(3, 2.5, 10),
        "b": pp.total_corr(3, 3.0, 20),
    }
    frame = pd.DataFrame({"low": [2.5, 3.0], "high": [3.5, 4.0]})
    expected = pd.DataFrame(pp.total_corr(3, frame.to_numpy(), 10), columns=frame.columns)
    pd.testing.assert_frame_equal(pp.total_corr(3, frame, 10), expected, check_exact=True)


@pytest.mark.parametrize("chunked", [False, True])
@each_ufunc
def test_a_ufunc_on_xarray(ufunc, chunked):
    axes = {name: AXES[name] for name in documented_arguments(ufunc)}
    arrays = [xr.DataArray(values, {name: values}) for name, values in axes.items()]
    result = ufunc(*(array.chunk(3) if chunked else array for array in arrays))
    assert isinstance(result.data, da.Array) == chunked
    assert_array_equal(result, ufunc(*np.ix_(*axes.values())), strict=True)
    xr.testing.assert_allclose(result, lc.sweep(ufunc, **axes)[ufunc.__name__], 1e-13, 0)


@each_ufunc
def test_a_ufunc_on_dask(ufunc):
    arrays = np.ix_(*(AXES[name] for name in documented_arguments(ufunc)))
    result = ufunc(*(da.from_array(array, chunks=3) for array in arrays))
    assert isinstance(result, da.Array)
    assert_array_equal(result.compute(), ufunc(*arrays), strict=True)


def capital(t, level):
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(2.5))
    return {
        "edge": book.value_at_risk(lc.Largest(1), level),
        "beyond": book.tail_value_at_risk(lc.Largest(1), level),
    }


@pytest.mark.parametrize("lazy", [False, True])
def test_values_at_risk_with_the_level_as_an_axis(lazy):
    grid = lc.sweep(capital, t=[10, 40], level=[0.9, 0.99, 0.995], lazy=lazy).compute()
    edge = (grid.t / -np.log(grid.level)) ** 0.4  # Frechet's law
    power = 0.6
    beyond = grid.t**0.4 * special.gamma(power) * special.gammainc(power, -np.log(grid.level))
    np.testing.assert_allclose(grid.edge, edge, 2e-4)
    np.testing.assert_allclose(grid.beyond, beyond / (1 - grid.level), 2e-4)


def capped(aggregate_limit, t, aad):
    treaty = lc.Treaty(lc.Largest(1), aggregate_deductible=aad, aggregate_limit=aggregate_limit)
    return lc.Portfolio(lc.Poisson(t), lc.Pareto(2.5)).mean(treaty)


@pytest.mark.parametrize("lazy", [False, True])
def test_annual_terms_as_axes(lazy):
    axes = {"aggregate_limit": np.arange(1.0, 11), "t": [5, 10, 20], "aad": np.arange(9.0)}
    grid = lc.sweep(capped, **axes, lazy=lazy)
    if lazy:
        assert grid.capped.chunks == ((10,), (1, 1, 1), (9,))
    limit, t, aad = np.ix_(*axes.values())
    layer = lc.Largest(1, attachment=aad, limit=limit)  # one claim's layer is the year's
    np.testing.assert_allclose(
        grid.capped, lc.Portfolio(lc.Poisson(t), lc.Pareto(2.5)).mean(layer), 1e-6
    )


def test_a_lazy_sweep_of_values_at_risk_has_chunks_for_many_workers():
    def mean(t, level):
        return lc.Portfolio(lc.Poisson(t), lc.Pareto(2.5)).mean(lc.Largest(1))

    def chunks(function, points, **options):
        grid = lc.sweep(function, t=np.arange(1, points + 1), level=0.9, lazy=True, **options)
        return len(grid.chunks["t"])

    assert [chunks(capital, 640), chunks(capital, 2**20), chunks(mean, 640)] == [10, 2**12, 1]
    assert chunks(capital, 640, chunk_size=320) == 2


@pytest.mark.parametrize("lazy", [False, True])
def test_an_error_names_the_first_point_that_fails(lazy):
    def rough(a, b, c):
        if np.any(a * b >= 20):
            raise lc.ToleranceError("too rough")
        return a * b

    with pytest.raises(lc.ToleranceError) as caught:
        lc.sweep(rough, a=range(1, 8), b=[1, 7, 3], c=0.5, lazy=lazy).compute()
    assert str(caught.value) == "too rough (in the sweep at a=3, b=7, c=0.5)"


def test_an_error_of_no_one_point_stays_as_it_is():
    with pytest.raises(ValueError, match=r"ambiguous[^(]*a\.any\(\) or a\.all\(\)$"):
        lc.sweep(lambda a: a if a > 1 else -a, a=[1, 2, 3])
