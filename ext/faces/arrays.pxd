"""NumPy arrays as the core's pointers and operands. Python has checked their values."""
cimport numpy as cnp
from libc.stdint cimport int64_t

from runtime.broadcast cimport MAX_AXES, Layout, Operand


cdef inline double* data_of(cnp.ndarray array) noexcept:
    return <double*>cnp.PyArray_DATA(array)


cdef inline double* doubles(cnp.ndarray array, Py_ssize_t size) except? NULL:
    """The data of a C-contiguous array of exactly that many doubles."""
    cdef bint plain = cnp.PyArray_TYPE(array) == cnp.NPY_DOUBLE and cnp.PyArray_ISCARRAY_RO(array)
    if not plain or cnp.PyArray_SIZE(array) != size:
        raise ValueError(f"expected a contiguous array of {size} doubles")
    return data_of(array)


cdef inline cnp.ndarray new_array(tuple shape):
    cdef cnp.npy_intp[MAX_AXES] lengths
    cdef int axis, axes = len(shape)
    if axes > MAX_AXES:
        raise ValueError(f"expected at most {MAX_AXES} axes")
    for axis in range(axes):
        lengths[axis] = shape[axis]
    return cnp.PyArray_EMPTY(axes, lengths, cnp.NPY_DOUBLE, 0)


cdef inline int lay_out(tuple shape, Layout* layout) except -1:
    cdef int axis
    layout.axes, layout.size = len(shape), 1
    if layout.axes > MAX_AXES:
        raise ValueError(f"expected at most {MAX_AXES} axes")
    for axis in range(layout.axes):
        layout.lengths[axis] = shape[axis]
        layout.size *= layout.lengths[axis]
    return 0


cdef inline cnp.ndarray bind(object value, bint listed, const Layout* layout, Operand* operand):
    """Point the operand at a number or an array. Returns what must be kept alive meanwhile.

    A listed array has one more axis, the last, which does not broadcast and is contiguous.
    """
    cdef int flags = cnp.NPY_ARRAY_IN_ARRAY if listed else cnp.NPY_ARRAY_ALIGNED
    cdef cnp.ndarray array = cnp.PyArray_FROM_OTF(value, cnp.NPY_DOUBLE, flags)
    cdef int axis, own, missing = layout.axes - (cnp.PyArray_NDIM(array) - listed)
    cdef int64_t length
    if missing < 0 or missing > layout.axes:
        raise ValueError("an operand has the wrong number of axes")
    operand.data = <const char*>cnp.PyArray_DATA(array)
    for axis in range(layout.axes):
        own = axis - missing
        length = cnp.PyArray_DIM(array, own) if own >= 0 else 1
        if length != 1 and length != layout.lengths[axis]:
            raise ValueError("an operand does not broadcast to the shape")
        operand.strides[axis] = cnp.PyArray_STRIDE(array, own) if length > 1 else 0
    return array
