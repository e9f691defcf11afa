/* The operations of simd/tiles.h for AVX2, where a tile leaves only one register free. Include
 * simd/vector.h instead. */
#ifndef VP_SIMD_AVX2_TILES_H
#define VP_SIMD_AVX2_TILES_H

#include "simd/avx2.h"

#define VF_HAS_TURNS

VP_INLINE vf vf_load_in_turn(const vf *from) {
    vf a;
    __asm__ volatile("vmovaps %1, %0" : "=x"(a) : "m"(*from));
    return a;
}

VP_INLINE vf vf_splat_in_turn(const float *from) {
    vf a;
    __asm__ volatile("vbroadcastss %1, %0" : "=x"(a) : "m"(*from));
    return a;
}

VP_INLINE void vf_store_in_turn(vf *to, vf a) {
    __asm__ volatile("vmovaps %1, %0" : "=m"(*to) : "x"(a));
}

VP_INLINE void vf_store_past_cache(vf *to, vf a) {
    __asm__ volatile("vmovntps %1, %0" : "=m"(*to) : "x"(a));
}

VP_INLINE void vp_finish_stores(void) {
    _mm_sfence();
}

VP_INLINE vf vf_add_product_in_turn(vf sum, vf a, vf b) {
    __asm__ volatile("vfmadd231ps %2, %1, %0" : "+x"(sum) : "x"(a), "x"(b));
    return sum;
}

VP_INLINE vf vf_sub_product_in_turn(vf sum, vf a, vf b) {
    __asm__ volatile("vfnmadd231ps %2, %1, %0" : "+x"(sum) : "x"(a), "x"(b));
    return sum;
}

VP_INLINE void *vp_opaque_in_turn(const void *address) {
    void *same;
    __asm__ volatile("" : "=r"(same) : "0"(address));
    return same;
}

// clang-format off
/* As in simd/avx512_columns.h. */
VP_INLINE vf vf_load_eight(const float *from) { return vf_load(from); }
VP_INLINE vf vf_swap_parts(vf a) { return _mm256_permute_ps(a, _MM_SHUFFLE(2, 3, 0, 1)); }
// clang-format on

/* A note holds the bits doubled, which drops the sign without a register for a mask. */
VP_INLINE vf vf_note_peak(vf note, vf a, vf b) {
    const vb first = _mm256_castps_si256(a), second = _mm256_castps_si256(b),
             larger =
                 _mm256_max_epu32(_mm256_add_epi32(first, first), _mm256_add_epi32(second, second));
    return _mm256_castsi256_ps(_mm256_max_epu32(_mm256_castps_si256(note), larger));
}

VP_INLINE vf vf_noted_peak(vf note) {
    return _mm256_castsi256_ps(_mm256_srli_epi32(_mm256_castps_si256(note), 1));
}

#endif
