"""A generator for each block of years: O'Neill's PCG64 (XSL RR 128/64), seeded by her seed_seq.

A block's numbers are those of NumPy's PCG64 on a SeedSequence that was spawned with the block's
number. So the streams of different blocks and seeds are independent.
"""
from libc.stdint cimport int64_t, uint32_t, uint64_t


cdef extern from *:
    """
    #define LC_PCG_HIGH 0x2360ED051FC65DA4ULL /* the halves of the multiplier */
    #define LC_PCG_LOW 0x4385DF649FCCF645ULL
    #define LC_HASH_IN 0x43B0D7E5U, 0x931E8875U /* a hash's first constant, and its factor */
    #define LC_HASH_OUT 0x8B51F9DDU, 0x58F38DEDU
    static const uint32_t lc_hashes[2][2] = {{LC_HASH_IN}, {LC_HASH_OUT}};
    """
    const uint64_t PCG_HIGH "LC_PCG_HIGH"
    const uint64_t PCG_LOW "LC_PCG_LOW"
    const uint32_t[2][2] HASHES "lc_hashes"


cdef enum:
    POOL = 4


cdef struct Seed:
    const uint32_t* words  # at least POOL of them
    int64_t size


cdef struct Hash:
    uint32_t constant
    uint32_t factor


cdef struct Generator:
    uint64_t high
    uint64_t low
    uint64_t step_high
    uint64_t step_low


cdef inline uint32_t hashed(Hash* state, uint32_t word) noexcept nogil:
    word ^= state.constant
    state.constant *= state.factor
    word *= state.constant
    return word ^ (word >> 16)


cdef inline uint32_t mixed(uint32_t a, uint32_t b) noexcept nogil:
    a = a * 0xCA01F9DDU - b * 0x4973F715U
    return a ^ (a >> 16)


cdef inline uint64_t high_product(uint64_t a, uint64_t b) noexcept nogil:
    cdef uint64_t a0 = <uint32_t>a, a1 = a >> 32, b0 = <uint32_t>b, b1 = b >> 32
    cdef uint64_t middle = a1 * b0 + (a0 * b0 >> 32)
    return a1 * b1 + (middle >> 32) + ((a0 * b1 + <uint32_t>middle) >> 32)


cdef inline void add_to(Generator* g, uint64_t high, uint64_t low) noexcept nogil:
    g.low += low
    g.high += high + (g.low < low)


cdef inline uint64_t next_word(Generator* g) noexcept nogil:
    g.high = g.high * PCG_LOW + g.low * PCG_HIGH + high_product(g.low, PCG_LOW)
    g.low *= PCG_LOW
    add_to(g, g.step_high, g.step_low)
    cdef uint64_t word = g.high ^ g.low, turn = g.high >> 58
    return (word >> turn) | (word << ((64 - turn) & 63))


cdef inline double next_uniform(Generator* g) noexcept nogil:
    """On [0, 1), in steps of 2^-53."""
    return <double><int64_t>(next_word(g) >> 11) / 9007199254740992.0


cdef inline Generator block_generator(const Seed* seed, uint32_t block) noexcept nogil:
    cdef Hash state = Hash(HASHES[0][0], HASHES[0][1])
    cdef uint32_t[POOL] pool
    cdef uint64_t[4] words
    cdef int64_t i, k
    for i in range(POOL):
        pool[i] = hashed(&state, seed.words[i])
    for i in range(POOL):
        for k in range(POOL):
            if k != i:
                pool[k] = mixed(pool[k], hashed(&state, pool[i]))
    for i in range(POOL, seed.size + 1):
        for k in range(POOL):
            pool[k] = mixed(pool[k], hashed(&state, seed.words[i] if i < seed.size else block))
    state = Hash(HASHES[1][0], HASHES[1][1])
    for i in range(4):
        words[i] = hashed(&state, pool[2 * i % POOL])
        words[i] |= <uint64_t>hashed(&state, pool[(2 * i + 1) % POOL]) << 32
    cdef Generator g = Generator(0, 0, words[2] << 1 | words[3] >> 63, words[3] << 1 | 1)
    next_word(&g)
    add_to(&g, words[0], words[1])
    next_word(&g)
    return g
