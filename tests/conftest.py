import random
import sys
from itertools import groupby

import pytest
from hypothesis import settings

import largeclaims as lc
from largeclaims import _kernels

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--one-in", type=int, default=1, metavar="N", help="run a seeded one in N of a test's cases"
    )


def pytest_collection_modifyitems(config, items):
    """Every test keeps at least one case, and the same ones in every run."""
    one_in, chosen = config.getoption("one_in"), set()
    if one_in < 1:
        raise pytest.UsageError(f"--one-in must be at least 1, got {one_in}")
    for name, group in groupby(items, lambda item: item.name.partition("[")[0]):
        cases = list(group)
        chosen.update(random.Random(name).sample(cases, max(len(cases) // one_in, 1)))
    config.hook.pytest_deselected(items=[item for item in items if item not in chosen])
    items[:] = [item for item in items if item in chosen]


@pytest.fixture(params=_kernels.PATHS)
def core(request, monkeypatch):
    """Each build of the compiled core that runs here, put in the place of the chosen one."""
    build, chosen = _kernels.load(request.param), _kernels.core
    for name, module in list(sys.modules.items()):
        if name.startswith("largeclaims") and vars(module).get("core") is chosen:
            monkeypatch.setattr(module, "core", build)
    return build


@pytest.fixture
def quadrature_only(monkeypatch):
    """No closed forms."""
    for kind in (lc.Total, lc.Largest, lc.Ecomor, lc.NthLargest, lc.ExcessOfLoss, lc.Retained):
        monkeypatch.setattr(kind, "_structure", lc.Cover._describe)
