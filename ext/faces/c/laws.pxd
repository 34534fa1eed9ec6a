"""A whole distribution as a handle. Its parts are the model, and its table is the core's."""
from libc.math cimport NAN
from libc.string cimport strcmp

from faces.c.batches cimport Query, query_of
from faces.c.checks cimport amount, each, probability
from faces.c.handles cimport Handle, Kind, new_handle
from faces.c.header cimport Error, Limits
from faces.c.limits cimport TimedCaller, read_limits
from faces.c.service cimport Service, answer, is_a_subject
from figures.distribution cimport Facts
from runtime.buffer cimport Buffer, release
from runtime.status cimport Status


cdef inline Handle* solve_law(
    const Service* service, const void* count, const void* size, const void* cover, double tol,
    const Limits* limits, Error* error,
) noexcept nogil:
    cdef Buffer table = Buffer(NULL, 0, 0, False)
    cdef Query query = query_of("distribution", count, size, &cover)
    cdef Handle* law = NULL
    cdef Handle* parts[3]
    cdef TimedCaller timed
    parts[0], parts[1], parts[2] = <Handle*>count, <Handle*>size, <Handle*>cover
    if is_a_subject(error, count, size, cover) and read_limits(limits, &timed, error):
        query.arguments[0], query.argument_count = tol, 1
        query.options.kept, query.deadline = &table, timed.deadline
        if answer(service, &query, &tol, error).failure.status == Status.OK:
            law = new_handle(error, Kind.DISTRIBUTION, 0, table.data, table.size, 0, parts, 3)
    release(&table)
    return law


cdef inline void read_law(
    const Service* service, const Handle* law, const char* name, size_t length, const double* x,
    double* out, Error* error,
) noexcept nogil:
    cdef Buffer table = Buffer(law.numbers, law.number_count, 0, False)
    cdef bint of_levels = not (strcmp(name, "ppf") and strcmp(name, "tvar"))
    cdef bint averages = not (strcmp(name, "stop_loss") and strcmp(name, "tvar"))
    cdef Query query = query_of("mean", law.parts[0], law.parts[1], law.parts + 2)
    cdef const char* argument = "x"
    cdef double mean = NAN
    if of_levels or averages:
        argument = <const char*>"p" if of_levels else <const char*>"retention"
    if not (strcmp(name, "error") and strcmp(name, "atom")):
        out[0] = (<Facts*>law.numbers).error if name[0] == c"e" else (<Facts*>law.numbers).atom
    elif each(error, probability if of_levels else amount, argument, x, length) and length:
        if averages and answer(service, &query, &mean, error).failure.status != Status.OK:
            return
        if not (of_levels or averages):
            query = query_of(name, NULL, NULL, NULL)
        query.name, query.list, query.length, query.options.kept = name, x, length, &table
        query.arguments[1], query.argument_count = mean, 2
        answer(service, &query, out, error)
