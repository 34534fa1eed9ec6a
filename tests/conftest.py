import sys
from importlib import import_module

import pytest
from hypothesis import settings

from largeclaims import _kernels
from largeclaims._portfolio import closed_form

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=_kernels.PATHS)
def core(request, monkeypatch):
    """Each build of the compiled core that runs here, put in the place of the chosen one."""
    build, chosen = import_module(f"largeclaims._kernels._{request.param}"), _kernels.core
    for name, module in list(sys.modules.items()):
        if name.startswith("largeclaims") and vars(module).get("core") is chosen:
            monkeypatch.setattr(module, "core", build)
    return build


@pytest.fixture
def quadrature_only(monkeypatch):
    """No closed forms."""
    monkeypatch.setattr(closed_form, "cumulant", lambda *_: None)
    monkeypatch.setattr(closed_form, "correlation", lambda *_: None)
