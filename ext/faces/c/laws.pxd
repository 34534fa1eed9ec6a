"""A whole distribution as a handle. Its parts are the model, and its table is the core's."""
from libc.math cimport NAN
from libc.string cimport memcpy, strcmp

from faces.c.batches cimport Query, query_of
from faces.c.checks cimport LONGEST_LIST, amount, each, given, probability, whole
from faces.c.handles cimport Handle, Kind, is_a, new_handle
from faces.c.header cimport Error, Limits, Table
from faces.c.service cimport ApiCall, answer, enter, has_book, leave, leave_with, read_limits
from figures.distribution cimport Facts
from runtime.buffer cimport Buffer, release


cdef inline int api_solve(
    const Table* table, const void* count, const void* size, const void* cover, double tol,
    const Limits* limits, void* out, Error* error,
) noexcept nogil:
    cdef Buffer kept = Buffer(NULL, 0, 0, False)
    cdef Query query = query_of("distribution", count, size, &cover)
    cdef Handle* law = NULL
    cdef Handle* parts[3]
    cdef ApiCall call
    error = enter(&call, table, error)
    parts[0], parts[1], parts[2] = <Handle*>count, <Handle*>size, <Handle*>cover
    query.arguments[0], query.argument_count, query.options.kept = tol, 1, &kept
    if given(error, "out", out):
        if has_book(error, count, size) and is_a(error, Kind.COVER, "cover", cover):
            if read_limits(&call, limits) and answer(&call, &query, &tol):
                law = new_handle(error, Kind.DISTRIBUTION, 0, kept.data, kept.size, 0, parts, 3)
        memcpy(out, &law, sizeof(law))
    release(&kept)
    return leave(&call)


cdef inline int api_read(
    const Table* table, const void* held, const char* name, size_t length, const double* x,
    double* out, Error* error,
) noexcept nogil:
    cdef const Handle* law = <const Handle*>held
    cdef ApiCall call
    error = enter(&call, table, error)
    whole(error, "length", <double>length, 0.0, LONGEST_LIST)
    if error.status or not (length and given(error, "out", out)):
        return leave(&call)
    if not is_a(error, Kind.DISTRIBUTION, "distribution", law):
        return leave_with(&call, out, length)
    cdef Buffer kept = Buffer(law.numbers, law.number_count, 0, False)
    cdef bint of_levels = not (strcmp(name, "ppf") and strcmp(name, "tvar"))
    cdef bint averages = not (strcmp(name, "stop_loss") and strcmp(name, "tvar"))
    cdef Query query = query_of("mean", law.parts[0], law.parts[1], law.parts + 2)
    cdef const char* argument = <const char*>"retention" if averages else <const char*>"x"
    cdef double mean = NAN
    if not (strcmp(name, "error") and strcmp(name, "atom")):
        out[0] = (<Facts*>law.numbers).error if name[0] == c"e" else (<Facts*>law.numbers).atom
    elif (
        each(error, probability, "p", x, length) if of_levels
        else each(error, amount, argument, x, length)
    ) and (not averages or answer(&call, &query, &mean)):
        if not (of_levels or averages):
            query = query_of(name, NULL, NULL, NULL)
        query.name, query.list, query.length, query.options.kept = name, x, length, &kept
        query.arguments[1], query.argument_count = mean, 2
        answer(&call, &query, out)
    return leave_with(&call, out, length)
