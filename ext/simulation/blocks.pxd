"""Simulates every element of a batch, on several threads.

Each block of years has its own seed, so the threads cannot change a result. Every element starts
from the same seed.
"""
from libc.math cimport isfinite
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from contract.payments cimport pay_contracts
from contract.terms cimport Contracts
from model.batch cimport Batch
from model.contract cimport Terms
from model.crew cimport Crew, Outcome, Seat, close_crew, go_to, open_crew, succeeded, take_seat
from model.question cimport Model
from runtime.broadcast cimport Place, advance, locate
from runtime.buffer cimport reserve
from runtime.pool cimport share
from runtime.status cimport Status, fail
from runtime.work cimport Caller, Worker
from runtime.workspace cimport Workspace, carry_on, has_failed
from simulation.count_draws cimport draw_counts
from simulation.plan cimport STREAMS, DrawPlan, make_plan
from simulation.seeds cimport Generator, Seed, block_generator, next_word
from simulation.years cimport CLAIMS_IN_UNIT, SEED_WORDS, Block


cdef extern from *:
    const double MOST_CLAIMS "1e13"  # to draw for one element: about half a day


cdef enum:
    CHUNKS_A_THREAD = 64
    BLOCK_WORK = 40  # of seeding a block, and of planning it


ctypedef void (*DrawBlock)(const Block* block, Workspace* space) noexcept nogil


cdef struct Simulation:
    DrawBlock draw_block  # that of a vector path
    Seed seed
    int64_t years
    double* out  # by cover or contract, element and year
    Crew crew
    int64_t parts  # into which each element's blocks are dealt


cdef inline void draw_covers(
    const Simulation* job, Seat* seat, Block* block, int64_t number
) noexcept nogil:
    """The counts take the start of the seat's scratch."""
    cdef Generator generator = block_generator(&job.seed, <uint32_t>number)
    cdef uint64_t word
    cdef int64_t i
    if not block.plan.mean:
        for i in range(block.model.cover_count):
            memset(block.out + i * block.stride, 0, block.years * sizeof(double))
        return
    for i in range(SEED_WORDS):
        word = next_word(&generator)
        memcpy(&block.seed[i], &word, sizeof(word))
    if block.plan.counted:
        draw_counts(&generator, block.model.count, block.plan.kept, seat.scratch.data, block.years)
        memset(seat.scratch.data + block.years, 0, STREAMS * sizeof(double))
        block.counts = seat.scratch.data
    if carry_on(&seat.space, block.years):
        job.draw_block(block, &seat.space)


cdef inline bint simulate_block(
    Simulation* job, Seat* seat, const DrawPlan* plan, int64_t element, int64_t number
) noexcept nogil:
    cdef const Model* model = &seat.instance.model
    cdef double* out = job.out + element * job.years + number * plan.block
    cdef int64_t stride = job.crew.batch.layout.size * job.years
    cdef int64_t size = min(plan.block, job.years - number * plan.block)
    cdef int64_t rows = model.cover_count if model.contract_count else 0
    cdef Block block
    cdef Contracts source
    block.model, block.plan, block.counts, block.years = model, plan, NULL, size
    block.out, block.stride = out, stride
    if reserve(&seat.scratch, (1 + rows) * size + STREAMS):
        if rows:
            block.out, block.stride = seat.scratch.data + size + <int>STREAMS, size
        draw_covers(job, seat, &block, number)
        if rows and not has_failed(&seat.space):
            source.model = model
            source.terms = <const Terms*>(seat.instance.slots + job.crew.batch.argument_slot)
            pay_contracts(&source, block.out, size, out, stride)
    return succeeded(&job.crew, seat, element)


cdef inline void simulate_part(void* context, int64_t chunk, Worker* worker) noexcept nogil:
    cdef Simulation* job = <Simulation*>context
    cdef int64_t element = chunk // job.parts, number = chunk % job.parts
    cdef Seat* seat = take_seat(&job.crew, worker, element)
    cdef Place place
    locate(&job.crew.batch.layout, element, &place)
    if seat == NULL or not go_to(&job.crew, seat, &place, element):
        return
    cdef DrawPlan plan = make_plan(&seat.instance.model)
    while number * plan.block < job.years and simulate_block(job, seat, &plan, element, number):
        number += job.parts


cdef inline double survey(Simulation* job, Worker* worker) noexcept nogil:
    """Refuse endless work before any is done. Sets `parts` to the most blocks; returns the work."""
    cdef const Batch* batch = job.crew.batch
    cdef Seat* seat = take_seat(&job.crew, worker, 0)
    cdef double work = 0.0
    cdef Place place
    cdef DrawPlan plan
    cdef int64_t element
    locate(&batch.layout, 0, &place)
    job.parts = 1
    for element in range(batch.layout.size):
        if not (carry_on(&seat.space, 1) and go_to(&job.crew, seat, &place, element)):
            break
        plan = make_plan(&seat.instance.model)
        if not isfinite(plan.mean * seat.instance.model.count.dispersion):
            fail(&seat.space.failure, Status.OUT_OF_RANGE, 0.0, 0.0)
        if plan.mean and plan.claims * job.years > MOST_CLAIMS:
            fail(&seat.space.failure, Status.TOO_MANY_CLAIMS, plan.claims * job.years, MOST_CLAIMS)
        if not succeeded(&job.crew, seat, element):
            break
        job.parts = max(job.parts, (job.years + plan.block - 1) // plan.block)
        work += BLOCK_WORK + plan.claims * job.years / CLAIMS_IN_UNIT
        advance(&batch.layout, &place)
    return work


cdef inline Outcome simulate_batch(
    const Batch* batch, Simulation* job, Caller* caller
) noexcept nogil:
    """For at least one element and one year."""
    cdef Worker worker = Worker(caller, 0)
    cdef int64_t elements = batch.layout.size
    cdef double work
    if open_crew(&job.crew, batch, caller.threads):
        work = survey(job, &worker)
        job.parts = min(job.parts, CHUNKS_A_THREAD * caller.threads // elements + 1)
        if job.crew.failed_at == elements:
            work = min(work / (elements * job.parts), 1e9)
            share(simulate_part, job, elements * job.parts, <int64_t>work, caller)
    return close_crew(&job.crew, caller)
