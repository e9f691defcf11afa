/* The vectors that kernels are written over: vf of floats, and vb of bytes. portable.h
 * defines what each operation means; the other headers do the same with intrinsics. */
#ifndef VP_SIMD_VECTOR_H
#define VP_SIMD_VECTOR_H

#include "simd/variants.h"

#include <string.h>

/* Kernels keep arrays of vectors in registers, which needs every helper inlined and every loop
 * over such an array unrolled. Under a sanitizer each copy gets its own checks, which takes minutes
 * to compile. */
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define VP_IS_SANITIZED
#define VP_INLINE static inline
#else
#define VP_INLINE static inline __attribute__((always_inline))
#endif
/* A hot loop in a function of its own does not share its registers with the rare ones. */
#define VP_NOT_INLINE static __attribute__((noinline))
#define VP_EACH_INDEX(index, first, end) for (size_t index = (first); (index) < (end); (index)++)

/* The portable variant has no such registers, and unrolled it takes minutes to compile. */
#if defined(VP_VARIANT_PORTABLE)
#define VP_HAS_REGISTERS 0
#else
#define VP_HAS_REGISTERS 1
#endif
#if defined(VP_VARIANT_PORTABLE) || defined(VP_IS_SANITIZED)
#define VP_UNROLLED VP_EACH_INDEX
#define VP_NOT_UNROLLED VP_EACH_INDEX
#elif defined(__clang__)
/* Given a count, Clang unrolls a helper by it before it knows the helper's arguments, and the
 * arrays stay in memory. A loop whose length is no constant after all needs no warning. */
#pragma clang diagnostic ignored "-Wpass-failed"
#define VP_NOT_UNROLLED(index, first, end) _Pragma("nounroll") VP_EACH_INDEX(index, first, end)
#define VP_UNROLLED(index, first, end)                                                             \
    _Pragma("clang loop unroll(full)") VP_EACH_INDEX(index, first, end)
#else
#define VP_NOT_UNROLLED(index, first, end) _Pragma("GCC unroll 1") VP_EACH_INDEX(index, first, end)
#define VP_UNROLLED(index, first, end) _Pragma("GCC unroll 32") VP_EACH_INDEX(index, first, end)
#endif

/* The places of the set bits among four, one in each byte. */
VP_INLINE uint32_t vp_set_bits(unsigned nibble) {
    static const uint32_t places[16] = {0,      0,        0x01,     0x0100,    0x02,   0x0200,
                                        0x0201, 0x020100, 0x03,     0x0300,    0x0301, 0x030100,
                                        0x0302, 0x030200, 0x030201, 0x03020100};
    return places[nibble];
}

#if defined(VP_VARIANT_AVX512)
#include "simd/avx512.h"
#include "simd/avx512_columns.h"
#elif defined(VP_VARIANT_AVX2)
#include "simd/avx2.h"
#include "simd/avx2_tiles.h"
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

/* The same value, which the compiler must now hold in a register instead of loading it again. */
VP_INLINE vf vf_held(vf a) {
#if defined(VP_VARIANT_AVX2) || defined(VP_VARIANT_AVX512)
    __asm__("" : "+v"(a));
#endif
    return a;
}

/* The same value, which must have been computed by now. */
VP_INLINE vf vf_in_turn(vf a) {
#if defined(VP_VARIANT_AVX2) || defined(VP_VARIANT_AVX512)
    __asm__ volatile("" : : "v"(a));
#endif
    return a;
}

/* The same address, whose origin the compiler forgets. It then reaches what follows by constant
 * displacements, and does not keep an address for each vector on the stack. */
VP_INLINE void *vp_opaque(const void *address) {
    void *same;
    __asm__("" : "=r"(same) : "0"(address));
    return same;
}

#ifndef VF_HAS_TURNS
#include "simd/tiles.h"
#endif

#ifndef VB_HAS_PAIR_TEST
/* Whether any pair of bytes, as a 16-bit number, has one of these bits. */
VP_INLINE bool vb_any_pair_has(vb pairs, uint16_t bits) {
    uint64_t words[VB_LANES / 8], any = 0;
    vb_store((int8_t *)words, pairs);
    VP_UNROLLED (i, 0, VB_LANES / 8)
        any |= words[i];
    return any & bits * UINT64_C(0x0001000100010001);
}
#endif

enum { VP_CACHE_LINE = 64 };

/* Fetches memory that will be needed soon, but not next. */
VP_INLINE void vp_prefetch(const void *from, size_t bytes) {
    for (size_t at = 0; at < bytes; at += VP_CACHE_LINE)
        __builtin_prefetch((const char *)from + at, 0, 2);
}

/* The same into the first-level cache, for what is needed next. */
VP_INLINE void vp_prefetch_next(const void *from, size_t bytes) {
    for (size_t at = 0; at < bytes; at += VP_CACHE_LINE)
        __builtin_prefetch((const char *)from + at, 0, 3);
}

#endif
