"""The pickle of a distribution or a figure holds its result, so no later solver changes it.

Those in tests/reference/pickles must load in every release. Never write them again.
"""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from support import ROOT
from support.pickles import private_modules
from support.release_samples import numbers

import largeclaims as lc
from largeclaims._kernels import core
from largeclaims._portfolio import distribution, questions

FOLDER = ROOT / "tests" / "reference" / "pickles"
RECORD = json.loads((FOLDER / "record.json").read_text())
BOOK = lc.Portfolio(lc.NegativeBinomial(12, 20), lc.Pareto(2.5))
READERS = "cdf", "sf", "pdf", "stop_loss", "ppf", "tvar"


def forbid_solving(monkeypatch):
    class ReadsTables:
        @staticmethod
        def answer(question, *arguments):
            assert question in (*READERS, "inverse")
            return core.answer(question, *arguments)

    for module in distribution, questions:
        monkeypatch.setattr(module, "core", ReadsTables)


def readings(law):
    amounts, levels = np.array([-1, 0, 2.5, 7, 19, 1e6]), np.linspace(0, 1, 21)
    read = [getattr(law, name)(levels if name in ("ppf", "tvar") else amounts) for name in READERS]
    return np.concatenate([[law.error, law.tol, law.atom, law.mean()], *read, law.rvs(9, 1)])


@pytest.mark.parametrize("tol", [None, 1e-3])
@pytest.mark.parametrize(
    "cover",
    [lc.Retained(lc.Largest(1)), lc.Treaty(lc.Largest(2), aggregate_limit=20), lc.Largest(0)],
    ids=["plain", "treaty", "nothing"],
)
def test_a_distribution_loads_with_the_same_bits_and_is_not_solved(cover, tol, monkeypatch):
    law = BOOK.distribution(cover, tol)
    stored, expected, shown = pickle.dumps(law), readings(law), repr(law)
    assert private_modules(law) == set()
    with monkeypatch.context() as patch:
        forbid_solving(patch)
        loaded = pickle.loads(stored)
        assert_array_equal(readings(loaded), expected)
    assert (loaded, hash(loaded), repr(loaded)) == (law, hash(law), shown)


@pytest.mark.parametrize("name", RECORD)
def test_a_recorded_pickle_keeps_its_numbers(name, monkeypatch):
    forbid_solving(monkeypatch)
    loaded, entry = pickle.loads((FOLDER / f"{name}.pickle").read_bytes()), RECORD[name]
    assert numbers(entry["expression"], loaded) == pytest.approx(entry["value"], rel=1e-14, abs=0)
