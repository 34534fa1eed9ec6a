"""`out=` under numba: every layout and dimension is written, and may overlap the inputs."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from largeclaims import poisson_pareto as pp

numba = pytest.importorskip("numba")

LAYOUTS = {
    "C": np.zeros,
    "Fortran": lambda shape: np.zeros(shape, order="F"),
    "strided": lambda shape: np.zeros((*shape, 2))[..., 1],
    "reversed": lambda shape: np.zeros(shape)[::-1],
}


def into(t, out):
    pp.largest_mean(3, 2.5, t, out=out)


def means(*shape):
    """Counts from every regime, so that the kernel takes them out of order."""
    return 10 ** np.random.default_rng(0).uniform(-1, 4, shape)


@pytest.fixture(scope="module")
def of_vectors():
    return numba.njit("void(f8[:], f8[:])")(into)


@pytest.fixture(scope="module")
def of_matrices():
    return numba.njit("void(f8[:, :], f8[:, :])")(into)


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@pytest.mark.parametrize("shape", [(5, 7), (1, 7), (5, 1), (1, 1), (0, 3)])
def test_a_matrix_is_written_under_a_signature(of_matrices, layout, shape):
    t, out = means(*shape), layout(shape)
    of_matrices(t, out)
    assert_array_equal(out, pp.largest_mean(3, 2.5, t))


def test_guvectorize_writes_its_output():
    gufunc = numba.guvectorize("void(f8[:, :], f8[:, :])", "(m,n)->(m,n)")(into)
    t = means(2, 5, 7)
    for layout in LAYOUTS.values():
        assert_array_equal(gufunc(t, layout(t.shape)), pp.largest_mean(3, 2.5, t))


def test_an_input_broadcasts_to_three_dimensions():
    compiled, t = numba.njit("void(f8[:], f8[:, :, :])")(into), means(4)
    for layout in LAYOUTS.values():
        out = layout((2, 3, 4))
        compiled(t, out)
        assert_array_equal(out, pp.largest_mean(np.full(out.shape, 3), 2.5, t))


def test_arrays_of_no_dimension():
    compiled, out = numba.njit(into), np.array(20.0)
    compiled(out, out)
    assert out == pp.largest_mean(3, 2.5, 20.0)
    vector = means(1500)
    expected = pp.largest_mean(3, 2.5, vector[2])
    compiled(vector[2, ...], vector)
    assert_array_equal(vector, expected)


def test_vectors_may_overlap_in_any_way(of_vectors):
    n = 1500
    starts = itertools.product((0, 1, 2, 700), (1, -1, 2, -2, 3))
    views = [slice(3 * n + start, 3 * n + start + n * step, step) for start, step in starts]
    for read, written in itertools.product([*views, slice(3 * n + 2, 3 * n + 3)], views):
        memory = means(7 * n)
        expected = memory.copy()
        expected[written] = pp.largest_mean(3, 2.5, memory[read].copy())
        of_vectors(memory[read], memory[written])
        assert_array_equal(memory, expected)


@pytest.mark.parametrize(
    "views",
    [
        lambda x: (x, x),
        lambda x: (x.T, x),
        lambda x: (x[:-1], x[1:]),
        lambda x: (x[:, 1:], x[:, :-1]),
        lambda x: (x[:1], x),
    ],
)
def test_matrices_may_overlap(of_matrices, views):
    t, out = views(means(40, 40))
    expected = pp.largest_mean(np.full(out.shape, 3), 2.5, t)
    of_matrices(t, out)
    assert_array_equal(out, expected)


def test_a_safe_overlap_is_not_copied(of_vectors):
    from numba.core.runtime import _nrt_python as runtime

    def allocations(t, out):
        before = runtime.memsys_get_stats_alloc()
        of_vectors(t, out)
        return runtime.memsys_get_stats_alloc() - before

    runtime.memsys_enable_stats()
    table = means(9, 2)
    apart = allocations(means(9), np.zeros(9))
    assert allocations(table[:, 0], table[:, 0]) == allocations(*table.T) == apart
    assert allocations(table[1:, 0], table[:-1, 0]) == apart + 1
