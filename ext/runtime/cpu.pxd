"""Which instruction sets this processor and its operating system can run."""

cdef extern from *:
    """
    #if (defined(__x86_64__) || defined(_M_X64)) && (defined(__GNUC__) || defined(__clang__))
    #include <cpuid.h>
    static int lc_vector_lanes(void) {
        unsigned a, b, c, d, saved;
        const unsigned fma_xsave_avx = 1u << 12 | 1u << 27 | 1u << 28;
        const unsigned avx512_f_dq_vl = 1u << 16 | 1u << 17 | 1u << 31;
        if (!__get_cpuid(1, &a, &b, &c, &d) || (c & fma_xsave_avx) != fma_xsave_avx) return 2;
        __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
        if ((saved & 0x06) != 0x06) return 2;
        if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !(b & 1u << 5)) return 2;
        return (saved & 0xe0) == 0xe0 && (b & avx512_f_dq_vl) == avx512_f_dq_vl ? 8 : 4;
    }
    #else
    static int lc_vector_lanes(void) { return 2; }
    #endif
    """
    # The most doubles in a vector: 8 with AVX-512, 4 with AVX2 and FMA, else 2.
    int processor_lanes "lc_vector_lanes"()
