/* The vector of VF_LANES floats that kernels are written over. portable.h defines what each
 * operation means; the other headers do the same with intrinsics. */
#ifndef VP_SIMD_VECTOR_H
#define VP_SIMD_VECTOR_H

#include "simd/variants.h"

#include <string.h>

/* Kernels keep arrays of vectors in registers, which needs every helper inlined and every loop
 * over such an array unrolled. */
#define VP_INLINE static inline __attribute__((always_inline))
#define VP_UNROLLED(index, first, end)                                                             \
    _Pragma("GCC unroll 16") for (size_t index = (first); (index) < (end); (index)++)

#if defined(VP_VARIANT_AVX512)
#include "simd/avx512.h"
#elif defined(VP_VARIANT_AVX2)
#include "simd/avx2.h"
#elif defined(VP_VARIANT_NEON)
#include "simd/neon.h"
#else
#include "simd/portable.h"
#endif

#ifndef VF_HAS_MASKED_MEMORY
/* The first `count` lanes from memory, and zeros in the rest. */
VP_INLINE vf vf_load_first(const float *from, size_t count) {
    float lanes[VF_LANES] = {0};
    memcpy(lanes, from, count * sizeof(float));
    return vf_load(lanes);
}

VP_INLINE void vf_store_first(float *to, vf value, size_t count) {
    float lanes[VF_LANES];
    vf_store(lanes, value);
    memcpy(to, lanes, count * sizeof(float));
}
#endif

/* Fetches a cache line that will be needed soon, but not next. */
VP_INLINE void vf_prefetch(const float *address) {
    __builtin_prefetch(address, 0, 2);
}

#endif
