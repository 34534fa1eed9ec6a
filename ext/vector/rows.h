/* Tables whose row differs from lane to lane. `row` holds whole numbers within the table. */
#ifndef LC_ROWS_H
#define LC_ROWS_H

#include "vector/vec.h"

#define LC_ROW_TERMS 8 /* of each of the four polynomials in a row */

LC_INLINE void lc_row_numbers(lc_vec row, int32_t *numbers) {
#if LC_LANES == 8
    _mm256_storeu_si256((__m256i *)numbers, _mm512_cvttpd_epi32(row));
#elif LC_LANES == 4
    _mm_storeu_si128((__m128i *)numbers, _mm256_cvttpd_epi32(row));
#else
    double lanes[LC_LANES];
    lc_store(lanes, row);
    for (int i = 0; i < LC_LANES; i++) numbers[i] = (int32_t)lanes[i];
#endif
}

LC_INLINE lc_vec lc_row_entry(const double *table, lc_vec row) {
    int32_t numbers[LC_LANES];
    uint16_t at[LC_LANES];
    lc_row_numbers(row, numbers);
    for (int i = 0; i < LC_LANES; i++) at[i] = (uint16_t)numbers[i];
    return lc_gather(table, at);
}

/* out[j] is the sum over k of table[row][k][j] x^k. A lane's four polynomials are summed side by
 * side and then transposed, which takes a fifth of the work of gathering their coefficients. */
LC_INLINE void lc_row_polynomials(const double *table, lc_vec row, lc_vec x, lc_vec *out) {
    int32_t numbers[LC_LANES];
    double at[LC_LANES];
    lc_row_numbers(row, numbers);
    lc_store(at, x);
#if LC_LANES >= 4
    __m256d sums[LC_LANES], columns[LC_LANES];
    for (int i = 0; i < LC_LANES; i++) {
        const double *c = table + 4 * LC_ROW_TERMS * (uint32_t)numbers[i];
        sums[i] = _mm256_loadu_pd(c + 4 * (LC_ROW_TERMS - 1));
        for (int k = LC_ROW_TERMS - 2; k >= 0; k--)
            sums[i] = _mm256_fmadd_pd(sums[i], _mm256_set1_pd(at[i]), _mm256_loadu_pd(c + 4 * k));
    }
    for (int i = 0; i < LC_LANES; i += 4) {
        __m256d *s = sums + i;
        __m256d even0 = _mm256_unpacklo_pd(s[0], s[1]), odd0 = _mm256_unpackhi_pd(s[0], s[1]);
        __m256d even1 = _mm256_unpacklo_pd(s[2], s[3]), odd1 = _mm256_unpackhi_pd(s[2], s[3]);
        columns[i] = _mm256_permute2f128_pd(even0, even1, 0x20);
        columns[i + 1] = _mm256_permute2f128_pd(odd0, odd1, 0x20);
        columns[i + 2] = _mm256_permute2f128_pd(even0, even1, 0x31);
        columns[i + 3] = _mm256_permute2f128_pd(odd0, odd1, 0x31);
    }
    for (int j = 0; j < 4; j++) {
#if LC_LANES == 8
        out[j] = _mm512_insertf64x4(_mm512_castpd256_pd512(columns[j]), columns[4 + j], 1);
#else
        out[j] = columns[j];
#endif
    }
#else
    for (int j = 0; j < 4; j++) {
        out[j] = lc_splat(0.0);
        for (int k = LC_ROW_TERMS - 1; k >= 0; k--) {
            for (int i = 0; i < LC_LANES; i++)
                at[i] = table[4 * (LC_ROW_TERMS * numbers[i] + k) + j];
            out[j] = lc_fma(out[j], x, lc_load(at));
        }
    }
#endif
}

#endif
