"""A caller's rounding mode and flush-to-zero change no figure, and are left as they were."""

import ctypes
import pickle
import platform
import sys
from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats
from support import run_python

import largeclaims as lc
from largeclaims import _kernels
from largeclaims import poisson_pareto as pp

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="knows only this fenv_t"
)

MXCSR, FLAGS = 7, 0x3F  # that register's place in a fenv_t, and its bits that record exceptions
STATES = {"down": 0x2000, "up": 0x4000, "to zero": 0x6000, "flush": 0x8040}


def environment():
    words = (ctypes.c_uint32 * 8)()
    ctypes.CDLL(None).fegetenv(words)
    return words


@contextmanager
def state(name):
    before, changed = environment(), environment()
    changed[MXCSR] |= STATES[name]
    changed[0] |= (STATES[name] & 0x6000) >> 3  # the x87 unit rounds likewise
    ctypes.CDLL(None).fesetenv(changed)
    try:
        yield
        assert environment()[MXCSR] | FLAGS == changed[MXCSR] | FLAGS
    finally:
        ctypes.CDLL(None).fesetenv(before)


def book(size=None):
    return lc.Portfolio(lc.Poisson(7), size or lc.LogNormal(0, 1))


TOP, X, ALPHAS = lc.Largest(3), np.linspace(0.1, 30, 50), np.linspace(2.1, 9, 20_000)
LAYER = lc.Treaty(lc.ExcessOfLoss(attachment=3.1, limit=2.2), reinstatements=[1, 0.3])
CALLS = {
    "rank": lambda: book().rank_cdf(2, X),
    "moments": lambda: [book().mean(TOP), book().skewness(TOP), book().corr(TOP, lc.Total())],
    "threads": lambda: book(lc.LogNormal(0, ALPHAS[::50])).mean(TOP),
    "ufunc": lambda: pp.total_corr(3, ALPHAS, 7.0),
    "subnormal": lambda: pp.nth_moment(1, 0, 2.0, 1e-310),
    "grid": lambda: _kernels.core.grid("largest_var", (3.0, ALPHAS, 7.0), ALPHAS.shape),
    "product table": lambda: pp.product_table(40, 2.2, 7.0),
    "simulation": lambda: book(lc.Weibull(0.7, 2)).simulate(TOP, 50_000, seed=1),
    "distribution": lambda: book().distribution(TOP).cdf(X),
    "risk": lambda: book().tail_value_at_risk(lc.Retained(TOP)),
    "treaty": lambda: [book().initial_premium(LAYER), book().premium(LAYER, "wang", 0.1)],
    "sample": lambda: book(lc.Empirical(X)).var(TOP),
    "count": lambda: lc.Portfolio(lc.NegativeBinomial(9.1, 30.3), lc.Pareto(2)).rank_cdf(2, X),
    "scipy": lambda: book(stats.invgauss(0.6)).mean(TOP),
    "table of a size": lambda: book(lc.Gamma(0.7, 2.5)).simulate(TOP, 100, seed=1),
    "size": lambda: lc.Mixture([lc.Pareto(2), stats.lognorm(1, scale=3)], [0.3, 0.7]).cdf(X),
    "stop loss": lambda: book().distribution(TOP).stop_loss(X),
    "chance of more": lambda: book().distribution(TOP).sf(X),
    "premiums": lambda: [book().premium(TOP), book().reinstatement_premium(LAYER)],
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_bits_are_the_same(call):
    with lc.threads(2):
        expected = call()
        for name in STATES:
            with state(name):
                found = call()
            assert_array_equal(found, expected, name)


def test_the_second_largest_claim_when_rounding_upwards():
    with state("up"):
        found = book().rank_cdf(2, 2.0)
    assert found == pytest.approx(stats.poisson.cdf(1, 7 * stats.lognorm.sf(2, 1)), rel=1e-13)


def test_a_refusal_leaves_the_state_too():
    with state("up"), pytest.raises(ValueError, match="simulate"):
        book().distribution(lc.Ranked([1, 0, 0.5, 0, 1]))


@pytest.mark.parametrize("name", ["up", "flush"])
def test_the_tables_of_the_import(name):
    shown = run_python(f"""
import ctypes, pickle, numpy
libc, words = ctypes.CDLL(None), (ctypes.c_uint32 * 8)()
libc.fegetenv(words)
words[{MXCSR}] |= {STATES[name]}
libc.fesetenv(words)
import largeclaims as lc
libc.fegetenv(words)
assert words[{MXCSR}] & {STATES[name]} == {STATES[name]}
words[{MXCSR}] ^= {STATES[name]}
libc.fesetenv(words)
book, top = lc.Portfolio(lc.Poisson(7), lc.LogNormal(0, 1)), lc.Largest(3)
figures = book.var(top), lc.poisson_pareto.total_corr(3, 2.5, 7), *book.simulate(top, 99, seed=1)
print(pickle.dumps(figures).hex())
""")
    assert not shown.stderr
    expected = book().var(TOP), pp.total_corr(3, 2.5, 7), *book().simulate(TOP, 99, seed=1)
    assert pickle.loads(bytes.fromhex(shown.stdout)) == expected
