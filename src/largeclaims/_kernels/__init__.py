"""The compiled core, in the build for the best instruction set that this machine runs."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from largeclaims._kernels._cpu import vector_lanes

_LANES = {"scalar": 1, "baseline": 2, "avx2": 4, "avx512": 8}

PATHS = [
    path
    for path, lanes in _LANES.items()
    if lanes <= vector_lanes() and find_spec(f"{__name__}._{path}")
]
PATH = os.environ.get("LARGECLAIMS_SIMD", "").strip().lower() or PATHS[-1]
if PATH not in PATHS:
    raise ValueError(f"LARGECLAIMS_SIMD must be one of {', '.join(PATHS)} here, got {PATH!r}")

if TYPE_CHECKING:  # every build has the interface of the stub
    from largeclaims._kernels import _scalar as core
else:
    core = import_module(f"{__name__}._{PATH}")

__all__ = ["PATH", "PATHS", "core"]
