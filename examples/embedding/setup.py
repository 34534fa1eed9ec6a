"""Builds the two example modules: `python setup.py build_ext --inplace`."""

from Cython.Build import cythonize
from setuptools import Extension, setup

import largeclaims as lc

modules = [
    Extension("with_c", ["with_c.c", "premium.c"], include_dirs=[lc.get_include()]),
    Extension("with_cython", ["with_cython.pyx"], include_dirs=[lc.get_include()]),
]
setup(name="embedding-examples", py_modules=[], ext_modules=cythonize(modules, build_dir="build"))
