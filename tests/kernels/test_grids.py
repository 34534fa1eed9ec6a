"""Grids that share their work, against the ufuncs and the mpmath oracle."""

import itertools
import os
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import oracle, run_python

import largeclaims as lc

MOMENTS = [f"{cover}_{x}" for cover in ("largest", "retained", "ecomor") for x in ("mean", "var")]
FORMS = [*MOMENTS, "total_corr", "total_cov", "nth_var"]
FORMS += ["xl_corr", "xl_cov", "nth_moment", "product_moment"]
RANKS, ALPHAS, MEANS = np.arange(1, 21), np.linspace(1.5, 5, 15), np.geomspace(0.1, 1e3, 13)

each_form = pytest.mark.parametrize("name", FORMS)


def inputs(name, n, alpha, t, other=2.0):
    """`other` is the attachment, the order or the second rank."""
    if name.startswith("xl"):
        return n, alpha, t, other
    return (n, other, alpha, t) if name.endswith("moment") else (n, alpha, t)


def grid(core, name, x):
    return core.grid(name, x, np.broadcast_shapes(*map(np.shape, x)))


def check(core, name, x):
    got, expected = grid(core, name, x), core.UFUNCS[name](*x)
    assert np.shape(got) == np.shape(expected)
    assert_allclose(got, expected, 1e-11)


def hard_grid(seed):
    """A run of ranks by columns from the whole domain and beyond it."""
    random, size = np.random.default_rng(seed), 200

    def spread(low, high):
        return np.exp(random.uniform(np.log(low), np.log(high), size))

    def mix(*choices):
        values = np.choose(random.integers(len(choices), size=size), choices)
        values[random.integers(size, size=4)] = 0, -1, np.nan, np.inf
        return values

    start = [0, 1, 1, 2, 15, 16, 17, 60, 110, 300, 5000, 123_456, 10**6 - 20][seed % 13]
    n = start + np.cumsum(random.choice([0, 1, 1, 1, 3], 30)) - 1.0
    middle, pole = n[15], random.choice([1.0, 2.0], size)
    near_pole = pole + random.choice([-1, 0, 1], size) * spread(1e-15, 1e-2)
    edge = pole / np.maximum(random.choice(n, size), 1)
    near_edge = edge * (1 + random.choice([0, 1], size) * spread(1e-15, 0.1))
    alpha = mix(spread(0.005, 50), spread(2, 9), spread(50, 1e4), spread(1e3, 1e200), near_pole)
    alpha[:30] = near_edge[:30]
    near_n = abs(middle + middle**0.5 * random.uniform(-12, 12, size))
    t = mix(spread(1e-3, 1e9), spread(1e-310, 1e101), middle * spread(0.01, 3), near_n)
    with np.errstate(all="ignore"):
        among_the_top = (t / middle * spread(0.01, 100)) ** (1 / alpha)
    attachment = mix(among_the_top, spread(0.1, 100), spread(1, 1e305), 1 + spread(1e-15, 1))
    return n[:, None], alpha, t, attachment, mix(np.ones(size), spread(1e-3, 300))


@each_form
def test_the_whole_domain(core, name):
    for seed in range(39):
        n, alpha, t, attachment, order = hard_grid(seed)
        second_rank = [n, 1.0, n[::-1], np.ceil(n / 2), n[:5, None]][seed % 5]
        other = {"nth_moment": order, "product_moment": second_rank}.get(name, attachment)
        check(core, name, inputs(name, n, alpha, t, other))


@each_form
def test_the_ranks_do_share_their_work(core, name):
    """A recursion leaves other last digits than the point kernel's."""
    x = inputs(name, *np.ix_(RANKS, [2.5, 3.0, 4.0], MEANS))
    assert np.mean(grid(core, name, x) != core.UFUNCS[name](*x)) > 0.3


@pytest.mark.parametrize("start", [1, 40, 120])
def test_against_mpmath(core, start):
    alphas, means = [0.4, 1.0, 1 + 1e-12, 2.0, 2 + 1e-12, 3.7, 400.0], [0.02, 7.0, 19.9, 45.0, 1e7]
    n, alpha, t = np.ix_(np.arange(start, start + 16), alphas, [*means, start + 9.5])
    got = {name: grid(core, name, (n, alpha, t)) for name in (*MOMENTS, "total_corr", "nth_var")}
    got["xl_corr"] = grid(core, "xl_corr", (n, alpha, t, 1.7))
    got["nth_mean"] = grid(core, "nth_moment", (n, 1, alpha, t))
    got["product_moment_m_nplus1"] = grid(core, "product_moment", (start, n + 1, alpha, t))
    for i, j, k in itertools.product((0, 7), range(alpha.size), range(t.size)):
        row = oracle.moments(start + i, alpha.item(j), t.item(k), start, 1.7)
        for name, values in got.items():
            assert_allclose(values[i, j, k], row[name], 1e-12, 1e-280, err_msg=name)


def test_the_covariances_against_mpmath(core):
    for n, alpha, t, d in itertools.product((1, 6), (2.1, 9.0), (0.3, 15.0, 1e4), (1.0, 4.0)):
        row = oracle.moments(n, alpha, t, 1, d)
        total = t * alpha / (alpha - 2)
        layer = 2 * t * d ** (2 - alpha) / ((alpha - 1) * (alpha - 2))
        for name, x, variance in ("total", (), total), ("xl", (d,), layer):
            expected = row[f"{name}_corr"] * np.sqrt(row["largest_var"] * variance)
            assert_allclose(core.UFUNCS[f"{name}_cov"](n, alpha, t, *x), expected, 1e-12)


@each_form
def test_the_order_of_the_axes_changes_no_bit(core, name):
    axes = [RANKS, ALPHAS, MEANS, [1.0, 2.0, 5.0]]
    expected = grid(core, name, inputs(name, *np.ix_(*axes)))
    for order in itertools.permutations(range(4)):
        x = inputs(name, *(axis.transpose(order) for axis in np.ix_(*axes)))
        assert_array_equal(grid(core, name, x), expected.transpose(order))


@each_form
def test_any_inputs_may_vary_together_or_not_at_all(core, name):
    values = (
        np.arange(1.0, 8),
        np.linspace(1.8, 4, 7),
        np.geomspace(1, 90, 7),
        np.arange(7.0, 0, -1),
    )
    shapes = [(7, 1), (1, 7), (7, 7), ()]
    for chosen in itertools.product(shapes, repeat=4):
        x = (np.resize(v[::-1], shape[::-1]).T for v, shape in zip(values, chosen, strict=True))
        check(core, name, inputs(name, *x))


@each_form
@pytest.mark.parametrize(
    "n",
    [
        np.random.default_rng(0).permutation(150),
        [3, 3, 1, 0, 2, 3, 1, 10**6, 10**6 + 1, -1, 2.5, np.nan, np.inf, 4],
        [1, 2, 3, 5, 10, 20, 50, 100, 1000],
        np.arange(0, 700, 5),
        np.arange(1, 71).reshape(2, 5, 7).T,
        [],
    ],
    ids=["unsorted", "odd", "sparse", "spaced", "three axes", "none"],
)
def test_any_ranks(core, name, n):
    n = np.array(n, float)[..., None, None]
    check(core, name, inputs(name, n, ALPHAS[::3, None], MEANS[::2]))


def test_a_table_of_products(core):
    check(core, "product_moment", np.ix_(range(75), range(70, 0, -1), [0.3, 2.5], [3, 50, 900]))


@each_form
def test_the_thread_count_changes_no_bit(core, name):
    x = inputs(name, *np.ix_(range(40), np.linspace(0.5, 5, 60), np.linspace(0, 100, 51)))
    with lc.threads(1):
        expected = grid(core, name, x)
    for count in (2, 5):
        with lc.threads(count):
            assert_array_equal(grid(core, name, x), expected)


QUESTIONS = [
    *(
        (question, cover)
        for question in ("mean", "var", "std", "premium")
        for cover in ("largest", "retained", "ecomor", "nth")
    ),
    *((question, "largest", "total") for question in ("cov", "corr")),
    *((question, "layer", "largest") for question in ("cov", "corr")),
    ("cov", "ecomor", "ecomor"),
]


def ask(question, n, alpha, t, threshold, attachment):
    covers = {
        "largest": lc.Largest(n),
        "retained": lc.Retained(lc.Largest(n)),
        "ecomor": lc.Ecomor(n),
        "nth": lc.NthLargest(n + 1),
        "total": lc.Total(),
        "layer": lc.ExcessOfLoss(attachment=attachment),
    }
    book = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha, threshold))
    return getattr(book, question[0])(*(covers[name] for name in question[1:]))


@pytest.mark.parametrize("question", QUESTIONS, ids=" ".join)
@pytest.mark.parametrize("threshold", ["none", "one", "first axis", "last axis", "with alpha"])
def test_a_portfolio_gives_what_its_elements_give(question, threshold):
    _, n, alpha, t, attachment = np.ix_([0], range(5), [0.7, 2.0, 3.5], [0, 4, 80], [0, 30])
    threshold = {
        "none": 1.0,
        "one": 7.0,
        "first axis": np.reshape([1.0, 20.0], (2, 1, 1, 1, 1)),
        "last axis": np.array([5.0, 0.1]),
        "with alpha": alpha + 1,
    }[threshold]
    x = n, alpha, t, threshold, attachment
    with np.errstate(all="ignore"):
        expected = np.vectorize(lambda *point: ask(question, *point))(*x)
    assert_allclose(np.broadcast_to(ask(question, *x), expected.shape), expected, 1e-12)


def test_a_portfolio_takes_the_grid(core):
    n, alpha, t = np.ix_(range(1, 51), np.linspace(2.1, 5, 70), np.geomspace(1, 1e3, 60))
    book, top = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), lc.Largest(n)
    mean, variance = (grid(core, name, (n, alpha, t)) for name in ("largest_mean", "largest_var"))
    assert_array_equal(book.corr(top, lc.Total()), grid(core, "total_corr", (n, alpha, t)))
    assert_array_equal(book.mean(top), mean)
    assert_array_equal(book.premium(top, "variance", 0.5), mean + 0.5 * variance)  # in blocks


def test_an_axis_that_changes_nothing_is_filled():
    book = lc.Portfolio(lc.Poisson(MEANS), lc.Pareto(3.0, 2.0))
    wide = book.std(lc.Largest(RANKS[:, None], attachment=np.zeros((3, 1, 1))))
    assert_array_equal(wide, [book.std(lc.Largest(RANKS[:, None]))] * 3, strict=True)


def test_the_first_alpha_that_is_too_small_is_named():
    book = lc.Portfolio(lc.Poisson(50), lc.Pareto([3, 0.001, 0.008, 0.009, 2]))
    with pytest.raises(ValueError, match=r"at least 0.01 for this moment, got 0.008 \(at "):
        book.mean(lc.Retained(lc.Largest(np.arange(200, 210)[:, None])))
    assert np.isinf(book.mean(lc.Retained(lc.Largest(RANKS[:, None])))[:, 1:4]).all()


def test_no_memory_but_the_output(core):
    x = np.ix_(range(1, 41), np.linspace(2.1, 5, 100), np.geomspace(1, 1e3, 100))
    tracemalloc.start()
    size = grid(core, "total_corr", x).nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size <= peak < size + 2e4


@pytest.mark.skipif(os.name != "posix", reason="needs an interval timer")
def test_ctrl_c_stops_a_grid():
    """It would write 1.6 GB, and the process never holds half of that."""
    result = run_python(
        """
import resource, signal, sys, numpy as np, largeclaims as lc
t, alpha, n = np.ix_(np.linspace(1, 50, 10**4), np.linspace(2.1, 5, 1000), range(1, 21))
book, top = lc.Portfolio(lc.Poisson(t), lc.Pareto(alpha)), lc.Largest(n)
layer = lc.ExcessOfLoss(attachment=2)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.02)
try:
    book.corr(top, layer)
except KeyboardInterrupt:
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    print(grown * (1 if sys.platform == "darwin" else 1024) < 8e8)
""",
        LARGECLAIMS_THREADS="2",
    )
    assert (result.stdout, result.returncode) == ("True\n", 0), result.stderr
