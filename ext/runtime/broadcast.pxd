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


cdef inline void copy_elements(
    const Operand* operand, const Layout* layout, const Place* start, double* values,
    int64_t count, bint to_operand,
) noexcept nogil:
    """Between a list and so many of the operand's elements, from a place on."""
    cdef char* data = <char*>entry(operand, layout, start)
    cdef int axis, last = layout.axes - 1
    cdef ptrdiff_t stride = operand.strides[last] if count > 1 else 0
    cdef int64_t i, span
    cdef Place place
    for axis in range(layout.axes):
        place.index[axis] = start.index[axis]
    while True:
        span = min(count, layout.lengths[last] - place.index[last]) if count > 1 else 1
        for i in range(span):
            if to_operand:
                (<double*>(data + i * stride))[0] = values[i]
            else:
                values[i] = (<double*>(data + i * stride))[0]
        values, count = values + span, count - span
        if not count:
            return
        place.index[last] += span - 1
        advance(layout, &place)
        data = <char*>entry(operand, layout, &place)
