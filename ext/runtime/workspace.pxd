"""What one thread keeps from one element of a job to the next. It starts as all zero bytes."""
from libc.stdint cimport int64_t

from runtime.buffer cimport Buffer, release
from runtime.options cimport Method, Options
from runtime.status cimport Failure, Status, fail
from runtime.work cimport Worker, keep_going


cdef enum:
    BUFFERS = 5  # as many as the quadrature has


cdef struct Workspace:
    Worker* worker
    const Options* options
    int method  # the least exact so far
    Failure failure
    Buffer[BUFFERS] buffers  # each engine has its own names for these


cdef inline bint has_failed(const Workspace* space) noexcept nogil:
    return space.failure.status != Status.OK


cdef inline bint may_use(const Workspace* space, int method) noexcept nogil:
    return not space.options.excluded >> method & 1


cdef inline void note_method(Workspace* space, Method method) noexcept nogil:
    space.method = max(space.method, <int>method)


cdef inline bint carry_on(Workspace* space, int64_t work) noexcept nogil:
    """Report work done. False once the job is interrupted, or an allocation has failed."""
    cdef int i
    for i in range(BUFFERS):
        if space.buffers[i].failed:
            fail(&space.failure, Status.NO_MEMORY, 0.0, 0.0)
    if not keep_going(space.worker, work):
        fail(&space.failure, Status.INTERRUPTED, 0.0, 0.0)
    return not has_failed(space)


cdef inline void release_workspace(Workspace* space) noexcept nogil:
    cdef int i
    for i in range(BUFFERS):
        release(&space.buffers[i])
