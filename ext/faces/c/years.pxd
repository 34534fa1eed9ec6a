"""Simulated years for a C caller."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from faces.c.batches cimport Query, query_of
from faces.c.checks cimport given, refuse, whole
from faces.c.handles cimport MOST_PARTS, Kind, are_all, is_small
from faces.c.header cimport Error, Limits, Table
from faces.c.service cimport ApiCall, answer, enter, has_book, leave, leave_with, read_limits
from simulation.blocks cimport Simulation
from simulation.seeds cimport POOL, Seed


cdef extern from *:
    const double MOST_SIMULATED "2147483648.0"  # numbers in one result: 17 GB


cdef inline int api_simulate(
    const Table* table, const void* count, const void* size, size_t length, const void* covers,
    size_t years, uint64_t seed, const Limits* limits, double* out, Error* error,
) noexcept nogil:
    cdef Query query = query_of("", count, size, covers)
    cdef double numbers = <double>length * <double>years
    cdef int64_t i, parts = 0, fields = 0
    cdef uint32_t[POOL] words
    cdef Simulation job
    cdef ApiCall call
    error = enter(&call, table, error)
    if not (
        whole(error, "length", <double>length, 0.0, MOST_PARTS)
        and whole(error, "years", <double>years, 0.0, MOST_SIMULATED)
        and (not numbers or given(error, "out", out))
        and (numbers <= MOST_SIMULATED or refuse(
            error, "one call may give {a:,.0f} numbers, not {b:,.0f}", MOST_SIMULATED, numbers
        ))
    ):
        return leave(&call)
    if has_book(error, count, size) and are_all(error, Kind.COVER, "covers", covers, length):
        for i in range(<int64_t>length):
            parts, fields = parts + query.covers[i].all_parts, fields + query.covers[i].all_numbers
        words[0], words[1], words[2], words[3] = <uint32_t>seed, <uint32_t>(seed >> 32), 0, 0
        job.draw_block, job.years, job.out = call.service.engine.draw_block, years, out
        job.seed, query.cover_count, query.years = Seed(&words[0], POOL), length, &job
        if is_small(error, parts, fields) and read_limits(&call, limits) and numbers:
            answer(&call, &query, NULL)
    return leave_with(&call, out, length * years)
