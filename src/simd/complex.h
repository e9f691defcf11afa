/* One complex number in each lane, with the parts in separate vectors. */
#ifndef VP_SIMD_COMPLEX_H
#define VP_SIMD_COMPLEX_H

#include "simd/vector.h"

typedef struct vc {
    vf re, im;
} vc;

VP_INLINE vc vc_real(vf re) {
    return (vc){re, vf_splat(0)};
}

VP_INLINE vc vc_zero(void) {
    return vc_real(vf_splat(0));
}

VP_INLINE vc vc_conjugate(vc a) {
    return (vc){a.re, vf_sub(vf_splat(0), a.im)};
}

VP_INLINE vc vc_scale(vc a, vf factor) {
    return (vc){vf_mul(a.re, factor), vf_mul(a.im, factor)};
}

VP_INLINE vc vc_mul(vc a, vc b) {
    return (vc){vf_sub_product(vf_mul(a.re, b.re), a.im, b.im),
                vf_add_product(vf_mul(a.re, b.im), a.im, b.re)};
}

VP_INLINE vc vc_select(vf_mask mask, vc a, vc b) {
    return (vc){vf_select(mask, a.re, b.re), vf_select(mask, a.im, b.im)};
}

/* sum - a b */
VP_INLINE vc vc_sub_product(vc sum, vc a, vc b) {
    return (vc){vf_add_product(vf_sub_product(sum.re, a.re, b.re), a.im, b.im),
                vf_sub_product(vf_sub_product(sum.im, a.re, b.im), a.im, b.re)};
}

/* The sum of a[i] conj(b[i]). Four separate sums keep the multipliers busy. */
VP_INLINE vc vc_dot(size_t count, const vc *a, const vc *b) {
    vc direct = vc_zero(), crossed = vc_zero();
    for (size_t i = 0; i < count; i++) {
        direct.re = vf_add_product(direct.re, a[i].re, b[i].re);
        direct.im = vf_add_product(direct.im, a[i].im, b[i].re);
        crossed.re = vf_add_product(crossed.re, a[i].im, b[i].im);
        crossed.im = vf_add_product(crossed.im, a[i].re, b[i].im);
    }
    return (vc){vf_add(direct.re, crossed.re), vf_sub(direct.im, crossed.im)};
}

VP_INLINE vf vc_squared_norm(size_t count, const vc *a) {
    vc sum = vc_zero();
    for (size_t i = 0; i < count; i++) {
        sum.re = vf_add_product(sum.re, a[i].re, a[i].re);
        sum.im = vf_add_product(sum.im, a[i].im, a[i].im);
    }
    return vf_add(sum.re, sum.im);
}

/* a -= weight <a, b> b: a projection if weight = 1 / |b|^2, and a reflection if it is twice that.
 */
VP_INLINE void vc_deflate(size_t count, vc *a, const vc *b, vf weight) {
    const vc share = vc_scale(vc_dot(count, a, b), weight);
    for (size_t i = 0; i < count; i++)
        a[i] = vc_sub_product(a[i], share, b[i]);
}

#endif
