"""Draws years of claims as hazards, largest first, and adds up what covers pay on their amounts.

The uniforms come from eight interleaved xoshiro256++ generators (Blackman and Vigna), so the
stream is the same for every vector width.
"""
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from model.cover cimport Band, band_of_rank, layer_band, pay, pays, same_payment, simplest
from model.question cimport Model
from model.size cimport to_amounts
from runtime.buffer cimport Buffer, reserve
from runtime.work cimport keep_going
from runtime.workspace cimport Workspace, carry_on
from simulation.plan cimport LOT, STREAMS, DrawPlan
from vector.elementary cimport expm1, log, log_ratio
from vector.vec cimport (
    LANES, above, below, bits, counting, fma, from_bits, load, lt, only, splat, store, to_bits,
    total, vec, vmax,
)


cdef enum:
    SEED_WORDS = 4 * STREAMS
    PIECE = 64  # vectors of hazards that become amounts while still in the first-level cache
    CLAIMS_IN_UNIT = 8  # of work


cdef struct Block:  # years under one seed
    const Model* model
    const DrawPlan* plan
    double[SEED_WORDS] seed  # bit patterns
    int64_t years
    const double* counts  # with a vector to spare, or NULL
    double* out  # a row for each cover
    int64_t stride


cdef struct Lot:  # years that are drawn at once
    int64_t years
    int64_t width  # the same, filled up to whole vectors
    int64_t depth
    const double* counts
    double* levels  # how far each year's running sum has got
    double* hazards  # of one rank, or of the rest
    double* amounts
    double* paid  # a row for each cover


cdef struct ClaimCursor:  # among the claims below the ranked ones
    int64_t year
    double claims


cdef struct Random:
    bits[4][STREAMS] state  # STREAMS // LANES vectors of each word are in use


cdef inline vec uniform(Random* random, int group) noexcept nogil:
    """On the open interval (0, 1), in steps of 2^-52."""
    cdef bits s0 = random.state[0][group]
    cdef bits s1 = random.state[1][group]
    cdef bits s2 = random.state[2][group] ^ s0
    cdef bits s3 = random.state[3][group]
    cdef bits word = s0 + s3
    word = ((word << 23) | (word >> 41)) + s0
    s3 = s3 ^ s1
    random.state[0][group] = s0 ^ s3
    random.state[1][group] = s1 ^ s2
    random.state[2][group] = s2 ^ (s1 << 17)
    random.state[3][group] = (s3 << 45) | (s3 >> 19)
    return from_bits((word >> 12) | 0x3FF0000000000000ULL) - 0.99999999999999989


cdef inline void draw_rank(
    const DrawPlan* plan, const Lot* lot, int64_t rank, Random* random
) noexcept nogil:
    """Its hazard in each year, and 0 where the year lacks it.

    With no counts the number is Poisson, and u is a running sum of exponentials over its mean.
    Given a year's count, -log(1 - u) is a running sum of them over the claims left (Renyi).
    """
    cdef const double* counts = lot.counts
    cdef double* levels = lot.levels
    cdef double* hazards = lot.hazards
    cdef double* amounts = lot.amounts
    cdef double t = plan.mean, floor = plan.hazard
    cdef vec level, left, hazard
    cdef int64_t i, k
    cdef int group
    for k in range(lot.width // STREAMS):
        for group in range(STREAMS // LANES):
            i = k * STREAMS + group * LANES
            level = -log(uniform(random, group))
            if counts != NULL:
                left = load(&counts[i]) - <double>rank
                level = load(&levels[i]) + level / vmax(left, splat(1.0))
                hazard = only(above(left, 0.0), vmax(-log(-expm1(-level)), splat(1e-300)))
            else:
                level = load(&levels[i]) + level
                hazard = only(below(level, t), log_ratio(splat(t), level))
            store(&levels[i], level)
            store(&hazards[i], hazard)
            store(&amounts[i], hazard + floor)


cdef inline void add_rank(const Model* model, const Lot* lot, int64_t rank) noexcept nogil:
    cdef const double* hazards = lot.hazards
    cdef const double* amounts = lot.amounts
    cdef bint converted = False
    cdef double* paid
    cdef Band terms
    cdef vec payment
    cdef int64_t cover, k
    for cover in range(model.cover_count):
        terms = band_of_rank(&model.covers[cover], rank + 1)[0]
        if not pays(&terms):
            continue
        if not converted:
            to_amounts(model.size, lot.amounts, lot.width // LANES)
            converted = True
        paid = lot.paid + cover * lot.width
        for k in range(lot.width // LANES):
            payment = pay(&terms, load(&amounts[k * LANES]))
            payment = only(above(load(&hazards[k * LANES]), 0.0), payment)
            store(&paid[k * LANES], load(&paid[k * LANES]) + payment)


cdef inline int64_t next_run(const Lot* lot, ClaimCursor* at, int64_t room) noexcept nogil:
    """How many more claims of a year fit, after moving past the finished years."""
    while at.year < lot.years and at.claims >= lot.counts[at.year]:
        at.year += 1
        at.claims = lot.depth
    if at.year == lot.years:
        return 0
    cdef int64_t run = <int64_t>min(lot.counts[at.year] - at.claims, room)
    at.claims += run
    return run


cdef inline int64_t draw_rest(
    const Block* block, const Lot* lot, ClaimCursor* at, Random* random
) noexcept nogil:
    """The next amounts below the ranked claims, year after year. Returns how many."""
    cdef double* x = lot.amounts
    cdef double floor = block.plan.hazard
    cdef int64_t i, k, start, stop = 0, run = 1, size = 0
    cdef int group
    cdef vec u
    while run:
        run = next_run(lot, at, LOT - size)
        for k in range((run + STREAMS - 1) // STREAMS):
            u = splat(lot.levels[at.year])
            for group in range(STREAMS // LANES):
                i = size + k * STREAMS + group * LANES
                store(&x[i], fma(1.0 - u, uniform(random, group), u))
        size += run
    store(&x[size], splat(0.5))
    while stop <= size // LANES:
        start, stop = stop, min(stop + PIECE, size // LANES + 1)
        for k in range(start, stop):
            store(&x[k * LANES], floor - log(load(&x[k * LANES])))
        to_amounts(block.model.size, x + start * LANES, stop - start)
    return size


cdef inline void add_rest(
    const Lot* lot, Band terms, ClaimCursor at, int64_t claims, double* paid
) noexcept nogil:
    cdef Band everything = layer_band(1.0, 0.0, INFINITY)
    cdef bint whole = same_payment(&terms, &everything)
    cdef const double* x = lot.amounts
    cdef vec sums, payment
    cdef int64_t k, run
    while claims:
        run = next_run(lot, &at, claims)
        sums = splat(0.0)
        if whole:
            for k in range(run // LANES):
                sums = sums + load(&x[k * LANES])
        else:
            for k in range(run // LANES):
                sums = sums + pay(&terms, load(&x[k * LANES]))
        payment = pay(&terms, load(&x[run - run % LANES]))
        paid[at.year] += total(sums + only(lt(counting(0.0), splat(run % LANES)), payment))
        x += run
        claims -= run


cdef inline bint draw_lot(
    const Block* block, const Lot* lot, Random* random, Workspace* space
) noexcept nogil:
    cdef const Model* model = block.model
    cdef ClaimCursor before, at = ClaimCursor(0, lot.depth)
    cdef Band terms
    cdef int64_t k, claims = block.plan.rest
    memset(lot.levels, 0, lot.width * sizeof(double))
    memset(lot.paid, 0, model.cover_count * lot.width * sizeof(double))
    for k in range(lot.depth):
        draw_rank(block.plan, lot, k, random)
        add_rank(model, lot, k)
        if not keep_going(space.worker, lot.width // CLAIMS_IN_UNIT * model.size.family.cost):
            break
    for k in range(lot.width // LANES if claims else 0):  # from here on, the last ranked claim's u
        store(&lot.levels[k * LANES], -expm1(-load(&lot.levels[k * LANES])))
    while carry_on(space, claims // CLAIMS_IN_UNIT * model.size.family.cost):
        before = at
        claims = draw_rest(block, lot, &at, random) if claims else 0
        if not claims:
            return True
        for k in range(model.cover_count):
            terms = simplest(model.covers[k].bands[model.covers[k].size - 1])
            if pays(&terms):
                add_rest(lot, terms, before, claims, lot.paid + k * lot.width)
    return False


cdef inline void draw_block(const Block* block, Workspace* space) noexcept nogil:
    cdef const DrawPlan* plan = block.plan
    cdef int64_t covers = block.model.cover_count
    cdef int64_t width = min(plan.lot, (block.years + STREAMS - 1) // STREAMS * STREAMS)
    cdef Buffer* memory = &space.buffers[0]
    cdef double most = 0.0 if plan.counted else plan.depth
    cdef Random random
    cdef Lot lot
    cdef int64_t i, k, start = 0
    reserve(memory, (2 + covers) * width + (LOT + STREAMS if plan.rest else width))
    if not carry_on(space, 0):
        return
    lot.levels, lot.hazards, lot.paid = memory.data, memory.data + width, memory.data + 2 * width
    lot.amounts = lot.paid + covers * width
    for i in range(block.years if plan.counted else 0):
        most = max(most, block.counts[i])
    lot.depth = <int64_t>min(most, plan.depth)
    for i in range(4):
        for k in range(STREAMS // LANES):
            random.state[i][k] = to_bits(load(&block.seed[i * STREAMS + k * LANES]))
    while start < block.years:
        lot.years = min(plan.lot, block.years - start)
        lot.width = (lot.years + STREAMS - 1) // STREAMS * STREAMS
        lot.counts = block.counts + start if plan.counted else NULL
        if not draw_lot(block, &lot, &random, space):
            return
        for k in range(covers):
            memcpy(
                block.out + k * block.stride + start, lot.paid + k * lot.width,
                lot.years * sizeof(double),
            )
        start += lot.years
