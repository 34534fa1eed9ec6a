"""The general engine in numba: the same source gives the same bits, compiled or not."""

import inspect
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import run

import largeclaims as lc

numba = pytest.importorskip("numba")


def test_every_class_takes_pythons_arguments():
    from largeclaims._numba.models import _BODIES

    def arguments(function):
        return [(x.name, x.default) for x in inspect.signature(function).parameters.values()]

    public = (getattr(lc, name) for name in lc.__all__)
    bases = lc.Count, lc.Size, lc.Cover
    assert {*_BODIES, *bases} == {x for x in public if inspect.isclass(x) and issubclass(x, bases)}
    for kind, body in _BODIES.items():
        assert arguments(body(None)) == arguments(kind), kind


def test_an_attachment_and_a_limit_need_their_names():
    with pytest.raises((TypeError, numba.TypingError), match="too many positional"):
        numba.njit(lambda: lc.ExcessOfLoss(10, 5) is None)()


def test_each_kind_of_model_and_question():
    def figures(alpha, amounts):
        tail, body = lc.Pareto(alpha, threshold=5), lc.Empirical(amounts)
        size = lc.Mixture((lc.Spliced(body, tail, 0.2), lc.Pareto(4.0, threshold=5)), [0.5, 0.5])
        book, top = lc.Portfolio(lc.NegativeBinomial(4, 6), size), lc.Largest(2)
        layer = lc.Treaty(lc.ExcessOfLoss(attachment=5, limit=5), reinstatements=[1, 0.5])
        both = 0.5 * top + lc.Ranked([0.1, 0.2], attachments=3.0)
        law = book.distribution(layer, tol=1e-4)
        return (
            (book.mean(both), book.corr(top, both), book.initial_premium(layer)),
            (book.value_at_risk(lc.Retained(top), 0.9), book.premium(layer, "wang", 0.1)),
            (law.error, law.ppf(0.9), law.cdf(amounts)[1]),
            book.simulate(top, 50, 7)[-1],
        )

    amounts = np.array([1.0, 4.0, 2.5])
    assert numba.njit(figures)(3.5, amounts) == figures(3.5, amounts)


def test_a_tolerance_and_the_details():
    def figures(rtol):
        book, top = lc.Portfolio(lc.Poisson(9), lc.LogNormal(0, 1)), lc.Largest(3)
        capped = lc.Treaty(top, aggregate_limit=12)
        values = (
            book.std(capped, rtol=rtol),
            book.corr(capped, top, rtol=rtol, details=False),
            book.tail_value_at_risk(top, 0.9, rtol=rtol),
            book.premium(capped, "wang", rtol=rtol),
        )
        details = (
            book.mean(top, details=True),
            book.cov(capped, top, rtol=rtol, details=True),
            book.value_at_risk(top, rtol=rtol, details=True),
            book.premium(capped, "proportional_hazards", 0.1, details=True),
        )
        return values, [(x.value, x.error, x.method) for x in details]

    compiled = numba.njit(figures)
    assert compiled(1e-2) == figures(1e-2) != figures(1e-7) == compiled(1e-7)
    with pytest.raises(ValueError, match=r"^rtol must be from 1e-10 to 0\.1, got 0\.5$"):
        compiled(0.5)


def test_details_must_be_a_constant():
    def mean(details):
        return lc.Portfolio(lc.Poisson(9), lc.Pareto(3)).mean(lc.Total(), details=details)

    with pytest.raises((TypeError, numba.TypingError), match="must be written as True or False"):
        numba.njit(mean)(True)


def test_a_cached_caller_raises_pythons_errors_and_frees_its_handles(tmp_path):
    (tmp_path / "cached.py").write_text("""
import numba, largeclaims as lc
from numba.core.runtime import _nrt_python as runtime
@numba.njit(cache=True, nogil=True)
def mean(n):
    return lc.Portfolio(lc.Poisson(9), lc.LogNormal(0, 1)).mean(lc.Ecomor(n))
print(mean(3), len(mean.stats.cache_hits))
runtime.memsys_enable_stats()
mean(2)
print(runtime.memsys_get_stats_alloc() == runtime.memsys_get_stats_free() > 0)
try:
    mean(-1)
except ValueError as error:
    print(error)
""")
    expected = lc.Portfolio(lc.Poisson(9), lc.LogNormal(0, 1)).mean(lc.Ecomor(3))
    refusal = "n must be a whole number from 0 to 1,000,000, got -1"
    for hits in (0, 1):
        shown = run(sys.executable, "-W", "error", tmp_path / "cached.py")
        assert_array_equal(shown.splitlines(), [f"{expected} {hits}", "True", refusal])


def test_the_questions_have_the_headers_numbers():
    from support.c_engine import NUMBERS

    from largeclaims._numba import questions

    own = questions._OF_ONE | questions._OF_TWO | questions._AT_LEVEL
    own["proportional_hazards_premium"] = questions._PROPORTIONAL_HAZARDS
    own["wang_premium"] = questions._WANG
    assert own == {name: NUMBERS[name.upper()] for name in own}
