"""The compiled core. setup.py builds this one source once for each instruction set."""
cimport numpy as cnp

from vector.gauss cimport NODES_32, WEIGHTS_32, gauss_rule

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


include "runtime/pool.pxi"
include "vector/elementwise.pxi"
include "faces/ufuncs.pxi"
include "closed_form/product_table.pxi"
include "faces/c_api.pxi"
include "moments/problem.pxi"
include "moments/grid.pxi"
include "moments/state.pxi"
include "moments/ranks.pxi"
include "moments/rest.pxi"
include "moments/integration.pxi"
include "moments/quadrature.pxi"
include "model/quantile_table.pxi"
include "simulation/years.pxi"
include "distribution/transforms.pxi"
include "distribution/convolution.pxi"
