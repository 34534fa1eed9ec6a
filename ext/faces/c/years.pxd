"""Simulated years for a C caller."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from faces.c.batches cimport Query, fill_batch
from faces.c.checks cimport given, whole
from faces.c.errors cimport no_memory, refuse, spoil, went_well
from faces.c.handles cimport MOST_PARTS, Kind, are_all, is_a, is_small
from faces.c.header cimport Error, Limits
from faces.c.limits cimport TimedCaller, read_limits
from faces.c.service cimport Service
from model.batch cimport Batch, release_batch
from model.crew cimport Outcome
from simulation.blocks cimport Simulation, simulate_batch
from simulation.seeds cimport POOL, Seed


cdef extern from *:
    const double MOST_SIMULATED "2147483648.0"  # numbers in one result: 17 GB


cdef inline bint is_a_model(const Query* query, Error* error) noexcept nogil:
    cdef int64_t i, parts = 0, numbers = 0
    if not (
        is_a(error, Kind.COUNT, "count", query.count) and is_a(error, Kind.SIZE, "size", query.size)
        and are_all(error, Kind.COVER, "covers", query.covers, query.cover_count)
    ):
        return False
    for i in range(query.cover_count):
        parts, numbers = parts + query.covers[i].all_parts, numbers + query.covers[i].all_numbers
    return is_small(error, parts, numbers)


cdef inline void simulate(
    const Service* service, Query query, size_t length, size_t years, uint64_t seed,
    const Limits* limits, double* out, Error* error,
) noexcept nogil:
    cdef uint32_t[POOL] words
    cdef double numbers = <double>length * <double>years
    cdef TimedCaller timed
    cdef Simulation job
    cdef Outcome outcome
    cdef Batch batch
    if not (
        whole(error, "length", <double>length, 0.0, MOST_PARTS)
        and whole(error, "years", <double>years, 0.0, MOST_SIMULATED)
        and (not numbers or given(error, "out", out))
        and (numbers <= MOST_SIMULATED or refuse(
            error, "one call may give {a:,.0f} numbers, not {b:,.0f}", MOST_SIMULATED, numbers
        ))
    ):
        return
    query.cover_count = length
    if is_a_model(&query, error) and read_limits(limits, &timed, error) and numbers:
        job.draw_block, job.years, job.out = service.engine.draw_block, years, out
        words[0], words[1], words[2], words[3] = <uint32_t>seed, <uint32_t>(seed >> 32), 0, 0
        job.seed = Seed(&words[0], POOL)
        if fill_batch(&batch, service.engine.families, &query) or no_memory(error):
            outcome = simulate_batch(&batch, &job, &timed.caller)
            went_well(&outcome.failure, error)
        release_batch(&batch)
    spoil(error, out, length * years)
