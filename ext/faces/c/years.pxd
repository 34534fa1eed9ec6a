"""Simulated years for a C caller."""
from libc.math cimport NAN
from libc.stdint cimport int64_t, uint32_t, uint64_t

from faces.c.batches cimport Subject, fill_batch
from faces.c.checks cimport given, whole
from faces.c.errors cimport no_memory, refuse, went_well
from faces.c.handles cimport MOST_PARTS, Handle, Kind, are_all, is_a, is_small
from faces.c.header cimport Error, Limits
from faces.c.limits cimport TimedCaller, read_limits
from faces.c.service cimport Service
from model.batch cimport Batch, release_batch
from model.crew cimport Outcome
from simulation.blocks cimport Simulation, simulate_batch
from simulation.seeds cimport POOL, Seed


cdef extern from *:
    const double MOST_SIMULATED "2147483648.0"  # numbers in one result: 17 GB


cdef inline bint is_a_model(const Subject* subject, Error* error) noexcept nogil:
    cdef int64_t i, parts = 0, numbers = 0
    if not (
        is_a(error, Kind.COUNT, "count", subject.count)
        and is_a(error, Kind.SIZE, "size", subject.size)
        and are_all(error, Kind.COVER, "covers", subject.covers, subject.cover_count)
    ):
        return False
    for i in range(subject.cover_count):
        parts += subject.covers[i].all_parts
        numbers += subject.covers[i].all_numbers
    return is_small(error, parts, numbers)


cdef inline bint draw_years(
    const Service* service, const Subject* subject, int64_t years, uint64_t seed,
    TimedCaller* timed, double* out, Error* error,
) noexcept nogil:
    cdef uint32_t[POOL] words
    cdef Simulation job
    cdef Outcome outcome
    cdef Batch batch
    words[0], words[1], words[2], words[3] = <uint32_t>seed, <uint32_t>(seed >> 32), 0, 0
    job.draw_block, job.years, job.out = service.engine.draw_block, years, out
    job.seed = Seed(&words[0], POOL)
    cdef bint filled = fill_batch(&batch, service.engine.families, subject, NULL, 0)
    if filled:
        outcome = simulate_batch(&batch, &job, &timed.caller)
    release_batch(&batch)
    return went_well(&outcome.failure, error) if filled else no_memory(error)


cdef inline bint simulate(
    const Service* service, const void* count, const void* size, size_t length, const void* covers,
    size_t years, uint64_t seed, const Limits* limits, double* out, Error* error,
) noexcept nogil:
    cdef double numbers = <double>length * <double>years
    cdef TimedCaller timed
    cdef size_t i
    if not (
        whole(error, "length", <double>length, 0.0, MOST_PARTS)
        and whole(error, "years", <double>years, 0.0, MOST_SIMULATED)
        and (not numbers or given(error, "out", out))
    ):
        return False
    if numbers > MOST_SIMULATED:
        return refuse(
            error, "one call may give {a:,.0f} numbers, not {b:,.0f}", MOST_SIMULATED, numbers
        )
    cdef Subject subject = Subject(
        <const Handle*>count, <const Handle*>size, <const Handle* const*>covers, length
    )
    if is_a_model(&subject, error) and read_limits(limits, &timed, error):
        if not numbers or draw_years(service, &subject, years, seed, &timed, out, error):
            return True
    for i in range(length * years):
        out[i] = NAN
    return False
