"""The compiled core, in the build for the best instruction set that this machine runs."""

import os
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from largeclaims._kernels._core import Core, vector_lanes

_LANES = {"scalar": 1, "baseline": 2, "avx2": 4, "avx512": 8}

PATHS = [
    path
    for path, lanes in _LANES.items()
    if lanes <= vector_lanes() and find_spec(f"{__name__}._{path}")
]
PATH = os.environ.get("LARGECLAIMS_SIMD", "").strip().lower() or PATHS[-1]
if PATH not in PATHS:
    raise ValueError(f"LARGECLAIMS_SIMD must be one of {', '.join(PATHS)} here, got {PATH!r}")


@cache
def load(path: str) -> Core:
    """The core on one vector path."""
    return Core(import_module(f"{__name__}._{path}").ENGINE)


core = load(PATH)
