"""Arrays that broadcast to one shape, whose elements are numbered with the last axis fastest."""
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int64_t


cdef enum:
    MAX_AXES = 64  # NumPy's own limit


cdef struct Layout:
    int axes
    int64_t size
    int64_t[MAX_AXES] lengths


cdef struct Operand:
    const char* data  # doubles
    ptrdiff_t[MAX_AXES] strides  # in bytes, and 0 along an axis that does not change it


cdef struct Place:  # an element's index along each axis
    int64_t[MAX_AXES] index


cdef inline void locate(const Layout* layout, int64_t element, Place* place) noexcept nogil:
    cdef int axis
    for axis in range(layout.axes - 1, -1, -1):
        place.index[axis] = element % layout.lengths[axis]
        element //= layout.lengths[axis]


cdef inline void advance(const Layout* layout, Place* place) noexcept nogil:
    """To the next element."""
    cdef int axis
    for axis in range(layout.axes - 1, -1, -1):
        place.index[axis] += 1
        if place.index[axis] < layout.lengths[axis]:
            return
        place.index[axis] = 0


cdef inline const double* entry(
    const Operand* operand, const Layout* layout, const Place* place
) noexcept nogil:
    cdef const char* data = operand.data
    cdef int axis
    for axis in range(layout.axes):
        data += place.index[axis] * operand.strides[axis]
    return <const double*>data
