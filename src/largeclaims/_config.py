"""What this installation runs on, and where its C header is."""

import os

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


def get_include() -> str:
    """The directory of ``largeclaims.h``, for compiling C, C++ or Cython against the kernels.

    Returns
    -------
    str
        A path for the compiler's ``-I``, or for an extension's ``include_dirs``.

    Examples
    --------
    >>> import os
    >>> "largeclaims.h" in os.listdir(lc.get_include())
    True
    """
    return os.path.join(os.path.dirname(__file__), "include")
