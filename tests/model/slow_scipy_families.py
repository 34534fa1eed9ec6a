"""Every continuous SciPy family that cannot be negative, against direct integration."""

import itertools
import warnings

import numpy as np
import pytest
from scipy import integrate, special, stats
from scipy.stats._distr_params import distcont

import largeclaims as lc
from largeclaims._model.sizes import outside

COUNT = 10
# The families' own examples, and others that are positive only for some parameters or are hard.
OTHERS = [
    ("genextreme", (-0.4, 5)),
    ("kappa3", (2,)),
    ("kappa4", (1, -0.3)),
    ("ncf", (5, 6, 30)),
    ("powerlognorm", (0.5, 2)),
    ("rice", (30,)),
    ("tukeylambda", (0.5, 3)),
]
LAWS = {
    f"{name}{shapes}": law
    for name, shapes in [*distcont, *OTHERS]
    if (law := getattr(stats, name)(*shapes)).support()[0] >= 0
}
# The order from which moments do not exist, where it is 2 or less.
INDICES = {
    "alpha": lambda a: 1,
    "dpareto_lognorm": lambda u, s, a, b: a,
    "foldcauchy": lambda c: 1,
    "halfcauchy": lambda: 1,
    "kappa3": lambda a: a,
    "levy": lambda: 0.5,
    "lomax": lambda c: c,
}
# Work is counted, not timed. These many values take SciPy two or three seconds.
MOST_VALUES = {"ksone": 8_000, "kstwo": 12_000, "irwinhall": 50_000}


def integral(function, edges):
    with warnings.catch_warnings(action="ignore"):
        return sum(
            integrate.quad(function, a, b, epsabs=1e-16, epsrel=1e-12)[0]
            for a, b in itertools.pairwise(edges)
        )


def by_survival(law):
    """For the Kolmogorov-Smirnov laws, which are polynomials between multiples of 1 / 2n."""
    steps = 2 * law.args[0]
    nodes, weights = np.polynomial.legendre.leggauss(16)
    x = (np.arange(min(steps, 300))[:, None] + (nodes + 1) / 2) / steps
    sf = law.sf(x)
    ranks = sum(special.pdtrc(k, COUNT * sf) for k in range(3))
    return [(f @ weights).sum() / (2 * steps) for f in (COUNT * sf, 2 * COUNT * x * sf, ranks)]


def by_density(law, index):
    lower, upper = law.support()
    edges = [lower, *law.ppf([0.001, 0.1, 0.5, 0.9, 0.999])]
    edges += [upper] if upper < np.inf else list(edges[-1] * 10.0 ** np.arange(1, 30))

    def mean_of(function, order):
        if order >= index:
            return np.inf
        return COUNT * integral(lambda x: (pdf := law.pdf(x)) and pdf * function(x), edges)

    return [
        mean_of(lambda x: x, 1),
        mean_of(lambda x: x * x, 2),
        mean_of(lambda x: x * special.pdtr(2, COUNT * max(law.sf(x), 0)), 1),
    ]


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
def test_a_family(law, monkeypatch):
    name, asked, ask = law.dist.name, [], outside._ask
    monkeypatch.setattr(outside, "_ask", lambda f, x: asked.append(x.size) or ask(f, x))
    book = lc.Portfolio(lc.Poisson(COUNT), law)
    if name == "studentized_range":
        with pytest.raises(lc.ToleranceError, match="too slow"):
            book.mean(lc.Total())
        return
    found = [book.mean(lc.Total()), book.var(lc.Total()), book.mean(lc.Largest(3))]
    assert sum(asked) <= MOST_VALUES.get(name, 500_000)
    index = INDICES[name](*law.args) if name in INDICES else np.inf
    expected = by_survival(law) if name in ("ksone", "kstwo") else by_density(law, index)
    assert found == pytest.approx(expected, rel=1e-9)
