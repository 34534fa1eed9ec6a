import sys

import pytest
from hypothesis import settings

import largeclaims as lc
from largeclaims import _kernels

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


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
