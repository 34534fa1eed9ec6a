"""A model with a SciPy law loads from its pickle with the same figures, in a new process too."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from support import ROOT, run_python

import largeclaims as lc

needs_variables = pytest.mark.skipif(
    not hasattr(stats, "Binomial"), reason="needs the random variables of SciPy 1.16"
)


class Lomax(stats.rv_continuous):
    def _pdf(self, x, k):
        return k * (1 + x) ** (-k - 1)


class OwnLomax:
    __make_distribution_version__ = "1.16.0"
    support = 0, np.inf

    @property
    def parameters(self):
        return {"k": (0, np.inf)}

    def pdf(self, x, k):
        return k * (1 + x) ** (-k - 1)


def frozen_laws():
    histogram = stats.rv_histogram(([1.0, 2, 3], [0.0, 1, 2, 4]), density=True)
    sample = stats.rv_discrete(values=([1, 2, 5], [0.2, 0.3, 0.5]))
    own = Lomax(a=0)(4)
    return [stats.invgauss(0.6), stats.expon, histogram, histogram(scale=2), sample(loc=1), own]


def variables():
    gamma = stats.make_distribution(stats.gamma)(a=5)
    normal, uniform = stats.Normal(mu=3, sigma=0.5), stats.Uniform(a=1, b=3)
    return [
        *(gamma, 2 * gamma + 1, 5 - uniform, 3 / gamma, uniform**3, normal**2, abs(normal)),
        *(stats.exp(normal), stats.exp(stats.Normal()), stats.log(uniform), 0.5**uniform),
        stats.make_distribution(OwnLomax())(k=4),
        stats.truncate(normal, lb=1, ub=4),
        stats.order_statistic(gamma, r=2, n=4),
        stats.Mixture([uniform, 2 * gamma], weights=[0.3, 0.7]),
    ]


@pytest.mark.parametrize("laws", [frozen_laws, pytest.param(variables, marks=needs_variables)])
def test_a_new_process_finds_the_same_prices(laws, tmp_path):
    books = [lc.Portfolio(lc.Poisson(3), law) for law in laws()]
    (tmp_path / "books").write_bytes(pickle.dumps(books))
    result = run_python(f"""
import pickle, sys, largeclaims as lc
sys.path.insert(0, {str(ROOT / "tests")!r})
sys.path.insert(0, {str(Path(__file__).parent)!r})
with open({str(tmp_path / "books")!r}, "rb") as file:
    print([book.mean(lc.Largest(2)) for book in pickle.load(file)])
""")
    assert result.stdout == f"{[book.mean(lc.Largest(2)) for book in books]}\n", result.stderr


@needs_variables
def test_everything_that_holds_a_variable():
    normal = stats.Normal(mu=1, sigma=0.5)
    law, top = stats.exp(normal), lc.Largest(1)
    sizes = [lc.Truncated(law, 9), lc.Capped(law, 9), lc.ConstantExcess(law, 1, 2)]
    sizes += [lc.Spliced(law, lc.Pareto(3, 4), 0.1), lc.Mixture([law, lc.Pareto(3)], [0.5, 0.5])]
    held = [(size, lambda x: x.layer_mean(3)) for size in sizes]
    held += [(lc.Portfolio(lc.Poisson(3), law).distribution(top), lambda x: x.cdf(4))]
    fit = lc.extremes.fit_maxima([3.0, 5, 4, 8, 6], [10, 12, 9, 20, 15], base=normal)
    for value, figure in [*held, (fit, lambda x: x.premium(7))]:
        stored = pickle.dumps(value)
        assert b"scipy.stats._" not in stored
        for again in pickle.loads(stored), copy.copy(value), copy.deepcopy(value):
            assert figure(again) == figure(value)


@needs_variables
def test_a_variable_keeps_its_tolerance():
    law = stats.exp(stats.Normal())
    law.tol = 1e-9
    assert pickle.loads(pickle.dumps(lc.Capped(law, 5))).size.tol == 1e-9


@needs_variables
def test_a_variable_that_would_load_as_another_law_is_refused():
    law = stats.exp(stats.Normal(mu=1, sigma=0.5))
    size = lc.Capped(law, 5)
    law._dist._original_parameters = {}  # as if SciPy had changed what it keeps there
    with pytest.raises(pickle.PicklingError, match="frozen distribution"):
        pickle.dumps(size)
