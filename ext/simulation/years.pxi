# Draws years of claims as hazards, largest first, and adds up what covers pay on their amounts.
#
# The uniforms come from eight interleaved xoshiro256++ generators (Blackman and Vigna), so the
# stream is the same for every vector width.
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from model.bands cimport Band, pay, pays, same_payment, simplest
from vector.elementary cimport expm1, log, log_ratio
from model.quantiles cimport pareto_quantile
from vector.vec cimport (
    LANES, above, below, bits, counting, fma, from_bits, load, lt, only, splat, store, to_bits,
    total, vec, vmax,
)


cdef enum:
    STREAMS = 8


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


cdef class Years:
    """A run of years, taken a few at a time.

    For each lot: draw_top and add_top, then draw_rest and add_rest until nothing is drawn.
    """

    cdef double[4][STREAMS] seed  # bit patterns
    cdef cnp.ndarray bands, top_hazards, rest_hazards, levels, counts, payments
    cdef const Band* band
    cdef int64_t covers, depth, years, width, rest_size
    cdef int64_t drawn_year, added_year
    cdef double drawn_claims, added_claims

    def __init__(self, cnp.ndarray seed, cnp.ndarray bands, int64_t depth, int64_t rest_size):
        """`bands` has each cover's rows in turn. Ranks up to `depth` are drawn in order."""
        memcpy(self.seed, doubles(seed, 4 * STREAMS), sizeof(self.seed))
        self.bands, self.depth = bands, depth
        self.band = <const Band*>doubles(bands, 5 * len(bands))
        self.covers = np.isinf(bands[:, 0]).sum()
        self.rest_hazards = np.empty(rest_size + STREAMS)

    cdef inline void resume(self, Random* random) noexcept nogil:
        cdef int word, group
        for word in range(4):
            for group in range(STREAMS // LANES):
                random.state[word][group] = to_bits(load(&self.seed[word][group * LANES]))

    cdef inline void pause(self, const Random* random) noexcept nogil:
        cdef int word, group
        for word in range(4):
            for group in range(STREAMS // LANES):
                store(&self.seed[word][group * LANES], from_bits(random.state[word][group]))

    def draw_top(self, int64_t years, double t, counts):
        """Hazards by rank and year, and 0 for a claim that the year lacks.

        With no counts the number is Poisson(t), and u is a running sum of exponentials over t.
        Given a year's count, -log(1 - u) is a running sum of them over the claims left (Renyi).
        """
        cdef bint counted = counts is not None
        self.years, self.width = years, (years + STREAMS - 1) // STREAMS * STREAMS
        self.top_hazards = np.empty((self.depth, self.width))
        self.levels = np.zeros(self.width)
        self.counts = np.zeros(self.width if counted else 0)
        if counted:
            self.counts[:years] = counts
        self.drawn_year = self.added_year = 0
        self.drawn_claims = self.added_claims = self.depth
        cdef double* hazards = <double*>cnp.PyArray_DATA(self.top_hazards)
        cdef double* levels = <double*>cnp.PyArray_DATA(self.levels)
        cdef const double* count = <double*>cnp.PyArray_DATA(self.counts)
        cdef Random random
        cdef vec level, left, hazard
        cdef int64_t rank, i, k
        cdef int group
        with nogil:
            self.resume(&random)
            for rank in range(self.depth):
                for k in range(self.width // STREAMS):
                    for group in range(STREAMS // LANES):
                        i = k * STREAMS + group * LANES
                        level = -log(uniform(&random, group))
                        if counted:
                            left = load(&count[i]) - <double>rank
                            level = load(&levels[i]) + level / vmax(left, splat(1.0))
                            hazard = vmax(-log(-expm1(-level)), splat(1e-300))
                            hazard = only(above(left, 0.0), hazard)
                        else:
                            level = load(&levels[i]) + level
                            hazard = only(below(level, t), log_ratio(splat(t), level))
                        store(&levels[i], level)
                        store(&hazards[rank * self.width + i], hazard)
            if counted:  # from here on, the last ranked claim's u
                for k in range(self.width // LANES):
                    store(&levels[k * LANES], -expm1(-load(&levels[k * LANES])))
            self.pause(&random)
        return self.top_hazards

    def add_top(self, cnp.ndarray amounts):
        """Returns the payments by cover and year, which add_rest goes on to complete."""
        self.payments = np.zeros((self.covers, self.width))
        cdef const double* x = doubles(amounts, self.depth * self.width)
        cdef const double* hazards = <double*>cnp.PyArray_DATA(self.top_hazards)
        cdef double* paid = <double*>cnp.PyArray_DATA(self.payments)
        cdef const Band* band = self.band
        cdef Band terms
        cdef vec payment
        cdef int64_t _cover, rank, i, k
        with nogil:
            for _cover in range(self.covers):
                for rank in range(self.depth):
                    while band.last <= rank:
                        band += 1
                    terms = band[0]
                    for k in range(self.width // LANES if pays(band) else 0):
                        i = rank * self.width + k * LANES
                        payment = only(above(load(&hazards[i]), 0.0), pay(&terms, load(&x[i])))
                        store(&paid[k * LANES], load(&paid[k * LANES]) + payment)
                while band.last < INFINITY:
                    band += 1
                band += 1
                paid += self.width
            clear_flags()
        return self.payments[:, :self.years]

    cdef inline int64_t next_run(self, int64_t* year, double* done, int64_t room) noexcept nogil:
        """How many more claims of `year` fit, after moving past the finished years."""
        cdef const double* count = <double*>cnp.PyArray_DATA(self.counts)
        while year[0] < self.years and done[0] >= count[year[0]]:
            year[0] += 1
            done[0] = self.depth
        if year[0] == self.years:
            return 0
        cdef int64_t run = <int64_t>min(count[year[0]] - done[0], room)
        done[0] += run
        return run

    def draw_rest(self, double power=0.0, double threshold=1.0):
        """The next hazards of the claims below the ranked ones, year after year.

        With a `power` of 1 / alpha, their Pareto amounts instead, which saves a pass.
        """
        cdef int64_t room = cnp.PyArray_SIZE(self.rest_hazards) - STREAMS
        cdef double* hazards = <double*>cnp.PyArray_DATA(self.rest_hazards)
        cdef const double* levels = <double*>cnp.PyArray_DATA(self.levels)
        cdef int64_t i, k, run = 1, size = 0
        cdef Random random
        cdef vec u
        cdef vec[3] terms
        terms[1], terms[2] = splat(power), splat(threshold)
        cdef int group
        with nogil:
            self.resume(&random)
            while run:
                run = self.next_run(&self.drawn_year, &self.drawn_claims, room - size)
                for k in range((run + STREAMS - 1) // STREAMS):
                    u = splat(levels[self.drawn_year])
                    for group in range(STREAMS // LANES):
                        store(
                            &hazards[size + k * STREAMS + group * LANES],
                            fma(1.0 - u, uniform(&random, group), u),
                        )
                size += run
            self.pause(&random)
            store(&hazards[size], splat(0.5))
            for k in range(size // LANES + 1):
                store(&hazards[k * LANES], -log(load(&hazards[k * LANES])))
                if power and (k & 63 == 63 or k == size // LANES):  # while still in cache
                    for i in range(k - (k & 63), k + 1):
                        terms[0] = load(&hazards[i * LANES])
                        store(&hazards[i * LANES], pareto_quantile(terms))
        self.rest_size = size
        return self.rest_hazards[:size + LANES if size else 0]

    def add_rest(self, cnp.ndarray amounts):
        cdef const double* x = doubles(amounts, self.rest_size + LANES)
        cdef double* paid = <double*>cnp.PyArray_DATA(self.payments)
        cdef const Band* band = self.band
        cdef int64_t cover, year = 0, k, run, size
        cdef double done = 0.0
        cdef Band terms
        cdef Band everything = Band(INFINITY, 1.0, 0.0, 0.0, INFINITY)
        cdef bint whole
        cdef vec sums, payment
        with nogil:
            for cover in range(self.covers):
                while band.last < INFINITY:
                    band += 1
                terms = simplest(band[0])
                whole = same_payment(&terms, &everything)
                band += 1
                year, done, size, run = self.added_year, self.added_claims, 0, 1
                while run:
                    run = self.next_run(&year, &done, self.rest_size - size)
                    if run and pays(&terms):
                        sums = splat(0.0)
                        if whole:
                            for k in range(run // LANES):
                                sums = sums + load(&x[size + k * LANES])
                        else:
                            for k in range(run // LANES):
                                sums = sums + pay(&terms, load(&x[size + k * LANES]))
                        payment = pay(&terms, load(&x[size + run - run % LANES]))
                        sums = sums + only(lt(counting(0.0), splat(run % LANES)), payment)
                        paid[cover * self.width + year] += total(sums)
                    size += run
            self.added_year, self.added_claims = year, done
            clear_flags()
