"""Gamma variables, from normal and exponential ones (Marsaglia and Tsang, both of 2000)."""
from libc cimport math as libm
from libc.stdint cimport int64_t, uint64_t

from simulation.seeds cimport Generator, next_uniform, next_word


cdef extern from *:
    """
    /* A ziggurat covers a density with strips of equal area. Strip 0 is the base and the tail. */
    enum { LC_STRIPS = 256 };
    typedef struct { double width[LC_STRIPS], inner[LC_STRIPS], height[LC_STRIPS]; } lc_ziggurat;
    static lc_ziggurat lc_normal_strips, lc_exponential_strips;
    #define LC_NORMAL_BASE 3.6541528853610088 /* where the tail begins, for 256 strips */
    #define LC_EXPONENTIAL_BASE 7.69711747013104972
    """
    enum:
        STRIPS "LC_STRIPS"
    ctypedef struct Ziggurat "lc_ziggurat":
        double[256] width
        double[256] inner  # up to here a strip lies wholly under the density
        double[256] height  # of each strip's lower edge, and 1 for the top of strip 1
    Ziggurat NORMAL "lc_normal_strips"
    Ziggurat EXPONENTIAL "lc_exponential_strips"
    const double NORMAL_BASE "LC_NORMAL_BASE"
    const double EXPONENTIAL_BASE "LC_EXPONENTIAL_BASE"


cdef inline void build_ziggurat(Ziggurat* z, double base, double tail, double power) noexcept nogil:
    """For the density exp(-x^power / power), which has the area `tail` past `base`."""
    cdef double x = base, height = libm.exp(-libm.pow(base, power) / power)
    cdef double area = base * height + tail
    cdef int i
    z.width[0], z.inner[0], z.height[0] = area / height, base, 1.0
    for i in range(STRIPS - 1, 0, -1):
        z.width[i], z.height[i] = x, height
        height += area / x
        x = z.inner[i] = libm.pow(-power * libm.log(height), 1.0 / power) if i > 1 else 0.0


cdef inline void build_ziggurats() noexcept nogil:
    cdef double tail = libm.sqrt(0.5 * libm.M_PI) * libm.erfc(NORMAL_BASE / libm.sqrt(2.0))
    build_ziggurat(&NORMAL, NORMAL_BASE, tail, 2.0)
    build_ziggurat(&EXPONENTIAL, EXPONENTIAL_BASE, libm.exp(-EXPONENTIAL_BASE), 1.0)


cdef inline double height_in(const Ziggurat* z, int strip, Generator* g) noexcept nogil:
    return z.height[strip] + (z.height[strip - 1] - z.height[strip]) * next_uniform(g)


cdef inline double by_inversion(Generator* g) noexcept nogil:
    """An exponential variable."""
    return -libm.log1p(-next_uniform(g))


cdef inline double next_exponential(Generator* g) noexcept nogil:
    cdef uint64_t word
    cdef double x
    cdef int strip
    while True:
        word = next_word(g)
        strip = (word >> 3) % STRIPS
        x = libm.ldexp(<int64_t>(word >> 11), -53) * EXPONENTIAL.width[strip]
        if x < EXPONENTIAL.inner[strip]:
            return x
        if strip == 0:
            return EXPONENTIAL_BASE + by_inversion(g)
        if height_in(&EXPONENTIAL, strip, g) < libm.exp(-x):
            return x


cdef inline double next_normal(Generator* g) noexcept nogil:
    cdef uint64_t word
    cdef double x
    cdef int strip
    while True:
        word = next_word(g)
        strip = word % STRIPS
        x = <int64_t>(word << 3 >> 12) / 4503599627370496.0 * NORMAL.width[strip]
        if x < NORMAL.inner[strip] or (
            strip and height_in(&NORMAL, strip, g) < libm.exp(-0.5 * x * x)
        ):
            return -x if word >> 8 & 1 else x
        while strip == 0:
            x = by_inversion(g) / NORMAL_BASE
            if 2.0 * by_inversion(g) > x * x:
                return -(NORMAL_BASE + x) if word >> 17 & 1 else NORMAL_BASE + x


cdef inline double small_gamma(Generator* g, double shape) noexcept nogil:
    """For a shape below 1, by rejection from a power of a uniform with an exponential tail."""
    cdef double u, slack, beyond, x
    while True:
        u = next_uniform(g)
        slack = next_exponential(g)
        beyond = 0.0 if u <= 1.0 - shape else -libm.log((1.0 - u) / shape)
        x = libm.pow(1.0 - shape + shape * beyond if beyond else u, 1.0 / shape)
        if x <= slack + beyond:
            return x


cdef inline double next_gamma(Generator* g, double shape) noexcept nogil:
    if shape <= 1.0:
        return next_exponential(g) if shape == 1.0 else small_gamma(g, shape)
    cdef double mode = shape - 1.0 / 3.0, step = 1.0 / libm.sqrt(9.0 * mode)
    cdef double z, cube, u
    while True:
        z = next_normal(g)
        cube = 1.0 + step * z
        if cube <= 0.0:
            continue
        cube = cube * cube * cube
        u = next_uniform(g)
        if u < 1.0 - 0.0331 * (z * z) * (z * z):  # their squeeze
            return mode * cube
        if libm.log(u) < 0.5 * z * z + mode * (1.0 - cube + libm.log(cube)):
            return mode * cube
