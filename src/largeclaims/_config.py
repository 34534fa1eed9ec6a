"""What this installation runs on."""

import numpy as np

from largeclaims._kernels import PATH, PATHS, core
from largeclaims._version import __version__


def show_config() -> None:
    """Print the version, the vector path in use and the thread count.

    The path is the widest that the processor runs. ``LARGECLAIMS_SIMD`` forces another, if
    set before the import: ``scalar``, ``baseline``, ``avx2`` or ``avx512``.
    """
    print(f"largeclaims {__version__}, NumPy {np.__version__}")
    print(f"vector path: {PATH}")
    print(f"paths that run here: {', '.join(PATHS)}")
    print(f"threads: {core.get_threads()}")
