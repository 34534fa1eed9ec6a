"""The number of claims in each year. The constants are those of the papers named."""
from libc cimport math as libm
from libc.stdint cimport int64_t

cimport model.count as count_law
from model.count cimport Count
from simulation.gamma_draws cimport next_gamma
from simulation.seeds cimport Generator, next_uniform
from special.gamma_ratio cimport log_density
from vector.vec cimport first, splat


cdef enum:
    FEW_POISSON = 10  # below these means the simple methods are quicker
    FEW_BINOMIAL = 30


cdef struct PoissonHat:  # Hormann's transformed rejection (1993)
    double mean
    double none  # the chance of no claim
    double a
    double b


cdef inline PoissonHat poisson_hat(double mean) noexcept nogil:
    if mean < FEW_POISSON:
        return PoissonHat(mean, libm.exp(-mean), 0.0, 0.0)
    cdef double b = 0.931 + 2.53 * libm.sqrt(mean)
    return PoissonHat(mean, 0.0, -0.059 + 0.02483 * b, b)


cdef inline double next_poisson(Generator* g, const PoissonHat* hat) noexcept nogil:
    cdef double k = 0.0, u, v, edge, mass
    if hat.mean < FEW_POISSON:  # the arrivals within a year
        u = next_uniform(g) if hat.mean else 0.0
        while u > hat.none:
            k += 1.0
            u *= next_uniform(g)
        return k
    while True:
        u = next_uniform(g) - 0.5
        v = next_uniform(g)
        edge = 0.5 - libm.fabs(u)
        k = libm.floor((2.0 * hat.a / edge + hat.b) * u + hat.mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (hat.b - 2.0):
            return k
        if k < 0.0 or (edge < 0.013 and v > edge):
            continue
        mass = first(log_density(splat(k), splat(hat.mean))) / k if k else libm.exp(-hat.mean)
        if v * (1.1239 + 1.1328 / (hat.b - 3.4)) <= mass * (hat.a / (edge * edge) + hat.b):
            return k


cdef inline double few_binomial(Generator* g, double trials, double p, double none) noexcept nogil:
    """By inversion. It starts again where rounding has carried it ten deviations out."""
    cdef double most = min(trials, trials * p + 10.0 * libm.sqrt(trials * p * (1.0 - p) + 1.0))
    cdef double k, mass, u
    while True:
        k, mass, u = 0.0, none, next_uniform(g)
        while u > mass and k <= most:
            k += 1.0
            u -= mass
            mass = (trials - k + 1.0) * p * mass / (k * (1.0 - p))
        if k <= most:
            return k


cdef struct BinomialHat:  # Kachitvichyanukul and Schmeiser's (1988)
    double trials
    double p  # at most a half
    double middle
    double half  # the triangle's half-width and area
    double rise  # of the parallelograms above it
    double[2] rates  # of the left and right exponential tails
    double[3] areas  # up to the end of the parallelograms, and of each tail
    double peak  # the mass at the mode


cdef inline double binomial_mass(const BinomialHat* hat, double k) noexcept nogil:
    return first(count_law.mass(
        splat(k), splat(hat.trials * hat.p), splat(-1.0 / hat.trials), splat(1.0 - hat.p)
    ))


cdef inline BinomialHat binomial_hat(double trials, double p) noexcept nogil:
    cdef double q = 1.0 - p, centre = trials * p + p, mode = libm.floor(centre)
    cdef BinomialHat hat
    hat.trials, hat.p, hat.middle = trials, p, mode + 0.5
    hat.half = libm.floor(2.195 * libm.sqrt(trials * p * q) - 4.6 * q) + 0.5
    hat.rise = 0.134 + 20.5 / (15.3 + mode)
    cdef double left = hat.middle - hat.half, right = hat.middle + hat.half
    left, right = (centre - left) / (centre - left * p), (right - centre) / (right * q)
    hat.rates[0], hat.rates[1] = left * (1.0 + left / 2.0), right * (1.0 + right / 2.0)
    hat.areas[0] = hat.half * (1.0 + 2.0 * hat.rise)
    hat.areas[1] = hat.areas[0] + hat.rise / hat.rates[0]
    hat.areas[2] = hat.areas[1] + hat.rise / hat.rates[1]
    hat.peak = binomial_mass(&hat, mode)
    return hat


cdef inline double next_binomial(Generator* g, const BinomialHat* hat) noexcept nogil:
    cdef double u, v, x
    cdef int side
    while True:
        u = next_uniform(g) * hat.areas[2]
        v = next_uniform(g)
        if u <= hat.half:
            return libm.floor(hat.middle - hat.half * v + u)
        if u <= hat.areas[0]:
            x = hat.middle - hat.half + (u - hat.half) / hat.rise
            v = v * hat.rise + 1.0 - libm.fabs(hat.middle - x) / hat.half
        else:
            side = u > hat.areas[1]
            x = hat.middle + (2 * side - 1) * (hat.half - libm.log(v) / hat.rates[side])
            v *= (u - hat.areas[side]) * hat.rates[side]
        x = libm.floor(x)
        if v <= 1.0 and 0.0 <= x <= hat.trials and v * hat.peak <= binomial_mass(hat, x):
            return x


cdef inline void draw_binomial(
    Generator* g, double trials, double chance, double* counts, int64_t years
) noexcept nogil:
    cdef double p = min(chance, 1.0 - chance), none = libm.exp(trials * libm.log1p(-p))
    cdef BinomialHat hat
    cdef int64_t i
    if trials * p <= FEW_BINOMIAL:
        for i in range(years):
            counts[i] = few_binomial(g, trials, p, none)
    else:
        hat = binomial_hat(trials, p)
        for i in range(years):
            counts[i] = next_binomial(g, &hat)
    for i in range(years if chance > 0.5 else 0):
        counts[i] = trials - counts[i]


cdef inline void draw_counts(
    Generator* g, const Count* count, double kept, double* counts, int64_t years
) noexcept nogil:
    """Of the claims that are each kept with that probability."""
    cdef double mean = count.t * kept
    cdef PoissonHat hat = poisson_hat(mean)
    cdef int64_t i
    if count.dispersion < 0.0:
        draw_binomial(g, count.most, count.t / count.most * kept, counts, years)
        return
    for i in range(years if count.dispersion else 0):
        counts[i] = count.dispersion * mean * next_gamma(g, 1.0 / count.dispersion)
    for i in range(years):
        if count.dispersion:
            hat = poisson_hat(counts[i])
        counts[i] = next_poisson(g, &hat)
