/* The vector operations for 64-bit Arm. Include simd/vector.h instead. */
#ifndef VP_SIMD_NEON_H
#define VP_SIMD_NEON_H

#include <arm_neon.h>

#define VP_VARIANT neon
#define VF_LANES ((size_t)4)

typedef float32x4_t vf;
typedef uint32x4_t vf_mask;

// clang-format off
VP_INLINE vf vf_splat(float value) { return vdupq_n_f32(value); }
VP_INLINE vf vf_load(const float *from) { return vld1q_f32(from); }
VP_INLINE void vf_store(float *to, vf a) { vst1q_f32(to, a); }
VP_INLINE vf vf_add(vf a, vf b) { return vaddq_f32(a, b); }
VP_INLINE vf vf_sub(vf a, vf b) { return vsubq_f32(a, b); }
VP_INLINE vf vf_mul(vf a, vf b) { return vmulq_f32(a, b); }
VP_INLINE vf vf_div(vf a, vf b) { return vdivq_f32(a, b); }
VP_INLINE vf vf_sqrt(vf a) { return vsqrtq_f32(a); }
VP_INLINE vf vf_add_product(vf sum, vf a, vf b) { return vfmaq_f32(sum, a, b); }
VP_INLINE vf vf_sub_product(vf sum, vf a, vf b) { return vfmsq_f32(sum, a, b); }
VP_INLINE vf vf_wrap(vf a) { return vsubq_f32(a, vrndnq_f32(a)); }
VP_INLINE vf vf_times_i(vf a) { return vtrn1q_f32(vnegq_f32(vrev64q_f32(a)), a); }
VP_INLINE vf vf_binade(vf a) { return vreinterpretq_f32_u32(vandq_u32(vreinterpretq_u32_f32(a), vdupq_n_u32(0x7f800000))); }
VP_INLINE vf_mask vf_less(vf a, vf b) { return vcltq_f32(a, b); }
VP_INLINE bool vf_all(vf_mask mask) { return vminvq_u32(mask) != 0; }
VP_INLINE vf vf_select(vf_mask mask, vf a, vf b) { return vbslq_f32(mask, a, b); }

/* This instruction hands NaN on. */
VP_INLINE vf vf_peak(vf peak, vf a) { return vmaxq_f32(peak, vabsq_f32(a)); }
// clang-format on

VP_INLINE void vf_transpose(vf row[VF_LANES]) {
    const float32x4x2_t even = vzipq_f32(row[0], row[2]), odd = vzipq_f32(row[1], row[3]);
    row[0] = vzip1q_f32(even.val[0], odd.val[0]);
    row[1] = vzip2q_f32(even.val[0], odd.val[0]);
    row[2] = vzip1q_f32(even.val[1], odd.val[1]);
    row[3] = vzip2q_f32(even.val[1], odd.val[1]);
}

#endif
