/* The vector operations for AVX2 with FMA. Include simd/vector.h instead. */
#ifndef VP_SIMD_AVX2_H
#define VP_SIMD_AVX2_H

#include <immintrin.h>

#define VP_VARIANT avx2
#define VF_LANES ((size_t)8)
#define VF_HAS_MASKED_MEMORY

typedef __m256 vf;
typedef __m256 vf_mask;

// clang-format off
VP_INLINE vf vf_splat(float value) { return _mm256_set1_ps(value); }
VP_INLINE vf vf_load(const float *from) { return _mm256_loadu_ps(from); }
VP_INLINE void vf_store(float *to, vf a) { _mm256_storeu_ps(to, a); }
VP_INLINE vf vf_add(vf a, vf b) { return _mm256_add_ps(a, b); }
VP_INLINE vf vf_sub(vf a, vf b) { return _mm256_sub_ps(a, b); }
VP_INLINE vf vf_mul(vf a, vf b) { return _mm256_mul_ps(a, b); }
VP_INLINE vf vf_div(vf a, vf b) { return _mm256_div_ps(a, b); }
VP_INLINE vf vf_sqrt(vf a) { return _mm256_sqrt_ps(a); }
VP_INLINE vf vf_add_product(vf sum, vf a, vf b) { return _mm256_fmadd_ps(a, b, sum); }
VP_INLINE vf vf_sub_product(vf sum, vf a, vf b) { return _mm256_fnmadd_ps(a, b, sum); }
VP_INLINE vf vf_wrap(vf a) { return vf_sub(a, _mm256_round_ps(a, _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC)); }
VP_INLINE vf vf_binade(vf a) { return _mm256_and_ps(a, _mm256_castsi256_ps(_mm256_set1_epi32(0x7f800000))); }
VP_INLINE vf_mask vf_less(vf a, vf b) { return _mm256_cmp_ps(a, b, _CMP_LT_OQ); }
VP_INLINE bool vf_all(vf_mask mask) { return _mm256_movemask_ps(mask) == 0xff; }
VP_INLINE vf vf_select(vf_mask mask, vf a, vf b) { return _mm256_blendv_ps(b, a, mask); }

VP_INLINE __m256i vf_first_lanes(size_t count) { return _mm256_cmpgt_epi32(_mm256_set1_epi32((int)count), _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7)); }
VP_INLINE vf vf_load_first(const float *from, size_t count) { return _mm256_maskload_ps(from, vf_first_lanes(count)); }
VP_INLINE void vf_store_first(float *to, vf a, size_t count) { _mm256_maskstore_ps(to, vf_first_lanes(count), a); }
// clang-format on

VP_INLINE vf vf_times_i(vf a) {
    return _mm256_addsub_ps(_mm256_setzero_ps(), _mm256_permute_ps(a, _MM_SHUFFLE(2, 3, 0, 1)));
}

VP_INLINE vf vf_peak(vf peak, vf a) {
    const vf magnitude = _mm256_andnot_ps(vf_splat(-0.0F), a);
    return _mm256_castsi256_ps(
        _mm256_max_epi32(_mm256_castps_si256(peak), _mm256_castps_si256(magnitude)));
}

VP_INLINE void vf_zip(vf a, vf b, vf zipped[2]) {
    const vf low = _mm256_unpacklo_ps(a, b), high = _mm256_unpackhi_ps(a, b);
    zipped[0] = _mm256_permute2f128_ps(low, high, 0x20);
    zipped[1] = _mm256_permute2f128_ps(low, high, 0x31);
}

VP_INLINE vf vf_splat_pair(const float pair[2]) {
    double both;
    memcpy(&both, pair, sizeof both);
    return _mm256_castpd_ps(_mm256_set1_pd(both));
}

VP_INLINE void vf_store_pairs(float *to, size_t pitch, vf a) {
    const __m128 halves[2] = {_mm256_castps256_ps128(a), _mm256_extractf128_ps(a, 1)};
    VP_UNROLLED (i, 0, 2) {
        _mm_storel_pi((__m64 *)(to + 2 * i * pitch), halves[i]);
        _mm_storeh_pi((__m64 *)(to + (2 * i + 1) * pitch), halves[i]);
    }
}

VP_INLINE void vf_store_two_pairs(float *to, size_t pitch, vf a, vf b) {
    const vf even = _mm256_shuffle_ps(a, b, 0x44), odd = _mm256_shuffle_ps(a, b, 0xee);
    _mm_storeu_ps(to, _mm256_castps256_ps128(even));
    _mm_storeu_ps(to + pitch, _mm256_castps256_ps128(odd));
    _mm_storeu_ps(to + 2 * pitch, _mm256_extractf128_ps(even, 1));
    _mm_storeu_ps(to + 3 * pitch, _mm256_extractf128_ps(odd, 1));
}

/* Transposes the four 4 x 4 quarters, then exchanges the two off the diagonal. */
VP_INLINE void vf_transpose(vf row[VF_LANES]) {
    VP_UNROLLED (round, 0, 2) {
        vf next[VF_LANES];
        VP_UNROLLED (i, 0, 4) {
            const size_t first = i / 2 * 4 + i % 2;
            next[2 * i] = _mm256_unpacklo_ps(row[first], row[first + 2]);
            next[2 * i + 1] = _mm256_unpackhi_ps(row[first], row[first + 2]);
        }
        VP_UNROLLED (i, 0, VF_LANES)
            row[i] = next[i];
    }
    VP_UNROLLED (i, 0, 4) {
        const vf upper = row[i], lower = row[i + 4];
        row[i] = _mm256_permute2f128_ps(upper, lower, 0x20);
        row[i + 4] = _mm256_permute2f128_ps(upper, lower, 0x31);
    }
}

typedef __m256i vf_shuffle;

// clang-format off
VP_INLINE vf vf_min(vf a, vf b) { return _mm256_min_ps(a, b); }
VP_INLINE vf vf_max(vf a, vf b) { return _mm256_max_ps(a, b); }
VP_INLINE vf vf_abs(vf a) { return _mm256_andnot_ps(vf_splat(-0.0F), a); }
VP_INLINE vf vf_sign(vf a) { return _mm256_or_ps(_mm256_and_ps(a, vf_splat(-0.0F)), vf_splat(1)); }
VP_INLINE vf vf_with_sign(vf magnitude, vf sign) { return _mm256_or_ps(_mm256_and_ps(sign, vf_splat(-0.0F)), magnitude); }
VP_INLINE vf vf_ldexp(vf a, vf n) { return _mm256_castsi256_ps(_mm256_add_epi32(_mm256_castps_si256(a), _mm256_slli_epi32(_mm256_cvttps_epi32(n), 23))); }
VP_INLINE vf vf_octaves(vf a, vf b) { return _mm256_cvtepi32_ps(_mm256_srai_epi32(_mm256_add_epi32(_mm256_sub_epi32(_mm256_castps_si256(a), _mm256_castps_si256(b)), _mm256_set1_epi32(0x400000)), 23)); }
VP_INLINE vf vf_tag(vf a, int tag) { return _mm256_castsi256_ps(_mm256_or_si256(_mm256_and_si256(_mm256_castps_si256(a), _mm256_set1_epi32(~63)), _mm256_set1_epi32(tag))); }
VP_INLINE vf vf_tag_of(vf a, int bits) { return _mm256_cvtepi32_ps(_mm256_and_si256(_mm256_castps_si256(a), _mm256_set1_epi32(bits))); }
VP_INLINE unsigned vf_bits(vf_mask mask) { return (unsigned)_mm256_movemask_ps(mask); }
VP_INLINE vf_shuffle vf_indices(vf a) { return _mm256_cvttps_epi32(a); }
VP_INLINE vf_shuffle vf_packing(unsigned bits) { return _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((long long)(vp_set_bits(bits & 15) | (uint64_t)(vp_set_bits(bits >> 4) + 0x04040404U) << 8 * __builtin_popcount(bits & 15)))); }
VP_INLINE vf vf_pick(vf a, vf_shuffle lanes) { return _mm256_permutevar8x32_ps(a, lanes); }
// clang-format on

#define VB_LANES ((size_t)32)

typedef __m256i vb;

// clang-format off
VP_INLINE vb vb_splat(int8_t value) { return _mm256_set1_epi8(value); }
VP_INLINE vb vb_load(const int8_t *from) { return _mm256_loadu_si256((const vb *)from); }
VP_INLINE void vb_store(int8_t *to, vb a) { _mm256_storeu_si256((vb *)to, a); }
VP_INLINE vb vb_add(vb a, vb b) { return _mm256_add_epi8(a, b); }
VP_INLINE vb vb_sub(vb a, vb b) { return _mm256_sub_epi8(a, b); }
VP_INLINE vb vb_xor(vb a, vb b) { return _mm256_xor_si256(a, b); }
VP_INLINE vb vb_add_clipped(vb a, vb b) { return _mm256_adds_epi8(a, b); }
VP_INLINE vb vb_sub_clipped(vb a, vb b) { return _mm256_subs_epi8(a, b); }
VP_INLINE vb vb_abs(vb a) { return _mm256_abs_epi8(a); }
VP_INLINE vb vb_min(vb a, vb b) { return _mm256_min_epu8(a, b); }
VP_INLINE vb vb_max(vb a, vb b) { return _mm256_max_epu8(a, b); }
VP_INLINE vb vb_sub_floored(vb a, vb b) { return _mm256_subs_epu8(a, b); }
VP_INLINE vb vb_half(vb a) { return _mm256_avg_epu8(a, vb_splat(0)); }
VP_INLINE vb vb_table(const uint8_t entries[16]) { return _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)entries)); }
VP_INLINE vb vb_look_up(vb table, vb index) { return _mm256_shuffle_epi8(table, index); }
VP_INLINE vb vb_if_equal(vb a, vb b, vb then, vb otherwise) { return _mm256_blendv_epi8(otherwise, then, _mm256_cmpeq_epi8(a, b)); }
VP_INLINE vb vb_with_sign(vb magnitude, vb sign) { return _mm256_sign_epi8(magnitude, _mm256_or_si256(sign, vb_splat(1))); }
// clang-format on

// clang-format off
VP_INLINE vb vb_and(vb a, vb b) { return _mm256_and_si256(a, b); }
VP_INLINE vb vb_or(vb a, vb b) { return _mm256_or_si256(a, b); }
VP_INLINE vb vb_shift_pairs(vb a, int left) { return left < 0 ? _mm256_srli_epi16(a, -left) : _mm256_slli_epi16(a, left); }
// clang-format on

/* The lanes hold the numbers 0 1 4 5 2 3 6 7, so that no shuffle crosses the middle. */
VP_INLINE void vf_split(vf first, vf second, vf parts[2]) {
    parts[0] = _mm256_shuffle_ps(first, second, _MM_SHUFFLE(2, 0, 2, 0));
    parts[1] = _mm256_shuffle_ps(first, second, _MM_SHUFFLE(3, 1, 3, 1));
}

VP_INLINE void vf_join(vf re, vf im, vf joined[2]) {
    joined[0] = _mm256_unpacklo_ps(re, im);
    joined[1] = _mm256_unpackhi_ps(re, im);
}

#define VF_BYTE_UNIT 0x1p-32F

/* Each lane takes the pair of its number. */
VP_INLINE void vf_pick_bytes(const uint16_t *pairs, vb numbers, vf parts[2]) {
    const vb both = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)pairs));
    VP_UNROLLED (part, 0, 2) {
        /* Byte 3 of each lane is picked, and the three below it are cleared. */
        const vb pick = _mm256_add_epi32(_mm256_slli_epi32(numbers, 25),
                                         _mm256_set1_epi32(part ? 0x00808080 : 0x01808080));
        parts[part] = _mm256_cvtepi32_ps(_mm256_shuffle_epi8(both, pick));
    }
}

/* From bytes straight to IQ the lanes stay in order, which spares the shuffle across the middle. */
VP_INLINE void vf_split_bytes_for_iq(const uint16_t *pairs, vf parts[2]) {
    vf_pick_bytes(pairs, _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7), parts);
}

VP_INLINE vb vf_join_for_iq(vf re, vf im) {
    static const uint8_t zip[16] = {0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15};
    const vb packed = _mm256_packs_epi32(_mm256_cvtps_epi32(re), _mm256_cvtps_epi32(im));
    return vb_look_up(packed, vb_table(zip));
}

VP_INLINE void vf_split_bytes(const uint16_t *pairs, vf parts[2]) {
    vf_pick_bytes(pairs, _mm256_setr_epi32(0, 1, 4, 5, 2, 3, 6, 7), parts);
}

VP_INLINE vb vf_join_int16(vf re, vf im) {
    return _mm256_permute4x64_epi64(vf_join_for_iq(re, im), _MM_SHUFFLE(3, 1, 2, 0));
}

#define VB_HAS_PAIR_TEST

VP_INLINE bool vb_any_pair_has(vb pairs, uint16_t bits) {
    return !_mm256_testz_si256(pairs, _mm256_set1_epi16((short)bits));
}

#endif
