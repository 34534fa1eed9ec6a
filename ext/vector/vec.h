/* The vector type of the kernels: LC_LANES doubles, with a mask type and the few
 * operations that C's operators do not give. LC_LANES = 1 needs no compiler extension.
 *
 * The build turns contraction off, so a fused multiply-add happens only where the source
 * says lc_fma. A lane's result then cannot depend on how the compiler cloned a block. */
#ifndef LC_VEC_H
#define LC_VEC_H

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__GNUC__) || defined(__clang__)
#define LC_INLINE static inline __attribute__((always_inline, unused))
#define lc_prefetch(p) __builtin_prefetch(p, 0, 2)
#else
#define LC_INLINE static __forceinline
#define lc_prefetch(p) ((void)(p))
#endif

#if defined(__i386__) || defined(_M_IX86)
#error "32-bit x86 is not supported: it rounds doubles twice, and aligns them to four bytes"
#endif

/* ext/compiling.py refuses such flags by name. This sees those that come by another way. */
#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__ || defined(__ASSOCIATIVE_MATH__) || \
    defined(__RECIPROCAL_MATH__) || defined(__NO_SIGNED_ZEROS__) || defined(_M_FP_FAST)
#error "largeclaims gives wrong prices under -ffast-math, /fp:fast or a part of them"
#endif
#if FLT_EVAL_METHOD == 2 || FLT_EVAL_METHOD < 0
#error "largeclaims gives wrong prices where doubles are rounded twice, as under -mfpmath=387"
#endif

#define LC_MOST_LANES 8 /* of any path */

#if LC_LANES == 1
typedef double lc_vec;
typedef uint64_t lc_bits;
#else
typedef double lc_vec __attribute__((vector_size(8 * LC_LANES)));
typedef uint64_t lc_bits __attribute__((vector_size(8 * LC_LANES)));
#if defined(__aarch64__)
#include <arm_neon.h>
#else
#include <immintrin.h>
#endif
#endif

LC_INLINE lc_vec lc_load(const double *p) { lc_vec v; memcpy(&v, p, sizeof v); return v; }
LC_INLINE void lc_store(double *p, lc_vec v) { memcpy(p, &v, sizeof v); }
LC_INLINE lc_bits lc_to_bits(lc_vec v) { lc_bits b; memcpy(&b, &v, sizeof b); return b; }
LC_INLINE lc_vec lc_from_bits(lc_bits b) { lc_vec v; memcpy(&v, &b, sizeof v); return v; }
LC_INLINE lc_vec lc_splat(double x) { lc_vec zero = {0}; return x - zero; }

/* Lane i is, or goes to, p[at[i]]. The gather instructions are slower than this. */
LC_INLINE lc_vec lc_gather(const double *p, const uint16_t *at) {
#if LC_LANES == 8
    return (lc_vec){p[at[0]], p[at[1]], p[at[2]], p[at[3]], p[at[4]], p[at[5]], p[at[6]], p[at[7]]};
#elif LC_LANES == 4
    return (lc_vec){p[at[0]], p[at[1]], p[at[2]], p[at[3]]};
#elif LC_LANES == 2
    return (lc_vec){p[at[0]], p[at[1]]};
#else
    return p[at[0]];
#endif
}

LC_INLINE void lc_scatter(double *p, const uint16_t *at, lc_vec v) {
    double lanes[LC_LANES];
    lc_store(lanes, v);
    for (int i = 0; i < LC_LANES; i++) p[at[i]] = lanes[i];
}

/* Masks combine with &, | and ~. Comparisons are false on NaN. */
#if LC_LANES == 8
typedef __mmask8 lc_mask;
#define LC_COMPARE(a, op, b, code) _mm512_cmp_pd_mask(a, b, code)
LC_INLINE int lc_any(lc_mask m) { return m != 0; }
LC_INLINE lc_vec lc_where(lc_mask m, lc_vec a, lc_vec b) { return _mm512_mask_blend_pd(m, b, a); }
#elif LC_LANES == 1
typedef int lc_mask;
#define LC_COMPARE(a, op, b, code) (-(a op b))
LC_INLINE int lc_any(lc_mask m) { return m != 0; }
LC_INLINE lc_vec lc_where(lc_mask m, lc_vec a, lc_vec b) { return m ? a : b; }
#else
typedef lc_bits lc_mask;
#define LC_COMPARE(a, op, b, code) ((lc_mask)(a op b))
#if LC_LANES == 4
LC_INLINE int lc_any(lc_mask m) { return _mm256_movemask_pd((lc_vec)m) != 0; }
LC_INLINE lc_vec lc_where(lc_mask m, lc_vec a, lc_vec b) { return _mm256_blendv_pd(b, a, (lc_vec)m); }
#else
LC_INLINE int lc_any(lc_mask m) { return (m[0] | m[1]) != 0; }
LC_INLINE lc_vec lc_where(lc_mask m, lc_vec a, lc_vec b) {
    return (lc_vec)((m & (lc_bits)a) | (~m & (lc_bits)b));
}
#endif
#endif

LC_INLINE lc_mask lc_lt(lc_vec a, lc_vec b) { return LC_COMPARE(a, <, b, _CMP_LT_OQ); }
LC_INLINE lc_mask lc_le(lc_vec a, lc_vec b) { return LC_COMPARE(a, <=, b, _CMP_LE_OQ); }
LC_INLINE lc_mask lc_eq(lc_vec a, lc_vec b) { return LC_COMPARE(a, ==, b, _CMP_EQ_OQ); }

/* lc_min and lc_max return b when either is NaN. */
#if LC_LANES == 8
#define LC_X86(name) _mm512_##name##_pd
#elif LC_LANES == 4
#define LC_X86(name) _mm256_##name##_pd
#elif LC_LANES == 2 && !defined(__aarch64__)
#define LC_X86(name) _mm_##name##_pd
#endif

#ifdef LC_X86
LC_INLINE lc_vec lc_min(lc_vec a, lc_vec b) { return LC_X86(min)(a, b); }
LC_INLINE lc_vec lc_max(lc_vec a, lc_vec b) { return LC_X86(max)(a, b); }
LC_INLINE lc_vec lc_sqrt(lc_vec a) { return LC_X86(sqrt)(a); }
#else
LC_INLINE lc_vec lc_min(lc_vec a, lc_vec b) { return lc_where(lc_lt(a, b), a, b); }
LC_INLINE lc_vec lc_max(lc_vec a, lc_vec b) { return lc_where(lc_lt(b, a), a, b); }
#if LC_LANES == 1
LC_INLINE lc_vec lc_sqrt(lc_vec a) { return sqrt(a); }
#else
LC_INLINE lc_vec lc_sqrt(lc_vec a) { return (lc_vec)vsqrtq_f64((float64x2_t)a); }
#endif
#endif

/* a b + c, fused where the instruction set has it. No formula relies on the fusing. */
LC_INLINE lc_vec lc_fma(lc_vec a, lc_vec b, lc_vec c) {
#if LC_LANES >= 4
    return LC_X86(fmadd)(a, b, c);
#elif LC_LANES == 2 && defined(__aarch64__)
    return (lc_vec)vfmaq_f64((float64x2_t)c, (float64x2_t)a, (float64x2_t)b);
#else
    return a * b + c;
#endif
}

/* p 2^k, for whole k from -1021 to 1025 and p near 1. `rounded` has k in its low bits. */
LC_INLINE lc_vec lc_scale(lc_vec p, lc_vec k, lc_vec rounded) {
#if LC_LANES == 8
    return _mm512_scalef_pd(p, k);
#else
    return (p + p) * lc_from_bits((lc_to_bits(rounded) + 1022) << 52);
#endif
}

#endif
