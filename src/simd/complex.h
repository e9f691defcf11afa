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

VP_INLINE vc vc_held(vc a) {
    return (vc){vf_held(a.re), vf_held(a.im)};
}

VP_INLINE vc vc_in_turn(vc a) {
    return (vc){vf_in_turn(a.re), vf_in_turn(a.im)};
}

VP_INLINE vc vc_conjugate(vc a) {
    return (vc){a.re, vf_sub(vf_splat(0), a.im)};
}

VP_INLINE vc vc_add(vc a, vc b) {
    return (vc){vf_add(a.re, b.re), vf_add(a.im, b.im)};
}

VP_INLINE vc vc_scale(vc a, vf factor) {
    return (vc){vf_mul(a.re, factor), vf_mul(a.im, factor)};
}

VP_INLINE vc vc_select(vf_mask mask, vc a, vc b) {
    return (vc){vf_select(mask, a.re, b.re), vf_select(mask, a.im, b.im)};
}

/* sum + a b and sum - a b */
VP_INLINE vc vc_add_product(vc sum, vc a, vc b) {
    return (vc){vf_sub_product(vf_add_product(sum.re, a.re, b.re), a.im, b.im),
                vf_add_product(vf_add_product(sum.im, a.re, b.im), a.im, b.re)};
}

VP_INLINE vc vc_sub_product(vc sum, vc a, vc b) {
    return (vc){vf_add_product(vf_sub_product(sum.re, a.re, b.re), a.im, b.im),
                vf_sub_product(vf_sub_product(sum.im, a.re, b.im), a.im, b.re)};
}

/* sum + a conj(b) and sum - a conj(b) */
VP_INLINE vc vc_add_conjugate_product(vc sum, vc a, vc b) {
    return (vc){vf_add_product(vf_add_product(sum.re, a.re, b.re), a.im, b.im),
                vf_sub_product(vf_add_product(sum.im, a.im, b.re), a.re, b.im)};
}

VP_INLINE vc vc_sub_conjugate_product(vc sum, vc a, vc b) {
    return (vc){vf_sub_product(vf_sub_product(sum.re, a.re, b.re), a.im, b.im),
                vf_add_product(vf_sub_product(sum.im, a.im, b.re), a.re, b.im)};
}

/* sum[i] += factor term[i], and the same with -=. */
VP_INLINE void vc_add_scaled(size_t count, vc *sum, vc factor, const vc *term) {
    for (size_t i = 0; i < count; i++)
        sum[i] = vc_add_product(sum[i], factor, term[i]);
}

VP_INLINE void vc_sub_scaled(size_t count, vc *sum, vc factor, const vc *term) {
    for (size_t i = 0; i < count; i++)
        sum[i] = vc_sub_product(sum[i], factor, term[i]);
}

/* A sum of products a conj(b). Its four real sums are kept apart, so that none waits for another.
 */
typedef struct vc_sum {
    vc direct, crossed;
} vc_sum;

VP_INLINE vc_sum vc_sum_add(vc_sum sum, vc a, vc b) {
    return (vc_sum){
        {vf_add_product(sum.direct.re, a.re, b.re), vf_add_product(sum.direct.im, a.im, b.re)},
        {vf_add_product(sum.crossed.re, a.im, b.im), vf_add_product(sum.crossed.im, a.re, b.im)}};
}

VP_INLINE vc vc_sum_total(vc_sum sum) {
    return (vc){vf_add(sum.direct.re, sum.crossed.re), vf_sub(sum.direct.im, sum.crossed.im)};
}

/* The sum of the products a b instead. */
VP_INLINE vc vc_sum_plain_total(vc_sum sum) {
    return (vc){vf_sub(sum.direct.re, sum.crossed.re), vf_add(sum.direct.im, sum.crossed.im)};
}

/* The sum of a[i] conj(b[i]) over `count` entries that are `stride` apart. */
VP_INLINE vc vc_dot_by(size_t count, const vc *a, const vc *b, size_t stride) {
    vc_sum sum = {vc_zero(), vc_zero()};
    for (size_t i = 0; i < count; i++)
        sum = vc_sum_add(sum, a[i * stride], b[i * stride]);
    return vc_sum_total(sum);
}

VP_INLINE vc vc_dot(size_t count, const vc *a, const vc *b) {
    return vc_dot_by(count, a, b, 1);
}

/* The products of two such arrays with the same b. */
VP_INLINE void vc_dot_twice(size_t count, const vc *first, const vc *second, const vc *b,
                            size_t stride, vc products[2]) {
    vc_sum upper = {vc_zero(), vc_zero()}, lower = upper;
    for (size_t i = 0; i < count; i++) {
        const vc shared = vc_held(b[i * stride]);
        upper = vc_sum_add(upper, vc_held(first[i * stride]), shared);
        lower = vc_sum_add(lower, vc_held(second[i * stride]), shared);
    }
    products[0] = vc_sum_total(upper);
    products[1] = vc_sum_total(lower);
}

/* Adds the square of each part to that part of the sum. */
VP_INLINE vc vc_add_squares(vc sum, vc a) {
    return (vc){vf_add_product(sum.re, a.re, a.re), vf_add_product(sum.im, a.im, a.im)};
}

VP_INLINE vf vc_squared_norm_by(size_t count, const vc *a, size_t stride) {
    vc sum = vc_zero();
    for (size_t i = 0; i < count; i++)
        sum = vc_add_squares(sum, a[i * stride]);
    return vf_add(sum.re, sum.im);
}

VP_INLINE vf vc_squared_norm(size_t count, const vc *a) {
    return count == 1 ? vf_add_product(vf_mul(a->re, a->re), a->im, a->im)
                      : vc_squared_norm_by(count, a, 1);
}

#endif
