"""The compiled core. setup.py builds this one source once for each instruction set."""
cimport numpy as cnp

from gauss cimport NODES_32, WEIGHTS_32, gauss_rule

import numpy as np

from largeclaims._kernels.docs import DOCS

cnp.import_array()
cnp.import_ufunc()
gauss_rule(32, NODES_32, WEIGHTS_32)


cdef double* doubles(cnp.ndarray array, Py_ssize_t size) except? NULL:
    """The data of a C-contiguous array of exactly that many doubles."""
    if (
        cnp.PyArray_TYPE(array) != cnp.NPY_DOUBLE
        or not cnp.PyArray_ISCARRAY_RO(array)
        or cnp.PyArray_SIZE(array) != size
    ):
        raise ValueError(f"expected a contiguous array of {size} doubles")
    return <double*>cnp.PyArray_DATA(array)


include "pool.pxi"
include "elementwise.pxi"
include "ufuncs.pxi"
include "product_table.pxi"
include "c_api.pxi"
include "quadrature_problem.pxi"
include "quadrature_grid.pxi"
include "quadrature_state.pxi"
include "quadrature_ranks.pxi"
include "quadrature_rest.pxi"
include "quadrature_pass.pxi"
include "quadrature.pxi"
include "quantile_table.pxi"
include "simulation.pxi"
include "transforms.pxi"
include "convolution.pxi"
