"""The discrete Fourier transform of a power of two of complex numbers, by Stockham's radix 4.

Each pass reads four runs of neighbours and writes to the other array, so the result is in its
natural order and the lanes need no shuffling after the first passes.
"""
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from vector.complex_vec cimport Complex, product, polar_less_one
from vector.elementary cimport exp
from vector.vec cimport LANES, counting, fma, load, splat, store, vec


cdef enum:
    FEWEST_POINTS = 32  # four of the widest vectors


cdef struct Signal:
    double* re
    double* im


cdef inline Complex read(Signal signal, int64_t i) noexcept nogil:
    return Complex(load(&signal.re[i]), load(&signal.im[i]))


cdef inline void write(Signal signal, int64_t i, Complex z) noexcept nogil:
    store(&signal.re[i], z.re)
    store(&signal.im[i], z.im)


cdef inline void fill_exponentials(
    Signal out, int64_t size, double decay, double turns
) noexcept nogil:
    """exp(-decay j + 2 pi i turns j), for j below a multiple of the widest vector."""
    cdef Complex z
    cdef vec j, radius
    cdef int64_t k
    for k in range(size // LANES):
        j = counting(k * LANES)
        z, radius = polar_less_one(splat(0.0), j * turns), exp(j * -decay)
        write(out, k * LANES, Complex(fma(z.re, radius, radius), z.im * radius))


cdef inline void butterfly(
    Signal x, int64_t i, int64_t quarter, Complex root, Complex* out
) noexcept nogil:
    cdef Complex a = read(x, i), b = read(x, i + quarter)
    cdef Complex c = read(x, i + 2 * quarter), d = read(x, i + 3 * quarter)
    cdef Complex even = Complex(a.re + c.re, a.im + c.im), odd = Complex(b.re + d.re, b.im + d.im)
    cdef Complex gap = Complex(a.re - c.re, a.im - c.im), turned = Complex(b.im - d.im, d.re - b.re)
    cdef Complex square = product(root, root)
    out[0] = Complex(even.re + odd.re, even.im + odd.im)
    out[1] = product(root, Complex(gap.re + turned.re, gap.im + turned.im))
    out[2] = product(square, Complex(even.re - odd.re, even.im - odd.im))
    out[3] = product(product(root, square), Complex(gap.re - turned.re, gap.im - turned.im))


cdef inline void wide_pass(
    Signal x, Signal y, Signal roots, int64_t quarter, int64_t run
) noexcept nogil:
    """Where a run of points that share a root fills whole vectors."""
    cdef Complex[4] out
    cdef Complex root
    cdef int64_t start, k, r, group
    for group in range(quarter // run):
        start = group * run
        root = Complex(splat(roots.re[start]), splat(roots.im[start]))
        for k in range(run // LANES):
            butterfly(x, start + k * LANES, quarter, root, out)
            for r in range(4):
                write(y, 4 * start + r * run + k * LANES, out[r])


cdef inline void narrow_pass(
    Signal x, Signal y, Signal roots, int64_t quarter, int64_t run
) noexcept nogil:
    cdef Complex[4] out
    cdef double[LANES] re, im
    cdef Signal lanes = Signal(&re[0], &im[0])
    cdef int64_t k, r, i, place
    for k in range(quarter // LANES):
        for i in range(LANES):
            place = k * LANES + i - i % run
            re[i], im[i] = roots.re[place], roots.im[place]
        butterfly(x, k * LANES, quarter, read(lanes, 0), out)
        for r in range(4):
            write(lanes, 0, out[r])
            for i in range(LANES):
                place = 4 * (k * LANES + i - i % run) + r * run + i % run
                y.re[place], y.im[place] = re[i], im[i]


cdef inline void fft(Signal data, Signal spare, Signal roots, int64_t size) noexcept nogil:
    """In place. `roots` has exp(-2 pi i j / size) for the first quarter of j.

    With the real and imaginary parts exchanged it is the inverse, times the size.
    """
    cdef Signal x = data, y = spare
    cdef int64_t k, run = 1
    cdef Complex a, b
    while 4 * run <= size:
        if run >= LANES:
            wide_pass(x, y, roots, size // 4, run)
        elif run == 1:
            narrow_pass(x, y, roots, size // 4, 1)
        else:
            narrow_pass(x, y, roots, size // 4, 4)
        x, y, run = y, x, 4 * run
    if run < size:
        for k in range(run // LANES):
            a, b = read(x, k * LANES), read(x, k * LANES + run)
            write(data, k * LANES, Complex(a.re + b.re, a.im + b.im))
            write(data, k * LANES + run, Complex(a.re - b.re, a.im - b.im))
    elif x.re != data.re:
        memcpy(data.re, x.re, size * sizeof(double))
        memcpy(data.im, x.im, size * sizeof(double))
