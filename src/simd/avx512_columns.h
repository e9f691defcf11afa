/* The operations of the filter's column kernel, which only AVX-512 has: it needs 32 registers, and
 * products that take a factor for all lanes from memory. Here a vb also holds a 32-bit integer for
 * each lane of a vf. Include simd/vector.h instead.
 *
 * The compiler keeps the operations `in_turn` in the order in which they are written, so sums that
 * are woven together stay so. */
#ifndef VP_SIMD_AVX512_COLUMNS_H
#define VP_SIMD_AVX512_COLUMNS_H

#include "simd/avx512.h"

#define VF_HAS_COLUMNS

/* factor a, sum + factor a, and sum - factor a */
VP_INLINE vf vf_mul_in_turn(const float *factor, vf a) {
    vf product;
    __asm__ volatile("vmulps %1%{1to16%}, %2, %0" : "=v"(product) : "m"(*factor), "v"(a));
    return product;
}

VP_INLINE vf vf_add_in_turn(vf sum, const float *factor, vf a) {
    __asm__ volatile("vfmadd231ps %1%{1to16%}, %2, %0" : "+v"(sum) : "m"(*factor), "v"(a));
    return sum;
}

VP_INLINE vf vf_sub_in_turn(vf sum, const float *factor, vf a) {
    __asm__ volatile("vfnmadd231ps %1%{1to16%}, %2, %0" : "+v"(sum) : "m"(*factor), "v"(a));
    return sum;
}

/* bits | (mask & a) */
VP_INLINE vb vb_add_bits_in_turn(vb bits, const int32_t *mask, vb a) {
    __asm__ volatile("vpternlogd $0xf8, %1%{1to16%}, %2, %0" : "+v"(bits) : "m"(*mask), "v"(a));
    return bits;
}

/* (mask & a) | (~mask & b) */
VP_INLINE vb vb_mix_bits_in_turn(const int32_t *mask, vb a, vb b) {
    __asm__ volatile("vpternlogd $0xe4, %1%{1to16%}, %2, %0" : "+v"(a) : "m"(*mask), "v"(b));
    return a;
}

// clang-format off
VP_INLINE vb vf_as_bytes(vf a) { return _mm512_castps_si512(a); }
VP_INLINE vb vb_splat_lanes(int32_t value) { return _mm512_set1_epi32(value); }
/* The lanes that have one of these bits. */
VP_INLINE vf_mask vb_lanes_with(vb a, vb bits) { return _mm512_test_epi32_mask(a, bits); }
/* Eight floats, in both halves. */
VP_INLINE vf vf_load_eight(const float *from) { return _mm512_broadcast_f32x8(_mm256_loadu_ps(from)); }
/* Exchanges each even lane with the next. */
VP_INLINE vf vf_swap_parts(vf a) { return _mm512_permute_ps(a, _MM_SHUFFLE(2, 3, 0, 1)); }
/* max(|a|, |b|), which overlooks NaN. */
VP_INLINE vf vf_rough_peak(vf a, vf b) { return _mm512_range_ps(a, b, 0x0b); }
// clang-format on

/* The inverse of vf_zip. */
VP_INLINE void vf_unzip(vf first, vf second, vf parts[2]) {
    const vb even = _mm512_setr_epi32(0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30);
    parts[0] = _mm512_permutex2var_ps(first, even, second);
    parts[1] = _mm512_permutex2var_ps(first, _mm512_add_epi32(even, vb_splat_lanes(1)), second);
}

/* The first `count` 16-bit numbers, and zeros in the other lanes. */
VP_INLINE vb vb_widen_first(const uint16_t *from, size_t count) {
    return _mm512_cvtepu16_epi32(_mm256_maskz_loadu_epi16(vf_first_lanes(count), from));
}

/* The entries that the lowest five bits of each lane name. */
VP_INLINE vf vf_look_up(const float table[32], vb index) {
    return _mm512_permutex2var_ps(vf_load(table), index, vf_load(table + VF_LANES));
}

/* In each lane, the low 16 bits of a and then those of b. */
VP_INLINE vf vf_zip_low_halves(vf a, vf b) {
    const vb upwards = _mm512_setr4_epi32(0x01000000, 0x05040000, 0x09080000, 0x0d0c0000);
    return _mm512_castsi512_ps(
        _mm512_mask_shuffle_epi8(vf_as_bytes(a), 0xcccccccccccccccc, vf_as_bytes(b), upwards));
}

#endif
